"""The margin to failure in the standard normal space: counted, scaled, and never NaN."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import openturns as ot
from scipy.special import ndtr

from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.reliability.finding import Finding
from ot_crackwave.reliability.problem.events import Failure, System
from ot_crackwave.reliability.problem.space import StandardSpace
from ot_crackwave.reliability.runtime import is_interruption, normal_points

GRADIENT_STEP, HESSIAN_STEP = 1e-3, 0.2  # standard deviations
_UNDEFINED_SHARE = 0.1  # of the probability of failure, that may lie where the model is undefined
_NEGLIGIBLE = 1e-12
_MODEL_ERRORS = (ArithmeticError, RuntimeError, ValueError)

#: Maps points of the standard space to a column for each condition.
Margins = Callable[[Reals], Reals]


@dataclass
class Tally:
    """What has been asked of a model so far."""

    evaluations: int = 0
    #: Points of the standard space at which a search found the model undefined.
    refusals: list[tuple[Reals, Exception]] = field(default_factory=list)


class LimitState:
    """Failure is a negative margin."""

    def __init__(
        self,
        space: StandardSpace,
        margins: Margins,
        system: System,
        tally: Tally,
        random_margins: Callable[[int], Reals] | None = None,
    ) -> None:
        self.space, self.dimension = space, space.dimension
        self.system, self.tally = system, tally
        self.has_met_failure = False
        self._margins = margins
        self._random_margins = random_margins or (
            lambda n: margins(normal_points(n, self.dimension))
        )

    @classmethod
    def of(cls, failure: Failure, tally: Tally) -> "LimitState":
        space = StandardSpace(failure.distribution, failure.names)
        return cls(
            space,
            lambda points: failure.margins(space.to_physical(points)),
            failure.system,
            tally,
            lambda size: failure.margins(np.array(failure.distribution.getSample(size))),
        )

    def opposite(self) -> "LimitState":
        """The same surface with safe and failed exchanged."""
        other = LimitState(
            self.space, lambda u: -self._margins(u), self.system.opposite(), self.tally
        )
        other.scales = self.scales
        return other

    def imitated_by(self, margins: Margins) -> "LimitState":
        """That of a surrogate of the scaled margins, whose evaluations are not the model's."""
        other = LimitState(self.space, margins, self.system, Tally())
        other.scales = np.ones(1)
        return other

    def margins(self, points: Reals) -> Reals:
        self.tally.evaluations += len(points)
        return self._margins(points)

    def fails(self, points: Reals) -> Reals:
        return self.system.margin(self.margins(points)) < 0

    def draws_that_fail(self, size: int) -> Reals:
        """Which of `size` independent draws of the inputs fail."""
        self.tally.evaluations += size
        return self.system.margin(self._random_margins(size)) < 0

    def __call__(self, points: Reals) -> Reals:
        """The margin, in units of its own spread."""
        margin = self.system.margin(self.margins(points) / self.scales)
        self.has_met_failure |= bool((margin < 0).any())
        return margin

    def explore(self, points: Reals) -> Reals:
        """The margin, or NaN where the model is undefined.

        Searches stray where the inputs never go, and must survive that. `check_refusals`
        decides afterwards whether it mattered.
        """
        return self.system.margin(self.explore_margins(points) / self.scales)

    def explore_margins(self, points: Reals) -> Reals:
        rows = self._rows_or_none(points)
        width = max((len(row) for row in rows if row is not None), default=1)
        filled = [np.full(width, np.nan) if row is None else row for row in rows]
        return np.array(filled).reshape(len(points), width)

    def _rows_or_none(self, points: Reals) -> list[Reals | None]:
        try:
            return list(self.margins(points)) if len(points) else []
        except _MODEL_ERRORS as error:
            if is_interruption(error):
                raise
            if len(points) == 1:
                self.tally.refusals.append((points[0].copy(), error))
                return [None]
        return [
            row
            for part in np.array_split(points, min(len(points), 8))
            for row in self._rows_or_none(part)
        ]

    def check_refusals(self, finding: Finding, share: float = _UNDEFINED_SHARE) -> None:
        """Raise the model's error if where it is undefined holds `share` of the probability."""
        if not self.tally.refusals:
            return
        by_distance = sorted(self.tally.refusals, key=lambda refusal: np.linalg.norm(refusal[0]))
        edges = [self._edge_of_domain(*refusal) for refusal in by_distance[:24]]
        radius, error = min(edges, key=lambda edge: edge[0])
        rarer = min(finding.probability or 0, 1 - (finding.probability or 0))
        undefined = f"the model is undefined from {radius:.1f} standard deviations out"
        if ndtr(-radius) <= share * (rarer or 1e-7):
            finding.notes.append(f"{undefined}, which is too rare to affect this result")
        elif ndtr(-radius) < _NEGLIGIBLE:
            finding.doubts.append(f"{undefined}, and failure is rarer still")
        else:
            raise error

    def _edge_of_domain(self, point: Reals, error: Exception) -> tuple[float, Exception]:
        inner, outer = 0.0, 1.0
        for _ in range(8):
            middle = (inner + outer) / 2
            try:
                self.margins(middle * point[None])
                inner = middle
            except _MODEL_ERRORS as nearer:
                outer, error = middle, nearer
        return outer * float(np.linalg.norm(point)), error

    @cached_property
    def scales(self) -> Reals:
        """How much each margin moves in a standard deviation, so that units never matter."""
        centre = self.margins(np.zeros((1, self.dimension)))
        steps = np.vstack([np.eye(self.dimension), -np.eye(self.dimension)])
        changes = np.nan_to_num(self.explore_margins(steps) - centre)
        changes[np.abs(changes) > 1e140] = 0
        spread = np.sqrt((changes**2).sum(axis=0) / 2)
        size = np.abs(centre[0])
        return np.where(spread > 1e-12 * size, spread, np.where(size > 1e-140, size, 1.0))

    def function(self, undefined: float | None = None, factor: float = 1.0) -> ot.Function:
        """The margin for OpenTURNS. `undefined`, if given, stands where the model has none."""

        def margin(rows: Sequence[Sequence[float]]) -> Reals:
            points = np.nan_to_num(np.array(rows, dtype=float))
            if undefined is None:
                return factor * self(points)[:, None]
            return np.nan_to_num(factor * self.explore(points), nan=undefined)[:, None]

        function = ot.PythonFunction(self.dimension, 1, func_sample=margin)
        evaluation = function.getEvaluation()
        function.setGradient(ot.CenteredFiniteDifferenceGradient(GRADIENT_STEP, evaluation))
        function.setHessian(ot.CenteredFiniteDifferenceHessian(HESSIAN_STEP, evaluation))
        return function

    def event(self, undefined: float | None = None) -> ot.ThresholdEvent:
        inputs = ot.RandomVector(ot.Normal(self.dimension))
        margin = ot.CompositeRandomVector(self.function(undefined), inputs)
        return ot.ThresholdEvent(margin, ot.Less(), 0.0)
