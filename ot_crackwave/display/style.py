"""What all figures share: colours, axes, and users' text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, TypedDict

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import Unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis


#: Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY, LOAD, CRACK = "#B8B8B8", COLOURS[0], COLOURS[1]
BODY, OUTLINE = "#E4E4E4", "#555555"
PROBABILITY = "probability of failure"
_DASHES = ("-", "--", "-.", ":")


class LineStyle(TypedDict):
    color: str
    linestyle: str


def axes(given: Axes | None) -> Axes:
    if given is None:
        from matplotlib import pyplot

        given = pyplot.subplots(layout="constrained")[1]
    given.spines[["top", "right"]].set_visible(False)
    return given


def line(index: int) -> LineStyle:
    """Neighbouring lines differ in their dashes too, for print."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def text(label: object, longest: int = 60) -> str:
    """Users' text as a label: no mathematics between dollars, and never hidden from a legend."""
    plain = "".join(c if c.isprintable() else " " for c in str(label))
    plain = plain if len(plain) <= longest else plain[: longest - 1] + "…"
    return " " * plain.startswith("_") + plain.replace("$", r"\$")


def with_unit(name: object, unit: str | None) -> str:
    return text(name) + (f" ({text(unit)})" if unit and unit != "-" else "")


def legend(ax: Axes) -> None:
    ax.legend(fontsize="small", frameon=False)


def legend_beside(ax: Axes) -> None:
    """Put the legend beside axes that have no empty corner."""
    ax.legend(fontsize="small", frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def arrow(
    ax: Axes, tip: Sequence[float] | Reals, tail: Sequence[float] | Reals, label: str = ""
) -> None:
    """A load at `tip`, whose `tail` is so many points away."""
    line = {"arrowstyle": "->", "color": LOAD, "linewidth": 1.3}
    ax.annotate(
        label,
        (tip[0], tip[1]),
        (tail[0], tail[1]),
        textcoords="offset points",
        arrowprops=line,
        color=LOAD,
        ha="center",
        va="center",
        fontsize="small",
    )


def body(ax: Axes, corner: tuple[float, float], width: float, height: float) -> None:
    """A piece of the structure."""
    from matplotlib.patches import Rectangle

    ax.add_patch(Rectangle(corner, width, height, facecolor=BODY, edgecolor=OUTLINE, linewidth=0.8))


def ground(ax: Axes, corner: tuple[float, float], width: float, height: float) -> None:
    """What a structure is fixed to."""
    from matplotlib.patches import Rectangle

    ax.add_patch(Rectangle(corner, width, height, fill=False, hatch="/////", linewidth=0))


def only_x(ax: Axes, label: str) -> None:
    ax.spines["left"].set_visible(False)
    ax.set(yticks=[], xlabel=label)


def ticks_in(axis: Axis, unit: Unit) -> None:
    """For an axis that is drawn in SI: round ticks in another unit."""
    from matplotlib import ticker

    class InUnit(ticker.AutoLocator):
        def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
            return [x * unit.size for x in super().tick_values(vmin / unit.size, vmax / unit.size)]

    if unit.size != 1:
        axis.set_major_locator(InUnit())
        axis.set_major_formatter(lambda x, _: f"{x / unit.size:.6g}".replace("-", "\u2212"))


def scale_for(values: Sequence[float]) -> Literal["log", "linear"]:
    return "log" if min(values) > 0 and max(values) > 20 * min(values) else "linear"


def few_ticks_on_log_x(ax: Axes) -> None:
    """For a logarithmic axis of a decade or so, whose own labels would run into each other."""
    from matplotlib import ticker

    low, high = ax.get_xlim()
    if ax.get_xscale() == "log" and high < 100 * low:
        ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter("{x:,g}")
        ax.xaxis.set_minor_formatter(ticker.NullFormatter())


def plain_ticks_on_log_y(ax: Axes) -> None:
    """Label a logarithmic axis of a decade or two with plain numbers, not powers of ten."""
    from matplotlib import ticker

    low, high = ax.get_ylim()
    wide = ticker.LogLocator(subs=(1, 2, 5) if high < 1e3 * low else (1,))
    ax.yaxis.set_major_locator(ticker.MaxNLocator(6) if high < 5 * low else wide)
    ax.yaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_minor_locator(ticker.NullLocator())
