"""Figures. Each takes matplotlib axes, or makes its own, and returns them."""

from ot_crackwave.report.estimates import (
    convergence,
    importance_factors,
    methods,
    sobol_indices,
    sweep,
    sweep_map,
)
from ot_crackwave.report.fits import cdf_differences, densities
from ot_crackwave.report.frames import deformed_shape
from ot_crackwave.report.inspections import (
    detection,
    failure_curve,
    inspections,
    measured_and_fitted,
    posterior,
)
from ot_crackwave.report.responses import crack_growth, signal
from ot_crackwave.report.structures import structure

__all__ = [
    "cdf_differences",
    "convergence",
    "crack_growth",
    "deformed_shape",
    "densities",
    "detection",
    "failure_curve",
    "importance_factors",
    "inspections",
    "measured_and_fitted",
    "methods",
    "posterior",
    "signal",
    "sobol_indices",
    "structure",
    "sweep",
    "sweep_map",
]
