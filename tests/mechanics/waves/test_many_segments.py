"""Members of many segments, whose sweep is compiled station by station."""

from itertools import pairwise

import numpy as np
import pytest
from specimens import BEAM, random_member

import ot_crackwave as cw
from ot_crackwave.mechanics.waves.sweeps import Sweeps
from ot_crackwave.models.evaluation import Binding

COUNT = 10
MODULI = [f"segments.s{index}.young_modulus" for index in range(COUNT)]


def cut(model, **changes):
    edges = pairwise(np.linspace(0, model.length, COUNT + 1).tolist())
    segments = {f"s{i}": {"start": start, "end": end} for i, (start, end) in enumerate(edges)}
    return model.with_changes({"segments": segments} | changes)


def parts(response, is_cracked):
    found = [response(cracked, sensor) for cracked in (True, False) for sensor in range(2)]
    return [part for x in found for part in (x.real, x.imag)]


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "theory"), [(2, "love"), (27, "euler_bernoulli")])
def test_the_stages_equal_the_sweep_in_arrays(seed, theory):
    sensors = {"a": {"position_ratio": 0.33}, "g": {"position_ratio": 0.72, "quantity": "strain"}}
    attachments = {"m": {"position_ratio": 0.55, "mass": 0.1, "stiffness": 1e7}}
    changes = {"cracks": {"c": {"position_ratio": 0.5, "depth_ratio": 0.3}}, "theory": theory}
    model = cut(random_member(seed), sensors=sensors, attachments=attachments, **changes)
    rng = np.random.default_rng(seed)
    sample = np.c_[rng.uniform(1e11, 3e11, (9, COUNT)), rng.uniform(0.35, 0.54, 9)]
    values = Binding(model, [*MODULI, "cracks.c.position_ratio"])(sample)
    specimen = model.specimen()
    member = specimen.geometry(values).member(specimen.construction.sensors)
    sweeps = Sweeps(parts, np.geomspace(50, 2e5, 37))
    found, expected = sweeps.compiled(member)(slice(2, 8)), sweeps.by_numpy(member, slice(2, 8))
    sizes = np.hypot(expected[::2], expected[1::2]).repeat(2, axis=0)
    assert (np.abs(found - expected) < 1e-7 * sizes).all()


@pytest.mark.slow
def test_segments_that_are_all_alike_make_a_uniform_beam():
    moduli = np.array([[190e9], [230e9]])
    whole = cw.function(BEAM, ["young_modulus"], ["echo_rms"])(moduli)
    pieces = cw.function(cut(BEAM), MODULI, ["echo_rms"])(moduli.repeat(COUNT, axis=1))
    assert np.array(pieces) == pytest.approx(np.array(whole), rel=2e-4)


def test_segments_that_touch_share_one_joint():
    joints = cut(BEAM).specimen().geometry().joints
    assert joints[0] == pytest.approx(np.linspace(0, 4, COUNT + 1)[1:-1])


def test_segments_may_change_their_order_between_samples():
    segments = {
        "a": {"start": 0, "end": 1, "height": 0.05},
        "b": {"start": 1, "end": 2, "height": 0.02},
    }
    model = BEAM.with_changes({"segments": segments})
    binding = Binding(model, ["segments.a.start", "segments.a.end"])
    geometry = model.specimen().geometry(binding(np.array([[0.0, 1.0], [2.5, 3.0]])))
    places = (0.5, 1.5, 2.2, 2.7, 3.5)
    heights = np.hstack([geometry.height_at(np.array([[x]])) for x in places])
    assert heights.tolist() == [[0.05, 0.02, 0.03, 0.03, 0.03], [0.03, 0.02, 0.03, 0.05, 0.03]]
    with pytest.raises(cw.InputError, match="overlaps"):
        model.specimen().geometry(binding(np.array([[0.0, 1.0], [1.5, 3.0]])))
