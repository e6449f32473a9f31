"""Builds a chain's models in order, each with the nominal values that its links give it."""

from collections.abc import Mapping
from functools import cache
from typing import Any, cast

import numpy as np

from ot_crackwave.errors import AnalysisError, InputError, inside, join, refuse, unknown
from ot_crackwave.models.chain.steps import ChainSteps, Names, Step, TableLink
from ot_crackwave.models.formula.kernel import Compiled
from ot_crackwave.models.kinds import class_for
from ot_crackwave.models.model import Model
from ot_crackwave.models.parts import Part
from ot_crackwave.models.protocol import Parameter
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.validation import Tree, flattened

_ENDLESS = 1e30  # stands for infinity in a nominal model, whose numbers are all finite


def by_name(models: object) -> dict[str, object]:
    """A model that stands alone has the name ""."""
    if models is None:
        return {}
    if isinstance(models, Mapping) and not isinstance(models.get("kind"), str):
        return dict(models)
    return {"": models}


def table_of(model: object) -> Any:
    """A model's keywords, in a copy that can be changed."""
    if isinstance(model, Part):
        return model.model_dump(exclude_none=True)
    if isinstance(model, Mapping):
        return {key: table_of(value) for key, value in model.items()}
    return model


class ChainBuilder:
    def __init__(
        self,
        models: Mapping[str, object],
        variables: Mapping[str, float],
        links: Mapping[str, str],
        outputs: Mapping[str, str],
        table_links: Mapping[str, TableLink],
    ) -> None:
        """`table_links` are those of the `links` that carry whole tables."""
        self.table_links = table_links
        self.names = Names(tuple(models), {*variables, *outputs})
        self.variables = variables
        self.tables = {name: table_of(model) for name, model in models.items()}
        self.given = cache(self._given)
        self.value = cache(self._value)
        for name, table in self.tables.items():
            with inside(Step("models", name).path):
                class_for(table)
        self.steps = ChainSteps(
            self.names, links, outputs, lambda path: self.given(path) is not None
        )
        self.models: dict[str, Model] = {}
        for step in self.steps.order:
            if step.table != "models":
                if step.name not in table_links:
                    self._check_names(step)
            elif isinstance(model := models[step.name], Model) and not self.steps.reads[step]:
                self.models[step.name] = model
            else:
                self.models[step.name] = self._built(step)
        self.models = {name: self.models[name] for name in models}

    def _given(self, path: str) -> Parameter | None:
        if not (place := self.names.split(path)):
            return None
        table = self.tables[place[0]]
        with inside(Step("models", place[0]).path):
            found = class_for(table).given_in(table, place[1])
            if found and not isinstance(found.value, int | float):
                raise refuse(place[1], "must be a number, or text with a unit")
        return found

    def _check_names(self, step: Step) -> None:
        for path in self.steps.reads[step]:
            source = self.steps.source(path)
            for link in (link for link in self.table_links.values() if link.sets(path)):
                raise refuse(
                    step.path, f"{path} comes with links.{link.target}; use its source's outputs"
                )
            if path in self.variables or self.given(path) or (source and source.table != "models"):
                continue
            if place := self.names.split(path):
                model = self.models[place[0]]
                if place[1] in model.output_units:
                    continue
                if model.table_output_at(place[1]):
                    key = path.rpartition(".")[2]
                    raise refuse(step.path, f"{path} is a table; link it alone to a model's {key}")
                if place[1] in model.parameters:
                    raise refuse(
                        step.path,
                        f"{path} has no value of its own; give it one, or use what it follows from",
                    )
            known = list(self.names.own)
            for name, model in self.models.items():
                known += [join(name, own) for own in (*model.output_units, *model.parameters)]
            raise unknown(
                step.path,
                path if len(self.names.models) > 1 or not place else place[1],
                known,
                "name",
            )

    def _built(self, step: Step) -> Model:
        table, linked = (
            table_of(self.tables[step.name]),
            self.names.within(step.name, self.steps.reads[step]),
        )
        kind = class_for(table)
        values: dict[str, object] = {
            own: self._table(self.table_links[path], flattened(table), own)
            for path, own in linked.items()
            if path in self.table_links
        }
        for path, own in linked.items():
            is_own_value_kept = self.given(path) and self.is_costly(path)
            if not (path in self.table_links or is_own_value_kept):
                values[own] = self.value(path)
        values |= {own: _ENDLESS for own in kind.may_be_infinite if values.get(own) == np.inf}
        try:
            kind.change_table(table, values)
            model = kind(**table)
        except InputError as error:
            paths = {own: f"links.{path}" for path, own in linked.items()}
            problems = [
                (paths.get(own, join(step.path, own)), text) for own, text in error.problems
            ]
            raise InputError(*problems) from None
        for path, own in linked.items():
            if own not in model.parameters and path not in self.table_links:
                raise refuse(
                    f"links.{path}", "is a setting, not a continuous quantity, so cannot be linked"
                )
        return model

    def _table(self, link: TableLink, given: Tree, own: str) -> Tree:
        """The source's nominal table, with the keys that the user keeps among those `given`."""
        name, path = self.names.split(link.source) or ("", link.source)
        with collected_warnings(), inside(Step("models", name).path):
            found = self.models[name].table_kernel([], path).nominal()
        return found | {x: given[f"{own}.{x}"] for x in link.kept if f"{own}.{x}" in given}

    def is_costly(self, path: str) -> bool:
        needed, _ = self.steps.needed_for([path])
        return any(step.table == "models" and self.models[step.name].is_costly for step in needed)

    def _value(self, path: str) -> float:
        source = self.steps.source(path)
        if source is None:
            given = self.given(path)
            return cast(float, given.value) if given else self.variables[path]
        if source.table == "models":
            (own,) = self.names.within(source.name, [path]).values()
            with collected_warnings(), inside(source.path):  # an evaluation will repeat them
                return self.models[source.name].evaluate([own])[own]
        formula = self.steps.formulas[source]
        values = {
            name: np.array([[self.value(self.names.full(name))]]) for name in formula.variables
        }
        try:
            return float(Compiled(source.name, formula)(values, 1)[0])
        except AnalysisError as error:
            raise refuse(source.path, str(error)) from None
