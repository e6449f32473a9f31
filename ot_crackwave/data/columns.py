"""Columns of numbers from a user's table. No value is dropped or misread without a word."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ot_crackwave.data.grids import read_grids
from ot_crackwave.data.layout import Column, Layout, normalised
from ot_crackwave.data.numbers import Mark
from ot_crackwave.errors import InputError, bad_value, refuse, show, unknown


def read_columns(
    file: str | PathLike[str],
    columns: Sequence[str | int] | None = None,
    *,
    sheet: str | None = None,
    decimal: Mark | None = None,
    encoding: str | None = None,
) -> dict[str, NDArray[np.float64]]:
    """Equally long columns of a CSV, TSV, text, .xlsx or .npy file, by their headers.

    `columns` are headers in any letter case, or positions counted from 1; by default, all that
    hold numbers. The keywords settle what a file leaves open. A bad cell or an ambiguous file
    raises `InputError`, with the line.
    """
    wanted = [columns] if isinstance(columns, str | int) else columns
    found = find_columns(Path(file), wanted, sheet=sheet, decimal=decimal, encoding=encoding)
    return {column.name: column.values for column in found}


def find_columns(
    path: Path,
    wanted: Sequence[str | int] | None,
    *,
    sheet: str | None,
    decimal: Mark | None,
    encoding: str | None,
    ragged: bool = False,
) -> list[Column]:
    """With `ragged`, each column may end where it will."""
    if decimal not in (None, ".", ","):
        raise bad_value("decimal", decimal, "must be '.' or ','")
    grids = read_grids(path, encoding, decimal)
    if sheet is not None:
        named = [grid for grid in grids if normalised(grid.sheet) == normalised(sheet)]
        if not named:
            raise unknown("sheet", sheet, [grid.sheet for grid in grids if grid.sheet], "sheet")
        grids = named
    layouts, errors = [], []
    for grid in grids:
        try:
            layouts.append(Layout(path, grid, wanted))
        except InputError as error:
            errors.append(error)
    if len(layouts) > 1:
        names = ", ".join(show(layout.grid.sheet) for layout in layouts)
        raise refuse(
            "", f"{path} has such data on the sheets {names}; name one with the option sheet"
        )
    if not layouts:
        raise errors[0] if errors else refuse("", f"{path} has no sheets")
    return layouts[0].columns(decimal, ragged)
