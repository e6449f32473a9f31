import numpy as np
import openturns as ot
import pytest
from scipy import integrate, stats
from specimens import formula_event

import ot_crackwave as cw


def moments_of(alpha, beta):
    return [1, beta, 1, alpha**-2]


@pytest.mark.slow
@pytest.mark.parametrize(
    "moments",
    [
        [67.5003627, 1866.83513, 58572.7369, 1.37938467e8],
        moments_of(0.1, 0.9),
        moments_of(0.6, 0.62),
        moments_of(0.3, 0.31),
    ],
)
def test_dirliks_law_is_its_printed_density(moments):
    l0, l1, l2, l4 = moments
    alpha, xm = l2 / np.sqrt(l0 * l4), l1 / l0 * np.sqrt(l2 / l4)
    d1 = 2 * (xm - alpha**2) / (1 + alpha**2)
    r = (alpha - xm - d1**2) / (1 - alpha - d1 + d1**2)
    d2 = (1 - alpha - d1 + d1**2) / (1 - r)
    d3 = 1 - d1 - d2
    q = 1.25 * (alpha - d3 - d2 * r) / d1

    def density(s):
        z = s / (2 * l0**0.5)
        return (
            d1 / q * np.exp(-z / q)
            + d2 * z / r**2 * np.exp(-(z**2) / (2 * r**2))
            + d3 * z * np.exp(-(z**2) / 2)
        ) / (2 * l0**0.5)

    law, top = cw.dirlik(moments), 60 * l0**0.5
    for level in (0.01, 0.5, 0.999):
        x = law.computeQuantile(level)[0]
        assert (law.computePDF(x), law.computeCDF(x)) == pytest.approx((density(x), level))
        assert integrate.quad(density, 0, x)[0] == pytest.approx(level)
    assert law.getMoment(3)[0] == pytest.approx(
        integrate.quad(lambda s: s**3 * density(s), 0, top, limit=200)[0]
    )
    ot.RandomGenerator.SetSeed(1)
    assert stats.kstest(np.ravel(law.getSample(1500)), np.vectorize(law.computeCDF)).pvalue > 0.01
    assert cw.estimate(formula_event(f"{x} - x1", [law]), "form").probability == pytest.approx(
        1e-3, rel=1e-5
    )


def test_dirliks_narrow_band_limit():
    assert cw.dirlik([100, 1e3, 1e4, 1e6]).getMoment(3)[0] == pytest.approx(30_079.5, abs=0.1)
    with pytest.raises(cw.InputError, match="no spectrum has these"):
        cw.dirlik([1, 5, 1, 1])
