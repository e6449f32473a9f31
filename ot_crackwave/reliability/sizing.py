"""Design of one parameter for a target reliability."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
import openturns as ot
import scipy
from scipy.special import ndtri

from ot_crackwave.errors import AnalysisError, bad_value
from ot_crackwave.reliability.estimation import estimate
from ot_crackwave.reliability.result import NO_FAILURE, NO_SAFETY, Estimate
from ot_crackwave.reliability.space import FARTHEST


@dataclass(frozen=True, kw_only=True)
class Design:
    """The value that reaches the target, and the estimate there. Go by that one's `status`."""

    value: float
    #: The values that the estimate's interval allows, or None without sampling error.
    interval: tuple[float, float] | None
    #: Its `evaluations` and `seconds` are those of the whole search.
    estimate: Estimate


def design(
    event_for: Callable[[float], ot.RandomVector],
    reliability: float,
    bounds: tuple[float, float],
    method: str = "auto",
    *,
    seed: int = 1,
    **options: Any,
) -> Design:
    """The value within `bounds` at which `event_for(value)` has probability 1 - `reliability`.

    Every trial uses the same `seed`, so that sampling noise does not mislead the search.
    """
    return solve(
        lambda x: estimate(event_for(x), method, seed=seed, **options), reliability, bounds
    )


def solve(
    estimate_at: Callable[[float], Estimate], reliability: float, bounds: tuple[float, float]
) -> Design:
    lower, upper = bounds
    if not 0 < reliability < 1:
        raise bad_value("reliability", reliability, "must be between 0 and 1")
    if not -np.inf < lower < upper < np.inf:
        raise bad_value("bounds", bounds, "must be finite and ascend")
    target = float(ndtri(reliability))
    trials: dict[float, Estimate] = {}

    @cache
    def excess(value: float) -> float:
        trial = trials[value] = estimate_at(value)
        if trial.beta is not None:
            return float(np.clip(trial.beta, -FARTHEST, FARTHEST)) - target
        # Far from the answer a method may find no limit state, which still tells the side.
        for missing, beta in ((NO_FAILURE, FARTHEST), (NO_SAFETY, -FARTHEST)):
            if trial.warnings[0].startswith(missing):
                return beta - target
        raise AnalysisError(f"at {value:g}, {trial.warnings[0]}")

    if excess(lower) * excess(upper) > 0:
        level = "above" if excess(lower) > 0 else "below"
        raise AnalysisError(
            f"the reliability is {level} {reliability:.10g} at both {lower:g} and {upper:g}; "
            "move the bounds so that they enclose the answer"
        )
    is_sampled = any(trial.interval for trial in trials.values())

    def root(function: Callable[[float], float], start: float, stop: float) -> float:
        tolerance = (1e-6 if is_sampled else 1e-12) * (upper - lower)
        return float(scipy.optimize.brentq(function, start, stop, xtol=tolerance, disp=False))

    def settled(value: float, end: int | None = None) -> float:
        """The excess of the estimate, or of one end of its interval; 0 where that is mere noise."""
        miss, trial = excess(value), trials[value]
        if not trial.interval:
            return miss
        ends = np.clip(-ndtri(trial.interval), -FARTHEST, FARTHEST) - target
        miss = miss if end is None else float(ends[end])
        return 0.0 if trial.cov and abs(miss) < min(np.ptp(ends) / 20, 0.02) else miss

    value = root(settled, lower, upper)
    miss, found = excess(value), trials[value]
    interval, allowed = None, 1e-3
    if found.interval:
        allowed = (
            float(np.ptp(ndtri(found.interval))) / 2 if found.cov and found.cov < 0.3 else -1.0
        )
        # The values whose own intervals hold the target; the bound, where all up to it do.
        limits = []
        for end, side in enumerate(sorted(bounds, key=excess)):
            edge = partial(settled, end=end)
            limits.append(root(edge, value, side) if edge(value) * edge(side) <= 0 else side)
        interval = float(min(limits)), float(max(limits))
    if abs(miss) > allowed:
        doubt = (
            "the reliability jumps past the target here, or the samples are too few to resolve it"
        )
        status = "failed" if found.probability is None else "doubtful"
        found = replace(found, status=status, warnings=(*found.warnings, doubt))  # type: ignore[arg-type]
    evaluations = sum(trial.evaluations for trial in trials.values())
    seconds = sum(trial.seconds for trial in trials.values())
    return Design(
        value=float(value),
        interval=interval,
        estimate=replace(found, evaluations=evaluations, seconds=seconds),
    )
