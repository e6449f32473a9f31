"""Reads a table's columns in their roles, and keeps an account of all that it holds."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ot_crackwave.data.account import ColumnUse, FileAccount, Matched
from ot_crackwave.data.asides import units_in_cells, units_in_title
from ot_crackwave.data.column import DataColumn, Header
from ot_crackwave.data.headers import StatedUnit, stated_unit
from ot_crackwave.data.outliers import far_outside, missing_code
from ot_crackwave.data.roles import Role
from ot_crackwave.data.table_file import TableFile
from ot_crackwave.data.vocabulary import unit_of_any_kind
from ot_crackwave.errors import InputError, refuse, show
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import read_unit, size_of

_MOST_LISTED = 200  # columns that are left out


class TableReader:
    def __init__(self, file: TableFile, wanted: Sequence[str | int] | None) -> None:
        """`wanted` holds headers, or positions from 1; None stands for all columns of numbers."""
        self.file, self.selection = file, file.select(wanted)
        self.doubts: list[str] = []
        self._uses: dict[int, ColumnUse] = {}
        self._rows = 0

    @property
    def asked(self) -> list[Header]:
        return [self.selection.headers[index] for index in self.selection.asked]

    def columns(self, indices: Sequence[int], ragged: bool = False) -> list[DataColumn]:
        """The columns in the file's own units. With `ragged`, they may differ in length."""
        with self.file.in_memory():
            found = self.selection.columns(indices, ragged) if indices else []
        self._rows = max([self._rows, *(len(column.values) for column in found)])
        return found

    def doubt(self, header: Header, text: str) -> None:
        self.doubts.append(f"{self.selection.place}: the column {show(header.name)} {text}")

    def use(
        self, header: Header, role: str | None, matched: Matched, unit: str | None = None
    ) -> None:
        use = ColumnUse(header=header.name, matched=matched, role=role, unit=unit or None)
        self._uses[header.index] = use

    def in_role(
        self,
        column: DataColumn,
        role: Role,
        unit: str | None = None,
        matched: Matched = "as asked",
        converts: bool = False,
    ) -> DataColumn:
        """Checked for that role, and in `unit`; without one, in the unit that it states."""
        header = column.header
        for text, is_sure in sorted(role.objections(header), key=lambda x: not x[1])[:1]:
            if is_sure:
                raise refuse("", f"the column {show(header.name)} {text}")
            self.doubt(header, text)
        if role.watches != "nothing" and not self.check_for_codes(column):
            self._check_for_outliers(column, role)
        values, stated = self.in_unit(column, role, unit, converts), self.unit_of(header, role)
        if unit and role.unit != "-" and not (stated and stated.name):
            self._check_against_the_rest(header, unit)
        own = stated._replace(name=stated.name or unit or "") if stated else unit
        self.use(header, role.name, matched, own and str(own))
        return replace(column, values=values)

    def _check_against_the_rest(self, header: Header, unit: str) -> None:
        """A title, or a column of units, may say what a header does not."""
        said = dict.fromkeys(units_in_title(self.selection.title, unit), "a line above the header")
        said = {} if any(math.isclose(size_of(x, unit), 1) for x in said) else said
        for other in (x for x in self.selection.headers if not x.holds_numbers):
            units = units_in_cells(self.selection.cells(other.index), unit)
            said |= dict.fromkeys(units, f"the column {show(other.name)}")
        for name in [x for x in said if not math.isclose(size_of(x, unit), 1)][:1]:
            remedy = "write the right unit in its header"
            self.doubt(header, f"is read in {unit}, though {said[name]} says {name}; {remedy}")

    def unit_of(self, header: Header, role: Role) -> StatedUnit | None:
        return stated_unit(role.seen(header), role.unit) if role.unit else unit_of_any_kind(header)

    def in_unit(self, column: DataColumn, role: Role, unit: str | None, converts: bool) -> Reals:
        """A power of ten in its header is always applied, and another unit only if `converts`."""
        name, stated = show(column.name), self.unit_of(column.header, role) or StatedUnit("")
        if stated.doubt:
            self.doubt(column.header, stated.doubt)
        if converts and not stated.name and role.unit != "-":
            if other := unit_of_any_kind(column.header):
                stated = other
            else:
                remedy = "write it in the header, as in `stress (ksi)`"
                raise refuse("", f"the column {name} states no unit to convert from; {remedy}")
        values = column.values if stated.factor == 1 else column.values * stated.factor
        if not (stated.name and unit) or stated.name == unit:
            return values
        try:
            own = read_unit(stated.name, unit)
        except InputError as error:
            raise refuse("", f"the column {name} says that it is in {error}") from None
        if converts or role.unit == "-":
            return own.to_si(values)
        if not own.zero and math.isclose(own.size, 1):
            return values
        if not own.zero and math.isclose(own.size * stated.factor, 1):
            return column.values
        raise refuse(
            "",
            f"the column {name} says that it is in {stated}, and would be read in {unit}; make the "
            "two agree, or convert the column (a model's table takes convert = true)",
        )

    def check_for_codes(self, column: DataColumn) -> bool:
        if (code := missing_code(column.values)) is not None:
            self._doubt_a_value(column, code, "is a usual code for a missing value")
        return code is not None

    def _check_for_outliers(self, column: DataColumn, role: Role) -> None:
        if role.watches == "outliers" and (value := far_outside(column.values)) is not None:
            self._doubt_a_value(column, value, "is far outside all the other readings")

    def _doubt_a_value(self, column: DataColumn, value: float, fault: str) -> None:
        rows = column.rows[column.values == value]
        times = f" ({len(rows):,} times)" * (len(rows) > 1)
        self.doubts.append(
            f"{self.selection.at_row(int(rows[0]))}: {column.name} = {show(value)}{times} {fault}; "
            f"mend it, or leave such rows out with missing = [{show(value)}]"
        )

    def names(self, header: Header, role: str, rows: Iterable[int] | None = None) -> list[str]:
        """A column of names, of which those that differ only in their letter case are doubted."""
        found = self.selection.names(header.index, None if rows is None else list(rows))
        self.use(header, role, "as asked")
        first: dict[str, str] = {}
        for name in dict.fromkeys(found):
            key = "".join(filter(str.isalnum, name.casefold()))
            is_numbered_apart = not any(map(str.isalpha, name))
            if (other := first.setdefault(key, name)) != name and not is_numbered_apart:
                text = f"has both {show(other)} and {show(name)}, which count as two"
                self.doubt(header, f"{text}; spell them alike if they are one")
        return found

    @property
    def unused(self) -> list[Header]:
        """The columns that were not read and hold anything, be it only a header."""
        headers = [x for x in self.selection.headers if x.index not in self._uses]
        return [
            x
            for x in headers
            if x.holds_numbers
            or x.name != f"column {x.index + 1}"
            or any(self.selection.cells(x.index))
        ]

    def account(self) -> FileAccount:
        """Messages name the file without its folder, which differs from machine to machine."""
        selection, unused, path = self.selection, self.unused, self.file.path
        uses = self._uses | {
            x.index: ColumnUse(header=x.name, matched="left out") for x in unused[:_MOST_LISTED]
        }
        more = [f"further columns left out: {len(x):,}" for x in [unused[_MOST_LISTED:]] if x]

        def brief(texts: Iterable[str]) -> tuple[str, ...]:
            return tuple(text.replace(str(path), path.name) for text in dict.fromkeys(texts))

        return FileAccount(
            name=path.name,
            rows=self._rows,
            columns=tuple(uses[index] for index in sorted(uses)),
            notes=brief([*selection.notes, *more]),
            warnings=brief(selection.warnings),
            doubts=brief(self.doubts),
        )
