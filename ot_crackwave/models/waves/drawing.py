"""A rod or beam with its cracks, ends, force and sensor, and the signal that it gives."""

from functools import partial
from itertools import pairwise

from matplotlib.axes import Axes

from ot_crackwave.display import style
from ot_crackwave.display.blocks import STRIP, Picture, Portrait
from ot_crackwave.display.style import CRACK
from ot_crackwave.models.waves.description import WaveModel
from ot_crackwave.models.waves.parts import Attachment
from ot_crackwave.models.waves.sensors import QUANTITY_UNITS
from ot_crackwave.quantities import Unit
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.user_units import axis_label, shown, unit_for

_MOST_LABELS, _MOST_MODES = 6, 4
_ARROW = 30  # points


def rod(model: WaveModel) -> Portrait:
    return _portrait(model, pushes_across=False)


def beam(model: WaveModel) -> Portrait:
    return _portrait(model, pushes_across=True)


def _portrait(model: WaveModel, pushes_across: bool) -> Portrait:
    structure = Picture("The nominal model", partial(_member, model, pushes_across), STRIP)
    responses = {}
    if model.burst or model.force:
        if model.has_an_unnamed_sensor:
            responses["Signal"] = Picture("The nominal model's signal", partial(signal, model))
        for name in list(model.sensors or ())[:_MOST_LABELS]:
            responses[f"Sensor {name}"] = Picture(
                f"The nominal model's signal at {name}", partial(signal, model, sensor=name)
            )
    if model.modes:
        responses["Modes"] = Picture("The nominal model's first modes", partial(modes, model))
    return Portrait(structure, responses)


def _along(model: WaveModel, ax: Axes) -> str:
    """Puts the ticks along the member in the user's unit, and gives their label."""
    style.ticks_in(ax.xaxis, unit := unit_for("m", model.length))
    return axis_label("x", unit)


def modes(model: WaveModel, ax: Axes) -> None:
    few = model.with_changes({"modes": min(model.modes, _MOST_MODES)})
    with collected_warnings():
        hertz = few.evaluate([f"natural_frequency.{mode + 1}" for mode in range(few.modes)])
    places, shapes = few.mode_shapes()
    ax.axhline(0, color=style.GREY, linewidth=0.8)
    for index, (shape, frequency) in enumerate(zip(shapes, hertz.values(), strict=True)):
        ax.plot(places, shape, label=f"{index + 1}: {frequency:.5g} Hz", **style.line(index))
    for name in model.cracks:
        ax.plot(model.parameters[f"cracks.{name}.position"].value or 0, 0, "X", color=CRACK)
    ax.set(xlabel=_along(model, ax), ylabel="displacement")
    style.legend_beside(ax)


def signal(model: WaveModel, ax: Axes, sensor: str | None = None, time: Unit | None = None) -> None:
    """Draw the signal at a named sensor, or else at `sensor_position`.

    With a unit of `time`, the signal is in SI; without one, both are in the user's units.
    """
    quantity, outputs = "acceleration", ("acceleration", "echo")
    if sensor and model.sensors:
        quantity = model.sensors[sensor].quantity
        outputs = f"sensors.{sensor}", f"sensors.{sensor}.echo"
    times, whole = model.time_history(outputs[0])
    si = QUANTITY_UNITS[quantity]
    unit = Unit(si) if time else unit_for(si, float(abs(whole).max()))
    time = time or unit_for("s", float(times[-1]), "duration")
    ax.plot(
        times / time.size, whole / unit.size, color=style.COLOURS[0], linewidth=0.8, label=quantity
    )
    if model.cracks:
        times, echo = model.time_history(outputs[1])
        label = "echo: cracked less intact"
        ax.plot(times / time.size, echo / unit.size, color=CRACK, linewidth=0.8, label=label)
    ax.set(xlabel=axis_label("time", time), ylabel=axis_label(quantity, unit).replace("^2", "²"))
    style.legend(ax)


class _Outline:
    """The member's side, with its tallest stretch one unit high."""

    def __init__(self, model: WaveModel) -> None:
        self.values = {path: one.value or 0.0 for path, one in model.parameters.items()}
        key = "diameter" if model.diameter else "height"
        self.height = self.values[key]
        self.stretches = [
            [self.values[f"segments.{name}.{field}"] for field in ("start", "end", key)]
            for name in model.segments
        ]
        self.tallest = max([self.height, *(height for *_, height in self.stretches)])
        joints = [x for start, end, _ in self.stretches for x in (start, end)]
        self.cuts = sorted({0.0, model.length, *joints})

    def top(self, x: float) -> float:
        heights = (height for start, end, height in self.stretches if start <= x <= end)
        return next(heights, self.height) / self.tallest / 2


def _member(model: WaveModel, pushes_across: bool, ax: Axes) -> None:
    outline, length = _Outline(model), model.length
    for start, end in pairwise(outline.cuts):
        top = outline.top((start + end) / 2)
        style.body(ax, (start, -top), end - start, 2 * top)
    _end(ax, model.left_end, 0.0, outline.top(0.0), -length)
    _end(ax, model.right_end, length, outline.top(length), length)
    for name in model.cracks:
        x, ratio = (outline.values[f"cracks.{name}.{key}"] for key in ("position", "depth_ratio"))
        mouth, tip = outline.top(x), outline.top(x) * (1 - 2 * ratio)
        ax.plot([x, x], [mouth, tip], color=CRACK, linewidth=2.5, solid_capstyle="butt")
        if len(model.cracks) <= _MOST_LABELS:
            label = f"{style.text(name, 16)}\n{ratio:.0%} deep"
            ax.text(x, 0.65, label, ha="center", color=CRACK, fontsize="small")
    for name, attachment in (model.attachments or {}).items():
        x = outline.values[f"attachments.{name}.position"]
        _attachment(
            ax, attachment, x, outline.top(x), len(model.attachments or ()) <= 2 * _MOST_LABELS
        )
    if model.burst or model.force:
        x = outline.values["force_position"]
        if pushes_across:
            style.arrow(ax, (x, outline.top(x)), (0, _ARROW), "force")
        else:
            style.arrow(ax, (x, 0), (_ARROW if x > length / 2 else -_ARROW, 0), "force")
        _sensors(model, outline, ax)
    ax.set(xlim=(-0.12 * length, 1.18 * length), ylim=(-1.9, 1.9))
    style.only_x(ax, f"{_along(model, ax)}; the height is not to scale")


def _sensors(model: WaveModel, outline: _Outline, ax: Axes) -> None:
    labels: dict[float, list[str]] = {}
    if model.has_an_unnamed_sensor:
        labels[outline.values["sensor_position"]] = [
            "default sensor" if model.sensors else "sensor"
        ]
    for name, sensor in (model.sensors or {}).items():
        x = outline.values[f"sensors.{name}.position"]
        labels.setdefault(x, []).append(f"{style.text(name, 16)} ({sensor.quantity})")
    for index, (x, names) in enumerate(sorted(labels.items())):
        ax.plot(x, -outline.top(x) - 0.13, "s", color=style.COLOURS[2])
        if len(model.sensors or ()) <= _MOST_LABELS:
            # In two rows, so that neighbours' names keep apart.
            y = -1.0 - 0.3 * (index % 2) if model.sensors else -1.15
            ax.text(x, y, ", ".join(names), ha="center", fontsize="small")


def _attachment(ax: Axes, part: Attachment, x: float, top: float, has_label: bool) -> None:
    if part.mass or part.rotary_inertia:
        ax.plot(x, 0, "s", color=style.OUTLINE, markersize=10)
        label = shown(part.mass, "kg") if part.mass and has_label else ""
        ax.annotate(
            label,
            (x, 0),
            (-8, 0),
            textcoords="offset points",
            ha="right",
            va="center",
            fontsize="small",
        )
    marker = {"pinned": "^", "clamped": "s"}.get(part.support or "", "d")
    if part.support or part.stiffness or part.rotational_stiffness or part.damping:
        ax.plot(x, -top - 0.17, marker, color="black", mfc="white", markersize=10)
        sizes = (
            (part.stiffness, "N/m"),
            (part.rotational_stiffness, "N m/rad"),
            (part.damping, "N s/m"),
        )
        label = ", ".join(shown(size, unit, 3) for size, unit in sizes if size)
        ax.text(x, -top - 0.7, label * has_label, ha="center", fontsize="x-small")


def _end(ax: Axes, held: str, x: float, top: float, outwards: float) -> None:
    """`outwards` is the member's length, with the sign of the way out of it."""
    if held == "clamped":
        style.ground(ax, (x, -0.9), 0.025 * outwards, 1.8)
    elif held == "pinned":
        ax.plot(x, -top - 0.15, "k^", mfc="white", markersize=10)
    elif held == "infinite":
        ax.hlines([-top, top], x, x + 0.1 * outwards, style.OUTLINE, "dashed", linewidth=0.8)
    ax.text(x, -1.6, held, ha="center", fontsize="small")
