"""The units that a study was written in. Results are SI; tables and pages show them in these."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any, Self, TypeVar, cast

from ot_crackwave.quantities import Unit, tidy
from ot_crackwave.user_units import LIFE, Texts, in_units_of, unit_for

Result = TypeVar("Result")
#: By name: the SI unit, and a typical value if there is one.
Typical = Mapping[str, tuple[str, float | None]]


@dataclass(frozen=True, kw_only=True)
class WrittenUnits:
    parameters: Mapping[str, Unit] = field(default_factory=dict)
    outputs: Mapping[str, Unit] = field(default_factory=dict)
    #: The units of the values that are swept or designed, by their path in the file.
    paths: Mapping[str, Unit] = field(default_factory=dict)
    #: The unit of each threshold, in the order of a row's `thresholds`.
    thresholds: list[Unit | None] = field(default_factory=list)

    def texts(self, output_units: Mapping[str, str]) -> Texts:
        """For `in_units_of`. `output_units` are the model's, in SI."""
        times = (x for name, x in self.outputs.items() if output_units.get(name) == "s")
        life = self.outputs.get(LIFE) or next(times, None)
        units = [*self.parameters.items(), *self.paths.items(), *self.outputs.items()]
        units = [(LIFE, life), *units] if life else units
        return tuple((path.rpartition(".")[2], f"1 {unit.name}") for path, unit in units)

    def completed(self, tables: object, parameters: Typical, outputs: Typical) -> "WrittenUnits":
        """With a suitable unit wherever the user wrote none, and one unit for all the lives.

        `tables` are the study's. The first of the `outputs` that is a time sets that unit.
        """
        in_si = {name: si for name, (si, _) in outputs.items()}
        own = dict(self.outputs)
        times = [name for name, si in in_si.items() if si == "s"]
        if times:
            with in_units_of(tables, self.texts(in_si)):
                lives = (own[name] for name in (LIFE, *times) if name in own)
                life = next(lives, None) or unit_for("s", outputs[times[0]][1])
            own = dict.fromkeys([LIFE, *times], life) | own
        with in_units_of(tables, replace(self, outputs=own).texts(in_si)):
            greatest: dict[str, float] = {}  # so that outputs of a kind share their unit
            for si, value in outputs.values():
                if value and math.isfinite(value):
                    greatest[si] = max(greatest.get(si, 0), abs(value))
            alike = {name: (si, greatest.get(si)) for name, si in in_si.items()}
            return replace(
                self,
                parameters=_suitable(parameters) | dict(self.parameters),
                outputs=_suitable(alike) | own,
            )


def _suitable(quantities: Typical) -> dict[str, Unit]:
    """For those that have a dimension."""
    units = {name: unit_for(si, value, name) for name, (si, value) in quantities.items()}
    return {name: unit for name, unit in units.items() if unit.name}


class Written(float):
    """A number in a user's unit, which is printed with it."""

    unit: str

    def __new__(cls, value: float, unit: str) -> Self:
        number = super().__new__(cls, value)
        number.unit = unit
        return number

    def __format__(self, spec: str) -> str:
        return f"{float(self):{spec or '.10g'}} {self.unit}"

    def __repr__(self) -> str:
        return format(self)

    __str__ = __repr__


def written(value: Result, unit: Unit | None) -> Result:
    """A number in SI as `Written`, if it has such a unit."""
    if unit is None or not isinstance(value, int | float):
        return value
    return cast(Result, Written(tidy(unit.from_si(value)), unit.name))


def in_unit(power: int = 1) -> Any:
    """A field of an analysis that is in this power of its output's unit."""
    return field(metadata={"power": power})


def optional_in_unit() -> Any:
    """As `in_unit`, for a field that the dictionary leaves out where it is None."""
    return field(default=None, metadata={"power": 1, "optional": True})


def rescaled(result: Result, size: float, power: int = 0, mark: str = "") -> Result:
    """With its fields that are `in_unit` in a unit of that size; as `Written`, if it is named."""
    changed: object = result
    if is_dataclass(result) and not isinstance(result, type):
        values = {
            x.name: rescaled(getattr(result, x.name), size, x.metadata.get("power", 0), mark)
            for x in fields(result)
        }
        changed = replace(result, **values)
    elif isinstance(result, list):
        changed = [rescaled(item, size, power, mark) for item in result]
    elif isinstance(result, int | float) and power:
        changed = scaled = result / size**power
        if mark:
            changed = Written(tidy(scaled), mark if power == 1 else f"({mark})^{power}")
    return cast(Result, changed)
