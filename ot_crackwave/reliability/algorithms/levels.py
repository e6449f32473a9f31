"""What the methods that approach failure level by level have in common."""

from collections.abc import Callable

from ot_crackwave.reliability.algorithms.counting import monte_carlo
from ot_crackwave.reliability.answer import NO_FAILURE, Answer
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.settings import Settings

_PILOT = 200
_COMMON = 0.15  # a little above the tenth by which each level descends


def when_rare(algorithm: Callable[[LimitState, Budget, Settings], Answer]) -> Callable[..., Answer]:
    """Use `algorithm` only where there are levels to descend; otherwise it is Monte Carlo."""

    def run(limit: LimitState, budget: Budget, settings: Settings = None) -> Answer:
        pilot = min(_PILOT, budget.samples)
        failures = int(limit.draws_that_fail(pilot).sum())
        rest = Budget(max(budget.samples - pilot, 1), budget.target_cov)
        if failures > _COMMON * pilot:
            answer = monte_carlo(limit, rest)
            answer.details = f"Monte Carlo, since failure is common: {answer.details}"
            if settings:
                answer.notes.append("the settings have no effect, since no levels were needed")
            return answer
        answer = algorithm(limit, rest, settings)
        if answer.probability is None and not answer.doubts:
            if failures or limit.has_met_failure:
                return Answer(
                    None, doubts=["the levels did not converge on the failure domain; use auto"]
                )
            answer = Answer.from_count(0, pilot)
            answer.notes.clear()
            answer.doubts.append(
                f"{NO_FAILURE}: failure may be impossible, or too rare for these samples, or the "
                "margin may be flat; use auto"
            )
        return answer

    return run
