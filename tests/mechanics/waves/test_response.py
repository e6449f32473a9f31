import mpmath as mp
import numpy as np
import pytest
from mechanics.waves.members import rigidity, wavenumber
from numpy.testing import assert_allclose
from specimens import BEAM, DEPTH, ENDS, ROD, random_member

import ot_crackwave as cw

FREQUENCIES = np.array([3.0, 40.0, 700.0, 9e3, 120e3])


def test_reference_receptance():
    expected = [-1.13698053e-6 - 1.92885871e-6j, -3.59704659e-10 - 4.09948814e-10j]
    assert_allclose(BEAM.with_changes({DEPTH: 0.3}).frequency_response([100, 15e3]), expected, 1e-8)


@pytest.mark.filterwarnings("ignore:the assembled matrix is ill-conditioned")
@pytest.mark.parametrize("seed", range(64))
def test_closed_form_equals_the_assembled_matrices(seed):
    member = random_member(seed)
    frequencies = FREQUENCIES[1:]
    assembly = member.assemble(frequencies)
    # Assembly loses digits where an element is far shorter than the wave; the closed form does not.
    shortest = abs(wavenumber(member, frequencies)) * np.diff(assembly.nodes).min()
    error = abs(member.frequency_response(frequencies) / assembly.receptance() - 1)
    assert (error < 1e-9 + 1e-14 / shortest ** (1 if member.kind == "rod" else 3)).all()


@pytest.mark.parametrize("seed", range(32))
def test_reciprocity(seed):
    member = random_member(seed)
    swapped = member.with_changes(
        {"force_position": member.sensor_position, "sensor_position": member.force_position}
    )
    assert_allclose(
        member.frequency_response(FREQUENCIES), swapped.frequency_response(FREQUENCIES), 1e-8
    )


@pytest.mark.parametrize("model", [ROD, BEAM])
@pytest.mark.parametrize("left_end", ENDS[:3])
def test_without_damping_the_power_put_in_is_radiated(model, left_end):
    model = model.with_changes({"loss_factor": 0, "left_end": left_end, "force_position": 1.1})
    frequency = np.array([3e3, 15e3, 80e3])
    driven = model.with_changes({"sensor_position": 1.1}).frequency_response(frequency)
    far = model.with_changes({"length": 9.0}).frequency_response(frequency)
    k = wavenumber(model, frequency).real
    impedance = rigidity(model).real * (k if model.kind == "rod" else 2 * k**3)
    assert_allclose(-driven.imag, impedance * abs(far) ** 2, 1e-9)


@pytest.mark.parametrize("model", [ROD, BEAM])
def test_a_vanishing_crack_leaves_the_intact_member(model):
    intact = model.intact().frequency_response(FREQUENCIES)
    assert_allclose(
        model.with_changes({DEPTH: 1e-7}).frequency_response(FREQUENCIES), intact, 1e-10
    )
    assert model.with_changes({DEPTH: 0}).evaluate(["echo_rms"]) == {"echo_rms": 0}


def test_static_deflections():
    theta = BEAM.parameters["cracks.main.flexibility"].value
    cantilever = BEAM.with_changes({"left_end": "clamped", "right_end": "free"})
    expected = (4**3 / 3 + theta * 2**2) / rigidity(BEAM)
    assert_allclose(cantilever.frequency_response(0), expected, 1e-12)
    theta = ROD.parameters["cracks.main.flexibility"].value
    assert_allclose(ROD.frequency_response(0), (4 + theta) / rigidity(ROD), 1e-12)


@pytest.mark.parametrize("ends", [("free", "free"), ("free", "infinite"), ("pinned", "free")])
def test_a_free_body_has_no_static_response(ends):
    with pytest.raises(cw.InputError, match="nothing holds the member"):
        BEAM.with_changes({"left_end": ends[0], "right_end": ends[1]}).frequency_response([0, 10])


def exact_tip_receptance(model, frequency):
    """A beam with one crack and a free right end, in arithmetic of as many digits as it needs."""
    with mp.workdps(60 + int(abs(wavenumber(model, frequency)) * model.length)):
        stiffness = mp.mpc(rigidity(model))
        mass = mp.mpf(model.density * model.width * model.height)
        k = mp.root(mass * (2 * mp.pi * frequency) ** 2 / stiffness, 4)
        roots = [k, -k, 1j * k, -1j * k]
        shapes = mp.matrix([[root**n for root in roots] for n in range(4)])

        def along(x):
            return shapes * mp.diag([mp.exp(root * x) for root in roots]) * shapes**-1

        crack, position = mp.eye(4), model.cracks["main"].position
        crack[1, 2] = model.parameters["cracks.main.flexibility"].value
        whole = along(mp.mpf(model.length) - position) * crack * along(position)
        i, j = {"free": (0, 1), "clamped": (2, 3), "pinned": (1, 3)}[model.left_end]
        determinant = whole[2, i] * whole[3, j] - whole[2, j] * whole[3, i]
        return complex(
            (whole[0, i] * whole[2, j] - whole[0, j] * whole[2, i]) / (stiffness * determinant)
        )


@pytest.mark.parametrize("left_end", ENDS[:3])
@pytest.mark.parametrize("position", [0.0, 1e-9, 1.7, 4.0])
@pytest.mark.parametrize("phase", [1e-4, 1e-2, 0.099, 0.101, 1, 30, 1e3])
def test_beams_of_any_length_in_wavelengths(left_end, position, phase):
    model = BEAM.with_changes(
        {"left_end": left_end, "right_end": "free", "cracks.main.position": position}
    )
    frequency = (phase / 4 / abs(wavenumber(model, 1.0))) ** 2
    assert_allclose(
        model.frequency_response(frequency), exact_tip_receptance(model, frequency), 1e-9
    )


@pytest.mark.parametrize("phase", [1e-4, 0.5, 1e2, 1e4])
def test_intact_members_from_tiny_to_huge_phase(phase):
    rod = ROD.intact().with_changes({"right_end": "free"})
    frequency = phase / 4 / abs(wavenumber(rod, 1.0))
    k = wavenumber(rod, frequency)
    for found in (rod.frequency_response(frequency), rod.assemble(frequency).receptance()):
        assert_allclose(found, np.tan(4 * k) / (rigidity(rod) * k), 1e-9)

    beam = BEAM.intact().with_changes({"left_end": "clamped", "right_end": "free"})
    frequency = (phase / 4 / abs(wavenumber(beam, 1.0))) ** 2
    with mp.workdps(50):
        x = 4 * mp.mpc(wavenumber(beam, frequency))
        shape = (mp.sin(x) * mp.cosh(x) - mp.cos(x) * mp.sinh(x)) / (1 + mp.cos(x) * mp.cosh(x))
        expected = complex(shape * (4 / x) ** 3) / rigidity(beam)
    for found in (beam.frequency_response(frequency), beam.assemble(frequency).receptance()):
        assert_allclose(found, expected, 1e-9)


@pytest.mark.parametrize("model", [ROD, BEAM])
@pytest.mark.parametrize("position", [0.0, 1.5, 4.0])
def test_two_cracks_at_one_place_add_their_flexibilities(model, position):
    def cracked(*flexibilities):
        cracks = {
            f"c{x * 100:.0f}": {"position": position, "flexibility": x} for x in flexibilities
        }
        return model.with_changes({"cracks": cracks, "left_end": "clamped"})

    frequencies = [0, *FREQUENCIES]
    expected = cracked(0.05).frequency_response(frequencies)
    assert_allclose(cracked(0.02, 0.03).frequency_response(frequencies), expected, 1e-10)
    assert_allclose(cracked(0.02, 0.03).assemble(frequencies).receptance(), expected, 1e-8)


@pytest.mark.parametrize("model", [ROD, BEAM])
@pytest.mark.parametrize("width", [1e-7, 1.0])
def test_a_segment_like_the_member_changes_nothing(model, width):
    segment = {"start": 1.0, "end": 1.0 + width, "height": model.height * (1 + 1e-13)}
    stepped = model.with_changes({"segments": {"same": segment}})
    assert_allclose(
        stepped.frequency_response(FREQUENCIES), model.frequency_response(FREQUENCIES), 1e-8
    )


def test_a_step_in_a_rod_transmits_by_its_impedances():
    rod = ROD.intact().with_changes(
        {
            "left_end": "infinite",
            "loss_factor": 0,
            "force_position": 1.0,
            "segments": {"thick": {"start": 2.0, "height": 0.06}},
        }
    )
    k = wavenumber(rod, 50e3)
    expected = np.exp(-3j * k) / (2j * rigidity(rod) * k) * 2 / (1 + 3)
    assert_allclose(rod.frequency_response(50e3), expected, 1e-11)


def test_a_crack_on_a_joint_is_in_the_thinner_side():
    for thick in ({"start": 2.0}, {"end": 2.0}):
        beam = BEAM.with_changes({"segments": {"thick": thick | {"height": 0.05}}})
        assert beam.parameters["cracks.main.depth"].value == pytest.approx(0.22 * 0.03)
        assert_allclose(beam.frequency_response(5e3), beam.assemble(5e3).receptance(), 1e-9)
