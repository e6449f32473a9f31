"""Finds the unit that a column's header states, for the parser of units to read."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ot_crackwave.data.column import Header, without_unit
from ot_crackwave.errors import InputError, refuse, show
from ot_crackwave.quantities import is_a_unit_of
from ot_crackwave.unit_names import UnknownUnit, meanings_of, names_within
from ot_crackwave.unit_parser import MARKED_FACTOR, plain_text, readings_of, split_factor

#: Only these count as units outside brackets, where "point" and "rod" are words; and only these
#: are known in any letter case.
_EVERYDAY = """
m cm mm um \u03bcm nm in inch inches ft mil mils micron microns metre metres meter meters
millimetre millimetres millimeter millimeters s sec second seconds ms msec us usec \u03bcs ns min
minute minutes h hr hrs hour hours day days year years N newton newtons kN MN lb lbs lbf pounds kip
kips kgf Pa kPa MPa GPa psi ksi bar barg psig Hz kHz MHz rad rpm g V mV volt volts degC degF strain
microstrain ustrain ue \u03bc\u03b5 cycle cycles kcycles Mcycles kilocycles megacycles per sqrt
"""
_BY_LOWER_CASE = {name.lower(): name for name in _EVERYDAY.split()}
_WORD = r"[^\W\d_]+"
_HARMLESS = r"\b(peak|pk|nominal|top|bottom|max|measured|corrected)\b"
_BRACKETS = r"[(\[]((?:[^()\[\]]|[(\[](?:[^()\[\]]|\([^()]*\))*[)\]])*)[)\]]"
_LOOSE_FACTOR = re.compile(
    rf"(?<=[^\d\s])\s*(?:(?<!\w)(?=[x\u00d7*a-zTM])({MARKED_FACTOR})"
    rf"|/\s*(10\^\d|1e\d|1(?:,?000)+)(?![\d.])|(?<![\d,])('000s?|000'?s)\b)"
)
_LONGEST = 200  # characters of a header that are looked at


class StatedUnit(NamedTuple):
    #: Empty if the header has only a factor.
    name: str
    #: The power of ten by which the numbers must be multiplied to be in that unit.
    factor: float = 1.0
    #: Why that may not be what the header means.
    doubt: str = ""

    def __str__(self) -> str:
        return self.name if self.factor == 1 else f"{self.factor:g} {self.name}".strip()


def marked_as_units(header: Header) -> list[str]:
    """What stands where a unit would: in the row of units, in brackets, or after a comma."""
    name, cell = (plain_text(text[-_LONGEST:]).strip() for text in (header.name, header.unit))
    end = name.removeprefix(without_unit(name)).strip(" ,/")
    texts = [*_bare(cell), *_bare(end), *re.findall(_BRACKETS, f"{end} {cell}")[::-1]]
    texts = [part for text in texts for part in (text, *re.split(r"[,;]\s", text))]
    return [x for x in dict.fromkeys(map(str.strip, texts)) if x not in ("", "-", "1")]


def _bare(text: str) -> list[str]:
    whole = re.fullmatch(_BRACKETS, text)
    return [whole[1] if whole else text]


def endings_of(header: Header) -> Iterator[str]:
    """Ends of its name that may be a unit, as in `a_mm` and `stress N/mm2`; the longest first."""
    name = plain_text(header.name[-_LONGEST:]).strip()
    for start in re.finditer(r"^|(?<=[\s._/])", name):
        ending = re.sub("_per_", "/", name[start.end() :])
        names = [x for word in re.findall(_WORD, ending) for x in names_within(word)]
        if names and all(x.lower() in _BY_LOWER_CASE for x in names):
            yield from dict.fromkeys([ending.replace("_", "/"), ending.replace("_", " ")])


def as_a_unit(text: str, recases_letters: bool = True) -> StatedUnit | None:
    """The text as a unit of any dimension, in its right letter case. None if it is only words.

    Raises `InputError` for a unit that could be meant in two ways.
    """

    def recased(word: re.Match[str]) -> str:
        with suppress(InputError):
            if all(map(meanings_of, names_within(word[0]))):
                return word[0]
        is_kept = len(word[0]) == 1 < len(name) and not recases_letters
        return word[0] if is_kept else _BY_LOWER_CASE.get(word[0].lower(), word[0])

    factor, name = split_factor(re.sub(r"^in (?=[^/^])", "", text))
    if not name:
        return StatedUnit("", factor) if text not in ("10", "100") and factor != 1 else None
    if re.fullmatch(r"[^\W\d_]\d+|[^\W\d_]+1", name):  # such as s2 for a specimen
        return None
    try:
        readings_of(name := re.sub(_WORD, recased, name))
    except InputError as error:
        if isinstance(error, UnknownUnit) or len(name) == 1:  # a letter may be a symbol
            return None
        raise
    return StatedUnit(name, factor)


def is_a_unit(text: str) -> bool:
    with suppress(InputError):
        return all(map(as_a_unit, _bare(plain_text(text))))
    return True


@lru_cache(maxsize=1024)
def stated_unit(header: Header, wanted: str = "") -> StatedUnit | None:
    """The header's unit of the dimension of `wanted`; if that is empty, any marked unit."""
    name, factor, doubt = plain_text(header.name), 1.0, ""
    loose = _LOOSE_FACTOR.search(name)
    # One that opens a bracket is part of the unit there.
    if loose and not name[: loose.start()].endswith(("(", "[")):
        factor = 1e3 if loose[3] else split_factor(loose[1] or loose[2])[0]
        name = name[: loose.start()] + name[loose.end() :]
        if factor < 1 or "(" in name[loose.start() :]:
            doubt = f"is multiplied by {factor:g}, but its header may mean the reverse"
    try:
        found = list(_units_in(Header(name, header.unit), wanted))
    except InputError as error:
        raise refuse("", f"the unit of the column {show(header.name)}: {error}") from None
    named = next((one for one in found if one.name), StatedUnit(""))
    factor *= named.factor * next((one.factor for one in found if not one.name), 1)
    for other in (one for one in found if one.name):
        if readings_of(other.name) != readings_of(named.name) and wanted:
            raise refuse("", f"the column {show(header.name)} states both {named} and {other}")
    if not named.name and factor == 1:
        return None
    return StatedUnit(named.name, factor, named.doubt or doubt)


def _units_in(header: Header, wanted: str) -> Iterator[StatedUnit]:
    def fits(unit: StatedUnit | None) -> bool:
        return bool(unit and (not (wanted and unit.name) or is_a_unit_of(unit.name, wanted)))

    has_one, unread = False, []
    for text in marked_as_units(header):
        unit = as_a_unit(re.sub(_HARMLESS, "", text).strip(), bool(wanted))
        if unit is None:
            unread.append(text)
        elif fits(unit):
            has_one |= bool(unit.name)
            yield unit
    if has_one or not wanted:
        return
    for text in unread:
        for word in re.findall(r"[^\W\d_]{2,}[^\s()]*|[^\W\d_]{2,}", text):
            for part in (word, *re.findall(r"[^\W\d_]{2,}", word)):
                if part != "in" and wanted != "-" and (unit := as_a_unit(part)) and fits(unit):
                    yield unit._replace(
                        doubt=f"is taken in {unit}, the only part of {show(text)} that is a unit"
                    )
                    return
    for ending in endings_of(header):
        if unit := as_a_unit(ending):
            if fits(unit):
                yield unit
                return
            if " " not in ending and "_" not in header.name[-len(ending) :]:
                return  # the m of "load kN/m" is no unit by itself
