"""Whether it matters that the model is undefined where a search or a far sample met that."""

import numpy as np

from ot_crackwave.numerics.normal import ndtr
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.problem.limit_state import NEGLIGIBLE, LimitState
from ot_crackwave.reliability.problem.tally import OutOfEvaluations

_SHARE = 0.1  # of the probability of failure, that may lie where the model is undefined
_FOLLOWED = 12  # refused points, the nearest first


def check_refusals(limit: LimitState, answer: Answer, share: float = _SHARE) -> None:
    """Raise the model's error if where it is undefined holds `share` of the probability."""
    if not limit.tally.refusals:
        return
    by_distance = sorted(limit.tally.refusals, key=lambda refusal: np.linalg.norm(refusal[0]))
    try:
        edges = [limit.edge_of_domain(*refusal) for refusal in by_distance[:_FOLLOWED]]
    except OutOfEvaluations:
        answer.doubts.append(
            f"max_evaluations left no room to check whether this matters: {by_distance[0][1]}"
        )
        return
    radius, error = min(edges, key=lambda edge: edge[0])
    beyond = float(ndtr(-radius))
    rarer = min(answer.probability or 0, 1 - (answer.probability or 0))
    undefined = f"the model is undefined from {radius:.1f} standard deviations out"
    if beyond <= share * (rarer or 1e-7):
        answer.notes.append(f"{undefined}, which is too rare to affect this result")
    elif beyond >= NEGLIGIBLE:
        raise error
    elif answer.interval and answer.probability is not None:
        # Whatever the model would do there, the probability lies within these bounds.
        answer.interval = 0.0, answer.interval[1] + _bound(radius, limit.dimension)
        answer.cov = None
        answer.notes.append(
            f"{undefined}, and failure is as rare; counting all of that as failure, the "
            f"probability is below {answer.interval[1]:.2g}"
        )
    else:
        answer.doubts.append(
            f"{undefined}, and failure is as rare; counting all of that as failure would add up "
            f"to {_bound(radius, limit.dimension):.2g}"
        )


def _bound(radius: float, dimension: int) -> float:
    """The probability beyond a radius that was found to a percent: as a plane on every axis."""
    return 2 * dimension * float(ndtr(-0.99 * radius))
