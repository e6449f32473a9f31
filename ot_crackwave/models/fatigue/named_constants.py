"""Paris's constants by name: BS 7910's mean curves for steel, from open transcriptions of it."""

import math
from typing import Literal, NamedTuple

from ot_crackwave.errors import refuse
from ot_crackwave.validation import Description, Tree, setting

_WELD_THRESHOLD = 63 * (1e6 * 1e-3**0.5)  # 63 MPa sqrt(mm)


class _Stage(NamedTuple):
    coefficient: float
    exponent: float
    #: The standard deviation of log10 C.
    deviation: float


#: The lower stage, the upper one, and the threshold. High is an R of 0.5 or more.
_CONSTANTS = {
    "bs7910_air_low_r": (
        _Stage(1.21e-26, 8.16, 0.279),
        _Stage(3.98e-13, 2.88, 0.115),
        _WELD_THRESHOLD,
    ),
    "bs7910_air_high_r": (
        _Stage(4.80e-18, 5.10, 0.320),
        _Stage(5.86e-13, 2.88, 0.171),
        _WELD_THRESHOLD,
    ),
    "bs7910_sea_low_r": (_Stage(3.0e-14, 3.42, 0.227), _Stage(1.27e-7, 1.30, 0.091), None),
    "bs7910_sea_high_r": (_Stage(5.37e-14, 3.42, 0.253), _Stage(5.67e-7, 1.11, 0.060), None),
}


class NamedConstants(Description):
    constants: Literal[
        "bs7910_air_low_r", "bs7910_air_high_r", "bs7910_sea_low_r", "bs7910_sea_high_r"
    ] = setting(
        "A two-stage law by name, in mm and MPa sqrt(mm); other keys override its constants"
    )


def with_constants(table: object) -> object:
    """Put the numbers in the place of their name, so that a model holds all that it rests on."""
    if not isinstance(table, dict):
        return table
    given = dict(table)
    if (name := given.pop("constants", None)) is None:
        name = name_of(given) if given.get("scatter") is True else None
    elif given.get("length_unit") or given.get("intensity_unit"):
        raise refuse(
            "constants",
            "come with units of their own; give the whole table anew, without named constants",
        )
    if name is None:
        return table
    lower, upper, threshold = _CONSTANTS[NamedConstants(constants=name).constants]
    scatters, own = given.get("scatter") is True, given.get("lower_stage", {})
    return {
        "threshold": threshold if "constants" in table else None,
        **_line(given, upper, scatters),
        "lower_stage": _line(own, lower, scatters) if isinstance(own, dict) else own,
        "length_unit": "mm",
        "intensity_unit": "MPa sqrt(mm)",
    }


def name_of(table: Tree) -> str | None:
    """For a table whose name has been replaced by its numbers already."""
    keys = ("coefficient", "exponent", "length_unit", "intensity_unit")
    for name, (_, upper, _) in _CONSTANTS.items():
        if [*map(table.get, keys)] == [*upper[:2], "mm", "MPa sqrt(mm)"] and table.get(
            "lower_stage"
        ):
            return name
    return None


def _line(given: Tree, stage: _Stage, scatters: bool) -> Tree:
    named = {} if "log_coefficient" in given else {"coefficient": stage.coefficient}
    line = {**named, "exponent": stage.exponent, **given}
    if scatters and line.get("scatter", True) is True:
        line["scatter"] = {"std": stage.deviation * math.log(10)}
    return line
