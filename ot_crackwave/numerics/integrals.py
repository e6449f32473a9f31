"""Integrals of a positive function for all samples at once, each refined where it needs to be."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from ot_crackwave.numerics.arrays import Numbers, Reals, in_blocks

_MOST_HALVINGS = 40
_AT_ONCE = 16_000  # values, which then stay in the processor's cache
_FEW_PANELS = 4  # up to which each gets the long rule
_LONG_RULE, _SHORT_RULE = 17, 5


@cache
def _rule(points: int) -> tuple[Reals, Reals]:
    """Clenshaw and Curtis's nodes on (0, 1), which include the ends and so miss no step.

    The matrix takes values there to their integral and their last two Chebyshev coefficients.
    """
    nodes = chebyshev.chebpts2(points)
    series = np.linalg.inv(chebyshev.chebvander(nodes, points - 1))
    weights = chebyshev.chebval(1, chebyshev.chebint(series, lbnd=-1)) / 2
    return (nodes + 1) / 2, np.column_stack([weights, *series[-2:]])


def integrals(function: Callable[[Numbers, Reals], Reals], edges: Reals, tolerance: float) -> Reals:
    """Over each panel between a sample's `edges`, as (samples, panels). They may be infinite.

    `function` is given samples by their rows, and a row of places for each. A panel is halved
    until the end of its series is within `tolerance` of the sample's whole integral.
    """
    samples, panels = len(edges), edges.shape[1] - 1
    nodes, matrix = _rule(_LONG_RULE if panels <= _FEW_PANELS else _SHORT_RULE)
    widths = np.diff(edges).ravel()
    owners = np.flatnonzero(widths > 0)
    starts, widths = edges[:, :-1].ravel()[owners], widths[owners]
    done = np.zeros(samples * panels)

    for halving in range(_MOST_HALVINGS + 1):
        rows, sums = owners // panels, np.empty((len(owners), 3))
        with np.errstate(invalid="ignore", over="ignore"):
            for part in in_blocks(len(owners), _AT_ONCE // len(nodes)):
                places = starts[part, None] + widths[part, None] * nodes
                sums[part] = function(rows[part], places) @ matrix
            values, errors = widths * sums[:, 0], widths * (abs(sums[:, 1]) + abs(sums[:, 2]))
        known = np.where(np.isfinite(done), done, 0).reshape(samples, panels).sum(axis=1)
        known += np.bincount(rows, np.where(np.isfinite(values), values, 0), samples)
        is_rough = (errors > tolerance * known[rows]) & np.isfinite(values)
        is_rough &= halving < _MOST_HALVINGS
        done += np.bincount(owners, np.where(is_rough, 0, values), len(done))
        if not is_rough.any():
            break
        halves, starts = widths[is_rough] / 2, starts[is_rough]
        owners, widths = np.tile(owners[is_rough], 2), np.tile(halves, 2)
        starts = np.concatenate([starts, starts + halves])
    return done.reshape(samples, panels)
