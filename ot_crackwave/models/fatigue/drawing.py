"""Cracked bodies, chains of cracked plates, and their cracks against time."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from ot_crackwave.display import style
from ot_crackwave.display.blocks import PAGE_WIDTH, Picture, Portrait
from ot_crackwave.display.style import CRACK, LOAD
from ot_crackwave.mechanics.fatigue.breakthrough import phases
from ot_crackwave.mechanics.fatigue.curves import FOR_A_LIFE, End
from ot_crackwave.mechanics.fatigue.ranges import Counted
from ot_crackwave.models.body_drawing import Stage, crack_in_its_body, residual_of, stress_pictures
from ot_crackwave.models.fatigue.crack_growth import CrackGrowth
from ot_crackwave.models.fatigue.growing import GrowingModel
from ot_crackwave.models.fatigue.vibration import VibrationFatigue
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import Unit
from ot_crackwave.user_units import axis_label, shown, unit_for

_MOST_LABELS, _MOST_IN_A_LEGEND = 6, 8
_AXES = {"s": "time", "m": "distance"}
_COUNTED = {"cycles": "cycles", "flight": "flights"}
#: Taller than a strip, for a legend of several stages.
_BODY = (PAGE_WIDTH, 2.6)
_ENDS = {
    End.NOTHING: "",
    End.CRITICAL_CRACK: "critical crack",
    End.TOUGHNESS: "at the toughness",
    End.ASSESSMENT_DIAGRAM: "at the diagram's line",
    End.FORMULA_RANGE: "at the formula's limit",
}


def plate(model: CrackGrowth) -> Portrait:
    portrait = _portrait(model, partial(_body, model))
    if not model.tables:
        return portrait
    crack = model.crack().crack(model.nominal_values())
    ending, ranges = crack.ending, crack.cycles.ranges
    kind = "greatest" if isinstance(ranges, Counted) else "typical"
    stresses = {
        f"{kind} range": ending.profile.times(ranges.scale),
        "steady": ending.steady,
        **residual_of(ending),
    }
    return replace(portrait, members=stress_pictures(_initial_stage(model), stresses))


def chain(model: VibrationFatigue) -> Portrait:
    return _portrait(model, partial(_chain, model))


def _portrait(model: GrowingModel, structure: Callable[[Axes], None]) -> Portrait:
    growth = Picture("The nominal model's growth", partial(crack_growth, model))
    return Portrait(Picture("The nominal model", structure, _BODY), {"Crack growth": growth})


def time_axis(model: GrowingModel, times: Reals, unit: Unit | None = None) -> tuple[Reals, str]:
    """The times in that unit, or else in the user's; and the axis's label."""
    if model.time_unit in _COUNTED:
        return times, _COUNTED[model.time_unit]
    unit = unit or unit_for(model.time_unit, float(times[np.isfinite(times)].max(initial=0)))
    return times / unit.size, axis_label(_AXES[model.time_unit], unit)


def crack_growth(model: GrowingModel, ax: Axes, units: tuple[Unit, Unit] | None = None) -> None:
    """`units` are those of the times and the sizes; by default, the user's."""
    history = model.history()
    times, label = time_axis(model, history.times, units and units[0])
    unit = units[1] if units else unit_for("m", float(history.sizes[0].max()))
    for index, (name, sizes) in enumerate(zip(model.crack_names, history.sizes.T, strict=True)):
        ax.plot(times, sizes / unit.size, label=style.text(name, 24), **style.line(index))
    ax.set(xlabel=label, ylabel=axis_label("crack size", unit))
    if isinstance(model, CrackGrowth):
        _cycles_on_top(model, float(times[-1]), ax)
    finite = history.times[np.isfinite(history.times)]
    if not finite.any():
        never = len(finite) < len(history.times)
        why = "does not grow" if never else "is critical from the start"
        ax.text(0.5, 0.5, f"the nominal crack {why}", ha="center", transform=ax.transAxes)
        ax.set(xticks=[], yticks=[])
    elif 1 < len(model.crack_names) <= _MOST_IN_A_LEGEND:
        style.legend(ax)


def _cycles_on_top(model: CrackGrowth, life: float, ax: Axes) -> None:
    """For results that count cycles, where those come at a steady rate."""
    is_steady = not (model.stages or model.frequency_growth)
    if model.time_unit == "s" and is_steady and 0 < life < np.inf:
        rate = model.evaluate(["cycles"])["cycles"] / life
        both_ways = partial(np.multiply, rate), partial(np.multiply, 1 / rate)
        ax.secondary_xaxis("top", functions=both_ways).set_xlabel("cycles")


def _initial_stage(model: CrackGrowth) -> Stage:
    values = model.nominal_values()
    shape = model.shape_at(values)
    return Stage.of("initial crack", shape, shape.start(values["initial_crack"]))


def _body(model: CrackGrowth, ax: Axes) -> None:
    values, grower, first = model.nominal_values(), model.crack(), _initial_stage(model)
    ends = [(first.shape, grower.grow(values, 1)[0])]
    if grower.breaks_through:
        start, since = first.shape.start(values["initial_crack"]), np.zeros((1, 1))
        each = phases(grower.in_service(values), start, since, FOR_A_LIFE)
        ends = [(x.crack.ending.geometry, x.curve) for x in each if x.is_reached]
    *broken, (shape, last) = ends
    stages = [first, *(Stage.of("breaking through", own, curve.sizes) for own, curve in broken)]
    if last.ends != End.NOTHING:
        stages.append(Stage.of(_ENDS[End(last.ends.item())], shape, last.sizes))
    crack_in_its_body(stages, ax)


def _chain(model: VibrationFatigue, ax: Axes) -> None:
    style.ground(ax, (-0.3, -1), 0.3, 2)
    ax.annotate("", (-0.5, 1.2), (0.2, 1.2), arrowprops={"arrowstyle": "<->", "color": LOAD})
    ax.text(-0.15, 1.35, "base", ha="center", color=LOAD, fontsize="small")
    for index, (name, plate) in enumerate(model.plates.items()):
        x, crack = 2 * index, plate.initial_crack / plate.width
        style.body(ax, (x, -0.5), 1.4, 1)
        ax.add_patch(Rectangle((x + 1.4, -0.75), 0.6, 1.5, color="#777777"))
        ax.plot([x + 0.7] * 2, [-crack, crack], color=CRACK, linewidth=2.5)
        if len(model.plates) <= _MOST_LABELS:
            ax.text(x + 0.7, -0.8, style.text(name, 14), ha="center", fontsize="small")
            ax.text(
                x + 1.7,
                0.85,
                shown(plate.mass, "kg") if plate.mass else "",
                ha="center",
                fontsize="small",
            )
    ax.set(xlim=(-0.7, max(2 * len(model.plates) + 0.3, 5)), ylim=(-1.2, 1.7))
    ax.set_axis_off()
