"""How fast a crack of one shape grows, and whether it has failed, in mm and MPa."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pairs.bodies import Shape
from pairs.simulator import halved

YIELD, TENSILE, MODULUS = 355.0, 510.0, 210e3


def line_of_the_diagram(lr, has_a_plateau):
    below = np.minimum(lr, 1)
    line = 1 / np.sqrt(1 + below**2 / 2)
    if has_a_plateau:
        stretch = 1 + 0.0375 * (1 - YIELD / 1000) * MODULUS / YIELD
        line = np.where(lr < 1, line, (stretch + 1 / (2 * stretch)) ** -0.5)
    else:
        line = line * (0.3 + 0.7 * np.exp(-min(0.001 * MODULUS / YIELD, 0.6) * below**6))
    hardening = 0.3 * (1 - YIELD / TENSILE)
    line = line * np.maximum(lr, 1) ** ((hardening - 1) / (2 * hardening))
    return np.where(lr < (YIELD + TENSILE) / (2 * YIELD), line, 0)


def plasticity(applied, residual, lr):
    chi = np.maximum(residual * lr / np.maximum(applied, 1e-9), 0)
    rho = np.where(chi > 4, 0.25, 0.1 * chi**0.714 - 0.007 * chi**2 + 3e-5 * chi**5)
    return rho * np.interp(lr, [0.8, 1.05], [1, 0])


def master_curve(above_t0, front, share):
    """The K below which that share of such cracks cleaves."""
    scale = 11 + 77 * np.exp(0.019 * above_t0)
    return (20 + scale * (-np.log1p(-share) * 25.4 / front) ** 0.25) * 1000**0.5


@dataclass(frozen=True)
class Site:
    shape: Shape
    #: The stresses: for a nominal value of 1, applied but steady, and residual.
    cyclic: dict
    steady: dict
    residual: dict
    #: Whether the residual stress is for a level of 1, and that level relaxes.
    is_as_welded: bool
    rate: Callable
    #: The load's cycles in a unit of the life, over those that `rate` counts.
    pace: float
    feels_the_mean: bool
    critical: float
    #: The highest nominal values: the cycles' own for a load factor of 1, and a given one.
    own_peak: float
    given_peak: float
    #: The location, scale and period of Gumbel's law for new peaks.
    peaks: tuple | None
    #: The steel's, which may be given by T - T0; and the growth law's.
    toughness: float
    above_t0: float | None
    law_toughness: float
    diagram: bool
    has_a_plateau: bool

    def _intensities(self, flaw, stress):
        return np.array(self.shape.intensities(flaw, stress)) if stress else 0.0

    def reference(self, flaw, nominal):
        stress = {term: x * nominal for term, x in self.cyclic.items()}
        for term, x in self.steady.items():
            stress[term] = stress.get(term, 0) + x
        return self.shape.reference(flaw, stress)

    def residual_level(self, flaw, nominal):
        if not self.is_as_welded:
            return 1.0
        return YIELD * np.clip(1.4 - 2 * self.reference(flaw, nominal) / (YIELD + TENSILE), 0.4, 1)

    def peak(self, flaw):
        return np.maximum(self.own_peak * flaw.load, self.given_peak * flaw.raised)

    def relaxed(self, flaw):
        """The level of the residual stress, after the highest load that is usual."""
        usual = self.peaks[0] if self.peaks else 0
        return self.residual_level(flaw, np.maximum(self.peak(flaw), usual))

    def log_rates(self, flaw):
        """Of a and c."""
        cyclic = np.maximum(self._intensities(flaw, self.cyclic) * flaw.load, 1e-9)
        steady, sizes = 0.0, np.array([flaw.a, flaw.c][: len(cyclic)])
        if self.feels_the_mean:
            steady = self._intensities(flaw, self.steady)
            steady = steady + flaw.residual * self._intensities(flaw, self.residual)
        rates = flaw.speed * self.pace * self.rate(cyclic, steady, sizes) / sizes
        return rates if len(rates) == 2 else np.array([rates[0], 0 * rates[0]])

    def breaks(self, flaw, nominal):
        """Under that nominal value, beside the steady and residual stresses."""
        if min(self.toughness, self.law_toughness) == np.inf and self.above_t0 is None:
            return np.zeros(len(flaw.a), bool)
        unit, steady = (self._intensities(flaw, x) for x in (self.cyclic, self.steady))
        residual = self._intensities(flaw, self.residual)
        toughness = self.law_toughness if self.toughness == np.inf else self.toughness
        if self.above_t0 is not None:
            toughness = master_curve(self.above_t0, self.shape.front(flaw), flaw.share)
        applied, relaxed = unit * nominal + steady, residual * self.residual_level(flaw, nominal)
        kr, line = np.maximum(applied + relaxed, 0) / toughness, 1
        if self.diagram:
            lr = self.reference(flaw, nominal) / YIELD
            kr = kr + (plasticity(applied, relaxed, lr) if self.residual else 0)
            line = line_of_the_diagram(lr, self.has_a_plateau)
        in_a_cycle = unit * self.own_peak * flaw.load + steady + residual * flaw.residual
        return ((kr >= line) | (in_a_cycle >= self.law_toughness)).any(axis=0)

    def strength(self, flaw):
        """The nominal value that breaks it."""
        return 3000 * halved(lambda share: self.breaks(flaw, 3000 * share), len(flaw.a), 16)

    def is_too_deep(self, flaw):
        buried = hasattr(self.shape, "ligament")
        return flaw.a >= (0.8 * flaw.cover if buried else self.shape.deepest)

    def has_ended(self, flaw):
        is_too_large = (flaw.a >= self.critical) | (flaw.c >= self.shape.longest)
        return is_too_large | self.is_too_deep(flaw) | self.breaks(flaw, self.peak(flaw))
