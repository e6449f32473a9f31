"""From a likelihood with many peaks to chains of its posterior, under a uniform prior.

Everything here is in the unit cube: position, depth, then any further unknowns.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.inspection.measurements import Likelihood
from ot_crackwave.mechanics.arrays import Reals

_DEPTHS = np.linspace(0, 1, 15)[1:] ** 1.5
_PEAKS, _DRAWS = 6, 1500
CHAINS = 4


@dataclass(frozen=True)
class Posterior:
    #: (chains, steps, unknowns), in the unknowns' own units.
    chains: Reals
    best: Reals
    #: The logarithm of the evidence for a crack over that for none.
    log_bayes_factor: float
    doubts: list[str]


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
        grid = np.stack(np.broadcast_arrays(places[:, None], _DEPTHS, *others), axis=-1)
        return grid, self.log_density(grid.reshape(-1, self.size)).reshape(grid.shape[:2])

    def peaks_at(self, others: Reals, most: int) -> list[Reals]:
        grid, values = self.scan(others)
        profile = values.max(axis=1)
        tops = np.flatnonzero(
            (profile >= np.r_[-np.inf, profile[:-1]]) & (profile >= np.r_[profile[1:], -np.inf])
        )
        return [
            self.polish(grid[i, values[i].argmax()])
            for i in tops[np.argsort(-profile[tops])][:most]
        ]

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
        return np.linalg.inv(weight * slopes.T @ slopes + 12 * np.eye(self.size - first))


def _student(centre: Reals, covariance: Reals) -> ot.Distribution:
    spread = np.sqrt(np.diag(covariance))
    correlation = 0.9999 * (covariance + covariance.T) / (2 * np.outer(spread, spread))
    np.fill_diagonal(correlation, 1)
    return ot.Student(5.0, centre, 1.1 * spread, ot.CorrelationMatrix(correlation))


def explore(likelihood: Likelihood, deepest: float, steps: int) -> Posterior:
    search = Search(likelihood, deepest)
    starts = (likelihood.starts() - search.lower[2:]) / search.span[2:]
    intacts = [search.polish(np.r_[0.5, 0, start], first=2) for start in starts]
    best = search.best_of([peak for intact in intacts for peak in search.peaks_at(intact[2:], 3)])
    likelihood.settle(search.unscaled(best))
    # A crack delays the later echoes, so the intact model may have been a cycle out.
    for nudge in likelihood.nudges() / search.span[2:]:
        others = best[2:] + nudge
        if ((others > 0) & (others < 1)).all():
            best = search.best_of([best, *search.peaks_at(others, 1)])
    peaks = [search.polish(best), *search.peaks_at(best[2:], _PEAKS)]
    best = search.best_of(peaks)
    doubts = likelihood.settle(search.unscaled(best))
    intact = search.polish(search.best_of([*intacts, np.r_[0.5, 0, best[2:]]]), first=2)

    laws = [_student(peak, search.curvature(peak)) for peak in peaks]
    without_crack = [_student(intact[2:], search.curvature(intact, 2))] if search.size > 2 else []
    # A crack too small to see may be anywhere, though likelier where the noise resembles its echo.
    _, values = search.scan(intact[2:])
    for depth in (0.03, 0.06, 0.12, 0.25, 1.0):
        odds = scipy.special.softmax(values[:, depth >= _DEPTHS], axis=None).sum(axis=1)
        odds = scipy.ndimage.uniform_filter1d(odds, 3) + 0.3 / len(odds)
        anywhere = [ot.Histogram(np.linspace(0, 1, len(odds) + 1), odds), ot.Uniform(0, depth)]
        laws.append(ot.BlockIndependentDistribution(anywhere + without_crack))
    proposal, evidence = _adapted(search, laws)
    none = search.log_density(intact[None])[0]
    if without_crack:
        points = np.array(without_crack[0].getSample(300))
        logs = search.log_density(np.column_stack([np.tile([0.5, 0], (300, 1)), points]))
        none = scipy.special.logsumexp(
            logs - np.ravel(without_crack[0].computeLogPDF(points)), b=1 / 300
        )
    chains = search.unscaled(_chains(search, proposal, steps))
    return Posterior(chains, search.unscaled(best), float(evidence - none), doubts)


def _adapted(search: Search, laws: list[ot.Distribution]) -> tuple[ot.Distribution, float]:
    """A mixture of the laws that follows the posterior, and the logarithm of the evidence."""
    shares = np.ones(len(laws)) / len(laws)
    for _ in range(3):
        mixture = ot.Mixture(laws, shares)
        points = np.array(mixture.getSample(_DRAWS))
        parts = np.log(shares) + np.hstack([np.array(law.computeLogPDF(points)) for law in laws])
        logs = search.log_density(points) - scipy.special.logsumexp(parts, axis=1)
        claims = scipy.special.softmax(parts, axis=1) * scipy.special.softmax(logs)[:, None]
        for index, own in enumerate(claims.T):
            if (
                isinstance(laws[index], ot.Student)
                and own.sum() ** 2 > 15 * search.size * (own @ own) > 1e-30
            ):
                covariance = np.cov(points.T, aweights=own)
                laws[index] = _student(own @ points / own.sum(), covariance)
        shares = 0.95 * claims.sum(axis=0) + 0.05 / len(laws)
    return ot.Mixture(laws, shares), float(scipy.special.logsumexp(logs, b=1 / _DRAWS))


def _chains(search: Search, proposal: ot.Distribution, steps: int) -> Reals:
    """Metropolis-Hastings with independent proposals, which can jump from peak to peak."""

    def target(point: Any) -> list[float]:
        return [max(float(search.log_density(np.array([point]))[0]), -1e300)]

    points = np.array(proposal.getSample(200))
    odds = scipy.special.softmax(
        search.log_density(points) - np.ravel(proposal.computeLogPDF(points))
    )
    starts = points[
        np.searchsorted(np.cumsum(odds), np.array(ot.RandomGenerator.Generate(CHAINS)) * odds.sum())
    ]
    function, cube = ot.PythonFunction(search.size, 1, target), ot.Interval(search.size)
    samplers = [
        ot.IndependentMetropolisHastings(function, cube, start, proposal) for start in starts
    ]
    chains = np.array([np.array(sampler.getSample(steps + 20))[20:] for sampler in samplers])
    while not has_converged(chains) and chains.shape[1] < 4 * steps:
        chains = np.hstack([chains, [np.array(sampler.getSample(steps)) for sampler in samplers]])
    return chains


def has_converged(chains: Reals) -> bool:
    r_hat, effective = convergence(chains)
    return r_hat <= 1.05 and effective >= 100


def convergence(chains: Reals) -> tuple[float, float]:
    """The worst split R-hat and the least effective sample size, from (chains, steps, unknowns)."""
    ranks = scipy.stats.rankdata(chains.reshape(-1, chains.shape[-1]), axis=0).reshape(chains.shape)
    halves = np.concatenate(np.split(ranks[:, : chains.shape[1] // 2 * 2], 2, axis=1))
    length = halves.shape[1]
    within = halves.var(axis=1, ddof=1).mean(axis=0) + 1e-300
    total = within * (length - 1) / length + halves.mean(axis=1).var(axis=0, ddof=1)
    power = (
        np.abs(np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * length, axis=1)) ** 2
    )
    correlations = (
        1 - (within - np.fft.irfft(power, axis=1)[:, :length].mean(axis=0) / length) / total
    )
    memory = 2 * (correlations * np.cumprod(correlations > 0, axis=0)).sum(axis=0) - 1
    return float(np.sqrt(total / within).max()), float(halves[..., 0].size / max(memory.max(), 1))
