"""A standard normal field on 0 to 1 by OpenTURNS's Karhunen-Loève expansion, and its marginal."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import openturns as ot

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.normal import ndtr

#: OpenTURNS's stationary models, each with the setter of its further parameter.
COVARIANCES = {
    "SquaredExponential": None,
    "AbsoluteExponential": None,
    "ExponentialModel": None,
    "SphericalModel": None,
    "MaternModel": "Nu",
    "GeneralizedExponential": "P",
    "ExponentiallyDampedCosineModel": "Frequency",
}
#: Each from a mean and a standard deviation.
MARGINALS = {
    "LogNormal": lambda *moments: ot.LogNormalMuSigma(*moments).getDistribution(),
    "Normal": ot.Normal,
    "Gamma": lambda *moments: ot.GammaMuSigma(*moments).getDistribution(),
    "WeibullMin": lambda *moments: ot.WeibullMinMuSigma(*moments).getDistribution(),
    "Uniform": lambda *moments: ot.UniformMuSigma(*moments).getDistribution(),
}
_CELLS = (128, 512)  # the fewest and the most
_CELLS_IN_A_SCALE, _NEGLIGIBLE = 32, 1e-5
_SCORES = np.linspace(0, 8, 1601)  # at which a marginal is tabulated, on each side


@dataclass(frozen=True)
class Expansion:
    #: A row for each term, at even places from 0 to 1, times the root of its variance.
    modes: Reals
    #: The share of the field's variance in the terms up to each.
    shares: Reals

    @property
    def places(self) -> Reals:
        return np.linspace(0, 1, self.modes.shape[1])


@lru_cache(maxsize=32)  # each case of a sweep asks again
def expansion_of(covariance: str, scale: float, parameter: float | None) -> Expansion:
    """A field's Karhunen-Loève expansion. `scale` is over the member's length."""
    model = getattr(ot, covariance)(1)
    model.setScale([scale])
    if parameter is not None:
        getattr(model, f"set{COVARIANCES[covariance]}")(parameter)
    cells = int(np.clip(_CELLS_IN_A_SCALE / scale, *_CELLS))
    mesh = ot.IntervalMesher([cells]).build(ot.Interval(0.0, 1.0))
    algorithm = ot.KarhunenLoeveP1Algorithm(mesh, model, _NEGLIGIBLE)
    algorithm.run()
    result = algorithm.getResult()
    modes = np.array([np.ravel(mode) for mode in result.getScaledModesAsProcessSample()])
    # A mode's sign is arbitrary, and must not differ from machine to machine.
    modes *= np.where(modes[:, :1] < 0, -1, 1)
    return Expansion(modes, np.minimum(np.cumsum(result.getEigenvalues()), 1))


@lru_cache(maxsize=32)
def _tabulated(distribution: str, cov: float) -> tuple[Reals, Reals]:
    law, tails = MARGINALS[distribution](1.0, cov), ndtr(-_SCORES)
    lower, upper = (np.ravel(law.computeQuantile(tails, side)) for side in (False, True))
    return np.r_[-_SCORES[:0:-1], _SCORES], np.r_[lower[:0:-1], upper]


def factors_at(scores: Reals, distribution: str, cov: float) -> Reals:
    """The values, of mean 1, that have those normal scores."""
    if distribution == "LogNormal":
        variance = np.log1p(cov**2)
        return np.asarray(np.exp(variance**0.5 * scores - variance / 2))
    if distribution == "Normal":
        return 1 + cov * scores
    return np.asarray(np.interp(scores, *_tabulated(distribution, cov)))


def means_between(field: Reals, bounds: Reals) -> Reals:
    """The means of a field between bounds. It is linear between even places from 0 to 1.

    Either argument may have a single row.
    """
    cells = field.shape[1] - 1
    rises = np.diff(field, axis=1)
    sums = np.cumsum(field[:, :-1] + rises / 2, axis=1) - (field[:, :-1] + rises / 2)
    cell = np.minimum((bounds * cells).astype(int), cells - 1)
    part = bounds * cells - cell
    before, start, rise = (np.take_along_axis(x, cell, axis=1) for x in (sums, field, rises))
    integrals = before + part * (start + part * rise / 2)
    return np.asarray(np.diff(integrals, axis=1) / (np.diff(bounds, axis=1) * cells))
