"""Any reliability algorithm of OpenTURNS, run as it is on the margin in the standard space."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from itertools import product
from typing import Any

import numpy as np
import openturns as ot

from ot_crackwave.errors import AnalysisError, refuse
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.reliability.algorithms.approximations import second_order
from ot_crackwave.reliability.answer import NO_FAILURE, Answer
from ot_crackwave.reliability.options import Budget
from ot_crackwave.reliability.problem.events import FailureSystem
from ot_crackwave.reliability.problem.limit_state import FAR_SAFE, LimitState
from ot_crackwave.reliability.problem.tally import OutOfEvaluations
from ot_crackwave.reliability.search import design_points, rays
from ot_crackwave.reliability.settings import Settings, apply_settings
from ot_crackwave.statistics.runtime import standard_normal

#: From an event to an algorithm that has not yet been run.
Maker = Callable[[ot.RandomVector], Any]

_BLOCK, _FEWEST_BLOCKS = 1000, 10  # subset simulation needs ten for its chains to mix
_MOST_CUT_SETS = 200
_MOST_LEVELS = 40
_PLAIN_DRAWS = "class=MonteCarloExperiment"
_WIDEST = 10.0  # standard deviations, of a density's mean


@dataclass(frozen=True)
class NativeKind:
    make: Callable[[type, LimitState], Any]
    #: The default of its outer samples times its block; 0 if it does not sample.
    samples: int = 0
    #: Whether those are points, rather than lines of several each.
    counts_points: bool = True
    #: Whether it spends them anew in each level; or else whether it can stop at a target.
    has_levels: bool = False
    stops_early: bool = True
    seeks_design_point: bool = False


def _plain(kind: type, limit: LimitState) -> Any:
    return kind(limit.event())


def _on_lines(kind: type, limit: LimitState) -> Any:
    return kind(limit.event(undefined=-1.0))


def _analytical(kind: type, limit: LimitState) -> Any:
    solver = (limit.solver or ot.AbdoRackwitz)()
    solver.setStartingPoint(limit.start)
    return kind(solver, limit.event(FAR_SAFE))


def _nearest(limit: LimitState) -> tuple[design_points.DesignPoint, bool]:
    rare, turned = design_points.rare_side(limit)
    if not (found := design_points.find(rare, searches=0).found):
        raise AnalysisError(
            f"{NO_FAILURE}, and this algorithm starts from a design point; use auto"
        )
    return found[0], turned


def _after_form(kind: type, limit: LimitState) -> Any:
    design, turned = _nearest(limit)
    return kind(ot.FORMResult(max(design.beta, 1e-6) * design.direction, limit.event(), turned))


def _along_the_normal(kind: type, limit: LimitState) -> Any:
    design, turned = _nearest(limit)
    return kind(limit.event(undefined=-1.0), -design.direction if turned else design.direction)


def _with_moving_means(kind: type, limit: LimitState) -> Any:
    count = limit.dimension
    density = ot.JointDistribution([ot.Normal()] * count)
    bounds = ot.Interval([-_WIDEST] * count, [_WIDEST] * count)
    return kind(limit.event(), density, range(0, 2 * count, 2), [0.0] * count, bounds)


_BY_LEVELS = NativeKind(_plain, 10_000, has_levels=True, stops_early=False)
#: By the name of the class.
NATIVE_KINDS = {
    **dict.fromkeys(
        ("FORM", "SORM", "MultiFORM", "SystemFORM"),
        NativeKind(_analytical, seeks_design_point=True),
    ),
    "ProbabilitySimulationAlgorithm": NativeKind(_plain, 100_000),
    **dict.fromkeys(
        ("PostAnalyticalImportanceSampling", "PostAnalyticalControlledImportanceSampling"),
        NativeKind(_after_form, 10_000, seeks_design_point=True),
    ),
    **dict.fromkeys(
        ("SubsetSampling", "NAIS", "StandardSpaceCrossEntropyImportanceSampling"), _BY_LEVELS
    ),
    "PhysicalSpaceCrossEntropyImportanceSampling": NativeKind(
        _with_moving_means, 2000, has_levels=True, stops_early=False
    ),
    "DirectionalSampling": NativeKind(_on_lines, 1000, counts_points=False),
    "AdaptiveDirectionalStratification": NativeKind(_on_lines, 1000, False, stops_early=False),
    "LineSampling": NativeKind(_along_the_normal, 200, False, seeks_design_point=True),
}


def by_name(name: str, limit: LimitState, budget: Budget, settings: Settings = None) -> Answer:
    kind, settings = NATIVE_KINDS[name], settings or {}
    algorithm = kind.make(getattr(ot, name), limit)
    if kind.samples:
        samples = budget.samples
        if kind.counts_points and not kind.has_levels:
            samples = budget.within(limit.tally, 0.7).samples  # the rest is for the check
        block = min(_BLOCK, math.ceil(samples / _FEWEST_BLOCKS)) if kind.counts_points else 1
        _set_budget(algorithm, Budget(samples, budget.target_cov), settings.get("BlockSize", block))
    apply_settings(algorithm, settings, limit.dimension)
    return _run(algorithm, limit)


def unused(name: str) -> Any:
    """An algorithm of that class with no event, on which to try settings."""
    return getattr(ot if name in NATIVE_KINDS else import_module("openturns.experimental"), name)()


def by_maker(maker: Maker, limit: LimitState) -> Answer:
    algorithm = maker(limit.event())
    if isinstance(algorithm, ot.EventSimulation):
        algorithm = algorithm.getImplementation()
    if not isinstance(algorithm, ot.Analytical | ot.EventSimulationImplementation):
        remedy = "must return a reliability algorithm of OpenTURNS, such as ot.NAIS(event)"
        raise refuse("method", f"{remedy}, and not {type(algorithm).__name__}")
    if isinstance(algorithm, ot.Analytical):
        # Whatever the function set is likely in the user's variables.
        solver = algorithm.getNearestPointAlgorithm()
        solver.setStartingPoint(limit.start)
        algorithm.setNearestPointAlgorithm(solver)
    before, answer = limit.tally.evaluations, _run(algorithm, limit)
    if limit.tally.evaluations == before:
        raise refuse("method", "must make its algorithm from the event that it is given")
    return answer


def _set_budget(algorithm: Any, budget: Budget, block: int) -> None:
    algorithm.setBlockSize(block)
    algorithm.setMaximumOuterSampling(math.ceil(budget.samples / block))
    algorithm.setMaximumCoefficientOfVariation(budget.target_cov or -1.0)


def _run(algorithm: Any, limit: LimitState) -> Answer:
    name = type(algorithm).__name__
    if isinstance(algorithm, ot.SystemFORM):
        algorithm.setEvent(_system_event(limit))
    elif (kind := NATIVE_KINDS.get(name)) and kind.has_levels:
        # Where failure is impossible, the levels would never end.
        level = algorithm.getMaximumOuterSampling() * algorithm.getBlockSize()
        stop = limit.tally.evaluations + _MOST_LEVELS * level
        algorithm.setStopCallback(lambda: limit.tally.evaluations > stop)
        return _until(stop, algorithm, limit)
    return _until(math.inf, algorithm, limit)


def _until(stop: float, algorithm: Any, limit: LimitState) -> Answer:
    try:
        algorithm.run()
    except (RuntimeError, TypeError):
        if limit.tally.evaluations > stop:
            return Answer(None, doubts=[f"{NO_FAILURE} in {_MOST_LEVELS} levels; use auto"])
        if not limit.tally.was_refused:
            raise
    if limit.tally.was_refused:  # some algorithms swallow that error
        raise OutOfEvaluations
    result = algorithm.getResult()
    is_sampled = isinstance(algorithm, ot.EventSimulationImplementation)
    answer = _sampled(algorithm, result) if is_sampled else _approximated(result, limit)
    answer.details = "; ".join(filter(None, [f"ot.{type(algorithm).__name__}", answer.details]))
    return answer


def _sampled(algorithm: Any, result: Any) -> Answer:
    samples = result.getOuterSampling() * result.getBlockSize()
    probability, variance = result.getProbabilityEstimate(), result.getVarianceEstimate()
    if not (np.isfinite([probability, variance]).all() and samples):
        return Answer(None, doubts=["OpenTURNS gave no finite estimate; raise samples"])
    if _is_monte_carlo(algorithm):
        answer = Answer.from_count(round(probability * samples), samples)
    else:
        answer = Answer.from_mean(probability, max(variance, 0) ** 0.5, max(samples - 1, 1))
        answer.doubt_if_imprecise()
        if isinstance(algorithm, ot.SubsetSampling):
            answer.notes.append(
                "the interval is OpenTURNS's own, which ignores part of the chains' correlation; "
                "the method subset repeats the run for a sound one"
            )
    answer.details, answer.own_result = f"{samples:,} samples", result
    answer.is_exact = _is_monte_carlo(algorithm)
    return answer


def _is_monte_carlo(algorithm: Any) -> bool:
    if not isinstance(algorithm, ot.ProbabilitySimulationAlgorithm):
        return False
    return repr(algorithm.getExperiment()).startswith(_PLAIN_DRAWS)


def _approximated(result: Any, limit: LimitState) -> Answer:
    is_one = isinstance(result, ot.AnalyticalResult)
    members = [result] if is_one else list(result.getFORMResultCollection())
    if isinstance(result, ot.SORMResult):
        answer = second_order(result) or Answer(None, doubts=["no second-order formula applies"])
    elif len(members) == 1:  # for which MultiFORM gives no probability of its own
        answer = Answer(members[0].getEventProbability())
    elif members and 0 <= (probability := result.getEventProbability()) <= 1:
        answer = Answer(probability)
    else:
        return Answer(None, doubts=["OpenTURNS found no design point; try another solver"])
    points = sorted(
        (np.array(x.getStandardSpaceDesignPoint()) for x in members), key=np.linalg.norm
    )
    if len(points) > 1 and len(limit.scales) > 1:  # each is that of one condition
        answer.own_result = result
    elif (normal := _normal_at(limit, points[0])) is not None:
        answer.design_point = points[0], normal
        answer.native, answer.design_points = type(result).__name__, points
    else:
        answer.own_result = result
    return answer


def _normal_at(limit: LimitState, point: Reals) -> Reals | None:
    _, gradient = rays.gradient_at(limit, point)
    size = np.linalg.norm(gradient)
    return -gradient / size if 0 < size < 1e100 else None


def _system_event(limit: LimitState) -> ot.RandomVector:
    """As a union of intersections, which is the only form that SystemFORM takes."""
    inputs = ot.RandomVector(standard_normal(limit.dimension))

    def event(condition: int) -> ot.RandomVector:
        function = limit.of_condition(condition).function(FAR_SAFE)
        return ot.ThresholdEvent(ot.CompositeRandomVector(function, inputs), ot.Less(), 0.0)

    events = [event(condition) for condition in range(len(limit.at_origin))]
    sets = [[events[index] for index in own] for own in _cut_sets(limit.system)]
    return ot.UnionEvent([ot.IntersectionEvent(own) if len(own) > 1 else own[0] for own in sets])


def _cut_sets(system: FailureSystem | int) -> list[tuple[int, ...]]:
    """The sets of conditions of which any one, met whole, is failure."""
    if isinstance(system, int):
        return [(system,)]
    members = [_cut_sets(member) for member in system.members]
    if not system.needs_all:
        return [own for sets in members for own in sets]
    if math.prod(map(len, members)) > _MOST_CUT_SETS:
        raise AnalysisError(f"this failure has over {_MOST_CUT_SETS} cut sets; use auto")
    return [sum(choice, ()) for choice in product(*members)]
