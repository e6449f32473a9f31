"""The steps that the stepper has taken, from which a state is read anywhere along the way."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.numerics.arrays import TINY, Numbers, Reals


@dataclass(frozen=True)
class Steps:
    """The steps of an integration. Each array has an entry for each step on its last axis."""

    #: The sample that took it.
    rows: Numbers
    #: In progress since that sample's start.
    starts: Reals
    lengths: Reals
    #: (powers, entries of the state, steps): a polynomial in the share of the step.
    series: Reals

    @classmethod
    def by_sample(cls, batches: Sequence["Steps"]) -> "Steps":
        """All of them, with each sample's together and in the order in which it took them."""
        joined = [np.concatenate([vars(x)[key] for x in batches], -1) for key in vars(batches[0])]
        order = np.argsort(joined[0], kind="stable")
        return cls(*(own.take(order, axis=-1) for own in joined))

    def last_of_each(self) -> Numbers:
        """A column of the indices of each sample's last step."""
        return np.flatnonzero(np.diff(self.rows, append=-1))[:, None]

    def state(self, indices: Numbers, shares: Reals) -> Reals:
        """The state at those shares of those steps, as (entries of the state, samples, points)."""
        value = self.series[-1].take(indices, axis=-1)
        for term in self.series[-2::-1]:
            value = value * shares + term.take(indices, axis=-1)
        return np.asarray(value)

    def state_along(self, whole: Reals, parts: Reals) -> Reals:
        """The state at `parts`, from 0 to 1, of a column of each sample's `whole` progress."""
        # With each sample's steps on a stretch of its own, one search serves them all.
        axis = 2 * self.rows + np.minimum(self.starts / (whole[self.rows, 0] + TINY), 1)
        wanted = 2 * np.arange(len(whole))[:, None] + parts
        indices = np.searchsorted(axis, wanted, "right") - 1
        return self.state(indices, (whole * parts - self.starts[indices]) / self.lengths[indices])
