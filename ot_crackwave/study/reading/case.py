"""One case of a study, turned into OpenTURNS objects."""

import pickle
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
import openturns as ot

from ot_crackwave.errors import CrackwaveWarning, inside, refuse
from ot_crackwave.functions import on_arrays
from ot_crackwave.inspection.planning.population import check_repair
from ot_crackwave.models.evaluation import Binding, Evaluator
from ot_crackwave.models.fatigue.growing import has_growing_cracks
from ot_crackwave.models.model import Model
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.threads import Spread
from ot_crackwave.reliability.given.conditional import check_takes_a_condition
from ot_crackwave.reliability.given.known import KnownCondition, ready_to_draw
from ot_crackwave.reliability.problem.copies import WITH_A_CONDITION, shared_axes
from ot_crackwave.reliability.problem.events import Condition, Failure, FailureSystem
from ot_crackwave.remarks import collected_warnings, warn_of
from ot_crackwave.results.documents import ANALYSES
from ot_crackwave.results.estimates import GivenCondition
from ot_crackwave.statistics.runtime import seeded
from ot_crackwave.statistics.standard.marginals import Quantiles
from ot_crackwave.statistics.standard.space import Sampler, StandardSpace
from ot_crackwave.study.reading.case_file import read_case, tables_of
from ot_crackwave.study.reading.criteria import Thresholds, check_output
from ot_crackwave.study.reading.dependence import joint
from ot_crackwave.study.reading.model_tables import is_chain, parameter_at
from ot_crackwave.study.reading.slips import slips_of
from ot_crackwave.study.reading.stages import slips_of_stages
from ot_crackwave.validation import Tree

_RARE = 1e-6  # the probability beyond each end of an input's range


class Case:
    """One case of a study.

    Creating one checks all that can be checked without evaluating the model.
    """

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
            # The shared inputs come first, so that a copy's own are drawn given them.
            paths = list(self.marginals)
            self.marginals = {
                paths[x]: self.marginals[paths[x]] for x in self.shared
            } | self.marginals
            self.distribution = joint(self.marginals, self.file.correlation)
            self.marginals = {x: self.marginals[x] for x in self.distribution.getDescription()}
        failure, given = self.file.failure, self.file.given
        self._failing = Thresholds(failure, "failure", self.model) if failure else None
        self._given = Thresholds(given, "given", self.model) if given else None
        #: Each threshold's output by its path in the file: of [failure], and of [given].
        self.threshold_paths = self._failing.paths if self._failing else {}
        self.given_paths = self._given.paths if self._given else {}
        self._check_analyses()
        self.repair = self._law_of_repairs()
        for label, method in self.file.methods.items():
            with inside(f"methods.{label}"):
                method.start_among(list(self.marginals))
                if given:
                    check_takes_a_condition(method)
        self._check_copies()

    @property
    def shared(self) -> list[int]:
        """The places of the inputs that all copies share."""
        copies = self.file.copies
        return (
            copies.places_among(list(self.marginals), self.file.model.full_path) if copies else []
        )

    def _check_copies(self) -> None:
        file = self.file
        if file.inspections:
            with inside("inspections"):
                file.inspections.check_copies(file.copies.count if file.copies else None)
        if not file.copies:
            return
        from ot_crackwave.reliability.copies.structure import check_takes_copies  # seldom needed

        if file.given:
            raise refuse("copies", WITH_A_CONDITION)
        for name in ANALYSES:
            if getattr(file, name) and name not in ("failure_curve", "inspections"):
                raise refuse(name, "would describe a single copy; run it without [copies]")
        for label, method in file.methods.items():
            with inside(f"methods.{label}"):
                check_takes_copies(method)
        if self.marginals:
            shared_axes(StandardSpace(self.distribution), self.shared, len(self.marginals))

    def _check_analyses(self) -> None:
        for name in ANALYSES:
            request = getattr(self.file, name)
            if request and self.file.design:
                raise refuse(name, "would not describe the designed value; run it without [design]")
            for output in getattr(request, "outputs", None) or ():
                check_output(self.model, f"{name}.outputs", output)
        if self.file.bands:
            with collected_warnings():  # a run gives them
                self.file.bands.evaluators(self.model, list(self.marginals))
        if self.file.sensitivity and self.file.given:
            raise refuse(
                "sensitivity",
                "Sobol indices need independent inputs, which are no longer so given a condition; "
                "run it without [given]",
            )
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
                raise refuse(
                    "mean",
                    "is missing; the cracks differ, so no one initial size can serve as the mean",
                )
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
        """The function of the named outputs; by default those that [failure] names, or else all."""
        names = list(outputs or self.failing_outputs or self.model.default_outputs)
        return on_arrays(self._evaluate(names), list(self.marginals), names)

    @property
    def failing_outputs(self) -> list[str]:
        return self._failing.outputs if self._failing else []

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
        criteria = [x for x in (self._failing, self._given) if x]
        return sum(1 + one.thresholds_from_the_model for one in criteria)

    @property
    def thresholds(self) -> list[float]:
        """The thresholds of [failure]."""
        return self._failing.thresholds if self._failing else []

    @cached_property
    def failure(self) -> Failure:
        """With the condition of [given], or of the structure of [copies], if there is either."""
        if self._given is None:
            return replace(self.failure_alone, copies=self.file.copies, shared=self.shared)
        assert self._failing is not None
        return replace(self._event(self._failing, self._given), given=self.condition)

    @cached_property
    def failure_alone(self) -> Failure:
        assert self._failing is not None
        return self._event(self._failing)

    @cached_property
    def condition(self) -> Failure | None:
        """The condition of [given]."""
        return self._event(self._given) if self._given else None

    @cached_property
    def known(self) -> KnownCondition | None:
        """The condition with its probability, from a stream of its own that analyses share."""
        if self.condition is None:
            return None
        with seeded(self.file.seed):
            return ready_to_draw(self.condition)

    @property
    def sampler(self) -> Sampler:
        """Every analysis draws its inputs here, and so is conditional on [given]."""
        return self.known or StandardSpace(self.distribution)

    def stated_condition(self) -> GivenCondition | None:
        """The condition, for an analysis's results.

        It warns of what must be said of the condition.
        """
        if self.known is None:
            return None
        warn_of(self.known.remarks)
        return self.known.stated

    def _event(self, *criteria: Thresholds) -> Failure:
        """The event that all of the criteria are met."""
        outputs = list(dict.fromkeys(name for one in criteria for name in one.outputs))
        conditions, systems = list[Condition](), list[int | FailureSystem]()
        for one in criteria:
            systems.append(one.system(first=len(conditions)))
            conditions += one.conditions(outputs)
        return Failure(
            self.distribution,
            list(self.marginals),
            self._evaluate(outputs),
            conditions,
            FailureSystem(tuple(systems), needs_all=len(systems) > 1),
            outputs,
            None if self.model.is_costly else lambda: list(self.model.evaluate(outputs).values()),
            branches=self._branches(conditions, outputs),
        )

    def _branches(self, conditions: Sequence[Condition], columns: list[str]) -> Failure | None:
        """Each condition again, on every branch of its output."""
        model, outputs, own = self.model, list[str](), []
        for column, output in enumerate(columns):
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
