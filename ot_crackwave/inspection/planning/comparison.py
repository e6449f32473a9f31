"""Several plans on one sample: which is the cheapest that meets the target."""

from collections.abc import Iterator, Sequence

from ot_crackwave.inspection.planning.costs import Cost
from ot_crackwave.inspection.planning.fleet import Fleet
from ot_crackwave.inspection.planning.risks import Risks
from ot_crackwave.inspection.planning.schedule import UNINSPECTED, Campaigns
from ot_crackwave.results.plans import PlanOption
from ot_crackwave.user_units import amount


class Comparison:
    """With no costs, the plan that inspects the fewest cracks counts as the cheapest."""

    def __init__(
        self, fleet: Fleet, plans: Sequence[Campaigns], known: Risks | None = None
    ) -> None:
        """The risks of a single plan may be `known` already."""
        self.fleet, self.plans, self.asked = fleet, plans, fleet.question.asked
        if self.asked.costs:
            risks, self._sums = fleet.priced([*plans, UNINSPECTED])
        else:
            risks, self._sums = [known] if known else fleet.risks(plans), None
        self.risks: list[Risks] = risks[: len(plans)]
        #: The costs of the plans, and last that of no inspection.
        self.costs: list[Cost] = [
            self._sums.cost(fleet.census.totals, index, own.slack)
            for index, own in enumerate(risks)
            if self._sums
        ]
        places = range(len(plans))
        self._meeting = sorted(filter(self._meets, places), key=self._price)
        self.chosen = (
            self._meeting[0]
            if self._meeting
            else min(places, key=lambda x: self.risks[x].targeted("probability"))
        )

    def _meets(self, place: int) -> bool:
        return self.risks[place].targeted("upper") <= (self.asked.aim or 1)

    def _price(self, place: int) -> tuple[float, int]:
        plan = self.plans[place]
        looks = len(plan.times) * self.fleet.question.cracks_inspected(plan)
        return self.costs[place].mean if self.costs else looks, len(plan.times)

    def _name(self, place: int) -> str:
        plan, unit = self.plans[place], self.fleet.question.cracks.model.time_unit
        when = f"every {amount(plan.interval, unit, 4)}" if plan.interval else "at the listed times"
        return f"inspecting {plan.inspected:,} {when}" if plan.inspected else f"inspecting {when}"

    def options(self) -> Iterator[PlanOption]:
        question = self.fleet.question
        for place, (plan, risks) in enumerate(zip(self.plans, self.risks, strict=True)):
            cost, curve, hazard = (
                self.costs[place] if self.costs else None,
                risks.curve,
                risks.hazard,
            )
            yield PlanOption(
                interval=plan.interval,
                inspected=plan.inspected or question.count,
                probability=curve.probability[-1],
                probability_interval=[curve.lower[-1], curve.upper[-1]],
                cost=cost.mean if cost else None,
                cost_interval=cost.interval if cost else None,
                cost_parts=cost.parts if cost else None,
                hazard=hazard.greatest("probability") if hazard else None,
                hazard_interval=[*map(hazard.greatest, ("lower", "upper"))] if hazard else None,
                meets_target=self._meets(place) if self.asked.aim else None,
                is_chosen=place == self.chosen,
            )

    def remarks(self) -> Iterator[str]:
        chosen, aim = self.chosen, self.asked.aim
        if not self._meeting:
            left = self.risks[chosen].targeted("probability")
            yield (
                f"no plan meets the target of {aim:g}; the results are those of the safest, "
                f"{self._name(chosen)}, which leaves {left:.3g}"
            )
        for place, risks in enumerate(self.risks):
            would_win = not self._meeting or self._price(place) < self._price(chosen)
            if aim and would_win and not self._meets(place) and risks.targeted("lower") <= aim:
                yield (
                    f"{self._name(place)} cannot be told apart from the target, and is taken to "
                    "miss it; raise samples to decide"
                )
        for place in self._meeting[1:] if self._sums else ():
            assert self._sums
            difference = self.costs[place].mean - self.costs[chosen].mean
            error = self._sums.error_between(self.fleet.census.totals, place, chosen)
            if difference <= error:
                yield (
                    f"{self._name(chosen)} and {self._name(place)} cannot be told apart in cost: "
                    f"they differ by {difference:.3g}, give or take {error:.3g}"
                )
        if self.costs and self._meeting and self._none_is_better():
            yield "inspecting nothing is cheaper than any plan" + ", and meets the target" * bool(
                aim
            )

    def _none_is_better(self) -> bool:
        is_safe = self.fleet.uninspected.targeted("upper") <= (self.asked.aim or 1)
        has_campaigns = len(self.plans[self.chosen].times) > 0
        return is_safe and has_campaigns and self.costs[-1].mean < self.costs[self.chosen].mean
