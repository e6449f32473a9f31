"""A growth law, integrated over the logarithm of the crack's size by Gauss's rule on panels."""

import numpy as np

from ot_crackwave.mechanics.fatigue.laws import Law
from ot_crackwave.mechanics.fatigue.ranges import Counted, Ranges
from ot_crackwave.mechanics.fracture.shape import Shape
from ot_crackwave.numerics.arrays import Reals

#: Four panels of ten points give a life; many short ones give the course of the growth too.
FOR_A_LIFE, FOR_A_CURVE = 4, 96


def cycles_to(
    law: Law, shape: Shape, ranges: Ranges, initial: Reals, final: Reals, panels: int = FOR_A_LIFE
) -> tuple[Reals, Reals]:
    """Sizes from `initial` to `final`, and the cycles to reach each, as (samples, points)."""
    edges, order = _panels(law, ranges, panels)
    nodes, weights = np.polynomial.legendre.leggauss(order)
    widths = np.diff(edges)[:, None]
    shares = (edges[:-1, None] + widths * (nodes + 1) / 2).ravel()
    span = np.log(np.maximum(final / initial, 1))
    sizes = initial * np.exp(span * shares)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        terms = np.where(span > 0, span * sizes / law.growth(shape.intensity(sizes), ranges), 0)
        steps = (terms.reshape(len(terms), -1, order) * (widths * weights / 2)).sum(axis=-1)
        cycles = np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))
        if law.threshold is not None:
            never_starts = (span > 0) & (law.growth(shape.intensity(initial), ranges) == 0)
            cycles[:, 1:] += np.where(never_starts, np.inf, 0)
    return np.broadcast_to(initial * np.exp(span * edges), cycles.shape), cycles


def _panels(law: Law, ranges: Ranges, panels: int) -> tuple[Reals, int]:
    """Their edges, as shares of the growth in the logarithm, and the number of points in each."""
    order = 10 if panels < 20 else 3
    if law.threshold is None:
        return np.linspace(0, 1, panels + 1), order
    if isinstance(ranges, Counted):  # the rate steps up as each range begins to count
        return np.linspace(0, 1, 2049), 1
    return np.linspace(0, 1, max(panels, 12) + 1) ** 3, order  # the slow start is most of the life
