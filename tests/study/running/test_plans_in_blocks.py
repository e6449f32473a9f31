"""A plan's parts are grown block by block, here or on workers."""

import tomllib
import tracemalloc

import pytest

import ot_crackwave as cw
from ot_crackwave.inspection.planning import sources
from ot_crackwave.models.kinds import template
from ot_crackwave.study.reading.study import Study
from ot_crackwave.study.running.run import run

STUDY = tomllib.loads(template("inspected"))
STUDY["inspections"] = {
    "horizon": 3e7,
    "times": [1e7, 2e7],
    "detection": {"a50": "3 mm", "a90": "8 mm"},
    "repair": {"distribution": "Exponential", "mean": "1 mm"},
    "samples": 9200,
}


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(sources, "_CRACKS_IN_A_BLOCK", 2000)


def plan_of(samples=9200, **where):
    return cw.run_study(STUDY, {"inspections.samples": samples}, **where)["inspections"][0]


@pytest.mark.long
@pytest.mark.slow
def test_any_workers_give_the_same_plan(client):
    alone = plan_of()["outputs"]
    assert plan_of(jobs=2)["outputs"] == alone
    assert plan_of(client=client)["outputs"] == alone


@pytest.mark.slow
def test_memory_does_not_grow_with_the_samples():
    def peak(samples):
        tracemalloc.start()
        plan_of(samples)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    plan_of(2000)
    assert peak(144_000) < 1.3 * peak(36_000)


def test_a_plan_tells_its_progress():
    told = []
    run(Study(STUDY), None, 1, None, lambda cases, label, done, expected: told.append(done))
    done = [own for own in told if own]
    assert len(done) > 3 and done == sorted(done) and done[-1] >= 9200
