"""The dimensions of SI units, such as "Pa m^0.5", and their algebra. It needs no pint."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

_BASES = ("kg", "m", "s", "K", "A", "flight")
_DERIVED = {
    "N": {"kg": 1, "m": 1, "s": -2},
    "Pa": {"kg": 1, "m": -1, "s": -2},
    "Hz": {"s": -1},
    "J": {"kg": 1, "m": 2, "s": -2},
    "W": {"kg": 1, "m": 2, "s": -3},
    "rad": {},
    "1": {},
}
#: How a dimension is called, if it is one of these.
_USUAL = ("-", "N", "Pa", "Hz", "Pa m^0.5", "N m", "N/m", "kg/m^3", "m/s", "m/s^2", "W")
_FACTOR = re.compile(r"(\w+)(?:\^(-?\d+(?:\.\d+)?))?")


@dataclass(frozen=True)
class Dimension:
    #: The power of each base unit.
    powers: tuple[Fraction, ...]

    @classmethod
    def of(cls, powers: Mapping[str, float]) -> "Dimension":
        return cls(tuple(_fraction(powers.get(base, 0)) for base in _BASES))

    def __mul__(self, other: "Dimension") -> "Dimension":
        return Dimension(tuple(a + b for a, b in zip(self.powers, other.powers, strict=True)))

    def __pow__(self, exponent: float) -> "Dimension":
        return Dimension(tuple(_fraction(power * exponent) for power in self.powers))

    def __str__(self) -> str:
        for name in _USUAL:
            if dimension_of(name) == self:
                return name
        return " ".join(
            base if power == 1 else f"{base}^{float(power):g}"
            for base, power in zip(_BASES, self.powers, strict=True)
            if power
        )


def _fraction(power: float | Fraction) -> Fraction:
    return Fraction(power).limit_denominator(1000)


NO_DIMENSION = Dimension.of({})


@cache
def dimension_of(unit: str) -> Dimension | None:
    """The unit's dimension; None unless it is a product of SI units, with at most one divisor."""
    if unit == "-":
        return NO_DIMENSION
    above, _, below = unit.partition("/")
    if not above.strip() or len(below.split()) > 1:
        return None
    found = NO_DIMENSION
    for sign, factors in ((1, above), (-1, below)):
        for factor in factors.split():
            match = _FACTOR.fullmatch(factor)
            if not match or match[1] not in (*_BASES, *_DERIVED):
                return None
            powers = _DERIVED.get(match[1], {match[1]: 1})
            found *= Dimension.of(powers) ** (sign * float(match[2] or 1))
    return found
