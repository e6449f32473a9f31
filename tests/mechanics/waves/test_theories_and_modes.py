import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from specimens import BEAM, DEPTH, ROD, STEEL, output, random_member

import ot_crackwave as cw
from benchmarks.finite_elements import Mesh
from ot_crackwave.mechanics.fracture.flexibility import BENDING, TENSION
from ot_crackwave.mechanics.waves.theories import THEORIES, Waveguide
from ot_crackwave.models.waves.sections import section

REFINED = {"rod": "love", "beam": "timoshenko"}
SECTIONS = [{"width": 0.02, "height": 0.04}, {"diameter": 0.03}]


def bar(kind, left="clamped", right="free", **keys):
    section = {} if "diameter" in keys else SECTIONS[0]
    return kind(
        **{
            "length": 0.8,
            **section,
            **STEEL,
            "left_end": left,
            "right_end": right,
            "modes": 8,
            **keys,
        }
    )


def hertz(model):
    return np.array(
        list(model.evaluate([f"natural_frequency.{i + 1}" for i in range(model.modes)]).values())
    )


@pytest.mark.slow
@pytest.mark.parametrize("kind", [cw.Rod, cw.Beam])
@pytest.mark.parametrize("section", SECTIONS, ids=str)
@pytest.mark.parametrize(
    "ends",
    [("clamped", "free"), ("free", "free"), ("pinned", "pinned"), ("free", "clamped")],
    ids=str,
)
def test_against_a_fine_mesh(kind, section, ends):
    model = bar(
        kind,
        *ends,
        **section,
        loss_factor=0.02,
        force_position=0.7,
        sensor_position=0.25,
        cracks={"c": {"position": 0.31, "depth_ratio": 0.4}},
    )
    model = model.with_changes({"theory": REFINED[model.kind]})
    mesh, frequencies = Mesh(model, 3000), np.array([30.0, 2e3, 20e3, 70e3])
    assert_allclose(hertz(model), mesh.natural_frequencies(8), 3e-5)
    # The mesh's error falls with the square of the element's length.
    fine, coarse = (each.receptance(2 * np.pi * frequencies) for each in (mesh, Mesh(model, 1500)))
    assert_allclose(model.frequency_response(frequencies), (4 * fine - coarse) / 3, 3e-4)


@pytest.mark.filterwarnings("ignore:the assembled matrix")
@pytest.mark.parametrize("seed", range(0, 32, 3))
def test_refined_theories_equal_their_assembled_matrices(seed):
    model = random_member(seed)
    model, frequencies = model.with_changes({"theory": REFINED[model.kind]}), [700, 9e3, 120e3]
    assert_allclose(
        model.frequency_response(frequencies), model.assemble(frequencies).receptance(), 1e-7
    )


@pytest.mark.parametrize("model", [ROD, BEAM])
def test_refined_energy_outputs_equal_their_time_histories(model):
    model = model.with_changes(
        {
            "theory": REFINED[model.kind],
            "burst.window": "hann",
            "loss_factor": 0.02,
            "length": 2.5,
            "duration": 0.008,
        }
    )
    times, echo = model.time_history("echo")
    expected = np.sqrt((echo**2).sum() * times[1] / 0.008)
    points = np.c_[np.linspace(model.height, 0.025, 1000)]
    assert cw.function(model, ["height"], ["echo_rms"])(points)[0, 0] == pytest.approx(
        expected, rel=1e-4
    )


def test_closed_forms():
    k = np.arange(1, 9) * np.pi / 0.8
    speed, radius = np.sqrt(210e9 / 7850), 0.04 / 12**0.5
    assert_allclose(
        hertz(bar(cw.Beam, "pinned", "pinned")), speed * radius * k**2 / (2 * np.pi), 1e-10
    )
    love = speed * k / np.sqrt(1 + 0.09 * 0.03**2 / 8 * k**2) / (2 * np.pi)
    assert_allclose(hertz(bar(cw.Rod, "free", "free", diameter=0.03, theory="love")), love, 1e-10)
    ratio = 2.6 * 15.3 / 13
    timoshenko = [
        min(np.roots([ratio * radius**2, -(1 + (1 + ratio) * (radius * x) ** 2), radius**2 * x**4]))
        ** 0.5
        for x in k
    ]
    assert_allclose(
        hertz(bar(cw.Beam, "pinned", "pinned", theory="timoshenko")),
        speed * np.array(timoshenko) / (2 * np.pi),
        1e-9,
    )
    roots = [
        brentq(lambda x: np.cos(x) + 1 / np.cosh(x), i * np.pi, (i + 1) * np.pi, xtol=1e-14)
        for i in range(8)
    ]
    assert_allclose(
        hertz(bar(cw.Beam)), speed * radius * (np.array(roots) / 0.8) ** 2 / (2 * np.pi), 1e-10
    )


@pytest.mark.slow
def test_no_mode_is_missed_in_close_pairs_or_in_timoshenkos_second_spectrum():
    # A nearly severed rod is two rods, whose modes pair up.
    halves = bar(cw.Rod, "clamped", "clamped", cracks={"c": {"position": 0.4, "flexibility": 1e7}})
    assert_allclose(hertz(halves), np.repeat(hertz(bar(cw.Rod, length=0.4))[:4], 2), 1e-6)
    stubby = bar(
        cw.Beam,
        theory="timoshenko",
        length=0.15,
        modes=25,
        cracks={"c": {"position": 0.05, "depth_ratio": 0.5}},
    )
    assert_allclose(hertz(stubby), Mesh(stubby, 3000).natural_frequencies(25), 1e-4)


def test_a_sample_with_cracks_at_the_ends_and_at_a_node_of_a_mode():
    beam = bar(
        cw.Beam, "pinned", "pinned", modes=3, cracks={"main": {"position": 0.3, "depth_ratio": 0.5}}
    )
    ratios = np.array(
        cw.function(beam, ["cracks.main.position"], ["frequency_ratio.1", "frequency_ratio.2"])(
            [[0], [1e-7], [0.4], [0.8]]
        )
    )
    assert_allclose(ratios[[0, 1, 3]], 1, 1e-9)
    assert ratios[2, 0] < 0.9 and ratios[2, 1] == pytest.approx(1, abs=1e-10)


def test_round_bars_against_the_table_that_ross_takes_from_papadopoulos():
    """Its c55 against depth over radius; the flexibility over the diameter is pi c55 / 8."""
    for over_radius, c55 in ((0.2, 0.144614), (0.5, 1.22153), (0.8, 3.97355)):
        assert BENDING.round_flexibility(over_radius / 2) == pytest.approx(
            np.pi * c55 / 8, rel=1e-4
        )
    # A shallow crack feels only the surface stress, which in bending is 4 times as strong in
    # energy.
    assert BENDING.round_flexibility(1e-5) / TENSION.round_flexibility(1e-5) == pytest.approx(
        4, rel=1e-3
    )
    with pytest.raises(cw.InputError, match="beyond the centre of a round bar"):
        bar(cw.Beam, diameter=0.02, cracks={"c": {"position": 0.1, "depth_ratio": 0.6}})


def test_a_burst_outside_the_theorys_range_warns():
    with pytest.warns(
        cw.CrackwaveWarning,
        match="euler_bernoulli theory is outside its range: its waves travel 4.% too fast",
    ):
        output(BEAM, "echo_rms")
    with pytest.warns(cw.CrackwaveWarning, match="too short for any"):
        output(
            BEAM.with_changes({"theory": "timoshenko", "burst.frequency": 90e3, DEPTH: 0.1}),
            "echo_rms",
        )


@pytest.mark.parametrize("name", THEORIES)
@pytest.mark.parametrize("omega", [10.0, 1e4, 2e5])
def test_group_slowness_is_the_slope_of_the_wavenumber(name, omega):
    sizes = {
        "diameter": 0.05,
        "young_modulus": 70e9,
        "density": 2700,
        "poisson_ratio": 0.3,
        "loss_factor": 0,
    }
    own = section(name, {key: np.full((1, 1), float(value)) for key, value in sizes.items()})
    below, above = np.abs(
        THEORIES[name].wavenumber(omega * np.array([[0.9999, 1.0001]]) + 0j, own)
    )[0]
    found = THEORIES[name].group_slowness(omega, Waveguide(*map(np.abs, own)))
    assert found.item() == pytest.approx((above - below) / (2e-4 * omega), rel=1e-6)
