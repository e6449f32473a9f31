"""Growth laws in SI units: from a range of K to a crack's advance. Arrays are columns."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ot_crackwave.mechanics.fatigue.ranges import Counted, Ranges, RunningSums, Tail
from ot_crackwave.mechanics.fatigue.rates import (
    Cycles,
    Rate,
    Scaled,
    averaged,
    ratios_of,
    shared_table,
)
from ot_crackwave.mechanics.fatigue.staircase import Staircase
from ot_crackwave.numerics.arrays import TINY, Reals

_INTRINSIC_SIZE = 0.0381e-3  # below which NASGRO's threshold falls away
_USUAL_RANGE = 1e7  # Pa m^0.5
_NEAREST_TO_FRACTURE = 2e-5  # of the toughness; nearer, the rate is held, and not infinite


class Law(Protocol):
    def under(self, cycles: Cycles) -> Rate: ...


@dataclass(frozen=True)
class Line:
    """Growth (m) = exp(log_coefficient) (range of K, in Pa m^0.5)^exponent."""

    log_coefficient: Reals
    exponent: Reals

    def __call__(self, log_range: Reals) -> Reals:
        return np.asarray(self.log_coefficient + self.exponent * log_range)


@dataclass(frozen=True)
class ParisLaw:
    """A line, or the lower of two, above the `threshold`."""

    line: Line
    threshold: Reals | None = None
    second: Line | None = None

    def __call__(self, ranges: Reals, size: Reals) -> Reals:
        log_range = np.log(ranges)
        logs = self.line(log_range)
        growth = np.exp(logs if self.second is None else np.minimum(logs, self.second(log_range)))
        return np.asarray(growth if self.threshold is None else growth * (ranges > self.threshold))

    def under(self, cycles: Cycles) -> Rate:
        return self.of_ranges(cycles.ranges)

    def of_ranges(self, ranges: Ranges) -> Rate:
        """In closed form, from the moments of the ranges between the threshold and the knee."""
        if isinstance(ranges, Counted) and len(ranges.ranges) == 1:
            return _OfOneRange(self, ranges.scale * ranges.ranges)
        start = None if self.threshold is None else np.log(self.threshold + TINY)
        if self.second is None:
            return _Stages(
                ranges.scale, ((self.line, ranges.tail(self.line.exponent), start, None),)
            )
        steep, flat = _by_slope(self.line, self.second)
        gap = np.maximum(steep.exponent - flat.exponent, 1e-9)
        knee = (flat.log_coefficient - steep.log_coefficient) / gap
        knee = knee if start is None else np.maximum(knee, start)
        below = steep, ranges.tail(steep.exponent), start, knee
        return _Stages(ranges.scale, (below, (flat, ranges.tail(flat.exponent), knee, None)))


def _by_slope(one: Line, other: Line) -> tuple[Line, Line]:
    is_steeper = one.exponent > other.exponent

    def chosen(a: Line, b: Line) -> Line:
        return Line(
            np.where(is_steeper, a.log_coefficient, b.log_coefficient),
            np.where(is_steeper, a.exponent, b.exponent),
        )

    return chosen(one, other), chosen(other, one)


@dataclass(frozen=True)
class _OfOneRange:
    #: From a range of K and the crack's size to its growth.
    law: Callable[[Reals, Reals], Reals]
    stress_range: Reals

    def __call__(self, intensity: Reals, size: Reals) -> Reals:
        return self.law(intensity * self.stress_range, size)


@dataclass(frozen=True)
class _Stages:
    scale: Reals
    #: Each line, its moments, and the logarithms of the ranges of K between which it holds.
    stages: tuple[tuple[Line, Tail, Reals | None, Reals | None], ...]

    def __call__(self, intensity: Reals, size: Reals) -> Reals:
        typical, terms = np.log(intensity * self.scale + TINY), []
        for line, tail, start, end in self.stages:
            moment = tail(None if start is None else start - typical)
            if end is not None:
                moment = np.maximum(moment - tail(end - typical), 0)
            terms.append(np.exp(np.minimum(line(typical), 300)) * moment)
        return np.asarray(sum(terms[1:], terms[0]))


def as_a_staircase(rate: Rate) -> Staircase | None:
    """If it is one line above a threshold, under counted cycles and with one exponent for all."""
    if not isinstance(rate, _Stages) or len(rate.stages) > 1:
        return None
    line, tail, start, _ = rate.stages[0]
    if start is None or not isinstance(tail, RunningSums) or len(line.exponent) > 1:
        return None
    return Staircase(
        np.log(rate.scale) - start, line(start), line.exponent, tail.falls, tail.sums[1:]
    )


@dataclass(frozen=True)
class WalkerLaw:
    """Paris's law on the range over (1 - R)^(1 - gamma); below R = 0, on the greatest K alone."""

    paris: ParisLaw
    gamma: Reals

    def _factor(self, ratios: Reals) -> Reals:
        return np.asarray(np.minimum(1 - ratios, 1) ** self.gamma / (1 - ratios))

    def __call__(self, ranges: Reals, ratios: Reals, size: Reals) -> Reals:
        return self.paris(ranges * self._factor(ratios), size)

    def under(self, cycles: Cycles) -> Rate:
        """Wherever the equivalent ranges keep one shape, Paris's closed forms serve."""
        ranges = cycles.ranges
        if cycles.stress_ratio is not None:
            scale = ranges.scale * self._factor(cycles.stress_ratio)
            return self.paris.of_ranges(replace(ranges, scale=scale))
        if not isinstance(ranges, Counted):
            return averaged(self, cycles)
        if not cycles.are_alike and max(len(self.gamma), len(cycles.offset)) > 1:
            return averaged(self, cycles)
        sizes, ratios = ratios_of(*cycles.listed()[:2])
        alike = sizes * self._factor(ratios)
        if cycles.are_alike:
            return _OfOneRange(self.paris, ranges.scale * alike[0])
        alike = alike.ravel()
        order, largest = np.argsort(-alike), alike.max()
        relative = np.maximum(alike[order] / (largest or 1), TINY)
        return self.paris.of_ranges(Counted(ranges.scale * largest, relative, ranges.shares[order]))


@dataclass(frozen=True)
class NasgroLaw:
    """Version 3 of Forman and Mettu's equation, with Newman's closure."""

    line: Line
    p: Reals
    q: Reals
    threshold: Reals
    threshold_coefficient: Reals
    toughness: Reals
    constraint: Reals
    flow_stress_ratio: Reals

    def closure(self, ratios: Reals) -> Reals:
        """The K at which the crack opens, over the greatest."""
        alpha, u = self.constraint, self.flow_stress_ratio
        a0 = (0.825 - 0.34 * alpha + 0.05 * alpha**2) * np.cos(np.pi * u / 2) ** (1 / alpha)
        a1 = (0.415 - 0.071 * alpha) * u
        a3 = 2 * a0 + a1 - 1
        r = np.maximum(ratios, 0)
        curved = np.maximum(r, a0 + r * (a1 + r * (1 - a0 - a1 - a3 + r * a3)))
        return np.asarray(curved + a1 * np.clip(ratios, -2, 0))

    def at(self, ratios: Reals) -> "_NasgroAtRatios":
        effective = (1 - self.closure(ratios)) / (1 - ratios)
        relative = effective / (1 - self.closure(np.zeros((1, 1))))
        return _NasgroAtRatios(
            Line(self.line(np.log(effective)), self.line.exponent),
            self.p,
            self.q,
            self.threshold * relative ** -(1 + self.threshold_coefficient * ratios),
            1 / ((1 - ratios) * self.toughness),
        )

    def __call__(self, ranges: Reals, ratios: Reals, size: Reals) -> Reals:
        return self.at(ratios)(ranges, size)

    def under(self, cycles: Cycles) -> Rate:
        if cycles.are_alike:
            (sizes,), (ratios,) = ratios_of(*cycles.listed()[:2])
            return _OfOneRange(self.at(ratios), cycles.ranges.scale * sizes)
        # A continuous law of ranges meets no toughness, and its mean rate is smooth.
        if not isinstance(cycles.ranges, Counted):
            plain = Line(-self.line.exponent * np.log(_USUAL_RANGE), self.line.exponent)
            if table := shared_table(_OfALongCrack(replace(self, line=plain)), cycles):
                return _ByLikeness(table, self.line)
        return averaged(self, cycles)


def _share_of_the_threshold(size: Reals) -> Reals:
    """The share of a long crack's threshold that a crack of this size keeps."""
    return np.asarray(np.sqrt(size / (size + _INTRINSIC_SIZE)))


@dataclass(frozen=True)
class _OfALongCrack:
    law: NasgroLaw

    def __call__(self, ranges: Reals, ratios: Reals, size: Reals) -> Reals:
        return self.law(ranges, ratios, np.full((1, 1), 1e6))


@dataclass(frozen=True)
class _ByLikeness:
    """A short crack stands to its lower threshold as a long one does under a greater K."""

    #: In units of the line's growth at `_USUAL_RANGE`.
    of_a_long_crack: Rate
    line: Line

    def __call__(self, intensity: Reals, size: Reals) -> Reals:
        share = _share_of_the_threshold(size)
        unit = np.exp(self.line(np.log(_USUAL_RANGE * share)))
        return np.asarray(unit * self.of_a_long_crack(intensity / share, size))


@dataclass(frozen=True)
class _NasgroAtRatios:
    line: Line
    p: Reals
    q: Reals
    long_threshold: Reals
    #: The share of the toughness that a unit range of K takes.
    usage: Reals

    def __call__(self, ranges: Reals, size: Reals) -> Reals:
        above = 1 - self.long_threshold * _share_of_the_threshold(size) / ranges
        left = np.maximum(1 - ranges * self.usage, _NEAREST_TO_FRACTURE)
        logs = self.line(np.log(ranges)) + self.p * np.log(np.fmax(above, TINY))
        return np.asarray(np.exp(logs - self.q * np.log(left)) * (above > 0))


@dataclass(frozen=True)
class RateTable:
    """Straight lines on log-log axes, whose ranges of K are linear in R between the columns."""

    log_rates: Reals
    ratios: Reals
    #: For each rate, at each ratio.
    log_ranges: tuple[Reals, ...]
    #: Whether the last line goes on beyond the table, or the last rate is held.
    extends: bool
    threshold: Reals | None

    def knots(self, ratios: Reals) -> list[Reals]:
        return [np.interp(ratios, self.ratios, row) for row in self.log_ranges]

    def __call__(self, ranges: Reals, ratios: Reals, size: Reals) -> Reals:
        x, knots = np.log(ranges), self.knots(ratios)
        logs = self.log_rates[0]
        for index, rise in enumerate(np.diff(self.log_rates)):
            goes_on = self.extends and index == len(knots) - 2
            share = (x - knots[index]) / (knots[index + 1] - knots[index])
            logs = logs + rise * np.clip(share, 0 if index else -np.inf, np.inf if goes_on else 1)
        growth = np.exp(logs)
        return np.asarray(growth if self.threshold is None else growth * (ranges > self.threshold))


@dataclass(frozen=True)
class TabulatedLaw:
    table: RateTable
    factor: Reals

    def under(self, cycles: Cycles) -> Rate:
        return Scaled(shared_table(self.table, cycles) or averaged(self.table, cycles), self.factor)
