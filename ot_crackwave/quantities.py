"""Text such as "200 mm" or "45 MPa sqrt(m)". pint is imported only when there is some.

`wanted` is the unit that a key has: "-" for a plain number, and "" where any will do, in which
case the value is given in SI.
"""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple, TypeGuard

from ot_crackwave.dimensions import NO_DIMENSION, Dimension
from ot_crackwave.errors import InputError, bad_value, refuse, show

#: The unit of a growth law's constants, which its own table declares.
HANDBOOK = "handbook"
#: That of a formula which divides by 3600 or the like, and so has left SI.
RESCALED = "rescaled"
#: That of a rate of which it is not known whether it counts cycles or radians.
ANY_RATE = "1/s"
_ONLY_BARE = {
    HANDBOOK: "must be a bare number, in the units that its own table declares",
    RESCALED: "must be a bare number, since the formula seems to convert units itself; if the "
    "formula does give SI, state its unit in `units`",
}
NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_QUANTITY = re.compile(rf"\s*((?>{NUMBER}))\s*(\S.*?)\s*", re.ASCII)
_LONGEST_UNIT = 60
_NAME = r"[^\W\d_]+(?:_[^\W\d_]+)*"
_POWER = r"\^(?:-?\d(?:\.\d+)?|\(-?\d(?:[./]\d+)?\))(?!\^)"
#: Powers of brackets multiply, and pint would work out the result in whole numbers.
_OF_A_BRACKET, _HIGHEST_POWER = r"\)\s*\^\(?(-?\d)", 100
#: Names, powers, products and quotients; so no arithmetic, and no second number.
_UNIT = re.compile(rf"(?:1?/)?(?>{_NAME}|{_POWER}|[ */()])+")
#: What engineers write, in pint's language. To pint, Nm is a yarn count and a mil is an angle.
_SPELLINGS = (
    (r"[\u00b7\u22c5]|(?<=[^\W\d])[.-](?=[^\W\d])", "*"),
    (r"\*\*", "^"),
    (r"\s*\^\s*", "^"),
    (
        rf"sqrt\s*\(\s*({_NAME})\s*\)|(?:√|sqrt )\s*\(\s*({_NAME})\s*\)|√\s*({_NAME})",
        r" (\1\2\3^0.5)",
    ),
    (r"\bg0\b", "standard_gravity"),
    (r"(?<=[^\W\d])(-?\d)(?![\d.])", r"^\1"),
    (r"\b([kM]?N)(mm|m)\b", r"(\1*\2)"),
    (r"\bmils?\b", "thou"),
    (r"cycles?\b", "count"),
    (r"\blbm\b", "pound"),
    (r"\bpsf\b", "(lbf/ft^2)"),
    (r"\bksf\b", "(kip/ft^2)"),
    (r"\bplf\b", "(lbf/ft)"),
    (r"\bklf\b", "(kip/ft)"),
    (r"\brevs?\b", "turn"),
    (r"°(?=[CF])", "deg"),
    (r"°", "degree"),
    (r"%", "percent"),
    (r"^\s*/", "1/"),
)
_LONE_G = r"\bg(?!0)(?![^\W\d])"
_ROOTS = {"gram": "kg", "meter": "m", "second": "s", "kelvin": "K", "ampere": "A"}
_HERTZ = Dimension.of({"s": -1})


@dataclass(frozen=True)
class Unit:
    """As the user wrote it."""

    name: str
    #: In the unit that was wanted.
    size: float = 1.0


class Quantity(NamedTuple):
    #: In the unit that was wanted.
    value: float
    unit: Unit
    #: The SI unit of its dimension.
    si: str


class _Parsed(NamedTuple):
    #: In SI.
    size: float
    dimension: Dimension
    #: The power of the radian, which pint takes for 1.
    angle: float


def has_a_unit(value: object) -> TypeGuard[str]:
    """Whether it is text that begins with a number and goes on."""
    return isinstance(value, str) and _split(value) is not None


def _split(text: str) -> re.Match[str] | None:
    plain = " ".join(text.replace("\u2212", "-").split())
    return _QUANTITY.fullmatch(plain) if len(plain) <= 2 * _LONGEST_UNIT else None


def as_text(value: object) -> object:
    """A quantity of pint's own as such text; anything else as it is."""
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        return f"{value.magnitude} {value.units:D}"
    return value


def converted(value: object, wanted: str) -> object:
    """Text with a unit as a number; anything else as it is."""
    value = as_text(value)
    return read_quantity(value, wanted).value if has_a_unit(value) else value


def read_quantity(text: str, wanted: str) -> Quantity:
    parts = _split(text)
    assert parts
    try:
        unit, si = _unit(parts[2], wanted)
    except InputError as error:
        raise bad_value("", text, str(error)) from None
    return Quantity(tidy(float(parts[1]) * unit.size), unit, si)


def tidy(value: float) -> float:
    """Without the rounding of a conversion, so that "0.15 mm" is the very number 0.00015."""
    short = float(f"{value:.13g}")
    return short if math.isclose(short, value, rel_tol=2e-15) else value


def si_unit_of(name: str) -> str:
    """That of a unit's dimension."""
    return read_quantity(f"1 {name}", "").si


def read_unit(name: str, wanted: str) -> Unit:
    try:
        return _unit(name, wanted)[0]
    except InputError as error:
        raise bad_value("", name, str(error)) from None


@lru_cache(maxsize=256)
def _unit(name: str, wanted: str) -> tuple[Unit, str]:
    if wanted in _ONLY_BARE:
        raise refuse("", _ONLY_BARE[wanted])
    plain = unicodedata.normalize("NFKC", name).replace("\u2212", "-")
    given = _parsed(_with_gravity(plain) if _g_is_gravity(plain, wanted) else plain)
    if not wanted:
        if given.angle and given.dimension == _HERTZ and given.size != 1:
            raise refuse("", "could be meant in Hz or in rad/s; write it in one of those")
        if re.search(r"\blbs?\b", plain):
            raise refuse("", "lb may be a force or a mass here; write lbf or lbm")
        return Unit(name, given.size), _si_name(given, plain)
    if wanted == ANY_RATE and given.dimension == _HERTZ and _si_name(given, plain) != ANY_RATE:
        raise refuse("", "is for a rate that may be in Hz or in rad/s; state which, in `units`")

    target = _Parsed(1, NO_DIMENSION, 0) if wanted == "-" else _parsed(_with_gravity(wanted))
    turns = given.angle - target.angle
    if wanted == "Hz" and given.dimension == _HERTZ and turns == 1:
        return Unit(name, given.size / target.size / (2 * math.pi)), wanted
    # A stiffness in rotation may leave out its radian.
    has_its_angle = not turns or (target.angle < 0 and not given.angle)
    if given.dimension != target.dimension or not has_its_angle:
        what = "a plain number" if wanted == "-" else f"in {wanted}, or another unit of that"
        hint = "; a force is in lbf, kgf or tf" if re.search(r"\b(lb|kg|t)\b", name) else ""
        raise refuse("", f"has the wrong dimension; it must be {what}{hint * ('N' in wanted)}")
    return Unit(name, given.size / target.size), wanted


def _si_name(unit: _Parsed, written: str) -> str:
    if unit.dimension == _HERTZ:
        return "rad/s" if unit.angle else "Hz" if re.search("Hz|hertz", written) else ANY_RATE
    return "rad" if unit.angle == 1 and unit.dimension == NO_DIMENSION else str(unit.dimension)


def _g_is_gravity(name: str, wanted: str) -> bool:
    if not re.search(_LONE_G, name):
        return False
    if not wanted and not re.search(r"/\s*(Hz|[cmd]?m)", name):
        raise refuse("", 'g may be a gram or gravity here; write "gram" or "g0"')
    return "Hz" in name or wanted == "m/s^2"


def _with_gravity(name: str) -> str:
    return re.sub(_LONE_G, "(g0)", re.sub(r"\bg(?=[1-9])", "g^", name))


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _parsed(name: str) -> _Parsed:
    import pint

    text = name
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text).strip()
    if len(name) > _LONGEST_UNIT or not _UNIT.fullmatch(text):
        raise refuse("", 'write one number, with a decimal point, and then a unit, as in "1.5 mm"')
    if re.search(r"\b[kM]?tons?\b", text):
        raise refuse("", "a ton has several sizes; write t, tf, short_ton or long_ton")
    if math.prod(max(abs(float(x)), 1) for x in re.findall(_OF_A_BRACKET, text)) > _HIGHEST_POWER:
        raise refuse("", "raises its brackets to powers that no unit has; write it out plainly")
    registry = _registry()
    try:
        unit = registry.parse_units(text)
        size, root = registry.get_root_units(unit)
        zero = registry.Quantity(0.0, unit).to_root_units().magnitude
    except pint.UndefinedUnitError as error:
        unknown = ", ".join(map(show, error.unit_names))
        raise refuse("", f"unknown unit {unknown}; mind its capitals, as in kN and MPa") from None
    except Exception:  # its parser raises errors of many kinds
        raise refuse("", f"{show(name)} cannot be read as a unit") from None
    powers = dict(registry.Quantity(1.0, root).unit_items())
    if zero or powers.keys() - {*_ROOTS, "radian", "count"} or not 0 < size < math.inf:
        raise refuse("", f"{show(name)} is no multiple of an SI unit; write the value in one")
    dimension = Dimension.of({_ROOTS[key]: power for key, power in powers.items() if key in _ROOTS})
    return _Parsed(size / 1000 ** powers.get("gram", 0), dimension, powers.get("radian", 0))
