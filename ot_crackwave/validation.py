"""The base of every description that users write: immutable, strict, and clear when refused."""

import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import StrEnum
from typing import Annotated, Any, ClassVar, NoReturn, Self, cast

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
)
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, ErrorDetails, PydanticUndefined

from ot_crackwave.errors import InputError, bad_value, join, refuse, suggestion
from ot_crackwave.quantities import converted
from ot_crackwave.user_units import in_units_of

_REMEDIES = {
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:,.10g}",
    "less_than": "must be below {lt:g}",
    "less_than_equal": "must be at most {le:,.10g}",
    "finite_number": "must be a finite number",
    "float_type": 'must be a number, or text with a unit such as "200 mm"',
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


_KEYWORDS = "\n\nKeywords:\n"

#: Nested tables of plain values, as TOML and JSON hold them.
Tree = dict[str, Any]


class Like(StrEnum):
    """What gives a study's number its unit, where its key alone cannot."""

    #: The thing that its table is about: an input's parameter, or a repair's crack.
    SUBJECT = "subject"
    #: The parameter that its own key names.
    PARAMETER = "parameter"
    #: The `output` or `outputs` of its table; by default those that fail, or else all.
    OUTPUT = "output"
    #: The same, but by default the lives.
    LIFE = "life"
    #: The time of the model's growth curves.
    TIME = "time"
    #: One over that time.
    PER_TIME = "per time"
    #: The `parameter` of its table.
    DESIGNED = "designed"
    #: The `size_unit` of its table.
    SIZE = "size"


def setting(
    meaning: str | None,
    default: object = PydanticUndefined,
    like: Like | None = None,
    **rules: Any,
) -> Any:
    """A field. Its `meaning` is shown by help(), the JSON Schema and the reference."""
    if like:
        rules["json_schema_extra"] = rules.get("json_schema_extra", {}) | {"like": like.value}
    return Field(default, description=meaning, **rules)


def finite(**limits: float) -> FieldInfo:
    """For `Annotated`: a number within a list or a table."""
    return cast(
        FieldInfo,
        setting(None, PydanticUndefined, None, strict=True, allow_inf_nan=False, **limits),
    )


def written_in(unit: str) -> BeforeValidator:
    """For `Annotated`: lets a number within a list be text with a unit."""
    return BeforeValidator(lambda value: converted(value, unit))


def number(
    meaning: str,
    default: object = PydanticUndefined,
    unit: str = "-",
    like: Like | None = None,
    **limits: float,
) -> Any:
    """A field for a finite real number that is a setting, and so is never random."""
    extra = {"setting_unit": unit}
    return setting(
        meaning, default, like, strict=True, allow_inf_nan=False, json_schema_extra=extra, **limits
    )


def quantity(unit: str, meaning: str, default: object = PydanticUndefined, **limits: float) -> Any:
    """A field for a finite real number. In a model, such a field can be made random."""
    extra = {"unit": unit}
    return setting(
        meaning, default, None, strict=True, allow_inf_nan=False, json_schema_extra=extra, **limits
    )


def own_input(meaning: str, otherwise: str, is_of_the_part: bool = False) -> Any:
    """A field for chance within a model: a standard normal input, which studies add.

    `otherwise` tells a script that leaves it out what its results then are. One that
    `is_of_the_part`, as its steel's scatter is, stays as it is when a crack is repaired.
    """
    extra: Tree = {"unit": "-", "if_fixed": otherwise, "is_of_the_part": is_of_the_part}
    meaning += ": a standard normal input, which studies add"
    return setting(meaning, 0.0, strict=True, allow_inf_nan=False, json_schema_extra=extra)


def extra_of(field: FieldInfo, key: str) -> Any:
    """What the functions above have noted of a field, or None."""
    return field.json_schema_extra.get(key) if isinstance(field.json_schema_extra, dict) else None


def whole(meaning: str, default: object = PydanticUndefined, **limits: float) -> Any:
    """A field for a whole number, which may be written 1e6."""
    return setting(meaning, default, None, strict=True, json_schema_extra={"whole": True}, **limits)


def unit_of(field: FieldInfo) -> str | None:
    """The unit of a `quantity`; None for any other field."""
    return cast(str | None, extra_of(field, "unit"))


def written_unit_of(field: FieldInfo) -> str | None:
    """The unit into which text is converted; None for a field that is no number."""
    return cast(str | None, unit_of(field) or extra_of(field, "setting_unit"))


Number = Annotated[float, finite()]
NotNegative = Annotated[float, finite(ge=0)]
Level = Annotated[float, finite(gt=0, lt=1)]
Matrix = tuple[tuple[Number, ...], ...]


class FrozenDict(dict[str, object]):
    """A table that cannot be changed behind its owner's validation."""

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("this table is read-only; build a new object with the change")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[object, ...]:
        return FrozenDict, (dict(self),)


class Description(BaseModel):
    """Validated keyword arguments. Whatever is wrong with them raises `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", validate_default=True, defer_build=True)

    #: Further keys, which name a file or other source and are replaced by its numbers.
    file_keys: ClassVar[type["Description"] | None] = None
    #: The required key that such a file fills in.
    filled_by_file: ClassVar[str | None] = None

    @classmethod
    def __pydantic_init_subclass__(cls, **options: object) -> None:
        """Let help() list the keywords, which pydantic does only once it has built the class."""
        cls.__signature__ = inspect.Signature([_parameter(*x) for x in cls.model_fields.items()])
        listed = "\n".join(_help_on(*item) for item in cls.keywords().items())
        cls.__doc__ = inspect.cleandoc(cls.__doc__ or "") + _KEYWORDS + listed

    @classmethod
    def keywords(cls) -> dict[str, FieldInfo]:
        return cls.model_fields | (cls.file_keys.model_fields if cls.file_keys else {})

    @classmethod
    def __get_pydantic_json_schema__(cls, core: CoreSchema, handler: GetJsonSchemaHandler) -> Tree:
        reference = handler(core)
        cls.complete_schema(handler.resolve_ref_schema(reference))
        return reference

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        """Add to the JSON Schema what the validators accept beyond the fields' own types."""
        schema["description"] = (cls.__doc__ or "").partition(_KEYWORDS)[0]
        if cls.file_keys:
            schema["properties"] |= cls.file_keys.model_json_schema()["properties"]
        if cls.filled_by_file in schema.get("required", ()):
            schema["required"].remove(cls.filled_by_file)
            source = next(iter(cls.file_keys.model_fields)) if cls.file_keys else "file"
            schema["anyOf"] = [{"required": [cls.filled_by_file]}, {"required": [source]}]

    @classmethod
    def of(cls, keywords: Mapping[str, object]) -> Self:
        """Build it from keywords whose types only the validation will tell."""
        return cls(**keywords)

    def __init__(self, /, **values: object) -> None:
        with in_units_of(values):
            self._validate(values)

    def _validate(self, values: Mapping[str, object]) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            # A misspelt key also shows as a missing one: put the cause first.
            details = sorted(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
            # So does a list whose entries were all refused, as too short.
            faulty = {item["loc"][:end] for item in details for end in range(len(item["loc"]))}
            details = [x for x in details if x["type"] != "too_short" or x["loc"] not in faulty]
            problems = [problem for item in details for problem in self._explain(item)]
            raise InputError(*problems) from None

    @field_validator("*", mode="wrap")
    @classmethod
    def _plain_and_frozen(
        cls, value: object, check: ValidatorFunctionWrapHandler, info: ValidationInfo
    ) -> object:
        value = check(cls._plain_numbers(value, cls.model_fields[info.field_name or ""]))
        return FrozenDict(value) if isinstance(value, dict) else value

    @staticmethod
    def _plain_numbers(value: object, field: FieldInfo) -> object:
        if isinstance(value, np.generic | np.ndarray):
            value = value.tolist()
        if (unit := written_unit_of(field)) is not None:
            return converted(value, unit)
        is_whole = field.json_schema_extra == {"whole": True}
        return int(value) if is_whole and isinstance(value, float) and value.is_integer() else value

    @classmethod
    def advice_on(cls, key: str) -> str:
        """Advice for a key that it does not have."""
        return suggestion(key, cls.keywords())

    @classmethod
    def _explain(cls, detail: ErrorDetails) -> Iterator[tuple[str, str]]:
        path = join(*map(str, detail["loc"]))
        context = detail.get("ctx", {})
        if isinstance(cause := context.get("error"), InputError):
            error = cause.under(path)
        elif detail["type"] == "extra_forbidden":
            error = refuse(path, f"unknown key; {cls.advice_on(path)}")
        elif detail["type"] == "missing":
            error = refuse(path, "is missing; add it")
        else:
            remedy = _REMEDIES.get(detail["type"])
            if detail["type"] == "float_type" and isinstance(detail["loc"][-1], int):
                remedy = "must be a number, in the unit of its table"
            text = remedy.format(**context) if remedy else detail["msg"]
            error = bad_value(path, detail["input"], text)
        yield from error.problems

    def _one_of(self, *names: str, required: bool = True) -> None:
        given = [name for name in names if getattr(self, name) is not None]
        if len(given) > 1:
            raise refuse("", f"{' and '.join(given)} exclude each other; keep one")
        if required and not given:
            raise refuse("", f"needs one of {', '.join(names)}")


def _parameter(name: str, field: FieldInfo) -> inspect.Parameter:
    default = {} if field.default_factory else field.default
    if default is PydanticUndefined:
        default = inspect.Parameter.empty
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)


def _help_on(name: str, field: FieldInfo) -> str:
    unit = unit_of(field)
    label = name if unit in (None, "-") else f"{name} ({unit})"
    return f"    {label}: {field.description}"


def flattened(table: Tree, is_leaf: Callable[[Tree], bool] = lambda table: False) -> Tree:
    """Dotted keys again, down to plain values or to the tables that `is_leaf` picks."""

    def entries(inner: Tree, path: str) -> Iterator[tuple[str, object]]:
        for key, value in inner.items():
            if isinstance(value, dict) and value and not is_leaf(value):
                yield from entries(value, join(path, key))
            else:
                yield join(path, key), value

    return dict(entries(table, ""))


def with_leaves(value: object, change: Callable[[object, str], object], path: str = "") -> Any:
    """A copy of nested tables and lists, with `change(value, path)` for each plain value."""
    if isinstance(value, dict):
        return {key: with_leaves(item, change, join(path, key)) for key, item in value.items()}
    if isinstance(value, list | tuple) and set(map(type, value)) - {float, int}:  # not long data
        return [with_leaves(x, change, join(path, str(index))) for index, x in enumerate(value)]
    return change(value, path)


def misordered(inputs: Iterable[str], described: Iterable[str]) -> list[str]:
    """The doubt, if a function and a distribution give one name to different inputs.

    OpenTURNS joins them by place. The names that it gives by default, such as X0, say nothing.
    """
    inputs, described = list(inputs), list(described)
    moved = [
        name
        for name, own in zip(described, inputs, strict=False)
        if name != own and name in inputs and not re.fullmatch(r"X\d+", name)
    ]
    return [
        f"the distribution is described as ({', '.join(described)}), but the function takes "
        f"({', '.join(inputs)}), so {name} has another input's distribution; give both one order"
        for name in moved[:1]
    ]
