"""Vehicles as a weigh-in-motion station records them: a row for each, of any number of axles."""

from functools import cached_property
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import AfterValidator, StrictStr, model_validator

from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.mechanics.frames.passages import AxleTrains
from ot_crackwave.models.data_files import FromFile, names_a_file
from ot_crackwave.models.frames.vehicle_files import VehiclesFile, si_of_a_load, vehicles_from_file
from ot_crackwave.models.unit_keys import LengthUnit, offering
from ot_crackwave.quantities import read_unit, size_of
from ot_crackwave.validation import Matrix, NotNegative, setting

_GRAVITY = 9.80665  # m/s^2, for axles that are given as masses

LoadUnit = Annotated[
    StrictStr,
    AfterValidator(lambda name: read_unit(name, si_of_a_load(name)).name),
    offering("kN", "N", "t", "kg", "kip"),
]


class WeighedVehicles(FromFile):
    """Many vehicles, such as a weigh-in-motion station's. They may come from a `file`."""

    rows: Matrix = setting(
        "Each row is a vehicle: its first axle's load, then a spacing and a load for each "
        "further axle",
        min_length=1,
        max_length=1_000_000,
    )
    unit: LoadUnit = setting("The unit of the axle loads: a force, or a mass")
    length_unit: LengthUnit = setting("The unit of the spacings")
    counts: tuple[NotNegative, ...] | None = setting(
        "How many vehicles each row stands for, if they differ", None
    )

    file_keys: ClassVar = VehiclesFile
    filled_by_file: ClassVar = "rows"

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: object) -> object:
        return vehicles_from_file(table) if names_a_file(table) else table

    @model_validator(mode="after")
    def _has_whole_vehicles(self) -> Self:
        for index, row in enumerate(self.rows):
            if len(row) % 2 == 0 or min(row) <= 0:
                remedy = "must be loads above 0, with a spacing above 0 between each two"
                raise bad_value(f"rows.{index}", row, remedy)
        if self.counts is not None and (len(self.counts) != len(self.rows) or not any(self.counts)):
            raise refuse("counts", f"needs one for each of the {len(self.rows):,} rows, not all 0")
        return self

    def column_names(self) -> list[str]:
        axle, spacing = f"axle ({self.unit})", f"spacing ({self.length_unit})"
        return [axle, spacing] * max(map(len, self.rows))

    @cached_property
    def trains(self) -> AxleTrains:
        given = AxleTrains.of(self.rows, np.array(self.counts or [1.0] * len(self.rows)))
        si = si_of_a_load(self.unit)
        newtons = size_of(self.unit, si) * (_GRAVITY if si == "kg" else 1)
        metres = size_of(self.length_unit, "m")
        return AxleTrains(given.loads * newtons, given.offsets * metres, given.shares)
