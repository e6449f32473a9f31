"""A measured history of stress, as users give it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar

import numpy as np
from pydantic import model_validator

from ot_crackwave.data.roles import Lookalike, Role
from ot_crackwave.errors import bad_value, inside
from ot_crackwave.models.data_files import FileContents, FromFile, names_a_file, read_file
from ot_crackwave.models.unit_keys import StressUnit
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import converted, size_of
from ot_crackwave.user_units import amount
from ot_crackwave.validation import Number, Tree, quantity, setting

_STEP_TOLERANCE = 0.01  # which allows for times that were rounded
_USUAL_TIMES = (1, 1e-3, 1e-6, 1e-9, 60, 3600)  # seconds, for times that state no unit
_STRESS = Role(
    "stress",
    "Pa",
    r"stress|sigma|\u03c3|spannung|contrainte",
    (
        Lookalike(
            r"\b(range|amplitude|rms|std|envelope)\b",
            "seems to sum up cycles, and would be read as the stress at each instant; give ranges "
            "as stress_blocks",
        ),
        Lookalike(
            r"mises|\b(abs|absolute)\b",
            "seems to have lost its sign, which shortens the ranges; give the stress across the "
            "crack",
        ),
    ),
    watches="outliers",
)


class StressHistory(FromFile):
    """Stresses every `time_step`, times `scale`, repeated for ever. They may come from a `file`."""

    values: tuple[Number, ...] = setting(
        "The stress at each step", min_length=2, max_length=10_000_000
    )
    unit: StressUnit = setting("The unit of the values")
    time_step: float = quantity("s", "The time between values", gt=0)
    scale: float = quantity("-", "A factor on all values", 1.0, ge=0)

    filled_by_file: ClassVar = "values"
    #: What the column of its file holds.
    role: ClassVar[Role] = _STRESS

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: object) -> object:
        if not names_a_file(table):
            return table
        found = read_file(table, ((cls.role,),), {"Pa": "unit"})
        filled = found.in_place_of_file(table, _against_its_times(table, found))
        return filled | {"values": found.columns[0][1].values.tolist()}

    @property
    def pascals(self) -> Reals:
        return np.asarray(np.array(self.values) * size_of(self.unit, "Pa"))


class PressureHistory(StressHistory):
    """Pressures every `time_step`, times `scale`, repeated for ever; perhaps from a `file`."""

    values: tuple[Number, ...] = setting(
        "The gauge pressure at each step", min_length=2, max_length=10_000_000
    )

    role: ClassVar = replace(_STRESS, name="pressure", names=r"press|druck|^p$")


def _against_its_times(table: Tree, found: FileContents) -> Iterator[str]:
    """Refuse a `time_step` that the file's own times contradict, and doubt a record with gaps."""
    with inside("time_step"):
        given = converted(table.get("time_step"), "s")
    if (stated := found.time_step) is None or not isinstance(given, int | float):
        return

    def agrees(step: float) -> bool:
        sizes = [size_of(stated.unit, "s")] if stated.unit else _USUAL_TIMES
        return any(math.isclose(step * size, given, rel_tol=_STEP_TOLERANCE) for size in sizes)

    if agrees(stated.mean):
        return
    if not agrees(stated.usual):
        shown = f"{stated.mean:.6g} {stated.unit or ''}".strip()
        remedy = (
            f"the times in {table['file']} have a step of {shown}; "
            "give that, or take those times out of the file"
        )
        raise bad_value("time_step", given, remedy)
    yield (
        f"its times have gaps, over {1 - stated.usual / stated.mean:.0%} of their span, and the "
        f"record is read as if it had none; if the part rested in them, give time_step as "
        f"{amount(given * stated.mean / stated.usual, 's')}, and if not, take the times out"
    )
