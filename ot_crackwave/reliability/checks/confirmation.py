"""Holds weighted sampling against an estimate that owes nothing to its density.

Weighted sampling is sure only where its weights are bounded: a region that the density missed
shows in neither its value nor its variance. A witness is a sample of all failures, drawn another
way. Those of its points that have a huge weight measure what was missed, which can then be added.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.normal import ndtri
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.search.descent import run_once
from ot_crackwave.reliability.search.mixtures import Density
from ot_crackwave.statistics.runtime import normal_points

#: A point is missed if drawing it would move the estimate by this share, and its weight is this
#: many times the probability.
_ONE_HIT, _HEAVY = 0.01, 30
_FIRST_RUNS, _FEWEST_RUNS = 2, 6  # of a witness: to confirm, and to measure what was missed
_LEVEL = 1000  # points on each level of a first run
_FEWEST_EFFECTIVE = 20  # points of a scattered witness
_MOST_SCATTERED = 200_000  # points, in which to find those
_APART = 3.0  # a factor between the two estimates that a witness's noise does not explain
#: The missed share of the probability that is left out; and that which a fixed budget may leave.
_NEGLIGIBLE_SHARE, _TOLERATED_SHARE = 0.03, 0.1


@dataclass(frozen=True)
class WeightedSample:
    density: Density
    size: int
    #: The weights of the points that failed.
    weights: Reals

    @property
    def probability(self) -> float:
        return float(self.weights.sum() / self.size)

    @property
    def heaviest_seen(self) -> float:
        """The weight beyond which a region counts as missed."""
        return self.probability * max(_ONE_HIT * self.size, _HEAVY)


class _Testimony(NamedTuple):
    """One run of a witness, in units of the weighted sample's probability."""

    total: float
    missed: float
    effective: float


class _Witness:
    """Subset simulation; or, where steps or a misleading slope defeat it, a wide normal density."""

    def __init__(self, limit: LimitState, sample: WeightedSample) -> None:
        self.limit, self.sample, self.name = limit, sample, "subset simulation"
        #: A further run, larger than the first ones.
        self.run: Callable[[], _Testimony | None] = partial(self._descend, 3 * _LEVEL)

    def first_runs(self, size: int, allowed: int) -> list[_Testimony]:
        """Enough to confirm by, within `allowed` evaluations; none if that cannot be had."""
        stop = self.limit.tally.evaluations + allowed
        descents = list(islice(iter(partial(self._descend, size), None), _FIRST_RUNS))
        if len(descents) < _FIRST_RUNS:
            descents = []
        elif _mean(descents).total > 1 / _APART or _mean(descents).missed > _NEGLIGIBLE_SHARE:
            return descents
        scattered: list[_Testimony] = []
        while self.limit.tally.evaluations < stop:
            scattered.append(self._scatter(4 * size))
            if sum(run.effective for run in scattered) >= _FEWEST_EFFECTIVE:
                self.name, self.run = "a wide scatter", partial(self._scatter, 10 * _LEVEL)
                return scattered
        return descents

    def _descend(self, size: int) -> _Testimony | None:
        descent = run_once(self.limit, size)
        if descent is None or descent.has_ties:
            return None
        count = len(descent.points)
        return self._judged(descent.points, np.full(count, descent.probability / count))

    def _scatter(self, size: int) -> _Testimony:
        # This spread gives a point at the design point's distance its greatest density.
        dimension, beta = self.limit.dimension, ndtri(min(self.sample.probability, 0.5))
        spread = np.sqrt(1 + beta**2 / dimension)
        points = spread * normal_points(size, dimension)
        points = points[self.limit.explore(points) < 0]
        logs = dimension * np.log(spread) - (1 - spread**-2) * (points**2).sum(axis=1) / 2
        return self._judged(points, np.exp(logs) / size)

    def _judged(self, points: Reals, masses: Reals) -> _Testimony:
        if not masses.any():
            return _Testimony(0.0, 0.0, 0.0)
        is_missed = self.sample.density.log_weights(points) > np.log(self.sample.heaviest_seen)
        shares = masses / self.sample.probability
        return _Testimony(
            shares.sum(), shares[is_missed].sum(), shares.sum() ** 2 / (shares @ shares)
        )


def _mean(runs: list[_Testimony]) -> _Testimony:
    return _Testimony(*np.mean(runs, axis=0))


def check_by_a_witness(limit: LimitState, sample: WeightedSample, answer: Answer) -> None:
    """For a method with a budget of its own: doubt it if much was missed."""
    size = int(np.clip(sample.size // 20, 300, _LEVEL))
    witness = _Witness(limit, sample)
    runs = witness.first_runs(size, sample.size)
    if runs and _mean(runs).missed > _TOLERATED_SHARE:
        answer.doubts.append(
            f"{witness.name} finds failure where the sampling density hardly goes, which may add "
            f"{_mean(runs).missed:.0%} to the probability; use auto"
        )


def confirmed(limit: LimitState, sample: WeightedSample, answer: Answer, budget: Budget) -> Answer:
    """The same answer if a witness bears it out, and otherwise one with what it had missed."""
    stop, witness = limit.tally.evaluations + budget.samples, _Witness(limit, sample)
    runs = witness.first_runs(_LEVEL, min(budget.samples, _MOST_SCATTERED))
    if not runs:
        answer.doubts.append(
            "neither subset simulation nor scattered points could confirm this, so other ways to "
            "fail may have been missed; use monte_carlo, or give the margin a slope"
        )
        return answer
    first = _mean(runs)
    if first.missed <= _NEGLIGIBLE_SHARE and first.total < _APART:
        other = f"{witness.name} gives {first.total * sample.probability:.2g}"
        if first.total > 1 / _APART:
            answer.details += f"; {other}, and no other region"
        else:  # it can only lose regions, and the weighted sample cannot invent any
            answer.notes.append(
                f"{other}, since the margin's slope leads it astray, and so confirms little; if "
                "the margin is the least of several, give them as separate conditions"
            )
        return answer

    # The first runs decided this, so they would bias what follows.
    runs, whole = [], None
    while limit.tally.evaluations < stop and (run := witness.run()):
        runs.append(run)
        if len(runs) >= _FEWEST_RUNS and budget.is_met(whole := _with_the_missed(sample, runs)):
            break
    if whole is None:
        answer.doubts.append(
            f"{witness.name} disagrees, with {first.total * sample.probability:.2g}, and too few "
            "samples were left to settle it; raise samples"
        )
        return answer
    whole.details = (
        f"{answer.details}, with {len(runs)} runs of {witness.name} for the "
        f"{_mean(runs).missed * sample.probability:.2g} that it missed"
    )
    if _mean(runs).total * sample.probability > _APART * (whole.probability or 0):
        whole.doubts.append(
            f"{witness.name} disagrees, with {_mean(runs).total * sample.probability:.2g}"
        )
    return whole


def _with_the_missed(sample: WeightedSample, runs: list[_Testimony]) -> Answer:
    """The weighted sample where its weights are bounded, and the witness everywhere else."""
    seen = sample.weights[sample.weights <= sample.heaviest_seen] / sample.probability
    mean = seen.sum() / sample.size
    variance = (seen @ seen / sample.size - mean**2) / sample.size
    missed = np.array([run.missed for run in runs])
    error = np.sqrt(variance + missed.var(ddof=1) / len(runs))
    unit = sample.probability
    return Answer.from_mean(unit * (mean + missed.mean()), unit * error, len(runs) - 1)
