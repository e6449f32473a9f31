"""A file as rows of cells, before anything is known of headers or numbers."""

from dataclasses import dataclass

from ot_crackwave.data.numbers import Mark
from ot_crackwave.numerics.arrays import Reals

Row = tuple[int, list[object]]


class Uncalculated(str):
    """The text of a workbook's formula, in place of the value that it lacks."""


@dataclass(frozen=True)
class CellGrid:
    """Rows that are not blank, each with its line number. An empty cell is ""."""

    rows: list[Row]
    sheet: str = ""
    #: For text: the delimiter, with " " for any run of blanks and "" for a single column.
    delimiter: str | None = None
    #: Whether the text was not Unicode, so that the spelling of its names is a guess.
    is_legacy: bool = False
    #: What an instrument's file states: its decimal mark, and that names and units lead the rows.
    mark: Mark | None = None
    has_units: bool = False
    #: Rows of nothing but numbers, which follow the others.
    plain_rows: Reals | None = None
    #: What was skipped, or is worth knowing.
    notes: tuple[str, ...] = ()
