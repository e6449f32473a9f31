"""What a reader wants of a file's columns, and which column serves for each."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from ot_crackwave.data.column import Header, normalised, without_unit
from ot_crackwave.data.vocabulary import kind_of_unit, quantity_named
from ot_crackwave.quantities import is_a_unit_of


@dataclass(frozen=True)
class Lookalike:
    """Another quantity that users' files have in a role's place."""

    #: A pattern that is sought in the header, in lower case and with blanks for underscores.
    words: str
    #: What to say after the column's name.
    text: str
    #: Whether the column is refused, and does not only make results doubtful.
    is_sure: bool = False


@dataclass(frozen=True)
class Role:
    """What a reader wants of one column of a user's table, and how to recognise that column.

    The `name` is the quantity's, as messages give it, such as "stress range".
    """

    name: str
    #: Any unit of its dimension: "-" for a pure number, and "" where that is not known.
    unit: str
    #: A pattern that is sought in a header less its unit, as a `Lookalike`'s is.
    names: str = "(?!)"
    lookalikes: tuple[Lookalike, ...] = ()
    #: Kinds of quantity that its header may name, besides that of its unit.
    may_name: tuple[str, ...] = ()
    #: Kinds whose unit only makes it doubtful.
    may_be_in: tuple[str, ...] = ()
    is_optional: bool = False
    #: Whether it takes all the columns that are left.
    is_repeated: bool = False
    #: What its values are checked for. Counts, and a hammer's force, span decades by nature.
    watches: Literal["nothing", "codes", "outliers"] = "codes"
    #: A pattern for the part of a header that the reader looks at itself, such as "per year".
    aside: str = "(?!)"
    #: A pattern for columns that usually stand beside it, and may be left out without a doubt.
    companions: str = "(?!)"

    def seen(self, header: Header) -> Header:
        """The header without the part that the reader looks at itself."""
        name, unit = (re.sub(self.aside, "", text) for text in (header.name, header.unit))
        return replace(header, name=name, unit=unit)

    def is_named_by(self, header: Header) -> bool:
        """Whether the header has one of the role's usual `names`, and nothing rules it out."""
        is_called_so = re.search(self.names, _words(without_unit(header.name)))
        return bool(is_called_so) and not any(is_sure for _, is_sure in self.objections(header))

    def goes_with(self, header: Header) -> bool:
        return bool(re.search(self.companions, _words(header.name)))

    def objections(self, header: Header) -> Iterator[tuple[str, bool]]:
        """Reasons why the column may not hold this quantity, each with whether it is sure."""
        header = self.seen(header)
        for other in self.lookalikes:
            if re.search(other.words, _words(header.name)):
                yield other.text, other.is_sure
        if not self.unit:
            return
        if re.match(r"(log|log10|ln|lg)\b", _words(header.name)):
            yield f"seems to hold logarithms, and would be read as the {self.name} itself", False
        if self.unit != "-" and re.search(r"(%|percent) ?(of|smys|yield)", _words(header.name)):
            yield f"holds shares of something, and would be read as the {self.name} itself", False
        if not (named := quantity_named(header)) or named.kind in self.may_name:
            return
        if named.unit and is_a_unit_of(named.unit.name, self.unit) and self.unit != "-":
            return
        own = kind_of_unit(self.unit) if self.unit != "-" else None
        if named.unit or named.kind != own:
            said = f"is in {named.unit}" if named.kind == own else f"holds {named.kind}"
            text = f"says that it {said}, and would be read as {own or f'the {self.name}'}"
            is_tolerated = named.kind in self.may_be_in
            if named.unit or not is_tolerated:
                remedy = "choose another column, or convert it and mend its header"
                yield f"{text}; {remedy}", named.is_sure and not is_tolerated


def _words(name: str) -> str:
    return normalised(name).replace("_", " ")


def role_named_by(header: Header, roles: Sequence[Role]) -> Role | None:
    """The last role that fits, so "mean of the cycle" is no count if the mean is listed later."""
    return next((role for role in reversed(roles) if role.is_named_by(header)), None)
