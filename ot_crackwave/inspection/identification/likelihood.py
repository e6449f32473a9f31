"""What a measurement must offer to the search for a crack.

A point is a row: the crack's position ratio and depth ratio, then any further unknowns.
"""

from abc import ABC, abstractmethod

import numpy as np

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.results.identification import ModalFit, SignalFit


class Likelihood(ABC):
    #: The further unknowns' names, and their (lower, upper) limits.
    others: dict[str, tuple[float, float]]
    #: How many positions a search must try so as to fall in every peak.
    positions: int
    #: The frequency (rad/s) up to which the theory must hold.
    highest: float

    @abstractmethod
    def residuals(self, points: Reals) -> Reals:
        """Scaled so that the best point is that with the least sum of squares."""

    @abstractmethod
    def log_density(self, points: Reals) -> Reals: ...

    def starts(self) -> Reals:
        """Rows of likely values of the further unknowns."""
        return np.empty((1, 0))

    def nudges(self) -> Reals:
        """Rows of moves in the further unknowns that may lead to a neighbouring peak."""
        return np.empty((0, len(self.others)))

    @abstractmethod
    def settle(self, best: Reals) -> list[str]:
        """Learn what is left to learn from the best fit, and give any doubts of it."""

    @abstractmethod
    def fit(self, best: Reals) -> ModalFit | SignalFit:
        """The data beside the model, for tables and figures."""
