"""A crack's geometry factor against its size, as a user's own analysis gives it."""

from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from ot_crackwave.data.roles import Lookalike, Role
from ot_crackwave.data.usual_roles import CRACK_SIZE
from ot_crackwave.models.data_files import FromFile, names_a_file, read_file
from ot_crackwave.models.parts import require
from ot_crackwave.models.unit_keys import LengthUnit
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import size_of
from ot_crackwave.validation import NotNegative, setting

_GREATEST_FACTOR = 100  # a notch and a deep crack together stay far below it
_NOT_Y = "and would be read as Y = K / (S sqrt(pi a)); give Y, under that header"
_FACTOR = Role(
    "geometry factor",
    "-",
    r"^(y|f|beta|\u03b2)$|geometry|shape",
    (
        Lookalike(
            r"^(delta ?|d|\u03b4)?k ?(i|1|max)?\b(?! ?/ ?(k|\(|s|\u03c3))|\bsif\b|stress intensity",
            f"seems to be a stress intensity factor, {_NOT_Y}",
        ),
        Lookalike(
            r"^k ?i? ?/ ?(s|sigma|stress|\u03c3)$", f"seems to lack the root of pi a, {_NOT_Y}"
        ),
        Lookalike(
            r"\b(scf|k ?t|m ?k)\b|concentration|magnification",
            f"seems to be only a concentration of stress, {_NOT_Y}",
        ),
    ),
)


class GeometryTable(FromFile):
    """The geometry factor Y = K / (S sqrt(pi a)) against the crack size a, in straight lines.

    It may come from a `file`.
    """

    rows: tuple[tuple[NotNegative, NotNegative], ...] = setting(
        "Pairs of a crack size and its geometry factor Y", min_length=2, max_length=2000
    )
    unit: LengthUnit = setting("The unit of the crack sizes")

    filled_by_file: ClassVar = "rows"

    def column_names(self) -> list[str]:
        return [f"size ({self.unit})", "Y"]

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: object) -> object:
        if not names_a_file(table):
            return table
        found = read_file(table, ((CRACK_SIZE, _FACTOR),), {"m": "unit"})
        return found.in_place_of_file(table) | {"rows": found.rows}

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        sizes, factors = np.array(self.rows).T
        require("rows", sizes, np.diff(sizes, prepend=-1) > 0, "the sizes must ascend")
        remedy = f"Y = K / (S sqrt(pi a)) must be above 0 and below {_GREATEST_FACTOR}; is this K?"
        require("rows", factors, (factors > 0) & (factors < _GREATEST_FACTOR), remedy)
        return self

    @property
    def in_metres(self) -> tuple[Reals, Reals]:
        sizes, factors = np.array(self.rows).T
        return sizes * size_of(self.unit, "m"), factors
