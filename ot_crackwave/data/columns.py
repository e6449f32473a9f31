"""Columns of numbers from a user's table. No value is dropped or misread without a word."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ot_crackwave.data.column import normalised, without_unit
from ot_crackwave.data.numbers import Mark
from ot_crackwave.data.reader import TableReader
from ot_crackwave.data.roles import Role
from ot_crackwave.data.table_file import TableFile
from ot_crackwave.errors import CrackwaveWarning, inside, unknown
from ot_crackwave.quantities import has_a_unit
from ot_crackwave.remarks import warn_of


def read_columns(
    file: str | PathLike[str],
    columns: Sequence[str | int] | None = None,
    *,
    sheet: str | None = None,
    decimal: Mark | None = None,
    encoding: str | None = None,
    units: Mapping[str, str] | None = None,
    missing: Sequence[float | str] = (),
    text: Sequence[str | int] = (),
) -> dict[str, NDArray[Any]]:
    """Equally long columns of numbers from a table, or from an instrument's file.

    It reads CSV, TSV, text, .xlsx, .npy, .lvm, TOA5, RPC-III, universal files, TDMS, .mat and WAV.
    A bad cell or an ambiguous file raises `InputError`, with the line.

    Args:
        file: The file's path.
        columns: Headers in any letter case, or positions counted from 1; by default, all that
            hold numbers. One that holds only words is read as text.
        sheet: The sheet of a workbook, if several hold such columns.
        decimal: The decimal mark, if the file leaves it open.
        encoding: A legacy code page, such as "cp1251".
        units: By header, the unit to convert a column into, from the unit that the file states.
        missing: Codes for a missing value, such as -9999 or "NAN". Their rows are left out.
        text: Further columns to read as text, such as specimens' names that look like numbers.

    Returns:
        The values by header, in the file's own units unless `units` asks for others.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("loads.csv").write_text("run;force\\n1;40,5\\n2;38,0\\n")
        >>> cw.read_columns("loads.csv", ["force"])
        {'force': array([40.5, 38. ])}
    """
    wanted, as_text = (
        [names] if isinstance(names, str | int) else names for names in (columns, text)
    )
    codes = [missing] if isinstance(missing, str | int | float) else missing
    table = TableFile(Path(file), sheet, decimal, encoding, codes, has_names=bool(as_text))
    reader = TableReader(table, wanted and [*wanted, *(as_text or ())])
    selection = reader.selection
    named = set(table.select(as_text).asked if as_text else ())
    indices = list(dict.fromkeys([*selection.asked, *sorted(named)]))
    for header in (selection.headers[index] for index in indices):
        cells = () if header.holds_numbers else selection.cells(header.index)
        if any(cells) and not has_a_unit(cells[0]):
            named.add(header.index)

    found = reader.columns([index for index in indices if index not in named])
    values: dict[int, NDArray[Any]] = {x.header.index: x.values for x in found}
    for column in found:
        reader.check_for_codes(column)
    for name, unit in (units or {}).items():
        meant = [
            x for x in found if normalised(name) in map(normalised, (x.name, without_unit(x.name)))
        ]
        if len(meant) != 1:
            raise unknown("units", name, [x.name for x in found], "column")
        with inside("units"):
            role = Role(name, unit)
            values[meant[0].header.index] = reader.in_unit(meant[0], role, unit, converts=True)
    rows = found[0].rows.tolist() if found else None
    values |= {index: np.array(selection.names(index, rows)) for index in named}
    warn_of(map(CrackwaveWarning, dict.fromkeys([*reader.doubts, *selection.warnings])))
    return {selection.headers[index].name: values[index] for index in indices}
