"""The likelihood of cracks, given the time signals of one sensor or several."""

from collections.abc import Iterator, Sequence

import numpy as np
import openturns as ot
import scipy
from scipy import fft

from ot_crackwave.errors import join, refuse
from ot_crackwave.inspection.identification.damage_models import DamagedMember
from ot_crackwave.inspection.identification.likelihood import Likelihood, Trials
from ot_crackwave.inspection.identification.search import Search
from ot_crackwave.inspection.identification.settings import IdentificationSettings
from ot_crackwave.inspection.identification.unknowns import DRIFT, Unknown, in_a_range, with_a_law
from ot_crackwave.mechanics.waves.records import Recorder
from ot_crackwave.models.evaluation import Binding
from ot_crackwave.models.waves.description import WaveModel
from ot_crackwave.models.waves.sensors import Pickup
from ot_crackwave.numerics.arrays import TINY, Reals, highest_peaks
from ot_crackwave.results.identification import SensorFit, SignalFit

_TERMS = 2**21  # at once
FEWEST_TIMES, _MOST_TIMES = 64, 200_000
_BY_CHANCE = 4.5  # standard errors by which the power in a band may exceed the noise
_BANDS = 9  # bins to a band
_UNCANCELLED = 0.1  # the share of the model's error that is left after a baseline is subtracted
_TOLERATED = 5  # times the least error, beyond which the model does not fit


class SignalLikelihood(Likelihood):
    """White noise, an offset, and a gain, delay and wave speed that may be unknown.

    The model's own error is correlated: its energy amounts to only a few independent values, any
    of which may resemble a crack. With a baseline, the difference of the two records tells of the
    crack, and cancels most of that error; their mean tells of the unknowns.

    Each sensor has its own gain, offset and noise. A fault of the model reaches them all, so they
    share its independent values between them.
    """

    depths = 14

    def __init__(
        self,
        damage: DamagedMember,
        sensors: Sequence[Pickup],
        times: Reals,
        records: Reals,
        settings: IdentificationSettings,
    ) -> None:
        """`records` are the signals and any baselines, as (1 or 2, sensors, times)."""
        self.damage, self.sensors, self.settings = damage, sensors, settings
        self.noise, self.gain = settings.noise, settings.gain
        specimen = damage.model.specimen()
        self.force = specimen.force()
        self.highest = self.centre = sum(self.force.main_band) / 2
        self.times = self._even(times)
        self.records = records - records.mean(axis=-1, keepdims=True)
        for record, sensor in np.argwhere(np.ptp(records, axis=-1) == 0):
            raise refuse(join(("signal", "baseline")[record], sensors[sensor].name), "is constant")
        for each in damage.unknowns:
            if each.name.startswith(("burst.", "force.")):
                raise refuse("unknowns", f"the force is taken as known; remove {each.name}")
        self.data = self._blocks(*self.records)
        self.delay = np.ptp(times) / 4 if settings.max_delay is None else settings.max_delay
        self.unknowns = [*damage.unknowns, *self._own_unknowns()]
        derivatives = [sensor.derivative for sensor in sensors]
        self.recorder = Recorder(self.force, derivatives, self.times, -self.delay)
        self.at_once = max(_TERMS // (self.recorder.size * len(sensors)), 1)
        self.bound = [
            (model.specimen(), Binding(model, inputs))
            for model, inputs in (damage.cracked([0] * count) for count in range(3))
            if isinstance(model, WaveModel)
        ]
        self.phase = specimen.geometry().member().phase(np.array([[self.centre]])).item()
        self.positions = int(8 * self.phase / (2 * np.pi)) + 24
        #: As (sensors, blocks): the error of one point, once correlation is allowed for.
        self.errors = np.hypot(self.data.std(axis=-1), self._least_errors() / len(times) ** 0.5)

    def _own_unknowns(self) -> Iterator[Unknown]:
        if reach := self.settings.speed_range:
            yield in_a_range("speed_factor", "-", 1 - reach, 1 + reach)
        if self.delay:
            yield in_a_range("delay", "s", -self.delay, self.delay)
        if len(self.records) > 1 and (drift := self.settings.chosen("common_error")):
            yield with_a_law("speed_change", "-", ot.Normal(1, drift), 1.0, DRIFT)

    def _least_errors(self) -> Reals:
        """The norm of the model's error in each block, however well it seems to fit."""
        sizes = np.linalg.norm(self.data, axis=-1)
        return np.asarray(
            self.settings.chosen("signal_error") * np.fmax(sizes, _UNCANCELLED * sizes[:, -1:])
        )

    def _even(self, times: Reals) -> Reals:
        if len(times) > _MOST_TIMES:
            raise refuse(
                "times", f"must number at most {_MOST_TIMES:,}; trim or decimate the record"
            )
        even = even_times(times)
        step = even[1] - even[0]
        if step * self.centre > 2:
            raise refuse(
                "times",
                f"a step of {step:.3g} s is too long for a force at "
                f"{self.centre / (2 * np.pi):.4g} Hz; times are in seconds",
            )
        if not -3 * times[-1] < times[0] < 3 * np.ptp(times):
            raise refuse("times", "must be counted from about the moment that the force begins")
        return even

    @staticmethod
    def _blocks(signal: Reals, baseline: Reals | None = None) -> Reals:
        """On the last axis but one. The two blocks of a pair have independent noise."""
        parts = [signal] if baseline is None else [signal - baseline, signal + baseline]
        return np.asarray(np.stack(parts, axis=-2) / np.sqrt(len(parts)))

    def _signals(self, trials: Trials, is_the_baseline: bool = False) -> Reals:
        given = dict(zip((x.name for x in self.unknowns), trials.others.T, strict=True))
        speed = given.get("speed_factor", np.ones(1))
        speed = _compact(speed if is_the_baseline else speed * given.get("speed_change", 1))
        specimen, binding = self.bound[trials.cracks.shape[1]]
        cracks = trials.cracks.reshape(len(trials.others), -1)
        sample = np.hstack([cracks, trials.others[:, : len(self.damage.unknowns)]])
        values = {path: _compact(column) for path, column in binding(sample).items()}
        for path in [path for path in values if path.endswith("young_modulus")]:
            values[path] = values[path] * speed[:, None] ** 2
        delay = _compact(given.get("delay", np.zeros(1)))
        signals = self.recorder(specimen.geometry(values).member(self.sensors), delay)
        return np.asarray(signals - signals.mean(axis=-1, keepdims=True))

    def _fitted(self, trials: Trials) -> tuple[Reals, Reals]:
        """The model, as (trials, sensors, blocks, times), with its gains applied; and those."""
        signals = [
            np.broadcast_to(self._signals(trials), (len(trials.others), *self.records[0].shape))
        ]
        if len(self.records) > 1:
            signals.append(self._signals(Trials(trials.cracks[:, :0], trials.others), True))
        blocks = self._blocks(*np.broadcast_arrays(*signals))
        last = blocks[..., -1, :]
        gains = np.vecdot(last, self.data[:, -1]) / (np.vecdot(last, last) + TINY)
        gains = gains if self.gain is None else np.full(gains.shape, self.gain)
        return blocks * gains[..., None, None], gains

    def misfit(self, trials: Trials) -> Reals:
        scaled = (self.data - self._fitted(trials)[0]) / self.errors[..., None]
        return np.asarray(scaled.reshape(len(scaled), -1))

    def log_density(self, misfit: Reals) -> Reals:
        return np.asarray(-np.vecdot(misfit, misfit) / 2)

    def whitened(self, misfits: Reals) -> Reals:
        return misfits

    def starts(self) -> Reals:
        """The peaks of the intact model's correlation with the records, over speed and delay."""
        names, reach = [each.name for each in self.unknowns], self.settings.speed_range
        cycles = self.times[-1] * self.centre / (2 * np.pi)
        speeds = np.linspace(0, 1, int(24 * cycles * reach) + 1 + 2 * (reach > 0))
        rows = np.repeat([[0.2], [0.5], [0.8]], len(self.damage.unknowns), 1)
        rows = rows if rows.size else rows[:1]
        levels: Reals = np.full((len(rows), len(speeds), len(names)), 0.5)
        levels[..., : rows.shape[1]] = rows[:, None]
        levels[..., [name == "speed_factor" for name in names]] = speeds[:, None]
        levels = levels.reshape(len(rows) * len(speeds), len(names))
        signals = self._signals(Search(self, 0, 0).trials(levels))
        # Finer than the record's own step, so that no peak falls between two lags.
        size = 2 * len(self.times)
        spectra = fft.rfft(self.records[-1], size) * fft.rfft(signals, size).conj()
        norms = np.linalg.norm(signals, axis=-1) * np.linalg.norm(self.records[-1], axis=-1)
        match = ((fft.irfft(spectra, 4 * size) / (norms[..., None] + TINY)) ** 2).sum(axis=1)
        lags = fft.fftfreq(4 * size, 4) * 4 * size * (self.times[1] - self.times[0])
        match[:, np.abs(lags) > self.delay] = 0
        if self.delay:
            levels[:, names.index("delay")] = (1 + lags[match.argmax(axis=1)] / self.delay) / 2
        return np.asarray(levels[highest_peaks(match.max(axis=1), 3 + len(rows))])

    def nudges(self) -> Reals:
        half_cycles = {
            "speed_factor": np.pi / self.phase / (2 * self.settings.speed_range + TINY),
            "delay": np.pi / self.centre / (2 * self.delay + TINY),
        }
        moves = np.diag([half_cycles.get(each.name, 0.0) for each in self.unknowns])
        moves = moves[moves.any(axis=1)]
        return np.vstack([moves, -moves])

    def settle(self, best: Trials) -> list[str]:
        """What stands above the residual's white floor is the model's error."""
        power = np.abs(fft.rfft(self.data - self._fitted(best)[0][0])) ** 2 / len(self.times)
        upper = power[..., power.shape[-1] // 2 :]
        floor = np.minimum(np.median(power, axis=-1), np.median(upper, axis=-1)) / np.log(2)
        white = np.maximum(floor, (self.noise or 0) ** 2)
        banded = scipy.ndimage.uniform_filter1d(power, _BANDS)
        stands_out = banded > white[..., None] * (1 + _BY_CHANCE / _BANDS**0.5)
        excess = np.maximum(2 * ((power - white[..., None]) * stands_out).sum(axis=-1), 0)
        least = self._least_errors()
        count = self.settings.chosen("independent_errors")
        each = count / len(self.sensors)
        self.errors = np.sqrt(white + (excess + least**2) / each)
        # The rest is of each sensor's first block, which tells of the crack.
        excess, least, chance = excess[:, 0], least[:, 0], _BY_CHANCE**3 * white[:, 0]
        # Satterthwaite's, for a sum of which only the excess is uncertain.
        self.freedom = count / max((excess / each / self.errors[:, 0] ** 2).max(), 1e-6) ** 2
        self.is_explained = bool((excess < np.maximum(least**2, chance)).all())
        shares = excess**0.5 / np.linalg.norm(self.data[:, 0], axis=-1)
        fits = (excess**0.5 <= _TOLERATED * least) | (excess < chance)
        return [
            f"the model does not fit: beside white noise it leaves {share:.0%} of the signal"
            f"{f' of {sensor.name}' if sensor.name else ''} (filtered noise does this too); the "
            "intervals are widened, but cannot allow for a wrong model"
            for sensor, share, does_fit in zip(self.sensors, shares, fits, strict=True)
            if not does_fit
        ]

    def believed(self, drops: Reals) -> Reals:
        """An error whose size is judged from a few values has Student's tails."""
        return np.asarray(self.freedom / 2 * np.log1p(2 * drops / self.freedom))

    def fit(self, best: Trials) -> SignalFit:
        blocks, gains = self._fitted(best)
        scale = np.sqrt(len(self.records))
        own = dict(zip((each.name for each in self.unknowns), best.others[0].tolist(), strict=True))
        fits = {
            sensor.name: SensorFit(
                quantity=sensor.quantity + " less the baseline" * (len(self.records) > 1),
                measured=(scale * data).tolist(),
                fitted=(scale * fitted).tolist(),
                noise=float((data - fitted).std()),
                gain=float(gain),
            )
            for sensor, data, fitted, gain in zip(
                self.sensors, self.data[:, 0], blocks[0, :, 0], gains[0], strict=True
            )
        }
        return SignalFit(
            **vars(fits[self.sensors[0].name]),
            times=self.times.tolist(),
            sensors=None if "" in fits else fits,
            speed_factor=own.get("speed_factor"),
            delay=own.get("delay"),
        )

    def assumptions(self) -> Iterator[str]:
        chosen = self.settings.chosen
        yield (
            f"the model errs by {100 * chosen('signal_error'):g} % of the signal and what the fit "
            f"leaves, as {chosen('independent_errors'):g} independent values"
            f"{' among all the sensors' * (len(self.sensors) > 1)} (signal_error, "
            "independent_errors)"
        )
        if len(self.records) > 1:
            drift = 100 * chosen("common_error")
            yield f"the wave speed drifts by {drift:g} % since the baseline (common_error)"


def _compact(values: Reals) -> Reals:
    return values[:1] if (values == values[0]).all() else values


def even_times(times: Reals) -> Reals:
    """The times in even steps, without the rounding of a file's digits."""
    if len(times) < FEWEST_TIMES:
        raise refuse("times", f"must number {FEWEST_TIMES} or more")
    even = np.linspace(times[0], times[-1], len(times))
    if times[-1] <= times[0] or np.abs(times - even).max() > 0.3 * (even[1] - even[0]):
        raise refuse("times", "must ascend in even steps")
    return even
