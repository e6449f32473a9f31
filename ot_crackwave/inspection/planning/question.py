"""All that a plan asks of a sample of parts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ot_crackwave.inspection.planning.cracks import CrackSet
from ot_crackwave.inspection.planning.detection import PodCurve
from ot_crackwave.inspection.planning.evidence import Evidence
from ot_crackwave.inspection.planning.histories import InspectionHistory
from ot_crackwave.inspection.planning.schedule import MOST_INSPECTIONS, Campaigns, Schedule
from ot_crackwave.numerics.arrays import Numbers, Reals

_OVERRUN = 1.01  # of the horizon, as far as which the last hazard is measured
_MOST_REGROWN = 40  # inspections in a search, where each one's repair is grown by itself
_TIMES = 201  # of a curve


@dataclass(frozen=True)
class Question:
    cracks: CrackSet
    evidence: Evidence
    asked: Schedule
    #: The detection curves of the inspections to come, which take turns.
    pod_curves: Sequence[PodCurve]
    period: float | None
    #: For a structure of copies; `cracks` and `evidence` are then of no one copy.
    histories: Sequence[InspectionHistory] = ()

    @property
    def count(self) -> int:
        """How many copies a part has."""
        return sum(history.count for history in self.histories) or 1

    @property
    def regrows_each_repair(self) -> bool:
        return bool(self.cracks.repairs) and self.cracks.changes_in_service

    @property
    def most_inspections(self) -> int:
        """How far the search for an interval goes."""
        return _MOST_REGROWN if self.regrows_each_repair else MOST_INSPECTIONS

    def cracks_inspected(self, campaigns: Campaigns) -> int:
        """In each campaign."""
        return (campaigns.inspected or self.count) * len(self.cracks.names)

    def of_history(self, history: InspectionHistory) -> "Question":
        """For one such copy by itself."""
        return replace(self, cracks=history.cracks, evidence=history.evidence, histories=())

    def of_one_crack(self, index: int) -> "Question":
        cracks, evidence = self.cracks.only(index), self.evidence.of_one_crack(index)
        return replace(self, cracks=cracks, evidence=evidence)

    @property
    def end(self) -> float:
        """The time up to which failures are followed."""
        return self.asked.horizon * (_OVERRUN if self.period else 1)

    @property
    def grid(self) -> Reals:
        """The times of its curves of failure."""
        return np.linspace(0, self.asked.horizon, _TIMES)

    @property
    def components(self) -> list[Numbers]:
        """The cracks that are dealt with together, once one of them is found."""
        cracks = np.arange(len(self.cracks.names))
        return [cracks] if self.asked.on_finding == "replace_all" else list(cracks[:, None])

    def earliest(self, inspection: int) -> float:
        """The least time of the inspection of that number, from 0, in any schedule to be tried."""
        if self.asked.seeks_the_interval:
            return self.asked.now
        each = (plan.times[inspection:] for plan in self.asked.plans)
        return min(float(times.min(initial=np.inf)) for times in each)
