import numpy as np
import pytest
from numpy.testing import assert_allclose
from specimens import BEAM, random_member

from ot_crackwave.mechanics.waves import sums
from ot_crackwave.models.evaluation import Evaluator
from ot_crackwave.numerics.fusion import loops
from ot_crackwave.numerics.fusion.tracing import Untraceable

RMS = ["acceleration_rms", "echo_rms"]


def both_ways(monkeypatch, model, inputs, points, outputs=RMS):
    compiled, compile_loop = [], loops._compiled
    monkeypatch.setattr(
        loops, "_compiled", lambda *source: compiled.append(1) or compile_loop(*source)
    )
    results = []
    for worth in (0, np.inf):
        monkeypatch.setattr(sums, "WORTH_COMPILING", worth)
        results.append(Evaluator(model, inputs, outputs)(points))
    assert compiled
    return results


@pytest.mark.parametrize("seed", range(1, 32, 5))
def test_random_members(monkeypatch, seed):
    model = random_member(seed)
    inputs = ["cracks.c0.position", "sensor_position", "height", "loss_factor"]
    points = np.random.default_rng(seed).uniform(
        [0, 0, 0.015, 0.01], [model.length] * 2 + [0.025, 0.03], (40, 4)
    )
    assert_allclose(*both_ways(monkeypatch, model, inputs, points), 1e-9)


@pytest.mark.parametrize("place", [0.0, 4.0])
def test_a_crack_beside_an_end_or_the_sensor(monkeypatch, place):
    points = np.abs(place - np.geomspace(1e-7, 1.5, 40))[:, None]
    model = BEAM.with_changes({"left_end": "clamped"})
    assert_allclose(
        *both_ways(monkeypatch, model, ["cracks.main.position"], points, [*RMS, "damage_index"]),
        1e-8,
    )


def test_without_a_compiler_numpy_does_the_work(monkeypatch):
    def refuse(*source):
        raise Untraceable

    points = np.random.default_rng(0).uniform(1, 3, (1000, 1))
    evaluator = Evaluator(BEAM, ["cracks.main.position"], ["echo_rms"])
    expected = evaluator(points)
    monkeypatch.setattr(loops, "_compiled", refuse)
    assert_allclose(evaluator(points), expected, 1e-11)
