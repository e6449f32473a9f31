"""The Master Curve's T0, fitted to toughness tests."""

from collections.abc import Iterable, Iterator
from functools import partial

from ot_crackwave.display.blocks import TALL, Block, Picture, Section, rounded, table
from ot_crackwave.quantities import read_unit
from ot_crackwave.report.figures.master_curve import tests_on_the_curve
from ot_crackwave.report.views.view import About, Cells, DocumentView, Headline
from ot_crackwave.results.master_curve import MasterCurveDocument


class MasterCurveView(DocumentView[MasterCurveDocument]):
    title = "The Master Curve's T0"

    @property
    def _t0(self) -> str:
        unit = self.found.temperature_unit
        return f"{read_unit(unit, 'K').from_si(self.found.t0):.1f} {unit}"

    @property
    def _basis(self) -> str:
        tests = self.found.tests
        censored = sum(test.is_censored for test in tests)
        return (
            f"standard error {self.found.standard_error:.1f} K, from {len(tests):,} tests with "
            f"{censored:,} censored"
        )

    def blocks(self) -> Iterator[Block]:
        """Lines of TOML, to paste into a study."""
        yield f"# T0 is {self._t0}; {self._basis}."
        if self.found.tests[0].capacity is None:
            yield "# With no ligament, no result was held to its specimen's capacity."
        if self.found.status != "ok":
            yield f"# Status: {self.found.status}, see the warnings."
        yield from self.found.toml.splitlines()

    def cells(self) -> Iterator[Cells]:
        found = self.found
        whole = {"t0": found.t0, "standard_error": found.standard_error, "status": found.status}
        for number, test in enumerate(found.tests, 1):
            yield {"test": number, **vars(test), **whole, "warnings": "; ".join(found.warnings)}

    def warnings(self) -> Iterable[str]:
        return self.found.warnings

    def answers(self) -> Iterator[Headline]:
        yield Headline("T0", self._t0, self._basis, self.found.status)

    def sections(self, about: About) -> Iterator[Section]:
        caption = "The tests, adjusted to a front of 25.4 mm, on the fitted curve"
        yield "Master Curve", [Picture(caption, partial(tests_on_the_curve, self.found), TALL)]
        degrees = read_unit(self.found.temperature_unit, "K")
        unit = read_unit(self.found.toughness_unit, "Pa m^0.5")
        rows = (
            [
                number,
                rounded(round(degrees.from_si(test.temperature), 6), 4),
                rounded(1e3 * test.thickness, 4),
                *(
                    x and rounded(unit.from_si(x), 4)
                    for x in (test.toughness, test.capacity, test.adjusted)
                ),
                "yes" if test.is_censored else "no",
            ]
            for number, test in enumerate(self.found.tests, 1)
        )
        headers = ["test", f"temperature ({degrees.name})", "thickness (mm)"]
        headers += [f"toughness ({unit.name})", "capacity", "adjusted", "censored"]
        yield "Tests", [table(headers, rows)]
        yield "For a study file", self.found.toml.splitlines()
