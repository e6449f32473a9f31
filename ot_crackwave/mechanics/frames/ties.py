"""Members that carry tension alone. Each is either taut with no slack, or slack with no force.

The frame is linear in the slacks, so that is a linear complementarity problem. Murty's rule solves
it exactly, for a sample of frames side by side.
"""

import numpy as np

from ot_crackwave.errors import AnalysisError
from ot_crackwave.numerics.arrays import Numbers, Reals

#: The share of its stiffness that a slack tie keeps. Where all the ties of a bay are slack, that
#: settles how they share the slack.
RESIDUAL = 1e-9
_ROUNDING = 1e-11  # of the greatest force
_ALL_AT_ONCE, _MOST_TURNS = 8, 500  # turns in which all wrong ties change; and turns in all


def slacks_of(taut: Reals, by_slack: Reals, stiffness: Reals) -> Reals:
    """The slacks as (samples, ties), from the tensions that the ties would have if all could push.

    `by_slack` is (samples, ties, ties): the tension that a unit of slack in each adds to all.
    """
    unit = np.eye(taut.shape[1])
    matrix = by_slack + RESIDUAL * stiffness[..., None] * unit
    rows = max(len(taut), len(matrix))
    taut, matrix = (
        np.broadcast_to(taut, (rows, len(unit))),
        np.broadcast_to(matrix, (rows, *unit.shape)),
    )
    slacks, is_slack, left = np.zeros(taut.shape), np.zeros(taut.shape, bool), np.arange(rows)
    for turn in range(_MOST_TURNS):
        tensions = taut[left] + (matrix[left] @ slacks[left, :, None])[..., 0]
        least = -_ROUNDING * np.abs(taut[left]).max(axis=1, keepdims=True)
        is_wrong = np.where(is_slack[left], slacks[left] < 0, tensions < least)
        left, is_wrong = left[is_wrong.any(axis=1)], is_wrong[is_wrong.any(axis=1)]
        if not len(left):
            return slacks
        is_slack[left] ^= is_wrong if turn < _ALL_AT_ONCE else _only_the_first(is_wrong)
        own = is_slack[left]
        system = np.where(own[:, :, None] & own[:, None, :], matrix[left], unit)
        slacks[left] = np.linalg.solve(system, -(taut[left] * own)[..., None])[..., 0]
    raise AnalysisError("it could not be settled which of the tension_only members are slack")


def _only_the_first(marks: Numbers) -> Numbers:
    return np.asarray(marks & (np.cumsum(marks, axis=1) == 1))
