"""Columns of numbers from a user's table. No value is dropped or misread without a word."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ot_crackwave.data.arrays import array_table
from ot_crackwave.data.column import DataColumn, normalised, without_unit
from ot_crackwave.data.grids import read_grids
from ot_crackwave.data.layout import TableLayout
from ot_crackwave.data.numbers import Mark
from ot_crackwave.data.plain_rows import with_plain_rows
from ot_crackwave.data.rows import CellGrid
from ot_crackwave.data.text import read_bytes
from ot_crackwave.data.units import in_unit, stated_unit
from ot_crackwave.errors import InputError, bad_value, inside, refuse, show, unknown

LARGEST_FILE = 200 * 2**20


def read_columns(
    file: str | PathLike[str],
    columns: Sequence[str | int] | None = None,
    *,
    sheet: str | None = None,
    decimal: Mark | None = None,
    encoding: str | None = None,
    units: Mapping[str, str] | None = None,
) -> dict[str, NDArray[np.float64]]:
    """Equally long columns of numbers from a table, or from an instrument's file.

    It reads CSV, TSV, text, .xlsx, .npy, .lvm, universal files, TDMS, .mat and WAV.
    A bad cell or an ambiguous file raises `InputError`, with the line.

    Args:
        file: Its path.
        columns: Headers in any letter case, or positions counted from 1; by default, all that
            hold numbers.
        sheet: That of a workbook, if several hold such columns.
        decimal: The decimal mark, if the file leaves it open.
        encoding: A legacy code page, such as "cp1251".
        units: By header, the unit to convert a column into, from that which the file states.

    Returns:
        The values by header, in the file's own units unless `units` asks for others.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("loads.csv").write_text("run;force\\n1;40,5\\n2;38,0\\n")
        >>> cw.read_columns("loads.csv", ["force"])
        {'force': array([40.5, 38. ])}
    """
    wanted = [columns] if isinstance(columns, str | int) else columns
    found = TableFile(Path(file), sheet, decimal, encoding).columns(wanted)
    values = {column.name: column.values for column in found}
    for name, unit in (units or {}).items():
        named = [
            x for x in found if normalised(name) in map(normalised, (x.name, without_unit(x.name)))
        ]
        if len(named) != 1:
            raise unknown("units", name, values, "column")
        with inside("units"):
            values[named[0].name] = in_unit(named[0], unit).values
    return values


class TableFile:
    """A file that is read once, however often it is asked for columns."""

    def __init__(
        self, path: Path, sheet: str | None, decimal: Mark | None, encoding: str | None
    ) -> None:
        if decimal not in (None, ".", ","):
            raise bad_value("decimal", decimal, "must be '.' or ','")
        self.path, self.decimal, self.encoding = path, decimal, encoding
        data = read_bytes(path, LARGEST_FILE)
        with self._in_memory():
            self.array = array_table(data, path)
            self.grids = [] if self.array else self._grids(data)
        if sheet is not None:
            sheets = [grid.sheet for grid in self.grids if grid.sheet]
            self.grids = [g for g in self.grids if normalised(g.sheet) == normalised(sheet)]
            if not self.grids:
                raise unknown("sheet", sheet, sheets, "sheet")

    def _grids(self, data: bytes, is_quick: bool = True) -> list[CellGrid]:
        read = partial(read_grids, path=self.path, encoding=self.encoding, decimal=self.decimal)
        quick = is_quick and with_plain_rows(data, self.decimal, lambda head: read(head)[0])
        return [quick] if quick else read(data)

    def columns(self, wanted: Sequence[str | int] | None, ragged: bool = False) -> list[DataColumn]:
        """With `ragged`, each column may end where it will."""
        with self._in_memory():
            if self.array:
                return self.array.columns(wanted, ragged)
            return self._layout(wanted).columns(self.decimal, ragged)

    def labelled(self, wanted: Sequence[str], label: str) -> tuple[list[DataColumn], list[str]]:
        """With each row's entry in the column `label`, which may hold text."""
        with self._in_memory():
            if any(grid.plain_rows is not None for grid in self.grids):  # labels are text
                self.grids = self._grids(read_bytes(self.path, LARGEST_FILE), is_quick=False)
            if not self.array:
                return self._layout([*wanted, label]).labelled(self.decimal)
            *columns, labels = self.array.columns([*wanted, label])
            return columns, [f"{value:.15g}" for value in labels.values]

    def time_step(self, beside: Sequence[str | int] | None) -> tuple[float, str | None] | None:
        """The mean step of the times next to those columns, if any; in their unit, if stated."""
        if self.array:
            found = self.array.times(beside)
        else:
            layout = self._layout(beside)
            if stated := layout.stated_time_step():
                return stated, "s"
            found = layout.times(self.decimal)
        for times in found:
            if len(times.values) > 1 and (np.diff(times.values) >= 0).all():
                return float(np.ptp(times.values) / (len(times.values) - 1)), stated_unit(
                    times, "time"
                )
        return None

    @contextmanager
    def _in_memory(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            remedy = "keep only the columns and rows that are needed, or save them as .npy"
            raise refuse("", f"{self.path} does not fit in memory; {remedy}") from None

    def _layout(self, wanted: Sequence[str | int] | None) -> TableLayout:
        layouts, errors = [], []
        for grid in self.grids:
            try:
                layouts.append(TableLayout(self.path, grid, wanted))
            except InputError as error:
                errors.append(error)
        if len(layouts) > 1:
            names = ", ".join(show(layout.grid.sheet) for layout in layouts)
            remedy = "name one with the option sheet"
            raise refuse("", f"{self.path} has such data on the sheets {names}; {remedy}")
        if not layouts:
            raise errors[0] if errors else refuse("", f"{self.path} has no sheets")
        return layouts[0]
