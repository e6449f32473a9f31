"""What the columns of a measurement's file stand for, by flags or else by their headers."""

import re
from argparse import Namespace
from collections.abc import Collection, Mapping
from contextlib import suppress

import numpy as np

from ot_crackwave.cli.data_table import table_file
from ot_crackwave.data.account import FileAccount, Matched
from ot_crackwave.data.column import DataColumn, Header, normalised
from ot_crackwave.data.numbers import is_number
from ot_crackwave.data.reader import TableReader
from ot_crackwave.data.roles import Role
from ot_crackwave.data.table_file import TableFile
from ot_crackwave.data.vocabulary import is_time
from ot_crackwave.errors import InputError, bad_value, inside, refuse, show, unknown
from ot_crackwave.inspection.identification.signals import FEWEST_TIMES
from ot_crackwave.numerics.arrays import Numbers
from ot_crackwave.quantities import converted, size_of
from ot_crackwave.validation import Tree

#: Each flag's keyword of `identify`.
_KEYWORDS = {
    "time": "times",
    "signal": "signal",
    "baseline": "baseline",
    "mode": "modes",
    "frequency": "frequencies",
    "intact": "baseline",
    "ratio": "ratios",
    "force": "force",
    "response": "response",
    "imaginary": "imaginary",
}
_UNITS = {"time": "s", "frequency": "Hz", "intact": "Hz"}
_INTACT = "intact|un-?damaged|un-?cracked|healthy|pristine|baseline|reference|no.crack"
_OF_MODES = {
    "ratio": r"(?<![a-z])ratio",
    "intact": _INTACT,
    "frequency": "freq|hz|crack|damaged",
    "mode": "^mode",
}
_OF_SIGNALS = {
    "time": r"time|^t(?![a-z])|^x_value",
    "baseline": _INTACT,
    "force": "force|hammer|kraft",
    "signal": "",
}
_OF_RESPONSES = {
    "frequency": r"^freq(?!.*(resp|real|imag))|^f(?![a-z])|^hz",
    "imaginary": r"(?<![a-z])im(ag|(?![a-z]))",
    "phase": "phase|angle",
    "coherence": "coherence",
    "response": "",
}
_QUANTITIES = {
    "acceleration": r"accel|m/s(\^?2|²)",
    "velocity": r"veloc|m/s(?![\^2²/])",
    "displacement": "displ",
    "strain": r"(?<![a-z])(micro|u|µ)?strain|[µμ]ε",
}


def measurement(
    arguments: Namespace, quantity: str, sensors: Mapping[str, str]
) -> tuple[Tree, list[FileAccount]]:
    """Keywords of a `Measurement`, and how its files were read.

    `quantity` is what the study takes a signal for, and `sensors` has each named sensor's own.
    """
    if named := _sensors_columns(arguments, sensors):
        return _of_sensors(arguments, named, sensors)
    reader, columns = _columns(table_file(arguments), arguments, quantity)
    if "intact" in columns and ("frequency" not in columns or "baseline" in columns):
        raise refuse("--intact", "needs --frequency, and excludes --baseline")
    if not columns.keys() & {"mode", "signal", "time", "response"}:
        reader.selection.warnings.append(
            "the rows are taken as modes 1, 2, 3 and so on; else give --mode"
        )
    found, accounts = _keywords(columns), [reader.account()]
    if arguments.baseline_file:
        reader, columns = _columns(
            table_file(arguments, arguments.baseline_file), arguments, quantity
        )
        found |= _as_a_baseline(_keywords(columns), found)
        accounts.append(reader.account())
    return found, accounts


def _sensors_columns(arguments: Namespace, sensors: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """For the signal and any baseline, each sensor's column; nothing for other measurements."""
    given = {flag: getattr(arguments, flag) for flag in _KEYWORDS if getattr(arguments, flag)}
    is_a_signal = given.keys() <= {"time", "signal", "baseline"}
    if sensors and given.keys() <= {"time"}:
        with suppress(InputError):
            headers = TableReader(table_file(arguments), None).asked
            others = [x for x in headers if x.name not in sensors]
            if arguments.time or all(_flag(x, _OF_SIGNALS) == "time" for x in others):
                own = {x.name: x.name for x in headers if x.name in sensors}
                return {"signal": own} if own else {}
    named: dict[str, dict[str, str]] = {}
    for flag in (flag for flag in ("signal", "baseline") if flag in given):
        texts = given[flag] if isinstance(given[flag], list) else [given[flag]]
        if len(texts) > 1 and not (sensors and is_a_signal):
            remedy = "is repeated only for the signals of a model's `sensors` under its own force"
            raise refuse(f"--{flag}", remedy)
        is_plain = len(texts) == 1 and "=" not in texts[0] and texts[0] not in sensors
        if not (sensors and is_a_signal) or (is_plain and not named):
            continue
        named[flag] = {}
        for text in texts:
            name, _, column = text.partition("=")
            if name not in sensors:
                raise unknown(f"--{flag} NAME=COLUMN", name, sensors, "sensor")
            if name in named[flag]:
                raise refuse(f"--{flag}", f"gives {name} two columns; keep one")
            named[flag][name] = column or name
    if named and "signal" not in named:
        raise refuse("--signal", "must name the same sensors as --baseline, as NAME=COLUMN")
    return named


def _of_sensors(
    arguments: Namespace, named: dict[str, dict[str, str]], sensors: Mapping[str, str]
) -> tuple[Tree, list[FileAccount]]:
    def read(file: TableFile) -> tuple[Tree, FileAccount]:
        wanted = [(flag, *pair) for flag, own in named.items() for pair in own.items()]
        columns = [column for *_, column in wanted]
        if len(set(columns)) < len(columns):
            raise refuse("--signal", "takes each column once; every sensor has its own")
        time = arguments.time or _header_for(file, "time", _OF_SIGNALS, columns).get("time")
        reader = TableReader(file, [*columns, *filter(None, [time])])
        asked, found = reader.columns(reader.selection.asked), Tree()
        for (flag, name, _), column in zip(wanted, asked, strict=False):
            _check_is_no_time(flag, column)
            _check_quantity(column, sensors[name], f"sensors.{name}.quantity")
            role = Role(f"{flag} of {name}", "", watches="codes")
            matched: Matched = "as asked" if arguments.signal else "by its header"
            found.setdefault(flag, {})[name] = reader.in_role(column, role, None, matched).values
        times = None
        if time and normalised(asked[-1].header.unit) != "sequence":
            role = Role("times", "s", watches="nothing")
            times = reader.in_role(
                asked[-1], role, "s", "as asked" if arguments.time else "by its header"
            )
        found["times"] = _times(reader, times, asked[0], arguments.time_step).values
        return found, reader.account()

    found, account = read(table_file(arguments))
    if not arguments.baseline_file:
        return found, [account]
    intact, other = read(table_file(arguments, arguments.baseline_file))
    return found | _as_a_baseline(intact, found), [account, other]


def _check_is_no_time(flag: str, column: DataColumn) -> None:
    if is_time(column.header):
        raise refuse(f"--{flag}", "is a column of times; `ot-crackwave columns` lists the others")


def _check_quantity(signal: DataColumn, quantity: str, key: str) -> None:
    label = f"{signal.name} {signal.header.unit}"
    said = [name for name, words in _QUANTITIES.items() if re.search(words, label, re.I)]
    if said and quantity not in said:
        remedy = f"set it to {said[0]}"
        if said[0] == "strain" and key == "identify.quantity":
            remedy = "add a gauge to the model's `sensors`"
        raise refuse(key, f"is {quantity}, but the column is {show(label.strip())}; {remedy}")


def _keywords(columns: dict[str, DataColumn]) -> dict[str, Numbers]:
    found: dict[str, Numbers] = {_KEYWORDS[flag]: x.values for flag, x in columns.items()}
    if "imaginary" in found and "response" not in found:
        raise refuse("--imaginary", "needs the real part as --response")
    if "imaginary" in found:
        found["response"] = found["response"] + 1j * found.pop("imaginary")
    elif (own := columns.get("response")) and re.search(
        r"(?<![a-z])db", f"{own.name} {own.header.unit}", re.I
    ):
        found["response"] = 10 ** (own.values / 20)
    return found


def _as_a_baseline(other: dict[str, Numbers], own: dict[str, Numbers]) -> dict[str, Numbers]:
    if other.keys() == own.keys() and "baseline" not in own:
        if "force" in own:
            keys = {"baseline": "signal", "baseline_force": "force", "baseline_axis": "times"}
            return {key: other[source] for key, source in keys.items()}
        if "response" in own:
            return {"baseline": other["response"], "baseline_axis": other["frequencies"]}
        for axis, key in (("times", "signal"), ("modes", "frequencies")):
            if key in own and np.array_equal(own.get(axis, ()), other.get(axis, ())):
                return {"baseline": other[key]}
    remedy = "must have the same columns, with the signal's own times or the same modes"
    raise refuse("--baseline-file", f"{remedy}, and excludes --baseline")


def _columns(
    file: TableFile, arguments: Namespace, quantity: str
) -> tuple[TableReader, dict[str, DataColumn]]:
    named = {flag: getattr(arguments, flag) for flag in _KEYWORDS if getattr(arguments, flag)}
    if not named:
        reader = TableReader(file, None)
        columns = _by_headers(
            reader.columns(reader.selection.asked), arguments.time_step is not None
        )
    else:
        if not named.keys() & {"mode", "signal", "response"}:
            named |= _header_for(file, "mode", _OF_MODES)
        reader = TableReader(file, list(named.values()))
        columns = dict(zip(named, reader.columns(reader.selection.asked), strict=True))
    for flag in ("signal", "force", "baseline"):
        if flag in columns:
            _check_is_no_time(flag, columns[flag])
    if "time" in columns and normalised(columns["time"].header.unit) == "sequence":
        del columns["time"]  # an oscilloscope's count of samples
    for flag, column in columns.items():
        role = Role(
            _KEYWORDS[flag],
            _UNITS.get(flag, ""),
            watches="nothing" if flag in ("time", "mode") else "codes",
        )
        matched: Matched = "as asked" if flag in named else _how(flag, column)
        columns[flag] = reader.in_role(column, role, _UNITS.get(flag), matched)
    if signal := columns.get("signal"):
        columns["time"] = _times(reader, columns.get("time"), signal, arguments.time_step)
    elif arguments.time_step:
        raise refuse("--time-step", "is for a signal")
    if signal and "force" not in columns:
        _check_quantity(signal, quantity, "identify.quantity")
    return reader, columns


def _how(flag: str, column: DataColumn) -> Matched:
    patterns = (own.get(flag) for own in (_OF_MODES, _OF_SIGNALS, _OF_RESPONSES))
    is_named = any(words and re.search(words, column.name, re.I) for words in patterns)
    return "by its header" if is_named or flag in normalised(column.name) else "by position"


def _times(
    reader: TableReader, own: DataColumn | None, signal: DataColumn, given: str | None
) -> DataColumn:
    """The signal's times: its column, or even steps from 0 by the flag or by the file."""
    if own and not given:
        return own
    stated = reader.selection.time_step((own or signal).header.index)
    in_seconds = stated and stated.mean * size_of(stated.unit or "s", "s")
    step = _seconds(given) if given else in_seconds
    if not step:
        raise refuse("--time", "is missing; name the column of times, or give --time-step")
    if in_seconds and not np.isclose(step, in_seconds, rtol=1e-3, atol=0):
        raise bad_value("--time-step", given, f"contradicts the file's own {in_seconds:.6g} s")
    return own or DataColumn(Header("time", "s"), signal.rows * step, signal.rows)


def _seconds(text: str) -> float:
    with inside("--time-step"):
        step = float(text) if is_number(text) and "," not in text else converted(text, "s")
    if not isinstance(step, float) or not 0 < step < np.inf:
        raise bad_value("--time-step", text, "must be a time above 0")
    return step


def _header_for(
    file: TableFile, flag: str, patterns: dict[str, str], taken: Collection[str] = ()
) -> dict[str, str]:
    with suppress(InputError):  # a column that nobody asked for may hold anything
        for header in TableReader(file, None).asked:
            if _flag(header, patterns) == flag and header.name not in taken:
                return {flag: header.name}
    return {}


def _flag(column: DataColumn | Header, patterns: dict[str, str]) -> str:
    return next(
        (flag for flag, words in patterns.items() if re.search(words, column.name, re.I)), ""
    )


def _by_headers(table: list[DataColumn], has_a_step: bool) -> dict[str, DataColumn]:
    flags = [_flag(column, _OF_MODES) for column in table]
    if len(table[0].values) >= FEWEST_TIMES and "mode" not in flags:
        is_a_response = (
            _flag(table[0], _OF_RESPONSES) == "frequency" or table[0].header.unit == "Hz"
        )
        flags = [_flag(column, _OF_RESPONSES if is_a_response else _OF_SIGNALS) for column in table]
        if is_a_response:
            flags[0] = "frequency"
        elif "time" not in flags and len(flags) > 1 and (not has_a_step or _ascends(table[0])):
            flags[0] = "time"
        if flags in (["time", "baseline"], ["time", "force"]):  # such as a baseline's own file
            flags[1] = "signal"
    if "" in flags or len(set(flags)) < len(flags):
        raise refuse(
            "",
            f"say which of {', '.join(column.name for column in table)} to use: with --time, "
            f"--signal and perhaps --baseline or --force for a signal of {FEWEST_TIMES} points or "
            "more; with --frequency and --response for a frequency response; or with --mode, and "
            "--ratio or --frequency and perhaps --intact",
        )
    return {flag: column for flag, column in zip(flags, table, strict=True) if flag in _KEYWORDS}


def _ascends(column: DataColumn) -> bool:
    return bool((np.diff(column.values) > 0).all())
