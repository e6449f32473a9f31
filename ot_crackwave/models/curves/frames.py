"""The curves of a frame."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ot_crackwave.errors import unknown
from ot_crackwave.models.curves.curve import CurveKeys, ModelCurve
from ot_crackwave.models.curves.mode_shapes import AlignedShapes, frequency_kernel, shares_of
from ot_crackwave.models.frames import harmonic
from ot_crackwave.models.frames.description import Frame
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.numerics.arrays import Reals, in_blocks

_TERMS = 2**14  # samples times frequencies, at once
_UNITS = {
    "ux": "m",
    "uy": "m",
    "rz": "rad",
    "axial": "N",
    "shear": "N",
    "moment": "N m",
    "stress": "Pa",
    "stress_intensity": "Pa m^0.5",
    "shear_intensity": "Pa m^0.5",
}


def receptance(model: Frame, _: Sequence[str], name: str, keys: CurveKeys) -> ModelCurve:
    hertz = keys.vertices("frequencies")
    output = keys.name("response", 'say what is read, such as "nodes.B.ux"')
    load = keys.name("load", 'name the force, such as "B.fx", or the direction of the base')
    response = harmonic.HarmonicResponse(
        model.geometry(), model.nominal_values(), 2 * np.pi * hertz, output, load, "response"
    )

    def kernel(values: Values, samples: int) -> Reals:
        found = np.empty((samples, len(hertz)), complex)
        for rows in in_blocks(samples, max(_TERMS // len(hertz), 1)):
            found[rows] = response(some_rows(values, rows))
        return np.stack([found.real, found.imag], axis=-1)

    per = "(m/s^2)" if load in harmonic.DIRECTIONS else "N" if ".f" in load else "(N m)"
    unit = f"{_UNITS[output.rpartition('.')[2]]}/{per}"
    return ModelCurve(kernel, "frequency", "Hz", hertz, unit, ("real", "imaginary"))


def mode_shape(model: Frame, inputs: Sequence[str], name: str, keys: CurveKeys) -> ModelCurve:
    mode, frequency = frequency_kernel(model, inputs, name)
    member = keys.name("member", "name the one along which the shape is wanted")
    if member not in model.members:
        raise unknown("member", member, model.members, "member")
    geometry, nominal = model.geometry(), model.nominal_values()
    length, even = geometry.length_of(nominal, member).item(), np.linspace(0, 1, 21)
    shares = shares_of(keys, length, even)
    shapes = partial(harmonic.shapes_of_a_mode, geometry, mode, member, shares, even)
    kernel = AlignedShapes(name, frequency, shapes, nominal)
    return ModelCurve(kernel, "position", "m", shares * length, "-", ("ux", "uy"))
