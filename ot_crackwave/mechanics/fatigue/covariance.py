"""Cracks and the response's covariance as one set of stiff equations (Sobczyk et al., Eq. 27).

The response settles in seconds and a life takes years, so SciPy's implicit solver integrates them.
"""

from collections.abc import Callable

import numpy as np
import scipy

from ot_crackwave.errors import AnalysisError
from ot_crackwave.mechanics.fatigue.curves import GrowthCurve
from ot_crackwave.mechanics.fatigue.systems import covariance_moments, stationary_covariance
from ot_crackwave.numerics.arrays import TINY, Reals

_TOLERANCE = 1e-7
_OVERSHOOT = 1.01  # how far a trial step may carry a crack beyond its critical size
_DAY = 86400  # s, given to the response to die away once the load has stopped
_FOR_EVER = 1e25  # s
_NUDGE = 1e-7  # of finite differences

#: Gives A, B and C under white noise, from the cracks' sizes.
Matrices = Callable[[Reals], tuple[Reals, Reals, Reals]]
#: Gives the growth rates, from the sizes and the stresses' spectral moments.
Speeds = Callable[[Reals, Reals], Reals]


def by_covariance(
    matrices: Matrices,
    speeds: Speeds,
    initial: Reals,
    critical: Reals,
    level: float,
    intensity: Reals,
) -> tuple[GrowthCurve, Reals, Reals]:
    """One sample. The rows of `intensity` are a time and a factor on the noise's `level`.

    Returns:
        A curve with a size for each crack; a row of their lives; and their stresses' spectral
        moments at the curve's times.
    """
    equations = _Equations(matrices, speeds, initial, critical, level, intensity)
    times, states = [0.0], [equations.start]
    end = _FOR_EVER if level and intensity[-1, 1] else intensity[-1, 0] + _DAY
    for stop in (*intensity[:, 0], end):
        while times[-1] < stop and np.isinf(equations.lives).any():
            since = times[-1]
            run = equations.integrate(states[-1], since, stop)
            times += list(since + run.t[1:])
            states += list(run.y.T[1:])
            if run.status != 1:  # no crack failed
                times[-1] = stop
                break
            equations.note_failure(states[-1], times[-1])
    sizes = np.array([equations.sizes(state) for state in states])
    moments = np.maximum([equations.moments(state) for state in states], 0)
    return GrowthCurve(np.array([times]), tuple(sizes.T[:, None])), equations.lives[None], moments


class _Equations:
    """The state is each crack's growth in the logarithm, then the covariance in units of the first.

    Time is counted from `since`, so that a short transient late in life keeps its digits.
    """

    def __init__(
        self,
        matrices: Matrices,
        speeds: Speeds,
        initial: Reals,
        critical: Reals,
        level: float,
        intensity: Reals,
    ) -> None:
        self.matrices, self.speeds, self.level, self.intensity = matrices, speeds, level, intensity
        self.initial, self.critical, self.plates = initial, critical, len(initial)
        stationary = stationary_covariance(*matrices(initial)[:2], level)
        spread = np.sqrt(np.diag(stationary))
        self.unit = np.outer(spread, spread) + TINY
        first = np.interp(0, *intensity.T) * (stationary / self.unit).ravel()
        self.start = np.concatenate([np.zeros(self.plates), first])
        self.lives = np.where(critical > initial, np.inf, 0.0)

    def sizes(self, state: Reals) -> Reals:
        grown = self.initial * np.exp(np.minimum(state[: self.plates], 50))
        return np.asarray(np.minimum(grown, _OVERSHOOT * np.maximum(self.critical, self.initial)))

    def _covariance(self, state: Reals) -> Reals:
        return np.asarray(state[self.plates :].reshape(self.unit.shape) * self.unit)

    def moments(self, state: Reals) -> Reals:
        a, _, c = self.matrices(self.sizes(state))
        return covariance_moments(a, c, self._covariance(state))

    def _growth(self, sizes: Reals, moments: Reals) -> Reals:
        return np.where(np.isinf(self.lives), self.speeds(sizes, np.maximum(moments, 0)) / sizes, 0)

    def _slope(self, elapsed: float, state: Reals, since: float) -> Reals:
        sizes, covariance = self.sizes(state), self._covariance(state)
        a, b, c = self.matrices(sizes)
        noise = self.level / 2 * np.interp(since + elapsed, *self.intensity.T) * b @ b.T
        change = (a @ covariance + covariance @ a.T + noise) / self.unit
        return np.append(self._growth(sizes, covariance_moments(a, c, covariance)), change)

    def _jacobian(self, elapsed: float, state: Reals, since: float) -> Reals:
        """The equations are linear in the covariance, so only the cracks need differences."""
        plates, sizes, scale = self.plates, self.sizes(state), self.unit.ravel()
        a, _, c = self.matrices(sizes)

        def slope_at(logs: Reals) -> Reals:
            return self._slope(elapsed, np.r_[logs, state[plates:]], since)

        result, one = np.zeros((len(state), len(state))), np.eye(len(a))
        by_cracks = scipy.optimize.approx_fprime(state[:plates], slope_at, _NUDGE)
        result[:, :plates] = by_cracks.reshape(-1, plates)
        result[plates:, plates:] = (np.kron(a, one) + np.kron(one, a)) * scale / scale[:, None]
        moments = covariance_moments(a, c, self._covariance(state))
        rates = self._growth(sizes, moments)
        for place, rows in ((0, c), (2, c @ a), (3, c @ a @ a)):  # l0, l2 and l4
            nudged, step = moments.copy(), _NUDGE * np.abs(moments[:, place]) + TINY
            nudged[:, place] += step
            by_moment = (self._growth(sizes, nudged) - rates) / step
            by_state = (rows[:, :, None] * rows[:, None]).reshape(plates, -1) * scale
            result[:plates, plates:] += by_moment[:, None] * by_state
        return result

    def _shortfall(self, state: Reals) -> Reals:
        """What each crack has yet to grow; infinite for one that has failed."""
        left = np.log(self.critical / self.initial) - state[: self.plates]
        return np.where(np.isinf(self.lives), left, np.inf)

    def integrate(self, state: Reals, since: float, stop: float) -> "scipy.optimize.OptimizeResult":
        """Up to `stop`, or to the next failure."""

        def failure(elapsed: float, state: Reals, since: float) -> float:
            return -float(self._shortfall(state).min())

        failure.terminal = True  # type: ignore[attr-defined]
        run = scipy.integrate.solve_ivp(
            self._slope,
            (0, stop - since),
            state,
            "Radau",
            events=failure,
            jac=self._jacobian,
            args=(since,),
            rtol=_TOLERANCE,
            atol=1e-9,
        )
        if not run.success:
            raise AnalysisError(f"the covariance equations could not be integrated: {run.message}")
        return run

    def note_failure(self, state: Reals, time: float) -> None:
        shortfall = self._shortfall(state)
        self.lives[shortfall <= max(shortfall.min(), 0) + 1e-9] = time
