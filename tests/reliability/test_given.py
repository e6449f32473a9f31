"""Probabilities and draws given a condition, against closed forms."""

import pickle
from functools import partial

import numpy as np
import openturns as ot
import pytest
from scipy import integrate, stats

import ot_crackwave as cw
from ot_crackwave.reliability.given.known import ready_to_draw
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.problem.native_events import failure_of
from ot_crackwave.reliability.problem.tally import Tally
from ot_crackwave.reliability.search.corners import nearest_within
from ot_crackwave.statistics.runtime import seeded

NORMAL = stats.norm()
INPUTS = ot.RandomVector(ot.Normal(2))


def above(formula, level, inputs=INPUTS):
    output = ot.CompositeRandomVector(ot.SymbolicFunction(["r", "s"], [formula]), inputs)
    return ot.ThresholdEvent(output, ot.Greater(), level)


def exact(least, slope, level):
    """The probability that s + slope r > level, given that r > least."""
    both = integrate.quad(
        lambda r: NORMAL.pdf(r) * NORMAL.sf(level - slope * r), least, 12, epsabs=0
    )
    return both[0] / NORMAL.sf(least)


def estimate(least, slope, level, method="auto", seed=1, **options):
    fails = above(f"s + ({slope}) * r", level)
    return cw.estimate(fails, method, given=above("r", least), seed=seed, **options)


def nearly_holds(interval, value):
    """Within one and a half times the 95 % interval."""
    return abs(value - np.mean(interval)) <= 0.75 * np.ptp(interval)


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem",
    [(-2, -1, 2.5), (-2, -3, 11), (3.719, 1, 5), (3.719, -1, 1.9), (0, 1, -1)],
    ids=["common", "cut, 1e-9", "rare condition", "both rare", "nearly certain"],
)
def test_auto(problem):
    found = estimate(*problem)
    assert found.status == "ok" and found.cov < 0.035
    assert nearly_holds(found.interval, exact(*problem))
    assert nearly_holds(found.given.interval, NORMAL.sf(problem[0]))
    assert found.beta == pytest.approx(NORMAL.isf(found.probability))
    for last in found.convergence[-1:]:
        assert last[1:] == pytest.approx((found.probability, *found.interval))
    assert found.result.getProbabilityEstimate() == found.probability


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("monte_carlo", {}),
        ("monte_carlo", {"max_evaluations": 50_000}),
        ("latin_hypercube", {}),
        ("importance_sampling", {}),
        ("cross_entropy", {"target_cov": 0.02}),
        ("subset", {}),
        ("ot.ProbabilitySimulationAlgorithm", {}),
        ("monte_carlo", {"surrogate": "linear"}),
    ],
)
def test_other_methods(method, options):
    found = estimate(-0.5, -1, 2, method, **options)
    assert found.status == "ok" and nearly_holds(found.interval, exact(-0.5, -1, 2))
    assert found.evaluations <= options.get("max_evaluations", np.inf)
    assert found.cov <= options.get("target_cov", 1)
    assert found.result.getProbabilityEstimate() == found.probability
    assert found.beta_sensitivities is None


@pytest.mark.slow
def test_form_within_a_cap_is_doubted():
    """The condition hardly cuts the failure region here, so that FORM passes its own checks."""
    found = estimate(-4, 0.5, 2, "auto", max_evaluations=1500)
    assert found.status == "doubtful" and "such as FORM's" in " ".join(found.warnings)


@pytest.mark.slow
def test_the_interval_allows_for_the_conditions_own_error():
    """With a likely failure and few samples, that is half of the variance."""
    truth = exact(0, 1, -0.5)
    found = [estimate(0, 1, -0.5, "latin_hypercube", seed, samples=1000) for seed in range(100)]
    assert sum(x.interval[0] <= truth <= x.interval[1] for x in found) >= 90


@pytest.mark.parametrize(
    ("least", "point", "is_a_corner"), [(-1, [-1, 3], True), (-3, [-2, 2], False)]
)
def test_the_nearest_failure_that_meets_the_condition(least, point, is_a_corner):
    failure = failure_of(above("exp(s - r)", np.exp(4)), above("r", least))
    limit = LimitState.of(failure, Tally())
    found = nearest_within(limit, np.zeros(2))
    assert found.point == pytest.approx(point, abs=0.01) and found.is_a_corner == is_a_corner
    assert limit.tally.evaluations < 60


@pytest.mark.parametrize("method", ["fosm", "form", "sorm", "multi_form", "ot.FORM"])
def test_approximations_are_refused(method):
    with pytest.raises(cw.InputError, match="cannot take a given condition"):
        estimate(0, -1, 2, method)


@pytest.mark.slow
def test_a_failure_that_a_rare_condition_rules_out_is_bounded():
    found = cw.estimate(above("-r", 1), given=above("r", 3.7), seed=1)
    assert found.probability == 0 and found.interval[1] < 2e-4
    assert "may be impossible" in found.warnings[0]


@pytest.mark.slow
def test_a_condition_that_is_all_but_impossible():
    found = estimate(5.5, 0, 1)
    assert found.status == "doubtful" and "all but impossible" in found.warnings[0]
    assert nearly_holds(found.interval, NORMAL.sf(1))
    never = cw.estimate(above("s", 1), given=above("-r^2", 1), seed=1)
    assert never.status == "failed" and "all but impossible" in never.warnings[0]


def test_it_states_its_condition():
    given = ot.UnionEvent([above("r", 0), above("s", 1)])
    found = cw.estimate(above("s", 0), given=given, seed=1)
    assert "given that y0 is above 0 or y0 is above 1, which has probability 0.5" in str(found)
    assert pickle.loads(pickle.dumps(found)).given == found.given


@pytest.mark.parametrize(
    ("given", "words"),
    [(above("r", 0, ot.RandomVector(ot.Normal([1, 0], [1, 1]))), "other inputs"), (3, "Event")],
)
def test_a_wrong_condition(given, words):
    with pytest.raises(cw.InputError, match=f"given.*{words}"):
        cw.estimate(above("s", 0), given=given)


@pytest.mark.slow
def test_draws_reach_both_regions_of_a_rare_condition():
    either = ot.UnionEvent([above("r", 3.8), above("-r", 4)])
    with seeded(1):
        known = ready_to_draw(failure_of(either))
        r, s = known.draw(20_000).T
    low, high = NORMAL.sf([4, 3.8])
    assert known.limit.tally.evaluations < 1e6  # where plain rejection takes 2e8
    levels = np.where(r < 0, NORMAL.cdf(r), low + high - NORMAL.sf(r)) / (low + high)
    assert stats.kstest(levels, "uniform").pvalue > 0.01 < stats.kstest(s, "norm").pvalue


@pytest.mark.slow
def test_draws_that_are_out_of_reach_are_refused():
    narrow = above("-abs(r - 1)", -0.005)
    with pytest.raises(cw.AnalysisError, match="out of reach"):
        cw.estimate(above("s", 1), "monte_carlo", given=narrow, samples=10**6, seed=1)


@pytest.mark.slow
def test_the_proof_load_that_gives_a_reliability():
    reliability, fails = 1 - exact(-0.5, -1, 2), above("s - r", 2)
    passes = partial(above, "r")
    found = cw.design(lambda _: fails, reliability, (-2, 0.5), "importance_sampling", given=passes)
    assert nearly_holds(found.interval, -0.5) and np.ptp(found.interval) < 0.2


def test_a_failure_curve_of_the_parts_that_have_survived():
    law, life = ot.Exponential(1.0), ot.SymbolicFunction(["x"], ["x"])
    lasted = ot.ThresholdEvent(
        ot.CompositeRandomVector(life, ot.RandomVector(law)), ot.Greater(), 2.0
    )
    (curve,) = cw.failure_curve(life, law, [2, 2.5, 4], given=lasted, seed=1).values()
    assert curve["probability"] == pytest.approx(1 - np.exp([0, -0.5, -2]), rel=0.01)
