"""The numbers in a grid's cells, once its layout is known."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ot_crackwave.data.asides import seconds_of, time_step_in_title
from ot_crackwave.data.column import Header, normalised
from ot_crackwave.data.footers import ends_in_its_sum, summary_label
from ot_crackwave.data.layout import FLAGS, TRUTH, TableLayout, cell_at, is_value, width_of
from ot_crackwave.data.numbers import Mark, evident_mark, is_number, parse
from ot_crackwave.data.rows import Row, Uncalculated
from ot_crackwave.data.selection import Missing, Selection, TimeStep
from ot_crackwave.errors import InputError, refuse, show
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import has_a_unit

_LOOKED_AT = 50  # rows, to tell a column of numbers from one of text


class CellSelection(Selection):
    def __init__(self, layout: TableLayout, decimal: Mark | None, missing: Missing) -> None:
        super().__init__(missing)
        self.layout, self.decimal = layout, decimal
        self.place, self.asked = layout.place, layout.indices
        self.rows = layout.body[bool(layout.units) :]
        self.notes, self.warnings, self.title = layout.notes, layout.warnings, layout.title
        self.headers = []
        names: set[str] = set()
        for index in range(max(layout.width, width_of(layout.header), max(self.asked) + 1)):
            name = str(cell_at(layout.header, index)).lstrip("# ") or f"column {index + 1}"
            while name in names and index in self.asked:
                name += f" (column {index + 1})"
            names |= {name} if index in self.asked else set()
            numeric = any(is_value(cell_at(cells, index)) for _, cells in self.rows[:_LOOKED_AT])
            self.headers.append(Header(name, str(cell_at(layout.units, index)), index, numeric))

    def cells(self, index: int) -> Sequence[object]:
        return [cell_at(cells, index) for _, cells in self.rows]

    def allow_short_rows(self) -> None:
        width = max(len(self.headers), len(self.layout.header))
        self.rows = [(line, cells + [""] * (width - len(cells))) for line, cells in self.rows]

    def at_row(self, row: int) -> str:
        last = min(row, len(self.rows) - 1)
        return self.layout.at_line(self.rows[last][0] + row - last)

    def time_step(self, index: int | None) -> TimeStep | None:
        stated = self.layout.stated_time_step()
        if not stated and (found := super().time_step(index) or self._step_of_dates()):
            return found
        stated = stated or time_step_in_title(self.title)
        return TimeStep(stated, stated, "s") if stated else None

    def _step_of_dates(self) -> TimeStep | None:
        """Dates that repeat are too coarse to tell the step."""
        for header in (x for x in self.headers if not x.holds_numbers and len(self.rows) > 1):
            times = seconds_of(self.cells(header.index))
            if times is not None and ((steps := np.diff(times)) > 0).all():
                return TimeStep(float(steps.mean()), float(np.median(steps)), "s")
        return None

    def _problem(self, line: int, text: str) -> InputError:
        return refuse("", self.layout.said_of(line, text))

    def _numbers(self, indices: Sequence[int], beside: Sequence[int] | None) -> list[Reals]:
        if self._misshapen:
            raise self._problem(*self._misshapen)
        if found := summary_label(self.rows, indices):
            remedy = "remove that row, or label it as the others are"
            raise self._problem(found[0], f"{show(found[1])} marks a summary, not data; {remedy}")
        return [self._column(index, self._until_empty(beside or [index])) for index in indices]

    def _until_empty(self, indices: Sequence[int]) -> list[Row]:
        """Columns may be shorter than their neighbours."""
        end = len(self.rows)
        while end and all(cell_at(self.rows[end - 1][1], index) == "" for index in indices):
            end -= 1
        if end < len(self.rows):
            names = ", ".join(self.headers[index].name for index in indices)
            text = f"last rows with nothing under {names}: {len(self.rows) - end:,}"
            self.notes += [text] * (text not in self.notes)
        return self.rows[:end]

    def _column(self, index: int, rows: list[Row]) -> Reals:
        name, grid = self.headers[index].name, self.layout.grid
        if not rows:
            raise refuse("", f"{self.place}: {name} is empty")
        mark = self.decimal or grid.mark or self._mark(rows, index)
        own = [(line, cell_at(cells, index)) for line, cells in rows]
        if all(normalised(cell) in FLAGS for _, cell in own):
            return np.array([FLAGS[normalised(cell)] for _, cell in own])
        values = np.array([self._value(line, cell, name, mark) for line, cell in own])
        if (more := grid.plain_rows) is not None and index < more.shape[1]:
            values = np.concatenate([values, more[:, index]])
        if ends_in_its_sum(values):
            text = f"{name} is the sum of the values above, yet is kept"
            self.warnings.append(f"{self.at_row(len(values) - 1)}: {text}")
        return values

    @cached_property
    def _misshapen(self) -> tuple[int, str] | None:
        """The line of the first row that has too many cells or too few, and what to say of it."""
        layout, rows = self.layout, self.rows
        if layout.grid.delimiter is None or not rows:
            return None
        usual = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
        named = len(layout.header) if layout.by_name else usual
        fewest = max(usual, named) if layout.grid.delimiter == " " else min(usual, named)
        for line, cells in rows:
            if width_of(cells) > named or len(cells) < fewest:
                return (
                    line,
                    f"has {len(cells)} cells where {named} are expected; mend its delimiters",
                )
        return None

    def _mark(self, rows: list[Row], index: int) -> Mark:
        own = [cell_at(cells, index) for _, cells in rows]
        others = (cell_at(cells, i) for _, cells in rows[:1000] for i in self.layout.numeric)
        if mark := evident_mark(own) or evident_mark(others):
            return mark
        likely: Mark = "," if self.layout.grid.delimiter == ";" else "."
        for (line, _), cell in zip(rows, own, strict=True):
            if isinstance(cell, str) and is_number(cell) and {",": ".", ".": ","}[likely] in cell:
                remedy = "say which with the option decimal, '.' or ','"
                raise self._problem(
                    line, f"in {cell} the mark may be decimal or for thousands; {remedy}"
                )
        return likely

    def _value(self, line: int, cell: object, name: str, mark: Mark) -> float:
        if (value := parse(cell, mark)) is not None:
            return value
        if normalised(cell) in self._missing_texts:
            return np.nan
        if normalised(cell) in TRUTH:
            return TRUTH[normalised(cell)]
        if cell == "":
            raise self._problem(line, f"{name} is empty; fill it in, or remove the row")
        fault = "is not a finite number; mend it, or remove the row"
        if is_number(cell):
            fault = f"does not use the decimal mark '{mark}' as others do; mend it"
        elif isinstance(cell, Uncalculated):
            fault = "was never calculated; open the workbook in a spreadsheet, and save it"
        elif str(cell).startswith((">", "≥")):
            fault = "is only a bound; give the number, and mark its row in a column for censored"
        elif has_a_unit(cell):
            fault = "is not a finite number; a unit belongs in the header"
        elif normalised(cell) in ("nan", "na", "n/a"):
            fault += f', or leave such rows out with missing = ["{cell}"]'
        raise self._problem(line, f"{name} = {show(cell)} {fault}")
