"""Outputs that are sums over the spectrum, each held to its tolerance in every sample."""

import warnings
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np
from scipy.fft import next_fast_len

from ot_crackwave.errors import AccuracyWarning, AnalysisError, refuse
from ot_crackwave.mechanics.arrays import Complexes, Numbers, Reals
from ot_crackwave.mechanics.waves.forces import Force
from ot_crackwave.mechanics.waves.member import Member
from ot_crackwave.mechanics.waves.quadrature import GradedGrids, Grid, aliasing, need_for_more
from ot_crackwave.mechanics.waves.response import echo_receptance, receptance

TOLERANCE = 1e-4
MOST_FREQUENCIES = 2**23
_ROWS, _TERMS = 125, 2**20  # at once


def _power(values: Complexes) -> Reals:
    return np.asarray(values.real**2 + values.imag**2)


class Energy(ABC):
    """An output made from the integral of a squared response."""

    #: How many times the displacement is differentiated in time.
    derivative: int

    @abstractmethod
    def densities(self, member: Member, omega: Reals) -> list[Reals]:
        """The integrands, for a force of unit spectrum."""

    @abstractmethod
    def result(self, sums: list[Reals], errors: "_Errors") -> tuple[Reals, Reals]:
        """The output for a unit amplitude and duration, and its relative error."""


class DamageIndex(Energy):
    derivative = 0

    def densities(self, member: Member, omega: Reals) -> list[Reals]:
        intact = _power(receptance(member.intact, omega))
        return [(_power(receptance(member, omega)) - intact) * member.is_cracked, intact]

    def result(self, sums: list[Reals], errors: "_Errors") -> tuple[Reals, Reals]:
        change, intact = np.abs(sums[0]), sums[1]
        # The index can pass through zero, where only an absolute tolerance has a meaning.
        return change / intact, errors(0) / (change + 1e-5 * intact) + errors(1) / intact


class Acceleration(Energy):
    derivative = 2

    def densities(self, member: Member, omega: Reals) -> list[Reals]:
        return [_power(receptance(member, omega))]

    def result(self, sums: list[Reals], errors: "_Errors") -> tuple[Reals, Reals]:
        return np.sqrt(sums[0] / np.pi), errors(0) / (2 * sums[0])


class Echo(Energy):
    derivative = 2

    def densities(self, member: Member, omega: Reals) -> list[Reals]:
        intact = receptance(member.intact, omega)
        return [_power(echo_receptance(member, receptance(member, omega), intact)), _power(intact)]

    def result(self, sums: list[Reals], errors: "_Errors") -> tuple[Reals, Reals]:
        # An echo a billion times weaker than the signal is resolved no further.
        return np.sqrt(sums[0] / np.pi), errors(0) / (2 * sums[0] + 1e-18 * sums[1])


@dataclass(frozen=True)
class _Errors:
    """The error of each sum, worked out only where an output asks for it."""

    terms: list[Reals]
    grid: Grid
    member: Member
    force: Force

    def __call__(self, index: int) -> Reals:
        return aliasing(self.terms[index], self.grid, self.member.loss_factor, self.force.duration)


class Integrator:
    """Evaluates one output on samples around a nominal member.

    All samples start on the grid that the nominal member needs. Those that need more, such as
    deep cracks, go on to finer grids, so a sample's value never depends on its neighbours.
    With a `spacing` the grid is even and fixed, and too coarse a grid only warns.
    """

    def __init__(
        self,
        energy: Energy,
        member: Member,
        force: Force,
        band: tuple[float, float],
        spacing: float | None = None,
    ) -> None:
        self.energy, self.spacing = energy, spacing
        self.grids = GradedGrids(force.main_band, *band, member.theory.order)
        self._prepared: dict[int, tuple[Grid, Reals]] = {}
        self._nominal_force = force
        self.size = 0
        if spacing is None:
            record = self._shortest_record(member, force).item() * 1.5
            size = 256 * record / self.grids.grid(256).record(self.grids.centre)
            self.size = next_fast_len(max(int(min(size, 2 * MOST_FREQUENCIES)), 128), real=True)
            if member.radiates or member.loss_factor.all():
                self._fit_grid_to(member, force)

    def _fit_grid_to(self, member: Member, force: Force) -> None:
        """Grow the grid, of either kind, until it serves this member with room to spare."""
        while True:
            for modal in (False,) if member.radiates or self.size < 2000 else (False, True):
                self._prepared.clear()
                self.grids = replace(self.grids, modal=modal)
                if self._sum(member, force, self.size, 1)[1].item() < TOLERANCE / 4:
                    return
            self.size = next_fast_len(self.size * (5 if self.size < 4096 else 8) // 4, real=True)

    def __call__(self, member: Member, force: Force, samples: int) -> Reals:
        if not (member.radiates or (member.rigidity.imag > 0).any(axis=1).all()):
            raise refuse(
                "loss_factor",
                "= 0: without damping or an infinite end the member rings for ever, and its "
                "response has infinite energy; give a loss factor above 0",
            )
        return self._refined(member, force, self.size, samples)

    def _refined(self, member: Member, force: Force, size: int, samples: int) -> Reals:
        values, errors = self._sum(member, force, size, samples)
        need = need_for_more(errors, TOLERANCE)
        rows = np.flatnonzero(need)
        if self.spacing is not None:
            if (need == 1).any():
                warnings.warn(
                    f"frequencies.spacing = {self.spacing / (2 * np.pi):.6g} Hz gives a record of "
                    f"{2 * np.pi / self.spacing:.3g} s, and the response may wrap round it; "
                    "make the spacing smaller, or leave it out",
                    AccuracyWarning,
                    stacklevel=2,
                )
        elif rows.size:
            finer = self._refined(member.take(rows), force.take(rows), 2 * size, rows.size)
            values[rows] += need[rows] * (finer - values[rows])
        return values

    def _sum(self, member: Member, force: Force, size: int, samples: int) -> tuple[Reals, Reals]:
        """Each sample's output on one grid, and its relative error."""
        grid, nominal_weights = self._prepare(size)
        values, errors = np.empty((2, samples))
        count = max(min(_ROWS, _TERMS // len(grid.omega)), 1)
        for start in range(0, samples, count):
            rows = slice(start, start + count)
            some, push = member.take(rows), force.take(rows)
            is_nominal = np.array_equal(push.duration, self._nominal_force.duration)
            weights = nominal_weights if is_nominal else self._weights(push, grid)
            terms = [density * weights for density in self.energy.densities(some, grid.omega)]
            sums = [term.sum(axis=1) for term in terms]
            with np.errstate(divide="ignore", invalid="ignore"):
                values[rows], error = self.energy.result(sums, _Errors(terms, grid, some, push))
            # The estimate sees every echo only if the record holds a few round trips.
            crowding = self._shortest_record(some, push)[:, 0] / grid.record(self.grids.centre)
            errors[rows] = np.maximum(error, TOLERANCE * (2 * crowding - 1))
        if not np.isfinite(values).all():
            raise AnalysisError(
                "the response is too large or too small for floating-point numbers; "
                "check that the model is in SI units"
            )
        return values, errors

    def _shortest_record(self, member: Member, force: Force) -> Numbers:
        return np.asarray(3 * (member.round_trip(self.grids.centre) + force.duration))

    def _prepare(self, size: int) -> tuple[Grid, Reals]:
        if size > MOST_FREQUENCIES:
            raise AnalysisError(
                f"the sum over the spectrum has not converged on {MOST_FREQUENCIES:,} frequencies: "
                "the member rings too long or is too many wavelengths long, or the force is too "
                "abrupt; raise loss_factor, use a smoother window, or limit the band with "
                "frequencies.lowest and frequencies.highest"
            )
        if size in self._prepared:
            return self._prepared[size]
        if self.spacing is None:
            grid = self.grids.grid(size)
        else:
            grid = Grid.even(self.grids.lowest, self.grids.highest, self.spacing)
        prepared = grid, self._weights(self._nominal_force, grid)
        if size <= _TERMS:
            self._prepared[size] = prepared
        return prepared

    def _weights(self, force: Force, grid: Grid) -> Reals:
        spectrum = force.spectrum(grid.omega) * grid.omega**self.energy.derivative
        return np.asarray(_power(spectrum) * grid.weights)
