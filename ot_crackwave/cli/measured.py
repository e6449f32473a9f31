"""What the columns of a measurement's file stand for, by flags or else by their headers."""

import re
from argparse import Namespace
from contextlib import suppress

import numpy as np

from ot_crackwave.cli.reading import DataTable
from ot_crackwave.data.column import Column
from ot_crackwave.data.units import check_unit
from ot_crackwave.display.text import complain
from ot_crackwave.errors import InputError, refuse, show
from ot_crackwave.inspection.identification.signals import FEWEST_TIMES
from ot_crackwave.numerics.arrays import Reals

#: Each flag's keyword of `identify`.
_KEYWORDS = {
    "time": "times",
    "signal": "signal",
    "baseline": "baseline",
    "mode": "modes",
    "frequency": "frequencies",
    "intact": "baseline",
    "ratio": "ratios",
}
_INTACT = "intact|un-?damaged|un-?cracked|healthy|pristine|baseline|reference|no.crack"
_OF_MODES = {
    "ratio": r"(?<![a-z])ratio",
    "intact": _INTACT,
    "frequency": "freq|hz|crack|damaged",
    "mode": "^mode",
}
_OF_SIGNALS = {"time": r"time|^t(?![a-z])", "baseline": _INTACT, "signal": ""}
_QUANTITIES = {
    "acceleration": r"accel|m/s(\^?2|²)",
    "velocity": r"veloc|m/s(?![\^2²/])",
    "displacement": "displ",
}


def measurement(arguments: Namespace, quantity: str) -> dict[str, Reals]:
    """Keywords of `identify`. `quantity` is what the study takes a signal for."""
    columns = _columns(DataTable(arguments), arguments, quantity)
    if "intact" in columns and ("frequency" not in columns or "baseline" in columns):
        raise refuse("--intact", "needs --frequency, and excludes --baseline")
    if arguments.baseline_file:
        other = _columns(DataTable(arguments, arguments.baseline_file), arguments, quantity)
        if not (
            columns.keys() == other.keys() == {"time", "signal"}
            and np.array_equal(columns["time"].values, other["time"].values)
        ):
            raise refuse(
                "--baseline-file", "must have the signal's own times, and excludes --baseline"
            )
        columns["baseline"] = other["signal"]
    if not columns.keys() & {"mode", "signal", "time"}:
        complain("warning", "the rows are taken as modes 1, 2, 3 and so on; else give --mode")
    return {_KEYWORDS[flag]: column.values for flag, column in columns.items()}


def _columns(table: DataTable, arguments: Namespace, quantity: str) -> dict[str, Column]:
    named = {flag: getattr(arguments, flag) for flag in _KEYWORDS if getattr(arguments, flag)}
    if not named:
        columns = _by_headers(table.columns(None))
    else:
        if not named.keys() & {"mode", "signal"}:
            named |= _mode_header(table)
        columns = dict(zip(named, table.columns(list(named.values())), strict=True))
    if "time" in columns:
        check_unit(columns["time"], "time", "s")
    if "frequency" in columns:
        check_unit(columns["frequency"], "frequency", "Hz")
    if "intact" in columns:
        check_unit(columns["intact"], "frequency", "Hz")
    if signal := columns.get("signal"):
        label = f"{signal.name} {signal.unit}"
        said = [name for name, words in _QUANTITIES.items() if re.search(words, label, re.I)]
        if said and quantity not in said:
            raise refuse(
                "identify.quantity",
                f"is {quantity}, but the column is {show(label.strip())}; set it to {said[0]}",
            )
    return columns


def _mode_header(table: DataTable) -> dict[str, str]:
    with suppress(InputError):  # a column that nobody asked for may hold anything
        for column in table.columns(None, ragged=True):
            if _flag(column, _OF_MODES) == "mode":
                return {"mode": column.name}
    return {}


def _flag(column: Column, patterns: dict[str, str]) -> str:
    return next(
        (flag for flag, words in patterns.items() if re.search(words, column.name, re.I)), ""
    )


def _by_headers(table: list[Column]) -> dict[str, Column]:
    flags = [_flag(column, _OF_MODES) for column in table]
    if len(table[0].values) >= FEWEST_TIMES and "mode" not in flags:
        flags = [_flag(column, _OF_SIGNALS) for column in table]
        if "time" not in flags:
            flags[0] = "time"
        if flags == ["time", "baseline"]:  # a baseline's own file
            flags[1] = "signal"
    if "" in flags or len(set(flags)) < len(flags):
        raise refuse(
            "",
            f"say which of {', '.join(column.name for column in table)} to use: with --time, "
            f"--signal and perhaps --baseline for a signal of {FEWEST_TIMES} points or more; or "
            "with --mode, and --ratio or --frequency and perhaps --intact",
        )
    return dict(zip(flags, table, strict=True))
