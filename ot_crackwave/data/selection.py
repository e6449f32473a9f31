"""The columns of one table, whatever kind of file holds it, with those that were asked for."""

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ot_crackwave.data.column import DataColumn, Header, normalised
from ot_crackwave.data.headers import stated_unit
from ot_crackwave.data.numbers import parse
from ot_crackwave.data.vocabulary import is_time
from ot_crackwave.errors import InputError, refuse, show
from ot_crackwave.numerics.arrays import Reals

Missing = Sequence[float | str]


class TimeStep(NamedTuple):
    mean: float
    #: The median, which differs where the record has gaps.
    usual: float
    #: None if the file states none.
    unit: str | None


class Selection(ABC):
    """Columns go by their index in `headers`, and rows are counted from the first of the data."""

    #: The file, and its sheet if it has several.
    place: str
    headers: list[Header]
    #: The columns that were asked for; by default, all that hold numbers.
    asked: list[int]
    #: The lines above the header.
    title: Sequence[str] = ()

    def __init__(self, missing: Missing) -> None:
        numbers = [parse(code, ".") for code in missing]
        self._missing_numbers = [x for x in numbers if x is not None]
        self._missing_texts = {normalised(x) for x in missing if isinstance(x, str)}
        self._missing = missing
        #: What was skipped; and what had to be assumed.
        self.notes: list[str] = []
        self.warnings: list[str] = []

    @abstractmethod
    def _numbers(self, indices: Sequence[int], beside: Sequence[int] | None) -> list[Reals]:
        """NaN for text that marks a missing value. Each is as long as the columns `beside`."""

    @abstractmethod
    def cells(self, index: int) -> Sequence[object]:
        """A column as it stands, unchecked. Of a long file of plain numbers, only its head."""

    @abstractmethod
    def at_row(self, row: int) -> str:
        """The file and its line, for a message."""

    def columns(self, indices: Sequence[int], ragged: bool = False) -> list[DataColumn]:
        """The columns at those indices.

        Rows in which one is missing are left out; if `ragged`, from that column alone.
        """
        numbers = self._numbers(indices, None if ragged else indices)
        lacks = [np.isnan(values) for values in numbers]
        for code in self._missing_numbers:
            pairs = zip(lacks, numbers, strict=True)
            lacks = [own | np.isclose(values, code, 1e-7, 0) for own, values in pairs]
        lacks = lacks if ragged else [np.logical_or.reduce(lacks)] * len(lacks)
        found = []
        for index, values, own in zip(indices, numbers, lacks, strict=True):
            if own.all():
                raise refuse("missing", f"leaves no row of {self.place}")
            if self._missing:
                self._note_missing(own, self.headers[index].name if ragged else "")
            rows = np.flatnonzero(~own)
            found.append(
                DataColumn(self.headers[index], values[rows] if own.any() else values, rows)
            )
        return found

    def allow_short_rows(self) -> None:  # noqa: B027
        """Take the cells that a row lacks at its end as blank. Only text has such rows."""

    def is_blank(self, index: int) -> bool:
        """Whether a column holds nothing but blanks and codes for a missing value."""
        return all(
            normalised(cell) in {"", *self._missing_texts}
            or parse(cell, ".") in self._missing_numbers
            for cell in self.cells(index)
        )

    def numbers_if_any(self, index: int) -> Reals | None:
        """A column that nobody asked for, if it is all numbers. Nothing is noted of it."""
        notes, warnings = list(self.notes), list(self.warnings)
        found = None
        with suppress(InputError):
            (found,) = self._numbers([index], self.asked)
        self.notes[:], self.warnings[:] = notes, warnings
        return None if found is None or np.isnan(found).any() else found

    def _note_missing(self, lacks: Reals, name: str) -> None:
        codes, count = ", ".join(map(show, self._missing)), int(lacks.sum())
        text = f"rows left out{f' of {name}' * bool(name)} as missing ({codes}): {count:,}"
        text += f", the first at {self.at_row(int(lacks.argmax())).rpartition(', ')[2]}" * bool(
            count
        )
        if text not in self.notes:
            self.notes.append(text)

    def names(self, index: int, rows: Sequence[int] | None = None) -> list[str]:
        """A column as text. Kinds and numbers of blanks make no difference to a name."""
        cells, found = self.cells(index), []
        if rows is None:
            rows = range(max((row + 1 for row, cell in enumerate(cells) if cell != ""), default=0))
        for row in rows:
            cell = cells[row] if row < len(cells) else ""
            text = f"{cell:.15g}" if isinstance(cell, float) else str(cell).removesuffix(".0")
            plain = "".join(c for c in text if unicodedata.category(c) != "Cf")
            if not plain.strip():
                name = self.headers[index].name
                raise refuse("", f"{self.at_row(row)}: {name} is empty; fill it in")
            found.append(" ".join(unicodedata.normalize("NFC", plain).split()))
        return found

    def time_step(self, index: int | None) -> TimeStep | None:
        """The step of the times that go with a column, if there are any that ascend."""
        if (own := self._clock_of(index)) is None:
            return None
        warnings, self.warnings = self.warnings, []
        with suppress(InputError):  # a column that nobody asked for may hold anything
            (times,), stated = self._numbers([own], None), stated_unit(self.headers[own], "s")
            steps = np.diff(times)[~np.isnan(np.diff(times))] * (stated.factor if stated else 1)
            if len(steps) and (steps >= 0).all():
                self.warnings = warnings
                unit = stated.name or None if stated else None
                return TimeStep(float(steps.mean()), float(np.median(steps)), unit)
        self.warnings = warnings
        return None

    def _clock_of(self, index: int | None) -> int | None:
        """Where each channel has its own, they all stand before their channels, or all after."""
        numeric = [header for header in self.headers if header.holds_numbers]
        clocks = [header.index for header in numeric if is_time(header)]
        if len(clocks) < 2 or index is None:
            return clocks[0] if clocks else None
        before, after = [x for x in clocks if x <= index], [x for x in clocks if x >= index]
        are_after = clocks[-1] == numeric[-1].index and clocks[0] != numeric[0].index
        if after and (are_after or not before):
            return after[0]
        first = before[-1]
        while first - 1 in clocks and first != index:  # such as a date beside the seconds
            first -= 1
        return first
