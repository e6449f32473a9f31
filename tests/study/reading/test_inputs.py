import numpy as np
import openturns as ot
import pytest

import ot_crackwave as cw
from ot_crackwave.study.reading.dependence import Correlation, joint
from ot_crackwave.study.reading.inputs import Input

BY_MOMENTS = (
    "Normal LogNormal Gamma Gumbel WeibullMin Exponential Uniform Triangular Logistic Laplace"
)


def law(distribution, nominal=None, **keys):
    return Input(distribution=distribution, **keys).law(nominal)


@pytest.mark.parametrize("name", BY_MOMENTS.split())
@pytest.mark.parametrize("mean", [1e-29, 3.0, 2e11])
def test_a_law_has_the_mean_and_spread_given(name, mean):
    for found in (law(name, mean=mean, cov=0.2), law(name.lower(), mean, std=0.2 * mean)):
        assert found.getMean()[0] / mean == pytest.approx(1)
        assert found.getStandardDeviation()[0] / mean == pytest.approx(0.2)


def test_gumbel_by_moments_and_a_negative_mean():
    assert list(law("Gumbel", mean=11.15443, std=2.56510).getParameter()) == pytest.approx(
        [2, 10], 1e-5
    )
    assert law("Gumbel", mean=-1, cov=0.1).getStandardDeviation()[0] == pytest.approx(0.1)


def test_ends_truncation_and_parameters():
    assert law("Uniform", 9.0, lower=1, upper=2).getMean()[0] == 1.5
    assert law("Normal", mean=0, std=1, lower=0).getMean()[0] == pytest.approx((2 / np.pi) ** 0.5)
    assert law("Normal", parameters=[0, 1], upper=0).getMean()[0] == pytest.approx(
        -((2 / np.pi) ** 0.5)
    )
    assert law("Beta", parameters=[2, 6, 0, 4]).getMean()[0] == pytest.approx(1)
    assert law("Binomial", parameters=[10, 0.3]).getMean()[0] == pytest.approx(3)
    assert law("LogNormal", parameters=[0, 1]).getMean()[0] == pytest.approx(np.exp(0.5))
    assert law("GumbelMuSigma", parameters=[5, 1]).getMean()[0] == pytest.approx(5)


def test_maximum_entropy_gamma_has_more_entropy_than_its_rivals():
    gamma = cw.maximum_entropy_gamma(2e-3, 0.1)
    assert list(gamma.getParameter()) == pytest.approx([100, 1 / 2e-5, 0])
    assert gamma.computeEntropy() > law("LogNormal", mean=2e-3, cov=0.1).computeEntropy()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"distribution": "Normall", "mean": 1, "std": 1}, "did you mean 'Normal'"),
        ({"distribution": "Study", "parameters": []}, "unknown distribution"),
        ({"distribution": "Normal", "mean": 1}, "needs a spread"),
        ({"distribution": "Normal", "std": 1}, "mean: is missing"),
        ({"distribution": "Normal", "mean": 0, "cov": 0.1}, "give std instead"),
        ({"distribution": "Normal", "mean": 1, "cov": 0.1, "std": 1}, "exclude each other"),
        ({"distribution": "LogNormal", "mean": -1, "cov": 0.1}, "mean = -1: must be above 0"),
        ({"distribution": "Uniform", "lower": 0}, "both lower and upper"),
        ({"distribution": "Uniform", "lower": 0, "upper": 1, "mean": 0}, "both lower and upper"),
        ({"distribution": "Normal", "mean": 0, "std": 1, "lower": 50}, "next to none"),
        ({"distribution": "Beta", "parameters": [1, 2]}, r"Beta takes \[alpha, beta, a, b\]"),
        ({"distribution": "Normal", "parameters": [1, -2]}, "Normal takes"),
        ({"distribution": "Beta", "mean": 1, "cov": 0.1}, "takes `parameters`"),
    ],
)
def test_bad_laws(keys, message):
    with pytest.raises(cw.InputError, match=message):
        law(**keys)


def test_pearson_correlation_of_lognormals_follows_its_closed_form():
    laws = {"a": ot.LogNormal(0, 0.8), "b": ot.LogNormal(25, 0.5)}
    copula = joint(laws, Correlation(pairs=[("b", "a", 0.6)])).getCopula()
    expected = np.log(1 + 0.6 * np.sqrt(np.expm1(0.64) * np.expm1(0.25))) / 0.4
    assert copula.getParameter()[0] == pytest.approx(expected, abs=1e-8)
    ranked = joint(laws, Correlation(pairs=[("a", "b", 0.6)], measure="spearman"))
    assert ranked.getSpearmanCorrelation()[0, 1] == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([("a", "z", 0.5)], "unknown input 'z'"),
        ([("a", "b", 0.5), ("b", "a", 0.1)], "each pair once"),
        ([("a", "b", -0.9)], "allow a Pearson correlation between"),
        ([("a", "b", 0.9), ("b", "c", 0.9), ("a", "c", -0.3)], "contradict each other"),
    ],
)
def test_bad_correlations(pairs, message):
    with pytest.raises(cw.InputError, match=message):
        joint(dict.fromkeys("abc", ot.LogNormal()), Correlation(pairs=pairs))
