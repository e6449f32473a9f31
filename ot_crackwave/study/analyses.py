"""What a study can ask for besides a probability, by the name of its table."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from ot_crackwave.errors import refuse
from ot_crackwave.inspection.lives import failure_curve
from ot_crackwave.inspection.planning import plan_inspections
from ot_crackwave.statistics.fitting import fit
from ot_crackwave.statistics.sensitivity import output_statistics, sobol_indices
from ot_crackwave.study.schema import FailureCurve, Fitting, Sensitivity, Statistics
from ot_crackwave.study.stored import Inspections
from ot_crackwave.study.tables import Table

if TYPE_CHECKING:
    from ot_crackwave.study.case import Case


def _statistics(case: "Case", asked: Statistics) -> Table:
    function = case.function(asked.outputs)
    return output_statistics(function, case.distribution, asked.samples, asked.quantiles)


def _sensitivity(case: "Case", asked: Sensitivity) -> Table:
    return sobol_indices(case.function(asked.outputs), case.distribution, asked.samples)


def _fit(case: "Case", asked: Fitting) -> Table:
    function = case.function(asked.outputs)
    sample = np.array(function(case.distribution.getSample(asked.samples)))
    return {
        name: fit(values, lower=asked.lower, upper=asked.upper).to_dict(
            asked.quantiles, asked.thresholds
        )
        for name, values in zip(function.getOutputDescription(), sample.T, strict=True)
    }


def _failure_curve(case: "Case", asked: FailureCurve) -> Table:
    lives = asked.outputs or [name for name, unit in case.model.output_units.items() if unit == "s"]
    if not lives and "cycles" not in case.model.output_units:
        raise refuse("failure_curve.outputs", "is missing; name the outputs that are lives")
    function = case.function(lives or ["cycles"])
    return failure_curve(function, case.distribution, asked.times, samples=asked.samples)


def _inspections(case: "Case", asked: Inspections) -> Table:
    schedule = asked.model_dump(exclude={"detection"})
    plan = plan_inspections(case.model, case.distribution, asked.detection, seed=None, **schedule)
    for text in asked.detection.warnings or ():
        plan["warnings"].append(f"the detection curve came with a warning: {text}")
    return {"life" if plan["time_unit"] == "s" else "cycles": plan}


#: Each gives a table by output.
ANALYSES: dict[str, Callable[["Case", Any], Table]] = {
    "statistics": _statistics,
    "sensitivity": _sensitivity,
    "fit": _fit,
    "failure_curve": _failure_curve,
    "inspections": _inspections,
}
