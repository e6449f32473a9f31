"""The figure of toughness tests on their Master Curve."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from ot_crackwave.display import style
from ot_crackwave.mechanics.fracture.toughness import MASTER_CURVE_SPAN, from_master_curve
from ot_crackwave.quantities import read_unit
from ot_crackwave.results.master_curve import MasterCurveDocument

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def tests_on_the_curve(found: MasterCurveDocument, ax: "Axes") -> None:
    degrees = read_unit(found.temperature_unit, "K")
    unit = read_unit(found.toughness_unit, "Pa m^0.5")
    above = np.linspace(-MASTER_CURVE_SPAN, MASTER_CURVE_SPAN, 101)
    for level, dashes, label in (
        (0.5, "-", "median"),
        (0.05, "--", "5 and 95 %"),
        (0.95, "--", ""),
    ):
        line = unit.from_si(from_master_curve(above, ndtri(level)))
        ax.plot(degrees.from_si(found.t0 + above), line, dashes, color="black", label=label)
    for is_censored, marker, label in ((False, "o", "cleaved"), (True, "^", "censored")):
        own = [(x.temperature, x.adjusted) for x in found.tests if x.is_censored == is_censored]
        if own:
            temperature, toughness = np.transpose(own)
            place = degrees.from_si(temperature), unit.from_si(toughness)
            ax.plot(*place, marker, color=style.COLOURS[is_censored], label=label)
    ax.set(
        xlabel=style.with_unit("temperature", degrees.name),
        ylabel=style.with_unit("toughness", unit.name),
        ylim=(0, None),
    )
    style.legend(ax)
