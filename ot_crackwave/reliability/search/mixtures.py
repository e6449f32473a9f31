"""Importance densities in the standard space: Gaussian mixtures, and their fitting."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.statistics.runtime import normal_points, uniform_numbers

_TERMS = 2**22  # points times terms, at once


class Density(Protocol):
    def draw(self, size: int) -> Reals: ...

    def log_weights(self, points: Reals) -> Reals:
        """The standard normal density over this one."""


@dataclass(frozen=True)
class Learnt:
    """A density that an algorithm of OpenTURNS has found."""

    law: ot.Distribution

    def draw(self, size: int) -> Reals:
        return np.array(self.law.getSample(size))

    def log_weights(self, points: Reals) -> Reals:
        target = -0.5 * (points**2 + np.log(2 * np.pi)).sum(axis=1)
        return np.asarray(target - np.ravel(self.law.computeLogPDF(points)))


@dataclass(frozen=True)
class Mixture:
    """Normal densities with independent components: a row of `centres` and `spreads` for each."""

    centres: Reals
    spreads: Reals
    shares: Reals

    @classmethod
    def at(cls, centres: Reals, shares: Reals) -> "Mixture":
        """A mixture of unit variance, which keeps the weights bounded beyond each centre."""
        return cls(centres, np.ones_like(centres), shares / shares.sum())

    @classmethod
    def standard(cls, dimension: int) -> "Mixture":
        """The standard normal density: the inputs' own."""
        return cls.at(np.zeros((1, dimension)), np.ones(1))

    @property
    def law(self) -> ot.Distribution:
        laws = [ot.Normal(*term) for term in zip(self.centres, self.spreads, strict=True)]
        return ot.Distribution(ot.Mixture(laws, self.shares) if len(laws) > 1 else laws[0])

    def draw(self, size: int) -> Reals:
        terms = np.searchsorted(np.cumsum(self.shares)[:-1], uniform_numbers(size))
        return np.asarray(
            self.centres[terms] + self.spreads[terms] * normal_points(size, self.centres.shape[1])
        )

    def log_weights(self, points: Reals) -> Reals:
        """The log weights, as products of matrices.

        With 200 terms in 100 inputs, OpenTURNS's loop is far slower.
        """
        blocks = np.array_split(points, 1 + len(points) * len(self.shares) // _TERMS)
        return -np.concatenate(
            [scipy.special.logsumexp(self.log_ratios(block), axis=1) for block in blocks]
        )

    def blended(self, other: "Mixture", share: float) -> "Mixture":
        return Mixture(
            np.vstack([self.centres, other.centres]),
            np.vstack([self.spreads, other.spreads]),
            np.concatenate([(1 - share) * self.shares, share * other.shares]),
        )

    def log_ratios(self, points: Reals) -> Reals:
        """Each term's density over the standard normal's, as (points, terms)."""
        precisions = self.spreads**-2
        offsets = (np.log(self.spreads) + self.centres**2 * precisions / 2).sum(axis=1)
        linear = points @ (self.centres * precisions).T + np.log(self.shares) - offsets
        return np.asarray(linear + points**2 @ (1 - precisions).T / 2)

    def refitted(self, points: Reals, weights: Reals, fit_spreads: bool) -> "Mixture":
        """A mixture fitted by expectation-maximisation, starting from this one."""
        mixture = self
        for _ in range(10):
            claims = scipy.special.softmax(mixture.log_ratios(points), axis=1) * weights[:, None]
            claims = claims[:, claims.sum(axis=0) > 1e-6 * weights.sum()]
            totals = claims.sum(axis=0)
            claims /= totals
            mixture = Mixture.at(claims.T @ points, totals)
            if fit_spreads:
                variances = np.maximum(claims.T @ points**2 - mixture.centres**2, 0)
                # Terms with few points stay near unit variance, and all are made a little wide.
                trust = 1 / (1 + 10 * (claims**2).sum(axis=0)[:, None])
                spreads = np.sqrt(1.1 * trust * variances + 1 - trust)
                mixture = Mixture(mixture.centres, spreads, mixture.shares)
        return mixture


def clustered(points: Reals, weights: Reals, terms: int) -> Mixture:
    """A start for `refitted`, chosen as k-means++ does."""
    chosen: list[int] = []
    distances = np.ones(len(points))
    for draw in uniform_numbers(terms):
        odds = np.cumsum(weights * distances)
        chosen.append(int(np.searchsorted(odds, draw * odds[-1])))
        new = ((points - points[chosen[-1]]) ** 2).sum(axis=1)
        distances = np.minimum(distances, new) if len(chosen) > 1 else new
    return Mixture.at(points[chosen], np.ones(terms))


def weighted_points(density: Density, size: int) -> tuple[Reals, Reals]:
    points = density.draw(size)
    return points, np.exp(density.log_weights(points))
