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
_INSIDE = 1e-9  # of a panel, so that a jump on its very edge is seen from within
_STAIR_PANELS, _AGREEMENT = 32, 1e-4  # with half as many; the error is then under a tenth of that
_SHORTEST_RISE = 1e-5  # in u, below which a panel's integrals are lost in rounding


@cache
def _rule(points: int) -> tuple[Reals, Reals]:
    """Clenshaw and Curtis's nodes on (0, 1), which include the ends and so miss no step.

    The matrix takes values there to their integral and their last two Chebyshev coefficients.
    """
    nodes = chebyshev.chebpts2(points)
    series = np.linalg.inv(chebyshev.chebvander(nodes, points - 1))
    weights = chebyshev.chebval(1, chebyshev.chebint(series, lbnd=-1)) / 2
    return ((nodes + 1) / 2).clip(_INSIDE, 1 - _INSIDE), np.column_stack([weights, *series[-2:]])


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


def integrals_by_one_series(
    function: Callable[[Reals], Reals], edges: Reals, tolerance: float
) -> Reals:
    """From each sample's first edge to each later one, which are evenly spaced; NaN where unsure.

    `function` is given a row of places for each sample.
    """
    (nodes, matrix), width = _rule(_LONG_RULE), edges[:, -1:] - edges[:, :1]
    values = function(edges[:, :1] + width * nodes)
    whole, *last_terms = (values @ matrix).T
    is_sure = np.abs(last_terms).sum(axis=0) < tolerance * whole
    found = width * (values @ _running_weights(edges.shape[1]))
    is_sure &= (np.diff(found) >= 0).all(axis=1)
    return np.where(is_sure[:, None], found, np.nan)


@cache
def _running_weights(edges: int) -> Reals:
    """From values at the long rule's nodes to the integrals up to each later edge."""
    series = np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts2(_LONG_RULE), _LONG_RULE - 1))
    places = np.linspace(-1, 1, edges)[1:]
    return np.asarray(chebyshev.chebval(places, chebyshev.chebint(series, lbnd=-1)) / 2)


def integrals_over_a_staircase(
    function: Callable[[Reals], tuple[Reals, Reals]], ends: Reals, steps: Reals, levels: Reals
) -> Reals:
    """The integrals of f(x) w(u(x)) between each sample's `ends`, as a column; NaN where unsure.

    `function` gives u and f, which are smooth. The weight w is `levels[j]` from `steps[j]` to the
    next step, for all samples. So its moments come from one table, however many steps it has.
    """
    u, smooth = function(ends[:, :1] + np.diff(ends) * np.linspace(0, 1, 2 * _STAIR_PANELS + 1))
    smooth = smooth * np.diff(ends)
    zeroth, first = (_moment_of_steps(u[:, ::2], steps, levels, power) for power in (0, 1))
    fine = _product_rule(u, smooth, zeroth, first)
    coarse = _product_rule(u[:, ::2], smooth[:, ::2], zeroth[:, ::2], first[:, ::2])
    is_sure = (u[:, 0] > steps[0]) & (np.diff(u) > _SHORTEST_RISE).all(axis=1)
    is_sure &= np.abs(coarse - fine) < _AGREEMENT * fine
    return np.where(is_sure, fine, np.nan)[:, None]


def _moment_of_steps(u: Reals, steps: Reals, levels: Reals, power: int) -> Reals:
    """The integral of u^power w(u), from the first step."""
    step = np.maximum(np.searchsorted(steps, u) - 1, 0)
    at_steps, at_u = (x ** (power + 1) / (power + 1) for x in (steps, u))
    table = np.r_[0, np.cumsum(np.diff(at_steps) * levels[:-1])]
    return np.asarray(table[step] + (at_u - at_steps[step]) * levels[step])


def _product_rule(u: Reals, smooth: Reals, zeroth: Reals, first: Reals) -> Reals:
    """Over panels of three points, in each of which the smooth factor is taken as linear in u."""
    before, middle, after = smooth[:, :-1:2], smooth[:, 1::2], smooth[:, 2::2]
    halves = (5 * before + 8 * middle - after) / 24, (5 * after + 8 * middle - before) / 24
    widths, whole = np.diff(u), np.diff(u[:, ::2])
    slope = 2 * (halves[1] / widths[:, 1::2] - halves[0] / widths[:, ::2]) / whole
    about_the_middle = np.diff(first) - (u[:, :-1:2] + whole / 2) * np.diff(zeroth)
    panels = sum(halves) / whole * np.diff(zeroth) + slope * about_the_middle
    return np.asarray(panels.mean(axis=1))
