"""Runs a method on an event, and gathers what it and the model had to say."""

import re
import time
from collections.abc import Mapping
from functools import partial
from numbers import Integral

import numpy as np
import openturns as ot

from ot_crackwave.errors import (
    AnalysisError,
    OutOfRangeWarning,
    bad_value,
    inside,
)
from ot_crackwave.interrupts import interrupts_noticed
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.reliability.algorithms.native import Maker
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.checks.domain import check_refusals
from ot_crackwave.reliability.checks.thresholds import threshold_remarks
from ot_crackwave.reliability.checks.validity import check_validity
from ot_crackwave.reliability.drivers import drivers_of
from ot_crackwave.reliability.given.conditional import (
    check_takes_a_condition,
    conditional,
    known_for,
)
from ot_crackwave.reliability.given.known import ImpossibleCondition
from ot_crackwave.reliability.methods import SURROGATES, Method, UsersMethod
from ot_crackwave.reliability.native_results import NativeResults
from ot_crackwave.reliability.problem.events import Failure
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.problem.native_events import failure_of
from ot_crackwave.reliability.problem.tally import OutOfEvaluations, Tally
from ot_crackwave.reliability.settings import check_solver, solver_of
from ot_crackwave.reliability.surrogates.validation import validate
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.results.estimates import Estimate, by_whole
from ot_crackwave.statistics.runtime import quiet, raise_unless_breakdown, seeded
from ot_crackwave.statistics.standard.inversion import FARTHEST, scores_of
from ot_crackwave.statistics.standard.variations import score_slopes

LARGEST_SEED = 2**32 - 1
_PROMISED_COV = 0.05  # by the methods that set their own target, which aim lower


def estimate(
    event: ot.RandomVector,
    method: str | Maker = "auto",
    *,
    given: ot.RandomVector | None = None,
    seed: int | None = None,
    **options: object,
) -> Estimate:
    """The probability of an event, with the checks that its method needs.

    A model that is NaN or refuses a likely point raises an error that names the point. Any other
    trouble shows in the estimate's `status` and `warnings`.

    Args:
        event: An `ot.ThresholdEvent` or an `ot.DomainEvent`, or a union or intersection of them.
        method: An algorithm's name, such as "auto", "form" or "ot.NAIS"; or a function that makes
            an algorithm of OpenTURNS from an event, which it is given in the standard space.
        given: An event on the same inputs that is known to have occurred. The probability is then
            conditional on it. FORM and the other approximations refuse one.
        seed: With a seed, the result repeats and OpenTURNS's generator is left as it was; without,
            the generator's stream is used.
        **options: `max_evaluations`, a hard cap; `samples` and `target_cov` for methods that
            sample; a `starting_point` and a `solver` for those that seek a design point;
            `settings` for OpenTURNS's own setters; and `surrogate` with
            its `fit_at`, `design`, `degree` or `training_samples`.

    Returns:
        An `Estimate`. Read its `status` before its `probability`. Its `result` is the one
        that OpenTURNS would give.

    Example:
        >>> inputs = ot.RandomVector(ot.Normal([7.0, 2.0], [1.0, 1.0]))
        >>> margin = ot.CompositeRandomVector(ot.SymbolicFunction(["r", "s"], ["r - s"]), inputs)
        >>> found = cw.estimate(ot.ThresholdEvent(margin, ot.Less(), 0.0), "form")
        >>> found.status, round(found.beta, 4)
        ('ok', 3.5355)
    """
    chosen = method_of(method, seed, options)
    return run_method(failure_of(event, given), chosen, seed, Tally(cap=chosen.max_evaluations))


def method_of(name: str | Maker, seed: object, options: Mapping[str, object]) -> Method:
    """From a script's arguments, which it checks."""
    if seed is not None and not (isinstance(seed, Integral) and 0 <= int(seed) <= LARGEST_SEED):
        raise bad_value("seed", seed, f"must be a whole number from 0 to {LARGEST_SEED}")
    if callable(name):
        return UsersMethod.of(dict(maker=name, **options))
    return Method.of(dict(algorithm=name, **options))


@interrupts_noticed()
def run_method(failure: Failure, method: Method, seed: int | None, tally: Tally) -> Estimate:
    start = time.perf_counter()
    limit, known = LimitState.of(failure, tally), None
    if failure.given:
        check_takes_a_condition(method)
    if start_values := method.start_among(failure.names):
        limit.start = _standard_start(limit, failure.names, start_values)
    if method.solver:
        with inside("solver"):
            check_solver(method.solver, limit.dimension)
        limit.solver = partial(solver_of, method.solver, limit.dimension)
    out_of_range: list[OutOfRangeWarning] = []
    with (
        seeded(None if seed is None else int(seed)),
        quiet(),
        collected_warnings(out_of_range) as (notes, doubts),
    ):
        try:
            if failure.copies:
                from ot_crackwave.reliability.copies.structure import of_copies  # seldom needed

                answer = of_copies(failure, limit, method)
            elif failure.given:
                known = known_for(failure.given, limit, method, _find)
                answer = conditional(failure, limit, known, method, _find)
            else:
                answer = _find(limit, method)
        except OutOfEvaluations:
            if tally.refusals:
                raise tally.refusals[0][1] from None
            spent = tally.reserved + tally.evaluations
            text = f"max_evaluations ran out at {spent:,}, before there was an answer"
            answer = Answer(None, doubts=[f"{text}; raise it"])
        except ImpossibleCondition as error:
            answer = Answer(None, doubts=[str(error)])
        except (RuntimeError, TypeError) as error:
            raise_unless_breakdown(error)
            raise AnalysisError(f"{method.algorithm} broke down in OpenTURNS: {error}") from None
        check_validity(limit, out_of_range, answer)
        with collected_warnings():  # the nominal model is no point of the sample
            answer.notes += threshold_remarks(failure, limit, answer)
    _check_the_method_suits(method, limit, answer)
    design_point = importance_factors = sensitivities = None
    if answer.design_point:
        space, (point, normal) = limit.space, answer.design_point
        design_point = dict(
            zip(failure.names, space.to_physical(point[None])[0].tolist(), strict=True)
        )
        if not answer.has_other_regions:
            shares, wholes = space.importance_factors(normal), by_whole(failure.names)
            importance_factors = {name: float(shares[own].sum()) for name, own in wholes.items()}
            sensitivities = _beta_sensitivities(limit, design_point, point, normal)
    doubts = [*failure.doubts, *answer.doubts, *doubts]
    return Estimate(
        method=method.algorithm,
        status="failed" if answer.probability is None else "doubtful" if doubts else "ok",
        probability=_plain(answer.probability),
        interval=answer.interval and (float(answer.interval[0]), float(answer.interval[1])),
        beta=_plain(answer.beta),
        cov=_plain(answer.cov),
        evaluations=tally.evaluations,
        seconds=time.perf_counter() - start,
        design_point=design_point,
        importance_factors=importance_factors,
        beta_sensitivities=sensitivities,
        given=known.stated if known else None,
        drivers=drivers_of(answer, limit.space, failure.names, known.answer if known else None),
        native=NativeResults(failure, limit, answer),
        details=answer.details,
        convergence=tuple(dict.fromkeys(answer.convergence)),
        warnings=tuple(dict.fromkeys(doubts + answer.notes + notes)),
    )


def _standard_start(limit: LimitState, names: list[str], given: dict[str, float]) -> Reals:
    space = limit.space
    medians = space.to_physical(np.zeros((1, limit.dimension)))[0]
    values = np.array([given.get(name, x) for name, x in zip(names, medians, strict=True)])
    for name, value, marginal in zip(names, values, space.marginals, strict=True):
        if not abs(scores_of(marginal.law, value[None])[0]) < FARTHEST:
            raise bad_value(
                f"starting_point.{name}",
                float(value),
                "lies beyond its distribution; check its unit",
            )
    return np.asarray(space.to_standard(values[None])[0])


def _beta_sensitivities(
    limit: LimitState, values: dict[str, float], point: Reals, normal: Reals
) -> dict[str, dict[str, float]] | None:
    """To first order beta moves as the design point's scores do. The copula stays as it is."""
    space = limit.space
    slopes = space.slopes_by_score(point, normal) if space.distribution.isContinuous() else None
    if slopes is None:
        return None
    with quiet():
        return {
            name: {
                key: float(slope) * x + 0.0
                for key, x in score_slopes(marginal.law, values[name]).items()
            }
            for name, marginal, slope in zip(values, space.marginals, slopes, strict=True)
        }


def _plain(value: float | None) -> float | None:
    return None if value is None else float(value)


def _find(limit: LimitState, method: Method) -> Answer:
    if method.surrogate is None:
        return method.run(limit)
    imitation, description = SURROGATES[method.surrogate][0](limit, method)
    answer = method.run(imitation)
    answer.details = "; ".join(filter(None, [answer.details, description]))
    answer.surrogate = lambda points: limit.scales * imitation.margins(points)
    validate(limit, imitation, answer)
    check_refusals(limit, answer)
    return answer


def _advice_under_a_cap(text: str) -> str:
    return re.sub(r"; (raise samples|use auto).*", r"\g<0>, with a higher max_evaluations", text)


def _check_the_method_suits(method: Method, limit: LimitState, answer: Answer) -> None:
    target = method.target_cov or (method.budget.target_cov and _PROMISED_COV)
    if target and answer.cov and answer.cov > target:
        answer.doubts.append(
            f"the samples ran out at a coefficient of variation of {answer.cov:.1%}, "
            f"short of the target {target:.1%}; raise samples"
        )
    if method.max_evaluations:
        for texts in (answer.doubts, answer.notes):
            texts[:] = map(_advice_under_a_cap, texts)
        if answer.interval and limit.tally.left < 1:
            answer.notes.append(f"sampling stopped at max_evaluations, {method.max_evaluations:,}")
    is_smooth = method.surrogate or method.kind.is_smooth
    if is_smooth and not limit.space.distribution.isContinuous():
        answer.doubts.append("this method needs continuous inputs; use auto, with no surrogate")
    if answer.probability and answer.probability < limit.space.resolution:
        answer.doubts.append(
            f"below {limit.space.resolution:g} the inputs' dependence is not resolved; take the "
            "probability as lying somewhere below that"
        )
