"""Kernel smoothing of a sample, with a bandwidth that suits any unit."""

import numpy as np
import openturns as ot

from ot_crackwave.errors import bad_value
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.statistics.laws import moments
from ot_crackwave.statistics.runtime import quantiles_at_scale

_NORMAL_IQR = 1.349  # the distance between the quartiles of a standard normal law
_WIDEST_BINNED = 300  # bandwidths, over which OpenTURNS spreads 1,024 bins


def kernel_smoothed(data: Reals, lower: float | None, upper: float | None) -> ot.Distribution:
    if lower is not None and not -np.inf < lower <= data[0]:
        raise bad_value("lower", lower, f"must be at most the least value, {data[0]:g}")
    if upper is not None and not data[-1] <= upper < np.inf:
        raise bad_value("upper", upper, f"must be at least the greatest value, {data[-1]:g}")
    mean, std, _ = moments(data)
    standard = ((data - mean) / std)[:, None]
    smoothing = ot.KernelSmoothing()
    # Silverman's rule, on the smaller of the two usual measures of spread.
    spread = min(1.0, float(np.subtract(*np.percentile(standard, [75, 25]))) / _NORMAL_IQR) or 1.0
    bandwidth = 0.9 * spread * len(data) ** -0.2 * std
    # Binning is for speed, and only where its bins are much narrower than the kernel.
    smoothing.setBinning(bool(np.ptp(data) < _WIDEST_BINNED * bandwidth))
    if lower is not None:
        smoothing.setLowerBound(lower)
    if upper is not None:
        smoothing.setUpperBound(upper)
    options = {
        (True, False): smoothing.LOWER,
        (False, True): smoothing.UPPER,
        (True, True): smoothing.BOTH,
    }
    smoothing.setBoundingOption(options.get((lower is not None, upper is not None), smoothing.NONE))
    with quantiles_at_scale(std):
        return ot.Distribution(smoothing.build(data[:, None], [bandwidth]))
