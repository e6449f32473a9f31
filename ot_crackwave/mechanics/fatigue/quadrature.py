"""The integrator for one size: the cycles are an integral over its logarithm."""

from functools import partial

import numpy as np

from ot_crackwave.mechanics.fatigue.growing import Growing
from ot_crackwave.numerics.arrays import Numbers, Reals, row_count, rows_of, side_by_side, take_rows
from ot_crackwave.numerics.integrals import (
    integrals,
    integrals_by_one_series,
    integrals_over_a_staircase,
)
from ot_crackwave.numerics.roots import first_crossing

#: Tolerances, over the life.
FINE, ROUGH = 1e-6, 1e-4

_BISECTIONS = 24  # of the stretch in which a crack arrests
_BRACKETS = 8  # stretches, among which that of a given count of cycles is found first
_FARTHEST = 1e250  # m, for a crack that nothing ends
_WORTH_A_TABLE = 20_000  # points of all curves
_TABLE_STEP, _TABLE_TOLERANCE = 4e-3, 1e-8  # in the logarithm of the size; over the longest life
_MOST_JUMPS = 200  # to locate, beyond which halving the panels is no slower


def grow(
    growing: Growing,
    start: Reals,
    turns: Reals,
    stretches: int,
    tolerance: float,
    most: Reals | None = None,
) -> tuple[Reals, Reals]:
    """The sizes as (1, samples, points), and the cycles to reach each.

    `turns` are the ascending sizes between which K only rises or only falls. The growth stops
    after `most` cycles, if it has not ended before.
    """
    final = end = final_size(growing, start, turns)
    if most is not None:
        final = _size_after(growing, start, end, turns, most, tolerance)
    sizes, cycles = _cycles_to(growing, start, final, turns, stretches, tolerance)
    if stretches > 1:
        is_arrested = (_rate(growing, start) > 0) & np.isinf(cycles[:, -1:])
        if len(rows := np.flatnonzero(is_arrested)):
            own = rows_of((growing, sizes, cycles), rows)
            sizes[rows], cycles[rows] = _up_to_the_arrest(*own, turns, stretches)
    if most is not None:  # a crack that comes to rest has waited for the last of them
        cycles[:, -1:] = np.where(final < end, most, cycles[:, -1:])
    return sizes[None], cycles


def final_size(growing: Growing, start: Reals, turns: Reals) -> Reals:
    """The first at which the growth ends, or `start` if it has already."""
    last = np.maximum(np.minimum(growing.bounds[0], _FARTHEST), start)
    ends = np.log(start), np.log(last) - 1e-14
    inner = (np.clip(np.log(max(turn, 1e-30)), *ends) for turn in turns)
    found = first_crossing(lambda x: growing.excess(np.exp(x)[None]), [ends[0], *inner, ends[1]])
    return np.where(found == ends[1], last, np.where(found == ends[0], start, np.exp(found)))


def _size_after(
    growing: Growing, start: Reals, final: Reals, turns: Reals, count: Reals, tolerance: float
) -> Reals:
    """The size after that many cycles, or `final` if it gets there sooner."""
    final = np.broadcast_to(final, (row_count((final, count)), 1))
    sizes, cycles = _cycles_to(growing, start, final, turns, _BRACKETS, tolerance)
    found, left = sizes[:, -1:].copy(), count - cycles
    if not len(rows := np.flatnonzero(left[:, -1] < 0)):
        return found
    # Within the stretch in which the count is reached, the cycles are nearly straight.
    own, stretch = rows_of(growing, rows), (left[rows] >= 0).sum(axis=1, keepdims=True) - 1
    low, high = (np.take_along_axis(sizes[rows], stretch + end, 1) for end in (0, 1))
    needed, whole = np.take_along_axis(left[rows], stretch, 1), take_rows(count, rows)

    def excess(logs: Reals) -> Reals:
        taken = _cycles_to(own, low, np.exp(logs), turns, 1, tolerance)[1][:, -1:]
        return np.asarray((np.where(logs > np.log(low), taken, 0) - needed) / whole)

    # A crack that rests from the start has no stretch to search.
    high = np.where(_rate(own, low) > 0, high, low)
    found[rows] = np.exp(first_crossing(excess, [np.log(low), np.log(high)], tolerance / 100))
    return found


def _rate(growing: Growing, size: Reals) -> Reals:
    return np.asarray(growing.rates(size[None], growing.intensities(size[None]))[0])


def _cycles_to(
    growing: Growing, start: Reals, final: Reals, turns: Reals, stretches: int, tolerance: float
) -> tuple[Reals, Reals]:
    """Sizes from `start` to `final`, with the turns among them; and the cycles to reach each."""
    samples = row_count((growing, start, final))
    first, last = (np.broadcast_to(np.log(end), (samples, 1)) for end in (start, final))
    edges = first + (last - first) * np.linspace(0, 1, stretches + 1)
    if turns.size:
        inner = np.clip(np.log(np.maximum(turns, 1e-30)), first, last)
        edges = np.sort(np.hstack([edges, inner]), axis=1)
    cycles = np.zeros(edges.shape)
    cycles[:, 1:] = _all_at_once(growing, edges, turns, tolerance)
    if len(rows := np.flatnonzero(np.isnan(cycles[:, -1]))):
        own = growing if len(rows) == samples else rows_of(growing, rows)
        cycles[rows, 1:] = _by_panels(own, edges[rows], tolerance)
    sizes = np.exp(edges)
    sizes[:, :1], sizes[:, -1:] = start, final
    return sizes, cycles


def _all_at_once(growing: Growing, edges: Reals, turns: Reals, tolerance: float) -> Reals:
    """The cycles to each edge after the first, by a rule that needs no panels; else NaN."""
    if edges.shape[1] == 2:
        return _over_a_staircase(growing, edges)
    is_shared = len(_rate(growing, np.exp(edges[:1, :1]))) == 1
    if is_shared and tolerance >= ROUGH and edges.size > _WORTH_A_TABLE:
        return _from_one_table(growing, edges, turns)
    if turns.size or (growing.jumps and growing.jumps.count > 1):
        return np.full((1, 1), np.nan)

    def cycles_per_log(logs: Reals) -> Reals:
        sizes = np.exp(logs)
        return sizes / _rate(growing, sizes)

    return integrals_by_one_series(cycles_per_log, edges, tolerance)


def _from_one_table(growing: Growing, edges: Reals, turns: Reals) -> Reals:
    """Cracks that differ only in where they start and end lie on one curve."""
    least, greatest = edges.min(), edges.max()
    if greatest - least > _TABLE_STEP * _WORTH_A_TABLE:
        return np.full((1, 1), np.nan)
    inner = np.clip(np.log(np.maximum(turns, 1e-30)), least, greatest)
    logs = np.union1d(
        np.arange(least, greatest + _TABLE_STEP, _TABLE_STEP).clip(max=greatest), inner
    )
    any_one = rows_of(growing, slice(0, 1))
    panels = integrals(partial(_cycles_per_log, any_one), logs[None], _TABLE_TOLERANCE)[0]
    # Counted back from the end, since a small crack's many cycles would swamp a large one's.
    left = np.interp(edges, logs, np.r_[np.cumsum(panels[::-1])[::-1], 0])
    return np.where(np.isfinite(left[:, :1]), left[:, :1] - left[:, 1:], np.nan)


def _cycles_per_log(growing: Growing, rows: Numbers, logs: Reals) -> Reals:
    sizes = np.exp(logs)
    return sizes / _rate(rows_of(growing, rows), sizes)


def _by_panels(growing: Growing, edges: Reals, tolerance: float) -> Reals:
    """The cycles to each edge after the first. Panels are split at the jumps of the rate."""
    cycles_per_log = partial(_cycles_per_log, growing)
    splits = _logs_at_jumps(growing, edges[:, :1], edges[:, -1:])
    if not splits.size:
        return np.cumsum(integrals(cycles_per_log, edges, tolerance), axis=1)
    joined = np.hstack([edges, splits])
    order = np.argsort(joined, axis=1, kind="stable")
    panels = integrals(cycles_per_log, np.take_along_axis(joined, order, 1), tolerance)
    is_an_edge = order[:, 1:] < edges.shape[1]
    return np.reshape(np.cumsum(panels, axis=1)[is_an_edge], (len(edges), -1))


def _logs_at_jumps(growing: Growing, first: Reals, last: Reals) -> Reals:
    """(samples, jumps): where a rising K passes each. The others fall on the ends."""

    def intensity(logs: Reals) -> Reals:
        return np.asarray(growing.intensities(np.exp(logs)[None])[0])

    if growing.jumps is None or growing.jumps.count == 1:
        return np.empty((len(first), 0))
    jumps = growing.jumps.unit * growing.jumps.places
    is_passed = ((intensity(first) < jumps) & (jumps < intensity(last))).any(axis=0)
    if not 0 < is_passed.sum() <= _MOST_JUMPS:
        return np.empty((len(first), 0))
    jumps = jumps[:, is_passed]
    return first_crossing(lambda logs: np.log(intensity(logs) / jumps), [first, last])


def _over_a_staircase(growing: Growing, edges: Reals) -> Reals:
    """A whole life with no search for its jumps, if all samples share them; else NaN."""
    jumps = growing.jumps
    if jumps is None or jumps.staircase is None:
        return np.full((1, 1), np.nan)
    places, levels = jumps.staircase

    def at(logs: Reals) -> tuple[Reals, Reals]:
        sizes = np.exp(logs)[None]
        intensities = growing.intensities(sizes)
        with_all_cycles = growing.rates(sizes, intensities, 2 * jumps.unit * places[-1])
        return np.log(intensities[0] / jumps.unit), (sizes / with_all_cycles)[0]

    return integrals_over_a_staircase(at, edges, np.log(places), levels[-1] / levels)


def _up_to_the_arrest(
    growing: Growing, sizes: Reals, cycles: Reals, turns: Reals, stretches: int
) -> tuple[Reals, Reals]:
    """The curves of cracks that stop growing, redrawn so that only the last stretch is endless.

    That stretch begins at the size at which the crack rests.
    """
    endless = np.isinf(cycles).argmax(axis=1)[:, None]
    grows, rests = (np.take_along_axis(sizes, endless + shift, axis=1) for shift in (-1, 0))
    for _ in range(_BISECTIONS):
        middle = (grows + rests) / 2
        is_growing = _rate(growing, middle) > 0
        grows, rests = np.where(is_growing, middle, grows), np.where(is_growing, rests, middle)
    before, until = _cycles_to(growing, sizes[:, :1], grows, turns, stretches - 1, FINE)
    return side_by_side(before, sizes[:, -1:]), side_by_side(until, cycles[:, -1:])
