"""A chain's built models with its steps: their units, and the kernels that run them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from ot_crackwave.dimensions import NO_DIMENSION, dimension_of
from ot_crackwave.errors import inside, join, refuse
from ot_crackwave.models.chain.builder import ChainBuilder
from ot_crackwave.models.chain.kernel import (
    ChainGrower,
    ChainKernel,
    Feed,
    FormulaRun,
    GrowingRun,
    ModelRun,
    Run,
    TableRun,
)
from ot_crackwave.models.chain.steps import Step
from ot_crackwave.models.evaluation import Binding, Evaluator
from ot_crackwave.models.fatigue.growing import GrowingModel, has_growing_cracks
from ot_crackwave.models.fatigue.growth_law import GrowthLaw
from ot_crackwave.models.formula.kernel import Compiled
from ot_crackwave.models.formula.measures import Measure, as_stated, measure_of
from ot_crackwave.models.protocol import Parameter
from ot_crackwave.quantities import HANDBOOK, size_of


class Wiring:
    """A chain's built models, joined by its steps. Creating it checks the formulas' units."""

    def __init__(self, builder: ChainBuilder, units: Mapping[str, str]) -> None:
        self.names, self.steps, self.models = builder.names, builder.steps, builder.models
        self.tables = builder.table_links
        #: The paths of the parameters that links set, alone or with their tables.
        self.links = [step.name for step in self.steps.formulas if step.table == "links"]
        self.links = [path for path in self.links if path not in self.tables]
        self.parameters = {
            name: Parameter(value, units.get(name, "")) for name, value in builder.variables.items()
        }
        self.output_units: dict[str, str] = {}
        for name, model in self.models.items():
            self.parameters |= {join(name, own): one for own, one in model.parameters.items()}
            self.output_units |= {join(name, own): one for own, one in model.output_units.items()}
        for link in self.tables.values():
            self.links += filter(link.sets, self.parameters)
        for path in self.links:
            self.parameters[path] = replace(self.parameters[path], derived=True)
        self._check_names_differ()
        self.measures: dict[str, Measure] = {}
        self.doubts: list[str] = []
        for step in self.steps.order:
            if step.table != "models" and step.name not in self.tables:
                self._measure(step, units.get(step.name))

    def _check_names_differ(self) -> None:
        for name in self.names.own if "" in self.models else ():
            if name in self.models[""].parameters or name in self.models[""].output_units:
                table = "outputs" if Step("outputs", name) in self.steps.formulas else "variables"
                raise refuse(f"{table}.{name}", "is a name of the model already; choose another")

    def _measure(self, step: Step, unit: str | None) -> None:
        if step.table == "links":
            unit = self.parameters[step.name].unit
        doubts: list[str] = []
        with inside(step.path):
            found = measure_of(self.steps.formulas[step], self._measure_of, doubts)
            self.measures[step.name] = as_stated(found, unit, doubts)
            if unit == HANDBOOK and not found.is_rescaled:
                self._check_is_bare(step, found)
        self.doubts += [f"{step.path} {doubt}" for doubt in doubts]
        if step.table == "outputs":
            self.output_units[step.name] = unit or found.label

    def _check_is_bare(self, step: Step, found: Measure) -> None:
        """Variables are in SI, and a growth law would read them in its handbook's units."""
        slots = [slot for name, model in self.models.items() for slot in model.slots(name)]
        laws = [x.part for x in slots if step.name.startswith(f"{x.prefix}.")]
        length_unit = next(law.length_unit for law in laws if isinstance(law, GrowthLaw)) or "m"
        formula, metre = self.steps.formulas[step], dimension_of("m")
        has_a_length = any(self._measure_of(name).dimension == metre for name in formula.variables)
        if found.dimension is None:
            is_in_si = has_a_length and size_of(length_unit, "m") != 1
        else:
            is_right = found.dimension == metre and size_of(length_unit, "m") == 1
            is_in_si = found.dimension != NO_DIMENSION and not is_right
        if is_in_si:
            raise refuse(
                "",
                "uses a value with a unit, which becomes SI, and the growth law would read it in "
                f"{length_unit}; write that value as a bare number in the law's own units",
            )

    def _measure_of(self, name: str) -> Measure:
        path = self.names.full(name)
        if path in self.measures:
            return self.measures[path]
        is_output = self.steps.source(path) is not None
        return Measure.of(self.output_units[path] if is_output else self.parameters[path].unit)

    @cached_property
    def _rivals(self) -> dict[str, list[str]]:
        slots = (slot for name, model in self.models.items() for slot in model.slots(name))
        return {slot.path: slot.rivals for slot in slots}

    def check_inputs(self, inputs: Sequence[str]) -> None:
        paths = [self.names.full(name) for name in inputs]
        for name, path in zip(inputs, paths, strict=True):
            if paths.count(path) > 1:
                raise refuse("inputs", f"{path} is listed twice; keep one")
            for form in (path, *self._rivals.get(path, ())):
                if form in self.links:
                    link = next((x for x in self.tables if self.tables[x].sets(form)), form)
                    raise refuse(
                        f"inputs.{name}",
                        f"is both random and set by links.{link}; make random what that link uses",
                    )
                if form != path and any(
                    form in self.steps.reads[step] for step in self.steps.formulas
                ):
                    raise refuse(
                        f"inputs.{name}",
                        f"replaces {form}, which a formula uses; use the same form in both",
                    )

    def varying(self, inputs: Sequence[str]) -> list[str]:
        """The inputs, and the links that the models' nominal values do not already hold."""
        paths, steps = [self.names.full(name) for name in inputs], set()
        for step in self.steps.order:
            if step.table == "models":
                has_inputs = bool(self.names.within(step.name, paths))
                varies = has_inputs or self.models[step.name].is_costly
            else:
                varies = any(
                    x in paths or self.steps.source(x) in steps for x in self.steps.reads[step]
                )
            if varies:
                steps.add(step)
                paths += [step.name] if step.table == "links" else []
        return paths

    def feed(self, name: str, varying: Sequence[str]) -> Feed:
        """What one model takes from the chain, given all that is `varying`."""
        own = self.names.within(name, varying)
        return Feed(
            {path: own[path] for path in own if path not in self.tables},
            {own[path]: self.tables[path].source for path in own if path in self.tables},
        )

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> ChainKernel:
        self.check_inputs(inputs)
        outputs, varying = [self.names.full(name) for name in outputs], self.varying(inputs)
        steps, wanted = self.steps.needed_for(outputs)
        runs: list[Run] = []
        for step in steps:
            if step.table == "models":
                gives = [path for path in wanted if self.steps.source(path) == step]
                with inside(step.name):
                    runs += self._runs_of(step.name, gives, varying)
            elif step.name not in self.tables:
                formula = Compiled(step.name, self.steps.formulas[step])
                runs.append(FormulaRun(formula, self.steps.reads[step]))
        return ChainKernel({name: self.names.full(name) for name in inputs}, runs, outputs)

    def _runs_of(self, name: str, gives: Sequence[str], varying: Sequence[str]) -> Iterator[Run]:
        """A table that does not vary is in the nominal models already, and needs none."""
        model, feed = self.models[name], self.feed(name, varying)
        inputs, outputs = list(feed.inputs.values()), self.names.within(name, gives)
        tables = {link.source: path in varying for path, link in self.tables.items()}
        for path in (path for path in outputs if tables.get(path)):
            binding = Binding(model, inputs)
            yield TableRun(name, binding, model.table_kernel(inputs, outputs[path]), feed, path)
        if numbers := [path for path in outputs if path not in tables]:
            evaluator = Evaluator(model, inputs, [outputs[path] for path in numbers])
            evaluator.slips = []  # the chain says them, with the model's name
            yield ModelRun(name, evaluator, feed, numbers)

    def before(self, inputs: Sequence[str], models: Iterable[str]) -> ChainKernel:
        """A kernel that works out what the links of those models need."""
        varying = self.varying(inputs)
        own = [path for name in models for path in self.names.within(name, varying)]
        return self.kernel(inputs, [x for x in own if x in self.links or x in self.tables])

    def growing(self) -> dict[str, GrowingModel]:
        found = {name: one for name, one in self.models.items() if has_growing_cracks(one)}
        if not found:
            raise refuse("models", "has no model in which a crack grows")
        if len({model.time_unit for model in found.values()}) > 1:
            raise refuse(
                "models", "count their lives in seconds and in cycles; give each a frequency"
            )
        return found

    def grower(self, inputs: Sequence[str]) -> ChainGrower:
        runs, varying = [], self.varying(inputs)
        for name, model in self.growing().items():
            feed = self.feed(name, varying)
            binding = Binding(model, list(feed.inputs.values()))
            runs.append(GrowingRun(name, binding, model.grower(binding.inputs), feed))
        return ChainGrower(self.before(inputs, self.growing()), runs)
