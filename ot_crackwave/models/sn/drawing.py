"""An S-N curve, mean and design, with the load's ranges."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ot_crackwave.display import style
from ot_crackwave.display.blocks import TALL, Picture, Portrait
from ot_crackwave.mechanics.fatigue.sn_curves import DESIGN_MARGIN
from ot_crackwave.models.sn.description import SN
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.user_units import axis_label, unit_for

_POINTS = 1500
_FEWEST_CYCLES, _MOST_CYCLES = 1e4, 1e9
_COUNTED_WITHOUT_AN_END = 1e8


def portrait(model: SN) -> Portrait:
    caption = "The S-N curve, and the nominal load's ranges with all factors on them"
    return Portrait(Picture(caption, partial(_curves_and_load, model), TALL))


def _curves_and_load(model: SN, ax: Axes) -> None:
    values, endurance = model.nominal_values(), model.endurance
    curve, unit = endurance.curve_at(values), unit_for("Pa")
    ranges, counts, label = _exceedances(model)
    ax.plot(counts, ranges / unit.size, color=style.LOAD, label=label)

    last = max(_MOST_CYCLES, 3 * counts.max(initial=0))
    lowest = np.exp((curve.lower or curve.upper).log_range(last)).item()
    highest = max(np.exp(curve.upper.log_range(_FEWEST_CYCLES)).item(), ranges.max(initial=0))
    lowest = min(lowest, ranges.max(initial=0) or lowest) / 2
    along = np.geomspace(lowest, highest, _POINTS)
    lives = np.minimum(curve.cycles_at(along[None, :]).ravel(), 1e6 * last)
    for name, score, dashes in (("design curve", -DESIGN_MARGIN, "--"), ("mean curve", 0.0, "-")):
        shifted = lives * endurance.life_factor(values, score).item()
        ax.plot(shifted, along / unit.size, dashes, color="black", label=name)
    ax.set(xscale="log", yscale="log", xlabel="cycles", ylabel=axis_label("stress range", unit))
    ax.set(xlim=(1, last), ylim=(lowest / unit.size, 1.2 * highest / unit.size))
    style.plain_ticks_on_log_y(ax)
    style.legend_beside(ax)


def _exceedances(model: SN) -> tuple[Reals, Reals, str]:
    """Ranges (Pa), how many cycles exceed each, and words for the span in which they do."""
    values = model.nominal_values()
    ranges = model.cycles_at(values, "every range").ranges
    total, span = model.evaluate(["design_cycles"])["design_cycles"], "the design life"
    if not np.isfinite(total):
        total, span = _COUNTED_WITHOUT_AN_END, "100 million cycles"
    relative = np.geomspace(1e-3, 1e4, 10 * _POINTS)
    counts = total * ranges.tail(np.zeros((1, 1)))(np.log(relative)[None, :]).ravel()
    stresses = relative * (ranges.scale * model.endurance.stress_factor(values)).item()
    shown = np.count_nonzero(counts >= 1) + 1  # with the step that ends at the greatest range
    first = ",\nat the load as given" if model.stages else ""
    label = f"cycles above each range\nin {span}{first}"
    return stresses[:shown], np.maximum(counts[:shown], 0.5), label
