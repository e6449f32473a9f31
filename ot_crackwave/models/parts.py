"""The tables of a model: their numbers, each with a dotted path, and changes to them by path."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, TypeVar, cast, get_args, get_origin

import numpy as np
from pydantic import field_validator
from pydantic.fields import FieldInfo

from ot_crackwave.errors import (
    AccuracyWarning,
    CrackwaveWarning,
    bad_value,
    join,
    refuse,
    show,
    unknown,
)
from ot_crackwave.models.plausibility import Implied, judged
from ot_crackwave.numerics.arrays import Numbers, Reals, Rows, take_rows
from ot_crackwave.user_units import amount
from ot_crackwave.validation import Description, Tree, extra_of, unit_of

#: Parameter values by path: columns with a row for each sample, or one row for them all.
Values = Mapping[str, Reals]

Table = TypeVar("Table", bound=Description)
_MOST_SLIPS = 5
_LIMITS = {
    "gt": (np.greater, "above"),
    "ge": (np.greater_equal, "at least"),
    "lt": (np.less, "below"),
    "le": (np.less_equal, "at most"),
}


class Part(Description):
    """A table of a model."""

    #: Groups of fields that give one thing in different forms.
    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()
    #: Fields whose upper limit binds the nominal value alone; the model handles samples beyond.
    open_ended: ClassVar[tuple[str, ...]] = ()
    #: Fields that a link may set to a life that never ends.
    may_be_infinite: ClassVar[tuple[str, ...]] = ()
    #: Fields that stay the user's own when a link sets the whole table.
    kept_when_linked: ClassVar[tuple[str, ...]] = ()

    @field_validator("*")
    @classmethod
    def _names_fit_in_paths(cls, value: object) -> object:
        for name, part in value.items() if isinstance(value, dict) else ():
            if isinstance(part, Part) and (not name or "." in name or not name.isprintable()):
                raise refuse("", f"the name {show(name)} must be printable and hold no dot")
        return value

    def __reduce__(self) -> tuple[object, ...]:
        """Saved as its keywords, which every later release reads."""
        return partial(type(self), **self.model_dump(exclude_none=True)), ()

    def __setstate__(self, state: Tree) -> None:
        """Format 1 saved the fields themselves, and so lacks those added since."""
        super().__setstate__(state)
        given = state["__dict__"]
        complete = {
            name: given[name] if name in given else field.get_default(call_default_factory=True)
            for name, field in type(self).model_fields.items()
        }
        object.__setattr__(self, "__dict__", complete)

    def nominal_values(self, prefix: str = "") -> dict[str, Reals]:
        """The quantities that were given, each as a column of one row."""
        given = {slot.path: slot.value for slot in self.slots(prefix)}
        return {path: np.array([[value]]) for path, value in given.items() if value is not None}

    def parts(self, prefix: str = "") -> Iterator[tuple[str, "Part"]]:
        """Itself and all the tables within it, each with its path."""
        yield prefix, self
        for name in type(self).model_fields:
            for path, part in _parts_in(getattr(self, name), join(prefix, name)):
                yield from part.parts(path)

    def unit_of(self, name: str) -> str | None:
        """The unit of one of the table's quantities; None for any other key."""
        return unit_of(type(self).model_fields[name])

    def slots(self, prefix: str = "") -> Iterator["Slot"]:
        for name, field in type(self).model_fields.items():
            if (unit := self.unit_of(name)) is not None:
                yield Slot(prefix, name, self, field, unit)
            else:
                for path, part in _parts_in(getattr(self, name), join(prefix, name)):
                    yield from part.slots(path)

    def implied(self, path: str) -> Iterable[Implied]:
        """What follows from its numbers, for `plausibility` to judge."""
        return ()

    def slips(self, path: str) -> Iterable[CrackwaveWarning]:
        """What else in this table is valid, and yet unlikely to be meant."""
        return ()

    def remarks_of_its_file(self) -> Iterable[CrackwaveWarning]:
        return ()

    def all_slips(self, prefix: str = "") -> list[CrackwaveWarning]:
        """The warnings of all the tables within: on their files, their numbers, and their own."""
        parts = list(self.parts(prefix))
        numbers = [Implied(x.name, x.value, x.path, x.unit) for x in self.slots(prefix) if x.value]
        numbers += [number for path, part in parts for number in part.implied(path)]
        found = [remark for _, part in parts for remark in part.remarks_of_its_file()]
        odd = list(judged(numbers))
        found += map(AccuracyWarning, first_few(str(x) for x in odd if type(x) is AccuracyWarning))
        found += map(
            CrackwaveWarning, first_few(str(x) for x in odd if type(x) is CrackwaveWarning)
        )
        return found + [slip for path, part in parts for slip in part.slips(path)]


class Linkable(Part):
    """A table of required quantities and nothing else, which one link can carry whole.

    Whatever offers the same names under one path, as outputs or as parameters, can be its source.
    """


def _parts_in(value: object, path: str) -> list[tuple[str, Part]]:
    named = value.items() if isinstance(value, dict) else [("", value)]
    return [(join(path, key), part) for key, part in named if isinstance(part, Part)]


def first_few(texts: Iterable[str]) -> list[str]:
    """A slip in every member of a large frame is said a few times, and then counted."""
    listed = list(texts)
    if len(listed) <= _MOST_SLIPS:
        return listed
    return [
        *listed[: _MOST_SLIPS - 1],
        f"{listed[_MOST_SLIPS - 1]} (and {len(listed) - _MOST_SLIPS:,} more such)",
    ]


@dataclass(frozen=True)
class Slot:
    """A quantity's field in one part of a model, whether or not it was given."""

    prefix: str
    name: str
    part: Part
    field: FieldInfo
    unit: str

    @property
    def path(self) -> str:
        return join(self.prefix, self.name)

    @property
    def value(self) -> float | None:
        return cast(float | None, getattr(self.part, self.name))

    @property
    def if_fixed(self) -> str | None:
        """For one of a model's own inputs: what its results are without it."""
        return cast(str | None, extra_of(self.field, "if_fixed"))

    @property
    def rivals(self) -> list[str]:
        """The paths of the other forms of the same thing."""
        groups = [group for group in self.part.alternatives if self.name in group]
        return [join(self.prefix, name) for group in groups for name in group if name != self.name]

    def check(self, values: Reals) -> None:
        for holds, remedy in self.conditions(values):
            require(self.path, values, holds, remedy)

    def conditions(self, values: Reals) -> Iterator[tuple[Numbers, str]]:
        """Whether each value meets each of its limits, with that limit in words."""
        if self.name in self.part.may_be_infinite:
            yield ~np.isnan(values), "must be a number"
        else:
            yield np.isfinite(values), "must be a finite number"
        for key, limit in self._limits():
            holds, words = _LIMITS[key]
            yield holds(values, limit), f"must be {words} {limit:g}"

    @property
    def open_range(self) -> tuple[float, float]:
        """Any value strictly between these meets all the conditions."""
        lower = [limit for key, limit in self._limits() if key in ("gt", "ge")]
        upper = [limit for key, limit in self._limits() if key in ("lt", "le")]
        return max(lower, default=-np.inf), min(upper, default=np.inf)

    def _limits(self) -> Iterator[tuple[str, float]]:
        for constraint in self.field.metadata:
            for key in _LIMITS:
                limit = getattr(constraint, key, None)
                is_waived = key in ("lt", "le") and self.name in self.part.open_ended
                if limit is not None and not is_waived:
                    yield key, limit


def require(
    path: str, values: Numbers, holds: Numbers, remedy: str, *others: Numbers, unit: str = "-"
) -> None:
    """Refuse the first sample for which a condition fails. `others`, in `unit`, fill the remedy."""
    if np.count_nonzero(holds) < holds.size:  # far quicker than `all` for one point
        row = int(np.argmin(holds))
        value, *details = (
            float(np.broadcast_to(x, holds.shape).flat[row]) for x in (values, *others)
        )
        raise bad_value(path, value, remedy.format(*(amount(x, unit) for x in details)))


def assign(kind: type[Part], table: Tree, path: str, changes: Mapping[str, object]) -> None:
    """Put `changes[path]` in the keywords of a `kind`, and drop the value's other forms."""
    *parents, name = path.split(".")
    owner: type[Part] | None = kind
    is_by_name = False  # whether `table` holds parts under the user's own names
    takes_new_names = False
    for depth, key in enumerate(parents):
        if is_by_name and key not in table and not takes_new_names:
            raise unknown(join(*parents[:depth]), key, table, "name")
        table = table.setdefault(key, {})
        if not isinstance(table, dict):
            raise refuse(path, f"{join(*parents[: depth + 1])} is a value, and has no keys")
        takes_new_names = getattr(owner and owner.model_fields.get(key), "default", ()) is None
        owner, is_by_name = (owner, False) if is_by_name else _part_in(owner, key, Part)
    if owner and not is_by_name:
        rivals = [rival for forms in owner.alternatives if name in forms for rival in forms]
        for rival in rivals:
            if join(*parents, rival) not in changes:
                table.pop(rival, None)
    table[name] = changes[path]


def field_at(kind: type[Description], path: str) -> FieldInfo | None:
    """The field that a dotted path names, whether or not it is given."""
    name, _, rest = path.partition(".")
    if not rest:
        return kind.model_fields.get(name)
    part, is_by_name = _part_in(kind, name, Description)
    return field_at(part, rest.partition(".")[2] if is_by_name else rest) if part else None


def table_at(kind: type[Description], path: str) -> type[Part] | None:
    """The class of the one table that a dotted path names, whether or not it is given."""
    field = field_at(kind, path)
    part, is_by_name = part_of(field, Part)
    return None if is_by_name else part


def _part_in(
    kind: type[Description] | None, key: str, base: type[Table]
) -> tuple[type[Table] | None, bool]:
    return part_of(kind.model_fields.get(key) if kind else None, base)


def part_of(field: FieldInfo | None, base: type[Table]) -> tuple[type[Table] | None, bool]:
    """The class of the tables in a field, and whether the field holds several by name."""
    annotation = field.annotation if field else None
    options = [annotation]
    for option in options:
        options += get_args(option)
        if isinstance(option, type) and issubclass(option, base):
            return option, any(get_origin(x) is dict for x in options)
    return None, False


def some_rows(values: Values, rows: Rows) -> Values:
    return {path: take_rows(column, rows) for path, column in values.items()}
