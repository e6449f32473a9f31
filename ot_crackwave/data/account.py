"""What became of every column and row of a file. Models and results keep it beside the numbers."""

from collections.abc import Iterator, Mapping
from typing import Literal

from pydantic import StrictStr

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, join
from ot_crackwave.validation import Description, Tree, setting, whole

#: The key under which a table that came from a file holds its account.
READ_FROM = "read_from"
Matched = Literal["by its header", "by position", "as asked", "left out"]


class ColumnUse(Description):
    """What became of one column of a data file."""

    header: StrictStr = setting("The column's header, or its number if it has none")
    matched: Matched = setting("How the column was chosen")
    role: StrictStr | None = setting(
        "What it was read as; or what it seems to be, if left out", None
    )
    unit: StrictStr | None = setting("The unit that its numbers were taken to be in", None)


class FileAccount(Description):
    """How a data file was read. It is filled in for you, and is kept with the file's numbers."""

    name: StrictStr = setting("The file's name")
    rows: int = whole("How many rows of data were used", ge=0)
    columns: tuple[ColumnUse, ...] = setting("What became of each column")
    notes: tuple[StrictStr, ...] = setting("Which rows and other contents were skipped", ())
    warnings: tuple[StrictStr, ...] = setting("What the reader had to assume", ())
    doubts: tuple[StrictStr, ...] = setting("What makes results from the file doubtful", ())

    def remarks(self) -> list[CrackwaveWarning]:
        return [*map(AccuracyWarning, self.doubts), *map(CrackwaveWarning, self.warnings)]

    def left_out(self, role: str) -> list[str]:
        """The headers of the columns that seem to have that role, and were not read."""
        return [x.header for x in self.columns if (x.matched, x.role) == ("left out", role)]


def accounts_in(tables: object, path: str = "") -> Iterator[Tree]:
    """The file accounts in a study's resolved tables, each with the `path` of its table."""
    if isinstance(tables, Mapping):
        for key, value in tables.items():
            if key == READ_FROM and isinstance(value, Mapping) and "columns" in value:
                yield {"path": path, **value}
            else:
                yield from accounts_in(value, join(path, str(key)))
    elif isinstance(tables, list | tuple) and tables and isinstance(tables[0], Mapping):
        for index, value in enumerate(tables):
            yield from accounts_in(value, join(path, str(index)))
