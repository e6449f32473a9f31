"""The nearest failure that meets a given condition, which often lies where their surfaces cross.

The combined margin has a crease there, along which FORM's solvers circle for thousands of calls.
Here each of the two margins is linearised by itself.
"""

from typing import NamedTuple

import numpy as np

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.reliability.problem.events import FailureSystem
from ot_crackwave.reliability.problem.limit_state import INFINITE, LimitState
from ot_crackwave.statistics.standard.inversion import FARTHEST

_STEPS = 40
#: In standard deviations. Steps that swing about a kink of the model's own are halved to the last.
_SLOPE_STEP, _LONGEST_STEP, _SETTLED, _AT_A_KINK = 0.02, 2.0, 0.01, 0.05


class Nearest(NamedTuple):
    point: Reals
    #: Whether it lies on both surfaces, or on another crease.
    is_a_corner: bool


def nearest_within(limit: LimitState, start: Reals) -> Nearest | None:
    """The nearest failure of a limit state that `is_cut`. None if the steps do not settle."""
    point, last, longest = start, np.zeros(limit.dimension), _LONGEST_STEP
    for _ in range(_STEPS):
        if (planes := _planes_at(limit, point)) is None or (found := _beyond(*planes)) is None:
            return None
        step = found.point - point
        if (length := float(np.linalg.norm(step))) < _SETTLED:
            return found
        normals, distances = planes
        if longest < _AT_A_KINK and abs((distances - normals @ point).max()) < _AT_A_KINK:
            return Nearest(point, True)
        if step @ last < 0:  # it has overshot
            longest = min(longest, float(np.linalg.norm(last))) / 2
        last = step * min(longest / length, 1)
        point = point + last
        if np.linalg.norm(point) > FARTHEST:
            return None
    return None


def _planes_at(limit: LimitState, point: Reals) -> tuple[Reals, Reals] | None:
    """Unit normals and distances: each part holds where `normal @ u` exceeds its distance."""
    steps = _SLOPE_STEP * np.eye(limit.dimension)
    margins = limit.explore_margins(np.vstack([point, point + steps, point - steps]))
    if np.isnan(margins).any():
        return None
    parts = [FailureSystem((x,)).margin(margins / limit.scales) for x in limit.system.members]
    here, ahead, behind = np.split(np.column_stack(parts), [1, 1 + limit.dimension])
    slopes = (ahead - behind).T / (2 * _SLOPE_STEP)
    sizes = np.linalg.norm(slopes, axis=1)
    if not ((sizes > 0) & (sizes < INFINITE**0.5)).all():
        return None
    normals = -slopes / sizes[:, None]
    return normals, normals @ point + here[0] / sizes


def _beyond(normals: Reals, distances: Reals) -> Nearest | None:
    """The point nearest to the origin that lies beyond both planes."""
    for own, other in ((0, 1), (1, 0)):
        point = max(distances[own], 0) * normals[own]
        if normals[other] @ point >= distances[other]:
            return Nearest(point, False)
    if abs(normals[0] @ normals[1]) > 1 - 1e-9:  # they face apart, and leave nothing between
        return None
    return Nearest(np.linalg.lstsq(normals, distances)[0], True)
