"""Structures of copies, costs and repairs, against a plain simulation of whole structures."""

import json
import tomllib
from pathlib import Path

import numpy as np
import openturns as ot
import pytest
from inspection.planning.whole_structures import (
    COSTS,
    DETECTION,
    REPAIR,
    YEAR,
    Load,
    Simulation,
    agrees,
    study,
)

import ot_crackwave as cw
from ot_crackwave.report.views.lives import PlanView
from ot_crackwave.results.analyses import Plan
from ot_crackwave.results.plain import from_dictionary

JACKET = Path(cw.__file__).parent / "models" / "fatigue" / "jacket.toml"
EVERY_FOUR = [4, 8, 12, 16]
HEAVIER = {"stages": {"heavier": {"start": "10 year", "scale": 1.5}}}


def tables(model, count=None, **keys):
    plan = {"horizon": "20 year", "detection": DETECTION, "samples": 10_000} | keys
    copies = {"copies": {"count": count, "shared": ["stress_range"]}} if count else {}
    return model | copies | {"inspections": plan}


def only_plan(results):
    (row,) = results["inspections"]
    assert row["status"] == "ok", row["warnings"]
    return next(iter(row["outputs"].values()))


def planned(model, count=None, **keys):
    return only_plan(cw.run_study(tables(model, count, **keys)))


def at_the_end(curve):
    return curve["probability"][-1], (curve["lower"][-1], curve["upper"][-1])


def check_against(plan, simulation):
    assert agrees(*at_the_end(plan["with_inspections"]), simulation.probability(20))
    if "cost" in plan:
        parts = simulation.cost_parts(20)
        assert agrees(plan["cost"], plan["cost_interval"], simulation.mean(parts.sum(axis=0)))
        assert sum(plan["cost_parts"].values()) == pytest.approx(plan["cost"])
        expected = [simulation.mean(own)[0] for own in parts[:3]]
        assert list(plan["cost_parts"].values())[:3] == pytest.approx(expected, rel=0.04)


@pytest.mark.long
@pytest.mark.slow
def test_the_jacket_has_its_references():
    plan = only_plan(cw.run_study(JACKET))
    references = {
        (2, 10): (2.52e-3, 845e3),
        (2, 30): (2.74e-5, 1262e3),
        (4, 10): (1.51e-2, 713e3),
        (4, 30): (7.00e-4, 759e3),
        (6, 10): (2.75e-2, 792e3),
        (6, 30): (3.17e-3, 604e3),
        (10, 10): (4.74e-2, 984e3),
        (10, 30): (1.21e-2, 547e3),
    }
    assert [(round(x["interval"] / YEAR), x["inspected"]) for x in plan["plans"]] == [*references]
    for option, (probability, cost) in zip(plan["plans"], references.values(), strict=True):
        assert option["probability"] == pytest.approx(probability, rel=0.05)
        assert option["cost"] == pytest.approx(cost, rel=0.02)
        assert option["meets_target"] == (probability < 5e-3)
    assert (plan["interval"], plan["inspected"], plan["warnings"]) == (6 * YEAR, 30, [])
    assert plan["cost"] == plan["plans"][5]["cost"]
    assert plan["with_inspections"]["probability"][-1] == plan["plans"][5]["probability"]
    assert plan["without_inspections"]["probability"][-1] == pytest.approx(7.11e-2, rel=0.05)
    assert plan["cost_without_inspections"] == pytest.approx(1221e3, rel=0.02)

    jacket = tomllib.loads(JACKET.read_text())
    finding = {"time": "10 year", "found": False, "copies": [1, 2, 3, 4, 5]}
    keys = {key: jacket["inspections"][key] for key in ("horizon", "detection")}
    jacket["inspections"] = keys | {"findings": [finding], "samples": 40_000}
    given = only_plan(cw.run_study(jacket))
    assert given["with_inspections"]["probability"][-1] == pytest.approx(5.24e-2, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "simulated"),
    [
        (study(**HEAVIER), {"load": Load(10, 1.5)}),
        (study(45, initiation_time="5 year"), {"stress": 45, "wait": 5.0}),
    ],
    ids=["a heavier stage", "a time of initiation"],
)
def test_a_repaired_crack_grows_in_calendar_time(model, simulated):
    plan = planned(model, interval="4 year", repair=REPAIR, costs=COSTS, samples=20_000)
    check_against(plan, Simulation(100_000, 1, repairs=True, **simulated).inspect(EVERY_FOUR))


@pytest.mark.slow
def test_campaigns_take_the_copies_in_turn():
    plan = planned(study(), 10, interval="4 year", inspected=7, repair=REPAIR, costs=COSTS)
    check_against(plan, Simulation(30_000, 10, repairs=True).inspect(EVERY_FOUR, 7))


@pytest.mark.long
@pytest.mark.slow
def test_findings_tell_of_the_other_copies():
    findings = [
        {"time": "5 year", "found": False, "copies": [1, 2, 3]},
        {"time": "5 year", "size": "2.5 mm", "std": "1 mm", "copies": [4], "repaired": True},
        {"time": "8 year", "found": False, "copies": [4]},
    ]
    keys = {"interval": "4 year", "inspected": 3, "repair": REPAIR, "costs": COSTS}
    plan = planned(study(), 6, findings=findings, **keys)
    simulation = Simulation(150_000, 6, repairs=True)
    simulation.observe(5, [1, 2, 3])
    simulation.observe(5, [4], size=2.5, std=1.0, repaired=True)
    simulation.observe(8, [4])

    assert [(x["copies"], x["count"]) for x in plan["by_copy"]] == [
        (None, 2),
        ([1, 2, 3], 3),
        ([4], 1),
    ]
    for risk, copy in zip(plan["by_copy"], (5, 0, 3), strict=True):
        expected = simulation.mean(simulation.lives()[:, copy] <= 20)
        assert agrees(risk["after"], risk["after_interval"], expected)
    stress = plan["shared_inputs"]["stress_range"]
    assert stress["mean_after"] == pytest.approx(
        30e6 * simulation.mean(simulation.factors[:, 0])[0], 0.015
    )
    check_against(plan, simulation.inspect([12, 16], 3))


@pytest.mark.slow
def test_nothing_found_in_any_of_many():
    finding = {"time": "8 year", "found": False, "copies": "all"}
    plan = planned(study(), 30, findings=[finding], samples=16_000)
    simulation = Simulation(40_000, 30)
    simulation.observe(8, range(1, 31))
    check_against(plan, simulation)


@pytest.mark.slow
@pytest.mark.parametrize("repair", [REPAIR, None], ids=["repaired", "made safe"])
def test_a_single_crack_that_was_repaired(repair):
    finding = {"time": "6 year", "found": True, "repaired": True}
    plan = planned(
        study(**HEAVIER), findings=[finding], interval="7 year", repair=repair, samples=4000
    )
    if repair is None:
        assert plan["with_inspections"]["probability"][-1] == 0
        return
    simulation = Simulation(100_000, 1, load=Load(10, 1.5), repairs=True)
    simulation.observe(6, [1], found=True, repaired=True)
    check_against(plan, simulation.inspect([13]))


def unlike_cracks():
    """Two, whose stresses have one random factor."""
    single = study()
    inputs = {"factor": {"distribution": "LogNormal", "parameters": [0, 0.15, 0]}}
    for name in "ab":
        inputs |= {f"{name}.{x}": law for x, law in single["inputs"].items() if x != "stress_range"}
    return {
        "models": dict.fromkeys("ab", single["model"]),
        "variables": {"factor": 1.0},
        "links": {"a.stress_range": "30e6 * factor", "b.stress_range": "40e6 * factor"},
        "inputs": inputs,
    }


@pytest.mark.slow
@pytest.mark.parametrize("policy", ["repair_each", "replace_all"])
def test_costs_of_unlike_cracks(policy):
    keys = {
        "interval": ["4 year", "8 year"],
        "repair": REPAIR,
        "costs": COSTS,
        "on_finding": policy,
    }
    plan = planned(unlike_cracks(), **keys)
    simulation = Simulation(60_000, 2, np.array([30, 40]), repairs=True)
    assert plan["interval"] == 4 * YEAR
    check_against(plan, simulation.inspect(EVERY_FOUR, replaces_all=policy == "replace_all"))


@pytest.mark.slow
def test_the_hazard_of_a_structure_meets_its_target():
    keys = {"period": "1 year", "target_hazard": 0.012, "inspected": [2, 10], "interval": "4 year"}
    plan = planned(study(), 10, **keys)
    lives = Simulation(200_000, 10).inspect(EVERY_FOUR).life()
    hazard, chosen = plan["hazard"], plan["plans"][1]
    at_20 = (lives[lives > 19] <= 20).mean()
    lower, upper = at_the_end(hazard)[1]
    assert 0.9 * lower < at_20 < 1.1 * upper < 2 * lower
    assert [x["meets_target"] for x in plan["plans"]] == [False, True]
    assert chosen["hazard"] == max(hazard["probability"]) and plan["inspected"] == 10


def script_plan(**keys):
    loaded = cw.load_study(study(35))
    keys = {"horizon": 20 * YEAR, "costs": COSTS, "samples": 4000} | keys
    return cw.plan_inspections(loaded.model, loaded.distribution, DETECTION, **keys)


@pytest.mark.slow
def test_it_says_if_no_plan_meets_the_target_or_two_are_alike():
    plan = script_plan(interval=[8 * YEAR, 4 * YEAR], target=1e-3)
    assert plan["interval"] == 4 * YEAR and "no plan meets the target" in plan["warnings"][0]
    view = PlanView(from_dictionary(Plan, json.loads(json.dumps(plan))))
    assert view.answer("life").subject.startswith("No plan keeps the probability below 0.001")

    # At one price of a campaign, two plans cost the same.
    both = {"interval": [4 * YEAR, 2 * YEAR]}
    plan = script_plan(**both)
    assert not plan["warnings"]
    rare, frequent = plan["plans"]
    more = frequent["cost_parts"]["campaigns"] - rare["cost_parts"]["campaigns"]
    price = COSTS["campaign"] * (1 + (rare["cost"] - frequent["cost"]) / more)
    (warning,) = script_plan(**both, costs=COSTS | {"campaign": 1.01 * price})["warnings"]
    assert "cannot be told apart in cost" in warning


@pytest.mark.slow
def test_the_interval_for_a_rare_target_among_copies():
    loaded = cw.load_study(study(14))
    plan = cw.plan_inspections(
        loaded.model,
        loaded.distribution,
        lambda sizes: sizes > 5e-3,
        copies={"count": 50},
        horizon=60 * YEAR,
        target=1e-6,
        samples=1000,
    )
    # A crack is missed only if it grows from 5 mm to its end between two inspections.
    scores = np.linspace(-9, 9, 1501)
    spread, density = np.hypot(0.4, 0.45), np.exp(-(scores**2) / 2)
    rates = np.exp(-29 + spread * scores)[:, None] * (14 * np.pi**0.5) ** 3 * 1e6 / 2
    start = (0.5 * np.exp(0.5 * scores)) ** -0.5
    seen, lives = ((start - size**-0.5) / rates for size in (5.0, 20.0))
    years = plan["interval"] / YEAR
    fails = (lives <= 60) & (np.maximum(np.ceil(seen / years), 1) * years >= lives)
    single = density @ fails @ density / density.sum() ** 2
    _, (lower, upper) = at_the_end(plan["with_inspections"])
    assert 0.9 * lower < 50 * single < 1.1 * upper and 0.5e-6 < upper <= 1e-6


NOTHING = {"time": "5 year", "found": False}


@pytest.mark.parametrize(
    ("count", "keys", "words"),
    [
        (None, {"interval": "4 year", "inspected": 2}, "inspected.*needs .copies."),
        (5, {"interval": "4 year", "inspected": [2, 6]}, "has only 5 copies"),
        (5, {"target": 1e-3, "inspected": [2, 5]}, "a list needs the times"),
        (5, {"interval": ["4 year", "4 year"]}, "lists a value twice"),
        (5, {"interval": ["4 year", "-1 year"]}, "interval.1.*must be above 0"),
        (5, {"interval": "4 year", "inspected": 2.5}, "whole number"),
        (5, {"findings": [NOTHING]}, "findings.0.copies: is missing"),
        (5, {"findings": [NOTHING | {"copies": [6]}]}, "has only 5 copies"),
        (5, {"findings": [NOTHING | {"copies": [0]}]}, "at least 1"),
        (
            5,
            {"findings": [NOTHING | {"copies": x} for x in ([1, 2], [2])]},
            "two separate inspections",
        ),
        (None, {"findings": [NOTHING | {"copies": [1]}]}, "needs .copies."),
        (None, {"findings": [NOTHING | {"repaired": True}]}, "needs a crack that was found"),
        (None, {"interval": "4 year", "costs": COSTS | {"discount": 0.03}}, "3 % / year"),
        (None, {"interval": "4 year", "costs": {"campaign": 1}}, "failure: is missing"),
    ],
)
def test_bad_plans_are_refused(count, keys, words):
    with pytest.raises(cw.InputError, match=words):
        cw.load_study(tables(study(), count, **keys))


def test_a_discount_has_the_unit_of_the_life():
    model = study(usage={"distance": "1000 km", "cycles": 1e6})
    del model["model"]["frequency"]
    keys = {"horizon": "20000 km", "interval": "4000 km", "samples": 2000}
    with pytest.raises(cw.InputError, match=r"discount.*1/m"):
        planned(model, costs=COSTS, **keys)
    by_distance = planned(model, costs=COSTS | {"discount": "0.004 % / km"}, **keys)
    by_time = planned(study(), costs=COSTS, interval="4 year", samples=2000)
    assert by_distance["cost"] == pytest.approx(by_time["cost"], rel=1e-3)


def test_a_script_must_put_correlated_shared_inputs_first():
    loaded = cw.load_study(study())
    marginals = [loaded.distribution.getMarginal(index) for index in range(3)]
    matrix = ot.CorrelationMatrix(3)
    matrix[0, 2] = 0.5
    law = ot.JointDistribution(marginals, ot.NormalCopula(matrix))
    copies = {"count": 5, "shared": ["stress_range"]}
    with pytest.raises(cw.InputError, match="shared inputs first"):
        cw.plan_inspections(loaded.model, law, DETECTION, copies=copies, horizon=1e9, interval=1e8)
