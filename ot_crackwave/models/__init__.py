"""Validated descriptions of structures: the Python API and the [model] table of a study file."""

from importlib import import_module

from ot_crackwave.models.base import Model

#: Each kind's module and class. They load when first named, which keeps start-up short.
KINDS = {
    "rod": "waves.Rod",
    "beam": "waves.Beam",
    "frame": "frame.Frame",
    "vibration_fatigue": "vibration_fatigue.VibrationFatigue",
    "crack_growth": "crack_growth.CrackGrowth",
    "column": "column.Column",
    "formula": "formula.Formula",
}


def model_class(kind: str) -> type[Model]:
    module, name = KINDS[kind].split(".")
    found: type[Model] = getattr(import_module(f"{__name__}.{module}"), name)
    return found
