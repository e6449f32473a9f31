"""Universal files: the functions of dataset 58, in the system of units of dataset 164."""

import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ot_crackwave.data.formats.channel import Channel, Content, library
from ot_crackwave.quantities import size_of

SIGNATURE = rb"\s*    -1 *\r?\n +(58|15|18|55|82|151|164|1858|24..)[b\s]"
_FUNCTION, _UNITS = 58, 164
_TIME_RESPONSE, _BY_TIME, _BY_FREQUENCY = 1, 17, 18  # codes of dataset 58
_LENGTHS, _FORCES = ("m", "mm", "cm", "in", "ft"), ("N", "mN", "cN", "kN", "lbf", "kgf", "poundal")
#: By dataset 58's code for a quantity. Densities and the like have no unit but their label.
_BY_QUANTITY = {
    **dict.fromkeys((2, 15), "{force}/{length}^2"),
    **dict.fromkeys((9, 13), "{force}"),
    8: "{length}",
    11: "{length}/s",
    12: "{length}/s^2",
}


def read(data: bytes, path: Path) -> Iterator[Content]:
    file = library("pyuff", path).UFF(str(path))
    # pyuff passes over a last dataset that has lost its closing mark.
    if not re.search(rb"    -1[\s\x1a\0]*$", data[-400:]):
        raise ValueError("it is cut short")
    system, kinds = None, [int(kind) for kind in file.get_set_types()]
    for index, kind in enumerate(kinds):
        if kind == _UNITS:
            system = _system(file.read_sets(index))
        elif kind == _FUNCTION:
            yield _function(data, file.read_sets(index), system)
    if others := sorted(set(kinds) - {_FUNCTION, _UNITS}):
        yield f"datasets {', '.join(map(str, others))}, which hold no functions"


def _system(said: Mapping[str, Any]) -> dict[str, str]:
    """The dataset gives how many of its units make a metre, and a newton."""
    found = {}
    for key, names, si in (("length", _LENGTHS, "m"), ("force", _FORCES, "N")):
        fitting = [x for x in names if math.isclose(said[key] * size_of(x, si), 1, rel_tol=1e-4)]
        if not fitting:
            raise ValueError(f"its dataset 164 has {said[key]:g} units to a {si}; save it in SI")
        found[key] = fitting[0]
    return found


def _function(data: bytes, own: Mapping[str, Any], system: dict[str, str] | None) -> Channel:
    if not len(own["data"]) == len(own["x"]) == own["num_pts"]:
        raise ValueError(f"a function has {len(own['data'])} of its {own['num_pts']} points")
    unit, kind = _label(data, own["abscissa_axis_units_lab"]), own["abscissa_spec_data_type"]
    called = _label(data, own["abscissa_axis_lab"])
    if kind == _BY_FREQUENCY or unit == "Hz":
        axis = Channel("frequency", own["x"], unit or _unit_in(called) or "Hz")
    elif kind == _BY_TIME or own["func_type"] == _TIME_RESPONSE:
        axis = Channel("time", own["x"], unit or _unit_in(called) or "s")
    else:
        axis = Channel(called or "x", own["x"], unit)

    def unit_of(part: str) -> str:
        label = _label(data, own[f"{part}_axis_units_lab"])
        label = label or _unit_in(_label(data, own[f"{part}_axis_lab"]))
        if label or not system or own["func_type"] != _TIME_RESPONSE:
            return label
        return _BY_QUANTITY.get(own[f"{part}_spec_data_type"], "").format(**system)

    name = _label(data, own["id1"]) or _label(data, own["rsp_ent_name"]) or "function"
    units = filter(None, map(unit_of, ("ordinate", "orddenom")))
    return Channel(name, own["data"], "/".join(units), axis)


def _unit_in(label: str) -> str:
    found = re.search(r"[(\[](.+)[)\]]$", label)
    return found[1] if found else ""


def _label(data: bytes, given: object) -> str:
    """pyuff loses the letters of a legacy code page, such as the square in g²."""
    text = str(given).strip()
    pattern = b"[\x80-\xff]".join(re.escape(part.encode()) for part in text.split("\ufffd"))
    found = re.search(pattern, data) if "\ufffd" in text else None
    return found[0].decode("latin-1") if found else "" if text.upper() == "NONE" else text
