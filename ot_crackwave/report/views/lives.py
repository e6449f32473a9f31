"""Failure against time, with and without inspections."""

from collections.abc import Iterator
from functools import partial

from ot_crackwave.display.blocks import Block, Picture, rounded, span, table
from ot_crackwave.report.figures import lives as figures
from ot_crackwave.report.views.view import AnalysisView, Answer, Cells
from ot_crackwave.results.analyses import Curve, Plan

_CAPTION = "Failure against time, with its 95 % interval"


def _points(curve: Curve) -> list[tuple[float, float, float, float]]:
    return list(zip(curve.times, curve.probability, curve.lower, curve.upper, strict=True))


def _cells(curve: Curve) -> Iterator[Cells]:
    for point in _points(curve):
        yield dict(zip(("time", "probability", "lower", "upper"), point, strict=True))


def _at_the_end(curve: Curve, output: str) -> tuple[str, str, str]:
    """The probability, the time, and the interval, in words."""
    time, probability, *interval = _points(curve)[-1]
    return rounded(probability, 3), f"{output} = {time:.4g}", f"95 % interval {span(interval, 3)}"


class CurveView(AnalysisView[Curve]):
    heading = "Distribution of"

    def blocks(self) -> Iterator[Block]:
        points = _points(self.found)
        every = len(points) // 10 if len(points) > figures.FEW_TIMES else 1
        yield table(
            ["time", "probability", "95 % interval"],
            ([rounded(t, 4), rounded(p, 4), interval] for t, p, *interval in points[::every]),
        )

    def cells(self) -> Iterator[Cells]:
        return _cells(self.found)

    def answer(self, output: str) -> Answer:
        value, horizon, interval = _at_the_end(self.found, output)
        return Answer(f"Probability of failure by {horizon}", value, interval)

    def pictures(self, label: str) -> Iterator[Picture]:
        yield Picture(_CAPTION, partial(figures.failure_curve, self.found, label))


class PlanView(AnalysisView[Plan]):
    heading = "Inspections, against"
    is_an_answer = True

    def blocks(self) -> Iterator[Block]:
        plan = self.found
        if plan.target and plan.interval:
            yield (
                f"longest interval that keeps the probability below {plan.target:g}: "
                f"{plan.interval:.4g} {plan.time_unit}"
            )
            first = rounded(plan.first_inspection_by, 4)
            yield f"with no inspection, it stays below that until {first} {plan.time_unit}"
        curves = {
            "without inspections": plan.without_inspections,
            f"with {len(plan.inspections)} inspections": plan.with_inspections,
        }
        rows = (
            [label, rounded(curve.probability[-1], 3), [curve.lower[-1], curve.upper[-1]]]
            for label, curve in curves.items()
        )
        yield table(["at the horizon", "probability", "95 % interval"], rows)

    def cells(self) -> Iterator[Cells]:
        for key in ("interval", "first_inspection_by"):
            yield {"quantity": key, "value": getattr(self.found, key)}
        for key in ("with_inspections", "without_inspections"):
            yield from ({"quantity": key, **line} for line in _cells(getattr(self.found, key)))

    def warnings(self) -> list[str]:
        return self.found.warnings

    def answer(self, output: str) -> Answer:
        plan = self.found
        value, horizon, interval = _at_the_end(plan.with_inspections, output)
        if plan.target and plan.interval:
            return Answer(
                f"Longest interval between inspections ({plan.time_unit})",
                rounded(plan.interval, 4),
                f"probability of failure {value} by {horizon}, {interval}",
            )
        return Answer(f"Probability of failure by {horizon}, as inspected", value, interval)

    def pictures(self, label: str) -> Iterator[Picture]:
        yield Picture(_CAPTION, partial(figures.inspections, self.found, label))
