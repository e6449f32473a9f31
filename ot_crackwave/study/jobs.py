"""One case as a self-contained piece of work, which gives the same numbers wherever it runs."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from ot_crackwave.errors import AnalysisError, InputError
from ot_crackwave.interrupts import interrupts_noticed
from ot_crackwave.reliability import sizing
from ot_crackwave.reliability.comparison import compared
from ot_crackwave.reliability.estimation import collected_warnings, run_method
from ot_crackwave.reliability.limit_state import Tally
from ot_crackwave.reliability.methods import Method
from ot_crackwave.reliability.result import Estimate
from ot_crackwave.reliability.runtime import seeded
from ot_crackwave.study.analyses import ANALYSES
from ot_crackwave.study.case import Case, Spread
from ot_crackwave.study.changes import changed
from ot_crackwave.study.documents import SECTIONS, strict, versions
from ot_crackwave.study.study import case_seed
from ot_crackwave.study.tables import Table

#: Told the method's label, its evaluations so far, and those it expects.
Progress = Callable[[str, int, int | None], None]


@dataclass(frozen=True)
class Job:
    #: The case's tables, resolved, with the numbers of its data files in them.
    table: Table
    #: The swept values, by path.
    point: Table

    @cached_property
    def key(self) -> str:
        """It changes with anything that the results depend on."""
        text = json.dumps([self.table, self.point, versions()], default=str)
        return hashlib.sha256(text.encode()).hexdigest()[:32]

    @interrupts_noticed()
    def run(self, spread: Spread | None = None, progress: Progress | None = None) -> Table:
        """The case's rows of each section of the results."""
        outcome: Table = strict(_Run(self, spread, progress).outcome())
        return outcome


def refused(point: Table, labels: list[str], error: Exception) -> Table:
    """The outcome of a case that could not begin."""
    rows = [_result(point, *_failed(label, error)) for label in labels or [""]]
    outcome: Table = strict({name: [] for name in SECTIONS} | {"results": rows})
    return outcome


class _Run:
    def __init__(self, job: Job, spread: Spread | None, progress: Progress | None) -> None:
        self.job, self.spread, self.progress = job, spread, progress
        self.label, self.done, self.expected = "", 0, None
        self.case = self._case({})
        self.seed = case_seed(self.case.file.seed, job.point)

    def _case(self, changes: Table) -> Case:
        return Case(changed(self.job.table, changes), self.spread, self._count)

    def _begin(self, label: str, expected: Any) -> None:
        self.label, self.done, self.expected = label, 0, expected

    def _count(self, evaluations: int) -> None:
        self.done += evaluations
        if self.progress:
            self.progress(self.label, self.done, self.expected)

    def outcome(self) -> Table:
        case = self.case
        rows = [self._method(label, method) for label, method in case.file.methods.items()]
        estimates = [estimate for estimate, _ in rows]
        shared = {"seed": self.seed, "model_remarks": case.model._remarks(list(case.marginals))}
        judged = zip(estimates if case.file.design else compared(estimates), rows, strict=True)
        outcome = {
            "results": [
                _result(self.job.point, found, extras | shared) for found, (_, extras) in judged
            ]
        }
        for name, analyse in ANALYSES.items():
            asked = getattr(case.file, name)
            outcome[name] = [self._analysis(name, partial(analyse, case, asked))] if asked else []
        return outcome

    def _method(self, label: str, method: Method) -> tuple[Estimate, Table]:
        case, tallies = self.case, []
        extras: Table = {}

        def estimate(trial: Case) -> Estimate:
            self._begin(label, _expected_evaluations(method))
            tallies.append(Tally())
            with collected_warnings() as (notes, doubts):
                trial.warn_of_inputs()
                failure = trial.failure
            found = run_method(failure, method, self.seed, tallies[-1])
            remarks = [*doubts, *found.warnings, *notes, *trial.remarks_on(self.job.point)]
            status = "doubtful" if doubts and found.status == "ok" else found.status
            return replace(
                found, method=label, status=status, warnings=tuple(dict.fromkeys(remarks))
            )

        try:
            if target := case.file.design:
                path, bounds = target.parameter, (target.lower, target.upper)
                design = sizing.solve(
                    lambda x: estimate(self._case({path: x})), target.reliability, bounds
                )
                case, found = self._case({path: design.value}), design.estimate
                extras["design"] = {
                    "parameter": path,
                    "value": design.value,
                    "interval": design.interval,
                }
            else:
                found = estimate(case)
            with collected_warnings():
                thresholds = extras["thresholds"] = case.thresholds
            extras["threshold"] = thresholds[0] if len(thresholds) == 1 else None
        except (InputError, AnalysisError) as error:
            found, extras = _failed(label, error, sum(tally.evaluations for tally in tallies))
        return found, extras | {"algorithm": method.algorithm, "surrogate": method.surrogate}

    def _analysis(self, name: str, compute: Callable[[], Table]) -> Table:
        self._begin(name, None)
        row: Table = {"case": self.job.point, "status": "failed", "outputs": {}, "error": None}
        try:
            with seeded(self.seed), collected_warnings() as (notes, doubts):
                self.case.warn_of_inputs()
                outputs = compute()
        except (InputError, AnalysisError) as error:
            return row | {"warnings": [str(error)], "error": _kind_of(error)}
        return row | {
            "status": "doubtful" if doubts else "ok",
            "outputs": outputs,
            "warnings": doubts + notes,
        }


def _expected_evaluations(method: Method) -> int | None:
    counts_points = method.algorithm not in ("directional", "line_sampling")
    is_fixed = counts_points and not (method.surrogate or method.budget.target_cov)
    return method.budget.samples or None if is_fixed else None


def _failed(label: str, error: Exception, evaluations: int = 0) -> tuple[Estimate, Table]:
    estimate = Estimate(
        method=label, status="failed", evaluations=evaluations, warnings=(str(error),)
    )
    return estimate, {"error": _kind_of(error)}


def _kind_of(error: Exception) -> str:
    return "input" if isinstance(error, InputError) else "analysis"


def _result(point: Table, estimate: Estimate, extras: Table) -> Table:
    absent = dict.fromkeys(
        ("threshold", "thresholds", "algorithm", "surrogate", "design", "seed", "error")
    )
    return {"case": point, **estimate.to_dict(), **absent, "model_remarks": [], **extras}
