"""What every model is, and what it must offer to functions, studies and reports."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from ot_crackwave.errors import AnalysisError, InputError
from ot_crackwave.models.evaluation import Evaluator, as_names
from ot_crackwave.models.parts import Part, assign
from ot_crackwave.models.protocol import Kernel, Parameter
from ot_crackwave.validation import Tree

#: The least and the greatest value of each random input, by path.
InputRanges = Mapping[str, tuple[float, float]]


class Model(Part):
    """An immutable description of a structure. Units are SI, and frequencies are in hertz.

    A subclass declares its `kind` and its fields, and gives `output_units` and a `kernel`. The
    other methods up to `parameters` are hooks that it may override.
    """

    if TYPE_CHECKING:  # each subclass declares it, in its own place among the fields
        kind: str

    #: Whether a key called `file` in its table names a data file.
    reads_files: ClassVar[bool] = True

    @property
    @abstractmethod
    def output_units(self) -> Mapping[str, str]:
        """The unit of each scalar output, by name."""

    @abstractmethod
    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        """Prepare whatever all samples share, given that only `inputs` will vary."""

    def derived_values(self) -> Mapping[str, float]:
        """Nominal values of the quantities that were not given, which can then be inputs too."""
        return {}

    def for_ranges(self, ranges: InputRanges) -> Self:
        """The model as it should be set up for inputs that lie within `ranges`."""
        return self

    def remarks(self, inputs: Sequence[str]) -> list[str]:
        """What a study should report of how the model is solved."""
        return []

    @classmethod
    def change_table(cls, table: Tree, changes: Mapping[str, object]) -> None:
        """Apply changes to the keyword arguments of such a model, in place."""
        for path in changes:
            assign(cls, table, path, changes)

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        """Every number that can be an input of a function, by dotted path."""
        derived = self.derived_values()
        found = {}
        for slot in self.slots():
            if slot.value is not None:
                found[slot.path] = Parameter(slot.value, slot.unit)
            elif slot.path in derived:
                found[slot.path] = Parameter(derived[slot.path], slot.unit, derived=True)
        return found

    def with_changes(self, changes: Mapping[str, object]) -> Self:
        """A copy with other values. A new form of a value displaces the old one.

        Args:
            changes: New values by dotted path, in SI units.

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

    def evaluate(self, outputs: Sequence[str] | None = None) -> dict[str, float]:
        """The nominal model's outputs.

        Args:
            outputs: Their names; by default, all of `output_units`.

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
