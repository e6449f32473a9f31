"""Probability of detection against depth, predicted for a wave test with noisy sensors."""

from collections.abc import Callable, Iterator

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.errors import bad_value, inside, join, refuse, unknown
from ot_crackwave.inspection.detection.sensor import Sensor
from ot_crackwave.interrupts import interrupts_noticed
from ot_crackwave.models.crack import SIZES
from ot_crackwave.models.evaluation import Binding, Evaluator
from ot_crackwave.models.model import Model
from ot_crackwave.models.waves.description import FEWEST_STEPS, WaveModel
from ot_crackwave.models.waves.kernel import HistoryKernel
from ot_crackwave.models.waves.sensors import QUANTITY_UNITS
from ot_crackwave.numerics.arrays import TINY, Reals
from ot_crackwave.numerics.threads import in_threads
from ot_crackwave.quantities import converted
from ot_crackwave.results.detection import Detection
from ot_crackwave.statistics.runtime import seeded
from ot_crackwave.statistics.standard.space import StandardSpace
from ot_crackwave.user_units import amount

#: The deepest crack on the curve, over the section's height or diameter.
_DEEPEST, _DEEPEST_ROUND = 0.7, 0.4
_MOST_POINTS = 10_000_000  # of a record
_LARGEST_JUMP = 0.02  # in the probability, between neighbouring depths of the curve


@interrupts_noticed()
def detection_by_waves(
    model: Model,
    distribution: ot.Distribution | None = None,
    *,
    seed: int | None = 1,
    **sensor: object,
) -> Detection:
    """The predicted probability of detection of a wave test with noisy sensors.

    The test subtracts the intact specimen's exact signal from a record of the model's `duration`,
    and raises the alarm when more energy is left than noise alone would give. With named `sensors`,
    that is the sum of their energies, each over the variance of its own noise.

    Args:
        model: A rod or a beam with one crack and a force.
        distribution: The distribution of other parameters, described by their paths, to average
            over.
        seed: The seed of the random numbers; None draws from OpenTURNS's own stream.
        **sensor: `noise` (m/s^2) and `sampling_rate` (Hz); perhaps `false_alarm` and `samples`.
            `noises` gives a named sensor its own, in the unit of its quantity.

    Returns:
        A `Detection` against the crack's depth in metres.

    Example:
        >>> bar = cw.Rod(length=1.0, width=0.02, height=0.02, young_modulus=200e9, density=8000.0,
        ...              left_end="infinite", right_end="infinite", duration=1e-3,
        ...              cracks={"a": cw.Crack(position=0.5, depth=0.002)},
        ...              burst=cw.Burst(frequency=20e3, cycles=5, window="hann"))
        >>> curve = cw.detection_by_waves(bar, noise=0.05, sampling_rate=200e3)
        >>> 0 < curve.a50 < curve.a90 < 0.02
        True
    """
    chosen = Sensor.of(sensor)
    if not isinstance(model, WaveModel) or len(model.cracks) != 1:
        raise refuse("model", "must be a rod or a beam with one crack")
    model.check_has_no_fields("predicted detection")
    noises = _noises(model, chosen)
    centre = sum(model.specimen().force().main_band) / (4 * np.pi)  # Hz
    if model.duration * chosen.sampling_rate > _MOST_POINTS:
        remedy = (
            f"gives over {_MOST_POINTS:,} points in {amount(model.duration, 's')}; check its unit"
        )
        raise bad_value("sampling_rate", chosen.sampling_rate, remedy)
    points = round(model.duration * chosen.sampling_rate)
    if chosen.sampling_rate < 3 * centre or points < 1:
        raise refuse(
            "sampling_rate", f"must be at least {amount(3 * centre, 'Hz', 4)} to see this force"
        )
    (crack,) = (f"cracks.{name}" for name in model.cracks)
    with seeded(seed):
        others, draws = _other_inputs(distribution, crack, chosen.samples)
    deepest = _height_at(model, crack) * (_DEEPEST_ROUND if model.diameter else _DEEPEST)
    time_step = min(1 / (6 * centre), model.duration / FEWEST_STEPS)
    echoes = _Echoes(model, noises, [f"{crack}.depth", *others], draws, deepest, time_step)
    freedom = points * len(noises)
    alarm = scipy.special.chdtri(freedom, chosen.false_alarm)

    def detected(depth: float) -> float:
        """The energy is chi-square, and off centre by that of the echo."""
        strength = points * echoes.mean_square(depth)
        sure = 100 * (alarm + 100)  # a strength that is always found
        return float(1 - scipy.special.chndtr(alarm, freedom, np.minimum(strength, sure)).mean())

    depths, probabilities = _tabulated(detected, deepest)
    a50, a90 = (_first_reaching(depths, probabilities, level) for level in (0.5, 0.9))
    return Detection(
        sizes=depths,
        probabilities=probabilities,
        a50=a50,
        a90=a90,
        details=chosen.model_dump(exclude_none=True, exclude={"noises"})
        | {f"noise of {path}": x for path, x in noises.items() if path}
        | {"unit": "m"},
        warnings=tuple(_warnings(echoes, deepest, a90)),
        size_unit="m",
    )


def _noises(model: WaveModel, chosen: Sensor) -> dict[str, float]:
    """The noise of each sensor that listens, by path; that at `sensor_position` has no path."""
    quantities = {x.name: x.quantity for x in model.specimen().construction.sensors}
    own = chosen.noises or {}
    for name in own:
        if not quantities:
            raise refuse("noises", "is for a model with named sensors; give noise")
        if name not in quantities:
            raise unknown("noises", name, quantities, "sensor")
    if not quantities or model.sensor_position is not None:
        quantities = {"": "acceleration"} | quantities
    found = {}
    for name, quantity in quantities.items():
        key, unit = f"noises.{name}" if name else "noise", QUANTITY_UNITS[quantity]
        given = own.get(name, chosen.noise if quantity == "acceleration" else None)
        if given is None:
            raise refuse(key, f"is missing; give the standard deviation of the {quantity}'s noise")
        with inside(key):
            noise = converted(given, unit)
        if not isinstance(noise, int | float) or not 0 < noise < np.inf:
            raise bad_value(key, given, "must be a number above 0")
        found[name and f"sensors.{name}"] = float(noise)
    if chosen.noise and own.keys() == quantities.keys():
        raise refuse("noise", "serves no sensor, since each has its own in noises; remove it")
    return found


def _other_inputs(
    distribution: ot.Distribution | None, crack: str, samples: int
) -> tuple[list[str], Reals]:
    """The paths and the draws of all but the crack's size and the record's length."""
    paths = list(distribution.getDescription()) if distribution else []
    held = ["duration", *(f"{crack}.{key}" for key in SIZES)]
    columns = [index for index, path in enumerate(paths) if path not in held]
    if not (distribution and columns):
        return [], np.empty((1, 0))
    return [paths[i] for i in columns], StandardSpace(distribution).draw(samples)[:, columns]


def _height_at(model: WaveModel, crack: str) -> float:
    ratio = 0.2  # any will do
    depth = model.with_changes({f"{crack}.depth_ratio": ratio}).parameters[f"{crack}.depth"]
    return (depth.value or 0.0) / ratio


def _tabulated(detected: Callable[[float], float], deepest: float) -> tuple[Reals, Reals]:
    """Depths and their probabilities, with more of them where the curve is steep."""
    depths = deepest * np.r_[0, np.geomspace(1e-3, 1, 30)]
    found = dict(zip(depths.tolist(), map(detected, depths), strict=True))
    for _ in range(5):
        depths, probabilities = np.array(sorted(found.items())).T
        middles = ((depths[:-1] + depths[1:]) / 2)[np.abs(np.diff(probabilities)) > _LARGEST_JUMP]
        found |= {depth: detected(depth) for depth in middles.tolist()}
    depths, probabilities = np.array(sorted(found.items())).T
    return depths, probabilities


def _warnings(echoes: "_Echoes", deepest: float, a90: float | None) -> Iterator[str]:
    if (share := echoes.share_of_all(deepest / 4).mean()) < 0.5:
        yield (
            f"only {share:.0%} of the echo's energy arrives within the duration; a longer record "
            "may find smaller cracks"
        )
    if a90 is None:
        yield f"no crack up to {amount(deepest, 'm', 3)} deep is found nine times in ten"


class _Echoes:
    """The part of each drawn specimen's echoes that falls within the record, over the noise.

    The whole echo's energy is cheap, and a time history is not. So the share that arrives in time
    is found at a few depths, between which it changes slowly.
    """

    def __init__(
        self,
        model: WaveModel,
        noises: dict[str, float],
        inputs: list[str],
        draws: Reals,
        deepest: float,
        time_step: float,
    ) -> None:
        self.draws, self.noises = draws, np.array(list(noises.values()))
        self.rms = Evaluator(model, inputs, [join(path, "echo_rms") for path in noises])
        # What is left out is of other frequencies, so it counts in the energy by its square.
        histories = [
            HistoryKernel(model.specimen(), join(path, "echo"), time_step, tolerance=0.03)
            for path in noises
        ]
        binding = Binding(model, inputs)

        def energies(rows: Reals) -> Reals:
            return np.column_stack([(binding.run(x, rows) ** 2).sum(axis=1) for x in histories])

        def recorded(depth: float) -> Reals:
            blocks = np.array_split(self._points(depth), 1 + len(draws) // 100)
            sums = np.concatenate(list(in_threads(energies, blocks)))
            return np.asarray(sums * time_step / model.duration / self.noises**2)

        self.depths = deepest * np.linspace(0.02, 1, int(np.clip(500 // len(draws), 6, 30)))
        shares = [recorded(depth) / np.maximum(self._whole(depth), TINY) for depth in self.depths]
        self.share = scipy.interpolate.PchipInterpolator(self.depths, np.minimum(shares, 1))

    def _points(self, depth: float) -> Reals:
        return np.column_stack([np.full(len(self.draws), depth), self.draws])

    def _whole(self, depth: float) -> Reals:
        """The energy of the whole echoes, as (draws, sensors)."""
        return np.asarray((self.rms(self._points(depth)) / self.noises) ** 2)

    def mean_square(self, depth: float) -> Reals:
        """The echoes' mean square over the noise, summed over the sensors."""
        return np.asarray(np.vecdot(self._whole(depth), self.share(max(depth, self.depths[0]))))

    def share_of_all(self, depth: float) -> Reals:
        return np.asarray(self.mean_square(depth) / (self._whole(depth).sum(axis=1) + TINY))


def _first_reaching(sizes: Reals, probabilities: Reals, level: float) -> float | None:
    """The size from which the curve stays at `level` or above."""
    last = np.flatnonzero(probabilities < level)[-1]
    pair = slice(last, last + 2)
    return (
        float(np.interp(level, probabilities[pair], sizes[pair])) if last + 1 < len(sizes) else None
    )
