"""The likelihood of a crack, given a measured time signal."""

import numpy as np
from scipy import fft

from ot_crackwave.errors import refuse
from ot_crackwave.inspection.identification.likelihood import Likelihood
from ot_crackwave.inspection.identification.settings import IdentificationSettings
from ot_crackwave.mechanics.waves.records import Recorder
from ot_crackwave.models.evaluation import Binding
from ot_crackwave.models.waves.description import WaveModel
from ot_crackwave.models.waves.kernel import DERIVATIVES
from ot_crackwave.numerics.arrays import TINY, Reals, highest_peaks
from ot_crackwave.results.identification import SignalFit

_TERMS = 2**21  # at once
FEWEST_TIMES, _MOST_TIMES = 64, 200_000
_BY_CHANCE = 4.5  # standard errors by which the power in the band may exceed the noise
_MODEL_ERROR = 3e-4  # of the signal's size; no fit is believed to be closer


class SignalLikelihood(Likelihood):
    """White Gaussian noise, an offset, and a gain, delay and wave speed that may be unknown.

    With a baseline, the difference of the two records tells of the crack, and cancels what the
    model lacks; their mean gives the gain, the delay and the speed.
    """

    def __init__(
        self,
        model: WaveModel,
        crack: str,
        times: Reals,
        records: list[Reals],
        settings: IdentificationSettings,
    ) -> None:
        self.specimen = model.specimen()
        self.quantity, self.noise, self.gain = settings.quantity, settings.noise, settings.gain
        self.force = self.specimen.force()
        self.highest = self.centre = sum(self.force.main_band) / 2
        self.times = self._even(times)
        self.records = np.array([record - record.mean() for record in records])
        if not self.records.any(axis=1).all():
            raise refuse("signal", "is constant")
        self.data = self._blocks(*self.records)
        delay = np.ptp(times) / 4 if settings.max_delay is None else settings.max_delay
        limits = {
            "speed_factor": (1 - settings.speed_range, 1 + settings.speed_range),
            "delay": (-delay, delay),
        }
        self.others = {name: span for name, span in limits.items() if span[1] > span[0]}
        self.recorder = Recorder(self.force, DERIVATIVES[self.quantity], self.times, -delay)
        self.binding = Binding(
            model, [f"cracks.{crack}.position_ratio", f"cracks.{crack}.depth_ratio"]
        )
        self.phase = self.specimen.geometry().member().phase(np.array([[self.centre]])).item()
        self.positions = int(8 * self.phase / (2 * np.pi)) + 24
        #: Each block's error for one point, once correlation is allowed for.
        self.errors = self.data.std(axis=1) + _MODEL_ERROR * self.records[0].std()

    def _even(self, times: Reals) -> Reals:
        even = np.linspace(times[0], times[-1], len(times))
        step = np.ptp(times) / max(len(times) - 1, 1)
        if not FEWEST_TIMES <= len(times) <= _MOST_TIMES:
            raise refuse(
                "times",
                f"must number {FEWEST_TIMES} to {_MOST_TIMES:,}; trim or decimate the record",
            )
        if times[-1] <= times[0] or np.abs(times - even).max() > 0.3 * step:
            raise refuse("times", "must ascend in even steps")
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

    def _signals(self, points: Reals) -> Reals:
        others = dict(zip(self.others, points[:, 2:].T, strict=True))
        speed = _compact(others.get("speed_factor", np.ones(1)))
        delay = _compact(others.get("delay", np.zeros(1)))
        values = dict(self.binding(points[:, :2]))
        for path in [path for path in values if path.endswith("young_modulus")]:
            values[path] = values[path] * speed[:, None] ** 2
        signals = self.recorder(self.specimen.geometry(values).member(), delay)
        return np.asarray(signals - signals.mean(axis=1, keepdims=True))

    def _fitted(self, points: Reals) -> tuple[Reals, Reals]:
        """The model's blocks, as (points, blocks, times), with their gains applied; and those."""
        signals = [self._signals(points)]
        if len(self.records) > 1:
            intact = points[:1] if (points[:, 2:] == points[0, 2:]).all() else points
            signals.append(self._signals(intact * (np.arange(points.shape[1]) != 1)))
        blocks = self._blocks(*np.broadcast_arrays(*signals))
        last = blocks[:, -1]
        gains = last @ self.data[-1] / (np.vecdot(last, last) + TINY)
        gains = gains if self.gain is None else np.full(len(gains), self.gain)
        return blocks * gains[:, None, None], gains

    def residuals(self, points: Reals) -> Reals:
        scaled = (self.data - self._fitted(points)[0]) / self.errors[:, None]
        return np.asarray(scaled.reshape(len(scaled), -1))

    def log_density(self, points: Reals) -> Reals:
        parts = np.array_split(
            points, min(len(points) * self.recorder.size // _TERMS + 1, len(points))
        )
        return np.asarray(
            -np.concatenate([(self.residuals(part) ** 2).sum(axis=1) for part in parts]) / 2
        )

    def starts(self) -> Reals:
        """The peaks of the intact model's correlation with the record, over speed and delay."""
        if not self.others:
            return super().starts()
        low, high = self.others.get("speed_factor", (1, 1))
        cycles = self.times[-1] * self.centre / (2 * np.pi)
        speeds = np.linspace(low, high, int(12 * cycles * (high - low)) + 1 + 2 * (high > low))
        columns = {"speed_factor": speeds, "delay": 0 * speeds}
        points = np.column_stack(
            [0 * speeds + 0.5, 0 * speeds, *(columns[name] for name in self.others)]
        )
        signals, size = self._signals(points), 2 * len(self.times)
        # Finer than the record's own step, so that no peak falls between two lags.
        spectra = fft.rfft(self.records[-1], size) * fft.rfft(signals, size).conj()
        match = np.abs(fft.irfft(spectra, 4 * size)) / (
            np.linalg.norm(signals, axis=1)[:, None] + TINY
        )
        lags = fft.fftfreq(4 * size, 4) * 4 * size * (self.times[1] - self.times[0])
        match[:, np.abs(lags) > self.others.get("delay", (0, 0))[1]] = 0
        best = match.max(axis=1)
        columns["delay"] = lags[match.argmax(axis=1)]
        peaks = highest_peaks(best, 3)
        return np.column_stack([columns[name][peaks] for name in self.others])

    def nudges(self) -> Reals:
        half_cycles = {"speed_factor": np.pi / self.phase, "delay": np.pi / self.centre}
        moves = np.diag([half_cycles[name] for name in self.others])
        return np.vstack([moves, -moves])

    def settle(self, best: Reals) -> list[str]:
        """Only error within the force's band can pass for a crack, so it sets the intervals."""
        residuals = self.data - self._fitted(best[None])[0][0]
        power = np.abs(fft.rfft(residuals)) ** 2 / len(self.times)
        omega = 2 * np.pi * fft.rfftfreq(len(self.times), self.times[1] - self.times[0])
        low, high = self.force.main_band
        band = np.abs(omega - self.centre) <= max((high - low) / 2, 4 * omega[1])
        white = residuals.var(axis=1) if self.noise is None else np.full(len(power), self.noise**2)
        floor = (_MODEL_ERROR * self.records[0].std()) ** 2 * len(omega) / band.sum()
        in_band = power[:, band].mean(axis=1)
        allowed = 1 + _BY_CHANCE / np.sqrt(band.sum())
        self.errors = np.sqrt(np.where(in_band > allowed * white, in_band, white) + floor)
        if in_band[0] <= allowed * white[0] + floor:
            return []
        return [
            "the model does not fit: what it leaves in the force's band is "
            f"{np.sqrt(in_band[0] / white[0]):.1f} "
            "times what white noise would (filtered noise does this too); the intervals are "
            "widened, but cannot allow for a wrong model"
        ]

    def fit(self, best: Reals) -> SignalFit:
        blocks, gains = self._fitted(best[None])
        scale = np.sqrt(len(self.records))
        return SignalFit(
            quantity=self.quantity + " less the baseline" * (len(self.records) > 1),
            times=self.times.tolist(),
            measured=(scale * self.data[0]).tolist(),
            fitted=(scale * blocks[0, 0]).tolist(),
            noise=float((self.data[0] - blocks[0, 0]).std()),
            gain=float(gains[0]),
            **dict(zip(self.others, best[2:].tolist(), strict=True)),
        )


def _compact(values: Reals) -> Reals:
    return values[:1] if (values == values[0]).all() else values
