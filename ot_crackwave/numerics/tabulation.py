"""Outputs as tables of one crack's compliance, for samples in which nothing else varies."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import chebyshev

from ot_crackwave.numerics.arrays import Reals

_NODES = chebyshev.chebpts1(16)
_TOLERANCE = 2e-6  # of the last coefficients, against the least value


class OctaveTable:
    """A positive function of a positive number, by Chebyshev series on octaves, as they are needed.

    An octave on which the series does not converge is evaluated directly.
    """

    def __init__(self, function: Callable[[Reals], Reals]) -> None:
        self.function = function
        self.series: dict[int, Reals | None] = {}

    def __call__(self, points: Reals) -> Reals:
        mantissas, octaves = np.frexp(points)
        values = np.full(len(points), np.nan)
        for octave in np.unique(octaves[points > 0]).tolist():
            rows = (octaves == octave) & (points > 0)
            # A few points are not worth a table, whether or not there is one already.
            if rows.sum() >= len(_NODES) and (series := self._series(octave)) is not None:
                values[rows] = chebyshev.chebval(4 * mantissas[rows] - 3, series)
        if (rest := np.isnan(values)).any():
            values[rest] = self.function(points[rest])
        return values

    def _series(self, octave: int) -> Reals | None:
        if octave not in self.series:
            values = self.function(np.ldexp((_NODES + 3) / 4, octave))
            series = chebyshev.chebfit(_NODES, values, len(_NODES) - 1)
            self.series[octave] = (
                series if abs(series[-4:]).max() < _TOLERANCE * values.min() else None
            )
        return self.series[octave]
