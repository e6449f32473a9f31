"""S-N curves of one or two slopes, and Miner's sum under any distribution of ranges.

The damage of a cycle is one over the life at its range. On a straight line in logarithms that is a
power of the range, so the mean damage follows from the ranges' partial moments in closed form.
"""

from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fatigue.ranges import Ranges
from ot_crackwave.numerics.arrays import TINY, Reals

LN_10 = float(np.log(10))
#: The standard deviations of log10 N by which a design curve lies below the mean curve.
DESIGN_MARGIN = 2.0

_FAR = 30.0  # in the logarithm of a range over the scale: no load has ranges beyond
_GREATEST_CANCELLATION = 1e8
#: The edges of thin slices below the knee, as the logarithm of the upper line's damage over the
#: lower line's.
_SLICES = np.linspace(0, 4, 401)[None, :] ** 2


@dataclass(frozen=True)
class SNLine:
    """ln N = log_intercept - slope ln S, for a range S in pascals."""

    log_intercept: Reals
    slope: Reals

    @classmethod
    def of(cls, log_a: Reals | float, slope: Reals | float, unit: float) -> "SNLine":
        """From log10 N = log_a - slope log10 S, in which S = 1 is a range of `unit` pascals."""
        slopes = np.atleast_2d(np.asarray(slope, float))
        return cls(LN_10 * log_a + slopes * np.log(unit), slopes)

    @classmethod
    def through(
        cls, log_range: Reals | float, cycles: Reals | float, slope: Reals | float
    ) -> "SNLine":
        slopes = np.atleast_2d(np.asarray(slope, float))
        return cls(np.log(cycles) + slopes * log_range, slopes)

    def log_cycles(self, log_range: Reals) -> Reals:
        return np.asarray(self.log_intercept - self.slope * log_range)

    def log_range(self, cycles: Reals | float) -> Reals:
        return np.asarray((self.log_intercept - np.log(cycles)) / self.slope)

    def bent_at(self, cycles: Reals | float, slope: Reals | float) -> "SNLine":
        """The line that goes on from this one at so many cycles, with another slope."""
        return SNLine.through(self.log_range(cycles), cycles, slope)


@dataclass(frozen=True)
class SNLines:
    """An S-N curve. Below the knee, where its two lines cross, the `lower` one holds."""

    upper: SNLine
    lower: SNLine | None = None
    #: The logarithm of the range (Pa) up to which cycles do no damage.
    log_cutoff: Reals | None = None

    def cut_off_at(self, cycles: Reals | float) -> "SNLines":
        log_cutoff = self.upper.log_range(cycles)
        if self.lower:
            log_cutoff = np.maximum(log_cutoff, self.lower.log_range(cycles))
        return SNLines(self.upper, self.lower, log_cutoff)

    @property
    def log_knee(self) -> Reals:
        assert self.lower
        rise = self.lower.log_intercept - self.upper.log_intercept
        return np.asarray(rise / (self.lower.slope - self.upper.slope))

    def cycles_at(self, ranges: Reals) -> Reals:
        """The lives at constant ranges (Pa)."""
        log_ranges = np.log(ranges)
        logs = self.upper.log_cycles(log_ranges)
        if self.lower:
            logs = np.maximum(logs, self.lower.log_cycles(log_ranges))
        if self.log_cutoff is not None:
            logs = np.where(log_ranges > self.log_cutoff, logs, np.inf)
        return np.asarray(np.exp(logs))

    def damage(self, ranges: Ranges, factor: Reals) -> Reals:
        """The mean damage of one cycle, if every range is multiplied by `factor`."""
        log_scale = np.log(np.maximum(ranges.scale * factor, TINY))

        def relative(log_range: Reals) -> Reals:
            return np.asarray(np.clip(log_range - log_scale, -_FAR, _FAR))

        cutoff = None if self.log_cutoff is None else relative(self.log_cutoff)
        upper_tail = ranges.tail(self.upper.slope)
        upper_rate = np.exp(-self.upper.log_cycles(log_scale))
        if self.lower is None:
            return np.asarray(upper_rate * upper_tail(cutoff))

        knee = relative(self.log_knee)
        start = knee if cutoff is None else np.maximum(knee, cutoff)
        lower_tail = ranges.tail(self.lower.slope)
        lower_rate = np.exp(-self.lower.log_cycles(log_scale))
        above = upper_rate * upper_tail(start)
        surplus = lower_rate * lower_tail(start)
        below = np.maximum(lower_rate * lower_tail(cutoff) - surplus, 0)

        # On a very flat lower line, the ranges above the knee swamp both terms of that difference.
        is_swamped = surplus > _GREATEST_CANCELLATION * above
        if is_swamped.any():
            edges = knee - _SLICES / (self.lower.slope - self.upper.slope)
            edges = edges if cutoff is None else np.maximum(edges, cutoff)
            weights = np.exp(-(_SLICES[:, 1:] + _SLICES[:, :-1]) / 2)
            in_slices = (weights * np.diff(upper_tail(edges))).sum(axis=1, keepdims=True)
            below = np.where(is_swamped, upper_rate * in_slices, below)
        return np.asarray(above + below)


def thickness_factor(thickness: Reals, reference: Reals, exponent: Reals) -> Reals:
    """The factor on the ranges in a part that is thicker than the curve's specimens."""
    return np.asarray(np.maximum(thickness / reference, 1) ** exponent)


def hoop_stress_at_the_bore(diameter: Reals, thickness: Reals) -> Reals:
    """Lamé's hoop stress at a pipe's inner face, for a unit of pressure within it."""
    outer, inner = diameter**2, (diameter - 2 * thickness) ** 2
    return np.asarray((outer + inner) / (outer - inner))
