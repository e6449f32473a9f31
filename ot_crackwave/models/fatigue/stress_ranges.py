"""Stress ranges as users give them in summary: by Weibull's law, by moments, or in blocks."""

import re
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from ot_crackwave.data.units import STRESS_UNITS
from ot_crackwave.errors import refuse, show
from ot_crackwave.models.data_files import DataFile, columns_of, from_file
from ot_crackwave.models.parts import Linkable, Part, require
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.validation import Matrix, quantity, setting

#: Words in a header that tell which of a block's columns it is; -1 is none of them.
_PLACES = {
    r"ampl|^(s|\u03c3|sig|sigma)_?a\b|\bmax|\bmin|ratio|^r$|exceed|cumul": -1,
    r"mean|mittel|^(s|\u03c3|sig|sigma)_?m\b": 2,
    r"range|schwingbreite|delta|δ": 0,
    r"count|cycles|number|occurr|anzahl|^n_?i?$": 1,
}
_ORDER = "the range's (twice the amplitude), the count's and perhaps the mean's, in that order"
_REORDER = f"name {_ORDER}; for classes with two edges, the upper one is a safe range"
_NO_SUCH_COLUMN = "blocks are ranges (twice the amplitudes), each with its own count"


class WeibullRanges(Linkable):
    """A range exceeds S with the probability exp(-(S / scale)^shape)."""

    scale: float = quantity("Pa", "The range that 37 % of the cycles exceed", ge=0)
    shape: float = quantity("-", "1 is an exponential law, and 2 Rayleigh's", ge=0.3, le=20)


class StressMoments(Linkable):
    """A Gaussian stress by its spectral moments over hertz, as a frame's gauge gives it."""

    stress_rms: float = quantity("Pa", "The root of m0", ge=0)
    mean_frequency: float = quantity("Hz", "m1 / m0", ge=0)
    crossing_rate: float = quantity("Hz", "The root of m2 / m0: upward crossings a second", ge=0)
    peak_rate: float = quantity("Hz", "The root of m4 / m2: peaks a second", ge=0)


class StressBlocks(Part):
    """Ranges with their counts, times `scale`, repeated for ever. They may come from a `file`."""

    rows: Matrix = setting(
        "Each is a range, its count, and perhaps its mean stress",
        min_length=1,
        max_length=1_000_000,
    )
    unit: Literal["Pa", "MPa", "ksi"] = setting("That of the stresses")
    scale: float = quantity("-", "A factor on all stresses", 1.0, ge=0)
    duration: float | None = quantity("s", "That of all the counts, which gives a life", None, gt=0)

    file_keys: ClassVar = DataFile
    filled_by_file: ClassVar = "rows"

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: object) -> object:
        if not isinstance(table, dict) or table.get("file") is None:
            return table
        for place, column in enumerate(columns_of(table)):
            said = (own for words, own in _PLACES.items() if re.search(words, column.name, re.I))
            if (own := next(said, place)) != place:
                remedy = _NO_SUCH_COLUMN if own < 0 else _REORDER
                raise refuse("columns", f"{show(column.name)} is out of place; {remedy}")
        return from_file(table, "rows", [("stress", None), None, ("stress", None)], _ORDER, 1)

    @model_validator(mode="after")
    def _has_cycles(self) -> Self:
        if {len(row) for row in self.rows} not in ({2}, {3}):
            raise refuse("rows", "each needs a range and a count; and a mean, if any other has one")
        given = np.array(self.rows)[:, :2]
        require("rows", given, given >= 0, "a range or a count cannot be negative")
        if not given.all(axis=1).any():
            raise refuse("rows", "hold no cycle with a range above 0")
        return self

    @property
    def in_pascals(self) -> Reals:
        size = STRESS_UNITS[self.unit]
        return np.asarray(np.array(self.rows) * [size, 1, size][: len(self.rows[0])])
