"""Subset simulation, repeated: OpenTURNS's own error estimate ignores the chains' correlation."""

import numpy as np

from ot_crackwave.reliability.algorithms.levels import when_rare
from ot_crackwave.reliability.answer import Answer, Failures
from ot_crackwave.reliability.checks.coverage import check_chains_cover
from ot_crackwave.reliability.checks.domain import check_refusals
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.problem.tally import OutOfEvaluations
from ot_crackwave.reliability.search.descent import Descent, run_once
from ot_crackwave.reliability.settings import Settings

_FEWEST_RUNS, _ENOUGH_RUNS = 5, 10  # for an interval at all, and for stopping early on it


def replicated(limit: LimitState, budget: Budget, settings: Settings = None) -> Answer:
    budget = budget.within(limit.tally, 0.9)
    # Ten runs of five levels, in whole hundreds of points.
    level = int(np.clip(budget.samples // 5000 * 100, 300, 2000))
    start = limit.tally.evaluations
    runs: list[Descent] = []
    broken = 0
    while True:
        try:
            run = run_once(limit, level, settings)
        except OutOfEvaluations:
            if len(runs) < 2:
                raise
            break
        if run:
            runs.append(run)
        else:
            broken += 1
            if broken > 1 + len(runs) // 5:
                return Answer(None)
        if len(runs) < 2:
            continue
        answer = Answer.from_replicates([run.probability for run in runs])
        spent = limit.tally.evaluations - start
        if spent * (1 + 1 / len(runs)) > budget.samples or (
            len(runs) >= _ENOUGH_RUNS and budget.is_met(answer)
        ):
            break
    answer.details = f"{len(runs)} runs of {level:,} points a level"
    answer.native, answer.failures = "SubsetSamplingResult", Failures()
    for run in runs:
        answer.failures.add(run.points)
    if len(runs) < _FEWEST_RUNS:
        answer.doubts.append(f"only {len(runs)} runs fit in the samples allowed; raise samples")
    if sum(run.has_ties for run in runs) > len(runs) / 10:
        answer.doubts.append("the margin has flat steps, which bias subset simulation; use auto")
    answer.doubt_if_imprecise()
    check_chains_cover(limit, np.vstack([run.points for run in runs[:20]]), answer)
    check_refusals(limit, answer)
    return answer


subset = when_rare(replicated)
