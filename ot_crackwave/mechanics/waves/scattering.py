"""Receptance in closed form, by one sweep from the left end to the right.

At any section, all that lies to its left is summed up by one small matrix:

    [waves going right]   [reflection  source] [waves going left]
    [sensors' readings] = [pickup      direct] [unit force      ]

Each span, crack, joint, attachment, force and sensor updates it in a few array operations. Only
decaying exponentials appear, so nothing overflows, and a short span is harmless. The waves cease to
be distinct when the whole member is much shorter than a wavelength: see `long_waves`.
"""

from collections.abc import Callable
from itertools import chain, repeat
from typing import Protocol

import numpy as np

from ot_crackwave.mechanics.waves.stations import Station, sensor_count
from ot_crackwave.mechanics.waves.theories import End, Theory, Waveguide, Waves
from ot_crackwave.numerics.arrays import Numbers
from ot_crackwave.numerics.small_matrices import (
    Entry,
    Vector,
    dot,
    minus,
    plus,
    product,
    solve,
    times,
)

BELOW_ROUNDING = -37.0  # ln(1e-16)
#: Gives exp(rate factor).
Decay = Callable[[Entry, Entry], Entry]


class SweptMember(Protocol):
    """What the sweep needs of a member."""

    @property
    def theory(self) -> Theory: ...
    @property
    def left_end(self) -> End: ...
    @property
    def right_end(self) -> End: ...
    @property
    def stations(self) -> list[Station]: ...


def receptance(
    member: SweptMember, omega: Numbers, with_cracks: bool = True, near_field: Decay | None = None
) -> Entry:
    """The receptance of the first sensor."""
    return receptances(member, omega, with_cracks, near_field)[0]


def receptances(
    member: SweptMember, omega: Numbers, with_cracks: bool = True, near_field: Decay | None = None
) -> list[Entry]:
    """Each sensor's displacement or strain per unit force. `omega` is a row, as each may be."""
    sweep = ScatteringSweep(member.theory, omega, member.stations[0].section)
    sweep.begin(member.left_end, sensor_count(member.stations))
    for station in member.stations:
        sweep.go_past(station, with_cracks, near_field)
    return sweep.close(member.right_end)


def _decay(rate: Numbers, factor: Numbers) -> Entry:
    """exp(rate factor), or a plain zero where that is lost in rounding throughout."""
    is_known = isinstance(rate, np.ndarray) and np.isrealobj(factor)  # a traced rate is not
    if is_known and rate.real.max() * np.min(factor) < BELOW_ROUNDING:
        return 0
    return np.exp(rate * factor)


class ScatteringSweep:
    """All that lies left of a section is in its `matrix`, and in the `drive` that scales it."""

    def __init__(self, theory: Theory, omega: Numbers, section: Waveguide) -> None:
        self.theory, self.n, self.omega = theory, theory.order, omega
        self.section, self.waves = section, theory.waves(omega, section)
        self.matrix: list[list[Entry]] = []
        self.drive: Entry = 0

    def begin(self, left_end: End, sensors: int) -> None:
        n, theory, waves = self.n, self.theory, self.waves
        self.matrix = [[0] * (n + 1) for _ in range(n + sensors)]
        if left_end != "infinite":
            rows = [waves.shapes[entry] for entry in theory.zero_at[left_end]]
            reflection = solve([row[:n] for row in rows], [[-x for x in row[n:]] for row in rows])
            self.matrix[:n] = [[*row, 0] for row in reflection]

    def go_past(self, station: Station, with_cracks: bool, near_field: Decay | None = None) -> None:
        n, omega = self.n, self.omega
        if station.section is not self.section:
            self.section = station.section
            self.cross_joint(self.theory.waves(omega, self.section))
        waves = self.waves
        if station.span is not None:
            pairs = zip((_decay, near_field or _decay), waves.rates, strict=False)
            self.travel([decay(rate * station.span, waves.factor) for decay, rate in pairs])
        if with_cracks and station.compliance is not None:
            self.jump(n - 1, -1, station.compliance)
        for impedance in station.impedances:
            self.jump(n + impedance.entry, impedance.entry, impedance.at(omega))
        if station.force is not None:
            self.apply_force(station.force)
            push = station.force / waves.units[n] * waves.factor ** -waves.powers[n]
            self.drive = plus(self.drive, push)
        for sensor, is_strain, weight in station.readings:
            if is_strain:
                weight = weight * waves.scale(-1) / self.theory.rigidity(omega, self.section)
            self.read_sensor(sensor, -1 if is_strain else 0, weight)

    def travel(self, decays: Vector) -> None:
        factors = [*decays, 1]
        # Each pair's product is made once: the matrix's two halves, and other sweeps, share it.
        pairs = [[times(a, b) for b in factors[: i + 1]] for i, a in enumerate(factors)]
        self.matrix = [
            [times(entry, pairs[max(i, j)][min(i, j)]) for j, entry in enumerate(row)]
            for i, row in zip(chain(range(self.n), repeat(self.n)), self.matrix, strict=False)
        ]

    def jump(self, entry: int, cause: int, ratio: Entry) -> None:
        """One entry of the state jumps in proportion to another.

        A crack opens with the force across it, and an attachment pushes as it is moved.
        """
        waves = self.waves
        ratio = ratio * (waves.units[cause] / waves.units[entry])
        ratio = ratio * waves.factor ** (waves.powers[cause] - waves.powers[entry])
        emitted, incident = self._emitted(entry), self._reading(waves.shapes[cause])
        gain = ratio / (1 - ratio * dot(waves.shapes[cause][: self.n], emitted))
        opening = [times(entry, gain) for entry in incident]
        self.matrix = [
            [plus(entry, times(wave, part)) for entry, part in zip(row, opening, strict=True)]
            for row, wave in zip(self.matrix, emitted, strict=True)
        ]

    def cross_joint(self, new: Waves) -> None:
        """The state is continuous, but splits into other waves in the other section."""
        n, old, self.waves = self.n, self.waves, new
        states = [
            [times(entry, after / before) for entry in row]
            for row, before, after in zip(new.shapes, old.units, new.units, strict=True)
        ]
        old_waves = product(old.amplitudes, states)
        # Rows over (new right-going waves, new left-going waves, unit force).
        going_left = [*([*row, 0] for row in old_waves[n:]), [0] * (2 * n) + [1]]
        rows = product(self.matrix, going_left)
        balance = [
            [minus(a, b) for a, b in zip(row, [*own, 0], strict=True)]
            for row, own in zip(rows[:n], old_waves, strict=False)
        ]
        waves = solve([[-a for a in row[:n]] for row in balance], [row[n:] for row in balance])
        self.matrix = waves + [
            [plus(a, b) for a, b in zip(product([row[:n]], waves)[0], row[n:], strict=True)]
            for row in rows[n:]
        ]

    def apply_force(self, size: Entry) -> None:
        for row, wave in zip(self.matrix, self._emitted(self.n), strict=True):
            row[-1] = minus(row[-1], times(wave, size))

    def read_sensor(self, sensor: int, entry: int, weight: Entry) -> None:
        pairs = zip(
            self.matrix[self.n + sensor], self._reading(self.waves.shapes[entry]), strict=True
        )
        self.matrix[self.n + sensor] = [plus(old, times(new, weight)) for old, new in pairs]

    def close(self, right_end: End) -> list[Entry]:
        """The sensors' readings, once the right end has sent its waves back."""
        sensors = self.matrix[self.n :]
        if right_end == "infinite":
            return [direct * self.drive for *_, direct in sensors]
        rows = [self._reading(self.waves.shapes[entry]) for entry in self.theory.zero_at[right_end]]
        returning = solve([row[:-1] for row in rows], [row[-1:] for row in rows])
        waves = [wave for (wave,) in returning]
        return [minus(direct, dot(pickup, waves)) * self.drive for *pickup, direct in sensors]

    def _emitted(self, entry: int) -> list[Entry]:
        """What a unit jump in one entry of the state adds to the matrix's left-hand side."""
        jump = [row[entry] for row in self.waves.amplitudes]
        going_right = jump[: self.n] + [0] * (len(self.matrix) - self.n)
        going_left = [-wave for wave in jump[self.n :]]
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
