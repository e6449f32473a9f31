"""A model's scalar outputs as an OpenTURNS function."""

import math
import pickle
import traceback
import warnings
import zlib
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Self

import numpy as np
import openturns as ot

from ot_crackwave.errors import (
    AnalysisError,
    CrackwaveWarning,
    InfiniteOutputWarning,
    InputError,
    bad_value,
    inside,
    refuse,
    show_point,
    unknown,
)
from ot_crackwave.models.evaluation import Binding, Evaluator, as_names, with_advice_for_scripts
from ot_crackwave.models.fatigue.growing import lives_among
from ot_crackwave.models.model import Model
from ot_crackwave.models.waves.description import WaveModel
from ot_crackwave.models.waves.kernel import HistoryKernel
from ot_crackwave.numerics.arrays import Reals, from_rows
from ot_crackwave.numerics.derivatives import Differences
from ot_crackwave.quantities import converted
from ot_crackwave.released import keep_released_names
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.validation import misordered

#: The first steps, by the order of the derivative: of an input's value, and of its spread.
_OF_A_VALUE, _OF_A_SPREAD = {1: 1e-5, 2: 3e-3}, {1: 1e-3, 2: 5e-2}
_LONGEST = 1e12  # times the value, for a step along an input that seems to have no effect
_ROUNDS, _ROUNDS_IF_COSTLY = 24, 6  # of steps
_SEARCHING = 10  # single points with an infinite output, which only a search asks for

#: For the life, or by output.
Cap = float | str | Mapping[str, float | str]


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

    def __init__(
        self, model: Model, inputs: list[str], outputs: list[str], caps: list[float] | None = None
    ) -> None:
        super().__init__(model, inputs, outputs, caps)
        self.model, self.inputs, self.outputs, self.caps = model, inputs, outputs, caps
        self._infinite_points = 0

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.model, self.inputs, self.outputs)

    def __call__(self, rows: Sequence[Sequence[float]]) -> Reals:
        try:
            values = self.on_array(from_rows(rows, len(self.inputs)))
        except InputError as error:
            _warn_if_optimising(error)
            raise
        if len(values) == 1 and any(map(math.isinf, values[0].tolist())):
            self._infinite_points += 1
            if self._infinite_points >= _SEARCHING:
                self.warn_of_infinity(values[0])
        return values

    def on_array(self, points: Reals) -> Reals:
        try:
            values = self.evaluator(points)
        except InputError as error:
            raise with_advice_for_scripts(error) from None
        return np.minimum(values, self.caps) if self.caps else values

    def warn_of_infinity(self, values: Reals) -> None:
        name = self.outputs[int(np.isinf(values).argmax())]
        text = (
            f"{name} is infinite at some points, as the life of a crack that never grows is. "
            "OpenTURNS's searches for a root or a slope then go wrong without a word; put a cap on "
            f'it, well above its threshold, with cap={{"{name}": ...}}, or use cw.estimate'
        )
        warnings.warn(text, InfiniteOutputWarning, stacklevel=3)


def _warn_if_optimising(error: InputError) -> None:
    """OpenTURNS's optimisers swallow a function's error, and some then report success."""
    modules = (frame.f_globals.get("__name__") for frame, _ in traceback.walk_stack(None))
    if next((name for name in modules if name != __name__), None) == ot.Cobyla.__module__:
        name = error.problems[0][0] or "the model"  # with no value, so that it is said once
        text = (
            f"an optimiser took {name} outside the physics, so its result may be no optimum; give "
            "it model.bounds(inputs), and use one that keeps within them, such as TNC"
        )
        warnings.warn(text, CrackwaveWarning, stacklevel=1)


class SavedDifferentiable(ot.OpenTURNSPythonFunction):  # type: ignore[misc]
    """A `SavedFunction` with its derivatives, and the inputs' `spreads` if they are known.

    OpenTURNS saves it three times over, at eight bytes for one, and so it is saved compressed.
    """

    def __init__(self, function: SavedFunction, spreads: list[float] | None) -> None:
        super().__init__(len(function.inputs), len(function.outputs))
        self.setInputDescription(function.inputs)
        self.setOutputDescription(function.outputs)
        self.function, self.spreads = function, spreads

    def __reduce__(self) -> tuple[object, ...]:
        return decompressed, (zlib.compress(pickle.dumps((self.function, self.spreads))),)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _exec_sample(self, rows: Sequence[Sequence[float]]) -> Reals:
        return self.function(rows)

    def _exec(self, row: Sequence[float]) -> Reals:
        return np.asarray(self.function([row])[0])

    def _gradient(self, row: Sequence[float]) -> Reals:
        return self._derivative(row, 1)

    def _hessian(self, row: Sequence[float]) -> Reals:
        return self._derivative(row, 2)

    def _derivative(self, row: Sequence[float], order: int) -> Reals:
        point, function = np.array(row, float), self.function
        (centre,) = function.on_array(point[None])
        if np.isinf(centre).any():
            function.warn_of_infinity(centre)
        rounds = (
            _ROUNDS if not function.model.is_costly else 1 if self.spreads else _ROUNDS_IF_COSTLY
        )
        differences = Differences(self._where_defined, point, centre, rounds)
        with collected_warnings():  # they are of points that nobody asked about
            found = (differences.gradient if order == 1 else differences.hessian)(
                *self._steps(point, order)
            )
        if not np.isfinite(found).all():
            raise AnalysisError(
                f"there is no derivative at {show_point(function.inputs, point)}: next to that "
                "point the model is undefined or infinite"
            )
        return found

    @cached_property
    def _nominal(self) -> Reals:
        parameters = self.function.model.parameters
        return np.abs([parameters[path].value or 0.0 for path in self.function.inputs])

    def _steps(self, point: Reals, order: int) -> tuple[Reals, Reals]:
        """The first to try, and the longest."""
        sizes = np.abs(point) + 0.01 * np.where(self._nominal > 0, self._nominal, 1)
        first, longest = _OF_A_VALUE[order] * sizes, _LONGEST * sizes
        if self.function.model.is_costly:  # a user's solver is not sent far afield
            longest = np.where(self._nominal > 0, 0.1 * sizes, longest)
        if spreads := self.spreads:
            is_random = np.greater(spreads, 0)
            first = np.where(is_random, _OF_A_SPREAD[order] * np.array(spreads), first)
            longest = np.where(is_random, spreads, longest)
        return first, longest

    def _where_defined(self, points: Reals) -> Reals:
        """With NaN for the points that the model refuses."""
        try:
            with np.errstate(all="ignore"):
                return self.function.on_array(points)
        except (InputError, AnalysisError):
            if len(points) == 1:
                return np.full((1, len(self.function.outputs)), np.nan)
        return np.vstack([self._where_defined(half) for half in np.array_split(points, 2)])


def decompressed(data: bytes) -> SavedDifferentiable:
    """Saved functions name this, so it is a format."""
    return SavedDifferentiable(*pickle.loads(zlib.decompress(data)))


class SavedField(_Recipe):
    """A time history as releases up to 0.5 saved it, for one point at a time."""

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
    model: Model,
    inputs: Sequence[str],
    outputs: Sequence[str] | None = None,
    *,
    distribution: ot.Distribution | None = None,
    cap: Cap | None = None,
) -> ot.Function:
    """A model as an ordinary OpenTURNS function.

    It evaluates whole samples at once, pickles, and chooses its own finite-difference steps, so
    FORM and SORM need no tuning. A point outside the physics raises `InputError`; NaN is never
    returned.

    Args:
        model: Any model. Its other parameters keep their nominal values.
        inputs: Dotted paths among `model.parameters`, which gives their units.
        outputs: Names among `model.output_units`; by default all, but for the code `ended_by`.
        distribution: The inputs' distribution, whose spreads then set the finite-difference steps.
            This saves evaluations of a costly model.
        cap: The most that the life may be, so that it is never infinite; or the same by output.

    Returns:
        An `ot.Function` from the inputs to the outputs, described by their names.

    Example:
        >>> column = cw.Column(length=3.0, young_modulus=210e9, second_moment=1e-6)
        >>> round(cw.function(column, ["length"], ["critical_load"])([2.0])[0])
        518154
    """
    names = as_names(model.default_outputs if outputs is None else outputs, "outputs")
    paths = as_names(inputs, "inputs")
    saved = SavedFunction(model, paths, names, None if cap is None else caps_of(model, names, cap))
    at_least_one(saved.evaluator.binding.inputs)
    spreads = None if distribution is None else _spreads(distribution, paths)
    for path in paths if spreads is None else ():
        if model.parameters[path].value is None:
            raise refuse(path, "has no nominal value to scale its steps by; give one in `values`")
    return ot.Function(SavedDifferentiable(saved, spreads))


def caps_of(model: Model, outputs: list[str], cap: Cap) -> list[float]:
    """A cap for each output, which is infinite where there is none."""
    if not isinstance(cap, Mapping):
        units = {name: model.output_units.get(name, "") for name in outputs}
        lives = dict.fromkeys(lives_among(units) + lives_among(dict.fromkeys(outputs, "")))
        if len(capped := list(lives) or outputs) > 1:
            raise refuse("cap", f"may be meant for {' or '.join(capped)}; give it by output")
        cap = {capped[0]: cap}
    caps = dict.fromkeys(outputs, math.inf)
    for name, given in cap.items():
        if name not in outputs or name not in model.output_units:
            raise unknown("cap", name, model.output_units.keys() & outputs, "output")
        with inside("cap"):
            value = converted(given, model.unit_for_text(name))
        if not isinstance(value, int | float | np.number) or not 0 < value < math.inf:
            raise bad_value("cap", given, "must be a finite number above 0")
        caps[name] = float(value)
    return list(caps.values())


def _spreads(distribution: ot.Distribution, inputs: list[str]) -> list[float]:
    """Like standard deviations, but from quantiles, which every distribution has."""
    if distribution.getDimension() != len(inputs):
        raise refuse("distribution", f"must have a marginal for each of {', '.join(inputs)}")
    for doubt in misordered(inputs, list(distribution.getDescription())):
        raise refuse("distribution", doubt)
    marginals = (distribution.getMarginal(index) for index in range(len(inputs)))
    return [(x.computeQuantile(0.84)[0] - x.computeQuantile(0.16)[0]) / 2 for x in marginals]


def on_arrays(
    evaluate: Callable[[Reals], Reals], inputs: list[str], outputs: list[str]
) -> ot.Function:
    def on_rows(rows: Sequence[Sequence[float]]) -> Reals:
        return evaluate(from_rows(rows, len(inputs)))

    wrapped = ot.PythonFunction(len(inputs), len(outputs), func_sample=on_rows)
    wrapped.setInputDescription(inputs)
    wrapped.setOutputDescription(outputs)
    return wrapped


def at_least_one(inputs: list[str]) -> list[str]:
    if not inputs:
        raise refuse("inputs", "name at least one parameter; `evaluate` gives the nominal outputs")
    return inputs


keep_released_names(__name__)
