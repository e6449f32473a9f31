"""cosh(sqrt(X)) and sinh(sqrt(X)) / sqrt(X), of numbers or of matrices with two rows.

Both are power series in X, so they need no root and have no branch, and real X stays real. The
series are summed for a small fraction of X, and the angle is then doubled.
"""

from math import ceil, factorial, log2

import numpy as np

from ot_crackwave.numerics.arrays import Numbers

#: (a, b) stands for a + b X, to which the Cayley-Hamilton theorem reduces any series.
Pair = tuple[Numbers, Numbers]

_COSH, _SINH = ([1 / factorial(2 * term + odd) for term in range(9, -1, -1)] for odd in (0, 1))


def _doublings(size: Numbers) -> int:
    largest = float(np.max(size, initial=1, where=np.isfinite(size)))
    return max(ceil(log2(largest / 1.6) / 2), 0)


def of_numbers(x: Numbers) -> Pair:
    doublings = _doublings(np.abs(x))
    cosh, sinh = (np.polyval(series, x / 4**doublings) for series in (_COSH, _SINH))
    for _ in range(doublings):
        cosh, sinh = 2 * cosh * cosh - 1, sinh * cosh
    return cosh, sinh


def of_matrices(trace: Numbers, determinant: Numbers) -> tuple[Pair, Pair]:
    doublings = _doublings(np.abs(trace) + np.sqrt(np.abs(determinant)))
    shrink = 0.25**doublings
    t, p = trace * shrink, determinant * -(shrink**2)

    def summed(series: list[float]) -> Pair:
        a, b = series[2] + series[0] * p, series[1] + series[0] * t
        for coefficient in series[3:]:
            a, b = coefficient + p * b, a + t * b
        return a, b

    (a, b), (c, d) = summed(_COSH), summed(_SINH)
    for _ in range(doublings):
        low, high = p * b, a + t * b  # X times the cosh
        a, b, c, d = (
            2 * (a * a + b * low) - 1,
            2 * b * (a + high),
            c * a + d * low,
            c * b + d * high,
        )
    return (a, b * shrink), (c, d * shrink)
