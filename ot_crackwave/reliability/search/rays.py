"""A survey of the failure domain along rays from the origin, which no gradient can mislead."""

import numpy as np
import openturns as ot

from ot_crackwave.numerics.arrays import TINY, Reals
from ot_crackwave.numerics.normal import ndtri
from ot_crackwave.reliability.problem.limit_state import GRADIENT_STEP, LimitState
from ot_crackwave.statistics.standard.inversion import FARTHEST


def directions(dimension: int, count: int) -> Reals:
    """The axes both ways, and about `count` more unit vectors, evenly spread and fixed."""
    axes = np.eye(dimension)
    if dimension == 2:
        angles = np.pi * (np.arange(count // 2) + 0.5) / (count // 2)
        axes = np.vstack([axes, np.column_stack([np.cos(angles), np.sin(angles)])])
    elif dimension > 2:
        spread = ndtri(np.array(ot.SobolSequence(dimension).generate(count // 2 + 1))[1:] + 1e-4)
        axes = np.vstack([axes, spread / np.linalg.norm(spread, axis=1, keepdims=True)])
    return np.vstack([axes, -axes])


def entries(limit: LimitState, failing: Reals, steps: int) -> Reals:
    """Where the ray to each failing point enters failure."""
    inner, outer = np.zeros(len(failing)), np.ones(len(failing))
    for _ in range(steps if len(failing) else 0):
        middle = (inner + outer) / 2
        fails = limit.explore(middle[:, None] * failing) < 0
        inner, outer = np.where(fails, inner, middle), np.where(fails, middle, outer)
    return np.asarray(outer[:, None] * failing)


def crossings(limit: LimitState, failing: Reals, most: int, steps: int = 6) -> Reals:
    """The entries for up to `most` failing points, the nearest first."""
    points = entries(limit, failing[:most], steps)
    return np.asarray(points[np.argsort(np.linalg.norm(points, axis=1), kind="stable")])


def failing_on_sphere(limit: LimitState, radius: float, count: int) -> Reals:
    return failing_among(limit, radius * directions(limit.dimension, count))


def failing_among(limit: LimitState, points: Reals) -> Reals:
    """The points that fail, the worst first."""
    margins = limit.explore(points)
    order = np.argsort(margins, kind="stable")
    return np.asarray(points[order][margins[order] < 0])


def spread_out(points: Reals, most: int, cosine: float = 0.8) -> Reals:
    """The first `most` points of which no two lie in nearly one direction."""
    units = points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), TINY)
    kept: list[int] = []
    for index, unit in enumerate(units):
        if len(kept) < most and (units[kept] @ unit < cosine).all():
            kept.append(index)
    return points[kept]


def radius_beyond(beta: float) -> float:
    """The radius of a sphere on which any region as likely as one at `beta` covers a wide angle."""
    return min(1.5 * max(beta, 0) + 1, FARTHEST)


def usual_count(dimension: int) -> int:
    """The number of directions to try, beside the axes."""
    return min(12 * dimension, 200)


def gradient_at(limit: LimitState, point: Reals) -> tuple[float, Reals]:
    """The margin and its gradient, by central differences."""
    steps = GRADIENT_STEP * np.eye(limit.dimension)
    margins = limit.explore(np.vstack([point, point + steps, point - steps]))
    forward, backward = np.split(margins[1:], 2)
    return float(margins[0]), (forward - backward) / (2 * GRADIENT_STEP)


def near_plane(distance: float) -> float:
    """The distance of a plane a little short of a tangent one, to allow for curvature."""
    return 0.85 * distance - 0.1
