import pickle
from unittest import mock

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from specimens import BEAM, random_member

from ot_crackwave.mechanics.waves import sweeps
from ot_crackwave.models.evaluation import Evaluator
from ot_crackwave.numerics.fusion import loops
from ot_crackwave.numerics.fusion.assembly import CannotCompile

RMS = ["acceleration_rms", "echo_rms"]


def refuse(program):
    raise CannotCompile


def both_ways(monkeypatch, model, inputs, points, outputs=RMS):
    """By the compiled loop, and by NumPy, as on a system that forbids compiled code."""
    with mock.patch.object(loops, "_compiled", wraps=loops._compiled) as compiler:
        monkeypatch.setattr(sweeps, "_MANY_TERMS", 0)
        compiled = Evaluator(model, inputs, outputs)(points)
    assert compiler.called
    monkeypatch.setattr(loops, "_compiled", refuse)
    return compiled, Evaluator(model, inputs, outputs)(points)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 32, 5))
def test_random_members(monkeypatch, seed):
    model = random_member(seed)
    inputs = ["cracks.c0.position", "sensor_position", "height", "loss_factor"]
    points = np.random.default_rng(seed).uniform(
        [0, 0, 0.015, 0.01], [model.length] * 2 + [0.025, 0.03], (40, 4)
    )
    assert_allclose(*both_ways(monkeypatch, model, inputs, points), 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("place", [0.0, 4.0])
def test_a_crack_beside_an_end_or_the_sensor(monkeypatch, place):
    points = np.abs(place - np.geomspace(1e-7, 1.5, 40))[:, None]
    model = BEAM.with_changes({"left_end": "clamped"})
    assert_allclose(
        *both_ways(monkeypatch, model, ["cracks.main.position"], points, [*RMS, "damage_index"]),
        1e-8,
    )


@pytest.mark.slow
def test_attachments_that_pass_a_crack(monkeypatch):
    parts = {
        "gauge": {"position": 2.0, "mass": 0.05, "rotary_inertia": 1e-6, "damping": 20.0},
        "post": {"position": 1.0, "support": "pinned"},
    }
    beam, inputs = (
        BEAM.with_changes({"attachments": parts}),
        ["attachments.gauge.position", "attachments.gauge.mass"],
    )
    points = np.random.default_rng(0).uniform([1.8, 0], [2.2, 0.1], (16, 2))
    together, by_numpy = both_ways(monkeypatch, beam, inputs, points, ["echo_rms"])
    assert_allclose(together, by_numpy, 1e-9)
    alone = [
        beam.with_changes(dict(zip(inputs, x, strict=True))).evaluate(["echo_rms"])
        for x in points[:4]
    ]
    assert_allclose(together[:4, 0], [x["echo_rms"] for x in alone], 2e-4)


@pytest.mark.slow
@pytest.mark.parametrize("theory", ["euler_bernoulli", "timoshenko"])
def test_one_function_serves_points_of_every_layout_as_it_does_their_sample(monkeypatch, theory):
    """The crack passes the sensor, closes, and reaches the ends; the damping changes."""
    model = BEAM.with_changes({"theory": theory, "sensor_position": 3.0})
    inputs = ["cracks.main.position", "cracks.main.depth_ratio", "loss_factor", "sensor_position"]
    points = np.array(
        [
            [2.0, 0.2, 0.01, 3.0],
            [3.5, 0.3, 0.01, 3.0],
            [2.0, 0.0, 0.02, 3.0],
            [3.0, 0.2, 0.01, 3.0],
            [2.5, 0.1, 0.03, 4.0],
            [3.999, 0.4, 0.01, 1.0],
            [2.1, 0.25, 0.015, 2.9],
        ]
    )
    evaluator = Evaluator(model, inputs, ["echo_rms"])
    singly = np.vstack([evaluator(point[None]) for point in points])
    assert_array_equal(
        pickle.loads(pickle.dumps(evaluator.kernel))(evaluator.binding(points[:1]), 1), singly[:1]
    )
    monkeypatch.setattr(loops, "_compiled", refuse)
    assert_allclose(singly, Evaluator(model, inputs, ["echo_rms"])(points), 1e-9)
    assert singly[2] == 0


def test_later_points_trace_nothing():
    evaluator = Evaluator(BEAM, ["cracks.main.position", "young_modulus"], ["echo_rms"])
    with mock.patch.object(sweeps, "Loop", wraps=sweeps.Loop) as loop:
        evaluator(np.array([[2.0, 71e9]]))
        at_first = loop.call_count
        found = {evaluator(np.array([[2.0, 71e9]]) * x).item() for x in (1.001, 1.002, 0.999)}
    assert loop.call_count == at_first > 0 and len(found) == 3
