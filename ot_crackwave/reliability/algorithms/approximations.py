"""Methods without sampling error: FOSM, FORM, SORM and FORM on several design points."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.numerics.normal import ndtr
from ot_crackwave.reliability.answer import NO_FAILURE, NO_SAFETY, Answer
from ot_crackwave.reliability.checks.domain import check_refusals
from ot_crackwave.reliability.checks.flatness import (
    ADVICE,
    ALLOWANCE,
    compare_with_lines,
    probability_on_lines,
)
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.limit_state import FAR_SAFE, GRADIENT_STEP, LimitState
from ot_crackwave.reliability.problem.tally import if_affordable
from ot_crackwave.reliability.search import design_points
from ot_crackwave.reliability.search.design_points import DesignPoint

_FLATNESS = "that the limit state is flat enough"
_Approximation = Callable[[LimitState, list[DesignPoint]], Answer]


def _at_design_points(
    searches: int, native: str
) -> Callable[[_Approximation], Callable[[LimitState, Budget], Answer]]:
    """Find the design points, apply an approximation to them, and check what they rest on."""

    def decorate(approximate: _Approximation) -> Callable[[LimitState, Budget], Answer]:
        @wraps(approximate)
        def run(limit: LimitState, budget: Budget) -> Answer:
            rare, turned = design_points.rare_side(limit)
            search = design_points.find(rare, searches)
            if found := search.found:
                answer = approximate(rare, found)
                answer.doubts += search.doubts
                answer.design_point = found[0].point, found[0].direction
                answer.native, answer.design_points = native, [one.point for one in found]
                if not all(design.converged for design in found):
                    answer.doubts.append(
                        "the search for the design point did not converge: the limit state may "
                        f"have a corner or a step there; {ADVICE}"
                    )
            else:
                missing = NO_SAFETY if turned else NO_FAILURE
                outcome = "certain" if turned else "impossible"
                answer = Answer(None, doubts=[f"{missing}; failure may be {outcome}"])
            check_refusals(limit, answer)
            return answer.complement() if turned else answer

        return run

    return decorate


@_at_design_points(searches=3, native="FORMResult")
def form(limit: LimitState, found: list[DesignPoint]) -> Answer:
    beta = found[0].beta
    answer = Answer(float(ndtr(-beta)), signed_beta=beta)
    _check_alone_and_flat(limit, found, answer)
    return answer


@_at_design_points(searches=3, native="SORMResult")
def sorm(limit: LimitState, found: list[DesignPoint]) -> Answer:
    design = found[0]
    answer = Answer(float(ndtr(-design.beta)), signed_beta=design.beta)
    if limit.dimension > 1:
        # OpenTURNS takes the normal from the point, so the origin itself will not do.
        point = max(design.beta, 1e-6) * design.direction
        result = ot.SORMResult(point, limit.event(undefined=FAR_SAFE), False)
        answer.doubts.append(f"no second-order formula applies, so this is FORM's; {ADVICE}")
        answer = second_order(result) or answer
    _check_alone_and_flat(limit, found, answer)
    return answer


def second_order(result: ot.SORMResult) -> Answer | None:
    """SORM's answer, by the best formula that applies."""
    for name in ("Tvedt", "Hohenbichler", "Breitung"):
        with suppress(RuntimeError, TypeError):
            if 0 < (probability := getattr(result, f"getEventProbability{name}")()) < 1:
                return Answer(probability, details=f"{name}'s formula")
    return None


@_at_design_points(searches=20, native="MultiFORMResult")
def multi_form(limit: LimitState, found: list[DesignPoint]) -> Answer:
    """Ditlevsen's upper bound on the union of the tangent half-spaces: exact for one or two."""
    shares = []
    for index, design in enumerate(found):
        overlap = max((_both(design, other) for other in found[:index]), default=0.0)
        shares.append(float(ndtr(-design.beta)) - overlap)
    total = min(sum(shares), 1.0)
    answer = Answer(total, details=f"design points at beta {_betas(found)}")
    if len(found) == 1:
        answer.signed_beta = found[0].beta
    if total > 0 and all(design.converged for design in found):
        with if_affordable(answer.doubts, _FLATNESS):
            checks = np.array([probability_on_lines(limit, design, found) for design in found])
            compare_with_lines(answer, checks[:, 0].sum(), float(np.linalg.norm(checks[:, 1])))
    return answer


def fosm(limit: LimitState, budget: Budget) -> Answer:
    """The mean over the standard deviation of the margin, linearised at the inputs' mean."""
    space = limit.space
    steps = GRADIENT_STEP * np.eye(limit.dimension)
    ahead, behind = space.centre + steps, space.centre - steps
    moves = space.to_physical(ahead) - space.to_physical(behind)
    std = np.array(space.distribution.getStandardDeviation())
    margin = float(limit(space.centre[None])[0])
    gradient = np.linalg.lstsq(moves / std, limit(ahead) - limit(behind))[0]
    correlation = np.array(space.distribution.getCovariance()) / np.outer(std, std)
    spread = float(np.sqrt(gradient @ correlation @ gradient))
    if not spread > 1e-9 * abs(margin):
        return Answer(None, doubts=[f"the margin has no slope at the mean; {ADVICE}"])
    answer = Answer(float(ndtr(-margin / spread)), signed_beta=margin / spread, native=None)

    # Two moments say nothing of a tail, so the answer stands only where FORM bears it out.
    check = None
    with if_affordable(answer.doubts, "this by FORM"):
        check = form(limit, budget)
    if check is None:
        return answer
    if check.beta is None:
        return check
    answer.doubts += check.doubts
    ratio = np.exp(
        scipy.special.log_ndtr(-np.sign(check.beta) * margin / spread)
        - scipy.special.log_ndtr(-abs(check.beta))
    )
    if abs(ratio - 1) > ALLOWANCE / 2:
        answer.doubts.append(
            f"FORM gives {check.probability:.3g}: the margin is not linear or the inputs are not "
            "normal, as FOSM assumes"
        )
    return answer


def _betas(found: list[DesignPoint]) -> str:
    return ", ".join(f"{design.beta:.3f}" for design in found)


def _both(first: DesignPoint, second: DesignPoint) -> float:
    correlation = float(np.clip(first.direction @ second.direction, -1 + 1e-12, 1 - 1e-12))
    return max(float(ot.DistFunc.pNormal2D(-first.beta, -second.beta, correlation)), 0.0)


def _check_alone_and_flat(limit: LimitState, found: list[DesignPoint], answer: Answer) -> None:
    if len(found) > 1:
        answer.doubts.append(
            f"there are several design points (beta {_betas(found)}), and this result counts only "
            "the nearest; use auto or multi_form"
        )
    elif found[0].converged and answer.probability:
        with if_affordable(answer.doubts, _FLATNESS):
            compare_with_lines(answer, *probability_on_lines(limit, found[0], found))
