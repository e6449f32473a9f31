"""Subset simulation, repeated: OpenTURNS's own error estimate ignores the chains' correlation."""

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


def run_once(limit: LimitState, level: int) -> tuple[float, Array] | None:
    """One run's probability and the failing points of its last level, if it got there."""
    algorithm = ot.SubsetSampling(limit.event())
    algorithm.setKeepSample(True)
    if not run_in_levels(algorithm, limit, level, _MOST_LEVELS * level):
        return None
    last = algorithm.getStepsNumber() - 1
    fails = np.array(algorithm.getOutputSample(last)).ravel() < 0
    if not fails.any():
        return None
    points = np.array(algorithm.getInputSample(last))[fails]
    return algorithm.getResult().getProbabilityEstimate(), points


def replicated(limit: LimitState, budget: Budget) -> Finding:
    level = int(np.clip(budget.samples // 5000 * 100, 300, 2000))
    start = limit.tally.evaluations
    runs: list[tuple[float, Array]] = []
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
        finding = Finding.from_replicates([probability for probability, _ in runs])
        spent = limit.tally.evaluations - start
        if spent * (1 + 1 / len(runs)) > budget.samples or (
            len(runs) >= 10 and budget.is_met(finding)
        ):
            break
    finding.details = f"{len(runs)} runs of {level:,} points a level"
    if len(runs) < _FEWEST_RUNS:
        finding.doubts.append(f"only {len(runs)} runs fit in the samples allowed; raise samples")
    finding.doubt_if_imprecise()
    _check_coverage(limit, np.vstack([points for _, points in runs[:20]]), finding)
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
