"""Tables of a model that take their numbers from a user's file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, Literal, Self, TypeGuard

import numpy as np
from pydantic import StrictBool, StrictStr

from ot_crackwave.data.account import READ_FROM, FileAccount
from ot_crackwave.data.column import DataColumn
from ot_crackwave.data.roles import Role
from ot_crackwave.errors import CrackwaveWarning, inside, refuse
from ot_crackwave.models.parts import Part
from ot_crackwave.quantities import read_unit
from ot_crackwave.validation import Description, Number, Tree, setting

if TYPE_CHECKING:
    from ot_crackwave.data.reader import TableReader
    from ot_crackwave.data.selection import TimeStep

ACCOUNT = "How its file was read; this is filled in for you"
#: Sets of roles, of which a file has one. The first serves where the headers tell nothing.
Layouts = tuple[tuple[Role, ...], ...]


class FileOptions(Description):
    file: Path = setting("A data file to take the numbers from, relative to the study file")
    sheet: str | None = setting("The sheet to read, if the file is a workbook", None)
    decimal: Literal[".", ","] | None = setting("The file's decimal mark, if it is ambiguous", None)
    encoding: str | None = setting("The file's code page, if it is not Unicode", None)
    missing: tuple[Number | StrictStr, ...] = setting(
        'Codes for a missing value, such as -9999 or "NAN"; their rows are left out', ()
    )

    @classmethod
    def among(cls, table: Tree) -> Self:
        return cls.of({name: table[name] for name in cls.model_fields if name in table})

    @property
    def version(self) -> object:
        """A value that changes when the file does."""
        stat = self.file.stat() if self.file.is_file() else None
        return stat and (stat.st_mtime_ns, stat.st_size, stat.st_ino)

    def reader(self, wanted: Sequence[str | int] | None, has_names: bool = False) -> "TableReader":
        from ot_crackwave.data.reader import TableReader  # most studies name no file
        from ot_crackwave.data.table_file import TableFile

        options = self.sheet, self.decimal, self.encoding, self.missing, has_names
        with inside("file"):
            return TableReader(TableFile(self.file, *options), wanted)


class DataFile(FileOptions):
    """Where a table's numbers are. In a study file, `file` is relative to that file."""

    columns: tuple[str | int, ...] | None = setting(
        "The columns to read, by header or by position from 1", None
    )
    convert: StrictBool = setting(
        "Whether to convert the columns from the units that the file states", False
    )


class FromFile(Part):
    """A table whose numbers take the place of a file's name, so that it holds all it rests on."""

    read_from: FileAccount | None = setting(ACCOUNT, None)

    file_keys: ClassVar[type[FileOptions]] = DataFile

    def remarks_of_its_file(self) -> Iterable[CrackwaveWarning]:
        return self.read_from.remarks() if self.read_from else ()


@dataclass(frozen=True)
class FileContents:
    #: In the order of their roles, each after its role.
    columns: Sequence[tuple[Role, DataColumn]]
    account: FileAccount
    #: The step of the times which go with the first column.
    time_step: "TimeStep | None"

    def of(self, role: Role) -> DataColumn | None:
        return next((column for own, column in self.columns if own == role), None)

    @property
    def rows(self) -> list[list[float]]:
        return list(np.column_stack([column.values for _, column in self.columns]).tolist())

    def in_place_of_file(self, table: Tree, doubts: Iterable[str] = ()) -> Tree:
        """The table with its account, and without the keys that name the file."""
        account = self.account.model_dump()
        account["doubts"] += tuple(f"{self.account.name}: {text}" for text in doubts)
        rest = {key: value for key, value in table.items() if key not in DataFile.model_fields}
        return rest | {READ_FROM: account}


def names_a_file(table: object) -> TypeGuard[Tree]:
    return isinstance(table, dict) and table.get("file") is not None


def read_file(table: Tree, layouts: Layouts, unit_keys: Mapping[str, str]) -> FileContents:
    """Read the file that a table names.

    `unit_keys` gives, by a role's SI unit, the table's key for the unit of such columns.
    """
    units = []
    for si, key in unit_keys.items():
        if not isinstance(unit := table.get(key), str):
            raise refuse(key, "is missing; give the unit of the file's numbers")
        with inside(key):
            units.append((si, key, read_unit(unit, si).name))
    source = DataFile.among(table)
    return _read_version(source, source.version, layouts, tuple(units))


@lru_cache(maxsize=8)  # each case of a sweep asks again
def _read_version(
    source: DataFile, version: object, layouts: Layouts, units: tuple[tuple[str, str, str], ...]
) -> FileContents:
    from ot_crackwave.data import matching

    reader = source.reader(source.columns)
    match = matching.as_listed if source.columns else matching.by_meaning
    with inside("columns"):
        matches = match(reader, matching.likeliest(layouts, reader.asked))
    with inside("file"):
        raw = reader.columns([header.index for _, header, _ in matches])
    columns, declared = [], {si: (key, unit) for si, key, unit in units}
    for (role, _, matched), column in zip(matches, raw, strict=True):
        key, unit = declared.get(role.unit, ("file", role.unit))
        is_a_stranger = any(is_sure for _, is_sure in role.objections(column.header))
        with inside("file" if is_a_stranger else "convert" if source.convert else key):
            columns.append((role, reader.in_role(column, role, unit, matched, source.convert)))
    time_step = reader.selection.time_step(raw[0].header.index)
    return FileContents(columns, reader.account(), time_step)
