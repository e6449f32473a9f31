"""What `check` and `eval` do with a table of cases, in which a bad row stops nothing."""

from collections.abc import Callable, Iterator, Sequence

from ot_crackwave.data.account import accounts_in
from ot_crackwave.display.blocks import Block, cell, table
from ot_crackwave.display.text import complain
from ot_crackwave.errors import AnalysisError, InputError
from ot_crackwave.report.terminal import print_blocks
from ot_crackwave.report.views.files import file_blocks
from ot_crackwave.report.views.ranking import shortened
from ot_crackwave.results.estimates import severity
from ot_crackwave.results.plain import to_json
from ot_crackwave.results.units import written
from ot_crackwave.study.reading.case_values import CaseValues
from ot_crackwave.study.reading.study import Study
from ot_crackwave.study.reading.subject import with_usual_units
from ot_crackwave.validation import Tree

_MOST_ROWS, _MOST_WARNINGS = 50, 20


def check_rows(study: Study, check: Callable[[CaseValues], object]) -> Iterator[Block]:
    remarks, bad = [], 0
    for point in study.points:
        remarks += [(point.id, doubt) for doubt in point.doubts]
        try:
            check(point)
        except InputError as error:
            remarks.append((point.id, str(error)))
            bad += 1
    _warn(remarks)
    if bad:
        yield f"Rows that cannot be run, and will rank first: {bad:,}; see the warnings."
    yield from file_blocks(_account(study))
    yield "These values stand for one case; the rows change them."


def evaluated_rows(study: Study, evaluate: Callable[[CaseValues], Tree]) -> list[Tree]:
    """Evaluate each row of [cases]. `evaluate` gives a row's `outputs`, `warnings` and `status`."""
    rows = []
    for point in study.points:
        try:
            found = evaluate(point)
        except (InputError, AnalysisError) as error:
            found = {"outputs": {}, "warnings": [str(error)], "status": "failed"}
        if point.doubts and found["status"] == "ok":
            found["status"] = "doubtful"
        found["warnings"] += point.doubts
        rows.append({"id": point.id, "case": point, "keep": point.kept, **found})
    return rows


def print_rows(study: Study, rows: Sequence[Tree], as_json: bool) -> int:
    """Returns the exit status."""
    if as_json:
        print(to_json({"cases": rows, "files": _account(study)}), end="")
    else:
        print_blocks(_blocks(study, sorted(rows, key=lambda row: -severity(row["status"]))))
    _warn([(row["id"], text) for row in rows for text in row["warnings"]])
    is_incomplete = any(None in row["outputs"].values() for row in rows)
    return int(is_incomplete or all(row["status"] == "failed" for row in rows))


def _blocks(study: Study, rows: Sequence[Tree]) -> Iterator[Block]:
    case, units = study.first_case(), {}
    outputs = case.model.output_units
    if own := study.written_units():
        typical = {name: rows[-1]["outputs"].get(name) for name in outputs}
        units = dict(with_usual_units(case, study.table, own, typical).outputs)
    headers = [x if x in units or si in ("", "-") else f"{x} ({si})" for x, si in outputs.items()]
    lines = (
        [
            shortened(row["id"]),
            row["status"],
            *(cell(written(row["outputs"].get(name), units.get(name))) for name in outputs),
            *map(shortened, row["keep"].values()),
        ]
        for row in rows[:_MOST_ROWS]
    )
    yield table(["id", "status", *headers, *rows[0]["keep"]], lines)
    if rest := rows[_MOST_ROWS:]:
        yield f"{len(rest):,} more rows are in --json."


def _account(study: Study) -> list[Tree]:
    return list(accounts_in({"cases": study.resolved()["cases"]}))


def _warn(remarks: Sequence[tuple[str | None, str]]) -> None:
    for name, text in remarks[:_MOST_WARNINGS]:
        complain("warning", f"{shortened(name or '(no id)')}: {text}")
    if rest := remarks[_MOST_WARNINGS:]:
        complain("warning", f"{len(rest):,} more of these are left out; eval --json has them all")
