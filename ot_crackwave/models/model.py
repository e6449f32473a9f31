"""What every model is, and what it must offer to functions, studies and reports."""

import re
from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ClassVar, Self, cast

import numpy as np

from ot_crackwave.errors import AnalysisError, InputError, inside
from ot_crackwave.models.bounds import farthest
from ot_crackwave.models.evaluation import Binding, Evaluator, as_names
from ot_crackwave.models.parts import Part, Values, assign, field_at, first_few, table_at
from ot_crackwave.models.protocol import Kernel, Parameter, TableKernel
from ot_crackwave.quantities import converted
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.spelling import meant_by
from ot_crackwave.validation import Tree, flattened, unit_of, written_unit_of

if TYPE_CHECKING:
    import openturns as ot

#: The least and the greatest value of each random input, by path.
InputRanges = Mapping[str, tuple[float, float]]
#: By words in a key that users try: what to tell them.
_NOT_MODELLED = {
    "retard|overload|wheeler|willenborg": "retardation after overloads is not modelled",
    "creep": "creep is not modelled",
    "corros|pitting": "corrosion is not modelled, except through a growth law's constants",
    "temperature|thermal": "temperature is not modelled, except by master_curve; give the "
    "properties at that of service",
    "bearing|pin_load|fastener": "a pin's load on a hole is not modelled; give a geometry_table",
    "torsion|torque|shear_stress|mode_ii": "shear and torsion at a crack are not modelled",
    "tearing|r_curve": "ductile tearing is not modelled",
    "plastic|hardening": "plasticity is not modelled, except by the assessment diagram",
    "safety_factor|partial_factor": "partial safety factors are not modelled",
}


class Model(Part):
    """An immutable description of a structure. Bare numbers are SI, with frequencies in hertz.

    A subclass declares its `kind` and its fields, and gives `output_units` and a `kernel`. The
    other methods up to `parameters` are hooks that it may override.

    A parameter is named by its dotted path, such as "cracks.main.depth".
    """

    if TYPE_CHECKING:  # each subclass declares it, in its own place among the fields
        kind: str

    #: Whether a key called `file` in its table names a data file.
    reads_files: ClassVar[bool] = True

    @property
    @abstractmethod
    def output_units(self) -> Mapping[str, str]:
        """The SI unit of each scalar output, by the output's name; "-" for a pure number."""

    @abstractmethod
    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        """Make the function that evaluates samples, and prepare whatever they all share.

        Args:
            inputs: The paths of the parameters that will vary. The others stay nominal.
            outputs: The outputs that are wanted, among `output_units`.

        Returns:
            A `Kernel` that gives those outputs, in that order.
        """

    @classmethod
    def table_output_at(cls, path: str) -> type[Part] | None:
        """The class of the table that such a model can give at a path, for a link to carry."""
        return None

    def table_kernel(self, inputs: Sequence[str], path: str) -> TableKernel:
        """Like `kernel`, for the table at a `path` that `table_output_at` knows."""
        raise NotImplementedError

    def derived_values(self) -> Mapping[str, float]:
        """Nominal values (SI) of the quantities that were not given, which can be inputs too."""
        return {}

    def for_ranges(self, ranges: InputRanges) -> Self:
        """The model, set up for inputs within `ranges`: their least and greatest values by path."""
        return self

    def remarks(self, inputs: Sequence[str]) -> list[str]:
        """Lines for a report on how the model is solved, when the paths in `inputs` are random."""
        return []

    def idle_keys(self) -> Mapping[str, str]:
        """The paths of quantities that can change no output, each with words for the reason."""
        return {}

    def given_in_vain(self, inputs: Collection[str]) -> list[str]:
        """Warnings about the `idle_keys` that are among the `inputs`, or not at their defaults."""
        idle, random = self.idle_keys(), {*map(self.full_path, inputs)}
        return first_few(
            f"{slot.path} has no effect {idle[slot.path]}"
            for slot in (self.slots() if idle else ())
            if slot.path in idle
            and (slot.path in random or slot.value not in (None, slot.field.default))
        )

    @property
    def is_costly(self) -> bool:
        """Whether a point may take minutes, so that none should be evaluated twice or in vain."""
        return False

    def models_by_name(self) -> Mapping[str, "Model"]:
        """The models that this one joins, by the names that begin their paths; or else itself."""
        return {"": self}

    def full_path(self, path: str) -> str:
        """The path under which a parameter or an output is listed, given any shorter form of it."""
        return path

    def branches(self, output: str) -> "tuple[Model, list[str]] | None":
        """If the output is the least or greatest of several: a model that gives each, by name.

        A search for ways to fail then aims at each branch, also at one that is usually hidden.
        """
        return None

    def unlinked(self, paths: Collection[str]) -> Self:
        """The model in which no formula sets those parameters, so that they can be inputs."""
        return self

    def unit_at(self, path: str) -> str | None:
        """The SI unit into which text at a path is converted; None where no number belongs."""
        prefix, _, name = path.rpartition(".")
        if (part := dict(self.parts()).get(prefix)) and name in type(part).model_fields:
            return part.unit_of(name) or written_unit_of(type(part).model_fields[name])
        field = field_at(type(self), path)
        return field and written_unit_of(field)

    def unit_for_text(self, output: str) -> str:
        """The SI unit into which text is converted, if it is to be compared with the output."""
        return self.output_units[output]

    @classmethod
    def given_in(cls, table: Tree, path: str) -> Parameter | None:
        """The quantity at `path` among such a model's keywords, which need not be complete."""
        if (field := field_at(cls, path)) is None or (unit := unit_of(field)) is None:
            return None
        cls.change_table(table, {})  # which writes short forms out
        value = flattened(table).get(path, None if field.is_required() else field.default)
        with inside(path):
            return None if value is None else Parameter(cast(float, converted(value, unit)), unit)

    @classmethod
    def table_in(cls, table: Tree, path: str) -> type[Part] | None:
        """The class of the table at `path` among such a model's keywords, if one belongs there."""
        return table_at(cls, path)

    @classmethod
    def lacking_in(cls, table: Tree) -> list[str]:
        """The user's own variables that have no value among such a model's keywords."""
        return []

    @classmethod
    def change_table(cls, table: Tree, changes: Mapping[str, object]) -> None:
        """Apply changes to the keyword arguments of such a model, in place."""
        for path in changes:
            assign(cls, table, path, changes)

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        """Every number that can be an input of a function, by dotted path."""
        return dict(self._parameters)

    @cached_property
    def _parameters(self) -> Mapping[str, Parameter]:
        derived = self.derived_values()
        found = {}
        for slot in self.slots():
            if slot.value is not None:
                found[slot.path] = Parameter(slot.value, slot.unit)
            elif slot.path in derived:
                found[slot.path] = Parameter(derived[slot.path], slot.unit, derived=True)
        return found

    def varied_values(self, inputs: Sequence[str]) -> Values:
        """The nominal values, with two rows for those that are inputs."""
        known = self.parameters if inputs else {}
        return Binding(self, inputs)(np.array([[known[path].value for path in inputs]] * 2))

    @property
    def default_outputs(self) -> list[str]:
        """The outputs of a function that names none: all the quantities, without any codes."""
        return list(self.output_units)

    @property
    def own_inputs(self) -> list[str]:
        """The parameters that stand for chance within the model, and are standard normal."""
        return [slot.path for slot in self.slots() if slot.if_fixed]

    def own_inputs_of(self, outputs: Sequence[str]) -> list[str]:
        """The paths among `own_inputs` on which the given outputs may depend."""
        return self.own_inputs

    def with_changes(self, changes: Mapping[str, object]) -> Self:
        """A copy with other values. A new form of a value displaces the old one.

        Args:
            changes: New values by dotted path: numbers in SI, or text such as "2 m".

        Returns:
            A model of the same class, validated afresh.

        Example:
            >>> column = cw.Column(length=3.0, young_modulus=210e9, second_moment=1e-6)
            >>> column.with_changes({"length": 2.0}).length
            2.0
        """
        table = self.model_dump(exclude_none=True)
        self.change_table(table, changes)
        return type(self)(**table)

    def bounds(self, inputs: Sequence[str]) -> "ot.Interval":
        """How far each input can go, while the others keep their nominal values.

        Args:
            inputs: Dotted paths among `parameters`.

        Returns:
            An `ot.Interval` in SI for an optimiser, with no end where the physics has none.

        Example:
            >>> bar = cw.Rod(length=1.0, diameter=0.02, young_modulus=200e9, density=8000.0,
            ...              left_end="clamped", right_end="free",
            ...              cracks={"a": cw.Crack(position=0.3, depth=0.004)})
            >>> list(bar.bounds(["cracks.a.position", "cracks.a.depth"]).getUpperBound())
            [1.0, 0.01]
        """
        import openturns as ot

        binding = Binding(self, inputs)
        limits = {slot.path: slot.open_range for slot in self.slots()}

        def is_valid(path: str, value: float) -> bool:
            if self.full_path(path) in self.own_inputs:  # which are standard normal
                return True
            try:
                self.with_changes({path: value})
            except (InputError, AnalysisError):
                return False
            return True

        ends = []
        with collected_warnings(), np.errstate(all="ignore"):
            for path in binding.inputs:
                nominal = self.parameters[path].value or 0.0
                own = limits.get(self.full_path(path), (-np.inf, np.inf))
                ends.append([farthest(partial(is_valid, path), nominal, end) for end in own])
        lower, upper = np.reshape(ends, (-1, 2)).T
        return ot.Interval(lower, upper, np.isfinite(lower).tolist(), np.isfinite(upper).tolist())

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy without what was cached of the old values, which pydantic's would keep."""
        copied = super().model_copy(update=update, deep=deep)
        for name in vars(copied).keys() - type(self).model_fields.keys():
            del vars(copied)[name]
        return copied

    def evaluate(self, outputs: Sequence[str] | None = None) -> dict[str, float]:
        """The nominal model's outputs.

        Args:
            outputs: The outputs' names; by default, all of `output_units`.

        Returns:
            Each output's value by its name, in the unit that `output_units` gives.

        Example:
            >>> cw.Formula(outputs={"area": "b * h"}, values={"b": 2.0, "h": 3.0}).evaluate()
            {'area': 6.0}
        """
        names = list(self.output_units) if outputs is None else as_names(outputs, "outputs")
        row = Evaluator(self, [], names)(np.empty((1, 0)))[0]
        return dict(zip(names, row.tolist(), strict=True))

    @classmethod
    def advice_on(cls, key: str) -> str:
        for words, text in _NOT_MODELLED.items():
            if re.search(words, key.lower()) and not meant_by(key, list(cls.keywords())):
                return text
        return super().advice_on(key)

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        schema["required"] = ["kind", *schema.get("required", ())]  # as a file must say it


def evaluate_each(model: Model) -> tuple[dict[str, float | None], dict[str, Exception]]:
    """Every nominal output, with None and its error for one that cannot be had."""
    with suppress(InputError, AnalysisError):
        return dict(model.evaluate()), {}
    outputs: dict[str, float | None] = dict.fromkeys(model.output_units)
    errors: dict[str, Exception] = {}
    for name in model.output_units:
        try:
            outputs |= model.evaluate([name])
        except (InputError, AnalysisError) as error:
            errors[name] = error
    return outputs, errors
