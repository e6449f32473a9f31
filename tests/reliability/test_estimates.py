import numpy as np
import openturns as ot
import pytest
from scipy import stats
from scipy.special import ndtr
from specimens import event_of, formula_event, is_consistent, lognormal

import ot_crackwave as cw
from benchmarks.problems import PROBLEMS, total
from ot_crackwave.reliability.checks.comparison import compared
from ot_crackwave.reliability.methods import ALGORITHMS

N = ot.Normal
LINEAR = formula_event("2.5 - (x1 + x2) / sqrt(2)", [N(), N()])


@pytest.mark.parametrize("name", list(PROBLEMS))
def test_auto_solves_published_problems(name):
    found = cw.estimate(PROBLEMS[name].event, seed=1)
    assert found.probability == pytest.approx(PROBLEMS[name].probability, rel=0.15)
    assert (found.status, found.cov <= 0.05, found.details[:6]) == ("ok", True, "chose ")


@pytest.mark.parametrize(
    ("formula", "size", "exact"),
    [
        ("x1", 1, 0.5),
        ("6.1 - abs(x1)", 8, 2 * ndtr(-6.1)),
        ("5 - max(x1, x2, x3, x4, x5, x6, x7, x8)", 8, 8 * ndtr(-5)),
        ("2.5 - min(x1, x2, x3, x4)", 4, ndtr(-2.5) ** 4),
        (f"40 - ({total(1, 5, 2)})", 5, stats.chi2.sf(40, 5)),
        ("(x1 - 4)^2 + (x2 - 1)^2 - 0.04", 2, stats.ncx2.cdf(0.04, 2, 17)),
        ("4.5 - floor(x1)", 2, ndtr(-5)),
    ],
)
def test_auto_from_even_odds_to_one_in_a_billion(formula, size, exact):
    found = cw.estimate(formula_event(formula, [N()] * size), seed=2)
    assert found.probability == pytest.approx(exact, rel=0.15)
    assert found.status == "ok"


@pytest.mark.parametrize("method", ["form", "sorm", "multi_form"])
@pytest.mark.parametrize("name", list(PROBLEMS))
def test_an_approximation_is_near_the_truth_or_in_doubt(method, name):
    found = cw.estimate(PROBLEMS[name].event, method)
    is_near = found.probability == pytest.approx(PROBLEMS[name].probability, rel=0.3)
    assert is_near or found.status == "doubtful"


def test_sorm_follows_curvature():
    found = cw.estimate(PROBLEMS["RP22"].event, "sorm")
    assert (found.status, found.probability) == ("ok", pytest.approx(4.20731e-3, rel=0.01))


@pytest.mark.parametrize(
    ("method", "samples"),
    [
        ("monte_carlo", 8000),
        ("latin_hypercube", 8000),
        ("quasi_monte_carlo", 8192),
        ("importance_sampling", 500),
        ("subset", 8000),
        ("cross_entropy", 3000),
    ],
)
def test_intervals_cover(method, samples):
    intervals = [cw.estimate(LINEAR, method, samples=samples, seed=s).interval for s in range(80)]
    assert sum(lower <= ndtr(-2.5) <= upper for lower, upper in intervals) >= 70


@pytest.mark.parametrize("method", list(ALGORITHMS))
def test_evaluations_are_the_true_count_and_a_seed_repeats(method):
    rows = []

    def margin(sample):
        rows.append(len(sample))
        return 2.5 - np.array(sample)[:, :1]

    event = event_of(ot.PythonFunction(2, 1, func_sample=margin), [N(), N()])
    options = {"samples": 40} if method in ("directional", "line_sampling") else {}
    state = str(ot.RandomGenerator.GetState())
    found = cw.estimate(event, method, seed=5, **options)
    assert found.evaluations == sum(rows)
    assert found == cw.estimate(event, method, seed=5, **options)
    assert str(ot.RandomGenerator.GetState()) == state


@pytest.mark.parametrize("method", ["monte_carlo", "latin_hypercube", "quasi_monte_carlo"])
@pytest.mark.parametrize("samples", [1, 7, 12_345])
def test_exactly_the_samples_asked_for(method, samples):
    assert cw.estimate(LINEAR, method, samples=samples, seed=1).evaluations == samples


@pytest.mark.parametrize(
    "method", ["monte_carlo", "latin_hypercube", "importance_sampling", "subset", "nais"]
)
def test_sampling_stops_at_its_target_or_says_that_it_fell_short(method):
    found = cw.estimate(LINEAR, method, target_cov=0.1, seed=1)
    assert found.cov <= 0.1 and found.status == "ok" and found.evaluations < 100_000
    short = cw.estimate(LINEAR, method, target_cov=0.001, samples=10_000, seed=1)
    assert short.status == "doubtful" and "short of the target" in " ".join(short.warnings)


@pytest.mark.parametrize("method", ["monte_carlo", "auto", "subset", "importance_sampling"])
def test_unions_and_intersections_in_different_units(method):
    inputs = ot.RandomVector(N(3))

    def beyond(formula, threshold):
        function = ot.SymbolicFunction(["a", "b", "c"], [formula])
        return ot.ThresholdEvent(
            ot.CompositeRandomVector(function, inputs), ot.Greater(), threshold
        )

    both = ot.IntersectionEvent([beyond("1e9 * a", 1.5e9), beyond("b", 1.5)])
    either = ot.UnionEvent([both, beyond("1e-9 * c", 2.5e-9)])
    assert is_consistent(cw.estimate(both, method, seed=1), ndtr(-1.5) ** 2)
    exact = 1 - (1 - ndtr(-1.5) ** 2) * ndtr(2.5)
    assert is_consistent(cw.estimate(either, method, seed=1), exact)


@pytest.mark.parametrize("method", ["monte_carlo", "latin_hypercube", "auto"])
def test_discrete_inputs_tell_strict_from_inclusive(method):
    identity = ot.SymbolicFunction("x", "x")
    for operator, last in ((ot.Greater, 7), (ot.GreaterOrEqual, 6)):
        found = cw.estimate(event_of(identity, [ot.Poisson(2)], operator, 7), method, seed=1)
        assert is_consistent(found, stats.poisson.sf(last, 2))


def test_a_standard_space_that_is_not_normal():
    student = ot.Student(5.0, [0.0] * 2, [1.0] * 2, ot.CorrelationMatrix(2))
    assert cw.estimate(formula_event("4 - x1", student), "form").probability == pytest.approx(
        stats.t.sf(4, 5), 1e-4
    )


def test_correlated_inputs_have_importance_factors_whatever_their_order():
    joint = N([0, 0], [1, 1], ot.CorrelationMatrix([[1, 0.6], [0.6, 1]]))
    for method in ("fosm", "form"):
        found = cw.estimate(formula_event("5 - x1 - x2", joint), method)
        assert found.beta == pytest.approx(5 / 3.2**0.5, abs=1e-5)
    assert found.design_point == pytest.approx({"x1": 2.5, "x2": 2.5}, abs=1e-4)
    assert found.importance_factors == pytest.approx({"x1": 0.5, "x2": 0.5}, abs=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "montecarlo"}, "did you mean 'monte_carlo'"),
        ({"method": "monte_carlo", "sample": 10}, "did you mean 'samples'"),
        ({"method": "monte_carlo", "samples": 0}, "samples = 0: must be at least 1"),
        ({"method": "form", "samples": 10}, "form does not sample"),
        ({"degree": 3}, "applies only with the surrogate chaos"),
        ({"seed": -1}, "seed = -1"),
    ],
)
def test_bad_options(arguments, message):
    with pytest.raises(cw.InputError, match=message):
        cw.estimate(LINEAR, **arguments)


def test_methods_that_disagree_are_pointed_out():
    def result(method, probability, interval=None):
        return cw.Estimate(method=method, status="ok", probability=probability, interval=interval)

    sampled = result("sampled", 0.01, (0.0099, 0.0101))
    assert compared([sampled, result("form", 0.0105)])[1].warnings == ()
    ours, theirs = compared([sampled, result("form", 0.02)])
    assert (ours.status, theirs.status) == ("ok", "doubtful")
    assert "disagrees beyond the intervals with form" in ours.warnings[0]
    assert {e.status for e in compared([sampled, result("other", 0.02, (0.019, 0.021))])} == {
        "doubtful"
    }


@pytest.mark.parametrize("method", ["form", "auto", "monte_carlo"])
def test_design_for_a_reliability(method):
    def event(strength):
        return formula_event(f"{strength} - x1", [lognormal(10, 0.2)])

    exact = lognormal(10, 0.2).computeQuantile(0.999)[0]
    found = cw.design(event, 0.999, (1, 100), method)
    assert found.estimate.status == "ok"
    lower, upper = found.interval or (found.value, found.value)
    assert abs(found.value - exact) <= upper - lower + 1e-6 * exact < 0.05 * exact
    with pytest.raises(cw.AnalysisError, match=r"below 0\.999 at both 1 and 12"):
        cw.design(event, 0.999, (1, 12), method)


def test_a_design_from_few_failures_is_doubtful_and_its_interval_covers():
    def event(limit):
        return formula_event(f"{limit} - x1", [N(1e4, 0.01)])

    found = [
        cw.design(event, 0.999, (1e4, 1e4 + 0.08), "monte_carlo", samples=1000, seed=s)
        for s in range(10)
    ]
    assert sum(one.interval[0] <= 1e4 + 0.0309 <= one.interval[1] for one in found) >= 9
    assert {one.estimate.status for one in found} == {"doubtful"}
