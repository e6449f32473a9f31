"""The laws of Paris and of Walker, whose mean rates are in closed form."""

from dataclasses import dataclass, replace

import numpy as np

from ot_crackwave.mechanics.fatigue.jumps import Jumps
from ot_crackwave.mechanics.fatigue.laws import Law, PowerLaw, Smoothness
from ot_crackwave.mechanics.fatigue.ranges import (
    Counted,
    CountedBySample,
    Ranges,
    RunningSums,
    Tail,
)
from ot_crackwave.mechanics.fatigue.rates import Cycles, Rate, averaged, ratios_of
from ot_crackwave.numerics.arrays import TINY, Reals


@dataclass(frozen=True)
class ParisLaw(Law):
    """A line, or the lower of two, above the `threshold`."""

    line: PowerLaw
    threshold: Reals | None = None
    second: PowerLaw | None = None

    def growth(self, ranges: Reals, ratios: Reals, size: Reals) -> Reals:
        log_range = np.log(ranges)
        logs = self.line(log_range)
        return np.exp(logs if self.second is None else np.minimum(logs, self.second(log_range)))

    def threshold_at(self, ratios: Reals) -> Reals | None:
        return self.threshold

    def smoothness(self, cycles: Cycles) -> Smoothness:
        is_one_line = self.second is None and self.threshold is None
        return Smoothness.SMOOTH if is_one_line else Smoothness.KINKED

    @property
    def takes_every_range(self) -> bool:
        return all(len(line.exponent) == 1 for line in (self.line, self.second) if line)

    def under(self, cycles: Cycles) -> Rate:
        return self.of_ranges(cycles.ranges)

    def of_ranges(self, ranges: Ranges) -> Rate:
        if isinstance(ranges, Counted) and ranges.kinds == 1:
            return _OfOneRange(self, ranges.scale * ranges.ranges)
        log_scale = np.log(ranges.scale + TINY)
        start = None if self.threshold is None else np.log(self.threshold + TINY) - log_scale

        def stage(line: PowerLaw) -> _Stage:
            return _Stage(PowerLaw(line(log_scale), line.exponent), ranges.tail(line.exponent))

        if self.second is None:
            return _InStages(ranges, start, stage(self.line))
        steep, flat = _by_slope(self.line, self.second)
        gap = np.maximum(steep.exponent - flat.exponent, 1e-9)
        knee = (flat.log_coefficient - steep.log_coefficient) / gap - log_scale
        return _InStages(ranges, start, stage(steep), (knee, stage(flat)))


def _by_slope(one: PowerLaw, other: PowerLaw) -> tuple[PowerLaw, PowerLaw]:
    """The steeper first. Exponents that all samples share stay shared."""
    is_steeper = one.exponent > other.exponent

    def chosen(a: PowerLaw, b: PowerLaw) -> PowerLaw:
        return PowerLaw(
            np.where(is_steeper, a.log_coefficient, b.log_coefficient),
            np.where(is_steeper, a.exponent, b.exponent),
        )

    return chosen(one, other), chosen(other, one)


@dataclass(frozen=True)
class _OfOneRange(Rate):
    law: ParisLaw
    stress_range: Reals

    def __call__(self, intensity: Reals, size: Reals, counted_at: Reals | None = None) -> Reals:
        ranges = intensity * self.stress_range
        growth = self.law.growth(ranges, np.zeros((1, 1)), size)
        if self.law.threshold is None:
            return growth
        counted = ranges if counted_at is None else counted_at * self.stress_range
        return np.asarray(growth * (counted > self.law.threshold))

    @property
    def jumps(self) -> Jumps | None:
        if self.law.threshold is None:
            return None
        return Jumps((self.law.threshold + 1e-100) / (self.stress_range + 1e-100), np.ones(1))


@dataclass(frozen=True)
class _Stage:
    #: Against K per unit of stress, for a cycle as large as the ranges' scale.
    line: PowerLaw
    #: The moment of the ranges, at the line's exponent.
    tail: Tail

    def growth(self, log_intensity: Reals, moment: Reals) -> Reals:
        return np.asarray(np.exp(np.minimum(self.line(log_intensity), 300)) * moment)


@dataclass(frozen=True)
class _InStages(Rate):
    """From the moments of the ranges between the threshold and the knee, and above the knee.

    Both are the logarithm of the K per unit of stress at which a range of one scale reaches them.
    """

    ranges: Ranges
    threshold: Reals | None
    first: _Stage
    knee_and_second: tuple[Reals, _Stage] | None = None

    def __call__(self, intensity: Reals, size: Reals, counted_at: Reals | None = None) -> Reals:
        log_intensity, cut = np.log(intensity + TINY), None
        if self.threshold is not None:
            counted = log_intensity if counted_at is None else np.log(counted_at + TINY)
            cut = self.threshold - counted
        moment = self.first.tail(cut)
        if self.knee_and_second is None:
            return self.first.growth(log_intensity, moment)
        knee, second = self.knee_and_second
        at_knee = knee - log_intensity if cut is None else np.maximum(knee - log_intensity, cut)
        below = self.first.growth(log_intensity, np.maximum(moment - self.first.tail(at_knee), 0))
        return below + second.growth(log_intensity, second.tail(at_knee))

    @property
    def jumps(self) -> Jumps | None:
        tail = self.first.tail
        if self.threshold is None or not isinstance(self.ranges, Counted):
            return None
        is_a_staircase = self.knee_and_second is None and len(self.first.line.exponent) == 1
        unit = np.exp(np.clip(self.threshold, -200, 200))
        levels = tail.sums[1:] if is_a_staircase and isinstance(tail, RunningSums) else None
        return Jumps.of(unit, 1 / self.ranges.ranges, self.ranges, levels)


@dataclass(frozen=True)
class WalkerLaw(Law):
    """Paris's law on the range over (1 - R)^(1 - gamma); below R = 0, on the greatest K alone."""

    paris: ParisLaw
    gamma: Reals

    def _factor(self, ratios: Reals) -> Reals:
        return np.asarray(np.minimum(1 - ratios, 1) ** self.gamma / (1 - ratios))

    def growth(self, ranges: Reals, ratios: Reals, size: Reals) -> Reals:
        return self.paris.growth(ranges * self._factor(ratios), ratios, size)

    def threshold_at(self, ratios: Reals) -> Reals | None:
        threshold = self.paris.threshold
        return None if threshold is None else threshold / self._factor(ratios)

    def smoothness(self, cycles: Cycles) -> Smoothness:
        return self.paris.smoothness(cycles)

    def under(self, cycles: Cycles) -> Rate:
        """Wherever the equivalent ranges keep one shape, Paris's closed forms serve."""
        ranges = cycles.ranges
        if cycles.stress_ratio is not None:
            scale = ranges.scale * self._factor(cycles.stress_ratio)
            return self.paris.of_ranges(replace(ranges, scale=scale))
        if not isinstance(ranges, Counted):
            return averaged(self, cycles)
        is_shared = max(len(self.gamma), len(cycles.offset)) == 1
        if not (cycles.are_alike or is_shared or isinstance(ranges, CountedBySample)):
            return averaged(self, cycles)
        sizes, ratios = ratios_of(*cycles.listed()[:2])
        alike = sizes * self._factor(ratios)
        if cycles.are_alike:
            return _OfOneRange(self.paris, ranges.scale * alike[0])
        if isinstance(ranges, CountedBySample):
            return self.paris.of_ranges(_reordered(ranges, alike[..., 0].T))
        alike = alike.ravel()
        order, largest = np.argsort(-alike), alike.max()
        relative = np.maximum(alike[order] / (largest or 1), 1e-100)
        return self.paris.of_ranges(Counted(ranges.scale * largest, relative, ranges.shares[order]))


def _reordered(counted: CountedBySample, ranges: Reals) -> CountedBySample:
    """With other ranges in the place of its own, sorted anew."""
    order = np.argsort(-ranges, axis=1)
    shares = np.take_along_axis(np.broadcast_to(counted.shares, ranges.shape), order, axis=1)
    relative = np.maximum(np.take_along_axis(ranges, order, axis=1), 1e-100)
    return CountedBySample(counted.scale, relative, shares)
