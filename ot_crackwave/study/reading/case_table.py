"""The table [cases]: where its rows are, and what each of their columns is for."""

import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import ClassVar

from pydantic import StrictBool, StrictFloat, StrictInt, StrictStr, field_validator

from ot_crackwave.data.account import READ_FROM, ColumnUse, FileAccount
from ot_crackwave.data.column import Header, normalised, without_unit
from ot_crackwave.data.headers import StatedUnit, as_a_unit
from ot_crackwave.data.records import Records, as_label, read_records
from ot_crackwave.data.vocabulary import unit_of_any_kind
from ot_crackwave.errors import bad_value, inside, refuse, show, unknown
from ot_crackwave.models.data_files import ACCOUNT, FileOptions
from ot_crackwave.quantities import read_unit
from ot_crackwave.validation import Description, Number, Tree, flattened, number, setting

MOST_ROWS = 100_000
PERCENT_ADVICE = 'say of what, as in percent_of = "model.thickness"'
#: As in "Depth (a) (mm)" and "Wall (min) (mm)", where it would be read as a part of the unit.
_SYMBOL = re.compile(r"\((2?[ac]|[tdBL]|min)\)\s*(?=[(\[])")
Cell = StrictBool | StrictInt | StrictFloat | StrictStr | None


class CaseFile(FileOptions):
    missing: tuple[Number | StrictStr, ...] = setting(
        "Codes for a missing value, such as -9999; their rows are flagged", ()
    )


class CaseColumn(Description):
    """The column that gives a key its value in each case."""

    column: StrictStr | StrictInt = setting("The column's header, or its position from 1")
    unit: StrictStr | None = setting(
        'The unit of the column\'s numbers, if the table states none; "-" takes them as they are',
        None,
    )
    percent_of: StrictStr | None = setting(
        "For a column in per cent: the path in `set` of what it is a share of, or a size such as "
        '"9.5 mm"',
        None,
    )

    @property
    def is_in_percent(self) -> bool:
        return bool(re.search(r"%|(?i:per ?cent|\bpct\b)", str(self.column)))

    def stated_unit(self) -> StatedUnit | None:
        """The unit of the header or of `unit`, which must agree."""
        if self.unit == "-" or self.percent_of:
            return None
        if self.is_in_percent and self.unit not in (None, "%"):
            raise bad_value("unit", self.unit, f"the column is in per cent; {PERCENT_ADVICE}")
        stated = unit_of_any_kind(Header(_SYMBOL.sub("", str(self.column))))
        if self.unit is None:
            return stated
        if not (given := as_a_unit(self.unit)) or not given.name:
            raise bad_value("unit", self.unit, "is not a unit")
        if stated and stated.name:
            if read_unit(str(stated), given.name).size != given.factor:
                raise bad_value("unit", self.unit, f"the column says that it is in {stated}")
            return given
        return given._replace(factor=given.factor * (stated.factor if stated else 1))


class CaseTable(Description):
    """Runs the study once for each row of a table, and ranks the rows."""

    id: StrictStr | StrictInt | None = setting(
        "The column that names each row; by default the rows are numbered", None
    )
    set: dict[str, CaseColumn] = setting(
        "The column that gives each value, by the value's path in the study"
    )
    keep: tuple[StrictStr | StrictInt, ...] = setting("Columns to show beside the results", ())
    target: float | None = number(
        "The probability of failure that no row should exceed", None, gt=0, lt=1
    )
    screen: StrictBool = setting("Whether a row far below the target may stop at a bound", True)
    rows: tuple[tuple[Cell, ...], ...] = setting(
        "The table itself, in place of a file: first the headers, then a row for each case", ()
    )
    faults: tuple[tuple[StrictInt, StrictStr], ...] = setting(
        "The file's rows that cannot be used, each with the reason; this is filled in for you", ()
    )
    read_from: FileAccount | None = setting(ACCOUNT, None)

    file_keys: ClassVar = CaseFile

    @field_validator("set", mode="before")
    @classmethod
    def _by_path(cls, table: object) -> object:
        if not isinstance(table, dict):
            return table
        if not table:
            raise refuse("", 'is empty; give a path and its column, as in "model.crack" = "Depth"')
        columns = flattened(table, lambda own: not isinstance(own.get("column", {}), dict))
        return {path: x if isinstance(x, dict) else {"column": x} for path, x in columns.items()}

    @field_validator("keep", mode="before")
    @classmethod
    def _may_be_one(cls, columns: object) -> object:
        return [columns] if isinstance(columns, str) else columns

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        columns = schema["properties"]["set"]
        either = [{"type": "string"}, {"type": "integer"}, columns["additionalProperties"]]
        columns["additionalProperties"] = {"anyOf": either}

    @property
    def wanted(self) -> list[str | int]:
        """The columns of `set`, then that of `id`, then those of `keep`."""
        named = [] if self.id is None else [self.id]
        return [*(x.column for x in self.set.values()), *named, *self.keep]


def read_case_table(table: object, folder: Path | None, overridden: Collection[str]) -> CaseTable:
    """[cases] with the rows in place of a file's name, and each column by its whole header.

    `folder` is that of the study file; the `overridden` paths are no longer set by their columns.
    """
    if not isinstance(table, dict):
        raise bad_value("", table, "must be a table of keys and values")
    keys = CaseTable.of({key: x for key, x in table.items() if key not in CaseFile.model_fields})
    keys = keys.model_copy(
        update={"set": {path: x for path, x in keys.set.items() if path not in overridden}}
    )
    if not keys.set:
        raise refuse("set", "has no path left that --set does not override")
    if table.get("file") is not None and keys.rows:
        raise refuse("", "file and rows exclude each other; keep one")
    if table.get("file") is not None:
        source = CaseFile.among(table)
        source = source.model_copy(update={"file": (folder or Path()) / source.file})
        name, (records, indices) = source.file.name, _from_file(source, keys)
    else:
        for key in table.keys() & CaseFile.model_fields.keys() - {"file"}:
            raise refuse(key, "is for a file, and none is given")
        name, (records, indices) = "the table", _from_rows(keys)
    if not 0 < len(records.rows) <= MOST_ROWS:
        raise refuse("", f"has {len(records.rows):,} rows, and takes 1 to {MOST_ROWS:,}")
    for path, index in zip(keys.set, indices, strict=False):
        if folder and path.endswith(".file"):  # relative to the study file, as all others are
            for row in records.rows:
                row[index] = row[index] and str(folder / as_label(row[index]))
    return _resolved(keys, name, records, indices)


def _from_file(source: CaseFile, keys: CaseTable) -> tuple[Records, list[int]]:
    selection = source.reader(keys.wanted, has_names=True).selection
    indices = list(selection.asked)
    with inside("file"):
        records = read_records(selection, set(indices[: len(keys.set)]), source.missing)
    records.notes += [x.replace(str(source.file), source.file.name) for x in selection.warnings]
    records.notes[:] = [x for x in records.notes if "taken for units" not in x]
    return records, indices


def _from_rows(keys: CaseTable) -> tuple[Records, list[int]]:
    if not keys.rows:
        raise refuse("", "needs a file, or rows")
    headers = list(map(as_label, keys.rows[0]))
    records = Records(headers, [], {row - 1: text for row, text in keys.faults})
    for place, cells in enumerate(keys.rows[1:]):
        if len(cells) != len(headers):
            fault = f"it has {len(cells)} cells where {len(headers)} are expected; mend it"
            records.faults[place] = fault
        filled = ["" if cell is None else cell for cell in cells] + [""] * len(headers)
        records.rows.append(list(filled[: len(headers)]))
    return records, [_index_of(column, headers) for column in keys.wanted]


def _index_of(column: str | int, headers: Sequence[str]) -> int:
    if isinstance(column, int) and 1 <= column <= len(headers):
        return column - 1
    found = [index for index, header in enumerate(headers) if header == column] or [
        index
        for index, header in enumerate(headers)
        if normalised(column) in (normalised(header), normalised(without_unit(header)))
    ]
    if len(found) > 1:
        raise refuse("rows", f"has {len(found)} columns called {show(column)}; give a position")
    if not found:
        raise unknown("rows", str(column), headers, "column")
    return found[0]


def _resolved(keys: CaseTable, name: str, records: Records, indices: list[int]) -> CaseTable:
    """`indices` are those of the `wanted` columns."""
    used, headers = sorted(set(indices)), list(records.headers)
    for index in used:
        if records.headers.count(headers[index]) > 1:
            headers[index] = f"column {index + 1}: {headers[index]}"
    names = iter(headers[index] for index in indices)
    columns = {path: x.model_copy(update={"column": next(names)}) for path, x in keys.set.items()}
    named, kept = None if keys.id is None else next(names), tuple(dict.fromkeys(names))
    measured = indices[: len(columns)]
    rows = [
        tuple(row[index] if index in measured else as_label(row[index]) for index in used)
        for row in records.rows
    ]
    resolved = keys.model_copy(
        update={
            "set": columns,
            "id": named,
            "keep": kept,
            "rows": (tuple(headers[index] for index in used), *rows),
            "faults": tuple((place + 1, text) for place, text in sorted(records.faults.items())),
        }
    )
    filled = [
        header
        for index, header in enumerate(headers)
        if header != f"column {index + 1}" or any(row[index] != "" for row in records.rows)
    ]
    if earlier := keys.read_from:  # of the file that these rows came from
        name, filled, records.notes = (
            earlier.name,
            [x.header for x in earlier.columns],
            [*earlier.notes],
        )
    uses = tuple(_use_of(header, resolved) for header in filled)
    account = FileAccount(name=name, rows=len(rows), columns=uses, notes=tuple(records.notes))
    return resolved.model_copy(update={READ_FROM: account})


def _use_of(header: str, table: CaseTable) -> ColumnUse:
    roles, unit = [], None
    for path, column in table.set.items():
        if column.column == header:
            roles.append(path)
            with inside(f"set.{path}"):
                unit = column.stated_unit()
    roles += ["id"] * (header == table.id) + ["kept"] * (header in table.keep)
    if not roles:
        return ColumnUse(header=header, matched="left out")
    said = str(unit) if unit else None
    return ColumnUse(header=header, matched="as asked", role=", ".join(roles), unit=said)
