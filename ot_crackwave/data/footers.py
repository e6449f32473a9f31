"""Totals and averages at the foot of a table, which would pass for data."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ot_crackwave.data.numbers import is_number
from ot_crackwave.data.rows import Row

_SUMMARY = re.compile(
    r"\b((sub)?totale?s?|su?mm?[ea]?|somme|gesamt|mean|average|avg|mittel(wert)?|moyenne|promedio|"
    r"median?|std|sd|st\.? ?dev|deviation|sigma|variance|c\.?o?\.?v|min(imum)?|max(imum)?|count|"
    r"\u03c3|\u03bc|µ)\b",
    re.I,
)
_FOOT = 10  # rows


def summary_label(rows: Sequence[Row], wanted: Sequence[int]) -> tuple[int, str] | None:
    """The line and the text of the first label that does not belong with the rows above it."""
    recent = rows[-50 - _FOOT :]
    for at in range(max(len(recent) - _FOOT, 1), len(recent)):
        line, cells = recent[at]
        for index, cell in enumerate(cells):
            if not isinstance(cell, str) or not cell or is_number(cell) or index in wanted:
                continue
            above = [row[index] if index < len(row) else "" for _, row in recent[:at]]
            is_label = index < max(wanted)
            says_so = _SUMMARY.search(cell) if is_label else names_a_summary(cell)
            repeats = sum(cell in row for _, row in recent) > 1
            if says_so and not repeats and not any(_SUMMARY.search(str(x)) for x in above):
                return line, cell
            # In any language: words where every row above is numbered.
            is_numbered = index == 0 and len(above) > 2 and all(map(is_number, above))
            if is_label and is_numbered and not re.search("^[0-9]|^.{0,3}[0-9]+$", cell):
                return line, cell
    return None


def names_a_summary(label: str) -> bool:
    return bool(_SUMMARY.fullmatch(label.rstrip(":.")))


def ends_in_its_sum(values: NDArray[np.float64]) -> bool:
    others, size = values[:-1], abs(values[-1])
    stands_out = len(others) > 2 and size > 2 * np.abs(others).max()
    return bool(stands_out and abs(others.sum() - values[-1]) < 2e-3 * size)
