"""Adaptive importance sampling by the cross-entropy method: draw a pilot, weigh it, and refit.

It serves any integrand in the standard space: whether a limit state fails, or how well a part fits
what inspections have found.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from ot_crackwave.numerics.arrays import TINY, Numbers, Reals
from ot_crackwave.reliability.search.mixtures import Mixture, clustered, weighted_points

_MOST_SEEDS_TO_MOVE = 48
_MOST_LEVELS = 14

#: From points, and the standard density over the sampler's at each, to their weights in the sum.
Weigh = Callable[[Reals, Reals], Reals]
#: The same, after a score for each point.
Score = Callable[[Reals, Reals], tuple[Reals, Reals]]


def effective_size(weights: Reals) -> float:
    """The number of equal weights that would be as precise."""
    shares = weights / (weights.max(initial=0) + TINY)
    return float(shares.sum() ** 2 / (shares @ shares + TINY))


class MixtureKind(NamedTuple):
    #: How many normal distributions; 0 starts from the seeds.
    terms: int
    fits_spreads: bool = False


class Adapted(NamedTuple):
    #: The last fit, or None if no pilot had the points for one.
    fitted: Mixture | None
    #: The density with the safeguard.
    density: Mixture
    #: The `effective_size` of the last pilot that was fitted.
    effective: float


class Level(NamedTuple):
    """A density of the points whose scores are at most `score`, and their probability."""

    density: Mixture
    score: float
    probability: float


@dataclass(frozen=True)
class AdaptiveSampler:
    #: Points in a pilot.
    size: int
    #: Of these, a fit takes that with the least variance on points left out of it.
    kinds: Sequence[MixtureKind]
    seeds: Mixture | None = None
    #: Whether the integrand depends on each axis. A fit along one that it does not only adds noise.
    axes: Numbers | None = None
    #: Weights with a smaller `effective_size` are flattened, which makes the step shorter.
    least_effective: float = 0

    def fitted(self, points: Reals, weights: Reals) -> Mixture:
        points, weights = points[weights > 0], weights[weights > 0] / weights.max()
        points = points if self.axes is None else points * self.axes
        while effective_size(weights) < min(self.least_effective, len(weights) / 2):
            weights = np.sqrt(weights)
        halves = np.array_split(np.arange(len(points)), 2)

        def second_moment(kind: MixtureKind) -> float:
            logs = []
            for own, other in (halves, halves[::-1]):
                ratios = self._fit(kind, points[own], weights[own]).log_ratios(points[other])
                inverses = -scipy.special.logsumexp(ratios, axis=1)
                logs.append(scipy.special.logsumexp(inverses, b=weights[other]))
            return float(scipy.special.logsumexp(logs))

        has_a_choice = len(self.kinds) > 1 and len(points) > 3
        kind = min(self.kinds, key=second_moment) if has_a_choice else self.kinds[0]
        return self._fit(kind, points, weights)

    def _fit(self, kind: MixtureKind, points: Reals, weights: Reals) -> Mixture:
        if self.seeds is None or kind.terms:
            start = clustered(points, weights, kind.terms)
        elif len((start := self.seeds).shares) > _MOST_SEEDS_TO_MOVE:
            return start  # each has too few points to place it better
        return start.refitted(points, weights, kind.fits_spreads)

    def adapt(
        self,
        weigh: Weigh,
        first: Mixture,
        safeguard: Mixture,
        rounds: tuple[int, int],
        enough: float,
        fewest: int,
    ) -> Adapted:
        """Refit until a pilot's `effective_size` is `enough`.

        Args:
            weigh: The integrand.
            first: The density of the first pilot.
            safeguard: It keeps a share of each later one, so that an unlucky round loses no region.
            rounds: The least and the most pilots.
            enough: Effective points.
            fewest: The points with a weight that a fit needs.
        """
        found = Adapted(None, first, 0.0)
        for count in range(1, rounds[1] + 1):
            points, ratios = weighted_points(found.density, self.size)
            weights = weigh(points, ratios)
            if np.count_nonzero(weights) >= fewest:
                fitted = self.fitted(points, weights)
                found = Adapted(fitted, fitted.blended(safeguard, 0.3), effective_size(weights))
            elif found.fitted is None:
                found = found._replace(density=safeguard)
            if count >= rounds[0] and found.effective > enough:
                break
        return found

    def descend(self, score: Score, starts: Sequence[tuple[Mixture, int]]) -> Iterator[Level]:
        """To ever lower scores, each ten times rarer than the last. The weights' mean must be 1.

        `starts` are densities with their pilots' sizes, to try until one meets a finite score.
        """
        for density, size in starts:
            points, ratios = weighted_points(density, size)
            scores, weights = score(points, ratios)
            if (np.isfinite(scores) & (weights > 0)).any():
                break
        probability = 1.0
        for _ in range(_MOST_LEVELS):
            shares, order = weights / len(weights), np.argsort(scores)
            rank = np.searchsorted(np.cumsum(shares[order])[:-1], probability / 10)
            is_low = np.isfinite(scores) & (scores <= scores[order[rank]])
            if not shares[is_low].any():
                return
            density = self.fitted(points, shares * is_low)
            probability = min(probability / 10, shares[is_low].sum())
            yield Level(density, scores[is_low].max(), probability)
            points, ratios = weighted_points(density, self.size)
            scores, weights = score(points, ratios)
