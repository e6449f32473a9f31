"""One case as a self-contained piece of work, which gives the same numbers wherever it runs."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from ot_crackwave.errors import AccuracyWarning, AnalysisError, Halt, InputError
from ot_crackwave.interrupts import interrupts_noticed
from ot_crackwave.numerics.threads import Spread
from ot_crackwave.reliability import sizing
from ot_crackwave.reliability.checks.comparison import compared
from ot_crackwave.reliability.estimation import run_method
from ot_crackwave.reliability.methods import Method
from ot_crackwave.reliability.problem.tally import Tally
from ot_crackwave.remarks import collected_warnings, warn_of
from ot_crackwave.results.documents import ANALYSES, AnalysisRow, Outcome, versions
from ot_crackwave.results.estimates import DesignedValue, ErrorKind, Estimate, MethodRow, Status
from ot_crackwave.results.plain import as_stored
from ot_crackwave.statistics.runtime import seeded
from ot_crackwave.study.reading.case import Case
from ot_crackwave.study.reading.changes import changed
from ot_crackwave.study.reading.study import case_seed
from ot_crackwave.study.reading.supplied import Supplied, supply
from ot_crackwave.user_units import Texts, in_units_of
from ot_crackwave.validation import Tree

#: Told the method's label, its evaluations so far, and those it expects.
Progress = Callable[[str, int, int | None], None]


class RowRequest(NamedTuple):
    """What [cases] asks of each of its rows."""

    target: float | None
    may_stop_at_a_bound: bool


@dataclass(frozen=True)
class Job:
    #: The case's tables, resolved, with the numbers of its data files in them.
    table: Tree
    #: The values of the sweep or of the row, by path.
    point: Tree
    supplied: Supplied = field(default_factory=dict)
    #: The paths that were set outright.
    set_paths: tuple[str, ...] = ()
    #: About the tables as they were written.
    doubts: tuple[str, ...] = ()
    #: What they held with a unit, for messages to use.
    texts: Texts = ()
    row: RowRequest | None = None

    @cached_property
    def key(self) -> str:
        """A key that changes with anything that the results depend on."""
        parts = [self.table, self.point, versions(), *self.doubts, *self.texts, *(self.row or ())]
        text = json.dumps(parts, default=str)
        return hashlib.sha256(text.encode()).hexdigest()[:32]

    @interrupts_noticed()
    def run(self, spread: Spread | None = None, progress: Progress | None = None) -> Outcome:
        try:
            with in_units_of(texts=self.texts):
                return as_stored(_Run(self, spread, progress).outcome())
        except Halt as halt:
            raise halt.error from None


def refused(point: Tree, labels: list[str], error: Exception) -> Outcome:
    """The outcome of a case that could not begin."""
    return as_stored(Outcome(results=[_failed(point, label, error) for label in labels or [""]]))


class _Run:
    def __init__(self, job: Job, spread: Spread | None, progress: Progress | None) -> None:
        self.job, self.spread, self.progress = job, spread, progress
        self._begin("", None)
        self.case = self._case({})
        self.seed = case_seed(self.case.file.seed, job.point)

    def _case(self, changes: Tree) -> Case:
        table = supply(changed(self.job.table, changes), self.job.supplied)
        return Case(table, self.spread, self._count)

    def _begin(self, label: str, expected: int | None) -> None:
        self.label, self.done, self.expected = label, 0, expected

    def _count(self, evaluations: int) -> None:
        self.done += evaluations
        if self.progress:
            self.progress(self.label, self.done, self.expected)

    def _warn_of_slips(self, case: Case) -> None:
        warn_of([*map(AccuracyWarning, self.job.doubts), *case.slips_of_inputs])

    def outcome(self) -> Outcome:
        file = self.case.file
        found = {label: self._row(label, method) for label, method in file.methods.items()}
        # After the methods, since a field's remark tells on how many segments they ran.
        remarks = self.case.model.remarks(list(self.case.marginals))
        nominal = self._nominal() if self.job.row else None
        rows = [
            replace(
                found[label],
                algorithm=method.algorithm,
                surrogate=method.surrogate,
                seed=self.seed,
                model_remarks=remarks,
                nominal=nominal,
            )
            for label, method in file.methods.items()
        ]
        analyses = {
            name: [replace(self._analysis(name), nominal=nominal)]
            for name in ANALYSES
            if getattr(file, name)
        }
        return Outcome(results=rows if file.design else compared(rows), **analyses)

    def _nominal(self) -> dict[str, float | None]:
        """The outputs that fail, or else those that are analysed. A cap leaves room for this."""
        file, model = self.case.file, self.case.model
        named = [x for name in ANALYSES for x in getattr(getattr(file, name), "outputs", ()) or ()]
        names = list(dict.fromkeys(self.case.failing_outputs or named or model.default_outputs))
        # The methods and analyses give the warnings and errors that matter.
        with collected_warnings(), suppress(InputError, AnalysisError):
            return dict(model.evaluate(names))
        return dict.fromkeys(names)

    def _row(self, label: str, method: Method) -> MethodRow:
        tallies: list[Tally] = []

        def estimate(case: Case, method: Method = method) -> Estimate:
            spent = sum(one.evaluations + case.set_up_evaluations for one in tallies)
            tallies.append(
                Tally(cap=method.max_evaluations, reserved=spent + case.set_up_evaluations)
            )
            return self._estimate(case, label, method, tallies[-1])

        case, designed, bound = self.case, None, None
        try:
            if target := case.file.design:
                path, bounds = target.parameter, (target.lower, target.upper)
                design = sizing.solve(
                    lambda value: estimate(self._case({path: value})), target.reliability, bounds
                )
                case, found = self._case({path: design.value}), design.estimate
                designed = DesignedValue(
                    parameter=path, value=design.value, interval=design.interval
                )
            elif self.job.row and self.job.row.target:
                from ot_crackwave.study.running.screening import against_target

                found, bound = against_target(
                    partial(estimate, case),
                    case,
                    method,
                    self.job.row.target,
                    self.job.row.may_stop_at_a_bound,
                )
            else:
                found = estimate(case)
            with collected_warnings():  # the estimate has them already
                thresholds = case.thresholds
        except (InputError, AnalysisError) as error:
            row = _failed(self.job.point, label, error, sum(one.evaluations for one in tallies))
            searched = [case.file.design.parameter] if case.file.design else []
            return replace(row, warnings=(*row.warnings, *case.remarks_on(searched, "designed")))
        return MethodRow(
            **found.to_dict(),
            case=self.job.point,
            design=designed,
            bound=bound,
            thresholds=thresholds,
            threshold=thresholds[0] if len(thresholds) == 1 else None,
        )

    def _estimate(self, case: Case, label: str, method: Method, tally: Tally) -> Estimate:
        self._begin(label, _expected_evaluations(method))
        with collected_warnings() as (notes, doubts):
            self._warn_of_slips(case)
            failure = case.failure
        found = run_method(failure, method, self.seed, tally)
        remarks = [*doubts, *found.warnings, *notes]
        remarks += [] if self.job.row else case.remarks_on(self.job.point, "swept")
        remarks += case.remarks_on(self.job.set_paths, "set")
        status = "doubtful" if doubts and found.status == "ok" else found.status
        return replace(found, method=label, status=status, warnings=tuple(dict.fromkeys(remarks)))

    def _analysis(self, name: str) -> AnalysisRow[Any]:
        from ot_crackwave.study.running.analyses import ANALYSE  # most runs ask for none

        self._begin(name, None)
        row = partial(AnalysisRow, case=self.job.point)
        try:
            with seeded(self.seed), collected_warnings() as (notes, doubts):
                self._warn_of_slips(self.case)
                given = self.case.stated_condition()
                outputs = ANALYSE[name](self.case, getattr(self.case.file, name))
        except (InputError, AnalysisError) as error:
            return row(status="failed", outputs={}, error=_kind_of(error), warnings=[str(error)])
        status: Status = "doubtful" if doubts else "ok"
        return row(status=status, outputs=outputs, error=None, warnings=doubts + notes, given=given)


def _expected_evaluations(method: Method) -> int | None:
    counts_points = method.kind.counts_points
    is_fixed = counts_points and not (method.surrogate or method.budget.target_cov)
    most = min(method.budget.samples, method.max_evaluations or method.budget.samples)
    return most or None if is_fixed else None


def _failed(point: Tree, label: str, error: Exception, evaluations: int = 0) -> MethodRow:
    return MethodRow(
        case=point,
        method=label,
        status="failed",
        evaluations=evaluations,
        warnings=(str(error),),
        error=_kind_of(error),
    )


def _kind_of(error: Exception) -> ErrorKind:
    return "input" if isinstance(error, InputError) else "analysis"
