"""Growth laws in SI units: from a range of K to a crack's advance."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ot_crackwave.mechanics.fatigue.ranges import Ranges
from ot_crackwave.numerics.arrays import Reals

_FARTHEST_CUT = 1e9  # in typical ranges; it stands for a threshold that no load reaches


class Law(Protocol):
    """Arrays are columns over the samples."""

    @property
    def threshold(self) -> Reals | None:
        """The range of K below which nothing grows, if there is one."""

    @property
    def has_one_exponent(self) -> bool:
        """Whether all samples raise the ranges to the same powers, and so can share those sums."""

    def growth(self, intensity: Reals, ranges: Ranges) -> Reals:
        """The mean growth in one cycle, where K is `intensity` times the stress."""


@dataclass(frozen=True)
class ParisLaw:
    """Growth (m) = exp(log_coefficient) (range of K, in Pa m^0.5)^exponent, above `threshold`."""

    log_coefficient: Reals
    exponent: Reals
    threshold: Reals | None = None

    @property
    def has_one_exponent(self) -> bool:
        return len(self.exponent) == 1

    def growth(self, intensity: Reals, ranges: Ranges) -> Reals:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            typical = intensity * ranges.scale
            cut = None
            if self.threshold is not None:
                cut = np.fmin(self.threshold / typical, _FARTHEST_CUT)
            power = np.exp(self.log_coefficient + self.exponent * np.log(typical))
        return np.asarray(power * ranges.moment(self.exponent, cut))
