"""Outputs that are sums over the spectrum, each held to its tolerance in every sample."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from ot_crackwave.errors import AccuracyWarning, AnalysisError, refuse
from ot_crackwave.mechanics.waves.forces import Force
from ot_crackwave.mechanics.waves.formulas import Response
from ot_crackwave.mechanics.waves.member import WaveMember
from ot_crackwave.mechanics.waves.quadrature import (
    FrequencyGrid,
    GradedGrids,
    need_for_more,
    quick_size,
)
from ot_crackwave.mechanics.waves.sums import GridSums
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.numerics.fusion.tracing import squared_size
from ot_crackwave.numerics.small_matrices import Entry
from ot_crackwave.numerics.tabulation import OctaveTable

TOLERANCE = 1e-4
MOST_FREQUENCIES = 2**23
_MOST_KEPT = 2**21  # frequencies of a grid
_WORTH_A_TABLE = 200  # samples


@dataclass(frozen=True)
class Energy(ABC):
    """An output made from the integral of a squared response."""

    #: How many times the sensor's displacement or strain is differentiated in time.
    derivative: int
    sensor: int = 0
    #: Whether it is over the intact specimen's, which is then a second density.
    is_relative: ClassVar[bool] = False

    @abstractmethod
    def densities(self, response: Response, is_cracked: Entry) -> list[Entry]:
        """The integrands, for a force of unit spectrum."""

    @abstractmethod
    def result(self, sums: Reals, errors: Reals, grid: GridSums) -> tuple[Reals, Reals]:
        """The output for a unit amplitude and duration, and its relative error."""


class DamageIndex(Energy):
    is_relative = True

    def densities(self, response: Response, is_cracked: Entry) -> list[Entry]:
        intact = squared_size(response(False, self.sensor))
        return [(squared_size(response(True, self.sensor)) - intact) * is_cracked, intact]

    def result(self, sums: Reals, errors: Reals, grid: GridSums) -> tuple[Reals, Reals]:
        change, intact = np.abs(sums[0]), sums[1]
        # The index can pass through zero, where only an absolute tolerance has a meaning.
        return change / intact, errors[0] / (change + 1e-5 * intact) + errors[1] / intact


class WholeSignal(Energy):
    def densities(self, response: Response, is_cracked: Entry) -> list[Entry]:
        return [squared_size(response(True, self.sensor))]

    def result(self, sums: Reals, errors: Reals, grid: GridSums) -> tuple[Reals, Reals]:
        return np.sqrt(sums[0] / np.pi), errors[0] / (2 * sums[0])


Acceleration = WholeSignal  # as the pickles of format 1 name it


class Echo(Energy):
    def densities(self, response: Response, is_cracked: Entry) -> list[Entry]:
        # Without a crack it is exactly zero, and not rounding noise.
        echo = response(True, self.sensor) - response(False, self.sensor)
        return [squared_size(echo * is_cracked)]

    def result(self, sums: Reals, errors: Reals, grid: GridSums) -> tuple[Reals, Reals]:
        # An echo a billion times weaker than the nominal signal is resolved no further.
        floor = 1e-18 * grid.intact_signal(self.sensor, self.derivative)
        return np.sqrt(sums[0] / np.pi), errors[0] / (2 * sums[0] + floor)


def _densities(energies: Sequence[Energy], response: Response, is_cracked: Entry) -> list[Entry]:
    return [x for energy in energies for x in energy.densities(response, is_cracked)]


class Integrator:
    """Evaluates outputs from one solution, as (outputs, samples), around a nominal member.

    All samples start on the grid that the nominal member needs. Those that need more, such as
    deep cracks, go on to finer grids, so a sample's value never depends on its neighbours.
    With a `spacing` the grid is even and fixed, and too coarse a grid only warns.
    `may_compile` says that many calls will come.
    `may_tabulate` promises that nothing but one crack's size will ever vary.
    """

    def __init__(
        self,
        energies: Sequence[Energy],
        member: WaveMember,
        force: Force,
        band: tuple[float, float],
        spacing: float | None = None,
        may_compile: bool = False,
        may_tabulate: bool = False,
    ) -> None:
        self.may_tabulate = may_tabulate and spacing is None
        self.energies, self.spacing = energies, spacing
        self.grids = GradedGrids(force.main_band, *band, member.theory.order)
        self._prepared: dict[int, tuple[GridSums, float]] = {}
        self._nominal = member, force
        self._tables: list[OctaveTable] = []
        self.size, self.may_compile = 0, False
        if spacing is None:
            record = self._shortest_record(member, force).item() * 1.5
            size = 256 * record / self.grids.grid(256).record(self.grids.centre)
            self.size = quick_size(max(int(min(size, 2 * MOST_FREQUENCIES)), 128))
            if member.is_damped:
                self._fit_grid_to(member, force)
        self.may_compile = may_compile

    def _fit_grid_to(self, member: WaveMember, force: Force) -> None:
        """Grow the grid, of either kind, until it serves this member with room to spare."""
        while True:
            for modal in (False,) if member.radiates or self.size < 2000 else (False, True):
                self._prepared.clear()
                self.grids = replace(self.grids, modal=modal)
                if self._sum(member, force, self.size, 1)[1].max() < TOLERANCE / 4:
                    return
            self.size = quick_size(self.size * (5 if self.size < 4096 else 8) // 4)

    def __call__(self, member: WaveMember, force: Force, samples: int) -> Reals:
        if not member.is_damped:
            raise refuse(
                "loss_factor",
                "= 0: without damping or an infinite end the member rings for ever, and its "
                "response has infinite energy; give a loss factor above 0",
            )
        if self.may_tabulate and samples >= _WORTH_A_TABLE:
            compliances = member.crack_compliances
            for crack in np.flatnonzero((compliances != compliances[0]).any(axis=0)):
                return self._tabulated(member, force, int(crack))
        return self._refined(member, force, self.size, samples)

    def _tabulated(self, member: WaveMember, force: Force, crack: int) -> Reals:
        """Only this crack's size varies, so the rest is the nominal member's in every call."""
        compliances = member.crack_compliances[:, crack]
        if not self._tables:
            first, phase = member.take(slice(1)), np.exp(1j * np.angle(compliances.sum()).round(12))

            def function(output: int, sizes: Reals) -> Reals:
                varied = first.crack_compliances.repeat(len(sizes), axis=0)
                varied[:, crack] = sizes * phase
                members, push = replace(first, crack_compliances=varied), force.take(slice(1))
                return np.asarray(self._refined(members, push, self.size, len(sizes))[output])

            self._tables = [OctaveTable(partial(function, x)) for x in range(len(self.energies))]
        return np.array([table(np.abs(compliances)) for table in self._tables])

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_tables": []}

    def _refined(self, member: WaveMember, force: Force, size: int, samples: int) -> Reals:
        values, errors = self._sum(member, force, size, samples)
        if errors.max() <= TOLERANCE / 2:
            return values
        need = need_for_more(errors, TOLERANCE)
        rows = np.flatnonzero(need.any(axis=0))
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
            values[:, rows] += need[:, rows] * (finer - values[:, rows])
        return values

    def _sum(
        self, member: WaveMember, force: Force, size: int, samples: int
    ) -> tuple[Reals, Reals]:
        """Each sample's outputs on one grid, and their relative errors."""
        sums, record = self._prepare(size)
        totals, aliased = sums(member, force, samples, self.may_compile)
        values, errors = np.empty((2, len(self.energies), samples))
        first = 0
        with np.errstate(divide="ignore", invalid="ignore"):
            for index, energy in enumerate(self.energies):
                values[index], errors[index] = energy.result(totals[first:], aliased[first:], sums)
                first += 1 + energy.is_relative
        # The estimate sees every echo only if the record holds a few round trips.
        crowding = self._shortest_record(member, force)[:, 0] / record
        errors = np.maximum(errors, TOLERANCE * (2 * crowding - 1))
        if not np.isfinite(values).all():
            raise AnalysisError(
                "the response is too large or too small for floating-point numbers; "
                "check that the model is in SI units"
            )
        return values, errors

    def _shortest_record(self, member: WaveMember, force: Force) -> Numbers:
        return np.asarray(3 * (member.round_trip(self.grids.centre) + force.duration))

    def _prepare(self, size: int) -> tuple[GridSums, float]:
        """The sums on a grid, and the time that it resolves."""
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
            grid = FrequencyGrid.even(self.grids.lowest, self.grids.highest, self.spacing)
        derivatives = [x.derivative for x in self.energies for _ in range(1 + x.is_relative)]
        sums = GridSums(partial(_densities, self.energies), derivatives, grid, *self._nominal)
        prepared = sums, grid.record(self.grids.centre)
        if size <= _MOST_KEPT:
            self._prepared[size] = prepared
        return prepared
