"""Subset simulation, repeated: OpenTURNS's own error estimate ignores the chains' correlation."""

from dataclasses import dataclass

import numpy as np
import openturns as ot
from scipy.special import ndtr

from ot_crackwave.reliability import rays
from ot_crackwave.reliability.adaptive import run_in_levels, when_rare
from ot_crackwave.reliability.limit_state import LimitState
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.result import Array, Finding
from ot_crackwave.reliability.space import FARTHEST

_MOST_LEVELS = 30
_FEWEST_RUNS = 5


@dataclass(frozen=True)
class Descent:
    probability: float
    #: Those of the last level that fail.
    points: Array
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
            len(np.unique(np.array(algorithm.getInputSample(step))[tied], axis=0)) > 0.03 * level
        )
    return Descent(algorithm.getResult().getProbabilityEstimate(), points, has_ties)


def replicated(limit: LimitState, budget: Budget) -> Finding:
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
            len(runs) >= 10 and budget.is_met(finding)
        ):
            break
    finding.details = f"{len(runs)} runs of {level:,} points a level"
    if len(runs) < _FEWEST_RUNS:
        finding.doubts.append(f"only {len(runs)} runs fit in the samples allowed; raise samples")
    if sum(run.has_ties for run in runs) > len(runs) / 10:
        finding.doubts.append("the margin has flat steps, which bias subset simulation; use auto")
    finding.doubt_if_imprecise()
    _check_coverage(limit, np.vstack([run.points for run in runs[:20]]), finding)
    limit.check_refusals(finding, 0.1)
    return finding


def _check_coverage(limit: LimitState, visited: Array, finding: Finding) -> None:
    """The chains follow the margin's slope, which can lead away from the nearest failure."""
    assert finding.probability and finding.beta is not None
    radius = min(1.5 * max(finding.beta, 0) + 1, FARTHEST)
    failing = rays.failing_on_sphere(limit, radius, min(12 * limit.dimension, 200))
    reach = (failing @ visited.T).max(axis=1) / radius
    for point in rays.crossings(limit, failing[np.argsort(reach, kind="stable")], 6):
        distance = float(np.linalg.norm(point))
        share = ndtr(-distance) / finding.probability
        beyond = (visited @ point > 0.9 * distance**2).mean()
        if share > 0.1 and beyond < 0.1 * min(share, 1):
            finding.doubts.append(
                "failure also occurs where the chains hardly went, so the probability may be too "
                "small; use auto"
            )
            return


subset = when_rare(replicated)
