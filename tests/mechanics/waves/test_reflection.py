"""A crack's reflection against a plane-stress mesh, and the warning that is set by it."""

import warnings

import numpy as np
import openturns as ot
import pytest
from scipy.integrate import quad
from specimens import BEAM, DEPTH, ROD, STEEL, output

import ot_crackwave as cw
from benchmarks.plane_stress import Strip
from ot_crackwave.mechanics.fracture.flexibility import BENDING, TENSION
from ot_crackwave.models.waves.reflection import reflection_errors

SOUND = (STEEL["young_modulus"] / STEEL["density"]) ** 0.5
SHALLOW = {"position": 0.5, "depth_ratio": 0.05}


def endless(theory, depth):
    return (cw.Rod if theory in ("elementary", "love") else cw.Beam)(
        length=40.0, width=2e-4, height=0.02, **STEEL, left_end="infinite", right_end="infinite",
        force_position=0.0, sensor_position=0.0, theory=theory,
        cracks={"main": cw.Crack(position=20.0, depth_ratio=depth)},
    )  # fmt: skip


def remarks(model):
    with warnings.catch_warnings(record=True) as found:
        warnings.simplefilter("always")
        output(model, "echo_rms")
    return [str(x.message) for x in found if "reflection" in str(x.message)]


@pytest.mark.slow
def test_the_mesh_agrees_with_a_rod_whose_crack_also_bends_it():
    """The package's rod lacks that coupling, and its echo here is half as strong again."""
    depth, omega = 0.5, 2 * np.pi * 0.01
    coupling = quad(lambda s: s * TENSION.geometry_factor(s) * BENDING.geometry_factor(s), 0, depth)
    across = 12 * np.pi * coupling[0]
    compliance = [[TENSION.flexibility(depth), across], [across, 12 * BENDING.flexibility(depth)]]
    # How far the two faces part under a unit force, and turn under a unit moment.
    give = np.diag([2 / (1j * omega), 2 * 12 * (1 - 1j) / (12 * omega**2) ** 0.25])
    transmitted = np.linalg.solve(give + compliance, give[:, 0])[0]
    sent, echo = Strip(depth, 0.01, is_bent=False).waves()
    assert sent == pytest.approx(1 / (2 * omega), rel=1e-3)
    assert echo / sent == pytest.approx(abs(1 - transmitted), rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("theories", "depth", "frequency"),
    [
        (("elementary", "love"), 0.36, 0.08),
        (("euler_bernoulli", "timoshenko"), 0.47, 0.12),
        (("euler_bernoulli", "timoshenko"), 0.13, 0.22),
    ],
)
def test_the_tables_give_the_meshs_error_between_their_entries(theories, depth, frequency):
    sent, echo = Strip(depth, frequency, "timoshenko" in theories).waves()
    hertz = frequency * SOUND / 0.02
    for theory in theories:
        cracked = endless(theory, depth)
        intact, geometry = cracked.intact(), cracked.specimen().geometry()
        own = cracked.frequency_response(hertz) - intact.frequency_response(hertz)
        own /= intact.with_changes({"sensor_position": 40.0}).frequency_response(hertz)
        (tabulated,) = reflection_errors(geometry, geometry.member(), hertz)
        assert tabulated.item() == pytest.approx(abs(abs(own) * sent / echo - 1), rel=0.1)


@pytest.mark.parametrize(
    ("model", "changes", "is_beyond"),
    [
        (ROD, {}, True),
        (ROD, {"theory": "love"}, True),
        (ROD, {"burst.frequency": 30e3}, False),
        (ROD, {"burst.frequency": 30e3, DEPTH: 0.3}, True),
        (ROD, {DEPTH: 0.0}, False),
        (ROD, {"cracks": {}}, False),
        (BEAM, {}, False),
        (BEAM, {DEPTH: 0.5, "theory": "timoshenko"}, True),
        (BEAM, {DEPTH: 0.5, "burst.frequency": 3e3}, False),
        (BEAM, {DEPTH: 0.98, "burst.frequency": 500.0}, True),
    ],
)
def test_a_crack_whose_reflection_errs_is_warned_of(model, changes, is_beyond):
    assert bool(remarks(model.with_changes(changes))) == is_beyond


def test_each_crack_is_judged_by_its_own_segment_and_in_any_form():
    rod = ROD.with_changes({"burst.frequency": 30e3, "cracks.other": SHALLOW})
    for segment in ({"height": 0.07}, {"young_modulus": 20e9}):
        assert not remarks(rod.with_changes({"segments.s": {"start": 1.0, "end": 2.0, **segment}}))
        around = rod.with_changes({"segments.s": {"start": 0.0, "end": 1.0, **segment}})
        assert "cracks.other" in remarks(around)[0]
    flexibility = ROD.parameters["cracks.main.flexibility"].value
    spring = ROD.with_changes({"cracks.main": {"position": 2.4, "flexibility": flexibility}})
    assert remarks(spring) == remarks(ROD)


def test_an_estimate_carries_the_remark_and_stands():
    index = cw.function(ROD, [DEPTH], ["damage_index"])
    response = ot.CompositeRandomVector(index, ot.RandomVector(ot.Normal(0.15, 0.01)))
    found = cw.estimate(ot.ThresholdEvent(response, ot.Greater(), 0.002), "form")
    assert found.status == "ok" and "plane-stress mesh" in " ".join(found.warnings)
