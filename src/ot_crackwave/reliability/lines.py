"""Methods that solve for the limit state along lines: directional and line sampling."""

from collections.abc import Callable

import numpy as np
import openturns as ot
from scipy.special import chdtri

from ot_crackwave.reliability import design_points
from ot_crackwave.reliability.importance import without_design_point
from ot_crackwave.reliability.limit_state import LimitState
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.result import NO_FAILURE, NO_SAFETY, Finding

_STEP = 1.0  # standard deviations; a thinner slice of failure can be stepped over
_BEYOND = 1e-16  # the probability outside the radius that is searched
# A point at which the model is undefined counts against the structure until it is shown not to
# matter.
_UNDEFINED = -1.0


def _roots(radius: float) -> ot.RootStrategy:
    return ot.SafeAndSlow(ot.Brent(1e-4, 1e-6, 1e-8, 60), radius, _STEP)


def directional(limit: LimitState, budget: Budget) -> Finding:
    rare, turned = design_points.rare_side(limit)
    radius = float(np.sqrt(chdtri(limit.dimension, _BEYOND)))
    event = rare.event(_UNDEFINED)
    finding = _average(
        lambda: ot.DirectionalSampling(event, _roots(radius), ot.RandomDirection()),
        budget,
        "directions",
        turned,
    )
    limit.check_refusals(finding, 0.01)
    return finding.complement() if turned else finding


def line_sampling(limit: LimitState, budget: Budget) -> Finding:
    rare, turned = design_points.rare_side(limit)
    found = design_points.find(rare, searches=4)
    if not found:
        return without_design_point(limit, budget)
    design, event = found[0], rare.event(_UNDEFINED)

    def algorithm() -> ot.LineSampling:
        lines = ot.LineSampling(event, design.direction, _roots(max(design.beta + 4, 6)))
        lines.setAdaptiveImportantDirection(False)
        lines.setSearchOppositeDirection(True)
        return lines

    finding = _average(algorithm, budget, "lines", turned)
    finding.design_point = design.point, design.direction
    if any(abs(other.direction @ design.direction) < 0.9 for other in found):
        finding.doubts.append(
            "there are design points in other directions, which the lines seldom meet; use auto"
        )
    limit.check_refusals(finding, 0.01)
    return finding.complement() if turned else finding


def _average(
    build: Callable[[], ot.EventSimulation], budget: Budget, what: str, turned: bool
) -> Finding:
    """Run one line at a time, since the checks need each line's own probability."""
    algorithm = build()
    algorithm.setMaximumOuterSampling(1)
    values: list[float] = []
    for size in budget.blocks(largest=500):
        for _ in range(size):
            algorithm.run()
            values.append(algorithm.getResult().getProbabilityEstimate())
        mean = float(np.mean(values))
        if mean:
            shares = np.array(values) / mean
            effective = len(values) / np.mean(shares**2)
            # Where all lines agree, one not yet drawn may still differ: allow for that one.
            cov = float(np.hypot(shares.std() / len(values) ** 0.5, 1 / len(values)))
            finding = Finding.from_mean(mean, cov * min(mean, 1), max(effective - 1, 1))
            if effective > 100 and budget.is_met(finding):
                break
    if not mean:
        finding = Finding.from_count(0, len(values))
        missing = NO_SAFETY if turned else NO_FAILURE
        finding.notes = [f"{missing} along {len(values):,} {what}"]
    elif effective < 20:
        finding.doubts.append(
            f"the estimate rests on about {effective:.0f} {what}, too few for its interval to be "
            "trusted; raise samples or use auto"
        )
    finding.details = f"{len(values):,} {what}"
    return finding
