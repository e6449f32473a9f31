"""Numbers under the user's own names, whose units are known only if they are written."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, ClassVar

import numpy as np
from pydantic import AfterValidator, StrictStr, model_validator

from ot_crackwave.dimensions import dimension_of
from ot_crackwave.errors import InputError, bad_value, inside
from ot_crackwave.models.model import Model
from ot_crackwave.models.protocol import Parameter
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import as_text, has_a_unit, read_quantity
from ot_crackwave.validation import Tree


def _is_si(unit: str) -> str:
    if dimension_of(unit) is None:
        remedy = 'must be an SI unit such as "Pa", "N m" or "Pa m^0.5", or "-"; models work in SI'
        raise bad_value("", unit, remedy)
    return unit


SiUnit = Annotated[StrictStr, AfterValidator(_is_si)]


def with_units_noted(table: object, key: str) -> object:
    """Text in `table[key]` becomes numbers in SI, and its units go into `table["units"]`."""
    if not isinstance(table, dict):
        return table
    values, stated = table.get(key), table.get("units") or {}
    if not (isinstance(values, Mapping) and isinstance(stated, Mapping)):
        return table
    numbers, units = dict(values), dict(stated)
    for name, value in values.items():
        if has_a_unit(text := as_text(value)):
            with inside(f"units.{name}"):
                wanted = _is_si(str(units[name])) if name in units else ""
            with inside(f"{key}.{name}"):
                numbers[name], _, units[name] = read_quantity(text, wanted)
    return table | {key: numbers, "units": units or None}


def set_value(table: Tree, key: str, name: str, value: object) -> None:
    """The new value must be of the dimension in which the old one was written."""
    values = table.setdefault(key, {})
    if not isinstance(values, dict):
        return  # reading the table gives the error
    if has_a_unit(old := as_text(values.get(name))):
        with suppress(InputError, TypeError):
            table["units"] = {name: read_quantity(old, "").si} | (table.get("units") or {})
    values[name] = value


def value_in(table: Tree, key: str, name: str) -> Parameter | None:
    noted = with_units_noted(table, key)
    assert isinstance(noted, dict)
    if not isinstance(values := noted.get(key), Mapping) or name not in values:
        return None
    return Parameter(values[name], dict(noted.get("units") or {}).get(name, ""))


class OfNamedValues(Model):
    """A model whose parameters are the keys of its `values`, with their `units` if known."""

    reads_files: ClassVar[bool] = False  # its keys are the user's own names

    @model_validator(mode="before")
    @classmethod
    def _in_si(cls, table: object) -> object:
        return with_units_noted(table, "values")

    def _parameter(self, name: str) -> Parameter:
        given = vars(self)
        return Parameter(given["values"].get(name), (given["units"] or {}).get(name, ""))

    @classmethod
    def given_in(cls, table: Tree, path: str) -> Parameter | None:
        return value_in(table, "values", path)

    def unit_at(self, path: str) -> str | None:
        parameter = self.parameters.get(path.removeprefix("values."))
        return parameter.unit if parameter else None

    @classmethod
    def change_table(cls, table: Tree, changes: Mapping[str, object]) -> None:
        """A bare name is a variable's."""
        for path, value in changes.items():
            if "." in (name := path.removeprefix("values.")):
                super().change_table(table, {path: value})
            else:
                set_value(table, "values", name, value)

    def nominal_values(self, prefix: str = "") -> dict[str, Reals]:
        return {name: np.array([[value]]) for name, value in vars(self)["values"].items()}
