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
    """Equally long columns of numbers from a CSV, TSV, text, .xlsx or .npy file.

    A bad cell or an ambiguous file raises `InputError`, with the line.

    Args:
        file: Its path.
        columns: Headers in any letter case, or positions counted from 1; by default, all that
            hold numbers.
        sheet: That of a workbook, if several hold such columns.
        decimal: The decimal mark, if the file leaves it open.
        encoding: A legacy code page, such as "cp1251".

    Returns:
        The values by header, in the file's own units.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("loads.csv").write_text("run;force\\n1;40,5\\n2;38,0\\n")
        >>> cw.read_columns("loads.csv", ["force"])
        {'force': array([40.5, 38. ])}
    """
    wanted = [columns] if isinstance(columns, str | int) else columns
    found = TableFile(Path(file), sheet, decimal, encoding).columns(wanted)
    return {column.name: column.values for column in found}


class TableFile:
    """A file that is read once, however often it is asked for columns."""

    def __init__(
        self, path: Path, sheet: str | None, decimal: Mark | None, encoding: str | None
    ) -> None:
        if decimal not in (None, ".", ","):
            raise bad_value("decimal", decimal, "must be '.' or ','")
        self.path, self.decimal = path, decimal
        self.grids = read_grids(path, encoding, decimal)
        if sheet is not None:
            sheets = [grid.sheet for grid in self.grids if grid.sheet]
            self.grids = [g for g in self.grids if normalised(g.sheet) == normalised(sheet)]
            if not self.grids:
                raise unknown("sheet", sheet, sheets, "sheet")

    def columns(self, wanted: Sequence[str | int] | None, ragged: bool = False) -> list[Column]:
        """With `ragged`, each column may end where it will."""
        layouts, errors = [], []
        for grid in self.grids:
            try:
                layouts.append(Layout(self.path, grid, wanted))
            except InputError as error:
                errors.append(error)
        if len(layouts) > 1:
            names = ", ".join(show(layout.grid.sheet) for layout in layouts)
            remedy = "name one with the option sheet"
            raise refuse("", f"{self.path} has such data on the sheets {names}; {remedy}")
        if not layouts:
            raise errors[0] if errors else refuse("", f"{self.path} has no sheets")
        return layouts[0].columns(self.decimal, ragged)
