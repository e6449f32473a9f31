"""The probability of failure under a schedule of inspections."""

from collections.abc import Iterator, Sequence

import numpy as np
import openturns as ot

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, refuse
from ot_crackwave.inspection.planning.detection import PodCurve
from ot_crackwave.inspection.planning.evidence import Evidence
from ot_crackwave.inspection.planning.fleet import Fleet, Workplace
from ot_crackwave.inspection.planning.importance import importance_density
from ot_crackwave.inspection.planning.intervals import longest_interval, safe_until
from ot_crackwave.inspection.planning.population import Population
from ot_crackwave.inspection.planning.question import Question
from ot_crackwave.inspection.planning.risks import Risks
from ot_crackwave.inspection.planning.schedule import Schedule
from ot_crackwave.interrupts import interrupts_noticed
from ot_crackwave.models.fatigue.growing import has_growing_cracks
from ot_crackwave.models.model import Model
from ot_crackwave.reliability.given.known import KnownCondition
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
) -> Plan:
    """`of_findings` has each finding's own curve, or None for the first of `pod_curves`.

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
        raise refuse("period", "is missing; target_hazard is the probability in one such time")
    listed = np.array(asked.times or ())
    if len(pod_curves) == len(listed):
        pod_curves = [pod_curves[index] for index in np.argsort(listed)]
    evidence = Evidence(asked.findings or (), looks, model.crack_names)
    population = Population(model, distribution, repair, known)
    question = Question(population.cracks, evidence, asked, pod_curves, period)
    fleet, interval, risks = _answered(question, population, place)
    census, times = fleet.census, asked.times_for(interval)

    is_inspected, policy = asked.has_inspections, asked.on_finding or "repair_each"
    warnings = (
        model.interactions
        if is_inspected and (repair is not None or policy == "repair_each")
        else []
    )
    if asked.aim and interval is None:
        warnings.append("the target is met without any inspection")
    if late := int((listed > asked.horizon).sum()):
        warnings.append(f"{late} of the inspections lie beyond the horizon, and are left out")
    warn_of(map(AccuracyWarning, _doubts(fleet, risks, known is not None)))
    hazard, totals, grid = risks.hazard, census.totals, question.grid
    return Plan(
        time_unit=model.time_unit,
        interval=interval,
        first_inspection_by=safe_until(fleet) if asked.aim else None,
        target=asked.target,
        inspections=times.tolist(),
        with_inspections=risks.curve,
        without_inspections=totals.curve(grid, census.uninspected.until),
        warnings=warnings,
        effective_samples=round(risks.effective_failures),
        target_hazard=asked.target_hazard,
        period=period,
        hazard=hazard.curve if hazard else None,
        hazard_before_inspections=hazard.before_inspections if hazard and len(times) else None,
        on_finding=policy if is_inspected and len(model.crack_names) > 1 else None,
        lincoln=None if census.lincoln is None else totals.curve(grid, census.lincoln),
        findings=sorted(x.time for x in asked.findings) if asked.findings else None,
        crack_size=census.evidence.crack_size() if census.evidence else None,
    )


def _answered(
    question: Question, population: Population, place: Workplace
) -> tuple[Fleet, float | None, Risks]:
    """By plain sampling where that sees enough failures, and else by importance sampling."""
    asked, times = question.asked, question.asked.times_for(question.asked.interval)

    def answer_of(fleet: Fleet) -> tuple[Fleet, float | None, Risks]:
        if asked.aim:
            return fleet, *longest_interval(fleet)
        return fleet, asked.interval, fleet.risks([times])[0]

    may_be_plain = not (asked.findings or question.period)
    if not population.space.exists or (
        may_be_plain and (asked.target or 0) * asked.samples >= _PLENTY
    ):
        return answer_of(Fleet(question, population, None, place))
    if may_be_plain and not asked.target:
        with collected_warnings() as (notes, doubts):
            fleet = Fleet(question, population, None, place)
            is_promising = _sees_enough(fleet.foretaste(times), asked.samples, fleet.kept_share / 2)
            answer = answer_of(fleet) if is_promising else None
        if answer and _sees_enough(answer[-1], asked.samples):
            warn_of([*map(AccuracyWarning, doubts), *map(CrackwaveWarning, notes)])
            return answer
    with collected_warnings():  # those about the pilots' points would be counted twice
        density = importance_density(question, population, place)
    return answer_of(Fleet(question, population, density, place))


def _sees_enough(risks: Risks, samples: int, share: float = 1) -> bool:
    """Whether it has that share of the failures that plain sampling needs."""
    expected = risks.curve.probability[-1] * samples
    return (
        risks.effective_failures >= share * max(_PLENTY, _EFFICIENT * samples)
        and expected >= share * _FEWEST_EXPECTED
    )


def _doubts(fleet: Fleet, risks: Risks, has_a_condition: bool) -> Iterator[str]:
    census, remedy, failures = (
        fleet.census,
        "too few to be trusted; raise samples",
        risks.effective_failures,
    )
    if census.evidence:
        yield from fleet.question.evidence.doubts(census.evidence)
    known = "findings" if census.evidence else "condition" if has_a_condition else None
    if known and (fitting := census.totals.effective_size) < _FEWEST_GIVEN_FINDINGS:
        yield f"only about {fitting:.0f} samples fit the {known}, {remedy}"
    elif 0 < failures < _FEWEST and fleet.is_weighted:
        yield f"it rests on about {failures:.0f} failures, {remedy}"
