"""How the data files were read: what became of each column and each row."""

from collections.abc import Iterator, Sequence

from ot_crackwave.display.blocks import Block, table
from ot_crackwave.validation import Tree

_MOST_FILES = 20


def file_blocks(files: Sequence[Tree]) -> Iterator[Block]:
    for file in files[:_MOST_FILES]:
        purpose = f", for {file['path']}" if file.get("path") else ""
        yield f"{file['name']}{purpose}: {file['rows']:,} rows used"
        yield from (f"- {note}" for note in file.get("notes", ()))
        yield table(["column", "chosen", "read as", "unit"], map(_cells, file["columns"]))
    if rest := files[_MOST_FILES:]:
        yield f"{len(rest):,} more files are in results.json."


def _cells(use: Tree) -> list[object]:
    role = use.get("role")
    is_a_guess = role and use["matched"] == "left out"
    return [
        use["header"],
        use["matched"],
        f"(seems to be {role})" if is_a_guess else role,
        use.get("unit"),
    ]
