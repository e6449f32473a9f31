"""OpenTURNS distributions from a mean and a spread, or from a name and parameters."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np
import openturns as ot
from numpy.typing import ArrayLike, NDArray

from ot_crackwave.errors import bad_value, refuse, unknown
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.results.fits import Masses
from ot_crackwave.spelling import meant_by
from ot_crackwave.statistics.skew_normal import skew_normal


def maximum_entropy_gamma(mean: float, cov: float) -> ot.Distribution:
    """The maximum-entropy distribution of a positive quantity with a known mean and a finite E[ln].

    Args:
        mean: The mean, in the quantity's unit.
        cov: The coefficient of variation: the standard deviation over the mean.

    Returns:
        The Gamma distribution of shape 1 / cov^2 and scale mean cov^2.

    Example:
        >>> round(cw.maximum_entropy_gamma(200.0, 0.05).getStandardDeviation()[0], 6)
        10.0
    """
    for name, value in (("mean", mean), ("cov", cov)):
        if not 0 < value < math.inf:
            raise bad_value(name, value, "must be finite and above 0")
    return ot.Distribution(ot.Gamma(1 / cov**2, 1 / (mean * cov**2)))


def _around(
    build: Callable[[float, float], ot.Distribution], reach: float
) -> Callable[..., object]:
    return lambda mean, std: build(mean - reach * std, mean + reach * std)


BY_MOMENTS: dict[str, Callable[[float, float], ot.Distribution]] = {
    "Normal": ot.Normal,
    "LogNormal": lambda mean, std: ot.LogNormalMuSigma(mean, std).getDistribution(),
    "Gamma": lambda mean, std: maximum_entropy_gamma(mean, std / mean),
    "Gumbel": lambda mean, std: ot.GumbelMuSigma(mean, std).getDistribution(),
    "WeibullMin": lambda mean, std: ot.WeibullMinMuSigma(mean, std).getDistribution(),
    "Exponential": lambda mean, std: ot.Exponential(1 / std, mean - std),
    "Uniform": _around(ot.Uniform, math.sqrt(3)),
    "Triangular": _around(lambda low, high: ot.Triangular(low, (low + high) / 2, high), 6**0.5),
    "Logistic": lambda mean, std: ot.Logistic(mean, std * math.sqrt(3) / math.pi),
    "Laplace": lambda mean, std: ot.Laplace(mean, math.sqrt(2) / std),
}
FEWEST_VALUES = 5
POSITIVE = ("LogNormal", "Gamma", "WeibullMin")


def canonical_name(name: str) -> str:
    """The OpenTURNS class that `name` means, in any letter case."""
    bases = (ot.DistributionImplementation, ot.DistributionParametersImplementation)
    known = {
        key.lower(): key
        for key, kind in vars(ot).items()
        if isinstance(kind, type) and issubclass(kind, bases) and "Implementation" not in key
    } | {"weibull": "WeibullMin", "skewnormal": "SkewNormal"}
    if name.lower() not in known:
        near = meant_by(name, list(known.values()))
        raise unknown("distribution", name, [*BY_MOMENTS, *filter(None, [near])], "distribution")
    return known[name.lower()]


def from_moments(name: str, mean: float, std: float) -> ot.Distribution:
    if name not in BY_MOMENTS:
        raise refuse(
            "distribution",
            f"{name} takes `parameters`; a mean and spread serve {', '.join(BY_MOMENTS)}",
        )
    if name in POSITIVE and mean <= 0:
        raise bad_value("mean", mean, f"must be above 0 for a {name} distribution")
    try:
        law = ot.Distribution(BY_MOMENTS[name](mean, std))
        if abs(law.getStandardDeviation()[0] / std - 1) < 1e-4:
            return law
    except (TypeError, RuntimeError, ArithmeticError):
        pass
    raise refuse(
        "", f"no {name} distribution with mean {mean:g} and std {std:g} can be represented"
    )


def from_parameters(name: str, parameters: Sequence[float]) -> ot.Distribution:
    """A distribution by OpenTURNS's own parameters.

    Trailing ones that have defaults may be left out.
    """
    if name == "SkewNormal":
        if len(parameters) != 3:
            raise bad_value(
                "parameters", list(parameters), f"{name} takes [location, scale, shape]"
            )
        return skew_normal(*parameters)
    kind = getattr(ot, name)
    expected = "its parameters"
    try:
        law = kind()
        is_law = isinstance(law, ot.DistributionImplementation)
        names = law.getParameterDescription() if is_law else law.getDescription()
        expected = f"[{', '.join(names)}]"
        if is_law and len(parameters) == len(names):
            law.setParameter(parameters)
        elif len(parameters) <= len(names):
            law = kind(*map(float, parameters))
        else:
            raise TypeError
        law = ot.Distribution(law if is_law else law.getDistribution())
    except (TypeError, RuntimeError) as error:
        reason = re.search(r"Exception : (?:Error: )?(.{1,150})", str(error))
        remedy = f"{name} takes {expected}" + (f"; {reason[1]}" if reason else "")
        raise bad_value("parameters", list(parameters), remedy) from None
    if law.getDimension() != 1:
        raise bad_value("distribution", name, "must be a distribution of one variable")
    return law


def truncated(law: ot.Distribution, lower: float | None, upper: float | None) -> ot.Distribution:
    if lower is None and upper is None:
        return law
    kept = (1.0 if upper is None else law.computeCDF(upper)) - (
        0.0 if lower is None else law.computeCDF(lower)
    )
    if kept < 1e-9:
        raise refuse(
            "",
            "lower and upper leave next to none of the distribution; check their values and units",
        )
    if upper is None:
        return ot.Distribution(ot.TruncatedDistribution(law, lower, ot.TruncatedDistribution.LOWER))
    if lower is None:
        return ot.Distribution(ot.TruncatedDistribution(law, upper, ot.TruncatedDistribution.UPPER))
    return ot.Distribution(ot.TruncatedDistribution(law, ot.Interval(lower, upper)))


def histogram(edges: Sequence[float], masses: Sequence[float]) -> ot.Distribution:
    """Uniform between each edge and the next, in proportion to `masses`."""
    widths = np.diff(edges)
    if len(widths) != len(masses) or not (widths > 0).all() or not sum(masses) > 0:
        raise refuse("edges", "must ascend, with a mass for each stretch between them")
    return ot.Distribution(ot.Histogram(edges[0], widths, np.divide(masses, widths * sum(masses))))


def histogram_of(values: NDArray[np.float64], lower: float, upper: float) -> Masses:
    """A histogram of equal masses, with exponential tails that reach beyond the sample."""
    levels = np.linspace(0.02, 0.98, 97)
    edges = np.quantile(values, levels)
    folds = np.arange(1.0, 13)
    # The length over which each tail falls by e, from where its probability falls fourfold.
    below = np.ptp(np.quantile(values, (0.02, 0.08))) / np.log(4)
    above = np.ptp(np.quantile(values, (0.92, 0.98))) / np.log(4)
    tail, least = 0.02 * np.exp(-folds), 1e-9 * (upper - lower)
    edges = np.r_[
        edges[0] - max(below, least) * folds[::-1], edges, edges[-1] + max(above, least) * folds
    ]
    # A repeated edge's mass goes to the stretch before it, or to the first.
    edges, repeats = np.unique(np.clip(edges, lower, upper), return_counts=True)
    cumulative = np.r_[tail[::-1], levels, 1 - tail][np.cumsum(repeats) - 1]
    return Masses(edges=edges.tolist(), masses=np.diff(np.r_[0, cumulative[1:-1], 1]).tolist())


def moments(data: Reals) -> tuple[float, float, float]:
    """The mean, standard deviation and skewness, with the usual corrections for sample size."""
    size, mean, std = len(data), float(data.mean()), float(data.std(ddof=1))
    return mean, std, float((((data - mean) / std) ** 3).sum() * size / ((size - 1) * (size - 2)))


def sorted_sample(values: ArrayLike) -> Reals:
    try:
        data = np.squeeze(np.array(values, dtype=float))
    except (TypeError, ValueError):
        raise refuse("values", "must be numbers") from None
    if data.ndim != 1 or len(data) < FEWEST_VALUES:
        raise refuse("values", f"must be one column of at least {FEWEST_VALUES} numbers")
    if not np.isfinite(data).all():
        index = int(np.argmin(np.isfinite(data)))
        raise bad_value(f"values.{index}", float(data[index]), "must be a finite number")
    if np.ptp(data) <= 1e-12 * np.abs(data).max():
        raise refuse("values", "are all the same, so no distribution fits them")
    return np.sort(data)


def count_ruled_out(law: ot.Distribution, data: Reals) -> int:
    """The values that lie beyond the distribution's bounds."""
    support = law.getRange()
    return int(
        support.getFiniteLowerBound()[0] * (data < support.getLowerBound()[0]).sum()
        + support.getFiniteUpperBound()[0] * (data > support.getUpperBound()[0]).sum()
    )
