"""Results as tables on standard output."""

from collections.abc import Iterable

from ot_crackwave.display.blocks import Block
from ot_crackwave.display.text import complain, plain
from ot_crackwave.report.views.commands import view_of
from ot_crackwave.report.views.written import as_written
from ot_crackwave.results.documents import Document
from ot_crackwave.results.plain import to_json

_COLOURS = {"doubtful": "yellow", "failed": "red"}


def print_blocks(blocks: Iterable[Block]) -> None:
    """Cells are never cut short or read as markup, however narrow the terminal."""
    from rich import box  # slow to load, and --json needs none of it
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    follows_text = False
    for block in blocks:
        if isinstance(block, str):
            print(plain(block))
        elif block.rows:
            columns = [Column(Text(plain(header))) for header in block.headers]
            table = Table(
                *columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1)
            )
            for row in block.rows:
                table.add_row(*(Text(plain(cell), style=_COLOURS.get(cell, "")) for cell in row))
            print(end="\n" * follows_text)
            Console(width=10_000).print(table)
            print()
        follows_text = isinstance(block, str)


def print_results(results: Document, as_json: bool) -> None:
    """Warnings go to standard error."""
    view = view_of(as_written(results))
    if as_json:
        print(to_json(results), end="")
    else:
        print_blocks(view.blocks())
    for kind, text in view.remarks():
        complain(kind, text)
