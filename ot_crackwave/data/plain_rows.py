"""The long tail of a clean text file, read by NumPy. Its head is read cell by cell."""

import io
import re
import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ot_crackwave.data.numbers import Mark, evident_mark, is_number
from ot_crackwave.data.rows import CellGrid
from ot_crackwave.errors import InputError

_HEAD = re.compile(rb"(?:[^\n\0]*\n){1300}")  # more lines than the layout looks at to decide
_SHORTEST, _SAMPLE = 200_000, 300  # bytes; and last rows of the head, which must be alike


def with_plain_rows(
    data: bytes, decimal: Mark | None, read: Callable[[bytes], CellGrid]
) -> CellGrid | None:
    """The grid, with its long tail read by NumPy.

    None unless all beyond the head is finite numbers, as many in each row.
    """
    if len(data) < _SHORTEST or not (head := _HEAD.match(data)):
        return None
    try:
        grid = read(head[0])
    except InputError:  # the whole file may settle what its head leaves open
        return None
    sample = [cells for _, cells in grid.rows[-_SAMPLE:]]
    cells = [cell for row in sample for cell in row]
    if grid.has_units or len(set(map(len, sample))) != 1 or not all(map(is_number, cells)):
        return None
    delimiter, mark = grid.delimiter or "", decimal or evident_mark(cells)
    if mark == delimiter or (mark is None and delimiter == ";"):
        return None
    rest = data[head.end() :]
    if rest.translate(None, f"0123456789+-eE \t\r\n{delimiter}{mark or '.'}".encode()):
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            numbers = np.loadtxt(
                io.BytesIO(rest.replace(b",", b".") if mark == "," else rest),
                delimiter=None if delimiter in ("", " ") else delimiter,
                comments=None,
                ndmin=2,
            )
    except (ValueError, UserWarning):
        return None
    if numbers.shape[1] != len(sample[0]) or not np.isfinite(numbers).all():
        return None
    blank = rest.rstrip().count(b"\n") + 1 - len(numbers)
    notes = (f"further blank lines among the data, skipped: {blank:,}",) if blank else ()
    return replace(grid, plain_rows=numbers, mark=mark, notes=notes)
