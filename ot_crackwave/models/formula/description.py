"""A model written as formulas."""

from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, StrictStr, model_validator

from ot_crackwave.errors import inside, unknown
from ot_crackwave.models.formula.expressions import Expression
from ot_crackwave.models.formula.kernel import Compiled, FormulaKernel
from ot_crackwave.models.model import Model
from ot_crackwave.models.protocol import Kernel, Parameter
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.validation import Number, Tree, setting


class Formula(Model):
    """Outputs as expressions in OpenTURNS's formula language. Every variable is a parameter.

    `values` holds their nominal values. A study file takes those left out from its inputs' means.
    """

    kind: Literal["formula"] = setting("Names the model in a study file", "formula")
    outputs: dict[str, Annotated[StrictStr, Field(max_length=20_000)]] = setting(
        "Each output's expression", min_length=1
    )
    values: dict[str, Number] = setting("Each variable's nominal value", default_factory=dict)

    reads_files: ClassVar[bool] = False  # its keys are the user's own names

    @model_validator(mode="after")
    def _parses(self) -> Self:
        for name, text in self.outputs.items():
            with inside(f"outputs.{name}"):
                Compiled(name, text)
        variables = self.parameters
        for name in self.values:
            if name not in variables:
                raise unknown("values", name, variables, "variable")
        return self

    @property
    def output_units(self) -> Mapping[str, str]:
        return dict.fromkeys(self.outputs, "")

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        names = (name for text in self.outputs.values() for name in Expression(text).variables)
        return {name: Parameter(self.values.get(name), "") for name in names}

    @classmethod
    def change_table(cls, table: Tree, changes: Mapping[str, object]) -> None:
        """A bare name is a variable's."""
        paths = {
            path if "." in path else f"values.{path}": value for path, value in changes.items()
        }
        super().change_table(table, paths)

    def nominal_values(self, prefix: str = "") -> dict[str, Reals]:
        return {name: np.array([[value]]) for name, value in self.values.items()}

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        return FormulaKernel([Compiled(name, self.outputs[name]) for name in outputs])
