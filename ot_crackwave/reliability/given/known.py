"""A condition that is known to hold: its own probability, and draws of the inputs that meet it."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
import openturns as ot

from ot_crackwave.errors import AccuracyWarning, AnalysisError, CrackwaveWarning
from ot_crackwave.numerics.arrays import Numbers, Reals, rows_at_once
from ot_crackwave.reliability.algorithms.counting import monte_carlo
from ot_crackwave.reliability.algorithms.survey import survey
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.checks.thresholds import threshold_remarks
from ot_crackwave.reliability.frugal import auto_within_cap
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.events import Failure
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.problem.native_events import condition_of
from ot_crackwave.reliability.problem.tally import Tally
from ot_crackwave.reliability.search.mixtures import Mixture, weighted_points
from ot_crackwave.remarks import collected_warnings, warn_of
from ot_crackwave.results.estimates import GivenCondition
from ot_crackwave.statistics.runtime import quiet, uniform_numbers
from ot_crackwave.statistics.standard.space import Sampler

#: Samples for a common condition's probability, and the precision of any condition's.
USUAL = Budget(50_000, 0.01)
#: Probabilities of the condition: below which it gets a warning, and makes results doubtful.
_SURPRISING, _ALL_BUT_IMPOSSIBLE = 1e-3, 1e-5
#: Above the first, its probability is counted; below the second, draws are aimed at it.
_COMMON, _RARE = 0.2, 0.05
_PILOT, _SURVEY, _TRIAL, _MOST_SAMPLES = 200, 4000, 20_000, 2_000_000
_LARGEST_BLOCK, _MOST_TRIES = 200_000, 2e7
_MISSED = 0.03  # of the condition's probability, that the aimed draws may leave out


class ImpossibleCondition(AnalysisError):
    """No point was found that meets it."""


def probability_by_auto(limit: LimitState, wanted: Budget = USUAL) -> Answer:
    """A condition's probability. A common one is counted in at least the `wanted` samples."""
    assert wanted.target_cov
    if limit.tally.left >= 5 * _PILOT and (share := limit.draws_that_fail(_PILOT).mean()) > _COMMON:
        needed = math.ceil((1 - share) / share / wanted.target_cov**2)
        return monte_carlo(limit, Budget(max(wanted.samples, needed, 5 * _PILOT)))
    return auto_within_cap(limit, Budget(_MOST_SAMPLES, wanted.target_cov))


class KnownCondition(Sampler):
    """A condition that is known to hold.

    Creating it estimates the condition's probability, by `find`.
    """

    def __init__(
        self,
        condition: Failure,
        tally: Tally,
        find: Callable[[LimitState], Answer] = probability_by_auto,
    ) -> None:
        self.condition, self.limit = condition, LimitState.of(condition, tally)
        self.dimension, words = self.limit.dimension, condition.in_words()
        #: Its `probability` is the condition's, and never 0.
        self.answer = answer = find(self.limit)
        with collected_warnings():  # the nominal model is no point of the sample
            self.notes = list(threshold_remarks(condition, self.limit, answer, "is given as"))
        if not answer.probability:
            reason = (
                f"no point was found where {words}, so the condition is all but impossible, and "
                "nothing can be said given it; check its side and its unit"
            )
            reason = answer.doubts[0] if tally.was_refused and answer.doubts else reason
            raise ImpossibleCondition("; ".join([reason, *self.notes]))
        self.probability = float(answer.probability)
        self.doubts = [*condition.doubts]
        self.doubts += [f"for the condition's own probability, {text}" for text in answer.doubts]
        chance = f"the model gives a chance of {self.probability:.2g} that {words}"
        if self.probability < _ALL_BUT_IMPOSSIBLE:
            self.doubts.append(
                f"the condition is all but impossible: {chance}; if it did hold, the model or the "
                "inputs' distributions are likely wrong"
            )
        elif self.probability < _SURPRISING:
            self.notes.append(f"the condition is unlikely: {chance}; check both")

    @property
    def stated(self) -> GivenCondition:
        interval = self.answer.interval
        return GivenCondition(
            condition=self.condition.in_words(),
            probability=self.probability,
            interval=interval and (float(interval[0]), float(interval[1])),
        )

    @property
    def remarks(self) -> list[CrackwaveWarning]:
        return [*map(AccuracyWarning, self.doubts), *map(CrackwaveWarning, self.notes)]

    def holds_at(self, points: Reals) -> Numbers:
        """Whether it holds at points of the standard space.

        One that the model refuses is left for the caller.
        """
        margins = self.limit.explore_margins(points)
        if np.isnan(margins).all():
            return np.ones(len(points), bool)
        return np.asarray(~(self.condition.system.margin(margins) > 0))

    @property
    def density(self) -> Mixture | None:
        """A density around the standard points that meet the condition, if those are rare."""
        return self._aim[0]

    @property
    def kept_share(self) -> float:
        """About how many of the points that `draw` tries it can keep."""
        return self._aim[1]

    @cached_property
    def _aim(self) -> tuple[Mixture | None, float]:
        unaimed = None, self.probability
        if self.probability >= _RARE or not self.limit.space.exists:
            return unaimed
        with collected_warnings():  # searches go far beyond the likely points
            if (found := survey(self.limit, _SURVEY)) is None:
                return unaimed
            points, weights = weighted_points(found.mixture, _TRIAL)
            weights *= self.limit.explore(points) < 0
        error = np.hypot(weights.std() / _TRIAL**0.5, (self.answer.cov or 0) * self.probability)
        misses_a_region = weights.mean() + 3 * error < (1 - _MISSED) * self.probability
        if misses_a_region or not 0 < weights.max() < 1:
            return unaimed
        return found.mixture, min(self.probability / float(weights.max()), 1.0)

    def draw(self, size: int) -> Reals:
        """Independent draws of the inputs, given the condition, by rejection sampling.

        A point's priority is its weight over a uniform number, and it is kept while that is at
        least every weight so far. So none is lost of the inputs' own draws, which weigh 1.
        """
        if size > self.kept_share * _MOST_TRIES:
            raise _out_of_reach(size, self.kept_share)
        kept, priorities, tried = np.empty((0, self.dimension)), np.empty(0), 0
        bound = self.probability / self.kept_share
        while len(kept) < size:
            if tried > 2 * _MOST_TRIES:
                raise _out_of_reach(size, len(kept) / tried)
            tries = max(math.ceil((size - len(kept)) / self.kept_share) + 10, tried // 20)
            tries = min(tries, rows_at_once(self.dimension, _LARGEST_BLOCK))
            values, weights = self._those_that_hold(tries)
            bound, tried = max(bound, weights.max(initial=0)), tried + tries
            kept = np.vstack([kept, values])
            priorities = np.r_[priorities, weights / uniform_numbers(len(weights))]
            kept, priorities = kept[priorities >= bound], priorities[priorities >= bound]
        return kept[:size]

    def _those_that_hold(self, tries: int) -> tuple[Reals, Reals]:
        """Values of the inputs, each with their own density over that which it was drawn from."""
        space = self.limit.space
        if self.density:
            points, weights = weighted_points(self.density, tries)
            holds = self.limit.fails(points)
            values = space.to_physical(points[holds]) if holds.any() else points[holds]
            return values, weights[holds]
        self.limit.tally.spend(tries)
        values = space.draw(tries)
        holds = self.condition.system.margin(self.condition.margins(values)) < 0
        return values[holds], np.ones(holds.sum())


def _out_of_reach(size: int, kept_share: float) -> AnalysisError:
    return AnalysisError(
        f"only {kept_share:.1g} of the points that are tried serve as draws given the condition, "
        f"so {size:,} are out of reach; ask for fewer samples than "
        f"{kept_share * _MOST_TRIES:,.0f}, or widen the condition"
    )


def ready_to_draw(condition: Failure) -> KnownCondition:
    """The condition with its searches made.

    What the model says of their points is no doubt of a sample.
    """
    with quiet(), collected_warnings():
        known = KnownCondition(condition, Tally())
        _ = known.density
    return known


def known_from(given: ot.RandomVector | None, inputs: ot.Distribution) -> KnownCondition | None:
    """From a script's event on those inputs. It warns of what must be said of the condition."""
    if (condition := condition_of(given, inputs)) is None:
        return None
    known = ready_to_draw(condition)
    warn_of(known.remarks)
    return known
