"""Tables of a model that take their numbers from a user's file."""

import math
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import StrictBool

from ot_crackwave.data.column import DataColumn
from ot_crackwave.data.units import (
    TIME_UNITS,
    check_is_a_plain_count,
    check_unit,
    in_unit,
    stated_kind,
)
from ot_crackwave.errors import bad_value, inside, refuse, show
from ot_crackwave.quantities import converted
from ot_crackwave.validation import Description, Tree, setting

_STEP_TOLERANCE = 0.01  # which allows for times that were rounded


class FileOptions(Description):
    file: Path = setting("A data file to take the numbers from, relative to the study file")
    sheet: str | None = setting("Its sheet, if it is a workbook", None)
    decimal: Literal[".", ","] | None = setting("Its decimal mark, if that is ambiguous", None)
    encoding: str | None = setting("Its code page, if it is not Unicode", None)


class DataFile(FileOptions):
    """Where a table's numbers are. In a study file, `file` is relative to that file."""

    columns: tuple[str | int, ...] | None = setting(
        "Its columns, by header or by position from 1", None
    )
    convert: StrictBool = setting(
        "Whether to convert them from the units that the file states", False
    )


def from_file(
    table: object,
    key: str,
    units: Sequence[tuple[str, str | None] | None],
    meaning: str,
    optional: int = 0,
) -> object:
    """Put a file's numbers in the place of its name, so that a model holds all that it rests on.

    `units` holds the kind of each column, and the unit that it is read in, or None for the
    table's own `unit`. A pure number has None for both. The last `optional` columns may be absent.
    """
    if not isinstance(table, dict) or table.get("file") is None:
        return table
    source, columns = _source(table), columns_of(table)
    if not len(units) - optional <= len(columns) <= len(units):
        raise refuse("columns", f"{len(columns)} were found in {source.file}; name {meaning}")
    for index, (column, wanted) in enumerate(zip(columns, units, strict=False)):
        kind, unit = wanted or (None, None)
        if kind is None:
            _check_is_pure(column)
        elif source.convert:
            if not (expected := unit or table.get("unit")):
                raise refuse("unit", "is missing; give the one to convert the file's numbers into")
            with inside("convert"):
                columns[index] = in_unit(column, str(expected))
        elif expected := unit or table.get("unit"):
            check_unit(column, kind, expected, "file" if unit else "unit")
    data = np.column_stack([column.values for column in columns])
    rest = {name: value for name, value in table.items() if name not in DataFile.model_fields}
    return rest | {key: (data if len(columns) > 1 else data[:, 0]).tolist()}


def columns_of(table: Tree) -> list[DataColumn]:
    """Those of a table with a file."""
    source = _source(table)
    with inside("file"):
        return read_file(source)


def _check_is_pure(column: DataColumn) -> None:
    check_is_a_plain_count(column, "columns")
    if (kind := stated_kind(column)) in ("stress", "length", "time", "frequency"):
        raise refuse(
            "columns",
            f"the column {show(column.name)} says that it holds {kind}, and would be read as a "
            "pure number; list the columns in the right order",
        )


def check_time_step(table: object) -> None:
    """That of a table with a file, against the times which that file holds."""
    if not isinstance(table, dict) or table.get("file") is None:
        return
    _, stated = _read(_source(table))
    with inside("time_step"):
        given = converted(table.get("time_step"), "s")
    if stated is None or not isinstance(given, int | float):
        return
    step, unit = stated
    sizes = [TIME_UNITS[unit]] if unit else TIME_UNITS.values()
    if not any(math.isclose(step * size, given, rel_tol=_STEP_TOLERANCE) for size in sizes):
        shown = f"{step:.6g} {unit}" if unit else f"{step:.6g}"
        remedy = (
            f"the times in {table['file']} have a step of {shown}; "
            "give that in seconds, or take those times out of the file"
        )
        raise bad_value("time_step", given, remedy)


def _source(table: Tree) -> DataFile:
    return DataFile.of({name: table[name] for name in DataFile.model_fields if name in table})


_Contents = tuple[list[DataColumn], tuple[float, str | None] | None]


def read_file(source: DataFile) -> list[DataColumn]:
    return list(_read(source)[0])


def _read(source: DataFile) -> _Contents:
    """The columns asked for, and the step of any times beside them."""
    stat = source.file.stat() if source.file.is_file() else None
    return _read_version(source, stat and (stat.st_mtime_ns, stat.st_size, stat.st_ino))


@lru_cache(maxsize=8)
def _read_version(source: DataFile, version: object) -> _Contents:
    from ot_crackwave.data.columns import TableFile  # most studies name no file

    table = TableFile(source.file, source.sheet, source.decimal, source.encoding)
    return table.columns(source.columns), table.time_step(source.columns)
