"""Looks for likely failure where a sampling method did not go."""

import numpy as np

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.normal import ndtr, ndtri
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.checks.affordable import checks
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.search.design_points import DesignPoint
from ot_crackwave.reliability.search.mixtures import Density, Mixture, weighted_points
from ot_crackwave.reliability.search.regions import regions

_EFFORT = 12  # gradients, to aim rays by
_CHECKS = 2000  # points of importance sampling, against the line methods
#: Missed regions count if together they hold this share of the probability.
_SHARE_FOR_DENSITIES, _SHARE_FOR_CHAINS = 0.05, 0.1
#: A region is missed if one point there would move the estimate by this share.
_ONE_HIT = 0.02
_DISAGREES = 3.5  # standard errors


@checks("for other ways to fail")
def check_density_covers(limit: LimitState, density: Density, answer: Answer, samples: int) -> None:
    """Look for failure that is likely enough to matter, where the density hardly goes."""
    if not answer.probability or answer.probability >= 1:
        return
    found = regions(limit, -float(ndtri(answer.probability)), _EFFORT)
    if len(found.points):
        one_hit = density.log_weights(found.points) - np.log(samples * answer.probability)
        if (
            found.probability(one_hit > np.log(_ONE_HIT))
            > _SHARE_FOR_DENSITIES * answer.probability
        ):
            answer.doubts.append(
                "failure also occurs where the sampling density hardly goes, so the probability "
                "may be too small; use auto"
            )


@checks("for other ways to fail")
def check_chains_cover(limit: LimitState, visited: Reals, answer: Answer) -> None:
    """The chains follow the margin's slope, which can lead away from the nearest failure."""
    assert answer.probability and answer.beta is not None
    found = regions(limit, answer.beta, _EFFORT)
    distances = np.linalg.norm(found.points, axis=1)
    due = np.minimum(ndtr(-distances) / answer.probability, 1)
    visits = (visited @ found.points.T > 0.9 * distances**2).mean(axis=0)
    if found.probability(visits < 0.1 * due) > _SHARE_FOR_CHAINS * answer.probability:
        answer.doubts.append(
            "failure also occurs where the chains hardly went, so the probability may be too "
            "small; use auto"
        )


@checks("for thin slices of failure")
def check_lines_cover(limit: LimitState, found: list[DesignPoint], answer: Answer) -> None:
    """All lines can step over the same slice and agree, which points drawn at random cannot."""
    if not found or answer.probability is None:
        return
    mixture = Mixture.at(np.array([design.point for design in found]), np.ones(len(found)))
    points, weights = weighted_points(mixture, _CHECKS)
    terms = weights * (limit.explore(points) < 0)
    error = np.hypot(terms.std() / _CHECKS**0.5, (answer.cov or 0) * answer.probability)
    if np.count_nonzero(terms) > 10 and abs(terms.mean() - answer.probability) > _DISAGREES * error:
        answer.doubts.append(
            f"a check by importance sampling gives {terms.mean():.2g} beyond the limit state, so "
            "the lines may have stepped over thin slices of failure; use auto"
        )
