"""Each crack is found, repaired and searched for by itself."""

import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import openturns as ot
import pytest
from inspection.planning.integration import PlainCrack, any_of, holds, plan_of, study_of
from scipy import stats
from specimens import lognormal

import ot_crackwave as cw
from ot_crackwave.models.kinds import template

FAULTS = Path(__file__).parents[2] / "study" / "faults"
USUAL = PlainCrack(5e-4, 0.025, 100, 0, 0.6, 0.4)
DORMANT = PlainCrack(1.5e-4, 0.002, 260, 17, 0.5, 0.2)


def only_plan(results):
    (row,) = results["inspections"]
    assert row["status"] == "ok"
    return next(iter(row["outputs"].values()))


@pytest.mark.slow
@pytest.mark.parametrize(("policy", "risk"), [("repair_each", 5.1e-3), ("replace_all", 1.5e-3)])
def test_five_welds(policy, risk):
    plan = only_plan(cw.run_study(FAULTS / "five-welds.toml", {"inspections.on_finding": policy}))
    assert holds(plan["with_inspections"], risk, precision=0.13) and plan["on_finding"] == policy
    assert holds(plan["without_inspections"], 1.77e-2)


@pytest.mark.parametrize(
    ("second", "step", "samples"),
    [
        (PlainCrack(5e-5, 0.003, 135, 0, 1.0, 0.3), 1e5, 10_000),
        (DORMANT, 6e4, 10_000),
        (replace(DORMANT, threshold=23), 4e4, 20_000),
    ],
    ids=["small", "dormant", "deep asleep"],
)
@pytest.mark.slow
def test_a_second_crack_that_the_first_would_hide(second, step, samples):
    times = list(np.arange(step, 1.2e6, step))
    plan = plan_of(study_of(p=USUAL, q=second), horizon=1.2e6, times=times, samples=samples)
    each = [crack.fails_by(1.2e6, times, 2e-3, 4e-3) for crack in (USUAL, second)]
    assert holds(plan["with_inspections"], any_of(each), precision=0.2)


@pytest.mark.long
@pytest.mark.slow
def test_a_rare_failure_among_twelve_cracks():
    cracks = {f"w{i}": replace(USUAL, stress=88 + i) for i in range(12)}
    times = list(np.arange(8e4, 1.2e6, 8e4))
    plan = plan_of(study_of(**cracks), horizon=1.2e6, times=times, samples=10_000)
    exact = any_of([crack.fails_by(1.2e6, times, 2e-3, 4e-3) for crack in cracks.values()])
    assert exact < 1e-4 and holds(plan["with_inspections"], exact, precision=0.2)


def test_a_crack_that_no_test_catches_is_seen_beside_many_that_are_caught():
    """Plain sampling sees thousands of the latter, each with a tiny chance."""
    seen = PlainCrack(1e-3, 0.025, 100, 0, 0.05, 0.05)
    study = study_of(p=seen, q=replace(DORMANT, threshold=15))
    asked = {"horizon": 1.2e6, "times": [5e5, 6e5, 7e5], "samples": 5000}
    each = [
        x.fails_by(1.2e6, asked["times"], 2e-3, 4e-3)
        for x in (seen, replace(DORMANT, threshold=15))
    ]
    assert holds(plan_of(study, **asked)["with_inspections"], any_of(each), precision=0.25)


@pytest.mark.slow
def test_a_repair_replaces_a_linked_crack():
    linked = tomllib.loads((FAULTS / "linked-repair.toml").read_text())
    linked["inspections"]["samples"] = 4000
    direct = {
        "model": linked["model"] | {"initial_crack": "1 mm"},
        "inputs": {"initial_crack": linked["inputs"]["a0"]},
        "inspections": linked["inspections"],
    }
    found, expected = (only_plan(cw.run_study(x))["with_inspections"] for x in (linked, direct))
    assert found["probability"] == pytest.approx(expected["probability"], rel=1e-6)


def test_a_repair_among_cracks_that_differ_needs_its_own_size():
    with pytest.raises(cw.InputError, match=r"repair\.mean: is missing; the cracks differ"):
        repair = {"distribution": "LogNormal", "cov": 0.5}
        plan_of(study_of(p=USUAL, q=DORMANT), horizon=1e6, interval=1e5, repair=repair)


BRACKET = cw.Frame(**tomllib.loads(template("bracket"))["model"])


def frame_plan(frame, **keys):
    law = lognormal(7e-12, 0.3)
    law.setDescription(["vibration.paris.coefficient"])
    curve = {"a50": 1.5, "a90": 3, "size_unit": "mm"}
    return cw.plan_inspections(frame, law, curve, samples=4000, **keys)


@pytest.mark.slow
def test_a_harmless_crack_in_a_vibrating_frame_changes_no_risk():
    life = BRACKET.evaluate(["life"])["life"]
    asked = {"horizon": life, "times": [0.6 * life]}
    tip = {"member": "arm", "position_ratio": 0.99, "depth": "3 mm"}
    alone, both = (
        frame_plan(x, **asked) for x in (BRACKET, BRACKET.with_changes({"cracks.tip": tip}))
    )
    assert holds(both["with_inspections"], alone["with_inspections"]["probability"][-1])
    assert "change each other's loads" in both["warnings"][0] and not alone["warnings"]


@pytest.mark.slow
def test_two_live_cracks_in_a_vibrating_frame_against_each_outcome_of_the_inspection():
    """Only the inspection is random. After it, the frame is grown anew with the cracks left."""
    frame = BRACKET.with_changes(
        {"cracks.next": {"member": "post", "position": 0.03, "depth": 6e-4}}
    )
    history = frame.history()
    time = 0.6 * history.times[-1]
    sizes = {
        x: np.interp(time, history.times, own)
        for x, own in zip(frame.cracks, history.sizes.T, strict=True)
    }
    missed = {
        x: stats.norm.sf(np.log2(size / 1.5e-3) * stats.norm.ppf(0.9)) for x, size in sizes.items()
    }
    law = ot.Normal(7e-12, 1e-18)
    law.setDescription(["vibration.paris.coefficient"])
    curve, horizon = {"a50": 1.5, "a90": 3, "size_unit": "mm"}, 1.5 * history.times[-1]
    plan = cw.plan_inspections(frame, law, curve, horizon=horizon, times=[time], samples=200)
    ends, risks = (np.array(plan["with_inspections"][key]) for key in ("times", "probability"))

    outcomes = []
    for left in (["root", "next"], ["root"], ["next"]):
        cracks = {x: frame.cracks[x].model_dump() | {"depth": float(sizes[x])} for x in left}
        chance = np.prod([missed[x] if x in left else 1 - missed[x] for x in sizes])
        outcomes.append(
            (time + frame.with_changes({"cracks": cracks}).evaluate(["life"])["life"], chance)
        )
    assert risks[-1] == pytest.approx(sum(chance for _, chance in outcomes), rel=2e-3)
    # What is assumed of their interaction makes no failure over 2 % late, or over 4 % early.
    early, late = (sum(p * (life <= x * ends) for life, p in outcomes) for x in (0.98, 1.04))
    assert (early < risks + 1e-3).all() and (risks < late + 1e-3).all()
