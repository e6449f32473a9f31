"""OpenTURNS's global state: its random generator, its log, and its errors."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial

import numpy as np
import openturns as ot

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.remarks import PROCESS_STATE

#: Beyond this, ot.Normal's map to the standard space is avoided: its memory goes as their cube.
MANY_INPUTS = 100


@contextmanager
def seeded(seed: int | None) -> Iterator[None]:
    """Run on a stream of its own, then hand the caller's back. None draws from the caller's."""
    with PROCESS_STATE:
        if seed is None:
            yield
            return
        state = ot.RandomGenerator.GetState()
        ot.RandomGenerator.SetSeed(seed)
        try:
            yield
        finally:
            ot.RandomGenerator.SetState(state)


def replayable() -> Callable[[], None]:
    """A function that winds OpenTURNS's stream back to where it is now."""
    return partial(ot.RandomGenerator.SetState, ot.RandomGenerator.GetState())


def standard_normal(dimension: int) -> ot.Distribution:
    if dimension > MANY_INPUTS:
        return ot.JointDistribution([ot.Normal()] * dimension)
    return ot.Normal(dimension)


def normal_points(size: int, dimension: int) -> Reals:
    return np.array(ot.DistFunc.rNormal(size * dimension)).reshape(size, dimension)


def uniform_numbers(size: int) -> Reals:
    return np.array(ot.RandomGenerator.Generate(size))


@contextmanager
def quiet() -> Iterator[None]:
    """Keep OpenTURNS's remarks on our own settings off the user's terminal."""
    with PROCESS_STATE:
        flags = ot.Log.Flags()
        ot.Log.Show(ot.Log.NONE)
        try:
            yield
        finally:
            ot.Log.Show(flags)


@contextmanager
def quantiles_at_scale(spread: float) -> Iterator[None]:
    """Distributions built in the block seek their quantiles to a tolerance for this spread."""
    key = "Distribution-DefaultQuantileEpsilon"
    with PROCESS_STATE:
        usual = ot.ResourceMap.GetAsScalar(key)
        ot.ResourceMap.SetAsScalar(key, usual * min(spread, 1))
        try:
            yield
        finally:
            ot.ResourceMap.SetAsScalar(key, usual)


def raise_unless_breakdown(error: Exception) -> None:
    """Let pass only a failure of an OpenTURNS algorithm: not a model's error, and not Ctrl-C.

    OpenTURNS raises built-in types, as a user's model may; only the message tells them apart.
    """
    if is_interruption(error):
        raise KeyboardInterrupt from None
    if not (type(error) in (RuntimeError, TypeError) and re.match(r"\w*Exception :", str(error))):
        raise error


def reason_of(error: Exception) -> str:
    """OpenTURNS's message, without the name of its exception."""
    return " ".join(re.sub(r"^\w*Exception : (Error:? )?", "", str(error)).split())[:300]


@cache
def subclasses(base: str) -> dict[str, type]:
    """OpenTURNS's classes of one kind, by name."""
    kind, everything = getattr(ot, base), vars(ot).items()
    found = {name: x for name, x in everything if isinstance(x, type) and issubclass(x, kind)}
    return {name: found[name] for name in sorted(found) if name != base}


def is_interruption(error: Exception) -> bool:
    """Whether an error is an interruption: by Ctrl-C, or by an algorithm's stop callback."""
    return type(error) is RuntimeError and str(error).startswith("Interruption in OT")


def class_name(law: ot.Distribution) -> str:
    """OpenTURNS's name for a distribution, such as "Normal"; or a Python one's given name."""
    own = ot.Distribution(law).getImplementation()
    return str(own.getClassName() if hasattr(own, "getClassName") else law.getName())
