"""A failure event taken apart into its inputs, its functions and its conditions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
import openturns as ot

from ot_crackwave.errors import AnalysisError, bad_value, refuse, show_point
from ot_crackwave.numerics.arrays import Reals

_OPERATORS = {
    "Greater": (True, False),
    "GreaterOrEqual": (True, True),
    "Less": (False, False),
    "LessOrEqual": (False, True),
}
_HUGE = 1e150  # stands for infinity, and can still be squared


@dataclass(frozen=True)
class Condition:
    """One output beyond a threshold."""

    column: int
    above: bool
    inclusive: bool
    threshold: float


@dataclass(frozen=True)
class System:
    """Fails when any of its members does, or all of them. A number stands for that condition."""

    members: tuple["int | System", ...]
    needs_all: bool = False

    def margin(self, margins: Reals) -> Reals:
        columns = [
            m.margin(margins) if isinstance(m, System) else margins[:, m] for m in self.members
        ]
        return np.asarray(reduce(np.maximum if self.needs_all else np.minimum, columns))

    def opposite(self) -> "System":
        """The system that survives, given the conditions' opposites (De Morgan)."""
        members = tuple(m.opposite() if isinstance(m, System) else m for m in self.members)
        return System(members, not self.needs_all)


@dataclass(frozen=True)
class Failure:
    """The conditions are on the columns of what `evaluate` gives for an array of points."""

    distribution: ot.Distribution
    names: list[str]
    evaluate: Callable[[Reals], Reals]
    conditions: Sequence[Condition]
    system: System
    #: The name of each column, and their values for the nominal model if there is one.
    outputs: list[str]
    nominal: Callable[[], list[float]] | None = None

    @classmethod
    def of(cls, event: ot.RandomVector) -> "Failure":
        leaves: list[ot.RandomVector] = []

        def visit(member: ot.RandomVector) -> int | System:
            inner = member.getImplementation() if isinstance(member, ot.RandomVector) else member
            if isinstance(inner, ot.UnionEvent | ot.IntersectionEvent):
                members = tuple(map(visit, inner.getEventCollection()))
                return System(members, isinstance(inner, ot.IntersectionEvent))
            leaves.append(member)
            return len(leaves) - 1

        system = System((visit(event),))
        conditions = [_condition(column, leaf) for column, leaf in enumerate(leaves)]
        distribution = leaves[0].getAntecedent().getDistribution()
        functions = [leaf.getFunction() for leaf in leaves]
        names = _names(functions[0], distribution)
        outputs = [function.getOutputDescription()[0] for function in functions]
        evaluate = partial(_side_by_side, functions)
        return cls(distribution, names, evaluate, conditions, system, outputs)

    def margins(self, points: Reals) -> Reals:
        """One column for each condition, negative where it is met."""
        outputs = self.evaluate(points)
        if np.isnan(outputs).any():
            point = points[np.isnan(outputs).any(axis=1).argmax()]
            raise AnalysisError(
                f"the model is not a number (NaN) at {show_point(self.names, point)}; "
                "such a point is neither safe nor failed, so mend the model or the input laws"
            )
        margins = np.clip(outputs[:, [c.column for c in self.conditions]], -_HUGE, _HUGE)
        for margin, condition in zip(margins.T, self.conditions, strict=True):
            margin -= np.clip(condition.threshold, -_HUGE, _HUGE)
            margin *= -1 if condition.above else 1
            # No margin is left at zero, so that "negative" and "not positive" agree.
            margin[margin == 0] = -1 / _HUGE if condition.inclusive else 1 / _HUGE
        return np.asarray(margins)


def _names(function: ot.Function, distribution: ot.Distribution) -> list[str]:
    """The function's names for the inputs, unless only the distribution has real ones."""
    names = list(function.getInputDescription())
    defaults = [f"x{i}" for i in range(len(names))]
    described = list(distribution.getDescription())
    if names == defaults and [name.lower() for name in described] != defaults:
        names = described
    return names if len(set(names)) == len(defaults) else defaults


def _side_by_side(functions: Sequence[ot.Function], points: Reals) -> Reals:
    sample = ot.Sample(np.ascontiguousarray(points))
    try:
        return np.hstack([np.array(function(sample)) for function in functions])
    except RuntimeError as error:
        if not str(error).startswith("NotDefinedException"):
            raise
        raise AnalysisError(f"the model is not a number (NaN): {error}") from None


def _condition(column: int, event: ot.RandomVector) -> Condition:
    try:
        operator, threshold = event.getOperator(), event.getThreshold()
    except (AttributeError, RuntimeError):
        raise refuse(
            "event", "must be an ot.ThresholdEvent, or a union or intersection of them"
        ) from None
    name = operator.getImplementation().getClassName()
    if name not in _OPERATORS:
        raise bad_value("event", name, "compare with Less or Greater")
    if np.isnan(threshold):
        raise refuse("event", "its threshold is NaN; give a number")
    return Condition(column, *_OPERATORS[name], threshold)
