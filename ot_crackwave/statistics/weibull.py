"""The three-parameter Weibull distribution of a given mean, standard deviation and skewness."""

import math
from typing import Literal

import openturns as ot
import scipy

from ot_crackwave.errors import bad_value

# The smallest-value form's skewness falls to -1.1395 as its shape grows without bound.
_SHAPES, _LEAST_SKEWNESS = (0.05, 2000.0), -1.136


def _moments(shape: float) -> tuple[float, float, float]:
    """The mean, standard deviation and skewness at unit scale."""
    first = scipy.special.gammaln(1 + 1 / shape)
    second, third = (math.expm1(scipy.special.gammaln(1 + n / shape) - n * first) for n in (2, 3))
    return math.exp(first), math.exp(first) * math.sqrt(second), (third - 3 * second) / second**1.5


def weibull_from_moments(
    mean: float, std: float, skewness: float, form: Literal["smallest", "largest"] | None = None
) -> ot.Distribution:
    """The three-parameter Weibull distribution that has these moments.

    Args:
        mean: The mean, in the quantity's unit.
        std: The standard deviation, in the same unit.
        skewness: The skewness, without unit.
        form: The distribution of the "smallest" or of the "largest" value. By default the first,
            unless the skewness is below about -1.14, which that form cannot reach.

    Returns:
        An `ot.WeibullMin` or an `ot.WeibullMax`.

    Example:
        >>> round(cw.weibull_from_moments(10.0, 2.0, 0.5).getSkewness()[0], 6)
        0.5
    """
    if not (math.isfinite(mean) and 0 < std < math.inf):
        raise bad_value("mean, std", (mean, std), "must be finite, with std above 0")
    if form not in (None, "smallest", "largest"):
        raise bad_value("form", form, "must be 'smallest' or 'largest'")
    form = form or ("smallest" if skewness > _LEAST_SKEWNESS else "largest")
    sign = 1 if form == "smallest" else -1
    if not _LEAST_SKEWNESS < sign * skewness < 1e6:
        reach = "above -1.136" if sign > 0 else "below 1.136"
        raise bad_value("skewness", skewness, f"the {form}-value form needs it finite and {reach}")
    shape = scipy.optimize.brentq(lambda c: _moments(c)[2] - sign * skewness, *_SHAPES, xtol=1e-13)
    unit_mean, unit_std, _ = _moments(shape)
    scale = std / unit_std
    kind = ot.WeibullMin if sign > 0 else ot.WeibullMax
    return ot.Distribution(kind(scale, shape, mean - sign * scale * unit_mean))
