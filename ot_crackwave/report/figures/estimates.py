"""Figures of the estimates of one case, and of what its inputs contribute."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ot_crackwave.display import style
from ot_crackwave.results.analyses import SobolIndices
from ot_crackwave.results.estimates import MethodRow

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_BARS = 15


def _label(row: MethodRow) -> str:
    return style.text(row.method, 30) + ("" if row.status == "ok" else " (doubtful)")


def methods(rows: Sequence[MethodRow], ax: "Axes") -> None:
    answered = [(row, row.probability) for row in rows if row.probability is not None]
    for place, (row, probability) in enumerate(answered):
        colour, ends = style.line(place)["color"], row.interval or ()
        ax.plot(ends, [place] * len(ends), "|-", color=colour)
        ax.plot(
            probability, place, "o", color=colour, mfc=colour if row.status == "ok" else "white"
        )
    ax.set_yticks(range(len(answered)), [_label(row) for row, _ in answered])
    scale = style.scale_for([probability for _, probability in answered])
    ax.set(xlabel=style.PROBABILITY, xscale=scale, ylim=(len(answered) - 0.5, -0.5))
    if scale == "linear":
        ax.locator_params(axis="x", nbins=5)


def convergence(rows: Sequence[MethodRow], ax: "Axes") -> None:
    top = 0.0
    for index, row in enumerate(rows):
        if row.convergence:
            line = style.line(index)
            samples, probability, lower, upper = np.array(row.convergence, float).T
            ax.plot(samples, probability, marker=".", label=_label(row), **line)
            ax.fill_between(samples, lower, upper, color=line["color"], alpha=0.15, linewidth=0)
            top = max(top, upper[-1])
    ax.set(xscale="log", xlabel="samples", ylabel=style.PROBABILITY, ylim=(0, min(2 * top, 1.02)))
    style.few_ticks_on_log_x(ax)
    style.legend(ax)


def importance_factors(rows: Sequence[MethodRow], ax: "Axes") -> None:
    factors = next(row.importance_factors for row in rows if row.importance_factors)
    shares(factors, "importance factor (%)", ax)


def shares(factors: Mapping[str, float], label: str, ax: "Axes") -> None:
    names = sorted(factors, key=factors.__getitem__)[-MOST_BARS:]
    ax.barh(range(len(names)), [100 * factors[name] for name in names], 0.6, color=style.COLOURS[0])
    ax.set_yticks(range(len(names)), [style.text(name, 36) for name in names])
    ax.set(xlabel=label, xlim=(0, 100))


def sobol_indices(indices: SobolIndices, ax: "Axes") -> None:
    names = sorted(indices, key=lambda name: indices[name].total)[-MOST_BARS:]
    places, shown = np.arange(len(names)), [indices[name] for name in names]
    for offset, label, colour, bars in (
        (0.18, "first order", style.COLOURS[0], [(x.first, *x.first_interval) for x in shown]),
        (-0.18, "total", style.COLOURS[4], [(x.total, *x.total_interval) for x in shown]),
    ):
        values, *ends = np.array(bars).T
        ax.barh(places + offset, values, 0.34, xerr=abs(ends - values), color=colour, label=label)
    ax.set_yticks(places, [style.text(name, 36) for name in names])
    ax.set(xlabel="Sobol index")
    style.legend(ax)
