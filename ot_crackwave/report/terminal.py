"""Results as tables on standard output."""

import sys
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from rich.cells import cell_len

from ot_crackwave.display.blocks import Block, Table
from ot_crackwave.display.text import complain, plain
from ot_crackwave.report.views.commands import view_of
from ot_crackwave.report.views.written import as_written
from ot_crackwave.results.documents import Document
from ot_crackwave.results.plain import to_json

_COLOURS = {"doubtful": "yellow", "failed": "red"}
_COLOURS |= {"borderline": "yellow", "misses": "red", "no answer": "red"}
_GAP = "  "


def print_blocks(blocks: Iterable[Block]) -> None:
    """Cells are never cut short or read as markup, however narrow the terminal."""
    follows_text = False
    for block in blocks:
        if isinstance(block, str):
            print(plain(block))
        elif block.rows:
            print("\n" * follows_text + "\n".join(_lines(block)), end="\n\n")
        follows_text = isinstance(block, str)


def _lines(table: Table) -> Iterator[str]:
    """Laid out here, since rich's tables are slow for a large sweep."""
    columns = [list(map(plain, x)) for x in zip_longest(table.headers, *table.rows, fillvalue="")]
    widths = [max(map(cell_len, column)) for column in columns]
    headers, *rows = zip(*columns, strict=True)

    def line(cells: Iterable[str], style: str = "") -> str:
        return _GAP.join(
            _styled(cell, style or _COLOURS.get(cell)) + " " * (width - cell_len(cell))
            for cell, width in zip(cells, widths, strict=True)
        )

    stroke = "\u2500" if (sys.stdout.encoding or "utf").lower().startswith("utf") else "-"
    yield line(headers, "bold")
    yield stroke * (sum(widths) + len(_GAP) * (len(widths) - 1))
    yield from map(line, rows)


def _styled(text: str, style: str | None) -> str:
    if not (style and sys.stdout.isatty()):
        return text
    from rich.console import Console  # slow to load

    with (console := Console()).capture() as captured:
        console.out(text, style=style, end="", highlight=False)
    return captured.get()


def print_results(results: Document, as_json: bool) -> None:
    """Warnings go to standard error."""
    view = view_of(as_written(results))
    if as_json:
        print(to_json(results), end="")
    else:
        print_blocks(view.blocks())
    for kind, text in view.remarks():
        complain(kind, text)
