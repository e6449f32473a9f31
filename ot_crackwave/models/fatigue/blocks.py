"""Stress ranges in blocks, each with its count: a histogram."""

from collections.abc import Iterator
from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, bad_value, refuse
from ot_crackwave.models.data_files import FromFile, names_a_file
from ot_crackwave.models.fatigue.block_files import BlocksFile, as_ranges, blocks_from_file
from ot_crackwave.models.parts import require
from ot_crackwave.models.unit_keys import StressUnit
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import size_of
from ot_crackwave.validation import Matrix, quantity, setting


class StressBlocks(FromFile):
    """Stress ranges with their counts, times `scale`, repeated for ever; perhaps from a `file`."""

    rows: Matrix = setting(
        "The blocks: each row is a range, its count of cycles, and perhaps its mean stress",
        min_length=1,
        max_length=1_000_000,
    )
    unit: StressUnit = setting("The unit of the stresses")
    scale: float = quantity("-", "A factor on all stresses", 1.0, ge=0)
    duration: float | None = quantity(
        "s", "The time that all the counted cycles take, which gives a life in time", None, gt=0
    )

    file_keys: ClassVar = BlocksFile
    filled_by_file: ClassVar = "rows"
    kept_when_linked: ClassVar = ("scale",)

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: object) -> object:
        if not isinstance(table, dict):
            return table
        if not isinstance(by_ends := table.get("extremes", False), bool):
            raise bad_value("extremes", by_ends, "must be true or false")
        if names_a_file(table):
            table = blocks_from_file(table, by_ends)
        elif by_ends:
            try:
                ends = np.array(table.get("rows"), float)
            except (TypeError, ValueError):
                ends = np.empty(0)
            table = table | {"rows": as_ranges(ends)}
        return {key: value for key, value in table.items() if key != "extremes"}

    @model_validator(mode="after")
    def _has_cycles(self) -> Self:
        if {len(row) for row in self.rows} not in ({2}, {3}):
            raise refuse("rows", "each needs a range and a count; and a mean, if any other has one")
        given = np.array(self.rows)[:, :2]
        require("rows", given, given >= 0, "a range or a count cannot be negative")
        if not given.all(axis=1).any():
            raise refuse("rows", "hold no cycle with a range above 0")
        return self

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        counts = np.array([row[1] for row in self.rows])
        are_shares = np.isclose(counts.sum(), 1, rtol=0.01) and (2 * counts % 1).any()
        if self.duration and are_shares and not (self.read_from and self.read_from.doubts):
            yield AccuracyWarning(
                f"the counts of {path} add up to one cycle in its duration, as shares do; give "
                "counts, or the model's frequency in place of the duration"
            )

    def column_names(self) -> list[str]:
        return [f"range ({self.unit})", "count", f"mean ({self.unit})"]

    @property
    def in_pascals(self) -> Reals:
        size = size_of(self.unit, "Pa")
        return np.asarray(np.array(self.rows) * [size, 1, size][: len(self.rows[0])])
