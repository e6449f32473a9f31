"""A Gaussian process that OpenTURNS refines where it is least sure of the margin's sign."""

import numpy as np
import openturns as ot

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.reliability.algorithms.auto import auto
from ot_crackwave.reliability.algorithms.survey import survey
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.checks.domain import check_refusals
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.events import FailureSystem
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.problem.tally import Tally
from ot_crackwave.reliability.search import design_points, rays
from ot_crackwave.reliability.settings import Settings, apply_settings
from ot_crackwave.reliability.surrogates.regressions import (
    first_design,
    on_arrays,
    process_fitter,
    regression,
)
from ot_crackwave.reliability.surrogates.validation import validate
from ot_crackwave.statistics.runtime import raise_unless_breakdown

_ROUNDS, _STEPS, _CANDIDATES = 4, 15, 2000
_SURE = 2.0  # standard deviations of the process between its mean and zero


def active_learning(limit: LimitState, budget: Budget, settings: Settings = None) -> Answer:
    rare, turned = design_points.rare_side(limit)
    points, margins = first_design(
        rare, limit.tally.affordable(min(12 + 6 * limit.dimension, 150), 0.4)
    )
    margins = rare.system.margin(margins)[:, None]
    if margins.min() > 0:  # the process must see some failure to look for more
        points, margins = _with_far_failures(rare, points, margins)
    if np.ptp(margins) == 0:
        return auto(limit, budget)
    for_checks = min(30 + 16 * limit.dimension, 0.75 * limit.tally.left)
    for _ in range(_ROUNDS):
        if (steps := min(_STEPS, limit.tally.left - for_checks)) < 1:
            break
        learner = _learner(rare, process_fitter(points, margins), int(steps))
        apply_settings(learner, settings or {}, limit.dimension)
        try:
            learner.run()
        except (RuntimeError, TypeError) as error:
            raise_unless_breakdown(error)
            break
        points, margins = np.array(learner.getInputDoE()), np.array(learner.getOutputDoE())
        if learner.getResult().getFunctionCallNumber() < 2:
            break

    # OpenTURNS's own interval leaves out the sampling error, so the process is sampled afresh.
    imitation = _imitation(rare, process_fitter(points, margins))
    answer = auto(imitation, budget)
    answer.details = f"Gaussian process refined to {len(points)} points"
    # Of several conditions, the process knows only their combined margin.
    scale = (-1 if turned else 1) * (limit.scales if len(limit.scales) == 1 else 1)
    answer.surrogate = lambda standard: scale * imitation.margins(standard)
    validate(rare, imitation, answer)
    check_refusals(limit, answer)
    return answer.complement() if turned else answer


def _with_far_failures(limit: LimitState, points: Reals, margins: Reals) -> tuple[Reals, Reals]:
    for radius in (5, 8):
        failing = rays.spread_out(rays.failing_on_sphere(limit, radius, 6 * limit.dimension), 8)
        if len(failing):
            return np.vstack([points, failing]), np.vstack([margins, limit(failing)[:, None]])
    return points, margins


def _imitation(limit: LimitState, fitter: ot.GaussianProcessFitter) -> LimitState:
    # The process models the combined margin, which is scaled already.
    margins = on_arrays(regression(fitter))
    imitation = LimitState(limit.space, margins, FailureSystem((0,)), Tally())
    imitation.scales = np.ones(1)
    return imitation


def _learner(
    limit: LimitState, fitter: ot.GaussianProcessFitter, steps: int
) -> ot.PersistentObject:
    """Candidates come from where the process now puts failure, and from all around."""
    import openturns.experimental as ote  # slow to load

    wide = ot.Normal([0.0] * limit.dimension, [1.5] * limit.dimension)
    found = survey(_imitation(limit, fitter), 1000, searches=4)
    density = ot.Mixture([found.mixture.law, wide], [0.8, 0.2]) if found else wide
    simulation = ot.ProbabilitySimulationAlgorithm(
        limit.event(), ot.ImportanceSamplingExperiment(density)
    )
    simulation.setBlockSize(_CANDIDATES)
    simulation.setMaximumOuterSampling(1)
    learner = ote.ActiveLearningReliabilityAlgorithm(
        fitter, simulation, ote.ActiveLearningUFunction(0.0, _SURE)
    )
    learner.setMaximumIterations(steps)
    learner.setSimulationAlgorithmSeed(int(ot.RandomGenerator.IntegerGenerate(2**31)))
    return learner
