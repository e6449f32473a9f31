"""Methods that solve for the limit state along lines: directional and line sampling."""

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.reliability.algorithms.importance import without_design_point
from ot_crackwave.reliability.answer import NO_FAILURE, NO_SAFETY, Answer
from ot_crackwave.reliability.checks.coverage import check_lines_cover
from ot_crackwave.reliability.checks.domain import check_refusals
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.problem.tally import Tally
from ot_crackwave.reliability.search import design_points
from ot_crackwave.reliability.search.design_points import DesignPoint
from ot_crackwave.reliability.settings import Settings, apply_settings

_STEP, _SCAN = 1.0, 0.05  # standard deviations
_BEYOND = 1e-16  # the probability outside the radius that is searched
# A point at which the model is undefined counts against the structure until it is shown not to
# matter.
_UNDEFINED, _UNDEFINED_SHARE = -1.0, 0.01
_FOR_CHECKS = 2500  # evaluations that are kept back under a cap
_PARALLEL = 0.9  # the cosine between two design points that the same lines serve
_FEWEST_EFFECTIVE, _ENOUGH_EFFECTIVE = 20, 100  # lines, for an interval and for stopping early


def directional(limit: LimitState, budget: Budget, settings: Settings = None) -> Answer:
    rare, turned = design_points.rare_side(limit)
    found = design_points.find(rare, searches=4).found
    roots = _roots(rare, found, float(np.sqrt(scipy.special.chdtri(limit.dimension, _BEYOND))))
    algorithm = ot.DirectionalSampling(rare.event(_UNDEFINED), roots, ot.RandomDirection())
    apply_settings(algorithm, settings or {}, limit.dimension)
    answer = _average(algorithm, budget, "directions", turned, limit.tally)
    check_refusals(rare, answer, _UNDEFINED_SHARE)
    check_lines_cover(rare, found, answer)
    return answer.complement() if turned else answer


def line_sampling(limit: LimitState, budget: Budget, settings: Settings = None) -> Answer:
    rare, turned = design_points.rare_side(limit)
    search = design_points.find(rare, searches=4)
    if not (found := search.found):
        return without_design_point(limit, budget)
    design = found[0]
    roots = _roots(rare, found, max(design.beta + 4, 6))
    algorithm = ot.LineSampling(rare.event(_UNDEFINED), design.direction, roots)
    algorithm.setAdaptiveImportantDirection(False)
    algorithm.setSearchOppositeDirection(True)
    apply_settings(algorithm, settings or {}, limit.dimension)
    answer = _average(algorithm, budget, "lines", turned, limit.tally)
    answer.design_point = design.point, design.direction
    answer.doubts += search.doubts
    if any(abs(other.direction @ design.direction) < _PARALLEL for other in found):
        answer.doubts.append(
            "there are design points in other directions, which the lines seldom meet; use auto"
        )
    check_refusals(rare, answer, _UNDEFINED_SHARE)
    check_lines_cover(rare, found, answer)
    return answer.complement() if turned else answer


def _roots(limit: LimitState, found: list[DesignPoint], radius: float) -> ot.RootStrategy:
    """With a step that fits into the thinnest slice on the line through the design point."""
    step = _STEP
    if found:
        distances = np.arange(-found[0].beta - 3, found[0].beta + 3, _SCAN)
        fails = limit.explore(np.outer(distances, found[0].direction)) < 0
        widths = np.diff(np.flatnonzero(np.diff(fails))) * _SCAN
        step = float(np.clip(widths.min(initial=np.inf) / 2, _SCAN, _STEP))
    return ot.SafeAndSlow(ot.Brent(1e-4, 1e-6, 0.0, 60), radius, step)


def _average(
    algorithm: ot.EventSimulation, budget: Budget, what: str, turned: bool, tally: Tally
) -> Answer:
    """Run one line at a time, since the checks need each line's own probability."""
    algorithm.setMaximumOuterSampling(1)
    values: list[float] = []
    for_checks = min(tally.left / 2, _FOR_CHECKS)
    for size in budget.blocks(largest=500):
        for _ in range(size):
            if values and tally.left <= for_checks:
                break
            algorithm.run()
            values.append(algorithm.getResult().getProbabilityEstimate())
        mean = float(np.mean(values))
        if mean:
            shares = np.array(values) / mean
            effective = len(values) / np.mean(shares**2)
            # Where all lines agree, one not yet drawn may still differ: allow for that one.
            cov = float(np.hypot(shares.std() / len(values) ** 0.5, 1 / len(values)))
            answer = Answer.from_mean(mean, cov * min(mean, 1), max(effective - 1, 1))
            if effective > _ENOUGH_EFFECTIVE and budget.is_met(answer):
                break
    if not mean:
        answer = Answer.from_count(0, len(values))
        missing = NO_SAFETY if turned else NO_FAILURE
        answer.notes = [f"{missing} along {len(values):,} {what}"]
    elif effective < _FEWEST_EFFECTIVE:
        answer.doubts.append(
            f"the estimate rests on about {effective:.0f} {what}, too few for its interval to be "
            "trusted; raise samples or use auto"
        )
    answer.details = f"{len(values):,} {what}"
    return answer
