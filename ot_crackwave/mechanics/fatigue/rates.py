"""The mean growth in one cycle of a load, for any law that gives the growth in a single cycle."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ot_crackwave.mechanics.fatigue.ranges import Counted, Dirlik, Ranges, Weibull
from ot_crackwave.numerics.arrays import TINY, Reals, in_blocks, row_count

#: From K per unit of stress, and the crack's size, to the mean growth (m) in a cycle.
Rate = Callable[[Reals, Reals], Reals]
#: From a range of K, its stress ratio and the crack's size, to the growth in that cycle.
CycleGrowth = Callable[[Reals, Reals, Reals], Reals]

_AT_ONCE = 60_000  # values
_BISECTIONS, _POINTS = 24, 32
#: The logarithms of K at which a rate is tabulated: from 1e-3 to 1e4 MPa m^0.5, every 0.1 %.
_TABULATED = np.arange(np.log(1e3), np.log(1e10), 1e-3)
_WORTH_A_TABLE = 8  # kinds of cycle


@dataclass(frozen=True)
class Cycles:
    """Ranges, with one `stress_ratio` for all, or with a `mean_stress` on top of their own."""

    ranges: Ranges
    stress_ratio: Reals | None = None
    mean_stress: Reals | None = None

    @property
    def are_alike(self) -> bool:
        return isinstance(self.ranges, Counted) and len(self.ranges.ranges) == 1

    @property
    def offset(self) -> Reals:
        """The mean stress, in units of the ranges' scale."""
        if self.mean_stress is None:
            return np.zeros((1, 1))
        return np.asarray(self.mean_stress / np.maximum(self.ranges.scale, 1e-100))

    def peaks(self, ranges: Reals, means: Reals | float = 0.0) -> Reals:
        """Those of such cycles, all in units of the scale."""
        if self.stress_ratio is not None:
            return np.asarray(ranges / (1 - self.stress_ratio))
        return np.asarray(ranges / 2 + means + self.offset)

    def listed(self) -> tuple[Reals, Reals, Reals]:
        """The ranges, peaks and shares of counted cycles, on a first axis of their own."""
        counted = self.ranges
        assert isinstance(counted, Counted)
        ranges, shares = counted.ranges[:, None, None], counted.shares[:, None, None]
        means = 0.0 if counted.means is None else counted.means[:, None, None]
        return ranges, self.peaks(ranges, means), shares

    @property
    def highest(self) -> Reals | None:
        """The greatest stress, if there is one and the means are known."""
        if not isinstance(self.ranges, Counted):
            return None
        if self.stress_ratio is None and self.mean_stress is None and self.ranges.means is None:
            return None
        means = 0.0 if self.ranges.means is None else self.ranges.means
        top = np.argmax(self.ranges.ranges / 2 + means)
        own = 0.0 if self.ranges.means is None else self.ranges.means[top]
        return self.ranges.scale * self.peaks(self.ranges.ranges[top], own)


def ratios_of(ranges: Reals, peaks: Reals) -> tuple[Reals, Reals]:
    """The ranges, as 0 where a cycle is never in tension; and their stress ratios."""
    is_open = peaks > 0
    return ranges * is_open, 1 - ranges / np.where(is_open, peaks, ranges)


def averaged(law: CycleGrowth, cycles: Cycles) -> Rate:
    return (_Summed if isinstance(cycles.ranges, Counted) else _Integrated)(law, cycles)


@dataclass(frozen=True)
class _Summed:
    law: CycleGrowth
    cycles: Cycles

    def __call__(self, intensity: Reals, size: Reals) -> Reals:
        typical, (ranges, peaks, shares) = (
            intensity * self.cycles.ranges.scale,
            self.cycles.listed(),
        )
        ranges, ratios = ratios_of(ranges, peaks)
        total = np.zeros((1, 1))
        for part in in_blocks(len(shares), max(_AT_ONCE // typical.size, 1)):
            growth = self.law(typical * ranges[part], ratios[part], size)
            total = total + (shares[part] * growth).sum(axis=0)
        return total


@dataclass(frozen=True)
class _Integrated:
    """By Gauss's rule in the range's logarithm, upwards from the least range that does damage."""

    law: CycleGrowth
    cycles: Cycles

    def __call__(self, intensity: Reals, size: Reals) -> Reals:
        spread = self.cycles.ranges
        assert isinstance(spread, Weibull | Dirlik)
        typical = intensity * spread.scale

        def growth(z: Reals) -> Reals:
            ranges, ratios = ratios_of(z, self.cycles.peaks(z))
            return self.law(typical * ranges, ratios, size)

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

        total = np.zeros((1, 1))
        nodes, weights = (x[:, None, None] / 2 for x in np.polynomial.legendre.leggauss(_POINTS))
        for start, end in ((low, middle), (middle, high)):
            for part in in_blocks(_POINTS, max(_AT_ONCE // typical.size, 1)):
                z = np.exp(start + (end - start) * (nodes[part] + 0.5))
                terms = weights[part] * z * spread.density(z) * growth(z)
                total = total + (end - start) * terms.sum(axis=0)
        return np.maximum(total, 0)


def shared_table(law: CycleGrowth, cycles: Cycles) -> Rate | None:
    """For a law that ignores the size: a long sum or an integral that all samples share."""
    ranges = cycles.ranges
    if isinstance(ranges, Counted) and len(ranges.ranges) < _WORTH_A_TABLE:
        return None
    relative = Cycles(replace(ranges, scale=np.ones((1, 1))), cycles.stress_ratio, cycles.offset)
    if row_count(mean := averaged(law, relative)) > 1:
        return None
    return _Tabulated(ranges.scale, _table_of(pickle.dumps(mean)))


@lru_cache(maxsize=8)
def _table_of(rate: bytes) -> Reals:
    intensities = np.exp(_TABULATED)[None]
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(np.log(pickle.loads(rate)(intensities, intensities)[0].clip(TINY, 1e100)))


@dataclass(frozen=True)
class _Tabulated:
    scale: Reals
    logs: Reals

    def __call__(self, intensity: Reals, size: Reals) -> Reals:
        logs = np.interp(np.log(intensity * self.scale), _TABULATED, self.logs)
        return np.asarray(np.exp(logs) * (logs > np.log(TINY) + 1))


@dataclass(frozen=True)
class Scaled:
    rate: Rate
    factor: Reals

    def __call__(self, intensity: Reals, size: Reals) -> Reals:
        return self.factor * self.rate(intensity, size)
