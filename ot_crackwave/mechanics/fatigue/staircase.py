"""Lives under a threshold and many kinds of cycle, where the rate steps up as each kind joins in.

No quadrature gets past such steps quickly. But in u = ln(K / threshold) all samples have the same
steps, so one table holds their integrals, and only a smooth factor is left to each sample.
"""

from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fracture.shape import Shape
from ot_crackwave.numerics.arrays import Reals

_PANELS, _AGREEMENT = 32, 1e-4  # with half as many; the error is then under a tenth of that
_SHORTEST = 1e-5  # in u, below which a panel's integrals are lost in rounding


@dataclass(frozen=True)
class Staircase:
    """Growth = exp(log_factor + exponent u) shares[j], for u between steps[j] and steps[j + 1]."""

    #: Columns; u is the logarithm of K per unit of stress, plus `offset`.
    offset: Reals
    log_factor: Reals
    exponent: Reals
    steps: Reals
    shares: Reals

    def cycles(self, shape: Shape, first: Reals, last: Reals) -> Reals:
        """Between these logarithms of the size, as a column; NaN where this method is unsure."""
        logs = first + (last - first) * np.linspace(0, 1, 2 * _PANELS + 1)
        u = np.log(shape.intensity(np.exp(logs))) + self.offset
        smooth = np.exp(logs - self.log_factor - self.exponent * u) * (last - first)
        plain, weighted = self._integrals(u[:, ::2])
        fine = _summed(u, smooth, plain, weighted)
        coarse = _summed(u[:, ::2], smooth[:, ::2], plain[:, ::2], weighted[:, ::2])
        is_sure = (u[:, 0] > self.steps[0]) & (np.diff(u) > _SHORTEST).all(axis=1)
        is_sure &= np.abs(coarse - fine) < _AGREEMENT * fine
        return np.where(is_sure, fine, np.nan)[:, None]

    def _integrals(self, u: Reals) -> tuple[Reals, Reals]:
        """Those of 1 / share and of u / share, from the first step."""
        step, found = np.maximum(np.searchsorted(self.steps, u) - 1, 0), []
        for power in (1, 2):
            marks = self.steps**power / power
            table = np.r_[0, np.cumsum(np.diff(marks) / self.shares[:-1])]
            found.append(table[step] + (u**power / power - marks[step]) / self.shares[step])
        return found[0], found[1]


def _summed(u: Reals, smooth: Reals, plain: Reals, weighted: Reals) -> Reals:
    """Over panels of three points, in each of which the smooth factor is taken as linear in u."""
    before, middle, after = smooth[:, :-1:2], smooth[:, 1::2], smooth[:, 2::2]
    halves = (5 * before + 8 * middle - after) / 24, (5 * after + 8 * middle - before) / 24
    widths, whole = np.diff(u), np.diff(u[:, ::2])
    slope = 2 * (halves[1] / widths[:, 1::2] - halves[0] / widths[:, ::2]) / whole
    about_the_middle = np.diff(weighted) - (u[:, :-1:2] + whole / 2) * np.diff(plain)
    panels = sum(halves) / whole * np.diff(plain) + slope * about_the_middle
    return np.asarray(panels.mean(axis=1))
