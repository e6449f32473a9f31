"""Spends `auto`'s samples where they decide something: on the rows that are near a target."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import openturns as ot

from ot_crackwave.errors import AnalysisError
from ot_crackwave.reliability.methods import Method
from ot_crackwave.results.estimates import Estimate
from ot_crackwave.study.reading.case import Case

#: The failures that a screening sample would hold at the target, and the most that it may cost.
_AT_THE_TARGET, _MOST_SAMPLES = 30, 60_000
#: The probability that a bound is too low. It is small, since a table has thousands of them.
_RISK = 1e-4
#: Shares of the target: the highest bound at which to stop, and where precision begins to matter.
_FAR_BELOW, _NEAR = 0.6, 0.8
#: A coefficient of variation at which an error of 3 % is four standard errors.
_PRECISE = 0.0075


def against_target(
    estimate: Callable[[Method], Estimate],
    case: Case,
    method: Method,
    target: float,
    may_stop: bool,
) -> tuple[Estimate, float | None]:
    """An estimate with its bound, if sampling stopped at one.

    A method that the user chose is run as it is.
    """
    if method.model_dump(exclude_none=True) != {"algorithm": "auto"} or case.model.is_costly:
        return estimate(method), None
    tried: list[Estimate] = []

    def with_all_costs(found: Estimate) -> Estimate:
        evaluations, seconds = sum(x.evaluations for x in tried), sum(x.seconds for x in tried)
        return replace(found, evaluations=evaluations, seconds=seconds)

    samples = math.ceil(_AT_THE_TARGET / target)
    if may_stop and not case.file.copies and samples <= _MOST_SAMPLES:
        with suppress(AnalysisError):  # as where a given condition is too rare to draw from
            tried.append(estimate(Method.of({"algorithm": "monte_carlo", "samples": samples})))
    if tried and (found := tried[0]).status == "ok" and found.probability is not None:
        bound = upper_bound(round(found.probability * samples), samples)
        if bound <= _FAR_BELOW * target:
            return _stopped_at(found, bound), bound
    tried.append(found := estimate(method))
    is_near = found.interval and found.interval[1] >= _NEAR * target
    if found.status == "ok" and is_near and (found.cov or 0) > _PRECISE:
        with suppress(AnalysisError):
            tried.append(estimate(method.model_copy(update={"target_cov": _PRECISE})))
        found = tried[-1] if tried[-1].status == "ok" else found
    return with_all_costs(found), None


def upper_bound(failures: int, samples: int) -> float:
    """Clopper and Pearson's upper bound, which assumes nothing of the model."""
    if failures >= samples:
        return 1.0
    return float(ot.DistFunc.qBeta(failures + 1.0, float(samples - failures), 1 - _RISK))


def _stopped_at(found: Estimate, bound: float) -> Estimate:
    about_the_count = ("no failure point was found in", "go by the interval")
    return replace(
        found,
        interval=(0.0, bound),
        beta=None,
        cov=None,
        convergence=(),
        details=f"stopped at a bound, far below the target: {found.details}",
        warnings=tuple(x for x in found.warnings if not any(y in x for y in about_the_count)),
    )
