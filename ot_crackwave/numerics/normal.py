"""The standard normal distribution's distribution function and its inverse, under SciPy's names.

SciPy takes a fifth of a second to load, which a few numbers do not repay.
"""

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

#: Up to so many values at once, SciPy is not loaded.
FEW = 128
_STANDARD = NormalDist()


def ndtr(scores: ArrayLike) -> Any:
    if np.size(scores) > FEW:
        return scipy.special.ndtr(scores)
    return _each(lambda score: math.erfc(-score * 0.5**0.5) / 2, scores)


def ndtri(probabilities: ArrayLike) -> Any:
    if np.size(probabilities) > FEW:
        return scipy.special.ndtri(probabilities)
    return _each(_score, probabilities)


def _score(probability: float) -> float:
    if 0 < probability < 1:
        return _STANDARD.inv_cdf(probability)
    return {0.0: -math.inf, 1.0: math.inf}.get(probability, math.nan)


def _each(function: Callable[[float], float], values: ArrayLike) -> Any:
    given = np.asarray(values, float)
    return np.array([*map(function, given.ravel().tolist())]).reshape(given.shape)[()]
