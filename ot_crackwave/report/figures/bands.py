"""A curve's median and quantiles."""

from typing import TYPE_CHECKING

from ot_crackwave.display import style
from ot_crackwave.results.bands import Band

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEW = 15  # vertices, up to which each is marked
_ROUNDING = 1e-9  # of the greatest value; a curve that comes so near zero has no logarithm


def band(found: Band, label: str, ax: "Axes") -> None:
    """Quantiles are paired from the outside in. One that is left over is a line."""
    x, curves, colour = found.vertices, found.quantiles, style.COLOURS[0]
    marker, pairs = "." if len(x) < _FEW else "", len(curves) // 2
    for index, (low, high) in enumerate(zip(curves[:pairs], curves[::-1], strict=False)):
        name, alpha = f"{100 * low.level:g} to {100 * high.level:g} %", 0.2 + 0.3 * index / pairs
        if len(x) == 1:
            ax.vlines(x, low.values, high.values, colour, linewidth=8, alpha=alpha, label=name)
        else:
            ax.fill_between(x, low.values, high.values, color=colour, alpha=alpha, lw=0, label=name)
    if len(curves) % 2:
        name = f"{100 * curves[pairs].level:g} %"
        ax.plot(x, curves[pairs].values, label=name, marker=marker, linewidth=1, **style.line(2))
    ax.plot(x, found.median, label="median", marker=marker, linewidth=1.2, **style.line(0))
    ax.plot(x, found.nominal, label="nominal", marker=marker, linewidth=0.8, **style.line(1))
    values = [*found.median, *(value for curve in curves for value in curve.values)]
    is_a_size = found.axis != "position" and min(values) > _ROUNDING * max(values)
    ax.set(
        xlabel=style.with_unit(found.axis, found.axis_unit),
        ylabel=style.with_unit(label, found.unit),
        yscale=style.scale_for(values) if is_a_size else "linear",
    )
    style.legend_beside(ax)
