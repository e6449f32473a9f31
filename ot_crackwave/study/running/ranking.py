"""Ranks the rows of [cases]. One that has no answer comes first, and is never taken for safe."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ot_crackwave.errors import refuse
from ot_crackwave.results.documents import ANALYSES, Outcome
from ot_crackwave.results.estimates import MethodRow, Status, best, severity
from ot_crackwave.results.ranking import VERDICTS, RankedCase, Verdict
from ot_crackwave.study.reading.case import Case
from ot_crackwave.study.reading.case_values import CaseValues
from ot_crackwave.study.reading.schema import StudyFile

_NEVER = 1e-9  # a probability that says nothing of where the threshold lies


class _Probability(NamedTuple):
    value: float
    interval: tuple[float, float] | None
    source: str
    bound: float | None = None


def check_can_meet_a_target(file: StudyFile) -> None:
    if file.design or (not file.failure and _seeks_an_interval(file)):
        table = "[design]" if file.design else "[inspections]"
        raise refuse("cases.target", f"{table} brings each row to a target of its own; keep one")
    if not (file.failure or file.inspections or (file.failure_curve and file.failure_curve.times)):
        remedy = "add [failure], [inspections], or [failure_curve] with its times"
        raise refuse("cases.target", f"needs a probability of failure; {remedy}")


def _seeks_an_interval(file: StudyFile) -> bool:
    return bool(file.inspections and file.inspections.aim)


def labelled(outcome: Outcome, point: CaseValues) -> Outcome:
    """An outcome with its row's id and doubts.

    Neither is stored, so equal rows share their numbers.
    """
    sections = {}
    for name in ("results", *ANALYSES):
        sections[name] = [
            replace(
                row,
                id=point.id,
                status="doubtful" if point.doubts and row.status == "ok" else row.status,
                warnings=type(row.warnings)([*row.warnings, *point.doubts]),
            )
            for row in getattr(outcome, name)
        ]
    return Outcome(**sections)


def ranked(
    points: Sequence[CaseValues], outcomes: Sequence[Outcome], case: Case, target: float | None
) -> list[RankedCase]:
    """The rows from the worst to the best. `case` is any of the study's, for what they all ask."""
    entries = [_entry(*pair, case.file, target) for pair in zip(points, outcomes, strict=True)]
    entries = _without_false_alarms(entries)
    orders = [_order(*pair, case.file) for pair in zip(entries, outcomes, strict=True)]
    places = sorted(range(len(entries)), key=orders.__getitem__)
    return [replace(entries[place], rank=rank) for rank, place in enumerate(places, 1)]


def _entry(
    point: CaseValues, outcome: Outcome, file: StudyFile, target: float | None
) -> RankedCase:
    rows = outcome.rows()
    deciding = [best(outcome.results)] if outcome.results else []
    status = max((x.status for x in [*deciding, *rows[len(outcome.results) :]]), key=severity)
    found = max(_probabilities(outcome, deciding, file), default=None, key=lambda x: x.value)
    return RankedCase(
        rank=0,
        id=point.id or "",
        verdict=_verdict(found, status, outcome.results, target),
        status=status,
        probability=found.value if found and found.bound is None else None,
        interval=found.interval if found else None,
        bound=found.bound if found else None,
        method=found.source if found else None,
        nominal=rows[0].nominal or {},
        case=rows[0].case,
        keep=point.kept,
        warnings=list(dict.fromkeys([*point.doubts, *_warnings(outcome)])),
    )


def _warnings(outcome: Outcome) -> Iterator[str]:
    """The gravest first. One that only some methods or analyses give has their label."""
    rows = outcome.rows()
    labels = [x.method for x in outcome.results] + [x for x in ANALYSES if outcome.analysis(x)]
    for label, row in sorted(zip(labels, rows, strict=True), key=lambda x: -severity(x[1].status)):
        for text in row.warnings:
            yield text if all(text in other.warnings for other in rows) else f"{label}: {text}"
    for analysis in outcome.inspections:
        yield from (text for plan in analysis.outputs.values() for text in plan.warnings)


def _without_false_alarms(entries: list[RankedCase]) -> list[RankedCase]:
    """A harmless row lies far from its threshold, which is no slip if other rows come near it."""
    is_shared = not any(path.startswith("failure.") for path in entries[0].case)
    if not (is_shared and any(_NEVER < (x.probability or 0) < 0.5 for x in entries)):
        return entries
    return [
        replace(x, warnings=[text for text in x.warnings if "threshold's unit" not in text])
        for x in entries
    ]


def _probabilities(
    outcome: Outcome, deciding: Sequence[MethodRow], file: StudyFile
) -> Iterator[_Probability]:
    """The probability of [failure]; or else at a plan's horizon, or at a curve's last time."""
    if deciding:
        if (row := deciding[0]).probability is not None:
            yield _Probability(row.probability, row.interval, row.method, row.bound)
        return
    if file.inspections:
        source = "inspections"
        curves = [x.with_inspections for row in outcome.inspections for x in row.outputs.values()]
    else:
        source, has_times = "failure_curve", file.failure_curve and file.failure_curve.times
        curves = [x for row in outcome.failure_curve for x in row.outputs.values() if has_times]
    for curve in curves:
        last = curve.times.index(max(curve.times))
        if math.isfinite(value := curve.probability[last]):
            yield _Probability(value, (curve.lower[last], curve.upper[last]), source)


def _verdict(
    found: _Probability | None, status: Status, methods: Sequence[MethodRow], target: float | None
) -> Verdict | None:
    if found is None and (status == "failed" or target):
        return "no answer"
    if found is None or target is None:
        return None
    lower, upper = found.interval or (found.value, found.value)
    if lower > target:
        return "misses"
    if not upper <= target or any((row.probability or 0) > target for row in methods):
        return "borderline"
    return "meets" if status == "ok" else "doubtful"


def _order(entry: RankedCase, outcome: Outcome, file: StudyFile) -> tuple[object, ...]:
    """It rests on nothing but the row, so the order of the table makes no difference."""
    group = VERDICTS.index(entry.verdict) if entry.verdict else len(VERDICTS)
    sought = [row.design.value for row in outcome.results if row.design]
    if not file.failure and _seeks_an_interval(file):
        plans = (plan for row in outcome.inspections for plan in row.outputs.values())
        # With no interval, either none is needed or none will do.
        sought = [x.interval or (math.inf if entry.status == "ok" else 0.0) for x in plans]
    return (
        group,
        min(sought, default=0.0),
        -(entry.probability or 0),
        _nominal_margin(entry, outcome, file),
        -(entry.bound or 0),
        entry.id,
        repr(entry.case),
    )


def _nominal_margin(entry: RankedCase, outcome: Outcome, file: StudyFile) -> float:
    """It orders the rows that stopped at a bound, whose few failures are a matter of chance."""
    criterion = file.failure
    threshold = next((x.threshold for x in outcome.results if x.threshold is not None), None)
    value = entry.nominal.get(criterion.output or "") if criterion else None
    if not criterion or threshold is None or value is None:
        return math.inf
    return value - threshold if criterion.above is None else threshold - value
