"""A curve's median and quantiles."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ot_crackwave.display.blocks import Block, Picture, rounded, table
from ot_crackwave.display.style import with_unit
from ot_crackwave.quantities import Unit
from ot_crackwave.report.figures import bands as figures
from ot_crackwave.report.views.view import AnalysisView, Cells, Headline
from ot_crackwave.results.bands import Band
from ot_crackwave.results.units import WrittenUnits, written

_ROWS = 11
_CRACK_SIZES = ("initial_crack", ".depth")


def band_as_written(name: str, band: Band, units: WrittenUnits, is_marked: bool = False) -> Band:
    """A crack's size in the units in which the study wrote its cracks and its times."""
    if "crack_size" not in name.split("."):
        return band

    def scaled(values: list[float], unit: Unit) -> list[float]:
        return [written(x, unit) if is_marked else x / unit.size for x in values]

    if (life := units.outputs.get("life")) and band.axis_unit == "s":
        band = replace(band, axis_unit=life.name, vertices=scaled(band.vertices, life))
    own = (x for path, x in units.parameters.items() if path.endswith(_CRACK_SIZES))
    if (unit := next(own, None)) is None:
        return band
    return replace(
        band,
        unit=unit.name,
        median=scaled(band.median, unit),
        nominal=scaled(band.nominal, unit),
        quantiles=[replace(x, values=scaled(x.values, unit)) for x in band.quantiles],
    )


class BandView(AnalysisView[Band]):
    heading = "Bands of"

    @property
    def _columns(self) -> dict[str, list[float]]:
        found = self.found
        quantiles = {f"{100 * x.level:g} % quantile": x.values for x in found.quantiles}
        return {"median": found.median, **quantiles, "nominal": found.nominal}

    def blocks(self) -> Iterator[Block]:
        found, count = self.found, len(self.found.vertices)
        rows = np.linspace(0, count - 1, min(count, _ROWS)).round().astype(int)
        columns = {with_unit(found.axis, found.axis_unit): found.vertices} | {
            with_unit(name, found.unit): values for name, values in self._columns.items()
        }
        yield table(list(columns), ([rounded(x[row], 4) for x in columns.values()] for row in rows))
        if count > _ROWS:
            yield f"These are {_ROWS} of its {count:,} points."

    def cells(self) -> Iterator[Cells]:
        found, columns = self.found, self._columns
        for row, vertex in enumerate(found.vertices):
            where = {found.axis: vertex, f"{found.axis} unit": found.axis_unit}
            yield where | {name: x[row] for name, x in columns.items()} | {"unit": found.unit}

    def answer(self, output: str) -> Headline:
        found = self.found
        row = int(np.abs(found.median).argmax())
        unit = "" if found.unit == "-" else f" {found.unit}"
        detail = f"at {found.vertices[row]:.4g} {found.axis_unit}" + "".join(
            f"; {100 * x.level:g} % quantile {rounded(x.values[row], 4)}" for x in found.quantiles
        )
        return Headline(
            f"Peak of the median of {output}", rounded(found.median[row], 4) + unit, detail
        )

    def pictures(self, label: str) -> Iterator[Picture]:
        caption = f"The median and quantiles, at each {self.found.axis} by itself"
        yield Picture(caption, partial(figures.band, self.found, label))
