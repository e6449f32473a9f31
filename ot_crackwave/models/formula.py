"""A model written as formulas."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
import openturns as ot
from pydantic import Field, StrictStr, model_validator

from ot_crackwave.errors import AnalysisError, inside, refuse, show_point, unknown
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.models.base import Kernel, Model, Parameter, Values
from ot_crackwave.models.expressions import Expression
from ot_crackwave.validation import number


class Formula(Model):
    """Outputs as expressions in OpenTURNS's formula language. Every variable is a parameter.

    `values` holds their nominal values. A study file takes those left out from its inputs' means.
    """

    kind: Literal["formula"] = "formula"
    outputs: dict[str, Annotated[StrictStr, Field(max_length=20_000)]] = Field(min_length=1)
    values: dict[str, Annotated[float, number()]] = Field(default_factory=dict)

    _is_thread_safe: ClassVar[bool] = False  # OpenTURNS's parser keeps state

    @model_validator(mode="after")
    def _parses(self) -> Self:
        for name, text in self.outputs.items():
            with inside(f"outputs.{name}"):
                _Compiled(name, text)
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
    def _change_table(cls, table: dict[str, Any], changes: Mapping[str, Any]) -> None:
        """A bare name is a variable's."""
        paths = {
            path if "." in path else f"values.{path}": value for path, value in changes.items()
        }
        super()._change_table(table, paths)

    def _given(self, prefix: str = "") -> dict[str, Reals]:
        return {name: np.array([[value]]) for name, value in self.values.items()}

    def _kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        return _FormulaKernel([_Compiled(name, self.outputs[name]) for name in outputs])


class _Compiled:
    def __init__(self, name: str, text: str) -> None:
        expression = Expression(text)
        self.name, self.variables = name, expression.variables
        aliases = [f"v{i}" for i in range(max(len(self.variables), 1))]
        try:
            self.function = ot.SymbolicFunction(aliases, expression.translated(self.variables))
            self.function([1.0] * len(aliases))  # it parses on first use
        except (TypeError, RecursionError) as error:
            reason = re.search(r"ERR\d+ - ([A-Za-z ]+)", str(error))
            cause = reason[1].strip().lower() if reason else "it is empty or nested too deeply"
            raise refuse("", f"cannot be read as a formula: {cause}") from None
        except RuntimeError:
            pass  # it parsed, and merely has no value at that point

    def __call__(self, values: Values, samples: int) -> Reals:
        points = np.zeros((samples, self.function.getInputDimension()))
        for index, name in enumerate(self.variables):
            if name not in values:
                raise refuse(name, "has no value; give it one in `values`")
            points[:, index] = values[name][:, 0]
        try:
            return np.array(self.function(points))[:, 0]
        except RuntimeError:
            raise self._undefined(points) from None

    def _undefined(self, points: Reals) -> AnalysisError:
        while len(points) > 1:
            first, points = np.array_split(points, 2)
            try:
                self.function(first)
            except RuntimeError:
                points = first
        where = show_point(self.variables, points[0, : len(self.variables)]) or "any point"
        return AnalysisError(
            f"{self.name} is not a finite number (NaN or infinite) at {where}; "
            "keep the inputs where the formula is defined, with lower and upper if need be"
        )


class _FormulaKernel:
    def __init__(self, formulas: list[_Compiled]) -> None:
        self.formulas = formulas

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        return [formula(values, samples) for formula in self.formulas]
