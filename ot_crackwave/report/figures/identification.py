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


def measured_and_fitted(found: FoundCrack, ax: "Axes", sensor: str | None = None) -> None:
    """A signal is that of `sensor`, or else the first."""
    fit = found.fit
    if isinstance(fit, ModalFit):
        ax.plot(
            fit.modes, fit.measured, "o", color="black", mfc="white", markersize=8, label="data"
        )
        ax.plot(fit.modes, fit.fitted, "x", color=style.COLOURS[1], label="best fit")
        ax.set(xlabel="mode", xticks=fit.modes, ylabel=style.with_unit(fit.quantity, fit.unit))
    else:
        name = sensor or next(iter(fit.sensors or ()), "")
        times, own = 1e3 * np.array(fit.times), fit.sensors[name] if fit.sensors else fit
        ax.plot(
            times,
            own.measured,
            color=style.GREY,
            linewidth=2.2,
            label=style.text(name, 16) or "data",
        )
        ax.plot(times, own.fitted, color=style.COLOURS[0], linewidth=0.8, label="best fit")
        ax.set(xlabel="time (ms)", ylabel=f"{own.quantity}\n(the data's unit)")
    style.legend(ax)


def peaks(fit: ModalFit, ax: "Axes") -> None:
    assert fit.peaks is not None
    hertz, sizes = np.array(fit.peaks.frequencies), np.array(fit.peaks.magnitudes)
    ax.semilogy(hertz, sizes, color=style.COLOURS[0], linewidth=0.9)

    def height(peak: float) -> float:
        nearest = np.abs(hertz - peak).argmin()
        return float(sizes[max(nearest - 1, 0) : nearest + 2].max())

    for found, marker, label in (
        (fit.peaks.used, "o", "used"),
        (fit.peaks.unused, "x", "unmatched"),
    ):
        if found:
            ax.plot(found, [*map(height, found)], marker, color="black", mfc="none", label=label)
    for mode, peak in zip(fit.modes, fit.peaks.used, strict=True):
        ax.annotate(str(mode), (peak, height(peak)), (6, 2), textcoords="offset points")
    ax.set(xlabel="frequency (Hz)", ylabel="magnitude\n(the data's unit)")
    style.legend(ax)
