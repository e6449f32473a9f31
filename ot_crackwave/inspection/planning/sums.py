"""Sums over a weighted sample of parts. Those of its blocks add up, so no part need be kept."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ot_crackwave.inspection.planning.failures import CrackFailures
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals, running_totals
from ot_crackwave.results.analyses import Curve
from ot_crackwave.statistics.confidence import Z_95

_UNSEEN = 3.7  # failures that a sample without any still allows, at 95 %
EARLIEST = 50  # parts, whose weight is that which a failure not seen would have


@dataclass(frozen=True)
class Additive:
    """A dataclass whose fields add up, each by its own `+`. Tuples add entry by entry."""

    def __add__(self, other: Self) -> Self:
        return type(self)(*added(tuple(vars(self).values()), tuple(vars(other).values())))


def added(one: Any, other: Any) -> Any:
    if isinstance(one, tuple):
        return tuple(added(*pair) for pair in zip(one, other, strict=True))
    return None if one is None else one + other


@dataclass(frozen=True)
class KeyedSums:
    """Sums for the few that occur of very many whole numbers."""

    #: Ascending.
    keys: Numbers
    #: (terms, keys)
    sums: Reals
    #: Beyond so many keys, those with the least first term are dropped.
    most: int = 50_000

    @classmethod
    def of(cls, keys: Numbers, terms: Reals) -> "KeyedSums":
        keys, places = np.unique(keys, return_inverse=True)
        sums = np.array([np.bincount(places, term, len(keys)) for term in terms])
        kept = np.sort(np.argsort(-sums[0])[: cls.most]) if len(keys) > cls.most else slice(None)
        return cls(keys[kept], sums[:, kept])

    def __add__(self, other: "KeyedSums") -> "KeyedSums":
        return self.of(np.r_[self.keys, other.keys], np.hstack([self.sums, other.sums]))


@dataclass(frozen=True)
class EarliestParts:
    """The lives and the weights of the parts that fail soonest."""

    lives: Reals
    weights: Reals

    @classmethod
    def of(cls, lives: Reals, weights: Reals) -> "EarliestParts":
        order = np.argsort(lives, kind="stable")[:EARLIEST]
        return cls(lives[order], weights[order])

    def __add__(self, other: "EarliestParts") -> "EarliestParts":
        return self.of(np.r_[self.lives, other.lives], np.r_[self.weights, other.weights])


@dataclass(frozen=True)
class LessonSums(Additive):
    """For what findings tell of one copy's failure by the horizon, and of the shared inputs."""

    #: Given the findings, as (3, histories) in the form of `terms_of`.
    after: Reals
    #: Had nobody looked: the weighted failures, and the weights.
    before: Reals
    #: (before and after, shared inputs, powers from 0 to 2)
    moments: Reals


def terms_of(failures: CrackFailures, weights: Reals, chances: Reals, groups: Numbers) -> Reals:
    """What each failure adds to a mean and to its variance, as (3, failures).

    The chances of one group, such as one part in one window, add up before they are squared.
    """
    own, so_far = weights[failures.rows], running_totals(chances, groups)
    return np.array([own * chances, own**2 * chances, own**2 * chances * (2 * so_far - chances)])


def in_bins(terms: Reals, bins: Numbers, count: int) -> Reals:
    """(3, count). Those in later bins are left out."""
    return np.array([np.bincount(bins, term, count)[:count] for term in terms], float)


def sums_until(failures: CrackFailures, weights: Reals, times: Reals) -> Reals:
    """The sums for the probability of failure by each of the ascending times."""
    terms = terms_of(failures, weights, failures.chances, failures.rows)
    return np.cumsum(in_bins(terms, np.searchsorted(times, failures.times), len(times)), axis=1)


@dataclass(frozen=True)
class Totals(Additive):
    """What turns sums into probabilities. A part's weight includes its fit to the findings."""

    samples: int
    weight: float
    square: float
    #: The weight of the inputs that the model cannot take.
    refused: float
    earliest: EarliestParts
    #: The relative bias that estimates may have.
    slack: float = 0.0

    @property
    def effective_size(self) -> float:
        return self.weight**2 / (self.square + TINY)

    @property
    def unseen(self) -> float:
        """The probability that failures which no sample shows could still have."""
        usual = self.earliest.weights.sum() / max(len(self.earliest.weights), 1)
        return float(_UNSEEN * usual / (self.weight + TINY)) + self.refused / self.samples

    def estimates(self, sums: Reals) -> tuple[Reals, Reals]:
        """Probabilities, and half the widths of their 95 % intervals."""
        weight = max(self.weight, 1e-150)
        mean, mixed, square = sums[0] / weight, sums[1] / weight**2, sums[2] / weight**2
        variance = square - 2 * mean * mixed + mean**2 * (self.square / weight**2)
        return np.clip(mean, 0, 1), Z_95 * np.sqrt(np.maximum(variance, 0)) + self.slack * abs(mean)

    def bounded(
        self,
        times: Reals,
        mean: Reals,
        error: Reals,
        factor: Reals | float = 1,
        error_above: Reals | None = None,
    ) -> Curve:
        """Estimates times a factor, with intervals that allow for failures not seen."""
        above = error if error_above is None else error_above
        return Curve(
            times=times.tolist(),
            probability=np.minimum(factor * mean, 1).tolist(),
            lower=np.clip(factor * (mean - error), 0, 1).tolist(),
            upper=np.minimum(factor * (mean + above + self.unseen), 1).tolist(),
        )

    def curve(self, times: Reals, sums: Reals) -> Curve:
        return self.bounded(times, *self.estimates(sums))
