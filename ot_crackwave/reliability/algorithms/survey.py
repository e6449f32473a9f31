"""Finds the failure regions, and fits an importance density that covers them all."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.search import design_points, rays
from ot_crackwave.reliability.search.adaptive import AdaptiveSampler, MixtureKind
from ot_crackwave.reliability.search.descent import run_once
from ot_crackwave.reliability.search.design_points import DesignPoint, DesignPoints
from ot_crackwave.reliability.search.mixtures import Mixture
from ot_crackwave.statistics.runtime import normal_points

_MOST_SEEDS = 400
_ROUNDS = (2, 4)  # the least and the most
_GOOD_ENOUGH = 0.05  # efficiency


@dataclass(frozen=True)
class Survey:
    mixture: Mixture
    #: The share of its samples that count: 1 / (1 + the relative variance of one).
    efficiency: float
    #: Whether subset simulation reached failure too, and so could take over.
    subset_works: bool
    #: The design points that matter, the nearest first.
    design_points: list[DesignPoint]


def survey(limit: LimitState, size: int, searches: int = 100) -> Survey | None:
    """Three searches with different blind spots, then rounds of fitting on `size` points."""
    descent = run_once(limit, size // 2)
    search = design_points.find(limit, searches)
    seeds = _nearest_failures(limit, size, search)
    mixture = seeds
    if descent is not None:
        followed = _sampler(size, None).fitted(descent.points, np.ones(len(descent.points)))
        mixture = followed.blended(seeds, 0.5) if seeds else followed
    if mixture is None:
        return None

    def of_failures(points: Reals, ratios: Reals) -> Reals:
        return np.where(limit.explore(points) < 0, ratios, 0)

    found = _sampler(size, seeds).adapt(
        of_failures, mixture, mixture, _ROUNDS, enough=_GOOD_ENOUGH * size, fewest=10
    )
    subset_works = bool(descent and not descent.has_ties)
    return Survey(found.density, found.effective / size, subset_works, search.found)


def _nearest_failures(limit: LimitState, size: int, search: DesignPoints) -> Mixture | None:
    """Design points, and where rays through widely scattered failing points enter failure."""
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


def _sampler(size: int, seeds: Mixture | None) -> AdaptiveSampler:
    terms = (1, 2, 4, 8, 16, 0) if seeds else (1, 2, 4, 8)
    return AdaptiveSampler(size, [MixtureKind(*x) for x in product(terms, (False, True))], seeds)
