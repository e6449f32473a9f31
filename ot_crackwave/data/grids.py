"""Reads text, or a workbook, into grids of cells."""

import csv
import re
from pathlib import Path

from ot_crackwave.data.formats import labview, toa5
from ot_crackwave.data.numbers import Mark, is_number
from ot_crackwave.data.rows import CellGrid, Row
from ot_crackwave.data.text import decode
from ot_crackwave.data.workbook import workbook_grids
from ot_crackwave.errors import bad_value, refuse

_SAMPLE = 200  # lines from which the delimiter is told
_UNIT = re.compile("[kMG]?Pa|[kM]N|kHz|Hz|[mcµ]m|kg|ksi|psi|ms")


def read_grids(
    data: bytes, path: Path, encoding: str | None, decimal: Mark | None
) -> list[CellGrid]:
    """One grid for each sheet."""
    if data.startswith(b"PK\x03\x04"):
        return workbook_grids(data, path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise refuse("", f"{path} is an old or protected Excel file; save it as .xlsx or CSV")
    try:
        text, is_legacy = decode(data.decode(encoding).encode() if encoding else data), False
    except (LookupError, UnicodeError):
        if encoding:
            raise bad_value("encoding", encoding, f"cannot decode {path}") from None
        # Digits are the same in every code page, so only names can come out wrong.
        text, is_legacy = decode(data.decode("latin-1").encode()), True
    if "\0" in text:
        raise refuse(
            "",
            f"{path} is not text, or a format that is known here; save it as CSV",
        )
    lines = text.rstrip("\x1a").split("\n")
    if lines[0].startswith(labview.SIGNATURE):
        return [labview.labview_grid(lines, path, is_legacy)]
    is_toa5, grid = re.match(toa5.SIGNATURE, lines[0]), _text(lines, path, is_legacy, decimal)
    return [toa5.toa5_grid(grid, path) if is_toa5 else grid]


def _text(lines: list[str], path: Path, is_legacy: bool, decimal: Mark | None) -> CellGrid:
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.I):
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = _delimiter([line for line in lines if line.strip()], path, decimal)
    try:
        rows = [(number, cells) for number, cells in _split(lines, delimiter) if any(cells)]
    except csv.Error as error:
        raise refuse("", f"{path}, {error}; mend its quotes") from None
    return CellGrid(rows, delimiter=delimiter, is_legacy=is_legacy)


def _split(lines: list[str], delimiter: str) -> list[Row]:
    if delimiter == " ":
        lines = [re.sub(r"^\s*[#%]\s+", "# ", line.replace("\t", " ")).strip() for line in lines]
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=delimiter or "\0", skipinitialspace=True
    )
    rows: list[Row] = []
    first = 1
    try:
        for cells in reader:
            # A quoted remark may span lines, but one that swallows numbers is a stray quote.
            if reader.line_num > first and re.search(r"\n[-+ ]*[0-9][^\n]*\n", "".join(cells)):
                raise csv.Error("a quote opens and does not close")
            rows.append((first, [cell.strip() for cell in cells]))
            first = reader.line_num + 1
    except csv.Error as error:
        raise csv.Error(f"line {first}: {error}") from None
    return rows


def _delimiter(lines: list[str], path: Path, decimal: Mark | None) -> str:
    """The one that cuts the last lines into the most numbers, and the fewest other things."""
    sample = [line for line in lines[-_SAMPLE:] if re.search("[0-9]", line)]
    unquoted = [re.sub('"[^"]*"', "q", line) for line in sample]
    for delimiter in "\t;|":
        if sum(delimiter in line for line in unquoted) > len(sample) / 2:
            return delimiter

    def numbers(delimiter: str) -> tuple[int, int]:
        """The lines that hold a number, and the cells that do not."""
        rows = [
            re.split(delimiter + "+" if delimiter == " " else delimiter, line.strip())
            if delimiter
            else [line]
            for line in unquoted
        ]
        flags = [
            [is_number(cell.strip()) or cell.strip() in ("q", "") for cell in row] for row in rows
        ]
        return sum(map(any, flags)), -sum(row.count(False) for row in flags if any(row))

    present = [d for d in ", " if sum(d in line.strip() for line in unquoted) > len(sample) / 2]
    best = max([*present, ""], key=numbers)
    whole = [line for line in lines if is_number(line.strip())]
    if best and len(whole) >= numbers(best)[0] - 1 and len(whole) > len(sample) / 2:
        # 1,5 is one number or two, and 1 500 likewise. The header may tell.
        if best == decimal:
            return ""
        start = lines.index(whole[0])
        header = re.sub(r'"[^"]*"|\(.*?\)|\[.*?\]', "q", lines[start - 1].strip()) if start else ""
        if header and best not in header:
            return ""
        is_unclear = not header or _is_one_name(header)
        if best == "," and is_unclear and not decimal and all(x.count(",") < 2 for x in whole):
            raise refuse(
                "",
                f"{path}: {whole[0].strip()} may be one number or two; give the option decimal "
                "as ',' for one, or as '.' for two",
            )
        return best if header or all(best in line.strip() for line in whole) else ""
    return best


def _is_one_name(header: str) -> bool:
    """Whether its comma may be punctuation, as in `Force, kN`, since the rows have no blanks."""
    return ", " in header or bool(_UNIT.fullmatch(header.rpartition(",")[2]))
