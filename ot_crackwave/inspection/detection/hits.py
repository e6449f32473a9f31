"""Probability of detection from hits and misses, as in MIL-HDBK-1823A."""

from typing import Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.inspection.detection.trials import SizeAxis, most_likely, repeats, stacked
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.results.detection import Detection

_CHI_SQUARE = 3.841458820694124  # the 95 % quantile, with one degree of freedom


def detection_from_hits(
    sizes: ArrayLike,
    hits: ArrayLike,
    *,
    log_size: bool = False,
    link: Literal["logit", "probit"] = "logit",
    size_unit: str | None = None,
    cracks: ArrayLike | None = None,
) -> Detection:
    """A probability of detection curve from hits and misses, by maximum likelihood.

    Args:
        sizes: The sizes of the cracks tested, in any unit.
        hits: 1 for each crack that was found, and 0 for each that was missed. Repeated readings
            have a
            column each, and a crack then counts once, however often it was read.
        log_size: Whether the curve is in the logarithm of the size.
        link: The link function, "logit" or "probit".
        size_unit: The unit of `sizes`: "m", "cm", "mm", "um", "in" or "mil". A plan of
            inspections needs it.
        cracks: Which crack each reading is of, if repeated readings are stacked in one column.

    Returns:
        A `Detection` in the unit of `sizes`. Its a90/95 is by the likelihood ratio.

    Example:
        >>> sizes = [1, 2, 3, 4, 5, 6, 7, 8]
        >>> round(cw.detection_from_hits(sizes, [0, 0, 0, 1, 0, 1, 1, 1]).a50, 3)
        4.5
    """
    sizes, found, weights = stacked("hits", sizes, hits, cracks)
    axis = SizeAxis(sizes, log_size, size_unit)
    x = axis.x
    if link not in ("logit", "probit"):
        raise bad_value("link", link, "must be 'logit' or 'probit'")
    _check_a_curve_fits(axis, found)
    special = scipy.special
    log_cdf, quantile = (
        (special.log_expit, special.logit) if link == "logit" else (special.log_ndtr, special.ndtri)
    )

    def cost(intercept: float, slope: float) -> float:
        return -float((weights * log_cdf((2 * found - 1) * (intercept + slope * x))).sum())

    best = most_likely(lambda pair: cost(*pair), [0.0, 1.0])
    intercept, slope = best.x

    def excess(x90: float) -> float:
        """Twice the loss of likelihood if a90 is held there, less what 95 % allows."""
        held = scipy.optimize.minimize_scalar(
            lambda s: cost(quantile(0.9) - np.exp(s) * x90, np.exp(s)), bounds=(-15, 10)
        )
        return float(2 * (held.fun - best.fun) - _CHI_SQUARE)

    x90 = (quantile(0.9) - intercept) / slope
    beyond = next((x90 + step for step in 4.0 ** np.arange(-1, 6) if excess(x90 + step) > 0), None)
    bound = None if beyond is None else scipy.optimize.brentq(excess, x90, beyond)
    details = {
        "link": link,
        "intercept": intercept - slope * axis.mean / axis.std,
        "slope": slope / axis.std,
        "hits": found,
        **repeats(weights),
    }
    return axis.curve(lambda p: (quantile(p) - intercept) / slope, bound, details)


def _check_a_curve_fits(axis: SizeAxis, found: Reals) -> None:
    if not np.isin(found, (0, 1)).all():
        raise bad_value(
            "hits", float(found[~np.isin(found, (0, 1))][0]), "must be 1 (hit) or 0 (miss)"
        )
    if found.all() or not found.any():
        raise refuse(
            "hits", "are all alike, so no curve fits; test sizes that give both hits and misses"
        )
    hit, missed = axis.sizes[found == 1], axis.sizes[found == 0]
    if missed.max() <= hit.min():
        raise refuse(
            "hits",
            f"are perfectly separated: every miss is at or below {missed.max():g} and every hit "
            f"at or above {hit.min():g}, "
            "so the curve's slope cannot be estimated; test more cracks near that size",
        )
    if axis.x[found == 1].mean() <= axis.x[found == 0].mean():
        raise refuse("hits", "do not become likelier with size; check that 1 means a hit")
