"""Units and their sizes, and the unit that a header states, lest it contradict the one declared."""

import re
import unicodedata

from ot_crackwave.data.layout import Column
from ot_crackwave.errors import refuse, show

#: In metres.
LENGTH_UNITS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "in": 0.0254, "mil": 2.54e-5}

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
    "time": {"s": "sec seconds", "ms": "msec", "µs": "us usec", "ns": ""},
    "frequency": {"Hz": "", "kHz": "", "MHz": "", "rad/s": "rad/sec", "rpm": ""},
    "stress": {
        "Pa": "n/m2",
        "kPa": "",
        "MPa": "n/mm2",
        "GPa": "",
        "psi": "",
        "ksi": "",
        "microstrain": "ustrain με",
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


def stated_unit(column: Column, kind: str) -> str | None:
    """From its row of units, or from the end of its header, as in `a_mm` and `stress (ksi)`."""
    spellings = {
        _bare(spelling): unit
        for unit, others in _UNITS[kind].items()
        for spelling in (unit, *others.split())
    }
    for text in (column.unit, column.name):
        for start in re.finditer(r"^|(?<=[\s(\[,._/])", text[-60:]):
            if unit := spellings.get(_bare(text[-60:][start.end() :])):
                return unit
    return None


def check_unit(column: Column, kind: str, expected: str, path: str = "") -> None:
    if (stated := stated_unit(column, kind)) not in (None, expected):
        raise refuse(
            path,
            f"the column {show(column.name)} says that it is in {stated}, and would be read in "
            f"{expected}; make the two agree",
        )
