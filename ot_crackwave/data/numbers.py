"""Numbers as people write them, with either decimal mark."""

import math
import re
from collections.abc import Iterable
from typing import Literal

Mark = Literal[".", ","]

_EXPONENT = r"(?:[eEdD][-+]?[0-9]+)?"
_GROUPS = "' \u2019\u00a0\u202f\u2009"
_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other}{_GROUPS}][0-9]{{3}})+)(?:[{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+){_EXPONENT}"
    )
    for mark, other in ((".", ","), (",", "."))
}
_CLEAN = {
    mark: str.maketrans({mark: ".", other: None, "d": "e", "D": "e", **dict.fromkeys(_GROUPS)})
    for mark, other in ((".", ","), (",", "."))
}


def parse(cell: object, mark: Mark) -> float | None:
    """The cell's value, or None if it is not a finite number under this decimal mark."""
    if isinstance(cell, str):
        text = cell.replace("\u2212", "-")
        if not _PATTERNS[mark].fullmatch(text):
            return None
        cell = float(text.translate(_CLEAN[mark]))
    return float(cell) if isinstance(cell, int | float) and math.isfinite(cell) else None


def is_number(cell: object) -> bool:
    return parse(cell, ".") is not None or parse(cell, ",") is not None


def evident_mark(cells: Iterable[object]) -> Mark | None:
    """The decimal mark of the first cell that reads in only one way. 1,234 reads in two."""
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            point, comma = parse(cell, "."), parse(cell, ",")
            if (point is None) != (comma is None):
                return "," if point is None else "."
    return None
