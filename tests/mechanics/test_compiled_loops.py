import numpy as np
import pytest
from numpy.testing import assert_allclose
from specimens import BEAM, DEPTH, ROD, random_member

from ot_crackwave.mechanics.waves import sums
from ot_crackwave.models.evaluation import Evaluator
from ot_crackwave.numerics.fusion import loops
from ot_crackwave.numerics.fusion.tracing import Untraceable, deferring

RMS = ["acceleration_rms", "echo_rms"]


def test_arithmetic_equals_numpys():
    def formula(column, row):
        wave = np.exp(column * row)
        value = (2 - 1j * wave) / (3 + wave * np.sqrt(row)) - column
        return [value.real, value.imag, wave.imag]

    rng = np.random.default_rng(0)
    column, row = (
        -(10 ** rng.uniform(-4, 1, (5, 1))) + 1j * rng.normal(size=(5, 1)),
        10 ** rng.uniform(-3, 6, (1, 203)),
    )
    found = np.empty((3, 5, 208))
    loops.Loop(formula(column, deferring(row)), 5, 203)(slice(None), found, 0)
    assert_allclose(found[..., :203], formula(column, row), rtol=0, atol=1e-12)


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


@pytest.mark.parametrize(
    ("model", "name"),
    [(ROD, "damage_index"), (BEAM.with_changes({"right_end": "free"}), "echo_rms")],
)
def test_the_table_for_one_varying_crack_equals_direct_evaluation(model, name):
    points = np.random.default_rng(0).uniform(0, 0.7, (2000, 1))
    points[0] = 0
    evaluator = Evaluator(model, [DEPTH], [name])
    assert_allclose(evaluator(points)[:60], evaluator(points[:60]), 2e-5)
