"""Figures of an identified crack."""

from typing import TYPE_CHECKING

import numpy as np

from ot_crackwave.display import style
from ot_crackwave.errors import unknown
from ot_crackwave.results.identification import FoundCrack, ModalFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def posterior(found: FoundCrack, quantity: str, ax: "Axes") -> None:
    if quantity not in found.estimates:
        raise unknown("quantity", quantity, found.estimates, "quantity")
    marginal = found.estimates[quantity]
    edges, masses = marginal.histogram.edges, np.array(marginal.histogram.masses)
    low, high = marginal.interval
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


def measured_and_fitted(found: FoundCrack, ax: "Axes") -> None:
    fit = found.fit
    if isinstance(fit, ModalFit):
        ax.plot(
            fit.modes, fit.measured, "o", color="black", mfc="white", markersize=8, label="data"
        )
        ax.plot(fit.modes, fit.fitted, "x", color=style.COLOURS[1], label="best fit")
        ax.set(xlabel="mode", xticks=fit.modes, ylabel=style.with_unit(fit.quantity, fit.unit))
    else:
        times = 1e3 * np.array(fit.times)
        ax.plot(times, fit.measured, color=style.GREY, linewidth=2.2, label="data")
        ax.plot(times, fit.fitted, color=style.COLOURS[0], linewidth=0.8, label="best fit")
        ax.set(xlabel="time (ms)", ylabel=f"{fit.quantity}\n(the data's unit)")
    style.legend(ax)
