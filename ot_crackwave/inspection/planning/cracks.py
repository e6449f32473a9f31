"""From a sample of variables to growing cracks: each part's own, and those that repairs leave."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from typing import NamedTuple

import numpy as np

from ot_crackwave.errors import InputError
from ot_crackwave.mechanics.fatigue.curves import GrowthCurve, Wanted
from ot_crackwave.models.evaluation import Binding
from ot_crackwave.models.fatigue.growing import GrowingModel
from ot_crackwave.numerics.arrays import Numbers, Reals


@dataclass(frozen=True)
class Parts:
    #: Of the samples that were asked for, those that the model can take, and their values.
    rows: Numbers
    values: Reals
    #: For each crack.
    curves: list[GrowthCurve]
    #: The crack that a repair would leave in the place of each; none without repairs.
    renewed: list[GrowthCurve]
    #: The first error about a sample that was left out.
    refusal: InputError | None = None

    @property
    def lives(self) -> Reals:
        """Each part ends with its first crack."""
        return np.asarray(reduce(np.minimum, (curve.lives[:, 0] for curve in self.curves)))


class Repair(NamedTuple):
    #: The variables that it draws anew, the crack's size first.
    columns: range
    #: Further draws of them, for a part's earlier repairs, as (spares, samples, variables).
    spares: Reals


class _SomeCracks:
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
        self.grower = model.grower(self.binding.inputs)
        self._wanted = [model.crack_names.index(crack) for crack in cracks]

    def __call__(self, wanted: Wanted, values: Reals, *renewed: Reals) -> list[GrowthCurve]:
        sample = np.column_stack([values[:, self.columns], *renewed])
        curves = self.binding.run(partial(self.grower.curves, wanted=wanted), sample)
        return [curves[index].of_samples(np.arange(len(values))) for index in self._wanted]


@dataclass(frozen=True)
class CrackSet:
    """The cracks that a plan follows. It can be sent to other processes."""

    model: GrowingModel
    #: Those of the first variables.
    paths: Sequence[str]
    names: Sequence[str]
    #: For each crack; none if a crack that is found is made safe.
    repairs: Sequence[Repair]

    def __reduce__(self) -> tuple[object, ...]:
        return CrackSet, (self.model, self.paths, self.names, self.repairs)

    @cached_property
    def _own(self) -> _SomeCracks:
        return _SomeCracks(self.model, self.paths, self.names)

    @cached_property
    def _repaired(self) -> list[_SomeCracks]:
        return [
            _SomeCracks(self.model, self.paths, [name], self.model.renewed_with(name))
            for name in self.names[: len(self.repairs)]
        ]

    @property
    def is_thread_safe(self) -> bool:
        return all(some.grower.is_thread_safe for some in (self._own, *self._repaired))

    @property
    def columns(self) -> list[int]:
        """The variables on which the cracks may depend."""
        return [*self._own.columns, *(x for repair in self.repairs for x in repair.columns)]

    def only(self, index: int) -> "CrackSet":
        if len(self.names) == 1:
            return self
        return replace(self, names=[self.names[index]], repairs=self.repairs[index : index + 1])

    def spares(self, crack: int, values: Reals, wanted: Wanted) -> list[GrowthCurve]:
        """New cracks in those parts, whose loads and material stay as they were."""
        grow, draws = self._repaired[crack], self.repairs[crack].spares
        rows = np.arange(len(values)) % draws.shape[1]
        return [grow(wanted, values, own[rows])[0] for own in draws]

    def parts(self, values: Reals, wanted: Wanted) -> Parts:
        pairs = zip(self._repaired, self.repairs, strict=True)
        renewed = [grow(wanted, values, values[:, repair.columns])[0] for grow, repair in pairs]
        return Parts(np.arange(len(values)), values, self._own(wanted, values), renewed)

    def parts_that_can_be(self, values: Reals, wanted: Wanted) -> Parts:
        """For points so far out that the model may refuse some, which are then left out."""
        is_allowed = np.ones(len(values), bool)
        for slot in self._own.binding.slots:
            column = values[:, self.paths.index(slot.path)]
            is_allowed &= np.all([holds for holds, _ in slot.conditions(column)], axis=0)
        pending = [np.flatnonzero(~is_allowed)[:1], np.flatnonzero(is_allowed)]
        found, refusals = list[Parts](), list[InputError]()
        while pending:
            if not len(rows := pending.pop()):
                continue
            try:
                found.append(replace(self.parts(values[rows], wanted), rows=rows))
            except InputError as error:
                refusals.append(error)
                pending += np.array_split(rows, 4) if len(rows) > 1 else []
        if not found:
            raise refusals[0]
        return Parts(
            rows := np.concatenate([parts.rows for parts in found]),
            values[rows],
            [GrowthCurve.joined(x) for x in zip(*(parts.curves for parts in found), strict=True)],
            [GrowthCurve.joined(x) for x in zip(*(parts.renewed for parts in found), strict=True)],
            refusals[0] if refusals else None,
        )
