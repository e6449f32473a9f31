"""The failure probability of cracked structures, with OpenTURNS. Units are SI."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ot_crackwave.data.columns import read_columns
    from ot_crackwave.errors import AnalysisError, CrackwaveWarning, InputError, RunStopped
    from ot_crackwave.functions import field_function, function
    from ot_crackwave.inspection.calibration import Calibration, calibrate_paris
    from ot_crackwave.inspection.detection import (
        Detection,
        detection_from_hits,
        detection_from_signals,
    )
    from ot_crackwave.inspection.identification import Identification, identify
    from ot_crackwave.inspection.lives import failure_curve
    from ot_crackwave.inspection.planning import plan_inspections
    from ot_crackwave.inspection.sensing import detection_by_waves
    from ot_crackwave.models.column import Column
    from ot_crackwave.models.crack import Crack
    from ot_crackwave.models.crack_growth import CrackGrowth
    from ot_crackwave.models.fatigue_parts import Paris, Spectrum, StressHistory
    from ot_crackwave.models.formula import Formula
    from ot_crackwave.models.frame import Frame
    from ot_crackwave.models.frame_parts import Load, Member, Series, Support
    from ot_crackwave.models.vibration_fatigue import VibrationFatigue
    from ot_crackwave.models.vibration_parts import LinearSystem, Plate
    from ot_crackwave.models.wave_parts import Burst, Frequencies, SampledForce, Segment
    from ot_crackwave.models.waves import Beam, Rod
    from ot_crackwave.reliability.estimation import estimate
    from ot_crackwave.reliability.result import Estimate
    from ot_crackwave.reliability.sizing import Design, design
    from ot_crackwave.results import load_results, run_study
    from ot_crackwave.statistics.dirlik import dirlik
    from ot_crackwave.statistics.fitting import Fit, Fits, fit, fit_minimum_distance
    from ot_crackwave.statistics.laws import maximum_entropy_gamma
    from ot_crackwave.statistics.skew_normal import skew_normal
    from ot_crackwave.statistics.weibull import weibull_from_moments

__version__ = "0.1.0"
__all__ = [
    "AnalysisError",
    "Beam",
    "Burst",
    "Calibration",
    "Column",
    "Crack",
    "CrackGrowth",
    "CrackwaveWarning",
    "Design",
    "Detection",
    "Estimate",
    "Fit",
    "Fits",
    "Formula",
    "Frame",
    "Frequencies",
    "Identification",
    "InputError",
    "LinearSystem",
    "Load",
    "Member",
    "Paris",
    "Plate",
    "Rod",
    "RunStopped",
    "SampledForce",
    "Segment",
    "Series",
    "Spectrum",
    "StressHistory",
    "Support",
    "VibrationFatigue",
    "calibrate_paris",
    "design",
    "detection_by_waves",
    "detection_from_hits",
    "detection_from_signals",
    "dirlik",
    "estimate",
    "failure_curve",
    "field_function",
    "fit",
    "fit_minimum_distance",
    "function",
    "identify",
    "load_results",
    "maximum_entropy_gamma",
    "plan_inspections",
    "read_columns",
    "run_study",
    "skew_normal",
    "weibull_from_moments",
]

# Loaded on first use, so that the command line starts without NumPy or OpenTURNS.
_MODULES = {
    "data.columns": ("read_columns",),
    "errors": ("AnalysisError", "CrackwaveWarning", "InputError", "RunStopped"),
    "functions": ("field_function", "function"),
    "inspection.calibration": ("Calibration", "calibrate_paris"),
    "inspection.detection": ("Detection", "detection_from_hits", "detection_from_signals"),
    "inspection.identification": ("Identification", "identify"),
    "inspection.lives": ("failure_curve",),
    "inspection.planning": ("plan_inspections",),
    "inspection.sensing": ("detection_by_waves",),
    "models.column": ("Column",),
    "models.crack": ("Crack",),
    "models.crack_growth": ("CrackGrowth",),
    "models.fatigue_parts": ("Paris", "Spectrum", "StressHistory"),
    "models.formula": ("Formula",),
    "models.frame": ("Frame",),
    "models.frame_parts": ("Load", "Member", "Series", "Support"),
    "models.vibration_fatigue": ("VibrationFatigue",),
    "models.vibration_parts": ("LinearSystem", "Plate"),
    "models.wave_parts": ("Burst", "Frequencies", "SampledForce", "Segment"),
    "models.waves": ("Beam", "Rod"),
    "reliability.estimation": ("estimate",),
    "reliability.result": ("Estimate",),
    "reliability.sizing": ("Design", "design"),
    "statistics.dirlik": ("dirlik",),
    "statistics.fitting": ("Fit", "Fits", "fit", "fit_minimum_distance"),
    "statistics.laws": ("maximum_entropy_gamma",),
    "statistics.skew_normal": ("skew_normal",),
    "statistics.weibull": ("weibull_from_moments",),
    "results": ("load_results", "run_study"),
}

if not TYPE_CHECKING:

    def __getattr__(name):
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
