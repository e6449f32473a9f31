"""What the integrators ask of the sizes that they grow: a crack's tips, or several cracks."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fatigue.jumps import Jumps
from ot_crackwave.mechanics.fracture.shape import ByTip
from ot_crackwave.numerics.arrays import Reals


class Growing(ABC):
    """The sizes that an integrator grows together: a crack's tips, or several cracks.

    A subclass is a dataclass of columns, from which `rows_of` selects samples. `sizes` has the
    shape (sizes, samples, points), and is in metres unless the subclass says otherwise. A cycle is
    whatever its rates count: it may be a second.
    """

    #: Where the rates jump, against the `intensities`.
    jumps: Jumps | None = None

    @abstractmethod
    def intensities(self, sizes: Reals) -> Reals:
        """What drives each size, such as K per unit of stress (m^0.5). It is the costly part.

        Returns:
            An array whose last two axes are (samples, points), for `rates` and `excess`.
        """

    @abstractmethod
    def rates(self, sizes: Reals, intensities: Reals, counted_at: Reals | None = None) -> Reals:
        """The growth of each size in one cycle, in the shape and the unit of `sizes`.

        Args:
            sizes: The present sizes.
            intensities: What `intensities` gave for them.
            counted_at: Intensities that pick the side of each of the `jumps`; by default, the same.
        """

    @abstractmethod
    def excess(self, sizes: Reals, intensities: Reals | None = None) -> Reals:
        """How far the sizes are past failure, as (samples, points): negative until then."""

    @property
    @abstractmethod
    def bounds(self) -> ByTip:
        """A column for each size, of the value at which the growth ends at the latest."""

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

    #: The sizes' logarithms, and then the cycles.
    state: Reals
    sizes: Reals
    intensities: Reals
    #: The slopes of the state against the progress.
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
