"""The curves of a frame."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from ot_crackwave.errors import unknown
from ot_crackwave.models.curves.curve import CurveKeys, ModelCurve
from ot_crackwave.models.curves.mode_shapes import AlignedShapes, frequency_kernel, shares_of
from ot_crackwave.models.frames import harmonic
from ot_crackwave.models.frames.description import Frame
from ot_crackwave.models.frames.segmented import SegmentedFrame
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.numerics.arrays import Reals, in_blocks

#: By a member's name: the short ones that stand for it, and their ends as shares of its length.
Lines = Mapping[str, tuple[Sequence[str], Reals]]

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


def mode_shape(
    model: Frame, inputs: Sequence[str], name: str, keys: CurveKeys, lines: Lines | None = None
) -> ModelCurve:
    """A frame's mode shape as a curve.

    `lines` holds the members with a random field, for which the model has short ones.
    """
    mode, frequency = frequency_kernel(model, inputs, name)
    member, lines = (
        keys.name("member", "name the member along which the mode shape is wanted"),
        lines or {},
    )
    short = {piece for pieces, _ in lines.values() for piece in pieces}
    uniform = [x for x in model.members if x not in short]
    if member not in (*uniform, *lines):
        raise unknown("member", member, [*uniform, *lines], "member")

    def places(along: str, shares: Reals) -> list[tuple[str, Reals]]:
        if along not in lines:
            return [(along, shares)]
        pieces, bounds = lines[along]
        indices = np.minimum(np.searchsorted(bounds, shares, "right"), len(pieces)) - 1
        own = (shares - bounds[indices]) / np.diff(bounds)[indices]
        return [(pieces[index], np.array([x])) for index, x in zip(indices, own, strict=True)]

    geometry, nominal, even = model.geometry(), model.nominal_values(), np.linspace(0, 1, 21)
    parts = lines[member][0] if member in lines else [member]
    length = sum(geometry.length_of(nominal, part).item() for part in parts)
    shares = shares_of(keys, length, even)
    whole = [[x for own in group for x in places(own, even)] for group in (uniform, lines) if group]
    shapes = partial(harmonic.shapes_of_a_mode, geometry, mode, places(member, shares), whole)
    kernel = AlignedShapes(name, frequency, shapes, nominal)
    return ModelCurve(kernel, "position", "m", shares * length, "-", ("ux", "uy"))


def mode_shape_on_segments(
    segmented: SegmentedFrame, inputs: Sequence[str], name: str, keys: CurveKeys
) -> ModelCurve:
    assert isinstance(segmented.model, Frame)
    lines = {line.name: (line.pieces, line.bounds) for line in segmented.lines}
    return mode_shape(segmented.model, inputs, name, keys, lines)
