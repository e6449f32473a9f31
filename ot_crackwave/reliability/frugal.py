"""What `auto` does where the model may be evaluated only so often."""

from contextlib import suppress

from ot_crackwave.reliability.algorithms.approximations import form
from ot_crackwave.reliability.algorithms.auto import COMMON, auto, chose
from ot_crackwave.reliability.algorithms.counting import monte_carlo
from ot_crackwave.reliability.algorithms.importance import importance_sampling
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.problem.tally import OutOfEvaluations
from ot_crackwave.reliability.surrogates.active_learning import active_learning

#: Evaluations that suffice for all of `auto`'s surveys, and for importance sampling.
_PLENTY, _ENOUGH_TO_SAMPLE = 50_000, 10_000
_PILOT = 500
_MOST_TO_LEARN = 12  # inputs


def auto_within_cap(limit: LimitState, budget: Budget) -> Answer:
    tally = limit.tally
    if tally.left >= _PLENTY:
        return auto(limit, budget.within(tally, 0.8))
    reason = f"max_evaluations is {tally.cap:,}"
    if not (limit.space.exists and limit.space.distribution.isContinuous()):
        reason += ", and these inputs allow no search"
        return chose(monte_carlo(limit, budget), "monte_carlo", reason)
    if tally.left < _ENOUGH_TO_SAMPLE:
        return _without_sampling(limit, budget, reason)
    if limit.draws_that_fail(_PILOT).mean() >= 5 * COMMON:
        return chose(monte_carlo(limit, budget), "monte_carlo", f"{reason}, and failure is common")
    return chose(importance_sampling(limit, budget), "importance_sampling", reason)


def _without_sampling(limit: LimitState, budget: Budget, reason: str) -> Answer:
    # What each usually takes with its checks, as measured on smooth problems of 1 to 8 inputs.
    inputs: int = limit.dimension
    for_form, for_learning = 90 + 45 * inputs, 30 + 40 * inputs

    def can_learn() -> bool:
        return inputs <= _MOST_TO_LEARN and limit.tally.left >= 0.6 * for_learning

    if can_learn() and limit.tally.left < for_form + for_learning:
        reason += ", too few to try FORM with its checks first"
        return chose(active_learning(limit, budget), "active_learning", reason)
    if not can_learn():
        return chose(form(limit, budget), "form", reason)
    first = None
    with limit.tally.keeping_back(for_learning), suppress(OutOfEvaluations):
        first = form(limit, budget)
    if first and not first.doubts:
        return chose(first, "form", reason)
    second = active_learning(limit, budget)
    if first and second.probability is None:
        return chose(first, "form", reason)
    return chose(second, "active_learning", f"{reason}, and FORM did not pass its checks")
