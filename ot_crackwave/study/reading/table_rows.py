"""From the rows of [cases] to the values of each case. A bad row carries its fault with it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ot_crackwave.data.column import Header, normalised
from ot_crackwave.data.footers import names_a_summary
from ot_crackwave.data.headers import StatedUnit, marked_as_units
from ot_crackwave.data.numbers import parse
from ot_crackwave.data.outliers import missing_code
from ot_crackwave.data.records import as_label
from ot_crackwave.errors import InputError, bad_value, refuse, show
from ot_crackwave.quantities import HANDBOOK, RESCALED, has_a_unit, read_quantity
from ot_crackwave.study.reading.case_table import PERCENT_ADVICE, CaseColumn, CaseTable
from ot_crackwave.study.reading.case_values import CaseValues
from ot_crackwave.study.reading.text_units import TextUnits, texts_in
from ot_crackwave.user_units import texts_of

_TRUTH = {"true": True, "yes": True, "false": False, "no": False}
#: What a key wants where a bare number is no guess.
_BARE = (None, "", "-", "cycles", HANDBOOK, RESCALED)


def points_of(table: CaseTable) -> list[CaseValues]:
    """The rows' cases, with their values as a study file would have them, such as "9.5 mm"."""
    headers, faults = table.rows[0], dict(table.faults)
    units = {path: column.stated_unit() for path, column in table.set.items()}
    points = []
    for number, row in enumerate(table.rows[1:], 1):
        cells = dict(zip(headers, row, strict=True))
        point = CaseValues(
            {path: _value(cells[x.column], units[path]) for path, x in table.set.items()}
        )
        for path, column in table.set.items():
            if column.percent_of:
                point[path] = _share(point[path], _whole(point, path, column.percent_of))
        point.id = str(number) if table.id is None else as_label(cells[table.id])
        point.kept = {str(header): as_label(cells[header]) for header in table.keep}
        point.texts = texts_of(point)
        empty = [
            f"{column.column} is empty; fill it in"
            for path, column in table.set.items()
            if point[path] == ""
        ]
        point.fault = faults.get(number) or next(iter(empty), None)
        points.append(point)
    for place, doubt in (*_doubts_of_ids(points), *_doubts_of_codes(table)):
        points[place].doubts += (doubt,)
    return points


def _value(cell: object, unit: StatedUnit | None) -> object:
    if isinstance(cell, bool):
        return cell
    if isinstance(cell, float) and not math.isfinite(cell):
        return str(cell)
    number = None if "," in str(cell) else parse(cell, ".")
    if number is None:
        return _TRUTH.get(normalised(cell), str(cell).strip())
    number *= unit.factor if unit else 1
    return f"{number:.15g} {unit.name}" if unit and unit.name else number


def _whole(point: CaseValues, path: str, name: str) -> object:
    """What the column of that path is a share of."""
    if name == path or not (name in point or has_a_unit(name)):
        remedy = "must be another path in set, or a size with its unit"
        raise bad_value(f"set.{path}.percent_of", name, remedy)
    return point.get(name, name)


def _share(percent: object, whole: object) -> object:
    """In the unit of the whole. What is no number stays, to be flagged."""
    number = parse(str(percent).removesuffix("%").strip(), ".")
    if number is None or not (has_a_unit(whole) or isinstance(whole, float)):
        return percent
    if isinstance(whole, float):
        return number / 100 * whole
    size, unit, _ = read_quantity(str(whole), "")
    return f"{number / 100 * unit.from_si(size):.15g} {unit.name}"


def _doubts_of_ids(points: Sequence[CaseValues]) -> Iterator[tuple[int, str]]:
    counts = Counter(point.id for point in points)
    for place, point in enumerate(points):
        if not (point.id or "").strip():
            yield place, f"the id is empty in row {place + 1} of the table; fill it in"
        elif counts[point.id] > 1:
            yield place, f"the id is a duplicate, in {counts[point.id]:,} rows; give each its own"
        elif names_a_summary(str(point.id)):
            yield place, "the id seems to mark a summary of other rows; remove it, or rename it"


def _doubts_of_codes(table: CaseTable) -> Iterator[tuple[int, str]]:
    for header in dict.fromkeys(column.column for column in table.set.values()):
        index = table.rows[0].index(header)
        values = np.array([parse(row[index], ".") for row in table.rows[1:]], float)
        if (code := missing_code(values[np.isfinite(values)])) is not None:
            text = f"{header} = {show(code)} is a usual code for a missing value"
            yield from ((int(place), text) for place in np.flatnonzero(values == code))


def first_texts(points: Sequence[CaseValues]) -> list[tuple[str, str]]:
    """For each path, the first value that has a unit. Results are shown in those units."""
    found: dict[str, str] = {}
    for point in points:
        found = dict(texts_in(dict(point))) | found
    return list(found.items())


@contextmanager
def hints_on_units(points: Sequence[CaseValues], table: CaseTable) -> Iterator[None]:
    """Where no row gives a model, a column that lacks its unit is the likely cause."""
    try:
        yield
    except InputError as error:
        hints = [
            (f"cases.set.{path}", f"if this needs a unit: {_advice_on_a_unit(column)}")
            for path, column in table.set.items()
            if _is_bare(points, path) and column.unit is None
        ]
        raise InputError(*error.problems, *hints) from None


def convert(points: Sequence[CaseValues], table: CaseTable, units: TextUnits) -> None:
    """Put the points' values into SI, or else give them their faults."""
    for path, column in table.set.items():
        wanted, stated = units.wanted(path), column.stated_unit()
        is_unknown = wanted == "" and column.unit is None and _seems_to_state_a_unit(column)
        needs_a_unit = wanted not in _BARE or is_unknown
        is_a_share = column.is_in_percent and not column.percent_of
        if needs_a_unit and (is_a_share or _is_bare(points, path)):
            raise refuse(f"set.{path}", _advice_on_a_unit(column, wanted))
        for point in points:
            value = point[path]
            if stated and stated.doubt:
                point.doubts += (f"the column {show(column.column)} {stated.doubt}",)
            if needs_a_unit and isinstance(value, float):
                fault = f"{column.column} = {show(value)} has no unit, and neither has its header"
            elif wanted is not None and not (isinstance(value, float) or has_a_unit(value)):
                fault = f"{column.column} = {show(value)} is not a number; mend it"
            else:
                try:
                    point[path], fault = units.in_si(value, path), None
                except InputError as error:
                    fault = str(error)
            point.fault = point.fault or fault


def _is_bare(points: Sequence[CaseValues], path: str) -> bool:
    """Whether a column has numbers, and none of them a unit."""
    values = [point[path] for point in points]
    return any(isinstance(x, float) for x in values) and not any(map(has_a_unit, values))


def _seems_to_state_a_unit(column: CaseColumn) -> bool:
    return bool(marked_as_units(Header(str(column.column))))


def _advice_on_a_unit(column: CaseColumn, wanted: str | None = None) -> str:
    if column.is_in_percent:
        return f"the column {show(column.column)} is in per cent; {PERCENT_ADVICE}"
    example = {"m": "mm", "Pa": "MPa", "": "-", None: "mm"}.get(wanted, wanted)
    return (
        f"the column {show(column.column)} states no unit that is known here; write one in its "
        f'header, or give it as {{ column = "{column.column}", unit = "{example}" }}'
    )
