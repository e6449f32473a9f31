"""Parts that may fail within the horizon, and what a round of inspections does to them."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ot_crackwave.inspection.planning.population import Crack, Parts, Population, Test
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.numerics.normal import ndtr, ndtri
from ot_crackwave.statistics.runtime import normal_points

_SPARES = 4  # new cracks for each part, one from each quarter of their law


class Failures(NamedTuple):
    """Arrays are (samples, ways), ascending in time: when a part may fail, and how likely."""

    times: Reals
    chances: Reals


def missed_by(test: Test, sizes: Reals) -> Reals:
    """An alarm that an uncracked part would raise too finds no crack."""
    false_alarm = float(np.ravel(test(np.zeros(1)))[0])
    return np.asarray(np.clip((1 - np.asarray(test(sizes), float)) / (1 - false_alarm), 0, 1))


class Cohort:
    def __init__(self, population: Population, parts: Parts, rows: Numbers, horizon: float) -> None:
        curves = [curve.of_samples(rows) for curve in parts.curves]
        self.cracks, self.lives = [Crack(curve, horizon) for curve in curves], parts.lives[rows]
        #: When one period's peak alone would break each.
        self.lone_lives = reduce(np.minimum, (curve.times[:, -1] for curve in curves))
        # A part's last repair, which fails, and its earlier ones are drawn apart. A single draw for
        # all would let a bad repair count only once, however many the part has.
        self.last, self.spares = None, []
        if parts.renewed:
            self.last = Crack(parts.renewed.of_samples(rows), horizon)
            for quarter in range(_SPARES):
                scores = normal_points(len(rows), len(population.renewed))
                scores[:, 0] = ndtri((quarter + ndtr(scores[:, 0])) / _SPARES)
                self.spares.append(Crack(population.repaired(parts.values[rows], scores), horizon))

    def failures(self, times: Reals, tests: Sequence[Test]) -> Failures:
        """`tests` has one for each of the ascending `times`."""
        unseen, found = np.ones(len(self.lives)), []
        for time, test in zip(times, tests, strict=True):
            before, is_whole = unseen, self.lives > time
            for crack in self.cracks if is_whole.any() else ():
                unseen = unseen * np.where(is_whole, missed_by(test, crack.size_at(time)), 1)
            found.append(before - unseen)
        if self.last is None or not len(times):
            return Failures(self.lives[:, None], unseen[:, None])
        when = np.column_stack([self.lives, self.last.lives[:, None] + times])
        chances = np.column_stack([unseen, *self._after_repairs(times, tests, found)])
        order = np.argsort(when, axis=1)
        return Failures(*(np.take_along_axis(x, order, axis=1) for x in (when, chances)))

    def _after_repairs(
        self, times: Reals, tests: Sequence[Test], found: list[Reals]
    ) -> list[Reals]:
        """The chance that a part is repaired at each inspection, and that this repair fails."""
        known: dict[tuple[Crack, int, str], Reals] = {}

        def missed(crack: Crack, test: Test, age: float) -> Reals:
            """Even intervals repeat their ages."""
            if (key := (crack, id(test), f"{age:.9g}")) not in known:
                known[key] = np.where(crack.lives > age, missed_by(test, crack.size_at(age)), 1)
            return known[key]

        assert self.last is not None
        failing = []
        for index, time in enumerate(times):
            waiting, doomed = np.tile(found[index] / _SPARES, (_SPARES, 1)), found[index]
            for later in range(index + 1, len(times)):
                age, before = times[later] - time, waiting
                waiting = waiting * [missed(spare, tests[later], age) for spare in self.spares]
                doomed = doomed * missed(self.last, tests[later], age)
                found[later] = found[later] + (before - waiting).sum(axis=0)
            failing.append(doomed)
        return failing
