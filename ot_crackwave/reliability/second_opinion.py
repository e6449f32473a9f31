"""Holds the answer of an algorithm that has no checks of its own against one that has."""

from ot_crackwave.reliability.algorithms.importance import importance_sampling
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.checks.domain import check_refusals
from ot_crackwave.reliability.checks.flatness import ALLOWANCE
from ot_crackwave.reliability.frugal import auto_within_cap
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.problem.tally import if_affordable

_QUICK, _THOROUGH = Budget(3000, 0.04), Budget(100_000, 0.04)
_FAR = 0.2  # of a probability, from which the second opinion must lie within the interval
_ROUNDING = 0.02  # of a probability, for an interval that claims next to no error


def with_a_second_opinion(limit: LimitState, answer: Answer) -> Answer:
    """Check an answer by importance sampling; and by `auto` where that is in doubt or disagrees."""
    if answer.probability is not None and not answer.is_exact:
        with if_affordable(answer.doubts, "this by another method"):
            limit.solver = None  # so that the two share as little as they can
            name, other = "importance sampling", importance_sampling(limit, _QUICK)
            if other.doubts or not other.probability or _disagree(answer, other):
                name, other = "auto", auto_within_cap(limit, _THOROUGH)
            _judge(answer, other, name)
    check_refusals(limit, answer)
    return answer


def _judge(answer: Answer, other: Answer, name: str) -> None:
    if other.probability is None or other.doubts:
        why = other.doubts[0] if other.doubts else "it found no answer"
        answer.doubts.append(f"no other method could confirm this; of {name}: {why}")
    elif _disagree(answer, other):
        answer.doubts.append(f"a check by {name} gives {other.probability:.3g}; use auto")
    else:
        answer.details += f"; a check by {name} gives {other.probability:.2g}"


def _disagree(answer: Answer, other: Answer) -> bool:
    (low, high), (other_low, other_high) = _range(answer), _range(other)
    own, check = answer.probability or 0.0, other.probability or 0.0
    is_far = abs(own - check) > _FAR * min(check, 1 - check) and bool(answer.interval)
    return high < other_low or other_high < low or (is_far and not low <= check <= high)


def _range(answer: Answer) -> tuple[float, float]:
    """An approximation is allowed the error that FORM's own checks allow."""
    probability = answer.probability or 0.0
    lower, upper = answer.interval or (probability, probability)
    slack = (_ROUNDING if answer.interval else ALLOWANCE / 2) * min(probability, 1 - probability)
    return lower - slack, upper + slack
