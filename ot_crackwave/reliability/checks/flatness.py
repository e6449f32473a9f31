"""Holds an approximation at a design point against the true limit state, along lines around it."""

import numpy as np

from ot_crackwave.numerics.arrays import TINY, Reals
from ot_crackwave.numerics.normal import ndtr, ndtri
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.search.design_points import DesignPoint

#: How far an approximation may be from the truth and still pass.
ALLOWANCE = 0.15
_LINES = 32
#: Limits on Newton's step, in standard deviations, and on the secant's factor on that step.
_LONGEST_STEP, _MOST_STRETCH = 3, 4

ADVICE = "use auto or importance_sampling"


def compare_with_lines(answer: Answer, check: float, error: float) -> None:
    assert answer.probability
    ratio = check / answer.probability
    if not abs(ratio - 1) <= ALLOWANCE + error / answer.probability <= 2.5 * ALLOWANCE:
        answer.doubts.append(
            "the limit state departs from the approximation: a rough check along "
            f"{_LINES} lines gives {ratio:.2g} ± {2 * error / answer.probability:.1g} times the "
            f"probability beyond it; {ADVICE}"
        )


def probability_on_lines(
    limit: LimitState, design: DesignPoint, found: list[DesignPoint]
) -> tuple[float, float]:
    """The probability on lines parallel to the normal, and its error.

    Each line counts where its failure is nearest to this design point and not to another.
    """
    normal = design.direction
    offsets = _fixed_normal_points(limit.dimension)
    offsets -= np.outer(offsets @ normal, normal)
    # Newton's step with the design point's slope, and then one of the secant.
    first = limit.explore(offsets + design.point)
    step = np.clip(np.nan_to_num(first / design.slope), -_LONGEST_STEP, _LONGEST_STEP)
    second = limit.explore(offsets + design.point + np.outer(step, normal))
    with np.errstate(divide="ignore", invalid="ignore"):
        stretch = np.nan_to_num(first / (first - second), nan=1.0)
    stretch = np.where(stretch > 0, np.minimum(stretch, _MOST_STRETCH), _MOST_STRETCH)
    tails = ndtr(-(design.beta + step * stretch))
    roots = offsets + np.outer(design.beta + step * stretch, normal)
    # One point from each line's tail tells whether failure goes on, or is only a band.
    depths = -ndtri(np.maximum(tails, TINY) * (np.arange(_LINES) + 0.5) / _LINES)
    beyond = limit.explore(offsets + np.outer(depths, normal))
    # A point that is safe only because the root is rough is not held against the line.
    again = limit.explore((offsets + np.outer(depths + 0.1, normal))[beyond > 0])
    tails[np.flatnonzero(beyond > 0)[again > 0]] = 0
    nearest = np.argmax([roots @ other.direction - other.beta for other in found], axis=0)
    tails *= [found[index] is design for index in nearest]
    return float(tails.mean()), float(tails.std()) / len(tails) ** 0.5


def _fixed_normal_points(dimension: int) -> Reals:
    """A Latin hypercube that is always the same, so that FORM does not depend on the seed."""
    scores = ndtri((np.arange(_LINES) + 0.5) / _LINES)
    generator = np.random.default_rng(0)
    return np.column_stack([generator.permutation(scores / scores.std()) for _ in range(dimension)])
