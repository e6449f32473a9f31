"""What a measurement must offer to the search for a crack."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

import numpy as np

from ot_crackwave.inspection.identification.unknowns import Cause, Unknown
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.results.identification import ModalFit, SignalFit


class Trials(NamedTuple):
    #: (trials, cracks, 2): each crack's place and depth ratio.
    cracks: Reals
    #: (trials, unknowns), in their own units.
    others: Reals


class Likelihood(ABC):
    #: The damage model's own come first.
    unknowns: list[Unknown]
    #: How many places a search must try so as to fall in every peak, and how many depths.
    positions: int
    depths: int
    #: The frequency (rad/s) up to which the theory must hold.
    highest: float
    #: How many trials can be held in memory together.
    at_once: int = 100_000
    #: Whether the best fit is known to leave nothing that a further crack could explain.
    is_explained = False

    @abstractmethod
    def misfit(self, trials: Trials) -> Reals:
        """The data less the model: a row for each trial."""

    @abstractmethod
    def log_density(self, misfit: Reals) -> Reals: ...

    @abstractmethod
    def whitened(self, misfits: Reals) -> Reals:
        """The misfits in standard errors.

        Of (trials, variants, data), the first variant sets the scales.
        """

    def starts(self) -> Reals:
        """Rows of likely levels of the unknowns."""
        return np.full((1, len(self.unknowns)), 0.5)

    def nudges(self) -> Reals:
        """Rows of moves in those levels that may lead to a neighbouring peak."""
        return np.empty((0, len(self.unknowns)))

    def believed(self, drops: Reals) -> Reals:
        """How much of each fall of the log likelihood, from its highest, counts as evidence."""
        return drops

    def notes(self, best: Trials) -> Iterable[str]:
        """What is worth a look, and yet no reason for doubt."""
        return ()

    def rivals(self) -> Iterator[tuple[Cause, Self]]:
        """Each innocent explanation, with the likelihood that does without it."""
        for index, each in enumerate(self.unknowns):
            if each.cause:
                other = copy.copy(self)
                other.unknowns = [*self.unknowns[:index], each.held(), *self.unknowns[index + 1 :]]
                yield each.cause, other

    @abstractmethod
    def settle(self, best: Trials) -> list[str]:
        """Learn what is left to learn from the best fit, and give any doubts of it."""

    @abstractmethod
    def fit(self, best: Trials) -> ModalFit | SignalFit:
        """The data beside the model, for tables and figures."""

    @abstractmethod
    def assumptions(self) -> Iterator[str]:
        """What is allowed for the model's error, each with the setting that changes it."""
