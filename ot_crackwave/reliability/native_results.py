"""An answer as OpenTURNS's own objects, in the user's variables. They are made when asked for."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
import openturns as ot

from ot_crackwave.numerics.arrays import Reals, from_rows
from ot_crackwave.reliability.answer import Answer
from ot_crackwave.reliability.problem.events import Failure
from ot_crackwave.reliability.problem.limit_state import GRADIENT_STEP, LimitState
from ot_crackwave.statistics.runtime import class_name, quiet

_HESSIAN_STEP = 0.05  # standard deviations
_RESAMPLED = 20_000


class NativeResults:
    def __init__(self, failure: Failure, limit: LimitState, answer: Answer) -> None:
        self.failure, self.limit, self.answer = failure, limit, answer

    @cached_property
    def result(self) -> object:
        if self.answer.own_result is not None:
            return self.answer.own_result
        if self.answer.native is None or self.answer.probability is None:
            return None
        with quiet():
            return self._at_design_points() if self.answer.design_points else self._simulated()

    @cached_property
    def surrogate(self) -> ot.Function | None:
        """The surrogate of the conditions' outputs; or of their one margin, if it knows no more."""
        if self.answer.surrogate is None:
            return None
        conditions = self.failure.conditions
        if self._margins(self._medians).shape[1] < len(conditions):
            return self._function(self._margins, ["margin"])
        first = {c.column: index for index, c in reversed(list(enumerate(conditions)))}
        columns = sorted(first)
        return self._function(
            lambda values: self._outputs(values)[:, [first[column] for column in columns]],
            [self.failure.outputs[column] for column in columns],
        )

    @property
    def _medians(self) -> Reals:
        return self.limit.space.to_physical(np.zeros((1, self.limit.dimension)))

    def _margins(self, values: Reals) -> Reals:
        """The margins that the estimate rests on."""
        if self.answer.surrogate:
            return self.answer.surrogate(self.limit.space.to_standard(values))
        return self.failure.margins(values)

    def _outputs(self, values: Reals) -> Reals:
        conditions = self.failure.conditions
        signs = np.array([-1 if condition.above else 1 for condition in conditions])
        return np.asarray(signs * self._margins(values) + [c.threshold for c in conditions])

    def _function(self, evaluate: Callable[[Reals], Reals], outputs: list[str]) -> ot.Function:
        """With steps that suit the inputs' spreads: OpenTURNS's own are absolute."""
        names = self.failure.names

        def on_rows(rows: Sequence[Sequence[float]]) -> Reals:
            return np.ascontiguousarray(evaluate(from_rows(rows, len(names))))

        function = ot.PythonFunction(len(names), len(outputs), func_sample=on_rows)
        function.setInputDescription(names)
        function.setOutputDescription(outputs)
        spreads = np.array(
            [np.ptp(law(np.array([-0.5, 0.5]))) or 1 for law in self.limit.space.marginals]
        )
        evaluation = function.getEvaluation()
        function.setGradient(
            ot.CenteredFiniteDifferenceGradient(GRADIENT_STEP * spreads, evaluation)
        )
        function.setHessian(ot.CenteredFiniteDifferenceHessian(_HESSIAN_STEP * spreads, evaluation))
        return function

    def _event(self, function: ot.Function, above: bool, threshold: float) -> ot.RandomVector:
        distribution = ot.Distribution(self.failure.distribution)
        distribution.setDescription(self.failure.names)
        output = ot.CompositeRandomVector(function, ot.RandomVector(distribution))
        return ot.ThresholdEvent(output, ot.Greater() if above else ot.Less(), threshold)

    def _system_margin(self, values: Reals) -> Reals:
        margins = self._margins(values)
        if margins.shape[1] < len(self.failure.conditions):
            return margins
        return self.failure.system.margin(margins / self.limit.scales)[:, None]

    def _at_design_points(self) -> object:
        first, *others = self.failure.conditions
        if others:
            event = self._event(self._function(self._system_margin, ["margin"]), False, 0.0)
        else:
            function = self._function(self._outputs, [self.failure.outputs[first.column]])
            event = self._event(function, first.above, first.threshold)
        origin_fails = bool(self.answer.design_point and np.dot(*self.answer.design_point) < 0)
        points = [self._in_openturns_space(point) for point in self.answer.design_points]
        if self.answer.native != "MultiFORMResult":
            return getattr(ot, str(self.answer.native))(points[0], event, origin_fails)
        members = ot.MultiFORMResult().getFORMResultCollection()
        for point in points:
            members.add(ot.FORMResult(point, event, origin_fails))
        result = ot.MultiFORMResult(members)
        result.setEventProbability(self.answer.probability)
        return result

    def _in_openturns_space(self, point: Reals) -> Reals:
        distribution = self.failure.distribution
        values = self.limit.space.to_physical(point[None])[0]
        if class_name(distribution.getStandardDistribution()) == "Normal":
            return np.array(distribution.getIsoProbabilisticTransformation()(values))
        # Under Student's copula that space is not normal, and another point is the nearest.
        solver = ot.AbdoRackwitz()
        solver.setStartingPoint(values)
        margin = self._function(self._system_margin, ["margin"])
        algorithm = ot.FORM(solver, self._event(margin, False, 0.0))
        algorithm.run()
        return np.array(algorithm.getResult().getStandardSpaceDesignPoint())

    def _simulated(self) -> object:
        answer = self.answer
        assert answer.probability is not None
        variance = ((answer.cov or 0) * answer.probability) ** 2
        samples = answer.convergence[-1][0] if answer.convergence else self.limit.tally.evaluations
        arguments = self._event_with_failures(), answer.probability, variance, max(samples, 1), 1
        if answer.native == "SubsetSamplingResult":
            return ot.SubsetSamplingResult(*arguments, answer.cov or 0.0)
        return ot.ProbabilitySimulationResult(*arguments)

    def _event_with_failures(self) -> ot.RandomVector:
        """OpenTURNS takes importance factors from the failures in a function's history."""
        is_replay = True

        def fails(values: Reals) -> Reals:
            if is_replay:
                return np.ones((len(values), 1))
            return (self._system_margin(values) < 0).astype(float)

        indicator = ot.MemoizeFunction(self._function(fails, ["fails"]))
        indicator.disableCache()
        if len(failures := self._failures()):
            indicator(failures)
        is_replay = False
        return self._event(indicator, True, 0.5)

    def _failures(self) -> Reals:
        """Values of the inputs that failed, in proportion to their weights."""
        kept, space = self.answer.failures, self.limit.space
        if not (kept and kept.points):
            point = self.answer.design_point
            return space.to_physical(point[0][None]) if point else np.empty(0)
        are_alike = np.ptp(np.concatenate(kept.weights)) == 0
        points = np.vstack(kept.points) if are_alike else kept.resampled(_RESAMPLED)
        return space.to_physical(points) if kept.are_standard else points
