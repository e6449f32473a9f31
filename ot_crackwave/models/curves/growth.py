"""Cracks' sizes against time. One that has failed keeps its last size."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ot_crackwave.errors import AccuracyWarning
from ot_crackwave.mechanics.fatigue.curves import GrowthCurve, Wanted
from ot_crackwave.models.curves.curve import CurveKeys, ModelCurve
from ot_crackwave.models.fatigue.growing import GrowingModel, lives_among
from ot_crackwave.models.fatigue.growth_kernel import GrowthKernel
from ot_crackwave.models.fatigue.vibration_kernel import COUPLED, VibrationKernel
from ot_crackwave.models.frames.growth import FrameGrowth
from ot_crackwave.models.parts import Values
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Reals

_FINE = Wanted(256)  # straight lines between its points are right to about 1e-4 of the size


def crack_size(model: GrowingModel, inputs: Sequence[str], _: str, keys: CurveKeys) -> ModelCurve:
    times, names = keys.vertices("times"), model.crack_names
    grow = _Growth(model, inputs, model.kernel(inputs, lives_among(model.output_units)[:1]))

    def kernel(values: Values, samples: int) -> Reals:
        curves, found = grow(values, samples), np.empty((samples, len(times), len(names)))
        for index, time in enumerate(times):
            sizes = (x for curve in curves for x in curve.sizes_at(np.full((1, 1), time)))
            for crack, size in enumerate(sizes):
                found[:, index, crack] = size[:, 0]
        return found

    components = names if len(names) > 1 else ("",)
    return ModelCurve(kernel, "time", model.time_unit, times, "m", components)


class _Growth:
    """Gives curves whose sizes, between them, are one for each crack, as in a `history`.

    A grower's own are for plans, in which cracks that load each other may be found and repaired.
    """

    def __init__(self, model: GrowingModel, inputs: Sequence[str], life: Kernel) -> None:
        self.life = life
        self.grower = None if isinstance(life, VibrationKernel) else model.grower(inputs)

    def __call__(self, values: Values, samples: int) -> list[GrowthCurve]:
        if isinstance(self.life, VibrationKernel):
            return _of_plates(self.life, values, samples)
        if isinstance(self.grower, FrameGrowth):
            return [self.grower.until_the_first_fails(values, samples, _FINE)]
        assert self.grower is not None
        for doubt in self.life.doubts(values) if isinstance(self.life, GrowthKernel) else ():
            warnings.warn(doubt, AccuracyWarning, stacklevel=2)
        curves = self.grower.curves(values, samples, _FINE)
        return [replace(curve, sizes=curve.sizes[:1]) for curve in curves]


def _of_plates(life: VibrationKernel, values: Values, samples: int) -> list[GrowthCurve]:
    plates = life.shaker.plates(values)
    life.check_units(plates)
    if not life.shaker.is_coupled:
        return life.shaker.curves(values, samples, _FINE)
    if life.shaker.solver == "covariance":
        each = [plates.take(np.array([row])).coupled_history()[0] for row in range(samples)]
        return [GrowthCurve.joined(each)]
    cracks, start = plates.softening_cracks(samples)
    return [cracks.grow_in_turn(start, _FINE, COUPLED)[0]]
