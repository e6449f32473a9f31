"""A model written as formulas."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Annotated, Literal, Self

from pydantic import Field, StrictStr, model_validator

from ot_crackwave.errors import CrackwaveWarning, InputError, inside, unknown
from ot_crackwave.models.formula.expressions import Expression, branches_of
from ot_crackwave.models.formula.kernel import Compiled, FormulaKernel
from ot_crackwave.models.formula.measures import Measure, as_stated, measure_of
from ot_crackwave.models.named_values import OfNamedValues, SiUnit
from ot_crackwave.models.protocol import Kernel, Parameter
from ot_crackwave.validation import Number, Tree, setting

FormulaText = Annotated[StrictStr, Field(max_length=20_000)]


class Formula(OfNamedValues):
    """Outputs as expressions in OpenTURNS's formula language. Every variable is a parameter.

    `values` holds their nominal values. A study file takes those left out from its inputs' means.
    """

    kind: Literal["formula"] = setting("Names the model in a study file", "formula")
    outputs: dict[str, FormulaText] = setting("Each output's expression", min_length=1)
    values: dict[str, Number] = setting("Each variable's nominal value", default_factory=dict)
    units: dict[str, SiUnit] | None = setting(
        "The SI units of variables and outputs, where their values do not tell", None
    )

    @model_validator(mode="after")
    def _parses(self) -> Self:
        for name, text in self.outputs.items():
            with inside(f"outputs.{name}"):
                Compiled(name, Expression(text))
        variables = self.parameters
        for name in self.values:
            if name not in variables:
                raise unknown("values", name, variables, "variable")
        for name in self.units or ():
            if name not in variables and name not in self.outputs:
                raise unknown("units", name, [*variables, *self.outputs], "name")
        self._measures([])
        return self

    def _measures(self, slips: list[str]) -> dict[str, Measure]:
        if not (units := self.units):
            return dict.fromkeys(self.outputs, Measure())
        found = {}
        for name, text in self.outputs.items():
            doubts: list[str] = []
            with inside(f"outputs.{name}"):
                own = measure_of(Expression(text), lambda x: Measure.of(units.get(x, "")), doubts)
                found[name] = as_stated(own, units.get(name), doubts)
            slips += [f"outputs.{name} {doubt}" for doubt in doubts]
        return found

    @property
    def output_units(self) -> Mapping[str, str]:
        stated = self.units or {}
        return {name: stated.get(name, own.label) for name, own in self._measures([]).items()}

    def unit_for_text(self, output: str) -> str:
        return self.output_units[output] or self._measures([])[output].unit_for_text

    def slips(self, path: str) -> Iterable[CrackwaveWarning]:
        texts: list[str] = []
        self._measures(texts)
        return map(CrackwaveWarning, texts)

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        return {name: self._parameter(name) for name in _variables_of(self.outputs)}

    @classmethod
    def lacking_in(cls, table: Tree) -> list[str]:
        with suppress(InputError, TypeError, AttributeError):  # reading the table gives the error
            return [
                x
                for x in _variables_of(table.get("outputs", {}))
                if x not in table.get("values", ())
            ]
        return []

    def branches(self, output: str) -> tuple[Self, list[str]] | None:
        texts = branches_of(self.outputs[output], False)
        outputs = {f"{output} {index}": text for index, text in enumerate(texts)}
        if not outputs:
            return None
        return self.of({"outputs": self.outputs | outputs, "values": self.values}), list(outputs)

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        return FormulaKernel([Compiled(name, Expression(self.outputs[name])) for name in outputs])


def _variables_of(outputs: Mapping[str, str]) -> list[str]:
    return [name for text in outputs.values() for name in Expression(text).variables]
