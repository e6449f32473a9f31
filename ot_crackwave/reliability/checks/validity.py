"""Whether it matters that a run met points at which the model does not hold."""

from collections.abc import Iterator, Sequence

import numpy as np

from ot_crackwave.errors import OutOfRangeWarning
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.normal import ndtri
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.checks.affordable import checks
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.search import rays
from ot_crackwave.remarks import collected_warnings, is_too_common

_USUAL, _FAILING = 300, 60  # points
_SHARE = 0.1  # of the failures, or of their probability
_RAREST = 1e-9  # the least probability that is taken for that of failure


@checks("whether the model holds where it matters")
def check_validity(limit: LimitState, met: Sequence[OutOfRangeWarning], answer: Answer) -> None:
    """Searches go far beyond the likely points, so what they met is tried again where it counts."""
    if not met:
        return
    reasons: dict[str, str] = {}
    for remark, reason in _reasons(limit, met, answer):
        reasons.setdefault(remark, reason)
        if len(reasons) == len({warning.remark for warning in met}):
            break
    answer.doubts += [f"{reason} {remark}" for remark, reason in reasons.items()]


def _reasons(
    limit: LimitState, met: Sequence[OutOfRangeWarning], answer: Answer
) -> Iterator[tuple[str, str]]:
    if not limit.space.exists:  # so every point was drawn from the inputs' own distribution
        yield from ((x.remark, "some of the points") for x in met if is_too_common(x))
        return
    for warning in _met_at(limit, np.zeros((1, limit.dimension))):
        yield warning.remark, "the median point"
    size = limit.tally.affordable(_USUAL, 0.3)
    for warning in _met_at(limit, np.random.default_rng(0).normal(size=(size, limit.dimension))):
        if warning.count > 1 and is_too_common(warning):
            yield warning.remark, f"about {warning.count / size:.0%} of the points"
    failing = _failing_points(limit, answer)
    for warning in _met_at(limit, failing):
        if warning.count >= _SHARE * len(failing):
            yield warning.remark, "points that fail"
    if any(warning.is_a_failure for warning in met):
        radius = -ndtri(_SHARE * max(answer.probability or 0, _RAREST))
        units = rays.directions(limit.dimension, rays.usual_count(limit.dimension))
        for warning in _met_at(limit, radius * np.vstack([units, _towards(failing)])):
            if warning.is_a_failure:
                yield warning.remark, "points that are about as likely as failure"


def _met_at(limit: LimitState, points: Reals) -> list[OutOfRangeWarning]:
    """One warning for each remark, of all the points together."""
    met: list[OutOfRangeWarning] = []
    with collected_warnings(met):
        limit.explore_margins(points)
    return [
        OutOfRangeWarning(
            remark, sum(x.count for x in met if x.remark == remark), len(points), is_a_failure
        )
        for remark, is_a_failure in dict.fromkeys((x.remark, x.is_a_failure) for x in met)
    ]


def _failing_points(limit: LimitState, answer: Answer) -> Reals:
    """In the standard space, in proportion to their probability."""
    if answer.failures and answer.failures.points:
        points = answer.failures.resampled(_FAILING)
        return points if answer.failures.are_standard else limit.space.to_standard(points)
    return answer.design_point[0][None] if answer.design_point else np.empty((0, limit.dimension))


def _towards(points: Reals) -> Reals:
    return np.asarray(points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-9))
