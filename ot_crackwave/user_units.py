"""The units that the user wrote, so that messages, pages and drawings can use them."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cached_property

from ot_crackwave.errors import InputError
from ot_crackwave.quantities import NUMBER, Quantity, Unit, as_text, has_a_unit, read_quantity

#: Keys whose text is no quantity, however it begins.
_OF_OTHER_TEXT = ("title", "file", "column", "columns", "sheet", "outputs", "links", "read_from")
_QUOTED = re.compile(rf"= ({NUMBER}): ")
#: Keys that name the unit of a table's numbers. Those of constants yield to any other.
_OF_TABLES, _OF_CONSTANTS = ("unit", "size_unit"), ("length_unit", "intensity_unit")
#: The key under which a study's unit of lives is listed.
LIFE = "life"
#: Keys whose unit suits nothing else of its dimension: GPa no stress, a log's hours no life.
_APART = re.compile("modulus|pressure|step|duration|period")

_FOOT = 0.3048
YEAR = Unit("year", 31_557_600.0)
_MEGAPASCAL, _KSI = Unit("MPa", 1e6), Unit("ksi", 6_894_757.293168)
#: By SI unit, each with the least value that it suits. The first serves where there is no value.
_USUAL = {
    "m": [(Unit("mm", 1e-3), 0.0), (Unit("m"), 1.0)],
    "Pa": [(_MEGAPASCAL, 1e4), (Unit("Pa"), 0.0), (Unit("GPa", 1e9), 1e10)],
    "Pa m^0.5": [(Unit("MPa sqrt(m)", 1e6), 0.0)],
    "s": [(Unit("s"), 0.1), (Unit("ms", 1e-3), 0.0), (Unit("h", 3600.0), 3600.0), (YEAR, 1e7)],
    "1/s": [(Unit("1/s"), 1e-6), (Unit("% / year", 0.01 / YEAR.size), 0.0)],
    "N": [(Unit("kN", 1e3), 1e3), (Unit("N"), 0.0)],
    "N m": [(Unit("kN m", 1e3), 1e3), (Unit("N m"), 0.0)],
    "N/m": [(Unit("kN/m", 1e3), 1e3), (Unit("N/m"), 0.0), (Unit("MN/m", 1e6), 1e7)],
    "N m/rad": [(Unit("kN m/rad", 1e3), 1e3), (Unit("N m/rad"), 0.0)],
}
_IN_INCHES = {
    "Pa": _KSI,
    "Pa m^0.5": Unit("ksi sqrt(in)", _KSI.size * math.sqrt(0.0254)),
}
#: A user's unit gives way to a usual one where it would show a number outside these.
_READABLE, _READABLE_MILLIMETRES = (1e-3, 1e6), (1e-4, 1e3)

#: Each piece of text with a unit, after the last key of its path.
Texts = tuple[tuple[str, str], ...]


def texts_of(value: object, key: str = "") -> Texts:
    """The texts with a unit, in nested tables and lists. A table's own `unit` counts too."""

    def found(value: object, key: str) -> Iterator[tuple[str, str]]:
        if isinstance(value, Mapping):
            for name, item in value.items():
                if name == "unit" and isinstance(item, str) and _APART.search(key):
                    yield key, f"1 {item}"  # as of a record of pressures
                elif name not in _OF_OTHER_TEXT:
                    yield from found(item, str(name).rpartition(".")[2])
        elif isinstance(value, list | tuple):
            for item in value if set(map(type, value)) - {float, int} else ():
                yield from found(item, key)
        elif key in _OF_TABLES + _OF_CONSTANTS and isinstance(value, str):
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
        """The texts of that dimension, but for the units of constants."""
        return [found for found in self.all_in_unit(si) if found[0] not in _OF_CONSTANTS]

    def all_in_unit(self, si: str) -> list[tuple[str, str, Quantity]]:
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
    unit = _largest_within(abs(value), sorted(units, key=lambda x: x.name) or [Unit(si)])
    return f"{unit.from_si(value):.{digits}g} {unit.name}"


def _largest_within(size: float, units: list[Unit]) -> Unit:
    """The largest unit in which the size is 1 or more, or else the least."""
    by_size = sorted(units, key=lambda unit: unit.size)
    return [by_size[0], *(x for x in by_size if size >= x.size)][-1]


def with_amount(text: str, si: str) -> str:
    """An error's text, with the value that it quotes in the user's unit if they have one."""
    quoted, written = _QUOTED.match(text), _WRITTEN.get()
    if not (quoted and written and si not in ("", "-") and written.in_unit(si)):
        return text
    return f"= {amount(float(quoted[1]), si)}: {text[quoted.end() :]}"


def unit_for(si: str, value: float | None = None, key: str = "") -> Unit:
    """The unit in which to show a quantity: the user's own, or else an engineer's usual one.

    Args:
        si: The quantity's SI unit.
        value: A typical value in SI, which tells a wall's millimetres from a span's metres.
        key: The quantity's name, which tells a modulus or a pressure from a stress.
    """
    if si in ("", "-", "handbook", "rescaled"):
        return Unit("")
    size = abs(value) if value and math.isfinite(value) else None
    if si == "Pa" and size and size >= 1e10:
        key = "modulus"
    own = _own_units(si, key.rpartition(".")[2]) or _derived_units(si, size)
    if own and size is None:
        return own[0]
    if own and size:
        unit = _largest_within(size, own)
        is_settled = si == "s" and size >= 1 and any(name == LIFE for name, _ in _texts())
        least, most = _READABLE_MILLIMETRES if unit.name == "mm" else _READABLE
        if is_settled or si not in _USUAL or least <= size / unit.size < most:
            return unit
    if si in _IN_INCHES and any(re.search(r"[kpM]si\b", text) for _, text in _texts()):
        return _IN_INCHES[si]
    usual = _USUAL.get(si, [(Unit(si), 0.0)])
    if size is None:
        return usual[0][0]
    return max((x for x in usual if size >= x[1]), key=lambda x: x[1])[0]


def _texts() -> Texts:
    return written.texts if (written := _WRITTEN.get()) else ()


def _own_units(si: str, key: str) -> list[Unit]:
    """The user's units that suit a key, from the most used."""
    if not (written := _WRITTEN.get()):
        return []
    found = [(name, x.unit) for name, _, x in written.in_unit(si) or written.all_in_unit(si)]
    # A table in SI tells no preference: every link's is.
    tables = _OF_TABLES + _OF_CONSTANTS
    found = [(name, unit) for name, unit in found if unit.size != 1 or name not in tables]
    if si == "s":
        found = [x for x in found if x[0] == LIFE and not _APART.search(key)] or found
    kind = _APART.findall(key)
    alike = [unit for name, unit in found if _APART.findall(name) == kind]
    if kind == ["pressure"] and not alike:
        return _own_units(si, "")
    return [unit for unit, _ in Counter(alike).most_common()]


def _derived_units(si: str, size: float | None) -> list[Unit]:
    """A section's properties follow its lengths; moments and stiffnesses follow pounds or kips."""
    if power := {"m^2": 2, "m^3": 3, "m^4": 4}.get(si):
        length = unit_for("m", size and size ** (1 / power))
        return [Unit(f"{length.name}^{power}", length.size**power)] * length.name.isalpha()
    if si not in ("N m", "N/m"):
        return []
    forces = [unit for unit in _own_units("N", "") if re.fullmatch("kips?|lbf?", unit.name)]
    if si == "N m":
        return [Unit(f"{force.name} ft", force.size * _FOOT) for force in forces]
    return [Unit(f"{force.name}/ft", force.size / _FOOT) for force in forces]


def shown(value: float, si: str, digits: int = 4, key: str = "") -> str:
    """A value in SI as text, in the unit that `unit_for` gives."""
    return in_words(value, unit_for(si, value, key), digits)


def plain_number(value: float, digits: int = 4) -> str:
    """A number without an exponent from 0.0001 up to ten million."""
    rounded = float(f"{value:.{digits}g}")
    if abs(rounded) >= 1e7:
        return f"{rounded:.{digits}g}"
    return f"{rounded:,.15g}" if abs(rounded) >= 1e4 else f"{rounded:.15g}"


def in_words(value: float, unit: Unit, digits: int = 4) -> str:
    """A value in SI as text, in a unit that is settled already."""
    return f"{plain_number(unit.from_si(value), digits)} {unit.name}".rstrip()


def axis_label(name: str, unit: Unit) -> str:
    return f"{name} ({unit.name})" if unit.name else name
