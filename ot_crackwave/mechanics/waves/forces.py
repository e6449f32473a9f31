"""Forces that start at t = 0, and their Fourier transforms at real or complex frequencies."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Protocol

import numpy as np

from ot_crackwave.numerics.arrays import Complexes, Numbers, Reals, Rows, take_rows

Window = Literal["triangular", "hann", "hamming", "blackman", "rectangular"]

_COSINE_TERMS = {
    "rectangular": (1.0,),
    "hann": (0.5, -0.5),
    "hamming": (0.54, -0.46),
    "blackman": (0.42, -0.5, 0.08),
}


class Force(Protocol):
    """A sample of forces. As in `Member`, a single row stands for every sample."""

    @property
    def amplitude(self) -> Reals:
        """A column of factors on the spectrum."""

    @property
    def duration(self) -> Reals: ...

    @property
    def main_band(self) -> tuple[float, float]:
        """Where most of the first sample's energy lies (rad/s)."""

    @property
    def highest(self) -> float:
        """The frequency above which there is nothing (rad/s)."""

    @property
    def zero_order(self) -> int:
        """An m for which the spectrum vanishes at least as omega^m towards 0 Hz."""

    def spectrum(self, omega: Numbers) -> Complexes:
        """The transform at unit amplitude, as (samples, frequencies)."""

    def take(self, rows: Rows) -> "Force": ...


@dataclass(frozen=True)
class ToneBurst:
    """amplitude sin(2 pi frequency t) under a window that lasts a whole number of cycles."""

    frequency: Reals
    amplitude: Reals
    cycles: int
    window: Window
    highest = np.inf

    @property
    def duration(self) -> Reals:
        return self.cycles / self.frequency

    @property
    def main_band(self) -> tuple[float, float]:
        centre = 2 * np.pi * float(self.frequency[0, 0])
        return centre * max(1 - 2 / self.cycles, 0.0), centre * (1 + 2 / self.cycles)

    @property
    def zero_order(self) -> int:
        return 3 if self.window == "triangular" and self.cycles % 2 == 0 else 1

    def spectrum(self, omega: Numbers) -> Complexes:
        carrier = 2 * np.pi * self.frequency
        return np.asarray(
            (self._window_spectrum(omega - carrier) - self._window_spectrum(omega + carrier)) / 2j
        )

    def take(self, rows: Rows) -> "ToneBurst":
        frequency, amplitude = take_rows(self.frequency, rows), take_rows(self.amplitude, rows)
        return replace(self, frequency=frequency, amplitude=amplitude)

    def _window_spectrum(self, omega: Numbers) -> Complexes:
        duration = self.duration
        if self.window == "triangular":
            return np.asarray(_box(omega, duration / 2) ** 2 * 2 / duration)
        constant, *cosines = _COSINE_TERMS[self.window]
        total = constant * _box(omega, duration)
        for harmonic, weight in enumerate(cosines, start=1):
            shift = 2 * np.pi * harmonic / duration
            total += weight / 2 * (_box(omega - shift, duration) + _box(omega + shift, duration))
        return total


def _box(omega: Numbers, duration: Reals) -> Complexes:
    """The transform of 1 over [0, duration]."""
    exponent = -1j * omega * duration
    exponent = np.where(exponent == 0, 1e-100, exponent)
    return np.asarray(duration * np.expm1(exponent) / exponent)


@dataclass(frozen=True)
class Samples:
    """Evenly spaced values of a force that holds nothing above half the sampling rate."""

    values: Reals
    time_step: float
    amplitude: Reals

    @property
    def duration(self) -> Reals:
        return np.array([[len(np.trim_zeros(self.values)) * self.time_step]])

    @cached_property
    def main_band(self) -> tuple[float, float]:
        size = 8 * len(self.values)
        energy = np.cumsum(np.abs(np.fft.rfft(self.values, size)) ** 2)
        low, high = np.searchsorted(energy, energy[-1] * np.array([0.005, 0.995]))
        step = 2 * np.pi / (size * self.time_step)
        return float(low * step), float((high + 1) * step)

    @property
    def highest(self) -> float:
        return np.pi / self.time_step

    @property
    def zero_order(self) -> int:
        return int(abs(self.values.sum()) < 1e-12 * np.abs(self.values).sum())

    def spectrum(self, omega: Numbers) -> Complexes:
        # The sum over samples is split in two levels, so that it becomes one matrix product.
        width = int(np.ceil(np.sqrt(len(self.values))))
        table = np.pad(self.values, (0, width**2 - len(self.values))).reshape(width, width)
        blocks = []
        for block in np.array_split(omega, 1 + len(omega) * width // 2**18):
            exponent = np.outer(-1j * self.time_step * block, np.arange(width))
            blocks.append((np.exp(exponent) @ table.T * np.exp(exponent * width)).sum(axis=1))
        return np.asarray(self.time_step * np.concatenate(blocks)[None, :])

    def take(self, rows: Rows) -> "Samples":
        return replace(self, amplitude=take_rows(self.amplitude, rows))
