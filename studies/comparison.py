"""What the papers' scripts share: their arguments, their figures, and the verdicts."""

import argparse
import sys
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from matplotlib import style
from matplotlib.figure import Figure
from rich import box
from rich.console import Console
from rich.table import Table

HERE = Path(__file__).parent
WRONG = "DIFFERS"


@dataclass(frozen=True)
class Row:
    quantity: str
    printed: str
    ours: str
    verdict: str


def compare(quantity, printed, ours, *, error=None, misprint=None, missing=None):
    """The verdict on a value, given as the text that the paper prints.

    `error` is the standard error of a printed value that was sampled. `misprint` and `missing`
    explain a difference, and are used only if there is one.
    """
    last_digit = 10.0 ** Decimal(printed).as_tuple().exponent
    difference = abs(ours - float(printed))
    if error is not None and difference < 3 * error:
        verdict = f"within sampling error ({difference / error:.1f} standard errors)"
    elif error is None and difference <= 0.5001 * last_digit:
        verdict = "reproduced"
    elif misprint:
        verdict = f"misprint: {misprint}"
    else:
        verdict = f"not reproducible: {missing}" if missing else WRONG
    digits = max(len(Decimal(printed).as_tuple().digits) + 1, 4)
    return Row(quantity, printed, f"{ours:.{digits}g}", verdict)


def claim(quantity, printed, ours, holds, missing=None):
    """The verdict on a statement in words."""
    otherwise = f"not reproducible: {missing}" if missing else WRONG
    return Row(quantity, printed, ours, "reproduced" if holds else otherwise)


def print_table(title, headers, rows):
    table = Table(*headers, title=title, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for row in rows:
        table.add_row(*map(str, row))
    Console(markup=False, width=None if sys.stdout.isatty() else 200).print(table)


def print_verdicts(title, rows):
    headers = ["quantity", "printed", "ours", "verdict"]
    print_table(title, headers, [vars(row).values() for row in rows])


def figure(rows=1, columns=1, **options):
    made = Figure(figsize=(1.2 + 4.3 * columns, 0.8 + 2.7 * rows), layout="constrained")
    return made, made.subplots(rows, columns, **options)


def arguments(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--out", type=Path, default=Path("figures"), help="folder for the figures")
    parser.add_argument("--quick", action="store_true", help="fewer samples and cases")
    return parser


def run(title, reproduce, out, **options):
    """Call a paper's `reproduce(save, ...)`, print its verdicts, and return them."""
    out.mkdir(parents=True, exist_ok=True)
    with style.context("tableau-colorblind10"):
        rows = reproduce(lambda made, name: made.savefig(out / f"{name}.png", dpi=130), **options)
    print_verdicts(title, rows)
    return rows


def main(title, reproduce, parser=None):
    options = vars((parser or arguments(title)).parse_args())
    rows = run(title, reproduce, **options)
    print(f"The figures are in {options['out']}.")
    sys.exit(any(row.verdict == WRONG for row in rows))
