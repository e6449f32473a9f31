"""Every key of a case, with its meaning, its unit and where its value comes from."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import islice

from pydantic.fields import FieldInfo

from ot_crackwave.data.account import READ_FROM
from ot_crackwave.errors import InputError, join
from ot_crackwave.models.model import Model
from ot_crackwave.models.parts import Part
from ot_crackwave.reliability.methods import Method
from ot_crackwave.results.subject import DEFAULT, KeyValue, Listing, NamedTables
from ot_crackwave.study.reading.case import Case
from ot_crackwave.study.reading.text_units import TextUnits
from ot_crackwave.validation import Description, extra_of, written_unit_of

#: Of tables by name, such as a frame's members: the fewest and the most set side by side.
_FEWEST_SIDE_BY_SIDE, _MOST_NAMED = 2, 60
#: The keys that a report shows in other ways.
_OF_A_STUDY = ("format", "title", "model", "inputs", "correlation", "failure", "given")
_OF_A_MODEL = ("kind", "models", "links", "outputs", "units")


class CaseKeys:
    """`filled` is as `filled_in` gives it, or None for results that were stored without."""

    def __init__(self, case: Case, filled: Mapping[str, str] | None) -> None:
        self.case, self.model, self.filled = case, case.file.model, filled
        self.parameters, self.idle = self.model.parameters, self.model.idle_keys()
        self.random = {self.model.full_path(path) for path in case.marginals}
        links: Mapping[str, str] = getattr(self.model, "links", {})
        self.links = {self.model.full_path(path): text for path, text in links.items()}

    def of_models(self) -> list[Listing]:
        """One for each model, and one for a chain's own variables."""
        models = self.model.models_by_name()
        found = [
            self._listing(name, one, join("models", name) if name else "model")
            for name, one in models.items()
        ]
        if not any(one is self.model for one in models.values()):
            found.insert(0, self._listing("", self.model, ""))
        return [listing for listing in found if listing.entries]

    def of_the_study(self) -> Listing:
        """The settings of its methods and analyses, and the parts of compound distributions."""
        entries = list(self._entries(self.case.file, "", "", _OF_A_STUDY))
        for path, entry in self.case.file.inputs.items():
            if entry.components or entry.edges:
                entries += self._entries(entry, f"inputs.{path}", f"inputs.{path}")
        return Listing("", "", entries)

    def _listing(self, name: str, model: Model, place: str) -> Listing:
        return Listing(name, model.kind, list(self._entries(model, name, place, _OF_A_MODEL)))

    def _entries(
        self, table: Description, prefix: str, place: str, skipped: tuple[str, ...] = ()
    ) -> Iterator[KeyValue | NamedTables]:
        """`prefix` begins the paths that are shown, and `place` those in the file."""
        for key, field in type(table).model_fields.items():
            value, path, where = getattr(table, key), join(prefix, key), join(place, key)
            if value is None and path in self.random:  # another form of a value that was given
                own = self.parameters[path]
                yield KeyValue(path, field.description or "", own.value, own.unit, "random")
            if key in (*skipped, READ_FROM) or value is None or value in ({}, ()):
                continue
            if isinstance(value, Part) and path in self.links:
                yield KeyValue(path, field.description or "", "a table", "", self._link(path))
                yield from self._own_in_a_linked_table(value, path, where)
            elif extra_of(field, "if_fixed") and path not in self.random:
                continue  # chance that this model does not have
            elif isinstance(value, Description):
                yield from self._entries(value, path, where)
            elif isinstance(value, dict):
                yield from self._by_name(table, key, path, where)
            elif isinstance(value, tuple) and isinstance(value[0], Description):
                yield from self._in_a_list(table, key, path, where)
            else:
                entry = self._value(table, key, path, where)
                if not (path in self.idle and entry.origin == DEFAULT):
                    yield entry
        if isinstance(table, Method):
            yield from _budget_of(table, prefix)

    def _own_in_a_linked_table(self, table: Part, path: str, where: str) -> Iterator[KeyValue]:
        for key in table.kept_when_linked:
            if getattr(table, key) is not None:
                yield self._value(table, key, join(path, key), join(where, key))

    def _in_a_list(
        self, table: Description, key: str, path: str, where: str
    ) -> Iterator[KeyValue | NamedTables]:
        items, field = getattr(table, key), type(table).model_fields[key]
        if isinstance(table, Part):  # its drawing has a table of them
            yield KeyValue(path, field.description or "", f"a list of {len(items)}")
            return
        for index, item in enumerate(items[:_MOST_NAMED]):
            yield from self._entries(item, join(path, str(index)), join(where, str(index)))

    def _by_name(
        self, table: Description, key: str, path: str, where: str
    ) -> Iterator[KeyValue | NamedTables]:
        named, meaning = getattr(table, key), type(table).model_fields[key].description or ""
        if not isinstance(next(iter(named.values())), Description):
            for name, value in named.items():
                own = join(path.removesuffix(key).rstrip("."), name)
                if isinstance(table, Model) and own in self.parameters:  # a variable of the user's
                    origin = self._chance_or_link(own) or ""
                    yield KeyValue(own, "", value, self.parameters[own].unit, origin)
                else:
                    yield KeyValue(join(path, name), meaning, value)
            return
        rows = {
            name: list(self._entries(part, join(path, name), join(where, name)))
            for name, part in islice(named.items(), _MOST_NAMED)
        }
        flat = {name: [x for x in own if isinstance(x, KeyValue)] for name, own in rows.items()}
        if len(named) >= _FEWEST_SIDE_BY_SIDE and flat == rows and isinstance(table, Part):
            yield NamedTables(path, meaning, flat, len(named))
        else:
            yield from (entry for own in rows.values() for entry in own)
            if more := len(named) - len(rows):
                yield KeyValue(path, meaning, f"{more:,} more are in results.json")

    def _value(self, table: Description, key: str, path: str, where: str) -> KeyValue:
        field, value = type(table).model_fields[key], getattr(table, key)
        if isinstance(table, Part):
            unit = table.unit_of(key) or written_unit_of(field)
        else:
            unit = self._unit_at(where) or written_unit_of(field)
        account = getattr(table, READ_FROM, None)
        origin = self._chance_or_link(path)
        is_filled = where in (self.filled or ()) and value != field.default
        if not origin and account and (is_filled or (self.filled is None and type(value) is tuple)):
            origin = f"from {account.name}"
        has_rows = isinstance(value, tuple) and isinstance(value[0], tuple)
        names = getattr(table, "column_names", None) if has_rows else None
        if isinstance(value, tuple) and not unit and key == "values":
            unit = getattr(table, "unit", None)
        return KeyValue(
            path,
            field.description or "",
            value,
            unit or "",
            origin or self._origin(field, value, where),
            names() if names else (),
        )

    def _chance_or_link(self, path: str) -> str | None:
        if path in self.random:
            return "random"
        return self._link(path) if path in self.links else None

    def _link(self, path: str) -> str:
        return f"linked to {self.links[path]}"

    def _origin(self, field: FieldInfo, value: object, where: str) -> str:
        is_default = value == field.default
        if self.filled is None:
            return DEFAULT if is_default else ""
        if where not in self.filled:
            return ""
        return f"from {self.filled[where]}" if self.filled[where] and not is_default else DEFAULT

    @cached_property
    def _units(self) -> TextUnits:
        return TextUnits(self.case.resolved(), self.model)

    def _unit_at(self, path: str) -> str | None:
        with suppress(InputError):  # it serves outputs of several units
            return self._units.wanted(path)
        return None


def _budget_of(method: Method, prefix: str) -> Iterator[KeyValue]:
    """The algorithm's own defaults, which the table leaves empty."""
    for key in ("samples", "target_cov"):
        value = getattr(method.budget, key)
        if value and method.kind.samples and getattr(method, key) is None:
            meaning = Method.model_fields[key].description or ""
            yield KeyValue(join(prefix, key), meaning, value, origin=DEFAULT)
