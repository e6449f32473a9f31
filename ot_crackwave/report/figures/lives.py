"""Figures of failure against time."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ot_crackwave.display import style
from ot_crackwave.results.analyses import CrackSize, Curve, Plan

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


def _marks(ax: "Axes", times: Sequence[float] | None, marker: str, label: str) -> None:
    if times:
        axis = ax.get_xaxis_transform()
        ax.plot(times, [0.02] * len(times), marker, markersize=4, transform=axis, label=label)


def _against_time(
    ax: "Axes", plan: Plan, curves: Mapping[str, Curve], target: float | None, label: str | None
) -> None:
    """On a logarithmic axis that reaches a few powers of ten below the lowest curve's top."""
    for index, (name, curve) in enumerate(curves.items()):
        _band(ax, curve, index, name)
    _marks(ax, plan.findings, "ks", "finding")
    _marks(ax, plan.inspections, "k^", "inspection")
    if target:
        ax.axhline(target, color="black", linestyle=":", linewidth=1, label="target")
    ax.set_yscale("log", nonpositive="clip")
    tops = [max(curve.upper) for curve in curves.values()]
    lowest = max(min(min(curve.upper) for curve in curves.values()) / 10, min(tops) / 1e4)
    ax.set(
        xlabel=style.text(label or f"time ({plan.time_unit})"),
        ylim=(min(lowest, (target or 1) / 10), 2 * max(*tops, target or 0)),
    )
    style.legend_beside(ax)


def inspections(plan: Plan, label: str | None, ax: "Axes") -> None:
    curves = {"with inspections": plan.with_inspections, "without": plan.without_inspections}
    if not plan.inspections:
        curves = {"given the findings" if plan.findings else "uninspected": plan.with_inspections}
    _against_time(ax, plan, curves, plan.target, label)
    ax.set(ylabel=style.PROBABILITY)


def hazard(plan: Plan, label: str | None, ax: "Axes") -> None:
    curves = {"hazard": plan.hazard, "Lincoln's figure,\nuninspected": plan.lincoln}
    if peaks := plan.hazard_before_inspections:
        ax.plot(peaks.times, peaks.probability, "k.", label="just before\nan inspection", zorder=3)
    _against_time(ax, plan, {name: x for name, x in curves.items() if x}, plan.target_hazard, label)
    ax.set(ylabel=f"probability per {plan.period_in_words()}")


def crack_size(size: CrackSize, ax: "Axes") -> None:
    for index, (name, sizes) in enumerate(
        (("after", size.after), ("before the findings", size.before))
    ):
        ax.plot([x / size.unit.size for x in sizes], size.levels, label=name, **style.line(index))
    scale = style.scale_for([*size.before, *size.after])
    ax.set(
        xlabel=f"crack size ({size.unit.name})",
        ylabel="probability of a smaller crack",
        xscale=scale,
        ylim=(0, 1),
    )
    style.legend(ax)
