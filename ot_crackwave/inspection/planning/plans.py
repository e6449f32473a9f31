"""The probability of failure under a schedule of inspections, and the longest safe interval."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import openturns as ot

from ot_crackwave.data.units import LENGTH_UNITS
from ot_crackwave.errors import AnalysisError, CrackwaveWarning, refuse
from ot_crackwave.inspection.planning.fleet import Fleet
from ot_crackwave.inspection.planning.schedule import MOST_INSPECTIONS, Schedule
from ot_crackwave.interrupts import interrupts_noticed
from ot_crackwave.models.fatigue.growing import GrowingModel
from ot_crackwave.models.model import Model
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.remarks import collected_warnings, warn_of
from ot_crackwave.results.analyses import Plan
from ot_crackwave.results.detection import Detection
from ot_crackwave.results.plain import as_dictionary
from ot_crackwave.statistics.runtime import seeded
from ot_crackwave.validation import Tree

_TIMES = 201  # of a curve
_TRIALS, _BISECTIONS = 40, 8  # of the interval, which leave it within 0.1 %


def plan_inspections(
    model: Model,
    distribution: ot.Distribution,
    detection: Callable[[Reals], Reals],
    *,
    seed: int | None = 1,
    **schedule: object,
) -> Tree:
    """Failure against time, with and without inspections. A crack that is found is made safe.

    Args:
        model: One whose cracks grow. Times are in seconds, or in cycles if it has no `life`.
        distribution: The law of its random parameters, described by their paths.
        detection: A `Detection`, in its own `size_unit`; or any function that gives the probability
            of finding cracks of an array of sizes (m).
        seed: None draws from OpenTURNS's own stream.
        **schedule: The `horizon`, and one of `times`, an `interval`, and a `target` probability by
            the horizon, for which the longest interval is found; perhaps `samples`.

    Returns:
        The curves `with_inspections` and `without_inspections`, the times of the `inspections`,
        their `interval`, `first_inspection_by`, the `time_unit` and any `warnings`.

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
    asked = Schedule.of(schedule)
    doubts: list[str] = []
    if isinstance(detection, Detection):
        detection, doubts = _in_metres(detection, model)
    with seeded(seed):
        found = plan(model, distribution, detection, asked)
    return as_dictionary(replace(found, warnings=doubts + found.warnings))


def _in_metres(curve: Detection, model: Model) -> tuple[Callable[[Reals], Reals], list[str]]:
    """The curve as a function of metres, and what must be said of it."""
    doubts = [f"the detection curve came with a warning: {text}" for text in curve.warnings]
    # A curve that format 1 predicted has its unit among the details.
    if unit := curve.size_unit or curve.details.get("unit"):
        return lambda metres: curve(metres / LENGTH_UNITS[unit]), doubts
    remedy = 'fit it with size_unit, such as "in", "mm" or "m"'
    if isinstance(model, GrowingModel) and curve.a50:
        with collected_warnings():
            final = model.history().sizes.max()
        if curve.a50 > final:
            raise refuse(
                "detection",
                f"has no unit, and as metres its a50 of {curve.a50:.3g} is beyond the crack's "
                f"final size of {final:.3g} m; {remedy}",
            )
    doubt = f"the detection curve has no unit, and its sizes are taken as metres; {remedy}"
    warn_of([CrackwaveWarning(doubt)])
    return curve, [doubt, *doubts]


@interrupts_noticed()
def plan(
    model: Model,
    distribution: ot.Distribution,
    detection: Callable[[Reals], Reals],
    asked: Schedule,
) -> Plan:
    if not isinstance(model, GrowingModel):
        raise refuse("model", "inspections need a model of kind crack_growth or vibration_fatigue")
    warn_of(model.all_slips())
    fleet = Fleet(model, distribution, detection, asked)
    warnings, interval = [], asked.interval
    if asked.target:
        interval = _longest_interval(fleet, asked.horizon, asked.target)
        if interval is None:
            warnings.append("the target is met without any inspection")
    times = _every(interval, asked.horizon) if interval else np.sort(asked.times or ())
    if late := int((times > asked.horizon).sum()):
        warnings.append(f"{late} of the inspections lie beyond the horizon, and are left out")
        times = times[:-late]
    grid = np.linspace(0, asked.horizon, _TIMES)
    return Plan(
        time_unit=model.time_unit,
        interval=interval,
        first_inspection_by=fleet.safe_until(asked.target) if asked.target else None,
        target=asked.target,
        inspections=times.tolist(),
        with_inspections=fleet.curve(times, grid),
        without_inspections=fleet.curve(np.empty(0), grid),
        warnings=warnings,
    )


def _every(interval: float, horizon: float) -> Reals:
    return interval * np.arange(1, np.ceil(horizon / interval - 1e-9))


def _longest_interval(fleet: Fleet, horizon: float, target: float) -> float | None:
    """It and all shorter ones keep the upper bound within `target`. None if none is needed."""

    def bound(interval: float) -> float:
        return fleet.curve(_every(interval, horizon), np.array([horizon])).upper[0]

    if bound(horizon) <= target:
        return None
    trials = np.geomspace(horizon / MOST_INSPECTIONS, horizon, _TRIALS)
    first_unsafe = next(index for index, trial in enumerate(trials) if bound(trial) > target)
    if not first_unsafe:
        raise AnalysisError(
            f"even {MOST_INSPECTIONS} inspections leave a probability of up to "
            f"{bound(trials[0]):.2g}: cracks fail before they can be found; shorten the horizon, "
            "or use a better test"
        )
    safe, unsafe = trials[first_unsafe - 1], trials[first_unsafe]
    for _ in range(_BISECTIONS):
        middle = (safe + unsafe) / 2
        safe, unsafe = (middle, unsafe) if bound(middle) <= target else (safe, middle)
    return float(safe)
