"""The failure probability of cracked structures, with OpenTURNS. Units are SI."""

from importlib import import_module
from typing import TYPE_CHECKING

from ot_crackwave.released import keep_released_modules
from ot_crackwave.version import __version__ as __version__
from ot_crackwave.version import check_openturns

if TYPE_CHECKING:
    from ot_crackwave.curve_functions import field_function
    from ot_crackwave.data.columns import read_columns
    from ot_crackwave.errors import AnalysisError, CrackwaveWarning, InputError, RunStopped
    from ot_crackwave.functions import function
    from ot_crackwave.inspection.calibration import Calibration, calibrate_paris
    from ot_crackwave.inspection.detection.hits import detection_from_hits
    from ot_crackwave.inspection.detection.responses import detection_from_signals
    from ot_crackwave.inspection.detection.waves import detection_by_waves
    from ot_crackwave.inspection.identification.inference import Identification, identify
    from ot_crackwave.inspection.master_curve import fit_master_curve
    from ot_crackwave.inspection.planning.keywords import plan_inspections
    from ot_crackwave.inspection.planning.lives import failure_curve
    from ot_crackwave.inspection.sn_fit import fit_sn_curve
    from ot_crackwave.models.chain.description import Chain
    from ot_crackwave.models.column.description import Column
    from ot_crackwave.models.crack import Crack
    from ot_crackwave.models.external.description import External
    from ot_crackwave.models.fatigue.crack_growth import CrackGrowth
    from ot_crackwave.models.fatigue.history import StressHistory
    from ot_crackwave.models.fatigue.laws import Nasgro, Paris, Walker
    from ot_crackwave.models.fatigue.spectrum import Spectrum
    from ot_crackwave.models.fatigue.vibration import VibrationFatigue
    from ot_crackwave.models.fatigue.vibration_parts import LinearSystem, Plate
    from ot_crackwave.models.formula.description import Formula
    from ot_crackwave.models.fracture.description import Fracture
    from ot_crackwave.models.frames.description import Frame
    from ot_crackwave.models.frames.parts import Load, Member, Series, Support
    from ot_crackwave.models.sn.description import SN
    from ot_crackwave.models.waves.description import Beam, Rod
    from ot_crackwave.models.waves.parts import Burst, Frequencies, SampledForce, Segment
    from ot_crackwave.reliability.estimation import estimate
    from ot_crackwave.reliability.sizing import Design, design
    from ot_crackwave.results.detection import Detection
    from ot_crackwave.results.estimates import Estimate
    from ot_crackwave.scripting import load_results, run_study
    from ot_crackwave.statistics.dirlik import dirlik
    from ot_crackwave.statistics.fitting import Fit, Fits, fit, fit_minimum_distance
    from ot_crackwave.statistics.laws import maximum_entropy_gamma
    from ot_crackwave.statistics.skew_normal import skew_normal
    from ot_crackwave.statistics.weibull import weibull_from_moments
    from ot_crackwave.study.loading import load_study

__all__ = [
    "SN",
    "AnalysisError",
    "Beam",
    "Burst",
    "Calibration",
    "Chain",
    "Column",
    "Crack",
    "CrackGrowth",
    "CrackwaveWarning",
    "Design",
    "Detection",
    "Estimate",
    "External",
    "Fit",
    "Fits",
    "Formula",
    "Fracture",
    "Frame",
    "Frequencies",
    "Identification",
    "InputError",
    "LinearSystem",
    "Load",
    "Member",
    "Nasgro",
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
    "Walker",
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
    "fit_master_curve",
    "fit_minimum_distance",
    "fit_sn_curve",
    "function",
    "identify",
    "load_results",
    "load_study",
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
    "curve_functions": ("field_function",),
    "functions": ("function",),
    "inspection.calibration": ("Calibration", "calibrate_paris"),
    "inspection.detection.hits": ("detection_from_hits",),
    "inspection.detection.responses": ("detection_from_signals",),
    "inspection.detection.waves": ("detection_by_waves",),
    "inspection.identification.inference": ("Identification", "identify"),
    "inspection.master_curve": ("fit_master_curve",),
    "inspection.sn_fit": ("fit_sn_curve",),
    "models.sn.description": ("SN",),
    "inspection.planning.lives": ("failure_curve",),
    "inspection.planning.keywords": ("plan_inspections",),
    "models.column.description": ("Column",),
    "models.chain.description": ("Chain",),
    "models.external.description": ("External",),
    "models.crack": ("Crack",),
    "models.fatigue.crack_growth": ("CrackGrowth",),
    "models.fatigue.history": ("StressHistory",),
    "models.fatigue.laws": ("Nasgro", "Paris", "Walker"),
    "models.fracture.description": ("Fracture",),
    "models.fatigue.spectrum": ("Spectrum",),
    "models.fatigue.vibration": ("VibrationFatigue",),
    "models.fatigue.vibration_parts": ("LinearSystem", "Plate"),
    "models.formula.description": ("Formula",),
    "models.frames.description": ("Frame",),
    "models.frames.parts": ("Load", "Member", "Series", "Support"),
    "models.waves.description": ("Beam", "Rod"),
    "models.waves.parts": ("Burst", "Frequencies", "SampledForce", "Segment"),
    "reliability.estimation": ("estimate",),
    "results.detection": ("Detection",),
    "results.estimates": ("Estimate",),
    "reliability.sizing": ("Design", "design"),
    "statistics.dirlik": ("dirlik",),
    "statistics.fitting": ("Fit", "Fits", "fit", "fit_minimum_distance"),
    "statistics.laws": ("maximum_entropy_gamma",),
    "statistics.skew_normal": ("skew_normal",),
    "statistics.weibull": ("weibull_from_moments",),
    "study.loading": ("load_study",),
    "scripting": ("load_results", "run_study"),
}

check_openturns()
keep_released_modules()

if not TYPE_CHECKING:

    def __getattr__(name):
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
