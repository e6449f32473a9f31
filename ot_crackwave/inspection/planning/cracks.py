"""From a sample of variables to growing cracks: each part's own, and those that repairs leave."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ot_crackwave.errors import InputError
from ot_crackwave.mechanics.fatigue.curves import GrowthCurve, Wanted
from ot_crackwave.models.evaluation import Binding
from ot_crackwave.models.fatigue.growing import GrowingModel
from ot_crackwave.numerics.arrays import Numbers, Reals

_NEVER = GrowthCurve(np.zeros((1, 1)), (np.ones((1, 1)),)).after_a_wait(np.full((1, 1), np.inf))


@dataclass(frozen=True)
class Parts:
    #: Of the samples that were asked for, those that the model can take, and their values.
    rows: Numbers
    values: Reals
    #: For each crack.
    curves: list[GrowthCurve]
    #: The crack that a repair now would leave in the place of each; none without repairs.
    renewed: list[GrowthCurve]
    #: For each crack, those that its repairs so far have left, each from its own time.
    mended: list[list[GrowthCurve]]
    #: The first error about a sample that was left out.
    refusal: InputError | None = None

    @property
    def as_they_are_now(self) -> "Parts":
        """With the crack that each last repair has left."""
        pairs = zip(self.curves, self.mended, strict=True)
        return replace(self, curves=[[first, *later][-1] for first, later in pairs])


class Repair(NamedTuple):
    #: The variables that it draws anew, the crack's size first.
    columns: range
    #: Further draws of them, for a part's earlier repairs, as (spares, samples, variables).
    spares: Reals
    #: Further variables like `columns`, for each repair that findings may say was made.
    past: Sequence[range] = ()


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
        #: The `paths` on which the cracks may depend.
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
    #: The paths of the first variables.
    paths: Sequence[str]
    names: Sequence[str]
    #: For each crack; none if a crack that is found is made safe.
    repairs: Sequence[Repair]
    #: For each crack, the times of its repairs so far; and the time of the last finding.
    mended_at: Sequence[Sequence[float]] = ()
    now: float = 0.0

    def __reduce__(self) -> tuple[object, ...]:
        return CrackSet, (
            self.model,
            self.paths,
            self.names,
            self.repairs,
            self.mended_at,
            self.now,
        )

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
        columns = [x for repair in self.repairs for x in repair.columns]
        for repair, times in zip(self.repairs, self.mended_at, strict=False):
            columns += [x for past in repair.past[: len(times)] for x in past]
        return [*self._own.columns, *columns]

    @cached_property
    def changes_in_service(self) -> bool:
        return self.model.changes_in_service

    @property
    def spares(self) -> int:
        """How many further draws of a repair each part has."""
        return len(self.repairs[0].spares)

    def only(self, index: int) -> "CrackSet":
        if len(self.names) == 1:
            return self
        own = slice(index, index + 1)
        return replace(
            self, names=self.names[own], repairs=self.repairs[own], mended_at=self.mended_at[own]
        )

    def renewed(
        self, crack: int, values: Reals, wanted: Wanted, spare: int | None = None
    ) -> GrowthCurve:
        """A new crack in those parts, whose loads and material stay as they were."""
        repair = self.repairs[crack]
        if spare is None:
            return self._repaired[crack](wanted, values, values[:, repair.columns])[0]
        rows = np.arange(len(values)) % repair.spares.shape[1]
        return self._repaired[crack](wanted, values, repair.spares[spare, rows])[0]

    def _mended(self, crack: int, values: Reals, wanted: Wanted) -> list[GrowthCurve]:
        """In calendar time. A crack that was made safe never starts again."""
        times, curves = self.mended_at[crack] if self.mended_at else (), []
        for count, time in enumerate(times):
            curve = _NEVER.of_samples(np.arange(len(values)))
            if self.repairs:
                new = values[:, self.repairs[crack].past[count]]
                (curve,) = self._repaired[crack](replace(wanted, since=time), values, new)
                curve = curve.after_a_wait(np.full((1, 1), time))
            curves.append(curve)
        return curves

    def parts(self, values: Reals, wanted: Wanted) -> Parts:
        from_now = replace(wanted, since=self.now)
        renewed = [self.renewed(crack, values, from_now) for crack in range(len(self.repairs))]
        mended = [self._mended(crack, values, wanted) for crack in range(len(self.names))]
        return Parts(np.arange(len(values)), values, self._own(wanted, values), renewed, mended)

    def parts_that_can_be(self, values: Reals, wanted: Wanted) -> Parts:
        """The parts at points so far out that the model may refuse some, which are left out."""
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

        def joined(each: Iterable[Sequence[GrowthCurve]]) -> list[GrowthCurve]:
            return [GrowthCurve.joined(blocks) for blocks in zip(*each, strict=True)]

        return Parts(
            rows := np.concatenate([parts.rows for parts in found]),
            values[rows],
            joined(parts.curves for parts in found),
            joined(parts.renewed for parts in found),
            [joined(parts.mended[x] for parts in found) for x in range(len(self.names))],
            refusals[0] if refusals else None,
        )
