"""Probability of detection from the sizes of signals, as in MIL-HDBK-1823A."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtri

from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.inspection.detection.trials import SizeAxis, most_likely, repeats, stacked
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.results.detection import Detection

_ONE_SIDED = 1.6448536269514722  # the normal distribution's 95 % quantile


def detection_from_signals(
    sizes: ArrayLike,
    signals: ArrayLike,
    threshold: float,
    *,
    log_size: bool = False,
    log_signal: bool = False,
    censor_below: float | None = None,
    censor_above: float | None = None,
    size_unit: str | None = None,
    cracks: ArrayLike | None = None,
) -> Detection:
    """A probability of detection curve from signal against size (â versus a).

    It fits a straight line with normal scatter, by maximum likelihood.

    Args:
        sizes: The sizes of the cracks tested, in any unit.
        signals: The reading for each, in any unit. Repeated readings have a column each, and a
            crack then counts once, however often it was read.
        threshold: The reading from which a crack counts as found.
        log_size: Whether the line is in the logarithm of the size.
        log_signal: Whether the line is in the logarithm of the reading.
        censor_below: A reading at or below this is known only to lie there.
        censor_above: A reading at or above this is known only to lie there.
        size_unit: The unit of `sizes`: "m", "cm", "mm", "um", "in" or "mil". A plan of
            inspections needs it.
        cracks: Which crack each reading is of, if repeated readings are stacked in one column.

    Returns:
        A `Detection` in the unit of `sizes`. Its a90/95 is Wald's bound.

    Example:
        >>> signals = [11, 19, 29, 41, 51, 59]
        >>> round(cw.detection_from_signals([1, 2, 3, 4, 5, 6], signals, 35).a50, 3)
        3.5
    """
    sizes, measured, weights = stacked("signals", sizes, signals, cracks)
    axis = SizeAxis(sizes, log_size, size_unit)
    low = -np.inf if censor_below is None else censor_below
    high = np.inf if censor_above is None else censor_above
    if not (low < high and np.isfinite(threshold)):
        raise refuse("threshold", "must be finite, and censor_below must be less than censor_above")
    side = (measured >= high) * 1.0 - (measured <= low)
    values = np.append(np.clip(measured, low, high), threshold)
    if log_signal and values.min() <= 0:
        raise bad_value(
            "signals", float(values.min()), "has no logarithm; censor it, or use a linear axis"
        )
    values = np.log(values) if log_signal else values
    line = _Regression(axis.x, values[:-1], side, values[-1], weights)
    details = {
        "intercept": line.mean + line.std * (line.intercept - line.slope * axis.mean / axis.std),
        "slope": line.std * line.slope / axis.std,
        "scatter": line.std * line.scatter,
        "log_signal": log_signal,
        "threshold": threshold,
        "censored": int(np.count_nonzero(side)),
        "signals": measured,
        **repeats(weights),
    }
    return axis.curve(line.x_at, line.upper_bound(), details)


class _Regression:
    """The most likely line through standardised readings. `side` is -1 or 1 where censored."""

    def __init__(
        self, x: Reals, readings: Reals, side: Reals, threshold: float, weights: Reals
    ) -> None:
        self.x, self.side, self.weights, seen = x, side, weights, side == 0
        if seen.sum() < 4 or np.ptp(x[seen]) == 0 or np.ptp(readings[seen]) == 0:
            raise refuse(
                "signals", "needs four or more that differ and are not censored, at several sizes"
            )
        self.mean, self.std = readings.mean(), readings.std()
        self.y, self.level = (readings - self.mean) / self.std, (threshold - self.mean) / self.std
        slope, intercept = np.polyfit(x, self.y, 1)
        scatter = (self.y - (slope * x + intercept)).std()
        self.best = most_likely(self.cost, [intercept, slope, np.log(scatter + 1e-9)]).x
        self.intercept, self.slope, self.scatter = self.best[0], self.best[1], np.exp(self.best[2])
        if self.slope <= 0:
            raise refuse(
                "signals", "do not rise with size, so no probability of detection curve follows"
            )

    def cost(self, trial: Reals) -> float:
        """Minus the log-likelihood of an intercept, a slope and the scatter's logarithm."""
        intercept, slope, log_scatter = trial
        z = (self.y - intercept - slope * self.x) / np.exp(log_scatter)
        each = np.where(self.side == 0, z**2 / 2 + log_scatter, -log_ndtr(-self.side * z))
        return float((self.weights * each).sum())

    def x_at(self, probability: Reals | float) -> Reals:
        rise = self.level - self.intercept + ndtri(probability) * self.scatter
        return np.asarray(rise / self.slope)

    def upper_bound(self) -> float:
        """Wald's upper bound on a90, from the likelihood's curvature."""
        steps = 1e-4 * np.diag([self.scatter, self.scatter, 1])

        def curvature(a: Reals, b: Reals) -> float:
            ahead = self.cost(self.best + a + b) - self.cost(self.best + a - b)
            return (ahead - self.cost(self.best - a + b) + self.cost(self.best - a - b)) / 4

        hessian = np.array([[curvature(a, b) for a in steps] for b in steps])
        x90 = self.x_at(0.9)
        gradient = steps @ np.array([-1, -x90, ndtri(0.9) * self.scatter]) / self.slope
        return float(x90 + _ONE_SIDED * np.sqrt(gradient @ np.linalg.solve(hessian, gradient)))
