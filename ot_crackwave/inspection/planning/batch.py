"""One block of a sample of parts: their growing cracks, and the sums that they give."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from ot_crackwave.errors import InputError
from ot_crackwave.inspection.planning.component import Component
from ot_crackwave.inspection.planning.evidence import EvidenceSums
from ot_crackwave.inspection.planning.failures import CrackFailures, in_series
from ot_crackwave.inspection.planning.hazard import HazardSums, HazardWindows
from ot_crackwave.inspection.planning.population import Draws
from ot_crackwave.inspection.planning.question import Question
from ot_crackwave.inspection.planning.sums import Additive, EarliestParts, Totals, sums_until
from ot_crackwave.mechanics.fatigue.curves import Wanted
from ot_crackwave.numerics.arrays import Reals

_STRETCHES = 64  # of a curve, which leave its times good to about a thousandth
_STRETCHES_OF_A_SPARE = 24  # whose curve only tells when it is found
_FINE_TIMES = 4000  # spaced evenly, and as many evenly in the logarithm


@dataclass(frozen=True)
class ScheduleSums(Additive):
    """Those of one schedule of inspections."""

    #: By each time of the question's grid.
    until: Reals
    hazard: HazardSums | None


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
    #: Of the failures by one period's peak alone, if the model has peaks.
    lincoln: Reals | None
    evidence: EvidenceSums | None


def fine_times(question: Question) -> Reals:
    """Among which the time of the first inspection is sought."""
    now, span = question.asked.now, question.asked.horizon - question.asked.now
    shares = np.union1d(np.linspace(0, 1, _FINE_TIMES + 1), np.geomspace(1e-6, 1, _FINE_TIMES))
    return now + span * shares


class Batch:
    def __init__(
        self, question: Question, draws: Draws, until: float = np.inf, is_inspected: bool = True
    ) -> None:
        """Lives beyond `until` may be cut short. Only if it `is_inspected` has it failures."""
        self.question, self.size, asked = question, len(draws.values), question.asked
        needs_sizes = bool(question.evidence.looks) or (is_inspected and asked.has_inspections)
        wanted = Wanted(_STRETCHES if needs_sizes else 1, is_for_a_plan=True, until=until)
        if draws.ratios is None:
            parts, ratios = question.cracks.parts(draws.values, wanted), np.ones(self.size)
        else:
            parts, ratios = question.cracks.parts_that_can_be(draws.values, wanted), draws.ratios

        #: Of the draws, those that the model can take. The arrays below are theirs.
        self.rows, self.refusal = parts.rows, parts.refusal
        self.prior, self.seen = ratios[parts.rows], question.evidence.seen(parts, asked.horizon)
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

        is_possible, first = self.weights > 0, parts.lives
        self.totals = Totals(
            samples=self.size,
            weight=float(self.weights.sum()),
            square=float(self.weights @ self.weights),
            refused=float(np.delete(ratios, parts.rows).sum()),
            earliest=EarliestParts.of(first[is_possible], self.weights[is_possible]),
        )
        self.components, of_spares = [], Wanted(_STRETCHES_OF_A_SPARE, True, question.end)
        for cracks in question.components if is_inspected else ():
            may_fail = self.lives[:, cracks].min(axis=(0, 1)) <= question.end
            if len(rows := np.flatnonzero(may_fail & is_possible)):
                self.components.append(Component(question, parts, cracks, rows, of_spares))

    def failures(self, inspections: Reals) -> CrackFailures:
        return in_series([component.failures(inspections) for component in self.components])

    def shares(self, inspections: Reals) -> Reals:
        """Each draw's weight in the probability of failure by the horizon, as (draws, cracks)."""
        failures, shares = self.failures(inspections), np.zeros((self.size, self.lives.shape[1]))
        chances = failures.chances * (failures.times <= self.question.asked.horizon)
        places = self.rows[failures.rows], failures.cracks
        np.add.at(shares, places, self.weights[failures.rows] * chances)
        return np.maximum(shares, 0)

    def sums(self, inspections: Reals, with_hazard: bool = True) -> ScheduleSums:
        question, failures, hazard = self.question, self.failures(inspections), None
        if question.period and with_hazard:
            windows = HazardWindows(question.asked, question.period, inspections)
            hazard = windows.sums(failures, self.weights)
        return ScheduleSums(sums_until(failures, self.weights, question.grid), hazard)

    def census(self) -> Census:
        question, none = self.question, np.empty(0)
        asked, finely, lincoln = question.asked, None, None
        if asked.target:
            finely = sums_until(self.failures(none), self.weights, fine_times(question))
        if question.cracks.model.period is not None and not asked.findings:
            alone = CrackFailures.certain(np.arange(len(self.weights)), self.single_peak_lives)
            lincoln = sums_until(alone, self.weights, question.grid)
        return Census(
            totals=self.totals,
            refusal=FirstRefusal(self.refusal),
            uninspected=self.sums(none, with_hazard=bool(asked.target_hazard)),
            finely=finely,
            lincoln=lincoln,
            evidence=self.seen.sums(self.prior) if asked.findings else None,
        )
