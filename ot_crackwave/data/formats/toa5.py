"""Campbell Scientific's TOA5 tables: lines of station, names, units and processing, then data."""

from dataclasses import replace
from pathlib import Path

from ot_crackwave.data.asides import seconds_of
from ot_crackwave.data.numbers import Mark, is_number
from ot_crackwave.data.rows import CellGrid
from ot_crackwave.errors import refuse

SIGNATURE = r'"?TOA5"?[,;\t]'
#: What the logger did to the readings of each interval, where that is more than to sample them.
_PROCESSED = ("Avg", "Max", "Min", "Std", "Tot")


def toa5_grid(text: CellGrid, path: Path) -> CellGrid:
    """A TOA5 table under its names and units, with timestamps as seconds since the first."""
    # A spreadsheet may add blank lines, and the line of units may itself be blank.
    count = next((n for n, (_, cells) in enumerate(text.rows[:5]) if n > 1 and _is_data(cells)), 4)
    head, rows = text.rows[:count], text.rows[count:]
    header = {(n if count == 4 else line): cells for n, (line, cells) in enumerate(head, 1)}
    if 2 not in header or not rows:
        raise refuse("", f"{path} holds no numbers")
    names, units = header[2], ["" if x == "RN" else x for x in header.get(3, [])]
    notes = ["lines 1 and 4 describe the station and its processing"]
    notes += [
        f"{name} is the logger's {how} of each interval"
        for name, how in zip(names, header.get(4, ()), strict=False)
        if how in _PROCESSED
    ]
    # As a spreadsheet rewrites them, they stay text.
    elapsed = seconds_of([cells[0] for _, cells in rows]) if names[0] == "TIMESTAMP" else None
    if elapsed is not None:
        pairs = zip(rows, elapsed.tolist(), strict=True)
        rows, units[:1] = [(line, [x, *cells[1:]]) for (line, cells), x in pairs], ["s"]
    mark: Mark | None = "." if text.delimiter == "," else None
    return replace(
        text, rows=[(2, names), (3, units), *rows], mark=mark, has_units=True, notes=tuple(notes)
    )


def _is_data(cells: list[object]) -> bool:
    return str(cells[0])[:1].isdigit() or any(is_number(cell) for cell in cells[1:2])
