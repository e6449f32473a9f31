"""Smooth functions of a few variables as Chebyshev series, for each sample or for all."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from ot_crackwave.numerics.arrays import Numbers, Reals


@dataclass(frozen=True)
class ChebyshevTable:
    """A function as Chebyshev series on the unit cube, and a little beyond."""

    #: (samples, an axis for each variable, channels)
    series: Reals

    @classmethod
    def of(
        cls,
        function: Callable[[Reals], Reals],
        variables: int,
        counts: tuple[int, ...],
        tolerance: float,
    ) -> "ChebyshevTable | None":
        """With the first of the `counts` of nodes whose series end within the tolerance, if any.

        `function` takes (points, variables) to (points, samples, channels).
        """
        for count in counts:
            nodes = chebyshev.chebpts1(count)
            grid = np.stack(np.meshgrid(*[(nodes + 1) / 2] * variables, indexing="ij"), axis=-1)
            values = function(grid.reshape(-1, variables))
            series = values.reshape(*grid.shape[:-1], *values.shape[1:])
            inverse, error = np.linalg.inv(chebyshev.chebvander(nodes, count - 1)), 0.0
            for axis in range(variables):
                series = np.moveaxis(np.tensordot(inverse, series, (1, axis)), 0, axis)
            for axis in range(variables):
                error = max(error, np.abs(series.take([-2, -1], axis)).max())
            if error < tolerance:
                return cls(np.ascontiguousarray(np.moveaxis(series, variables, 0)))
        return None

    def __call__(self, points: Reals, rows: Numbers) -> Reals:
        """From (points, variables), each of the sample in `rows`, to (points, channels)."""
        count, found = (
            self.series.shape[1],
            self.series if len(self.series) == 1 else self.series[rows],
        )
        for variable in points.T:
            basis = chebyshev.chebvander(2 * variable - 1, count - 1)
            flat = found.reshape(len(found), count, -1)
            found = basis @ flat[0] if len(flat) == 1 else (basis[:, None] @ flat)[:, 0]
        return np.asarray(found)
