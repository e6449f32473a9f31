"""Paris's constants by name: BS 7910's mean curves for steel, from open transcriptions of it."""

from typing import Literal

from ot_crackwave.data.units import INTENSITY_UNITS
from ot_crackwave.errors import refuse
from ot_crackwave.validation import Description, Tree, setting

_WELD_THRESHOLD = 63 * INTENSITY_UNITS["MPa sqrt(mm)"]
#: The lower stage's C and m, the upper stage's, and the threshold. High is an R of 0.5 or more.
_CONSTANTS = {
    "bs7910_air_low_r": (1.21e-26, 8.16, 3.98e-13, 2.88, _WELD_THRESHOLD),
    "bs7910_air_high_r": (4.80e-18, 5.10, 5.86e-13, 2.88, _WELD_THRESHOLD),
    "bs7910_sea_low_r": (3.0e-14, 3.42, 1.27e-7, 1.30, None),
    "bs7910_sea_high_r": (5.37e-14, 3.42, 5.67e-7, 1.11, None),
}


class NamedConstants(Description):
    constants: Literal[
        "bs7910_air_low_r", "bs7910_air_high_r", "bs7910_sea_low_r", "bs7910_sea_high_r"
    ] = setting("Or else two stages by name, in mm and MPa sqrt(mm); other keys override them")


def with_constants(table: object) -> object:
    """Put the numbers in the place of their name, so that a model holds all that it rests on."""
    if not isinstance(table, dict) or table.get("constants") is None:
        return table
    given = dict(table)
    name = NamedConstants(constants=given.pop("constants")).constants
    if given.get("length_unit") or given.get("intensity_unit"):
        raise refuse(
            "constants", "come with units of their own; give the whole table anew, without"
        )
    *lower, coefficient, exponent, threshold = _CONSTANTS[name]
    own = given.get("lower_stage", {})
    return {
        "threshold": threshold,
        **_line(given, coefficient, exponent),
        "lower_stage": _line(own, *lower) if isinstance(own, dict) else own,
        "length_unit": "mm",
        "intensity_unit": "MPa sqrt(mm)",
    }


def _line(given: Tree, coefficient: float, exponent: float) -> Tree:
    named = {} if "log_coefficient" in given else {"coefficient": coefficient}
    return {**named, "exponent": exponent, **given}
