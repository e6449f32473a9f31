"""Finds the column for each of a reader's roles: by its header, or else by its position."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ot_crackwave.data.account import Matched
from ot_crackwave.data.column import Header
from ot_crackwave.data.numbers import parse
from ot_crackwave.data.reader import TableReader
from ot_crackwave.data.roles import Role, role_named_by
from ot_crackwave.data.vocabulary import is_time, quantity_named, stem_of
from ot_crackwave.errors import InputError, either, refuse, show
from ot_crackwave.quantities import has_a_unit, read_quantity

#: Headers of columns that may only number the rows, though "cycle" may also be a count.
_NUMBERING = r"(cycle|level|case|#)?( ?(no|nr|num|number|id|index))?"

Match = tuple[Role, Header, Matched]


def likeliest(layouts: Sequence[Sequence[Role]], headers: Sequence[Header]) -> Sequence[Role]:
    """Of several sets of roles, the last whose required ones are all named; or else the first."""
    for roles in reversed(layouts[1:]):
        named = {role_named_by(header, roles) for header in headers}
        rival = next(role for role in layouts[0] if role not in roles)
        is_named_otherwise = any(role_named_by(x, layouts[0]) == rival for x in headers)
        if all(role in named or role.is_optional for role in roles) and not is_named_otherwise:
            return roles
    return layouts[0]


def as_listed(reader: TableReader, roles: Sequence[Role]) -> list[Match]:
    """The user has named the columns, in the roles' order."""
    headers = reader.asked
    _check_count(reader, roles, len(headers))
    own = [*roles, *[roles[-1]] * len(headers)][: len(headers)]
    if all(named := [role_named_by(header, roles) for header in headers]) and set(named) == set(
        own
    ):
        own = [role for role in named if role]
    for role, header in zip(own, headers, strict=True):
        _check_is_no_other(header, role, roles)
    for header in reader.unused:
        like = role_named_by(header, roles) if header.holds_numbers else None
        if like and header not in headers and like not in own:
            reader.use(header, like.name, "left out")
    return [(role, header, "as asked") for role, header in zip(own, headers, strict=True)]


def by_meaning(reader: TableReader, roles: Sequence[Role]) -> list[Match]:
    """Match each role to a column by its header, among all the columns of numbers."""
    headers = _without_numbering(reader, roles)
    named: dict[Role, list[Header]] = {role: [] for role in roles}
    for header in headers:
        if role := role_named_by(header, roles):
            named[role].append(header)
    # A name that two columns share tells neither from the other.
    named = {role: x if len(x) == 1 else [] for role, x in named.items()}
    found: list[Match] = [
        (role, own[0], "by its header")
        for role, own in named.items()
        if own and not role.is_repeated
    ]
    rest = [header for header in headers if all(header is not x for _, x, _ in found)]
    open_roles = [role for role in roles if not named[role] or role.is_repeated]
    needed = sum(not role.is_optional for role in open_roles)
    for header in sorted(rest, key=lambda x: (not is_time(x), -x.index)):
        is_other = all(_is_something_else(header, role) for role in open_roles or roles)
        if len(rest) > needed and (is_other or any(role.goes_with(header) for role in roles)):
            rest.remove(header)
            _leave_out(reader, header, roles)
    _check_count(reader, roles, len(found) + len(rest), needed - len(rest))

    is_in_our_words = bool(found)
    for role, header in zip([*open_roles, *open_roles[-1:] * len(rest)], rest, strict=False):
        _check_is_no_other(header, role, roles)
        matched: Matched = "by its header" if role.is_named_by(header) else "by position"
        found.append((role, header, matched))
        if role.is_optional and is_in_our_words and matched == "by position":
            remedy = "name the columns that are meant in `columns`"
            reader.doubt(header, f"is taken for the {role.name} by its position alone; {remedy}")
    _check_text_columns(reader, roles, {role for role, _, _ in found})
    _check_none_stands_in(reader, [role for role, _, how in found if how == "by position"])
    return sorted(found, key=lambda match: roles.index(match[0]))


def _check_is_no_other(header: Header, role: Role, roles: Sequence[Role]) -> None:
    if (other := role_named_by(header, roles)) and not role.is_named_by(header):
        text = f"seems to be the {other.name}, and would be read as the {role.name}"
        raise refuse("", f"{show(header.name)} is out of place: it {text}; {_order(roles)}")


def _without_numbering(reader: TableReader, roles: Sequence[Role]) -> list[Header]:
    """Drop the columns that count the rows, as long as enough columns are left."""
    headers = reader.asked
    for header in list(headers):
        named = quantity_named(header)
        says_so = re.fullmatch(_NUMBERING, stem_of(header)) or (
            named and named.kind == "row numbers"
        )
        if says_so and len(headers) > sum(not role.is_optional for role in roles):
            numbers = np.array([parse(x, ".") for x in reader.selection.cells(header.index)], float)
            if len(numbers) > 1 and (np.diff(numbers) == 1).all():
                headers.remove(header)
                reader.use(header, "row numbers", "left out")
    return headers


def _is_something_else(header: Header, role: Role) -> bool:
    return is_time(header) or any(role.objections(header))


def _leave_out(reader: TableReader, header: Header, roles: Sequence[Role]) -> None:
    """One channel of a record can do without the others, but a table may need all its columns."""
    if len(roles) == 1 or any(role.goes_with(header) for role in roles):
        reader.use(header, "times" if is_time(header) else None, "left out")
    else:
        why = f"is left out, since it does not seem to be the {either([x.name for x in roles])}"
        reader.doubt(header, f"{why}; if that is right, name the others in `columns`")


def _text_columns(reader: TableReader) -> Iterator[tuple[Header, object]]:
    """The unused columns that hold no numbers, each with its first cell that is not blank."""
    for header in (x for x in reader.unused if not x.holds_numbers):
        yield header, next(filter(None, reader.selection.cells(header.index)), None)


def _check_text_columns(reader: TableReader, roles: Sequence[Role], filled: set[Role]) -> None:
    """A wanted column must not be lost because its cells are text, or its first ones blank."""
    for header, cell in _text_columns(reader):
        for role in (role for role in roles if role not in filled or role.is_repeated):
            if cell is None and role.is_named_by(header) and not role.is_optional:
                raise refuse("", f"the column {show(header.name)} is empty; fill it, or remove it")
            if cell and (role.is_named_by(header) or _is_a_quantity(cell, role)):
                reader.columns([header.index])  # which names the first cell that is no number


def _check_none_stands_in(reader: TableReader, by_position: Sequence[Role]) -> None:
    """A role's own column may have been passed over because its cells have units, as 60 %."""
    for header, cell in _text_columns(reader):
        if role_named_by(header, by_position) and has_a_unit(cell):
            reader.columns([header.index])  # which names the first cell that is no number


def _is_a_quantity(cell: object, role: Role) -> bool:
    try:
        return has_a_unit(cell) and role.unit != "-" and bool(read_quantity(cell, role.unit))
    except InputError:
        return False


def _check_count(reader: TableReader, roles: Sequence[Role], count: int, lacking: int = 0) -> None:
    too_few = lacking > 0 or count < sum(not role.is_optional for role in roles)
    if too_few:
        _check_text_columns(reader, roles, set())
    if too_few or (count > len(roles) and not roles[-1].is_repeated):
        listed = ", ".join(show(header.name) for header in reader.asked[:12])
        raise refuse(
            "", f"{len(reader.asked)} were found in {reader.file.path} ({listed}); {_order(roles)}"
        )


def _order(roles: Sequence[Role]) -> str:
    names = [f"{'perhaps ' * role.is_optional}the {role.name}" for role in roles]
    return f"name {', then '.join(names)}"
