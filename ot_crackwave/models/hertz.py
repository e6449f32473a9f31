"""Frequencies as scripts give them, and responses as they get them back."""

import numpy as np
from numpy.typing import ArrayLike

from ot_crackwave.errors import AnalysisError
from ot_crackwave.models.parts import require
from ot_crackwave.numerics.arrays import Complexes, Reals


def angular(frequency: ArrayLike) -> Reals:
    hertz = np.asarray(frequency, dtype=float).ravel()
    require("frequency", hertz, np.isfinite(hertz) & (hertz >= 0), "must be finite and at least 0")
    return np.asarray(2 * np.pi * hertz)


def shaped(values: Complexes, frequency: ArrayLike) -> Complexes:
    if not np.isfinite(values).all():
        raise AnalysisError("the response is infinite at an undamped resonance; add a loss_factor")
    return values.reshape(np.shape(frequency) + values.shape[1:])[()]
