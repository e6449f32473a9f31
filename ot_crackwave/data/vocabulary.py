"""The quantity that a column's header names, by its unit or by a word."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ot_crackwave.data.column import Header, normalised, without_unit
from ot_crackwave.data.headers import (
    StatedUnit,
    as_a_unit,
    endings_of,
    marked_as_units,
    stated_unit,
)
from ot_crackwave.errors import InputError
from ot_crackwave.unit_parser import readings_of


class _Kind(NamedTuple):
    #: One for each dimension that it can have.
    units: tuple[str, ...]
    #: Headers that leave no doubt; and those that a user may have chosen loosely.
    words: str = "(?!)"
    loose_words: str = "(?!)"


_KINDS = {
    "time": _Kind(
        ("s",),
        "time|zeit|temps|tiempo|tempo|timestamp|x_value",
        "date|datetime|days?|years?|duration",
    ),
    "frequency": _Kind(("Hz",), "frequency|freq"),
    "force": _Kind(("N",), "force|kraft|fuerza|forza"),
    "acceleration": _Kind(("m/s^2",), "acceleration|accel"),
    "stress": _Kind(("Pa",), "stress|sigma|spannung|contrainte", "pressure"),
    "length": _Kind(("m",), loose_words="displacement|deflection|depth|length|size|thickness"),
    "moment": _Kind(("N m",), loose_words="(bending )?moment|torque"),
    "force per length": _Kind(("N/m",)),
    "velocity": _Kind(("m/s",), loose_words="velocity|speed"),
    "voltage": _Kind(("V",), loose_words="voltage"),
    "temperature": _Kind(("K",), loose_words="temp|temperature?"),
    "stress intensity": _Kind(("Pa m^0.5",)),
    "spectral density": _Kind(("m^2/s^3", "Pa^2/Hz")),
    "the root of a spectral density": _Kind(("m/s^1.5", "Pa/Hz^0.5")),
    "strain": _Kind((), loose_words=r"(micro)?strain|dehnung|eps(ilon)?"),
    "a share": _Kind((), loose_words="percent(age)?|pct|prob(ability)?|share|fraction|prozent"),
    "damage": _Kind((), loose_words=r"(\w+ )?damage( \w+)?|miner|schädigung"),
    "row numbers": _Kind((), loose_words="index|row|record|id|sample|step|class|bin|block|no|nr"),
}
#: In brackets, other letters are more often a symbol, as in `Range (S)` and `size (a)`.
_LETTERS = ("N", "V", "g", "s", "m", "h")
#: At the end of a header these are more often words, as in `stress_min`.
_MOSTLY_WORDS = ("min", "in", "us", "bar", "day", "year", "second")


class NamedQuantity(NamedTuple):
    kind: str
    #: The unit by which the quantity is known; None if by a word.
    unit: StatedUnit | None = None
    is_sure: bool = True


def kind_of_unit(unit: str) -> str | None:
    dimensions = {reading.dimension for reading in readings_of(unit)}
    for kind, own in _KINDS.items():
        if any(x.dimension in dimensions for one in own.units for x in readings_of(one)):
            return kind
    if re.search(r"strain|[u\u03bc][e\u03b5]|^[u\u03bcm]?m/m?m$|^u?in/in$|^mV/V$", unit):
        return "strain"
    return "a share" if unit in ("%", "percent") else None


@lru_cache(maxsize=1024)
def quantity_named(header: Header) -> NamedQuantity | None:
    marked = [x for x in marked_as_units(header) if len(x) > 1 or x in (*_LETTERS, "%")]
    endings = [x for x in endings_of(header) if len(x) > 1 and x[0] not in "(["]
    for text in (*(x for x in marked if x.lower() != "min"), *endings):
        with suppress(InputError):
            unit = (
                as_a_unit(text, text not in marked)
                if text in marked or text.lower() not in _MOSTLY_WORDS
                else None
            )
            # "gauge (10 mm)" tells of the gauge.
            if (
                unit
                and unit.name
                and unit.factor not in (10, 100)
                and (kind := kind_of_unit(unit.name))
            ):
                return NamedQuantity(kind, unit, kind != "a share")
    stem = stem_of(header)
    for kind, own in _KINDS.items():
        if re.fullmatch(own.words, stem) or re.fullmatch(own.loose_words, stem):
            return NamedQuantity(kind, None, bool(re.fullmatch(own.words, stem)))
    return NamedQuantity("a share", None, False) if header.name.strip() == "%" else None


def stem_of(header: Header) -> str:
    """A header's name in lower case, less a unit or a number at its end: `time` of `Time_s`."""
    return re.sub(
        r"[_ ](\w|\d+|min|in|us|bar)$|(?<=[a-z]{3})\d+$|\.$",
        "",
        normalised(without_unit(header.name)),
    )


def is_time(header: Header) -> bool:
    named = quantity_named(header)
    is_called_so = normalised(header.name) in ("t", "t_s") or header.unit.lower() == "min"
    return is_called_so or bool(named and named.kind == "time" and named.is_sure)


def unit_of_any_kind(header: Header) -> StatedUnit | None:
    """The unit of a column of unknown dimension: one that is marked, or that ends its name."""
    marked = stated_unit(header)
    if (marked and marked.name) or not (named := quantity_named(header)):
        return marked
    if named.unit:
        return named.unit._replace(factor=marked.factor) if marked else named.unit
    units = _KINDS[named.kind].units
    is_least = normalised(header.name).endswith("min")
    return stated_unit(header, units[0]) if units and not is_least else marked
