"""The longest interval between inspections that keeps a target, and the time of the first."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ot_crackwave.errors import AnalysisError
from ot_crackwave.inspection.planning.batch import fine_times
from ot_crackwave.inspection.planning.fleet import Fleet
from ot_crackwave.inspection.planning.question import Question
from ot_crackwave.inspection.planning.risks import Risks
from ot_crackwave.inspection.planning.schedule import MOST_INSPECTIONS
from ot_crackwave.numerics.arrays import TINY

_TRIALS = 40
_SAFE_IN_A_ROW = 6  # trials, after which the shorter intervals are taken as safe too
#: The search ends when the interval is known this well, or its bound is this near the target.
_IN_THE_INTERVAL, _IN_THE_BOUND = 1e-3, 0.015
_GUIDED_PASSES = 2  # over the sample, after which the search only divides what is left
_TRIALS_IN_A_PASS = 4


def scan(
    question: Question, is_unsafe: Callable[[float], bool], in_a_row: int = _SAFE_IN_A_ROW
) -> tuple[float, float | None]:
    """Among ever shorter intervals: the longest after which all are safe, and the one before.

    The two are the same if none is safe; the second is None if no inspection is needed.
    """
    asked, most = question.asked, question.most_inspections
    count = round(_TRIALS * np.log(most) / np.log(MOST_INSPECTIONS))
    trials = (asked.horizon - asked.now) * np.geomspace(1, 1 / most, count)
    unsafe = None
    for index, trial in enumerate(trials.tolist()):
        if is_unsafe(trial):
            unsafe = index
        elif unsafe is None or index - unsafe >= in_a_row:
            break
    if unsafe is None:
        return float(trials[0]), None
    return float(trials[min(unsafe + 1, count - 1)]), float(trials[unsafe])


class _IntervalSearch:
    """The fleet's first blocks judge the intervals that are clearly safe or unsafe.

    Each pass over the whole fleet takes several of the others at once.
    """

    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self.asked, self.aim = (
            fleet,
            fleet.question.asked,
            fleet.question.asked.aim or 1,
        )
        self.known: dict[float, Risks] = {}
        self.foretaste = cache(lambda interval: fleet.foretaste(self.asked.plan_for(interval)))

    def bound(self, interval: float) -> float:
        """The upper one by the whole fleet; or else what its first blocks lead one to expect."""
        if interval in self.known:
            return self.known[interval].targeted("upper")
        mean, upper = map(self.foretaste(interval).targeted, ("probability", "upper"))
        return float(mean + (upper - mean) * self.fleet.kept_share**0.5)

    def _is_unclear(self, interval: float) -> bool:
        if interval in self.known or self.fleet.kept_share == 1:
            return False
        lower, upper = map(self.foretaste(interval).targeted, ("lower", "upper"))
        return lower <= self.aim < upper

    def bracket(self) -> tuple[float, float | None, list[float]]:
        """As `scan` gives it, but narrowed by what is known; and the trials that are unclear."""
        unclear = []

        def is_unsafe(interval: float) -> bool:
            if self._is_unclear(interval):
                unclear.append(interval)
            return self.bound(interval) > self.aim

        safe, unsafe = scan(self.fleet.question, is_unsafe)
        for interval in sorted(self.known):
            if unsafe and safe < interval < unsafe:
                safe, unsafe = (safe, interval) if is_unsafe(interval) else (interval, unsafe)
        return safe, unsafe, unclear[-_TRIALS_IN_A_PASS:]

    def guesses(self, safe: float, unsafe: float | None, is_guided: bool) -> list[float]:
        """The intervals to try next; none if `safe` will do."""
        is_near = safe in self.known and self.bound(safe) >= (1 - _IN_THE_BOUND) * self.aim
        if unsafe is None or is_near or unsafe <= (1 + _IN_THE_INTERVAL) * safe:
            return [] if safe in self.known else [safe]
        shares = np.array([0.25, 0.5, 0.75])
        if is_guided:
            low, high = (np.log(self.bound(x) + TINY) for x in (safe, unsafe))
            share = (np.log((1 - _IN_THE_BOUND / 2) * self.aim) - low) / (high - low)
            shares = np.unique(np.clip(share + np.array([-0.12, 0, 0.12]), 0.02, 0.98))
        return list((safe * (unsafe / safe) ** shares).tolist())

    def measure(self, intervals: list[float]) -> None:
        schedules = [self.asked.plan_for(interval) for interval in intervals]
        self.known |= zip(intervals, self.fleet.risks(schedules), strict=True)


def longest_interval(fleet: Fleet) -> tuple[float | None, Risks]:
    """The longest interval that, with all shorter ones, keeps the upper bound within the target.

    None if no inspection is needed.
    """
    search, passes = _IntervalSearch(fleet), 0
    while True:
        safe, unsafe, unclear = search.bracket()
        if not (
            wanted := sorted({*unclear, *search.guesses(safe, unsafe, passes < _GUIDED_PASSES)})
        ):
            break
        search.measure(wanted)
        passes += 1
    risks, bound = search.known[safe], search.bound(safe)
    if safe == unsafe and risks.targeted("probability") <= search.aim / 2:
        raise AnalysisError(
            f"these samples cannot show a probability below {bound:.2g}; raise samples"
        )
    if safe == unsafe and (at_once := risks.curve.probability[0]) > min(search.aim, bound / 2):
        raise AnalysisError(
            "parts fail before the first inspection can be made, with a probability of "
            f"{at_once:.2g}: their cracks are critical from the start, and no inspection can "
            "help; check the initial crack, the toughness and the highest stress"
        )
    if safe == unsafe and fleet.question.regrows_each_repair:
        raise AnalysisError(
            f"{fleet.question.most_inspections} inspections leave a probability of up to "
            f"{bound:.2g}, and with repairs under a load that changes the search ends there; "
            "give a list of shorter intervals, or use a better test"
        )
    if safe == unsafe:
        raise AnalysisError(
            f"even {MOST_INSPECTIONS} inspections leave a probability of up to {bound:.2g}: "
            "cracks fail before they can be found; shorten the horizon, or use a better "
            "inspection method"
        )
    return None if unsafe is None else safe, risks


def safe_until(fleet: Fleet) -> float | None:
    """How long the upper bound keeps the target with no inspection; None if throughout."""
    question, census = fleet.question, fleet.census
    if census.finely is not None:
        curve = census.totals.curve(fine_times(question), census.finely)
    else:
        hazard = fleet.uninspected.hazard
        assert hazard is not None
        curve = hazard.curve
    unsafe = np.flatnonzero(np.greater(curve.upper, question.asked.aim or 1))
    return [question.asked.now, *curve.times][unsafe[0]] if len(unsafe) else None
