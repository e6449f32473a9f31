"""Lists the separate regions of failure, so that many small ones are summed and not overlooked.

Rays find a region that faces an axis, a condition's own slope, or one of a few other directions.
Among many inputs most regions face none of those, but widely scattered points fall into them, and
the slope where each entered gives a ray that does.
"""

from dataclasses import dataclass

import numpy as np

from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.numerics.normal import ndtr
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.search import rays

FEWEST_TO_SCATTER = 4  # inputs; with fewer, the fixed rays leave no wide gaps
_MOST_REGIONS = 500
_BISECTIONS = 8
_CLEAR = 0.3  # standard deviations, by which a known limit state may be out


@dataclass(frozen=True)
class Regions:
    #: Where a ray enters each, the nearest first.
    points: Reals
    #: How many regions each may stand for, if there were more signs of them than were followed.
    multiplicity: float = 1.0

    def probability(self, rows: Numbers | slice = slice(None)) -> float:
        """Roughly, as that of a half-space beyond each."""
        return self.multiplicity * float(ndtr(-np.linalg.norm(self.points[rows], axis=1)).sum())


def regions(
    limit: LimitState,
    beta: float,
    effort: int,
    beside: Reals | None = None,
    known: LimitState | None = None,
) -> Regions:
    """The regions that can matter next to a failure at `beta`, by up to `effort` gradients.

    All points stop short of the tangent plane at the design point `beside`, so that whatever fails
    is another region. They stop short, too, of where a limit state that is `known` begins to fail.
    """
    count = rays.usual_count(limit.dimension) * (1 + effort // 20)

    def news_among(points: Reals) -> Reals:
        return rays.failing_among(limit, _short_of_failure(known, points) if known else points)

    units = [rays.directions(limit.dimension, count), limit.descents]
    multiplicity = 1.0
    if beside is not None:
        units.append(-beside[None] / np.linalg.norm(beside))
    if limit.dimension >= FEWEST_TO_SCATTER:
        # A region one standard deviation beyond `beta` then holds a fortieth of them.
        scattered = np.random.default_rng(0).normal(
            0, max((beta + 1) / 2, 1), (count, limit.dimension)
        )
        aimed, multiplicity = _aimed(limit, news_among(_short_of(beside, scattered)), effort)
        units.append(aimed)
    failing = news_among(_short_of(beside, rays.radius_beyond(beta) * np.vstack(units)))
    entries = rays.crossings(
        limit, rays.spread_out(failing, _MOST_REGIONS, 0.97), _MOST_REGIONS, _BISECTIONS
    )
    return Regions(_distinct(entries), multiplicity)


def _short_of(design_point: Reals | None, points: Reals) -> Reals:
    """The points, drawn towards the origin where they pass the plane."""
    if design_point is None:
        return points
    beta = float(np.linalg.norm(design_point))
    along = np.maximum(points @ design_point / beta, 1e-9)
    return np.asarray(points * np.clip(rays.near_plane(beta) / along, 0, 1)[:, None])


def _short_of_failure(known: LimitState, points: Reals) -> Reals:
    """The points, drawn towards the origin where they fail, until they are clear of that."""
    fails, drawn = known.explore(points) < 0, points.copy()
    entries = rays.entries(known, points[fails], _BISECTIONS)
    distances = np.linalg.norm(entries, axis=1, keepdims=True)
    drawn[fails] = entries * np.maximum(1 - _CLEAR / distances, 0)
    return drawn


def _aimed(limit: LimitState, failing: Reals, most: int) -> tuple[Reals, float]:
    """The normals of the regions that hold the points, and all points over those accounted for."""
    normals, left = np.empty((0, limit.dimension)), failing
    for _ in range(most):
        if not len(left):
            break
        (entry,) = rays.crossings(limit, left, 1, _BISECTIONS)
        _, gradient = rays.gradient_at(limit, entry)
        left, size = left[1:], float(np.linalg.norm(gradient))
        if not 0 < size < 1e100:
            if not len(normals):
                return normals, 1.0  # a margin of steps has no slope to aim by
            continue
        normal = -gradient / size
        normals = np.vstack([normals, normal])
        left = left[left @ normal < entry @ normal]
    return normals, len(failing) / max(len(failing) - len(left), 1) if len(failing) else 1.0


def _distinct(entries: Reals) -> Reals:
    """Without those that lie behind a nearer one's plane."""
    kept = np.empty((0, entries.shape[1]))
    for entry in entries:
        if not (kept @ entry > 0.95 * (kept**2).sum(axis=1)).any():
            kept = np.vstack([kept, entry])
    return kept
