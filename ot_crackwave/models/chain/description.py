"""Models joined by formulas."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from pydantic import SerializeAsAny, model_validator

from ot_crackwave.errors import (
    CrackwaveWarning,
    join,
    refuse,
    show,
    unknown,
)
from ot_crackwave.models.chain.builder import ChainBuilder, by_name
from ot_crackwave.models.chain.keywords import (
    change_keywords,
    given_in,
    lacking_in,
    links_in,
    table_in,
    table_links_in,
)
from ot_crackwave.models.chain.steps import ByPath, Names, Step
from ot_crackwave.models.chain.wiring import Wiring
from ot_crackwave.models.fatigue.growers import Grower
from ot_crackwave.models.fatigue.growing import GrowingModel, GrowthHistory
from ot_crackwave.models.formula.description import FormulaText
from ot_crackwave.models.formula.expressions import branches_of
from ot_crackwave.models.model import InputRanges, Model
from ot_crackwave.models.named_values import SiUnit, with_units_noted
from ot_crackwave.models.parts import Part, Slot
from ot_crackwave.models.protocol import Kernel, Parameter
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.validation import FrozenDict, Number, Tree, setting

_RESERVED = ("pi", "pi_", "e_", "and", "or")


class Chain(GrowingModel):
    """Models joined by formulas, which is itself a model.

    Formulas use variables, parameters and outputs by their paths, in SI. A model that is given
    as a table of keywords, with its `kind`, may leave out what is linked.
    """

    kind: Literal["chain"] = setting("Names the model in a study file", "chain")
    models: SerializeAsAny[Any] = setting(
        "One model, or several by name; each name then begins that model's paths and outputs", None
    )
    variables: dict[str, Number] = setting(
        "Further numbers, any of which can be random", default_factory=dict
    )
    links: dict[str, FormulaText] = setting(
        "Formulas that set parameters, by the parameter's path", default_factory=dict
    )
    outputs: dict[str, FormulaText] = setting("Formulas for further outputs", default_factory=dict)
    units: dict[str, SiUnit] | None = setting(
        "The SI units of variables and outputs, where their values do not tell", None
    )

    @model_validator(mode="before")
    @classmethod
    def _in_si(cls, table: object) -> object:
        return with_units_noted(table, "variables")

    @model_validator(mode="before")
    @classmethod
    def _a_link_for_each_number(cls, table: object) -> object:
        if not (isinstance(table, dict) and isinstance(table.get("links"), dict)):
            return table
        return table | {"links": links_in(dict(table))}

    @model_validator(mode="after")
    def _assembles(self) -> Self:
        if not (self.models or self.outputs):
            raise refuse("models", "is missing; a chain needs a model, or outputs of its own")
        named = by_name(self.models)
        for table, names in (
            ("models", named),
            ("variables", self.variables),
            ("outputs", self.outputs),
        ):
            for name in names:
                is_lone = table == "models" and list(named) == [""]
                if not (is_lone or str(name).isidentifier()) or name in _RESERVED:
                    raise refuse(
                        table,
                        f"{show(name)} cannot be a name in a formula; use letters, digits and _",
                    )
        for name in self.variables.keys() & self.outputs.keys():
            raise refuse(f"outputs.{name}", "is a variable already; choose another name")
        for name in (self.units or {}).keys() - {*self.variables, *self.outputs}:
            raise unknown("units", name, [*self.variables, *self.outputs], "name")
        built = self.wiring.models
        object.__setattr__(self, "models", built.get("") or FrozenDict(built) or None)
        return self

    @cached_property
    def wiring(self) -> Wiring:
        models = by_name(self.models)
        names = Names(tuple(models), {*self.variables, *self.outputs})
        links = {names.full(path): text for path, text in self.links.items()}
        for path in self.links:
            if not names.split(path):
                remedy = "a formula for a value of your own belongs in outputs"
                raise refuse(
                    f"links.{path}", f"is no parameter of a model ({', '.join(models)}); {remedy}"
                )
        if len(links) < len(self.links):
            raise refuse("links", "sets one parameter twice; keep one")
        tables = table_links_in({"models": self.models, "links": self.links})
        builder = ChainBuilder(models, self.variables, links, self.outputs, tables)
        return Wiring(builder, self.units or {})

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        return ByPath(self.wiring.names, self.wiring.parameters)

    @property
    def output_units(self) -> Mapping[str, str]:
        return ByPath(self.wiring.names, self.wiring.output_units)

    @property
    def default_outputs(self) -> list[str]:
        models = self.wiring.models.items()
        usual = {join(name, own) for name, model in models for own in model.default_outputs}
        return [name for name in self.output_units if name in usual or name in self.outputs]

    @property
    def is_costly(self) -> bool:
        return any(model.is_costly for model in self.wiring.models.values())

    def own_inputs_of(self, outputs: Sequence[str]) -> list[str]:
        steps, wanted = self.wiring.steps.needed_for(map(self.full_path, outputs))
        paths = []
        for step in (step for step in steps if step.table == "models"):
            gives = (path for path in wanted if self.wiring.steps.source(path) == step)
            own = list(self.wiring.names.within(step.name, gives).values())
            paths += [join(step.name, x) for x in self.wiring.models[step.name].own_inputs_of(own)]
        return [path for path in paths if path not in self.wiring.links]

    def models_by_name(self) -> Mapping[str, Model]:
        return self.wiring.models

    def full_path(self, path: str) -> str:
        return self.wiring.names.full(path)

    def unit_at(self, path: str) -> str | None:
        if (name := path.removeprefix("variables.")) in self.variables:
            return self.parameters[name].unit
        place = self.wiring.names.split(path.removeprefix("models."))
        return place and self.wiring.models[place[0]].unit_at(place[1])

    def unit_for_text(self, output: str) -> str:
        if place := self.wiring.names.split(output):
            return self.wiring.models[place[0]].unit_for_text(place[1])
        return self.output_units[output] or self.wiring.measures[output].unit_for_text

    def slots(self, prefix: str = "") -> Iterator[Slot]:
        for name, model in self.wiring.models.items():
            yield from model.slots(join(prefix, name))

    def nominal_values(self, prefix: str = "") -> dict[str, Reals]:
        values = {name: np.array([[value]]) for name, value in self.variables.items()}
        for name, model in self.wiring.models.items():
            values |= {join(name, path): value for path, value in model.nominal_values().items()}
        return values

    def all_slips(self, prefix: str = "") -> list[CrackwaveWarning]:
        read = {path for paths in self.wiring.steps.reads.values() for path in paths}
        unused = [
            f"the variable {name} is used by no formula, and so has no effect"
            for name in self.variables
            if name not in read
        ]
        slips = [CrackwaveWarning(text) for text in (*self.wiring.doubts, *unused)]
        for name, model in self.wiring.models.items():
            slips += [type(slip)(f"{name}: {slip}") if name else slip for slip in model.all_slips()]
        return slips

    def idle_keys(self) -> Mapping[str, str]:
        formulas, models = self.wiring.steps.formulas, self.wiring.models.items()
        read = {path for step in formulas for path in self.wiring.steps.reads[step]}
        idle = {join(name, x): why for name, one in models for x, why in one.idle_keys().items()}
        return {path: why for path, why in idle.items() if path not in read}

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        return self.wiring.kernel(inputs, outputs)

    def for_ranges(self, ranges: InputRanges) -> Self:
        self.wiring.check_inputs(list(ranges))
        models = {}
        for name, model in self.wiring.models.items():
            paths = self.wiring.names.within(name, ranges)
            models[name] = model.for_ranges({own: ranges[path] for path, own in paths.items()})
        if all(models[name] is model for name, model in self.wiring.models.items()):
            return self
        return self._rebuilt(models)

    def remarks(self, inputs: Sequence[str]) -> list[str]:
        remarks = [f"order of evaluation: {', then '.join(map(str, self.wiring.steps.order))}"]
        for name, model in self.wiring.models.items():
            own = self.wiring.feed(name, self.wiring.varying(inputs)).inputs.values()
            remarks += [f"{name}: {text}" if name else text for text in model.remarks(list(own))]
        return remarks

    def grower(self, inputs: Sequence[str]) -> Grower:
        return self.wiring.grower(inputs)

    def branches(self, output: str) -> tuple[Self, list[str]] | None:
        models = dict(self.wiring.models)

        def of_name(name: str) -> list[str]:
            if name in self.outputs:
                return branches_of(self.outputs[name], True, of_name)
            if name not in self.output_units or not (place := self.wiring.names.split(name)):
                return []
            models[place[0]], names = models[place[0]].branches(place[1]) or (models[place[0]], [])
            return [f"`{join(place[0], own)}`" for own in names]

        first = len(self.outputs)
        outputs = {f"_branch_{index}": x for index, x in enumerate(of_name(output), first)}
        if not outputs:
            return None
        return self._rebuilt(models, outputs=self.outputs | outputs), list(outputs)

    def unlinked(self, paths: Collection[str]) -> Self:
        names, models = self.wiring.names, self.wiring.models
        freed = {x: one.unlinked(names.within(x, paths).values()) for x, one in models.items()}
        links = {path: text for path, text in self.links.items() if names.full(path) not in paths}
        if len(links) == len(self.links) and all(freed[x] is models[x] for x in models):
            return self
        return self._rebuilt(freed, links=links)

    def holding(self, cracks: Collection[str]) -> Self:
        names, steps = self.wiring.names, self.wiring.steps
        growing = {x: names.within(x, cracks) for x in self.wiring.growing()}
        holders = [name for name, own in growing.items() if own]
        kept, paths = steps.models_behind(holders)
        if kept == self.wiring.models.keys():
            return self
        own = {*self.variables, *self.outputs} & {*paths}
        return self._rebuilt(
            {name: model for name, model in self.wiring.models.items() if name in kept},
            links={x: text for x, text in self.links.items() if names.full(x) in paths},
            **{
                key: {x: item for x, item in (getattr(self, key) or {}).items() if x in own}
                for key in ("variables", "outputs", "units")
            },
        )

    def _rebuilt(self, models: Mapping[str, Model], **tables: object) -> Self:
        own = {key: getattr(self, key) for key in ("variables", "links", "outputs", "units")}
        return self.of(own | tables | {"models": models.get("", models)})

    def renewed_with(self, crack: str) -> list[str]:
        name, own = self.wiring.names.split(crack) or ("", crack)
        return [join(name, path) for path in self.wiring.growing()[name].renewed_with(own)]

    @property
    def interactions(self) -> list[str]:
        growing, steps, found = self.wiring.growing(), self.wiring.steps, []
        for name, model in growing.items():
            found += [f"{name}: {text}" if name else text for text in model.interactions]
            needed, _ = steps.needed_for(steps.reads[Step("models", name)])
            found += [
                f"the links of {name} use outputs of {step.name}, which are taken as those of a "
                "crack that is never found"
                for step in needed
                if step.table == "models" and step.name in growing
            ]
        return found

    def history(self) -> GrowthHistory:
        first, *others = self.wiring.growing().values()
        if others:
            raise refuse(
                "models", "has several models in which cracks grow; ask one for its history"
            )
        return first.history()

    @property
    def crack_names(self) -> list[str]:
        growing = self.wiring.growing().items()
        return [join(name, crack) for name, model in growing for crack in model.crack_names]

    @property
    def initial_cracks(self) -> list[str]:
        growing = self.wiring.growing().items()
        return [join(name, path) for name, model in growing for path in model.initial_cracks]

    @property
    def time_unit(self) -> str:
        return next(iter(self.wiring.growing().values())).time_unit

    @property
    def changes_in_service(self) -> bool:
        return any(model.changes_in_service for model in self.wiring.growing().values())

    @property
    def period(self) -> float | None:
        periods = {model.period for model in self.wiring.growing().values()} - {None}
        return periods.pop() if len(periods) == 1 else None

    @classmethod
    def given_in(cls, table: Tree, path: str) -> Parameter | None:
        return given_in(table, path)

    @classmethod
    def table_in(cls, table: Tree, path: str) -> type[Part] | None:
        return table_in(dict(table), path)

    @classmethod
    def lacking_in(cls, table: Tree) -> list[str]:
        return lacking_in(table)

    @classmethod
    def change_table(cls, table: Tree, changes: Mapping[str, object]) -> None:
        """Apply changes by a parameter's path, or else by the path of the chain's own keywords."""
        change_keywords(table, changes, cls.model_fields)
