"""The stress against the depth through a wall, as a finite-element model gives it."""

from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import AfterValidator, StrictStr, model_validator

from ot_crackwave.data.roles import Lookalike, Role
from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.mechanics.fracture.profile import StressTable
from ot_crackwave.models.data_files import FromFile, names_a_file, read_file
from ot_crackwave.models.parts import require
from ot_crackwave.models.unit_keys import LengthUnit, offering
from ot_crackwave.quantities import read_unit, size_of
from ot_crackwave.validation import NotNegative, Number, quantity, setting

#: The `unit` of a table of stresses over the nominal stress.
RELATIVE = "-"
_GREATEST_CONCENTRATION = 30
_DEPTH = Role(
    "depth",
    "m",
    r"^[dxyzs]$|depth|distance|length|position|path|tiefe",
    (
        Lookalike(
            r"^\w ?/ ?[wtbh]\b|\b(ratio|relative|normali[sz]ed|fraction)\b",
            "is a share of the wall; give the depth itself, from the cracked face",
            is_sure=True,
        ),
        Lookalike(
            r"^r$|radius|radial", "seems to be a radius; give the depth from the crack's face"
        ),
    ),
    watches="nothing",
)
_NOT_ACROSS = Lookalike(
    r"mises|tresca|\bs ?eqv?\b|equivalent|\b(abs|absolute|shear|intensity)\b",
    "does not seem to be the normal stress across the crack, with its sign",
)
_STRESS_NAMES = r"stress|sigma|\u03c3|spannung|contrainte|hoop|^s ?[xyz1-3]{1,2}$"
_STRESS = Role("stress", "Pa", _STRESS_NAMES, (_NOT_ACROSS,), watches="nothing")
_CONCENTRATION = Role(
    "stress over the nominal stress",
    "-",
    f"{_STRESS_NAMES}|scf|factor",
    (_NOT_ACROSS,),
    may_name=("a stress",),
    watches="nothing",
)


def _stress_or_relative(name: str) -> str:
    return name if name == RELATIVE else read_unit(name, "Pa").name


class ProfileTable(FromFile):
    """The stress through the uncracked wall, joined by straight lines.

    It may come from a `file`.
    """

    rows: tuple[tuple[NotNegative, Number], ...] = setting(
        "Pairs of a depth from the cracked face and the stress there", min_length=2, max_length=500
    )
    length_unit: LengthUnit = setting("The unit of the depths")
    unit: Annotated[
        StrictStr, AfterValidator(_stress_or_relative), offering("MPa", "ksi", "Pa", RELATIVE)
    ] = setting('The unit of the stresses; in growth, "-" for multiples of the nominal stress')
    scale: float = quantity("-", "A factor on all stresses", 1.0)

    filled_by_file: ClassVar = "rows"

    def column_names(self) -> list[str]:
        return [f"depth ({self.length_unit})", f"stress ({self.unit})"]

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: object) -> object:
        if not names_a_file(table):
            return table
        if table.get("unit") == RELATIVE:
            found = read_file(table, ((_DEPTH, _CONCENTRATION),), {"m": "length_unit"})
        else:
            found = read_file(table, ((_DEPTH, _STRESS),), {"m": "length_unit", "Pa": "unit"})
        return found.in_place_of_file(table) | {"rows": found.rows}

    @model_validator(mode="after")
    def _is_a_profile(self) -> Self:
        depths, stresses = np.array(self.rows).T
        require("rows", depths, np.diff(depths, prepend=-1) > 0, "the depths must ascend")
        if depths[0]:
            raise bad_value("rows", depths[0], "the first depth must be 0, the cracked face")
        if not stresses.any():
            raise refuse("rows", "hold no stress")
        if self.unit == RELATIVE:
            remedy = "is too large for a multiple of the nominal stress; give its unit"
            require("rows", stresses, np.abs(stresses) < _GREATEST_CONCENTRATION, remedy)
        return self

    @property
    def in_si(self) -> StressTable:
        depths, stresses = np.array(self.rows).T
        size = 1.0 if self.unit == RELATIVE else size_of(self.unit, "Pa")
        return StressTable(
            tuple((depths * size_of(self.length_unit, "m")).tolist()),
            tuple((stresses * size).tolist()),
        )
