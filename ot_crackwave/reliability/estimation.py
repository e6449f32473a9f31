"""Runs a method on an event, and gathers what it and the model had to say."""

import time
from collections.abc import Callable
from numbers import Integral

import openturns as ot

from ot_crackwave.errors import (
    AnalysisError,
    bad_value,
)
from ot_crackwave.interrupts import interrupts_noticed
from ot_crackwave.reliability.checks.domain import check_refusals
from ot_crackwave.reliability.checks.thresholds import threshold_remarks
from ot_crackwave.reliability.finding import Finding
from ot_crackwave.reliability.methods import ALGORITHMS, SURROGATES, Method
from ot_crackwave.reliability.problem.events import Failure
from ot_crackwave.reliability.problem.limit_state import LimitState, Tally
from ot_crackwave.reliability.surrogates.validation import validate
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.results.estimates import Estimate
from ot_crackwave.statistics.runtime import quiet, raise_unless_breakdown, seeded

LARGEST_SEED = 2**32 - 1
_PROMISED_COV = 0.05  # by the methods that set their own target, which aim lower


def estimate(
    event: ot.RandomVector, method: str = "auto", *, seed: int | None = None, **options: object
) -> Estimate:
    """The probability of an event, with the checks that its method needs.

    A model that is NaN or refuses a likely point raises an error that names the point. Any other
    trouble shows in the estimate's `status` and `warnings`.

    Args:
        event: An `ot.ThresholdEvent`, or a union or intersection of them.
        method: An algorithm's name, such as "auto", "form" or "monte_carlo".
        seed: With one, the result repeats and OpenTURNS's generator is left as it was; without,
            the generator's stream is used.
        **options: `samples` and `target_cov` for methods that sample, and `surrogate` with its
            `fit_at`, `design`, `degree` or `training_samples`.

    Returns:
        An `Estimate`. Read its `status` before its `probability`.

    Example:
        >>> inputs = ot.RandomVector(ot.Normal([7.0, 2.0], [1.0, 1.0]))
        >>> margin = ot.CompositeRandomVector(ot.SymbolicFunction(["r", "s"], ["r - s"]), inputs)
        >>> found = cw.estimate(ot.ThresholdEvent(margin, ot.Less(), 0.0), "form")
        >>> found.status, round(found.beta, 4)
        ('ok', 3.5355)
    """
    if seed is not None and not (isinstance(seed, Integral) and 0 <= int(seed) <= LARGEST_SEED):
        raise bad_value("seed", seed, f"must be a whole number from 0 to {LARGEST_SEED}")
    chosen = Method.of(dict(algorithm=method, **options))
    return run_method(Failure.of(event), chosen, None if seed is None else int(seed), Tally())


@interrupts_noticed()
def run_method(failure: Failure, method: Method, seed: int | None, tally: Tally) -> Estimate:
    start = time.perf_counter()
    limit = LimitState.of(failure, tally)
    with seeded(seed), quiet(), collected_warnings() as (notes, doubts):
        try:
            finding = _find(limit, method)
        except (RuntimeError, TypeError) as error:
            raise_unless_breakdown(error)
            raise AnalysisError(f"{method.algorithm} broke down in OpenTURNS: {error}") from None
        with collected_warnings():  # the nominal model is no point of the sample
            finding.notes += threshold_remarks(failure, limit, finding)
    _check_the_method_suits(method, limit, finding)
    design_point = importance_factors = None
    if finding.design_point:
        space, (point, normal) = limit.space, finding.design_point
        design_point = dict(
            zip(failure.names, space.to_physical(point[None])[0].tolist(), strict=True)
        )
        importance_factors = dict(
            zip(failure.names, space.importance_factors(normal).tolist(), strict=True)
        )
    doubts = finding.doubts + doubts
    return Estimate(
        method=method.algorithm,
        status="failed" if finding.probability is None else "doubtful" if doubts else "ok",
        probability=_plain(finding.probability),
        interval=finding.interval and (float(finding.interval[0]), float(finding.interval[1])),
        beta=_plain(finding.beta),
        cov=_plain(finding.cov),
        evaluations=tally.evaluations,
        seconds=time.perf_counter() - start,
        design_point=design_point,
        importance_factors=importance_factors,
        details=finding.details,
        convergence=tuple(dict.fromkeys(finding.convergence)),
        warnings=tuple(dict.fromkeys(doubts + finding.notes + notes)),
    )


def _plain(value: float | None) -> float | None:
    return None if value is None else float(value)


def _find(limit: LimitState, method: Method) -> Finding:
    run: Callable[..., Finding] = ALGORITHMS[method.algorithm].run
    if method.surrogate is None:
        return run(limit, method.budget)
    imitation, description = SURROGATES[method.surrogate][0](limit, method)
    finding = run(imitation, method.budget)
    finding.details = "; ".join(filter(None, [finding.details, description]))
    validate(limit, imitation, finding)
    check_refusals(limit, finding)
    return finding


def _check_the_method_suits(method: Method, limit: LimitState, finding: Finding) -> None:
    target = method.target_cov or (method.budget.target_cov and _PROMISED_COV)
    if target and finding.cov and finding.cov > target:
        finding.doubts.append(
            f"the samples ran out at a coefficient of variation of {finding.cov:.1%}, "
            f"short of the target {target:.1%}; raise samples"
        )
    is_smooth = method.surrogate or ALGORITHMS[method.algorithm].is_smooth
    if is_smooth and not limit.space.distribution.isContinuous():
        finding.doubts.append("this method needs continuous inputs; use auto, with no surrogate")
    if finding.probability and finding.probability < limit.space.resolution:
        finding.doubts.append(
            f"below {limit.space.resolution:g} the inputs' dependence is not resolved; take the "
            "probability as lying somewhere below that"
        )
