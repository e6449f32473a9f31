"""Where a mean rate of growth jumps: at each K at which a kind of cycle passes the threshold."""

from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fatigue.ranges import Counted
from ot_crackwave.numerics.arrays import TINY, Reals

#: A jump is located if it is this share of the rate, or if that share times its distance in ln K
#: from the next is the second figure. Either would move a life by about 1e-4.
_HIGH, _HIGH_AND_APART = 0.01, 2e-5


@dataclass(frozen=True)
class Jumps:
    """Each lies at a K per unit of stress of `unit` times a place."""

    #: A column.
    unit: Reals
    #: The places of the jumps that are worth locating, ascending: for all samples, or a row for
    #: each.
    places: Reals
    #: If the rate is a smooth function times one staircase for all samples: the places of all
    #: its jumps, and its level after each.
    staircase: tuple[Reals, Reals] | None = None

    @classmethod
    def of(
        cls, unit: Reals, places: Reals, cycles: Counted, levels: Reals | None = None
    ) -> "Jumps":
        """The jumps under some cycles.

        `places` has an entry on its last axis for each kind of those cycles.
        """
        damage = cycles.shares * cycles.ranges**3  # at the usual exponent
        heights = damage / (np.cumsum(damage, axis=-1) + TINY)
        gaps = -np.diff(np.log(cycles.ranges), append=-np.inf)
        is_large = (heights > _HIGH) | (heights * np.minimum(gaps, 1) > _HIGH_AND_APART)
        return cls(
            unit,
            np.sort(places[..., np.atleast_2d(is_large).any(axis=0)]),
            None if levels is None else (places, levels),
        )

    @property
    def count(self) -> int:
        return int(self.places.shape[-1])

    def around(self, intensities: Reals) -> tuple[Reals, Reals]:
        """The K of the nearest jump below each and of the nearest above, or else infinities."""
        relative = intensities / self.unit
        if self.places.ndim == 1:
            padded = np.concatenate([[-np.inf], self.places, [np.inf]])
            below = self.places.searchsorted(relative)
            return self.unit * padded[below], self.unit * padded[below + 1]
        is_below = self.places < relative
        lower = np.where(is_below, self.places, -np.inf).max(axis=-1, keepdims=True)
        upper = np.where(is_below, np.inf, self.places).min(axis=-1, keepdims=True)
        return self.unit * lower, self.unit * upper
