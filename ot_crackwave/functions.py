"""The one place where a model becomes an OpenTURNS function."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Self

import numpy as np
import openturns as ot

from ot_crackwave.errors import AnalysisError, refuse, show_point
from ot_crackwave.models.evaluation import Binding, Evaluator, as_names
from ot_crackwave.models.model import Model
from ot_crackwave.models.waves.description import WaveModel
from ot_crackwave.models.waves.kernel import HistoryKernel
from ot_crackwave.numerics.arrays import Reals, from_rows
from ot_crackwave.released import keep_released_names

_GRADIENT_STEP, _HESSIAN_STEP = 1e-5, 3e-3  # relative


class _Recipe:
    """A callable that is saved as the arguments that made it, and prepared on first use."""

    def __init__(self, *arguments: object) -> None:
        self.arguments = arguments

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), self.arguments

    def __deepcopy__(self, memo: object) -> Self:
        return self  # OpenTURNS copies a function for each event; they can share what is prepared


class SavedFunction(_Recipe):
    """What pickle and `ot.Study` keep of a `function`. Its name and arguments are a format."""

    def __init__(self, model: Model, inputs: list[str], outputs: list[str]) -> None:
        super().__init__(model, inputs, outputs)
        self.model, self.inputs, self.outputs = model, inputs, outputs

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.model, self.inputs, self.outputs)

    def __call__(self, rows: Sequence[Sequence[float]]) -> Reals:
        return self.evaluator(from_rows(rows, len(self.inputs)))


class SavedField(_Recipe):
    """The same of a `field_function`."""

    def __init__(
        self, model: WaveModel, inputs: list[str], output: str, step: float | None
    ) -> None:
        super().__init__(model, inputs, output, step)
        self.model, self.output, self.step = model, output, step
        self.binding = Binding(model, inputs)

    @cached_property
    def kernel(self) -> HistoryKernel:
        return self.model.history_kernel(self.output, self.step)

    def __call__(self, point: Sequence[float]) -> Reals:
        signal = self.binding.run(self.kernel, np.array(point, dtype=float)[None, :])
        if not np.isfinite(signal).all():
            where = show_point(self.binding.inputs, point)
            raise AnalysisError(f"the time history is not finite at {where}")
        return np.ascontiguousarray(signal.T)


def function(
    model: Model, inputs: Sequence[str], outputs: Sequence[str] | None = None
) -> ot.Function:
    """A model as an ordinary OpenTURNS function.

    It evaluates whole samples at once, pickles, and has finite-difference steps scaled to its
    inputs, so FORM and SORM need no tuning. A point outside the physics raises `InputError`;
    NaN is never returned.

    Args:
        model: Any model. Its other parameters keep their nominal values.
        inputs: Dotted paths among `model.parameters`, which gives their units.
        outputs: Names among `model.output_units`; by default all, but for the code `ended_by`.

    Returns:
        An `ot.Function` from the inputs to the outputs, described by their names.

    Example:
        >>> column = cw.Column(length=3.0, young_modulus=210e9, second_moment=1e-6)
        >>> round(cw.function(column, ["length"], ["critical_load"])([2.0])[0])
        518154
    """
    names = as_names(model.default_outputs if outputs is None else outputs, "outputs")
    saved = SavedFunction(model, as_names(inputs, "inputs"), names)
    paths = _at_least_one(saved.evaluator.binding.inputs)
    wrapped = _wrapped(saved, paths, names)

    # Steps are relative to the point; near zero they fall back on the nominal size.
    parameters = model.parameters
    floors = [_step_floor(path, parameters[path].value) for path in paths]
    evaluation = wrapped.getEvaluation()
    gradient_step = ot.BlendedStep([_GRADIENT_STEP] * len(paths), floors)
    hessian_step = ot.BlendedStep([_HESSIAN_STEP] * len(paths), floors)
    wrapped.setGradient(ot.CenteredFiniteDifferenceGradient(gradient_step, evaluation))
    wrapped.setHessian(ot.CenteredFiniteDifferenceHessian(hessian_step, evaluation))
    return wrapped


def field_function(
    model: WaveModel,
    inputs: Sequence[str],
    output: str = "acceleration",
    time_step: float | None = None,
) -> ot.PointToFieldFunction:
    """A rod's or beam's `time_history` as an OpenTURNS function of some of its parameters.

    Args:
        model: A rod or a beam with a force.
        inputs: Dotted paths among `model.parameters`, which gives their units.
        output: "displacement" (m), "velocity" (m/s), "acceleration" or "echo" (m/s^2).
        time_step: In seconds; by default, that of `time_history`.

    Returns:
        An `ot.PointToFieldFunction` on a regular grid from 0 to the model's `duration`.

    Example:
        >>> bar = cw.Rod(length=1.0, diameter=0.02, young_modulus=200e9, density=8000.0,
        ...              left_end="clamped", right_end="free", duration=1e-3,
        ...              burst=cw.Burst(frequency=20e3, cycles=5, window="hann"))
        >>> cw.field_function(bar, ["length"], "velocity")([1.2]).getSize()
        401
    """
    if not isinstance(model, WaveModel):
        raise refuse("model", "only a rod or a beam has a time history")
    saved = SavedField(model, as_names(inputs, "inputs"), output, time_step)
    mesh = ot.RegularGrid(0.0, saved.kernel.history.time_step, saved.kernel.history.steps)
    mesh.setDescription(["time"])
    paths = _at_least_one(saved.binding.inputs)
    wrapped = ot.PythonPointToFieldFunction(len(paths), mesh, 1, saved)
    wrapped.setInputDescription(paths)
    wrapped.setOutputDescription([output])
    return wrapped


def on_arrays(
    evaluate: Callable[[Reals], Reals], inputs: list[str], outputs: list[str]
) -> ot.Function:
    return _wrapped(lambda rows: evaluate(from_rows(rows, len(inputs))), inputs, outputs)


def _wrapped(
    on_rows: Callable[[Sequence[Sequence[float]]], Reals], inputs: list[str], outputs: list[str]
) -> ot.Function:
    wrapped = ot.PythonFunction(len(inputs), len(outputs), func_sample=on_rows)
    wrapped.setInputDescription(inputs)
    wrapped.setOutputDescription(outputs)
    return wrapped


def _step_floor(name: str, nominal: float | None) -> float:
    if nominal is None:
        raise refuse(name, "has no nominal value to scale its steps by; give one in `values`")
    return 0.01 * (abs(nominal) or 1)


def _at_least_one(inputs: list[str]) -> list[str]:
    if not inputs:
        raise refuse("inputs", "name at least one parameter; `evaluate` gives the nominal outputs")
    return inputs


keep_released_names(__name__)
