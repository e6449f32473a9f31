"""A crack whose depth a and length c grow together, by Dormand and Prince's Runge-Kutta pair.

Either tip can stall, so the variable of integration is the progress ln a + ln c. The state is
ln a and the cycles. Each sample takes steps of its own, and all take them side by side.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from ot_crackwave.mechanics.fatigue.endings import Course, Limits
from ot_crackwave.mechanics.fatigue.rates import Rate
from ot_crackwave.mechanics.fracture.part_through import Ellipse
from ot_crackwave.mechanics.fracture.shape import ByTip
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals, row_count, rows_of
from ot_crackwave.numerics.roots import first_crossing

#: Tolerances of a step: in ln a, and in the cycles over their total so far. The pair's estimate of
#: its error is up to a hundred times too low where the rate has a kink, and more so at a jump.
SMOOTH, KINKED, STEPPED = 3e-5, 1e-5, 3e-7
_FIRST_STEP, _LONGEST_STEP = 0.3, 3.0
#: A tip that hovers at its threshold starts and stops at every step, however short.
_SHORTEST_FOR_THE_SHAPE = 2e-3
_SHORTEST_STEP = 1e-9
_OVER_A_KINK = 0.01
_PAST_A_LIMIT = 0.01  # how far a step is aimed beyond a limit on the size


def _sizes(progress: Reals, log_depth: Reals) -> ByTip:
    return np.exp(log_depth), np.exp(progress - log_depth)


@dataclass(frozen=True)
class _Crack:
    rate: Rate
    shape: Ellipse
    limits: Limits
    tolerance: float

    def slopes(self, progress: Reals, log_depth: Reals, out: Reals) -> None:
        """Those of ln a and of the cycles, against the progress."""
        sizes = _sizes(progress, log_depth)
        tips = zip(self.shape.intensities(sizes), sizes, strict=True)
        down, along = (self.rate(intensity, size) / size for intensity, size in tips)
        np.divide(1, down + along, out=out[1])
        np.multiply(down, out[1], out=out[0])

    def room(self, progress: Reals, log_depth: Reals, slope: Reals) -> Reals:
        """The longest step: to just past a limit on the size, or up to a kink and then over it."""
        deepest, longest = self.shape.bounds
        down = np.log(np.minimum(deepest, self.limits.critical)) - log_depth
        along = np.log(longest) - progress + log_depth
        room = 1.1 * np.maximum(np.fmin(down / slope, along / (1 - slope)), 0) + _PAST_A_LIMIT
        for kink in self.shape.kinks:
            ahead = (np.log(kink) - log_depth) / slope
            stride = np.where(ahead > _OVER_A_KINK / 2, ahead - _OVER_A_KINK / 4, _OVER_A_KINK)
            room = np.where(ahead > 0, np.minimum(room, stride), room)
        return np.asarray(room)


class _Steps(NamedTuple):
    """Steps that were taken, each with a polynomial for the state within it."""

    rows: Numbers
    starts: Reals
    lengths: Reals
    #: (powers from 0 to 4, the two states, steps, 1)
    series: Reals

    def state_at(self, progress: Reals, index: Numbers, state: int) -> Reals:
        share = (progress - self.starts[index, 0]) / self.lengths[index, 0]
        value = self.series[-1, state, index, 0]
        for term in self.series[-2::-1, state, :, 0]:
            value = value * share + term[index]
        return np.asarray(value)


def _integrate(
    crack: _Crack, rows: Numbers, progress: Reals, log_depth: Reals, keeps_all: bool
) -> tuple[list[_Steps], Numbers]:
    """The steps, or each sample's last alone; and the rows of the samples that stop growing."""
    pair = scipy.integrate.RK45
    state = np.stack([log_depth, np.zeros_like(log_depth)])
    slopes = np.empty((7, *state.shape))
    crack.slopes(progress, log_depth, slopes[0])
    step, kept, arrested = np.full_like(progress, _FIRST_STEP), [], [rows[:0]]

    while len(rows):
        room = crack.room(progress, state[0], slopes[0, 0])
        wanted, step = step, np.fmin(step, room)
        for stage in range(1, 6):
            rise = pair.A[stage, :stage] @ slopes[:stage, 0, :, 0]
            place = progress + pair.C[stage] * step
            crack.slopes(place, state[0] + step * rise[:, None], slopes[stage])
        flat, ahead = slopes.reshape(7, -1), progress + step
        after = state + step * (pair.B @ flat[:6]).reshape(state.shape)
        crack.slopes(ahead, after[0], slopes[6])
        errors = np.abs(step * (pair.E @ flat).reshape(state.shape)) / crack.tolerance
        of_shape, of_cycles = errors[0], errors[1] / (np.abs(after[1]) + TINY)
        error = np.maximum(of_shape * (step > _SHORTEST_FOR_THE_SHAPE), of_cycles)
        is_finite = np.isfinite(error) & np.isfinite(after[1])
        is_taken = is_finite & ((error <= 1) | (step <= _SHORTEST_STEP))
        stops = ~is_finite & ((step <= _SHORTEST_STEP) | ~np.isfinite(slopes[0, 1]))
        ends = is_taken & (crack.limits.excess(crack.shape, _sizes(ahead, after[0])) >= 0)

        if len(own := np.flatnonzero(is_taken if keeps_all else ends)):
            terms = step[own] * np.tensordot(pair.P.T, slopes[:, :, own], 1)
            series = np.concatenate([state[None, :, own], terms])
            kept.append(_Steps(rows[own], progress[own], step[own], series))
        progress, state = np.where(is_taken, ahead, progress), np.where(is_taken, after, state)
        np.copyto(slopes[0], slopes[6], where=is_taken)
        if len(own := np.flatnonzero(stops)):
            series = np.zeros((5, 2, len(own), 1))
            series[0] = state[:, own]
            kept.append(_Steps(rows[own], progress[own], step[own], series))
            arrested.append(rows[own])

        for_shape = np.maximum(step * _change(of_shape), _SHORTEST_FOR_THE_SHAPE)
        allowed = np.where(is_finite, np.minimum(for_shape, step * _change(of_cycles)), step / 5)
        step = np.where(is_taken & (step < wanted), np.maximum(allowed, wanted), allowed)
        step = np.clip(step, _SHORTEST_STEP, _LONGEST_STEP)
        if len(left := np.flatnonzero(~(ends | stops))) < len(rows):
            crack, rows, progress, step = (
                rows_of(crack, left),
                rows[left],
                progress[left],
                step[left],
            )
            state, first, slopes = (
                state[:, left],
                slopes[0][:, left],
                np.empty((7, 2, len(left), 1)),
            )
            slopes[0] = first
    return kept, np.concatenate(arrested)


def _change(error: Reals) -> Reals:
    """The factor on a step that had this error, in units of the tolerance."""
    return np.asarray(np.clip(0.85 * np.exp(-0.2 * np.log(error + TINY)), 0.2, 4))


def grow(
    rate: Rate, shape: Ellipse, limits: Limits, initial: Reals, steps: int, tolerance: float
) -> Course:
    crack = _Crack(rate, shape, limits, min(tolerance, KINKED) if shape.kinks else tolerance)
    samples = row_count((crack, initial))
    start = tuple(np.broadcast_to(size, (samples, 1)) for size in shape.start(initial))
    depth, radius = (np.repeat(size, steps + 1, axis=1) for size in start)
    cycles = np.zeros((samples, steps + 1))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if len(rows := np.flatnonzero(limits.excess(shape, start) < 0)):
            found = _courses(rows_of(crack, rows), rows_of(start, rows), steps)
            depth[rows, 1:], radius[rows, 1:], cycles[rows, 1:] = found
        final = depth[:, -1:], radius[:, -1:]
        ends = limits.end_at(shape, final, cycles[:, -1:])
    # Rounding leaves the last depth a hair from the critical one.
    np.copyto(final[0], limits.critical, where=np.abs(final[0] / limits.critical - 1) < 1e-9)
    return Course((depth, radius), cycles, ends)


def _courses(crack: _Crack, start: ByTip, steps: int) -> tuple[Reals, Reals, Reals]:
    """Depths, radii and cycles after each of `steps` equal parts of the progress."""
    rows, first = np.arange(len(start[0])), np.log(start[0] * start[1])
    kept, arrested = _integrate(crack, rows, first, np.log(start[0]), steps > 1)
    *columns, series = zip(*kept, strict=True)
    taken = _Steps._make([*map(np.concatenate, columns), np.concatenate(series, axis=2)])
    order = np.argsort(taken.rows, kind="stable")
    last = order[np.searchsorted(taken.rows[order], rows, "right") - 1, None]

    def excess(progress: Reals) -> Reals:
        sizes = _sizes(progress, taken.state_at(progress, last, 0))
        return crack.limits.excess(crack.shape, sizes)

    begin = taken.starts[last, 0]
    final = first_crossing(excess, [begin, begin + taken.lengths[last, 0]])
    final[arrested] = begin[arrested]
    progress, index = final, last
    if steps > 1:
        # With each sample's steps on a stretch of its own, one search serves them all.
        shares = np.linspace(0, 1, steps + 1)[1:]
        progress, own = first + (final - first) * shares, taken.rows[order]
        places = (taken.starts[order] - first[own]) / np.maximum(final - first, TINY)[own]
        axis = 2 * own + np.minimum(places[:, 0], 1)
        index = order[np.searchsorted(axis, 2 * rows[:, None] + shares, "right") - 1]
    cycles = np.maximum.accumulate(np.maximum(taken.state_at(progress, index, 1), 0), axis=1)
    cycles[arrested, -1] = np.inf
    depth, radius = _sizes(progress, taken.state_at(progress, index, 0))
    return depth, radius, cycles
