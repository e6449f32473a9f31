"""Takes an event of OpenTURNS apart."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np
import openturns as ot

from ot_crackwave.errors import AnalysisError, InputError, bad_value, refuse
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.reliability.problem.events import Condition, Failure, FailureSystem
from ot_crackwave.validation import misordered

_OPERATORS = {
    "Greater": (True, False),
    "GreaterOrEqual": (True, True),
    "Less": (False, False),
    "LessOrEqual": (False, True),
}
#: The name of the inputs' distribution in a study with [given], which it does not yet allow for.
BEFORE_THE_CONDITION = "the inputs before [given]"


def failure_of(event: ot.RandomVector, given: ot.RandomVector | None = None) -> Failure:
    failure = _all_of(event)
    if (condition := condition_of(given, failure.distribution)) is None:
        return failure
    return replace(_all_of(event, given), given=condition)


def condition_of(given: ot.RandomVector | None, inputs: ot.Distribution) -> Failure | None:
    """A script's `given`, which must be an event on those inputs."""
    if given is None:
        if inputs.getName() == BEFORE_THE_CONDITION:
            raise refuse(
                "given",
                "is missing, and the study has [given]; pass given=study.given, or for the "
                'unconditional number load the study with the change {"given": None}',
            )
        return None
    try:
        condition = _all_of(given)
    except InputError as error:
        raise refuse("given", error.problems[0][1]) from None
    if not _are_alike(condition.distribution, inputs):
        raise refuse("given", "is an event on other inputs; build both on one distribution")
    return condition


def _are_alike(one: ot.Distribution, other: ot.Distribution) -> bool:
    if list(one.getDescription()) != list(other.getDescription()):
        return False
    return bool(one == other) or repr(one) == repr(other)


def _all_of(*events: ot.RandomVector) -> Failure:
    parts = _Parts()
    system = FailureSystem(tuple(map(parts.visit, events)), needs_all=len(events) > 1)
    distribution = parts.first.getAntecedent().getDistribution()
    outputs = [name for function in parts.functions for name in function.getOutputDescription()]
    simulate = None
    if len(outputs) == len(parts.conditions) == 1:
        simulate = partial(_simulated, parts.functions[0], distribution, parts.conditions[0])
    return Failure(
        distribution=distribution,
        names=_names(parts.first.getFunction(), distribution),
        evaluate=partial(_side_by_side, parts.functions),
        conditions=parts.conditions,
        system=system,
        outputs=outputs,
        simulate=simulate,
        doubts=[
            doubt
            for function in parts.functions
            for doubt in misordered(function.getInputDescription(), distribution.getDescription())
        ],
    )


class _Parts:
    """The functions, whose outputs stand side by side, and the conditions on those."""

    def __init__(self) -> None:
        self.first: ot.RandomVector = None
        self.functions: list[ot.Function] = []
        self.conditions: list[Condition] = []

    def visit(self, event: ot.RandomVector) -> int | FailureSystem:
        inner = event.getImplementation() if isinstance(event, ot.RandomVector) else event
        if isinstance(inner, ot.UnionEvent | ot.IntersectionEvent):
            members = tuple(map(self.visit, inner.getEventCollection()))
            return FailureSystem(members, isinstance(inner, ot.IntersectionEvent))
        self.first = event if self.first is None else self.first
        if isinstance(inner, ot.DomainEvent):
            return self._within(inner.getDomain(), inner.getFunction())
        try:
            operator, threshold = event.getOperator(), event.getThreshold()
        except (AttributeError, RuntimeError):
            remedy = (
                "must be an ot.ThresholdEvent or ot.DomainEvent, or a union or intersection of them"
            )
            raise refuse("event", remedy) from None
        return self._compared(event.getFunction(), operator, threshold)

    def _column_of(self, function: ot.Function) -> int:
        self.functions.append(function)
        return sum(one.getOutputDimension() for one in self.functions[:-1])

    def _add(self, condition: Condition) -> int:
        if np.isnan(condition.threshold):
            raise refuse("event", "its threshold is NaN; give a number")
        self.conditions.append(condition)
        return len(self.conditions) - 1

    def _compared(
        self, function: ot.Function, operator: ot.ComparisonOperator, level: float
    ) -> int:
        name = operator.getImplementation().getClassName()
        if name not in _OPERATORS:
            raise bad_value("event", name, "compare with Less or Greater")
        return self._add(Condition(self._column_of(function), *_OPERATORS[name], level))

    def _within(self, domain: ot.Domain, function: ot.Function) -> int | FailureSystem:
        own = domain.getImplementation()
        if isinstance(own, ot.LevelSet):
            level = ot.ComposedFunction(own.getFunction(), function)
            return self._compared(level, own.getOperator(), own.getLevel())
        if not isinstance(own, ot.Interval):
            return self._compared(_outside(domain, function), ot.ComparisonOperator(ot.Less()), 0.0)
        first = self._column_of(function)
        sides = (
            (True, own.getLowerBound(), own.getFiniteLowerBound()),
            (False, own.getUpperBound(), own.getFiniteUpperBound()),
        )
        members = tuple(
            self._add(Condition(first + index, is_above, True, bound))
            for is_above, bounds, are_finite in sides
            for index, bound in enumerate(bounds)
            if are_finite[index]
        )
        if not members:
            raise refuse("event", "its interval has no bounds, so it always occurs")
        return FailureSystem(members, needs_all=True)


def _outside(domain: ot.Domain, function: ot.Function) -> ot.Function:
    """Such a domain tells only whether a point is in it, so the margin has no slope."""

    def margin(rows: Sequence[Sequence[float]]) -> Reals:
        outputs = function(rows)
        signs = 1 - 2 * np.array(domain.contains(outputs), float)
        return np.where(np.isnan(outputs).any(axis=1), np.nan, signs)[:, None]

    return ot.PythonFunction(function.getInputDimension(), 1, func_sample=margin)


def _names(function: ot.Function, distribution: ot.Distribution) -> list[str]:
    """The function's names for the inputs, unless only the distribution has real ones."""
    names = list(function.getInputDescription())
    defaults = [f"x{i}" for i in range(len(names))]
    described = list(distribution.getDescription())
    if names == defaults and [name.lower() for name in described] != defaults:
        names = described
    return names if len(set(names)) == len(defaults) else defaults


@contextmanager
def _nan_named() -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:
        if not str(error).startswith("NotDefinedException"):
            raise
        raise AnalysisError(f"the model is not a number (NaN): {error}") from None


def _side_by_side(functions: Sequence[ot.Function], points: Reals) -> Reals:
    sample = ot.Sample(np.ascontiguousarray(points))
    with _nan_named():
        return np.hstack([np.array(function(sample)) for function in functions])


def _simulated(
    function: ot.Function, distribution: ot.Distribution, condition: Condition, size: int
) -> tuple[Reals, Reals]:
    """One block of OpenTURNS's Monte Carlo. It takes NaN for safe, so its history is wanted."""
    recorded = ot.MemoizeFunction(function)
    recorded.disableCache()
    recorded.clearHistory()
    output = ot.CompositeRandomVector(recorded, ot.RandomVector(distribution))
    event = ot.ThresholdEvent(
        output, ot.Greater() if condition.above else ot.Less(), condition.threshold
    )
    algorithm = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
    algorithm.setMaximumOuterSampling(1)
    algorithm.setBlockSize(size)
    with _nan_named():
        algorithm.run()
    return np.array(recorded.getInputHistory()), np.array(recorded.getOutputHistory())
