"""The probability of failure under a schedule of inspections, and the longest safe interval."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import openturns as ot

from ot_crackwave.errors import AccuracyWarning, AnalysisError, CrackwaveWarning, refuse
from ot_crackwave.inspection.planning.evidence import Evidence
from ot_crackwave.inspection.planning.fleet import Fleet, Question, effective
from ot_crackwave.inspection.planning.hazard import hazard_of
from ot_crackwave.inspection.planning.population import Population, Test
from ot_crackwave.inspection.planning.schedule import MOST_INSPECTIONS, Schedule
from ot_crackwave.inspection.planning.steering import steered
from ot_crackwave.interrupts import interrupts_noticed
from ot_crackwave.models.fatigue.growing import has_growing_cracks
from ot_crackwave.models.model import Model
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.remarks import collected_warnings, warn_of
from ot_crackwave.results.analyses import Plan

_TIMES = 201  # of a curve
_TRIALS, _BISECTIONS = 40, 8  # of the interval, which leave it within 0.1 %
_SAFE_IN_A_ROW = 6  # trials, after which the shorter intervals are taken as safe too
_PLENTY, _FEWEST = 100, 30  # effective failures: for plain sampling to do, and to be trusted at all
_FEWEST_GIVEN_FINDINGS = 100
#: The probability times the samples, for plain sampling to have met a crack that no test catches.
_FEWEST_EXPECTED = 50


@interrupts_noticed()
def plan(
    model: Model,
    distribution: ot.Distribution,
    asked: Schedule,
    tests: Sequence[Test],
    of_findings: Sequence[Test | None] = (),
    repair: ot.Distribution | None = None,
) -> Plan:
    """`of_findings` has each finding's own test, or None for the first of `tests`."""
    if not has_growing_cracks(model):
        raise refuse(
            "model",
            "inspections need a model of kind crack_growth or vibration_fatigue, or a frame "
            "with a growth law",
        )
    looks = [tests[0] if own is None else own for own in of_findings]
    for test in (*tests, *looks):
        if not 0 <= np.ravel(test(np.zeros(1)))[0] < 0.5:
            raise refuse("detection", "finds a crack of no size half the time; check its unit")
    if (period := asked.period or model.period) is None and asked.target_hazard:
        raise refuse("period", "is missing; target_hazard is the probability in one such time")
    listed = np.array(asked.times or ())
    if len(tests) == len(listed):
        tests = [tests[index] for index in np.argsort(listed)]
    evidence = Evidence(asked.findings or (), looks, model.crack_names)
    fleet = _fleet_for(
        Question(Population(model, distribution, repair), evidence, asked, tests, period)
    )

    is_inspected, policy = asked.has_inspections, asked.on_finding or "repair_each"
    warnings = (
        model.interactions
        if is_inspected and (repair is not None or policy == "repair_each")
        else []
    )
    interval = asked.interval
    if asked.aim and (interval := _longest_interval(fleet)) is None:
        warnings.append("the target is met without any inspection")
    if late := int((listed > asked.horizon).sum()):
        warnings.append(f"{late} of the inspections lie beyond the horizon, and are left out")
    times, grid = _times_of(asked, interval), np.linspace(0, asked.horizon, _TIMES)
    failures = fleet.failures(times)
    count = effective(fleet.shares(failures).sum(axis=1))
    hazard = hazard_of(fleet, failures, times) if period else None
    warn_of(map(AccuracyWarning, _doubts(fleet, count)))
    has_lincolns = model.period is not None and not asked.findings
    return Plan(
        time_unit=model.time_unit,
        interval=interval,
        first_inspection_by=_safe_until(fleet) if asked.aim else None,
        target=asked.target,
        inspections=times.tolist(),
        with_inspections=fleet.curve(failures, grid),
        without_inspections=fleet.curve(fleet.failures(np.empty(0)), grid),
        warnings=warnings,
        effective_samples=round(count),
        target_hazard=asked.target_hazard,
        period=period,
        hazard=hazard.curve if hazard else None,
        hazard_before_inspections=hazard.before_inspections if hazard and len(times) else None,
        on_finding=policy if is_inspected and len(model.crack_names) > 1 else None,
        lincoln=fleet.curve(fleet.by_one_peak(), grid) if has_lincolns else None,
        findings=sorted(x.time for x in asked.findings) if asked.findings else None,
        crack_size=evidence.crack_size(fleet.seen, fleet.prior) if asked.findings else None,
    )


def _times_of(asked: Schedule, interval: float | None) -> Reals:
    times = asked.every(interval) if interval else np.sort(asked.times or ())
    return np.asarray(times[times <= asked.horizon])


def _fleet_for(question: Question) -> Fleet:
    """Plain sampling where that sees enough failures, and else importance sampling."""
    asked = question.asked
    if not question.population.space.exists:
        fleet = Fleet(question, None, asked.samples)
        fleet.check_is_possible()
        return fleet
    if not (asked.findings or question.period) and (asked.target or 1) * asked.samples >= _PLENTY:
        with collected_warnings() as (notes, doubts):
            fleet = Fleet(question, None, asked.samples)
        if asked.target or _sees_enough(_shares(fleet).sum(axis=1)):
            warn_of([*map(AccuracyWarning, doubts), *map(CrackwaveWarning, notes)])
            return fleet
    with collected_warnings():  # those about the pilots' points would be counted twice
        density = steered(question, _shares)
    fleet = Fleet(question, density, asked.samples)
    fleet.check_is_possible()
    return fleet


def _sees_enough(shares: Reals) -> bool:
    return effective(shares) >= _PLENTY and shares.sum() * len(shares) >= _FEWEST_EXPECTED


def _shares(fleet: Fleet) -> Reals:
    """The probability of failure by part and crack, under the schedule as far as it can be told."""
    asked = fleet.question.asked
    interval = _scan(fleet, "probability")[0] if asked.aim else asked.interval
    return fleet.shares(fleet.failures(_times_of(asked, interval)))


def _doubts(fleet: Fleet, failures: float) -> Iterator[str]:
    question, remedy = fleet.question, "raise samples"
    yield from question.evidence.doubts(fleet.seen, fleet.prior)
    if question.asked.findings and (fitting := effective(fleet.weights)) < _FEWEST_GIVEN_FINDINGS:
        yield f"only about {fitting:.0f} samples fit the findings, too few to be trusted; {remedy}"
    elif 0 < failures < _FEWEST and fleet.points.size:
        yield f"it rests on about {failures:.0f} failures, too few to be trusted; {remedy}"


def _risk(fleet: Fleet, kind: str, interval: float) -> float:
    """What the target is about: its "probability", or the "upper" end of that's interval."""
    asked = fleet.question.asked
    failures = fleet.failures(times := asked.every(interval))
    if asked.target_hazard:
        return hazard_of(fleet, failures, times).greatest(kind)
    return float(getattr(fleet.curve(failures, np.array([asked.horizon])), kind)[0])


def _safe_until(fleet: Fleet) -> float | None:
    """How long the upper bound keeps the target with no inspection; None if throughout."""
    asked, none = fleet.question.asked, np.empty(0)
    if asked.target_hazard:
        hazard = hazard_of(fleet, fleet.failures(none), none).curve
        starts, upper = np.r_[asked.now, hazard.times], np.array(hazard.upper)
    else:
        lives = fleet.uninspected_lives
        lives = np.unique(lives[(lives <= asked.horizon) & (fleet.weights > 0)])
        upper = np.array(fleet.curve(fleet.failures(none), np.r_[-1, lives]).upper)
        starts = np.r_[asked.now, lives]
    unsafe = np.flatnonzero(upper > (asked.aim or 1))
    return float(starts[unsafe[0]]) if len(unsafe) else None


def _scan(fleet: Fleet, kind: str) -> tuple[float, float | None]:
    """The last safe trial, and the first that is not. The two are the same if none is safe."""
    asked = fleet.question.asked
    trials = (asked.horizon - asked.now) * np.geomspace(1, 1 / MOST_INSPECTIONS, _TRIALS)
    unsafe = None
    for index, trial in enumerate(trials):
        if _risk(fleet, kind, trial) > (asked.aim or 1):
            unsafe = index
        elif unsafe is None or index - unsafe >= _SAFE_IN_A_ROW:
            break
    if unsafe is None:
        return float(trials[0]), None
    return float(trials[min(unsafe + 1, _TRIALS - 1)]), float(trials[unsafe])


def _longest_interval(fleet: Fleet) -> float | None:
    """It and the shorter ones keep the upper bound within the target. None if none is needed."""
    bound, aim = partial(_risk, fleet, "upper"), fleet.question.asked.aim or 1
    safe, unsafe = _scan(fleet, "upper")
    if unsafe is None:
        return None
    if safe == unsafe and _risk(fleet, "probability", safe) <= aim / 2:
        raise AnalysisError(
            f"these samples cannot show a probability below {bound(safe):.2g}; raise samples"
        )
    if safe == unsafe:
        raise AnalysisError(
            f"even {MOST_INSPECTIONS} inspections leave a probability of up to {bound(safe):.2g}: "
            "cracks fail before they can be found; shorten the horizon, or use a better test"
        )
    for _ in range(_BISECTIONS):
        middle = (safe + unsafe) / 2
        safe, unsafe = (middle, unsafe) if bound(middle) <= aim else (safe, middle)
    return safe
