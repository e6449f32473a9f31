"""The probability of failure under a schedule of inspections, and the longest safe interval."""

from collections.abc import Callable
from typing import Any

import numpy as np
import openturns as ot

from ot_crackwave.errors import AnalysisError, refuse
from ot_crackwave.inspection.settings import MOST_INSPECTIONS, UNSEEN, Schedule
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.models.base import Binding, Model
from ot_crackwave.models.growing import GrowingModel
from ot_crackwave.reliability.runtime import seeded

_BLOCK = 2000


def plan_inspections(
    model: Model,
    distribution: ot.Distribution,
    detection: Callable[[Reals], Reals],
    *,
    seed: int | None = 1,
    **schedule: Any,
) -> dict[str, Any]:
    """Failure against time, with and without inspections, up to a `horizon`.

    `distribution` is described by the model's paths, and `detection` gives the probability of
    finding a crack of a size in metres. A crack that is found is made safe. Give `times`, an
    `interval`, or a `target` probability by the horizon, for which the longest interval is found.
    """
    asked = Schedule(**schedule)
    if not isinstance(model, GrowingModel):
        raise refuse("model", "inspections need a model of kind crack_growth or vibration_fatigue")
    with seeded(seed):
        fleet = _Fleet(model, distribution, detection, asked)
    warnings = []
    interval, first_by = asked.interval, None
    if asked.target:
        interval = fleet.longest_interval(asked.target)
        # The most failures whose upper bound is still within the target.
        counts = np.arange(len(fleet.lives) + 1)
        allowed = int(
            (counts + 1.96 * np.sqrt(counts) + UNSEEN <= asked.target * asked.samples).sum()
        )
        first_by = float(fleet.lives[allowed - 1]) if allowed <= len(fleet.lives) else None
        if interval is None:
            warnings.append("the target is met without any inspection")
    times = (
        np.array(sorted(asked.times or ())) if interval is None else _every(interval, asked.horizon)
    )
    if late := int((times > asked.horizon).sum()):
        warnings.append(f"{late} of the inspections lie beyond the horizon, and are left out")
        times = times[:-late]
    grid = np.linspace(0, asked.horizon, 201)
    return {
        "time_unit": "s" if "life" in model.output_units else "cycles",
        "interval": interval,
        "first_inspection_by": first_by,
        "target": asked.target,
        "inspections": times.tolist(),
        "with_inspections": fleet.curve(fleet.missed(times), grid),
        "without_inspections": fleet.curve(np.ones(len(fleet.lives)), grid),
        "warnings": warnings,
    }


def _every(interval: float, horizon: float) -> Reals:
    return interval * np.arange(1, np.ceil(horizon / interval - 1e-9))


class _Fleet:
    """The samples that would fail within the horizon, in the order of their lives."""

    def __init__(
        self,
        model: GrowingModel,
        distribution: ot.Distribution,
        detection: Callable[[Reals], Reals],
        asked: Schedule,
    ) -> None:
        self.samples, self.horizon = asked.samples, asked.horizon
        binding, grow = Binding(model, list(distribution.getDescription())), model._curves()
        blocks = []
        for size in np.diff([*range(0, asked.samples, _BLOCK), asked.samples]):
            curves = binding.run(grow, np.array(distribution.getSample(int(size))))
            curves = np.array(
                [[np.broadcast_to(x, (size, x.shape[1])) for x in pair] for pair in curves]
            )
            blocks.append(curves[:, :, curves[:, 1, :, -1].min(axis=0) <= asked.horizon])
        curves = np.concatenate(blocks, axis=2)
        lives = curves[:, 1, :, -1].min(axis=0)
        order = np.argsort(lives)
        self.lives = lives[order]
        # All samples' curves lie end to end on one axis, so that one interpolation serves them all.
        self.offsets = 4.0 * np.arange(len(order))
        self.cracks = []
        for sizes, times in curves[:, :, order]:
            clipped = np.minimum(times, 2 * self.horizon)
            # Where a crack outlives the horizon, its last point is moved back along its curve.
            before = np.maximum.accumulate(
                np.where(times <= clipped, np.arange(times.shape[1]), 0), axis=1
            )
            (s0, t0), (s1, t1) = (
                [
                    np.take_along_axis(x, np.minimum(before + step, times.shape[1] - 1), axis=1)
                    for x in (sizes, times)
                ]
                for step in (0, 1)
            )
            reached = s0 + (s1 - s0) * (clipped - t0) / np.maximum(t1 - t0, 1e-300)
            self.cracks.append(
                ((clipped / self.horizon + self.offsets[:, None]).ravel(), reached.ravel())
            )
        self.detection = detection
        # An alarm that an uncracked part would raise too finds no crack.
        self.floor = float(np.ravel(detection(np.zeros(1)))[0])
        if not 0 <= self.floor < 0.5:
            raise refuse("detection", "finds a crack of no size half the time; check its unit")

    def missed(self, times: Reals) -> Reals:
        """Each sample's probability of passing every inspection before it fails."""
        chance = np.ones(len(self.lives))
        for time in times[times < self.lives.max(initial=0)]:
            alive = slice(int(np.searchsorted(self.lives, time, "right")), None)
            for axis, sizes in self.cracks:
                found = self.detection(
                    np.interp(self.offsets[alive] + time / self.horizon, axis, sizes)
                )
                chance[alive] *= np.clip((1 - found) / (1 - self.floor), 0, 1)
        return chance

    def curve(self, weights: Reals, times: Reals) -> dict[str, list[float]]:
        counts = np.searchsorted(self.lives, times, "right")
        mean, square = (
            np.r_[0, np.cumsum(x)][counts] / self.samples for x in (weights, weights**2)
        )
        error = 1.96 * np.sqrt(np.maximum(square - mean**2, 0) / self.samples)
        lower, upper = (
            np.maximum(mean - error, 0),
            np.minimum(mean + error + UNSEEN / self.samples, 1),
        )
        return {
            "times": times.tolist(),
            "probability": mean.tolist(),
            "lower": lower.tolist(),
            "upper": upper.tolist(),
        }

    def longest_interval(self, target: float) -> float | None:
        """It and all shorter ones keep the upper bound within `target`. None if none is needed."""

        def bound(interval: float) -> float:
            return self.curve(
                self.missed(_every(interval, self.horizon)), np.array([self.horizon])
            )["upper"][0]

        if bound(self.horizon) <= target:
            return None
        trials = np.geomspace(self.horizon / MOST_INSPECTIONS, self.horizon, 40)
        first = next(index for index, trial in enumerate(trials) if bound(trial) > target)
        if not first:
            raise AnalysisError(
                f"even {MOST_INSPECTIONS} inspections leave a probability of up to "
                f"{bound(trials[0]):.2g}: "
                "cracks fail before they can be found; shorten the horizon, or use a better test"
            )
        safe, unsafe = trials[first - 1 : first + 1]
        for _ in range(8):
            middle = (safe + unsafe) / 2
            safe, unsafe = (middle, unsafe) if bound(middle) <= target else (safe, middle)
        return float(safe)
