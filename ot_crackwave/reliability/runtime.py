"""OpenTURNS's global state: its random generator, its log, and its errors."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import openturns as ot

from ot_crackwave.numerics.arrays import Reals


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


def normal_points(size: int, dimension: int) -> Reals:
    return np.array(ot.DistFunc.rNormal(size * dimension)).reshape(size, dimension)


def uniform_numbers(size: int) -> Reals:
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


def raise_unless_breakdown(error: Exception) -> None:
    """Let pass only a failure of an OpenTURNS algorithm: not a model's error, and not Ctrl-C.

    OpenTURNS raises built-in types, as a user's model may; only the message tells them apart.
    """
    if is_interruption(error):
        raise KeyboardInterrupt from None
    if not (type(error) in (RuntimeError, TypeError) and re.match(r"\w*Exception :", str(error))):
        raise error


def is_interruption(error: Exception) -> bool:
    """By Ctrl-C, or by an algorithm's stop callback."""
    return type(error) is RuntimeError and str(error).startswith("Interruption in OT")
