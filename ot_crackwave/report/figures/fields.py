"""A random field along its member."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ot_crackwave.display import style
from ot_crackwave.models.fields.expansion import factors_at
from ot_crackwave.models.fields.random_field import PlacedField
from ot_crackwave.quantities import Unit
from ot_crackwave.user_units import axis_label, unit_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWN = 8


def realisations(
    field: PlacedField, design_point: Mapping[str, float] | None, unit: Unit, ax: "Axes"
) -> None:
    """About the nominal mean. `design_point` has the field's terms by their paths in its model."""
    places = field.length * field.expansion.places

    def values(terms: np.ndarray) -> np.ndarray:
        scores = terms @ field.expansion.modes[: field.terms]
        return unit.from_si(field.mean * factors_at(scores, field.given.distribution, field.cov))

    drawn = values(np.random.default_rng(0).standard_normal((_DRAWN, field.terms)))
    ax.plot(places, drawn.T, color=style.COLOURS[5], linewidth=0.8)[0].set_label("realisations")
    ax.axhline(unit.from_si(field.mean), color="black", linewidth=0.8, linestyle="--", label="mean")
    if design_point:
        own = values(np.array([design_point[path] for path in field.inputs]))
        ax.plot(places, own, color=style.COLOURS[1], linewidth=2.2, label="at the design point")
    label = style.with_unit(field.key, unit.name)
    style.ticks_in(ax.xaxis, along := unit_for("m", field.length))
    ax.set(xlabel=axis_label("along the member", along), ylabel=label, xlim=(0, field.length))
    style.legend_beside(ax)
