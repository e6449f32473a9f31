"""What a growth law is. All is in SI units, and arrays are columns over the samples."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum

import numpy as np

from ot_crackwave.mechanics.fatigue.rates import CycleGrowth, Cycles, Rate, averaged
from ot_crackwave.numerics.arrays import Numbers, Reals


class Smoothness(Enum):
    """That of a mean rate against K, apart from the jumps that it declares."""

    SMOOTH = "smooth"
    #: Its slope jumps, as at the knee between two stages.
    KINKED = "kinked"
    #: It rises abruptly at many places that it cannot name.
    ROUGH = "rough"


class Law(CycleGrowth):
    """A subclass is a frozen dataclass with a `growth`. The rest are hooks that it may override."""

    def under(self, cycles: Cycles) -> Rate:
        """The mean rate. Override it only to be quicker than a sum over the cycles."""
        return averaged(self, cycles)

    def smoothness(self, cycles: Cycles) -> Smoothness:
        """That of its mean rate, which sets the integrator's tolerance."""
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
        """Remarks, each with the samples it fits. `intensity` gives the final K per unit stress."""
        return iter(())


@dataclass(frozen=True)
class PowerLaw:
    """Growth (m) = exp(log_coefficient) (range of K, in Pa m^0.5)^exponent."""

    log_coefficient: Reals
    exponent: Reals

    def __call__(self, log_range: Reals) -> Reals:
        """The logarithm of the growth."""
        return np.asarray(self.log_coefficient + self.exponent * log_range)
