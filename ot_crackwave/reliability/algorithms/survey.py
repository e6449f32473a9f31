"""Finds the failure regions, and fits an importance density that covers them all."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy

from ot_crackwave.numerics.arrays import TINY, Reals
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.search import design_points, rays
from ot_crackwave.reliability.search.descent import run_once
from ot_crackwave.reliability.search.mixtures import Mixture, clustered, weighted_points
from ot_crackwave.statistics.runtime import normal_points

_MOST_SEEDS, _MOST_SEEDS_TO_MOVE = 400, 48
_MOST_ROUNDS = 4
_GOOD_ENOUGH = 0.05  # efficiency


@dataclass(frozen=True)
class Survey:
    mixture: Mixture
    #: The share of its samples that count: 1 / (1 + the relative variance of one).
    efficiency: float
    #: Whether subset simulation reached failure too, and so could take over.
    subset_works: bool


def survey(limit: LimitState, size: int, searches: int = 100) -> Survey | None:
    """Three searches with different blind spots, then rounds of fitting on `size` points."""
    descent = run_once(limit, size // 2)
    seeds = _nearest_failures(limit, size, searches)
    mixture = seeds
    if descent is not None:
        followed = _best_fit(descent.points, np.ones(len(descent.points)), None)
        mixture = followed.blended(seeds, 0.5) if seeds else followed
    if mixture is None:
        return None

    first, efficiency = mixture, 0.0
    for round_ in range(_MOST_ROUNDS):
        points, weights = weighted_points(mixture, size)
        fails = limit.explore(points) < 0
        if fails.sum() >= 10 and weights[fails].any():
            weights = weights[fails] / weights[fails].max() + TINY
            efficiency = weights.sum() ** 2 / (weights @ weights) / size
            # The first density stays in, so that no region is lost to an unlucky round.
            mixture = _best_fit(points[fails], weights, seeds).blended(first, 0.3)
        if round_ and efficiency > _GOOD_ENOUGH:
            break
    return Survey(mixture, float(efficiency), bool(descent and not descent.has_ties))


def _nearest_failures(limit: LimitState, size: int, searches: int) -> Mixture | None:
    """Design points, and where rays through widely scattered failing points enter failure."""
    search = design_points.find(limit, searches)
    points = [*(design.point for design in search.found), *search.unexplored]
    for spread in (2.0, 3.5):
        scattered = spread * normal_points(size // 4, limit.dimension)
        failing = scattered[limit.explore(scattered) < 0]
        failing = failing[np.argsort(np.linalg.norm(failing, axis=1))]
        points += list(rays.crossings(limit, rays.spread_out(failing, 24, 0.9), 24))
    if not points:
        return None
    centres = rays.spread_out(np.array(sorted(points, key=np.linalg.norm)), _MOST_SEEDS, 0.95)
    tails = scipy.special.log_ndtr(-np.linalg.norm(centres, axis=1))
    shares = np.exp((tails - tails.max()) / 2)
    return Mixture.at(centres[shares > 0.01], shares[shares > 0.01])


def _best_fit(points: Reals, weights: Reals, seeds: Mixture | None) -> Mixture:
    """Of several kinds of mixture, that with the least variance on points left out of its fit."""
    halves = np.array_split(np.arange(len(points)), 2)

    def fit(kind: tuple[int, bool], rows: Reals | slice) -> Mixture:
        terms, fit_spreads = kind
        if seeds and not terms and len(seeds.shares) > _MOST_SEEDS_TO_MOVE:
            return seeds  # each has too few points to place it better
        start = seeds if seeds and not terms else clustered(points[rows], weights[rows], terms)
        return start.refitted(points[rows], weights[rows], fit_spreads)

    def second_moment(kind: tuple[int, bool]) -> float:
        logs = [
            scipy.special.logsumexp(
                -scipy.special.logsumexp(fit(kind, own).log_ratios(points[other]), axis=1),
                b=weights[other],
            )
            for own, other in (halves, halves[::-1])
        ]
        return float(scipy.special.logsumexp(logs))

    sizes = (1, 2, 4, 8, 16, 0) if seeds else (1, 2, 4, 8)  # 0 starts from the seeds
    kinds = product(sizes, (False, True))
    return fit(min(kinds, key=second_moment) if len(points) > 3 else (1, False), slice(None))
