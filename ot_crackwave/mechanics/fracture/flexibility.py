"""An open edge crack across a rectangular or round section, as a local flexibility.

The flexibility is a length: the axial displacement jumps by it times the strain, and the slope
by it times the curvature. These are the plane-stress values, with the geometry factors that
Fabro et al. (tension) and Machado and Dos Santos (bending) use.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ot_crackwave.numerics.arrays import Reals

# Here the flexibility is 1e12 heights: the limit of a severed section, to within rounding,
# without the 0/0 that infinity gives for two such cracks at one place.
SEVERED = 1 - 1e-6
DEEPEST_ROUND = 0.5

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_STEP, _TERMS = 1 / 16, 9


@dataclass(frozen=True)
class Loading:
    """How a section is loaded: K = stress sqrt(pi depth) geometry_factor(depth / height)."""

    correction: Callable[[Reals], Reals]
    energy_factor: float
    #: The power of the height in a strip's share of the section's rigidity.
    power: int

    def geometry_factor(self, depth_ratio: Reals) -> Reals:
        cosine = np.sin(np.pi / 2 * (1 - depth_ratio))
        return np.asarray(
            np.sqrt(np.sinc(depth_ratio / 2) / cosine) * self.correction(depth_ratio) / cosine
        )

    def _by_quadrature(self, span: Reals) -> Reals:
        """The flexibility at span = -ln(1 - depth ratio), a variable that has no pole."""
        ratio = -np.expm1(-span[..., None] * (_NODES + 1) / 2)
        integrand = ratio * self.geometry_factor(ratio) ** 2 * (1 - ratio)
        return np.asarray(self.energy_factor * span / 2 * (integrand @ _WEIGHTS))

    @cached_property
    def _table(self) -> Reals:
        """Polynomials, on each step of the span, for the flexibility over (e^span - 1)^2."""
        shares = (np.polynomial.chebyshev.chebpts1(_TERMS) + 1) / 2
        spans = _STEP * (np.arange(np.ceil(-np.log1p(-SEVERED) / _STEP)) + shares[:, None])
        values = self._by_quadrature(spans) / np.expm1(spans) ** 2
        return np.linalg.solve(np.vander(shares - 0.5, increasing=True), values)

    def flexibility(self, depth_ratio: ArrayLike) -> Reals:
        """Flexibility over height. A depth ratio of 1 or more is a severed section."""
        ratio = np.minimum(np.squeeze(depth_ratio), SEVERED)  # one alone is then a quick scalar
        steps, shares = np.divmod(-np.log1p(-ratio) / _STEP, 1)
        scaled, *lower = self._table[::-1].take(steps.astype(int), axis=1)
        offsets = shares - 0.5
        for coefficient in lower:
            scaled = scaled * offsets + coefficient
        return np.asarray(scaled * np.square(ratio / (1 - ratio))).reshape(np.shape(depth_ratio))

    def round_flexibility(self, depth_ratio: ArrayLike) -> Reals:
        """Flexibility over diameter, for a straight front no deeper than the centre.

        The section is cut into strips, each a cracked rectangle (Papadopoulos and Dimarogonas).
        """
        ratio = np.minimum(depth_ratio, DEEPEST_ROUND)[..., None]
        widest = np.arccos(1 - 2 * ratio)
        heights = np.cos(widest * (_NODES + 1) / 2)
        strips = self.flexibility(np.maximum(0.5 - (0.5 - ratio) / heights, 0)) * heights ** (
            self.power + 2
        )
        whole = np.pi / 4 if self.power == 1 else 3 * np.pi / 16
        return np.asarray(widest[..., 0] / 2 * (strips @ _WEIGHTS) / whole)

    def depth_ratio(self, flexibility: float, is_round: bool = False) -> float:
        """The inverse of `flexibility`."""
        function, deepest = (
            (self.round_flexibility, DEEPEST_ROUND) if is_round else (self.flexibility, SEVERED)
        )
        if flexibility >= function(deepest):
            return deepest
        return float(
            scipy.optimize.brentq(
                lambda a: function(a) ** 0.5 - flexibility**0.5, 0, deepest, xtol=1e-16
            )
        )


def _tension(depth_ratio: Reals) -> Reals:
    return np.asarray(
        0.752 + 2.02 * depth_ratio + 0.37 * (1 - np.sin(np.pi / 2 * depth_ratio)) ** 3
    )


def _bending(depth_ratio: Reals) -> Reals:
    return np.asarray(0.923 + 0.199 * (1 - np.sin(np.pi / 2 * depth_ratio)) ** 4)


TENSION = Loading(_tension, 2 * np.pi, 1)
BENDING = Loading(_bending, 6 * np.pi, 3)
