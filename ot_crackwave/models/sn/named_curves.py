"""The design curves of standards, by name and edition. They come from open transcriptions."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ot_crackwave.errors import InputError, bad_value, either
from ot_crackwave.mechanics.fatigue.sn_curves import SNLine, SNLines
from ot_crackwave.models.parts import Values

_MPA = 1e6
_EN_CATEGORIES = (160, 140, 125, 112, 100, 90, 80, 71, 63, 56, 50, 45, 40, 36)
#: By class: the slope; log a in air, beyond the knee and in free corrosion; and the thickness
#: exponent, without and with free corrosion.
_DNV_2016 = {
    "B1": (4, 15.117, 17.146, 12.436, 0.0, 0.0),
    "B2": (4, 14.885, 16.856, 12.262, 0.0, 0.0),
    "C": (3, 12.592, 16.320, 12.115, 0.05, 0.15),
    "C1": (3, 12.449, 16.081, 11.972, 0.10, 0.15),
    "C2": (3, 12.301, 15.835, 11.824, 0.15, 0.15),
    "D": (3, 12.164, 15.606, 11.687, 0.20, 0.20),
    "E": (3, 12.010, 15.350, 11.533, 0.20, 0.20),
    "F": (3, 11.855, 15.091, 11.378, 0.25, 0.25),
    "F1": (3, 11.699, 14.832, 11.222, 0.25, 0.25),
    "F3": (3, 11.546, 14.576, 11.068, 0.25, 0.25),
    "G": (3, 11.398, 14.330, 10.921, 0.25, 0.25),
    "W1": (3, 11.261, 14.101, 10.784, 0.25, 0.25),
    "W2": (3, 11.107, 13.845, 10.630, 0.25, 0.25),
    "W3": (3, 10.970, 13.617, 10.493, 0.25, 0.25),
}
_DNV_SURROUNDINGS = {
    "air": "in air",
    "cathodic": "in seawater with cathodic protection",
    "free_corrosion": "in seawater with free corrosion",
}
_DNV_THICKNESS = 0.025


@dataclass(frozen=True)
class NamedCurve:
    title: str
    lines: SNLines
    #: The thickness effect's exponent and reference (m), if the curve has one.
    thickness_effect: tuple[float, float] | None = None
    #: Whether a standard deviation of log10 N is known for it.
    has_scatter: bool = False

    @property
    def source(self) -> str:
        return f"The design curve for {self.title}; check its constants against your edition"

    def at(self, values: Values) -> SNLines:
        return self.lines


def _eurocode(category: int) -> NamedCurve:
    upper = SNLine.through(np.log(category * _MPA), 2e6, 3)
    lines = SNLines(upper, upper.bent_at(5e6, 5)).cut_off_at(1e8)
    return NamedCurve(f"detail category {category} of EN 1993-1-9", lines)


def _dnv(name: str, surroundings: str) -> NamedCurve:
    slope, log_a, beyond_the_knee, corroding, exponent, corroding_exponent = _DNV_2016[name]
    if surroundings == "cathodic":
        log_a -= 0.2 if name.startswith("B") else 0.4
    lines = SNLines(SNLine.of(log_a, slope, _MPA), SNLine.of(beyond_the_knee, 5, _MPA))
    if surroundings == "free_corrosion":
        lines, exponent = SNLines(SNLine.of(corroding, 3, _MPA)), corroding_exponent
    title = f"class {name} of DNV-RP-C203 (2016), {_DNV_SURROUNDINGS[surroundings]}"
    return NamedCurve(title, lines, (exponent, _DNV_THICKNESS), has_scatter=True)


@cache
def named_curves() -> dict[str, NamedCurve]:
    return {f"en1993_{category}": _eurocode(category) for category in _EN_CATEGORIES} | {
        f"dnv2016_{surroundings}_{name}": _dnv(name, surroundings)
        for surroundings in _DNV_SURROUNDINGS
        for name in _DNV_2016
    }


def unknown_curve(name: str) -> InputError:
    """No nearest name is offered, since a neighbouring class is another detail."""
    eurocode = f'"en1993_" and a category: {either([str(x) for x in _EN_CATEGORIES])}'
    starts = either([f'"dnv2016_{surroundings}_"' for surroundings in _DNV_SURROUNDINGS])
    dnv = f"{starts}, and a class: {either(list(_DNV_2016))}"
    forms = {"en": eurocode, "dn": dnv}.get(name[:2].lower(), f"{eurocode}; or {dnv}")
    remedy = f"is no known curve. A name is {forms}. Any other curve is a table of its constants"
    return bad_value("", name, remedy)
