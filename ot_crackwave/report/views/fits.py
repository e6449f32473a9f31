"""Distributions fitted to a data file, or to a study's output."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ot_crackwave.display.blocks import Block, Picture, Section, rounded, table
from ot_crackwave.report.figures import fits as figures
from ot_crackwave.report.views.law_toml import as_input
from ot_crackwave.report.views.view import (
    About,
    AnalysisView,
    Cells,
    DocumentView,
    Headline,
    doubt_in,
)
from ot_crackwave.results.documents import FitDocument
from ot_crackwave.results.fits import FittedLaw, FittedLaws, Tails

_LAWS_DRAWN = 4


class FitsView(AnalysisView[FittedLaws]):
    heading = "Fits of"

    def _laws(self) -> Iterator[tuple[str, Tails, FittedLaw | None]]:
        yield "Kaplan-Meier" if self.found.run_outs else "raw sample", self.found.raw, None
        if self.found.smoothed:
            yield "kernel smoothing", self.found.smoothed, None
        yield from ((law.family, law, law) for law in self.found.fits)

    def blocks(self) -> Iterator[Block]:
        found = self.found
        if found.run_outs:
            yield (
                f"{found.size:,} tests, of which {len(found.run_outs.stopped):,} were stopped "
                "unbroken"
            )
        else:
            yield (
                f"{found.size:,} values: mean {found.mean:.6g}, std {found.std:.4g}, "
                f"skewness {found.skewness:.3f}"
            )
        levels = [f"{100 * level:g} %" for level in found.levels]
        sides = [f"P({sign} {x:g})" for x in found.thresholds for sign in ("<=", ">")]
        rows = [
            [
                name,
                *((fit.method, f"{fit.distance:.4f}") if fit else ("", "")),
                *(rounded(value, 5) for value in law.quantiles),
                *(rounded(p, 3) for pair in zip(law.below, law.above, strict=True) for p in pair),
                "; ".join(fit.warnings) if fit else "",
            ]
            for name, law, fit in self._laws()
        ]
        yield table(["distribution", "method", "distance", *levels, *sides, ""], rows)
        yield f"nearest: {found.fits[0]}"

    def cells(self) -> Iterator[Cells]:
        for name, law, fit in self._laws():
            row: dict[str, object] = {"family": name}
            row |= {"method": fit and fit.method, "distance": fit and fit.distance, "law": fit}
            for level, value in zip(self.found.levels, law.quantiles, strict=True):
                row[f"quantile {level}"] = value
            for x, below, above in zip(self.found.thresholds, law.below, law.above, strict=True):
                row |= {f"below {x}": below, f"above {x}": above}
            yield row | {"remarks": "; ".join(fit.warnings) if fit else ""}

    def warnings(self) -> Iterator[str]:
        yield from self.found.warnings
        for nearest in self.found.fits[:1]:
            yield from (
                f"the nearest distribution, {nearest.family}: {text}" for text in nearest.warnings
            )

    def answer(self, output: str) -> Headline:
        law = self.found.fits[0]
        detail = f"{law}; distance {law.distance:.4f} from {self.found.size:,} values"
        return Headline(f"Distribution nearest to {output}", law.family, detail)

    def pictures(self, label: str) -> Iterator[Picture]:
        for caption, draw in (
            ("The nearest distributions", figures.densities),
            ("Where the fitted distributions depart from the sample", figures.cdf_differences),
        ):
            yield Picture(caption, partial(draw, self.found, label, _LAWS_DRAWN))


class FitDocumentView(DocumentView[FitDocument]):
    title = "Fitted distributions"

    def blocks(self) -> Iterator[Block]:
        yield from doubt_in(self.found.status)
        yield from FitsView(self.found).blocks()
        yield ""
        yield "To paste after an input's name under [inputs]:"
        for law in self.found.fits:
            method = law.method.replace("_", " ")
            yield f"{as_input(law, self.found.unit)}  # {method}, distance {law.distance:.4f}"

    def cells(self) -> Iterator[Cells]:
        return FitsView(self.found).cells()

    def warnings(self) -> Iterator[str]:
        return FitsView(self.found).warnings()

    def answers(self) -> Iterator[Headline]:
        yield replace(FitsView(self.found).answer(self.found.column), status=self.found.status)

    def sections(self, about: About) -> Iterator[Section]:
        yield (
            "Fitted distributions",
            [*self.blocks(), *FitsView(self.found).pictures(self.found.column)],
        )
