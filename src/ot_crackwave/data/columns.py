"""Columns of numbers from a user's table. No value is dropped or misread without a word."""

import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ot_crackwave.data.grids import Grid, read_grids
from ot_crackwave.data.numbers import Mark, evident_mark, is_number, parse
from ot_crackwave.errors import (
    CrackwaveWarning,
    InputError,
    bad_value,
    refuse,
    show,
    suggestion,
    unknown,
)

Row = tuple[int, list[object]]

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
_NO_VALUE = re.compile(
    r"[-+<>~=]?[.,]?[0-9](?!/).*|n/?a|[-+]?(nan|inf\w*)|null|none|missing|error|[#?].*|--+", re.I
)
_SUMMARY = re.compile(r"(grand |sub)?total|sum|mean|average|median|std\.? ?(dev)?|min|max", re.I)
_WORDS = dict.fromkeys(("true", "yes", "hit"), 1.0) | dict.fromkeys(("false", "no", "miss"), 0.0)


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
    path = Path(file)
    if decimal not in (None, ".", ","):
        raise bad_value("decimal", decimal, "must be '.' or ','")
    grids = read_grids(path, encoding)
    if sheet is not None:
        named = [grid for grid in grids if _key(grid.sheet) == _key(sheet)]
        if not named:
            raise unknown("sheet", sheet, [grid.sheet for grid in grids if grid.sheet], "sheet")
        grids = named
    tables, errors = [], []
    for grid in grids:
        try:
            tables.append(
                _Table(path, grid, [columns] if isinstance(columns, str | int) else columns)
            )
        except InputError as error:
            errors.append(error)
    if len(tables) > 1:
        names = ", ".join(show(table.grid.sheet) for table in tables)
        raise refuse(
            "", f"{path} has such data on the sheets {names}; name one with the option sheet"
        )
    if not tables:
        raise errors[0] if errors else refuse("", f"{path} has no sheets")
    return tables[0].values(decimal)


def _key(name: object) -> str:
    text = unicodedata.normalize("NFKC", str(name)).lstrip("#% ")
    return " ".join(text.casefold().split())


def _is_value(cell: object) -> bool:
    return is_number(cell) or _key(cell) in _WORDS


def _is_comment(cells: list[object]) -> bool:
    return bool(re.match(r"#(?!N/A|[A-Z/0]+[!?]|#+$|[0-9])", str(cells[0])))


def _width(cells: list[object]) -> int:
    return max((index + 1 for index, cell in enumerate(cells) if cell != ""), default=0)


def _at(cells: list[object], index: int) -> object:
    return cells[index] if index < len(cells) else ""


class _Table:
    """Finds the header and the wanted columns in a grid."""

    def __init__(self, path: Path, grid: Grid, wanted: Sequence[str | int] | None) -> None:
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

        top = self._header_row(wanted, first)
        self.header = list(rows[top][1]) if top >= 0 else []
        if self.header[:1] == ["#"] and grid.delimiter == " ":
            del self.header[0]
        self.body = [row for row in rows[top + 1 :] if not _is_comment(row[1])]
        if not self.body:
            raise refuse("", f"{self.place} has no rows below its header")
        width = max(_width(cells) for _, cells in self.body)
        if wanted is None:
            wanted = [
                i + 1
                for i in range(width)
                if any(_is_value(_at(cells, i)) for _, cells in self.body[:50])
            ]
            self.header = self.header if _width(self.header) >= max(wanted) else []
        self.by_name = any(self._matches(name, self.header) for name in wanted)
        self.indices = [self._index(name, width) for name in wanted]

    def _matches(self, name: str | int, cells: list[object]) -> list[int]:
        if not isinstance(name, str):
            return []
        spellings = {_key(name)}
        for page in _CODE_PAGES if self.grid.is_legacy else ():
            with suppress(UnicodeError):
                spellings.add(_key(name.encode(page).decode("latin-1")))
        exact = [i for i, cell in enumerate(cells) if cell == name and not is_number(cell)]
        return exact or [
            i for i, cell in enumerate(cells) if _key(cell) in spellings and not is_number(cell)
        ]

    def _header_row(self, wanted: Sequence[str | int] | None, first: int) -> int:
        """The row that holds the names asked for, or else the one above the first numbers."""
        rows = self.grid.rows
        names = [name for name in wanted or () if isinstance(name, str)]
        for row in [*range(first - 1, -1, -1), *range(first, min(first + 50, len(rows)))]:
            if names and all(self._matches(name, rows[row][1]) for name in names):
                return int(row)
        top = first - 1
        # Rows of data with a bad cell are no header, and neither is a row of units under one.
        while top >= 0 and self._is_damaged_data(rows[top][1]):
            top -= 1
        if top > 0 and all(re.fullmatch(r"[\[(].*[\])]|", str(cell)) for cell in rows[top][1]):
            top -= 1
        return top

    def _is_damaged_data(self, cells: list[object]) -> bool:
        own = [_at(cells, index) for index in self.numeric]
        like_data = [not isinstance(cell, str) or bool(_NO_VALUE.fullmatch(cell)) for cell in own]
        return not _is_comment(cells) and (like_data[0] or 2 * sum(like_data) > len(own))

    def _index(self, name: str | int, width: int) -> int:
        found = self._matches(name, self.header)
        if len(found) > 1:
            raise refuse(
                "", f"{self.place} has {len(found)} columns called {show(name)}; give a position"
            )
        if found:
            return found[0]
        if str(name).isdecimal() and 1 <= int(name) <= width:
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

    def values(self, decimal: Mark | None) -> dict[str, NDArray[np.float64]]:
        rows = self._without_units(self.body)
        self._check_shapes(rows)
        # A column may be shorter than its neighbours, but may have no gaps.
        while rows and all(_at(rows[-1][1], index) == "" for index in self.indices):
            rows = rows[:-1]
        if not rows:
            raise refuse("", f"{self.place}: {self._name(self.indices[0])} is empty")
        found = {}
        for index in self.indices:
            name = self._name(index)
            mark = decimal or self._mark(rows, index)
            key = name if name not in found else f"{name} (column {index + 1})"
            found[key] = np.array(
                [self._value(line, _at(cells, index), name, mark) for line, cells in rows]
            )
        return found

    def _without_units(self, rows: list[Row]) -> list[Row]:
        line, cells = rows[0]
        texts = [str(cell) for cell in cells if cell != ""]
        if all(re.fullmatch(r"-{3,}|={3,}|[\[(].*[\])]", text) for text in texts):
            return rows[1:]
        if (
            self.header
            and not any(_is_value(cell) for cell in cells)
            and not any(map(_NO_VALUE.fullmatch, texts))
        ):
            remark = self._problem(line, f"{show(' '.join(texts))} is taken for units, and skipped")
            warnings.warn(str(remark), CrackwaveWarning, stacklevel=4)
            return rows[1:]
        return rows

    def _check_shapes(self, rows: list[Row]) -> None:
        usual = Counter(len(cells) for _, cells in rows).most_common(1)[0][0] if rows else 0
        named = len(self.header) if self.by_name else usual
        is_text = self.grid.delimiter is not None
        for line, cells in rows:
            too_few = len(cells) < (
                max(usual, named) if self.grid.delimiter == " " else min(usual, named)
            )
            if is_text and (_width(cells) > named or too_few):
                raise self._problem(
                    line, f"has {len(cells)} cells where {named} are expected; mend its delimiters"
                )
        for line, cells in rows[-4:]:
            label = next(
                (cell for cell in cells if _SUMMARY.fullmatch(str(cell).rstrip(":"))), None
            )
            if label and sum(label in others for _, others in rows[-50:]) == 1:
                raise self._problem(
                    line, f"{show(label)} marks a summary, not data; remove that row"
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
            value = _WORDS.get(_key(cell))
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
