"""A crack's geometry factor against its size, as a user's own analysis gives it."""

from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from ot_crackwave.data.units import LENGTH_UNITS, check_is_a_cracks_size
from ot_crackwave.models.data_files import DataFile, columns_of, from_file
from ot_crackwave.models.parts import Part, require
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.validation import NotNegative, setting

_GREATEST_FACTOR = 100  # a notch and a deep crack together stay far below it


class GeometryTable(Part):
    """Y = K / (S sqrt(pi a)) against the size a, in straight lines. It may come from a `file`."""

    rows: tuple[tuple[NotNegative, NotNegative], ...] = setting(
        "Pairs of a size and Y", min_length=2, max_length=2000
    )
    unit: Literal["m", "cm", "mm", "um", "in", "mil"] = setting("That of the sizes")

    file_keys: ClassVar = DataFile
    filled_by_file: ClassVar = "rows"

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: object) -> object:
        if isinstance(table, dict) and table.get("file") is not None:
            check_is_a_cracks_size(columns_of(table)[0], "columns")
        return from_file(table, "rows", [("length", None), None], "the size's and the factor's")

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
        return sizes * LENGTH_UNITS[self.unit], factors
