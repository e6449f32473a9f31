"""Figures. Each takes matplotlib axes, or makes its own, and returns them."""

from ot_crackwave.report.fits import cdf_differences, densities

__all__ = ["cdf_differences", "densities"]
