"""Probability of detection against depth, predicted for a wave test with a noisy sensor."""

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.errors import refuse
from ot_crackwave.inspection.detection import Detection
from ot_crackwave.inspection.settings import Sensor
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.models.base import Evaluator, Model
from ot_crackwave.models.waves import WaveModel
from ot_crackwave.reliability.runtime import seeded

_SIZES = ("depth", "depth_ratio", "flexibility")


def detection_by_waves(
    model: Model,
    distribution: ot.Distribution | None = None,
    *,
    seed: int | None = 1,
    **sensor: object,
) -> Detection:
    """Against the crack's depth in metres, averaged over `distribution`, described by paths.

    The test subtracts the intact specimen's exact signal from a record of the model's `duration`,
    and raises the alarm when the energy left exceeds what noise alone gives at the rate
    `false_alarm`. It needs `noise` and `sampling_rate`, and takes `samples`.
    """
    chosen = Sensor(**sensor)  # type: ignore[arg-type]
    if not isinstance(model, WaveModel) or len(model.cracks) != 1:
        raise refuse("model", "must be a rod or a beam with one crack")
    (crack,) = model.cracks
    centre = sum(model._force(model._given()).main_band) / (4 * np.pi)
    points = round(model.duration * chosen.sampling_rate)
    if chosen.sampling_rate < 3 * centre or points < 1:
        raise refuse("sampling_rate", f"must be at least {3 * centre:.4g} Hz to see this force")

    paths = list(distribution.getDescription()) if distribution else []
    others = [
        i for i, path in enumerate(paths) if path not in [f"cracks.{crack}.{key}" for key in _SIZES]
    ]
    with seeded(seed):
        draws = (
            np.array(distribution.getSample(chosen.samples))[:, others]
            if distribution and others
            else np.empty((1, 0))
        )
    echo = Evaluator(model, [f"cracks.{crack}.depth", *(paths[i] for i in others)], ["echo_rms"])
    alarm = scipy.special.chdtri(points, chosen.false_alarm)

    def detected(depth: float) -> float:
        rms = echo(np.column_stack([np.full(len(draws), depth), draws]))[:, 0]
        strength = np.minimum(points * (rms / chosen.noise) ** 2, 100 * (alarm + 100))
        return float(1 - scipy.special.chndtr(alarm, points, strength).mean())

    test = model.with_changes({f"cracks.{crack}.depth_ratio": 0.2})
    height = (test.parameters[f"cracks.{crack}.depth"].value or 0.0) / 0.2
    deepest = height * (0.4 if model.diameter else 0.7)
    depths = deepest * np.r_[0, np.geomspace(1e-3, 1, 30)]
    found = dict(zip(depths.tolist(), map(detected, depths), strict=True))
    for _ in range(5):  # more depths where the curve is steep
        depths, probabilities = np.array(sorted(found.items())).T
        middles = ((depths[:-1] + depths[1:]) / 2)[np.abs(np.diff(probabilities)) > 0.02]
        found |= {depth: detected(depth) for depth in middles.tolist()}
    depths, probabilities = np.array(sorted(found.items())).T

    warnings = []
    times, signal = test.time_history("echo")
    share = (
        (signal**2).sum() * times[1] / model.duration / test.evaluate(["echo_rms"])["echo_rms"] ** 2
    )
    if share < 0.95:
        warnings.append(
            f"only {share:.0%} of the echo's energy arrives within the duration, so this curve is "
            "too hopeful; lengthen it"
        )
    a50, a90 = (_first_reaching(depths, probabilities, level) for level in (0.5, 0.9))
    if a90 is None:
        warnings.append(f"no crack up to {deepest:.3g} m deep is found nine times in ten")
    details = chosen.model_dump() | {"unit": "m"}
    return Detection(
        sizes=depths,
        probabilities=probabilities,
        a50=a50,
        a90=a90,
        details=details,
        warnings=tuple(warnings),
    )


def _first_reaching(sizes: Reals, probabilities: Reals, level: float) -> float | None:
    """The size from which the curve stays at `level` or above."""
    last = np.flatnonzero(probabilities < level)[-1]
    pair = slice(last, last + 2)
    return (
        float(np.interp(level, probabilities[pair], sizes[pair])) if last + 1 < len(sizes) else None
    )
