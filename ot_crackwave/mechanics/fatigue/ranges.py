"""How stress ranges are distributed: as counted cycles, or by Weibull's or Dirlik's distribution.

Each kind of `Ranges` has a `scale`: a column of stresses (Pa), of shape (samples, 1) or (1, 1). All
else is in units of that scale, in which no power overflows. Its `tail(exponent)` takes a column of
exponents, and gives a `Tail`. A continuous kind also has `density(z)`, at ranges z in those units,
and `bulk_above(cut)`, the two ranges between which a quadrature must run.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy.special import gamma, gammaincc, gammaln

from ot_crackwave.errors import AnalysisError
from ot_crackwave.mechanics.fatigue.mixtures import WeibullMixture
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals
from ot_crackwave.numerics.searching import SortedTable
from ot_crackwave.released import keep_released_names

RangeRule = Literal["dirlik_cycles", "dirlik_constant", "narrow_band", "mean_range"]


#: From the logarithm of a cut to the mean of range^exponent, with ranges up to the cut as zero.
Tail = Callable[[Reals | None], Reals]

_LOG_STEP, _LEAST_LOG, _GREATEST_LOG = 2.0**-10, -25.0, 6.5  # of the table of Weibull's tails


@dataclass(frozen=True)
class Counted:
    """Cycles that are listed. Like every kind of ranges, it works in units of its `scale`."""

    #: A column of stresses, in whose units no power overflows.
    scale: Reals
    #: Descending, with the share of the cycles that has each, and perhaps their mean stresses.
    ranges: Reals
    shares: Reals
    means: Reals | None = None

    @classmethod
    def constant(cls, scale: Reals) -> "Counted":
        return cls(scale, np.ones(1), np.ones(1))

    @property
    def kinds(self) -> int:
        return int(self.ranges.shape[-1])

    def tail(self, exponent: Reals) -> Tail:
        sums = np.zeros((len(exponent), len(self.ranges) + 1))
        np.cumsum(self.shares * self.ranges**exponent, axis=1, out=sums[:, 1:])
        starts = np.arange(0, sums.size, sums.shape[1])[:, None] if len(sums) > 1 else None
        return RunningSums(sums.ravel(), starts, SortedTable(-np.log(self.ranges)))


@dataclass(frozen=True)
class RunningSums:
    #: The running sums for each sample's exponent, end to end; and where each sample's begin,
    #: unless they share one.
    sums: Reals
    starts: Numbers | None
    #: How far each range's logarithm lies below that of the scale.
    falls: SortedTable

    def __call__(self, log_cut: Reals | None) -> Reals:
        if log_cut is None:
            above = np.full((1, 1), len(self.falls.entries))
        else:
            above = self.falls.count_below(-log_cut)
        return self.sums.take(above if self.starts is None else self.starts + above)


@dataclass(frozen=True)
class CountedBySample(Counted):
    """Cycles that each sample lists for itself: its ranges, shares and means are a row."""

    def tail(self, exponent: Reals) -> Tail:
        terms = self.shares * self.ranges**exponent
        sums = np.pad(terms.cumsum(axis=1), ((0, 0), (1, 0)))
        return _SumsBySample(sums, np.broadcast_to(np.log(self.ranges), terms.shape).copy())


@dataclass(frozen=True)
class _SumsBySample:
    #: For each sample: the sums over its greatest ranges, from none to all; and their logarithms.
    sums: Reals
    logs: Reals

    def __call__(self, log_cut: Reals | None) -> Reals:
        if log_cut is None:
            return self.sums[:, -1:]
        rows, kinds = np.arange(len(self.logs))[:, None], self.logs.shape[1]
        above = np.zeros(np.broadcast_shapes(rows.shape, log_cut.shape), np.intp)
        for power in reversed(range(kinds.bit_length())):  # a bisection of all rows at once
            tried = np.minimum(above + 2**power, kinds)
            above = np.where(self.logs.take(rows * kinds + tried - 1) > log_cut, tried, above)
        return np.asarray(self.sums.take(rows * (kinds + 1) + above))


@dataclass(frozen=True)
class WeibullDistributed:
    """Ranges that exceed S (Pa) with the probability exp(-(S / scale)^shape)."""

    scale: Reals
    shape: Reals

    def tail(self, exponent: Reals) -> Tail:
        return _WeibullTail(self.shape, 1 + exponent / self.shape)

    def density(self, z: Reals) -> Reals:
        power = z**self.shape
        return np.asarray(self.shape * power / z * np.exp(-power))

    def bulk_above(self, cut: Reals | float) -> tuple[Reals, Reals]:
        """The ranges between which those above the cut do their damage."""
        inverse = 1 / self.shape
        least = np.maximum(cut, 1e-4**inverse)
        return least, (least**self.shape + 25 + 15 * inverse) ** inverse


@dataclass(frozen=True)
class _WeibullTail:
    """An upper incomplete gamma function. If all samples share its order, a table serves."""

    shape: Reals
    order: Reals

    def __call__(self, log_cut: Reals | None) -> Reals:
        if log_cut is None:
            return np.asarray(gamma(self.order))
        if len(self.order) > 1:
            return np.asarray(
                gamma(self.order) * gammaincc(self.order, np.exp(self.shape * log_cut))
            )
        logs, slopes = _gamma_table(self.order.item())
        place = log_cut * (self.shape / _LOG_STEP) - _LEAST_LOG / _LOG_STEP
        place = np.minimum(np.fmax(place, 0), len(slopes) - 1)
        index = place.astype(np.intp)
        return np.asarray(np.exp(logs[index] + slopes[index] * (place - index)))


@lru_cache(maxsize=16)
def _gamma_table(order: float) -> tuple[Reals, Reals]:
    """The logarithm of the upper incomplete gamma function, against that of its argument.

    With the rise from each entry to the next.
    """
    x = np.exp(np.arange(_LEAST_LOG, _GREATEST_LOG, _LOG_STEP))
    logs = np.append(gammaln(order) + np.log(gammaincc(order, x)), -1e4)
    return logs, np.diff(logs, append=logs[-1])


@dataclass(frozen=True)
class DirlikRanges:
    """An exponential and two Rayleigh distributions of range / scale. A weight may be negative."""

    scale: Reals
    d1: Reals
    d2: Reals
    #: Only its square enters the distribution.
    r: Reals

    @classmethod
    def of(cls, moments: Reals) -> "DirlikRanges":
        l0, l1, l2, l4 = np.moveaxis(moments, -1, 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            alpha = l2 / np.sqrt(l0) / np.sqrt(l4)
            mean = l1 / l0 * np.sqrt(l2 / l4)
            d1 = np.maximum(2 * (mean - alpha**2) / (1 + alpha**2), 0)
            rest = 1 - alpha - d1 + d1**2
            r = (alpha - mean - d1**2) / rest
            d2 = rest / (1 - r)
        # In the narrow-band limit these are 0/0, and the distribution is Rayleigh's.
        is_wide = (alpha < 1 - 1e-8) & np.isfinite(d2)
        shape = [np.where(is_wide, x, 0.0) for x in (d1, d2, r)]
        if l0.ndim == 2 and l0.size and max(np.ptp(x, axis=0).max() for x in shape) < 1e-12:
            shape = [x[:1] for x in shape]  # only the level varies, so samples can share work
        return cls(2 * np.sqrt(l0), *shape)

    @property
    def q(self) -> Reals:
        """Dirlik's expression for Q reduces to this."""
        return np.asarray(np.maximum(1.25 * self.d1, 1e-100))

    def _rayleighs(self) -> tuple[tuple[Reals, Reals], ...]:
        return (self.d2, np.maximum(np.abs(self.r), 1e-100)), (1 - self.d1 - self.d2, np.ones(1))

    def moment(self, exponent: Reals, cut: Reals | None = None) -> Reals:
        total = self.d1 * self.q**exponent * gamma(1 + exponent)
        if cut is not None:
            total = total * gammaincc(1 + exponent, cut / self.q)
        for weight, width in self._rayleighs():
            part = 1 if cut is None else gammaincc(1 + exponent / 2, (cut / width) ** 2 / 2)
            total = (
                total + weight * (np.sqrt(2) * width) ** exponent * gamma(1 + exponent / 2) * part
            )
        return np.asarray(np.maximum(total, 0))

    def tail(self, exponent: Reals) -> Tail:
        return _DirlikTail(self, exponent)

    def bulk_above(self, cut: Reals | float) -> tuple[Reals, Reals]:
        least = np.maximum(cut, np.full((1, 1), 0.01))
        return least, least + 15

    def survival(self, z: Reals) -> Reals:
        tails = (weight * np.exp(-((z / width) ** 2) / 2) for weight, width in self._rayleighs())
        return np.asarray(self.d1 * np.exp(-z / self.q) + sum(tails))

    def cdf(self, z: Reals) -> Reals:
        parts = (weight * np.expm1(-((z / width) ** 2) / 2) for weight, width in self._rayleighs())
        return np.asarray(-self.d1 * np.expm1(-z / self.q) - sum(parts))

    def density(self, z: Reals) -> Reals:
        parts = (
            weight * z / width**2 * np.exp(-((z / width) ** 2) / 2)
            for weight, width in self._rayleighs()
        )
        return np.asarray(self.d1 / self.q * np.exp(-z / self.q) + sum(parts))

    def quantile(self, level: Reals, tail: bool = False) -> Reals:
        """A quantile in units of `scale`, by bisection on the logarithm and Newton's steps."""
        below, above = (1 - level, level) if tail else (level, np.maximum(1 - level, 1e-17))

        def excess(z: Reals) -> Reals:
            return np.where(below < 0.5, self.cdf(z) - below, above - self.survival(z))

        low, high = np.array(-50.0), np.array(7.0)
        for _ in range(18):
            middle = (low + high) / 2
            is_past = excess(np.exp(middle)) > 0
            low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
        z = np.exp(high)
        for _ in range(2):
            z = np.clip(
                z - excess(z) / np.maximum(self.density(z), TINY), np.exp(low), np.exp(high)
            )
        return np.where(below > 0, z, 0.0)


@dataclass(frozen=True)
class _DirlikTail:
    law: DirlikRanges
    exponent: Reals

    def __call__(self, log_cut: Reals | None) -> Reals:
        if log_cut is None or len(self.exponent) > 1:
            cut = None if log_cut is None else np.exp(np.minimum(log_cut, 20))
            return self.law.moment(self.exponent, cut)
        # Each of its three terms is a Weibull distribution, whose tails are tabulated.
        terms = [(self.law.d1, self.law.q, 1)]
        terms += [(weight, np.sqrt(2) * width, 2) for weight, width in self.law._rayleighs()]
        total = np.zeros((1, 1))
        for weight, scale, shape in terms:
            tail = WeibullDistributed(scale, np.full((1, 1), shape)).tail(self.exponent)
            total = total + weight * scale**self.exponent * tail(log_cut - np.log(scale))
        return np.maximum(total, 0)


Ranges = Counted | WeibullDistributed | DirlikRanges | WeibullMixture


def from_moments(moments: Reals, rule: RangeRule, quantile: Reals) -> tuple[Ranges, Reals]:
    """The ranges of a Gaussian stress, and their number each second."""
    l0, _, l2, l4 = np.moveaxis(moments, -1, 0)
    if rule != "narrow_band" and np.isinf(l4).any():
        raise AnalysisError(
            f"the stress's fourth spectral moment diverges under white noise, and {rule} needs it; "
            'give the excitation a cutoff or a filter, or use stress_range = "narrow_band"'
        )
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings, peaks = (
            np.nan_to_num(np.sqrt(ratio)) / (2 * np.pi) for ratio in (l2 / l0, l4 / l2)
        )
        regularity = np.nan_to_num(crossings / peaks)
    if rule == "narrow_band":
        return Counted.constant(np.sqrt(2 * np.pi * l0)), crossings
    if rule == "mean_range":
        return Counted.constant(np.sqrt(2 * np.pi * l0) * regularity), peaks
    law = DirlikRanges.of(moments)
    if rule == "dirlik_cycles":
        return law, peaks
    return Counted.constant(law.scale * law.quantile(quantile)), peaks


def rainflow_cycles(history: Reals) -> Reals:
    """Rows of a range, a count and a mean, in one pass of a history that repeats for ever."""
    import rainflow

    # Begun and ended at its highest peak, a history leaves no open cycles.
    loop = np.roll(history, -int(np.argmax(history)))
    cycles = rainflow.extract_cycles([*loop.tolist(), loop[0], loop[0]])
    return np.array([(size, count, mean) for size, mean, count, *_ in cycles]).reshape(-1, 3)


keep_released_names(__name__)
