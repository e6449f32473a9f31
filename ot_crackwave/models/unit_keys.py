"""The types of keys that name the unit of a table's bare numbers."""

from typing import Annotated

from pydantic import AfterValidator, StrictStr, WithJsonSchema

from ot_crackwave.quantities import read_unit

INTENSITY = "Pa m^0.5"


def _of(wanted: str) -> AfterValidator:
    return AfterValidator(lambda name: read_unit(name, wanted).name)


def offering(*usual: str) -> WithJsonSchema:
    """For `Annotated`: the units that an editor offers, though any text will do."""
    return WithJsonSchema({"anyOf": [{"enum": list(usual), "type": "string"}, {"type": "string"}]})


LengthUnit = Annotated[StrictStr, _of("m"), offering("m", "cm", "mm", "um", "in", "mil")]
StressUnit = Annotated[StrictStr, _of("Pa"), offering("Pa", "MPa", "ksi", "psi")]
IntensityUnit = Annotated[
    StrictStr,
    _of(INTENSITY),
    offering("Pa sqrt(m)", "MPa sqrt(m)", "MPa sqrt(mm)", "ksi sqrt(in)"),
]
