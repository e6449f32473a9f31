"""A detection curve."""

from collections.abc import Iterable, Iterator
from functools import partial

from ot_crackwave.display.blocks import Block, Picture, Section, chapter, rounded, table
from ot_crackwave.report.figures import detection as figures
from ot_crackwave.report.views.inputs import model_inputs, random_inputs
from ot_crackwave.report.views.subject import structure_sections
from ot_crackwave.report.views.view import About, Cells, DocumentView, Headline, doubt_in
from ot_crackwave.results.inspection_documents import PodDocument
from ot_crackwave.results.subject import Subject


class PodView(DocumentView[PodDocument]):
    title = "Probability of detection"

    def blocks(self) -> Iterator[Block]:
        yield from doubt_in(self.found.status)
        rows = ([name, rounded(size, 4)] for name, size, _ in self.found.landmarks())
        yield table(["", figures.size_label(self.found.size, self.found.size_unit)], rows)

    def cells(self) -> Iterator[Cells]:
        warnings = "; ".join(self.found.warnings)
        for name, size, level in self.found.landmarks():
            yield {"quantity": name, "size": size, "probability": level, "warnings": warnings}
        points = zip(self.found.sizes.tolist(), self.found.probabilities.tolist(), strict=True)
        for size, probability in points:
            yield {"quantity": "curve", "size": size, "probability": probability}

    def warnings(self) -> Iterable[str]:
        return self.found.warnings

    def answers(self) -> Iterator[Headline]:
        found = self.found
        bound = rounded(found.a90_95, 4) if found.a90_95 else "none"
        size = f"{rounded(found.a90, 4)} {found.size_unit or ''}".rstrip()
        detail = f"95 % upper bound (a90/95): {bound}; a50: {rounded(found.a50, 4)}"
        yield Headline(f"{found.size} found nine times in ten (a90)", size, detail, found.status)

    def sections(self, about: About) -> Iterator[Section]:
        curve = Picture(self.title, partial(figures.detection, self.found, self.found.size))
        settings = [item for item in self.found.details.items() if not isinstance(item[1], list)]
        yield "Detection", [*self.blocks(), curve, table(["setting or fitted value", ""], settings)]
        if isinstance(about, Subject):
            yield from structure_sections(about)
            yield chapter("Inputs", [*model_inputs(about), *random_inputs(about)])
