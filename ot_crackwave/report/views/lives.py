"""Failure against time, with and without inspections."""

from collections.abc import Iterator
from functools import partial

from ot_crackwave.display.blocks import Block, Picture, rounded, span, table
from ot_crackwave.report.figures import lives as figures
from ot_crackwave.report.views import plans
from ot_crackwave.report.views.drivers import driver_sentence
from ot_crackwave.report.views.view import AnalysisView, Cells, Headline
from ot_crackwave.results.analyses import Curve, Plan
from ot_crackwave.user_units import plain_number

_CAPTION = "Failure against time, with its 95 % interval"
_POLICIES = {
    "repair_each": "each crack is found and dealt with by itself",
    "replace_all": "finding any one crack deals with them all",
}


def _points(curve: Curve) -> list[tuple[float, float, float, float]]:
    return list(zip(curve.times, curve.probability, curve.lower, curve.upper, strict=True))


def _cells(curve: Curve) -> Iterator[Cells]:
    for point in _points(curve):
        yield dict(zip(("time", "probability", "lower", "upper"), point, strict=True))


def _at_the_end(curve: Curve, output: str) -> tuple[str, str, str]:
    """The probability, the time, and the interval, in words."""
    time, probability, *interval = _points(curve)[-1]
    return (
        rounded(probability, 3),
        f"{output} = {plain_number(time)}",
        f"95 % interval {span(interval, 3)}",
    )


class CurveView(AnalysisView[Curve]):
    heading = "Distribution of"

    def blocks(self) -> Iterator[Block]:
        points = _points(self.found)
        every = len(points) // 10 if len(points) > figures.FEW_TIMES else 1
        yield table(
            [self.label, "probability", "95 % interval"],
            ([rounded(t, 4), rounded(p, 4), interval] for t, p, *interval in points[::every]),
        )

    def cells(self) -> Iterator[Cells]:
        return _cells(self.found)

    def answer(self, output: str) -> Headline:
        value, horizon, interval = _at_the_end(self.found, output)
        return Headline(f"Probability of failure by {horizon}", value, interval)

    def pictures(self, label: str) -> Iterator[Picture]:
        yield Picture(_CAPTION, partial(figures.failure_curve, self.found, label))


class PlanView(AnalysisView[Plan]):
    heading = "Inspections, against"
    is_an_answer = True

    @property
    def _curves(self) -> dict[str, Curve]:
        keys = (
            "with_inspections",
            "without_inspections",
            "hazard",
            "lincoln",
            "hazard_before_inspections",
        )
        return {key: curve for key in keys if (curve := getattr(self.found, key))}

    def blocks(self) -> Iterator[Block]:
        plan = self.found
        if plan.copies:
            yield f"a structure of {plan.copies:,} copies, which fails with the first of them"
        if plan.findings:
            count = f"{len(plan.findings)} findings" if len(plan.findings) > 1 else "one finding"
            last = plain_number(plan.findings[-1])
            yield f"given {count}, and survival until {last} {plan.time_unit}"
        if plan.on_finding:
            yield _POLICIES[plan.on_finding]
        if plan.interval_was_sought and plan.interval:
            yield (
                f"longest interval that keeps {plans.aim_in_words(plan)}: "
                f"{plain_number(plan.interval)} {plan.time_unit}"
            )
        yield from plans.comparison_blocks(plan)
        if plan.first_inspection_by is not None:
            first = rounded(plan.first_inspection_by, 4)
            more = "further " * bool(plan.findings)
            yield f"with no {more}inspection, the target holds until {first} {plan.time_unit}"
        yield table(["at the horizon", "probability", "95 % interval"], self._rows())
        if plan.drivers:
            yield driver_sentence(plan.drivers, "Failure by the horizon")
        yield from plans.cost_blocks(plan)
        yield from plans.lesson_blocks(plan)
        if size := plan.crack_size:
            levels, whose = (0.05, 0.5, 0.95), "uninspected " * bool(plan.copies)
            yield table(
                [
                    f"{whose}crack at the last finding ({size.unit.name})",
                    *(f"{level:.0%} below" for level in levels),
                ],
                (
                    [
                        label,
                        *(rounded(sizes[size.levels.index(x)] / size.unit.size, 3) for x in levels),
                    ]
                    for label, sizes in (
                        ("before the findings", size.before),
                        ("after", size.after),
                    )
                ),
            )

    def _rows(self) -> Iterator[list[object]]:
        plan, more = self.found, "further " * bool(self.found.findings)
        points = {f"without {more}inspections": _points(plan.without_inspections)[-1]}
        if plan.inspections or not (plan.findings or plan.hazard):
            count = len(plan.inspections)
            label = f"with {count} {more}inspection" + "s" * (count != 1)
            points[label] = _points(plan.with_inspections)[-1]
        if plan.hazard:
            hazards = _points(plan.hazard)
            points[f"hazard, per {plan.period_in_words()}"] = hazards[-1]
            peaks = _points(plan.hazard_before_inspections or plan.hazard)
            if (worst := max(hazards + peaks, key=lambda point: point[1])) != hazards[-1]:
                points[f"its greatest, at {worst[0]:.4g}"] = worst
        if plan.lincoln:
            points["Lincoln's figure, uninspected"] = _points(plan.lincoln)[-1]
        return ([label, rounded(p, 3), interval] for label, (_, p, *interval) in points.items())

    def cells(self) -> Iterator[Cells]:
        for key in ("interval", "first_inspection_by"):
            yield {"quantity": key, "value": getattr(self.found, key)}
        yield from plans.cells(self.found)
        for key, curve in self._curves.items():
            yield from ({"quantity": key, **line} for line in _cells(curve))
        for key in ("before", "after") if (size := self.found.crack_size) else ():
            assert size is not None
            for level, value in zip(size.levels, getattr(size, key), strict=True):
                yield {"quantity": f"crack_size.{key}", "value": value, "probability": level}

    def warnings(self) -> list[str]:
        return self.found.warnings

    def answer(self, output: str) -> Headline:
        plan = self.found
        value, horizon, interval = _at_the_end(plan.with_inspections, output)
        if chosen := plans.headline(
            plan, f"probability of failure {value} by {horizon}, {interval}"
        ):
            return chosen
        if plan.interval_was_sought and plan.interval:
            return Headline(
                f"Longest interval between inspections ({plan.time_unit})",
                rounded(plan.interval, 4),
                f"probability of failure {value} by {horizon}, {interval}",
            )
        how = ", given the findings" * bool(
            plan.findings
        ) + ", with the planned inspections" * bool(plan.inspections)
        return Headline(f"Probability of failure by {horizon}{how}", value, interval)

    def pictures(self, label: str) -> Iterator[Picture]:
        yield Picture(_CAPTION, partial(figures.inspections, self.found, label))
        yield from plans.pictures(self.found)
        if self.found.hazard:
            caption = "Hazard: the probability of failure in one period, given survival until then"
            yield Picture(caption, partial(figures.hazard, self.found, label))
        if size := self.found.crack_size:
            whose = " in a copy that was not inspected," * bool(self.found.copies)
            yield Picture(
                f"The crack{whose} at the last finding", partial(figures.crack_size, size)
            )
