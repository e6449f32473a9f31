"""The page of a study, in the order of a calculation note."""

from collections.abc import Iterator, Sequence

from ot_crackwave.display.blocks import Block, Picture, Section, cell, chapter, table
from ot_crackwave.quantities import Unit
from ot_crackwave.report.views import drivers, estimates, inputs
from ot_crackwave.report.views.calculation import calculation_sections
from ot_crackwave.report.views.fields import field_sections
from ot_crackwave.report.views.files import file_blocks
from ot_crackwave.report.views.given import given_blocks
from ot_crackwave.report.views.subject import response_sections, structure_sections
from ot_crackwave.results.documents import RunDocument
from ot_crackwave.results.drivers import Drivers
from ot_crackwave.results.estimates import MethodRow, best, by_case, describe, severity
from ot_crackwave.results.subject import Subject
from ot_crackwave.results.units import WrittenUnits

_MOST_SWEPT = 24


class CalculationNote:
    """`found` is in the user's units. There is no `subject` if its model cannot be had."""

    def __init__(self, found: RunDocument, subject: Subject | None) -> None:
        self.found, self.subject, self.study = found, subject, found.study or {}
        self.units = (found.written_units or WrittenUnits()).parameters
        #: The methods' rows, if they are those of the case that the subject describes.
        is_one_case = not ("sweep" in self.study or "design" in self.study)
        self.rows = found.results if is_one_case else []

    def chapters(self, results: Sequence[Section]) -> Iterator[Section]:
        chapters = [
            chapter("What is assessed", self._assessed()),
            chapter("Inputs", self._inputs()),
            *self._calculation(),
            chapter(
                "The nominal model's response",
                response_sections(self.subject) if self.subject else (),
            ),
            chapter("Results", results),
            chapter(drivers.HEADING, self._drivers()),
        ]
        return (own for own in chapters if own[1])

    def _assessed(self) -> Iterator[Section]:
        blocks: list[Block] = []
        if self.subject and self.subject.failure:
            blocks.append(f"Failure: {self.subject.failure}.")
        if "inspections" in self.study:
            blocks.append("In the plan of inspections, failure is the end of a crack's life.")
        blocks += estimates.copies_in_words(self.found)
        blocks += (given := list(given_blocks(self.found)))
        if self.subject and self.subject.condition and not given:
            blocks.append(f"Known to hold: {self.subject.condition}.")
        if "sweep" in self.study:
            blocks.append(
                "The drawings, inputs and steps below are one case's; the sweep changes them."
            )
        if design := self.study.get("design"):
            blocks.append(
                f"The drawings, inputs and steps below have {design['parameter']} as it was "
                "written, and not at the value that meets the target."
            )
        yield "", blocks
        if self.subject:
            yield from structure_sections(self.subject)

    def _inputs(self) -> Iterator[Section]:
        if subject := self.subject:
            yield from inputs.model_inputs(subject)
            yield from inputs.random_inputs(subject)
            yield from field_sections(subject, self.rows)
        yield "Data files", list(file_blocks(self.found.files or []))
        if subject and subject.settings:
            settings = inputs.blocks_of(subject, subject.settings)
            yield "Other settings", [*settings, *self._cases()]

    def _cases(self) -> Iterator[Block]:
        if sweep := self.study.get("sweep"):
            rows = (
                [path, "; ".join(map(cell, own[:_MOST_SWEPT])) + _more(len(own) - _MOST_SWEPT)]
                for path, own in sweep.items()
            )
            yield table(["swept", "values"], rows)
        if cases := self.study.get("cases"):
            sources = (
                [path, ", ".join(f"{key} {x}" for key, x in source.items())]
                for path, source in cases.get("set", {}).items()
            )
            yield table(["set in each row", "from"], sources)
            if target := cases.get("target"):
                yield f"Each row's probability of failure is held against a target of {target:g}."

    def _calculation(self) -> Iterator[Section]:
        if self.subject:
            yield from calculation_sections(self.subject, self._design_point())

    def _design_point(self) -> dict[str, float] | None:
        """In SI, by the method with the best status that found one."""
        rows = sorted(self.rows, key=lambda row: severity(row.status))
        point = next((row.design_point for row in rows if row.design_point), {})
        in_si = {path: self.units.get(path, Unit("")).to_si(float(x)) for path, x in point.items()}
        return in_si or None

    def _drivers(self) -> Iterator[Section]:
        cases = [own for own in by_case(self.found.results) if best(own).probability]
        if cases:
            rows = max(cases, key=lambda own: best(own).probability or 0)
            row = _most_telling(rows)
            where = f"At {describe(row.case)}, where failure is likeliest" if row.case else ""
            if row.drivers or self.found.filled_in is not None:  # older results kept none
                yield where, self._driver_blocks(row.drivers, "Failure")
            if not row.case:
                yield from estimates.design_point_sections(self.found)
        plans = [
            (own.case, plan) for own in self.found.inspections for plan in own.outputs.values()
        ]
        if plans and self.found.filled_in is not None:
            case, plan = max(plans, key=lambda pair: pair[1].with_inspections.probability[-1])
            where = f", at {describe(case)}" if case else ""
            heading = f"With the inspections{where}" if cases or where else ""
            yield heading, self._driver_blocks(plan.drivers, "Failure by the horizon")

    def _driver_blocks(self, found: Drivers | None, what: str) -> list[Block | Picture]:
        subject, meanings = self.subject, {}
        if subject and found:
            known = inputs.meanings(subject)
            meanings = {name: known.get(subject.model.full_path(name), "") for name in found.inputs}
        return list(drivers.driver_blocks(found, self.units, what, meanings))


def _most_telling(rows: Sequence[MethodRow]) -> MethodRow:
    """The headline's method; or, if its samples tell nothing, another with the best status."""
    return best([row for row in rows if row.drivers] or rows)


def _more(count: int) -> str:
    return f"; and {count:,} more" if count > 0 else ""
