"""The probability of failure in one period, having survived until it.

Of thousands of periods, each holds too few of a sample's failures to be measured alone. It is
then measured over a wider window, centred on it. The hazard peaks just before an inspection and
falls at once, so a window that reaches past one counts the failures that would have come had that
inspection been skipped.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ot_crackwave.inspection.planning.failures import CrackFailures
from ot_crackwave.inspection.planning.schedule import Schedule
from ot_crackwave.inspection.planning.sums import (
    Additive,
    KeyedSums,
    Totals,
    in_bins,
    terms_of,
)
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals
from ot_crackwave.results.analyses import Curve

_POINTS, _POINTS_IN_A_GAP = 200, 10
_CLEAR = 4.0  # standard errors, by which one period must stand above the curve to be added
_MOST_SPIKES = 20
_POOLED = 8  # windows


@dataclass(frozen=True)
class Hazard:
    """The probability of failure in one period, given survival. Each period ends at its time."""

    curve: Curve
    before_inspections: Curve

    def greatest(self, kind: str) -> float:
        """The greatest hazard: of its "probability", or of its "upper" bound."""
        return float(max(getattr(self.curve, kind) + getattr(self.before_inspections, kind)))


@dataclass(frozen=True)
class HazardSums(Additive):
    #: For each set of windows.
    windows: tuple[tuple[Reals, Reals], ...]
    #: By the number of the period, where the windows are wider than one.
    periods: KeyedSums | None


@dataclass(frozen=True)
class _Windows:
    """For the periods with those `ends`, windows of those `widths` around them."""

    asked: Schedule
    period: float
    ends: Reals
    widths: Reals
    is_inspected: Numbers

    def sums(self, failures: CrackFailures, weights: Reals) -> tuple[Reals, Reals]:
        """The sums of the failures in each window, and of those before its period."""
        closes = self.ends + (self.widths - self.period) / 2
        opens = closes - self.widths
        opens[opens <= self.asked.now + 1e-9 * self.period] = -1  # with failures at the very start
        skipped_from = np.where(self.is_inspected, self.ends, np.inf)
        within = np.zeros((3, len(self.ends)))
        # Windows overlap where inspections are less than a period apart, and so take turns.
        overlaps = np.arange(len(self.ends)) - np.searchsorted(closes, opens + 1e-9 * self.period)
        for first in range(turns := int(overlaps.max(initial=0)) + 1):
            own = slice(first, None, turns)
            bins, count = np.searchsorted(closes[own], failures.times), len(closes[own])
            is_past = failures.times > np.r_[skipped_from[own], np.inf][bins]
            chances = np.where(is_past, failures.chances_if_skipped, failures.chances)
            chances *= failures.times > np.r_[opens[own], np.inf][bins]
            terms = terms_of(failures, weights, chances, failures.rows * (count + 1) + bins)
            within[:, own] = in_bins(terms, bins, count)
        starts = np.where(opens < 0, -1, self.ends - self.period)
        bins = np.searchsorted(np.maximum.accumulate(starts), failures.times)
        shares = weights[failures.rows] * failures.chances
        return within, np.cumsum(in_bins(shares[None], bins, len(starts))[0])

    def curve(self, totals: Totals, within: Reals, before: Reals) -> Curve:
        return _given_survival(totals, self.ends, within, before, self.period / self.widths)


def _given_survival(
    totals: Totals, ends: Reals, within: Reals, before: Reals, share: Reals | float
) -> Curve:
    """From the sums of windows, of which one period is that `share`."""
    mean, error = totals.estimates(within)
    factor = share / np.maximum(1 - before / (totals.weight + TINY), 1e-12)
    return totals.bounded(ends, mean, error, factor, _error_above(mean, error))


class HazardWindows:
    """Where the hazard is measured, under inspections at those times."""

    def __init__(self, asked: Schedule, period: float, inspections: Reals) -> None:
        self.asked, self.period, self.inspections = asked, period, inspections
        periods = (asked.horizon - asked.now) / period
        self.has_every_period = periods <= _POINTS
        if self.has_every_period:
            self.ends = asked.horizon - period * np.arange(np.ceil(periods - 1e-9))[::-1]
            times = np.unique(np.r_[self.ends, inspections])
            widths, never = np.full(len(times), period), np.zeros(len(times), bool)
            self.sets = [_Windows(asked, period, times, widths, never)]
            return
        ends = _spread_over_the_gaps(
            np.unique(np.r_[asked.now, inspections, asked.horizon]), period
        )
        gaps = np.diff(np.r_[asked.now, ends])
        widths = np.maximum(np.minimum(gaps, np.r_[gaps[1:], np.inf]), period)
        has_room = len(inspections) < _POINTS // (2 * _POINTS_IN_A_GAP)
        self.sets = [
            _Windows(asked, period, ends, own, np.isin(ends, inspections))
            for own in ((widths, 2 * widths - period) if has_room else (widths,))
        ]

    def sums(self, failures: CrackFailures, weights: Reals) -> HazardSums:
        windows = tuple(own.sums(failures, weights) for own in self.sets)
        if self.has_every_period:
            return HazardSums(windows, None)
        failures = failures.at(np.flatnonzero(failures.times <= self.asked.horizon))
        numbers = np.maximum(np.ceil((failures.times - self.asked.now) / self.period), 1)
        is_new = (np.diff(failures.rows, prepend=-1) != 0) | (np.diff(numbers, prepend=0) != 0)
        terms = terms_of(failures, weights, failures.chances, np.cumsum(is_new))
        return HazardSums(windows, KeyedSums.of(numbers, terms))

    def hazard(self, totals: Totals, sums: HazardSums) -> Hazard:
        pairs = zip(self.sets, sums.windows, strict=True)
        curve, *wider = (windows.curve(totals, *own) for windows, own in pairs)
        times = self.sets[0].ends
        if sums.periods is None:
            chosen = (np.searchsorted(times, own) for own in (self.ends, self.inspections))
            return Hazard(*(_points_of([curve], own) for own in chosen))
        curve = _where_they_agree(wider[0], curve) if wider else curve
        spikes = self._spikes(totals, sums.periods, sums.windows[0][1], curve)
        # Where a spike and a point of the curve have one time, the spike comes first and is kept.
        _, order = np.unique(spikes.times + curve.times, return_index=True)
        peaks = _points_of([curve], np.flatnonzero(self.sets[0].is_inspected))
        return Hazard(_points_of([spikes, curve], order), peaks)

    def _spikes(self, totals: Totals, periods: KeyedSums, failed: Reals, curve: Curve) -> Curve:
        """The periods that hold so many failures that a window would hide them.

        Such are the first, if some parts start beyond their limit; and that of a life with no
        scatter. `failed` is the weight of the failures before each period of the `curve`.
        """
        weight, _, square = periods.sums
        least = (weight - _CLEAR * np.sqrt(square)) / (totals.weight + TINY)
        ends = self.asked.now + self.period * periods.keys
        after = np.minimum(np.searchsorted(curve.times, ends), len(curve.times) - 1)
        least[
            least <= np.maximum(*np.take(curve.probability, [np.maximum(after - 1, 0), after]))
        ] = 0
        greatest = np.argsort(-least)[:_MOST_SPIKES]
        chosen = np.sort(greatest[least[greatest] > 0])

        # The failures before a spike: until the curve's last point, and then period by period.
        so_far, point = np.r_[0, np.cumsum(weight)], after[chosen] - 1
        since = np.searchsorted(ends, np.take(curve.times, point)) * (point >= 0)
        before = failed[point] * (point >= 0) + so_far[chosen] - so_far[since]
        times = np.minimum(ends[chosen], self.asked.horizon)
        return _given_survival(totals, times, periods.sums[:, chosen], before, 1)


def _points_of(curves: Sequence[Curve], chosen: Numbers) -> Curve:
    """Some of the points of curves that are laid end to end."""
    return Curve(
        **{
            key: np.concatenate([getattr(curve, key) for curve in curves])[chosen].tolist()
            for key in vars(curves[0])
        }
    )


def _where_they_agree(wider: Curve, narrow: Curve) -> Curve:
    """Wider windows are more precise, but overrate a hazard that rises steeply."""
    agrees = np.less_equal(narrow.lower, wider.probability)
    agrees &= np.less_equal(wider.probability, narrow.upper)
    return _points_of([narrow, wider], np.arange(len(agrees)) + len(agrees) * agrees)


def _spread_over_the_gaps(marks: Reals, period: float) -> Reals:
    """Times at least a period apart within each gap, the last of which is the gap's end."""
    ends = []
    for start, end in pairwise(marks):
        wanted = max(_POINTS_IN_A_GAP, round(_POINTS * (end - start) / np.ptp(marks)))
        count = min(wanted, max((end - start) // period, 1))
        ends.append(np.linspace(start, end, int(count) + 1)[1:])
    return np.concatenate(ends)


def _error_above(mean: Reals, error: Reals) -> Reals:
    """By the score interval of a count, since a window with few failures underrates its own error.

    The weight of one failure is also taken from the windows before, so an empty one has a bound.
    """
    squares, means = (
        np.convolve(np.r_[x, 0], np.ones(_POOLED))[: len(x)] for x in (error**2, mean)
    )
    half = squares / (2 * means + TINY)
    return np.asarray(half + np.hypot(error, half))
