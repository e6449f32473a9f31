"""The tables [failure] and [given], as conditions on a model's outputs."""

from functools import cached_property

from ot_crackwave.errors import inside, join, refuse, unknown
from ot_crackwave.models.model import Model
from ot_crackwave.reliability.problem.events import Condition, FailureSystem
from ot_crackwave.study.reading.schema import Criterion


class Thresholds:
    """The thresholds of the criterion at `path`. Creating it checks them, and evaluates nothing."""

    def __init__(self, criterion: Criterion, path: str, model: Model) -> None:
        self._model = model
        #: Each threshold's output, by its path in the file.
        self.paths: dict[str, str] = {}
        #: Each one's output, side, and value: a number, or the model that gives it.
        self._limits: list[tuple[str, bool, float | Model]] = []
        self._system = self._visit(criterion, path)

    @property
    def outputs(self) -> list[str]:
        return list(dict.fromkeys(self.paths.values()))

    @property
    def thresholds_from_the_model(self) -> int:
        return sum(isinstance(limit, Model) for _, _, limit in self._limits)

    @cached_property
    def thresholds(self) -> list[float]:
        return [
            limit.evaluate([output])[output] if isinstance(limit, Model) else limit
            for output, _, limit in self._limits
        ]

    def conditions(self, columns: list[str]) -> list[Condition]:
        """The conditions on a function whose outputs are those `columns`."""
        units = self._model.output_units
        return [
            Condition(columns.index(output), above, False, threshold, units[output])
            for (output, above, _), threshold in zip(self._limits, self.thresholds, strict=True)
        ]

    def system(self, first: int) -> int | FailureSystem:
        """How its conditions join, where they are numbered from `first`."""

        def moved(member: int | FailureSystem) -> int | FailureSystem:
            if isinstance(member, int):
                return first + member
            return FailureSystem(tuple(map(moved, member.members)), member.needs_all)

        return moved(self._system)

    def _visit(self, criterion: Criterion, path: str) -> int | FailureSystem:
        if criterion.output is None:
            word = "any" if criterion.any else "all"
            members = enumerate(criterion.any or criterion.all or ())
            return FailureSystem(
                tuple(self._visit(m, join(path, word, str(i))) for i, m in members), word == "all"
            )
        check_output(self._model, join(path, "output"), criterion.output)
        first = len(self._limits)
        for key, is_above, limit in criterion.limits():
            with inside(join(path, key)):
                threshold = self._model.with_changes(limit) if isinstance(limit, dict) else limit
            self._limits.append((criterion.output, is_above, threshold))
            self.paths[join(path, key)] = criterion.output
        if len(self._limits) == first + 1:
            return first
        return FailureSystem((first, first + 1), needs_all=criterion.between is not None)


def check_output(model: Model, path: str, name: str) -> None:
    if name not in model.output_units:
        if name.endswith("life") and f"{name[:-4]}cycles" in model.output_units:
            remedy = "give the load a frequency, or its blocks a duration"
            raise refuse(path, f"{name} needs a time; {remedy}, or use {name[:-4]}cycles")
        raise unknown(path, name, model.output_units, "output")
