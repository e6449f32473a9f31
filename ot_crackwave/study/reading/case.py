"""One case of a study, turned into OpenTURNS objects."""

import pickle
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import openturns as ot

from ot_crackwave.errors import CrackwaveWarning, inside, join, refuse, unknown
from ot_crackwave.functions import on_arrays
from ot_crackwave.inspection.planning.population import check_repair
from ot_crackwave.models.evaluation import Binding, Evaluator
from ot_crackwave.models.fatigue.growing import has_growing_cracks
from ot_crackwave.models.model import Model
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.threads import Spread
from ot_crackwave.reliability.problem.events import Condition, Failure, FailureSystem
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.results.documents import ANALYSES
from ot_crackwave.statistics.standard.marginals import Quantiles
from ot_crackwave.study.reading.case_file import read_case, tables_of
from ot_crackwave.study.reading.dependence import joint
from ot_crackwave.study.reading.model_tables import is_chain, parameter_at
from ot_crackwave.study.reading.schema import Criterion
from ot_crackwave.study.reading.slips import slips_of
from ot_crackwave.study.reading.stages import slips_of_stages
from ot_crackwave.validation import Tree

_RARE = 1e-6  # the probability beyond each end of an input's range


class Case:
    """Creating one checks all that can be checked without evaluating the model."""

    def __init__(
        self, table: Tree, spread: Spread | None = None, count: Callable[[int], None] | None = None
    ) -> None:
        self.spread, self.count = spread, count
        self.file, self._is_a_chain = read_case(table), is_chain(table)
        slots = Binding(self.file.model, list(self.file.inputs)).slots
        self._rivals = {slot.path: slot.rivals for slot in slots}
        parameters = self.file.model.parameters
        self.marginals: dict[str, ot.Distribution] = {}
        for path, entry in self.file.inputs.items():
            with inside(f"inputs.{path}"):
                self.marginals[path] = entry.law(parameters[path].value, parameters[path].unit)
                if entry.weight:
                    raise refuse("weight", "is for the components of a Mixture")
                entry.check_suits(path, parameters[path].unit)
        self.quantiles = {path: Quantiles(law) for path, law in self.marginals.items()}
        ranges = {path: law.span(_RARE) for path, law in self.quantiles.items()}
        self._check_all_have_values()
        self.model = self.file.model.for_ranges(ranges)
        if self.marginals or self.file.correlation:
            self.distribution = joint(self.marginals, self.file.correlation)
            self.marginals = {x: self.marginals[x] for x in self.distribution.getDescription()}
        #: Each threshold's path in the file, and its output.
        self.threshold_paths: dict[str, str] = {}
        #: Each condition's output, side, and threshold: a number, or the model that gives it.
        self._conditions: list[tuple[str, bool, float | Model]] = []
        self._system = self._visit(self.file.failure, "failure") if self.file.failure else None
        self._check_analyses()
        self.repair = self._law_of_repairs()
        for label, method in self.file.methods.items():
            with inside(f"methods.{label}"):
                method.start_among(list(self.marginals))

    def _check_analyses(self) -> None:
        for name in ANALYSES:
            request = getattr(self.file, name)
            if request and self.file.design:
                raise refuse(name, "would not describe the designed value; run it without [design]")
            for output in getattr(request, "outputs", None) or ():
                self._check_output(f"{name}.outputs", output)
        if self.file.bands:
            with collected_warnings():  # a run gives them
                self.file.bands.evaluators(self.model, list(self.marginals))
        if (
            self.file.sensitivity
            and self.marginals
            and not self.distribution.hasIndependentCopula()
        ):
            raise refuse(
                "sensitivity", "Sobol indices need independent inputs; remove [correlation]"
            )

    def _law_of_repairs(self) -> ot.Distribution | None:
        entry = self.file.inspections and self.file.inspections.repair
        if not entry or not has_growing_cracks(self.model):
            return None
        sizes = {self.model.parameters[path].value for path in self.model.initial_cracks}
        with inside("inspections.repair"):
            if len(sizes) > 1 and entry.follows_the_model:
                raise refuse("mean", "is missing; the cracks differ, so none can lend its size")
            law = entry.law(sizes.pop(), "m")
            check_repair(law, self.model)
        return law

    def resolved(self) -> Tree:
        """The tables with defaults filled in, and data files read."""
        return tables_of(self.file, self._is_a_chain)

    def check_runnable(self) -> None:
        if not self.marginals:
            raise refuse("inputs", "is missing; a run needs at least one random parameter")
        asks_for_samples = any(getattr(self.file, name) for name in ANALYSES)
        if not self.file.failure and (
            self.file.methods or self.file.design or not asks_for_samples
        ):
            raise refuse("failure", "is missing; give the output, and what it fails above or below")

    @cached_property
    def slips_of_inputs(self) -> list[CrackwaveWarning]:
        parameters = self.file.model.parameters
        found = [
            slip
            for path, entry in self.file.inputs.items()
            for slip in slips_of(path, entry, self.quantiles[path], parameters[path])
        ]
        in_vain = self.model.given_in_vain(self.file.inputs)
        bands = self.file.bands
        found += map(
            CrackwaveWarning, bands.still_in_vain(self.model, in_vain) if bands else in_vain
        )
        return found + list(slips_of_stages(self.model, self.file.inputs))

    def remarks_on(self, paths: Iterable[str], verb: str) -> list[str]:
        """Nominal values that are swept or set, and that an input replaces whatever they are."""
        given = {
            self.model.full_path(parameter_at(path)): path for path in paths if parameter_at(path)
        }
        remarks = []
        for name, entry in self.file.inputs.items():
            own = self.model.full_path(name)
            for form in () if entry.follows_the_model else (own, *self._rivals.get(own, ())):
                if form in given:
                    remarks.append(
                        f"{given[form]} is {verb}, but inputs.{name} does not take its mean from "
                        "the model; change the input's own keys instead"
                    )
        return remarks

    def function(self, outputs: Sequence[str] | None) -> ot.Function:
        """Of the named outputs; by default of those that [failure] names, or else of all."""
        names = list(outputs or self.failing_outputs or self.model.default_outputs)
        return on_arrays(self._evaluate(names), list(self.marginals), names)

    @property
    def failing_outputs(self) -> list[str]:
        return list(dict.fromkeys(output for output, _, _ in self._conditions))

    def _evaluate(self, outputs: list[str], model: Model | None = None) -> Callable[[Reals], Reals]:
        arguments = model or self.model, list(self.marginals), outputs
        evaluator = Evaluator(*arguments)

        def evaluate(points: Reals) -> Reals:
            blocks = evaluator.blocks(points)
            done = evaluator.each(blocks)
            if self.spread and len(blocks) > 1:
                done = self.spread(pickle.dumps(partial(Evaluator, *arguments)), blocks)
            results = []
            for values in done:
                results.append(values)
                if self.count:
                    self.count(len(values))
            return np.concatenate(results)

        return evaluate

    @property
    def set_up_evaluations(self) -> int:
        """The most that a costly model is asked for apart from any method."""
        if not self.model.is_costly:
            return 0
        return 1 + sum(isinstance(limit, Model) for _, _, limit in self._conditions)

    @cached_property
    def thresholds(self) -> list[float]:
        return [
            limit.evaluate([output])[output] if isinstance(limit, Model) else limit
            for output, _, limit in self._conditions
        ]

    @cached_property
    def failure(self) -> Failure:
        assert self._system is not None
        outputs = self.failing_outputs
        conditions = [
            Condition(outputs.index(output), above, False, threshold)
            for (output, above, _), threshold in zip(self._conditions, self.thresholds, strict=True)
        ]
        return Failure(
            self.distribution,
            list(self.marginals),
            self._evaluate(outputs),
            conditions,
            FailureSystem((self._system,)),
            outputs,
            None if self.model.is_costly else lambda: list(self.model.evaluate(outputs).values()),
            branches=self._branches(conditions),
        )

    def _branches(self, conditions: Sequence[Condition]) -> Failure | None:
        """Each condition again, on every branch of its output."""
        model, outputs, own = self.model, list[str](), []
        for column, output in enumerate(self.failing_outputs):
            model, names = model.branches(output) or (model, [])
            for condition in (x for x in conditions if x.column == column):
                own += [replace(condition, column=len(outputs) + x) for x in range(len(names))]
            outputs += names
        if not own:
            return None
        evaluate, system = self._evaluate(outputs, model), FailureSystem(tuple(range(len(own))))
        return Failure(self.distribution, list(self.marginals), evaluate, own, system, outputs)

    def _check_all_have_values(self) -> None:
        for name, parameter in self.file.model.parameters.items():
            if parameter.value is None:
                remedy = "add it to [inputs], or to the model's values"
                raise refuse("model", f"the variable {name} has no value; {remedy}")

    def _visit(self, criterion: Criterion, path: str) -> int | FailureSystem:
        if criterion.output is None:
            word = "any" if criterion.any else "all"
            members = enumerate(criterion.any or criterion.all or ())
            return FailureSystem(
                tuple(self._visit(m, join(path, word, str(i))) for i, m in members), word == "all"
            )
        self._check_output(join(path, "output"), criterion.output)
        first = len(self._conditions)
        for key, is_above, limit in criterion.limits():
            with inside(join(path, key)):
                threshold = self.model.with_changes(limit) if isinstance(limit, dict) else limit
            self._conditions.append((criterion.output, is_above, threshold))
            self.threshold_paths[join(path, key)] = criterion.output
        if len(self._conditions) == first + 1:
            return first
        return FailureSystem((first, first + 1), needs_all=criterion.between is not None)

    def _check_output(self, path: str, name: str) -> None:
        if name not in self.model.output_units:
            if name.endswith("life") and f"{name[:-4]}cycles" in self.model.output_units:
                remedy = "give the load a frequency, or its blocks a duration"
                raise refuse(path, f"{name} needs a time; {remedy}, or use {name[:-4]}cycles")
            raise unknown(path, name, self.model.output_units, "output")
