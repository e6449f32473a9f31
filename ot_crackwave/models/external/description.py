"""The user's own solver, as a model."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
import openturns as ot
from pydantic import (
    SerializationInfo,
    SerializerFunctionWrapHandler,
    StrictBool,
    StrictStr,
    WithJsonSchema,
    model_serializer,
    model_validator,
)

from ot_crackwave.errors import bad_value, refuse, unknown
from ot_crackwave.models.evaluation import as_names
from ot_crackwave.models.external.kernel import ExternalKernel, nominal_result
from ot_crackwave.models.external.solver import Code, Solver, names_of
from ot_crackwave.models.named_values import OfNamedValues, SiUnit
from ot_crackwave.models.protocol import Kernel, Parameter
from ot_crackwave.validation import Number, Tree, setting

NO_FUNCTION = (
    "is external, and a study file alone never runs code; give its function with "
    "--model NAME=file.py:name, or in Python with models={NAME: ...}"
)


class External(OfNamedValues):
    """A solver of your own, which takes and gives SI. Its function may be the first argument.

    A callable takes each input as a keyword, or else one array of them in order. It returns a
    number, a sequence, or a dictionary by output.
    """

    function: Annotated[Any, WithJsonSchema({"not": {}})] = setting(
        "An ot.Function or a callable; a study file gets it from --model", None
    )
    kind: Literal["external"] = setting("Names the model in a study file", "external")
    values: dict[str, Number] = setting("Each input's nominal value", default_factory=dict)
    inputs: tuple[StrictStr, ...] | None = setting(
        "The inputs' names in order; by default the function's own, or else the keys of values",
        None,
        min_length=1,
    )
    outputs: tuple[StrictStr, ...] | None = setting(
        "The outputs' names in order; by default the function's own, which may cost a run",
        None,
        min_length=1,
    )
    units: dict[str, SiUnit] | None = setting(
        "The SI units of inputs and outputs, where their values do not tell", None
    )
    vectorized: StrictBool | None = setting(
        "Whether a call takes many points, as arrays; by default only an ot.Function does", None
    )
    depends_on: tuple[StrictStr, ...] | None = setting(
        "Files that the solver runs or reads; more stored points are checked when one has changed",
        None,
    )

    def __init__(self, function: object = None, /, **keywords: Any) -> None:
        if function is not None:
            keywords["function"] = function
        super().__init__(**keywords)

    @model_validator(mode="before")
    @classmethod
    def _with_the_functions_names(cls, table: object) -> object:
        if not isinstance(table, dict) or table.get("function") is None:
            return table
        code = as_code(table["function"])
        values = table.get("values", {})
        if not isinstance(values, Mapping):
            return table
        inputs = table.get("inputs") or code.inputs(list(values))
        defaults = code.arguments.defaults if code.arguments else {}
        defaults = {name: value for name, value in defaults.items() if name in inputs}
        outputs = list(code.function.getOutputDescription()) if code.is_native else None
        filled = {"function": code, "inputs": inputs or None, "values": defaults | dict(values)}
        return table | filled | {"outputs": table.get("outputs") or outputs}

    @model_validator(mode="after")
    def _suits_its_function(self) -> Self:
        inputs = as_names(self.inputs or list(self.values), "inputs")
        as_names(self.outputs or (), "outputs")
        for name in self.values:
            if name not in inputs:
                raise unknown("values", name, inputs, "input")
        if self.function is None:
            if not self.outputs:
                raise refuse("", NO_FUNCTION)
            return self
        if not inputs:
            raise refuse("values", "is missing; name the function's inputs, each with its value")
        if self.function.is_native:
            self._check_dimensions(self.function.function)
        if not self.outputs:
            self._find_outputs()
        for name in self.units or ():
            if name not in (*inputs, *self.output_units):
                raise unknown("units", name, [*inputs, *self.output_units], "name")
        return self

    def _check_dimensions(self, function: ot.Function) -> None:
        for key, own in (
            ("inputs", function.getInputDescription()),
            ("outputs", function.getOutputDescription()),
        ):
            names = list(getattr(self, key))
            if len(names) != len(own) or (set(names) & set(own) and names != list(own)):
                raise bad_value(key, names, f"the function has {', '.join(own)}, in that order")

    def _find_outputs(self) -> None:
        solver = self._solver()
        if not self.values.keys() >= set(solver.inputs):
            raise refuse("outputs", "is missing; name them, or give every input a value")
        point = np.array([[self.values[name] for name in solver.inputs]])
        object.__setattr__(self, "outputs", tuple(names_of(nominal_result(solver, point))))

    @model_serializer(mode="wrap")
    def _without_code(self, dump: SerializerFunctionWrapHandler, info: SerializationInfo) -> Any:
        """Results hold the table alone."""
        return dump(self.model_copy(update={"function": None}) if info.mode_is_json() else self)

    def _solver(self) -> Solver:
        if self.function is None:
            raise refuse("model", NO_FUNCTION)
        inputs = tuple(self.parameters)
        return Solver(
            code=self.function,
            inputs=inputs,
            outputs=self.outputs or (),
            takes_keywords=self.function.takes_keywords(inputs),
            vectorized=self.function.is_native if self.vectorized is None else self.vectorized,
            depends_on=self.depends_on or (),
        )

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        return {name: self._parameter(name) for name in self.inputs or self.values}

    @property
    def output_units(self) -> Mapping[str, str]:
        return {name: (self.units or {}).get(name, "") for name in self.outputs or ()}

    @property
    def is_costly(self) -> bool:
        return True

    @classmethod
    def lacking_in(cls, table: Tree) -> list[str]:
        values = table.get("values", {})
        inputs = table.get("inputs")
        if not isinstance(values, dict) or not isinstance(inputs, list | tuple | None):
            return []  # reading the table gives the error
        if not inputs and table.get("function") is not None:
            code = as_code(table["function"])
            defaults = code.arguments.defaults if code.arguments else {}
            inputs = [name for name in code.inputs(list(values)) if name not in defaults]
        return [name for name in inputs or () if name not in values]

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        return ExternalKernel(self._solver(), outputs, is_nominal=not inputs)


def as_code(function: object) -> Code:
    if isinstance(function, Code):
        return function
    if not callable(function):
        remedy = "must be an ot.Function or a callable, given in Python or by --model"
        raise bad_value("function", function, remedy)
    return Code(function)
