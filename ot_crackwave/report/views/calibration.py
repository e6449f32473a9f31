"""Paris's constants, fitted to records of crack growth."""

import math
from collections.abc import Iterable, Iterator
from functools import partial

from ot_crackwave.display.blocks import TALL, Block, Picture, Section, rounded, table
from ot_crackwave.report.figures import calibration as figures
from ot_crackwave.report.views.view import About, Cells, DocumentView, Headline
from ot_crackwave.results.calibration import CalibrateDocument


class CalibrationView(DocumentView[CalibrateDocument]):
    title = "Calibration of Paris's law"

    def blocks(self) -> Iterator[Block]:
        """Lines of TOML, to paste into a study."""
        found, names = self.found, [one.name for one in self.found.specimens]
        yield f"# From {len(names)} specimen{'s' * (len(names) > 1)}: {', '.join(names)}"
        yield f"# The worst misfit is {max(x.misfit for x in found.specimens):.1%} of a life."
        if len(names) < 3:
            yield "# These constants have no scatter, which takes three specimens or more."
        if found.status != "ok":
            yield f"# Status: {found.status}, see the warnings."
        yield from found.toml.splitlines()

    def cells(self) -> Iterator[Cells]:
        keys = ("log_coefficient", "exponent", "misfit", "readings", "readings_fitted", "wait")
        for one in self.found.specimens:
            said = {"status": self.found.status, "warnings": "; ".join(self.found.warnings)}
            yield {"specimen": one.name, **{key: getattr(one, key) for key in keys}, **said}

    def warnings(self) -> Iterable[str]:
        return self.found.warnings

    def answers(self) -> Iterator[Headline]:
        found = self.found
        value = f"C = {math.exp(found.log_coefficient):.3g}, m = {found.exponent:.3f}"
        detail = f"for growth in {found.length_unit}, and K in {found.intensity_unit}"
        yield Headline("Paris's constants", value, detail, found.status)

    def sections(self, about: About) -> Iterator[Section]:
        caption = "Measured rates and the fitted laws; hollow points were left out of the fit"
        yield "Rates of growth", [Picture(caption, partial(figures.rates, self.found), TALL)]
        rows = (
            [
                one.name,
                rounded(math.exp(one.log_coefficient), 4),
                rounded(one.exponent, 4),
                f"{one.misfit:.1%}",
                f"{one.readings_fitted:,} of {one.readings:,}",
                one.wait and f"{one.wait:,.0f}",
            ]
            for one in self.found.specimens
        )
        headers = ["specimen", "C", "m", "misfit in cycles", "readings fitted", "cycles of waiting"]
        yield "Specimens", [table(headers, rows)]
        yield "For a study file", self.found.toml.splitlines()
