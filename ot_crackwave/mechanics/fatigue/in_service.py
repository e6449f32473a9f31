"""A crack under a load that changes in service, whose curve is in calendar time."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ot_crackwave.mechanics.fatigue.crack import FatigueCrack
from ot_crackwave.mechanics.fatigue.curves import End, GrowthCurve, Wanted
from ot_crackwave.mechanics.fatigue.timetable import Service, Span
from ot_crackwave.mechanics.fracture.shape import ByTip
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals

_NO_TIME, _FOR_EVER = 1e-100, 1e100


@dataclass(frozen=True)
class CrackInService:
    service: Service
    #: The crack under the load of each of its spans.
    cracks: tuple[FatigueCrack, ...]
    #: The calendar time after which it need not be followed.
    until: float = np.inf

    def ending_with(self, **changes: Any) -> "CrackInService":
        """A copy with those fields changed in the `Ending` of every span."""
        each = (replace(own, ending=replace(own.ending, **changes)) for own in self.cracks)
        return replace(self, cracks=tuple(each))

    def grow(
        self, start: ByTip, since: Reals, wanted: Wanted, goes_on: Numbers | None = None
    ) -> GrowthCurve:
        """From those sizes at the calendar time `since`, from which the curve's times count.

        The curves of samples that are not marked in `goes_on` mean nothing, and cost little.
        """
        if self.service.is_steady and goes_on is None:
            return self.cracks[0].grow(start, wanted, np.maximum(self.until - since, _NO_TIME))
        is_whole = np.isfinite(since) & (True if goes_on is None else goes_on)
        since = np.where(is_whole, since, 0)
        curve = GrowthCurve(np.zeros((1, 1)), start)
        for span, crack in zip(self.service.spans, self.cracks, strict=True):
            begin = np.maximum(span.start, since)
            is_in_it = is_whole & (span.end > begin)
            own = self._within(span, crack, curve.final_sizes, begin, is_in_it, wanted)
            curve = curve.continued(own, is_in_it)
            is_whole = is_whole & (curve.ends == End.NOTHING)
        return curve

    def _within(
        self,
        span: Span,
        crack: FatigueCrack,
        start: ByTip,
        begin: Reals,
        is_in_it: Numbers,
        wanted: Wanted,
    ) -> GrowthCurve:
        left = np.maximum(span.end - begin, _NO_TIME)
        # Where the cycles go on for ever, so does the growth, and no exact stop is needed.
        stops = bool(np.isfinite(span.exposure(begin, left)).any())
        left = left if stops else np.maximum(self.until - begin, _NO_TIME)
        # The other samples fail at once.
        critical = np.where(is_in_it, crack.ending.critical_size, TINY)
        crack = replace(crack, ending=replace(crack.ending, critical_size=critical))
        exposure = np.clip(span.exposure(begin, left), _NO_TIME, _FOR_EVER if stops else np.inf)
        curve = crack.grow(start, wanted, exposure, stops)
        times = span.duration(begin, curve.times)
        if stops:  # the way back from an exposure loses digits where the cycles have died out
            times = np.minimum(times, left)
            times[:, -1:] = np.where(curve.ends == End.NOTHING, left, times[:, -1:])
        return replace(curve, times=times)
