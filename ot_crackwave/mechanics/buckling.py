"""Euler's critical load, and what central differences make of it."""

from typing import Literal

import numpy as np

from ot_crackwave.numerics.arrays import Reals

Ends = Literal["pinned", "clamped"]


def critical_load(rigidity: Reals, length: Reals, ends: Ends, segments: int | None) -> Reals:
    """The exact load, or the lowest eigenvalue of the differences on `segments` equal steps."""
    half_waves = 1 if ends == "pinned" else 2
    shortfall = 1.0 if segments is None else np.sinc(half_waves / (2 * segments)) ** 2
    return np.asarray(shortfall * (half_waves * np.pi / length) ** 2 * rigidity)
