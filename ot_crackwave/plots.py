"""Figures of models and results. Each takes matplotlib axes, or makes its own, and returns them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import TypeVar

from matplotlib.axes import Axes

from ot_crackwave.display import style
from ot_crackwave.display.blocks import Picture
from ot_crackwave.errors import refuse
from ot_crackwave.models.fatigue import drawing as of_fatigue
from ot_crackwave.models.fatigue.growing import has_growing_cracks
from ot_crackwave.models.frames import drawing as of_frames
from ot_crackwave.models.frames.description import Frame
from ot_crackwave.models.kinds import portrait_of
from ot_crackwave.models.model import Model
from ot_crackwave.models.waves import drawing as of_waves
from ot_crackwave.models.waves.description import WaveModel
from ot_crackwave.quantities import Unit
from ot_crackwave.report.figures import bands as of_bands
from ot_crackwave.report.figures import detection as of_detection
from ot_crackwave.report.figures import estimates, lives, sweeps
from ot_crackwave.report.figures import fits as of_fits
from ot_crackwave.report.figures import identification as of_identification
from ot_crackwave.results.analyses import Curve, Plan, SobolIndices
from ot_crackwave.results.bands import Band
from ot_crackwave.results.detection import Detection
from ot_crackwave.results.documents import RunDocument
from ot_crackwave.results.estimates import MethodRow, by_case
from ot_crackwave.results.fits import FittedLaws
from ot_crackwave.results.identification import FoundCrack
from ot_crackwave.results.plain import from_dictionary
from ot_crackwave.study.reading.subject import stored_subject
from ot_crackwave.validation import Tree

__all__ = [
    "bands",
    "cdf_differences",
    "convergence",
    "crack_growth",
    "deformed_shape",
    "densities",
    "detection",
    "failure_curve",
    "importance_factors",
    "inspections",
    "measured_and_fitted",
    "methods",
    "posterior",
    "signal",
    "sobol_indices",
    "structure",
    "sweep",
    "sweep_map",
]

Result = TypeVar("Result")


def structure(model: Model, ax: Axes | None = None) -> Axes:
    """The nominal model, with its cracks, supports and loads.

    Args:
        model: Any model but a formula.
        ax: Where to draw; by default, on a new figure.

    Returns:
        The axes.

    Example:
        >>> ax = plots.structure(beam)
    """
    picture = portrait_of(model).structure if isinstance(model, Model) else None
    if not isinstance(picture, Picture):
        raise refuse("model", "has no structure to draw")
    return _on(ax, picture.draw)


def signal(model: Model, ax: Axes | None = None) -> Axes:
    """The sensor's acceleration against time (ms), and the part of it that the cracks cause.

    Args:
        model: A rod or a beam with a force.
        ax: Where to draw; by default, on a new figure.

    Returns:
        The axes.

    Example:
        >>> ax = plots.signal(beam)
    """
    if not isinstance(model, WaveModel):
        raise refuse("model", "must be a rod or a beam")
    return _on(ax, partial(of_waves.signal, time=Unit("ms", 1e-3)), model)


def deformed_shape(model: Frame, ax: Axes | None = None) -> Axes:
    """The nominal frame under its loads, enlarged.

    Args:
        model: A frame.
        ax: Where to draw; by default, on a new figure.

    Returns:
        The axes.

    Example:
        >>> ax = plots.deformed_shape(frame)
    """
    if not isinstance(model, Frame):
        raise refuse("model", "must be a frame")
    return _on(ax, of_frames.deformed_shape, model)


def crack_growth(model: Model, ax: Axes | None = None) -> Axes:
    """Each nominal crack's size (mm) against time (s, or cycles), up to failure.

    Args:
        model: A `CrackGrowth`, a `VibrationFatigue`, or a `Frame` whose cracks grow.
        ax: Where to draw; by default, on a new figure.

    Returns:
        The axes.

    Example:
        >>> ax = plots.crack_growth(plate)
    """
    if not has_growing_cracks(model):
        raise refuse(
            "model",
            "must be of kind crack_growth or vibration_fatigue, or a frame with a growth law",
        )
    units = Unit(model.time_unit), Unit("mm", 1e-3)
    return _on(ax, partial(of_fatigue.crack_growth, units=units), model)


def methods(results: Tree, ax: Axes | None = None) -> Axes:
    """Each method's probability and its 95 % interval.

    Args:
        results: What `run_study` or `load_results` returns, for one case.
        ax: Where to draw; by default, on a new figure.

    Returns:
        The axes.

    Example:
        >>> ax = plots.methods(results)
    """
    return _on(ax, estimates.methods, _one_case(results, "probability", "probability"))


def convergence(results: Tree, ax: Axes | None = None) -> Axes:
    """The running estimate and its 95 % interval, for the methods that keep one.

    Args:
        results: What `run_study` or `load_results` returns, for one case.
        ax: Where to draw; by default, on a new figure.

    Returns:
        The axes.

    Example:
        >>> ax = plots.convergence(results)
    """
    return _on(ax, estimates.convergence, _one_case(results, "convergence", "running estimate"))


def importance_factors(results: Tree, ax: Axes | None = None) -> Axes:
    """The inputs' shares at the design point of the first method that found one.

    Args:
        results: What `run_study` or `load_results` returns, for one case.
        ax: Where to draw; by default, on a new figure.

    Returns:
        The axes.

    Example:
        >>> ax = plots.importance_factors(results)
    """
    rows = _one_case(results, "importance_factors", "design point")
    return _on(ax, estimates.importance_factors, rows)


def sweep(results: Tree, ax: Axes | None = None) -> Axes:
    """Each case's best probability (or designed value) along the longest swept list.

    Further swept paths give a curve each, up to eight. A doubtful point is hollow.

    Args:
        results: What `run_study` or `load_results` returns, for a sweep.
        ax: Where to draw; by default, on a new figure.

    Returns:
        The axes.

    Example:
        >>> ax = plots.sweep(swept)
    """
    return _on(ax, sweeps.curves, _sweep(results))


def sweep_map(results: Tree, ax: Axes | None = None) -> Axes:
    """The probability over the two longest swept lists; the highest, if more are swept.

    Args:
        results: What `run_study` or `load_results` returns, for a sweep.
        ax: Where to draw; by default, on a new figure.

    Returns:
        The axes.

    Example:
        >>> ax = plots.sweep_map(swept)
    """
    return _on(ax, sweeps.colour_map, _sweep(results))


def sobol_indices(indices: Tree, ax: Axes | None = None) -> Axes:
    """First-order and total indices, with their 95 % intervals.

    Args:
        indices: One output of a study's [sensitivity]; of its whole results, the first.
        ax: Where to draw; by default, on a new figure.

    Returns:
        The axes.

    Example:
        >>> ax = plots.sobol_indices(results)
    """
    found = _typed(SobolIndices, indices, "Sobol indices", "sensitivity")
    return _on(ax, estimates.sobol_indices, found)


def failure_curve(curve: Tree, ax: Axes | None = None, *, label: str = "life") -> Axes:
    """The probability of failure against time, with its 95 % interval.

    Args:
        curve: One output of `cw.failure_curve` or of a study's [failure_curve]; else the first.
        ax: Where to draw; by default, on a new figure.
        label: The label of the horizontal axis.

    Returns:
        The axes.

    Example:
        >>> ax = plots.failure_curve(results, label="life (s)")
    """
    found = _typed(Curve, curve, "a failure curve", "failure_curve")
    return _on(ax, lives.failure_curve, found, label)


def bands(band: Tree, ax: Axes | None = None, *, label: str = "value") -> Axes:
    """A curve's median and quantiles, with the nominal model's.

    Args:
        band: One output of a study's [bands]; or its results, for the first.
        ax: Where to draw; by default, on a new figure.
        label: The label of the vertical axis, without its unit.

    Returns:
        The axes.

    Example:
        >>> import ot_crackwave as cw
        >>> study = {"model": plate.model_dump(exclude_none=True),
        ...          "inputs": {"initial_crack": {"distribution": "LogNormal", "cov": 0.2}},
        ...          "bands": {"curves": ["crack_size"], "times": [0, 1e5], "points": 20}}
        >>> ax = plots.bands(cw.run_study(study), label="crack size")
    """
    return _on(ax, of_bands.band, _typed(Band, band, "the bands of a curve", "bands"), label)


def inspections(plan: Tree, ax: Axes | None = None, *, label: str | None = None) -> Axes:
    """Failure against time, with and without inspections.

    Args:
        plan: What `plan_inspections` returns, or results with [inspections].
        ax: Where to draw; by default, on a new figure.
        label: The label of the horizontal axis; by default, the time with its unit.

    Returns:
        The axes.

    Example:
        >>> ax = plots.inspections(results)
    """
    found = _typed(Plan, plan, "a plan of inspections", "inspections")
    return _on(ax, lives.inspections, found, label)


def densities(fits: object, ax: Axes | None = None, *, label: str = "value", best: int = 4) -> Axes:
    """The histogram, the kernel smoothing, and the densities of the nearest distributions.

    Args:
        fits: What `fit` returns, its `to_dict()`, or results with a [fit].
        ax: Where to draw; by default, on a new figure.
        label: The label of the horizontal axis.
        best: How many of the nearest distributions to draw.

    Returns:
        The axes.

    Example:
        >>> ax = plots.densities(fits, label="load (kN)", best=2)
    """
    return _on(
        ax, of_fits.densities, _typed(FittedLaws, fits, "fitted distributions", "fit"), label, best
    )


def cdf_differences(
    fits: object, ax: Axes | None = None, *, label: str = "value", best: int = 4
) -> Axes:
    """The CDF of each of the nearest distributions, less that of the kernel smoothing.

    Args:
        fits: What `fit` returns, its `to_dict()`, or results with a [fit].
        ax: Where to draw; by default, on a new figure.
        label: The label of the horizontal axis.
        best: How many of the nearest distributions to draw.

    Returns:
        The axes.

    Example:
        >>> ax = plots.cdf_differences(fits)
    """
    found = _typed(FittedLaws, fits, "fitted distributions", "fit")
    return _on(ax, of_fits.cdf_differences, found, label, best)


def posterior(
    identification: object, ax: Axes | None = None, *, quantity: str = "position"
) -> Axes:
    """The density of an identified crack's position or depth.

    Args:
        identification: What `identify` returns, its `to_dict()`, or its stored results.
        ax: Where to draw; by default, on a new figure.
        quantity: "position" or "depth" (m), "position_ratio" or "depth_ratio".

    Returns:
        The axes.

    Example:
        >>> ax = plots.posterior(found, quantity="depth")
    """
    found = _typed(FoundCrack, identification, "an identification")
    return _on(ax, of_identification.posterior, found, quantity)


def measured_and_fitted(identification: object, ax: Axes | None = None) -> Axes:
    """The data, and the best model over them.

    Args:
        identification: What `identify` returns, its `to_dict()`, or its stored results.
        ax: Where to draw; by default, on a new figure.

    Returns:
        The axes.

    Example:
        >>> ax = plots.measured_and_fitted(found)
    """
    found = _typed(FoundCrack, identification, "an identification")
    return _on(ax, of_identification.measured_and_fitted, found)


def detection(curve: object, ax: Axes | None = None, *, label: str | None = None) -> Axes:
    """The probability of detection against size, with the hits and misses that it rests on.

    Args:
        curve: A `Detection`, its `to_dict()`, or the stored results of `pod`.
        ax: Where to draw; by default, on a new figure.
        label: What the sizes are. Their unit is added, where it is known.

    Returns:
        The axes.

    Example:
        >>> ax = plots.detection(curve, label="depth")
    """
    name = label or (curve.get("size") if isinstance(curve, Mapping) else None) or "crack size"
    return _on(ax, of_detection.detection, _typed(Detection, curve, "a detection curve"), name)


def _on(ax: Axes | None, draw: Callable[..., object], *arguments: object) -> Axes:
    ax = style.axes(ax)
    draw(*arguments, ax)
    return ax


def _typed(kind: type[Result], given: object, what: str, analysis: str = "") -> Result:
    """`given` itself, or else its first output that is of this kind."""
    plain = given.to_dict() if hasattr(given, "to_dict") else given
    if analysis and isinstance(plain, Mapping) and plain.get("command") == "run":
        rows = plain.get(analysis, ())
        if len(rows) > 1:
            raise refuse("results", f"hold several cases; pass one output of a row of {analysis!r}")
        plain = rows[0]["outputs"] if rows else None
    if isinstance(plain, Mapping) and plain:
        for candidate in (plain, *plain.values()):
            with suppress(TypeError):
                return from_dictionary(kind, candidate)
    raise refuse("", f"this figure needs {what}")


def _one_case(results: Tree, field: str, what: str) -> list[MethodRow]:
    rows = _typed(RunDocument, results, "a study's results").results
    if len(by_case(rows)) > 1:
        raise refuse("results", "hold several cases; plot them with sweep")
    if all(getattr(row, field) in (None, ()) for row in rows):
        raise refuse("results", f"hold no {what}")
    return rows


def _sweep(results: Tree) -> sweeps.Sweep:
    found = _typed(RunDocument, results, "a study's results")
    return sweeps.Sweep(found, stored_subject(found))
