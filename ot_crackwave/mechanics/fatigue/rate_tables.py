"""A growth law as a table of measured rates."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fatigue.laws import Law
from ot_crackwave.mechanics.fatigue.ranges import Counted
from ot_crackwave.mechanics.fatigue.rates import (
    CycleGrowth,
    Cycles,
    Rate,
    Scaled,
    averaged,
    ratios_of,
    shared_table,
)
from ot_crackwave.numerics.arrays import Numbers, Reals

_FAR = 1000.0  # in ln K, beyond any number


@dataclass(frozen=True)
class RateTable(CycleGrowth):
    """Straight lines on log-log axes, whose ranges of K are linear in R between the columns."""

    log_rates: Reals
    ratios: Reals
    #: For each rate, at each ratio.
    log_ranges: tuple[Reals, ...]
    #: Whether the last line goes on beyond the table, or the last rate is held.
    extends: bool
    threshold: Reals | None

    def knots(self, ratios: Reals) -> list[Reals]:
        return [np.interp(ratios, self.ratios, row) for row in self.log_ranges]

    def growth(self, ranges: Reals, ratios: Reals, size: Reals) -> Reals:
        x = np.log(ranges)
        if len(self.ratios) == 1 or ratios.size == 1:
            return np.asarray(np.exp(self._on_one_curve(x, ratios.ravel()[:1])))
        knots, logs = self.knots(ratios), self.log_rates[0]
        for index, rise in enumerate(np.diff(self.log_rates)):
            goes_on = self.extends and index == len(knots) - 2
            share = (x - knots[index]) / (knots[index + 1] - knots[index])
            logs = logs + rise * np.clip(share, 0 if index else -np.inf, np.inf if goes_on else 1)
        return np.asarray(np.exp(logs))

    def _on_one_curve(self, x: Reals, ratio: Reals) -> Reals:
        knots = np.ravel(self.log_ranges if len(self.ratios) == 1 else self.knots(ratio))
        rates, slopes = self.log_rates, np.diff(self.log_rates) / np.diff(knots)
        ends = rates[0] - _FAR * slopes[0], rates[-1] + _FAR * slopes[-1] * self.extends
        places = np.concatenate([[knots[0] - _FAR], knots, [knots[-1] + _FAR]])
        return np.asarray(np.interp(x, places, np.r_[ends[0], rates, ends[1]], left=-np.inf))

    def threshold_at(self, ratios: Reals) -> Reals | None:
        return self.threshold


@dataclass(frozen=True)
class TableLaw(Law):
    table: RateTable
    factor: Reals
    #: For its remarks.
    name: str

    def growth(self, ranges: Reals, ratios: Reals, size: Reals) -> Reals:
        return self.factor * self.table.growth(ranges, ratios, size)

    def threshold_at(self, ratios: Reals) -> Reals | None:
        return self.table.threshold

    def under(self, cycles: Cycles) -> Rate:
        return Scaled(shared_table(self.table, cycles) or averaged(self.table, cycles), self.factor)

    def beyond_its_range(
        self, cycles: Cycles, intensity: Callable[[], Reals]
    ) -> Iterator[tuple[str, Numbers]]:
        """Judged by the greatest cycle, or by a typical one where there is no greatest."""
        size, peak = np.ones((1, 1)), cycles.peaks(np.ones((1, 1)))
        if isinstance(cycles.ranges, Counted):
            size, peak = (x[0] if x.ndim == 3 else x for x in cycles.listed()[:2])
        size, ratio = ratios_of(size, peak)
        last = np.exp(self.table.knots(ratio)[-1])
        what = "line is extended" if self.table.extends else "rate is held, which is unsafe"
        yield (
            f"grew beyond the last row of {self.name}, where its last {what}",
            intensity() * cycles.ranges.scale * size > last,
        )
        if len(self.table.ratios) > 1:
            yield (
                f"had a stress ratio above those of {self.name}, and grew only as its last "
                "column says",
                ratio > self.table.ratios[-1] + 1e-9,
            )
