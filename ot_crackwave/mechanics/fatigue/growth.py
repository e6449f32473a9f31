"""A crack of one size: its growth law, integrated over the logarithm of that size."""

from functools import reduce

import numpy as np

from ot_crackwave.mechanics.fatigue.endings import FOR_A_LIFE, Course, Limits
from ot_crackwave.mechanics.fatigue.laws import as_a_staircase
from ot_crackwave.mechanics.fatigue.rates import Rate
from ot_crackwave.mechanics.fracture.shape import Shape
from ot_crackwave.numerics.arrays import Numbers, Reals, row_count, rows_of
from ot_crackwave.numerics.integrals import integrals
from ot_crackwave.numerics.roots import first_crossing

#: Tolerances of the quadrature, over the life.
FINE, ROUGH = 1e-6, 1e-4

_BISECTIONS = 24  # of the step in which a crack arrests
_FARTHEST = 1e250  # m, for a crack that nothing ends


def cycles_to(
    rate: Rate,
    shape: Shape,
    initial: Reals,
    final: Reals,
    steps: int = FOR_A_LIFE,
    tolerance: float = FINE,
) -> tuple[Reals, Reals]:
    """Sizes from `initial` to `final`, and the cycles to reach each, as (samples, points)."""
    samples, final = row_count((rate, shape, initial, final)), np.maximum(final, initial)
    first, last = (np.broadcast_to(np.log(end), (samples, 1)) for end in (initial, final))
    edges = first + (last - first) * np.linspace(0, 1, steps + 1)
    if shape.turns.size:
        turns = np.clip(np.log(np.maximum(shape.turns, 1e-30)), first, last)
        edges = np.sort(np.hstack([edges, turns]), axis=1)

    def cycles_per_log(rows: Numbers, logs: Reals) -> Reals:
        sizes = np.exp(logs)
        return sizes / rows_of(rate, rows)(rows_of(shape, rows).intensity(sizes), sizes)

    cycles = np.zeros(edges.shape)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        stairs = as_a_staircase(rate) if edges.shape[1] == 2 else None
        known = stairs.cycles(shape, first, last) if stairs else np.full((samples, 1), np.nan)
        panels = integrals(cycles_per_log, np.where(np.isnan(known), edges, first), tolerance)
        np.cumsum(panels + np.nan_to_num(known), axis=1, out=cycles[:, 1:])
    sizes = np.exp(edges)
    sizes[:, :1], sizes[:, -1:] = initial, final
    return sizes, cycles


def _arrested(rate: Rate, shape: Shape, initial: Reals, cycles: Reals) -> Numbers:
    """The rows of the cracks that start to grow, and never reach their end."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        starts = rate(shape.intensity(initial), initial) > 0
    return np.flatnonzero(starts & np.isinf(cycles[:, -1:]))


def _up_to_the_arrest(rate: Rate, shape: Shape, sizes: Reals, cycles: Reals) -> tuple[Reals, Reals]:
    """The courses of cracks that stop growing, drawn anew so that only their last step is endless.

    That step begins at the size at which the crack rests.
    """
    endless = np.isinf(cycles).argmax(axis=1)[:, None]
    grows, rests = (np.take_along_axis(sizes, endless + shift, axis=1) for shift in (-1, 0))
    for _ in range(_BISECTIONS):
        middle = (grows + rests) / 2
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            is_growing = rate(shape.intensity(middle), middle) > 0
        grows, rests = np.where(is_growing, middle, grows), np.where(is_growing, rests, middle)
    steps = sizes.shape[1] - shape.turns.size - 2
    before, until = cycles_to(rate, shape, sizes[:, :1], grows, steps)
    return np.hstack([before, sizes[:, -1:]]), np.hstack([until, cycles[:, -1:]])


def final_size(shape: Shape, limits: Limits, initial: Reals) -> Reals:
    """The first at which a limit is reached."""
    last = np.minimum(np.minimum(limits.critical, shape.largest), _FARTHEST)
    if not limits.breaks:
        return np.asarray(last)
    ends = np.log(np.minimum(initial, last)), np.log(last)
    turns = (np.clip(np.log(max(turn, 1e-30)), *ends) for turn in shape.turns)

    def excess(logs: Reals) -> Reals:
        return np.asarray(reduce(np.maximum, limits.of_fracture(shape, (np.exp(logs),)).values()))

    found = first_crossing(excess, [ends[0], *turns, ends[1]])
    return np.where(found == ends[1], last, np.where(found == ends[0], 0, np.exp(found)))


def grow(
    rate: Rate, shape: Shape, limits: Limits, initial: Reals, steps: int, tolerance: float = FINE
) -> Course:
    (initial,) = shape.start(initial)
    sizes, cycles = cycles_to(
        rate, shape, initial, final_size(shape, limits, initial), steps, tolerance
    )
    if steps > 1 and len(rows := _arrested(rate, shape, initial, cycles)):
        sizes[rows], cycles[rows] = _up_to_the_arrest(*rows_of((rate, shape, sizes, cycles), rows))
    return Course((sizes,), cycles, limits.end_at(shape, (sizes[:, -1:],), cycles[:, -1:]))
