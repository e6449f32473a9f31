"""A sample of growing cracks, and what a schedule of inspections leaves of their failures."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
import openturns as ot

from ot_crackwave.errors import refuse
from ot_crackwave.inspection.planning.schedule import UNSEEN, Schedule
from ot_crackwave.models.evaluation import Binding
from ot_crackwave.models.fatigue.cracks import GrowthCurve
from ot_crackwave.models.fatigue.growing import GrowingModel
from ot_crackwave.numerics.arrays import TINY, Reals, in_blocks
from ot_crackwave.numerics.confidence import Z_95
from ot_crackwave.results.analyses import Curve
from ot_crackwave.statistics.standard.space import StandardSpace

_BLOCK = 2000
#: Samples' curves lie this many horizons apart on one axis. Each is cut off at two.
_SPACING = 4.0


class _Crack:
    """One crack's size against time, in every sample.

    All samples' curves lie end to end on one axis, so that one interpolation serves them all.
    """

    def __init__(self, curve: GrowthCurve, horizon: float) -> None:
        self.horizon = horizon
        self.starts = _SPACING * np.arange(len(curve.times))
        sizes, times = _cut_off(curve, 2 * horizon)
        self.axis = (times / horizon + self.starts[:, None]).ravel()
        self.sizes = sizes.ravel()

    def size_at(self, time: float, samples: slice) -> Reals:
        return np.interp(self.starts[samples] + time / self.horizon, self.axis, self.sizes)


def _cut_off(curve: GrowthCurve, end: float) -> GrowthCurve:
    """Points later than `end` are moved back to it, along their curve."""
    times = np.minimum(curve.times, end)
    points = np.arange(times.shape[1])
    before = np.maximum.accumulate(np.where(curve.times <= end, points, 0), axis=1)
    after = np.minimum(before + 1, points[-1])
    size_before = np.take_along_axis(curve.sizes, before, axis=1)
    time_before = np.take_along_axis(curve.times, before, axis=1)
    growth = np.take_along_axis(curve.sizes, after, axis=1) - size_before
    duration = np.take_along_axis(curve.times, after, axis=1) - time_before
    sizes = size_before + growth * (times - time_before) / np.maximum(duration, TINY)
    return GrowthCurve(sizes, times)


def _lives(curves: Sequence[GrowthCurve]) -> Reals:
    """Each sample ends with its first crack."""
    return np.asarray(reduce(np.minimum, (curve.times[:, -1] for curve in curves)))


def _failing_samples(
    model: GrowingModel, distribution: ot.Distribution, asked: Schedule
) -> list[GrowthCurve]:
    """Each crack's curves, in the samples that fail within the horizon."""
    binding = Binding(model, list(distribution.getDescription()))
    grow = model.growth_curves(binding.inputs)
    blocks, space = [], StandardSpace(distribution)
    for rows in in_blocks(asked.samples, _BLOCK):
        size = rows.stop - rows.start
        curves = binding.run(grow, space.draw(size))
        failing = np.flatnonzero(np.broadcast_to(_lives(curves) <= asked.horizon, size))
        blocks.append([curve.of_samples(failing) for curve in curves])
    return [
        GrowthCurve(
            np.vstack([part.sizes for part in parts]), np.vstack([part.times for part in parts])
        )
        for parts in zip(*blocks, strict=True)
    ]


class Fleet:
    """The samples that would fail within the horizon, in the order of their lives."""

    def __init__(
        self,
        model: GrowingModel,
        distribution: ot.Distribution,
        detection: Callable[[Reals], Reals],
        asked: Schedule,
    ) -> None:
        self.samples, self.detection = asked.samples, detection
        curves = _failing_samples(model, distribution, asked)
        order = np.argsort(_lives(curves))
        self.lives = _lives(curves)[order]
        self.cracks = [_Crack(curve.of_samples(order), asked.horizon) for curve in curves]
        # An alarm that an uncracked part would raise too finds no crack.
        self.false_alarm = float(np.ravel(detection(np.zeros(1)))[0])
        if not 0 <= self.false_alarm < 0.5:
            raise refuse("detection", "finds a crack of no size half the time; check its unit")

    def missed(self, times: Reals) -> Reals:
        """Each sample's probability of passing every inspection before it fails."""
        chance = np.ones(len(self.lives))
        for time in times[times < self.lives.max(initial=0)]:
            alive = slice(int(np.searchsorted(self.lives, time, "right")), None)
            for crack in self.cracks:
                found = self.detection(crack.size_at(time, alive))
                chance[alive] *= np.clip((1 - found) / (1 - self.false_alarm), 0, 1)
        return chance

    def curve(self, inspections: Reals, times: Reals) -> Curve:
        weights = self.missed(inspections)
        failed = np.searchsorted(self.lives, times, "right")
        mean = np.r_[0, np.cumsum(weights)][failed] / self.samples
        mean_square = np.r_[0, np.cumsum(weights**2)][failed] / self.samples
        error = Z_95 * np.sqrt(np.maximum(mean_square - mean**2, 0) / self.samples)
        return Curve(
            times=times.tolist(),
            probability=mean.tolist(),
            lower=np.maximum(mean - error, 0).tolist(),
            upper=np.minimum(mean + error + UNSEEN / self.samples, 1).tolist(),
        )

    def safe_until(self, target: float) -> float | None:
        """How long the upper bound stays within `target` with no inspection; None if throughout."""
        counts = np.arange(len(self.lives) + 1)
        bounds = counts + Z_95 * np.sqrt(counts) + UNSEEN
        allowed = int((bounds <= target * self.samples).sum())
        return float(self.lives[allowed - 1]) if allowed <= len(self.lives) else None
