"""An S-N curve, fitted to fatigue tests."""

from collections.abc import Iterable, Iterator
from functools import partial

from ot_crackwave.display.blocks import TALL, Block, Picture, Section, table
from ot_crackwave.report.figures.sn_fit import tests_on_the_line
from ot_crackwave.report.views.view import About, Cells, DocumentView, Headline
from ot_crackwave.results.sn_fit import SNFitDocument


class SNFitView(DocumentView[SNFitDocument]):
    title = "The fitted S-N curve"

    @property
    def _equation(self) -> str:
        return f"log10 N = {self.found.log_a:.4f} - {self.found.slope:.4f} log10 S"

    @property
    def _basis(self) -> str:
        found = self.found
        run_outs = sum(test.is_censored for test in found.tests)
        return (
            f"S is the stress {found.stress} in {found.unit}; {len(found.tests):,} tests, with "
            f"{run_outs:,} stopped unbroken"
        )

    @property
    def _scatter(self) -> str:
        return (
            f"The standard deviation of log10 N is {self.found.log10_std:.3f}, and the slope's "
            f"standard error {self.found.slope_standard_error:.2g}."
        )

    def blocks(self) -> Iterator[Block]:
        """Lines of TOML, to paste into a study."""
        stresses = [test.stress for test in self.found.tests]
        tested = f"from {min(stresses):g} to {max(stresses):g}"
        yield f"# The mean curve is {self._equation}, for S {tested}."
        yield f"# {self._basis}."
        yield f"# {self._scatter}"
        if self.found.status != "ok":
            yield f"# Status: {self.found.status}, see the warnings."
        yield from self.found.toml.splitlines()

    def cells(self) -> Iterator[Cells]:
        found = self.found
        whole = {key: getattr(found, key) for key in ("unit", "log_a", "slope", "log10_std")}
        whole |= {"status": found.status, "warnings": "; ".join(found.warnings)}
        for number, test in enumerate(found.tests, 1):
            own = {f"stress_{found.stress}": test.stress, "cycles": test.cycles}
            yield {"test": number, **own, "is_censored": test.is_censored, **whole}

    def warnings(self) -> Iterable[str]:
        return self.found.warnings

    def answers(self) -> Iterator[Headline]:
        yield Headline("Mean curve", self._equation, self._basis, self.found.status)

    def sections(self, about: About) -> Iterator[Section]:
        found = self.found
        caption = "The tests, their mean curve, and the design curve two standard deviations below"
        yield (
            "S-N curve",
            [Picture(caption, partial(tests_on_the_line, found), TALL), self._scatter],
        )
        yield "For a study file", found.toml.splitlines()
        headers = ["test", f"stress {found.stress} ({found.unit})", "cycles", "run-out"]
        rows = (
            [number, test.stress, f"{test.cycles:,.0f}", "yes" if test.is_censored else "no"]
            for number, test in enumerate(found.tests, 1)
        )
        yield "Tests", [table(headers, rows)]
