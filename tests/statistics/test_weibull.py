import pytest
from scipy import stats

import ot_crackwave as cw


@pytest.mark.parametrize(
    ("skewness", "form"),
    [
        (-6, None),
        (-1.15, None),
        (-1.13, None),
        (0, None),
        (0.938, None),
        (9, None),
        (0.5, "largest"),
    ],
)
def test_weibull_has_the_three_moments(skewness, form):
    law = cw.weibull_from_moments(2e11, 3e9, skewness, form)
    scale, shape, location = law.getParameter()
    is_largest = form == "largest" or skewness < -1.14
    assert law.getName() == ("WeibullMax" if is_largest else "WeibullMin")
    mean, variance, found = (stats.weibull_max if is_largest else stats.weibull_min)(
        shape, location, scale
    ).stats("mvs")
    assert (mean / 2e11, variance / 9e18, found) == pytest.approx((1, 1, skewness), abs=1e-5)
