"""What a growth law is. All is in SI units, and arrays are columns over the samples."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum

import numpy as np

from ot_crackwave.mechanics.fatigue.rates import CycleGrowth, Cycles, Rate, averaged
from ot_crackwave.numerics.arrays import Numbers, Reals


class Smoothness(Enum):
    """How smooth a mean growth rate is against K, apart from the jumps that it declares."""

    SMOOTH = "smooth"
    #: Its slope jumps, as at the knee between two stages.
    KINKED = "kinked"
    #: It rises abruptly at many places that it cannot name.
    ROUGH = "rough"


class Law(CycleGrowth):
    """A crack growth law in SI units, for a sample of its constants.

    A subclass is a frozen dataclass of columns, each (samples, 1) or (1, 1), with a `growth`. The
    other methods are hooks that it may override.
    """

    def under(self, cycles: Cycles) -> Rate:
        """The mean growth rate under a load's `cycles`. Override it only to be quicker."""
        return averaged(self, cycles)

    def smoothness(self, cycles: Cycles) -> Smoothness:
        """How smooth the mean growth rate is under `cycles`; it sets the integrator's tolerance."""
        return Smoothness.KINKED

    @property
    def takes_every_range(self) -> bool:
        """Whether all samples share its sum over the cycles, so that none need be gathered."""
        return False

    @property
    def breaking_intensity(self) -> Reals | None:
        """The K (Pa m^0.5) at which the law itself says that the crack breaks, if it does."""
        return None

    def beyond_its_range(
        self, cycles: Cycles, intensity: Callable[[], Reals]
    ) -> Iterator[tuple[str, Numbers]]:
        """Remarks on cracks that have grown beyond the range of the law.

        Args:
            cycles: The load.
            intensity: Gives a column of the final K per unit of stress (m^0.5).

        Yields:
            Each remark, with a column that is true for the samples that it fits.
        """
        return iter(())


@dataclass(frozen=True)
class PowerLaw:
    """Growth (m) = exp(log_coefficient) (range of K, in Pa m^0.5)^exponent."""

    log_coefficient: Reals
    exponent: Reals

    def __call__(self, log_range: Reals) -> Reals:
        """The logarithm of the growth (m), from the logarithm of the range of K (Pa m^0.5)."""
        return np.asarray(self.log_coefficient + self.exponent * log_range)
