"""Time histories that cannot wrap round their record.

The inverse transform is taken along omega - i sigma. That damps the response by exp(-sigma t),
so that even an undamped or drifting member is quiet by the record's end, and the factor is undone
afterwards. Hysteretic damping and a band's edges are not analytic, which such a shift would
turn into an error: an integral down each edge restores the exact result.
"""

import warnings
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from ot_crackwave.errors import AccuracyWarning
from ot_crackwave.mechanics.waves.energy import MOST_FREQUENCIES, TOLERANCE
from ot_crackwave.mechanics.waves.forces import Force
from ot_crackwave.mechanics.waves.member import WaveMember
from ot_crackwave.mechanics.waves.quadrature import need_for_more
from ot_crackwave.mechanics.waves.spectra import SampledReceptance
from ot_crackwave.numerics.arrays import Complexes, Numbers, Reals, in_blocks

_WRAP = 14.0  # sigma times the record: exp(-14) of the response comes round again
_PADDING = 4  # record over the time shown, which keeps exp(sigma t) below 35
_VALUES, _IN_CACHE = 2**19, 2**16  # of the signals in a block, and of the spectra at once
_MOST_LINES, _KEPT_LINES = 2**15, 2**17  # in one grid, and in all that have compiled loops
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

    @cached_property
    def _grids(self) -> dict[Hashable, SampledReceptance]:
        """The grids that have been used, since each keeps its compiled loops."""
        return {}

    def __call__(self, member: WaveMember, force: Force, samples: int) -> Reals:
        if sum(len(grid.omega) for grid in list(self._grids.values())) > 2 * _KEPT_LINES:
            self._grids.clear()  # a force of random frequency asks for new ones at each call
        main = int(2 * self._record * force.main_band[1] / (2 * np.pi)) + 64
        signals = np.empty((samples, self.steps))
        distinct = max(len(member), len(force.duration))
        for rows in in_blocks(distinct, max(_VALUES // self.steps, 1)):
            found = self._signals(member.take(rows), force.take(rows), main)
            signals[rows if distinct > 1 else slice(None)] = found
        if member.radiates and member.drift_order - force.zero_order - self.derivative >= 1:
            # Hysteretic damping leaves the offset of such a drift undefined.
            signals -= signals[:, :1]
        return signals * force.amplitude

    def _signals(self, member: WaveMember, force: Force, main: int) -> Reals:
        """`main` is the number of lines that hold most of the force."""
        first, last = np.round(np.array(self.band) * self._record / (2 * np.pi))
        signals = self._edge(member, force, first)
        if np.isfinite(last):
            whole = self._lines(member, force, int(first), int(last))
            return np.asarray(signals + whole - self._edge(member, force, last))

        start, stop = int(first), int(first) + main
        signals = signals + self._lines(member, force, start, stop)
        rows, need = np.arange(len(signals)), np.ones((len(signals), 1))
        while len(rows):  # add octaves to each sample until they no longer matter
            start, stop = stop, 2 * stop
            octave = self._lines(member, force, start, stop)
            signals[rows] = added = signals[rows] + need * octave
            peak = np.abs(added).max(axis=1, keepdims=True) + np.finfo(float).tiny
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
            if 0 < len(left := np.flatnonzero(need)) < len(rows):
                member, force = member.take(left), force.take(left)
            rows, need = rows[left], need[left]
        return signals

    def _spectra(
        self, member: WaveMember, force: Force, omega: Numbers, key: Hashable | None
    ) -> Callable[[slice], Complexes]:
        """What gives the signal's spectrum for some rows. A grid with a `key` is kept."""
        grid = SampledReceptance(omega, self.echo)
        if key is not None:
            grid = self._grids.setdefault(key, grid)
        parts_of, derived = grid.of(member, key is not None), (1j * omega) ** self.derivative
        shared = force.spectrum(omega) * derived if len(force.duration) == 1 else None

        def spectra(rows: slice) -> Complexes:
            parts = parts_of(rows)
            response = np.empty(parts.shape[1:], complex)
            response.real, response.imag = parts
            push = force.take(rows).spectrum(omega) * derived if shared is None else shared
            return np.asarray(response * push)

        return spectra

    def _lines(self, member: WaveMember, force: Force, start: int, stop: int) -> Reals:
        """The part of the signal in spectral lines `start` to `stop`."""
        size, record = self._size, self._record
        signals = np.zeros((max(len(member), len(force.duration)), self.steps))
        undo = 2 / record * np.exp((_WRAP + 1j * np.pi) * self.times / record)
        for first in range(start, stop, most := max(_MOST_LINES, size)):
            last = min(first + most, stop)
            omega = (2 * np.pi * (np.arange(first, last) + 0.5) - 1j * _WRAP) / record
            key = (first, last) if last <= _KEPT_LINES else None
            spectra = self._spectra(member, force, omega, key)
            for rows in in_blocks(len(signals), max(_IN_CACHE // max(last - first, size), 1)):
                terms = spectra(rows)
                folded = np.zeros((len(terms), size), complex)
                # Lines a whole sampling rate apart look alike at the sampled times.
                for base in range(first - first % size, last, size):
                    low, high = max(base, first), min(base + size, last)
                    folded[:, low - base : high - base] += terms[:, low - first : high - first]
                summed = scipy.fft.ifft(folded, axis=1, norm="forward", overwrite_x=True)
                signals[rows] += (summed[:, : self.steps] * undo).real
        return signals

    def _edge(self, member: WaveMember, force: Force, line: float) -> Reals:
        """What the sum of lines lacks because it begins at `line` (Abel and Plana's formula)."""
        reach = np.sqrt(_WRAP + 30)
        root = reach * (_NODES + 1) / 2
        edge, rates = 2 * np.pi * line / self._record, root**2 / self._record
        weights = reach * root * _WEIGHTS / (1 + np.exp(root**2 - _WRAP)) / self._record
        terms = self._spectra(member, force, edge - 1j * rates, line)(slice(None)) * weights
        parts, signals = np.stack([terms.real, terms.imag]), []
        for times in np.array_split(self.times, 1 + self.steps // 8192):
            real, imaginary = parts @ np.exp(np.outer(rates, times))
            signals.append(real * np.sin(edge * times) + imaginary * np.cos(edge * times))
        return np.asarray(np.hstack(signals) / np.pi)
