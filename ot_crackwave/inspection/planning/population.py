"""From the inputs' law to growing cracks: each part's own, and those that repairs leave in it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import openturns as ot

from ot_crackwave.errors import InputError, inside, refuse
from ot_crackwave.models.evaluation import Binding
from ot_crackwave.models.fatigue.cracks import GrowthCurve
from ot_crackwave.models.fatigue.growing import GrowingModel
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.statistics.runtime import normal_points
from ot_crackwave.statistics.standard.marginals import Quantiles
from ot_crackwave.statistics.standard.space import StandardSpace

#: From cracks' sizes (m) to the probability of finding each.
Test = Callable[[Reals], Reals]

#: Samples' curves lie this many horizons apart on one axis. Each is cut off at two.
_SPACING = 4.0


class Crack:
    """One crack's size against time, in every sample.

    All samples' curves lie end to end on one axis, so that one interpolation serves them all.
    """

    def __init__(self, curve: GrowthCurve, horizon: float) -> None:
        self.horizon, self.lives = horizon, curve.lives
        self.starts = _SPACING * np.arange(len(curve.times))
        sizes, times = _cut_off(curve, 2 * horizon)
        self.axis = (times / horizon + self.starts[:, None]).ravel()
        self.sizes = sizes.ravel()

    def size_at(self, time: float) -> Reals:
        if not len(self.starts):
            return self.starts
        # Just after, so that a curve's repeated first point is not taken for the one before's last.
        return np.interp(self.starts + (time / self.horizon + 1e-10), self.axis, self.sizes)


def _cut_off(curve: GrowthCurve, end: float) -> tuple[Reals, Reals]:
    """Sizes and times, with points later than `end` moved back to it along their curve."""
    times = np.minimum(curve.times, end)
    before = (curve.times <= end).sum(axis=1, keepdims=True) - 1
    pair = np.minimum(before + np.arange(2), times.shape[1] - 1)
    sizes, spans = (np.take_along_axis(x, pair, axis=1) for x in (curve.sizes, curve.times))
    share = np.minimum((end - spans[:, :1]) / np.maximum(np.diff(spans), 1e-100), 1)
    return np.where(curve.times <= end, curve.sizes, sizes[:, :1] + share * np.diff(sizes)), times


@dataclass(frozen=True)
class Parts:
    #: Of the samples that were asked for, those that the model can take, and their values.
    rows: Numbers
    values: Reals
    curves: list[GrowthCurve]
    #: The crack that a repair would leave in each.
    renewed: GrowthCurve | None

    @property
    def lives(self) -> Reals:
        """Each part ends with its first crack."""
        return np.asarray(reduce(np.minimum, (curve.lives for curve in self.curves)))


class Population:
    """Its variables are the law's, the model's own, then the normal scores of a repair's."""

    def __init__(
        self, model: GrowingModel, law: ot.Distribution, repair: ot.Distribution | None
    ) -> None:
        self.space, inputs = StandardSpace(law), list(law.getDescription())
        given = [model.full_path(name) for name in inputs]
        inputs += [path for path in model.own_inputs if path not in given]
        self.count, self.fixed = len(inputs), np.empty((1, 0))
        self.repair, renewed = None if repair is None else Quantiles(repair), []
        if repair is not None:
            renewed = [size := initial_crack_of(model), *model.own_inputs]
            with inside("repair"):
                check_repair(repair, model)
            if size not in given:
                inputs, self.fixed = [*inputs, size], np.array([[model.parameters[size].value]])
        paths = [model.full_path(name) for name in inputs]
        self.renewed = [paths.index(path) for path in renewed]
        self.dimension = self.count + len(renewed)
        self.binding = Binding(model, inputs)
        self.grow = model.growth_curves(inputs)
        #: The first error about a sample that was left out.
        self.refusal: InputError | None = None

    def draw(self, size: int) -> Reals:
        values, more = self.space.draw(size), self.dimension - self.space.dimension
        return np.hstack([values, normal_points(size, more)]) if more else values

    def at(self, points: Reals) -> Reals:
        """The variables at points of the standard space."""
        own = self.space.dimension
        return np.hstack([self.space.to_physical(points[:, :own]), points[:, own:]])

    def _curves(self, sample: Reals) -> list[GrowthCurve]:
        curves = self.binding.run(self.grow, sample)
        return [curve.of_samples(np.arange(len(sample))) for curve in curves]

    def _own(self, values: Reals) -> Reals:
        return np.hstack([values[:, : self.count], self.fixed.repeat(len(values), axis=0)])

    def repaired(self, values: Reals, scores: Reals) -> GrowthCurve:
        """The part and its loads stay as they were."""
        assert self.repair is not None
        sample = self._own(values)
        sample[:, self.renewed] = np.column_stack([self.repair(scores[:, 0]), scores[:, 1:]])
        return self._curves(sample)[0]

    def parts(self, values: Reals) -> Parts:
        renewed = self.repaired(values, values[:, self.count :]) if self.repair else None
        return Parts(np.arange(len(values)), values, self._curves(self._own(values)), renewed)

    def parts_that_can_be(self, values: Reals) -> list[Parts]:
        """For points so far out that the model may refuse some, which are then left out."""
        is_allowed = np.ones(len(values), bool)
        for slot in self.binding.slots:
            column = self._own(values)[:, self.binding.inputs.index(slot.path)]
            is_allowed &= np.all([holds for holds, _ in slot.conditions(column)], axis=0)
        pending, found = [np.flatnonzero(~is_allowed)[:1], np.flatnonzero(is_allowed)], []
        while pending:
            rows = pending.pop()
            try:
                found += [replace(self.parts(values[rows]), rows=rows)] if len(rows) else []
            except InputError as error:
                self.refusal = self.refusal or error
                pending += np.array_split(rows, 4) if len(rows) > 1 else []
        return found


def initial_crack_of(model: GrowingModel) -> str:
    paths = model.initial_cracks
    if len(paths) != 1 or len(model.crack_names) > 1:
        raise refuse("repair", "is for a model with one growing crack")
    return paths[0]


def check_repair(law: ot.Distribution, model: GrowingModel) -> None:
    if law.getDimension() != 1:
        raise refuse("", "must be the law of one size")
    with collected_warnings():
        final = model.history().sizes.max()
    if (size := max(law.computeQuantile(0.5)[0], law.getStandardDeviation()[0])) >= final:
        remedy = 'a bare number is in metres, so write "0.5 mm"'
        raise refuse("", f"has a median or std of {size:.3g} m, beyond the final crack; {remedy}")
