"""The sensors of a rod or beam: what each reads, and the names of its outputs and histories."""

from collections.abc import Sequence
from typing import ClassVar, Literal, NamedTuple, Self

from pydantic import model_validator

from ot_crackwave.models.parts import Part
from ot_crackwave.validation import quantity, setting

DERIVATIVES = {"displacement": 0, "velocity": 1, "acceleration": 2}
QUANTITY_UNITS = {"displacement": "m", "velocity": "m/s", "acceleration": "m/s^2", "strain": "-"}


class NamedSensor(Part):
    """A sensor with outputs and time histories of its own. It has no mass."""

    position: float | None = quantity("m", "The sensor's distance from the left end", None, ge=0)
    position_ratio: float | None = quantity(
        "-", "The position over the length, in place of position", None, ge=0, le=1
    )
    quantity: Literal["displacement", "velocity", "acceleration", "strain"] = setting(
        "What the sensor reads; a beam's strain is read on the face towards which the force points",
        "acceleration",
    )

    alternatives: ClassVar = (("position", "position_ratio"),)

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        self._one_of("position", "position_ratio")
        return self


class Pickup(NamedTuple):
    """A sensor as plain data. The one at `sensor_position` has no name."""

    name: str = ""
    quantity: str = "displacement"

    @property
    def path(self) -> str:
        return f"sensors.{self.name}"

    @property
    def derivative(self) -> int:
        """How many times its displacement or strain is differentiated in time."""
        return DERIVATIVES.get(self.quantity, 0)

    @property
    def output_units(self) -> dict[str, str]:
        unit = QUANTITY_UNITS[self.quantity]
        own = {"damage_index": "-", "rms": unit, "echo_rms": unit}
        return {f"{self.path}.{name}": unit for name, unit in own.items()}


UNNAMED = (Pickup(),)


def signals_of(sensors: Sequence[Pickup]) -> dict[str, Pickup]:
    """Each signal by its name: those at `sensor_position`, and then the named sensors'."""
    return {name: Pickup("", name) for name in DERIVATIVES} | {x.path: x for x in sensors}


def echoes_of(sensors: Sequence[Pickup]) -> dict[str, Pickup]:
    """Each signal less the intact specimen's, by its name."""
    return {"echo": Pickup("", "acceleration")} | {f"{x.path}.echo": x for x in sensors}
