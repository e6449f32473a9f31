"""Cracks that soften the structure which loads them.

A crack that has reached its critical size stays there while the others go on.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from ot_crackwave.errors import AnalysisError
from ot_crackwave.numerics.arrays import Numbers, Reals

TOLERANCE = 1e-7
OVERSHOOT = 1.01  # how far a trial step may carry a crack beyond its critical size
_ARRIVED = 1e-9
_MOST_STEPS = 5000


@dataclass(frozen=True)
class Course:
    """Lives as (samples, plates), and the first sample's sizes and moments at `times`."""

    lives: Reals
    times: Reals
    sizes: Reals
    moments: Reals | None = None


def quasi_stationary(
    speeds: Callable[[Reals, Numbers], Reals],
    initial: Reals,
    critical: Reals,
    first_only: bool,
    longest_step: float = 0.5,
) -> Course:
    """The response is stationary at each size. `speeds(sizes, rows)` gives the growth rates."""
    march = _March(speeds, initial, critical, longest_step)
    path, rows = [march.state[0].copy()], np.arange(len(initial))
    for _ in range(_MOST_STEPS):
        growing = np.isinf(march.lives[rows])
        rows = rows[growing.all(axis=1) if first_only else growing.any(axis=1)]
        if rows.size:
            slopes = march.slope(march.state[rows], rows)
            moves = np.isfinite(slopes).all(axis=1)
            rows, slopes = rows[moves], slopes[moves]
        if not rows.size:
            points = np.array(path)
            sizes = initial[0] * np.exp(march.span[0] * points[:, :-1])
            return Course(march.lives, points[:, -1], sizes)
        taken = march.advance(rows, slopes)
        if rows[0] == 0 and taken[0] and march.state[0, :-1].max() < 1 + _ARRIVED:
            path.append(march.state[0].copy())
    raise AnalysisError("the coupled crack growth did not converge; check degradation_law")


class _March:
    """Each sample takes its own Dormand-Prince steps.

    A crack's progress is the share of its growth in the logarithm. Their sum, not the time, is
    the independent variable, since it stays smooth where a crack runs away.
    """

    def __init__(
        self,
        speeds: Callable[[Reals, Numbers], Reals],
        initial: Reals,
        critical: Reals,
        longest_step: float,
    ) -> None:
        self.speeds, self.initial, self.longest_step = speeds, initial, longest_step
        self.span = np.log(np.maximum(critical / initial, 1))
        #: Each crack's progress, then the time.
        self.state = np.zeros((len(initial), initial.shape[1] + 1))
        self.lives = np.where(self.span > 0, np.inf, 0.0)
        self.step = np.full(len(initial), min(0.1, longest_step))

    def slope(self, state: Reals, rows: Numbers) -> Reals:
        span = self.span[rows]
        sizes = self.initial[rows] * np.exp(span * np.clip(state[:, :-1], 0, OVERSHOOT))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            rates = np.where(
                np.isinf(self.lives[rows]), self.speeds(sizes, rows) / (sizes * span), 0
            )
            with_time = np.column_stack([rates, np.ones(len(rows))])
            return np.asarray(with_time / rates.sum(axis=1, keepdims=True))

    def advance(self, rows: Numbers, slopes: Reals) -> Numbers:
        """Try a step, no further than the next failure. Returns whether each row took it."""
        state, rule = self.state[rows], scipy.integrate.RK45
        with np.errstate(divide="ignore", invalid="ignore"):
            to_go = np.where(slopes[:, :-1] > 0, (1 - state[:, :-1]) / slopes[:, :-1], np.inf)
        size = np.minimum(self.step[rows], to_go.min(axis=1))[:, None]
        stages = [slopes]
        for weights in (*rule.A[1:], rule.B):
            end = state + size * np.tensordot(weights[: len(stages)], stages, 1)
            stages.append(self.slope(end, rows))
        error = np.abs(size * np.tensordot(rule.E, stages, 1))
        error[:, -1] /= end[:, -1]
        excess = np.nan_to_num(np.abs(error).max(axis=1) / TOLERANCE, nan=1e9)
        taken = (excess < 1) & (end[:, :-1].max(axis=1) < OVERSHOOT)

        # The usual control of a fifth-order rule; a step that is refused is at least halved.
        factor = np.clip(0.9 * (excess + 1e-9) ** -0.2, 0.2, 3)
        step = np.minimum(self.step[rows] * factor, self.longest_step)
        self.step[rows] = np.where(taken, step, np.minimum(step, np.abs(size[:, 0]) / 2))
        self.state[rows[taken]] = end[taken]
        arrived = np.isinf(self.lives) & (np.abs(self.state[:, :-1] - 1) < _ARRIVED)
        self.lives = np.where(arrived, self.state[:, -1:], self.lives)
        return np.asarray(taken)
