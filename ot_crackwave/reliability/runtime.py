"""OpenTURNS's global state: its random generator, its log, and its errors."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import openturns as ot

from ot_crackwave.reliability.result import Array


@contextmanager
def seeded(seed: int | None) -> Iterator[None]:
    """Run on a stream of its own, then hand the caller's back. None draws from the caller's."""
    if seed is None:
        yield
        return
    state = ot.RandomGenerator.GetState()
    ot.RandomGenerator.SetSeed(seed)
    try:
        yield
    finally:
        ot.RandomGenerator.SetState(state)


def normal_points(size: int, dimension: int) -> Array:
    return np.array(ot.DistFunc.rNormal(size * dimension)).reshape(size, dimension)


def uniform_numbers(size: int) -> Array:
    return np.array(ot.RandomGenerator.Generate(size))


@contextmanager
def quiet() -> Iterator[None]:
    """Keep OpenTURNS's remarks on our own settings off the user's terminal."""
    flags = ot.Log.Flags()
    ot.Log.Show(ot.Log.NONE)
    try:
        yield
    finally:
        ot.Log.Show(flags)


def is_from_openturns(error: Exception) -> bool:
    """It raises built-in types, as a user's model may; only the message tells them apart."""
    return type(error) in (RuntimeError, TypeError) and bool(
        re.match(r"\w*Exception :|Interruption in OT", str(error))
    )
