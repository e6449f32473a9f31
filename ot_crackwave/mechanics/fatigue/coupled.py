"""Cracks that soften the structure which loads them.

A crack that has reached its critical size stays there while the others go on.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from ot_crackwave.errors import AnalysisError
from ot_crackwave.mechanics.arrays import Numbers, Reals
from ot_crackwave.mechanics.fatigue.systems import covariance_moments, stationary_covariance

_TOLERANCE = 1e-7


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
    """The response is stationary at each size. `speeds(sizes, rows)` gives the growth rates.

    A crack's progress is the share of its growth in the logarithm. Their sum, not the time, is
    the independent variable, since it stays smooth where a crack runs away. Each sample takes its
    own Dormand-Prince steps.
    """
    span = np.log(np.maximum(critical / initial, 1))
    state = np.zeros((len(initial), initial.shape[1] + 1))  # progress, then time
    lives = np.where(span > 0, np.inf, 0.0)
    step = np.full(len(state), min(0.1, longest_step))
    path = [state[0].copy()]

    def slope(trial: Reals, rows: Numbers) -> Reals:
        sizes = initial[rows] * np.exp(span[rows] * np.clip(trial[:, :-1], 0, 1.01))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            rates = np.where(np.isinf(lives[rows]), speeds(sizes, rows) / (sizes * span[rows]), 0)
            return np.asarray(
                np.column_stack([rates, np.ones(len(rows))]) / rates.sum(axis=1, keepdims=True)
            )

    rows = np.arange(len(state))
    for _ in range(5000):
        growing = np.isinf(lives[rows])
        rows = rows[growing.all(axis=1) if first_only else growing.any(axis=1)]
        if rows.size:
            first = slope(state[rows], rows)
            moves = np.isfinite(first).all(axis=1)
            rows, first = rows[moves], first[moves]
        if not rows.size:
            points = np.array(path)
            return Course(lives, points[:, -1], initial[0] * np.exp(span[0] * points[:, :-1]))

        with np.errstate(divide="ignore", invalid="ignore"):
            to_go = np.where(first[:, :-1] > 0, (1 - state[rows, :-1]) / first[:, :-1], np.inf)
        size = np.minimum(step[rows], to_go.min(axis=1))[:, None]
        stages = [first]
        for weights in (*scipy.integrate.RK45.A[1:], scipy.integrate.RK45.B):
            end = state[rows] + size * np.tensordot(weights[: len(stages)], stages, 1)
            stages.append(slope(end, rows))
        error = np.abs(size * np.tensordot(scipy.integrate.RK45.E, stages, 1))
        error[:, -1] /= end[:, -1]
        excess = np.nan_to_num(np.abs(error).max(axis=1) / _TOLERANCE, nan=1e9)
        step[rows] = np.minimum(
            step[rows] * np.clip(0.9 * (excess + 1e-9) ** -0.2, 0.2, 3), longest_step
        )
        taken = (excess < 1) & (end[:, :-1].max(axis=1) < 1.01)
        step[rows[~taken]] = np.minimum(step[rows[~taken]], np.abs(size[~taken, 0]) / 2)
        state[rows[taken]] = end[taken]
        arrived = np.isinf(lives) & (np.abs(state[:, :-1] - 1) < 1e-9)
        lives = np.where(arrived, state[:, -1:], lives)
        if rows[0] == 0 and taken[0] and state[0, :-1].max() < 1 + 1e-9:
            path.append(state[0].copy())
    raise AnalysisError("the coupled crack growth did not converge; check degradation_law")


def by_covariance(
    matrices: Callable[[Reals], tuple[Reals, Reals, Reals]],
    speeds: Callable[[Reals, Reals], Reals],
    initial: Reals,
    critical: Reals,
    level: float,
    intensity: Reals,
) -> Course:
    """One sample by the stiff equations of the covariance (Sobczyk et al., Eq. 27).

    `matrices(sizes)` gives A, B and C under white noise, and `speeds(sizes, moments)` the growth
    rates. The rows of `intensity` are a time and a factor on the noise's `level`.
    """
    plates = len(initial)
    start = stationary_covariance(*matrices(initial)[:2], level)
    spread = np.sqrt(np.diag(start))
    unit = np.outer(spread, spread) + 1e-300
    lives = np.where(critical > initial, np.inf, 0.0)

    def observed(state: Reals) -> tuple[Reals, Reals, Reals, Reals, Reals]:
        sizes = np.minimum(
            initial * np.exp(np.minimum(state[:plates], 50)), 1.01 * np.maximum(critical, initial)
        )
        return sizes, *matrices(sizes), state[plates:].reshape(unit.shape) * unit

    def growth(sizes: Reals, moments: Reals) -> Reals:
        return np.where(np.isinf(lives), speeds(sizes, np.maximum(moments, 0)) / sizes, 0)

    def slope(elapsed: float, state: Reals, since: float) -> Reals:
        sizes, a, b, c, covariance = observed(state)
        noise = level / 2 * np.interp(since + elapsed, *intensity.T) * b @ b.T
        change = (a @ covariance + covariance @ a.T + noise) / unit
        return np.append(growth(sizes, covariance_moments(a, c, covariance)), change)

    def jacobian(elapsed: float, state: Reals, since: float) -> Reals:
        """The equations are linear in the covariance, so only the cracks need differences."""
        sizes, a, _, c, covariance = observed(state)
        result, scale = np.zeros((len(state), len(state))), unit.ravel()
        result[:, :plates] = scipy.optimize.approx_fprime(
            state[:plates], lambda logs: slope(elapsed, np.r_[logs, state[plates:]], since), 1e-7
        ).reshape(-1, plates)
        one = np.eye(len(a))
        result[plates:, plates:] = (np.kron(a, one) + np.kron(one, a)) * scale / scale[:, None]
        moments = covariance_moments(a, c, covariance)
        rates = growth(sizes, moments)
        for place, rows in ((0, c), (2, c @ a), (3, c @ a @ a)):
            nudged, step = moments.copy(), 1e-7 * np.abs(moments[:, place]) + 1e-300
            nudged[:, place] += step
            by_moment = (growth(sizes, nudged) - rates) / step
            by_state = (rows[:, :, None] * rows[:, None]).reshape(plates, -1) * scale
            result[:plates, plates:] += by_moment[:, None] * by_state
        return result

    def failure(elapsed: float, state: Reals, since: float) -> float:
        return float((state[:plates] - np.log(critical / initial))[np.isinf(lives)].max())

    failure.terminal = True  # type: ignore[attr-defined]
    state = np.concatenate([np.zeros(plates), np.interp(0, *intensity.T) * (start / unit).ravel()])
    times, states = [0.0], [state]
    # Once the load has stopped, the response is given a day to die away.
    end = 1e25 if level and intensity[-1, 1] else intensity[-1, 0] + 86400
    for stop in (*intensity[:, 0], end):
        while times[-1] < stop and np.isinf(lives).any():
            since = times[-1]
            run = scipy.integrate.solve_ivp(
                slope,
                (0, stop - since),
                states[-1],
                "Radau",
                events=failure,
                jac=jacobian,
                args=(since,),
                rtol=1e-7,
                atol=1e-9,
            )
            if not run.success:
                raise AnalysisError(
                    f"the covariance equations could not be integrated: {run.message}"
                )
            times += list(since + run.t[1:])
            states += list(run.y.T[1:])
            if run.status != 1:
                times[-1] = stop
                break
            shortfall = np.where(
                np.isinf(lives), np.log(critical / initial) - states[-1][:plates], np.inf
            )
            lives[shortfall <= max(shortfall.min(), 0) + 1e-9] = times[-1]
    seen = [observed(state) for state in states]
    moments = np.maximum([covariance_moments(a, c, spread) for _, a, _, c, spread in seen], 0)
    return Course(lives[None], np.array(times), np.array([each[0] for each in seen]), moments)
