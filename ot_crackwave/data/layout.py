"""Finds the header, the units and the wanted columns in a grid of cells."""

import copy
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from ot_crackwave.data.column import DataColumn, normalised, without_unit
from ot_crackwave.data.footers import ends_in_its_sum, summary_label
from ot_crackwave.data.numbers import Mark, evident_mark, is_number, parse
from ot_crackwave.data.rows import CellGrid, Row
from ot_crackwave.data.units import is_a_unit, is_time
from ot_crackwave.errors import CrackwaveWarning, InputError, refuse, show, suggestion
from ot_crackwave.remarks import collected_warnings

_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp437",
    "cp850",
    "mac_roman",
    "cp932",
    "gbk",
    "cp949",
)
_BRACKETED_NUMBER = r"[\[(][-+]?[0-9.,]*[0-9]([eE][-+]?[0-9]+)?[\])]"
_NO_VALUE = re.compile(
    r"[-+<>~=]?[.,]?[0-9](?!/).*|n/?a|[-+]?(nan|inf\w*)|null|none|missing|error|[#?].*|--+|"
    + _BRACKETED_NUMBER,
    re.I,
)
_ERROR_VALUE = re.compile(
    r"#(N/A.*|[0-9].*|#+|\S+[!?]|\S{1,3}/\S{1,3}|NV|YOK|BRAK|NaN|Error)", re.I
)
_LAST_LINES = ("#END", "#EOF")
_WORDS = dict.fromkeys(("true", "yes", "hit"), 1.0) | dict.fromkeys(("false", "no", "miss"), 0.0)


def _is_value(cell: object) -> bool:
    return is_number(cell) or normalised(cell) in _WORDS


def _is_comment(cells: list[object], among_data: bool = False) -> bool:
    """A spreadsheet's error values begin with # too, in every language, and must not be skipped."""
    first = str(cells[0])
    if not first.startswith("#") or _ERROR_VALUE.fullmatch(first):
        return False
    is_shouted = first.isupper() and not re.search(r"[\s0-9]", first) and first not in _LAST_LINES
    return not (is_shouted and (among_data or any(map(is_number, cells[1:]))))


def _width(cells: list[object]) -> int:
    return max((index + 1 for index, cell in enumerate(cells) if cell != ""), default=0)


def _at(cells: list[object], index: int) -> object:
    return cells[index] if index < len(cells) else ""


def _are_units(cells: list[object]) -> bool:
    """All are in brackets, and not as an accountant's negative numbers are."""
    texts = [str(cell) for cell in cells if cell != ""]
    return all(re.fullmatch(r"[\[(].*[\])]", text) for text in texts) and not all(
        re.fullmatch(_BRACKETED_NUMBER, text) for text in texts
    )


def _until_empty(rows: list[Row], indices: Sequence[int]) -> list[Row]:
    """Columns may be shorter than their neighbours."""
    end = len(rows)
    while end and all(_at(rows[end - 1][1], index) == "" for index in indices):
        end -= 1
    return rows[:end]


class TableLayout:
    def __init__(self, path: Path, grid: CellGrid, wanted: Sequence[str | int] | None) -> None:
        self.grid = grid
        self.place = f"{path}, sheet {show(grid.sheet)}" if grid.sheet else str(path)
        rows = grid.rows
        recent = [cells for _, cells in rows[-200:] if not _is_comment(cells)]
        patterns = Counter(
            tuple(i for i, cell in enumerate(cells) if _is_value(cell)) for cells in recent
        )
        del patterns[()]
        if not patterns:
            raise refuse("", f"{self.place} holds no numbers")
        self.numeric = max(patterns, key=lambda pattern: (patterns[pattern], len(pattern)))
        first = next(
            n
            for n, (_, cells) in enumerate(rows)
            if all(_is_value(_at(cells, i)) for i in self.numeric) and not _is_comment(cells)
        )

        top = 0 if grid.has_units else self._header_row(wanted, first)
        self.header = list(rows[top][1]) if top >= 0 else []
        if self.header[:1] == ["#"] and grid.delimiter == " ":
            del self.header[0]
        self.body = [
            row for n, row in enumerate(rows) if n > top and not _is_comment(row[1], n > first)
        ]
        if not self.body:
            raise refuse("", f"{self.place} has no rows below its header")
        width = max(_width(cells) for _, cells in self.body)
        if wanted is None:
            self.indices = [
                i
                for i in range(width)
                if any(_is_value(_at(cells, i)) for _, cells in self.body[:50])
                and (i < self._data_width() or self._starts_with_data())
            ]
            self.header = self.header if _width(self.header) > max(self.indices) else []
        else:
            self.indices = [self._index(name, width) for name in wanted]
        self.by_name = any(self._matches(name, self.header) for name in wanted or ())

    def _matches(self, name: str | int, cells: list[object]) -> list[int]:
        if not isinstance(name, str):
            return []
        spellings = {normalised(name)}
        for page in _CODE_PAGES if self.grid.is_legacy else ():
            with suppress(UnicodeError):
                spellings.add(normalised(name.encode(page).decode("latin-1")))
        exact = [i for i, cell in enumerate(cells) if cell == name and not is_number(cell)]
        texts = {i: str(cell) for i, cell in enumerate(cells) if not is_number(cell)}
        alike = [i for i, text in texts.items() if normalised(text) in spellings]
        bare = [i for i, text in texts.items() if normalised(without_unit(text)) in spellings]
        return exact or alike or bare

    def _header_row(self, wanted: Sequence[str | int] | None, first: int) -> int:
        """The row that holds the names asked for, or else the one above the first numbers."""
        rows = self.grid.rows
        names = [name for name in wanted or () if isinstance(name, str)]
        for row in [*range(first - 1, -1, -1), *range(first, min(first + 50, len(rows)))]:
            if names and all(self._matches(name, rows[row][1]) for name in names):
                return int(row)
        top = first - 1
        # Rows of data with a bad cell are no header, and neither is a row of units under one.
        while top >= 0 and self._is_damaged_data(top):
            top -= 1
        if top > 0 and (_are_units(rows[top][1]) or self._are_bare_units(top)):
            top -= 1
        return top

    def _are_bare_units(self, row: int) -> bool:
        """As an oscilloscope writes them, under a row of as many names."""
        names, cells = self.grid.rows[row - 1][1], self.grid.rows[row][1]
        own = [str(_at(cells, index)) for index in self.numeric]
        are_units = all(is_a_unit(text) or normalised(text) == "sequence" for text in own)
        # One letter may as well be a name, as S and N are.
        return (
            are_units and any(len(text) > 1 for text in own) and _width(names) == _width(cells) > 1
        )

    def _is_damaged_data(self, row: int) -> bool:
        cells, above = self.grid.rows[row][1], self.grid.rows[row - 1][1] if row else []
        own = [_at(cells, index) for index in self.numeric]
        like_data = [not isinstance(cell, str) or bool(_NO_VALUE.fullmatch(cell)) for cell in own]
        # Half of a header may be numbers, but hardly under a row that names every column.
        names = (_at(above, index) for index in self.numeric)
        is_headed = not _is_comment(above or [""]) and all(
            x != "" and not _is_value(x) for x in names
        )
        is_mostly_data = 2 * sum(like_data) + is_headed > len(own)
        return not _is_comment(cells) and (like_data[0] or is_mostly_data)

    def _index(self, name: str | int, width: int) -> int:
        found = self._matches(name, self.header)
        if len(found) > 1:
            raise refuse(
                "", f"{self.place} has {len(found)} columns called {show(name)}; give a position"
            )
        if found:
            return found[0]
        numbered = [i for i, cell in enumerate(self.header) if str(cell) == str(name)]
        is_position = str(name).isdecimal() and 1 <= int(name) <= width
        is_header = len(numbered) == 1 and (isinstance(name, str) or not is_position)
        if is_position and numbered and numbered != [int(name) - 1]:
            taken = "this header, and not as a position" if is_header else "a position"
            remedy = "" if is_header else f'; for the column headed {name}, write "{name}"'
            self._remark(self.body[0][0] - 1, f"{show(name)} is taken as {taken}{remedy}")
        if is_header:
            return numbered[0]
        if is_position:
            return int(name) - 1
        names = [str(cell) for cell in self.header if cell != ""]
        remedy = (
            suggestion(str(name), names) if names else f"it has no header, so give 1 to {width}"
        )
        raise refuse("", f"{self.place} has no column {show(name)}; {remedy}")

    def _name(self, index: int) -> str:
        return str(_at(self.header, index)).lstrip("# ") or f"column {index + 1}"

    def _problem(self, line: int, text: str) -> InputError:
        word = "row" if self.grid.delimiter is None else "line"
        return refuse("", f"{self.place}, {word} {line}: {text}")

    def columns(self, decimal: Mark | None, ragged: bool) -> list[DataColumn]:
        units = self._units()
        rows = self.body[bool(units) :]
        self._check_shapes(rows)
        if found := summary_label(rows, self.indices):
            remedy = "remove that row, or label it as the others are"
            raise self._problem(found[0], f"{show(found[1])} marks a summary, not data; {remedy}")
        columns: dict[str, DataColumn] = {}
        for index in self.indices:
            name = self._name(index)
            own = _until_empty(rows, [index] if ragged else self.indices)
            if not own:
                raise refuse("", f"{self.place}: {name} is empty")
            mark = decimal or self.grid.mark or self._mark(own, index)
            values = np.array([self._value(n, _at(cells, index), name, mark) for n, cells in own])
            last = own[-1][0]
            if (more := self.grid.plain_rows) is not None and index < more.shape[1]:
                values, last = np.concatenate([values, more[:, index]]), last + len(more)
            if ends_in_its_sum(values):
                self._remark(last, f"{name} is the sum of the values above, yet is kept")
            key = name
            while key in columns:
                key += f" (column {index + 1})"
            columns[key] = DataColumn(key, values, str(_at(units, index)))
        return list(columns.values())

    def labelled(self, decimal: Mark | None) -> tuple[list[DataColumn], list[str]]:
        """The last of the columns wanted is taken as text."""
        numbers = copy.copy(self)
        *numbers.indices, own = self.indices
        columns = numbers.columns(decimal, ragged=False)
        with collected_warnings():
            rows = self.body[bool(self._units()) :][: len(columns[0].values)]
        for line, cells in rows:
            if _at(cells, own) == "":
                raise self._problem(line, f"{self._name(own)} is empty; fill it in")
        return columns, [str(cells[own]).strip().removesuffix(".0") for _, cells in rows]

    def _remark(self, line: int, text: str) -> None:
        warnings.warn(str(self._problem(line, text)), CrackwaveWarning, stacklevel=5)

    def _units(self) -> list[object]:
        """The first row's cells, if it holds units or a rule."""
        line, cells = self.body[0]
        texts = [str(cell) for cell in cells if cell != ""]
        if (
            self.grid.has_units
            or _are_units(cells)
            or all(re.fullmatch("-{3,}|={3,}", text) for text in texts)
        ):
            return cells
        # Beyond the columns of data, an oscilloscope puts its settings in this row.
        texts = [str(cell) for cell in cells[: self._data_width()] if cell != ""]
        if self.header and not any(_is_value(x) or _NO_VALUE.fullmatch(x) for x in texts):
            self._remark(line, f"{show(' '.join(texts))} is taken for units, and skipped")
            return cells
        return []

    def _starts_with_data(self) -> bool:
        return any(_is_value(_at(self.body[0][1], index)) for index in self.numeric)

    def _data_width(self) -> int:
        return max((_width(cells) for _, cells in self.body[1:50]), default=0) or len(
            self.body[0][1]
        )

    def stated_time_step(self) -> float | None:
        """An oscilloscope's, under `Increment` in its second row."""
        for index in self._matches("Increment", self.header):
            if index >= self._data_width():
                return parse(_at(self.body[0][1], index), ".")
        return None

    def times(self, decimal: Mark | None) -> list[DataColumn]:
        """The first column of times, if there is one and it can be read."""
        with collected_warnings(), suppress(InputError):
            units = self._units()
            for index in self.numeric:
                if is_time(DataColumn(self._name(index), np.empty(0), str(_at(units, index)))):
                    other = copy.copy(self)
                    other.indices = [index]
                    return other.columns(decimal, ragged=True)
        return []

    def _check_shapes(self, rows: list[Row]) -> None:
        usual = Counter(len(cells) for _, cells in rows).most_common(1)[0][0] if rows else 0
        named = len(self.header) if self.by_name else usual
        fewest = max(usual, named) if self.grid.delimiter == " " else min(usual, named)
        is_text = self.grid.delimiter is not None
        for line, cells in rows:
            too_few = len(cells) < fewest
            if is_text and (_width(cells) > named or too_few):
                raise self._problem(
                    line, f"has {len(cells)} cells where {named} are expected; mend its delimiters"
                )

    def _mark(self, rows: list[Row], index: int) -> Mark:
        own = [_at(cells, index) for _, cells in rows]
        others = (_at(cells, i) for _, cells in rows[:1000] for i in self.numeric)
        if mark := evident_mark(own) or evident_mark(others):
            return mark
        likely: Mark = "," if self.grid.delimiter == ";" else "."
        for (line, _), cell in zip(rows, own, strict=True):
            if isinstance(cell, str) and is_number(cell) and {",": ".", ".": ","}[likely] in cell:
                remedy = "say which with the option decimal, '.' or ','"
                raise self._problem(
                    line, f"in {cell} the mark may be decimal or for thousands; {remedy}"
                )
        return likely

    def _value(self, line: int, cell: object, name: str, mark: Mark) -> float:
        value = parse(cell, mark)
        if value is None:
            value = _WORDS.get(normalised(cell))
        if value is not None:
            return value
        if cell == "":
            raise self._problem(line, f"{name} is empty; fill it in, or remove the row")
        cause = (
            f"does not use the decimal mark '{mark}' as others do"
            if is_number(cell)
            else "is not a finite number"
        )
        raise self._problem(line, f"{name} = {show(cell)} {cause}; mend it, or remove the row")
