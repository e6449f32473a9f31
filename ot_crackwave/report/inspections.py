"""Figures of identified cracks, detection and lives. Each takes a result or its `to_dict()`."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ot_crackwave.errors import unknown
from ot_crackwave.report import style
from ot_crackwave.report.estimates import PROBABILITY
from ot_crackwave.report.tables import Row


def posterior(identification: Any, ax: Axes | None = None, *, quantity: str = "position") -> Axes:
    """The density of the crack's position, position_ratio, depth or depth_ratio."""
    estimates = style.plain(identification, "estimates", "an identification")["estimates"]
    if quantity not in estimates:
        raise unknown("quantity", quantity, estimates, "quantity")
    found = estimates[quantity]
    edges, masses = (np.array(found["histogram"][key]) for key in ("edges", "masses"))
    ax, (low, high) = style.axes(ax), found["interval"]
    ax.axvspan(low, high, color=style.GREY, alpha=0.3, linewidth=0, label="95 % interval")
    margin = 0.6 * (high - low) + 1e-9
    bins = np.linspace(max(low - margin, 0), min(high + margin, edges[-1]), 51)
    below = np.interp(bins, edges, np.r_[0, np.cumsum(masses)] / masses.sum())
    ax.stairs(np.diff(below) / np.diff(bins), bins, fill=True, color=style.COLOURS[0])
    ax.set(
        xlabel=style.with_unit(quantity.replace("_", " "), None if "ratio" in quantity else "m"),
        ylabel="posterior density",
    )
    ax.locator_params(axis="x", nbins=5)
    style.legend(ax)
    return ax


def measured_and_fitted(identification: Any, ax: Axes | None = None) -> Axes:
    """The data, and the best model over them."""
    fit = style.plain(identification, "estimates", "an identification")["fit"]
    ax = style.axes(ax)
    if "modes" in fit:
        ax.plot(
            fit["modes"],
            fit["measured"],
            "o",
            color="black",
            mfc="white",
            markersize=8,
            label="data",
        )
        ax.plot(fit["modes"], fit["fitted"], "x", color=style.COLOURS[1], label="best fit")
        ax.set(
            xlabel="mode", xticks=fit["modes"], ylabel=style.with_unit(fit["quantity"], fit["unit"])
        )
    else:
        times = 1e3 * np.array(fit["times"])
        ax.plot(times, fit["measured"], color=style.GREY, linewidth=2.2, label="data")
        ax.plot(times, fit["fitted"], color=style.COLOURS[0], linewidth=0.8, label="best fit")
        ax.set(xlabel="time (ms)", ylabel=f"{fit['quantity']}\n(the data's unit)")
    style.legend(ax)
    return ax


def detection(curve: Any, ax: Axes | None = None, *, label: str | None = None) -> Axes:
    """The probability of detection against size, with the hits and misses that it rests on."""
    found, ax = style.plain(curve, "a90", "a detection curve"), style.axes(ax)
    details = found["details"]
    ax.plot(found["sizes"], found["probabilities"], color=style.COLOURS[0])
    if "hits" in details:
        ax.plot(details["tested_sizes"], details["hits"], "|", color="black", alpha=0.5)
    marks = [
        (key, level, marker)
        for key, level, marker in (("a50", 0.5, "s"), ("a90", 0.9, "o"), ("a90_95", 0.9, "D"))
        if found[key] is not None
    ]
    for index, (key, level, marker) in enumerate(marks, 1):
        ax.plot(
            found[key],
            level,
            marker,
            color=style.COLOURS[index],
            label=f"{key.replace('_', '/')} = {found[key]:.4g}",
        )
    sizes = [*details.get("tested_sizes", ()), *(1.4 * found[key] for key, *_ in marks)]
    if details.get("log_size"):
        ax.set(xscale="log", xlim=(min(sizes), max(sizes)))
        ax.xaxis.set_major_formatter("{x:g}")
    elif found["a90"]:
        ax.set_xlim(0, max(sizes))
    ax.set(
        xlabel=style.with_unit(label or found.get("size", "crack size"), details.get("unit")),
        ylabel="probability of detection",
    )
    ax.locator_params(axis="y", nbins=6)
    if marks:
        ax.legend(fontsize="small", frameon=False, loc="center right")
    return ax


def _band(ax: Axes, curve: Row, index: int, label: str) -> None:
    line = style.line(index)
    ax.plot(
        curve["times"],
        curve["probability"],
        label=label,
        marker="." * (len(curve["times"]) < 30),
        **line,
    )
    ax.fill_between(
        curve["times"], curve["lower"], curve["upper"], color=line["color"], alpha=0.2, linewidth=0
    )


def failure_curve(curve: Row, ax: Axes | None = None, *, label: str = "life") -> Axes:
    """One output of `cw.failure_curve`, or of a study's [failure_curve]; else the first."""
    curve = style.plain(curve, "times", "a failure curve", "failure_curve")
    ax = style.axes(ax)
    _band(ax, curve, 0, "")
    times = np.array(curve["times"], float)
    is_wide = times.min() > 0 and times.max() > 50 * times.min()
    ax.set(xlabel=style.text(label), ylabel=PROBABILITY, xscale="log" if is_wide else "linear")
    return ax


def inspections(plan: Row, ax: Axes | None = None, *, label: str | None = None) -> Axes:
    """What `cw.plan_inspections` returns: failure against time, with and without them."""
    plan = style.plain(plan, "with_inspections", "a plan of inspections", "inspections")
    ax = style.axes(ax)
    _band(ax, plan["with_inspections"], 0, "with inspections")
    _band(ax, plan["without_inspections"], 1, "without")
    ax.plot(
        plan["inspections"],
        [0.02] * len(plan["inspections"]),
        "k^",
        markersize=4,
        transform=ax.get_xaxis_transform(),
        label="inspection",
    )
    if plan["target"]:
        ax.axhline(plan["target"], color="black", linestyle=":", linewidth=1, label="target")
    ax.set_yscale("log", nonpositive="clip")
    lowest, highest = (
        min(plan["with_inspections"]["upper"]),
        max(plan["without_inspections"]["upper"]),
    )
    ax.set(
        xlabel=style.text(label or f"time ({plan['time_unit']})"),
        ylabel=PROBABILITY,
        ylim=(lowest / 10, 2 * max(highest, plan["target"] or 0)),
    )
    style.legend(ax)
    return ax
