"""What has been asked of a model, and the cap on that."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ot_crackwave.numerics.arrays import Reals


class OutOfEvaluations(Exception):
    """The cap on evaluations is reached.

    It is no error of the model, and so passes through the searches that survive those.
    """


@dataclass
class Tally:
    evaluations: int = 0
    #: Points of the standard space at which a search found the model undefined.
    refusals: list[tuple[Reals, Exception]] = field(default_factory=list)
    #: The user's max_evaluations, and the part of it that is spent elsewhere.
    cap: int | None = None
    reserved: int = 0
    #: Whether the cap has stopped an evaluation.
    was_refused: bool = False

    @property
    def left(self) -> float:
        return math.inf if self.cap is None else self.cap - self.reserved - self.evaluations

    def spend(self, evaluations: int) -> None:
        """Before they are made."""
        if evaluations > self.left:
            self.was_refused = True
            raise OutOfEvaluations
        self.evaluations += evaluations

    @contextmanager
    def keeping_back(self, evaluations: int) -> Iterator[None]:
        self.reserved += evaluations
        try:
            yield
        finally:
            self.reserved -= evaluations

    def affordable(self, samples: int, share: float = 1.0) -> int:
        """As many of the samples as fit into that share of what is left."""
        return int(max(min(samples, share * self.left), 1))


@contextmanager
def if_affordable(doubts: list[str], check: str) -> Iterator[None]:
    """A number whose check is cut short still stands, but in doubt."""
    try:
        yield
    except OutOfEvaluations:
        doubts.append(f"max_evaluations left no room to check {check}; raise it")
