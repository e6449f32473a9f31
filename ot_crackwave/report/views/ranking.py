"""The results of a table of cases: its rows from the worst to the best, in a bounded space."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import groupby
from typing import Any

from ot_crackwave.display.blocks import (
    PAGE_WIDTH,
    Block,
    Picture,
    Section,
    Table,
    cell,
    rounded,
)
from ot_crackwave.report.figures import ranking as figures
from ot_crackwave.report.views.estimates import swept_cells
from ot_crackwave.report.views.files import file_blocks
from ot_crackwave.report.views.given import given_cells, with_condition
from ot_crackwave.report.views.study import ANALYSIS_VIEWS, RunView
from ot_crackwave.report.views.view import About, Cells, Headline, Remark, ends
from ot_crackwave.results.analyses import OutputStatistics, Plan
from ot_crackwave.results.documents import SECTIONS, Outcome
from ot_crackwave.results.estimates import GivenCondition, MethodRow, OfCase, best
from ot_crackwave.results.ranking import RankedCase, Verdict

#: The most rows of one verdict, in a terminal and on a page. Of those that meet the target, fewer.
_MOST_PRINTED, _MOST_ON_A_PAGE, _FEWER = 20, 100, 2
_MOST_REMARKS, _MOST_NAMED, _MOST_DRAWN, _MOST_OUTPUTS, _LONGEST_TEXT = 20, 3, 20, 3, 60
_COUNTS: dict[Verdict, str] = {
    "no answer": "with no answer",
    "misses": "missing it",
    "borderline": "borderline",
    "doubtful": "doubtful",
    "meets": "meeting it",
}


def _key(row: OfCase | RankedCase) -> tuple[str | None, str]:
    """Rows that share it have the same results."""
    return row.id, repr(row.case)


def shortened(text: str) -> str:
    text = " ".join(text.split("\n"))
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 3] + "..."


def _name(row: RankedCase) -> str:
    return shortened(row.id) if row.id.strip() else "(no id)"


def _probability(row: RankedCase) -> str:
    if row.bound is None:
        return "-" if row.probability is None else f"{row.probability:.2e}"
    step = 10.0 ** (math.floor(math.log10(row.bound)) - 1)
    return f"< {math.ceil(row.bound / step) * step:.1e}"  # rounded up, so that it still holds


def _interval(row: RankedCase) -> str:
    return " to ".join(f"{end:.2e}" for end in row.interval or ()) or "-"


def _main_numbers(found: object) -> Iterator[tuple[str, float | None]]:
    """The numbers of an analysis that fit into one line of a spreadsheet."""
    if isinstance(found, OutputStatistics):
        yield from (("mean", found.mean), ("std", found.std))
        yield from ((f"quantile {x.level}", x.value) for x in found.quantiles)
    elif isinstance(found, Plan):
        yield "interval", found.interval
        if found.inspected:
            yield "inspected", found.inspected
        if found.cost is not None:
            yield "cost", found.cost
        yield "first_inspection_by", found.first_inspection_by
        yield "with_inspections", found.with_inspections.probability[-1]
        yield "without_inspections", found.without_inspections.probability[-1]


class RankingView(RunView):
    @property
    def _rows(self) -> list[RankedCase]:
        return self.found.cases or []

    @property
    def _target(self) -> float | None:
        target: float | None = (self.found.study or {})["cases"].get("target")
        return target

    @cached_property
    def _outcomes(self) -> dict[object, Outcome]:
        found: dict[object, dict[str, dict[str, Any]]] = {}
        for name in SECTIONS:
            for row in getattr(self.found, name):
                own = found.setdefault(_key(row), {"results": {}}).setdefault(name, {})
                own[getattr(row, "method", name)] = row
        return {
            key: Outcome(**{name: list(rows.values()) for name, rows in sections.items()})
            for key, sections in found.items()
        }

    def _given(self, row: RankedCase) -> GivenCondition | None:
        return next(filter(None, (x.given for x in self._outcomes[_key(row)].rows())), None)

    def _summary(self) -> str:
        counts = Counter(row.verdict for row in self._rows)
        parts = [f"{counts[x]:,} {words}" for x, words in _COUNTS.items() if counts[x]]
        text = f"{len(self._rows):,} row" + "s" * (len(self._rows) > 1)
        text += f" against the target {self._target:g}" if self._target else ""
        return f"{text}: {', '.join(parts)}" if parts else text

    def _answers_of(self, row: RankedCase) -> dict[str, str]:
        """What the row's design or analyses found, by heading."""
        outcome, found = self._outcomes[_key(row)], {}
        if outcome.results and (design := best(outcome.results).design):
            found[design.parameter] = rounded(design.value, 5)
        for name, view in ANALYSIS_VIEWS.items():
            for analysis in outcome.analysis(name):
                for output, one in list(analysis.outputs.items())[:_MOST_OUTPUTS]:
                    answer = view(self._shown(output, one)).answer(self._label(output))
                    if not (name == row.method and answer.subject.startswith("Probability")):
                        found[answer.subject] = answer.value
        return found

    def _line(self, row: RankedCase) -> dict[tuple[int, str], str]:
        """A row's cells, each by the place of its group of columns, and its header."""
        result = {"rank": str(row.rank), "id": _name(row)}
        result |= {"verdict": str(row.verdict)} if self._target else {"status": row.status}
        if row.method:
            result |= {
                "probability": _probability(row),
                "95 % interval": "-" if row.bound else _interval(row),
            }
        if self._target and row.status != "ok" and row.verdict in ("misses", "borderline"):
            result["verdict"] += f" ({row.status})"
        nominal = list(row.nominal.items())[:_MOST_OUTPUTS]
        groups = (
            result,
            self._answers_of(row),
            {f"nominal {name}": rounded(value, 6) for name, value in nominal},
            {path.removeprefix("model."): shortened(cell(x)) for path, x in row.case.items()},
            {header: shortened(text) for header, text in row.keep.items()},
        )
        return {(at, key): text for at, own in enumerate(groups) for key, text in own.items()}

    def _table(self, most: int) -> Iterator[Block]:
        """Each verdict has its share of the space, so that no kind of row can hide another."""
        shown, left_out = list[RankedCase](), 0
        for verdict, group in groupby(self._rows, lambda row: row.verdict):
            rows = list(group)
            limit = most // _FEWER if verdict == "meets" and len(self._rows) > most else most
            shown += rows[:limit]
            left_out += len(rows[limit:])
        lines = list(map(self._line, shown))
        columns = sorted(dict.fromkeys(key for line in lines for key in line), key=lambda x: x[0])
        headers = [shortened(header) for _, header in columns]
        yield Table(headers, [[line.get(key, "-") for key in columns] for line in lines])
        if left_out:
            yield f"{left_out:,} more rows are in results.csv, which --out writes, and in --json."
        if any(row.bound for row in shown):
            yield (
                "< marks a bound, at 99.99 %, where sampling stopped far below the target. "
                "Such rows are ranked by their nominal output."
            )
        if any(row.verdict == "borderline" for row in shown):
            yield "borderline: the row may miss the target, by its interval or by one method."
        if conditions := {given.condition for row in self._rows if (given := self._given(row))}:
            stated = f"that {conditions.pop()}" if len(conditions) == 1 else "each row's condition"
            yield f"All results are given {stated}."
        if text := self._basis():
            yield text

    def _basis(self) -> str:
        study, sources = self.found.study or {}, {row.method for row in self._rows}
        plan = study.get("inspections") or {}
        if "design" in study:
            return "The rows are ranked by the designed value, the least first."
        if "inspections" in sources and (plan.get("target") or plan.get("target_hazard")):
            return "The rows are ranked by the interval between inspections, the shortest first."
        if "inspections" in sources:
            return "The probability is that of failure by the horizon, under the plan."
        if "failure_curve" in sources:
            return "The probability is that of failure by the last of the curve's times."
        if sources == {None} and self._rows[-1].status != "failed":
            return "With no probability to rank by, the rows follow their ids."
        return ""

    def blocks(self) -> Iterator[Block]:
        if self.found.title:
            yield self.found.title
        yield self._summary()
        yield from self._table(_MOST_PRINTED)
        account = (self.found.study or {})["cases"]["read_from"]
        if unused := [x["header"] for x in account["columns"] if x["matched"] == "left out"]:
            yield f"Columns of {account['name']} left out: {', '.join(map(shortened, unused))}"
        yield from (f"{account['name']}: {note}" for note in account["notes"])

    def cells(self) -> Iterator[Cells]:
        lines = [self._cells_of(row) for row in self._rows]
        # A row that has no answer lacks some columns, and must not decide their order.
        headers = dict.fromkeys(
            key for line in sorted(lines, key=len, reverse=True) for key in line
        )
        return (headers | line for line in lines)

    def _cells_of(self, row: RankedCase) -> dict[str, object]:
        outcome = self._outcomes[_key(row)]
        cells: dict[str, object] = {"rank": row.rank, "id": row.id, "verdict": row.verdict}
        cells |= {"status": row.status, "probability": row.probability, **ends(row.interval)}
        cells |= {"bound": row.bound, "method": row.method}
        cells |= {f"nominal {name}": value for name, value in row.nominal.items()}
        cells |= self._cells_of_methods(outcome.results)
        for name in ANALYSIS_VIEWS:
            for analysis in outcome.analysis(name):
                for output, found in analysis.outputs.items():
                    cells |= {f"{output} {key}": value for key, value in _main_numbers(found)}
        cells |= given_cells(self._given(row))
        cells |= swept_cells(OfCase(case=row.case))
        for header, text in row.keep.items():
            is_taken = header.casefold() in (*cells, "warnings", "design")
            cells[f"{header} (kept)" if is_taken else header] = text
        return cells | {"warnings": "; ".join(row.warnings)}

    @staticmethod
    def _cells_of_methods(rows: Sequence[MethodRow]) -> Cells:
        cells: dict[str, object] = {}
        if rows and (design := best(rows).design):
            cells |= {"design": design.value, **ends(design.interval, "design_")}
        for row in rows if len(rows) > 1 else ():
            cells[f"probability by {row.method}"] = None if row.bound else row.probability
        return cells

    def remarks(self) -> Iterator[Remark]:
        """A remark that many rows share is given once. The worst rows' come first."""
        sharing: dict[Remark, list[RankedCase]] = {}
        for row in self._rows:
            failures = [x for x in self._outcomes[_key(row)].rows() if x.status == "failed"]
            errors = tuple(text for failure in failures for text in failure.warnings)
            for text in row.warnings:
                general = re.sub(r"(?:^|(?<=: ))[\d,]+ points? ", "some points ", text)
                remark = Remark("error" if text.endswith(errors) else "warning", general)
                sharing.setdefault(remark, []).append(row)
        for kind in ("error", "warning"):
            own = [(remark, rows) for remark, rows in sharing.items() if remark.kind == kind]
            for remark, rows in own[:_MOST_REMARKS]:
                names = ", ".join(map(_name, rows[:_MOST_NAMED]))
                names += f" and {len(rows) - _MOST_NAMED:,} more" * (len(rows) > _MOST_NAMED)
                yield Remark(remark.kind, f"{names}: {remark.text}")
            if rest := own[_MOST_REMARKS:]:
                text = f"{len(rest):,} more {kind}s are in results.csv, each with its row"
                yield Remark(rest[0][0].kind, text)
        yield from self._reuse_of_points()

    def answers(self) -> Iterator[Headline]:
        rows, counts = self._rows, Counter(row.verdict for row in self._rows)
        if lost := [row for row in rows if row.verdict == "no answer"]:
            detail = f"These are not known to be safe. The first is {_name(lost[0])}."
            yield Headline("Rows with no answer", f"{len(lost):,}", detail, "failed")
        is_doubtful = any(row.status != "ok" for row in rows[len(lost) :])
        if self._target:
            more = [f"{counts[x]:,} {x}" for x in ("borderline", "doubtful") if counts[x]]
            yield Headline(
                f"Rows that miss the target of {self._target:g}",
                f"{counts['misses']:,} of {len(rows):,}",
                f"and {' and '.join(more)}" if more else "",
                "doubtful" if is_doubtful else "ok",
            )
        for row in rows[len(lost) : len(lost) + 1]:
            answers = [f"{heading}: {value}" for heading, value in self._answers_of(row).items()]
            detail = "; ".join([f"probability {_probability(row)}"] * bool(row.method) + answers)
            headline = Headline(
                "First in rank of the rows with an answer", _name(row), detail, row.status
            )
            yield with_condition(headline, self._given(row))

    def sections(self, about: About) -> Iterator[Section]:
        blocks: list[Block | Picture] = [f"{self._summary()}.", *self._table(_MOST_ON_A_PAGE)]
        drawn = [row for row in self._rows if row.probability or row.bound][:_MOST_DRAWN]
        if len(drawn) > 1 and not self._basis().startswith("The rows are ranked"):
            caption = "The worst rows, with 95 % intervals. A triangle is a bound"
            caption += ", and a hollow point is doubtful"
            draw = partial(figures.worst_rows, drawn, self._target)
            blocks.insert(1, Picture(caption, draw, (PAGE_WIDTH, 0.9 + 0.19 * len(drawn))))
        yield "Ranking", blocks
        worst = next((row for row in self._rows if row.status != "failed"), None)
        if worst is None:
            yield "Data files", list(file_blocks(self.found.files or []))
            return
        outcome = self._outcomes[_key(worst)]
        own: dict[str, Any] = {
            name: [replace(row, case={}) for row in getattr(outcome, name)] for name in SECTIONS
        }
        for heading, content in RunView(replace(self.found, cases=None, **own)).sections(about):
            yield f"{_name(worst)}: {heading}", content
