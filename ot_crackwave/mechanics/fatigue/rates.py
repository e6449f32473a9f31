"""The mean growth in one cycle of a load, for any law that gives the growth in a single cycle."""

import pickle
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from ot_crackwave.mechanics.fatigue.jumps import Jumps
from ot_crackwave.mechanics.fatigue.ranges import Counted, CountedBySample, Ranges
from ot_crackwave.numerics.arrays import TINY, Reals, in_blocks, row_count

_AT_ONCE = 60_000  # values
_BISECTIONS, _POINTS = 24, 32
#: The logarithms of K at which a rate is tabulated: from 1e-3 to 1e4 MPa m^0.5, every 0.1 %.
_TABULATED = np.arange(np.log(1e3), np.log(1e10), 1e-3)
_WORTH_A_TABLE = 8  # kinds of cycle
_NUDGE = 1e-10  # from a jump to either side of it


class CycleGrowth(ABC):
    """The growth of a crack in one cycle, da/dN. A subclass is a dataclass of columns."""

    @abstractmethod
    def growth(self, ranges: Reals, ratios: Reals, size: Reals) -> Reals:
        """The growth in one cycle, as if there were no `threshold_at`.

        The arguments broadcast against each other and against the columns, (samples, 1).

        Args:
            ranges: Each cycle's range of the stress intensity factor (Pa m^0.5).
            ratios: Each cycle's stress ratio R: its least stress over its greatest.
            size: The crack's size (m).

        Returns:
            The growth (m), in the shape of the arguments.
        """

    def threshold_at(self, ratios: Reals) -> Reals | None:
        """The range of K (Pa m^0.5) below which nothing grows at each stress ratio, or None."""
        return None


class Rate(ABC):
    """The mean growth in one cycle of a whole load. A subclass is a dataclass of columns."""

    @abstractmethod
    def __call__(self, intensity: Reals, size: Reals, counted_at: Reals | None = None) -> Reals:
        """The growth (m) in one cycle, averaged over the load's cycles.

        Args:
            intensity: The stress intensity factor per unit of stress (m^0.5), as (samples, points).
            size: The crack's size (m), in the same shape.
            counted_at: If given, the cycles that pass the threshold are those that would at this K
                per unit of stress. An integrator can then hold one side of a jump for a whole step.
        """

    @property
    def jumps(self) -> Jumps | None:
        """Where the rate jumps, as a kind of cycle passes the threshold; None if it never does."""
        return None


@dataclass(frozen=True)
class Cycles:
    """Ranges, at one `stress_ratio` or with means of their own, plus a `mean_stress`."""

    ranges: Ranges
    stress_ratio: Reals | None = None
    mean_stress: Reals | None = None
    #: The number of cycles in each unit of time.
    frequency: Reals = field(default_factory=lambda: np.ones((1, 1)))

    def time_for(self, count: Reals) -> Reals:
        """The time that `count` cycles take. With no frequency the count is infinite already."""
        return np.asarray(count / np.where(self.frequency > 0, self.frequency, 1))

    def count_by(self, time: Reals) -> Reals:
        return np.asarray(time * np.where(self.frequency > 0, self.frequency, 1))

    @property
    def are_alike(self) -> bool:
        return isinstance(self.ranges, Counted) and self.ranges.kinds == 1

    @property
    def offset(self) -> Reals:
        """The mean stress, in units of the ranges' scale."""
        if self.mean_stress is None:
            return np.zeros((1, 1))
        return np.asarray(self.mean_stress / np.maximum(self.ranges.scale, 1e-100))

    def peaks(self, ranges: Reals, means: Reals | float = 0.0) -> Reals:
        """The greatest stress of cycles with these ranges and means, all in units of the scale."""
        if self.stress_ratio is not None:
            return np.asarray(ranges / (1 - self.stress_ratio) + self.offset)
        return np.asarray(ranges / 2 + means + self.offset)

    def listed(self) -> tuple[Reals, Reals, Reals]:
        """The ranges, peaks and shares of counted cycles, on a first axis of their own."""
        counted = self.ranges
        assert isinstance(counted, Counted)
        ranges, shares = _by_kind(counted.ranges), _by_kind(counted.shares)
        means = 0.0 if counted.means is None else _by_kind(counted.means)
        return ranges, self.peaks(ranges, means), shares

    @property
    def highest(self) -> Reals | None:
        """The greatest stress, if there is one and the means are known."""
        if not isinstance(self.ranges, Counted):
            return None
        if self.stress_ratio is None and self.mean_stress is None and self.ranges.means is None:
            return None
        ranges = np.atleast_2d(self.ranges.ranges)
        means = 0 * ranges if self.ranges.means is None else np.atleast_2d(self.ranges.means)
        top = np.argmax(ranges / 2 + means, axis=1)[:, None]
        highest = (np.take_along_axis(x, top, axis=1) for x in (ranges, means))
        return self.ranges.scale * self.peaks(*highest)


def _by_kind(listed: Reals) -> Reals:
    """As (kinds, samples, 1), from one list for all samples or from a row for each."""
    return np.atleast_2d(listed).T[..., None]


def ratios_of(ranges: Reals, peaks: Reals) -> tuple[Reals, Reals]:
    """The ranges, as 0 where a cycle is never in tension; and their stress ratios."""
    is_open = peaks > 0
    return ranges * is_open, 1 - ranges / np.where(is_open, peaks, ranges)


def averaged(law: CycleGrowth, cycles: Cycles) -> Rate:
    return (_Summed if isinstance(cycles.ranges, Counted) else _Integrated)(law, cycles)


def _before_the_axes_of(values: Reals, like: Reals) -> Reals:
    """From (terms, samples, 1), so that the terms stand on an axis that `like` lacks."""
    return values[:, None] if like.ndim > 2 else values


@dataclass(frozen=True)
class _Summed(Rate):
    law: CycleGrowth
    cycles: Cycles

    def __call__(self, intensity: Reals, size: Reals, counted_at: Reals | None = None) -> Reals:
        typical = intensity * self.cycles.ranges.scale
        counted = typical if counted_at is None else counted_at * self.cycles.ranges.scale
        ranges, peaks, shares = (_before_the_axes_of(x, typical) for x in self.cycles.listed())
        ranges, ratios = ratios_of(ranges, peaks)
        total = np.zeros((1, 1))
        for part in in_blocks(len(shares), max(_AT_ONCE // typical.size, 1)):
            growth = self.law.growth(typical * ranges[part], ratios[part], size)
            if (threshold := self.law.threshold_at(ratios[part])) is not None:
                growth = growth * (counted * ranges[part] > threshold)
            total = total + (shares[part] * growth).sum(axis=0)
        return total

    @property
    def jumps(self) -> Jumps | None:
        counted = self.cycles.ranges
        assert isinstance(counted, Counted)
        ranges, ratios = ratios_of(*self.cycles.listed()[:2])
        if (threshold := self.law.threshold_at(ratios)) is None:
            return None
        places = (threshold / np.maximum(ranges, 1e-100))[..., 0].T
        return Jumps.of(1 / (counted.scale + TINY), places, counted)


@dataclass(frozen=True)
class _Integrated(Rate):
    """By Gauss's rule in the range's logarithm, upwards from the least range that does damage."""

    law: CycleGrowth
    cycles: Cycles

    def __call__(self, intensity: Reals, size: Reals, counted_at: Reals | None = None) -> Reals:
        spread = self.cycles.ranges
        assert not isinstance(spread, Counted)
        typical = intensity * spread.scale

        def growth(z: Reals) -> Reals:
            ranges, ratios = ratios_of(z, self.cycles.peaks(z))
            found = self.law.growth(typical * ranges, ratios, size)
            threshold = self.law.threshold_at(ratios)
            return found if threshold is None else found * (typical * ranges > threshold)

        low, high = spread.bulk_above(0.0)
        high = spread.bulk_above(high)[1]
        if not (grows := growth(low) > 0).all():
            least = low
            for _ in range(_BISECTIONS):
                middle = np.sqrt(low * high)
                is_past = growth(middle) > 0
                low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
            low = np.where(grows, least, high)
        low, high = (np.log(end) for end in spread.bulk_above(low))
        # Laws have a kink where a cycle's least stress passes zero.
        kink = np.log(np.maximum(2 * self.cycles.offset, TINY))
        middle = np.where((low < kink) & (kink < high), kink, (low + high) / 2)

        total, rule = np.zeros((1, 1)), np.polynomial.legendre.leggauss(_POINTS)
        nodes, weights = (_before_the_axes_of(x[:, None, None] / 2, typical) for x in rule)
        for start, end in ((low, middle), (middle, high)):
            for part in in_blocks(_POINTS, max(_AT_ONCE // typical.size, 1)):
                z = np.exp(start + (end - start) * (nodes[part] + 0.5))
                terms = weights[part] * z * spread.density(z) * growth(z)
                total = total + (end - start) * terms.sum(axis=0)
        return np.maximum(total, 0)


def shared_table(law: CycleGrowth, cycles: Cycles) -> Rate | None:
    """For a law that ignores the size: a long sum or an integral that all samples share."""
    ranges = cycles.ranges
    if isinstance(ranges, CountedBySample):
        return None
    if isinstance(ranges, Counted) and ranges.kinds < _WORTH_A_TABLE:
        return None
    relative = Cycles(replace(ranges, scale=np.ones((1, 1))), cycles.stress_ratio, cycles.offset)
    if row_count(mean := averaged(law, relative)) > 1:
        return None
    return replace(_table_of(pickle.dumps(mean)), scale=ranges.scale)


@dataclass(frozen=True)
class _Tabulated(Rate):
    """A continuous function of K times a staircase, which has a step for each jump."""

    scale: Reals
    #: The logarithms of the continuous function, at `_TABULATED`.
    logs: Reals
    #: For a unit scale.
    steps: Jumps | None

    def __call__(self, intensity: Reals, size: Reals, counted_at: Reals | None = None) -> Reals:
        logs = np.interp(np.log(intensity * self.scale), _TABULATED, self.logs)
        rate = np.exp(logs) * (logs > np.log(TINY) + 1)
        if self.steps and self.steps.staircase:
            places, levels = self.steps.staircase
            counted = self.scale * (intensity if counted_at is None else counted_at)
            rate = rate * np.r_[0, levels][places.searchsorted(counted)]
        return np.asarray(rate)

    @property
    def jumps(self) -> Jumps | None:
        return self.steps and replace(self.steps, unit=1 / (self.scale + TINY))


@lru_cache(maxsize=8)
def _table_of(pickled: bytes) -> _Tabulated:
    rate: _Summed | _Integrated = pickle.loads(pickled)
    intensities, one = np.exp(_TABULATED)[None], np.ones((1, 1))
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        if (jumps := rate.jumps) is None:
            return _Tabulated(
                one, np.log(rate(intensities, intensities)[0].clip(TINY, 1e100)), None
            )
        ranges, ratios = ratios_of(*rate.cycles.listed()[:2])
        threshold = rate.law.threshold_at(ratios)
        places = np.unique(threshold / np.maximum(ranges, 1e-100))[None].clip(TINY, 1e20)
        below, above = (rate(places, places, places * (1 + x))[0] for x in (-_NUDGE, _NUDGE))
        levels = np.cumprod(np.where(below > 0, above / below, 1))
        counted = np.maximum(intensities, places[:, :1] * (1 + _NUDGE))
        level = levels[places[0].searchsorted(counted[0]) - 1]
        logs = np.log((rate(intensities, intensities, counted)[0] / level).clip(TINY, 1e100))
    return _Tabulated(
        one, logs, replace(jumps, places=jumps.places[0], staircase=(places[0], levels))
    )


@dataclass(frozen=True)
class Scaled(Rate):
    rate: Rate
    factor: Reals

    def __call__(self, intensity: Reals, size: Reals, counted_at: Reals | None = None) -> Reals:
        return self.factor * self.rate(intensity, size, counted_at)

    @property
    def jumps(self) -> Jumps | None:
        return self.rate.jumps
