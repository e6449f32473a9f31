"""Kernel smoothing of a sample, with a bandwidth that suits any unit."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import openturns as ot

from ot_crackwave.errors import bad_value, unknown
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.statistics.laws import moments
from ot_crackwave.statistics.runtime import quantiles_at_scale, quiet

_NORMAL_IQR = 1.349  # the distance between the quartiles of a standard normal distribution
_WIDEST_BINNED = 300  # bandwidths, over which OpenTURNS spreads 1,024 bins


#: OpenTURNS's distributions that are symmetric about 0 as they come.
KERNELS = ("Normal", "Epanechnikov", "Triangular", "Uniform", "Logistic", "Laplace")
BANDWIDTHS = ("Silverman", "Plugin", "Mixed")
_MOST_FOR_PLUGIN = 5000  # values, since its work goes as their square


@dataclass(frozen=True)
class Smoothing:
    """A kernel smoothing's settings.

    The defaults are those of Bocchini et al.: a normal kernel, and Silverman's rule of thumb.
    """

    lower: float | None = None
    upper: float | None = None
    kernel: str | None = None
    bandwidth: str | None = None

    def __post_init__(self) -> None:
        for key, choices in (("kernel", KERNELS), ("bandwidth", BANDWIDTHS)):
            if (name := getattr(self, key)) is not None:
                object.__setattr__(self, key, _chosen(key, name, choices))

    @property
    def is_asked_for(self) -> bool:
        return self != Smoothing()


def _chosen(key: str, name: object, choices: tuple[str, ...]) -> str:
    found = [x for x in choices if x.lower() == str(name).lower().removeprefix("ot.")]
    if not found:
        raise unknown(key, str(name), choices, key)
    return found[0]


def _bandwidth(smoothing: ot.KernelSmoothing, standard: Reals, rule: str | None) -> float:
    """For values whose standard deviation is 1."""
    if rule is None:
        # On the smaller of the two usual measures of spread.
        spread = min(1.0, float(np.subtract(*np.percentile(standard, [75, 25]))) / _NORMAL_IQR)
        factor = 0.9 / smoothing.getKernel().getStandardDeviation()[0]
        return float(factor * (spread or 1.0) * len(standard) ** -0.2)
    if rule == "Plugin" and len(standard) > _MOST_FOR_PLUGIN:
        raise bad_value(
            "bandwidth", rule, f"is too slow for over {_MOST_FOR_PLUGIN:,} values; use Mixed"
        )
    # The mixed rule takes the first values for a sample of all, and these are sorted.
    shuffled = np.random.default_rng(0).permutation(standard)
    with suppress(RuntimeError, TypeError), quiet():
        if (found := getattr(smoothing, f"compute{rule}Bandwidth")(shuffled)[0]) > 0:
            return float(found)
    raise bad_value("bandwidth", rule, "gives no bandwidth for these values; leave it out")


def kernel_smoothed(data: Reals, asked: Smoothing) -> ot.Distribution:
    lower, upper = asked.lower, asked.upper
    if lower is not None and not -np.inf < lower <= data[0]:
        raise bad_value("lower", lower, f"must be at most the least value, {data[0]:g}")
    if upper is not None and not data[-1] <= upper < np.inf:
        raise bad_value("upper", upper, f"must be at least the greatest value, {data[-1]:g}")
    mean, std, _ = moments(data)
    standard = ((data - mean) / std)[:, None]
    kernel = getattr(ot, asked.kernel or KERNELS[0])()
    smoothing = ot.KernelSmoothing(kernel)
    bandwidth = _bandwidth(smoothing, standard, asked.bandwidth) * std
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
