"""Cracks with Y = 1 and m = 3, whose chance of failing unseen is integrated directly."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri
from specimens import HANDBOOK

import ot_crackwave as cw


@dataclass(frozen=True)
class PlainCrack:
    """In m and MPa. Its size and its coefficient are lognormal."""

    initial: float
    critical: float
    stress: float
    threshold: float
    size_cov: float
    rate_cov: float

    @property
    def model(self):
        law = {"coefficient": 1e-11, "exponent": 3, "threshold": self.threshold * 1e6, **HANDBOOK}
        sizes = {"initial_crack": self.initial, "critical_crack": self.critical}
        return {
            "kind": "crack_growth",
            "geometry": "constant",
            "stress_range": self.stress * 1e6,
            "paris": law,
        } | sizes

    def fails_by(self, end, times=(), a50=1.0, a90=2.0):
        """A crack that is found is made safe."""
        scores, total = np.linspace(-7, 8, 151), 0.0
        weights = np.exp(-(scores**2) / 2)
        spread, of_rates = np.sqrt(np.log1p(np.square([self.size_cov, self.rate_cov])))
        coefficients = 1e-11 * np.exp(of_rates * scores - of_rates**2 / 2)
        for weight, coefficient in zip(weights / weights.sum(), coefficients, strict=True):
            pace = coefficient * (self.stress * np.pi**0.5) ** 3 / 2  # of one over the size's root
            least = (self.critical**-0.5 + pace * end) ** -2
            least = min(max(least, (self.threshold / self.stress) ** 2 / np.pi), self.critical)
            first = max(np.log(least / self.initial) / spread + spread / 2, -8)
            edges = np.linspace(first, max(first, 10), 2001)
            sizes = self.initial * np.exp(spread * (edges[1:] + edges[:-1] - spread) / 2)
            chances = -np.diff(ndtr(-edges))
            for time in (time for time in times if time < end):
                root = sizes**-0.5 - pace * time
                logs = np.log(np.maximum(root, 1) ** -2 / a50) / np.log(a90 / a50)
                chances *= np.where(root > self.critical**-0.5, ndtr(-logs * ndtri(0.9)), 1)
            total += weight * chances.sum()
        return total


def study_of(**cracks):
    inputs = {}
    for name, crack in cracks.items():
        inputs[f"{name}.initial_crack"] = {"distribution": "LogNormal", "cov": crack.size_cov}
        inputs[f"{name}.paris.coefficient"] = {"distribution": "LogNormal", "cov": crack.rate_cov}
    return {"models": {name: crack.model for name, crack in cracks.items()}, "inputs": inputs}


def any_of(chances):
    return -np.expm1(np.log1p(-np.array(chances)).sum())


def plan_of(study, a50=2e-3, a90=4e-3, **asked):
    curve = {"detection": {"a50": a50, "a90": a90, "size_unit": "m"}}
    (row,) = cw.run_study(study | {"inspections": curve | asked})["inspections"]
    assert row["status"] == "ok", row["warnings"]
    return next(iter(row["outputs"].values()))


def holds(curve, reference, at=-1, precision=0.1):
    """Within twice its interval, which is itself narrow."""
    value, error = curve["probability"][at], curve["upper"][at] - curve["probability"][at]
    return abs(value - reference) <= 2 * error <= 2 * precision * reference
