"""What a round of inspections does to one component, in the parts in which it may fail.

A component is what is made safe or repaired at once: one crack, or with "replace_all" all of them.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from ot_crackwave.inspection.planning.failures import CrackFailures
from ot_crackwave.inspection.planning.population import Crack, Parts, Population, Test
from ot_crackwave.models.fatigue.cracks import GrowthCurve
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.numerics.normal import ndtr, ndtri
from ot_crackwave.statistics.runtime import normal_points

_SPARES = 4  # new cracks for each part, one from each quarter of their law


def missed_by(test: Test, sizes: Reals) -> Reals:
    """An alarm that an uncracked part would raise too finds no crack."""
    false_alarm = float(np.ravel(test(np.zeros(1)))[0])
    return np.asarray(np.clip((1 - np.asarray(test(sizes), float)) / (1 - false_alarm), 0, 1))


class _Generation:
    """A component's cracks, from when they are new until the first of them fails."""

    def __init__(self, curves: Sequence[GrowthCurve], horizon: float) -> None:
        self.cracks = [Crack(curve, horizon) for curve in curves]
        lives = np.array([crack.lives for crack in self.cracks])
        self.lives, self.first_to_fail = lives.min(axis=0), lives.argmin(axis=0)

    def missed(self, test: Test, age: float) -> Reals:
        """The probability that the test finds none of them; 1 where it comes too late."""
        if not (is_whole := self.lives > age).any():
            return np.ones(len(is_whole))
        each = (missed_by(test, crack.size_at(age)) for crack in self.cracks)
        return np.where(is_whole, reduce(np.multiply, each), 1)


class Component:
    """It holds those `cracks`, in those `rows` of the parts."""

    def __init__(
        self, population: Population, parts: Parts, cracks: Numbers, rows: Numbers, end: float
    ) -> None:
        self.cracks, self.rows, self.end = cracks, rows, end
        self.own = _Generation([parts.curves[x].of_samples(rows) for x in cracks], end)
        # A part's last repair, which fails, and its earlier ones are drawn apart. A single draw for
        # all would let a bad repair count only once, however many the part has.
        self.last, self.spares = None, []
        if parts.renewed:
            self.last = _Generation([parts.renewed[x].of_samples(rows) for x in cracks], end)
            for quarter in range(_SPARES):
                scores = [
                    normal_points(len(rows), len(population.repairs[x].scores)) for x in cracks
                ]
                scores[0][:, 0] = ndtri((quarter + ndtr(scores[0][:, 0])) / _SPARES)
                curves = [
                    population.repaired(crack, parts.values[rows], own)
                    for crack, own in zip(cracks, scores, strict=True)
                ]
                self.spares.append(_Generation(curves, end))

    def failures(self, times: Reals, tests: Sequence[Test]) -> CrackFailures:
        """The failures until `end`. `tests` has one for each of the ascending `times`."""
        unseen = if_skipped = np.ones(len(self.rows))
        found = []
        for time, test in zip(times, tests, strict=True):
            before, unseen = unseen, unseen * self.own.missed(test, time)
            if_skipped = np.where(self.own.lives > time, before, if_skipped)
            found.append(before - unseen)
        ways = [(self.own.first_to_fail, self.own.lives, unseen, if_skipped)]
        if self.last:
            for time, chances in zip(times, self._after_repairs(times, tests, found), strict=True):
                # One that fails at once still does so in the period after its inspection.
                when = time + np.maximum(self.last.lives, 1e-9 * time)
                ways.append((self.last.first_to_fail, when, *chances))
        cracks, when, *chances_by_way = (np.column_stack(x) for x in zip(*ways, strict=True))
        order = np.argsort(when, axis=1)
        rows, places = np.nonzero(np.take_along_axis(when, order, axis=1) <= self.end)
        entries = rows, order[rows, places]
        return CrackFailures(
            self.rows[rows],
            self.cracks[cracks[entries]],
            when[entries],
            *(own[entries] for own in chances_by_way),
        )

    def _after_repairs(
        self, times: Reals, tests: Sequence[Test], found: list[Reals]
    ) -> list[tuple[Reals, Reals]]:
        """For each inspection, the two chances that it leads to a repair which then fails."""
        known: dict[tuple[_Generation, int, str], Reals] = {}

        def missed(generation: _Generation, test: Test, age: float) -> Reals:
            """Even intervals repeat their ages."""
            if (key := (generation, id(test), f"{age:.9g}")) not in known:
                known[key] = generation.missed(test, age)
            return known[key]

        assert self.last is not None
        failing = []
        for index, time in enumerate(times):
            waiting, doomed = np.tile(found[index] / _SPARES, (_SPARES, 1)), found[index]
            if_skipped = np.zeros_like(doomed)
            for later in range(index + 1, len(times)):
                age, before = times[later] - time, waiting
                waiting = waiting * [missed(spare, tests[later], age) for spare in self.spares]
                if_skipped = np.where(self.last.lives > age, doomed, if_skipped)
                doomed = doomed * missed(self.last, tests[later], age)
                found[later] = found[later] + (before - waiting).sum(axis=0)
            failing.append((doomed, if_skipped))
        return failing
