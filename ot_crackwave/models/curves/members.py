"""The curves of a rod or a beam."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ot_crackwave.errors import AccuracyWarning, refuse, unknown
from ot_crackwave.mechanics.waves.modes import shapes_of_a_mode
from ot_crackwave.mechanics.waves.spectra import SampledReceptance
from ot_crackwave.models.curves.curve import CurveKeys, ModelCurve
from ot_crackwave.models.curves.mode_shapes import AlignedShapes, frequency_kernel, shares_of
from ot_crackwave.models.parts import Values
from ot_crackwave.models.waves.description import WaveModel
from ot_crackwave.models.waves.sensors import QUANTITY_UNITS, signals_of
from ot_crackwave.models.waves.specimen import Specimen
from ot_crackwave.models.waves.theory_range import SPEED_ERROR
from ot_crackwave.numerics.arrays import Reals


def time_history(model: WaveModel, _: Sequence[str], name: str, keys: CurveKeys) -> ModelCurve:
    if not (model.burst or model.force):
        raise refuse("burst", "is missing; a time history needs a burst or a sampled force")
    kernel = model.history_kernel(name, keys.time_step)
    return ModelCurve(
        lambda values, samples: kernel(values, samples)[..., None],
        "time",
        "s",
        kernel.history.times,
        kernel.unit,
        step=kernel.history.time_step,
    )


def receptance(model: WaveModel, _: Sequence[str], name: str, keys: CurveKeys) -> ModelCurve:
    hertz, specimen = keys.vertices("frequencies"), model.specimen()
    choices = signals_of(specimen.construction.sensors)
    read = "displacement" if keys.response is None else keys.name("response", "")
    if read not in choices:
        raise unknown("response", read, choices, "response")
    sensor, response = choices[read], SampledReceptance(2 * np.pi * hertz)
    derived = (1j * response.omega) ** sensor.derivative
    specimen.geometry().driven_member([sensor]).check_static_response(hertz)

    def kernel(values: Values, samples: int) -> Reals:
        geometry = specimen.geometry(values)
        geometry.warn_of_severed_sections(samples)
        real, imaginary = response.of(geometry.driven_member([sensor]))(slice(None))
        found = (real + 1j * imaginary) * derived
        return np.stack([found.real, found.imag], axis=-1)

    reasons = specimen.out_of_range(2 * np.pi * hertz[-1], SPEED_ERROR) if hertz[-1] else []
    doubts = list(map(AccuracyWarning, reasons))
    unit = QUANTITY_UNITS[sensor.quantity].replace("-", "1") + "/N"
    return ModelCurve(kernel, "frequency", "Hz", hertz, unit, ("real", "imaginary"), doubts=doubts)


def mode_shape(model: WaveModel, inputs: Sequence[str], name: str, keys: CurveKeys) -> ModelCurve:
    mode, frequency = frequency_kernel(model, inputs, name)
    even = np.linspace(0, 1, max(201, 20 * mode + 1))
    shares = shares_of(keys, model.length, even)
    shapes = partial(_shapes, model.specimen(), shares, even)
    kernel = AlignedShapes(name, frequency, shapes, model.nominal_values())
    return ModelCurve(kernel, "position", "m", shares * model.length, "-")


def _shapes(
    specimen: Specimen, shares: Reals, even: Reals, values: Values, omega: Reals
) -> tuple[Reals, Reals]:
    distinct, where = np.unique(np.r_[shares, even], return_inverse=True)
    found = shapes_of_a_mode(specimen.geometry(values).member(), omega, distinct)
    return found[:, where[: len(shares)], None], found
