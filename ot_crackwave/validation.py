"""The base of every description that users write: immutable, strict, and clear when refused."""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar, NoReturn

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator
from pydantic_core import ErrorDetails, PydanticUndefined

from ot_crackwave.errors import InputError, bad_value, join, refuse, suggestion

_REMEDIES = {
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:,.10g}",
    "less_than": "must be below {lt:g}",
    "less_than_equal": "must be at most {le:,.10g}",
    "finite_number": "must be a finite number",
    "float_type": "must be a number, without quotes or a unit",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text in quotes",
    "literal_error": "must be {expected}",
    "model_type": "must be a table of keys and values",
    "dict_type": "must be a table of keys and values",
    "tuple_type": "must be a list",
    "list_type": "must be a list",
    "too_short": "needs at least {min_length} entries",
    "too_long": "takes at most {max_length:,} entries",
}


def quantity(unit: str, default: Any = PydanticUndefined, **limits: Any) -> Any:
    """A field for a finite real number. In a model, such a field can be made random."""
    return Field(
        default, strict=True, allow_inf_nan=False, json_schema_extra={"unit": unit}, **limits
    )


def number(default: Any = PydanticUndefined, **limits: Any) -> Any:
    """A field for a finite real number that is a setting rather than a physical quantity."""
    return Field(default, strict=True, allow_inf_nan=False, **limits)


def whole(default: Any = PydanticUndefined, **limits: Any) -> Any:
    """A field for a whole number, which may be written 1e6."""
    return Field(default, strict=True, json_schema_extra={"whole": True}, **limits)


class FrozenDict(dict[Any, Any]):
    """A table that cannot be changed behind its owner's validation."""

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("this table is read-only; build a new object with the change")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


class Description(BaseModel):
    """Validated keyword arguments. Whatever is wrong with them raises `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_default=True, defer_build=True)

    #: Further keys, which name a data file and are replaced by its numbers.
    file_keys: ClassVar[tuple[str, ...]] = ()

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            # A misspelt key also shows as a missing one: put the cause first.
            details = sorted(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
            problems = [problem for item in details for problem in self._explain(item)]
            raise InputError(*problems) from None

    @field_validator("*", mode="before")
    @classmethod
    def _plain_numbers(cls, value: Any, info: Any) -> Any:
        if isinstance(value, np.generic | np.ndarray):
            value = value.tolist()
        is_whole = cls.model_fields[info.field_name].json_schema_extra == {"whole": True}
        return int(value) if is_whole and isinstance(value, float) and value.is_integer() else value

    @field_validator("*")
    @classmethod
    def _freeze(cls, value: Any) -> Any:
        return FrozenDict(value) if isinstance(value, dict) else value

    @classmethod
    def _explain(cls, detail: ErrorDetails) -> Iterator[tuple[str, str]]:
        path = join(*map(str, detail["loc"]))
        context = detail.get("ctx", {})
        if isinstance(cause := context.get("error"), InputError):
            error = cause.under(path)
        elif detail["type"] == "extra_forbidden":
            error = refuse(
                path, f"unknown key; {suggestion(path, [*cls.model_fields, *cls.file_keys])}"
            )
        elif detail["type"] == "missing":
            error = refuse(path, "is missing; add it")
        else:
            remedy = _REMEDIES.get(detail["type"])
            text = remedy.format(**context) if remedy else detail["msg"]
            error = bad_value(path, detail["input"], text)
        yield from error.problems

    def _one_of(self, *names: str, required: bool = True) -> None:
        given = [name for name in names if getattr(self, name) is not None]
        if len(given) > 1:
            raise refuse("", f"{' and '.join(given)} exclude each other; keep one")
        if required and not given:
            raise refuse("", f"needs one of {', '.join(names)}")


def flattened(table: Any, is_leaf: Callable[[dict[str, Any]], bool] = lambda table: False) -> Any:
    """Dotted keys again, down to plain values or to the tables that `is_leaf` picks."""

    def entries(inner: dict[str, Any], path: str) -> Iterator[tuple[str, Any]]:
        for key, value in inner.items():
            if isinstance(value, dict) and value and not is_leaf(value):
                yield from entries(value, join(path, key))
            else:
                yield join(path, key), value

    return dict(entries(table, "")) if isinstance(table, dict) else table
