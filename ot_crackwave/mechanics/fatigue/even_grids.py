"""Spectral moments of a response whose resonances may lie anywhere, as when cracks move them.

The grid is even in asinh(omega / knee): nearly geometric, as the widths of resonances are. The
trapezoid rule converges exponentially on it. Its weights are the spectrum's integrals against
local polynomials, so the spectrum's own corners and edges need no points.
"""

from dataclasses import dataclass

import numpy as np

from ot_crackwave.errors import AnalysisError
from ot_crackwave.mechanics.fatigue.spectra import ORDERS, SpectralDensity
from ot_crackwave.numerics.arrays import Reals

_STENCIL = np.arange(-3, 5)
_BASIS = np.linalg.inv(np.vander(_STENCIL - 0.5))
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_MOST_POINTS = 400_000
_MARGIN = 10  # points beyond the band, which the stencils of half as many reach
_ROUGH = 0.04  # half the points err by this much where all of them err by its square


@dataclass(frozen=True)
class EvenGrid:
    omega: Reals
    #: (samples, points, 4 moments and 2 checks), for a spectrum of unit level.
    weights: Reals

    @classmethod
    def under(cls, spectrum: SpectralDensity, knee: float, step: float) -> "EvenGrid":
        """A grid for a spectrum. `knee` (rad/s) lies well below the first resonance."""
        bands = [spectrum.take(slice(row, row + 1)).band for row in range(spectrum.samples)]
        low, high = np.arcsinh(np.array([np.min(bands), np.max(bands)]) / knee) / step
        if high - low > _MOST_POINTS:
            raise AnalysisError(
                "the frame's resonances are too sharp to be resolved; raise loss_factor"
            )
        first = int(low) - _MARGIN
        places = step * np.arange(first, int(high) + _MARGIN + 2)
        weights = np.zeros((len(bands), len(places), 6))
        for row, (own, band) in enumerate(zip(weights, bands, strict=True)):
            x, parts = _quadrature(spectrum.take(slice(row, row + 1)), band, knee, places)
            parts = parts[:, None] * (knee * np.sinh(x))[:, None] ** ORDERS
            own[:, :4] = _against_polynomials(x, parts, places)
            for shift in (0, 1):
                own[shift::2, 4 + shift] = _against_polynomials(x, parts[:, :1], places[shift::2])[
                    :, 0
                ]
        # The response is even in the frequency, and level next to zero.
        return cls(knee * np.maximum(np.abs(np.sinh(places)), 0.02), weights)

    def moments(self, power: Reals) -> tuple[Reals, Reals]:
        """Spectral moments of (..., samples, points), and whether the grid is too coarse."""
        sums = (power[..., None, :] @ self.weights)[..., 0, :]
        is_rough = np.abs(sums[..., 4:] - sums[..., :1]).max(axis=-1) > _ROUGH * sums[..., 0]
        return np.maximum(sums[..., :4], 0), is_rough


def _quadrature(
    spectrum: SpectralDensity, band: tuple[float, float], knee: float, places: Reals
) -> tuple[Reals, Reals]:
    """Places on the grid's axis, and the spectrum's share at each."""
    marks = np.r_[band, knee * np.sinh(places), spectrum.edges(np.empty((1, 0), complex))[0]]
    edges = np.unique(np.clip(marks, *band))
    halves = np.diff(edges)[:, None] / 2
    omega = (edges[:-1, None] + halves * (_NODES + 1)).ravel()
    return np.arcsinh(omega / knee), (halves * _WEIGHTS).ravel() * spectrum.shape(omega[None])[0]


def _against_polynomials(x: Reals, parts: Reals, places: Reals) -> Reals:
    cells, within = np.divmod((x - places[0]) / (places[1] - places[0]), 1)
    shares = np.vander(within - 0.5, len(_STENCIL)) @ _BASIS
    points = (cells.astype(int)[:, None] + _STENCIL).ravel()
    sums = (np.bincount(points, (shares * part[:, None]).ravel(), len(places)) for part in parts.T)
    return np.column_stack(list(sums))
