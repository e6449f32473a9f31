"""Loads along members, as Macaulay's terms, on members that are simply supported.

A term is c <x - start>^order / order!, per unit length. The order is 1 for a ramp, 0 for a step,
-1 for a point force and -2 for a point moment. The axial force is taken to have no mean.
"""

from dataclasses import dataclass, replace

import numpy as np

from ot_crackwave.numerics.arrays import Numbers, Reals

_FACTORIALS = np.array([1.0, 1, 2, 6, 24, 120])
_AT = 1e-12  # of the length: nearer than this, a place is at a load


@dataclass(frozen=True)
class SpanLoads:
    """Indices are (terms,), and the rest (samples, terms). Lengths broadcast against those."""

    member: Numbers
    #: The load pattern to which each belongs.
    pattern: Numbers
    order: Numbers
    start: Reals
    #: The coefficients along local x and y. An anticlockwise moment's is negative.
    along: Reals
    across: Reals

    def on(self, member: int, sizes: Reals) -> "SpanLoads":
        """One member's, with its patterns at these sizes."""
        own = np.flatnonzero(self.member == member)
        size = sizes[:, self.pattern[own]]
        return replace(
            self,
            member=self.member[own],
            pattern=self.pattern[own],
            order=self.order[own],
            start=self.start[:, own],
            along=self.along[:, own] * size,
            across=self.across[:, own] * size,
        )

    def integral(self, times: int, x: Reals, length: Reals | None = None) -> Reals:
        """The integral of each unit term from 0 to x, taken so many times.

        Given the `length`, a load exactly at x is left out unless x is 0: x is then just before it.
        """
        power, gap = self.order + times, x - self.start
        has_passed = power >= 0
        if length is not None:
            has_passed = has_passed & ((gap > _AT * length) | (self.start <= 0))
        power = np.maximum(power, 0)
        return np.asarray(has_passed * np.maximum(gap, 0) ** power / _FACTORIALS[power])

    def end_shares(self, length: Reals) -> tuple[Reals, Reals]:
        """What each unit term puts on the start and on the end."""
        first = self.integral(2, length) / length
        return first, self.integral(1, length) - first

    def forces_at(self, x: Reals, length: Reals) -> tuple[Reals, Reals, Reals]:
        """Tension, shear and sagging moment, summed over the terms."""
        first = self.integral(2, length) / length
        slope = self.integral(1, x, length) - first
        moment = self.integral(2, x, length) - x * first
        return (
            -np.vecdot(self.along, slope),
            np.vecdot(self.across, slope),
            np.vecdot(self.across, moment),
        )

    def bows(self, length: Reals, bending: Reals, shear: Reals) -> Reals:
        """The natural deformations of each term, on a last axis."""
        second, third, fourth = (self.integral(times, length) for times in (2, 3, 4))
        symmetric = (third - length * second / 2) / bending
        skew = (2 * fourth / length - third + length * second / 6) / bending
        skew = skew + (self.order == -2) * 2 / (length * shear)
        return np.stack(np.broadcast_arrays(0.0, self.across * symmetric, self.across * skew), -1)
