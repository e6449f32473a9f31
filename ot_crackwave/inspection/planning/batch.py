"""One block of a sample of parts: their growing cracks, and the sums that they give."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ot_crackwave.errors import InputError
from ot_crackwave.inspection.planning.component import Component
from ot_crackwave.inspection.planning.costs import CostSums, costs_of
from ot_crackwave.inspection.planning.evidence import EvidenceSums
from ot_crackwave.inspection.planning.failures import (
    CrackFailures,
    Fate,
    in_series,
    repairs_in_series,
)
from ot_crackwave.inspection.planning.hazard import HazardSums, HazardWindows
from ot_crackwave.inspection.planning.population import Draws
from ot_crackwave.inspection.planning.question import Question
from ot_crackwave.inspection.planning.schedule import UNINSPECTED, Campaigns
from ot_crackwave.inspection.planning.sums import (
    Additive,
    EarliestParts,
    KeyedSums,
    LessonSums,
    Totals,
    sums_until,
)
from ot_crackwave.mechanics.fatigue.curves import Wanted
from ot_crackwave.numerics.arrays import Numbers, Reals

_STRETCHES = 64  # of a curve, which leave its times good to about a thousandth
_FINE_TIMES = 4000  # spaced evenly, and as many evenly in the logarithm


@dataclass(frozen=True)
class ScheduleSums(Additive):
    """The sums that depend on one schedule of inspections."""

    #: By each time of the question's grid.
    until: Reals
    hazard: HazardSums | None
    #: As in `Fate`.
    plain: Reals | None


@dataclass(frozen=True)
class FirstRefusal:
    error: InputError | None

    def __add__(self, other: "FirstRefusal") -> "FirstRefusal":
        return self if self.error else other


@dataclass(frozen=True)
class Census(Additive):
    """The sums that no schedule changes."""

    totals: Totals
    refusal: FirstRefusal
    uninspected: ScheduleSums
    #: By each of `fine_times`, if there is a target.
    finely: Reals | None
    #: The sums of the failures by one period's peak alone, if the model has peaks.
    lincoln: Reals | None
    #: If there are findings: for each history of them, for the crack's size, and among copies.
    evidence: tuple[EvidenceSums, ...]
    sizes: KeyedSums | None
    lessons: LessonSums | None


def fine_times(question: Question) -> Reals:
    """The times among which that of the first inspection is sought."""
    now, span = question.asked.now, question.asked.horizon - question.asked.now
    shares = np.union1d(np.linspace(0, 1, _FINE_TIMES + 1), np.geomspace(1e-6, 1, _FINE_TIMES))
    return now + span * shares


class Block(ABC):
    """Some of a sample's parts, which may be single components or structures of many."""

    question: Question
    #: Each part's weight, with its fit to the findings.
    weights: Reals
    totals: Totals
    refusal: InputError | None

    @abstractmethod
    def fate(self, campaigns: Campaigns) -> Fate: ...

    @abstractmethod
    def evidence(self) -> tuple[EvidenceSums, ...]:
        """For each history of findings."""

    @abstractmethod
    def crack_sizes(self) -> KeyedSums: ...

    @abstractmethod
    def variables(self, campaigns: Campaigns) -> tuple[Reals, Reals, Reals]:
        """Each draw's values in each component, its weight, and its weight in failure."""

    def lessons(self) -> LessonSums | None:
        return None

    def lincoln(self) -> Reals | None:
        return None

    def sums(self, campaigns: Campaigns, with_hazard: bool = True) -> ScheduleSums:
        return self._sums(campaigns, self.fate(campaigns), with_hazard)

    def _sums(self, campaigns: Campaigns, fate: Fate, with_hazard: bool = True) -> ScheduleSums:
        question, hazard = self.question, None
        if question.period and with_hazard:
            windows = HazardWindows(question.asked, question.period, campaigns.times)
            hazard = windows.sums(fate.failures, self.weights)
        until = sums_until(fate.failures, self.weights, question.grid)
        return ScheduleSums(until, hazard, fate.plain)

    def priced(
        self, plans: Sequence[Campaigns]
    ) -> tuple[tuple[ScheduleSums, ...], CostSums | None]:
        sums, costs = [], []
        for campaigns in plans:
            sums.append(self._sums(campaigns, fate := self.fate(campaigns)))
            if self.question.asked.costs:
                costs.append(costs_of(self.question, campaigns, fate, len(self.weights)))
        return tuple(sums), CostSums.of(costs, self.weights) if costs else None

    def census(self) -> Census:
        asked, fate, finely = self.question.asked, self.fate(UNINSPECTED), None
        if asked.target:
            finely = sums_until(fate.failures, self.weights, fine_times(self.question))
        return Census(
            totals=self.totals,
            refusal=FirstRefusal(self.refusal),
            uninspected=self._sums(UNINSPECTED, fate, with_hazard=bool(asked.target_hazard)),
            finely=finely,
            lincoln=None if asked.findings else self.lincoln(),
            evidence=self.evidence() if asked.findings else (),
            sizes=self.crack_sizes() if asked.findings else None,
            lessons=self.lessons() if asked.findings else None,
        )


class Batch(Block):
    def __init__(
        self, question: Question, draws: Draws, until: float = np.inf, is_inspected: bool = True
    ) -> None:
        """Lives beyond `until` may be cut short. Only if it `is_inspected` has it failures."""
        self.question, self.size, asked = question, len(draws.values), question.asked
        needs_sizes = bool(asked.findings) or (is_inspected and asked.has_inspections)
        wanted = Wanted(_STRETCHES if needs_sizes else 1, is_for_a_plan=True, until=until)
        if draws.ratios is None:
            parts, ratios = question.cracks.parts(draws.values, wanted), np.ones(self.size)
        else:
            parts, ratios = question.cracks.parts_that_can_be(draws.values, wanted), draws.ratios

        #: Of the draws, those that the model can take. The arrays below are theirs.
        self.rows, self.values, self.refusal = parts.rows, parts.values, parts.refusal
        self.prior = ratios[parts.rows]
        self.seen = question.evidence.seen(parts, question.cracks.mended_at, asked.horizon)
        parts = parts.as_they_are_now
        self.weights = self.prior * self.seen.likelihood
        #: (1 or 2, cracks, parts): of a part's own cracks, and perhaps of those of a repair now.
        self.lives: Reals = np.array(
            [[curve.lives[:, 0] for curve in parts.curves]]
            + [[asked.now + curve.lives[:, 0] for curve in parts.renewed]] * bool(parts.renewed)
        )
        lone = (
            x.lives if x.single_peak_lives is None else x.single_peak_lives for x in parts.curves
        )
        self.single_peak_lives = reduce(np.minimum, lone)[:, 0]

        is_possible, first = self.weights > 0, self.lives[0].min(axis=0)
        self.totals = Totals(
            samples=self.size,
            weight=float(self.weights.sum()),
            square=float(self.weights @ self.weights),
            refused=float(np.delete(ratios, parts.rows).sum()),
            earliest=EarliestParts.of(first[is_possible], self.weights[is_possible]),
        )
        self.components, self._possible = [], np.flatnonzero(is_possible)
        for cracks in question.components if is_inspected else ():
            # A crack that will never fail can still be found, and its repair be paid for.
            matters = self.lives[:, cracks].min(axis=(0, 1)) <= (
                np.inf if asked.costs else question.end
            )
            if len(rows := np.flatnonzero(matters & is_possible)):
                self.components.append(Component(question, parts, cracks, rows))

    def fates(self, times: Reals, takes: Sequence[Numbers]) -> Iterator[Fate]:
        """If the parts are inspected in each of those choices among the times."""
        of_components = [component.fates(times, takes) for component in self.components]
        for taken in takes:
            each, repairs = [next(own) for own in of_components], None
            if self.question.asked.costs:
                repairs = repairs_in_series(each, times[taken], self._possible, len(self.weights))
            yield Fate(in_series([own.failures for own in each]), repairs)

    def fate(self, campaigns: Campaigns) -> Fate:
        return next(self.fates(campaigns.times, [np.arange(len(campaigns.times))]))

    def shares(self, campaigns: Campaigns) -> Reals:
        """Each draw's weight in the probability of failure by the horizon, as (draws, cracks)."""
        failures, shares = self.fate(campaigns).failures, np.zeros((self.size, self.lives.shape[1]))
        chances = failures.chances * (failures.times <= self.question.asked.horizon)
        places = self.rows[failures.rows], failures.cracks
        np.add.at(shares, places, self.weights[failures.rows] * chances)
        return np.maximum(shares, 0)

    def evidence(self) -> tuple[EvidenceSums, ...]:
        return (self.seen.sums(self.prior),)

    def variables(self, campaigns: Campaigns) -> tuple[Reals, Reals, Reals]:
        return self.values, self.weights, self.shares(campaigns)[self.rows].sum(axis=1)

    def crack_sizes(self) -> KeyedSums:
        return self.seen.size_sums(self.prior)

    def lincoln(self) -> Reals | None:
        if self.question.cracks.model.period is None:
            return None
        alone = CrackFailures.certain(np.arange(len(self.weights)), self.single_peak_lives)
        return sums_until(alone, self.weights, self.question.grid)
