"""What every model is: nominal values, each with a dotted path, and outputs computed from them."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self, get_args, get_origin

import numpy as np
from pydantic import field_validator
from pydantic.fields import FieldInfo

from ot_crackwave.errors import (
    AnalysisError,
    InputError,
    bad_value,
    join,
    refuse,
    show,
    show_point,
    unknown,
)
from ot_crackwave.mechanics.arrays import Numbers, Reals
from ot_crackwave.mechanics.threads import MOST_THREADS, in_threads
from ot_crackwave.validation import Description

#: Parameter values by path: columns with a row for each sample, or one row for them all.
Values = Mapping[str, Reals]
#: Computes one column for each output, from the values and the number of samples.
Kernel = Callable[[Values, int], Sequence[Reals]]

_LIMITS = {
    "gt": (np.greater, "above"),
    "ge": (np.greater_equal, "at least"),
    "lt": (np.less, "below"),
    "le": (np.less_equal, "at most"),
}
_SAMPLED_REMEDY = "choose a law that stays in range, or truncate it with lower and upper"


@dataclass(frozen=True)
class Parameter:
    """A number of a model that can be made random."""

    #: The nominal value. It is None for a formula's variable that has none.
    value: float | None
    unit: str
    #: Whether the value follows from other parameters rather than being given.
    derived: bool = False


class Part(Description):
    """A table of a model."""

    #: Groups of fields that give one thing in different forms.
    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()
    #: Fields whose upper limit binds the nominal value alone; the model handles samples beyond.
    open_ended: ClassVar[tuple[str, ...]] = ()

    @field_validator("*")
    @classmethod
    def _names_fit_in_paths(cls, value: Any) -> Any:
        for name, part in value.items() if isinstance(value, dict) else ():
            if isinstance(part, Part) and (not name or "." in name or not name.isprintable()):
                raise refuse("", f"the name {show(name)} must be printable and hold no dot")
        return value

    def _given(self, prefix: str = "") -> dict[str, Reals]:
        given = {slot.path: getattr(slot.part, slot.name) for slot in self._slots(prefix)}
        return {path: np.array([[value]]) for path, value in given.items() if value is not None}

    def _slots(self, prefix: str = "") -> Iterator["_Slot"]:
        for name, field in type(self).model_fields.items():
            value = getattr(self, name)
            if isinstance(value, Part):
                yield from value._slots(join(prefix, name))
            elif isinstance(value, dict):
                for key, part in value.items():
                    if isinstance(part, Part):
                        yield from part._slots(join(prefix, name, key))
            elif isinstance(extra := field.json_schema_extra, dict) and "unit" in extra:
                yield _Slot(prefix, name, self, field, str(extra["unit"]))


@dataclass(frozen=True)
class _Slot:
    """A quantity's field in one part of a model, whether or not it was given."""

    prefix: str
    name: str
    part: Part
    field: FieldInfo
    unit: str

    @property
    def path(self) -> str:
        return join(self.prefix, self.name)

    @property
    def rivals(self) -> list[str]:
        """The paths of the other forms of the same thing."""
        groups = [group for group in self.part.alternatives if self.name in group]
        return [join(self.prefix, name) for group in groups for name in group if name != self.name]

    def check(self, values: Reals) -> None:
        require(self.path, values, np.isfinite(values), "must be a finite number")
        for constraint in self.field.metadata:
            for key, (holds, words) in _LIMITS.items():
                limit = getattr(constraint, key, None)
                if limit is not None and not (key[0] == "l" and self.name in self.part.open_ended):
                    require(self.path, values, holds(values, limit), f"must be {words} {limit:g}")


def require(path: str, values: Numbers, holds: Numbers, remedy: str, *others: Numbers) -> None:
    """Refuse the first sample for which a condition fails. `others` fill in the remedy."""
    if not holds.all():
        row = int(np.argmin(holds))
        value, *details = (
            float(np.broadcast_to(x, holds.shape).flat[row]) for x in (values, *others)
        )
        raise bad_value(path, value, remedy.format(*details))


class Model(Part):
    """An immutable description of a structure. Units are SI, and frequencies are in hertz."""

    _is_thread_safe: ClassVar[bool] = True

    @property
    @abstractmethod
    def output_units(self) -> Mapping[str, str]:
        """The unit of each scalar output, by name."""

    @abstractmethod
    def _kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        """Prepare whatever all samples share."""

    def _derived(self) -> Mapping[str, float]:
        """Nominal values of the quantities that were not given."""
        return {}

    def _for_ranges(self, ranges: Mapping[str, tuple[float, float]]) -> Self:
        """The model as it should be set up for inputs that lie within `ranges`."""
        return self

    def _remarks(self, inputs: Sequence[str]) -> list[str]:
        """What a study should report of how the model is solved."""
        return []

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        """Every number that can be an input of a function, by dotted path."""
        derived = self._derived()
        found = {}
        for slot in self._slots():
            if (value := getattr(slot.part, slot.name)) is not None:
                found[slot.path] = Parameter(value, slot.unit)
            elif slot.path in derived:
                found[slot.path] = Parameter(derived[slot.path], slot.unit, derived=True)
        return found

    def with_changes(self, changes: Mapping[str, Any]) -> Self:
        """A copy with the values at these paths replaced. A new form displaces the old one."""
        table = self.model_dump(exclude_none=True)
        self._change_table(table, changes)
        return type(self)(**table)

    @classmethod
    def _change_table(cls, table: dict[str, Any], changes: Mapping[str, Any]) -> None:
        """Apply changes to the keyword arguments of such a model, in place."""
        for path, value in changes.items():
            _assign(cls, table, path, value, changes)

    def evaluate(self, outputs: Sequence[str] | None = None) -> dict[str, float]:
        """The nominal model's outputs: all of them, unless some are named."""
        names = list(self.output_units) if outputs is None else as_names(outputs, "outputs")
        row = Evaluator(self, [], names)(np.empty((1, 0)))[0]
        return dict(zip(names, row.tolist(), strict=True))

    def _evaluate_each(self) -> tuple[dict[str, float | None], dict[str, Exception]]:
        """Every nominal output, with None and its error for one that cannot be had."""
        try:
            return dict(self.evaluate()), {}
        except (InputError, AnalysisError):
            outputs: dict[str, float | None] = dict.fromkeys(self.output_units)
        errors: dict[str, Exception] = {}
        for name in self.output_units:
            try:
                outputs |= self.evaluate([name])
            except (InputError, AnalysisError) as error:
                errors[name] = error
        return outputs, errors


def as_names(names: Sequence[str], what: str) -> list[str]:
    listed = [names] if isinstance(names, str) else list(names)
    seen = set()
    for name in listed:
        if not isinstance(name, str):
            raise bad_value(what, name, "must be a name in quotes")
        if name in seen:
            raise refuse(what, f"{show(name)} is listed twice; keep one")
        seen.add(name)
    return listed


class Binding:
    """Puts the columns of a sample in the place of some of a model's parameters."""

    def __init__(self, model: Model, inputs: Sequence[str]) -> None:
        self.inputs = as_names(inputs, "inputs")
        parameters = model.parameters if self.inputs else {}
        for path in self.inputs:
            if path not in parameters:
                raise _not_a_parameter(model, path)
        self.slots = [slot for slot in model._slots() if slot.path in self.inputs]
        self.fixed = model._given()
        for slot in self.slots:
            for rival in slot.rivals:
                if rival in self.inputs:
                    raise refuse("inputs", f"{slot.path} and {rival} set the same thing; keep one")
                self.fixed.pop(rival, None)

    def __call__(self, sample: Reals) -> Values:
        values = self.fixed | {path: sample[:, [i]] for i, path in enumerate(self.inputs)}
        for slot in self.slots:
            slot.check(values[slot.path])
        return values

    def run(self, kernel: Callable[[Values, int], Any], sample: Reals) -> Any:
        """Call `kernel` on the sample, adding the remedy where a drawn value is refused."""
        try:
            return kernel(self(sample), len(sample))
        except InputError as error:
            if not self.inputs:
                raise
            path, text = error.problems[0]
            raise refuse(path, f"{text}. This point was sampled: {_SAMPLED_REMEDY}") from None


class Evaluator:
    """Maps an array of (samples, inputs) to one of (samples, outputs), never holding NaN."""

    block = 5000

    def __init__(self, model: Model, inputs: Sequence[str], outputs: Sequence[str]) -> None:
        self.binding = Binding(model, inputs)
        self.outputs = as_names(outputs, "outputs")
        if not self.outputs:
            raise refuse("outputs", f"name at least one of {', '.join(model.output_units)}")
        units = model.output_units
        for name in self.outputs:
            if name not in units:
                raise unknown("outputs", name, units, "output")
        self.is_thread_safe = model._is_thread_safe
        self.kernel = model._kernel(self.binding.inputs, self.outputs)

    def __call__(self, sample: Reals) -> Reals:
        return np.concatenate(list(self.each(self.blocks(sample))))

    def blocks(self, sample: Reals) -> list[Reals]:
        """Cut by the sample's size alone, so that the numbers are the same on any workers."""
        largest = getattr(self.kernel, "largest_block", 0)
        size = max(self.block, min(-(-len(sample) // MOST_THREADS), largest))
        return np.split(sample, range(size, len(sample), size))

    def each(self, blocks: Sequence[Reals]) -> Iterator[Reals]:
        return in_threads(self._block, blocks) if self.is_thread_safe else map(self._block, blocks)

    def _block(self, sample: Reals) -> Reals:
        results = np.empty((len(sample), len(self.outputs)))
        for index, column in enumerate(
            self.binding.run(self.kernel, sample) if len(sample) else ()
        ):
            results[:, index] = column.ravel()
        if np.isnan(results).any():
            row, index = np.argwhere(np.isnan(results))[0]
            point = show_point(self.binding.inputs, sample[row]) or "the nominal values"
            raise AnalysisError(f"{self.outputs[index]} is not a number (NaN) at {point}")
        return results


def _not_a_parameter(model: Model, path: str) -> InputError:
    value: Any = model.model_dump(exclude_none=True)
    for key in path.split("."):
        value = value.get(key) if isinstance(value, dict) else None
    if value is None or isinstance(value, dict):
        return unknown("inputs", path, model.parameters, "parameter")
    return refuse("inputs", f"{path} is a setting, not a continuous quantity, so cannot be random")


def _assign(
    kind: type[Part] | None, table: Any, path: str, value: Any, changes: Mapping[str, Any]
) -> None:
    *parents, name = path.split(".")
    is_collection = False
    for depth, key in enumerate(parents):
        if is_collection and key not in table:
            raise unknown(join(*parents[:depth]), key, table, "name")
        table = table.setdefault(key, {})
        if not isinstance(table, dict):
            raise refuse(path, f"{join(*parents[: depth + 1])} is a value, and has no keys")
        if is_collection:
            is_collection = False
        else:
            kind, is_collection = _part_in(kind, key)
    for group in kind.alternatives if kind and not is_collection else ():
        for rival in group if name in group else ():
            if join(*parents, rival) not in changes:
                table.pop(rival, None)
    table[name] = value


def _part_in(kind: type[Part] | None, key: str) -> tuple[type[Part] | None, bool]:
    """The class of the part in a field, and whether the field holds several by name."""
    field = kind.model_fields.get(key) if kind else None
    annotation = field.annotation if field else None
    for option in (annotation, *get_args(annotation)):
        option = get_args(option)[0] if get_origin(option) is Annotated else option
        if isinstance(option, type) and issubclass(option, Part):
            return option, get_origin(annotation) is dict
    return None, False
