"""Finds the peaks of a likelihood in the unit cube, where the prior is uniform.

A point holds each crack's place and depth, the shallower first; then the levels of the unknowns.
"""

from dataclasses import dataclass, replace

import numpy as np

from ot_crackwave.inspection.identification.likelihood import Likelihood, Trials
from ot_crackwave.numerics.arrays import Numbers, Reals, highest_peaks, in_blocks

_PRIOR_PRECISION = 12  # one over the variance of a uniform distribution on [0, 1]
_STEP, _EDGE = 2e-6, 1e-5
_MOST_STEPS, _SMALL_GAIN = 25, 0.03


@dataclass(frozen=True)
class Search:
    likelihood: Likelihood
    deepest: float
    cracks: int

    @property
    def size(self) -> int:
        return 2 * self.cracks + len(self.likelihood.unknowns)

    @property
    def depths(self) -> Reals:
        """Shares of the deepest crack that a scan tries, closer where the effect is faint."""
        return np.linspace(0, 1, self.likelihood.depths + 1)[1:] ** 1.5

    def with_one_more(self) -> "Search":
        return replace(self, cracks=self.cracks + 1)

    def trials(self, points: Reals) -> Trials:
        first = 2 * self.cracks
        cracks = points[:, :first].reshape(len(points), self.cracks, 2) * [1, self.deepest]
        others = points[:, first:].copy()
        for levels, unknown in zip(others.T, self.likelihood.unknowns, strict=True):
            levels[:] = unknown.value(levels)
        return Trials(cracks, others)

    def _log_likelihood(self, points: Reals) -> Reals:
        likelihood, found = self.likelihood, np.empty(len(points))
        for rows in in_blocks(len(points), likelihood.at_once):
            found[rows] = likelihood.log_density(likelihood.misfit(self.trials(points[rows])))
        return found

    def log_density(self, points: Reals) -> Reals:
        """The log density with the prior, which is doubled where two cracks are in their order."""
        inside = ((points >= 0) & (points <= 1)).all(axis=1)
        if self.cracks == 2:
            inside &= points[:, 1] <= points[:, 3]
        values = np.full(len(points), -np.inf)
        values[inside] = self._log_likelihood(points[inside]) + np.log(max(self.cracks, 1))
        return values

    def _linearised(self, points: Reals) -> tuple[Reals, Reals, Reals]:
        """The log likelihood, its slopes, and Gauss and Newton's curvature."""
        steps, found = np.where(points > 0.5, -_STEP, _STEP), []
        variants = points[:, None] + steps[:, None] * np.eye(self.size + 1, self.size, -1)
        for rows in in_blocks(len(points), max(self.likelihood.at_once // (self.size + 1), 1)):
            misfits = self.likelihood.misfit(self.trials(variants[rows].reshape(-1, self.size)))
            misfits = misfits.reshape(*variants[rows].shape[:2], -1)
            residuals = self.likelihood.whitened(misfits)
            slopes = (residuals[:, 1:] - residuals[:, :1]) / steps[rows, :, None]
            ascent = -np.vecdot(slopes, residuals[:, :1])
            found.append((self.likelihood.log_density(misfits[:, 0]), ascent, slopes @ slopes.mT))
        logs, ascents, curvatures = map(np.concatenate, zip(*found, strict=True))
        return logs, ascents, curvatures

    def polish(self, starts: Reals) -> Reals:
        """The nearest peak to each, best first, by Levenberg and Marquardt's steps together."""
        if not self.size:
            return starts
        points = np.clip(starts, _EDGE, 1 - _EDGE)
        logs, ascents, curvatures = self._linearised(points)
        damping, moving = np.full(len(points), 1e-3), np.arange(len(points))
        for _ in range(_MOST_STEPS):
            tried = _stepped(points[moving], ascents[moving], curvatures[moving], damping[moving])
            found = self._linearised(tried)
            gains = found[0] - logs[moving]
            better = gains > 0
            for kept, new in zip((points, logs, ascents, curvatures), (tried, *found), strict=True):
                kept[moving[better]] = new[better]
            damping[moving] *= np.where(better, 0.2, 20)
            # A point that gains little of what it lags behind the best will never matter.
            worthwhile = _SMALL_GAIN * np.maximum(logs.max() - logs[moving], 1)
            moving = moving[(np.abs(gains) > worthwhile) & (damping[moving] < 1e3)]
            if not moving.size:
                break
        if self.cracks == 2:
            swapped = points[:, 1] > points[:, 3]
            points[swapped, :4] = points[swapped][:, [2, 3, 0, 1]]
        return points[np.argsort(-logs, kind="stable")]

    def scan(self, rest: Reals) -> tuple[Reals, Reals]:
        """A grid of the first crack, as (places, depths, size), and the log likelihood on it."""
        places = (np.arange(self.likelihood.positions) + 0.5) / self.likelihood.positions
        grid = np.stack(np.broadcast_arrays(places[:, None], self.depths, *rest), axis=-1)
        return grid, self._log_likelihood(grid.reshape(-1, self.size)).reshape(grid.shape[:2])

    def tops(self, rest: Reals, most: int) -> Reals:
        """The highest points of a scan, one for each place that stands out."""
        grid, values = self.scan(rest)
        places: Numbers = np.array(highest_peaks(values.max(axis=1), most))
        return np.asarray(grid[places, values[places].argmax(axis=1)])

    def spreads(self, points: Reals) -> Reals:
        """Laplace's covariance at each, held within the prior's."""
        return np.linalg.inv(self._linearised(points)[2] + _PRIOR_PRECISION * np.eye(self.size))


def _stepped(points: Reals, ascents: Reals, curvatures: Reals, damping: Reals) -> Reals:
    """An unknown that presses against its bound is held there."""
    is_free = np.where(ascents > 0, points < 1 - _EDGE, points > _EDGE)
    unit = np.eye(points.shape[1])
    matrices = curvatures * is_free[:, None] * is_free[..., None]
    matrices = matrices + unit * (damping[:, None, None] * (matrices + 100) + 1)
    steps = np.linalg.solve(matrices, (ascents * is_free)[..., None])[..., 0]
    return np.asarray(np.clip(points + steps, _EDGE, 1 - _EDGE))
