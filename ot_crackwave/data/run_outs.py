"""Measurements from a file, with the column that tells which tests were stopped unbroken."""

import re
from typing import NamedTuple

import numpy as np

from ot_crackwave.data.account import Matched
from ot_crackwave.data.column import DataColumn, Header, normalised
from ot_crackwave.data.layout import FLAGS
from ot_crackwave.data.numbers import parse
from ot_crackwave.data.reader import TableReader
from ot_crackwave.data.roles import Role
from ot_crackwave.errors import inside, refuse, show, suggestion
from ot_crackwave.numerics.arrays import Numbers

_MEASURED = Role("measurements", "", watches="outliers")
_STOPPED = r"run.?outs?|censor|suspen|stopped|surviv|unbroken|durchl|intact|(no|not|un).?(fail|br)"
_FAILED = r"fail|broke|fractur|bruch|ruptur"
_NEUTRAL = r"status|state|event|outcome|result"
#: Letters for a failure and for a test that was suspended, censored or ran out.
_LETTERS = ({"f", "s"}, {"f", "c"}, {"f", "r"})
_HOW_MANY = r"counts?|frequency|number of .*|anzahl|weights?|qty|quantity"


class Measurements(NamedTuple):
    column: DataColumn
    #: Whether each test was stopped; None if the file was not asked.
    censored: Numbers | None


def read_measurements(
    reader: TableReader, flag: str | None, unit: str | None = None
) -> Measurements:
    """The reader was asked for their column or for none, and last for any column of flags.

    `flag` says what that marks: "censored" or "failed".
    """
    header, *flags = reader.asked
    (raw,) = reader.columns([header.index])
    column = reader.in_role(raw, _MEASURED, unit)
    for other in (x for x in reader.unused if x.holds_numbers and x not in flags):
        if re.fullmatch(_HOW_MANY, normalised(other.name)):
            remedy = "give a row for each measurement, or remove that column"
            reader.doubt(other, f"seems to count the values, yet each row is one; {remedy}")
    if flag:
        with inside(flag):
            return Measurements(column, are_stopped(reader, flags[0], flag, column))
    for other in filter(lambda x: looks_like_flags(reader, x), reader.unused):
        reader.doubt(
            other,
            "seems to mark tests that were stopped unbroken, yet all are fitted as failures; name "
            "it as censored if it is true for those, or as failed if it is true for the others",
        )
    return Measurements(column, None)


def only_column(reader: TableReader, beside: str | int | None) -> int:
    """The position of the one column of numbers, apart from the column of flags."""
    flags = reader.file.select([beside]).asked if beside is not None else []
    headers = [header for header in reader.asked if header.index not in flags]
    if len(headers) != 1:
        raise refuse("", f"is needed; {suggestion('', [header.name for header in headers])}")
    return headers[0].index + 1


def are_stopped(
    reader: TableReader,
    header: Header,
    flag: str,
    column: DataColumn,
    matched: Matched = "as asked",
) -> Numbers:
    says = says_stopped(header.name)
    if header.index == column.header.index:
        raise refuse("", f"names {show(header.name)}, which holds the measurements themselves")
    if says is not None and says != (flag == "censored"):
        other = "censored" if says else "failed"
        raise refuse("", f"the column {show(header.name)} says the opposite; name it as {other}")
    names, rows = reader.selection.names(header.index, column.rows.tolist()), column.rows
    reader.use(
        header, "marks the run-outs" if flag == "censored" else "marks the failures", matched
    )
    stopped, are_letters = [], {*map(normalised, names)} in _LETTERS
    for row, name in zip(rows, names, strict=True):
        truth = FLAGS.get(normalised(name), parse(name, "."))
        own = (truth == 1) == (flag == "censored") if truth in (0, 1) else says_stopped(name)
        own = normalised(name) != "f" if are_letters else own
        if own is None:
            remedy = "must be true or false, yes or no, or 1 or 0"
            raise refuse(
                "", f"{reader.selection.at_row(row)}: {header.name} = {show(name)} {remedy}"
            )
        stopped.append(own)
    return np.array(stopped)


def says_stopped(text: str) -> bool | None:
    """Whether it speaks of a test that was stopped, or of one that failed; None if of neither."""
    words = normalised(text)
    if re.match(r"(not?|un).?(censor|suspen|stopped|run)", words):
        return False
    is_stopped, has_failed = (
        re.search(_STOPPED, words),
        re.search(_FAILED, re.sub(_STOPPED, "", words)),
    )
    return None if bool(is_stopped) == bool(has_failed) else bool(is_stopped)


def holds_flags(reader: TableReader, header: Header) -> bool:
    """Whether any of its cells is true or false, yes or no, or 1 or 0, and none another number."""
    cells = [normalised(cell) for cell in reader.selection.cells(header.index)]
    truths = {FLAGS.get(cell, parse(cell, ".")) for cell in cells} - {None}
    return bool(truths) and truths <= {0, 1}


def looks_like_flags(reader: TableReader, header: Header) -> bool:
    entries = {normalised(cell).removesuffix(".0") for cell in reader.selection.cells(header.index)}
    words = normalised(header.name)
    is_called_so = re.search(f"{_STOPPED}|{_FAILED}|{_NEUTRAL}", words)
    speaks_of_them = any(says_stopped(entry) or entry in (">", "ro", "dnf") for entry in entries)
    speaks_of_them |= entries in _LETTERS
    return len(entries) > 1 and bool(speaks_of_them or (is_called_so and len(entries) == 2))
