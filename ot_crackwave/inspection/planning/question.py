"""All that a plan asks of a sample of parts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ot_crackwave.inspection.planning.cracks import CrackSet
from ot_crackwave.inspection.planning.detection import PodCurve
from ot_crackwave.inspection.planning.evidence import Evidence
from ot_crackwave.inspection.planning.schedule import Schedule
from ot_crackwave.numerics.arrays import Numbers, Reals

_OVERRUN = 1.01  # of the horizon, as far as which the last hazard is measured
_TIMES = 201  # of a curve


@dataclass(frozen=True)
class Question:
    cracks: CrackSet
    evidence: Evidence
    asked: Schedule
    #: Those of the inspections to come, which take turns.
    pod_curves: Sequence[PodCurve]
    period: float | None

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
        if self.asked.aim:
            return self.asked.now
        times = self.asked.times_for(self.asked.interval)
        return float(times[inspection]) if inspection < len(times) else np.inf
