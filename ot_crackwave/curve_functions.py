"""A model's curve as an OpenTURNS function."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import openturns as ot
from numpy.typing import ArrayLike

from ot_crackwave.errors import InputError, bad_value, join
from ot_crackwave.functions import SavedDifferentiable, SavedFunction, at_least_one
from ot_crackwave.models.curves.curve import CurveKeys, ModelCurve
from ot_crackwave.models.curves.evaluation import CurveEvaluator
from ot_crackwave.models.evaluation import as_names, with_advice_for_scripts
from ot_crackwave.models.model import Model
from ot_crackwave.numerics.arrays import Reals


class SavedCurve(SavedFunction):
    """A curve's values in one row, vertex after vertex. Its name and arguments are a format."""

    def __init__(
        self, model: Model, inputs: list[str], output: str, keys: Mapping[str, Any]
    ) -> None:
        self.curves = CurveEvaluator(model, inputs, output, CurveKeys(**keys))
        self.names = [join(output, part) for part in self.curves.curve.components]
        vertices = range(self.curves.shape[0])
        super().__init__(model, inputs, [f"{x}[{index}]" for index in vertices for x in self.names])
        self.arguments = model, inputs, output, keys

    def on_array(self, points: Reals) -> Reals:
        try:
            return self.curves(points).reshape(len(points), len(self.outputs))
        except InputError as error:
            raise with_advice_for_scripts(error) from None


class SavedLayout:
    """Lays such a row out on its vertices. Its name and `components` are a format."""

    def __init__(self, components: int) -> None:
        self.components = components

    def __call__(self, row: ot.Point) -> Reals:
        return np.array(row).reshape(-1, self.components)


class CurveFunction(ot.PointToFieldFunction):  # type: ignore[misc]
    """OpenTURNS refuses every marginal of a connection, so this takes them of its layout."""

    def getMarginal(self, indices: int | Sequence[int]) -> ot.PointToFieldFunction:
        whole = self.getImplementation()
        layout = whole.getPointToFieldFunction().getMarginal(indices)
        return CurveFunction(ot.PointToFieldConnection(layout, whole.getFunction()))


def field_function(
    model: Model,
    inputs: Sequence[str],
    output: str = "acceleration",
    time_step: float | None = None,
    *,
    frequencies: ArrayLike | None = None,
    times: ArrayLike | None = None,
    positions: ArrayLike | None = None,
    member: str | None = None,
    response: str | None = None,
    load: str | None = None,
) -> ot.PointToFieldFunction:
    """A model's curve as an OpenTURNS function of some of its parameters.

    It evaluates whole samples at once, and pickles. For calibration, its
    `getImplementation().getFunction()` is an `ot.Function` with the same values in one row.

    Args:
        model: A rod, a beam, a frame, a model whose cracks grow, or a chain that holds one.
        inputs: Dotted paths among `model.parameters`, which gives their units.
        output: "receptance", "mode_shape.N", "crack_size", or any `time_history`:
            "displacement" (m), "velocity" (m/s), "acceleration" or "echo" (m/s^2),
            "sensors.NAME" or "sensors.NAME.echo".
        time_step: The time step of a time history, in seconds; by default, as in `time_history`.
        frequencies: The frequencies of a receptance (Hz), whose real and imaginary parts are given.
        times: The times of a crack's size, in the unit of its life. A failed crack keeps its size.
        positions: The places of a mode shape, along the nominal member (m); by default even ones.
        member: The member along which a frame's mode shape gives ux and uy.
        response: What a receptance reads: "nodes.B.ux", say, or on a beam "sensors.NAME".
        load: What drives a frame: a force such as "B.fx", or the base's direction, "x" or "y".

    Returns:
        An `ot.PointToFieldFunction`, whose mesh holds the times, frequencies or positions.

    Example:
        >>> bar = cw.Rod(length=1.0, diameter=0.02, young_modulus=200e9, density=8000.0,
        ...              left_end="clamped", right_end="free", duration=1e-3,
        ...              burst=cw.Burst(frequency=20e3, cycles=5, window="hann"))
        >>> cw.field_function(bar, ["length"], "velocity")([1.2]).getSize()
        401
        >>> cw.field_function(bar, ["length"], "receptance", frequencies=[10, 20])([1.2]).getSize()
        2
    """
    lists = {"frequencies": frequencies, "times": times, "positions": positions}
    keys = {key: _numbers(key, given) for key, given in lists.items() if given is not None}
    others = {"time_step": time_step, "member": member, "response": response, "load": load}
    saved = SavedCurve(model, at_least_one(as_names(inputs, "inputs")), output, keys | others)
    parts, mesh = len(saved.names), _mesh(saved.curves.curve)
    layout = ot.PythonPointToFieldFunction(len(saved.outputs), mesh, parts, SavedLayout(parts))
    layout.setOutputDescription(saved.names)
    # OpenTURNS hands a field function one point at a time, but a plain function the whole sample.
    whole = ot.PointToFieldConnection(layout, ot.Function(SavedDifferentiable(saved, None)))
    return CurveFunction(whole)


def _numbers(key: str, given: ArrayLike) -> list[float]:
    try:
        values = np.array(given, float)
    except (TypeError, ValueError):
        raise bad_value(key, given, "must be a list of numbers, in SI units") from None
    if values.size != max(values.shape, default=1) and values.size:
        raise bad_value(key, values.shape, "is the shape of a table; give one list")
    return list(map(float, values.ravel()))


def _mesh(curve: ModelCurve) -> ot.Mesh:
    count = len(curve.vertices)
    if curve.step:
        mesh = ot.RegularGrid(0.0, curve.step, count)
    else:
        mesh = ot.Mesh(curve.vertices[:, None], [[x, x + 1] for x in range(count - 1)])
    mesh.setDescription([curve.axis])
    return mesh
