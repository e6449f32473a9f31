import pickle

import numpy as np
import openturns as ot
import pytest
from scipy import stats
from skewed import SKEWED, named
from specimens import formula_event

import ot_crackwave as cw


def test_skew_normal_likelihood_is_at_least_scipys(skewed):
    location, scale, shape = named(skewed)["SkewNormal", "likelihood"].distribution.getParameter()
    theirs = stats.skewnorm.fit(SKEWED)
    assert (shape, location, scale) == pytest.approx(theirs, rel=1e-3)
    assert (
        stats.skewnorm.nnlf((shape, location, scale), SKEWED)
        <= stats.skewnorm.nnlf(theirs, SKEWED) + 1e-8
    )


@pytest.mark.parametrize("shape", [-20, 0, 3])
def test_skew_normal_is_scipys_law_on_openturns_generator(shape):
    law, theirs = (
        pickle.loads(pickle.dumps(cw.skew_normal(1, 2, shape))),
        stats.skewnorm(shape, 1, 2),
    )
    moments = [
        law.getMean()[0],
        law.getStandardDeviation()[0] ** 2,
        law.getSkewness()[0],
        law.getKurtosis()[0] - 3,
    ]
    assert moments == pytest.approx(theirs.stats("mvsk"))
    for level in (1e-12, 1e-4, 0.3):
        assert theirs.cdf(law.computeQuantile(level)[0]) == pytest.approx(level, rel=1e-4, abs=0)
        assert theirs.sf(law.computeQuantile(level, True)[0]) == pytest.approx(
            level, rel=1e-4, abs=0
        )
    draws = []
    for _ in range(2):
        ot.RandomGenerator.SetSeed(4)
        draws.append(np.ravel(law.getSample(3000)))
    assert (draws[0] == draws[1]).all() and stats.kstest(draws[0], theirs.cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("formula", "tail"),
    [("x1 + 1", stats.skewnorm(3).cdf(-1)), ("5 - x1", stats.skewnorm(3).sf(5))],
)
def test_skew_normal_is_an_input_of_form(formula, tail):
    found = cw.estimate(formula_event(formula, [cw.skew_normal(0, 1, 3), ot.Normal()]), "form")
    assert found.probability == pytest.approx(tail, rel=1e-5)
