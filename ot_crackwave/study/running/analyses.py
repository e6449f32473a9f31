"""What a study can ask for besides a probability, by the name of its table."""

from collections.abc import Callable, Mapping

import numpy as np

from ot_crackwave.errors import AnalysisError, refuse
from ot_crackwave.inspection.planning.first_lives import curves_of_copies
from ot_crackwave.inspection.planning.fleet import Workplace
from ot_crackwave.inspection.planning.lives import curves_of
from ot_crackwave.inspection.planning.plans import plan
from ot_crackwave.models.fatigue.growing import lives_among
from ot_crackwave.remarks import warn_of
from ot_crackwave.results.analyses import Curve, OutputStatistics, Plan, SobolIndices
from ot_crackwave.results.fits import FittedLaws
from ot_crackwave.statistics.fitting import all_fits, tabulated
from ot_crackwave.statistics.sensitivity import output_statistics, sobol_indices
from ot_crackwave.statistics.smoothing import Smoothing
from ot_crackwave.statistics.standard.space import StandardSpace
from ot_crackwave.study.reading.case import Case
from ot_crackwave.study.reading.inspections import Inspections
from ot_crackwave.study.reading.schema import FailureCurve, Fitting, Sensitivity, Statistics
from ot_crackwave.study.running.bands import bands


def _statistics(case: Case, asked: Statistics) -> dict[str, OutputStatistics]:
    function = case.function(asked.outputs)
    return output_statistics(function, case.sampler, asked.samples, asked.quantiles)


def _sensitivity(case: Case, asked: Sensitivity) -> dict[str, SobolIndices]:
    return sobol_indices(case.function(asked.outputs), case.distribution, asked.samples)


def _fit(case: Case, asked: Fitting) -> dict[str, FittedLaws]:
    function = case.function(asked.outputs)
    sample = case.sampler.outputs_of(function, asked.samples)
    found, smoothing = {}, Smoothing(asked.lower, asked.upper, asked.kernel, asked.bandwidth)
    for name, values in zip(function.getOutputDescription(), sample.T, strict=True):
        if not np.isfinite(values).all():
            raise AnalysisError(
                f"{name} is infinite in some samples, so no distribution fits it; ask for "
                "[statistics]"
            )
        fits = all_fits(values, smoothing, asked.families)
        found[name] = tabulated(fits, asked.quantiles, asked.thresholds)
    return found


def _is_a_design_life(case: Case, output: str) -> bool:
    beside = output.removesuffix("design_life") + "life"
    return output.endswith("design_life") and beside in case.model.output_units


def _failure_curve(case: Case, asked: FailureCurve) -> dict[str, Curve]:
    # A design life is a code's check, and its distribution no probability of failure.
    usual = [x for x in lives_among(case.model.output_units) if not _is_a_design_life(case, x)]
    lives = asked.outputs or usual
    if not lives:
        raise refuse("failure_curve.outputs", "is missing; name the outputs that are lives")
    function = case.function(lives)
    if copies := case.file.copies:
        space = StandardSpace(case.distribution)
        return curves_of_copies(
            function, space, copies.count, case.shared, asked.times, asked.samples
        )
    return curves_of(function, case.sampler, asked.times, asked.samples)


def _inspections(case: Case, asked: Inspections) -> dict[str, Plan]:
    own = [finding.detection for finding in asked.findings or ()]
    warn_of(case.model.all_slips())
    place = Workplace(case.spread, case.count)
    planned = asked.planned_curves
    found = plan(
        case.model,
        case.distribution,
        asked,
        planned,
        own,
        case.repair,
        place,
        case.known,
        case.file.copies,
    )
    curves = filter(None, [*planned, *own])
    for text in dict.fromkeys(text for curve in curves for text in curve.warnings or ()):
        found.warnings.append(f"the detection curve came with a warning: {text}")
    return {"cycles" if found.time_unit == "cycles" else "life": found}


#: By the name of the table that asks for it. Each gives its findings by output.
ANALYSE: dict[str, Callable[..., Mapping[str, object]]] = {
    "statistics": _statistics,
    "sensitivity": _sensitivity,
    "fit": _fit,
    "failure_curve": _failure_curve,
    "inspections": _inspections,
    "bands": bands,
}
