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
from ot_crackwave.inspection.planning.fleet import Fleet
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals
from ot_crackwave.results.analyses import Curve

_POINTS, _POINTS_IN_A_GAP = 200, 10
_CLEAR = 4.0  # standard errors, by which one period must stand above the curve to be added
_MOST_SPIKES = 20
_POOLED = 8  # windows


@dataclass(frozen=True)
class Hazard:
    """Each point is of the period that ends at its time."""

    curve: Curve
    before_inspections: Curve

    def greatest(self, kind: str) -> float:
        """Of the "probability", or of its "upper" bound."""
        return float(max(getattr(self.curve, kind) + getattr(self.before_inspections, kind)))


def hazard_of(fleet: Fleet, failures: Sequence[CrackFailures], inspections: Reals) -> Hazard:
    asked, period = fleet.question.asked, fleet.question.period
    assert period is not None
    periods = (asked.horizon - asked.now) / period
    if periods <= _POINTS:
        ends = asked.horizon - period * np.arange(np.ceil(periods - 1e-9))[::-1]
        times, places = np.unique(np.r_[ends, inspections], return_inverse=True)
        both = _in_periods(fleet, failures, times)
        return Hazard(*(_points_of([both], own) for own in np.split(places, [len(ends)])))

    ends = _spread_over_the_gaps(np.unique(np.r_[asked.now, inspections, asked.horizon]), period)
    gaps = np.diff(np.r_[asked.now, ends])
    widths = np.maximum(np.minimum(gaps, np.r_[gaps[1:], np.inf]), period)
    is_inspected = np.isin(ends, inspections)
    curve = _in_windows(fleet, failures, ends, widths, is_inspected)
    if len(inspections) < _POINTS // (2 * _POINTS_IN_A_GAP):
        wider = _in_windows(fleet, failures, ends, 2 * widths - period, is_inspected)
        curve = _where_they_agree(wider, curve)
    peaks = _points_of([curve], np.flatnonzero(is_inspected))
    spikes = _in_periods(fleet, failures, _ends_of_spikes(fleet, failures, curve))
    # Where a spike and a point of the curve have one time, the spike comes first and is kept.
    _, order = np.unique(spikes.times + curve.times, return_index=True)
    return Hazard(_points_of([spikes, curve], order), peaks)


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


def _in_periods(fleet: Fleet, failures: Sequence[CrackFailures], ends: Reals) -> Curve:
    widths = np.full(len(ends), fleet.question.period)
    return _in_windows(fleet, failures, ends, widths, np.zeros(len(ends), bool))


def _in_windows(
    fleet: Fleet,
    failures: Sequence[CrackFailures],
    ends: Reals,
    widths: Reals,
    is_inspected: Numbers,
) -> Curve:
    """For the periods with those `ends`, by windows of those `widths` around them."""
    period = fleet.question.period
    assert period is not None
    closes = ends + (widths - period) / 2
    opens = closes - widths
    opens[opens <= fleet.question.asked.now + 1e-9 * period] = -1  # with failures at the very start
    skipped_from = np.where(is_inspected, ends, np.inf)
    mean, error = np.zeros((2, len(ends)))
    # Windows overlap where inspections are less than a period apart, and so take turns.
    overlaps = np.arange(len(ends)) - np.searchsorted(closes, opens + 1e-9 * period)
    for first in range(turns := int(overlaps.max(initial=0)) + 1):
        own = slice(first, None, turns)
        mean[own], error[own] = _in_separate_windows(
            fleet, failures, opens[own], closes[own], skipped_from[own]
        )
    failed = np.array(fleet.curve(failures, np.where(opens < 0, -1, ends - period)).probability)
    factor = period / widths / np.maximum(1 - failed, 1e-12)
    return fleet.bounded(ends, mean, error, factor, _error_above(mean, error))


def _error_above(mean: Reals, error: Reals) -> Reals:
    """By the score interval of a count, since a window with few failures underrates its own error.

    The weight of one failure is also taken from the windows before, so an empty one has a bound.
    """
    squares, means = (
        np.convolve(np.r_[x, 0], np.ones(_POOLED))[: len(x)] for x in (error**2, mean)
    )
    half = squares / (2 * means + TINY)
    return np.asarray(half + np.hypot(error, half))


def _in_separate_windows(
    fleet: Fleet,
    failures: Sequence[CrackFailures],
    opens: Reals,
    closes: Reals,
    skipped_from: Reals,
) -> tuple[Reals, Reals]:
    def binning(own: CrackFailures) -> tuple[Numbers, Reals]:
        bins = np.searchsorted(closes, own.times)
        is_past = own.times > np.r_[skipped_from, np.inf][bins]
        chances = np.where(is_past, own.chances_if_skipped, own.chances)
        return bins, chances * (own.times > np.r_[opens, np.inf][bins])

    return fleet.estimates(failures, binning, len(closes), False)


def _ends_of_spikes(fleet: Fleet, failures: Sequence[CrackFailures], curve: Curve) -> Reals:
    """The periods that hold so many failures that a window would hide them.

    Such are the first, if some parts start beyond their limit; and that of a life with no scatter.
    """
    asked, period = fleet.question.asked, fleet.question.period
    assert period is not None
    times = np.concatenate([[], *(x.times for x in failures)])
    shares = np.concatenate([[], *(fleet.weights[x.rows] * x.chances for x in failures)])
    numbers = np.maximum(np.ceil((times - asked.now) / period), 1)
    numbers, entries = np.unique(numbers, return_inverse=True)
    least = np.bincount(entries, shares) - _CLEAR * np.sqrt(np.bincount(entries, shares**2))
    ends = asked.now + period * numbers
    after = np.minimum(np.searchsorted(curve.times, ends), len(curve.times) - 1)
    around = np.maximum(*np.take(curve.probability, [np.maximum(after - 1, 0), after]))
    least[(least <= around) | (ends - period >= asked.horizon)] = 0
    greatest = np.argsort(-least)[:_MOST_SPIKES]
    return np.asarray(np.minimum(np.sort(ends[greatest[least[greatest] > 0]]), asked.horizon))
