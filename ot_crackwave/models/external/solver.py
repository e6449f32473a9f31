"""The user's function, called on points. It travels to workers, and names the point of a crash."""

import inspect
import pickle
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from inspect import Parameter
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, Self

import numpy as np
import openturns as ot

from ot_crackwave.errors import AnalysisError, refuse, show, show_point, unknown
from ot_crackwave.interrupts import interrupts_let_through
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.validation import with_leaves

_LONGEST_CAUSE = 600  # characters


@dataclass(frozen=True)
class Origin:
    """A name in a Python file. The text goes with it, so that a worker need not have the file."""

    path: Path
    text: bytes
    name: str

    def load(self) -> object:
        module = ModuleType(f"_user_model_{self.path.stem}")
        module.__file__ = str(self.path)
        sys.modules[module.__name__] = module
        if str(self.path.parent) not in sys.path:
            sys.path.append(str(self.path.parent))  # for the modules beside it
        try:
            exec(compile(self.text, self.path, "exec"), vars(module))
        except (Exception, SystemExit) as error:
            raise refuse(
                "", f"{self.path.name} failed as it was loaded: {cause_of(error)}"
            ) from error
        if not hasattr(module, self.name):
            own = [name for name, item in vars(module).items() if callable(item)]
            raise unknown("", self.name, own, f"name in {self.path.name}:")
        return getattr(module, self.name)


@dataclass(frozen=True)
class Arguments:
    names: list[str]
    required: list[str]
    #: The defaults that are real numbers, and so can be inputs.
    defaults: dict[str, float]
    takes_any: bool


class Code:
    """A function with what is known of it. All copies of a model share one."""

    def __init__(self, function: Any, origin: Origin | None = None) -> None:
        is_bare = isinstance(function, ot.OpenTURNSPythonFunction | ot.FunctionImplementation)
        self.function = ot.Function(function) if is_bare else function
        self.origin = origin
        #: What it gave for nominal models, by their values.
        self.nominal: dict[tuple[object, ...], object] = {}

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[object, ...]:
        if self.origin:
            return _from_origin, (self.origin,)
        return _from_bytes, (_by_value(self.function),)

    def stand_in_for_the_originals(self) -> None:
        """On a worker, give the functions that came with it their places in their module.

        Its own pool of processes sends a function by name, and so must find that very one there.
        """
        shared = getattr(self.function, "__globals__", {})
        for own in [self.function, *shared.values()]:
            if isinstance(own, FunctionType) and own.__globals__ is shared:
                module = sys.modules.setdefault(own.__module__, ModuleType(own.__module__))
                setattr(module, own.__name__, own)

    @property
    def is_native(self) -> bool:
        return isinstance(self.function, ot.Function)

    @cached_property
    def arguments(self) -> "Arguments | None":
        """The function's arguments; None if it takes no keywords."""
        try:
            found = list(inspect.signature(self.function).parameters.values())
        except (TypeError, ValueError):
            return None
        kinds = {one.kind for one in found}
        if self.is_native or kinds & {Parameter.POSITIONAL_ONLY, Parameter.VAR_POSITIONAL}:
            return None
        named = [one for one in found if one.kind != Parameter.VAR_KEYWORD]
        return Arguments(
            names=[one.name for one in named],
            required=[one.name for one in named if one.default is Parameter.empty],
            defaults={one.name: one.default for one in named if type(one.default) is float},
            takes_any=Parameter.VAR_KEYWORD in kinds,
        )

    def takes_keywords(self, inputs: Sequence[str]) -> bool:
        """Whether the function takes keywords: not if it has one argument, which is no input."""
        if (own := self.arguments) is None:
            return False
        return not (len(own.required) == 1 and inputs and not set(own.names) & set(inputs))

    def inputs(self, valued: list[str]) -> list[str]:
        """The inputs' names in order, given those that have values."""
        if self.is_native:
            names = list(self.function.getInputDescription())
            is_unnamed = names == [f"x{index}" for index in range(len(names))]
            is_renamed = len(valued) == len(names) and not set(names) & set(valued)
            return valued if is_unnamed and is_renamed else names
        if not (self.takes_keywords(valued) and (own := self.arguments)):
            return valued
        names = [name for name in own.names if name in (*own.required, *own.defaults, *valued)]
        return names + [name for name in valued if own.takes_any and name not in names]


def _from_origin(origin: Origin) -> Code:
    found: Any = origin.load()
    # The name may be that of a whole model.
    inner = getattr(found, "function", None)
    return Code(inner.function if isinstance(inner, Code) else found, origin)


def _from_bytes(data: bytes) -> Code:
    return Code(pickle.loads(data))


def _by_value(function: object) -> bytes:
    """With the code itself, since a worker may be unable to import the user's module."""
    import cloudpickle

    module = sys.modules.get(getattr(function, "__module__", ""))
    if module and "site-packages" not in str(getattr(module, "__file__", "site-packages")):
        with suppress(Exception):  # it holds something that only an import can make
            cloudpickle.register_pickle_by_value(module)
            try:
                return bytes(cloudpickle.dumps(function))
            finally:
                cloudpickle.unregister_pickle_by_value(module)
    return bytes(cloudpickle.dumps(function))


@dataclass(frozen=True)
class Solver:
    code: Code
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    takes_keywords: bool
    vectorized: bool
    #: Files whose change may change its results.
    depends_on: tuple[str, ...] = ()

    def __call__(self, points: Reals) -> Reals:
        return np.vstack(list(self.in_order(points)))

    def in_order(self, points: Reals) -> Iterator[Reals]:
        """Blocks of outputs, up to the point whose error is raised."""
        # With as many points as outputs, rows could not be told from columns.
        is_square = len(points) == len(self.outputs) and not self.code.is_native
        if (is_square or not self.vectorized) and len(points) > 1:
            yield from (self.checked(self.raw(x), x) for x in points[:, None])
            return
        try:
            yield self.checked(self.raw(points), points)
        except AnalysisError:
            if len(points) == 1:
                raise
            for half in np.array_split(points, 2):  # to find the point
                yield from self.in_order(half)

    def raw(self, points: Reals) -> object:
        """Whatever the function returns."""
        function = self.code.function
        try:
            with interrupts_let_through():
                if self.takes_keywords:
                    columns = points.T.copy() if self.vectorized else points[0].tolist()
                    return function(**dict(zip(self.inputs, columns, strict=True)))
                if self.code.is_native:
                    return function(np.ascontiguousarray(points))
                return function(points.copy() if self.vectorized else points[0].copy())
        except (Exception, SystemExit) as error:
            if str(error).startswith("Interruption in OT"):
                raise KeyboardInterrupt from None
            raise self._failure(points, f"failed with {cause_of(error)}") from error

    def checked(self, returned: object, points: Reals) -> Reals:
        """The solver's result, as an array of (points, outputs)."""
        shape = len(points), len(self.outputs)
        try:
            returned = with_leaves(returned, _plain)
            if isinstance(returned, Mapping):
                returned = np.column_stack([returned[name] for name in self.outputs])
            table = np.array(returned)
            if table.shape == shape[::-1] and not self.code.is_native:
                table = table.T
            if table.dtype.kind not in "fiub" or (table.ndim > 1 and table.shape != shape):
                raise ValueError
            table = table.astype(float).reshape(shape)
        except (KeyError, TypeError, ValueError):
            wanted = f"a number for each of {', '.join(self.outputs)}"
            raise self._failure(points, f"returned {show(returned)}, and not {wanted}") from None
        if np.isnan(table).any():
            row, column = np.argwhere(np.isnan(table))[0]
            raise self._failure(points[row:], f"gave NaN for {self.outputs[column]}")
        return table

    def _failure(self, points: Reals, text: str) -> AnalysisError:
        return AnalysisError(f"at {show_point(self.inputs, points[0])}, the external model {text}")


def _plain(value: Any, path: str) -> Any:
    """In SI, and with NaN where it is masked. An array would lose both the unit and the mask."""
    if hasattr(value, "to_root_units"):  # pint's: grams, metres and seconds in any of its systems
        value = value.to_root_units()
        return _plain(value.magnitude, path) / 1000 ** dict(value.unit_items()).get("gram", 0)
    if hasattr(value, "in_mks"):  # unyt's
        return value.in_mks().value
    if hasattr(value, "unit") and hasattr(value, "si"):  # Astropy's
        return value.si.value
    return np.where(value.mask, np.nan, value.data) if np.ma.isMaskedArray(value) else value


def names_of(returned: object) -> Sequence[str]:
    """Names for the outputs of a function that does not state them."""
    if isinstance(returned, Mapping):
        return list(map(str, returned))
    count = np.size(np.array(with_leaves(returned, _plain), object))
    return ["output"] if count == 1 else [f"y{index}" for index in range(count)]


def cause_of(error: BaseException) -> str:
    """An error's cause, with the end of what a failed subprocess wrote."""
    written = getattr(error, "stderr", None) or ""
    written = written.decode(errors="replace") if isinstance(written, bytes) else str(written)
    text = f"{type(error).__name__}: {error}"[:_LONGEST_CAUSE]
    return " ".join(f"{text} {written[-_LONGEST_CAUSE:]}".split())
