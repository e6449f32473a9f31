"""Units and their sizes, and the unit that a header states, lest it contradict the one declared."""

import math
import re
import unicodedata
from contextlib import suppress
from functools import cache

from ot_crackwave.data.column import DataColumn, normalised, without_unit
from ot_crackwave.errors import InputError, bad_value, refuse, show
from ot_crackwave.quantities import has_a_unit, read_unit, si_unit_of

#: In metres.
LENGTH_UNITS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": 0.0254, "mil": 2.54e-5}

#: In seconds.
TIME_UNITS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}

_KSI = 6.894757293168361e6  # a thousand pounds-force a square inch
#: In pascals.
STRESS_UNITS = {"Pa": 1.0, "MPa": 1e6, "ksi": _KSI}
#: In Pa m^0.5.
INTENSITY_UNITS = {
    "Pa sqrt(m)": 1.0,
    "MPa sqrt(m)": 1e6,
    "MPa sqrt(mm)": 1e6 * 1e-3**0.5,
    "ksi sqrt(in)": _KSI * LENGTH_UNITS["in"] ** 0.5,
}
_GRAVITY = 9.80665  # the standard one
#: In the square of an SI unit, per hertz.
PSD_UNITS = {"(m/s^2)^2/Hz": 1.0, "g^2/Hz": _GRAVITY**2, "Pa^2/Hz": 1.0, "MPa^2/Hz": 1e12}

#: For each kind of quantity, its units with their other spellings.
_UNITS = {
    "length": {
        "m": "metre metres meter meters",
        "cm": "",
        "mm": "millimetre millimetres millimeter millimeters",
        "um": "µm micron microns",
        "in": "inch inches",
        "mil": "mils",
    },
    "time": {
        "s": "sec second seconds",
        "ms": "msec",
        "µs": "us usec",
        "ns": "",
        "min": "minute minutes",
        "h": "hr hour hours",
    },
    "force": {
        "N": "newton newtons",
        "kN": "",
        "MN": "",
        "lbf": "lb lbs pounds",
        "kip": "kips",
        "kgf": "",
    },
    "moment": {"N m": "", "kN m": "", "N mm": ""},
    "acceleration": {"m/s^2": "", "g": ""},
    "velocity": {"m/s": "", "mm/s": ""},
    "voltage": {"V": "volt volts", "mV": "", "mV/V": ""},
    "temperature": {"°C": "degc", "°F": "degf"},
    "frequency": {"Hz": "", "kHz": "", "MHz": "", "rad/s": "rad/sec", "rpm": ""},
    "stress": {
        "Pa": "n/m2",
        "kPa": "",
        "MPa": "n/mm2",
        "GPa": "",
        "psi": "",
        "ksi": "",
        "bar": "",
        "microstrain": "ustrain με µm/m um/m",
        "strain": "mm/mm m/m",
    },
    "spectrum": {
        "(m/s^2)^2/Hz": "m2/s4/hz m2/s3",
        "g^2/Hz": "g2hz",
        "Pa^2/Hz": "pa2hz",
        "kPa^2/Hz": "",
        "MPa^2/Hz": "mpa2hz n/mm22/hz",
        "psi^2/Hz": "",
        "ksi^2/Hz": "",
        "units per rad/s": "g2/rad/s m/s22/rad/s pa2/rad/s mpa2/rad/s g2s/rad pa2s/rad mpa2s/rad",
    },
}


def _bare(text: str) -> str:
    return re.sub(r"[\s()\[\]^*._]", "", unicodedata.normalize("NFKC", text).casefold())


#: At the end of a header these are more often words, as in `stress_min`.
_NO_UNITS = ("min", "in", "us", "bar")
#: Words with which a header says what it holds, even without a unit.
_WORDS = {
    "time": "time|zeit|temps|tiempo|tempo|timestamp|x_value",
    "force": "force|kraft|fuerza|forza",
    "acceleration": "acceleration|accel",
    "stress": "stress|sigma|spannung|contrainte",
    "frequency": "frequency|freq",
}


@cache
def _spellings(kind: str) -> dict[str, str]:
    return {
        _bare(spelling): unit
        for unit, others in _UNITS[kind].items()
        for spelling in (unit, *others.split())
    }


def is_a_unit(text: str) -> bool:
    return any(_bare(text) in _spellings(kind) for kind in _UNITS)


def stated_unit(column: DataColumn, kind: str) -> str | None:
    """From its row of units, or from the end of its header, as in `a_mm` and `stress (ksi)`."""
    for text in (column.unit[-60:], column.name[-60:]):
        for start in re.finditer(r"^|(?<=[\s(\[,._/])", text):
            if unit := _spellings(kind).get(_bare(text[start.end() :])):
                return unit
    return None


def stated_kind(column: DataColumn) -> str | None:
    """What it plainly holds. A letter is no unit unless it is marked as one: S_m is a stress."""
    marked = column.name.removeprefix(without_unit(column.name)).strip(" ,/")
    suffix = re.search(r"[_ ](\w{2,})$", column.name)
    for text in (column.unit, marked, suffix[1] if suffix and suffix[1] not in _NO_UNITS else ""):
        for kind in _UNITS:
            if _bare(text) in _spellings(kind):
                return kind
    name = normalised(without_unit(column.name))
    name = re.sub(r"[_ ]\w$", "", name)  # as in time_s, accel_g and force 2
    return next((kind for kind, words in _WORDS.items() if re.fullmatch(words, name)), None)


def check_unit(column: DataColumn, kind: str, expected: str, path: str = "") -> None:
    name, other = show(column.name), stated_kind(column)
    # A spectrum's column is often headed by what it is the spectrum of.
    is_its_subject = kind == "spectrum" and other in ("stress", "acceleration")
    if other not in (None, kind) and not is_its_subject:
        raise refuse(
            path,
            f"the column {name} says that it holds {other}, and would be read as {kind} in "
            f"{expected}; choose another column, or convert it and mend its header",
        )
    if (stated := stated_unit(column, kind)) not in (None, expected):
        raise refuse(
            path,
            f"the column {name} says that it is in {stated}, and would be read in {expected}; "
            "make the two agree, by converting the column if need be",
        )


def is_time(column: DataColumn) -> bool:
    return stated_kind(column) == "time" or normalised(column.name) in ("t", "t_s")


def marked_as_units(column: DataColumn) -> list[str]:
    """What stands where a unit would: in its row of units, or at the end of its header."""
    name = unicodedata.normalize("NFKC", column.name)
    texts = column.unit.strip(), name.removeprefix(without_unit(name)).strip(" ,/")
    bare = (text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text for text in texts)
    return [text for text in bare if text not in ("", "-", "1")]


def unit_in_header(column: DataColumn) -> str | None:
    """Any unit that it plainly states: in its row of units, in brackets, or as in `depth_mm`."""
    kind = stated_kind(column)
    if kind and (known := stated_unit(column, kind)):
        return known
    for text in marked_as_units(column):
        with suppress(InputError):
            if has_a_unit(f"1 {text}") and si_unit_of(text):
                return text
    return None


def in_unit(column: DataColumn, wanted: str) -> DataColumn:
    """Converted from the unit that it states, which is never guessed."""
    if (stated := unit_in_header(column)) is None:
        remedy = "write it in the header, as in `stress (ksi)`"
        raise refuse("", f"the column {show(column.name)} states no unit to convert from; {remedy}")
    try:
        size = read_unit(stated, wanted).size
    except InputError as error:
        raise refuse("", f"the column {show(column.name)} is in {error}") from None
    return DataColumn(column.name, column.values * size, wanted)


def check_agrees(column: DataColumn, unit: str) -> None:
    """A unit that the user gives, with any that the column states."""
    if (stated := unit_in_header(column)) in (None, unit):
        return
    with suppress(InputError):
        if math.isclose(read_unit(str(stated), unit).size, 1):
            return
    remedy = f"the column {show(column.name)} says that it is in {stated}; make the two agree"
    raise bad_value("", unit, remedy)


def check_is_a_cracks_size(column: DataColumn, path: str) -> None:
    """Headers such as a/W and 2a name something else than the size a."""
    name = normalised(column.name)
    if re.match(r"\w\s*/\s*[wtbrdh]\b|2\s*\*?\s*[ac](?![a-z])", name):
        remedy = "give the size a itself: a depth, or half the length of a centre crack"
        raise refuse(path, f"the column {show(column.name)} is a ratio or a whole length; {remedy}")


def check_is_a_plain_count(column: DataColumn, path: str) -> None:
    label = normalised(f"{column.name} {column.unit}")
    if re.search(r"(?<![a-z])(k|kilo|m|mega)-?cyc|thousand|million|[x*] ?1(000|0\^|e)", label):
        remedy = "give whole cycles"
        raise refuse(path, f"the column {show(column.name)} counts in thousands or more; {remedy}")
