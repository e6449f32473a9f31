"""Plans and bands given a condition, against sums over a plate whose growth has a closed form."""

import numpy as np
import pytest
from inspection.planning.integration import holds
from scipy import stats

import ot_crackwave as cw

FINAL = 0.01
PLATE = {
    "model": {
        "kind": "crack_growth",
        "geometry": "constant",
        "initial_crack": 1e-3,
        "critical_crack": FINAL,
        "stress_range": 100e6,
        "paris": {
            "coefficient": 1e-11,
            "exponent": 3,
            "length_unit": "m",
            "intensity_unit": "MPa sqrt(m)",
        },
    },
    "inputs": {"stress_range": {"distribution": "LogNormal", "parameters": [np.log(1e8), 0.15, 0]}},
}
SCORES = np.linspace(-9, 9, 200_001)
#: Of the inverse root of the crack's size, in a cycle.
RATES = 1e-11 * (100 * np.exp(0.15 * SCORES) * np.pi**0.5) ** 3 / 2
DETECTION = {"mean_size": "3 mm"}


def life(initial=1e-3):
    return (initial**-0.5 - FINAL**-0.5) / RATES


def size(cycles):
    return np.maximum(1e-3**-0.5 - cycles * RATES, 1e-9) ** -2.0


def missed(cycles):
    return np.exp(-size(cycles) / 3e-3)


def planned(given, **keys):
    table = {"samples": 10_000, "detection": DETECTION} | keys
    (row,) = cw.run_study(PLATE | {"given": {"output": "cycles", **given}, "inspections": table})[
        "inspections"
    ]
    assert row["status"] == "ok"
    return row["outputs"]["cycles"]


def mean(values, weights):
    return np.average(values, weights=weights * stats.norm.pdf(SCORES))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("survived", "look", "horizon"),
    [(6e5, 5e5, 9e5), (1.2e5, 1e5, 1.3e5), (4.1e6, 3e6, 4.5e6)],
    ids=["common", "a rare failure, cut", "a condition of 1e-4"],
)
def test_parts_that_have_survived(survived, look, horizon):
    plan = planned({"above": survived}, times=[look], horizon=horizon)
    fails, kept = life() <= horizon, life() > survived
    assert holds(plan["without_inspections"], mean(fails, kept), precision=0.2)
    assert holds(plan["with_inspections"], mean(fails * missed(look), kept), precision=0.2)


@pytest.mark.slow
@pytest.mark.parametrize(("least", "now", "horizon"), [(7e5, 4e5, 9e5), (4.1e6, 3e6, 4.5e6)])
def test_with_a_finding(least, now, horizon):
    plan = planned({"above": least}, findings=[{"time": now, "found": False}], horizon=horizon)
    expected = mean(life() <= horizon, (life() > least) * missed(now))
    assert holds(plan["without_inspections"], expected, precision=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("period", [None, 1e4], ids=["plain", "weighted"])
def test_a_repair_leaves_a_crack_that_the_condition_does_not_bind(period):
    """No first crack can fail by the horizon, and yet many of those that repairs leave do."""
    repair = {"distribution": "Uniform", "lower": "4 mm", "upper": "8 mm"}
    plan = planned({"above": 7e5}, times=[5e5], horizon=6e5, repair=repair, period=period)
    largest = (FINAL**-0.5 + 1e5 * RATES) ** -2  # that lasts until the horizon
    fails = (1 - missed(5e5)) * stats.uniform.sf(largest, 4e-3, 4e-3)
    assert plan["without_inspections"]["probability"][-1] == 0
    assert holds(plan["with_inspections"], mean(fails, life() > 7e5), precision=0.1)


@pytest.mark.slow
def test_a_scripts_plan():
    study = cw.load_study(PLATE | {"given": {"output": "cycles", "above": 6e5}})
    arguments, keys = (study.model, study.distribution, None), {"horizon": 9e5, "times": []}
    with pytest.raises(cw.InputError, match=r"given=study\.given"):
        cw.plan_inspections(*arguments, **keys)
    plan = cw.plan_inspections(*arguments, given=study.given, samples=10_000, **keys)
    assert holds(plan["without_inspections"], mean(life() <= 9e5, life() > 6e5), precision=0.05)
    assert plan["given"]["probability"] == pytest.approx(mean(life() > 6e5, 1), rel=0.02)


@pytest.mark.slow
def test_the_band_of_the_cracks_size():
    median_life = life()[len(SCORES) // 2]
    bands = {"curves": ["crack_size"], "times": [3e5], "samples": 4000}
    given = {"output": "cycles", "above": median_life}
    (row,) = cw.run_study(PLATE | {"given": given, "bands": bands})["bands"]
    (band,) = row["outputs"].values()
    expected = np.interp(stats.norm.ppf(0.25), SCORES, size(3e5))
    assert band["median"] == pytest.approx([expected], rel=0.01)
