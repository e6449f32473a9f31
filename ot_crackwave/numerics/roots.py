"""Where a function first reaches zero, for all samples at once."""

from collections.abc import Callable, Iterable

import numpy as np

from ot_crackwave.numerics.arrays import Reals

_SECANT_STEPS, _MOST_STEPS = 12, 150  # after the former, every other step is a bisection


def first_crossing(
    excess: Callable[[Reals], Reals], marks: Iterable[Reals], tolerance: float = 1e-13
) -> Reals:
    """The least x at which `excess` is 0 or more, from the first of the `marks` to the last.

    The marks ascend, and it crosses at most once between two. Where it never does, x is the last
    mark. The method is Anderson and Björck's, and suits a function that is nearly straight.
    """
    first, *others = marks
    low = high = first
    below = above = excess(first)
    for mark in others:
        goes_on = above < 0
        low, below = np.where(goes_on, high, low), np.where(goes_on, above, below)
        high, above = np.where(goes_on, mark, high), np.where(goes_on, excess(mark), above)
    is_open = (below < 0) & (above > 0)

    other, at_other, best, at_best = low, below, high, above
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        for step in range(_MOST_STEPS):
            if not is_open.any():
                break
            share = at_best / (at_best - at_other)
            trusts_the_line = step < _SECANT_STEPS or step % 2 == 1
            share = np.where((share > 0) & (share < 1) & trusts_the_line, share, 0.5)
            trial = best + is_open * share * (other - best)
            value = excess(trial)
            crossed, damping = (value < 0) != (at_best < 0), 1 - value / at_best
            other = np.where(crossed, best, other)
            at_other = np.where(crossed, at_best, at_other * np.where(damping > 0, damping, 0.5))
            best, at_best = trial, value
            is_open &= np.minimum(np.abs(value), np.abs(best - other)) > tolerance
    return np.asarray(best)
