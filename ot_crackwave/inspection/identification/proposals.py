"""A mixture that follows a posterior with several peaks and ridges, and its evidence.

It grows by a Student distribution wherever the draws weigh most, after Raftery and Bao (2010).
"""

from collections.abc import Sequence

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.inspection.identification.search import Search
from ot_crackwave.numerics.arrays import Reals

_OF_A_BROAD_LAW, _OF_A_PEAK = 400, 80  # draws
_MOST_ROUNDS, _NEW_IN_A_ROUND = 14, 6
_EFFECTIVE = 400  # draws that are enough
_DEFENCE = 0.1  # the share of the mixture that is not fitted


def _student(centre: Reals, covariance: Reals) -> ot.Distribution:
    """With heavy tails, as a proposal must have."""
    spread = np.sqrt(np.diag(covariance))
    correlation = (1 - 1e-9) * (covariance + covariance.T) / (2 * np.outer(spread, spread))
    np.fill_diagonal(correlation, 1)
    return ot.Student(5.0, centre, spread, ot.CorrelationMatrix(correlation))


def _log_pdfs(laws: Sequence[ot.Distribution], points: Reals) -> Reals:
    sample, found = ot.Sample(points), np.empty((len(points), len(laws)))
    for column, law in zip(found.T, laws if len(points) else (), strict=False):
        column[:] = np.ravel(law.computeLogPDF(sample))
    return np.maximum(found, -700)


class _Draws:
    """The draws of all the proposals so far, each weighed against the mixture of them all."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.laws: list[ot.Distribution] = []
        self.counts, self.logs = np.empty(0), np.empty(0)
        self.points, self.pdfs = np.empty((0, search.size)), np.empty((0, 0))

    def add(self, laws: Sequence[ot.Distribution], count: int) -> None:
        points = np.vstack([np.array(law.getSample(count)) for law in laws])
        logs = self.search.log_density(points)
        points, logs = points[np.isfinite(logs)], logs[np.isfinite(logs)]
        self.laws += laws
        self.counts = np.r_[self.counts, [count] * len(laws)]
        earlier = np.hstack([self.pdfs, np.exp(_log_pdfs(laws, self.points))])
        self.pdfs = np.vstack([earlier, np.exp(_log_pdfs(self.laws, points))])
        self.points, self.logs = np.vstack([self.points, points]), np.r_[self.logs, logs]

    def add_at(self, centres: Reals) -> None:
        self.add([*map(_student, centres, self.search.spreads(centres))], _OF_A_PEAK)

    def log_weights(self) -> Reals:
        """The logarithms of the draws' weights, whose sum is the evidence."""
        return np.asarray(self.logs - np.log(self.pdfs @ self.counts))

    def mixture(self) -> ot.Distribution:
        """With the shares that fit the weighted draws best."""
        weights = scipy.special.softmax(self.log_weights())
        shares = first = self.counts / self.counts.sum()
        for _ in range(20):
            shares = shares * (weights / (self.pdfs @ shares + 1e-300) @ self.pdfs)
        return ot.Mixture(self.laws, (1 - _DEFENCE) * shares + _DEFENCE * first)


def adapted(
    search: Search, peaks: Reals, broad: Sequence[ot.Distribution]
) -> tuple[ot.Distribution, float]:
    """The mixture, and the logarithm of the evidence."""
    draws = _Draws(search)
    draws.add([ot.JointDistribution([ot.Uniform(0, 1)] * search.size), *broad], _OF_A_BROAD_LAW)
    draws.add_at(peaks)
    for _ in range(_MOST_ROUNDS):
        weights = scipy.special.softmax(draws.log_weights())
        if _EFFECTIVE * (weights @ weights) < 1:
            break
        draws.add_at(draws.points[np.argsort(-weights)[:_NEW_IN_A_ROUND]])
    return draws.mixture(), float(scipy.special.logsumexp(draws.log_weights()))
