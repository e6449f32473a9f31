"""A fitted law as a study file writes an input."""

import json

from ot_crackwave.quantities import Unit
from ot_crackwave.results.fits import FittedLaw
from ot_crackwave.statistics.laws import from_parameters

#: The families that take OpenTURNS's parameters, and which of those are the scale and the location.
_IN_THE_UNIT = {"WeibullMin": (0, 2), "WeibullMax": (0, 2), "SkewNormal": (1, 0)}


def as_input(law: FittedLaw, unit: Unit | None) -> str:
    """With the values' unit where that is known; `parameters` are then in SI."""

    def quantity(value: float) -> str:
        return (
            json.dumps(f"{value:.9g} {unit.name}", ensure_ascii=False)
            if unit
            else repr(float(f"{value:.9g}"))
        )

    name, parameters = law.distribution, list(law.parameters.values())
    if name in _IN_THE_UNIT:
        scaled, (scale, location), own = list(parameters), _IN_THE_UNIT[name], unit or Unit("")
        scaled[scale], scaled[location] = scaled[scale] * own.size, own.to_si(scaled[location])
        keys = f"parameters = [{', '.join(repr(float(f'{x:.12g}')) for x in scaled)}]"
    elif name == "Uniform":
        keys = f"lower = {quantity(parameters[0])}, upper = {quantity(parameters[1])}"
    else:
        built = from_parameters(name, parameters)
        mean, std = built.getMean()[0], built.getStandardDeviation()[0]
        keys = f"mean = {quantity(mean)}, std = {quantity(std)}"
    return f'{{ distribution = "{name}", {keys} }}'
