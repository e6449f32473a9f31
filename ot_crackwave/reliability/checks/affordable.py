"""Lets a check be cut short by the cap on evaluations."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.problem.tally import if_affordable

Arguments = ParamSpec("Arguments")


def checks(what: str) -> Callable[[Callable[Arguments, None]], Callable[Arguments, None]]:
    """Decorates a check of an answer, which is left in doubt if the cap cuts it short."""

    def decorate(check: Callable[Arguments, None]) -> Callable[Arguments, None]:
        @wraps(check)
        def run(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> None:
            answer = next(one for one in arguments if isinstance(one, Answer))
            with if_affordable(answer.doubts, what):
                check(*arguments, **keywords)

        return run

    return decorate
