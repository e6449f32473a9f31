"""The figure of a detection curve."""

from typing import TYPE_CHECKING

from ot_crackwave.data.column import Header
from ot_crackwave.data.headers import stated_unit
from ot_crackwave.display import style
from ot_crackwave.results.detection import Detection

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def size_label(name: str, unit: str | None) -> str:
    """The label of the sizes, with the unit, unless the name states it already."""
    is_stated = (stated := stated_unit(Header(name), "m")) and stated.factor == 1
    return f"{name} ({unit})" if unit and not is_stated else name


def detection(curve: Detection, name: str, ax: "Axes") -> None:
    ax.plot(curve.sizes, curve.probabilities, color=style.COLOURS[0])
    tested = curve.details.get("tested_sizes", ())
    if "hits" in curve.details:
        ax.plot(tested, curve.details["hits"], "|", color="black", alpha=0.5)
    marks = [(key, size, level) for key, size, level in curve.landmarks() if size is not None]
    for (key, size, level), marker, colour in zip(marks, "soD", style.COLOURS[1:], strict=False):
        ax.plot(size, level, marker, color=colour, label=f"{key.replace('_', '/')} = {size:.4g}")
    sizes = [*tested, *(1.4 * size for _, size, _ in marks)]
    if curve.details.get("log_size"):
        ax.set(xscale="log", xlim=(min(sizes), max(sizes)))
        ax.xaxis.set_major_formatter("{x:g}")
    elif curve.a90:
        ax.set_xlim(0, max(sizes))
    label = style.text(size_label(name, curve.size_unit))
    ax.set(xlabel=label, ylabel="probability of detection")
    ax.locator_params(axis="y", nbins=6)
    if marks:
        ax.legend(fontsize="small", frameon=False, loc="center right")
