"""The median and quantiles of a model's curves."""

import math
import warnings

import numpy as np

from ot_crackwave.errors import AccuracyWarning, join
from ot_crackwave.models.curves.evaluation import CurveEvaluator
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.results.bands import Band, QuantileCurve
from ot_crackwave.statistics.confidence import TAIL
from ot_crackwave.study.reading.bands import Bands
from ot_crackwave.study.reading.case import Case


def bands(case: Case, asked: Bands) -> dict[str, Band]:
    """The bands by the curve's name, with that of its component. All are of the same draws."""
    levels, found = sorted(set(asked.quantiles) - {0.5}), {}
    _check_the_sample_bounds(levels, asked.samples)
    points = case.sampler.draw(asked.samples)
    nominal = np.array([[case.model.parameters[path].value for path in case.marginals]])
    for evaluator in asked.evaluators(case.model, list(case.marginals)):
        sample, curve = _by_component(evaluator, points), evaluator.curve
        with collected_warnings():  # the sample has given its own
            of_the_nominal = _by_component(evaluator, nominal)
        if case.count:
            case.count(len(points))
        for name, values in sample.items():
            # Adding zero takes the sign from a zero.
            median, *others = (np.quantile(values, [0.5, *levels], axis=0) + 0.0).tolist()
            found[join(evaluator.name, name)] = Band(
                axis=curve.axis,
                axis_unit=curve.axis_unit,
                vertices=curve.vertices.tolist(),
                unit=curve.unit,
                median=median,
                quantiles=[
                    QuantileCurve(level=level, values=own)
                    for level, own in zip(levels, others, strict=True)
                ],
                nominal=(of_the_nominal[name][0] + 0.0).tolist(),
            )
    return found


def _by_component(evaluator: CurveEvaluator, points: Reals) -> dict[str, Reals]:
    """A complex curve's magnitude comes first, since no quantiles of its parts can give it."""
    columns = np.moveaxis(evaluator(points), -1, 0)
    parts = dict(zip(evaluator.curve.components, columns, strict=True))
    return (
        {"magnitude": np.hypot(*columns)} | parts if evaluator.curve.axis == "frequency" else parts
    )


def _check_the_sample_bounds(levels: list[float], samples: int) -> None:
    for level in levels:
        if samples < (needed := math.ceil(math.log(TAIL) / math.log1p(-min(level, 1 - level)))):
            warnings.warn(
                f"{samples:,} samples cannot bound the {100 * level:g} % quantile, so its band is "
                f"likely too narrow; draw at least {needed:,}",
                AccuracyWarning,
                stacklevel=2,
            )
