"""Figures of what plans cost, and of what their inspections can see."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ot_crackwave.display import style
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.results.analyses import Plan
from ot_crackwave.results.plans import PlanOption
from ot_crackwave.user_units import unit_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 24


def _with_errors(values: Sequence[tuple[float | None, list[float] | None]]) -> tuple[Reals, Reals]:
    """A value of 0 is drawn at its upper bound, which a logarithmic axis can show."""
    ends = np.array([interval for _, interval in values], float)
    middles = np.array([value for value, _ in values], float)
    middles = np.where(middles > 0, middles, ends[:, 1])
    return middles, np.abs(ends.T - middles)


def cost_against_risk(plan: Plan, ax: "Axes") -> None:
    options = plan.plans or []

    def risk(option: PlanOption) -> tuple[float | None, list[float] | None]:
        if plan.target_hazard:
            return option.hazard, option.hazard_interval
        return option.probability, option.probability_interval

    for index, inspected in enumerate(sorted({option.inspected for option in options})):
        own = sorted(
            (x for x in options if x.inspected == inspected), key=lambda x: x.interval or 0
        )
        risks, across = _with_errors([risk(option) for option in own])
        costs, upwards = _with_errors([(option.cost, option.cost_interval) for option in own])
        label = f"{inspected:,} in each campaign" if plan.copies else "plans"
        ax.errorbar(risks, costs, upwards, across, marker=".", label=label, **style.line(index))
        for option, *place in zip(own, risks, costs, strict=True):
            if option.is_chosen:
                ax.plot(*place, "ko", markersize=11, fillstyle="none")
            if option.interval and (option.is_chosen or len(options) <= _MOST_LABELS):
                text = style.text(f"{option.interval:.3g} {plan.time_unit}")
                ax.annotate(
                    text, tuple(place), (0, 8), textcoords="offset points", ha="center", size=8
                )
    if (uninspected := plan.without_inspections.probability[-1]) and not plan.target_hazard:
        ax.plot(
            uninspected,
            plan.cost_without_inspections or 0,
            "ks",
            markersize=4,
            label="no inspection",
        )
    if target := plan.target or plan.target_hazard:
        ax.axvline(target, color="black", linestyle=":", linewidth=1, label="target")
    ax.set_xscale("log", nonpositive="clip")
    ax.margins(0.08, 0.15)
    by_hazard = f"greatest hazard, per {plan.period_in_words()}" if plan.target_hazard else None
    ax.set(xlabel=by_hazard or "probability of failure by the horizon", ylabel="expected cost")
    ax.set_ylim(bottom=0)
    if ax.get_ylim()[1] > 100:
        ax.yaxis.set_major_formatter("{x:,.0f}")
    style.legend_beside(ax)


def detection(plan: Plan, ax: "Axes") -> None:
    curves = plan.detection or []
    unit = unit_for("m", curves[0].sizes[-1] / 10, "initial_crack")
    for index, curve in enumerate(curves):
        sizes = np.divide(curve.sizes, unit.size)
        ax.plot(sizes, curve.probabilities, label=f"curve {index + 1}", **style.line(index))
    ax.set(
        xlabel=f"crack size ({unit.name})",
        ylabel="probability of detection",
        xscale="log",
        ylim=(0, 1.02),
    )
    if len(curves) > 1:
        style.legend_beside(ax)
