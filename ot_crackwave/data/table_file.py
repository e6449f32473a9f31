"""A data file of any format, read once however often it is asked for columns."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from ot_crackwave.data.arrays import ArraySelection, read_arrays
from ot_crackwave.data.cells import CellSelection
from ot_crackwave.data.column import normalised
from ot_crackwave.data.grids import read_grids
from ot_crackwave.data.layout import TableLayout
from ot_crackwave.data.numbers import Mark
from ot_crackwave.data.plain_rows import with_plain_rows
from ot_crackwave.data.rows import CellGrid
from ot_crackwave.data.selection import Missing, Selection
from ot_crackwave.data.text import read_bytes
from ot_crackwave.errors import InputError, bad_value, refuse, show, unknown

LARGEST_FILE = 200 * 2**20


class TableFile:
    def __init__(
        self,
        path: Path,
        sheet: str | None,
        decimal: Mark | None,
        encoding: str | None,
        missing: Missing = (),
        has_names: bool = False,
    ) -> None:
        """With `has_names`, a column of numbers may be wanted as text."""
        if decimal not in (None, ".", ","):
            raise bad_value("decimal", decimal, "must be '.' or ','")
        self.path, self.decimal, self.missing = path, decimal, missing
        self.has_names = has_names
        data = read_bytes(path, LARGEST_FILE)
        with self.in_memory():
            self.arrays = read_arrays(data, path)
            self.grids = [] if self.arrays else self._grids(data, encoding, not has_names)
        self.sheets = [grid.sheet for grid in self.grids if grid.sheet and grid.rows]
        if sheet is not None:
            self.grids = [g for g in self.grids if normalised(g.sheet) == normalised(sheet)]
            if not self.grids:
                raise unknown("sheet", sheet, self.sheets, "sheet")

    def _grids(self, data: bytes, encoding: str | None, is_quick: bool) -> list[CellGrid]:
        read = partial(read_grids, path=self.path, encoding=encoding, decimal=self.decimal)
        quick = is_quick and with_plain_rows(data, self.decimal, lambda head: read(head)[0])
        return [quick] if quick else read(data)

    def select(self, wanted: Sequence[str | int] | None) -> Selection:
        """The table that has those columns, by header or by position from 1; or else any."""
        found: Selection
        if self.arrays:
            channels, others = self.arrays
            found = ArraySelection(self.path, channels, wanted, self.missing)
        else:
            found = CellSelection(layout := self._layout(wanted), self.decimal, self.missing)
            others = [f"the sheet {show(x)}" for x in self.sheets if x != layout.grid.sheet]
        found.notes += [f"not read: {text}" for text in others]
        return found

    @contextmanager
    def in_memory(self) -> Iterator[None]:
        try:
            yield
        except MemoryError:
            remedy = "keep only the columns and rows that are needed, or save them as .npy"
            raise refuse("", f"{self.path} does not fit in memory; {remedy}") from None

    def _layout(self, wanted: Sequence[str | int] | None) -> TableLayout:
        layouts, errors = [], []
        for grid in self.grids:
            try:
                layouts.append(TableLayout(self.path, grid, wanted, self.has_names))
            except InputError as error:
                errors.append(error)
        if len(layouts) > 1:
            names = ", ".join(show(layout.grid.sheet) for layout in layouts)
            remedy = "name one with the option sheet"
            raise refuse("", f"{self.path} has such data on the sheets {names}; {remedy}")
        if not layouts:
            raise errors[0] if errors else refuse("", f"{self.path} has no sheets")
        return layouts[0]
