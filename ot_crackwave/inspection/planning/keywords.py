"""Plans of inspections for scripts."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from threading import Lock

import openturns as ot

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, bad_value, inside, refuse
from ot_crackwave.inspection.detection.curves import GivenCurve
from ot_crackwave.inspection.planning.detection import PodCurve
from ot_crackwave.inspection.planning.plans import plan
from ot_crackwave.inspection.planning.population import largest_final_size
from ot_crackwave.inspection.planning.schedule import Schedule
from ot_crackwave.models.fatigue.growing import has_growing_cracks
from ot_crackwave.models.model import Model
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import converted, size_of
from ot_crackwave.reliability.given.known import known_from
from ot_crackwave.reliability.problem.copies import WITH_A_CONDITION, Copies
from ot_crackwave.remarks import collected_warnings, warn_of
from ot_crackwave.results.detection import Detection
from ot_crackwave.results.plain import as_dictionary
from ot_crackwave.statistics.runtime import seeded
from ot_crackwave.user_units import amount
from ot_crackwave.validation import Tree


def plan_inspections(
    model: Model,
    distribution: ot.Distribution,
    detection: PodCurve | Tree | Sequence[PodCurve | Tree] | None,
    *,
    copies: Tree | None = None,
    given: ot.RandomVector | None = None,
    repair: ot.Distribution | None = None,
    seed: int | None = 1,
    **schedule: object,
) -> Tree:
    """Failure against time, with and without inspections, given what earlier ones have found.

    Args:
        model: A model whose cracks grow. Times are in seconds, or in cycles if it has no `life`.
        distribution: The distribution of its random parameters, described by their paths.
        detection: A `Detection`, in its own `size_unit`; a study's keys for a curve, such as
            `{"dnv": "good"}`; or any function that gives the probability of finding cracks of an
            array of sizes (m). A list has one for each of the `times`, or several that take turns.
            None serves if nothing is to be inspected.
        copies: The keys of a study's [copies], for a structure of `count` such models whose
            `shared` inputs are the same in all.
        given: An event on the same inputs that is known of the part as it starts, such as a
            proof test that it passed. It says nothing of the cracks that repairs leave.
        repair: The distribution of the new crack (m) that a repair leaves. Without it, a crack that
            is found is made safe.
        seed: The seed of the random numbers; None draws from OpenTURNS's own stream.
        **schedule: The keys of a study's [inspections]: the `horizon`; one of `times`, `interval`,
            `target` and `target_hazard`; and perhaps `findings`, `period`, `on_finding`,
            `inspected`, `costs` and `samples`. Lists for `interval` and `inspected` are compared,
            against a target if there is one.

    Returns:
        The curves `with_inspections` and `without_inspections`, the times of the `inspections`,
        their `interval`, `first_inspection_by`, the `time_unit` and any `warnings`; with a period,
        the `hazard` and `hazard_before_inspections`; and with findings, the `crack_size` before
        and after them; with costs or lists, the `plans` and the `cost` of the chosen one; and with
        `given`, that condition and its own probability.

    Example:
        >>> steel = cw.Paris(coefficient=1e-11, exponent=3, length_unit="m",
        ...                  intensity_unit="MPa sqrt(m)")
        >>> plate = cw.CrackGrowth(geometry="constant", initial_crack=0.001, critical_crack=0.01,
        ...                        stress_range=100e6, paris=steel)
        >>> stress = ot.Normal(100e6, 5e6)
        >>> stress.setDescription(["stress_range"])
        >>> plan = cw.plan_inspections(plate, stress, lambda size: size > 0.003, horizon=1e6,
        ...                            interval=1e5, samples=1000)
        >>> plan["with_inspections"]["probability"][-1]
        0.0
    """
    doubts, lock = list[str](), Lock()

    def pod_curve_of(curve: object, path: str) -> PodCurve:
        if isinstance(curve, Detection):
            curve, own = _in_metres(curve, model)
            doubts.extend(own)
        with inside(path):
            curve = GivenCurve.of(curve) if isinstance(curve, Mapping) else curve
        if not callable(curve):
            raise bad_value(
                path, curve, "must be a probability of detection curve, or a function of size"
            )
        return curve if isinstance(curve, GivenCurve) else partial(_in_turn, lock, curve)

    of_findings: list[PodCurve | None] = []
    if isinstance(findings := schedule.get("findings"), list | tuple):
        schedule["findings"] = own_copies = [
            dict(x) if isinstance(x, Mapping) else x for x in findings
        ]
        for index, finding in enumerate(own_copies):
            own = finding.pop("detection", None) if isinstance(finding, dict) else None
            of_findings.append(
                None if own is None else pod_curve_of(own, f"findings.{index}.detection")
            )
    if isinstance(costs := schedule.get("costs"), Mapping) and has_growing_cracks(model):
        with inside("costs.discount"):
            discount = converted(costs.get("discount", 0.0), f"1/{model.time_unit}")
        schedule["costs"] = {**costs, "discount": discount}
    asked = Schedule.of(schedule)
    with inside("copies"):
        structure = None if copies is None else Copies.of(copies)
        if structure and given is not None:
            raise refuse("", WITH_A_CONDITION)
    curves = detection if isinstance(detection, list | tuple) else [detection]
    pod_curves = [pod_curve_of(curve, "detection") for curve in curves if curve is not None]
    asked.check_detection(len(pod_curves), [own is not None for own in of_findings])

    warn_of(model.all_slips())
    with seeded(seed), collected_warnings() as (notes, own_doubts):
        known = known_from(given, distribution)
        found = plan(
            model,
            distribution,
            asked,
            pod_curves,
            of_findings,
            repair,
            known=known,
            copies=structure,
        )
    warn_of([*map(AccuracyWarning, own_doubts), *map(CrackwaveWarning, notes)])
    found = replace(found, warnings=doubts + own_doubts + found.warnings + notes)
    return as_dictionary(found) | ({"given": as_dictionary(known.stated)} if known else {})


def _in_turn(lock: AbstractContextManager[object], curve: PodCurve, sizes: Reals) -> Reals:
    """A user's function may not bear being called from two threads at once."""
    with lock:
        return curve(sizes)


def _in_metres(curve: Detection, model: Model) -> tuple[Callable[[Reals], Reals], list[str]]:
    """The curve as a function of metres, and what must be said of it."""
    doubts = [f"the detection curve came with a warning: {text}" for text in curve.warnings]
    # A curve that format 1 predicted has its unit among the details.
    if unit := curve.size_unit or curve.details.get("unit"):
        return lambda metres: curve(metres / size_of(unit, "m")), doubts
    remedy = 'fit it with size_unit, such as "in", "mm" or "m"'
    if has_growing_cracks(model) and (curve.a50 or 0) > (final := largest_final_size(model)):
        raise refuse(
            "detection",
            f"has no unit, and as metres its a50 of {curve.a50:.3g} is beyond the crack's "
            f"final size of {amount(final, 'm', 3)}; {remedy}",
        )
    doubt = f"the detection curve has no unit, and its sizes are taken as metres; {remedy}"
    warn_of([CrackwaveWarning(doubt)])
    return curve, [doubt, *doubts]
