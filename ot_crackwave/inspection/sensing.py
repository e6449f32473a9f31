"""Probability of detection against depth, predicted for a wave test with a noisy sensor."""

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.errors import refuse
from ot_crackwave.inspection.detection import Detection
from ot_crackwave.inspection.settings import Sensor
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.mechanics.threads import in_threads
from ot_crackwave.models.base import Binding, Evaluator, Model
from ot_crackwave.models.wave_outputs import HistoryKernel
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
    held = ["duration", *(f"cracks.{crack}.{key}" for key in _SIZES)]
    others = [i for i, path in enumerate(paths) if path not in held]
    with seeded(seed):
        draws = (
            np.array(distribution.getSample(chosen.samples))[:, others]
            if distribution and others
            else np.empty((1, 0))
        )
    test = model.with_changes({f"cracks.{crack}.depth_ratio": 0.2})
    height = (test.parameters[f"cracks.{crack}.depth"].value or 0.0) / 0.2
    deepest = height * (0.4 if model.diameter else 0.7)
    inputs = [f"cracks.{crack}.depth", *(paths[i] for i in others)]
    echoes = _Echoes(model, inputs, draws, deepest, min(1 / (6 * centre), model.duration / 200))
    alarm = scipy.special.chdtri(points, chosen.false_alarm)

    def detected(depth: float) -> float:
        strength = np.minimum(
            points * echoes.mean_square(depth) / chosen.noise**2, 100 * (alarm + 100)
        )
        return float(1 - scipy.special.chndtr(alarm, points, strength).mean())

    depths = deepest * np.r_[0, np.geomspace(1e-3, 1, 30)]
    found = dict(zip(depths.tolist(), map(detected, depths), strict=True))
    for _ in range(5):  # more depths where the curve is steep
        depths, probabilities = np.array(sorted(found.items())).T
        middles = ((depths[:-1] + depths[1:]) / 2)[np.abs(np.diff(probabilities)) > 0.02]
        found |= {depth: detected(depth) for depth in middles.tolist()}
    depths, probabilities = np.array(sorted(found.items())).T

    warnings = []
    if (share := echoes.share(deepest / 4).mean()) < 0.5:
        warnings.append(
            f"only {share:.0%} of the echo's energy arrives within the duration; a longer record "
            "may find smaller cracks"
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


class _Echoes:
    """The part of each drawn specimen's echo that falls within the record.

    The whole echo's energy is cheap, and a time history is not. So the share that arrives in time
    is found at a few depths, between which it changes slowly.
    """

    def __init__(
        self, model: WaveModel, inputs: list[str], draws: Reals, deepest: float, time_step: float
    ) -> None:
        self.draws, self.rms = draws, Evaluator(model, inputs, ["echo_rms"])
        # What is left out is of other frequencies, so it counts in the energy by its square.
        history = HistoryKernel(model, "echo", time_step, tolerance=0.03)
        binding = Binding(model, inputs)

        def recorded(depth: float) -> Reals:
            blocks = np.array_split(self._points(depth), 1 + len(draws) // 100)
            sums = in_threads(lambda rows: (binding.run(history, rows) ** 2).sum(axis=1), blocks)
            return np.asarray(np.concatenate(list(sums)) * time_step / model.duration)

        self.depths = deepest * np.linspace(0.02, 1, int(np.clip(500 // len(draws), 6, 30)))
        shares = [recorded(depth) / np.maximum(self._whole(depth), 1e-300) for depth in self.depths]
        self.share = scipy.interpolate.PchipInterpolator(self.depths, np.minimum(shares, 1))

    def _points(self, depth: float) -> Reals:
        return np.column_stack([np.full(len(self.draws), depth), self.draws])

    def _whole(self, depth: float) -> Reals:
        return np.asarray(self.rms(self._points(depth))[:, 0] ** 2)

    def mean_square(self, depth: float) -> Reals:
        return np.asarray(self._whole(depth) * self.share(max(depth, self.depths[0])))


def _first_reaching(sizes: Reals, probabilities: Reals, level: float) -> float | None:
    """The size from which the curve stays at `level` or above."""
    last = np.flatnonzero(probabilities < level)[-1]
    pair = slice(last, last + 2)
    return (
        float(np.interp(level, probabilities[pair], sizes[pair])) if last + 1 < len(sizes) else None
    )
