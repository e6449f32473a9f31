"""Which inputs set the cases that fail apart from the rest."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

#: Where an input lies among the failures: "extreme" is in both of its tails.
Side = Literal["high", "low", "extreme", "central"]


@dataclass(frozen=True, kw_only=True)
class Driver:
    #: The shares add up to 1. For a flat limit state they are the importance factors.
    share: float
    #: None for a random field, and for an input that failure hardly moves.
    side: Side | None = None
    #: The input's median among the failures, or its value at the design point, if it has a side.
    value: float | None = None


@dataclass(frozen=True, kw_only=True)
class Drivers:
    #: By input; a random field has one for all its terms.
    inputs: Mapping[str, Driver]
    basis: Literal["failed samples", "design points"]
    #: How many of those; of weighted samples, their effective number.
    count: int
    #: Whether the inputs depend on each other, by a correlation or through a given condition.
    are_dependent: bool = False
