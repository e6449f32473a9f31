"""Where a dotted path leads among the classes that validate a study file."""

from functools import lru_cache
from typing import Any, NamedTuple, get_args, get_origin

from pydantic.fields import FieldInfo

from ot_crackwave.errors import join
from ot_crackwave.models.parts import part_of
from ot_crackwave.study.reading.schema import StudyFile
from ot_crackwave.validation import Description, Like, extra_of


class KeyPlace(NamedTuple):
    """A field that holds values, and no tables."""

    #: The path of its table, and its own key there.
    table: str
    key: str
    field: FieldInfo
    #: What the path goes on to within the field: a place in a list, or a dotted name.
    rest: str
    #: The parameter that its table is about, or else the unit of its table's subject.
    parameter: str | None = None
    subject_unit: str | None = None

    @property
    def like(self) -> Like | None:
        return Like(like) if (like := extra_of(self.field, "like")) else None

    @property
    def name(self) -> str | None:
        """The dotted name within the field, if the path goes on to one."""
        return None if not self.rest or self.rest.isdecimal() else self.rest


@lru_cache(maxsize=4096)
def place_of(path: str) -> KeyPlace | None:
    return _within(StudyFile, "", path.split("."))


def _within(kind: type[Description], table: str, keys: list[str]) -> KeyPlace | None:
    if not keys or (field := kind.model_fields.get(keys[0])) is None:
        return None
    (key, *rest), (inner, is_by_name) = keys, part_of(field, Description)
    if inner is None:
        place = KeyPlace(table, key, field, ".".join(rest))
        return None if place.name and not _takes_names(field) else place

    # A name may hold dots itself, so the shortest that leads to a field is taken.
    is_listed = bool(rest) and rest[0].isdecimal()
    for length in range(1, len(rest)) if is_by_name else [int(is_listed)]:
        name = ".".join(rest[:length])
        if found := _within(inner, join(table, key, name), rest[length:]):
            if extra_of(field, "like") == Like.PARAMETER:
                found = found._replace(parameter=name)
            return found._replace(
                subject_unit=found.subject_unit or extra_of(field, "subject_unit")
            )
    return None


def _takes_names(field: FieldInfo) -> bool:
    """Whether it may hold a table of values under names of the user's."""
    options = field.annotation, *get_args(field.annotation)
    return field.annotation is Any or any(get_origin(option) is dict for option in options)
