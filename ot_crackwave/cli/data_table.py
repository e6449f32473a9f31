"""The data file that a command names."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ot_crackwave.data.column import DataColumn
from ot_crackwave.data.columns import TableFile
from ot_crackwave.display.text import complain
from ot_crackwave.remarks import collected_warnings


class DataTable:
    """The data file of a command. What the reader remarks on goes to standard error, once."""

    def __init__(self, arguments: Namespace, path: Path | None = None) -> None:
        options = arguments.sheet, arguments.decimal, arguments.encoding
        self._file = TableFile(path or arguments.file, *options)
        self._said: set[str] = set()

    def columns(self, names: Sequence[str] | None, ragged: bool = False) -> list[DataColumn]:
        with self._remarks():
            return self._file.columns(names, ragged)

    def time_step(self, beside: Sequence[str] | None) -> tuple[float, str | None] | None:
        with self._remarks():
            return self._file.time_step(beside)

    def labelled(self, names: Sequence[str], label: str) -> tuple[list[DataColumn], list[str]]:
        with self._remarks():
            return self._file.labelled(names, label)

    @contextmanager
    def _remarks(self) -> Iterator[None]:
        with collected_warnings() as (notes, _):
            yield
        for note in notes:
            if note not in self._said:
                complain("warning", note)
        self._said.update(notes)
