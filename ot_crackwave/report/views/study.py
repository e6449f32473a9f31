"""The results of a study: its estimates, then its analyses."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from ot_crackwave.display.blocks import Block, Section
from ot_crackwave.report.views import estimates
from ot_crackwave.report.views.bands import BandView, band_as_written
from ot_crackwave.report.views.fits import FitsView
from ot_crackwave.report.views.given import given_blocks, given_cells, with_condition
from ot_crackwave.report.views.lives import CurveView, PlanView
from ot_crackwave.report.views.samples import SobolView, StatisticsView
from ot_crackwave.report.views.view import (
    About,
    AnalysisView,
    Cells,
    DocumentView,
    Headline,
    Remark,
)
from ot_crackwave.results.bands import Band
from ot_crackwave.results.documents import AnalysisRow, RunDocument
from ot_crackwave.results.estimates import MethodRow, by_case, describe
from ot_crackwave.results.subject import Subject
from ot_crackwave.results.units import WrittenUnits

_MOST_ANALYSES, _MOST_HEADLINES, _MOST_CASES_NAMED = 8, 3, 3

#: By the name of the table that asks for each, in the order in which they are shown.
ANALYSIS_VIEWS: dict[str, type[AnalysisView[Any]]] = {
    "statistics": StatisticsView,
    "sensitivity": SobolView,
    "failure_curve": CurveView,
    "fit": FitsView,
    "inspections": PlanView,
    "bands": BandView,
}


class RunView(DocumentView[RunDocument]):
    title = "Reliability study"

    def _outputs(self, name: str) -> Iterator[tuple[AnalysisRow[Any], str, AnalysisView[object]]]:
        for row in self.found.analysis(name):
            for output, one in row.outputs.items():
                yield (
                    row,
                    output,
                    ANALYSIS_VIEWS[name](self._shown(output, one), self._label(output)),
                )

    def _shown(self, output: str, found: object) -> object:
        units = self.found.written_units or WrittenUnits()
        return band_as_written(output, found, units) if isinstance(found, Band) else found

    def _label(self, output: str, si: str = "") -> str:
        own = (self.found.written_units or WrittenUnits()).outputs.get(output)
        # The analyses hold spreads too, so their temperatures stay in kelvin.
        in_si = (self.found.output_units or {}).get(output, si)
        unit = in_si if not own else "K" if own.zero else own.name
        return output if unit in ("", "-") else f"{output} ({unit})"

    def blocks(self) -> Iterator[Block]:
        rows = self.found.results
        if self.found.title:
            yield self.found.title
        yield from estimates.copies_in_words(self.found)
        yield from given_blocks(self.found)
        yield estimates.estimate_table(rows)
        if rows and not rows[0].case:
            yield from estimates.design_point(self.found)
            yield from estimates.how_they_ran(rows)
        for name in ANALYSIS_VIEWS:
            for row, output, view in self._outputs(name):
                yield ""
                where = f" ({describe(row.case)})" if row.case else ""
                status = "" if row.status == "ok" else f": {row.status}, see the warnings"
                yield f"{view.heading} {self._label(output)}{where}{status}"
                yield from view.blocks()

    def cells(self) -> Iterator[Cells]:
        if self.found.results:
            yield from map(estimates.estimate_cells, self.found.results)
            return
        for name, view in ANALYSIS_VIEWS.items():
            for row in self.found.analysis(name):
                about = {**estimates.swept_cells(row), "analysis": name, "status": row.status}
                warnings = {**given_cells(row.given), "warnings": "; ".join(row.warnings)}
                for output, found in row.outputs.items():
                    for line in view(found).cells():
                        yield {**about, "output": output, **line, **warnings}
                if not row.outputs:
                    yield {**about, "output": None, **warnings}

    def remarks(self) -> Iterator[Remark]:
        """A remark that many cases or methods share is given once."""
        cases: dict[tuple[Remark, str], list[Mapping[str, object]]] = {}
        for label, row, texts in self._warnings_by_row():
            for text in texts:
                remark = Remark("error" if row.status == "failed" else "warning", text)
                cases.setdefault((remark, label), []).append(row.case)
        labels: dict[tuple[Remark, str], list[str]] = {}
        for (remark, label), points in cases.items():
            are_few = len(points) <= _MOST_CASES_NAMED
            where = "; ".join(map(describe, points)) if are_few else f"{len(points):,} cases"
            labels.setdefault((remark, f" ({where})" if points[0] else ""), []).append(label)
        for (remark, where), sharing in labels.items():
            yield Remark(remark.kind, f"{', '.join(sharing)}{where}: {remark.text}")
        yield from self._reuse_of_points()

    def _reuse_of_points(self) -> Iterator[Remark]:
        if reused := self.found.reused_points:
            text = (
                f"{reused:,} points of the external model came from an earlier run; if what it "
                "runs or reads has changed since, repeat with --overwrite"
            )
            yield Remark("warning", text)

    def _warnings_by_row(self) -> Iterator[tuple[str, MethodRow | AnalysisRow[object], list[str]]]:
        yield from ((row.method, row, list(row.warnings)) for row in self.found.results)
        for name, view in ANALYSIS_VIEWS.items():
            for row in self.found.analysis(name):
                own = [text for found in row.outputs.values() for text in view(found).warnings()]
                yield name, row, row.warnings + own

    def answers(self) -> Iterator[Headline]:
        if self.found.results:
            yield estimates.headline(self.found.results)
        for name, view in ANALYSIS_VIEWS.items():
            rows = self.found.analysis(name)
            if len(rows) != 1 or (self.found.results and not view.is_an_answer):
                continue
            if rows[0].status == "failed":
                yield Headline(name, "no answer", "See the warnings.", "failed")
            for output, found in list(rows[0].outputs.items())[:_MOST_HEADLINES]:
                headline = view(self._shown(output, found)).answer(self._label(output))
                yield with_condition(replace(headline, status=rows[0].status), rows[0].given)

    def sections(self, about: About) -> Iterator[Section]:
        from ot_crackwave.report.views.note import CalculationNote  # a terminal needs none

        subject = about if isinstance(about, Subject) else None
        results: list[Section] = []
        if len(by_case(self.found.results)) > 1:
            results.append(estimates.sweep_section(self.found, about))
        elif self.found.results:
            results += estimates.method_sections(self.found)
        for name in ANALYSIS_VIEWS:
            results += self._analysis_sections(name, subject.model.output_units if subject else {})
        return CalculationNote(self.found, subject).chapters(results)

    def _analysis_sections(self, name: str, units: Mapping[str, str]) -> Iterator[Section]:
        outputs = list(self._outputs(name))
        for row, output, view in outputs[:_MOST_ANALYSES]:
            label = self._label(output, units.get(output, ""))
            title = f"{view.heading} {label}" + (f", at {describe(row.case)}" if row.case else "")
            yield title, [*view.blocks(), *view.pictures(label)]
        if rest := outputs[_MOST_ANALYSES:]:
            yield (
                f"{ANALYSIS_VIEWS[name].heading} the rest",
                [f"{len(rest):,} more are in results.json."],
            )
