"""The integrator for several sizes, be they a crack's tips or several cracks.

Each sample takes Runge-Kutta steps of its own, and all take them side by side.
"""

from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import scipy

from ot_crackwave.errors import AnalysisError
from ot_crackwave.mechanics.fatigue.crossings import Sides
from ot_crackwave.mechanics.fatigue.growing import Growing, Stand
from ot_crackwave.mechanics.fatigue.steps import Steps
from ot_crackwave.mechanics.fracture.shape import UNBOUNDED, ByTip
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals, row_count, rows_of, take_rows
from ot_crackwave.numerics.roots import first_crossing

Arrays = TypeVar("Arrays")


@dataclass(frozen=True)
class Accuracy:
    #: The error allowed in a step: in a size's logarithm, and in the cycles over their total so
    #: far.
    tolerance: float
    #: The order of the Runge-Kutta pair: 5, or 3 where jumps keep the steps short anyway.
    order: int = 5
    #: In progress. Beyond it, the pair may underrate its error.
    longest_step: float = 3.0
    #: Whether steps that have been shrinking, as when a tip runs away, are expected to go on so.
    follows_the_trend: bool = False

    @property
    def pair(self) -> Any:
        """SciPy's tables of Dormand and Prince's pair, or of Bogacki and Shampine's."""
        return scipy.integrate.RK45 if self.order == 5 else scipy.integrate.RK23


#: A pair's estimate of its error is up to a hundred times too low at a kink that it is not told of.
SMOOTH, KINKED, ROUGH = Accuracy(3e-5), Accuracy(1e-5), Accuracy(3e-7)
FEW_JUMPS = Accuracy(6e-5, follows_the_trend=True)
MANY_JUMPS = Accuracy(1.5e-4, 3, 0.5, follows_the_trend=True)

_FIRST_STEP, _SHORTEST_STEP = 0.3, 1e-9
#: A size that hovers at an undeclared threshold starts and stops at every step, however short.
_SHORTEST_FOR_THE_SHAPE = 2e-3
#: The cycles jump with it. Steps that short may be tried so often, and each longer one earns more.
_SHORTEST_WHILE_HOVERING, _SHORT_TRIES = 1e-3, 150
_PAST_A_BOUND, _OVER_A_KINK = 0.01, 0.01  # the progress by which a step is aimed beyond each
_MOST_STEPS = 30_000
_END_TOLERANCE = 1e-10  # in the excess


def grow(
    growing: Growing,
    start: ByTip,
    stretches: int,
    accuracy: Accuracy,
    enough: Reals = UNBOUNDED,
    stops_there: bool = False,
) -> tuple[Reals, Reals]:
    """The sizes as (sizes, samples, points), and the cycles to reach them.

    The points are the start, and the ends of `stretches` of equal progress. A sample is followed
    no further than the step in which it passes `enough` cycles; if it `stops_there`, to that count.
    """
    samples = row_count((growing, start, enough))
    first = np.array([np.broadcast_to(size, (samples, 1)) for size in start])
    sizes, cycles = np.repeat(first, stretches + 1, axis=2), np.zeros((samples, stretches + 1))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if len(rows := np.flatnonzero(growing.excess(first) < 0)):
            growing_ones = growing if len(rows) == samples else rows_of(growing, rows)
            enough = take_rows(enough, rows)
            steps, arrested = _march(growing_ones, first[:, rows], enough, accuracy, stretches > 1)
            most = enough if stops_there else None
            state = _states_along(growing_ones, steps, arrested, stretches, most)
            sizes[:, rows, 1:], cycles[rows, 1:] = np.exp(state[:-1]), state[-1]
    for own, bound in zip(sizes[..., -1:], growing.bounds, strict=True):
        # The search leaves the last size a hair from its bound.
        np.copyto(own, bound, where=np.abs(own / bound - 1) < 10 * _END_TOLERANCE)
    return sizes, cycles


def _states_along(
    growing: Growing, steps: Steps, arrested: Numbers, stretches: int, most: Reals | None
) -> Reals:
    """At the end of each stretch, the last of which is where the growth or `most` cycles end."""
    last = steps.last_of_each()

    def excess(shares: Reals) -> Reals:
        state = steps.state(last, shares)
        own = growing.excess(np.exp(state[:-1]))
        return own if most is None else np.maximum(own, state[-1] / most - 1)

    shares = first_crossing(excess, [np.zeros(last.shape), np.ones(last.shape)], _END_TOLERANCE)
    shares[arrested] = 0
    state = steps.state(last, shares)
    if stretches > 1:
        parts = np.tile(np.arange(1, stretches) / stretches, (len(last), 1))
        parts[arrested] = np.arange(1, stretches) / (stretches - 1)  # and then it rests
        before = steps.state_along(steps.starts[last] + shares * steps.lengths[last], parts)
        before[-1] = np.minimum(np.maximum.accumulate(before[-1].clip(0), axis=1), state[-1])
        state = np.concatenate([before, state], axis=2)
    state[-1, arrested, -1] = np.inf
    return state


@dataclass(frozen=True)
class _Trial:
    """A step that may yet be refused."""

    end: Stand
    #: The slopes, as (stages, entries of the state, samples, 1).
    stages: Reals
    #: Estimates of its error, in units of the tolerance.
    of_shape: Reals
    of_cycles: Reals
    #: The intensities at the last stage before its end, and the share of the step that was left.
    near_the_end: tuple[Reals, float]

    def trend(self, length: Reals) -> Reals:
        """The slope of the intensities against the progress, at the step's end."""
        intensities, left = self.near_the_end
        return np.asarray((self.end.intensities - intensities) / (left * length))


def _try_a_step(
    growing: Growing, here: Stand, length: Reals, sides: Sides | None, accuracy: Accuracy
) -> _Trial:
    pair, shape, within = accuracy.pair, here.state.shape, sides and sides.within
    stages = np.empty((pair.n_stages + 1, *shape))
    stages[0], flat = here.slopes, stages.reshape(len(stages), -1)
    for stage, (share, weights) in enumerate(
        zip([*pair.C[1:], 1], [*pair.A[1:], pair.B], strict=True), 1
    ):
        state = here.state + length * (weights[:stage] @ flat[:stage]).reshape(shape)
        sizes = np.exp(state[:-1])
        intensities = growing.intensities(sizes)
        counted_at = np.minimum(np.maximum(intensities, within[0]), within[1]) if within else None
        end = Stand.at(growing, state, sizes, intensities, counted_at)
        stages[stage] = end.slopes
        if share < 1:
            near_the_end = intensities, 1 - share

    errors = np.abs((pair.E @ flat).reshape(shape)) * (length / accuracy.tolerance)
    of_shape, cycles = np.maximum.reduce(errors[:-1]), np.abs(state[-1]) + TINY
    return _Trial(end, stages, of_shape, errors[-1] / cycles, near_the_end)


def _room(growing: Growing, here: Stand) -> Reals:
    """The longest step: to just past a bound on a size, or up to a kink and then over it."""
    room = np.full((1, 1), np.inf)
    for bound, own, slope in zip(growing.bounds, here.state, here.slopes, strict=False):
        room = np.fmin(room, np.abs((np.log(bound) - own) / slope))
    room = 1.1 * room + _PAST_A_BOUND
    for kink in growing.kinks:
        ahead = (np.log(kink) - here.state[0]) / here.slopes[0]
        stride = np.where(ahead > _OVER_A_KINK / 2, ahead - _OVER_A_KINK / 4, _OVER_A_KINK)
        room = np.where(ahead > 0, np.minimum(room, stride), room)
    return np.asarray(room)


@dataclass
class _Pace:
    """The length that each sample would like its next step to have."""

    wanted: Reals
    #: The length that the last full step would have allowed; 0 before the first.
    allowed_before: Reals
    short_tries: Reals

    @classmethod
    def at_the_start(cls, samples: int) -> "_Pace":
        return cls(*(np.full((samples, 1), x, float) for x in (_FIRST_STEP, 0, _SHORT_TRIES)))

    def judge(self, trial: _Trial, length: Reals, accuracy: Accuracy) -> tuple[Numbers, Numbers]:
        """Whether each step is accurate enough, and whether its sample can grow no further."""
        error = np.maximum(trial.of_shape * (length > _SHORTEST_FOR_THE_SHAPE), trial.of_cycles)
        is_finite = np.isfinite(error + trial.end.state[-1])
        shortest = np.where(self.short_tries > 0, _SHORTEST_STEP, _SHORTEST_WHILE_HOVERING)
        is_taken = is_finite & ((error <= 1) | (length <= shortest))
        earned = is_taken * length / _SHORTEST_WHILE_HOVERING
        self.short_tries = (self.short_tries - 1 + earned).clip(0, _SHORT_TRIES)

        for_shape = np.maximum(length * _change(trial.of_shape, accuracy), _SHORTEST_FOR_THE_SHAPE)
        for_cycles = np.maximum(length * _change(trial.of_cycles, accuracy), shortest)
        allowed = np.where(is_finite, np.minimum(for_shape, for_cycles), length / 5)
        was_cut_short = is_taken & (length < self.wanted)
        is_full = is_taken & ~was_cut_short & accuracy.follows_the_trend
        shrinking = np.where(is_full, np.clip(allowed / self.allowed_before, 0.5, 1), 1)
        self.allowed_before = np.where(is_full, allowed, self.allowed_before)
        wanted = np.where(was_cut_short, np.maximum(allowed, self.wanted), shrinking * allowed)
        self.wanted = np.minimum(np.maximum(wanted, _SHORTEST_STEP), accuracy.longest_step)
        is_stuck = (length <= _SHORTEST_STEP) | ~np.isfinite(trial.stages[0, -1])
        return is_taken, is_stuck & ~is_finite


def _change(error: Reals, accuracy: Accuracy) -> Reals:
    """The factor on a step that had this error, in units of the tolerance."""
    return np.asarray(np.minimum(np.maximum(0.85 * error ** (-1 / accuracy.order), 0.2), 4))


def _march(
    growing: Growing, sizes: Reals, enough: Reals, accuracy: Accuracy, keeps_all: bool
) -> tuple[Steps, Numbers]:
    """All steps, or each sample's last alone; and the rows of the samples that stop growing."""
    rows, progress = np.arange(sizes.shape[1]), np.zeros(sizes.shape[1:])
    state = np.concatenate([np.log(sizes), [progress]])
    here = Stand.at(growing, state, sizes, growing.intensities(sizes))
    pace = _Pace.at_the_start(len(rows))
    sides = Sides.at_the_start(growing, here) if growing.jumps else None
    kept, arrested = [], []

    for _ in range(_MOST_STEPS):
        length = np.fmin(pace.wanted, _room(growing, here))
        if sides:
            length = np.maximum(np.fmin(length, sides.room(here.intensities)), _SHORTEST_STEP)
        trial = _try_a_step(growing, here, length, sides, accuracy)
        is_taken, stops = pace.judge(trial, length, accuracy)
        end, has_failed = trial.end, growing.excess(trial.end.sizes, trial.end.intensities) >= 0
        if sides:
            end, sides, is_taken = _over_jumps(
                growing, trial, length, sides, is_taken, has_failed, accuracy
            )
        is_done = is_taken & (has_failed | (end.state[-1] > enough))

        if len(own := np.flatnonzero((is_taken if keeps_all else is_done) | stops)):
            series = _series(here.state[:, own], trial.stages[:, :, own], length[own], accuracy)
            kept.append(Steps(rows[own], progress[own, 0], length[own, 0], series))
            arrested.append(rows[stops[:, 0]])
        progress, here = progress + is_taken * length, _either(is_taken, end, here)
        if len(left := np.flatnonzero(~(is_done | stops))) < len(rows):
            growing, enough = rows_of((growing, enough), left)
            rows, progress = rows[left], progress[left]
            here, pace = _of_samples(here, left), _of_samples(pace, left)
            sides = sides and _of_samples(sides, left)
        if not len(rows):
            return Steps.by_sample(kept), np.concatenate(arrested)
    raise AnalysisError(f"a crack's growth did not come to an end in {_MOST_STEPS:,} steps")


def _over_jumps(
    growing: Growing,
    trial: _Trial,
    length: Reals,
    sides: Sides,
    is_taken: Numbers,
    has_failed: Numbers,
    accuracy: Accuracy,
) -> tuple[Stand, Sides, Numbers]:
    """The trial's end had the rates jumped on time, the next sides, and whether it is taken."""
    crossing = sides.cross(growing, trial.end, trial.trend(length), length, accuracy.tolerance)
    end, longest, is_accurate = crossing.end, crossing.sides.longest, crossing.is_accurate
    if end is not trial.end:
        # The end of a life is sought within its last step, which knows nothing of the shift.
        is_last = has_failed | (growing.excess(end.sizes, end.intensities) >= 0)
        is_spoilt = is_last & (crossing.shift > accuracy.tolerance * length / 3)
        longest, is_accurate = (
            np.where(is_spoilt, crossing.closer, longest),
            is_accurate & ~is_spoilt,
        )
    is_taken = is_taken & (is_accurate | (length <= _SHORTEST_STEP))
    return end, replace(_either(is_taken, crossing.sides, sides), longest=longest), is_taken


def _series(start: Reals, stages: Reals, lengths: Reals, accuracy: Accuracy) -> Reals:
    """The pair's own polynomial within each step. A step that is not finite stays at its start."""
    terms = lengths * np.tensordot(accuracy.pair.P.T, stages, 1)
    return np.concatenate([start[None], np.where(np.isfinite(terms), terms, 0)])[..., 0]


def _either(is_first: Numbers, first: Arrays, second: Arrays) -> Arrays:
    """For each sample, the arrays of one dataclass or of the other."""
    if is_first.all():
        return first
    pairs = zip(vars(first).values(), vars(second).values(), strict=True)
    return type(first)(*(np.where(is_first, *pair) for pair in pairs))


def _of_samples(arrays: Arrays, rows: Numbers) -> Arrays:
    """Select samples from a dataclass whose arrays have them on their last axis but one."""
    return type(arrays)(*(own.take(rows, axis=-2) for own in vars(arrays).values()))
