"""What the papers' scripts share: their arguments, their figures, and the verdicts."""

import argparse
import re
import sys
import warnings
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import numpy as np
from matplotlib import style
from matplotlib.figure import Figure
from rich import box
from rich.console import Console
from rich.table import Table

import ot_crackwave as cw

HERE = Path(__file__).parent
WRONG = "DIFFERS"


@dataclass(frozen=True)
class Row:
    quantity: str
    printed: str
    ours: str
    verdict: str


def compare(quantity, printed, ours, *, error=None, misprint=None, missing=None, choice=None):
    """The verdict on a value, given as the text that the paper prints.

    `error` is the standard error of a printed value that was sampled. `misprint` and `missing`
    explain a difference, and are used only if there is one. `choice` is what we had to choose
    ourselves, if the agreement rests on it.
    """
    last_digit = 10.0 ** Decimal(printed).as_tuple().exponent
    difference = abs(ours - float(printed))
    if error is not None and difference < 3 * error:
        verdict = f"within sampling error ({difference / error:.1f} standard errors)"
    elif error is None and difference <= 0.5001 * last_digit:
        verdict = f"agrees by our choice: {choice}" if choice else "reproduced"
    elif misprint:
        verdict = f"misprint: {misprint}"
    else:
        verdict = f"not reproducible: {missing}" if missing else WRONG
    digits = max(len(Decimal(printed).as_tuple().digits) + 1, 4)
    return Row(quantity, printed, f"{ours:.{digits}g}", verdict)


def claim(quantity, printed, ours, holds, test, missing=None):
    """The verdict on a statement in words. `test` says what it takes to hold."""
    otherwise = f"not reproducible: {missing}" if missing else WRONG
    return Row(quantity, printed, ours, f"agrees in trend: {test}" if holds else otherwise)


def up_to_a_scale(values, tolerance):
    """The verdicts on (quantity, printed, ours), where the paper leaves out a common factor.

    The greatest of their factors may exceed the least by `tolerance`.
    """
    factors = np.array([ours / float(printed) for _, printed, ours in values])
    spread = factors.max() / factors.min() - 1
    rows = []
    for (quantity, printed, ours), factor in zip(values, factors, strict=True):
        times = f"{factor:.1f} times" if factor > 1 else f"1/{1 / factor:.1f} of"
        verdict = (
            f"agrees up to a scale: ours is {times} it; the {len(values)} factors differ by "
            f"{spread:.1%}, of {tolerance:.1%} allowed"
        )
        rows.append(
            Row(quantity, printed, f"{ours:.4g}", verdict if spread <= tolerance else WRONG)
        )
    return rows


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


def bursts(*models):
    """The force that each model applies, in time and in frequency."""
    made, axes = figure(len(models), 2, squeeze=False)
    for (in_time, in_frequency), model in zip(axes, models, strict=True):
        burst, force = model.burst, model.specimen().force()
        points, step = 2**14, 1 / (64 * burst.frequency)
        hertz, times = np.fft.rfftfreq(points, step), step * np.arange(points)
        spectrum = burst.amplitude * force.spectrum(2 * np.pi * hertz[None])[0]
        lasts, near = times < 1.2 * burst.cycles / burst.frequency, hertz < 2 * burst.frequency
        title = f"{burst.frequency / 1e3:g} kHz, {burst.cycles} cycles"
        in_time.plot(1e3 * times[lasts], np.fft.irfft(spectrum)[lasts] / step)
        in_time.set(title=title, xlabel="time (ms)", ylabel="force (N)")
        in_frequency.plot(hertz[near] / 1e3, 1e3 * abs(spectrum[near]))
        in_frequency.set(title=title, xlabel="frequency (kHz)", ylabel="spectrum (N/kHz)")
    return made


def arguments(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--out", type=Path, default=Path("figures"), help="folder for the figures")
    parser.add_argument("--quick", action="store_true", help="fewer samples and cases")
    return parser


def run(title, reproduce, out, **options):
    """Call a paper's `reproduce(save, ...)`, print its verdicts, and return them."""
    out.mkdir(parents=True, exist_ok=True)
    said = set()

    def say_once(message, category, *_):
        # Python's "once" forgets at every estimate, and a paper's cases differ only in numbers.
        if (wording := re.sub(r"[\d.,]+", "", str(message))) not in said:
            said.add(wording)
            print(f"{category.__name__}: {message}", file=sys.stderr)

    with style.context("tableau-colorblind10"), warnings.catch_warnings():
        warnings.simplefilter("always", cw.CrackwaveWarning)
        warnings.showwarning = say_once
        rows = reproduce(lambda made, name: made.savefig(out / f"{name}.png", dpi=130), **options)
    print_verdicts(title, rows)
    return rows


def main(title, reproduce, parser=None):
    options = vars((parser or arguments(title)).parse_args())
    rows = run(title, reproduce, **options)
    print(f"The figures are in {options['out']}.")
    sys.exit(any(row.verdict == WRONG for row in rows))
