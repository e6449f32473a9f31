"""A column of numbers, with what its file says of it."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class DataColumn:
    name: str
    values: NDArray[np.float64]
    #: Its cell in the row of units, if the file has one.
    unit: str = ""


def normalised(name: object) -> str:
    text = unicodedata.normalize("NFKC", str(name)).lstrip("#% ")
    return " ".join(text.casefold().split())


def without_unit(name: str) -> str:
    """A header less the unit at its end: `KIc` of `KIc (MPa√m)`, `KIc [ksi]` and `KIc, MPa`."""
    return re.split(r"\s*[(\[]|,\s|\s/\s", name, maxsplit=1)[0].strip()
