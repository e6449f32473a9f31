"""Judges what a model's numbers imply, against what real parts and metals have.

A number outside its range is far more often in another unit than true. The ranges are wide enough
for aluminium foil and for ships, and narrow enough to show MPa, psi, mm and per cent. A model only
says what its numbers imply, in `Part.implied`; the limits and the words are all here.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, bad_value, refuse
from ot_crackwave.user_units import amount, text_for

#: The range of K (Pa m^0.5) at which growth laws are compared.
USUAL_RANGE = 1e7
_LEAST_PASCALS = 1e4  # no stress that matters is lower, and none in MPa or ksi is higher


class _Range(NamedTuple):
    least: float
    greatest: float
    #: What has such values, or a sentence with places for the path, the value and the limit.
    text: str = "real parts"


#: By a quantity's key, wherever it stands, in SI. A value of 0 is never judged.
_BY_KEY = {
    "young_modulus": _Range(5e7, 2e12),
    "density": _Range(20, 25_000),
    "loss_factor": _Range(0, 0.5),
    "yield_strength": _Range(5e6, 4e9, "metals"),
    "tensile_strength": _Range(1e7, 5e9, "metals"),
    "toughness": _Range(5e6, 5e8, "metals"),
    "threshold": _Range(3e5, 3e7, "metals"),
    "stress_range": _Range(0, 5e9),
    "peak_stress": _Range(0, 5e9),
    "membrane_stress": _Range(0, 5e9),
    "length": _Range(0, 500),
    "width": _Range(0, 30),
    **dict.fromkeys(("height", "diameter", "attachment_length"), _Range(0, 10)),
    **dict.fromkeys(("wall", "web", "flange", "hole_radius"), _Range(0, 1)),
    "thickness": _Range(0, 2),
    "scf": _Range(0.3, 50),
    "crack_length": _Range(0, 10),
    "second_moment": _Range(0, 1000),
    **dict.fromkeys(("crack", "initial_crack"), _Range(0, 0.5)),
    "critical_crack": _Range(0, 5),
}
_IMPLIED = {
    "growth": _Range(
        5e-11,
        5e-6,
        "{path} gives a growth of {value} a cycle at a range of K of 10 MPa sqrt(m), and no metal "
        "is {side} {limit}; check its length_unit and intensity_unit",
    ),
    "first advance": _Range(
        0,
        1e-3,
        "the nominal crack grows by {value} in its first cycle; check the units of the load and of "
        "{path}",
    ),
    "share of the yield": _Range(2e-3, 5, "{path} is {only}{share} of the yield; check its unit"),
    "residual share": _Range(2e-3, 2, "{path} is {only}{share} of the yield; check its unit"),
    "misalignment over wall": _Range(0, 3, "{path} is {value} times the wall; check its unit"),
    "hoop stress": _Range(
        3e5, 3e9, "{path} gives a hoop stress of {only}{value}; check its unit, and the pipe's"
    ),
    "yearly growth": _Range(
        1e-5, 0.5, '{path} is {only}{share} a year; write it with its unit, as in "2 % / year"'
    ),
    "tensile over yield": _Range(
        0, 7, "{path} is {value} times the yield, as in no metal; check the units of both"
    ),
    "range beside a handbook's law": _Range(
        2e5, math.inf, "{path} is only {value}, which grows no crack in a metal; check its unit"
    ),
    "time over life": _Range(
        1e-3,
        math.inf,
        "{path}, which is negligible beside the lives; write it with its unit, even if it is meant",
    ),
    "depth over length": _Range(0, 1, "{path}; check the units of both"),
    "side over length": _Range(
        0, 0.5, "{path}, which would not buckle; check the units of its sizes"
    ),
    "length over depth": _Range(0, 3000, "{path}"),
}


class Implied(NamedTuple):
    """A number that a model gives, or that follows from those which it gives."""

    #: The key that gives it, or its name in `_IMPLIED`.
    quantity: str
    value: float
    #: The path of the key to check; or for a proportion, the words that describe it.
    path: str
    unit: str = "-"

    @property
    def side(self) -> str | None:
        """Whether it is "below" or "above" its range; None within it."""
        own = _IMPLIED.get(self.quantity) or _BY_KEY.get(self.quantity) or _Range(0, math.inf)
        size = abs(self.value)
        return "below" if 0 < size < own.least else "above" if size > own.greatest else None


def judged(numbers: Iterable[Implied]) -> Iterator[CrackwaveWarning]:
    odd = [number for number in numbers if number.side]
    # A plastic or a ceramic is both brittle and quick to crack, and a slip makes it only one.
    if {("toughness", "below"), ("growth", "above")} <= {(x.quantity, x.side) for x in odd}:
        odd = [x for x in odd if x.quantity not in ("toughness", "growth", "threshold")]
    for number in odd:
        quantity, value, path, unit = number
        own, side = _IMPLIED.get(quantity) or _BY_KEY[quantity], number.side
        limit = amount(own.least if side == "below" else own.greatest, unit, 3)
        if quantity in _IMPLIED:
            words = {"value": amount(value, unit, 2), "share": f"{abs(value):.2%}", "limit": limit}
            yield AccuracyWarning(
                own.text.format(path=path, side=side, only="only " * (side == "below"), **words)
            )
            continue
        written = text_for([quantity], value, unit)
        remedy = "check its unit" if written else "check that it is in SI"
        # There are very large structures, and whoever wrote the unit of a size has thought of it.
        kind = CrackwaveWarning if written and unit in ("m", "m^4") else AccuracyWarning
        shown = written or (f"{value:g}" if unit == "-" else f"{value:g} {unit}")
        yield kind(f"{path} = {shown} is {side} {limit}, which is unusual for {own.text}; {remedy}")


def seems_megapascals(value: float | None) -> bool:
    """Whether a stress or a stress intensity is so small that it cannot be meant in SI."""
    return 0 < abs(value or 0) < _LEAST_PASCALS


def not_pascals(unit: str = "Pa") -> str:
    example = "150 MPa" if unit == "Pa" else "80 MPa sqrt(m)"
    return f'is too small to be in pascals; write it with its unit, such as "{example}"'


def check_is_in_pascals(path: str, value: float | None, unit: str = "Pa") -> None:
    if seems_megapascals(value):
        raise bad_value(path, value, not_pascals(unit))


def check_input_is_in_pascals(path: str, ends: tuple[float, float], unit: str) -> None:
    """Refuse an input that seems to be in MPa. `ends` are those of the input's distribution."""
    if unit.startswith("Pa") and seems_megapascals(highest := max(map(abs, ends))):
        remedy = f"{not_pascals(unit)}, or give a file its unit"
        raise refuse(f"inputs.{path}", f"stays below {highest:.3g}, which {remedy}")
