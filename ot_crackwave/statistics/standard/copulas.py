"""From independent normal scores to those that a copula joins, as arrays of (points, inputs)."""

from collections.abc import Callable
from functools import partial

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.errors import AnalysisError
from ot_crackwave.numerics.arrays import TINY, Reals
from ot_crackwave.numerics.normal import ndtr, ndtri
from ot_crackwave.statistics.runtime import class_name, raise_unless_breakdown

#: Maps points of the standard space to the marginals' normal scores.
Dependence = Callable[[Reals], Reals]

_REACH = 8.0  # of a score that a copula's own CDF must tell
_BISECTIONS = 16  # of that reach, before a last straight line
_SLAB = 0.01  # the half-width of a difference, as a share of the first input's nearer tail
_CHECKED_TO = 0.01  # in the score
_CHECKED_AT = 4.0  # standard deviations from the origin


def dependence_of(copula: ot.Distribution) -> Dependence | None:
    """The map for a copula; None if there is none that can be trusted."""
    if copula.hasIndependentCopula():
        return lambda points: points
    if closed_form := _CLOSED_FORMS.get(class_name(copula)):
        return closed_form(copula.getImplementation())
    if copula.getDimension() == 2:
        return partial(_by_its_cdf, copula)
    conditionals = by_conditionals(copula)
    return conditionals and (lambda points: ndtri(np.clip(conditionals(points), TINY, 1 - 1e-16)))


def cholesky_factor(copula: ot.Distribution) -> Reals:
    return np.linalg.cholesky(np.array(copula.getShapeMatrix()))


def _normal(copula: ot.Distribution) -> Dependence:
    factor = cholesky_factor(copula)
    return lambda points: points @ factor.T


def _student(copula: ot.Distribution) -> Dependence:
    """Rosenblatt's map: given the others, each uncorrelated component is Student's again."""
    factor, freedom = cholesky_factor(copula), copula.getNu()

    def scores(points: Reals) -> Reals:
        spherical, squares = np.empty_like(points), np.full(len(points), freedom)
        for index, column in enumerate(points.T):
            tail = ndtr(-np.minimum(np.abs(column), 2 * _REACH))
            standard = -np.sign(column) * scipy.special.stdtrit(freedom + index, tail)
            spherical[:, index] = standard * np.sqrt(squares / (freedom + index))
            squares += spherical[:, index] ** 2
        joined = spherical @ factor.T
        return np.asarray(-np.sign(joined) * ndtri(scipy.special.stdtr(freedom, -np.abs(joined))))

    return scores


def _in_blocks(copula: ot.Distribution) -> Dependence | None:
    blocks = list(copula.getCopulaCollection())
    maps = [found for block in blocks if (found := dependence_of(block))]
    cuts = np.cumsum([block.getDimension() for block in blocks])[:-1]

    def scores(points: Reals) -> Reals:
        return np.hstack(
            [own(part) for own, part in zip(maps, np.hsplit(points, cuts), strict=True)]
        )

    return scores if len(maps) == len(blocks) else None


#: By OpenTURNS's name for the class.
_CLOSED_FORMS: dict[str, Callable[[ot.Distribution], Dependence | None]] = {
    "NormalCopula": _normal,
    "StudentCopula": _student,
    "BlockIndependentCopula": _in_blocks,
}


def _by_its_cdf(copula: ot.Distribution, points: Reals) -> Reals:
    """Rosenblatt's map in two dimensions, from the one formula that every copula has in full.

    The second input's distribution, given the first, is the slope of the CDF. OpenTURNS's own
    conditional quantiles are NaN or rough in the tails of several families, and missing in others.
    """
    first = np.clip(points[:, 0], -2 * _REACH, _REACH - 1)
    level, half = ndtr(first), _SLAB * ndtr(-np.abs(first))
    sides = np.r_[level - half, level + half]
    wanted = np.clip(points[:, 1], -_REACH, _REACH)

    def excess(second: Reals) -> Reals:
        corners = np.column_stack([sides, np.tile(ndtr(second), 2)])
        before, after = np.split(np.ravel(copula.computeCDF(corners)), 2)
        share = (after - before) / np.subtract(*np.split(sides, 2)[::-1])
        return np.asarray(ndtri(np.clip(share, TINY, 1 - 1e-16)) - wanted)

    low, high = np.full(len(points), -2 * _REACH), np.full(len(points), _REACH)
    at_low, at_high = np.full(len(points), -np.inf), np.full(len(points), np.inf)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        found = excess(middle)
        is_past = found > 0
        low, at_low = np.where(is_past, low, middle), np.where(is_past, at_low, found)
        high, at_high = np.where(is_past, middle, high), np.where(is_past, found, at_high)
    with np.errstate(invalid="ignore"):
        share = np.nan_to_num(at_low / (at_low - at_high))
    return np.column_stack([points[:, 0], low + share * (high - low)])


def by_conditionals(law: ot.Distribution) -> Callable[[Reals], Reals] | None:
    """Rosenblatt's map to the inputs' values by OpenTURNS, if its conditional CDFs lead back."""

    def values(points: Reals) -> Reals:
        levels = np.clip(ndtr(points), 1e-15, 1 - 1e-15)
        found = np.array([law.computeSequentialConditionalQuantile(row) for row in levels])
        if not np.isfinite(found).all():
            raise AnalysisError("the inputs' distribution has no conditional quantile this far out")
        return found.reshape(points.shape)

    probes = probe_points(law.getDimension(), _CHECKED_AT)
    try:
        back = ndtri([law.computeSequentialConditionalCDF(row) for row in values(probes)])
    except AnalysisError:
        return None
    except (RuntimeError, TypeError) as error:
        raise_unless_breakdown(error)
        return None
    return values if law.isContinuous() and np.abs(back - probes).max() < _CHECKED_TO else None


def probe_points(dimension: int, radius: float) -> Reals:
    """A few that are always the same: the origin, both diagonals' ends, and others as far out."""
    units = np.vstack([np.ones(dimension), np.random.default_rng(0).normal(size=(3, dimension))])
    units /= np.linalg.norm(units, axis=1, keepdims=True)
    return np.vstack([np.zeros(dimension), radius * units, -radius * units])
