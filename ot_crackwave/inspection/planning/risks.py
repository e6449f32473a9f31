"""The probabilities that a schedule of inspections leaves."""

from dataclasses import dataclass

from ot_crackwave.inspection.planning.batch import ScheduleSums
from ot_crackwave.inspection.planning.hazard import Hazard, HazardWindows
from ot_crackwave.inspection.planning.question import Question
from ot_crackwave.inspection.planning.sums import Totals
from ot_crackwave.numerics.arrays import TINY, Reals
from ot_crackwave.results.analyses import Curve


@dataclass(frozen=True)
class Risks:
    curve: Curve
    hazard: Hazard | None
    #: The equally weighted failures that would be as precise, at the horizon.
    effective_failures: float
    #: Whether the target is about the hazard.
    is_by_hazard: bool

    @classmethod
    def of(
        cls, question: Question, totals: Totals, inspections: Reals, sums: ScheduleSums
    ) -> "Risks":
        hazard, (weight, _, square) = None, sums.until[:, -1]
        if question.period and sums.hazard:
            windows = HazardWindows(question.asked, question.period, inspections)
            hazard = windows.hazard(totals, sums.hazard)
        return cls(
            totals.curve(question.grid, sums.until),
            hazard,
            float(weight**2 / (square + TINY)),
            bool(question.asked.target_hazard),
        )

    def targeted(self, kind: str) -> float:
        """What the target is about: its "probability", or its "lower" or "upper" bound."""
        if self.hazard and self.is_by_hazard:
            return self.hazard.greatest(kind)
        return float(getattr(self.curve, kind)[-1])
