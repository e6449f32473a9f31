"""From typed results to plain dictionaries and back, for the package's edge."""

import io
import json
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import field, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numpy as np

from ot_crackwave.errors import show
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.validation import Tree

Result = TypeVar("Result")


def optional() -> Any:
    """A field that the dictionary leaves out, where others would hold None."""
    return field(default=None, metadata={"optional": True})


def as_dictionary(result: object) -> Tree:
    """What the Python API hands out: dictionaries and lists all the way down."""
    return cast(Tree, _plain(result, lambda value: value))


def as_json_values(result: object) -> Tree:
    """A result in JSON's own types, with None for what is not a finite number."""
    return cast(Tree, _plain(result, _for_json))


def to_json(result: object) -> str:
    text = io.StringIO()  # json.dumps would hold every token at once, at many times the size
    json.dump(as_json_values(result), text, indent=1, allow_nan=False)
    return text.getvalue() + "\n"


def _for_json(value: object) -> object:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)


def _plain(value: object, leaf: Callable[[object], object]) -> object:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item, leaf) for item in value]
    if isinstance(value, Mapping):
        return {key: _plain(item, leaf) for key, item in value.items()}
    if not is_dataclass(value):
        return leaf(value)
    return {
        own.name: _plain(getattr(value, own.name), leaf)
        for own in fields(value)
        if getattr(value, own.name) is not None or not own.metadata.get("optional")
    }


def from_dictionary(kind: type[Result], plain: object) -> Result:
    """Keys that `kind` lacks are passed over. A null where a number must be becomes NaN.

    Raises `TypeError` if `plain` has another structure.
    """
    return cast(Result, _typed(kind, plain, None))


def as_stored(result: Result) -> Result:
    """A result as it will read back from JSON, so that it is shown alike before and after."""
    return from_dictionary(type(result), as_json_values(result))


def _typed(hint: Any, plain: object, variable: object) -> object:
    """`variable` is what the type variable of an enclosing generic result stands for."""
    hint = variable if isinstance(hint, TypeVar) else hint
    origin, inner = get_origin(hint) or hint, get_args(hint)
    if origin in (Union, UnionType):
        return _one_of(inner, plain, variable)
    if isinstance(origin, type) and is_dataclass(origin):
        given, hints = _expect(Mapping, plain), _hints(origin)
        variable = inner[0] if inner else None
        return origin(
            **{key: _typed(hints[key], given[key], variable) for key in hints if key in given}
        )
    if origin in (dict, Mapping):
        return {key: _typed(inner[1], x, variable) for key, x in _expect(Mapping, plain).items()}
    if origin in (list, tuple):
        items = _expect((list, tuple, np.ndarray), plain)
        return origin(_typed(inner[0], item, variable) for item in items)
    if hint == Reals:
        return np.array(plain, float)
    return math.nan if plain is None and hint is float else plain


def _one_of(options: Sequence[object], plain: object, variable: object) -> object:
    if plain is None and NoneType in options:
        return None
    *first, last = (option for option in options if option is not NoneType)
    for option in first:
        with suppress(TypeError):
            return _typed(option, plain, variable)
    return _typed(last, plain, variable)


def _expect(kind: type | tuple[type, ...], plain: object) -> Any:
    if not isinstance(plain, kind):
        raise TypeError(f"{show(plain)} is out of place")
    return plain


@cache
def _hints(kind: type) -> dict[str, object]:
    return get_type_hints(kind)
