"""What a round of inspections does to one component, in the parts in which it may fail.

A component is what is made safe or repaired at once: one crack, or with "replace_all" all of them.
Chances are (inspections, parts).
"""

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from ot_crackwave.inspection.planning.cracks import Parts
from ot_crackwave.inspection.planning.detection import PodCurve, SizeAgainstTime, chances_of_missing
from ot_crackwave.inspection.planning.failures import CrackFailures
from ot_crackwave.inspection.planning.question import Question
from ot_crackwave.mechanics.fatigue.curves import GrowthCurve, Wanted
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.remarks import uncounted

_MOST_TURNS = 8  # of curves of detection, for which a repair's chances are kept


class _Escape(NamedTuple):
    """From a run of inspections."""

    #: The chance that each is the one that finds a crack.
    found: Reals
    #: The chance of escaping the first so many, from none of them to all.
    unseen: Reals
    #: For each part, how many come before it fails.
    before_failure: Numbers

    def of_failing(self, inspections: int) -> tuple[Reals, Reals]:
        """The chance of escaping those first ones; and the same without the last that counts."""
        count, parts = (
            np.minimum(self.before_failure, inspections),
            np.arange(len(self.before_failure)),
        )
        return self.unseen[count, parts], self.unseen[np.maximum(count - 1, 0), parts]


class _Generation:
    """A component's cracks, from when they are new until the first of them fails."""

    def __init__(self, curves: Sequence[GrowthCurve], horizon: float) -> None:
        self.cracks = [SizeAgainstTime(curve, horizon) for curve in curves]
        lives = np.array([crack.lives for crack in self.cracks])
        self.lives, self.first_to_fail = lives.min(axis=0), lives.argmin(axis=0)

    def escape(self, ages: Reals, pod_curves: Sequence[PodCurve]) -> _Escape:
        """Inspections at those ascending ages, each with its curve."""
        is_whole, unseen = self.lives > ages[:, None], np.ones((len(ages) + 1, len(self.lives)))
        if useful := int(is_whole.any(axis=1).sum()):
            each = (
                chances_of_missing(pod_curves[:useful], x.at(ages[:useful])) for x in self.cracks
            )
            unseen[1 : useful + 1] = np.where(is_whole[:useful], reduce(np.multiply, each), 1)
            np.cumprod(unseen, axis=0, out=unseen)
        return _Escape(unseen[:-1] - unseen[1:], unseen, is_whole.sum(axis=0))


class Component:
    """It holds those `cracks`, in those `rows` of the parts.

    A part's last repair, which fails, and its earlier ones are drawn apart. A single draw for all
    would let a bad repair count only once, however many the part has.
    """

    def __init__(
        self, question: Question, parts: Parts, cracks: Numbers, rows: Numbers, wanted: Wanted
    ) -> None:
        self.question, self.cracks, self.rows, self.wanted = question, cracks, rows, wanted
        end, self.last = question.end, None
        self.own = _Generation([parts.curves[x].of_samples(rows) for x in cracks], end)
        if not parts.renewed:
            return
        lives = reduce(np.minimum, (parts.renewed[x].lives[rows, 0] for x in cracks))
        #: Among the rows, those whose repair can fail in time. Of those, the ones whose can do so
        #: after an earlier repair.
        self.doomed = np.flatnonzero(lives <= end - question.earliest(0))
        self.twice = np.flatnonzero(lives[self.doomed] <= end - question.earliest(1))
        self._values = parts.values[rows[self.doomed[self.twice]]]
        if len(self.doomed):
            renewed = [parts.renewed[x].of_samples(rows[self.doomed]) for x in cracks]
            self.last = _Generation(renewed, end)

    @cached_property
    def _spares(self) -> list[_Generation]:
        with uncounted():  # the last repair's warnings say the same
            each = [self.question.cracks.spares(x, self._values, self.wanted) for x in self.cracks]
        return [_Generation(curves, self.question.end) for curves in zip(*each, strict=True)]

    def failures(self, times: Reals) -> CrackFailures:
        """Those until the question's end, under inspections at those ascending times."""
        turns = self.question.pod_curves
        pod_curves = [turns[index % len(turns)] for index in range(len(times))]
        first = self.own.escape(times, pod_curves)
        chances = first.of_failing(len(times))
        ways = [(self.rows, self.cracks[self.own.first_to_fail], self.own.lives, *chances)]
        if self.last and len(times):
            rows, cracks = self.rows[self.doomed], self.cracks[self.last.first_to_fail]
            after = self._after_repairs(times, pod_curves, first.found[:, self.doomed])
            for time, chances in zip(times, after, strict=True):
                # One that fails at once still does so in the period after its inspection.
                ways.append(
                    (rows, cracks, time + np.maximum(self.last.lives, 1e-9 * time), *chances)
                )
        all_ways = CrackFailures(*map(np.concatenate, zip(*ways, strict=True)))
        return all_ways.at(np.flatnonzero(all_ways.times <= self.question.end)).in_order()

    def _after_repairs(
        self, times: Reals, pod_curves: Sequence[PodCurve], found: Reals
    ) -> list[tuple[Reals, Reals]]:
        """For each inspection, the two chances that it leads to a repair which then fails.

        `found` begins as the chances of a first repair, and gains those of the later ones.
        """
        assert self.last is not None
        turns, gaps = len(self.question.pod_curves), np.diff(times)
        # With even intervals, every repair meets the same inspections as one of the first few.
        repeats = turns <= _MOST_TURNS and np.allclose(gaps, gaps[:1], 1e-9, 0)
        known: dict[int, tuple[_Escape, Reals | None]] = {}
        failing = []
        for index, time in enumerate(times):
            later = len(times) - index - 1
            if not repeats or index < turns:
                ages, own = times[index + 1 :] - time, pod_curves[index + 1 :]
                known[index % turns * repeats] = (
                    self.last.escape(ages, own),
                    self._refound(ages, own),
                )
            escape, refound = known[index % turns * repeats]
            doomed, if_skipped = escape.of_failing(later)
            # Had the repair's own inspection been skipped, there would be no such failure.
            if_skipped = if_skipped * (np.minimum(escape.before_failure, later) > 0)
            failing.append((found[index] * doomed, found[index] * if_skipped))
            if refound is not None:
                found[index + 1 :] += found[index] * refound[:later]
        return failing

    def _refound(self, ages: Reals, pod_curves: Sequence[PodCurve]) -> Reals | None:
        """The chance that a repair's crack is found at each age, and so repaired in its turn."""
        if not (len(ages) and len(self.twice)):
            return None
        each = [spare.escape(ages, pod_curves).found for spare in self._spares]
        found = np.zeros((len(ages), len(self.doomed)))
        found[:, self.twice] = sum(each) / len(each)
        return found
