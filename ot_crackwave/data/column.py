"""A column of a file: what its header says, and its numbers."""

import re
import unicodedata
from dataclasses import dataclass

from ot_crackwave.numerics.arrays import Numbers, Reals


@dataclass(frozen=True)
class Header:
    name: str
    #: The column's cell in the row of units, if the file has one.
    unit: str = ""
    #: Counted from 0.
    index: int = 0
    holds_numbers: bool = True


@dataclass(frozen=True)
class DataColumn:
    header: Header
    values: Reals
    #: The row of the data that each value is from, counted from 0.
    rows: Numbers

    @property
    def name(self) -> str:
        return self.header.name


def normalised(name: object) -> str:
    text = unicodedata.normalize("NFKC", str(name)).lstrip("#% ")
    return " ".join(text.casefold().split())


def without_unit(name: str) -> str:
    """A header less the unit at its end: `KIc` of `KIc (MPa√m)`, `KIc [ksi]` and `KIc, MPa`."""
    return re.split(r"\s*[(\[]|,\s|\s/\s", name, maxsplit=1)[0].strip()
