"""The probability of failure under a schedule of inspections."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import openturns as ot

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, refuse
from ot_crackwave.inspection.planning.comparison import Comparison
from ot_crackwave.inspection.planning.cracks import CrackSet
from ot_crackwave.inspection.planning.detection import PodCurve, tabulated
from ot_crackwave.inspection.planning.evidence import Evidence, crack_size
from ot_crackwave.inspection.planning.fleet import Fleet, Workplace
from ot_crackwave.inspection.planning.histories import InspectionHistory, alike_in_findings
from ot_crackwave.inspection.planning.importance import importance_density, structure_source
from ot_crackwave.inspection.planning.intervals import longest_interval, safe_until
from ot_crackwave.inspection.planning.lessons import copy_risks, drivers_of_a_plan, shared_inputs
from ot_crackwave.inspection.planning.population import Population, largest_final_size
from ot_crackwave.inspection.planning.question import Question
from ot_crackwave.inspection.planning.risks import Risks
from ot_crackwave.inspection.planning.schedule import Schedule
from ot_crackwave.inspection.planning.sources import PartSource
from ot_crackwave.interrupts import interrupts_noticed
from ot_crackwave.models.fatigue.growing import has_growing_cracks
from ot_crackwave.models.model import Model
from ot_crackwave.reliability.copies.nested import LARGEST_CORRECTION
from ot_crackwave.reliability.given.known import KnownCondition
from ot_crackwave.reliability.problem.copies import Copies, shared_axes
from ot_crackwave.remarks import collected_warnings, warn_of
from ot_crackwave.results.analyses import Plan

_PLENTY, _FEWEST = 100, 30  # effective failures: for plain sampling to do, and to be trusted at all
_EFFICIENT = 0.01  # effective failures for each sample, below which importance sampling repays
_FEWEST_GIVEN_FINDINGS = 100
#: The probability times the samples, for plain sampling to have met a crack that no test catches.
_FEWEST_EXPECTED = 50
_HERE = Workplace()


@interrupts_noticed()
def plan(
    model: Model,
    distribution: ot.Distribution,
    asked: Schedule,
    pod_curves: Sequence[PodCurve],
    of_findings: Sequence[PodCurve | None] = (),
    repair: ot.Distribution | None = None,
    place: Workplace = _HERE,
    known: KnownCondition | None = None,
    copies: Copies | None = None,
) -> Plan:
    """Work out a plan of inspections.

    `of_findings` has each finding's own curve, or None for the first of `pod_curves`.

    What is `known` is of the part as it starts, and not of the cracks that repairs leave.
    """
    if not has_growing_cracks(model):
        raise refuse(
            "model",
            "inspections need a model of kind crack_growth or vibration_fatigue, or a frame "
            "with a growth law",
        )
    looks = [pod_curves[0] if own is None else own for own in of_findings]
    for curve in (*pod_curves, *looks):
        if not 0 <= np.ravel(curve(np.zeros(1)))[0] < 0.5:
            raise refuse("detection", "finds a crack of no size half the time; check its unit")
    if (period := asked.period or model.period) is None and asked.target_hazard:
        raise refuse(
            "period", "is missing; target_hazard is the probability of failure in one period"
        )
    listed = np.array(asked.times or ())
    if len(pod_curves) == len(listed):
        pod_curves = [pod_curves[index] for index in np.argsort(listed)]
    evidence = Evidence(asked, looks, model.crack_names)
    asked.check_copies(copies.count if copies else None)
    alike = alike_in_findings(evidence, copies.count) if copies else [(evidence, 1, None)]
    cracks = range(len(model.crack_names))
    past_repairs = max(len(own.repair_times(crack)) for own, *_ in alike for crack in cracks)
    population = Population(model, distribution, repair, known, past_repairs)

    def cracks_given(own: Evidence) -> CrackSet:
        mended_at = [own.repair_times(crack) for crack in cracks]
        return replace(population.cracks, mended_at=mended_at, now=asked.now)

    question = Question(cracks_given(alike[0][0]), evidence, asked, pod_curves, period)
    if not copies:
        return _result(_compared(question, population, place), population)
    if question.regrows_each_repair and asked.seeks_the_interval:
        raise refuse(
            "interval",
            "is missing; among copies, with repairs under a load that changes, a search for it "
            "would take too long, so give a list of intervals to compare",
        )
    histories = [
        InspectionHistory(own, cracks_given(own), count, numbers) for own, count, numbers in alike
    ]
    question = replace(question, histories=histories)
    shared = copies.places_among(paths := population.cracks.paths, model.full_path)
    is_shared = shared_axes(population.space, shared, population.dimension)
    with collected_warnings():  # those about the pilots' points would be counted twice
        source = structure_source(question, population, is_shared, place)
    compared = _compared_on(Fleet(question, source, place))
    found, census = _result(compared, population), compared.fleet.census
    inspected = compared.plans[compared.chosen].inspected or copies.count
    found = replace(found, copies=copies.count, inspected=inspected if found.inspections else None)
    if census.lessons is None:
        return found
    return replace(
        found,
        by_copy=list(copy_risks(histories, census.lessons, census.totals)),
        shared_inputs=shared_inputs(model, [paths[x] for x in shared], census.lessons),
        crack_size=found.crack_size if histories[0].count else None,
    )


def _result(compared: Comparison, population: Population) -> Plan:
    has_repairs, has_a_condition = bool(population.cracks.repairs), population.known is not None
    fleet, chosen = compared.fleet, compared.chosen
    question, census, risks = fleet.question, fleet.census, compared.risks[chosen]
    model, asked, (times, interval, _) = (
        question.cracks.model,
        question.asked,
        compared.plans[chosen],
    )
    cost, uninspected = (compared.costs[x] if compared.costs else None for x in (chosen, -1))

    is_inspected, policy = asked.has_inspections, asked.on_finding or "repair_each"
    warnings = (
        model.interactions if is_inspected and (has_repairs or policy == "repair_each") else []
    )
    if asked.seeks_the_interval and interval is None:
        warnings.append("the target is met without any inspection")
    if late := sum(time > asked.horizon for time in asked.times or ()):
        warnings.append(f"{late} of the inspections lie beyond the horizon, and are left out")
    curves = [*question.pod_curves, *(look.pod_curve for look in question.evidence.looks)]
    is_a_choice = (
        asked.compares
        and not asked.seeks_the_interval
        and bool(asked.aim or len(compared.plans) > 1)
    )
    if is_a_choice:
        warnings += compared.remarks()
    warn_of(map(AccuracyWarning, dict.fromkeys(_doubts(fleet, compared.risks, has_a_condition))))
    hazard, totals, grid = risks.hazard, census.totals, question.grid
    return Plan(
        time_unit=model.time_unit,
        interval=interval,
        first_inspection_by=safe_until(fleet) if asked.aim else None,
        target=asked.target,
        inspections=times.tolist(),
        with_inspections=risks.curve,
        without_inspections=fleet.uninspected.curve,
        warnings=warnings,
        effective_samples=round(risks.effective_failures),
        target_hazard=asked.target_hazard,
        period=question.period,
        hazard=hazard.curve if hazard else None,
        hazard_before_inspections=hazard.before_inspections if hazard and len(times) else None,
        on_finding=policy if is_inspected and len(model.crack_names) > 1 else None,
        lincoln=None if census.lincoln is None else totals.curve(grid, census.lincoln),
        findings=sorted(x.time for x in asked.findings) if asked.findings else None,
        crack_size=crack_size(census.sizes) if census.sizes else None,
        drivers=drivers_of_a_plan(fleet, compared.plans[chosen], population),
        detection=tabulated(curves, largest_final_size(model)) if curves else None,
        is_chosen_among_plans=True if is_a_choice else None,
        plans=list(compared.options()) if asked.compares else None,
        cost=cost.mean if cost else None,
        cost_interval=cost.interval if cost else None,
        cost_parts=cost.parts if cost else None,
        cost_without_inspections=uninspected.mean if uninspected else None,
        cost_without_inspections_interval=uninspected.interval if uninspected else None,
    )


def _compared_on(fleet: Fleet) -> Comparison:
    asked = fleet.question.asked
    if not asked.seeks_the_interval:
        return Comparison(fleet, asked.plans)
    interval, risks = longest_interval(fleet)
    return Comparison(fleet, [asked.plan_for(interval)], risks)


def _compared(question: Question, population: Population, place: Workplace) -> Comparison:
    """By plain sampling where that sees enough failures, and else by importance sampling."""
    asked, plain = question.asked, PartSource(question, population, None)
    may_be_plain = not (asked.findings or question.period)
    is_common = asked.seeks_the_interval and (asked.target or 0) * asked.samples >= _PLENTY
    if not population.space.exists or (may_be_plain and is_common):
        return _compared_on(Fleet(question, plain, place))
    if may_be_plain and not asked.seeks_the_interval:
        with collected_warnings() as (notes, doubts):
            fleet = Fleet(question, plain, place)
            foretastes, share = map(fleet.foretaste, asked.plans), fleet.kept_share / 2
            is_promising = all(_sees_enough(risks, asked.samples, share) for risks in foretastes)
            compared = _compared_on(fleet) if is_promising else None
        if compared and all(_sees_enough(risks, asked.samples) for risks in compared.risks):
            warn_of([*map(AccuracyWarning, doubts), *map(CrackwaveWarning, notes)])
            return compared
    with collected_warnings():  # those about the pilots' points would be counted twice
        density = importance_density(question, population, place)
    return _compared_on(Fleet(question, PartSource(question, population, density), place))


def _sees_enough(risks: Risks, samples: int, share: float = 1) -> bool:
    """Whether it has that share of the failures that plain sampling needs."""
    expected = risks.curve.probability[-1] * samples
    return (
        risks.effective_failures >= share * max(_PLENTY, _EFFICIENT * samples)
        and expected >= share * _FEWEST_EXPECTED
    )


def _doubts(fleet: Fleet, each: Sequence[Risks], has_a_condition: bool) -> Iterator[str]:
    question, census, remedy = fleet.question, fleet.census, "too few to be trusted; raise samples"
    evidences = [history.evidence for history in question.histories] or [question.evidence]
    for evidence, sums in zip(evidences, census.evidence, strict=False):
        yield from evidence.doubts(sums)
    known = "findings" if census.evidence else "condition" if has_a_condition else None
    fewest = _FEWEST if question.histories else _FEWEST_GIVEN_FINDINGS
    failures = min((x.effective_failures for x in each if x.effective_failures), default=0)
    if known and (fitting := census.totals.effective_size) < fewest:
        yield f"only about {fitting:.0f} samples fit the {known}, {remedy}"
    elif 0 < failures < _FEWEST and fleet.is_weighted:
        which = "one of the plans" if len(each) > 1 else "it"
        yield f"{which} rests on about {failures:.0f} failures, {remedy}"
    if max(risks.correction for risks in (*each, fleet.uninspected)) > LARGEST_CORRECTION:
        yield f"for a structure of {question.count:,} copies, the draws of each are {remedy}"
