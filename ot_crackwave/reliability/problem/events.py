"""A failure as its inputs, its function and its conditions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
import openturns as ot

from ot_crackwave.errors import AnalysisError, show_point
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.reliability.problem.copies import Copies
from ot_crackwave.user_units import amount

_HUGE = 1e150  # stands for infinity, and can still be squared


@dataclass(frozen=True)
class Condition:
    """One output beyond a threshold."""

    column: int
    above: bool
    inclusive: bool
    threshold: float
    #: The output's SI unit, for messages, where it is known.
    unit: str = ""


@dataclass(frozen=True)
class FailureSystem:
    """Fails when any of its members does, or all of them. A number stands for that condition."""

    members: tuple["int | FailureSystem", ...]
    needs_all: bool = False

    def margin(self, margins: Reals) -> Reals:
        columns = [
            m.margin(margins) if isinstance(m, FailureSystem) else margins[:, m]
            for m in self.members
        ]
        return np.asarray(reduce(np.maximum if self.needs_all else np.minimum, columns))

    def opposite(self) -> "FailureSystem":
        """The system that survives, given the conditions' opposites (De Morgan)."""
        members = tuple(m.opposite() if isinstance(m, FailureSystem) else m for m in self.members)
        return FailureSystem(members, not self.needs_all)


@dataclass(frozen=True)
class Failure:
    """The conditions are on the columns of what `evaluate` gives for an array of points."""

    distribution: ot.Distribution
    names: list[str]
    evaluate: Callable[[Reals], Reals]
    conditions: Sequence[Condition]
    system: FailureSystem
    #: The name of each column, and their values for the nominal model if there is one.
    outputs: list[str]
    nominal: Callable[[], list[float]] | None = None

    #: Draws so many points, and gives them with their outputs, where OpenTURNS can do that.
    simulate: Callable[[int], tuple[Reals, Reals]] | None = None
    #: Doubts of how the event was put together.
    doubts: Sequence[str] = ()
    #: The outputs among which a condition's own takes the least or the greatest, as in min(a, b).
    branches: "Failure | None" = None
    #: What is known to hold, by itself. Its conditions are then the last of `conditions` too, and
    #: `system` is that of failure together with them.
    given: "Failure | None" = None
    #: If all that is of one copy in a structure of many; and the places of their shared inputs.
    copies: Copies | None = None
    shared: Sequence[int] = ()

    @property
    def own_conditions(self) -> Sequence[Condition]:
        """The conditions of the failure, without those that are given."""
        known = len(self.given.conditions) if self.given else 0
        return self.conditions[: len(self.conditions) - known]

    def in_words(self) -> str:
        def words(member: int | FailureSystem, is_within: bool) -> str:
            if isinstance(member, int):
                one = self.conditions[member]
                side = "above" if one.above else "below"
                return f"{self.outputs[one.column]} is {side} {amount(one.threshold, one.unit)}"
            if len(member.members) == 1:
                return words(member.members[0], is_within)
            joint = " and " if member.needs_all else " or "
            text = joint.join(words(inner, True) for inner in member.members)
            return f"({text})" if is_within else text

        return words(self.system, False)

    def margins(self, points: Reals, outputs: Reals | None = None) -> Reals:
        """One column for each condition, negative where it is met."""
        outputs = self.evaluate(points) if outputs is None else outputs
        if np.isnan(outputs).any():
            point = points[np.isnan(outputs).any(axis=1).argmax()]
            raise AnalysisError(
                f"the model is not a number (NaN) at {show_point(self.names, point)}; such a "
                "point is neither safe nor failed, so mend the model or the inputs' "
                "distributions"
            )
        margins = np.clip(outputs[:, [c.column for c in self.conditions]], -_HUGE, _HUGE)
        for margin, condition in zip(margins.T, self.conditions, strict=True):
            margin -= np.clip(condition.threshold, -_HUGE, _HUGE)
            margin *= -1 if condition.above else 1
            # No margin is left at zero, so that "negative" and "not positive" agree.
            margin[margin == 0] = -1 / _HUGE if condition.inclusive else 1 / _HUGE
        return np.asarray(margins)
