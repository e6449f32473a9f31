"""Figures of what a nominal model does in time."""

from matplotlib.axes import Axes

from ot_crackwave.errors import refuse
from ot_crackwave.models.base import Model
from ot_crackwave.models.growing import GrowingModel
from ot_crackwave.models.waves import WaveModel
from ot_crackwave.report import style


def signal(model: Model, ax: Axes | None = None) -> Axes:
    """The sensor's acceleration, and the part of it that the cracks cause."""
    if not isinstance(model, WaveModel):
        raise refuse("model", "must be a rod or a beam")
    times, acceleration = model.time_history("acceleration")
    ax = style.axes(ax)
    ax.plot(1e3 * times, acceleration, color=style.COLOURS[0], linewidth=0.8, label="acceleration")
    if model.cracks:
        times, echo = model.time_history("echo")
        ax.plot(
            1e3 * times, echo, color=style.CRACK, linewidth=0.8, label="echo: cracked less intact"
        )
    ax.set(xlabel="time (ms)", ylabel="acceleration (m/s²)")
    style.legend(ax)
    return ax


def crack_growth(model: Model, ax: Axes | None = None) -> Axes:
    """Each crack's size, up to failure."""
    if not isinstance(model, GrowingModel):
        raise refuse("model", "must be of kind crack_growth or vibration_fatigue")
    history, names = model.history(), list(getattr(model, "plates", ["crack"]))
    ax = style.axes(ax)
    for index, (name, sizes) in enumerate(zip(names, history.sizes.T, strict=True)):
        ax.plot(history.times, 1e3 * sizes, label=style.text(name, 24), **style.line(index))
    ax.set(
        xlabel="time (s)" if "life" in model.output_units else "cycles", ylabel="crack size (mm)"
    )
    if 1 < len(names) <= 8:
        style.legend(ax)
    return ax
