"""The probabilities that a schedule of inspections leaves."""

from dataclasses import dataclass, replace

from ot_crackwave.inspection.planning.batch import ScheduleSums
from ot_crackwave.inspection.planning.hazard import Hazard, HazardWindows
from ot_crackwave.inspection.planning.question import Question
from ot_crackwave.inspection.planning.sums import Totals
from ot_crackwave.numerics.arrays import TINY, Reals
from ot_crackwave.reliability.copies.nested import LEFT_OVER
from ot_crackwave.results.analyses import Curve
from ot_crackwave.statistics.confidence import Z_95


@dataclass(frozen=True)
class Risks:
    curve: Curve
    hazard: Hazard | None
    #: The equally weighted failures that would be as precise, at the horizon.
    effective_failures: float
    #: Whether the target is about the hazard.
    is_by_hazard: bool
    #: Among copies: by what share the extrapolation changed the probability at the horizon.
    correction: float

    @property
    def slack(self) -> float:
        """The relative bias that the intervals allow for."""
        return LEFT_OVER * self.correction

    @classmethod
    def of(
        cls, question: Question, totals: Totals, inspections: Reals, sums: ScheduleSums
    ) -> "Risks":
        hazard, (weight, _, square) = None, sums.until[:, -1]
        effective, correction = weight**2 / (square + TINY), 0.0
        if sums.plain is not None:  # each part is a group of structures
            mean, error = totals.estimates(sums.until[:, -1])
            effective = (Z_95 * mean / (error + 1e-6 * mean + TINY)) ** 2
            plain = sums.plain[0] / (sums.plain[1] + TINY)
            correction = float(abs(mean - plain) / (max(mean, plain) + TINY))
            totals = replace(totals, slack=LEFT_OVER * correction)
        if question.period and sums.hazard:
            windows = HazardWindows(question.asked, question.period, inspections)
            hazard = windows.hazard(totals, sums.hazard)
        return cls(
            totals.curve(question.grid, sums.until),
            hazard,
            float(effective),
            bool(question.asked.target_hazard),
            correction,
        )

    def targeted(self, kind: str) -> float:
        """What the target is about: its "probability", or its "lower" or "upper" bound."""
        if self.hazard and self.is_by_hazard:
            return self.hazard.greatest(kind)
        return float(getattr(self.curve, kind)[-1])
