"""The parameters that bring a CDF nearest to a sample's, in the Kolmogorov-Smirnov distance.

It is a minimax problem, solved by OpenTURNS's linear programs in a trust region. Steps are
measured by what they do to the CDF, so the parameters' units play no part.
"""

from collections.abc import Callable

import numpy as np
import openturns as ot

from ot_crackwave.numerics.arrays import Reals

#: The distance times the root of the sample's size that chance exceeds 1 % of the time. Fitting
#: only shortens a distance, so this errs towards silence.
CHANCE = 1.63

#: The CDF at the sorted sample for some parameters, or None if they are not valid.
Cdf = Callable[[Reals], Reals | None]

_BINS = 150


def distance(cdf: Reals) -> float:
    """From the CDF at the sorted sample to the sample's step function."""
    return float(np.abs(_residuals(cdf)).max() + 0.5 / len(cdf))


def _residuals(cdf: Reals) -> Reals:
    return cdf - (np.arange(len(cdf)) + 0.5) / len(cdf)


def minimise(cdf: Cdf, start: Reals) -> Reals:
    """A local minimum. The distance never rises above that at `start`."""
    parameters, current = start, cdf(start)
    assert current is not None
    steps = 1e-6 * np.where(start == 0, 1, np.abs(start))
    radius = distance(current)
    for _ in range(100):
        slopes = np.column_stack(
            [_slope(cdf, parameters, current, steps, i) for i in range(len(start))]
        )
        shapes, sizes, mixes = np.linalg.svd(slopes, full_matrices=False)
        kept = sizes > 1e-6 * sizes[0]
        if not kept.any():
            break
        peaks = np.abs(shapes[:, kept]).max(axis=0)
        while radius > 1e-8:
            move, promised = _best_move(_residuals(current), shapes[:, kept] / peaks, radius)
            trial = parameters + steps * (mixes[kept].T @ (move / peaks / sizes[kept]))
            values = cdf(trial)
            gain = -1.0 if values is None else distance(current) - distance(values)
            if promised < 1e-9 or gain > 0:
                radius *= 2 if gain > 0.7 * promised else 0.5 if gain < 0.25 * promised else 1
                break
            radius /= 4
        if values is None or gain < 1e-9:
            break
        parameters, current = trial, values
    return parameters


def _slope(cdf: Cdf, parameters: Reals, current: Reals, steps: Reals, index: int) -> Reals:
    """The CDF's change over `steps[index]`, which is adjusted until that is about 1e-6."""
    first = steps[index]
    for _ in range(40):
        shifted = parameters.copy()
        shifted[index] += steps[index]
        values = cdf(shifted)
        change = 1.0 if values is None else float(np.abs(values - current).max())
        if values is not None and 1e-7 < change < 1e-5:
            return values - current
        steps[index] *= -1e-3 if values is None else np.clip(1e-6 / max(change, 1e-12), 1e-4, 1e4)
    steps[index] = first  # the CDF does not depend on this parameter here
    return np.zeros_like(current)


def _best_move(residuals: Reals, shapes: Reals, radius: float) -> tuple[Reals, float]:
    """The move that most lowers the linearised distance, and by how much."""
    import openturns.experimental as ote  # slow to load

    # Only the highest and lowest residual of each stretch can bind.
    parts = np.array_split(np.arange(len(residuals)), min(_BINS, len(residuals)))
    highs, lows = (
        [part[pick(residuals[part])] for part in parts] for pick in (np.argmax, np.argmin)
    )
    worst = np.abs(residuals).max()
    matrix = np.vstack([shapes[highs], -shapes[lows]])
    count = shapes.shape[1]
    limits = (worst + np.concatenate([-residuals[highs], residuals[lows]])) / radius
    # The unknowns are the move, within the radius, and the change of the distance.
    box = ot.Interval([-1.0] * (count + 1), [1.0] * (count + 1))
    box.setFiniteLowerBound([True] * count + [False])
    box.setFiniteUpperBound([True] * count + [False])
    rows = ot.Interval(limits - 1, limits)
    rows.setFiniteLowerBound([False] * len(limits))
    slopes = ot.Matrix(np.column_stack([matrix, -np.ones(len(matrix))]))
    solver = ote.HiGHS(ote.LinearProgrammingProblem([0.0] * count + [1.0], box, slopes, rows))
    solver.run()
    *move, change = solver.getResult().getOptimalPoint()
    return radius * np.array(move), -radius * change


def statistic(data: Reals, law: ot.Distribution) -> float:
    """The distance of a distribution that has been fitted, by OpenTURNS."""
    return float(ot.FittingTest.ComputeKolmogorovStatistics(data[:, None], law))
