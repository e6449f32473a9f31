"""Importance sampling, around design points or with a density that OpenTURNS has learnt."""

from collections.abc import Callable
from functools import partial

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.numerics.arrays import rows_at_once
from ot_crackwave.reliability.algorithms.counting import monte_carlo
from ot_crackwave.reliability.algorithms.levels import when_rare
from ot_crackwave.reliability.answer import Answer, Failures, checkpoints
from ot_crackwave.reliability.checks.confirmation import WeightedSample, check_by_a_witness
from ot_crackwave.reliability.checks.coverage import check_density_covers
from ot_crackwave.reliability.checks.domain import check_refusals
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.problem.tally import if_affordable
from ot_crackwave.reliability.search import design_points
from ot_crackwave.reliability.search.descent import run_in_levels
from ot_crackwave.reliability.search.mixtures import Density, Learnt, Mixture, weighted_points
from ot_crackwave.reliability.search.regions import FEWEST_TO_SCATTER
from ot_crackwave.reliability.settings import Settings, apply_settings

_FEWEST_EFFECTIVE = 30
_LEAST_SHARE = 0.2  # of the samples around a design point, over those around the nearest


def sample(limit: LimitState, density: Density, budget: Budget) -> Answer:
    """The estimate from fresh points of `density`, with the checks that such a one needs."""
    answer, drawn = weighted(limit, density, budget)
    if answer.probability:
        check_density_covers(limit, density, answer, drawn.size)
        if limit.dimension >= FEWEST_TO_SCATTER and not answer.doubts:
            with if_affordable(answer.doubts, "this by another method"):
                check_by_a_witness(limit, drawn, answer)
    check_refusals(limit, answer)
    return answer


def weighted(limit: LimitState, density: Density, budget: Budget) -> tuple[Answer, WeightedSample]:
    samples, total, squares = 0, 0.0, 0.0
    unit = 0.0  # of the weights, whose squares may underflow
    history, of_failures, kept = [], [], Failures()
    # The share of a cap. The rest is for the checks, which among many inputs call a witness.
    share = 0.85 if limit.dimension < FEWEST_TO_SCATTER else 0.4

    def estimate(total: float, squares: float, samples: int) -> Answer:
        error = unit * max(squares - total**2 / samples, 0) ** 0.5 / samples
        return Answer.from_mean(unit * total / samples, error, max(total**2 / squares - 1, 1))

    for size in budget.within(limit.tally, share).blocks(
        largest=rows_at_once(limit.dimension, 20_000)
    ):
        points, weights = weighted_points(density, size)
        failing = np.where(limit.fails(points), weights, 0)
        unit = unit or failing.max()
        samples += size
        of_failures.append(failing[failing > 0])
        kept.add(points[failing > 0], of_failures[-1])
        if unit:
            totals = total + np.cumsum(failing / unit)
            squared = squares + np.cumsum((failing / unit) ** 2)
            for n in checkpoints(samples - size, size):
                if squared[at := n - samples - 1]:
                    history.append(estimate(totals[at], squared[at], n).running(n))
            total, squares = totals[-1], squared[-1]
            effective, answer = total**2 / squares, estimate(total, squares, samples)
            if effective > 10 * _FEWEST_EFFECTIVE and budget.is_met(answer):
                break
    drawn = WeightedSample(density, samples, np.concatenate(of_failures))
    if not unit:
        return Answer(
            None, doubts=[f"none of {samples:,} importance samples failed; use auto"]
        ), drawn
    answer.convergence, answer.failures = [*history, answer.running(samples)], kept
    if effective < _FEWEST_EFFECTIVE:
        answer.doubts.append(
            f"the estimate rests on about {effective:.0f} points, too few for its interval to be "
            "trusted; raise samples or use auto"
        )
    return answer, drawn


def importance_sampling(limit: LimitState, budget: Budget) -> Answer:
    rare, turned = design_points.rare_side(limit)
    search = design_points.find(rare, searches=20)
    if not (found := search.found):
        return without_design_point(limit, budget)
    centres = np.array([design.point for design in found])
    if search.doubts:
        centres = np.vstack([centres, search.unexplored])
    tails = scipy.special.log_ndtr(-np.linalg.norm(centres, axis=1))
    shares = np.maximum(np.exp(tails - tails.max()), _LEAST_SHARE)
    answer = sample(rare, Mixture.at(centres, shares), budget)
    answer.doubts += search.doubts
    answer.design_point = found[0].point, found[0].direction
    answer.details = f"around {len(found)} design point{'s' * (len(found) > 1)}"
    return answer.complement() if turned else answer


def without_design_point(limit: LimitState, budget: Budget) -> Answer:
    answer = monte_carlo(limit, budget)
    answer.details = f"Monte Carlo, for want of a design point: {answer.details}"
    check_refusals(limit, answer)
    return answer


def _with_learnt_density(
    kind: Callable[[ot.RandomVector], ot.EventSimulation],
    limit: LimitState,
    budget: Budget,
    settings: Settings,
) -> Answer:
    """Spend up to half the budget on OpenTURNS's levels, and the rest on a fresh sample."""
    start, budget = limit.tally.evaluations, budget.within(limit.tally, 0.6)
    algorithm = kind(limit.event())
    apply_settings(algorithm, settings or {}, limit.dimension)
    level = int(np.clip(budget.samples // 20, 200, 2000))
    if not run_in_levels(algorithm, limit, level, max(budget.samples * 3 // 4, 5 * level)):
        return Answer(None)
    result = algorithm.getResult()
    points = np.array(result.getAuxiliaryInputSample())
    failing = points[np.array(result.getAuxiliaryOutputSample()).ravel() < 0]
    if not len(failing):
        return Answer(None)
    # A learnt density is often narrower than the inputs, which makes the weights' variance
    # infinite. Half the points therefore come from unit normals on the failures that it found.
    centres = (
        failing[:: max(len(failing) // 8, 1)] if limit.dimension < 6 else failing.mean(axis=0)[None]
    )
    wide = Mixture.at(centres, np.ones(len(centres))).law
    density = Learnt(ot.Mixture([result.getAuxiliaryDistribution(), wide]))
    spent = limit.tally.evaluations - start
    answer = sample(limit, density, Budget(max(budget.samples - spent, level), budget.target_cov))
    answer.details = f"density learnt from {spent:,} points"
    return answer


cross_entropy = when_rare(
    partial(_with_learnt_density, ot.StandardSpaceCrossEntropyImportanceSampling)
)
nais = when_rare(partial(_with_learnt_density, ot.NAIS))
