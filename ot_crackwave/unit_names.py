"""What each name in a unit means to an engineer. pint gives the sizes, and is loaded on demand."""

import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

from ot_crackwave.dimensions import NO_DIMENSION, Dimension
from ot_crackwave.errors import InputError, refuse, show

#: Names with two meanings, between which the dimension decides. All are in pint's language.
_MEANINGS = {
    "g": ("gram", "standard_gravity"),
    "lbs?|pounds?": ("pound", "force_pound"),
    "klbs?|kilopounds?": ("kilopound", "kip"),
    "oz|ounces?": ("ounce", "force_ounce"),
}
#: To pint alone, G is a gauss, gr a grain, C a coulomb, and a mil or a cycle an angle.
_RESPELT = {
    "G|g0|gn": "standard_gravity",
    "gr|gm": "gram",
    "kgs": "kilogram",
    "lbm": "pound",
    "dimensionless": "count",
    "C|[Cc]entigrade|Celsius": "degC",
    "F|Fahrenheit": "degF",
    "mils?": "thou",
    "(k|kilo|M|mega|)[Cc]yc(?:les?)?": r"\1count",
    "Lastwechsel|Lastspiele?|Zyklus|Zyklen|LW": "count",
    "revs?|r": "turn",
    "RPM|Rpm": "rpm",
    "cpm|CPM": "count/minute",
    "y": "year",
    "[Mm]si": "Mpsi",
    "([mk]?bar|psi|[kM]?Pa)g": r"\1",  # a wall feels the gauge pressure
    "psf": "lbf/foot^2",
    "ksf": "kip/foot^2",
    "plf": "lbf/foot",
    "klf": "kip/foot",
    "[u\u03bc]\u03b5|[u\u03bc]e|[u\u03bc]strains?": "microstrain",
    "\u03b5": "strain",
}
#: Names that could be meant in two ways, each with what to write instead.
_UNCLEAR = {
    "[kM]?(force_)?tons?(_force|f)?|tsi": "a ton has several sizes; write t, tf, short_ton or "
    "long_ton",
    "([mk]?bar|psi|[kM]?Pa)a": "is an absolute pressure, and a wall feels the gauge pressure; "
    "give that, as in barg or psig",
    "k": "k may be a kip or a thousand; write kip, or the whole number",
    "T|MT|mt|kt|kT": "may be a mass, a force or something else; write t, tf, or the unit's name",
}
#: pint would take these for physical constants, or for units that no engineer means by them.
_ALIEN = "[bceuBDHMPRSU]|pa|PA|Mm|MM|MS|Mins?|kn"
_PREFIXES = {"", "pico", "nano", "micro", "milli", "centi", "deci", "deca", "hecto"}
_PREFIXES |= {"kilo", "mega", "giga", "tera"}
_ROOTS = {"gram": "kg", "meter": "m", "second": "s", "kelvin": "K", "ampere": "A"}

_SECOND_NAME = "mm|cm|m|ft|in|lbf|lbs?|kips?"
_RUN_TOGETHER = re.compile(
    rf"((?:da|[kMG])?N|[kMG]?Pa)((?:{_SECOND_NAME}|s){{1,2}})"
    rf"|(kgf?|lbf?|kips?|[kp]si|ft|in)({_SECOND_NAME})"
)


class Reading(NamedTuple):
    """One way to understand a unit."""

    #: In SI.
    size: float = 1.0
    dimension: Dimension = NO_DIMENSION
    #: The power of the radian, which has no dimension.
    angle: float = 0.0
    #: The kelvins at a temperature's zero. In a product, a degree is a difference.
    zero: float = 0.0

    def times(self, other: "Reading") -> "Reading":
        return Reading(
            self.size * other.size, self.dimension * other.dimension, self.angle + other.angle
        )

    def to_the(self, power: float) -> "Reading":
        return Reading(self.size**power, self.dimension**power, self.angle * power)


class UnknownUnit(InputError):
    """The text may be any word, so that in a header it need not be meant as a unit."""


def names_within(name: str) -> list[str]:
    """The units that are written with no space between them, as in kNm; or else the name itself."""
    if not (match := _RUN_TOGETHER.fullmatch(name)):
        return [name]
    first, rest = filter(None, match.groups())
    return [first, *re.findall(f"{_SECOND_NAME}|s", rest)]


@lru_cache(maxsize=1024)
def meanings_of(name: str) -> tuple[Reading, ...]:
    for pattern, remedy in _UNCLEAR.items():
        if re.fullmatch(pattern, name):
            raise refuse("", remedy)
    if re.fullmatch("flights?", name):  # a dimension of its own, so that it is never a cycle
        return (Reading(dimension=Dimension.of({"flight": 1})),)
    for pattern, meanings in _MEANINGS.items():
        if re.fullmatch(pattern, name):
            return tuple(map(_by_pint, meanings))
    for pattern, spelling in _RESPELT.items():
        if match := re.fullmatch(pattern, name):
            return (_by_pint(match.expand(spelling)),)
    known = () if re.fullmatch(_ALIEN, name) else _registry().parse_unit_name(name)
    if not known or known[0][0] not in _PREFIXES:
        raise UnknownUnit(("", f"unknown unit {show(name)}; mind its capitals, as in kN and MPa"))
    return (_by_pint("".join(known[0][:2])),)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _by_pint(text: str) -> Reading:
    import pint

    registry, foreign = _registry(), UnknownUnit(("", f"{show(text)} is no multiple of an SI unit"))
    try:
        unit = registry.parse_units(text)
        size, root = registry.get_root_units(unit)
        zero = registry.Quantity(0.0, unit).to_root_units().magnitude
    except pint.PintError:
        raise foreign from None
    powers = dict(registry.Quantity(1.0, root).unit_items())
    if powers.keys() - {*_ROOTS, "radian", "count", "mole"} or (zero and powers != {"kelvin": 1}):
        raise foreign  # such as a candela, or a decibel
    dimension = Dimension.of({_ROOTS[key]: power for key, power in powers.items() if key in _ROOTS})
    return Reading(size / 1000 ** powers.get("gram", 0), dimension, powers.get("radian", 0), zero)
