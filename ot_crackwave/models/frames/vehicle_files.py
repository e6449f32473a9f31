"""Vehicles from a file, with a column for each axle's load and one for each spacing.

A vehicle with fewer axles than the file has columns for leaves the others blank, or 0.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from pydantic import StrictBool

from ot_crackwave.data.account import READ_FROM, Matched
from ot_crackwave.data.column import Header, normalised, without_unit
from ot_crackwave.data.roles import Lookalike, Role
from ot_crackwave.errors import inside, refuse, show, unknown
from ot_crackwave.models.data_files import FileOptions
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import is_a_unit_of, read_unit, size_of
from ot_crackwave.validation import Tree, setting

if TYPE_CHECKING:
    from ot_crackwave.data.reader import TableReader

_SPACING = r"spac|dist|\bgap|abstand|afstand|^(s|sp|spc|d|l|as|axs|asp|ax sp?) \d"
_LOAD = r"weight|load|mass|force|\bwg?t\b|axle|achs|essieu|^(w|aw|axw|axl?|ax w|p|q|f) \d"
_OF_THE_WHOLE = r"\b(gvw|gvm|gross|total|number|count|no|num|class|speed|veh\w* length)\b"
_COUNT = (
    r"counts?|share|percent(age)?|frequency|passages|(number of )?(vehicles|lorries|trucks)|anzahl"
)
_AXLE_COUNT = r"(n|no|nr|num|number)( of)? ?ax(le)?s?|axles|axle count"
_GROSS = r"gvw|gvm|(gross|total)( vehicle)?( weight| mass| load)?"
_NO_COUNT = r"\b(id|class|type|speed|length|lane|dir\w*|date|time\w*|temp\w*|site)\b"
_MOST_KINDS = 100
_NOT_AN_AXLE = Lookalike(
    r"wheel|\bleft\b|\bright\b|group|tandem|tridem|bogie",
    "seems to be a wheel's or a group's, and is read as one axle's",
)
_FROM_THE_FRONT = Lookalike(
    r"posit|offset|cumul|from (the )?(first|front)",
    "seems to be measured from the front, and is read as the distance between two axles",
)


class VehiclesFile(FileOptions):
    """Where the vehicles are. In a study file, `file` is relative to that file."""

    axle_columns: tuple[str | int, ...] | None = setting(
        "The columns of the axle loads, first axle first, if their headers do not tell", None
    )
    spacing_columns: tuple[str | int, ...] | None = setting(
        "The columns of the spacings, if their headers do not tell", None
    )
    count_column: str | int | None = setting(
        "The column that says how many vehicles each row stands for", None
    )
    convert: StrictBool = setting(
        "Whether to convert the columns from the units that the file states", False
    )


def si_of_a_load(unit: str) -> str:
    return "kg" if is_a_unit_of(unit, "kg") and not is_a_unit_of(unit, "N") else "N"


def vehicles_from_file(table: Tree) -> Tree:
    """The table, with the file's numbers and its account in place of the keys that name it."""
    units = []
    for key, what in (("unit", "axle loads"), ("length_unit", "spacings")):
        if not isinstance(unit := table.get(key), str):
            raise refuse(key, f"is missing; give the unit of the file's {what}")
        with inside(key):
            units.append(read_unit(unit, si_of_a_load(unit) if key == "unit" else "m").name)
    for key in table.keys() & {"rows", "counts"}:
        raise refuse("", f"file and {key} exclude each other; keep one")
    source = VehiclesFile.among(table)
    rest = {key: value for key, value in table.items() if key not in VehiclesFile.model_fields}
    return rest | _read_version(source, source.version, *units)


@lru_cache(maxsize=4)  # each case of a sweep asks again
def _read_version(source: VehiclesFile, version: object, unit: str, length_unit: str) -> Tree:
    blanks_too = source.model_copy(update={"missing": (*source.missing, "")})
    reader = blanks_too.reader(None, has_names=True)
    reader.selection.allow_short_rows()
    columns = _Columns(reader, source.convert)
    load = Role("axle load", si_of_a_load(unit), _LOAD, (_NOT_AN_AXLE,))
    spacing = Role("spacing", "m", _SPACING, (_FROM_THE_FRONT,))
    loads = columns.in_order(load, "axle_columns", source.axle_columns, "unit", unit)
    spacings = columns.in_order(
        spacing, "spacing_columns", source.spacing_columns, "length_unit", length_unit
    )
    counts = columns.counts(source.count_column)
    with inside("file"):
        rows = _rows(reader, loads, spacings)
    reader.doubts += columns.doubts(loads, spacings)
    account = reader.account().model_dump() | {"rows": len(rows)}
    return {"rows": rows, "counts": counts, READ_FROM: account}


def _words(header: Header) -> str:
    """A header without its unit in brackets, and with numbers apart: `axw 1` of `AXW1 (kN)`."""
    return " ".join(re.findall(r"[^\W\d_]+|\d+", normalised(without_unit(header.name))))


def _kind_of(header: Header) -> str | None:
    """The name of the role, for a column that is of one axle or one spacing."""
    words = _words(header)
    if not re.search(r"\d", words) or re.search(_OF_THE_WHOLE, re.sub(r"no \d", "", words)):
        return None
    is_a_spacing = re.search(_SPACING, words) or re.search(r"\d+ (to )?\d+", words)
    if is_a_spacing and not re.search("weight|load|mass", words):
        return "spacing"
    return "axle load" if re.search(_LOAD, words) else None


def _check_a_stated_mass(header: Header, unit: str, converts: bool) -> None:
    """Other readers have no masses, and take the t of `W1_t` for a word."""
    said = re.search(r"(?<![a-z])(t|kg|tonnes?|tons?)\W*$", f"{header.name} {header.unit}".lower())
    if not said:
        return
    own = "kg" if said[1] == "kg" else "t"
    if si_of_a_load(unit) != "kg" or not (converts or size_of(own, "kg") == size_of(unit, "kg")):
        text = f"the column {show(header.name)} says that it is in {said[1]}"
        raise refuse("", f"{text}, and would be read in {unit}; make the two agree")


class _Columns:
    """Reads columns whole, with 0 for a blank."""

    def __init__(self, reader: "TableReader", converts: bool) -> None:
        self.reader, self.converts, self.headers = reader, converts, reader.selection.headers
        self.length = max(len(reader.selection.cells(x.index)) for x in reader.asked)

    def _named(self, name: str | int) -> Header:
        for header in self.headers:
            names = normalised(header.name), normalised(without_unit(header.name))
            if header.index + 1 == name if isinstance(name, int) else normalised(name) in names:
                return header
        raise unknown("", str(name), [header.name for header in self.headers], "column")

    def _called(self, pattern: str) -> Header | None:
        return next((x for x in self.reader.unused if re.fullmatch(pattern, _words(x))), None)

    def _values(
        self, header: Header, role: Role, matched: Matched, key: str = "file", unit: str = "-"
    ) -> Reals:
        values, selection = np.zeros(self.length), self.reader.selection
        if selection.is_blank(header.index):
            self.reader.use(header, role.name, matched)
            return values
        notes = list(selection.notes)
        with inside("file"):
            (column,) = self.reader.columns([header.index], ragged=True)
        selection.notes[:] = notes  # a blank is an axle that is not there, and drops no row
        with inside("convert" if self.converts else key):
            _check_a_stated_mass(header, unit, self.converts)
            column = self.reader.in_role(column, role, unit, matched, self.converts)
        values[column.rows] = column.values
        if (values < 0).any():
            row, value = int((values < 0).argmax()), values[values < 0][0]
            remedy = f"if it marks an axle that is not there, add missing = [{value:g}]"
            raise refuse("file", f"{selection.at_row(row)}: {header.name} is negative; {remedy}")
        return values

    def in_order(
        self, role: Role, key: str, listed: Sequence[str | int] | None, unit_key: str, unit: str
    ) -> Reals:
        """As (vehicles, columns), up to the last column that any vehicle needs."""
        with inside(key):
            headers = self._by_headers(role) if listed is None else [*map(self._named, listed)]
            for header in headers:
                if headers.count(header) > 1 or header not in self.reader.unused:
                    raise refuse("", f"names the column {show(header.name)} a second time")
        matched: Matched = "by its header" if listed is None else "as asked"
        found = [self._values(header, role, matched, unit_key, unit) for header in headers]
        if role.name == "spacing" and found and not found[0].any():
            del found[0]  # the distance before the first axle
        return np.reshape(found, (-1, self.length)).T

    def _by_headers(self, role: Role) -> list[Header]:
        found = [header for header in self.reader.unused if _kind_of(header) == role.name]
        numbers = {x: int(re.findall(r"\d+", _words(x))[0]) for x in found}
        found.sort(key=numbers.__getitem__)
        steps = set(np.diff([numbers[header] for header in found]).tolist())
        # Spacings may be named by both their axles, as in S12 and S23.
        if found and (steps <= {1} or (role.name == "spacing" and min(steps) >= 11)):
            return found
        listed = ", ".join(show(x.name) for x in (found or self.headers)[:12])
        fault = "are not numbered one by one" if found else f"name no {role.name} with a number"
        raise refuse("", f"is needed, since the headers ({listed}) {fault}; list those columns")

    def counts(self, name: str | int | None) -> list[float] | None:
        with inside("count_column"):
            header = self._called(_COUNT) if name is None else self._named(name)
        if header is None:
            self._doubt_a_lost_count()
            return None
        role = Role("count", "-", may_name=("a share", "frequency"), watches="nothing")
        counts = self._values(header, role, "by its header" if name is None else "as asked")
        cells = self.reader.selection.cells(header.index)
        if "" in cells:
            where = self.reader.selection.at_row(list(cells).index(""))
            raise refuse("file", f"{where}: {header.name} is empty; fill it in")
        if name is None and len(counts) > 4 and (np.diff(counts) == 1).all():
            self.reader.doubt(header, "seems to number the rows, and is read as their counts")
        return list(counts.tolist())

    def _doubt_a_lost_count(self) -> None:
        """A short table lists kinds of vehicle, which are seldom all as common."""
        for header in self.reader.unused if self.length <= _MOST_KINDS else ():
            words = _words(header)
            is_known = re.fullmatch(f"{_AXLE_COUNT}|{_GROSS}", words) or re.search(_NO_COUNT, words)
            if header.holds_numbers and not (is_known or _kind_of(header)):
                remedy = "if it counts the vehicles, name it in count_column, and if not, remove it"
                self.reader.doubt(header, f"is left out, so all rows are as common; {remedy}")

    def _aside(self, pattern: str) -> tuple[Header, Reals] | None:
        """A column that only serves as a check, if it can be read."""
        if (header := self._called(pattern)) is None:
            return None
        values = self.reader.selection.numbers_if_any(header.index)
        return None if values is None else (header, values)

    def doubts(self, loads: Reals, spacings: Reals) -> Iterator[str]:
        """From what the other columns say of the same vehicles."""
        selection, axles = self.reader.selection, np.count_nonzero(loads, axis=1)
        lost = "check that no axle's column is left out"
        if (own := self._aside(_AXLE_COUNT)) and (differs := own[1] != axles).any():
            yield (
                f"{selection.at_row(int(differs.argmax()))}: {show(own[0].name)} is not the number "
                f"of the axle loads, here and in {differs.sum() - 1:,} other rows; {lost}"
            )
        if own := self._aside(_GROSS):
            ratios = own[1] / loads.sum(axis=1)  # which need not be in one unit
            if (differs := np.abs(ratios - np.median(ratios)) > 0.1 * np.median(ratios)).any():
                yield (
                    f"{selection.at_row(int(differs.argmax()))}: {show(own[0].name)} does not go "
                    f"with the axles' sum, here and in {differs.sum() - 1:,} other rows; {lost}"
                )
        lane = self._called("lane|direction|dir")
        if lane and len({*map(normalised, selection.cells(lane.index))} - {""}) > 1:
            yield (
                f"{selection.place}: the column {show(lane.name)} has several values, yet all "
                "vehicles cross one path in one direction; keep one lane's rows, or take it out"
            )
        long = spacings[axles > 3]
        if len(long) > 4 and ((np.diff(long) > 0) | (long[:, 1:] == 0)).all():
            yield (
                f"{selection.place}: the spacings rise along every vehicle, as distances from the "
                "first axle do; give the distance from each axle to the next"
            )
        for header in (x for x in self.reader.unused if _kind_of(x)):
            if not selection.is_blank(header.index):
                name, kind = show(header.name), _kind_of(header)
                yield f"{selection.place}: the column {name} is left out, yet is named as a {kind}"


def _rows(reader: "TableReader", loads: Reals, spacings: Reals) -> list[list[float]]:
    """Each vehicle's loads, with its spacings between them."""
    axles = np.count_nonzero(loads, axis=1)
    joined = np.zeros((len(loads), 2 * max(loads.shape[1], spacings.shape[1] + 1)))
    joined[:, : 2 * loads.shape[1] : 2] = loads
    joined[:, 1 : 2 * spacings.shape[1] : 2] = spacings
    is_needed = np.arange(joined.shape[1]) < 2 * axles[:, None] - 1
    if (is_faulty := ((joined > 0) != is_needed).any(axis=1) | (axles == 0)).any():
        row = int(is_faulty.argmax())
        raise refuse(
            "",
            f"{reader.selection.at_row(row)}: has {axles[row]} axle loads and "
            f"{np.count_nonzero(spacings[row])} spacings; a vehicle needs its loads without a gap, "
            f"and a spacing between each two. Mend or remove such rows: {is_faulty.sum():,}",
        )
    return [own[: 2 * count - 1] for own, count in zip(joined.tolist(), axles, strict=True)]
