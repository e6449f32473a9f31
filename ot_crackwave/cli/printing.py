"""Results as tables on standard output."""

from collections.abc import Iterable, Iterator

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from ot_crackwave.cli.text import complain, plain
from ot_crackwave.report import summary, tables
from ot_crackwave.report.tables import Block, Row
from ot_crackwave.study.documents import to_json
from ot_crackwave.study.study import describe

_COLOURS = {"doubtful": "yellow", "failed": "red"}


def print_blocks(blocks: Iterable[Block]) -> None:
    """Cells are never cut short or read as markup, however narrow the terminal."""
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


def print_results(results: Row, as_json: bool) -> None:
    """Warnings go to standard error."""
    if as_json:
        print(to_json(dict(results)), end="")
    else:
        print_blocks(_BLOCKS[results["command"]](results))
    for kind, text in summary.warnings(results):
        complain(kind, text)


def _run(results: Row) -> Iterator[Block]:
    yield from filter(None, [results["title"]])
    rows = results["results"]
    yield tables.estimates(rows)
    if rows and not rows[0]["case"]:
        for row in [row for row in rows if row["design_point"]][:1]:
            yield from tables.design_point(row, results["study"])
        yield from tables.remarks(rows)
    for name, (heading, blocks) in tables.ANALYSES.items():
        for row in results[name]:
            for output, found in row["outputs"].items():
                yield ""
                yield f"{heading} {output}" + f" ({describe(row['case'])})" * bool(row["case"])
                yield from blocks(found)


_BLOCKS = {
    "run": _run,
    "fit": tables.fits,
    "identify": tables.identification,
    "pod": tables.detection,
}
