from itertools import pairwise

import numpy as np
import pytest
from inspection.cases import SIZES, law_of
from scipy import integrate, special, stats
from specimens import PLATE, chain, lognormal

import ot_crackwave as cw

INITIAL = law_of("initial_crack", lognormal(1e-3, 0.5))


def found_at(size):
    return stats.norm.cdf(np.log(np.maximum(size, 1e-30) / 4e-3) / 0.4)


def exact_failure(times, horizon):
    """With m = 3, one over the root of the size falls evenly with the cycles."""
    rate = 1e-5 * np.pi**1.5 / 2

    def missed(initial):
        sizes = [(initial**-0.5 - rate * t) ** -2 for t in times if initial**-0.5 - rate * t > 10]
        return INITIAL.computePDF([initial]) * np.prod(1 - found_at(np.array(sizes)))

    edges = sorted([(10 + rate * t) ** -2 for t in (*times, horizon)] + [0.05])
    return sum(integrate.quad(missed, a, b)[0] for a, b in pairwise(edges))


def test_a_schedule_against_quadrature():
    plan = cw.plan_inspections(
        PLATE, INITIAL, found_at, horizon=1e6, times=[6e5, 3e5], samples=30_000
    )
    for key, times in (("with_inspections", [3e5, 6e5]), ("without_inspections", [])):
        assert plan[key]["probability"][-1] == pytest.approx(
            exact_failure(times, 1e6), abs=plan[key]["upper"][-1] - plan[key]["lower"][-1]
        )


@pytest.mark.slow
def test_the_longest_interval_just_keeps_the_target():
    plan = cw.plan_inspections(PLATE, INITIAL, found_at, horizon=1e6, target=0.01, samples=30_000)
    assert 0.008 < exact_failure(plan["inspections"], 1e6) < 0.01
    assert 0.008 < exact_failure([], plan["first_inspection_by"]) < 0.0105
    with pytest.raises(cw.AnalysisError, match="cracks fail before they can be found"):
        cw.plan_inspections(
            PLATE, INITIAL, lambda size: 0 * size, horizon=1e6, target=0.01, samples=1000
        )


def test_only_separate_inspections_within_the_horizon_count():
    plan = cw.plan_inspections(PLATE, INITIAL, found_at, horizon=1e6, times=[2e6, 3e5], samples=100)
    assert plan["inspections"] == [3e5] and "beyond the horizon" in plan["warnings"][0]
    with pytest.raises(cw.InputError, match="lists a time twice"):
        cw.plan_inspections(PLATE, INITIAL, found_at, horizon=1e6, times=[3e5, 3e5])


@pytest.mark.parametrize(("policy", "expected"), [(None, 0.75), ("replace_all", 0.25)])
def test_two_plates_that_are_each_found_half_the_time(policy, expected):
    model, law = chain(2), law_of("damping_ratio", lognormal(0.05, 0.2))
    keys = {"horizon": 1e9, "times": [1e5], "samples": 200, "on_finding": policy}
    plan = cw.plan_inspections(model, law, lambda size: 0.5 * (size > 0.01), **keys)
    assert plan["with_inspections"]["probability"][-1] == pytest.approx(expected)


def test_a_study_plans_with_a_stored_curve(cli, tmp_path):
    hits = np.random.default_rng(0).random(120) < special.expit(1.5 * (SIZES - 5))
    np.savetxt(tmp_path / "t.csv", np.c_[SIZES, hits], delimiter=",", header="mm,hit", comments="")
    assert (
        cli(
            "pod", tmp_path / "t.csv", "--size", "mm", "--hit", "hit", "--out", tmp_path / "pod"
        ).status
        == 0
    )
    plan = (
        "[inspections]\nhorizon = 1e6\ntarget = 0.005\nsamples = 5000\ndetection = "
        '{ file = "pod", size_unit = "mm" }\n'
    )
    (tmp_path / "a.toml").write_text(cli("new", "crack_growth").out + plan)
    done = cli("run", tmp_path / "a.toml", "--method", "form")
    assert (
        done.status == 0 and "longest interval that keeps the probability below 0.005" in done.out
    )
    assert cw.load_results(tmp_path / "pod")["size_unit"] == "mm"
    wrong = cli("run", tmp_path / "a.toml", "--set", "inspections.detection.size_unit=m")
    assert "that curve is in mm" in wrong.err


def test_a_plan_repeats_the_warnings_of_its_curve(cli, tmp_path):
    hits = np.random.default_rng(0).random(120) < special.expit(0.5 * (SIZES - 8))
    np.savetxt(tmp_path / "t.csv", np.c_[SIZES, hits], delimiter=",", header="a_mm,y", comments="")
    curve = cli("pod", tmp_path / "t.csv", "--size=1", "--hit=2", "--out", tmp_path / "pod")
    assert "a_mm" in curve.out
    plan = '[inspections]\nhorizon = 1e6\ninterval = 2e5\nsamples = 500\ndetection.file = "pod"\n'
    (tmp_path / "a.toml").write_text(cli("new", "crack_growth").out + plan)
    assert "is an extrapolation" in cli("run", tmp_path / "a.toml", "--method=form").err


def test_a_detection_curve_is_used_in_its_own_unit():
    rng, metres = np.random.default_rng(0), np.geomspace(5e-4, 1e-2, 200)
    hits = rng.random(200) < found_at(metres)

    def plan(sizes, **unit):
        curve = cw.detection_from_hits(sizes, hits, log_size=True, **unit)
        found = cw.plan_inspections(PLATE, INITIAL, curve, horizon=1e6, interval=1e5, samples=2000)
        return found["with_inspections"]["probability"][-1], found["warnings"]

    expected, remarks = plan(metres, size_unit="m")
    assert plan(metres / 0.0254, size_unit="in")[0] == pytest.approx(expected, rel=1e-6)
    with pytest.raises(cw.InputError, match=r"has no unit, and as metres its a50 .* size_unit"):
        plan(metres / 0.0254)
    with pytest.warns(cw.CrackwaveWarning, match="taken as metres"):
        assert plan(metres)[0] == expected and not remarks
