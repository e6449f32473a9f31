"""The probability that any of many copies fails, by the methods that can find it."""

from dataclasses import replace

import numpy as np

from ot_crackwave.errors import either, refuse
from ot_crackwave.numerics.arrays import Numbers, Reals, in_blocks, rows_at_once
from ot_crackwave.reliability.algorithms.survey import survey
from ot_crackwave.reliability.answer import NO_FAILURE, Answer, Failures
from ot_crackwave.reliability.checks.domain import check_refusals
from ot_crackwave.reliability.copies.nested import Layout
from ot_crackwave.reliability.copies.series import CopiesInSeries, GroupMeans
from ot_crackwave.reliability.frugal import auto_within_cap
from ot_crackwave.reliability.methods import Method
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.copies import shared_axes
from ot_crackwave.reliability.problem.events import Failure
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.problem.tally import if_affordable
from ot_crackwave.reliability.search.mixtures import Mixture
from ot_crackwave.statistics.runtime import normal_points

_METHODS = ("auto", "importance_sampling", "cross_entropy", "monte_carlo")
#: Evaluations, by default: of nested sampling, and at most of whole structures.
_NESTED, _WHOLE = 500_000, 3_000_000
_SURVEY, _FEWEST_GROUPS, _BLOCK = 4000, 40, 200_000
_FINER = 2  # times auto's usual precision, which costs little more here
_SECOND_OPINION = Budget(200_000, 0.05)
_FOR_CHECKS = 0.3  # of a cap
_APART = 1.25  # the factor between two intervals at which they contradict each other
_AT_ZERO = np.zeros(1)


def check_takes_copies(method: Method) -> None:
    if method.algorithm not in _METHODS:
        raise refuse(
            "",
            f"{method.algorithm} cannot take [copies]: it works on one limit state, and a "
            f"structure has one for each copy; use {either(list(_METHODS))}",
        )
    for key in ("surrogate", "settings"):
        if getattr(method, key):
            raise refuse(key, "cannot be used in the nested sampling that [copies] needs")


def of_copies(failure: Failure, limit: LimitState, method: Method) -> Answer:
    """`limit` is that of a single copy."""
    assert failure.copies
    count = failure.copies.count
    is_shared = shared_axes(limit.space, failure.shared, limit.dimension)
    if method.algorithm == "monte_carlo":
        return _counted(limit, count, is_shared, method)
    budget = method.budget
    if method.algorithm != "auto" and not (method.samples or method.target_cov):
        budget = Budget(_NESTED)
    elif not method.target_cov and budget.target_cov:
        budget = replace(budget, target_cov=budget.target_cov / _FINER)
    answer, single = _nested(limit, count, is_shared, budget)
    if method.algorithm == "auto" and answer.probability:
        with if_affordable(answer.doubts, "this by another method"):
            _compare(answer, single, auto_within_cap(limit, _SECOND_OPINION))
    check_refusals(limit, answer)
    return answer


def _nested(
    limit: LimitState, count: int, is_shared: Numbers, budget: Budget
) -> tuple[Answer, Answer]:
    """For the structure, and for one copy."""
    found = survey(limit, _SURVEY)
    start = found.mixture if found else Mixture.standard(limit.dimension)
    series = CopiesInSeries(limit, count, is_shared, start)
    series.adapt(_AT_ZERO)

    draws = limit.tally.affordable(budget.samples if found else _SURVEY, 1 - _FOR_CHECKS)
    layout = Layout.of(min(draws, _NESTED) if budget.target_cov else draws, is_shared)
    in_a_group = layout.strata * layout.inner
    layout = layout._replace(groups=max(draws // in_a_group, _FEWEST_GROUPS))
    kept, history = Failures(), []
    means: GroupMeans | None = None
    for more in series.means(layout, _AT_ZERO, kept):
        means = more if means is None else means + more
        if len(means.weights) >= _FEWEST_GROUPS:
            answer = means.of_the_structure(0, count)
            history.append(answer.running(len(means.weights) * in_a_group))
            if budget.is_met(answer):
                break
    assert means is not None
    single = means.of_one_copy(0)
    answer.failures, answer.convergence, answer.native = kept, history, None
    answer.details = (
        f"the first of {count:,} copies, by nested importance sampling: "
        f"{len(means.weights) * layout.strata:,} draws of the shared inputs, with {layout.inner} "
        f"of the others in each; one copy alone has {single.probability:.3g}"
    )
    answer.doubt_if_imprecise()
    if not answer.probability:
        answer.doubts.append(
            f"{NO_FAILURE} by sampling or a search far into the tails; failure may be impossible"
        )
    return answer, single


def _compare(answer: Answer, single: Answer, other: Answer) -> None:
    """One copy's probability by the nested sample, against that by the usual methods."""
    answer.doubts += [f"for one copy alone, {text}" for text in other.doubts]
    if not (single.interval and other.interval):
        return
    (low, high), (other_low, other_high) = single.interval, other.interval
    if low > _APART * other_high or other_low > _APART * high:
        answer.doubts.append(
            f"one copy alone fails with {other.probability:.3g} by another method, and with "
            f"{single.probability:.3g} in this sample, so one of them misses a way to fail"
        )


def _counted(limit: LimitState, count: int, is_shared: Numbers, method: Method) -> Answer:
    """Whole structures, with every copy drawn. By default, more copies mean fewer structures."""
    budget, kept = method.budget, Failures()
    wanted = budget.samples if method.samples or method.target_cov else _WHOLE // count
    structures = max(limit.tally.affordable(min(wanted, budget.samples) * count) // count, 1)
    at_once = rows_at_once(limit.dimension, _BLOCK)

    def any_fails(shared: Reals, copies: int) -> Reals:
        points = normal_points(len(shared) * copies, limit.dimension)
        points = np.where(is_shared, shared.repeat(copies, axis=0), points)
        fails = limit.fails(points)
        failed = fails.reshape(len(shared), copies).sum(axis=1)
        kept.add(points[fails], 1 / failed.repeat(copies)[fails])  # each structure counts once
        return np.asarray(failed > 0)

    failures = drawn = 0
    history = []
    for size in replace(budget, samples=structures).blocks(max(at_once // count, 10)):
        shared, blocks = normal_points(size, limit.dimension), in_blocks(count, at_once // size + 1)
        failed = np.any([any_fails(shared, x.stop - x.start) for x in blocks], axis=0)
        failures, drawn = failures + int(failed.sum()), drawn + size
        answer = Answer.from_count(failures, drawn)
        history.append(answer.running(drawn))
        if budget.is_met(answer):
            break
    answer.failures, answer.convergence, answer.native = kept, history, None
    answer.details = f"{failures:,} of {drawn:,} structures of {count:,} copies failed"
    return answer
