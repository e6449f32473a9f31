"""When the parts of a sample may fail, and how several components make up one structure."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ot_crackwave.numerics.arrays import TINY, Numbers, Reals, running_totals


class CrackFailures(NamedTuple):
    """An entry for each time at which a part may fail, by part and then by time."""

    #: The part, and the crack that would end it.
    rows: Numbers
    cracks: Numbers
    times: Reals
    #: The probability of that failure, which the luck of the inspections decides.
    chances: Reals
    #: The same, had the last inspection before it been left out.
    chances_if_skipped: Reals

    @classmethod
    def certain(cls, rows: Numbers, times: Reals) -> "CrackFailures":
        return cls(rows, np.zeros_like(rows), times, *np.ones((2, len(rows))))

    def at(self, entries: Numbers) -> "CrackFailures":
        return CrackFailures(*(column[entries] for column in self))

    def by_each(self, times: Reals, parts: int) -> Reals:
        """The probability of failure by each of the ascending times, as (times, parts)."""
        places = np.searchsorted(times, self.times) * parts + self.rows
        sums = np.bincount(places, self.chances, (len(times) + 1) * parts)
        return np.cumsum(sums.reshape(-1, parts)[:-1], axis=0)

    def in_order(self) -> "CrackFailures":
        """The failures sorted by part, and then by time."""
        return self.at(np.argsort(self.rows + self.times / (2 * self.times.max(initial=TINY))))


class Fate(NamedTuple):
    """What becomes of some parts under one schedule of inspections."""

    failures: CrackFailures
    #: The expected number at each inspection, as (inspections, parts), if costs are asked for.
    repairs: Reals | None
    #: For structures of copies: the sums of their weighted failures by the horizon, and of their
    #: weights, without the extrapolation that removes the bias of a nested sample.
    plain: Reals | None = None


def repairs_in_series(components: Sequence[Fate], times: Reals, rows: Numbers, parts: int) -> Reals:
    """The repairs of components that all hold those `rows`.

    Each is made only if the others are whole.
    """
    repairs, whole = np.zeros((len(times), parts)), np.ones((len(times), parts))
    for failures, own, _ in components:
        assert own is not None
        survives = 1 - failures.by_each(times, parts) if len(components) > 1 else 1
        repairs *= survives
        repairs[:, rows] += own * whole[:, rows]
        whole *= survives
    return repairs


def in_series(components: Sequence[CrackFailures]) -> CrackFailures:
    """The structure fails with the first of its components.

    In a given part they are independent: what they share is fixed, and each is found by itself.
    """
    if len(components) < 2:
        return components[0] if components else CrackFailures.certain(np.empty(0, int), np.empty(0))
    owners = np.repeat(np.arange(len(components)), [len(x.rows) for x in components])
    joined = CrackFailures(*map(np.concatenate, zip(*components, strict=True)))
    order = np.lexsort((joined.times, joined.rows))
    joined, owners = joined.at(order), owners[order]

    has_several = (np.diff(joined.rows) == 0) & (np.diff(owners) != 0)
    shared = np.flatnonzero(np.isin(joined.rows, joined.rows[1:][has_several]))
    rows, chances, owners = joined.rows[shared], joined.chances[shared], owners[shared]
    for component in np.unique(owners):
        is_own = owners == component
        has_failed = running_totals(chances * is_own, rows)
        for column in (joined.chances, joined.chances_if_skipped):
            column[shared] *= np.where(is_own, 1, 1 - has_failed)
    return joined
