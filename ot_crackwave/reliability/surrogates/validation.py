"""Measures how far a surrogate's error moves the probability, by true evaluations."""

import numpy as np

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.normal import ndtri
from ot_crackwave.reliability.algorithms.survey import survey
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.checks.affordable import checks
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.search import design_points
from ot_crackwave.reliability.search.mixtures import weighted_points
from ot_crackwave.reliability.search.regions import regions
from ot_crackwave.statistics.runtime import normal_points, uniform_numbers

TOLERANCE = 0.1  # of the probability
_CHECKS = 24
_EFFORT = 4  # gradients of the true model, to aim rays by
_CLOUD = 20_000


class _Cloud:
    """A weighted sample of a surrogate that is dense where its rarer outcome begins."""

    def __init__(self, imitation: LimitState) -> None:
        rare, self.turned = design_points.rare_side(imitation)
        self.rare = rare
        self.points, self.weights = normal_points(_CLOUD, rare.dimension), np.ones(_CLOUD)
        self.margins = rare(self.points)
        if (self.margins < 0).mean() < 0.02 and (found := survey(rare, 1000, searches=4)):
            self.points, self.weights = weighted_points(found.mixture, _CLOUD)
            self.margins = rare(self.points)
        self.mass = self.mass_below(0.0)

    def mass_below(self, level: float) -> float:
        return float(self.weights[self.margins < level].sum())

    def near_limit_state(self, size: int) -> Reals:
        """Indices of points drawn by probability from the thin slice just inside failure."""
        order = np.argsort(-self.margins)
        order = order[self.margins[order] < 0]
        masses = np.cumsum(self.weights[order])
        if not self.mass:
            return order[:0]
        draws = (np.arange(size) + uniform_numbers(size)) / size
        return np.unique(order[np.searchsorted(masses, 0.2 * draws * masses[-1])])


def points_on_limit_state(imitation: LimitState, size: int) -> Reals:
    cloud = _Cloud(imitation)
    return cloud.points[cloud.near_limit_state(size)]


@checks("the surrogate against the model")
def validate(limit: LimitState, imitation: LimitState, answer: Answer) -> None:
    """Widen the answer's interval by the surrogate's measured error, and doubt a large one."""
    cloud = _Cloud(imitation)
    sign = -1 if cloud.turned else 1
    chosen = cloud.near_limit_state(_CHECKS)
    if len(chosen) < 2 or answer.probability is None:
        answer.doubts.append(
            "the surrogate has no limit state, so it could not be checked; run without it"
        )
        return
    # Each residual, were it the same all along the limit state, would scale the probability.
    residuals = sign * limit.explore(cloud.points[chosen]) - cloud.margins[chosen]
    if np.isnan(residuals).any():
        answer.doubts.append(
            "the model is undefined on the surrogate's limit state, so that could not be "
            "checked; run without it"
        )
        return
    ratios = np.array([cloud.mass_below(-residual) / cloud.mass for residual in residuals])
    bias, error = ratios.mean() - 1, ratios.std(ddof=1) / len(ratios) ** 0.5
    answer.details += f"; {len(chosen)} true points put its error at {bias:+.1%} ± {2 * error:.1%}"
    if abs(bias) + error > TOLERANCE:
        answer.doubts.append(
            "the surrogate is poor near the limit state: true evaluations suggest "
            f"{ratios.mean():.2g} ± {2 * error:.1g} times the probability beyond it; "
            "use another surrogate, or none"
        )
    rare = limit.opposite() if cloud.turned else limit
    if _misses_a_region(rare, cloud.rare, cloud.mass / _CLOUD):
        answer.doubts.append(
            "the model crosses its limit state where the surrogate does not; run without it"
        )
    if answer.interval:
        rarer = 1 - answer.probability if cloud.turned else answer.probability
        shifts = sign * rarer * np.array([0, bias - 2 * error, bias + 2 * error])
        lower, upper = answer.interval[0] + shifts.min(), answer.interval[1] + shifts.max()
        answer.interval = float(max(lower, 0)), float(min(upper, 1))


def _misses_a_region(rare: LimitState, imitation: LimitState, mass: float) -> bool:
    beta = max(-float(ndtri(min(mass, 0.5))), 0)
    missed = regions(rare, beta, _EFFORT, known=imitation)
    return missed.probability() > TOLERANCE * mass
