"""What is asked of a member on a grid of frequencies: real values, from its receptances."""

from collections.abc import Callable, Sequence
from functools import cache

from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.numerics.small_matrices import Entry


class Response:
    """Gives a sensor's receptance with the cracks or without, from one solution for them all."""

    def __init__(self, solve: Callable[[bool], Sequence[Entry] | Numbers]) -> None:
        self._solved = cache(solve)

    def __call__(self, with_cracks: bool, sensor: int = 0) -> Entry:
        return self._solved(with_cracks)[sensor]


#: Real values, from a response and from whether each sample has a crack at all.
Formula = Callable[[Response, Entry], list[Entry]]
#: Gives those of some samples, as (values, samples, frequencies).
Terms = Callable[[slice], Reals]
