"""The plans that were compared, their costs, and what findings tell of a structure's copies."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby

from ot_crackwave.display.blocks import Block, Picture, rounded, span, table
from ot_crackwave.quantities import Unit
from ot_crackwave.report.figures import plans as figures
from ot_crackwave.report.views.view import Cells, Headline, ends
from ot_crackwave.results.analyses import Plan
from ot_crackwave.results.plans import CopyRisk, PlanOption
from ot_crackwave.user_units import plain_number

_MOST_RUNS = 6  # of copies' numbers, in one cell


def _money(value: float | None) -> str:
    """To four digits, with no exponent."""
    if value is None:
        return "-"
    return f"{float(f'{value:.4g}'):,.0f}" if value >= 1000 else rounded(value, 4)


def _money_span(interval: list[float] | None) -> str:
    return " to ".join(map(_money, interval or ())) or "-"


def aim_in_words(plan: Plan) -> str:
    what = "probability" if plan.target else "hazard"
    return f"the {what} below {plan.target or plan.target_hazard:g}"


def _in_words(option: PlanOption, plan: Plan) -> str:
    when = "as listed"
    if option.interval:
        when = f"every {plain_number(option.interval)} {plan.time_unit}"
    return f"{option.inspected:,} of {plan.copies:,} {when}" if plan.copies else when


def _choice(plan: Plan) -> tuple[str, PlanOption]:
    """Why the chosen plan is, and that plan."""
    (chosen,) = (option for option in plan.plans or () if option.is_chosen)
    if chosen.meets_target is False:
        return f"No plan keeps {aim_in_words(plan)}; the safest", chosen
    best = "Plan with the fewest inspections" if chosen.cost is None else "Cheapest plan"
    return best + (f" that keeps {aim_in_words(plan)}" if chosen.meets_target else ""), chosen


def headline(plan: Plan, risk: str) -> Headline | None:
    if not plan.is_chosen_among_plans:
        return None
    subject, chosen = _choice(plan)
    cost = "" if chosen.cost is None else f"expected cost {_money(chosen.cost)}; "
    return Headline(subject, _in_words(chosen, plan), cost + risk)


def comparison_blocks(plan: Plan) -> Iterator[Block]:
    if not (plan.is_chosen_among_plans and plan.plans):
        return
    subject, chosen = _choice(plan)
    yield f"{subject[0].lower()}{subject[1:]}: {_in_words(chosen, plan)}"

    def columns(option: PlanOption) -> dict[str, object]:
        found: dict[str, object] = {
            "plan": _in_words(option, plan),
            "probability": rounded(option.probability, 3),
            "95 % interval": option.probability_interval,
        }
        if plan.target_hazard:
            found["greatest hazard"] = rounded(option.hazard, 3)
        if option.cost is not None and option.cost_interval:
            error = (option.cost_interval[1] - option.cost) / (option.cost or 1)
            found["cost"] = f"{_money(option.cost)} ± {error:.1%}"
        verdict = {True: "meets", False: "misses", None: ""}[option.meets_target]
        found["target" * bool(verdict)] = ", ".join(
            filter(None, [verdict, "chosen" * option.is_chosen])
        )
        return found

    yield table(list(columns(chosen)), (columns(option).values() for option in plan.plans))


def cost_blocks(plan: Plan) -> Iterator[Block]:
    if not plan.cost_parts:
        return
    rows = [[name, _money(value), ""] for name, value in vars(plan.cost_parts).items()]
    rows.append(["in all", _money(plan.cost), _money_span(plan.cost_interval)])
    without = plan.cost_without_inspections, plan.cost_without_inspections_interval
    rows.append(["without inspections", _money(without[0]), _money_span(without[1])])
    yield table(["expected discounted cost", "", "95 % interval"], rows)


def _copies_in_words(risk: CopyRisk) -> str:
    if risk.copies is None:
        return f"the {risk.count:,} " + (
            "that no finding lists" if risk.was_inspected else "not inspected"
        )
    pairs = groupby(enumerate(risk.copies), lambda pair: pair[1] - pair[0])
    runs = [[number for _, number in run] for _, run in pairs]
    words = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(words[:_MOST_RUNS]) + f", … ({risk.count:,})" * (len(runs) > _MOST_RUNS)


def lesson_blocks(plan: Plan) -> Iterator[Block]:
    if plan.by_copy:
        yield "that one copy fails by the horizon, with no further inspection:"
        yield table(
            ["copies", "had nobody looked", "given the findings", "95 % interval"],
            (
                [
                    _copies_in_words(x),
                    rounded(x.before, 3),
                    rounded(x.after, 3),
                    span(x.after_interval, 3),
                ]
                for x in plan.by_copy
            ),
        )
    rows = []
    for path, own in (plan.shared_inputs or {}).items():
        unit = own.shown_in or Unit(own.unit)
        moments = (own.mean_before, own.std_before), (own.mean_after, own.std_after)
        texts = (f"{unit.from_si(mean):.3g} ± {std / unit.size:.2g}" for mean, std in moments)
        rows.append([path, *texts, unit.name])
    if rows:
        yield table(
            ["shared input, mean ± std", "had nobody looked", "given the findings", "unit"], rows
        )


def cells(plan: Plan) -> Iterator[Cells]:
    for option in plan.plans or ():
        parts = vars(option.cost_parts) if option.cost_parts else {}
        yield {
            "quantity": "chosen plan" if option.is_chosen else "plan",
            "interval": option.interval,
            "inspected": option.inspected,
            "probability": option.probability,
            **ends(option.probability_interval),
            **({"hazard": option.hazard} if plan.hazard else {}),
            "meets_target": option.meets_target,
            "cost": option.cost,
            **ends(option.cost_interval, "cost_"),
            **{f"cost_of_{name}": value for name, value in parts.items()},
        }
    if (cost := plan.cost_without_inspections) is not None:
        interval = ends(plan.cost_without_inspections_interval, "cost_")
        yield {"quantity": "cost_without_inspections", "cost": cost, **interval}
    for risk in plan.by_copy or ():
        about = f"one of the copies: {_copies_in_words(risk)}"
        yield {"quantity": f"{about}, before", "probability": risk.before}
        yield {
            "quantity": f"{about}, after",
            "probability": risk.after,
            **ends(risk.after_interval),
        }
    for path, own in (plan.shared_inputs or {}).items():
        for key in ("mean_before", "std_before", "mean_after", "std_after"):
            yield {"quantity": f"shared {path}, {key}", "value": getattr(own, key)}


def pictures(plan: Plan) -> Iterator[Picture]:
    if plan.plans and plan.cost is not None:
        caption = (
            "Cost against risk, with 95 % intervals. The ring marks the plan of these results."
        )
        yield Picture(caption, partial(figures.cost_against_risk, plan))
    if plan.detection:
        yield Picture("The probability of detection", partial(figures.detection, plan))
