"""A study: a file's tables, the command line's changes, and the cases of its sweep or table."""

import hashlib
import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ot_crackwave.errors import InputError, bad_value, inside, refuse
from ot_crackwave.interrupts import interrupts_noticed
from ot_crackwave.models.kinds import KINDS, model_class
from ot_crackwave.reliability.methods import BY_NAME, unknown_algorithm
from ot_crackwave.results.units import WrittenUnits
from ot_crackwave.study.reading.case import Case
from ot_crackwave.study.reading.case_values import CaseValues
from ot_crackwave.study.reading.changes import changed
from ot_crackwave.study.reading.filled_in import filled_in
from ot_crackwave.study.reading.forgotten_units import forgotten, replaced
from ot_crackwave.study.reading.model_tables import keywords_of, parameter_at
from ot_crackwave.study.reading.supplied import matched, supply
from ot_crackwave.study.reading.text_units import TextUnits, texts_in
from ot_crackwave.study.reading.toml import nested, read_toml
from ot_crackwave.user_units import Texts, in_units_of, texts_of
from ot_crackwave.validation import Tree, flattened

if TYPE_CHECKING:
    from ot_crackwave.study.reading.case_table import CaseTable

MOST_CASES = 100_000
CASES_TRIED = 100  # before a fault is taken for that of the whole file

_OF_OWN_NAMES = ("variables", "links", "outputs", "units")
Source = str | PathLike[str] | Mapping[str, object]


class Study:
    """A study file and its cases.

    `methods` picks tables of [methods] by label, or adds algorithms by name.
    """

    def __init__(
        self,
        source: Source,
        changes: Mapping[str, object] | None = None,
        methods: Sequence[str] = (),
        models: Mapping[str, object] | None = None,
    ) -> None:
        changes = changes or {}
        written = dict(source) if isinstance(source, Mapping) else read_toml(Path(source))
        table = changed(written, changes)
        folder = None if isinstance(source, Mapping) else Path(source).parent
        cases = table.pop("cases", None)
        if folder:
            table = _with_files_in(folder, table)
        # A value that is set outright is no longer swept.
        self.sweep = {k: v for k, v in _sweep(table.pop("sweep", {})).items() if k not in changes}
        self.table, self.methods = _with_methods(table, methods), methods
        self.supplied, self.set_paths = matched(self.table, models or {}), tuple(changes)
        self.cases = None if cases is None else self._case_table(cases, folder)
        #: The paths whose values differ from case to case.
        self.varied_paths = list(self.cases.set if self.cases else self.sweep)
        self._check_nothing_is_overridden(changes)
        self._replaced = [*replaced(written, changes), *replaced(self.table, self.sweep)]
        self._swept_texts = [
            pair
            for path, values in self.sweep.items()
            for x in values
            for pair in texts_in(x, path)
        ]
        self._texts_of_the_sweep = texts_of(self.sweep)
        self.points = self._points()
        if self.cases:
            self._take_rows(self.cases)
        elif self._swept_texts:
            units = self._text_units()
            self.table = units.with_units_of_curves(self.table)
            with inside("sweep"):
                self.sweep = {
                    path: [units.in_si(x, path) for x in values]
                    for path, values in self.sweep.items()
                }
            self.points = self._points()

    def _points(self) -> list[CaseValues]:
        return [CaseValues(zip(self.sweep, x, strict=True)) for x in product(*self.sweep.values())]

    def _case_table(self, table: object, folder: Path | None) -> "CaseTable":
        from ot_crackwave.study.reading.case_table import read_case_table  # most studies have none

        if self.sweep:
            remedy = "give the swept value a column, or run once for each value with --set"
            raise refuse("sweep", f"cannot go with [cases], which ranks each row once; {remedy}")
        with inside("cases"):
            return read_case_table(table, folder, self.set_paths)

    def _take_rows(self, cases: "CaseTable") -> None:
        from ot_crackwave.study.reading import table_rows

        with inside("cases"):
            self.points = table_rows.points_of(cases)
        self._swept_texts = table_rows.first_texts(self.points)
        with table_rows.hints_on_units(self.points, cases):
            case = self.first_case()
        units = TextUnits(self.table, case.model)
        self.table = units.with_units_of_curves(self.table)
        with inside("cases"):
            table_rows.convert(self.points, cases, units)
            for remark in case.remarks_on(self._only_nominal_paths(), "given a column"):
                raise refuse("set", remark)

    def _only_nominal_paths(self) -> Iterator[str]:
        """The varied paths, but for parameters whose input has a key that is varied too."""
        for path in self.varied_paths:
            if not any(x.startswith(f"inputs.{parameter_at(path)}.") for x in self.varied_paths):
                yield path

    @cached_property
    def texts(self) -> Texts:
        """All that was written with a unit, for messages to use."""
        return texts_of(self.table) + self._texts_of_the_sweep

    def _text_units(self) -> TextUnits:
        return TextUnits(self.table, self.first_case().model)

    def written_units(self) -> WrittenUnits | None:
        """The units that the study was written in; None if all is in bare numbers, and so SI."""
        table = nested(self.table)
        if not (self._swept_texts or texts_in(table) or any(self._measured_units())):
            return None
        kind, keywords, _ = keywords_of(table)
        with suppress(InputError):
            kind.change_table(keywords, {})  # which writes short forms out
        # A distribution's own units come before those of its nominal value.
        texts = [*texts_in(table.pop("inputs", {}), "inputs"), *self._measured_units()]
        texts += texts_in(table)
        case = self.first_case()
        designed = [case.file.design.parameter] if case.file.design else []
        shown = [*self.varied_paths, *designed]
        return self._text_units().written([*self._swept_texts, *texts], shown, case.threshold_paths)

    def _measured_units(self) -> Iterator[tuple[str, str]]:
        for path, entry in self.first_case().file.inputs.items():
            if (unit := entry.unit or entry.stated_unit) not in (None, "-"):
                yield f"inputs.{path}.mean", f"1 {unit}"

    def _check_nothing_is_overridden(self, changes: Mapping[str, object]) -> None:
        design = self.table.get("design")
        if isinstance(design, dict) and str(design.get("parameter")) in self.varied_paths:
            where = "has a column too; remove it from [cases]" if self.cases else ""
            raise refuse("design.parameter", where or "is also swept; remove it from [sweep]")
        before = flattened(self.table)
        for swept in self.varied_paths if changes else ():
            try:
                after = flattened(changed(self.table, {swept: None}))
            except InputError:
                continue  # the case will say what is wrong with it
            for path, leaf in product(changes, before):
                is_lost = not any(key == leaf or key.startswith(f"{leaf}.") for key in after)
                if f"{leaf}.".startswith(f"{path}.") and (is_lost or leaf == swept):
                    by = "column for" if self.cases else "sweep of"
                    raise refuse(path, f"would be overridden by the {by} {swept}; set that instead")

    def case(self, point: Mapping[str, object]) -> Case:
        """The study with the values at these paths."""
        return self._case_at(point) if point else self._as_written

    @cached_property
    def _as_written(self) -> Case:
        return self._case_at({})

    def _case_at(self, point: Mapping[str, object]) -> Case:
        own = point if isinstance(point, CaseValues) else CaseValues()
        if own.fault:
            raise refuse("", own.fault)
        table = supply(changed(self.table, point), self.supplied)
        with in_units_of(table, self._texts_of_the_sweep + own.texts):
            return Case(_with_methods(table, self.methods))

    def forgotten_units(self, point: Mapping[str, object], case: Case) -> tuple[str, ...]:
        """Warnings of forgotten units, which show only in the tables as they were written."""
        units = TextUnits(changed(self.table, point), case.file.model)
        found = forgotten(units, case, {path for path, _ in self._swept_texts})
        return tuple(dict.fromkeys([*self._replaced, *found]))

    def first_case(self) -> Case:
        """The study as written or, where its cases must complete it, the first valid one."""
        return self._first_case

    @cached_property
    def _first_case(self) -> Case:
        try:
            return self.case({})
        except InputError:
            if self.cases:
                return self.first_valid_row(self.case)
            for point in self.points[:CASES_TRIED] if self.sweep else ():
                with suppress(InputError):
                    return self.case(point)
            raise

    def first_valid_row(self, read: Callable[[CaseValues], Case]) -> Case:
        """Bad rows may come first, in any number. A fault that all rows share is the study's."""
        errors: list[InputError] = []
        for point in sorted(self.points, key=lambda point: point.fault is not None):
            try:
                return read(point)
            except InputError as error:
                errors.append(error)
            is_shared = len(errors) == CASES_TRIED and len(set(map(str, errors))) == 1
            if is_shared and not any(path in str(errors[0]) for path in self.varied_paths):
                break
        if len(errors) > 1 and len(set(map(str, errors))) == 1:
            raise errors[0]
        raise refuse("cases", f"has no row that can be run; in the first, {errors[0]}")

    def filled_in(self) -> dict[str, str]:
        """The paths that the user did not write, each with the name of any constants there."""
        return filled_in(self.table, self.varied_paths, self.first_case().resolved())

    def resolved(self) -> Tree:
        """The tables with defaults filled in. They are a study that gives the same results."""
        try:
            table = self.case({}).resolved()
        except InputError:
            table = self.table
        if self.cases:
            return table | {"cases": self.cases.model_dump(mode="json", exclude_none=True)}
        return table | ({"sweep": self.sweep} if self.sweep else {})


def case_seed(seed: int, point: Mapping[str, object]) -> int:
    """The seed of one case.

    It depends on the case's values alone, and not on which other cases run or in what order.
    """
    if not point:
        return seed
    values = {k: float(v) if type(v) is int and abs(v) < 2**53 else v for k, v in point.items()}
    text = json.dumps([seed, values], sort_keys=True, default=str)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:4])


def _with_files_in(folder: Path, value: object, is_file: bool = False) -> Any:
    """Data files are named relative to the study file."""
    if isinstance(value, dict):
        if str(value.get("kind")) in KINDS and not model_class(value["kind"]).reads_files:
            own = {key: value[key] for key in ("depends_on",) if key in value}
            return value | {
                key: _with_files_in(folder.resolve(), item, True) for key, item in own.items()
            }
        return {
            key: item if key in _OF_OWN_NAMES else _with_files_in(folder, item, key == "file")
            for key, item in value.items()
        }
    if isinstance(value, list):
        return [_with_files_in(folder, item, is_file) for item in value]
    return str(folder / value) if is_file and isinstance(value, str) else value


def _sweep(table: object) -> dict[str, list[object]]:
    if not isinstance(table, dict):
        raise bad_value("sweep", table, "must be a table of paths and lists")
    sweep: dict[str, list[object]] = flattened(nested(table))
    for path, values in sweep.items():
        if not isinstance(values, list) or not values:
            raise bad_value(f"sweep.{path}", values, "must be a list of values, such as [0.1, 0.2]")
    if (cases := math.prod(map(len, sweep.values()))) > MOST_CASES:
        raise refuse("sweep", f"has {cases:,} cases, and the limit is {MOST_CASES:,}; split it")
    return sweep


def _with_methods(table: Tree, chosen: Sequence[str]) -> Tree:
    listed = table.get("methods", {})
    if not isinstance(listed, dict):
        return table  # reading it gives the error
    for name in chosen:
        if name not in listed and name not in BY_NAME:
            raise unknown_algorithm("--method", name, listed)
    methods = {name: listed.get(name, {}) for name in chosen} or listed
    return table | {
        "methods": methods or ({"auto": {}} if table.get("failure") is not None else {})
    }


@interrupts_noticed()
def checked_case(study: Study, point: Mapping[str, object]) -> Case:
    case = study.case(point)
    case.check_runnable()
    if target := case.file.design:
        for bound in (target.lower, target.upper):
            try:
                study.case({**point, target.parameter: bound})
            except InputError as error:
                end = "lower" if bound == target.lower else "upper"
                raise InputError(("design", f"at its {end} bound, {error}")) from None
    return case
