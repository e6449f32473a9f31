"""What a round of inspections does to one component, in the parts in which that matters.

A component is what is made safe or repaired at once: one crack, or with "replace_all" all of them.
Chances are (inspections, parts).
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, reduce
from typing import NamedTuple, TypeVar

import numpy as np

from ot_crackwave.inspection.planning.cracks import Parts
from ot_crackwave.inspection.planning.detection import PodCurve, SizeAgainstTime, chances_of_missing
from ot_crackwave.inspection.planning.failures import CrackFailures, Fate
from ot_crackwave.inspection.planning.question import Question
from ot_crackwave.mechanics.fatigue.curves import GrowthCurve, Wanted
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.remarks import uncounted

_MOST_TURNS = 8  # of curves of detection, for which a repair's chances are kept
_STRETCHES = 24  # of the curve of a crack that is grown for each repair, or only to be found

Outlook = TypeVar("Outlook")


class _Escape(NamedTuple):
    """The probabilities that a crack escapes detection in a run of inspections."""

    #: The chance of escaping the first so many, from none of them to all.
    unseen: Reals
    #: For each part, how many come before it fails.
    before_failure: Numbers

    @property
    def found(self) -> Reals:
        """The chance that each is the one that finds a crack."""
        return np.asarray(self.unseen[:-1] - self.unseen[1:])

    def of_failing(self, inspections: int, parts: Numbers) -> tuple[Reals, Reals]:
        """The chance of escaping those first ones; and the same without the last that counts."""
        count = np.minimum(self.before_failure[parts], inspections)
        return self.unseen[count, parts], self.unseen[np.maximum(count - 1, 0), parts]


class _Generation:
    """A component's cracks, from when they are new until the first of them fails."""

    def __init__(self, curves: Sequence[GrowthCurve], horizon: float) -> None:
        self.cracks = [SizeAgainstTime(curve, horizon) for curve in curves]
        lives = np.array([crack.lives for crack in self.cracks])
        self.lives, self.first_to_fail = lives.min(axis=0), lives.argmin(axis=0)

    def missed(self, ages: Reals, pod_curves: Sequence[PodCurve]) -> Reals:
        """By inspections at those ascending ages, each with its curve. None finds a failed part."""
        is_whole, missed = self.lives > ages[:, None], np.ones((len(ages), len(self.lives)))
        if useful := int(is_whole.any(axis=1).sum()):
            each = (
                chances_of_missing(pod_curves[:useful], x.at(ages[:useful])) for x in self.cracks
            )
            missed[:useful] = np.where(is_whole[:useful], reduce(np.multiply, each), 1)
        return missed

    def escape(self, ages: Reals, missed: Reals) -> _Escape:
        unseen = np.ones((len(ages) + 1, len(self.lives)))
        np.cumprod(missed, axis=0, out=unseen[1:])
        return _Escape(unseen, (self.lives > ages[:, None]).sum(axis=0))


class Component:
    """It holds those `cracks`, in those `rows` of the parts.

    A part's last repair, which fails, and its earlier ones are drawn apart. A single draw for all
    would let a bad repair count only once, however many the part has.

    Where the load changes in service, a new crack is grown from the time of each repair. Only the
    parts are followed in which one that started now would fail in time, since a later one is
    smaller on every day.
    """

    def __init__(self, question: Question, parts: Parts, cracks: Numbers, rows: Numbers) -> None:
        self.question, self.cracks, self.rows = question, cracks, rows
        end, now = question.end, question.asked.now
        self.own = _Generation([parts.curves[x].of_samples(rows) for x in cracks], end)
        self._is_steady = not question.cracks.changes_in_service
        #: Among the rows: those whose repair can fail in time, and those in which it matters
        #: whether a repair's crack is found in its turn.
        self.doomed = self.again = np.empty(0, int)
        if not parts.renewed:
            return
        lives = reduce(np.minimum, (parts.renewed[x].lives[rows, 0] for x in cracks))
        first, second = map(question.earliest, range(2)) if self._is_steady else (now, now)
        self.doomed = np.flatnonzero(lives <= end - first)
        self.again = np.flatnonzero((lives <= end - second) | bool(question.asked.costs))
        self._values = parts.values[rows]
        if len(self.doomed) and self._is_steady:
            renewed = [parts.renewed[x].of_samples(rows[self.doomed]) for x in cracks]
            self._steady_last = _Generation(renewed, end)

    def _grown(self, rows: Numbers, since: float, spare: int | None = None) -> _Generation:
        end, grow = self.question.end, self.question.cracks.renewed
        wanted = Wanted(_STRETCHES, is_for_a_plan=True, until=end - since or end, since=since)
        with uncounted():  # the warnings of a repair made now say the same
            return _Generation(
                [grow(x, self._values[rows], wanted, spare) for x in self.cracks], end
            )

    @cached_property
    def _steady_spares(self) -> list[_Generation]:
        return [self._grown(self.again, 0.0, x) for x in range(self.question.cracks.spares)]

    def fates(self, times: Reals, takes: Sequence[Numbers]) -> Iterator[Fate]:
        """Until the question's end, if it is inspected in each of those choices of the times."""
        turns = self.question.pod_curves
        pod_curves = [turns[index % len(turns)] for index in range(len(times))]
        missed = self.own.missed(times, pod_curves)
        for taken in takes:
            own = times[taken]
            first = self.own.escape(own, missed[taken])
            yield self._fate(own, [pod_curves[index] for index in taken], first)

    def _fate(self, times: Reals, pod_curves: Sequence[PodCurve], first: _Escape) -> Fate:
        end, found = self.question.end, first.found
        failing = np.flatnonzero(self.own.lives <= end)
        cracks, lives = self.cracks[self.own.first_to_fail[failing]], self.own.lives[failing]
        ways = [(self.rows[failing], cracks, lives, *first.of_failing(len(times), failing))]
        if len(self.again):
            again = found[:, self.again]
            for index, refound in enumerate(self._after_each(times, pod_curves, self._refound)):
                again[index + 1 :] += again[index] * refound[: len(times) - index - 1]
            found[:, self.again] = again
        outlooks = self._after_each(times, pod_curves, self._last) if len(self.doomed) else ()
        for index, (last, escape) in enumerate(outlooks):
            time, later = times[index], len(times) - index - 1
            failing = np.flatnonzero(last.lives <= end - time)
            doomed, if_skipped = escape.of_failing(later, failing)
            # Had the repair's own inspection been skipped, there would be no such failure.
            if_skipped = if_skipped * (np.minimum(escape.before_failure[failing], later) > 0)
            # One that fails at once still does so in the period after its inspection.
            lives = time + np.maximum(last.lives[failing], 1e-9 * time)
            rows, cracks = self.doomed[failing], self.cracks[last.first_to_fail[failing]]
            repaired = found[index, rows]
            ways.append((self.rows[rows], cracks, lives, repaired * doomed, repaired * if_skipped))
        failures = CrackFailures(*map(np.concatenate, zip(*ways, strict=True)))
        return Fate(failures.in_order() if len(ways) > 1 else failures, found)

    def _after_each(
        self,
        times: Reals,
        pod_curves: Sequence[PodCurve],
        outlook: Callable[[int, float, Reals, Sequence[PodCurve]], Outlook],
    ) -> Iterator[Outlook]:
        """For a repair at each time: from its number and time, and the inspections after it."""
        turns, gaps = len(self.question.pod_curves), np.diff(times)
        # With even intervals, every repair meets the same inspections as one of the first few.
        repeats = (
            self._is_steady
            and turns <= _MOST_TURNS
            and np.allclose(gaps, gaps[:1], 1e-9, 0)
            and all(curve is pod_curves[index % turns] for index, curve in enumerate(pod_curves))
        )
        known: dict[int, Outlook] = {}
        for index, time in enumerate(times.tolist()):
            place = index % turns if repeats else 0
            if not repeats or index < turns:
                ages = times[index + 1 :] - time
                known[place] = outlook(index, time, ages, pod_curves[index + 1 :])
            yield known[place]

    def _last(
        self, index: int, time: float, ages: Reals, pod_curves: Sequence[PodCurve]
    ) -> tuple[_Generation, _Escape]:
        last = self._steady_last if self._is_steady else self._grown(self.doomed, time)
        return last, last.escape(ages, last.missed(ages, pod_curves))

    def _refound(
        self, index: int, time: float, ages: Reals, pod_curves: Sequence[PodCurve]
    ) -> Reals:
        """The chance that a repair's crack is found at each age, and so repaired in its turn."""
        if not len(ages):
            return np.empty((0, len(self.again)))
        if self._is_steady:
            spares = self._steady_spares
        else:  # each would have to be grown anew, so they take turns
            spares = [self._grown(self.again, time, index % self.question.cracks.spares)]
        each = [spare.escape(ages, spare.missed(ages, pod_curves)).found for spare in spares]
        return np.asarray(sum(each) / len(each))
