"""Methods that count failures: Monte Carlo, Latin hypercube and quasi-Monte Carlo."""

from collections.abc import Callable

import numpy as np
import openturns as ot

from ot_crackwave.numerics.arrays import Reals, rows_at_once
from ot_crackwave.numerics.normal import ndtri
from ot_crackwave.reliability.answer import Answer, Failures, checkpoints
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.results.estimates import Running
from ot_crackwave.statistics.runtime import uniform_numbers

_REPLICATES = 16
_FEWEST_FAILURES = 30  # for the replicates to show a variance


def monte_carlo(limit: LimitState, budget: Budget) -> Answer:
    failures = samples = 0
    history: list[Running] = []
    kept, budget = Failures(), budget.within(limit.tally)
    for size in budget.blocks(largest=rows_at_once(limit.dimension, 200_000)):
        failed = limit.draws_that_fail(size, kept)
        for n in checkpoints(samples, size):
            history.append(
                Answer.from_count(failures + int(failed[: n - samples].sum()), n).running(n)
            )
        failures += int(failed.sum())
        samples += size
        answer = Answer.from_count(failures, samples)
        if budget.is_met(answer):
            break
    answer.details, answer.failures = f"{failures:,} of {samples:,} samples failed", kept
    answer.convergence = [*history, answer.running(samples)]
    return answer


def latin_hypercube(limit: LimitState, budget: Budget) -> Answer:
    def design(size: int) -> Reals:
        return np.array(ot.LHSExperiment(ot.Normal(limit.dimension), size, True, True).generate())

    return _replicated(limit, budget, design)


def quasi_monte_carlo(limit: LimitState, budget: Budget) -> Answer:
    def design(size: int) -> Reals:
        # A random shift modulo 1 makes each replicate unbiased and independent of the others.
        points = np.array(ot.SobolSequence(limit.dimension).generate(size))
        return np.asarray(ndtri((points + uniform_numbers(limit.dimension)) % 1))

    return _replicated(limit, budget, design)


def _replicated(limit: LimitState, budget: Budget, design: Callable[[int], Reals]) -> Answer:
    """The spread between independent designs gives the error, which no formula does."""
    kept, budget = Failures(), budget.within(limit.tally)
    largest = 1024 if budget.target_cov else rows_at_once(limit.dimension, 2**16)
    count = min(max(_REPLICATES, -(-budget.samples // largest)), budget.samples)
    fractions: list[float] = []
    history: list[Running] = []
    failures = samples = 0
    for index in range(count):
        size = (budget.samples + index) // count
        points = design(size)
        points = points[limit.fails(points)]
        kept.add(points)
        failed = len(points)
        fractions.append(failed / size)
        failures, samples = failures + failed, samples + size
        if len(fractions) > 2 and checkpoints(samples - size, size):
            history.append(_summary(fractions, failures, samples).running(samples))
        if len(fractions) >= _REPLICATES and budget.is_met(_summary(fractions, failures, samples)):
            break
    answer = _summary(fractions, failures, samples)
    answer.failures = kept
    answer.details = f"{failures:,} of {samples:,} samples failed, in {len(fractions)} replicates"
    answer.convergence = [*history, answer.running(samples)]
    return answer


def _summary(fractions: list[float], failures: int, samples: int) -> Answer:
    if min(failures, samples - failures) < _FEWEST_FAILURES:
        # Stratified counts spread no more than binomial ones.
        return Answer.from_count(failures, samples)
    # Equal counts in all replicates would claim no error at all: allow for one point.
    error = max(float(np.std(fractions, ddof=1)) / len(fractions) ** 0.5, 1 / samples)
    return Answer.from_mean(failures / samples, error, len(fractions) - 1)
