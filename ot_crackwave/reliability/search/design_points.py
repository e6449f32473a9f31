"""The search for design points by ot.FORM, whose answers are then verified.

Everything here assumes that the origin is safe; `rare_side` arranges that.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.normal import ndtr
from ot_crackwave.reliability.problem.limit_state import FAR_SAFE, LimitState
from ot_crackwave.reliability.problem.tally import if_affordable
from ot_crackwave.reliability.search import rays
from ot_crackwave.reliability.search.corners import nearest_within
from ot_crackwave.reliability.search.regions import regions
from ot_crackwave.statistics.runtime import is_interruption
from ot_crackwave.statistics.standard.inversion import FARTHEST

_SOLVERS = (ot.AbdoRackwitz, ot.SQP, ot.Cobyla)
_MOST_EVALUATIONS = 15_000  # in the searches for further points
_TOO_FAR = 2.5  # standard deviations beyond the nearest point, from which a ray is only summed
_APART = 0.3  # standard deviations between two design points that are not the same
_ON_THE_LIMIT = 1e-3  # standard deviations from the limit state
_ASKEW = 0.02  # radians between a converged point and its normal
_CIRCLING = 50  # calls at one place, which only the noise of a model's own steps asks for
_MOST_FOR_COBYLA = 20  # inputs
_MATTERS = 0.02  # further regions count if together they have this share of the probability


@dataclass(frozen=True)
class DesignPoint:
    """A point on the limit state. It has `converged` if the origin lies along its normal."""

    point: Reals
    #: The unit normal, pointing into failure.
    normal: Reals
    slope: float
    converged: bool

    @property
    def beta(self) -> float:
        return float(np.linalg.norm(self.point))

    @property
    def direction(self) -> Reals:
        return self.point / self.beta if self.beta > 1e-6 else self.normal

    def covers(self, points: Reals) -> Reals:
        """Whether the points lie beyond this one's tangent plane, or nearly."""
        return np.asarray(points @ self.direction > rays.near_plane(self.beta))


def rare_side(limit: LimitState) -> tuple[LimitState, bool]:
    """The limit state with a safe origin, and whether it had to be turned round for that."""
    origin_fails = bool(limit.fails(np.zeros((1, limit.dimension)))[0])
    return (limit.opposite() if origin_fails else limit), origin_fails


@dataclass(frozen=True)
class DesignPoints:
    #: The design points that matter, the nearest first.
    found: list[DesignPoint]
    #: Where rays enter further regions, for which no search was left.
    unexplored: Reals
    #: What must be said if those matter.
    doubts: list[str]


def find(limit: LimitState, searches: int) -> DesignPoints:
    """Find the design points by one search, and up to `searches` more."""
    first = _first(limit)
    if first is None or first.beta < 1e-3:
        return DesignPoints([first] if first else [], np.empty((0, limit.dimension)), [])
    doubts: list[str] = []
    with if_affordable(doubts, "for other ways to fail"):
        return _with_the_others(limit, first, searches)
    return DesignPoints([first], np.empty((0, limit.dimension)), doubts)


def _with_the_others(limit: LimitState, first: DesignPoint, searches: int) -> DesignPoints:
    others = regions(limit, first.beta, 4 * searches, beside=first.point)
    found, skipped = [first], []
    gain = 1.0  # the most by which a search has raised a region's probability over its ray's
    stop = limit.tally.evaluations + _MOST_EVALUATIONS
    for index, start in enumerate(others.points):
        if any(design.covers(start) for design in found):
            continue
        distance, nearest = float(np.linalg.norm(start)), min(design.beta for design in found)
        if not searches or limit.tally.evaluations > stop or distance > nearest + _TOO_FAR:
            skipped.append(index)
            continue
        searches -= 1
        design = _search(limit, start)
        if design and _is_distinct(design, found):
            found.append(design)
            reached, by_ray = scipy.special.log_ndtr([-design.beta, -distance])
            gain = max(gain, float(np.exp(reached - by_ray)))
        elif distance < nearest + 0.5:
            # The solver slid away from a likely failure, as it does from a step.
            found.append(DesignPoint(start, start / distance, 0.0, False))
    found.sort(key=lambda design: design.beta)
    tails = ndtr([-design.beta for design in found])
    from_here_on = np.cumsum(tails[::-1])[::-1]
    kept = max(int((from_here_on > _MATTERS * tails[0]).sum()), 1)
    unexplored = [i for i in skipped if not any(d.covers(others.points[i]) for d in found)]
    left_out = gain * others.probability(np.array(unexplored, int)) + tails[kept:].sum()
    left_out += (others.multiplicity - 1) * tails[1:].sum()
    doubts = []
    if left_out > _MATTERS * tails[:kept].sum():
        doubts.append(
            f"the search stopped at its limit with {len(found)} design points, and further ways to "
            f"fail may add {left_out / tails[:kept].sum():.0%} to the probability; use auto"
        )
    return DesignPoints(found[:kept], others.points[unexplored], doubts)


def _is_distinct(design: DesignPoint, others: list[DesignPoint]) -> bool:
    if not design.converged and any(other.covers(design.point) for other in others):
        return False
    return all(np.linalg.norm(design.point - other.point) > _APART for other in others)


def _first(limit: LimitState) -> DesignPoint | None:
    design = _search(limit, limit.start, _SOLVERS[:2])
    if design and design.converged:
        return design
    # The gradient misleads or vanishes: start from a point that is known to fail.
    candidates = [design] if design else []
    for radius in (2, 4, 6, 9, 14, 22, FARTHEST):
        failing = rays.failing_on_sphere(limit, radius, min(24 * limit.dimension, 400))
        starts = rays.crossings(limit, failing, 8)[:1]
        if len(starts) or (design and radius > design.beta):
            starts = starts if len(starts) else np.array([c.point for c in candidates])
            candidates += filter(None, [_search(limit, starts[0])])
            if not candidates:
                edge = rays.crossings(limit, starts, 1, steps=16)[0]
                candidates.append(DesignPoint(edge, edge / np.linalg.norm(edge), 0.0, False))
            break
    else:
        candidates += filter(None, [_search(limit, np.zeros(limit.dimension), _SOLVERS[2:])])
    return _best(candidates)


def _best(candidates: list[DesignPoint]) -> DesignPoint | None:
    return min(candidates, key=lambda design: design.beta - 0.01 * design.converged, default=None)


def _search(
    limit: LimitState, start: Reals, solvers: tuple[type, ...] = _SOLVERS
) -> DesignPoint | None:
    """Try the solvers in turn. Each goes on from the last if that came near the limit state."""
    if limit.is_cut and not limit.solver and (nearest := nearest_within(limit, start)):
        start = nearest.point
        if nearest.is_a_corner:
            return DesignPoint(start, start / np.linalg.norm(start), 0.0, False)
    candidates = []
    slope = 1.0
    for solver in _solvers(limit, solvers):
        point = _solve(solver, limit, slope, start)
        if point is None:
            continue
        margin, gradient = rays.gradient_at(limit, point)
        size = float(np.linalg.norm(gradient))
        if not 0 < size < 1e100:
            continue
        normal, distance = -gradient / size, abs(margin) / size
        if distance < _ON_THE_LIMIT and _is_crossed(limit, point, normal):
            askew = float(np.linalg.norm(point - max(float(point @ normal), 0) * normal))
            converged = askew < _ASKEW * max(float(np.linalg.norm(point)), 1)
            # Two Newton steps put it on the limit state, whatever the solver's tolerance.
            point = point + margin / size * normal
            point = point + np.nan_to_num(limit.explore(point[None])) / size * normal
            candidates.append(DesignPoint(point, normal, size, converged))
            if converged:
                break
        if distance < 3:
            start, slope = point, size
    return _best(candidates)


def _solvers(limit: LimitState, kinds: tuple[type, ...]) -> Iterator[Any]:
    """The user's stands alone, and has a second go once the margin's slope is known."""
    if limit.solver:
        yield from (limit.solver(), limit.solver())
        return
    for kind in kinds:
        if kind is ot.Cobyla and limit.dimension > _MOST_FOR_COBYLA:
            return  # far too slow there
        solver = kind()
        solver.setMaximumIterationNumber(60)
        solver.setMaximumCallsNumber(min(150 * (limit.dimension + 1), 3000))
        yield solver


def _solve(solver: Any, limit: LimitState, slope: float, start: Reals) -> Reals | None:
    """Where ot.FORM ends. The caller judges that point, whether or not FORM accepted it."""
    follows_the_slope = isinstance(solver, ot.AbdoRackwitz | ot.SQP)
    solver.setStartingPoint(start)
    solver.setCheckStatus(False)
    asked: deque[Reals] = deque(maxlen=_CIRCLING)
    if follows_the_slope:  # the way of others is to circle
        solver.setStopCallback(
            lambda: len(asked) == _CIRCLING and bool(np.ptp(asked, axis=0).max() < _APART)
        )
    algorithm = ot.FORM(solver, limit.event(FAR_SAFE, 1 / slope, asked))
    try:
        try:
            algorithm.run()
        except RuntimeError as error:
            if "design point is not on the limit state" not in str(error):
                raise
        result = algorithm.getAnalyticalResult().getOptimizationResult()
        visited = np.array(result.getInputSample())
        point = visited[-1] if follows_the_slope else np.array(result.getOptimalPoint())
        if point.size and np.isfinite(point).all() and np.linalg.norm(point) < FARTHEST:
            return point
    except (RuntimeError, TypeError) as error:  # such as a zero gradient
        if is_interruption(error):
            raise
    return None


def _is_crossed(limit: LimitState, point: Reals, normal: Reals) -> bool:
    """A margin that only tends to zero, as between bounded inputs, is no limit state."""
    sides = np.array([point + step * normal for step in (-0.01, 0.01)])
    before, beyond = limit.explore(sides)
    return bool(before > 0 > beyond)
