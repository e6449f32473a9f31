"""Specimens that the model does not quite fit, several cracks, and frames."""

import numpy as np
import openturns as ot
import pytest
import scipy
from specimens import STEEL

import ot_crackwave as cw
from benchmarks.frame_elements import FrameMesh
from benchmarks.plane_stress import Plate

QUICK = {"steps": 250}
BEAM = cw.Beam(
    length=0.6, width=0.02, height=0.015, **STEEL, left_end="clamped", right_end="free",
    theory="timoshenko",
)  # fmt: skip
FREE = BEAM.with_changes({"left_end": "free"})


def covers(estimate, value):
    return estimate["interval"][0] <= value <= estimate["interval"][1]


def hertz_of(model, count=6):
    return np.array(list(model.with_changes({"modes": count}).evaluate().values()))[:count]


def test_the_plane_stress_mesh_agrees_with_beam_theory():
    assert Plate(FREE).natural_frequencies(4) == pytest.approx(hertz_of(FREE, 4), rel=1e-3)


@pytest.mark.slow
@pytest.mark.long
def test_a_notch_beyond_a_soft_clamp_and_under_a_sensor():
    now, before = (
        Plate(BEAM, (0.21, depth, 1e-3), clamp=0.04, sensor=(0.5, 0.004)).natural_frequencies(6)
        for depth in (0.005, -0.005)
    )
    found = cw.identify(BEAM, frequencies=0.997 * now, baseline=before, noise=2e-4, **QUICK)
    assert found.status == "ok" and found.no_crack_probability < 1e-3
    assert covers(found.estimates["position"], 0.21) and covers(found.estimates["depth"], 0.005)
    spring = found.unknowns["attachments.left_clamp.rotational_stiffness"]
    assert covers(spring, 210e9 * 0.02 * 0.015**3 / 12 / 0.04)
    assert any("clamp is soft" in line for line in found.assumptions)


@pytest.mark.slow
@pytest.mark.long
def test_a_soft_clamp_is_no_crack_unless_it_is_said_to_be_rigid():
    hertz = Plate(BEAM, clamp=0.06).natural_frequencies(7)
    found = cw.identify(BEAM, frequencies=hertz, noise=1e-4, **QUICK)
    assert found.no_crack_probability > 0.3 and found.status == "doubtful"
    assert "a soft clamp at the left end" in found.warnings[0] and "baseline" in found.warnings[0]
    assert cw.identify(BEAM, frequencies=hertz, clamps="rigid", **QUICK).no_crack_probability < 0.05


@pytest.mark.slow
@pytest.mark.long
def test_a_clamp_that_has_worked_loose_is_named():
    now, before = (Plate(BEAM, clamp=give).natural_frequencies(7) for give in (0.12, 0.01))
    found = cw.identify(BEAM, frequencies=now, baseline=before, noise=1e-4, **QUICK)
    assert found.status == "doubtful" and "worked loose" in " ".join(found.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(("shift", "noise"), [(0.993, 2e-3), (0.998, 1e-5), (0.9, None)])
def test_a_common_shift_is_no_crack(shift, noise):
    found = cw.identify(BEAM, ratios=[shift] * 4, noise=noise, **QUICK)
    assert found.no_crack_probability > 0.5
    assert found.status == "doubtful" and "a shift common to all modes" in found.warnings[0]


@pytest.mark.slow
def test_the_evidence_and_the_depths_spread_against_a_grid():
    """With no unknowns, the posterior is a plain integral over position and depth."""
    ratios, noise = np.array([0.9975, 0.9999, 0.9968]), np.hypot(5e-4, 5e-4)
    function = cw.function(
        FREE.with_changes({"modes": 3, "cracks.c": {"position": 0.1, "depth_ratio": 0.1}}),
        ["cracks.c.position_ratio", "cracks.c.depth_ratio"],
        [f"frequency_ratio.{mode}" for mode in (1, 2, 3)],
    )
    grid = np.stack(np.meshgrid((np.arange(70) + 0.5) / 140, (np.arange(90) + 0.5) / 112.5), -1)
    law = scipy.stats.norm(np.log(ratios), noise)
    weights = law.pdf(np.log(function(grid.reshape(-1, 2)))).prod(axis=1)
    bare = {"noise": 5e-4, "max_noise": 5e-4, "common_error": 0, "shift_error": 0}
    found = cw.identify(FREE, ratios=ratios, flexibility_error=0, **bare)
    odds = weights.mean() / law.pdf(0).prod()
    assert found.log10_bayes_factor == pytest.approx(np.log10(odds), abs=0.06)
    median = np.quantile(grid[..., 1].ravel(), 0.5, weights=weights, method="inverted_cdf")
    assert found.estimates["depth_ratio"]["median"] == pytest.approx(median, abs=0.009)


@pytest.mark.slow
def test_the_error_in_flexibility_sets_the_depths_interval():
    cracked = FREE.with_changes({"cracks.c": {"position": 0.2, "depth_ratio": 0.4}})
    found = cw.identify(FREE, ratios=hertz_of(cracked) / hertz_of(FREE), noise=1e-5, shift_error=0)
    flexibilities = [
        cracked.with_changes({"cracks.c.depth_ratio": depth})
        .parameters["cracks.c.flexibility"]
        .value
        for depth in found.estimates["depth_ratio"]["interval"]
    ]
    assert np.diff(np.log(flexibilities)) == pytest.approx(2 * 1.96 * 0.25, rel=0.1)


@pytest.mark.slow
def test_a_sensors_mass_can_be_an_unknown():
    carrying = FREE.with_changes({"attachments.sensor": {"position": 0.0, "mass": 0.01}})
    hertz = hertz_of(carrying.with_changes({"attachments.sensor.mass": 0.08}), 7)
    law = ot.Uniform(0, 0.2)
    law.setDescription(["attachments.sensor.mass"])
    found = cw.identify(carrying, frequencies=hertz, distribution=law, noise_floor=5e-4, **QUICK)
    assert found.no_crack_probability > 0.5
    assert covers(found.unknowns["attachments.sensor.mass"], 0.08)
    with pytest.raises(cw.InputError, match="unknowns: length needs a distribution"):
        cw.identify(carrying, frequencies=hertz, unknowns=["length"])


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 2])
def test_the_number_of_cracks(count):
    cracks = [{"position": 0.13, "depth_ratio": 0.3}, {"position": 0.4, "depth_ratio": 0.4}]
    cracked = BEAM.with_changes({"cracks": dict(zip("ab", cracks[:count], strict=False))})
    ratios = hertz_of(cracked, 8) / hertz_of(BEAM, 8)
    found = cw.identify(BEAM, ratios=ratios, noise=2e-4, max_cracks=2, clamps="rigid", **QUICK)
    assert found.count_probabilities[count] > 0.7 and found.status == "ok"
    assert (found.pair is None) == (count == 1)
    for place, crack in zip(found.pair or [found.estimates], cracks, strict=False):
        assert all(covers(place[key], value) for key, value in crack.items())


def test_two_modes_leave_several_places():
    cracked = BEAM.with_changes({"cracks.c": {"position": 0.25, "depth_ratio": 0.5}})
    ratios = hertz_of(cracked, 3)[1:] / hertz_of(BEAM, 3)[1:]
    found = cw.identify(BEAM, ratios=ratios, modes=[2, 3], noise=1e-4, clamps="rigid", **QUICK)
    assert len(found.solutions) > 1 and any(covers(x["position"], 0.25) for x in found.solutions)


@pytest.mark.slow
def test_a_frames_member_is_named():
    frame = cw.Frame(
        **STEEL, width=0.03, height=0.01, modes=4, supports={"A": "fixed"},
        nodes={"A": (0, 0), "B": (0, 0.25), "C": (0.2, 0.25)},
        members={"post": {"start": "A", "end": "B"}, "arm": {"start": "B", "end": "C"}},
    )  # fmt: skip
    cracked = frame.with_changes({"cracks.c": {"member": "arm", "position": 0.06, "depth": 0.004}})
    now, before = (FrameMesh(each, 10).modes(4)[0] for each in (cracked, frame))
    found = cw.identify(frame, frequencies=now, baseline=before, noise=2e-4, **QUICK)
    assert found.status == "ok" and found.member == found.solutions[0]["member"] == "arm"
    assert covers(found.estimates["position"], 0.06) and covers(found.estimates["depth"], 0.004)


@pytest.mark.slow
@pytest.mark.parametrize("noise", [None, 1e-4])
@pytest.mark.long
def test_the_measured_intact_specimens(public_data, noise):
    strip = BEAM.with_changes({"length": 0.759, "width": 0.05066, "height": 0.00514})
    hertz = cw.read_columns(public_data("intact_cantilever_frequencies.csv"))["frequency"]
    assert cw.identify(strip, frequencies=hertz, noise=noise, **QUICK).no_crack_probability > 0.05

    times, signal, force = cw.read_columns(public_data("intact_free_beam_hammer.csv")).values()
    places = {"sensor_position": 0.048464, "force_position": 0.19414, "loss_factor": 0.004}
    blow = {"force": {"values": force[:25], "time_step": 2e-5}}
    bar = FREE.with_changes({"length": 0.2879, "width": 0.03, "height": 0.0109061} | places | blow)
    data = {"force": force} if noise else {}
    rows = slice(None if noise else 100)
    found = cw.identify(bar, times=times[rows], signal=signal[rows], noise=noise, **data, **QUICK)
    assert found.no_crack_probability > 0.05


@pytest.mark.slow
def test_the_cuts_in_a_free_beam(public_data):
    table = np.transpose([*cw.read_columns(public_data("cut_free_beam_frequencies.csv")).values()])
    bar = FREE.with_changes({"length": 1.0, "width": 0.04, "height": 0.04})
    for depth, *hertz in table[[9, 15, 22]]:
        found = cw.identify(bar, frequencies=hertz, baseline=table[0, 1:], **QUICK)
        assert found.no_crack_probability < 0.05 and covers(found.estimates["depth"], depth / 1000)


@pytest.mark.long
@pytest.mark.slow
@pytest.mark.parametrize("positions", [(0.2, 0.6), (0.6, 0.75), (0.45,)])
def test_two_cracks_are_not_passed_off_as_one(positions):
    beam = cw.Beam(
        length=1.0,
        width=0.02,
        height=0.02,
        young_modulus=210e9,
        density=7850.0,
        left_end="clamped",
        right_end="free",
        theory="timoshenko",
        modes=6,
    )
    cracks = {f"c{i}": {"position": x, "depth_ratio": 0.33} for i, x in enumerate(positions)}
    names = [f"frequency_ratio.{mode}" for mode in range(1, 7)]
    ratios = beam.with_changes({"cracks": cracks}).evaluate(names)
    found = cw.identify(beam, ratios=list(ratios.values()))
    assert found.status == ("doubtful" if len(positions) == 2 else "ok")
    assert ("set max_cracks = 2" in " ".join(found.warnings)) == (len(positions) == 2)
