"""What the fits to a table of specimens share: finding each quantity's column, and its unit."""

from argparse import Namespace
from collections.abc import Collection, Sequence

from ot_crackwave.data.column import DataColumn, Header
from ot_crackwave.data.reader import TableReader
from ot_crackwave.data.roles import Role, role_named_by
from ot_crackwave.errors import refuse, show

_OF_DISTRIBUTIONS = ("quantile", "threshold", "lower", "upper", "family", "kernel", "bandwidth")


def refuse_flags_of_distributions(arguments: Namespace, own_flag: str) -> None:
    for key in _OF_DISTRIBUTIONS:
        if getattr(arguments, key) not in (None, []):
            raise refuse(f"--{key}", f"does not go with {own_flag}; leave it out")


def headers_naming(reader: TableReader, role: Role, roles: Sequence[Role]) -> list[Header]:
    return [x for x in reader.selection.headers if role_named_by(x, roles) == role]


def header_asked_for(reader: TableReader, name: str) -> Header:
    (index,) = reader.file.select([name]).asked
    return reader.selection.headers[index]


def header_for(
    reader: TableReader, role: Role, roles: Sequence[Role], asked: str | None, otherwise: str = ""
) -> Header | None:
    """No column is taken by its position, since tables of tests have no usual order.

    `otherwise` ends the error for a column that is not found.
    """
    if asked:
        return header_asked_for(reader, asked)
    named = headers_naming(reader, role, roles)
    named = [x for x in named if not any(role.objections(x))] or named
    if len(named) > 1:
        listed = " and ".join(show(header.name) for header in named)
        raise refuse("", f"is needed, since {listed} may each be the {role.name}")
    if not (named or role.is_optional):
        listed = ", ".join(show(header.name) for header in reader.selection.headers[:12])
        raise refuse("", f"is needed; name the {role.name} among {listed}{otherwise}")
    return next(iter(named), None)


def columns_under(reader: TableReader, headers: Collection[Header]) -> list[DataColumn]:
    if len({header.index for header in headers}) < len(headers):
        raise refuse("", "one column is taken for two things; name each by its flag")
    return reader.columns([header.index for header in headers])


def unit_stated_by(reader: TableReader, column: DataColumn, role: Role, otherwise: str = "") -> str:
    """The unit that a column states. `otherwise` ends the error for a column that states none."""
    if (stated := reader.unit_of(column.header, role)) and stated.name:
        return stated.name
    for text, is_sure in role.objections(column.header):
        if is_sure:
            raise refuse("", f"the column {show(column.name)} {text}")
    remedy = f"write it in brackets in the header{otherwise}"
    raise refuse("", f"the column {show(column.name)} states no unit of {role.name}; {remedy}")
