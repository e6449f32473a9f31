"""A fitted distribution as a study file writes an input."""

import json
import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import product

import numpy as np

from ot_crackwave.errors import InputError
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import Unit
from ot_crackwave.results.fits import FittedLaw
from ot_crackwave.statistics.laws import from_parameters
from ot_crackwave.statistics.runtime import quiet

_LEVELS = [0.05, 0.3, 0.6, 0.95]


def as_input(law: FittedLaw, unit: Unit | None) -> str:
    """A distribution as a study's input. With the values' unit, `parameters` are in SI."""

    def quantity(value: float) -> str:
        return (
            json.dumps(f"{value:.9g} {unit.name}", ensure_ascii=False)
            if unit
            else repr(float(f"{value:.9g}"))
        )

    name, parameters = law.distribution, list(law.parameters.values())
    if name == "Uniform":
        keys = f"lower = {quantity(parameters[0])}, upper = {quantity(parameters[1])}"
    elif name in ("Normal", "Gumbel") or (name == "LogNormal" and not parameters[2]):
        built = from_parameters(name, parameters)
        mean, std = built.getMean()[0], built.getStandardDeviation()[0]
        keys = f"mean = {quantity(mean)}, std = {quantity(std)}"
    elif scaled := _in_si(name, parameters, unit or Unit("")):
        keys = f"parameters = [{', '.join(repr(float(f'{x:.12g}')) for x in scaled)}]"
    else:
        return f"# {name} has no parameters in SI; convert the column, and fit it again"
    return f'{{ distribution = "{name}", {keys} }}'


def _in_si(name: str, parameters: list[float], unit: Unit) -> tuple[float, ...] | None:
    """Each is a shape, a scale, a rate, a location or a logarithm; the quantiles tell which."""
    if unit.size == 1 and not unit.zero:
        return tuple(parameters)

    def quantiles(own: Sequence[float]) -> Reals:
        return np.ravel(from_parameters(name, list(own)).computeQuantile(_LEVELS))

    wanted, size = unit.to_si(quantiles(parameters)), unit.size
    ways = [
        dict.fromkeys((x, x * size, unit.to_si(x), x / size, x + math.log(size)))
        for x in parameters
    ]
    for own in product(*ways):
        with suppress(InputError, RuntimeError, TypeError), quiet():
            law = from_parameters(name, list(own))
            if np.allclose(np.ravel(law.computeCDF(wanted[:, None])), _LEVELS, rtol=1e-6):
                return own
    return None
