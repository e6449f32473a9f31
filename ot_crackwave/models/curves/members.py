"""The curves of a rod or a beam."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ot_crackwave.errors import AccuracyWarning, refuse
from ot_crackwave.mechanics.waves.modes import shapes_of_a_mode
from ot_crackwave.mechanics.waves.spectra import SampledReceptance
from ot_crackwave.models.curves.curve import CurveKeys, ModelCurve
from ot_crackwave.models.curves.mode_shapes import AlignedShapes, frequency_kernel, shares_of
from ot_crackwave.models.parts import Values
from ot_crackwave.models.waves.description import WaveModel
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
        _unit_of_a_history(model, name),
        step=kernel.history.time_step,
    )


def _unit_of_a_history(model: WaveModel, name: str) -> str:
    """A named sensor's signal and its echo have the unit of its scalar outputs."""
    if name.startswith("sensors."):
        return model.output_units.get(f"{name.removesuffix('.echo')}.echo_rms", "")
    return {"displacement": "m", "velocity": "m/s"}.get(name, "m/s^2")


def receptance(model: WaveModel, _: Sequence[str], name: str, keys: CurveKeys) -> ModelCurve:
    hertz, specimen = keys.vertices("frequencies"), model.specimen()
    response = SampledReceptance(2 * np.pi * hertz)
    specimen.geometry().driven_member().check_static_response(hertz)

    def kernel(values: Values, samples: int) -> Reals:
        geometry = specimen.geometry(values)
        geometry.warn_of_severed_sections(samples)
        return np.moveaxis(response.of(geometry.driven_member())(slice(None)), 0, -1)

    reasons = specimen.out_of_range(2 * np.pi * hertz[-1], SPEED_ERROR) if hertz[-1] else []
    doubts = list(map(AccuracyWarning, reasons))
    return ModelCurve(kernel, "frequency", "Hz", hertz, "m/N", ("real", "imaginary"), doubts=doubts)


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
