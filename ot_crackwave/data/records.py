"""A table read row by row, so that a bad row spoils only itself."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from ot_crackwave.data.cells import CellSelection
from ot_crackwave.data.column import Header, normalised
from ot_crackwave.data.headers import is_a_unit, marked_as_units
from ot_crackwave.data.layout import cell_at, is_value, width_of
from ot_crackwave.data.numbers import Mark, evident_mark, is_number, parse
from ot_crackwave.data.rows import Row, Uncalculated
from ot_crackwave.data.selection import Missing, Selection
from ot_crackwave.errors import refuse, show

_NUMBER_AND_UNIT = re.compile(r"([-+\u2212]?[\d.,]*\d(?:[eE][-+]?\d+)?)\s*([^\d\s.,/-].*)")


@dataclass
class Records:
    #: The headers of all the table's columns, each with the unit from the row of units.
    headers: list[str]
    rows: list[list[object]]
    #: Why a row cannot be used, by its place among the rows.
    faults: dict[int, str] = field(default_factory=dict)
    #: What was skipped.
    notes: list[str] = field(default_factory=list)


def as_label(cell: object) -> str:
    """A cell as text. Text stays as it is, and a workbook's 7.0 is "7"."""
    return "" if cell is None else f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def read_records(selection: Selection, measured: Collection[int], missing: Missing) -> Records:
    """Read a table row by row.

    In the `measured` columns, numbers become floats or text such as "1.5 mm".
    """
    if isinstance(selection, CellSelection):
        records, mark = _of_cells(selection, measured)
    else:
        records, mark = _of_arrays(selection), "."
    codes = {normalised(code) for code in missing} | {parse(code, ".") for code in missing}
    for place, cells in enumerate(records.rows):
        for index in measured:
            cell = cells[index]
            cells[index] = value = _with_a_point(cell, mark)
            fault = None
            if isinstance(cell, Uncalculated):
                fault = "was never calculated; open the workbook in a spreadsheet, and save it"
            elif value is None:
                fault, cells[index] = f"does not use the decimal mark '{mark}' as others do", cell
            elif normalised(cell) in codes or value in codes:
                fault = "marks a missing value"
            if fault:
                records.faults.setdefault(place, f"{records.headers[index]} = {show(cell)} {fault}")
    return records


def _of_arrays(selection: Selection) -> Records:
    columns = {index: list(selection.cells(index)) for index in selection.asked}
    rows = [
        [cell_at(columns.get(header.index, []), place) for header in selection.headers]
        for place in range(max(map(len, columns.values())))
    ]
    names = [_with_its_unit(header, header.unit) for header in selection.headers]
    return Records(names, rows, notes=list(selection.notes))


def _of_cells(selection: CellSelection, measured: Collection[int]) -> tuple[Records, Mark]:
    """The layout's guesses at comments and units are checked, since each would drop a case."""
    layout = selection.layout
    below = layout.grid.rows[layout.top + 1 :]
    lines = [row for row in below if not _is_a_comment(row[1], measured)]
    notes = [x for x in selection.notes if not re.search("^comments|taken for units", x)]
    if comments := len(below) - len(lines):
        notes.append(f"comments among the data, skipped: {comments:,}")
    units: list[object] = []
    if layout.units and (layout.grid.has_units or _are_units(layout.units, measured)):
        units = layout.units
        lines.remove(layout.body[0])
    names = [_with_its_unit(x, str(cell_at(units, x.index))) for x in selection.headers]
    rows = [[cell_at(cells, index) for index in range(len(names))] for _, cells in lines]
    faults = {
        place: fault
        for place, row in enumerate(lines)
        if (fault := _fault_in_shape(selection, row))
    }
    return Records(names, rows, faults, notes), _decimal_mark(selection, lines, measured)


def _is_a_comment(cells: list[object], measured: Collection[int]) -> bool:
    has_data = width_of(cells) > 1 and any(
        re.match(r"[-+.]?\d", str(cell_at(cells, index))) for index in measured
    )
    is_filled = all(cell_at(cells, index) != "" for index in measured)
    is_a_label = bool(re.match(r"#\S", str(cells[0]))) and len(cells) > 1
    return str(cells[0]).startswith("#") and not (has_data or (is_a_label and is_filled))


def _are_units(cells: list[object], measured: Collection[int]) -> bool:
    texts = [text for index in measured if (text := str(cell_at(cells, index)))]
    return any(is_a_unit(text) or re.fullmatch(r"[(\[].*[)\]]|-{3,}|={3,}", text) for text in texts)


def _with_its_unit(header: Header, unit: str) -> str:
    if not (bare := unit.strip("-=()[] ")) or bare in marked_as_units(Header(header.name)):
        return header.name
    return f"{header.name} {unit}" if unit[0] in "([" else f"{header.name} ({unit})"


def _fault_in_shape(selection: CellSelection, row: Row) -> str | None:
    """A delimiter too many or too few moves the cells that follow it into other columns."""
    layout, (line, cells) = selection.layout, row
    expected = width_of(layout.header) or layout.data_width()
    if layout.grid.delimiter is None:
        return None
    lacks_a_number = not all(is_value(cell_at(cells, index)) for index in layout.numeric)
    is_short = len(cells) < expected and (lacks_a_number or layout.grid.delimiter == " ")
    if is_short or width_of(cells) > expected:
        return f"line {line} has {len(cells)} cells where {expected} are expected; mend it"
    return None


def _decimal_mark(
    selection: CellSelection, lines: Sequence[Row], measured: Collection[int]
) -> Mark:
    """The mark of most cells, so that one slip does not change how the others are read."""
    layout = selection.layout
    if stated := selection.decimal or layout.grid.mark:
        return stated
    own = [(line, _number_in(cell_at(cells, i))) for line, cells in lines for i in measured]
    others = (cell_at(cells, index) for _, cells in lines for index in layout.numeric)
    likely: Mark = "," if layout.grid.delimiter == ";" else "."
    unlikely: Mark = "." if likely == "," else ","
    for group in ((cell for _, cell in own), others):
        votes = Counter(evident_mark([cell]) for cell in group)
        if votes[likely] or votes[unlikely]:
            return likely if votes[likely] >= votes[unlikely] else unlikely
    for line, cell in own:
        if isinstance(cell, str) and is_number(cell) and unlikely in cell:
            remedy = "say which with the option decimal, '.' or ','"
            text = f"in {cell} the mark may be decimal or for thousands; {remedy}"
            raise refuse("", layout.said_of(line, text))
    return likely


def _number_in(cell: object) -> object:
    found = isinstance(cell, str) and not is_number(cell) and _NUMBER_AND_UNIT.fullmatch(cell)
    return found[1] if found else cell


def _with_a_point(cell: object, mark: Mark) -> object:
    """None for a number that has the other decimal mark."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, int | float) else str(cell)
    if not is_number(number := str(_number_in(cell))):
        return str(cell)
    value, unit = parse(number, mark), cell.removeprefix(number).strip()
    if value is None or not unit:
        return value
    return cell if mark == "." and "," not in number else f"{value:.15g} {unit}"
