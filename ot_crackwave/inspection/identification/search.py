"""Finds the peaks of a likelihood in the unit cube: position, depth, then any further unknowns."""

import numpy as np
import scipy

from ot_crackwave.inspection.identification.likelihood import Likelihood
from ot_crackwave.numerics.arrays import Reals, highest_peaks

#: Shares of the deepest crack that a scan tries, closer together where the echo is faint.
DEPTHS = np.linspace(0, 1, 15)[1:] ** 1.5
_PRIOR_PRECISION = 12  # one over the variance of a uniform law on [0, 1]


class Search:
    def __init__(self, likelihood: Likelihood, deepest: float) -> None:
        self.likelihood = likelihood
        self.lower, upper = np.array([(0, 1), (0, deepest), *likelihood.others.values()]).T
        self.span, self.size = upper - self.lower, len(upper)

    def unscaled(self, points: Reals) -> Reals:
        return np.asarray(self.lower + self.span * points)

    def log_density(self, points: Reals) -> Reals:
        inside = ((points >= 0) & (points <= 1)).all(axis=1)
        values = np.full(len(points), -np.inf)
        if inside.any():
            values[inside] = self.likelihood.log_density(self.unscaled(points[inside]))
        return values

    def _slopes(self, point: Reals) -> Reals:
        steps = np.where(point > 0.5, -1e-7, 1e-7)
        residuals = self.likelihood.residuals(
            self.unscaled(np.vstack([point, point + np.diag(steps)]))
        )
        return np.asarray((residuals[1:] - residuals[0]).T / steps)

    def polish(self, start: Reals, first: int = 0) -> Reals:
        """The nearest peak, moving the unknowns from number `first` on."""

        def whole(free: Reals) -> Reals:
            return np.concatenate([start[:first], free])

        if first == self.size:
            return start
        found = scipy.optimize.least_squares(
            lambda free: self.likelihood.residuals(self.unscaled(whole(free)[None]))[0],
            np.clip(start[first:], 1e-6, 1 - 1e-6),
            lambda free: self._slopes(whole(free))[:, first:],
            bounds=(0, 1),
            x_scale="jac",
            max_nfev=20,
            ftol=1e-7,
            gtol=None,
        )
        return whole(found.x)

    def scan(self, others: Reals) -> tuple[Reals, Reals]:
        """A grid of cracks, as (positions, depths, unknowns), and the log density on it."""
        places = (np.arange(self.likelihood.positions) + 0.5) / self.likelihood.positions
        grid = np.stack(np.broadcast_arrays(places[:, None], DEPTHS, *others), axis=-1)
        return grid, self.log_density(grid.reshape(-1, self.size)).reshape(grid.shape[:2])

    def peaks_at(self, others: Reals, most: int) -> list[Reals]:
        grid, values = self.scan(others)
        tops = highest_peaks(values.max(axis=1), most)
        return [self.polish(grid[top, values[top].argmax()]) for top in tops]

    def best_of(self, points: list[Reals]) -> Reals:
        return points[int(np.argmax(self.log_density(np.array(points))))]

    def curvature(self, peak: Reals, first: int = 0) -> Reals:
        """Laplace's covariance, held within the prior's."""
        slopes = self._slopes(peak)[:, first:]
        # The density's own weight on the squared residuals, which an unknown noise makes vary.
        step = np.zeros(self.size)
        step[first:] = 1e-4 * np.where(peak[first:] > 0.5, -1, 1)
        pair = self.unscaled(np.array([peak, peak + step]))
        rise = np.diff((self.likelihood.residuals(pair) ** 2).sum(axis=1)).item()
        weight = abs(2 * np.diff(self.likelihood.log_density(pair)).item() / rise) if rise else 0.0
        return np.linalg.inv(
            weight * slopes.T @ slopes + _PRIOR_PRECISION * np.eye(self.size - first)
        )
