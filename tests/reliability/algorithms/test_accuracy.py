import pytest
from reliability.cases import LINEAR, N
from scipy import stats
from scipy.special import ndtr
from specimens import formula_event

import ot_crackwave as cw
from benchmarks.problems import PROBLEMS, total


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


@pytest.mark.slow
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
@pytest.mark.long
def test_intervals_cover(method, samples):
    intervals = [cw.estimate(LINEAR, method, samples=samples, seed=s).interval for s in range(80)]
    assert sum(lower <= ndtr(-2.5) <= upper for lower, upper in intervals) >= 70
