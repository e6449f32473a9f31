"""Sizes that grow together, by Dormand and Prince's Runge-Kutta pair.

They may be a crack's depth and length, or several cracks. Any can stall, so the variable of
integration is the progress: the sum of their logarithms. The state is all those logarithms but the
last, and the cycles. Each sample takes steps of its own, and all take them side by side.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
import scipy

from ot_crackwave.mechanics.fracture.shape import ByTip
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals, row_count, rows_of
from ot_crackwave.numerics.roots import first_crossing

#: Tolerances of a step: in a logarithm, and in the cycles over their total so far. The pair's
#: estimate of its error is up to a hundred times too low at a kink, and more so at a jump.
SMOOTH, KINKED, STEPPED = 3e-5, 1e-5, 3e-7

_FIRST_STEP, _LONGEST_STEP = 0.3, 3.0
#: A size that hovers at its threshold starts and stops at every step, however short.
_SHORTEST_FOR_THE_SHAPE = 2e-3
#: The cycles jump with it. Steps that short may be tried so often, and each longer one earns more.
_SHORTEST_WHILE_HOVERING, _SHORT_TRIES = 1e-3, 150
_SHORTEST_STEP = 1e-9
_PAST_A_LIMIT, _OVER_A_KINK = 0.01, 0.01  # the progress by which a step is aimed beyond each


class Growing(Protocol):
    """A dataclass of columns, from which `rows_of` selects samples."""

    def rates(self, sizes: ByTip) -> ByTip:
        """The growth of each size in one cycle."""

    def excess(self, sizes: ByTip) -> Reals:
        """Negative until the growth ends."""

    @property
    def bounds(self) -> ByTip:
        """The sizes at which it ends at the latest."""

    @property
    def kinks(self) -> Sequence[Reals]:
        """Values of the first size at which the rates jump or bend."""


def _logs(progress: Reals, others: Sequence[Reals] | Reals) -> list[Reals]:
    return [*others, progress - sum(others[1:], others[0]) if len(others) else progress]


def _sizes(progress: Reals, others: Sequence[Reals] | Reals) -> ByTip:
    return tuple(map(np.exp, _logs(progress, others)))


def _slopes(growing: Growing, progress: Reals, others: Reals, out: Reals) -> None:
    sizes = _sizes(progress, others)
    speeds = [rate / size for rate, size in zip(growing.rates(sizes), sizes, strict=True)]
    np.divide(1, sum(speeds[1:], speeds[0]), out=out[-1])
    for speed, slope in zip(speeds[:-1], out, strict=False):
        np.multiply(speed, out[-1], out=slope)


def _room(growing: Growing, progress: Reals, others: Reals, slopes: Reals) -> Reals:
    """The longest step: to just past a limit on a size, or up to a kink and then over it."""
    logs, shares = _logs(progress, others), _logs(np.ones((1, 1)), slopes[:-1])
    room = np.full((1, 1), np.inf)
    for bound, own, share in zip(growing.bounds, logs, shares, strict=True):
        room = np.fmin(room, 1.1 * np.abs((np.log(bound) - own) / share) + _PAST_A_LIMIT)
    for kink in growing.kinks:
        ahead = (np.log(kink) - logs[0]) / shares[0]
        stride = np.where(ahead > _OVER_A_KINK / 2, ahead - _OVER_A_KINK / 4, _OVER_A_KINK)
        room = np.where(ahead > 0, np.minimum(room, stride), room)
    return room


class _Steps(NamedTuple):
    """Steps that were taken, each with a polynomial for the state within it."""

    rows: Numbers
    starts: Reals
    lengths: Reals
    #: (powers from 0 to 4, entries of the state, steps, 1)
    series: Reals

    def state_at(self, progress: Reals, index: Numbers) -> Reals:
        share = (progress - self.starts[index, 0]) / self.lengths[index, 0]
        value = self.series[-1, :, :, 0][:, index]
        for term in self.series[-2::-1, :, :, 0]:
            value = value * share + term[:, index]
        return np.asarray(value)


def _integrate(
    growing: Growing, logs: Reals, tolerance: float, keeps_all: bool
) -> tuple[list[_Steps], Numbers]:
    """The steps, or each sample's last alone; and the rows of the samples that stop growing."""
    pair, rows, progress = scipy.integrate.RK45, np.arange(logs.shape[1]), logs.sum(axis=0)
    state = np.concatenate([logs[:-1], np.zeros_like(logs[:1])])
    slopes = np.empty((7, *state.shape))
    _slopes(growing, progress, state[:-1], slopes[0])
    step, kept, arrested = np.full_like(progress, _FIRST_STEP), [], [rows[:0]]
    tries = np.full_like(progress, _SHORT_TRIES)

    while len(rows):
        wanted, step = step, np.fmin(step, _room(growing, progress, state[:-1], slopes[0]))
        flat, others, ahead = slopes.reshape(7, -1), state[:-1], progress + step
        for stage in range(1, 6):
            rise = (pair.A[stage, :stage] @ flat[:stage, : others.size]).reshape(others.shape)
            _slopes(growing, progress + pair.C[stage] * step, others + step * rise, slopes[stage])
        after = state + step * (pair.B @ flat[:6]).reshape(state.shape)
        _slopes(growing, ahead, after[:-1], slopes[6])
        errors = np.abs((pair.E @ flat).reshape(state.shape)) * (step / tolerance)
        of_shape = errors[:-1].max(axis=0, initial=0)
        of_cycles = errors[-1] / (np.abs(after[-1]) + TINY)
        error = np.maximum(of_shape * (step > _SHORTEST_FOR_THE_SHAPE), of_cycles)
        is_finite = np.isfinite(error) & np.isfinite(after[-1])
        shortest = np.where(tries > 0, _SHORTEST_STEP, _SHORTEST_WHILE_HOVERING)
        is_taken = is_finite & ((error <= 1) | (step <= shortest))
        tries = np.clip(tries - 1 + is_taken * step / _SHORTEST_WHILE_HOVERING, 0, _SHORT_TRIES)
        stops = ~is_finite & ((step <= _SHORTEST_STEP) | ~np.isfinite(slopes[0, -1]))
        ends = is_taken & (growing.excess(_sizes(ahead, after[:-1])) >= 0)

        if len(own := np.flatnonzero(is_taken if keeps_all else ends)):
            terms = step[own] * np.tensordot(pair.P.T, slopes[:, :, own], 1)
            series = np.concatenate([state[None, :, own], terms])
            kept.append(_Steps(rows[own], progress[own], step[own], series))
        progress, state = np.where(is_taken, ahead, progress), np.where(is_taken, after, state)
        np.copyto(slopes[0], slopes[6], where=is_taken)
        if len(own := np.flatnonzero(stops)):
            series = np.zeros((5, len(state), len(own), 1))
            series[0] = state[:, own]
            kept.append(_Steps(rows[own], progress[own], step[own], series))
            arrested.append(rows[own])

        for_shape = np.maximum(step * _change(of_shape), _SHORTEST_FOR_THE_SHAPE)
        for_cycles = np.maximum(step * _change(of_cycles), shortest)
        allowed = np.where(is_finite, np.minimum(for_shape, for_cycles), step / 5)
        step = np.where(is_taken & (step < wanted), np.maximum(allowed, wanted), allowed)
        step = np.clip(step, _SHORTEST_STEP, _LONGEST_STEP)
        if len(left := np.flatnonzero(~(ends | stops))) < len(rows):
            growing, rows = rows_of(growing, left), rows[left]
            progress, step, tries = progress[left], step[left], tries[left]
            state, first = state[:, left], slopes[0][:, left]
            slopes = np.empty((7, *state.shape))
            slopes[0] = first
    return kept, np.concatenate(arrested)


def _change(error: Reals) -> Reals:
    """The factor on a step that had this error, in units of the tolerance."""
    return np.asarray(np.clip(0.85 * np.exp(-0.2 * np.log(error + TINY)), 0.2, 4))


def grow_together(
    growing: Growing, start: ByTip, steps: int, tolerance: float
) -> tuple[ByTip, Reals]:
    """The sizes and cycles as (samples, points): at the start, and after equal parts of the way."""
    samples = row_count((growing, start))
    start = tuple(np.broadcast_to(size, (samples, 1)) for size in start)
    sizes, cycles = np.repeat(start, steps + 1, axis=2), np.zeros((samples, steps + 1))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if len(rows := np.flatnonzero(growing.excess(start) < 0)):
            logs = np.log(rows_of(start, rows))
            sizes[:, rows, 1:], cycles[rows, 1:] = _courses(
                rows_of(growing, rows), logs, steps, tolerance
            )
    for own, bound in zip(sizes[..., -1:], growing.bounds, strict=True):
        # Rounding leaves the last size a hair from its bound.
        np.copyto(own, bound, where=np.abs(own / bound - 1) < 1e-11)
    return tuple(sizes), cycles


def _courses(growing: Growing, logs: Reals, steps: int, tolerance: float) -> tuple[ByTip, Reals]:
    rows, first = np.arange(logs.shape[1]), logs.sum(axis=0)
    kept, arrested = _integrate(growing, logs, tolerance, steps > 1)
    *columns, series = zip(*kept, strict=True)
    taken = _Steps._make([*map(np.concatenate, columns), np.concatenate(series, axis=2)])
    order = np.argsort(taken.rows, kind="stable")
    last = order[np.searchsorted(taken.rows[order], rows, "right") - 1, None]

    def excess(progress: Reals) -> Reals:
        return growing.excess(_sizes(progress, taken.state_at(progress, last)[:-1]))

    begin = taken.starts[last, 0]
    final = first_crossing(excess, [begin, begin + taken.lengths[last, 0]])
    final[arrested] = begin[arrested]
    progress, index = final, last
    if steps > 1:
        # With each sample's steps on a stretch of its own, one search serves them all.
        shares = np.tile(np.linspace(0, 1, steps + 1)[1:], (len(rows), 1))
        shares[arrested] = np.minimum(np.arange(1, steps + 1) / (steps - 1), 1)  # then it rests
        progress, own = first + (final - first) * shares, taken.rows[order]
        places = (taken.starts[order] - first[own]) / np.maximum(final - first, TINY)[own]
        axis = 2 * own + np.minimum(places[:, 0], 1)
        index = order[np.searchsorted(axis, 2 * rows[:, None] + shares, "right") - 1]
    state = taken.state_at(progress, index)
    cycles = np.maximum.accumulate(np.maximum(state[-1], 0), axis=1)
    cycles[arrested, -1] = np.inf
    return _sizes(progress, state[:-1]), cycles
