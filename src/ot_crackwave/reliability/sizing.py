"""Design of one parameter for a target reliability."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import openturns as ot
from scipy.optimize import brentq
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
        side = "above" if excess(lower) > 0 else "below"
        raise AnalysisError(
            f"the reliability is {side} {reliability:.10g} at both {lower:g} and {upper:g}; "
            "move the bounds so that they enclose the answer"
        )
    is_sampled = any(trial.interval for trial in trials.values())

    def settled(value: float) -> float:
        # Within a fifth of the sampling error, more trials would only chase noise.
        miss, trial = excess(value), trials[value]
        return (
            0.0
            if trial.cov and trial.interval and abs(miss) < np.ptp(ndtri(trial.interval)) / 20
            else miss
        )

    tolerance = 1e-5 if is_sampled else 1e-10
    value = brentq(settled, lower, upper, xtol=1e-14 * (upper - lower), rtol=tolerance, disp=False)
    found, miss = trials[value], excess(value)
    interval, allowed = None, 1e-3
    if found.interval and found.cov:
        betas = np.clip(-ndtri(found.interval), -FARTHEST, FARTHEST) - target
        allowed = float(np.ptp(betas)) / 2
        interval = _values_for(betas, value, excess, bounds)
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


def _values_for(
    betas: np.ndarray, value: float, excess: Callable[[float], float], bounds: tuple[float, float]
) -> tuple[float, float]:
    """Where the excess of beta equals what sampling error could have added, either way."""
    ends = []
    for shift in (betas[1] - betas[0]) / 2 * np.array([-1, 1]):
        side = bounds[0] if (excess(bounds[0]) > 0) == (shift > 0) else bounds[1]

        def remainder(x: float, shift: float = shift) -> float:
            left = excess(x) - shift
            return 0.0 if abs(left) < abs(shift) / 5 else left

        enclosed = remainder(value) * remainder(side) < 0
        ends.append(
            brentq(remainder, value, side, rtol=1e-5, xtol=1e-300, disp=False) if enclosed else side
        )
    return float(min(ends)), float(max(ends))
