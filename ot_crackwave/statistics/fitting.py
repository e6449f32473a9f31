"""Distributions fitted to a sample: the twelve fits of Bocchini et al., and kernel smoothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import openturns as ot
from numpy.typing import ArrayLike

from ot_crackwave.display.notebook import html_table
from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, InputError, refuse, unknown
from ot_crackwave.interrupts import interrupts_noticed
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.remarks import warn_of
from ot_crackwave.results.fits import USUAL_LEVELS, FittedLaws
from ot_crackwave.results.plain import as_dictionary
from ot_crackwave.statistics import kolmogorov, laws, skew_normal
from ot_crackwave.statistics.censored import CensoredSample, stopped_among, unmarked_run_outs
from ot_crackwave.statistics.families import Families, families_of
from ot_crackwave.statistics.fit_summary import Tabulation
from ot_crackwave.statistics.runtime import class_name
from ot_crackwave.statistics.smoothing import Smoothing, kernel_smoothed
from ot_crackwave.validation import Tree


@dataclass(frozen=True, kw_only=True)
class Fit:
    """A fitted distribution.

    Its `distance` has no p-value, since tabulated ones ignore that it was fitted.
    """

    family: str
    #: "moments", "likelihood", "factory", "censored_likelihood" or "minimum_distance".
    method: str
    distribution: ot.Distribution
    #: The Kolmogorov-Smirnov distance from the sample's step function.
    distance: float
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Fits:
    """A sorted sample, its kernel smoothing, and its fitted distributions, the nearest first."""

    values: Reals
    #: The kernel smoothing. None if some tests were stopped, since a smoothing cannot allow for
    #: that.
    smoothed: ot.Distribution
    ranked: tuple[Fit, ...]
    warnings: tuple[str, ...] = ()
    #: Whether each of the values is that of a test which was stopped; None if none is.
    censored: Numbers | None = None

    def _repr_html_(self) -> str:
        rows = (
            (f"{fit.family}, {fit.method}", f"distance {fit.distance:.4f}") for fit in self.ranked
        )
        return html_table(
            rows, [*self.warnings, *(text for fit in self.ranked for text in fit.warnings)]
        )

    def to_dict(
        self, quantiles: Sequence[float] = USUAL_LEVELS, thresholds: Sequence[float] = ()
    ) -> Tree:
        """The fits as plain numbers, as `ot-crackwave fit --json` gives them.

        Args:
            quantiles: The levels of the quantiles, between 0 and 1.
            thresholds: Values, in the sample's unit, at which both tails are wanted.

        Returns:
            The quantiles and tails of the `raw` sample, the `smoothed` distribution and each of the
            `fits`, with the curves that the figures draw.

        Example:
            >>> cw.fit([3.0, 1.0, 4.0, 1.5, 9.0]).to_dict([0.5])["raw"]["quantiles"]
            [3.0]
        """
        return as_dictionary(tabulated(self, quantiles, thresholds))


def tabulated(fits: Fits, quantiles: Sequence[float], thresholds: Sequence[float]) -> FittedLaws:
    sample = None if fits.censored is None else CensoredSample(fits.values, fits.censored)
    table = Tabulation(fits.values, quantiles, thresholds, sample)
    fitted = [
        table.fitted(one.distribution, one.family, one.method, one.distance, list(one.warnings))
        for one in fits.ranked
    ]
    return table.summary(fits.smoothed, fitted, fits.warnings)


def fit(
    values: ArrayLike,
    *,
    lower: float | None = None,
    upper: float | None = None,
    censored: ArrayLike | None = None,
    failed: ArrayLike | None = None,
    families: Sequence[str | ot.DistributionFactory] | None = None,
    kernel: str | None = None,
    bandwidth: str | None = None,
) -> Fits:
    """Distributions fitted to a sample, each by its classical method and by minimum distance.

    Args:
        values: Five or more measurements, in any unit.
        lower: A lower bound for the kernel smoothing, where the quantity is known to have one.
        upper: An upper bound for the kernel smoothing.
        censored: For each value, whether its test was stopped unbroken. Four families are then
            fitted by censored likelihood, and there is no smoothing.
        failed: In place of `censored`: for each value, whether its test ended in failure.
        families: Names such as "Gamma", or factories, of OpenTURNS; by default six.
        kernel: The smoothing's kernel: "Normal", "Epanechnikov", "Triangular" and so on.
        bandwidth: OpenTURNS's rule for the bandwidth: "Silverman", "Plugin" or "Mixed".

    Returns:
        The distributions `ranked` by their Kolmogorov-Smirnov distance, and the `smoothed` sample.
        If the nearest rules out some of the values, that is a warning.

    Example:
        >>> fits = cw.fit([31.0, 35.5, 36.0, 38.2, 40.1, 41.0, 47.3])
        >>> len(fits.ranked), round(fits.smoothed.getMean()[0], 1)
        (12, 38.4)
    """
    is_marked = censored is not None or failed is not None
    stopped = stopped_among(np.size(values), censored, failed) if is_marked else None
    fits, doubts = fits_to_tests(
        values, stopped, Smoothing(lower, upper, kernel, bandwidth), families
    )
    warn_of(map(AccuracyWarning, doubts))
    for nearest in fits.ranked[:1]:
        warn_of(
            CrackwaveWarning(f"the nearest distribution, {nearest.family}: {text}")
            for text in nearest.warnings
        )
    return fits


@interrupts_noticed()
def fits_to_tests(
    values: ArrayLike, stopped: Numbers | None, smoothing: Smoothing, families: Families = None
) -> tuple[Fits, list[str]]:
    """The fits with what makes them doubtful, which their warnings hold too.

    None marks no test at all.
    """
    if stopped is None or not stopped.any():
        fits = all_fits(values, smoothing, families)
        doubt = unmarked_run_outs(fits.values) if stopped is None else None
    elif smoothing.is_asked_for:
        raise refuse(
            "", "lower, upper, kernel and bandwidth are for a smoothing, and run-outs allow none"
        )
    else:
        sample = CensoredSample.of(values, stopped)
        fits, doubt = (
            _censored_fits(sample, families),
            unmarked_run_outs(sample.values[~sample.stopped]),
        )
    doubts = [doubt] if doubt else []
    return replace(fits, warnings=(*doubts, *fits.warnings)), doubts


def _censored_fits(sample: CensoredSample, families: Families) -> Fits:
    fits, warnings = [], []
    for family in families_of(
        ("Normal", "LogNormal", "Gumbel", "Weibull") if families is None else families
    ):
        try:
            law = sample.most_likely(laws.canonical_name(family))
        except InputError as error:
            warnings.append(f"{family} was not fitted: {error}")
            continue
        method, distance = "censored_likelihood", sample.distance(law)
        fits.append(Fit(family=family, method=method, distribution=law, distance=distance))
    if not fits:
        raise refuse("", warnings[0])
    ranked = tuple(sorted(fits, key=lambda one: one.distance))
    nearest = sample.distance_beyond_chance(ranked[0].distribution)
    if nearest * len(sample.values) ** 0.5 > kolmogorov.CHANCE:
        warnings.append(
            "even the nearest distribution differs from the sample by more than chance allows"
        )
    return Fits(
        values=sample.values,
        smoothed=None,
        ranked=ranked,
        warnings=tuple(warnings),
        censored=sample.stopped,
    )


@interrupts_noticed()
def all_fits(values: ArrayLike, smoothing: Smoothing, families: Families = None) -> Fits:
    data = laws.sorted_sample(values)
    fits, warnings = [], []
    for family, (method, build) in families_of(families).items():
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
    if not fits:
        raise refuse("families", warnings[0])
    ranked = tuple(sorted(fits, key=lambda one: round(one.distance, 9)))
    # No continuous distribution comes nearer than half the highest step.
    ties = int(np.unique(data, return_counts=True)[1].max())
    if ranked and ties > 2 and ties / len(data) > 1.5 * ranked[0].distance:
        warnings.append(
            f"{ties:,} of the values are equal, as from rounding, and such steps rule the "
            "distance; the ranking and the minimum-distance fits say little, so prefer the others"
        )
    elif ranked and ranked[0].distance * len(data) ** 0.5 > kolmogorov.CHANCE:
        warnings.append(
            "even the nearest distribution differs from the sample by more than chance allows; "
            "prefer the kernel smoothing"
        )
    return Fits(
        values=data,
        smoothed=kernel_smoothed(data, smoothing),
        ranked=ranked,
        warnings=tuple(warnings),
    )


@interrupts_noticed()
def fit_minimum_distance(
    values: ArrayLike, family: ot.DistributionFactory | ot.Distribution, fixed: Sequence[str] = ()
) -> Fit:
    """The distribution of a continuous OpenTURNS family that is nearest to a sample.

    The search is local.

    Args:
        values: Five or more measurements, in any unit.
        family: A factory, whose own fit is the start; or a distribution to start from.
        fixed: Names of parameters that keep their starting values.

    Returns:
        The `distribution`, with its Kolmogorov-Smirnov `distance`.

    Example:
        >>> found = cw.fit_minimum_distance([1.0, 3.0, 5.0, 7.0, 9.0], ot.UniformFactory())
        >>> round(found.distance, 4), round(found.distribution.getMean()[0], 4)
        (0.1, 5.0)
    """
    data = laws.sorted_sample(values)
    try:
        start = ot.Distribution(family.build(data[:, None]) if hasattr(family, "build") else family)
    except (TypeError, RuntimeError) as error:
        raise refuse(
            "family", f"must be a distribution, or a factory that fits these values: {error}"
        ) from None
    if start.getDimension() != 1 or not start.isContinuous():
        raise refuse("family", "must be a continuous distribution of one variable")
    name = class_name(start)
    found = _judged(data, name, "minimum_distance", _nearest(data, start, fixed))
    warn_of(CrackwaveWarning(f"the nearest {name} distribution: {text}") for text in found.warnings)
    return found


def _is_skew_normal(law: ot.Distribution) -> bool:
    return bool(law.getName() == "SkewNormal")


def _cdf_at(data: Reals, law: ot.Distribution) -> kolmogorov.Cdf:
    sample, trial = ot.Sample(data[:, None]), ot.Distribution(law)

    def cdf(parameters: Reals) -> Reals | None:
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


def _nearest(data: Reals, start: ot.Distribution, fixed: Sequence[str]) -> ot.Distribution:
    names, parameters = list(start.getParameterDescription()), np.array(start.getParameter())
    for name in fixed:
        if name not in names:
            raise unknown("fixed", name, names, "parameter")
    free, cdf = np.isin(names, fixed, invert=True), _cdf_at(data, start)

    def whole(some: Reals) -> Reals:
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


def _judged(data: Reals, family: str, method: str, law: ot.Distribution) -> Fit:
    if _is_skew_normal(law):
        cdf = _cdf_at(data, law)(np.array(law.getParameter()))
        assert cdf is not None
        distance = kolmogorov.distance(cdf)
    else:
        distance = kolmogorov.statistic(data, law)
    outside = laws.count_ruled_out(law, data)
    warnings = (
        (f"it rules out {outside:,} of the values, so do not trust that tail",) if outside else ()
    )
    return Fit(
        family=family,
        method=method,
        distribution=law,
        distance=distance,
        warnings=warnings,
    )
