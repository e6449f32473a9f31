"""Figures of fitted distributions."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ot_crackwave.display import style
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.normal import ndtri
from ot_crackwave.quantities import Unit
from ot_crackwave.results.fits import FittedLaw, FittedLaws
from ot_crackwave.results.subject import MeasuredFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_TAIL = 50  # values


def _label(law: FittedLaw) -> str:
    return f"{law.family}, {law.method.replace('_', ' ')}"


def _leave_room_above(ax: "Axes", entries: int) -> None:
    """For a legend, since the curves fill every corner."""
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.12 * min(entries, 6) * (high - low))


def densities(fits: FittedLaws, label: str, best: int, ax: "Axes") -> None:
    bars = fits.histogram
    if fits.smoothed is None:
        _against_kaplan_meier(fits, label, best, ax)
        return
    ax.stairs(bars.density, bars.edges, fill=True, color=style.GREY, label="sample")
    ax.plot(fits.grid, fits.smoothed.pdf, color="black", label="kernel smoothing")
    for index, law in enumerate(fits.fits[:best]):
        ax.plot(fits.grid, law.pdf, label=_label(law), **style.line(index))
    top = 1.2 * max(bars.density)
    ax.set(xlabel=style.text(label), ylabel="probability density", ylim=(0, top))
    _leave_room_above(ax, best + 2)
    style.legend(ax)


def _kaplan_meier(fits: FittedLaws, values: ArrayLike) -> Reals:
    assert fits.run_outs
    steps = np.searchsorted(fits.run_outs.failures, values, "right")
    return np.asarray(np.r_[0, fits.run_outs.kaplan_meier][steps])


def _against_kaplan_meier(fits: FittedLaws, label: str, best: int, ax: "Axes") -> None:
    """A histogram would show the run-outs as failures."""
    assert fits.run_outs
    stopped = np.unique(fits.run_outs.stopped)
    values = np.unique([fits.grid[0], *fits.run_outs.failures, *stopped])
    ax.step(values, _kaplan_meier(fits, values), "k", where="post", label="Kaplan-Meier")
    ax.plot(stopped, _kaplan_meier(fits, stopped), "k>", markersize=4, label="stopped unbroken")
    for index, law in enumerate(fits.fits[:best]):
        ax.plot(fits.grid, law.cdf, label=law.family, **style.line(index))
    ax.set(xlabel=style.text(label), ylabel="probability of failing by then")
    style.legend(ax)


def cdf_differences(fits: FittedLaws, label: str, best: int, ax: "Axes") -> None:
    ax.axhline(0, color=style.GREY)
    sample = fits.smoothed.cdf if fits.smoothed else _kaplan_meier(fits, fits.grid)
    for index, law in enumerate(fits.fits[:best]):
        difference = np.subtract(law.cdf, sample)
        ax.plot(fits.grid, difference, label=_label(law), **style.line(index))
    ax.set(
        xlabel=style.text(label),
        ylabel=f"fitted less {'smoothed' if fits.smoothed else 'Kaplan-Meier'} CDF",
    )
    _leave_room_above(ax, best)
    style.legend(ax)


def measured(fit: MeasuredFit, name: str, unit: Unit, ax: "Axes") -> None:
    """Draw a fit on normal probability paper, which opens up the tails."""
    size = len(fit.values)
    # All of both tails, and enough of the middle.
    kept = np.unique(np.r_[:_TAIL, -_TAIL:0, np.linspace(0, size - 1, 200).astype(int)] % size)
    size += fit.run_outs
    values, seen = unit.from_si(fit.values[kept]), fit.positions[kept]
    name_of_points = "failures" if fit.run_outs else "values"
    ax.plot(values, ndtri(seen), ".", color="black", markersize=3, label=name_of_points)
    ax.plot(
        values, ndtri(np.clip(fit.cdf[kept], 1e-6, 1 - 1e-6)), label="distribution", **style.line(0)
    )
    levels = [
        x
        for x in (0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999)
        if 0.2 / size < x < (1 + 4 * seen[-1]) / 5 + 0.1 / size
    ]
    ax.set_yticks(ndtri(levels), [f"{level:g}" for level in levels])
    ax.set(xlabel=style.with_unit(name, unit.name), ylabel="probability of a smaller value")
    style.legend(ax)
