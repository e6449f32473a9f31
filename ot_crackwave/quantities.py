"""Text such as "200 mm" or "45 MPa sqrt(m)", as a number in the unit that a key wants.

`wanted` is that unit: "-" for a plain number, and "" where any will do, in which case the value is
given in SI.
"""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple, TypeGuard, TypeVar

from ot_crackwave.dimensions import NO_DIMENSION, Dimension, dimension_of
from ot_crackwave.errors import InputError, bad_value, refuse
from ot_crackwave.unit_names import Reading
from ot_crackwave.unit_parser import LONGEST_UNIT, plain_text, readings_of

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Values = TypeVar("Values", float, "NDArray[np.float64]")

#: The unit of a growth law's constants, which its own table declares.
HANDBOOK = "handbook"
#: The unit of a formula which divides by 3600 or the like, and so has left SI.
RESCALED = "rescaled"
#: The unit of a rate of which it is not known whether it counts cycles or radians.
ANY_RATE = "1/s"
_ONLY_BARE = {
    HANDBOOK: "must be a bare number, in the units that its own table declares",
    RESCALED: "must be a bare number, since the formula seems to convert units itself; if the "
    "formula does give SI, state its unit in `units`",
}
NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_FRACTION = r"([-+]?)(?:([0-9]+)[ -])?([0-9]{1,2})/([1-9][0-9]?)(?= ?(?:in|ft|[\"\u2033\u201d]))"
_QUANTITY = re.compile(rf"(?:{_FRACTION}|((?>{NUMBER}))) ?(\S.*)", re.ASCII)
_HERTZ = Dimension.of({"s": -1})
#: Where no dimension is wanted, a reading in one of these is preferred to any other.
_FAMILIAR = ["kg", "kg m", "kg m^2", "kg/m", "kg/m^2", "kg/m^3", "m/s", "m/s^2", "m^2/s^3"]
_FAMILIAR += ["N", "N m", "N m^2", "N/m", "N s/m", "N/m^3", "Pa", "Pa m^0.5"]
#: Where a name has two meanings: how to write each.
_BOTH_WAYS = {
    r"\bg(?![^\W\d])": 'g may be a gram or gravity here; write "gram" or "g0"',
    r"lb|pound|\boz|ounce": "lb may be a force or a mass here; write lbf or lbm",
    "": "could be meant in two ways; put what it is divided by in brackets",
}


@dataclass(frozen=True)
class Unit:
    """A unit, as the user wrote it."""

    name: str
    #: In the unit that was wanted.
    size: float = 1.0
    #: For Celsius and Fahrenheit: where the scale's zero lies, in the unit that was wanted.
    zero: float | None = field(default=None, metadata={"optional": True})

    def to_si(self, values: Values) -> Values:
        """From this unit into the one that was wanted."""
        return values * self.size + (self.zero or 0)

    def from_si(self, values: Values) -> Values:
        return (values - (self.zero or 0)) / self.size


class Quantity(NamedTuple):
    #: In the unit that was wanted.
    value: float
    unit: Unit
    #: The SI unit of its dimension.
    si: str


def has_a_unit(value: object) -> TypeGuard[str]:
    """Whether it is text that begins with a number and goes on."""
    return isinstance(value, str) and _split(value) is not None


def _split(text: str) -> tuple[float, str] | None:
    if len(text) > 4 * LONGEST_UNIT:
        return None
    spelt = re.sub(
        r"(?<![^\W\d]|\^)[¼-¾⅛-⅞]", lambda x: f" {unicodedata.normalize('NFKC', x[0])}", text
    )
    spelt = " ".join(spelt.replace("\u2212", "-").replace("\u2044", "/").split())
    if not (match := _QUANTITY.fullmatch(spelt)):
        return None
    sign, whole, above, below, number, unit = match.groups()
    return float(number or f"{sign}{int(whole or 0) + int(above) / int(below)}"), unit


def as_text(value: object) -> object:
    """A quantity of pint's own as such text; anything else as it is."""
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        return f"{value.magnitude} {value.units:D}"
    return value


def converted(value: object, wanted: str) -> object:
    """Text with a unit as a number; anything else as it is."""
    value = as_text(value)
    return read_quantity(value, wanted).value if has_a_unit(value) else value


def read_quantity(text: str, wanted: str, is_a_spread: bool = False) -> Quantity:
    """A spread of temperatures is a difference, in which the scale's zero plays no part."""
    parts = _split(text)
    assert parts
    number, name = parts
    try:
        if re.match(r"[\d.,]++(?! ?/)", name):  # as in "1 000 mm" and "2 10^3 N"
            raise refuse(
                "", 'write one number, with a decimal point, and then a unit, as in "1.5 mm"'
            )
        unit, si = _unit(name, wanted)
    except InputError as error:
        raise bad_value("", text, str(error)) from None
    return Quantity(tidy(number * unit.size if is_a_spread else unit.to_si(number)), unit, si)


def tidy(value: float) -> float:
    """A value without a conversion's rounding, so that "0.15 mm" is exactly 0.00015."""
    short = float(f"{value:.13g}")
    return short if math.isclose(short, value, rel_tol=2e-15) else value


def si_unit_of(name: str) -> str:
    """The SI unit of a unit's dimension."""
    return _named_unit(name, "")[1]


def read_unit(name: str, wanted: str) -> Unit:
    """Read a unit's name. It may begin with a power of ten, as "1000 psi" does."""
    return _named_unit(name, wanted)[0]


def size_of(name: str, wanted: str) -> float:
    return 1.0 if name == wanted else read_unit(name, wanted).size


def is_a_unit_of(name: str, wanted: str) -> bool:
    try:
        _unit(name, wanted)
    except InputError:
        return False
    return True


def _named_unit(name: str, wanted: str) -> tuple[Unit, str]:
    try:
        return _unit(name, wanted)
    except InputError as error:
        raise bad_value("", name, str(error)) from None


@lru_cache(maxsize=1024)
def _unit(name: str, wanted: str) -> tuple[Unit, str]:
    if wanted in _ONLY_BARE:
        raise refuse("", _ONLY_BARE[wanted])
    if not wanted:
        given = _without_a_dimension(name)
        return Unit(name, tidy(given.size), given.zero or None), _si_name(given, name)
    target = Reading() if wanted == "-" else _likeliest(wanted)
    fitting = {x: size for x in readings_of(name) if (size := _size_in(x, target, wanted))}
    if not fitting:
        what = (
            "a plain number" if wanted == "-" else f"in {wanted}, or another unit of that dimension"
        )
        is_a_mass = re.search(r"\b(kg|t)\b", name) and re.search("N|Pa", wanted)
        hint = "; a force is in lbf, kgf or tf" if is_a_mass else ""
        raise refuse("", f"has the wrong dimension; it must be {what}{hint}")
    given = _only_one(list(fitting), name)
    if wanted == ANY_RATE and _si_name(given, name) != ANY_RATE:
        raise refuse("", "is for a rate that may be in Hz or in rad/s; state which, in `units`")
    return Unit(
        name, tidy(fitting[given]), (given.zero - target.zero) / target.size or None
    ), wanted


def _size_in(given: Reading, target: Reading, wanted: str) -> float | None:
    """None if it is no unit of the same thing."""
    turns, size = given.angle - target.angle, given.size / target.size
    if given.dimension != target.dimension:
        return None
    if wanted in ("Hz", ANY_RATE) and turns == 1:
        return size / (2 * math.pi)
    # A stiffness in rotation may leave out its radian.
    return size if not turns or (target.angle < 0 and not given.angle) else None


def _without_a_dimension(name: str) -> Reading:
    given = _likeliest(name)
    if given.angle and given.dimension == _HERTZ and given.size != 1:
        raise refuse("", "could be meant in Hz or in rad/s; write it in one of those")
    if re.fullmatch(r"(kg|t) ?/ ?[cm]m\^?2", plain_text(name)):
        raise refuse("", "may be a pressure or a mass here; write kgf or tf, or else kg/m^2")
    return given


def _likeliest(name: str) -> Reading:
    readings, familiar = readings_of(name), set(map(dimension_of, _FAMILIAR))
    return _only_one([x for x in readings if x.dimension in familiar] or list(readings), name)


def _only_one(readings: list[Reading], name: str) -> Reading:
    first = min(readings, key=lambda one: one.size)
    if all(x.dimension == first.dimension and math.isclose(x.size, first.size) for x in readings):
        return first
    raise refuse("", next(text for names, text in _BOTH_WAYS.items() if re.search(names, name)))


def _si_name(unit: Reading, written: str) -> str:
    if unit.dimension == _HERTZ:
        return "rad/s" if unit.angle else "Hz" if re.search("Hz|hertz", written) else ANY_RATE
    return "rad" if unit.angle == 1 and unit.dimension == NO_DIMENSION else str(unit.dimension)
