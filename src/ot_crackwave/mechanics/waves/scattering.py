"""Receptance in closed form, by one sweep from the left end to the right.

At any section, all that lies to its left is summed up by one small matrix:

    [waves going right]   [reflection  source] [waves going left]
    [sensor's reading ] = [pickup      direct] [unit force      ]

Each span, crack, joint, force and sensor updates it in a few array operations. Only decaying
exponentials appear, so nothing overflows, and a short span is harmless. The waves cease to be
distinct when the whole member is much shorter than a wavelength: see `long_waves`.
"""

from functools import cache

import numpy as np

from ot_crackwave.mechanics.arrays import Complexes, Numbers
from ot_crackwave.mechanics.waves.member import Member, Station
from ot_crackwave.mechanics.waves.small_matrices import (
    Entry,
    Vector,
    dot,
    minus,
    plus,
    product,
    solve,
    times,
)
from ot_crackwave.mechanics.waves.theories import End, Theory

_BELOW_ROUNDING = -37.0  # ln(1e-16)


def receptance(member: Member, omega: Numbers) -> Complexes:
    """Sensor displacement per unit force. `omega` is a row; the result may have a single row."""
    theory, n = member.theory, member.theory.order
    dispersion = theory.dispersion(omega)
    sweep = _Sweep(theory, member.left_end)
    drive: Entry = 0
    previous = member.stations[0]
    for station in member.stations:
        slowness = theory.slowness(station.rigidity, station.mass)
        if member.joints.size:
            sweep.cross_joint(previous, station)
        if station.span.any():
            phase = slowness * station.span
            sweep.travel([_decay(root * phase, dispersion) for root in theory.roots[:n]])
        if station.compliance.any():
            sweep.cross_crack(station.compliance * station.rigidity * slowness * dispersion)
        if station.force.any():
            sweep.apply_force(_plain(station.force))
            drive = drive + station.force / theory.scales(slowness, station.rigidity)[n]
        if station.sensor.any():
            sweep.read_sensor(_plain(station.sensor))
        previous = station
    return np.asarray(sweep.close(member.right_end) * (drive * dispersion ** -theory.powers[n]))


def _decay(rate: Complexes, dispersion: Numbers) -> Entry:
    """exp(rate dispersion), or a plain zero where that is lost in rounding throughout."""
    if np.isrealobj(dispersion) and rate.real.max() * dispersion.min() < _BELOW_ROUNDING:
        return 0
    return np.exp(rate * dispersion)


def _plain(mask: Numbers) -> Entry:
    return 1 if mask.all() else mask


@cache
def _end_reflection(theory: Theory, end: End) -> list[list[complex]]:
    n = theory.order
    if end == "infinite":
        return [[0] * n] * n
    conditions = theory.shapes[list(theory.zero_at[end])]
    reflection = -np.linalg.solve(conditions[:, :n], conditions[:, n:])
    return reflection.round(14).tolist()  # type: ignore[no-any-return]


class _Sweep:
    def __init__(self, theory: Theory, left_end: End) -> None:
        self.theory, self.n = theory, theory.order
        self.shapes: list[list[complex]] = theory.shapes.tolist()
        self.jumps: list[list[complex]] = theory.amplitudes.T.tolist()
        self.matrix: list[list[Entry]] = [[*row, 0] for row in _end_reflection(theory, left_end)]
        self.matrix.append([0] * (self.n + 1))

    def travel(self, decays: Vector) -> None:
        factors = [*decays, 1]
        self.matrix = [
            [times(times(entry, right), left) for entry, right in zip(row, factors, strict=True)]
            for row, left in zip(self.matrix, factors, strict=True)
        ]

    def cross_crack(self, flexibility: Complexes) -> None:
        """The crack opens in proportion to the force across it. `flexibility` is k theta."""
        force = self.shapes[-1]
        emitted, incident = self._emitted(self.jumps[self.n - 1]), self._reading(force)
        gain = flexibility / (1 - flexibility * dot(force[: self.n], emitted))
        opening = [times(entry, gain) for entry in incident]
        self.matrix = [
            [plus(entry, times(wave, part)) for entry, part in zip(row, opening, strict=True)]
            for row, wave in zip(self.matrix, emitted, strict=True)
        ]

    def cross_joint(self, left: Station, right: Station) -> None:
        """The state is continuous, but splits into other waves in the other section."""
        if (left.rigidity == right.rigidity).all() and (left.mass == right.mass).all():
            return
        n, theory = self.n, self.theory
        before, after = (
            theory.scales(theory.slowness(side.rigidity, side.mass), side.rigidity)
            for side in (left, right)
        )
        states = [
            [entry * new / old for entry in row]
            for row, old, new in zip(self.shapes, before, after, strict=True)
        ]
        old_waves = product(theory.amplitudes.tolist(), states)
        # Rows over (new right-going waves, new left-going waves, unit force).
        going_left = [*([*row, 0] for row in old_waves[n:]), [0] * (2 * n) + [1]]
        *going_right, reading = product(self.matrix, going_left)
        balance = [
            [minus(a, b) for a, b in zip(row, [*old, 0], strict=True)]
            for row, old in zip(going_right, old_waves, strict=False)
        ]
        waves = solve([[-a for a in row[:n]] for row in balance], [row[n:] for row in balance])
        through = product([reading[:n]], waves)[0]
        self.matrix = [*waves, [plus(a, b) for a, b in zip(through, reading[n:], strict=True)]]

    def apply_force(self, size: Entry) -> None:
        for row, wave in zip(self.matrix, self._emitted(self.jumps[self.n]), strict=True):
            row[-1] = minus(row[-1], times(wave, size))

    def read_sensor(self, weight: Entry) -> None:
        reading = self._reading(self.shapes[0])
        self.matrix[-1] = [
            plus(old, times(new, weight)) for old, new in zip(self.matrix[-1], reading, strict=True)
        ]

    def close(self, right_end: End) -> Entry:
        """The sensor's reading, once the right end has sent its waves back."""
        *pickup, direct = self.matrix[-1]
        if right_end == "infinite":
            return direct
        rows = [self._reading(self.shapes[entry]) for entry in self.theory.zero_at[right_end]]
        returning = solve([row[:-1] for row in rows], [row[-1:] for row in rows])
        return minus(direct, dot(pickup, [wave for (wave,) in returning]))

    def _emitted(self, jump: Vector) -> list[Entry]:
        """What a jump in the waves here adds to the matrix's left-hand side."""
        going_right, going_left = [*jump[: self.n], 0], [-wave for wave in jump[self.n :]]
        return [
            plus(dot(row, going_left), wave)
            for row, wave in zip(self.matrix, going_right, strict=True)
        ]

    def _reading(self, shape: Vector) -> list[Entry]:
        """One entry of the state here, as a row over the matrix's right-hand side."""
        columns = zip(*self.matrix, strict=True)
        return [
            plus(dot(shape[: self.n], column), own)
            for column, own in zip(columns, [*shape[self.n :], 0], strict=True)
        ]
