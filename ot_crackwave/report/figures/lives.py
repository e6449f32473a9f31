"""Figures of failure against time."""

from typing import TYPE_CHECKING

from ot_crackwave.display import style
from ot_crackwave.results.analyses import Curve, Plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FEW_TIMES = 30  # up to which a curve's points are shown one by one


def _band(ax: "Axes", curve: Curve, index: int, label: str) -> None:
    line, marker = style.line(index), "." if len(curve.times) < FEW_TIMES else ""
    ax.plot(curve.times, curve.probability, label=label, marker=marker, **line)
    ax.fill_between(
        curve.times, curve.lower, curve.upper, color=line["color"], alpha=0.2, linewidth=0
    )


def failure_curve(curve: Curve, label: str, ax: "Axes") -> None:
    _band(ax, curve, 0, "")
    is_wide = 0 < 50 * min(curve.times) < max(curve.times)
    ax.set(
        xlabel=style.text(label), ylabel=style.PROBABILITY, xscale="log" if is_wide else "linear"
    )


def inspections(plan: Plan, label: str | None, ax: "Axes") -> None:
    _band(ax, plan.with_inspections, 0, "with inspections")
    _band(ax, plan.without_inspections, 1, "without")
    ax.plot(
        plan.inspections,
        [0.02] * len(plan.inspections),
        "k^",
        markersize=4,
        transform=ax.get_xaxis_transform(),
        label="inspection",
    )
    if plan.target:
        ax.axhline(plan.target, color="black", linestyle=":", linewidth=1, label="target")
    ax.set_yscale("log", nonpositive="clip")
    lowest, highest = min(plan.with_inspections.upper), max(plan.without_inspections.upper)
    ax.set(
        xlabel=style.text(label or f"time ({plan.time_unit})"),
        ylabel=style.PROBABILITY,
        ylim=(lowest / 10, 2 * max(highest, plan.target or 0)),
    )
    style.legend(ax)
