"""The map from the standard space, for laws at any scale, heavy tails, and every copula."""

import numpy as np
import openturns as ot
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtr
from specimens import PLATE, event_of, formula_event, is_consistent

import ot_crackwave as cw
from ot_crackwave.statistics.standard.marginals import Quantiles
from ot_crackwave.statistics.standard.space import StandardSpace

SAMPLE = np.random.default_rng(0).lognormal(0, 0.3, 68)
HALF = ot.CorrelationMatrix([[1, 0.5], [0.5, 1]])


def two_batches(u):
    return ot.Mixture([ot.LogNormal(np.log(u), 0.3), ot.LogNormal(np.log(2 * u), 0.4)], [0.8, 0.2])


LAWS = {
    "mixture": two_batches,
    "gap": lambda u: ot.Mixture([ot.Normal(u, u / 50), ot.Uniform(5 * u, 6 * u)], [0.4, 0.6]),
    "smoothed": lambda u: ot.KernelSmoothing().build(u * SAMPLE[:, None], [0.1 * u]),
    "inverse normal": lambda u: ot.InverseNormal(u, 10 * u),
    "rice": lambda u: ot.Rice(u, 2 * u),
    "maximum": lambda u: ot.MaximumDistribution([ot.Normal(u, u / 5), ot.Gumbel(u / 7, u)]),
    "exp": lambda u: ot.Gumbel(0.2, np.log(u)).exp(),
    "truncated": lambda u: ot.TruncatedDistribution(ot.InverseNormal(u, 10 * u), 2 * u, 1),
    "student": lambda u: ot.Student(3, u, u),
    "frechet": lambda u: ot.Frechet(u, 6),
    "pareto": lambda u: ot.Pareto(u, 1.2, 0),
    "gumbel": lambda u: ot.Gumbel(u / 5, u),
}


def above(law, threshold):
    return event_of(ot.SymbolicFunction(["x"], ["x"]), [law], ot.Greater, threshold)


@pytest.mark.parametrize("unit", [1e-20, 1e-13, 1.0, 1e20])
@pytest.mark.parametrize("name", LAWS)
def test_quantiles_at_any_scale_lead_back_through_the_cdf_at_unit_scale(name, unit):
    scores, at_one = np.array([-4.5, -1.3, 0.3, 2.2, 4.1]), LAWS[name](1.0)
    values = Quantiles(LAWS[name](unit))(scores) / unit
    assert np.ravel(at_one.computeCDF(values[:, None])) == pytest.approx(ndtr(scores), rel=1e-4)
    assert 1 - at_one.computeCDF(values[-1]) == pytest.approx(ndtr(-4.1), rel=1e-4)


@pytest.mark.parametrize("method", ["auto", "form", "importance_sampling"])
@pytest.mark.parametrize(
    ("law", "threshold", "exact"),
    [
        (two_batches(1e-13), 9e-13, 0.8 * ndtr(-np.log(9) / 0.3) + 0.2 * ndtr(-np.log(4.5) / 0.4)),
        (ot.Frechet(1, 6), 10**1.5, 1e-9),
        (ot.Pareto(1, 3, 0), 1000, 1e-9),
    ],
    ids=["mixture", "frechet", "pareto"],
)
def test_tiny_laws_and_heavy_tails(law, threshold, exact, method):
    found = cw.estimate(above(law, threshold), method, seed=1)
    assert found.status == "ok"
    assert found.probability == pytest.approx(exact, rel=1e-3 if method == "form" else 0.1)


def test_a_studys_inverse_normal_law():
    study = {
        "model": {"kind": "formula", "outputs": {"y": "c"}},
        "inputs": {"c": {"distribution": "InverseNormal", "parameters": [1e-12, 1e-11]}},
        "failure": {"output": "y", "above": 3e-12},
        "statistics": {"quantiles": [0.9]},
    }
    results, same = cw.run_study(study), stats.invgauss(0.1, scale=1e-11)
    assert same.sf(3e-12) == pytest.approx(6.21e-5, rel=1e-3)
    assert results["results"][0]["probability"] == pytest.approx(6.21e-5, rel=0.1)
    (quantile,) = results["statistics"][0]["outputs"]["y"]["quantiles"]
    assert quantile["value"] / same.ppf(0.9) == pytest.approx(1, rel=0.02)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the nearest distribution")
def test_a_smoothed_paris_coefficient():
    before = ot.ResourceMap.GetAsScalar("Distribution-DefaultQuantileEpsilon")
    law = cw.fit(5e-12 * SAMPLE).smoothed
    assert ot.ResourceMap.GetAsScalar("Distribution-DefaultQuantileEpsilon") == before
    assert law.computeCDF(law.computeQuantile(0.99)) == pytest.approx(0.99, rel=1e-6)
    life = PLATE.with_changes({"paris.coefficient": 1e-11}).evaluate()["cycles"]
    lives = cw.function(PLATE, ["paris.coefficient"], ["cycles"])
    found = cw.estimate(event_of(lives, [law], ot.Less, life), seed=1)
    assert found.status == "ok" and is_consistent(found, law.computeComplementaryCDF(1e-11))


def test_draws_through_a_copula_do_not_rest_on_bad_quantiles():
    joint = ot.JointDistribution([two_batches(1e-13), ot.Normal()], ot.ClaytonCopula(2))
    ot.RandomGenerator.SetSeed(1)
    drawn = StandardSpace(joint).draw(5000)
    assert (
        stats.kstest(drawn[:, 0] / 1e-13, np.vectorize(two_batches(1.0).computeCDF)).pvalue > 0.01
    )
    assert stats.kendalltau(*drawn.T).statistic == pytest.approx(0.5, abs=0.03)


def test_a_cdf_that_openturns_has_lost_is_refused():
    law = ot.Mixture([LAWS["exp"](1e-20), ot.Normal(1e-20, 1e-21)])
    with pytest.raises(cw.AnalysisError, match="does not rise smoothly"):
        cw.estimate(above(law, 3e-20))


@pytest.mark.parametrize("level", [3.0, -3.0])
@pytest.mark.parametrize(
    "copula",
    [
        ot.GumbelCopula(2),
        ot.ClaytonCopula(3),
        ot.FrankCopula(8),
        ot.AliMikhailHaqCopula(0.7),
        ot.FarlieGumbelMorgensternCopula(0.7),
        ot.PlackettCopula(6),
        ot.JoeCopula(0.5, 0.5, 0.5),
        ot.GalambosCopula(1.5),
        ot.NormalCopula(HALF),
        ot.BlockIndependentCopula([ot.GumbelCopula(2)]),
        ot.OrdinalSumCopula([ot.GumbelCopula(2), ot.FrankCopula(3)], [0.3]),
    ],
    ids=lambda copula: copula.getClassName(),
)
def test_the_map_of_a_copula_gives_its_own_corners(copula, level):
    space = StandardSpace(ot.JointDistribution([ot.Normal()] * 2, copula))
    # The first input is its own score, so each slice's share beyond the level is a root in one.
    nodes, weights = np.polynomial.legendre.leggauss(48)
    first = np.sign(level) * (3 + 1.5 * (nodes + 1))
    low, high = np.full(48, -7.0), np.full(48, 7.0)
    for _ in range(22):
        middle = (low + high) / 2
        is_past = space.to_physical(np.c_[first, middle])[:, 1] > level
        low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
    found = 1.5 * weights @ (stats.norm.pdf(first) * ndtr(-np.sign(level) * high))
    tail = ndtr(level)
    exact = copula.computeCDF([tail, tail]) + (1 - 2 * tail) * (level > 0)
    assert found == pytest.approx(exact, rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("copula", [ot.MarshallOlkinCopula(0.5, 0.3), ot.MinCopula(2)])
def test_a_copula_with_mass_on_a_curve(copula):
    joint = ot.JointDistribution([ot.Normal()] * 2, copula)
    exact = copula.computeCDF([ndtr(3)] * 2) + 1 - 2 * ndtr(3)
    found = cw.estimate(formula_event("3 - min(x1, x2)", joint), seed=1)
    assert found.status == "ok" and is_consistent(found, exact)


@pytest.mark.slow
def test_both_above_three_under_gumbels_copula():
    joint = ot.JointDistribution([ot.Normal()] * 2, ot.GumbelCopula(2))
    found = cw.estimate(formula_event("3 - min(x1, x2)", joint), seed=1)
    assert found.status == "ok" and is_consistent(found, 7.91e-4, 1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "joint",
    [
        ot.JointDistribution([ot.Student(5)] * 2, ot.StudentCopula(5, HALF)),
        ot.Student(5, [0, 0], [1, 1], HALF),
    ],
    ids=["copula", "whole"],
)
@pytest.mark.long
def test_a_sum_under_students_copula(joint):
    exact = stats.t.sf(20 / 3**0.5, 5)
    found = cw.estimate(formula_event("20 - x1 - x2", joint), seed=1)
    assert exact == pytest.approx(4.27e-5, rel=1e-3)
    assert found.status == "ok" and is_consistent(found, exact)


def test_without_a_map_auto_counts_and_the_others_say_why():
    joint = ot.JointDistribution([ot.Normal()] * 3, ot.MinCopula(3))
    event = formula_event("7.5 - x1 - x2 - x3", joint)
    found = cw.estimate(event, seed=1)
    assert "no sound map" in found.details and is_consistent(found, ndtr(-2.5))
    with pytest.raises(cw.AnalysisError, match="use auto or monte_carlo"):
        cw.estimate(event, "form")


@pytest.mark.long
@pytest.mark.slow
def test_a_probability_below_what_a_copula_resolves_is_doubted():
    joint = ot.JointDistribution([ot.Normal()] * 2, ot.FrankCopula(-30))
    found = cw.estimate(formula_event("4 - min(x1, x2)", joint), "importance_sampling", seed=1)
    assert found.status != "ok"


@pytest.mark.slow
@settings(max_examples=30)
@given(
    names=st.lists(st.sampled_from(sorted(set(LAWS) - {"gap"})), min_size=2, max_size=2),
    powers=st.lists(st.integers(-20, 20), min_size=2, max_size=2),
    copula=st.sampled_from(
        [ot.IndependentCopula(2), ot.NormalCopula(HALF), ot.StudentCopula(4, HALF)]
    ),
    method=st.sampled_from(["form", "importance_sampling", "latin_hypercube"]),
)
@pytest.mark.long
def test_the_unit_of_an_input_changes_no_probability(names, powers, copula, method):
    limit = sum(LAWS[name](1.0).computeQuantile(0.98)[0] for name in names)

    def probability(first, second):
        joint = ot.JointDistribution([LAWS[names[0]](first), LAWS[names[1]](second)], copula)
        event = formula_event(f"{limit} - x1 / {first} - x2 / {second}", joint)
        options = {} if method == "form" else {"samples": 4000}
        return cw.estimate(event, method, seed=1, **options).probability

    assert probability(*(10.0**power for power in powers)) == pytest.approx(
        probability(1.0, 1.0), rel=5e-3
    )
