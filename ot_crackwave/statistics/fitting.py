"""Laws fitted to a sample: the twelve fits of Bocchini et al., and kernel smoothing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import openturns as ot
from numpy.typing import ArrayLike, NDArray

from ot_crackwave.errors import InputError, bad_value, refuse, unknown
from ot_crackwave.interrupts import interrupts_noticed
from ot_crackwave.notebook import html_table
from ot_crackwave.statistics import kolmogorov, laws, skew_normal
from ot_crackwave.statistics.weibull import weibull_from_moments

Array = NDArray[np.float64]

FEWEST_VALUES = 5


@dataclass(frozen=True, kw_only=True)
class Fit:
    """A fitted law. Its `distance` has no p-value: those in tables ignore that it was fitted."""

    family: str
    #: "moments", "likelihood" or "minimum_distance".
    method: str
    distribution: ot.Distribution
    #: Kolmogorov and Smirnov's, from the sample's step function.
    distance: float
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Fits:
    """The sample, sorted; its kernel smoothing; and the fitted laws, the nearest first."""

    values: Array
    smoothed: ot.Distribution
    ranked: tuple[Fit, ...]
    warnings: tuple[str, ...] = ()

    def _repr_html_(self) -> str:
        rows = (
            (f"{fit.family}, {fit.method}", f"distance {fit.distance:.4f}") for fit in self.ranked
        )
        return html_table(
            rows, [*self.warnings, *(text for fit in self.ranked for text in fit.warnings)]
        )

    def to_dict(
        self, quantiles: Sequence[float] = (0.01, 0.5, 0.99), thresholds: Sequence[float] = ()
    ) -> dict[str, Any]:
        """Plain numbers: each law's quantiles and tails, and the curves that the figures draw."""
        from ot_crackwave.statistics.fit_summary import summary

        return summary(self, quantiles, thresholds)


@interrupts_noticed()
def fit(values: ArrayLike, *, lower: float | None = None, upper: float | None = None) -> Fits:
    """Six families, each by its classical method and by minimum distance, ranked by distance.

    `lower` and `upper` bound the kernel smoothing, where the quantity is known to be bounded.
    """
    data = _sorted(values)
    fits, warnings = [], []
    for family, (method, build) in _FAMILIES.items():
        try:
            first = build(data)
        except InputError as error:
            warnings.append(f"{family} was not fitted: {error}")
            continue
        nearest = _nearest(data, first, ["gamma"] if family == "LogNormal" else [])
        fits += [
            _judged(data, family, method, first),
            _judged(data, family, "minimum_distance", nearest),
        ]
    ranked = tuple(sorted(fits, key=lambda one: round(one.distance, 9)))
    # No continuous law comes nearer than half the highest step.
    ties = int(np.unique(data, return_counts=True)[1].max())
    if ranked and ties > 2 and ties / len(data) > 1.5 * ranked[0].distance:
        warnings.append(
            f"{ties:,} of the values are equal, as from rounding, and such steps rule the "
            "distance; the ranking and the minimum-distance fits say little, so prefer the others"
        )
    # Kolmogorov's limit at 1 %. Fitting only shortens a distance, so this errs towards silence.
    elif ranked and ranked[0].distance * len(data) ** 0.5 > 1.63:
        warnings.append(
            "even the nearest law differs from the sample by more than chance allows; prefer the "
            "kernel smoothing"
        )
    return Fits(
        values=data, smoothed=_smoothed(data, lower, upper), ranked=ranked, warnings=tuple(warnings)
    )


@interrupts_noticed()
def fit_minimum_distance(
    values: ArrayLike, family: ot.DistributionFactory | ot.Distribution, fixed: Sequence[str] = ()
) -> Fit:
    """The law of any continuous OpenTURNS family that is nearest to the sample.

    The search starts from a factory's own fit, or from the distribution given. The parameters
    named in `fixed` keep their starting values.
    """
    data = _sorted(values)
    try:
        start = ot.Distribution(family.build(data[:, None]) if hasattr(family, "build") else family)
    except (TypeError, RuntimeError) as error:
        raise refuse(
            "family", f"must be a distribution, or a factory that fits these values: {error}"
        ) from None
    if start.getDimension() != 1 or not start.isContinuous():
        raise refuse("family", "must be a continuous law of one variable")
    name = start.getImplementation().getClassName()
    return _judged(data, name, "minimum_distance", _nearest(data, start, fixed))


def _sorted(values: ArrayLike) -> Array:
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
        raise refuse("values", "are all the same, so no law fits them")
    return np.sort(data)


def moments(data: Array) -> tuple[float, float, float]:
    """The mean, standard deviation and skewness, with the usual corrections for sample size."""
    size, mean, std = len(data), float(data.mean()), float(data.std(ddof=1))
    return mean, std, float((((data - mean) / std) ** 3).sum() * size / ((size - 1) * (size - 2)))


def _by_moments(name: str) -> tuple[str, Callable[[Array], ot.Distribution]]:
    def build(data: Array) -> ot.Distribution:
        if name == "LogNormal" and data[0] <= 0:
            raise refuse("", "some values are not above 0")
        return laws.from_moments(name, *moments(data)[:2])

    return "moments", build


_FAMILIES = {
    **{name: _by_moments(name) for name in ("Uniform", "Normal", "LogNormal", "Gumbel")},
    "Weibull": ("moments", lambda data: weibull_from_moments(*moments(data))),
    "SkewNormal": (
        "likelihood",
        lambda data: skew_normal.skew_normal(*skew_normal.by_likelihood(data)),
    ),
}


def _is_skew_normal(law: ot.Distribution) -> bool:
    return bool(law.getName() == "SkewNormal")


def _cdf_at(data: Array, law: ot.Distribution) -> kolmogorov.Cdf:
    sample, trial = ot.Sample(data[:, None]), ot.Distribution(law)

    def cdf(parameters: Array) -> Array | None:
        if _is_skew_normal(law):  # OpenTURNS would call it point by point
            location, scale, shape = parameters
            return skew_normal.standard_cdf((data - location) / scale, shape) if scale > 0 else None
        try:
            trial.setParameter(parameters)
            values = np.array(trial.computeCDF(sample)).ravel()
        except (TypeError, RuntimeError):
            return None
        return values if np.isfinite(values).all() else None

    return cdf


def _nearest(data: Array, start: ot.Distribution, fixed: Sequence[str]) -> ot.Distribution:
    names, parameters = list(start.getParameterDescription()), np.array(start.getParameter())
    for name in fixed:
        if name not in names:
            raise unknown("fixed", name, names, "parameter")
    free, cdf = np.isin(names, fixed, invert=True), _cdf_at(data, start)

    def whole(some: Array) -> Array:
        filled = parameters.copy()
        filled[free] = some
        return filled

    best = (
        whole(kolmogorov.minimise(lambda some: cdf(whole(some)), parameters[free]))
        if free.any()
        else parameters
    )
    if _is_skew_normal(start):
        return skew_normal.skew_normal(*best)
    law = ot.Distribution(start)
    law.setParameter(best)
    return law


def _judged(data: Array, family: str, method: str, law: ot.Distribution) -> Fit:
    cdf = _cdf_at(data, law)(np.array(law.getParameter()))
    assert cdf is not None
    support = law.getRange()
    outside = int(
        support.getFiniteLowerBound()[0] * (data < support.getLowerBound()[0]).sum()
        + support.getFiniteUpperBound()[0] * (data > support.getUpperBound()[0]).sum()
    )
    warnings = (
        (f"it rules out {outside:,} of the values, so do not trust that tail",) if outside else ()
    )
    return Fit(
        family=family,
        method=method,
        distribution=law,
        distance=kolmogorov.distance(cdf),
        warnings=warnings,
    )


def _smoothed(data: Array, lower: float | None, upper: float | None) -> ot.Distribution:
    if lower is not None and not -np.inf < lower <= data[0]:
        raise bad_value("lower", lower, f"must be at most the least value, {data[0]:g}")
    if upper is not None and not data[-1] <= upper < np.inf:
        raise bad_value("upper", upper, f"must be at least the greatest value, {data[-1]:g}")
    mean, std, _ = moments(data)
    standard = ((data - mean) / std)[:, None]
    smoothing = ot.KernelSmoothing()
    # Silverman's rule, on the smaller of the two usual measures of spread.
    spread = min(1.0, float(np.subtract(*np.percentile(standard, [75, 25]))) / 1.349) or 1.0
    bandwidth = 0.9 * spread * len(data) ** -0.2 * std
    # Binning is for speed, and only where its bins are much narrower than the kernel.
    smoothing.setBinning(bool(np.ptp(data) < 300 * bandwidth))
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
    return ot.Distribution(smoothing.build(data[:, None], [bandwidth]))
