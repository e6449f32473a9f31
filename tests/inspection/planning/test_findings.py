"""Findings, rare targets, repairs and new peaks, against references and direct integration."""

import tomllib

import numpy as np
import openturns as ot
import pytest
from inspection.planning.integration import holds
from scipy import stats
from specimens import PLATE, chain, lognormal

import ot_crackwave as cw
from ot_crackwave.models.kinds import template

INSPECTED = tomllib.loads(template("inspected"))
NOTHING = {"time": 1e7, "found": False}


def planned(study=INSPECTED, **keys):
    table = {key: x for key, x in (study["inspections"] | keys).items() if x is not None}
    (row,) = cw.run_study(study | {"inspections": {"samples": 20_000} | table})["inspections"]
    return row, next(iter(row["outputs"].values()), None)


@pytest.mark.parametrize(
    ("keys", "reference"),
    [
        ({}, 3.139e-3),
        (
            {
                "findings": [NOTHING, {"time": 2e7, "size": "3 mm", "std": "0.5 mm"}],
                "samples": 40_000,
            },
            1.742e-2,
        ),
        ({"findings": [{"time": 2e7, "size": "6 mm", "std": "0.5 mm"}], "samples": 40_000}, 0.2396),
        ({"findings": None, "times": [1e7, 2e7]}, 1.002e-2),
        ({"findings": None, "times": []}, 6.335e-2),
    ],
)
def test_moratos_component(keys, reference):
    row, plan = planned(**keys)
    assert row["status"] == "ok" and holds(plan["with_inspections"], reference, precision=0.13)


# The plate's crack is a0 / (1 - n sqrt(a0) g)^2, with g = 1e-11 (S sqrt(pi))^3 / 2 for S in MPa.
def size_at(cycles, initial, stress=100.0):
    left = initial**-0.5 - cycles * 1e-11 * (stress * np.pi**0.5) ** 3 / 2
    return np.maximum(left, 1e-9) ** -2.0


def described(law, name):
    law.setDescription([name])
    return law


SCORES = np.linspace(-9, 9, 20_001)
DENSITY = stats.norm.pdf(SCORES) / stats.norm.pdf(SCORES).sum()
STRESS = described(ot.LogNormal(np.log(100e6), 0.15), "stress_range")
STRESSES = 100 * np.exp(0.15 * SCORES)


def test_a_measured_crack_is_known_better_than_before():
    finding = {"time": 3e5, "size": 3e-3, "std": 2e-4, "detection": {"dnv": "bad"}}
    plan = cw.plan_inspections(
        PLATE, STRESS, None, findings=[finding], horizon=5.5e5, samples=10_000
    )
    sizes = size_at(3e5, 1e-3, STRESSES)
    before = DENSITY * (sizes < 0.01)
    after = before / (1 + (1.16e-3 / sizes) ** 0.9) * stats.norm.pdf(3e-3, sizes, 2e-4)
    assert holds(
        plan["with_inspections"], after @ (size_at(5.5e5, 1e-3, STRESSES) > 0.01) / after.sum()
    )
    for key, weights in (("before", before), ("after", after)):
        expected = np.interp([0.05, 0.5, 0.95], np.cumsum(weights) / weights.sum(), sizes)
        assert np.take(plan["crack_size"][key], [9, 99, 189]) == pytest.approx(expected, rel=0.04)


def by_integration(times, horizon, missed):
    chance = DENSITY * (size_at(horizon, 1e-3, STRESSES) > 0.01)
    for index, time in enumerate(times):
        sizes = size_at(time, 1e-3, STRESSES)
        chance = chance * np.where(sizes < 0.01, missed(index, sizes), 1)
    return chance.sum()


def test_a_target_of_one_in_a_hundred_million():
    curve = {"mean_size": 1, "size_unit": "mm"}
    plan = cw.plan_inspections(PLATE, STRESS, curve, horizon=5e5, target=1e-8, samples=5000)
    exact = by_integration(plan["inspections"], 5e5, lambda index, a: np.exp(-a / 1e-3))
    assert 0.7e-8 < exact <= 1.03e-8 and holds(plan["with_inspections"], exact)
    life = 776_634 * np.exp(-0.45 * stats.norm.isf(1e-8))
    assert 0.97 * life < plan["first_inspection_by"] <= 1.005 * life


def test_each_inspection_has_its_own_curve_whatever_their_order():
    curves = [{"x0": 2, "b": 3, "size_unit": "mm"}, lambda size: 0.3 * (size > 1e-3)]
    plan = cw.plan_inspections(PLATE, STRESS, curves, horizon=6e5, times=[4e5, 1e5], samples=20_000)
    exact = by_integration(
        [1e5, 4e5], 6e5, lambda index, a: 1 / (1 + (a / 2e-3) ** 3) if index else 0.7
    )
    assert holds(plan["with_inspections"], exact)


@pytest.mark.slow
def test_repairs_agree_with_following_parts_one_inspection_at_a_time():
    rng, count = np.random.default_rng(1), 200_000
    stress, size = rng.lognormal(np.log(100), 0.15, count), np.full(count, 1e-3)
    failed = np.zeros(count, bool)
    for _ in range(10):
        size = size_at(2e5, size, stress)
        failed |= size > 0.01
        is_found = rng.random(count) > np.exp(-size / 2e-3)
        size = np.where(is_found, rng.lognormal(np.log(1e-3), 0.5, count), size)
    arguments = PLATE, STRESS, {"mean_size": 2, "size_unit": "mm"}
    keys = {"horizon": 2e6, "interval": 2e5, "samples": 30_000}
    repaired = cw.plan_inspections(*arguments, repair=ot.LogNormal(np.log(1e-3), 0.5), **keys)
    assert holds(repaired["with_inspections"], failed.mean(), precision=0.05)
    made_safe = cw.plan_inspections(*arguments, **keys)
    assert made_safe["with_inspections"]["upper"][-1] < failed.mean() / 3


KSI_ROOT_INCH = 6.894757293168361e6 * 0.0254**0.5
#: a = a0 exp(6.4e-4 n)
FLIGHTS = {
    "model": {
        "kind": "crack_growth",
        "geometry": "constant",
        "geometry_factor": 1.2,
        "initial_crack": "1e-4 in",
        "stress_range": "10 ksi",
        "toughness": "60 ksi sqrt(in)",
        "paris": {
            "coefficient": 6.4e-4 / (144 * np.pi),
            "exponent": 2,
            "length_unit": "in",
            "intensity_unit": "ksi sqrt(in)",
        },
        "peaks": {
            "distribution": "Gumbel",
            "location": "31.079 ksi",
            "scale": "0.832 ksi",
            "cycles": 1,
        },
    },
    "inputs": {
        "initial_crack": {"distribution": "WeibullMin", "parameters": [4.17e-5 * 0.0254, 0.45, 0]},
        "toughness": {"distribution": "Normal", "std": "3 ksi sqrt(in)"},
    },
    "inspections": {"horizon": 9231},
}


@pytest.mark.slow
def test_a_new_peak_in_every_flight():
    row, plan = planned(FLIGHTS, samples=40_000)
    assert row["status"] == "ok" and holds(plan["with_inspections"], 4.786e-3)
    assert holds(plan["lincoln"], 2.806e-3) and holds(plan["hazard"], 7.34e-6, precision=0.12)


def test_any_method_takes_the_peaks_and_a_script_that_forgets_them_is_told():
    study = {key: FLIGHTS[key] for key in ("model", "inputs")} | {
        "failure": {"output": "cycles", "below": 9231}
    }
    (row,) = cw.run_study(study | {"methods": {"importance_sampling": {"target_cov": 0.02}}})[
        "results"
    ]
    assert row["probability"] == pytest.approx(4.786e-3, rel=0.06) and row["status"] == "ok"
    with pytest.warns(cw.CrackwaveWarning, match="add the input peaks.severity"):
        cw.function(cw.CrackGrowth(**FLIGHTS["model"]), ["toughness"], ["cycles"])([6e7])
    with pytest.raises(cw.InputError, match="standard normal by its nature"):
        cw.run_study(study, {"inputs.peaks.severity": {"distribution": "Normal", "std": 2}})


@pytest.mark.parametrize(
    ("keys", "law"),
    [
        (
            {"distribution": "Gumbel", "mean": 2e8, "std": 2e7},
            ot.GumbelMuSigma(2e8, 2e7).getDistribution(),
        ),
        ({"distribution": "Normal", "mean": 2e8, "std": 3e7}, ot.Normal(2e8, 3e7)),
        ({"distribution": "LogNormal", "mean": 2e8, "std": 2e7}, lognormal(2e8, 0.1)),
        ({"distribution": "Weibull", "scale": 2e8, "shape": 5}, ot.WeibullMin(2e8, 5)),
    ],
)
@pytest.mark.parametrize("stress_range", [0, 100e6])
def test_a_life_under_peaks_has_the_law_of_their_product(keys, law, stress_range):
    changes = {"peaks": keys | {"cycles": 100}, "stress_range": stress_range}
    model = PLATE.with_changes(changes | {"toughness": 16e6 if stress_range == 0 else 25e6})
    severities = [-1.0, 1.0, 3.0]
    lives = np.ravel(cw.function(model, ["peaks.severity"], ["cycles"])([[x] for x in severities]))
    for severity, life in zip(severities, lives, strict=True):
        sizes = size_at(life * (np.arange(2000) + 0.5) / 2000, 1e-3, stress_range / 1e6)
        logs = np.log1p(
            -np.ravel(
                law.computeComplementaryCDF(model.toughness / np.sqrt(np.pi * sizes)[:, None])
            )
        )
        periods = max(life / 100, 1)  # a first peak that breaks it does so at once
        assert logs.mean() * periods <= 0.99 * stats.norm.logcdf(severity)
        assert not life or logs.mean() * periods == pytest.approx(
            stats.norm.logcdf(severity), rel=0.01
        )


def test_a_yearly_hazard_as_the_target():
    keys = {"horizon": 5e5, "period": 2.5e4, "target_hazard": 1e-5, "samples": 5000}
    plan = cw.plan_inspections(PLATE, STRESS, {"mean_size": 1, "size_unit": "mm"}, **keys)
    ends = np.arange(21) * 2.5e4
    failed = np.array(
        [by_integration(plan["inspections"], x, lambda index, a: np.exp(-a / 1e-3)) for x in ends]
    )
    exact = np.diff(failed) / (1 - failed[:-1])
    assert plan["hazard"]["times"] == pytest.approx(ends[1:])
    assert 0.6e-5 < exact.max() <= 1.05e-5 and holds(
        plan["hazard"], exact.max(), exact.argmax(), 0.3
    )


def test_the_next_inspection_counts_from_the_last_finding():
    row, plan = planned(target=3e-4, samples=10_000)
    assert row["status"] == "ok" and plan["inspections"][0] == pytest.approx(2e7 + plan["interval"])
    assert 2e7 < plan["first_inspection_by"] < 3e7 and plan["with_inspections"]["upper"][-1] <= 3e-4


@pytest.mark.parametrize(
    ("finding", "status", "words"),
    [
        (
            {"time": 1e5, "size": "11 mm", "std": "0.5 mm"},
            "doubtful",
            "a crack as large as 11 mm",
        ),
        ({"time": 1e7, "size": "3 mm", "std": "0.003 mm"}, "doubtful", "samples fit the findings"),
        ({"time": 1e7, "size": 3, "std": 0.01}, "failed", 'has its unit, as in "3 mm"'),
    ],
)
def test_a_finding_that_the_model_can_hardly_give(finding, status, words):
    row, _ = planned(findings=[finding], samples=2000)
    assert row["status"] == status and words in " ".join(row["warnings"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"times": [1.5e7]}, "belongs in findings"),
        ({"horizon": 2e7}, "must lie after the last finding"),
        ({"findings": [NOTHING, NOTHING]}, "lists a finding twice"),
        ({"findings": [{"time": 1e7}]}, "findings.0.found: is missing"),
        ({"findings": [{"time": 1e7, "size": "3 mm"}]}, "both its size and its std"),
        ({"findings": [{"time": 1e7, "size": "3 mm", "std": 0.5}]}, "a bare number is in metres"),
        ({"repair": {"distribution": "LogNormal", "mean": "1 mm", "std": 0.5}}, "a bare number"),
        ({"horizon": "20 year"}, "give it a frequency"),
        ({"detection": None}, "findings.0.detection: is missing"),
        ({"detection": {"x0": 1, "size_unit": "mm"}}, "detection.b: is missing"),
        ({"repair": {"distribution": "Exponential", "mean": 0.5}}, "a bare number is in metres"),
    ],
)
def test_what_cannot_be_meant_is_refused(keys, words):
    with pytest.raises(cw.InputError, match=words):
        planned(**keys)


def test_a_measurement_among_several_cracks_must_name_its_own():
    law, finding = described(lognormal(0.05, 0.1), "damping_ratio"), {"time": 1, "found": True}
    with pytest.raises(cw.InputError, match="say which of p1, p2"):
        cw.plan_inspections(chain(2), law, {"dnv": "good"}, findings=[finding], horizon=10)


def test_a_curves_size_can_be_swept_as_text():
    changes = {
        "inspections.samples": 2000,
        "sweep": {"inspections.detection.a90": ["4 mm", "20 mm"]},
    }
    sharp, blunt = (
        row["outputs"]["cycles"] for row in cw.run_study(INSPECTED, changes)["inspections"]
    )
    assert sharp["with_inspections"]["upper"][-1] < blunt["with_inspections"]["lower"][-1]
