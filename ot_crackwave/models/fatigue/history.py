"""A measured history of stress, as users give it."""

from typing import ClassVar, Literal

import numpy as np
from pydantic import model_validator

from ot_crackwave.data.units import STRESS_UNITS
from ot_crackwave.models.data_files import DataFile, check_time_step, from_file
from ot_crackwave.models.parts import Part
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.validation import Number, quantity, setting


class StressHistory(Part):
    """Stresses every `time_step`, times `scale`, repeated for ever. They may come from a `file`."""

    values: tuple[Number, ...] = setting(
        "The stress at each step", min_length=2, max_length=10_000_000
    )
    unit: Literal["Pa", "MPa", "ksi"] = setting("That of the values")
    time_step: float = quantity("s", "The time between values", gt=0)
    scale: float = quantity("-", "A factor on all values", 1.0, ge=0)

    file_keys: ClassVar = DataFile
    filled_by_file: ClassVar = "values"

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: object) -> object:
        filled = from_file(table, "values", [("stress", None)], "that of the stress")
        check_time_step(table)
        return filled

    @property
    def pascals(self) -> Reals:
        return np.asarray(np.array(self.values) * STRESS_UNITS[self.unit])
