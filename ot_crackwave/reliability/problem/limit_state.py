"""The margin to failure in the standard normal space: counted, scaled, and never NaN."""

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import openturns as ot

from ot_crackwave.numerics.arrays import Reals, from_rows
from ot_crackwave.numerics.normal import ndtr
from ot_crackwave.reliability.answer import Failures
from ot_crackwave.reliability.problem.events import Failure, FailureSystem
from ot_crackwave.reliability.problem.tally import OutOfEvaluations, Tally
from ot_crackwave.remarks import collected_warnings
from ot_crackwave.statistics.runtime import is_interruption, normal_points, standard_normal
from ot_crackwave.statistics.standard.space import StandardSpace

GRADIENT_STEP, HESSIAN_STEP = 1e-3, 0.2  # standard deviations
#: A probability that no decision turns on.
NEGLIGIBLE = 1e-12
#: The margin that keeps a solver away from where the model is undefined.
FAR_SAFE = 1e3
INFINITE = 1e140  # a margin beyond this stands for an infinite output
_ASTRAY = 10  # standard deviations beyond a usual point, where only a search goes
MODEL_ERRORS = (ArithmeticError, RuntimeError, ValueError)

#: Maps points of the standard space to a column for each condition.
Margins = Callable[[Reals], Reals]


class LimitState:
    """The margin to failure as a function in the standard normal space.

    Failure is a negative margin.

    It is called with points of shape (points, dimension), and counts the model's evaluations.
    """

    def __init__(
        self,
        space: StandardSpace,
        margins: Margins,
        system: FailureSystem,
        tally: Tally,
        draw: Callable[[int], tuple[Reals, Reals]] | None = None,
    ) -> None:
        self.space, self.dimension = space, space.dimension
        self.system, self.tally = system, tally
        self.has_met_failure = False
        #: Whether `system` has two members: a failure, and a given condition that cuts it.
        self.is_cut = False
        self._margins = margins
        #: Gives independent draws of the inputs themselves, with their margins.
        self._draw = draw
        #: Gives the margins of the branches that a min or a max in the model hides.
        self._branches: Margins | None = None
        #: Where the search for a design point begins.
        self.start = np.zeros(self.dimension)
        #: Makes the user's optimiser for that search.
        self.solver: Callable[[], Any] | None = None

    @classmethod
    def of(cls, failure: Failure, tally: Tally) -> "LimitState":
        space = StandardSpace(failure.distribution)

        def draw(size: int) -> tuple[Reals, Reals]:
            if failure.simulate and space.can_be_sampled:
                points, outputs = failure.simulate(size)
                return points, failure.margins(points, outputs)
            points = space.draw(size)
            return points, failure.margins(points)

        limit = cls(
            space,
            lambda points: failure.margins(space.to_physical(points)),
            failure.system,
            tally,
            draw,
        )
        limit.is_cut = failure.given is not None
        if branches := failure.branches:
            limit._branches = lambda points: branches.margins(space.to_physical(points))
        return limit

    def opposite(self) -> "LimitState":
        """The same surface with safe and failed exchanged."""
        other = LimitState(
            self.space, lambda u: -self._margins(u), self.system.opposite(), self.tally
        )
        other.scales, other.at_origin, other._changes = self.scales, -self.at_origin, -self._changes
        other.start, other.solver = self.start, self.solver
        if branches := self._branches:
            other._branches = lambda points: -branches(points)
        return other

    def of_condition(self, condition: int) -> "LimitState":
        """The limit state of one condition by itself."""
        other = LimitState(self.space, self._margins, FailureSystem((condition,)), self.tally)
        other.scales = self.scales
        return other

    def drawn_by(self, draw: Callable[[int], tuple[Reals, Reals]]) -> "LimitState":
        """The same limit state, for counting failures among other draws than the inputs' own."""
        return LimitState(self.space, self._margins, self.system, self.tally, draw)

    def imitated_by(self, margins: Margins) -> "LimitState":
        """The limit state of a surrogate of the scaled margins.

        Its evaluations are not the model's.
        """
        other = LimitState(self.space, margins, self.system, Tally())
        other.scales, other.start, other.solver = np.ones(1), self.start, self.solver
        return other

    def margins(self, points: Reals) -> Reals:
        self.tally.spend(len(points))
        nearest = np.einsum("ij,ij->i", points, points).min(initial=np.inf) ** 0.5
        if nearest < self.dimension**0.5 + _ASTRAY:
            return self._margins(points)
        with collected_warnings():  # what the model says of such points is no doubt of the result
            return self._margins(points)

    def sampled_margins(self, points: Reals) -> Reals:
        """The model's error stands, unless it is undefined only where the inputs never go.

        A sample that is drawn towards a very rare failure can get that far. NaN marks those points.
        """
        try:
            return self.margins(points)
        except MODEL_ERRORS as error:
            if is_interruption(error):
                raise
            try:
                radius, nearest = self.edge_of_domain(self._one_refused(points), error)
            except OutOfEvaluations:
                raise error from None
            if ndtr(-radius) >= NEGLIGIBLE:
                raise nearest from None
        return self.explore_margins(points)

    def fails(self, points: Reals) -> Reals:
        return self.system.margin(self.sampled_margins(points)) < 0

    def draws_that_fail(self, size: int, kept: Failures | None = None) -> Reals:
        """Which of `size` independent draws of the inputs fail."""
        self.tally.spend(size)
        if self._draw:
            points, margins = self._draw(size)
        else:
            margins = self._margins(points := normal_points(size, self.dimension))
        failed = self.system.margin(margins) < 0
        if kept:
            kept.add(points[failed], are_standard=self._draw is None)
        return failed

    def __call__(self, points: Reals) -> Reals:
        """The margin at each point of the standard space, in units of the margin's own spread."""
        margin = self.system.margin(self.sampled_margins(points) / self.scales)
        self.has_met_failure |= bool((margin < 0).any())
        return margin

    def explore(self, points: Reals) -> Reals:
        """The margin, or NaN where the model is undefined.

        Searches stray where the inputs never go, and must survive that. `checks.domain`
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
        except MODEL_ERRORS as error:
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

    def _error_at(self, points: Reals) -> Exception | None:
        try:
            self.margins(np.atleast_2d(points))
        except MODEL_ERRORS as error:
            return error
        return None

    def _one_refused(self, points: Reals) -> Reals:
        """Of points that the model refuses together, the one nearest to the origin."""
        points = points[np.argsort(np.linalg.norm(points, axis=1))]
        while len(points) > 1:
            nearer, farther = np.array_split(points, 2)
            points = nearer if self._error_at(nearer) else farther
        return np.asarray(points[0])

    def edge_of_domain(self, point: Reals, error: Exception) -> tuple[float, Exception]:
        """How near to the origin the model is undefined, as far as one refused point shows."""
        # Among many inputs, most of a point's distance lies in those that are not to blame.
        for index in np.argsort(np.abs(point))[:-1]:
            without = np.where(np.arange(len(point)) == index, 0, point)
            if point[index] and (found := self._error_at(without)):
                point, error = without, found
        inner, outer = 0.0, 1.0
        for _ in range(8):
            middle = (inner + outer) / 2
            if found := self._error_at(middle * point):
                outer, error = middle, found
            else:
                inner = middle
        return outer * float(np.linalg.norm(point)), error

    @cached_property
    def at_origin(self) -> Reals:
        """Each condition's margin with all inputs at their medians."""
        return np.asarray(self.margins(np.zeros((1, self.dimension)))[0])

    @cached_property
    def _changes(self) -> Reals:
        """The change in each margin, for a standard deviation up each axis, and then down each."""
        centre, axes = self.at_origin, np.eye(self.dimension)
        changes = np.nan_to_num(self.explore_margins(np.vstack([axes, -axes])) - centre)
        return np.where(np.abs(changes) > INFINITE, 0, changes)

    @cached_property
    def scales(self) -> Reals:
        """How much each margin moves in a standard deviation, so that units never matter."""
        spread, size = np.sqrt((self._changes**2).sum(axis=0) / 2), np.abs(self.at_origin)
        return np.where(spread > 1e-12 * size, spread, np.where(size > 1 / INFINITE, size, 1.0))

    @cached_property
    def descents(self) -> Reals:
        """The unit vector along which each way to fail is approached, if there are several."""
        slopes = self._changes if len(self.at_origin) > 1 else np.empty((2 * self.dimension, 0))
        if self._branches:
            branches = LimitState(self.space, self._branches, self.system, self.tally)
            refusals = len(self.tally.refusals)
            with suppress(*MODEL_ERRORS), collected_warnings():  # a branch is no result
                slopes = np.hstack([slopes, branches._changes])
            del self.tally.refusals[refusals:]
        up, down = np.split(slopes, 2)
        sizes = np.linalg.norm(down - up, axis=0)
        return np.asarray((down - up).T[sizes > 0] / sizes[sizes > 0, None])

    def function(
        self, undefined: float | None = None, factor: float = 1.0, asked: deque[Reals] | None = None
    ) -> ot.Function:
        """The margin for OpenTURNS. `undefined` stands where the model has none.

        Without it that is an error, or else so far out that it may as well count as failure.
        `asked` is given a point from each call.
        """

        def margin(rows: Sequence[Sequence[float]]) -> Reals:
            points = np.nan_to_num(from_rows(rows, self.dimension))
            if asked is not None:
                asked.extend(points[:1].copy())
            if undefined is None:
                return np.nan_to_num(factor * self(points), nan=-FAR_SAFE)[:, None]
            return np.nan_to_num(factor * self.explore(points), nan=undefined)[:, None]

        function = ot.PythonFunction(self.dimension, 1, func_sample=margin)
        evaluation = function.getEvaluation()
        function.setGradient(ot.CenteredFiniteDifferenceGradient(GRADIENT_STEP, evaluation))
        function.setHessian(ot.CenteredFiniteDifferenceHessian(HESSIAN_STEP, evaluation))
        return function

    def event(
        self, undefined: float | None = None, factor: float = 1.0, asked: deque[Reals] | None = None
    ) -> ot.ThresholdEvent:
        inputs = ot.RandomVector(standard_normal(self.dimension))
        margin = ot.CompositeRandomVector(self.function(undefined, factor, asked), inputs)
        return ot.ThresholdEvent(margin, ot.Less(), 0.0)
