"""One run of subset simulation, which follows the margin down to failure level by level."""

from dataclasses import dataclass

import numpy as np
import openturns as ot

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.reliability.problem.limit_state import FAR_SAFE, LimitState
from ot_crackwave.reliability.settings import Settings, apply_settings
from ot_crackwave.statistics.runtime import is_interruption, raise_unless_breakdown

_MOST_LEVELS = 30
_TIED = 0.03  # the share of a level that may lie exactly on its threshold


@dataclass(frozen=True)
class Descent:
    probability: float
    #: The points of the last level that fail.
    points: Reals
    #: Whether different points tied at a level's threshold, which biases the probability.
    has_ties: bool


def run_in_levels(algorithm: ot.EventSimulation, limit: LimitState, level: int, most: int) -> bool:
    """Run with `level` points a level. False if it broke down or went past `most` evaluations."""
    stop = limit.tally.evaluations + most
    # Subset simulation needs at least ten outer steps for its chains to mix.
    algorithm.setMaximumOuterSampling(10)
    algorithm.setBlockSize(max(level // 100, 1) * 10)
    algorithm.setStopCallback(lambda: limit.tally.evaluations > stop)
    try:
        algorithm.run()
    except (RuntimeError, TypeError) as error:
        if not (is_interruption(error) and limit.tally.evaluations > stop):
            raise_unless_breakdown(error)
        return False
    return bool(algorithm.getResult().getProbabilityEstimate() > 0)


def run_once(limit: LimitState, level: int, settings: Settings = None) -> Descent | None:
    """One run, if it reached failure."""
    algorithm = ot.SubsetSampling(limit.event())
    apply_settings(algorithm, settings or {}, limit.dimension)
    algorithm.setKeepSample(True)
    if not run_in_levels(algorithm, limit, level, _MOST_LEVELS * level):
        return None
    last = algorithm.getStepsNumber() - 1
    margins = np.ravel(algorithm.getOutputSample(last))
    fails = (margins < 0) & (margins != -FAR_SAFE)  # and not merely undefined
    if not fails.any():
        return None
    points = np.array(algorithm.getInputSample(last))[fails]
    has_ties = False
    for step, threshold in enumerate(list(algorithm.getThresholdPerStep())[:last]):
        tied = np.isclose(np.ravel(algorithm.getOutputSample(step)), threshold, 1e-12, 0)
        if tied.sum() > _TIED * level:  # which a chain that stays put can cause too
            distinct = np.unique(np.array(algorithm.getInputSample(step))[tied], axis=0)
            has_ties |= len(distinct) > _TIED * level
    probability = algorithm.getResult().getProbabilityEstimate() * fails.sum() / (margins < 0).sum()
    return Descent(probability, points, has_ties)
