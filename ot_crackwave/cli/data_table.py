"""The data file that a command names."""

from argparse import Namespace
from collections.abc import Iterable, Sequence
from pathlib import Path

from ot_crackwave.data.account import FileAccount
from ot_crackwave.data.reader import TableReader
from ot_crackwave.data.table_file import TableFile
from ot_crackwave.validation import Tree


def table_file(
    arguments: Namespace, path: Path | None = None, has_names: bool = False
) -> TableFile:
    options = arguments.sheet, arguments.decimal, arguments.encoding, arguments.missing
    return TableFile(path or arguments.file, *options, has_names)


def reader_of(
    arguments: Namespace, wanted: Sequence[str] | None, has_names: bool = False
) -> TableReader:
    return TableReader(table_file(arguments, has_names=has_names), wanted)


def from_files(accounts: Sequence[FileAccount], status: str, warnings: Iterable[str]) -> Tree:
    """A document's `files`; and its `status` and `warnings`, with those of the files among them."""
    doubts = [text for account in accounts for text in account.doubts]
    assumed = [text for account in accounts for text in account.warnings]
    return {
        "files": [account.model_dump(exclude_none=True) for account in accounts],
        "status": "doubtful" if doubts and status == "ok" else status,
        "warnings": [*doubts, *warnings, *assumed],
    }
