"""LabVIEW's measurement files (.lvm): a header, then segments that may each have their own."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import cast

from ot_crackwave.data.numbers import Mark, evident_mark, parse
from ot_crackwave.data.rows import CellGrid, Row
from ot_crackwave.errors import refuse

SIGNATURE = "LabVIEW Measurement"
_END = "***End_of_Header***"
_X = "X_Value"


@dataclass
class _Segment:
    #: The cells after each key of its header: one for each column but the first.
    header: dict[str, list[str]] = field(default_factory=dict)
    names: tuple[int, list[str]] | None = None
    rows: list[tuple[int, list[str]]] = field(default_factory=list)

    def said(self, key: str, column: int) -> str:
        cells = self.header.get(key, [])
        return cells[column - 1] if 0 < column <= len(cells) else ""


def labview_grid(lines: list[str], path: Path, is_legacy: bool) -> CellGrid:
    """All segments end to end, under a row of names and a row of units."""
    delimiter = lines[0][len(SIGNATURE) :][:1] or "\t"
    settings, segments = _parse(lines, delimiter)
    if not segments:
        raise refuse("", f"{path} holds no numbers")
    line, names = _names(segments[0], path)
    units = _units(segments[0], names)
    said = settings.get("Decimal_Separator", [""])[0]
    mark = cast(Mark, said) if said in (".", ",") else None
    rows: list[Row] = [(line, list(names)), (line, list(units))]
    for segment in segments:
        own_line, own = _names(segment, path)
        if own != names or _units(segment, own) != units:
            raise refuse(
                "",
                f"{path}, line {own_line}: this segment has other channels than the first; "
                "save the two as separate files",
            )
        _fill_in_times(segment, rows[-1][1][0], mark, path)
        # What follows the channels is a comment. A row that is short is refused later.
        rows += [(number, list(cells[: len(names)])) for number, cells in segment.rows]
    return CellGrid(rows, delimiter=delimiter, is_legacy=is_legacy, mark=mark, has_units=True)


def _parse(lines: list[str], delimiter: str) -> tuple[dict[str, list[str]], list[_Segment]]:
    settings: dict[str, list[str]] = {}
    segments: list[_Segment] = []
    header: dict[str, list[str]] | None = settings  # that which is being read
    is_special = False
    for number, line in enumerate(lines, 1):
        cells = [cell.strip() for cell in line.split(delimiter)]
        if cells[0] in ("***Start_Special***", "***End_Special***"):
            is_special = "Start" in cells[0]
        elif is_special or not any(cells):
            continue
        elif cells[0] == _END:
            header = None
        elif header is None and cells[0] in ("Channels", "Notes", "Test_Name", "Test_Series"):
            segments.append(_Segment({cells[0]: cells[1:]}))
            header = segments[-1].header
        elif header is not None:
            header[cells[0]] = cells[1:]
        else:
            segments = segments or [_Segment()]
            if cells[0] == _X:
                segments[-1].names = segments[-1].names or (number, cells)
            else:
                segments[-1].rows.append((number, cells))
    return settings, [segment for segment in segments if segment.rows]


def _names(segment: _Segment, path: Path) -> tuple[int, list[str]]:
    if segment.names is None:
        raise refuse("", f"{path}, line {segment.rows[0][0]}: no row of names stands above this")
    line, names = segment.names
    return line, [name for name in names if name and name != "Comment"]


def _units(segment: _Segment, names: list[str]) -> list[str]:
    def unit(column: int) -> str:
        if names[column] != _X:
            return segment.said("Y_Unit_Label", column)
        is_time = segment.said("X_Dimension", column + 1) in ("Time", "")
        return segment.said("X_Unit_Label", column + 1) or ("s" if is_time else "")

    return [unit(column) for column in range(len(names))]


def _fill_in_times(segment: _Segment, last: object, mark: Mark | None, path: Path) -> None:
    """Where the file leaves them out, from X0 and Delta_X. `last` is the time before these."""
    if any(cells[0] for _, cells in segment.rows):
        return
    texts = {text for text in segment.header.get("Delta_X", []) if text}
    steps = {parse(text, mark or evident_mark(texts) or ".") for text in texts}
    step = steps.pop() if len(steps) == 1 else None
    if not step:
        raise refuse(
            "",
            f"{path}, line {segment.rows[0][0]}: has no times, and no one Delta_X for all its "
            "channels; save it with a column of times",
        )
    start = parse(segment.said("X0", 1), mark or ".") or 0.0
    if isinstance(last, float) and start <= last:  # a segment may count from its own start
        start = last + step
    for index, (_, cells) in enumerate(segment.rows):
        cast(list[object], cells)[0] = start + index * step
