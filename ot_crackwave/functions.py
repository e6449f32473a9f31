"""The one place where a model becomes an OpenTURNS function."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np
import openturns as ot

from ot_crackwave.errors import AnalysisError, refuse, show_point
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.models.base import Binding, Evaluator, Model
from ot_crackwave.models.wave_outputs import HistoryKernel
from ot_crackwave.models.waves import WaveModel

_GRADIENT_STEP, _HESSIAN_STEP = 1e-5, 3e-3  # relative


def function(
    model: Model, inputs: Sequence[str], outputs: Sequence[str] | None = None
) -> ot.Function:
    """The model's `outputs` (all, by default) as a function of the parameters named in `inputs`.

    It evaluates whole samples at once, pickles, and has finite-difference steps scaled to its
    inputs, so FORM and SORM need no tuning. A point outside the physics raises `InputError`;
    NaN is never returned.
    """
    evaluator = Evaluator(model, inputs, list(model.output_units) if outputs is None else outputs)
    names = _at_least_one(evaluator.binding.inputs)
    wrapped = on_arrays(evaluator, names, evaluator.outputs)

    # Steps are relative to the point; near zero they fall back on the nominal size.
    parameters = model.parameters
    floors = [_step_floor(name, parameters[name].value) for name in names]
    evaluation = wrapped.getEvaluation()
    gradient_step = ot.BlendedStep([_GRADIENT_STEP] * len(names), floors)
    hessian_step = ot.BlendedStep([_HESSIAN_STEP] * len(names), floors)
    wrapped.setGradient(ot.CenteredFiniteDifferenceGradient(gradient_step, evaluation))
    wrapped.setHessian(ot.CenteredFiniteDifferenceHessian(hessian_step, evaluation))
    return wrapped


def on_arrays(
    evaluate: Callable[[Reals], Reals], inputs: list[str], outputs: list[str]
) -> ot.Function:
    wrapped = ot.PythonFunction(
        len(inputs), len(outputs), func_sample=_OnRows(evaluate, len(inputs))
    )
    wrapped.setInputDescription(inputs)
    wrapped.setOutputDescription(outputs)
    return wrapped


def field_function(
    model: WaveModel,
    inputs: Sequence[str],
    output: str = "acceleration",
    time_step: float | None = None,
) -> ot.PointToFieldFunction:
    """A rod's or beam's `time_history` as a function of the parameters named in `inputs`.

    The mesh is an `ot.RegularGrid` from 0 to the model's `duration`.
    """
    if not isinstance(model, WaveModel):
        raise refuse("model", "only a rod or a beam has a time history")
    binding, kernel = Binding(model, inputs), HistoryKernel(model, output, time_step)
    mesh = ot.RegularGrid(0.0, kernel.history.time_step, kernel.history.steps)
    mesh.setDescription(["time"])
    size = len(_at_least_one(binding.inputs))
    wrapped = ot.PythonPointToFieldFunction(size, mesh, 1, _OnPoint(binding, kernel))
    wrapped.setInputDescription(binding.inputs)
    wrapped.setOutputDescription([output])
    return wrapped


def _step_floor(name: str, nominal: float | None) -> float:
    if nominal is None:
        raise refuse(name, "has no nominal value to scale its steps by; give one in `values`")
    return 0.01 * (abs(nominal) or 1)


def _at_least_one(inputs: list[str]) -> list[str]:
    if not inputs:
        raise refuse("inputs", "name at least one parameter; `evaluate` gives the nominal outputs")
    return inputs


class _OnRows:
    def __init__(self, evaluate: Callable[[Reals], Reals], width: int) -> None:
        self.evaluate, self.width = evaluate, width

    def __call__(self, rows: Any) -> Reals:
        flat = np.fromiter(chain.from_iterable(rows), float, len(rows) * self.width)
        return self.evaluate(flat.reshape(-1, self.width))


class _OnPoint:
    def __init__(self, binding: Binding, kernel: HistoryKernel) -> None:
        self.binding, self.kernel = binding, kernel

    def __call__(self, point: Any) -> Reals:
        signal: Reals = self.binding.run(self.kernel, np.array(point, dtype=float)[None, :])
        if not np.isfinite(signal).all():
            where = show_point(self.binding.inputs, point)
            raise AnalysisError(f"the time history is not finite at {where}")
        return np.ascontiguousarray(signal.T)
