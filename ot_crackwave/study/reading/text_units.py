"""Text with a unit anywhere in a study: what it must be converted into, and what was written."""

from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property

from ot_crackwave.errors import InputError, bad_value, inside, join, refuse
from ot_crackwave.models.fatigue.growing import GrowingModel, lives_among
from ot_crackwave.models.fields.with_fields import unit_in_a_field
from ot_crackwave.models.model import Model
from ot_crackwave.models.protocol import Parameter
from ot_crackwave.quantities import Unit, as_text, has_a_unit, read_quantity
from ot_crackwave.results.units import WrittenUnits
from ot_crackwave.study.reading.changes import changed
from ot_crackwave.study.reading.model_tables import MODEL_TABLES, parameter_at
from ot_crackwave.study.reading.places import place_of
from ot_crackwave.validation import Like, Tree, with_leaves, written_unit_of


def leaves_of(value: object, path: str) -> Tree:
    leaves: Tree = {}
    with_leaves(value, lambda leaf, where: leaves.setdefault(where, leaf), path)
    return leaves


def texts_in(value: object, path: str = "") -> list[tuple[str, str]]:
    """Whatever looks like a number with a unit, by its path."""
    leaves = leaves_of(value, path).items()
    return [(where, text) for where, leaf in leaves if has_a_unit(text := as_text(leaf))]


def is_a_time_of_a_plan(path: str) -> bool:
    return bool((place := place_of(path)) and place.like is Like.TIME)


def _is_of_the_failure(table: str) -> bool:
    return table.partition(".")[0] == "failure"


def _is_a_time(text: str) -> bool:
    with suppress(InputError):
        return read_quantity(text, "").si == "s"
    return False


def _kind(name: str, si: str) -> str:
    """Quantities of one kind share a unit. A life in kilometres lends none to a crack."""
    return "distance" if si == "m" and name.endswith(("life", "distance", "_leak")) else si


class TextUnits:
    """The units for the text in one case, whose tables are as yet unchecked."""

    def __init__(self, table: Tree, model: Model) -> None:
        self.table, self.model = table, model
        #: Where a unit is not known, all text about one thing must at least agree.
        self._first_written: dict[object, str] = {}

    def in_si(self, value: object, path: str = "") -> object:
        """Text that stands where no number belongs is left as it is."""

        def convert(leaf: object, where: str) -> object:
            if not has_a_unit(text := as_text(leaf)) or (wanted := self.wanted(where)) is None:
                return leaf
            if wanted == "cycles" and _is_a_time(text):
                raise bad_value(
                    where, text, "the model counts cycles; give it a frequency, or this in cycles"
                )
            if (
                wanted == "s"
                and is_a_time_of_a_plan(where)
                and text.split()[-1] in ("cycle", "cycles")
            ):
                raise bad_value(where, text, "the model's load has a frequency; give a time")
            with inside(where):
                quantity = read_quantity(
                    text,
                    wanted or self._first_written.get(self._subject(where), ""),
                    where.endswith(".std"),
                )
            self._first_written.setdefault(self._subject(where), quantity.si)
            return quantity.value

        return with_leaves(value, convert, path)

    def _subject(self, path: str) -> object:
        return self.parameter(path) or tuple(self._outputs(path)) or path

    def wanted(self, path: str) -> str | None:
        head, _, rest = path.partition(".")
        if head in MODEL_TABLES:
            return self.model.unit_at(rest if head == "model" else path)
        if head == "fields":
            return unit_in_a_field(rest)
        if name := self.parameter(path):
            return self._parameters[name].unit if name in self._parameters else ""
        if (place := place_of(path)) is None:
            return None
        match place.like:
            case Like.SUBJECT:
                return place.subject_unit
            case Like.DESIGNED:
                designed = str(self._at(join(place.table, "parameter")))
                return "" if designed.startswith(place.table) else self.wanted(designed) or ""
            case Like.SIZE:
                return str(self._at(join(place.table, "size_unit")) or "m")
            case Like.TIME:
                return self.model.time_unit if isinstance(self.model, GrowingModel) else ""
            case Like.PER_TIME:
                return f"1/{self.model.time_unit}" if isinstance(self.model, GrowingModel) else ""
            case Like.OUTPUT if place.name:  # a change to the model, which gives the threshold
                return self.model.unit_at(place.name)
            case Like.OUTPUT | Like.LIFE:
                units = {self.model.unit_for_text(name) for name in self._outputs(path)}
                if len(units) > 1:
                    raise refuse(path, "would serve outputs of several units; name one in outputs")
                return units.pop() if units else ""
        return None if place.rest else written_unit_of(place.field)

    @cached_property
    def _parameters(self) -> Mapping[str, Parameter]:
        return self.model.parameters

    def parameter(self, path: str) -> str | None:
        """The parameter of which the value at `path` is a value too."""
        place = place_of(path)
        if place and place.like is Like.SUBJECT and place.parameter:
            return place.parameter
        if place and place.like is Like.PARAMETER and place.rest:
            return place.rest
        return name if (name := parameter_at(path)) in self._parameters else None

    def _outputs(self, path: str) -> list[str]:
        """The outputs of which the value at `path` is a value too."""
        units, place = self.model.output_units, place_of(path)
        if not place or place.name or place.like not in (Like.OUTPUT, Like.LIFE, Like.TIME):
            return []
        names = self._named_outputs.get(place.table)
        if names is None and place.like is Like.OUTPUT:
            tables = self._named_outputs.items()
            failing = [x for table, own in tables if _is_of_the_failure(table) for x in own]
            names = [] if _is_of_the_failure(place.table) else failing or list(units)
        return [x for x in (lives_among(units) if names is None else names) if x in units]

    @cached_property
    def _named_outputs(self) -> dict[str, list[str]]:
        """By the path of each table that has an `output`, or `outputs`."""
        found: dict[str, list[str]] = {}
        for path, leaf in self._leaves.items():
            if (place := place_of(path)) and place.key in ("output", "outputs"):
                found.setdefault(place.table, []).append(str(leaf))
        return found

    @cached_property
    def _leaves(self) -> Tree:
        return leaves_of({key: x for key, x in self.table.items() if key not in MODEL_TABLES}, "")

    def with_units_of_curves(self, table: Tree) -> Tree:
        """A curve of detection whose sizes are all text needs no size_unit: they become metres."""
        given, are_text = self._leaves, dict[str, bool]()
        for path, leaf in given.items():
            if (place := place_of(path)) and place.like is Like.SIZE:
                key = join(place.table, "size_unit")
                are_text[key] = are_text.get(key, key not in given) and has_a_unit(as_text(leaf))
        return changed(table, {key: "m" for key, holds in are_text.items() if holds})

    def _at(self, path: str) -> object:
        return self._leaves.get(path)

    def written(
        self,
        texts: Iterable[tuple[str, str]],
        shown_paths: Iterable[str],
        thresholds: Mapping[str, str],
    ) -> WrittenUnits | None:
        """The first text about a thing gives its unit.

        `shown_paths` are swept or designed; `thresholds` gives each one's output by its path.
        """
        paths: dict[str, Unit] = {}
        parameters: dict[str, Unit] = {}
        outputs: dict[str, Unit] = {}
        lent: dict[str, Counter[Unit]] = {}
        # A spread of "15 K" does not tell the scale on which the temperature itself is written.
        for path, text in sorted(texts, key=self._is_a_spread_of_temperature):
            with suppress(InputError):  # a case that cannot be read says so itself
                if (wanted := self.wanted(path)) is None:
                    continue
                _, unit, si = read_quantity(text, wanted)
                paths.setdefault(path, unit)
                if name := self.parameter(path):
                    parameters.setdefault(self.model.full_path(name), unit)
                    # GPa suits no stress, and the unit of a time step no life.
                    if "modulus" not in name and si not in ("s", "-"):
                        lent.setdefault(_kind(name, si), Counter())[unit] += 1
                for name in self._outputs(path):
                    outputs.setdefault(self.model.full_path(name), unit)
                if is_a_time_of_a_plan(path) and si == "s":
                    outputs.setdefault("life", unit)  # as a plan is called, whatever its model
        if not paths:
            return None
        units = self.model.output_units
        for name, unit in outputs.items():
            if units.get(name, "") not in ("", "-"):
                lent[_kind(name, units[name])] = Counter([unit])
        outputs = {
            name: lent[_kind(name, si)].most_common(1)[0][0]
            for name, si in units.items()
            if _kind(name, si) in lent
        } | outputs
        if designed := self._at("design.parameter"):
            paths |= {
                str(designed): paths[key]
                for key in ("design.upper", "design.lower")
                if key in paths
            }
        return WrittenUnits(
            parameters=self._also_by_short_paths(parameters),
            outputs=self._also_by_short_paths(outputs),
            paths={path: paths[path] for path in shown_paths if path in paths},
            thresholds=[
                paths.get(path) or outputs.get(self.model.full_path(name))
                for path, name in thresholds.items()
            ],
        )

    def _is_a_spread_of_temperature(self, written: tuple[str, str]) -> bool:
        return written[0].endswith(".std") and self.wanted(written[0]) == "K"

    def _also_by_short_paths(self, units: dict[str, Unit]) -> dict[str, Unit]:
        short = {path: path.partition(".")[2] for path in units}
        return units | {
            name: units[path] for path, name in short.items() if self.model.full_path(name) == path
        }
