"""Validated descriptions of structures: the Python API and the [model] table of a study file."""

from ot_crackwave.models.base import Model
from ot_crackwave.models.column import Column
from ot_crackwave.models.crack_growth import CrackGrowth
from ot_crackwave.models.formula import Formula
from ot_crackwave.models.frame import Frame
from ot_crackwave.models.vibration_fatigue import VibrationFatigue
from ot_crackwave.models.waves import Beam, Rod

KINDS: dict[str, type[Model]] = {
    "rod": Rod,
    "beam": Beam,
    "frame": Frame,
    "vibration_fatigue": VibrationFatigue,
    "crack_growth": CrackGrowth,
    "column": Column,
    "formula": Formula,
}
