"""What the integrators ask of the sizes that they grow: a crack's tips, or several cracks."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fatigue.jumps import Jumps
from ot_crackwave.mechanics.fracture.shape import ByTip
from ot_crackwave.numerics.arrays import Reals


class Growing(ABC):
    """A dataclass of columns, from which `rows_of` selects samples.

    `sizes` is (sizes, samples, points). A cycle is whatever its rates count: it may be a second.
    """

    #: Of the rates, against the `intensities`.
    jumps: Jumps | None = None

    @abstractmethod
    def intensities(self, sizes: Reals) -> Reals:
        """What drives each size, which is the costly part. Its last two axes are the sizes'."""

    @abstractmethod
    def rates(self, sizes: Reals, intensities: Reals, counted_at: Reals | None = None) -> Reals:
        """The growth of each size in one cycle. `counted_at` picks the side of each jump."""

    @abstractmethod
    def excess(self, sizes: Reals, intensities: Reals | None = None) -> Reals:
        """(samples, points): negative until the growth ends."""

    @property
    @abstractmethod
    def bounds(self) -> ByTip:
        """The sizes at which it ends at the latest."""

    @property
    def kinks(self) -> Sequence[Reals]:
        """Columns of the values of the first size at which the intensities jump or bend."""
        return ()


@dataclass(frozen=True)
class Stand:
    """Where each sample stands on its way. Arrays are (entries, samples, 1).

    Any size can stall, so the variable of integration is the progress: the sum of the sizes'
    logarithms.
    """

    #: Those logarithms, and then the cycles.
    state: Reals
    sizes: Reals
    intensities: Reals
    #: Of the state against the progress.
    slopes: Reals

    @classmethod
    def at(
        cls,
        growing: Growing,
        state: Reals,
        sizes: Reals,
        intensities: Reals,
        counted_at: Reals | None = None,
    ) -> "Stand":
        speeds, slopes = growing.rates(sizes, intensities, counted_at) / sizes, np.empty_like(state)
        np.divide(1, np.add.reduce(speeds), out=slopes[-1])
        np.multiply(speeds, slopes[-1], out=slopes[:-1])
        return cls(state, sizes, intensities, slopes)
