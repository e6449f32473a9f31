"""Runs a study's cases, so that one that fails does not lose the others."""

import math
import platform
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from importlib.metadata import version
from typing import Any

from ot_crackwave.errors import AnalysisError, InputError
from ot_crackwave.reliability import sizing
from ot_crackwave.reliability.comparison import compared
from ot_crackwave.reliability.estimation import collected_warnings, run_method
from ot_crackwave.reliability.limit_state import Tally
from ot_crackwave.reliability.methods import Method
from ot_crackwave.reliability.result import Estimate
from ot_crackwave.reliability.runtime import seeded
from ot_crackwave.study.analyses import ANALYSES
from ot_crackwave.study.case import Case
from ot_crackwave.study.schema import FORMAT
from ot_crackwave.study.study import Source, Study, case_seed
from ot_crackwave.study.tables import Table

#: Told the case's values, the method's label, its evaluations so far, and those it expects.
Progress = Callable[[Mapping[str, Any], str, int, int | None], None]

SECTIONS = ("results", *ANALYSES)


def run_study(
    source: Source, changes: Mapping[str, Any] | None = None, methods: Sequence[str] = ()
) -> Table:
    """Run a study file, or its tables as a dictionary, as `ot-crackwave run --json` does.

    `changes` and `methods` are the command's --set and --method.
    """
    return run(Study(source, changes, [methods] if isinstance(methods, str) else methods))


def run(study: Study, progress: Progress | None = None) -> Table:
    check_some_case_can_run(study)
    return document(study, [run_case(study, point, progress) for point in study.points])


def check_some_case_can_run(study: Study) -> None:
    """A fault that every case shares is the file's, and is raised before anything runs."""
    errors = []
    for point in study.points[:100]:
        try:
            check_case(study, point)
            return
        except InputError as error:
            errors.append(error)
    if len(study.points) <= 100 or len({str(error) for error in errors}) == 1:
        raise errors[0]


def check_case(study: Study, point: Mapping[str, Any]) -> None:
    case = study.case(point)
    case.check_runnable()
    if target := case.file.design:
        for bound in (target.lower, target.upper):
            try:
                study.case({**point, target.parameter: bound})
            except InputError as error:
                raise InputError(("design", f"at its bound {bound:g}, {error}")) from None


def document(study: Study, outcomes: Sequence[Table]) -> Table:
    resolved = study.resolved()
    sections = {name: [row for outcome in outcomes for row in outcome[name]] for name in SECTIONS}
    packages = ("ot-crackwave", "openturns", "numpy", "scipy")
    versions = {name.replace("-", "_"): version(name) for name in packages}
    result: Table = strict(
        {
            "format": FORMAT,
            "title": resolved.get("title", ""),
            "seed": resolved.get("seed", 1),
            **sections,
            "study": resolved,
            "versions": versions | {"python": platform.python_version()},
        }
    )
    return result


def strict(value: Any) -> Any:
    """Plain JSON types, with None for what is not a finite number."""
    if isinstance(value, Mapping):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)


@dataclass
class _Row:
    estimate: Estimate
    extras: Table = field(default_factory=dict)


def run_case(study: Study, point: Mapping[str, Any], progress: Progress | None = None) -> Table:
    """The case's rows of each section of the results."""
    outcome: Table = {name: [] for name in SECTIONS}
    try:
        check_case(study, point)
        case = study.case(point)
    except InputError as error:
        rows = [_failed(label, error) for label in study.table["methods"] or [""]]
        return outcome | {"results": [_result(point, row.estimate, row.extras) for row in rows]}

    seed = case_seed(case.file.seed, point)
    rows = [_run_method(study, case, point, label, seed, progress) for label in case.file.methods]
    estimates = [row.estimate for row in rows]
    remarks = case.model._remarks(list(case.marginals))
    for row, estimate in zip(
        rows, estimates if case.file.design else compared(estimates), strict=True
    ):
        outcome["results"].append(
            _result(point, estimate, row.extras | {"seed": seed, "model_remarks": remarks})
        )

    for name, analyse in ANALYSES.items():
        if asked := getattr(case.file, name):
            outcome[name].append(_sampled(point, seed, partial(analyse, case, asked)))
    return outcome


def _run_method(
    study: Study,
    case: Case,
    point: Mapping[str, Any],
    label: str,
    seed: int,
    progress: Progress | None,
) -> _Row:
    method = case.file.methods[label]
    tallies = []

    def estimate(trial: Case) -> Estimate:
        expected = _expected_evaluations(method)
        tallies.append(Tally(progress and (lambda done: progress(point, label, done, expected))))
        with collected_warnings() as (notes, doubts):
            failure = trial.failure
        found = run_method(failure, method, seed, tallies[-1])
        status = "doubtful" if doubts and found.status == "ok" else found.status
        warnings = tuple(dict.fromkeys([*doubts, *found.warnings, *notes, *case.remarks_on(point)]))
        return replace(found, method=label, status=status, warnings=warnings)

    try:
        if target := case.file.design:
            design = sizing.solve(
                lambda value: estimate(study.case({**point, target.parameter: value})),
                target.reliability,
                (target.lower, target.upper),
            )
            case = study.case({**point, target.parameter: design.value})
            solved = {
                "parameter": target.parameter,
                "value": design.value,
                "interval": design.interval,
            }
            row = _Row(design.estimate, {"design": solved})
        else:
            row = _Row(estimate(case))
        with collected_warnings():
            thresholds = case.thresholds
        row.extras["threshold"] = thresholds[0] if len(thresholds) == 1 else None
        row.extras["thresholds"] = thresholds
    except (InputError, AnalysisError) as error:
        row = _failed(label, error, sum(tally.evaluations for tally in tallies))
    row.extras |= {"algorithm": method.algorithm, "surrogate": method.surrogate}
    return row


def _expected_evaluations(method: Method) -> int | None:
    counts_points = method.algorithm not in ("directional", "line_sampling")
    is_fixed = counts_points and not (method.surrogate or method.budget.target_cov)
    return method.budget.samples or None if is_fixed else None


def _failed(label: str, error: Exception, evaluations: int = 0) -> _Row:
    estimate = Estimate(
        method=label, status="failed", evaluations=evaluations, warnings=(str(error),)
    )
    return _Row(estimate, {"error": _kind_of(error)})


def _kind_of(error: Exception) -> str:
    return "input" if isinstance(error, InputError) else "analysis"


def _result(point: Mapping[str, Any], estimate: Estimate, extras: Table) -> Table:
    absent = dict.fromkeys(
        ("threshold", "thresholds", "algorithm", "surrogate", "design", "seed", "error")
    )
    return {"case": dict(point), **estimate.to_dict(), **absent, "model_remarks": [], **extras}


def _sampled(point: Mapping[str, Any], seed: int, compute: Callable[[], Table]) -> Table:
    row: Table = {"case": dict(point), "status": "failed", "outputs": {}, "error": None}
    try:
        with seeded(seed), collected_warnings() as (notes, doubts):
            outputs = compute()
    except (InputError, AnalysisError) as error:
        return row | {"warnings": [str(error)], "error": _kind_of(error)}
    return row | {
        "status": "doubtful" if doubts else "ok",
        "outputs": outputs,
        "warnings": doubts + notes,
    }
