"""The probability of failure, given a condition.

Where failure is common among the draws that meet the condition, it is counted there. Otherwise
any method finds the probability of failure and the condition together, which is then divided by
the condition's own. The two come from separate samples, so their errors are independent.
"""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ot_crackwave.errors import refuse
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.reliability.algorithms.auto import COMMON, chose
from ot_crackwave.reliability.algorithms.counting import monte_carlo
from ot_crackwave.reliability.answer import NO_FAILURE, Answer
from ot_crackwave.reliability.checks.flatness import ALLOWANCE
from ot_crackwave.reliability.given.known import USUAL, KnownCondition, probability_by_auto
from ot_crackwave.reliability.methods import ALGORITHMS, Method, UsersMethod
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.events import Failure
from ot_crackwave.reliability.problem.limit_state import LimitState

_PILOT, _TO_BOUND = 1000, 20_000
_CHEAP = 0.01  # of the points tried: if fewer serve as draws, auto counts none
_SHARE_OF_A_CAP = 0.35  # that the condition's own probability may take
_FINER = 3  # times the method's precision, for the condition's own probability

#: Runs a method on a limit state, on its surrogate if it has one.
Find = Callable[[LimitState, Method], Answer]


def check_takes_a_condition(method: Method) -> None:
    if not method.kind.samples and not isinstance(method, UsersMethod):
        raise refuse(
            "",
            f"{method.algorithm} cannot take a given condition, which cuts the failure region "
            "where one smooth surface must stand for it; use auto, or for a costly model "
            "active_learning",
        )


def known_for(condition: Failure, limit: LimitState, method: Method, find: Find) -> KnownCondition:
    """The condition, with its probability.

    That is found by `auto`, but on a surrogate if the method uses one.
    """
    assert USUAL.target_cov
    if method.surrogate or method.kind is ALGORITHMS["active_learning"]:
        by: Callable[[LimitState], Answer] = partial(_by_method, find, method)
    else:
        cov = min(USUAL.target_cov, (method.target_cov or 1) / _FINER)
        wanted = Budget(min(USUAL.samples, method.budget.samples), cov)
        by = partial(probability_by_auto, wanted=wanted)
    tally = limit.tally
    with tally.keeping_back(0 if tally.cap is None else int((1 - _SHARE_OF_A_CAP) * tally.left)):
        return KnownCondition(condition, tally, by)


def _by_method(find: Find, method: Method, limit: LimitState) -> Answer:
    return find(limit, method)


def conditional(
    failure: Failure, limit: LimitState, known: KnownCondition, method: Method, find: Find
) -> Answer:
    """The probability of failure, given the condition.

    `failure` and its `limit` are those of failure together with the condition.
    """

    def draw(size: int) -> tuple[Reals, Reals]:
        points = known.draw(size)
        return points, failure.margins(points)

    among_those = limit.drawn_by(draw)
    # A cap must know its costs beforehand, and those of the draws are a matter of chance.
    may_count = not (method.surrogate or method.max_evaluations)
    is_auto = may_count and method.algorithm == "auto" and known.kept_share >= _CHEAP
    if may_count and method.algorithm == "monte_carlo":
        answer = monte_carlo(among_those, method.budget)
    elif is_auto and among_those.draws_that_fail(_PILOT).mean() >= COMMON:
        answer = chose(monte_carlo(among_those, method.budget), "monte_carlo", "failure is common")
    else:
        answer = _divided(find(limit, _leaving_room(method, known.answer)), known.answer)
        if is_auto and answer.probability == 0:  # a count of all the draws bounds it far worse
            counted = monte_carlo(among_those, Budget(min(_TO_BOUND, method.budget.samples)))
            answer = replace(counted, doubts=answer.doubts, notes=[])
            if counted.probability:
                answer.doubts = [x for x in answer.doubts if not x.startswith(NO_FAILURE)]
                answer.doubts.append("no search reached these failures; use monte_carlo")
    answer.doubts += known.doubts
    answer.notes += known.notes
    return answer


def _leaving_room(method: Method, condition: Answer) -> Method:
    """With a target that the quotient, and not only its numerator, will meet."""
    if not method.target_cov:
        return method
    room = max(method.target_cov**2 - (condition.cov or 0) ** 2, method.target_cov**2 / 4)
    return method.model_copy(update={"target_cov": math.sqrt(room)})


def _divided(both: Answer, condition: Answer) -> Answer:
    """Without the design point and OpenTURNS's own result, which are those of `both` alone."""

    def labelled(texts: list[str]) -> list[str]:
        label = "for failure and the condition together, "
        return [label + text if re.search(r"\d", text) else text for text in texts]

    answer = Answer(
        None,
        details=both.details,
        notes=labelled(both.notes),
        doubts=labelled(both.doubts),
        failures=both.failures,
        surrogate=both.surrogate,
    )
    if both.probability is None:
        return answer
    assert condition.probability
    answer.probability = min(both.probability / condition.probability, 1.0)
    together = f"failure and the condition together have a probability of {both.probability:.3g}"
    answer.details = ": ".join(filter(None, [together, both.details]))
    if both.interval:
        answer.interval = _quotient(both.probability, *both.interval, condition)[1:]
    else:
        answer.doubts.append(
            "an approximation such as FORM's may be far out where a given condition cuts the "
            "failure region; allow more evaluations, or use active_learning"
        )
    if both.cov is not None:
        answer.cov = math.hypot(both.cov, condition.cov or 0)
    answer.convergence = [(n, *_quotient(p, a, b, condition)) for n, p, a, b in both.convergence]
    return answer


def _quotient(
    both: float, lower: float, upper: float, condition: Answer
) -> tuple[float, float, float]:
    """With its interval. In the logarithm, the two distances to each end add as squares."""
    own = condition.probability
    assert own
    slack = ALLOWANCE * min(own, 1 - own)  # for an approximation, what its checks allow
    least, most = condition.interval or (own - slack, own + slack)

    def factor(*pairs: tuple[float, float]) -> float:
        if min(map(min, pairs)) <= 0:
            return math.inf
        return math.exp(math.hypot(*(math.log(one / other) for one, other in pairs)))

    if not both:
        return 0.0, 0.0, min(upper / least, 1.0) if least else 1.0
    value = both / own
    down, up = factor((both, lower), (most, own)), factor((upper, both), (own, least))
    # Beyond 1 the samples have erred, and the interval keeps its width from there.
    return min(value, 1.0), min(value, 1.0) / down, min(value * up, 1.0)
