"""The units that the user wrote, so that messages can give values in them."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cached_property

from ot_crackwave.errors import InputError
from ot_crackwave.quantities import NUMBER, Quantity, Unit, as_text, has_a_unit, read_quantity

#: Keys whose text is no quantity, however it begins.
_OF_OTHER_TEXT = ("title", "file", "column", "columns", "sheet", "outputs", "links", "read_from")
_QUOTED = re.compile(rf"= ({NUMBER}): ")

#: Each piece of text with a unit, after the last key of its path.
Texts = tuple[tuple[str, str], ...]


def texts_of(value: object, key: str = "") -> Texts:
    """In nested tables and lists. A table's own `unit` counts too."""

    def found(value: object, key: str) -> Iterator[tuple[str, str]]:
        if isinstance(value, Mapping):
            for name, item in value.items():
                if name not in _OF_OTHER_TEXT:
                    yield from found(item, str(name).rpartition(".")[2])
        elif isinstance(value, list | tuple):
            for item in value if set(map(type, value)) - {float, int} else ():
                yield from found(item, key)
        elif key in ("unit", "size_unit") and isinstance(value, str):
            yield key, f"1 {value}"
        elif has_a_unit(text := as_text(value)):
            yield key, text

    return tuple(dict.fromkeys(found(value, key)))


class _Written:
    """Nothing is parsed until a message needs it."""

    def __init__(self, tables: object, texts: Texts) -> None:
        self._tables, self._texts = tables, texts
        self._in: dict[str, list[tuple[str, str, Quantity]]] = {}

    @cached_property
    def texts(self) -> Texts:
        return self._texts + texts_of(self._tables)

    def in_unit(self, si: str) -> list[tuple[str, str, Quantity]]:
        """The texts of that dimension, each between its key and its value."""
        if si not in self._in:
            found = []
            for key, text in self.texts:
                with suppress(InputError):
                    found.append((key, text, read_quantity(text, si, key == "std")))
            self._in[si] = found
        return self._in[si]


_WRITTEN = ContextVar[_Written | None]("written", default=None)


@contextmanager
def in_units_of(tables: object = None, texts: Texts = ()) -> Iterator[None]:
    """Messages of the block use the units of these tables, unless an outer block has its own.

    An error that quotes a value quotes it as it was written.
    """
    token = _WRITTEN.set(_WRITTEN.get() or _Written(tables, texts))
    try:
        yield
    except InputError as error:
        raise InputError(
            *((path, _as_written(path, text)) for path, text in error.problems)
        ) from None
    finally:
        _WRITTEN.reset(token)


def _as_written(path: str, text: str) -> str:
    keys = [key for key in path.split(".") if not key.isdecimal()]
    if not (quoted := _QUOTED.match(text)) or not (own := text_for(keys[-1:], float(quoted[1]))):
        return text
    return f"= {own!r}: {text[quoted.end() :]}"


def text_for(keys: Collection[str], value: float, si: str = "") -> str | None:
    """The text with a unit that gave this value, under any of those keys."""
    written = _WRITTEN.get()
    for key, text, quantity in written.in_unit(si) if written else ():
        if key in keys and math.isclose(quantity.value, value, rel_tol=1e-9):
            return text
    return None


def amount(value: float, si: str, digits: int = 6) -> str:
    """A value with its unit: the user's largest in which it is 1 or more, or else their least."""
    if si in ("", "-", "handbook"):
        return f"{value:.{digits}g}"
    written = _WRITTEN.get()
    units = {quantity.unit for *_, quantity in written.in_unit(si)} if written else set()
    by_size = sorted(units, key=lambda unit: (unit.size, unit.name)) or [Unit(si)]
    unit = [by_size[0], *(x for x in by_size if abs(value) >= x.size)][-1]
    return f"{unit.from_si(value):.{digits}g} {unit.name}"


def with_amount(text: str, si: str) -> str:
    """An error's text, with the value that it quotes in the user's unit if they have one."""
    quoted, written = _QUOTED.match(text), _WRITTEN.get()
    if not (quoted and written and si not in ("", "-") and written.in_unit(si)):
        return text
    return f"= {amount(float(quoted[1]), si)}: {text[quoted.end() :]}"
