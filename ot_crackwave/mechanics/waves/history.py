"""Time histories that cannot wrap round their record.

The inverse transform is taken along omega - i sigma. That damps the response by exp(-sigma t),
so that even an undamped or drifting member is quiet by the record's end, and the factor is undone
afterwards. Hysteretic damping and a band's edges are not analytic, which such a shift would
turn into an error: an integral down each edge restores the exact result.
"""

import warnings
from dataclasses import dataclass

import numpy as np
import scipy

from ot_crackwave.errors import AccuracyWarning
from ot_crackwave.mechanics.waves.energy import MOST_FREQUENCIES, TOLERANCE
from ot_crackwave.mechanics.waves.forces import Force
from ot_crackwave.mechanics.waves.member import WaveMember
from ot_crackwave.mechanics.waves.quadrature import need_for_more
from ot_crackwave.mechanics.waves.response import receptance
from ot_crackwave.numerics.arrays import Complexes, Numbers, Reals

_WRAP = 14.0  # sigma times the record: exp(-14) of the response comes round again
_PADDING = 4  # record over the time shown, which keeps exp(sigma t) below 35
_TERMS = 2**19  # at once
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


@dataclass(frozen=True)
class History:
    """The sensor's signal at `steps` times from 0, within a band given in rad/s."""

    derivative: int
    echo: bool
    time_step: float
    steps: int
    band: tuple[float, float]
    #: As a share of the signal's peak.
    tolerance: float = TOLERANCE

    @property
    def times(self) -> Reals:
        return self.time_step * np.arange(self.steps, dtype=float)

    @property
    def _size(self) -> int:
        return 2 * int(scipy.fft.next_fast_len(_PADDING * self.steps // 2))

    @property
    def _record(self) -> float:
        return self._size * self.time_step

    def __call__(self, member: WaveMember, force: Force, samples: int) -> Reals:
        signals = np.empty((samples, self.steps))
        count = max(min(_TERMS // self._size, 64), 1)
        for start in range(0, samples, count):
            rows = slice(start, start + count)
            signals[rows] = self._signals(member.take(rows), force.take(rows))
        if member.radiates and member.drift_order - force.zero_order - self.derivative >= 1:
            # Hysteretic damping leaves the offset of such a drift undefined.
            signals -= signals[:, :1]
        return signals * force.amplitude

    def _signals(self, member: WaveMember, force: Force) -> Reals:
        first, last = np.round(np.array(self.band) * self._record / (2 * np.pi))
        signals = self._edge(member, force, first)
        if np.isfinite(last):
            whole = self._lines(member, force, int(first), int(last))
            return np.asarray(signals + whole - self._edge(member, force, last))

        start = int(first)
        stop = start + int(2 * self._record * force.main_band[1] / (2 * np.pi)) + 64
        signals = signals + self._lines(member, force, start, stop)
        need = np.ones((len(signals), 1))
        while need.any():  # add octaves until they no longer matter
            start, stop = stop, 2 * stop
            octave = self._lines(member, force, start, stop)
            signals += need * octave
            peak = np.abs(signals).max(axis=1, keepdims=True) + np.finfo(float).tiny
            change = np.abs(octave).max(axis=1, keepdims=True) / peak
            need *= need_for_more(change, self.tolerance)
            if need.any() and stop > MOST_FREQUENCIES / 2:
                warnings.warn(
                    f"the time history still changes by {change.max():.1e} of its peak at "
                    f"{stop / self._record:.3g} Hz: the force is too abrupt, or nothing has "
                    "arrived yet; use a smoother window or set frequencies.highest",
                    AccuracyWarning,
                    stacklevel=2,
                )
                break
        return signals

    def _spectrum(self, member: WaveMember, force: Force, omega: Numbers) -> Complexes:
        response = receptance(member, omega)
        if self.echo:
            response = (response - receptance(member.intact, omega)) * member.is_cracked
        return np.asarray(response * (force.spectrum(omega) * (1j * omega) ** self.derivative))

    def _lines(self, member: WaveMember, force: Force, start: int, stop: int) -> Reals:
        """The part of the signal in spectral lines `start` to `stop`."""
        size, record = self._size, self._record
        folded = np.zeros((max(len(member), len(force.duration)), size), complex)
        # Lines a whole sampling rate apart look alike at the sampled times.
        for base in range(start - start % size, stop, size):
            lines = np.arange(max(base, start), min(base + size, stop))
            omega = (2 * np.pi * (lines + 0.5) - 1j * _WRAP) / record
            folded[:, lines - base] += self._spectrum(member, force, omega)
        undo = np.exp((_WRAP + 1j * np.pi) * self.times / record)
        signal = scipy.fft.ifft(folded, axis=1, norm="forward")[:, : self.steps] * undo
        return np.asarray(2 / record * signal.real)

    def _edge(self, member: WaveMember, force: Force, line: float) -> Reals:
        """What the sum of lines lacks because it begins at `line` (Abel and Plana's formula)."""
        reach = np.sqrt(_WRAP + 30)
        root = reach * (_NODES + 1) / 2
        omega = (2 * np.pi * line - 1j * root**2) / self._record
        weights = reach * root * _WEIGHTS / (1 + np.exp(root**2 - _WRAP)) / self._record
        terms = self._spectrum(member, force, omega) * weights
        blocks = np.array_split(self.times, 1 + self.steps // 8192)
        signal = np.hstack([terms @ np.exp(1j * np.outer(omega, times)) for times in blocks])
        return np.asarray(signal.imag / np.pi)
