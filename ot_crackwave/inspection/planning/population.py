"""From the inputs' law to growing cracks: each part's own, and those that repairs leave in it."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from typing import NamedTuple

import numpy as np
import openturns as ot

from ot_crackwave.errors import InputError, inside, refuse
from ot_crackwave.mechanics.fatigue.endings import FOR_A_CURVE, FOR_A_LIFE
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
    #: For each crack.
    curves: list[GrowthCurve]
    #: The crack that a repair would leave in the place of each; none without repairs.
    renewed: list[GrowthCurve]

    @property
    def lives(self) -> Reals:
        """Each part ends with its first crack."""
        return np.asarray(reduce(np.minimum, (curve.lives for curve in self.curves)))


class _Grower:
    """Grows some of a model's cracks, with new values for the paths that are `renewed`."""

    def __init__(
        self,
        model: GrowingModel,
        paths: Sequence[str],
        cracks: Sequence[str],
        renewed: Sequence[str] = (),
    ) -> None:
        model = model.holding(cracks)
        rivals = [rival for slot in model.slots() if slot.path in renewed for rival in slot.rivals]
        model = model.unlinked([*renewed, *rivals]).holding(cracks)
        used = set(model.parameters) - {*renewed, *rivals}
        #: Those of the `paths` on which the cracks may depend.
        self.columns = [column for column, path in enumerate(paths) if path in used]
        self.binding = Binding(model, [*(paths[column] for column in self.columns), *renewed])
        self._grow = model.growth_curves(self.binding.inputs)
        self._wanted = [model.crack_names.index(crack) for crack in cracks]

    def __call__(self, steps: int, values: Reals, *renewed: Reals) -> list[GrowthCurve]:
        sample = np.column_stack([values[:, self.columns], *renewed])
        curves = self.binding.run(partial(self._grow, steps=steps), sample)
        return [curves[index].of_samples(np.arange(len(values))) for index in self._wanted]


class _Repair(NamedTuple):
    grower: _Grower
    #: The variables that are the normal scores of what it renews, the crack's size first.
    scores: range


class Population:
    """Its variables are the law's, the model's own, then the normal scores of each repair's."""

    def __init__(
        self, model: GrowingModel, law: ot.Distribution, repair: ot.Distribution | None
    ) -> None:
        self.model, self.space, self.cracks = model, StandardSpace(law), model.crack_names
        names = list(law.getDescription())
        Binding(model, names)  # which refuses a name that is no parameter
        self.paths = [model.full_path(name) for name in names]
        self.paths += [path for path in model.own_inputs if path not in self.paths]
        self.dimension, self.grower = len(self.paths), _Grower(model, self.paths, self.cracks)
        self.repairs: list[_Repair] = []
        if repair is not None:
            with inside("repair"):
                check_repair(repair, model)
            self._new_size = Quantiles(repair)
            for crack in self.cracks:
                renewed = model.renewed_with(crack)
                scores = range(self.dimension, self.dimension + len(renewed))
                self.repairs.append(_Repair(_Grower(model, self.paths, [crack], renewed), scores))
                self.dimension = scores.stop
        #: The first error about a sample that was left out.
        self.refusal: InputError | None = None

    def of_one_crack(self, index: int) -> "Population":
        """With the same variables, most of which may then have no effect."""
        if len(self.cracks) == 1:
            return self
        alone = copy(self)
        alone.cracks, alone.repairs = [self.cracks[index]], self.repairs[index : index + 1]
        alone.grower = _Grower(self.model, self.paths, alone.cracks)
        return alone

    @cached_property
    def _moved_by_axis(self) -> Numbers:
        """Whether each axis of the standard space moves each variable, as (axes, variables)."""
        start = np.full((1, self.dimension), 0.3)
        moves = self.at(start + np.eye(self.dimension)) != self.at(start)
        return np.asarray(moves | np.eye(self.dimension, dtype=bool))

    @property
    def axes(self) -> Numbers:
        """Whether its cracks may depend on each axis of the standard space."""
        columns = [*self.grower.columns, *(x for repair in self.repairs for x in repair.scores)]
        return np.asarray(self._moved_by_axis[:, columns].any(axis=1))

    def draw(self, size: int) -> Reals:
        values, more = self.space.draw(size), self.dimension - self.space.dimension
        return np.hstack([values, normal_points(size, more)]) if more else values

    def at(self, points: Reals) -> Reals:
        """The variables at points of the standard space."""
        own = self.space.dimension
        return np.hstack([self.space.to_physical(points[:, :own]), points[:, own:]])

    def repaired(
        self, crack: int, values: Reals, scores: Reals, steps: int = FOR_A_CURVE
    ) -> GrowthCurve:
        """The part and its loads stay as they were."""
        sizes = self._new_size(scores[:, 0])
        return self.repairs[crack].grower(steps, values, sizes, scores[:, 1:])[0]

    def parts(self, values: Reals, needs_sizes: bool = True) -> Parts:
        steps = FOR_A_CURVE if needs_sizes else FOR_A_LIFE
        renewed = [
            self.repaired(crack, values, values[:, repair.scores], steps)
            for crack, repair in enumerate(self.repairs)
        ]
        return Parts(np.arange(len(values)), values, self.grower(steps, values), renewed)

    def parts_that_can_be(self, values: Reals, needs_sizes: bool) -> list[Parts]:
        """For points so far out that the model may refuse some, which are then left out."""
        is_allowed = np.ones(len(values), bool)
        for slot in self.grower.binding.slots:
            column = values[:, self.paths.index(slot.path)]
            is_allowed &= np.all([holds for holds, _ in slot.conditions(column)], axis=0)
        pending, found = [np.flatnonzero(~is_allowed)[:1], np.flatnonzero(is_allowed)], []
        while pending:
            rows = pending.pop()
            try:
                found += (
                    [replace(self.parts(values[rows], needs_sizes), rows=rows)] if len(rows) else []
                )
            except InputError as error:
                self.refusal = self.refusal or error
                pending += np.array_split(rows, 4) if len(rows) > 1 else []
        return found


def check_repair(law: ot.Distribution, model: GrowingModel) -> None:
    if law.getDimension() != 1:
        raise refuse("", "must be the law of one size")
    final = largest_final_size(model)
    if (size := max(law.computeQuantile(0.5)[0], law.getStandardDeviation()[0])) >= final:
        remedy = 'a bare number is in metres, so write "0.5 mm"'
        raise refuse("", f"has a median or std of {size:.3g} m, beyond the final crack; {remedy}")


def largest_final_size(model: GrowingModel) -> float:
    """Of the nominal model's cracks."""
    with collected_warnings():
        curves = model.growth_curves([])(model.nominal_values(), 1, FOR_A_LIFE)
    return max(float(curve.sizes.max()) for curve in curves)
