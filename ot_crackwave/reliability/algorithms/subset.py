"""Subset simulation, repeated: OpenTURNS's own error estimate ignores the chains' correlation."""

from dataclasses import dataclass

import numpy as np
import openturns as ot

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.reliability.algorithms.levels import run_in_levels, when_rare
from ot_crackwave.reliability.checks.coverage import check_chains_cover
from ot_crackwave.reliability.finding import Finding
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.limit_state import LimitState

_MOST_LEVELS = 30
_FEWEST_RUNS, _ENOUGH_RUNS = 5, 10  # for an interval at all, and for stopping early on it
_TIED = 0.03  # the share of a level that may lie exactly on its threshold


@dataclass(frozen=True)
class Descent:
    probability: float
    #: Those of the last level that fail.
    points: Reals
    #: Whether different points tied at a level's threshold, which biases the probability.
    has_ties: bool


def run_once(limit: LimitState, level: int) -> Descent | None:
    """One run, if it reached failure."""
    algorithm = ot.SubsetSampling(limit.event())
    algorithm.setKeepSample(True)
    if not run_in_levels(algorithm, limit, level, _MOST_LEVELS * level):
        return None
    last = algorithm.getStepsNumber() - 1
    fails = np.array(algorithm.getOutputSample(last)).ravel() < 0
    if not fails.any():
        return None
    points = np.array(algorithm.getInputSample(last))[fails]
    has_ties = False
    for step, threshold in enumerate(list(algorithm.getThresholdPerStep())[:last]):
        tied = np.isclose(np.ravel(algorithm.getOutputSample(step)), threshold, 1e-12, 0)
        has_ties |= (
            len(np.unique(np.array(algorithm.getInputSample(step))[tied], axis=0)) > _TIED * level
        )
    return Descent(algorithm.getResult().getProbabilityEstimate(), points, has_ties)


def replicated(limit: LimitState, budget: Budget) -> Finding:
    # Ten runs of five levels, in whole hundreds of points.
    level = int(np.clip(budget.samples // 5000 * 100, 300, 2000))
    start = limit.tally.evaluations
    runs: list[Descent] = []
    broken = 0
    while True:
        if run := run_once(limit, level):
            runs.append(run)
        else:
            broken += 1
            if broken > 1 + len(runs) // 5:
                return Finding(None)
        if len(runs) < 2:
            continue
        finding = Finding.from_replicates([run.probability for run in runs])
        spent = limit.tally.evaluations - start
        if spent * (1 + 1 / len(runs)) > budget.samples or (
            len(runs) >= _ENOUGH_RUNS and budget.is_met(finding)
        ):
            break
    finding.details = f"{len(runs)} runs of {level:,} points a level"
    if len(runs) < _FEWEST_RUNS:
        finding.doubts.append(f"only {len(runs)} runs fit in the samples allowed; raise samples")
    if sum(run.has_ties for run in runs) > len(runs) / 10:
        finding.doubts.append("the margin has flat steps, which bias subset simulation; use auto")
    finding.doubt_if_imprecise()
    check_chains_cover(limit, np.vstack([run.points for run in runs[:20]]), finding)
    limit.check_refusals(finding)
    return finding


subset = when_rare(replicated)
