"""An output's moments and quantiles, and its Sobol indices."""

from collections.abc import Iterator, Sequence
from functools import partial

from ot_crackwave.display.blocks import PAGE_WIDTH, Block, Picture, rounded, span, table
from ot_crackwave.report.figures import estimates as figures
from ot_crackwave.report.views.view import AnalysisView, Cells, Headline, ends
from ot_crackwave.results.analyses import OutputStatistics, SobolIndices


class StatisticsView(AnalysisView[OutputStatistics]):
    heading = "Statistics of"

    def _moments(self) -> list[tuple[str, float | None, Sequence[float | None] | None]]:
        found = self.found
        if found.infinite_share:
            return [("infinite share", found.infinite_share, found.infinite_share_interval)]
        others = [(key, getattr(found, key), None) for key in ("std", "skewness", "kurtosis")]
        return [("mean", found.mean, found.mean_interval), *others]

    def blocks(self) -> Iterator[Block]:
        rows = self._moments()
        rows += [
            (f"{100 * q.level:g} % quantile", q.value, q.interval) for q in self.found.quantiles
        ]
        yield table(
            ["", "value", "95 % interval"],
            ([name, rounded(value, 5), span(interval, 5)] for name, value, interval in rows),
        )

    def cells(self) -> Iterator[Cells]:
        rows = self._moments()
        rows += [(f"quantile {q.level}", q.value, q.interval) for q in self.found.quantiles]
        for name, value, interval in rows:
            yield {"quantity": name, "value": value, **ends(interval)}

    def answer(self, output: str) -> Headline:
        if share := self.found.infinite_share:
            detail = f"95 % interval {span(self.found.infinite_share_interval, 4)}"
            return Headline(f"Share in which {output} is infinite", rounded(share, 4), detail)
        detail = f"95 % interval {span(self.found.mean_interval, 4)}"
        return Headline(f"Mean of {output}", rounded(self.found.mean, 4), detail)


class SobolView(AnalysisView[SobolIndices]):
    heading = "Sobol indices of"

    def blocks(self) -> Iterator[Block]:
        def index(value: float, interval: list[float]) -> str:
            return f"{value:.3f} ± {interval[1] - value:.3f}"

        rows = (
            [path, index(own.first, own.first_interval), index(own.total, own.total_interval)]
            for path, own in self.found.items()
        )
        yield table(["input", "first order", "total"], rows)

    def cells(self) -> Iterator[Cells]:
        for path, own in self.found.items():
            yield {
                "input": path,
                "quantity": "first",
                "value": own.first,
                **ends(own.first_interval),
            }
            yield {
                "input": path,
                "quantity": "total",
                "value": own.total,
                **ends(own.total_interval),
            }

    def answer(self, output: str) -> Headline:
        first = max(self.found, key=lambda path: self.found[path].total)
        detail = f"total Sobol index {span(self.found[first].total_interval, 2)}"
        return Headline(f"Input that matters most to {output}", first, detail)

    def pictures(self, label: str) -> Iterator[Picture]:
        yield Picture(
            "Sobol indices, with their 95 % intervals",
            partial(figures.sobol_indices, self.found),
            (PAGE_WIDTH, 1.2 + 0.35 * min(len(self.found), figures.MOST_BARS)),
        )
