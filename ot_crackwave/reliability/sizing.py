"""Design of one parameter for a target reliability."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.errors import AnalysisError, bad_value
from ot_crackwave.numerics.normal import ndtri
from ot_crackwave.reliability.answer import LARGEST_COV, NO_FAILURE, NO_SAFETY
from ot_crackwave.reliability.estimation import method_of, run_method
from ot_crackwave.reliability.problem.native_events import failure_of
from ot_crackwave.reliability.problem.tally import Tally
from ot_crackwave.results.estimates import Estimate, Status
from ot_crackwave.statistics.standard.inversion import FARTHEST


@dataclass(frozen=True, kw_only=True)
class Design:
    """The parameter's value that reaches the target reliability, and the estimate at that value.

    Read the estimate's `status` before the value.
    """

    value: float
    #: The values that the estimate's interval allows, or None without sampling error.
    interval: tuple[float, float] | None
    #: The estimate at the value. Its `evaluations` and `seconds` are those of the whole search.
    estimate: Estimate


def design(
    event_for: Callable[[float], ot.RandomVector],
    reliability: float,
    bounds: tuple[float, float],
    method: str = "auto",
    *,
    given: ot.RandomVector | Callable[[float], ot.RandomVector] | None = None,
    seed: int = 1,
    **options: object,
) -> Design:
    """The value of one parameter that gives a reliability.

    Args:
        event_for: Gives the failure event for a value of the parameter.
        reliability: The target reliability: 1 minus the probability of failure.
        bounds: The least and the greatest value to try, in the parameter's unit.
        method: As for `estimate`.
        given: As for `estimate`; or a function that gives it for a value of the parameter.
        seed: The seed of every trial, so that sampling noise does not mislead the search.
        **options: As for `estimate`. All trials share `max_evaluations`.

    Returns:
        The `value`, its `interval` under sampling error, and the `estimate` there.

    Example:
        >>> load = ot.RandomVector(ot.Normal(100.0, 10.0))
        >>> stress = ot.CompositeRandomVector(ot.SymbolicFunction(["f"], ["f / 2"]), load)
        >>> def yields(strength):
        ...     return ot.ThresholdEvent(stress, ot.Greater(), strength)
        >>> round(cw.design(yields, 0.99, (50.0, 80.0), "form").value, 2)
        61.63
    """
    chosen = method_of(method, seed, options)
    spent: list[int] = []

    def estimate_at(value: float) -> Estimate:
        tally = Tally(cap=chosen.max_evaluations, reserved=sum(spent))
        condition = given(value) if callable(given) else given
        found = run_method(failure_of(event_for(value), condition), chosen, seed, tally)
        spent.append(tally.evaluations)
        return found

    return solve(estimate_at, reliability, bounds)


def solve(
    estimate_at: Callable[[float], Estimate], reliability: float, bounds: tuple[float, float]
) -> Design:
    if not 0 < reliability < 1:
        raise bad_value("reliability", reliability, "must be between 0 and 1")
    if not -np.inf < bounds[0] < bounds[1] < np.inf:
        raise bad_value("bounds", bounds, "must be finite and ascend")
    search = _Search(estimate_at, reliability, bounds)
    value = search.root(search.settled, *bounds)
    found = search.trials[value]
    interval = search.interval_around(value) if found.interval else None
    if abs(search.excess(value)) > _resolution(found):
        doubt = (
            "the reliability jumps past the target here, or the samples are too few to resolve it"
        )
        status: Status = "failed" if found.probability is None else "doubtful"
        found = replace(found, status=status, warnings=(*found.warnings, doubt))
    evaluations = sum(trial.evaluations for trial in search.trials.values())
    seconds = sum(trial.seconds for trial in search.trials.values())
    return Design(
        value=value,
        interval=interval,
        estimate=replace(found, evaluations=evaluations, seconds=seconds),
    )


def _resolution(found: Estimate) -> float:
    """How far its beta may miss the target. Negative if it is too rough to hit anything."""
    if not found.interval:
        return 1e-3
    is_precise = found.cov and found.cov < LARGEST_COV
    return float(np.ptp(ndtri(found.interval))) / 2 if is_precise else -1.0


class _Search:
    """The trials so far. Creating it checks that the bounds enclose the answer."""

    def __init__(
        self,
        estimate_at: Callable[[float], Estimate],
        reliability: float,
        bounds: tuple[float, float],
    ) -> None:
        self.estimate_at, self.bounds = estimate_at, bounds
        self.target = float(ndtri(reliability))
        self.trials: dict[float, Estimate] = {}
        lower, upper = bounds
        if self.excess(lower) * self.excess(upper) > 0:
            level = "above" if self.excess(lower) > 0 else "below"
            raise AnalysisError(
                f"the reliability is {level} {reliability:.10g} at both bounds; move them "
                "so that they enclose the answer"
            )
        is_sampled = any(trial.interval for trial in self.trials.values())
        self.tolerance = (1e-6 if is_sampled else 1e-12) * (upper - lower)

    def excess(self, value: float) -> float:
        """The excess of beta over the target."""
        if value not in self.trials:
            self.trials[value] = self.estimate_at(value)
        trial = self.trials[value]
        if trial.beta is not None:
            return float(np.clip(trial.beta, -FARTHEST, FARTHEST)) - self.target
        # Far from the answer a method may find no limit state, which still tells the side.
        for missing, beta in ((NO_FAILURE, FARTHEST), (NO_SAFETY, -FARTHEST)):
            if trial.warnings[0].startswith(missing):
                return beta - self.target
        raise AnalysisError(f"at {value:g}, {trial.warnings[0]}")

    def settled(self, value: float, end: int | None = None) -> float:
        """The excess of the estimate, or of one end of its interval; 0 where that is mere noise."""
        miss, width = self._miss(value, end)
        others = [self._miss(other, end)[0] for other in self.trials if other != value]
        # An adaptive method's noise differs between trials, so near ones on both sides are enough.
        is_enclosed = len({other > 0 for other in others if abs(other) < width / 2}) == 2
        return 0.0 if abs(miss) < min(width / (4 if is_enclosed else 20), 0.02) else miss

    def _miss(self, value: float, end: int | None) -> tuple[float, float]:
        """With the width of beta's interval, or 0 where there is none to go by."""
        miss, trial = self.excess(value), self.trials[value]
        if not trial.interval:
            return miss, 0.0
        ends = np.clip(-ndtri(trial.interval), -FARTHEST, FARTHEST) - self.target
        return miss if end is None else float(ends[end]), float(np.ptp(ends)) * bool(trial.cov)

    def root(self, function: Callable[[float], float], start: float, stop: float) -> float:
        return float(scipy.optimize.brentq(function, start, stop, xtol=self.tolerance, disp=False))

    def interval_around(self, value: float) -> tuple[float, float]:
        """The values whose own intervals hold the target; the bound, where all up to it do."""
        limits = []
        for end, bound in enumerate(sorted(self.bounds, key=self.excess)):
            edge = partial(self.settled, end=end)
            limits.append(
                self.root(edge, value, bound) if edge(value) * edge(bound) <= 0 else bound
            )
        return float(min(limits)), float(max(limits))
