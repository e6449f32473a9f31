"""Finds the header, the units and the wanted columns in a grid of cells."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import numpy as np

from ot_crackwave.data.column import Header, normalised, without_unit
from ot_crackwave.data.headers import is_a_unit
from ot_crackwave.data.numbers import is_number, parse
from ot_crackwave.data.rows import CellGrid, Uncalculated
from ot_crackwave.data.vocabulary import quantity_named
from ot_crackwave.errors import refuse, show, suggestion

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
    r"((about|approx\.?|ca\.?|over|under) ?|[-+<>~=≈≤≥] ?)?[.,]?(?!2[ac]\b)[0-9](?!/).*|"
    r"n/?a|[-+]?(nan|inf\w*)|null|none|missing|error|[#?].*|--+|" + _BRACKETED_NUMBER,
    re.I,
)
_ERROR_VALUE = re.compile(
    r"#(N/A.*|[0-9].*|#+|\S+[!?]|\S{1,3}/\S{1,3}|NV|YOK|BRAK|NaN|Error)", re.I
)
_TITLE_LINES = 100
_LAST_LINES = ("#END", "#EOF")
TRUTH = dict.fromkeys(("true", "yes", "hit"), 1.0) | dict.fromkeys(("false", "no", "miss"), 0.0)
#: In a column that is known to hold flags. Elsewhere these are as likely headers.
FLAGS = TRUTH | dict.fromkeys(("y", "ja", "oui"), 1.0) | dict.fromkeys(("n", "nein", "non"), 0.0)


def is_value(cell: object) -> bool:
    """A formula that was never calculated is one too, so that its column is not passed over."""
    return is_number(cell) or isinstance(cell, Uncalculated) or normalised(cell) in TRUTH


def _is_comment(cells: list[object], among_data: bool = False) -> bool:
    """A spreadsheet's error values begin with # too, in every language, and must not be skipped."""
    first = str(cells[0])
    if not first.startswith("#") or _ERROR_VALUE.fullmatch(first):
        return False
    is_shouted = first.isupper() and not re.search(r"[\s0-9]", first) and first not in _LAST_LINES
    return not (is_shouted and (among_data or any(map(is_number, cells[1:]))))


def width_of(cells: list[object]) -> int:
    return max((index + 1 for index, cell in enumerate(cells) if cell != ""), default=0)


def cell_at(cells: list[object], index: int) -> object:
    return cells[index] if index < len(cells) else ""


def _are_units(cells: list[object]) -> bool:
    """All are in brackets, and not as an accountant's negative numbers are."""
    texts = [str(cell) for cell in cells if cell != ""]
    return all(re.fullmatch(r"[\[(].*[\])]", text) for text in texts) and not all(
        re.fullmatch(_BRACKETED_NUMBER, text) for text in texts
    )


class TableLayout:
    def __init__(
        self,
        path: Path,
        grid: CellGrid,
        wanted: Sequence[str | int] | None,
        has_names: bool = False,
    ) -> None:
        """With `has_names`, columns that are wanted by their headers may hold nothing but text."""
        self.grid = grid
        self.place = f"{path}, sheet {show(grid.sheet)}" if grid.sheet else str(path)
        #: What was skipped; and what had to be assumed.
        self.notes, self.warnings = list(grid.notes), list[str]()
        rows = grid.rows
        recent = [cells for _, cells in rows[-200:] if not _is_comment(cells)]
        patterns = Counter(
            tuple(i for i, cell in enumerate(cells) if is_value(cell)) for cells in recent
        )
        del patterns[()]
        if not (patterns or (recent and has_names and wanted)):
            raise refuse("", f"{self.place} holds no numbers")
        self.numeric = max(patterns, key=lambda own: (patterns[own], len(own)), default=())
        first = next(
            n
            for n, (_, cells) in enumerate(rows)
            if all(is_value(cell_at(cells, i)) for i in self.numeric) and not _is_comment(cells)
        )

        #: The header's place among the grid's rows, or -1.
        self.top = top = 0 if grid.has_units else self._header_row(wanted, first)
        self.header = list(rows[top][1]) if top >= 0 else []
        if self.header[:1] == ["#"] and grid.delimiter == " ":
            del self.header[0]
        self.body = [
            row for n, row in enumerate(rows) if n > top and not _is_comment(row[1], n > first)
        ]
        if not self.body:
            raise refuse("", f"{self.place} has no rows below its header")
        self._note_the_skipped(top)
        width = self.width = max(width_of(cells) for _, cells in self.body)
        if wanted is None:
            self.indices = [
                i
                for i in range(width)
                if any(is_value(cell_at(cells, i)) for _, cells in self.body[:50])
                and (i < self.data_width() or self._starts_with_data())
            ]
            self.header = self.header if width_of(self.header) > max(self.indices) else []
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
        own = [str(cell_at(cells, index)) for index in self.numeric]
        # The last columns, as of flags or notes, may have no units.
        widths = width_of(cells), width_of(self.grid.rows[row + 1][1])
        if width_of(cells) < 2 or width_of(names) not in widths:
            return False
        are_units = all(normalised(x) in ("sequence", "-", "") or is_a_unit(x) for x in own)
        # One letter may as well be a name, as S and N are; and so may "cycles".
        is_clear = any(x == "-" or (len(x) > 1 and quantity_named(Header("", x))) for x in own)
        return are_units and is_clear

    def _is_damaged_data(self, row: int) -> bool:
        cells, above = self.grid.rows[row][1], self.grid.rows[row - 1][1] if row else []
        own = [cell_at(cells, index) for index in self.numeric]
        like_data = [not isinstance(cell, str) or bool(_NO_VALUE.fullmatch(cell)) for cell in own]
        if any(map(is_number, own)):  # beside a number, "no" is a flag and not a header
            like_data = [is_like or is_value(x) for is_like, x in zip(like_data, own, strict=True)]
        # Half of a header may be numbers, but hardly under a row that names every column.
        names = (cell_at(above, index) for index in self.numeric)
        is_headed = not _is_comment(above or [""]) and all(
            x != "" and not is_value(x) for x in names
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
            text = f"{show(name)} is taken as {taken}{remedy}"
            self.warnings.append(self.said_of(self.body[0][0] - 1, text))
        if is_header:
            return numbered[0]
        if is_position:
            return int(name) - 1
        names = [str(cell) for cell in self.header if cell != ""]
        remedy = (
            suggestion(str(name), names) if names else f"it has no header, so give 1 to {width}"
        )
        raise refuse("", f"{self.place} has no column {show(name)}; {remedy}")

    @property
    def _line(self) -> str:
        return "row" if self.grid.delimiter is None else "line"

    def at_line(self, line: int) -> str:
        return f"{self.place}, {self._line} {line}"

    def said_of(self, line: int, text: str) -> str:
        return f"{self.at_line(line)}: {text}"

    def _starts_with_data(self) -> bool:
        return any(is_value(cell_at(self.body[0][1], index)) for index in self.numeric)

    def data_width(self) -> int:
        widths = (width_of(cells) for _, cells in self.body[1:50])
        return max(widths, default=0) or len(self.body[0][1])

    @cached_property
    def units(self) -> list[object]:
        """The first row's cells, if it holds units or a rule."""
        line, cells = self.body[0]
        texts = [str(cell) for cell in cells if cell != ""]
        is_a_rule = all(re.fullmatch("-{3,}|={3,}", text) for text in texts)
        if self.grid.has_units or _are_units(cells) or is_a_rule:
            return cells
        # Beyond the columns of data, an oscilloscope puts its settings in this row.
        own = {i: str(cell) for i, cell in enumerate(cells[: self.data_width()]) if cell != ""}
        if not self.header or any(is_value(x) or _NO_VALUE.fullmatch(x) for x in own.values()):
            return []
        words = {i: text for i, text in own.items() if not is_a_unit(text)}
        if any(self._is_like_data(*item) for item in words.items()):
            return []
        text = f"{show(' '.join(own.values()))} is taken for units, and skipped"
        is_plain = not words and all(len(x) > 1 for x in own.values())
        (self.notes if is_plain else self.warnings).append(self.said_of(line, text))
        return cells

    def _is_like_data(self, index: int, text: str) -> bool:
        """Whether it has a number among its words, or is a name like the one below it."""
        if index in self.numeric:
            return bool(re.search(r"(?<![\w^=*/.-])(?<!= )\d", text))
        below = str(cell_at(self.body[1][1], index)) if len(self.body) > 1 else ""
        return bool(re.search(r"\d", text)) and re.sub(r"\d", "", text) == re.sub(r"\d", "", below)

    def _note_the_skipped(self, top: int) -> None:
        word, above = self._line, self.grid.rows[: max(top, 0)]
        self.title = [" ".join(map(str, cells)) for _, cells in above[:_TITLE_LINES]]
        if above:
            span = f"{word} {above[0][0]}" + f" to {above[-1][0]}" * (len(above) > 1)
            self.notes.append(f"{span}: above the header, and skipped")
        lines = np.array([line for line, _ in self.body])
        if comments := len(self.grid.rows) - top - 1 - len(self.body):
            self.notes.append(f"comments among the data, skipped: {comments:,}")
        if (
            blank := int((np.diff(lines) - 1).clip(0).sum()) - comments
        ) > 0 and not self.grid.has_units:
            self.notes.append(f"blank {word}s among the data, skipped: {blank:,}")

    def stated_time_step(self) -> float | None:
        """An oscilloscope's, under `Increment` in its second row."""
        for index in self._matches("Increment", self.header):
            if index >= self.data_width():
                return parse(cell_at(self.body[0][1], index), ".")
        return None
