"""How the stepper gets past the jumps that a rate declares.

A step holds each tip on one side of its jumps, so that its rate is smooth, and is aimed a little
past the next jump. The tip is then shifted by the growth that it missed beyond that jump.

A tip may also hover: on one side of a jump its K rises, and on the other it falls. It is then put
back on the side that it came from, as far as it had passed the jump, so that it stays there on
average. Arrays are (tips, samples, 1).
"""

from dataclasses import dataclass, replace

import numpy as np

from ot_crackwave.mechanics.fatigue.growing import Growing, Stand
from ot_crackwave.numerics.arrays import Numbers, Reals

_BEYOND = 1.05  # how far a step is aimed, over the distance to the next jump
_FIRST_OVERSHOOT, _GREATEST_OVERSHOOT = 0.01, 0.3  # in progress, on top of that
_INSIDE = 1e-11  # from a jump to either side of it, in K
_NUDGE = 1e-6  # in progress, for the first trend
#: In a size's logarithm: up to which K is taken as linear, and by which a tip may hover.
_GREATEST_SHIFT, _WHILE_HOVERING = 0.02, 1e-3


@dataclass(frozen=True)
class Sides:
    """Between which two jumps each tip's K lies, and where it is heading."""

    lower: Reals
    upper: Reals
    #: The slope of K against the progress; 0 for a tip that hovers, and so aims at nothing.
    trend: Reals
    #: By which to pass the next jump, were it as high as the last.
    overshoot: Reals
    #: (samples, 1): the longest step to try next.
    longest: Reals

    @classmethod
    def at_the_start(cls, growing: Growing, here: Stand) -> "Sides":
        assert growing.jumps is not None
        ahead = growing.intensities(here.sizes * (1 + _NUDGE * here.slopes[:-1]))
        return cls(
            *growing.jumps.around(here.intensities),
            trend=(ahead - here.intensities) / _NUDGE,
            overshoot=np.full_like(ahead, _FIRST_OVERSHOOT),
            longest=np.full_like(ahead[0], np.inf),
        )

    @property
    def within(self) -> tuple[Reals, Reals]:
        """The least and the greatest K that have passed no jump."""
        return self.lower * (1 + _INSIDE), self.upper * (1 - _INSIDE)

    def room(self, intensities: Reals) -> Reals:
        """The length of a step that ends a little past the next jump."""
        ahead = np.where(self.trend > 0, self.upper, self.lower)
        lengths = _BEYOND * np.abs((ahead - intensities) / self.trend) + self.overshoot
        return np.asarray(np.fmin(np.fmin.reduce(lengths), self.longest))

    def cross(
        self, growing: Growing, end: Stand, trend: Reals, length: Reals, tolerance: float
    ) -> "Crossing":
        """Allow for the jumps that a step of that `length` has passed on its way to `end`."""
        assert growing.jumps is not None
        rose, anywhere = end.intensities > self.upper, np.full_like(length, np.inf)
        if not (has_passed := rose | (end.intensities <= self.lower)).any():
            sides, none = replace(self, trend=trend, longest=anywhere), np.zeros_like(length)
            return Crossing(end, sides, anywhere > 0, none, length)

        lower, upper = growing.jumps.around(end.intensities)
        # Several jumps in one step count as one, halfway between the first and the last.
        jump = np.where(rose, self.upper + lower, self.lower + upper) / 2
        overshoot = np.fmin(np.abs((end.intensities - jump) / trend), length) * has_passed
        after = Stand.at(growing, end.state, end.sizes, end.intensities)
        gained = (
            np.fmax(after.slopes[:-1] * (end.slopes[-1] / after.slopes[-1]), 0) - end.slopes[:-1]
        )
        missed = gained * overshoot
        shifts = np.minimum(np.maximum(missed, -_GREATEST_SHIFT), _GREATEST_SHIFT)
        shifted = growing.intensities(end.sizes * np.exp(shifts))

        # Where growth all but stops, the least error in a size costs much time.
        weight = np.fmax(np.minimum(after.slopes[-1] / (end.state[-1] + end.slopes[-1]), 1e4), 1)
        size, farthest = np.maximum.reduce(np.abs(missed)), np.maximum.reduce(overshoot)
        error = weight * size * (size + farthest / 2 + length / 10) / tolerance
        closer = length - 0.9 * farthest
        longest = np.where(error > 1, closer, anywhere)

        if (hovers := has_passed & (shifted <= self.upper) & (shifted > self.lower)).any():
            is_hovering = hovers.any(axis=0)
            to_the_jump = (end.intensities - jump) / (end.intensities - shifted)
            # It is kept on the slower side, since steps on the other may gain next to no time.
            mirrored = np.where(rose, 2, 0.99) * to_the_jump
            share = np.where(is_hovering, np.where(hovers, mirrored, 0).max(axis=0), 1)
            shifts, shifted = share * shifts, end.intensities + share * (shifted - end.intensities)
            size = np.where(is_hovering, np.abs(shifts).max(axis=0), size)
            excess = weight * size / _WHILE_HOVERING
            scaled = np.maximum(length * np.minimum(0.7 / excess, 2), length - farthest)
            error, longest = np.where(is_hovering, [excess, scaled], [error, longest])
            trend = np.where(hovers, 0, trend)

        state = np.concatenate([end.state[:-1] + shifts, end.state[-1:]])
        affordable = np.fmin(0.7 * np.sqrt(tolerance / np.abs(gained)), _GREATEST_OVERSHOOT)
        sides = Sides(
            *growing.jumps.around(shifted),
            trend=trend,
            overshoot=np.where(has_passed, affordable, self.overshoot),
            longest=longest,
        )
        moved = Stand.at(growing, state, np.exp(state[:-1]), shifted)
        return Crossing(moved, sides, ~(error > 1), size, closer)


@dataclass(frozen=True)
class Crossing:
    """What becomes of a step, once the jumps that it passed are allowed for."""

    end: Stand
    sides: Sides
    #: The rest are (samples, 1).
    is_accurate: Numbers
    #: The greatest shift of a tip.
    shift: Reals
    #: The length of a step that would barely pass the jumps.
    closer: Reals
