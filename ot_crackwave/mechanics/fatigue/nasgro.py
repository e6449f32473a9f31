"""Version 3 of Forman and Mettu's equation, with Newman's closure."""

from dataclasses import dataclass, replace

import numpy as np

from ot_crackwave.mechanics.fatigue.laws import Law, PowerLaw, Smoothness
from ot_crackwave.mechanics.fatigue.ranges import Counted
from ot_crackwave.mechanics.fatigue.rates import (
    CycleGrowth,
    Cycles,
    Rate,
    averaged,
    ratios_of,
    shared_table,
)
from ot_crackwave.numerics.arrays import TINY, Reals

_INTRINSIC_SIZE = 0.0381e-3  # below which the threshold falls away
_USUAL_RANGE = 1e7  # Pa m^0.5
_NEAREST_TO_FRACTURE = 2e-5  # of the toughness; nearer, the rate is held, and not infinite


@dataclass(frozen=True)
class NasgroLaw(Law):
    """NASGRO's law. Its growth falls to nothing at its threshold, so it has no jump there."""

    line: PowerLaw
    p: Reals
    q: Reals
    threshold: Reals
    threshold_coefficient: Reals
    toughness: Reals | None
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

    def _of_ranges(self, ranges: Reals, ratios: Reals) -> "_OfOneKind":
        effective = (1 - self.closure(ratios)) / (1 - ratios)
        relative = effective / (1 - self.closure(np.zeros((1, 1))))
        return _OfOneKind(
            ranges,
            PowerLaw(self.line(np.log(effective)), self.line.exponent),
            self.p,
            self.q,
            self.threshold * relative ** -(1 + self.threshold_coefficient * ratios),
            1 / ((1 - ratios) * (np.inf if self.toughness is None else self.toughness)),
        )

    def growth(self, ranges: Reals, ratios: Reals, size: Reals) -> Reals:
        return self._of_ranges(np.ones((1, 1)), ratios)(ranges, size)

    def smoothness(self, cycles: Cycles) -> Smoothness:
        has_several_kinds = isinstance(cycles.ranges, Counted) and not cycles.are_alike
        return Smoothness.ROUGH if has_several_kinds else Smoothness.KINKED

    @property
    def breaking_intensity(self) -> Reals | None:
        return self.toughness

    def under(self, cycles: Cycles) -> Rate:
        if cycles.are_alike:
            (sizes,), (ratios,) = ratios_of(*cycles.listed()[:2])
            return self._of_ranges(cycles.ranges.scale * sizes, ratios)
        # A continuous distribution of ranges meets no toughness, and its mean rate is smooth.
        if not isinstance(cycles.ranges, Counted):
            plain = PowerLaw(-self.line.exponent * np.log(_USUAL_RANGE), self.line.exponent)
            if table := shared_table(_OfALongCrack(replace(self, line=plain)), cycles):
                return _BySimilarity(table, self.line)
        return averaged(self, cycles)


def _share_of_the_threshold(size: Reals) -> Reals:
    """The share of a long crack's threshold that a crack of this size keeps."""
    return np.asarray(np.sqrt(size / (size + _INTRINSIC_SIZE)))


@dataclass(frozen=True)
class _OfALongCrack(CycleGrowth):
    law: NasgroLaw

    def growth(self, ranges: Reals, ratios: Reals, size: Reals) -> Reals:
        return self.law.growth(ranges, ratios, np.full((1, 1), 1e6))


@dataclass(frozen=True)
class _BySimilarity(Rate):
    """A short crack stands to its lower threshold as a long one does under a greater K."""

    #: In units of the line's growth at `_USUAL_RANGE`.
    of_a_long_crack: Rate
    line: PowerLaw

    def __call__(self, intensity: Reals, size: Reals, counted_at: Reals | None = None) -> Reals:
        share = _share_of_the_threshold(size)
        unit = np.exp(self.line(np.log(_USUAL_RANGE * share)))
        return np.asarray(unit * self.of_a_long_crack(intensity / share, size))


@dataclass(frozen=True)
class _OfOneKind(Rate):
    """Under cycles of one range and one stress ratio."""

    stress_range: Reals
    line: PowerLaw
    p: Reals
    q: Reals
    long_threshold: Reals
    #: The share of the toughness that a unit range of K takes.
    usage: Reals

    def __call__(self, intensity: Reals, size: Reals, counted_at: Reals | None = None) -> Reals:
        ranges = intensity * self.stress_range
        above = 1 - self.long_threshold * _share_of_the_threshold(size) / ranges
        left = np.maximum(1 - ranges * self.usage, _NEAREST_TO_FRACTURE)
        logs = self.line(np.log(ranges)) + self.p * np.log(np.fmax(above, TINY))
        return np.asarray(np.exp(logs - self.q * np.log(left)) * (above > 0))
