"""A sample of frames on a shaker: the spectral moments at their cracks and gauges."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from ot_crackwave.mechanics.fatigue.even_grids import EvenGrid
from ot_crackwave.mechanics.fatigue.spectra import SpectralDensity
from ot_crackwave.mechanics.frames.crack_powers import CrackPowers
from ot_crackwave.mechanics.frames.modes import natural_frequencies
from ot_crackwave.mechanics.frames.response import FrameResponse, intensities_at
from ot_crackwave.models.frames.geometry import FrameGeometry
from ot_crackwave.models.frames.readings import gauge_stress
from ot_crackwave.models.parts import Values
from ot_crackwave.numerics.arrays import Numbers, Reals, in_blocks, take_rows

Found = TypeVar("Found")

#: The loss factor that stands for none, with which a resonance would be infinite.
LEAST_DAMPING = 1e-3
_POINTS_IN_A_PEAK, _LONGEST_STEP = 3.5, 0.03  # between its half powers; in ln(frequency)
_AT_ONCE = 12_000  # depths times samples times frequencies


class _TooCoarse(Exception):
    pass


@dataclass(frozen=True)
class FrameShaker:
    geometry: FrameGeometry
    nominal: Values
    direction: tuple[float, float]
    spectrum_at: Callable[[Values], SpectralDensity]

    @cached_property
    def knee(self) -> float:
        """Well below any resonance."""
        frame = self.geometry.moving(self.nominal, self.geometry.cracks(self.nominal).values())
        return float(natural_frequencies(frame, 1).item() / 8)

    def with_frames(
        self, values: Values, gauges: Sequence[str], work: Callable[["Shaken"], Found]
    ) -> Found:
        """The grid is refined until all that `work` asks for is resolved."""
        damping = values.get("loss_factor", np.zeros((1, 1)))
        values = {**values, "loss_factor": np.where(damping > 0, damping, LEAST_DAMPING)}
        step = min(float(values["loss_factor"].min()) / _POINTS_IN_A_PEAK, _LONGEST_STEP)
        while True:
            try:
                return work(Shaken(self, values, gauges, step))
            except _TooCoarse:
                step /= 2


class Shaken:
    def __init__(
        self, shaker: FrameShaker, values: Values, gauges: Sequence[str], step: float
    ) -> None:
        self.geometry, self.values, self.gauges = shaker.geometry, values, gauges
        self.grid = EvenGrid.under(shaker.spectrum_at(values), shaker.knee, step)
        frame = self.geometry.moving(values, self.geometry.cracks(values, clips=True).values())
        members = [self.geometry.parts.gauges[name].member for name in gauges]
        probes = [
            (
                self.geometry.members[member],
                self.geometry.distance(values, f"gauges.{name}", member),
            )
            for name, member in zip(gauges, members, strict=True)
        ]
        self.response = FrameResponse.of(frame, self.grid.omega, probes, shaker.direction)
        # Poisson's ratio may reach a crack's compliance and nothing else.
        moduli = (len(crack.modulus) for crack in frame.cracks)
        self.samples = max(self.response.influence.shape[2], len(self.grid.weights), *moduli)

    def moments(self, ratios: Reals, floor: float = 0.0) -> Reals:
        """Spectral moments at unit level, as (depths, samples, cracks then gauges, 4).

        `ratios` holds the cracks' depths, as (cracks, depths, samples). `floor` adds to |H|^2.
        """
        count = max(_AT_ONCE // (self.samples * len(self.grid.omega)), 1)
        parts = in_blocks(ratios.shape[1], count)
        return np.concatenate([self._moments(ratios[:, part], floor) for part in parts])

    @cached_property
    def _powers(self) -> CrackPowers:
        return CrackPowers(self.response)

    def at_cracks(self, ratios: Reals, rows: Numbers, floor: float, checks: bool = False) -> Reals:
        """Moments as (points, cracks, 4), for depths (points, cracks) in the samples of `rows`."""
        found = np.empty((*ratios.shape, 4))
        for part in in_blocks(len(rows), self._powers.points_at_once):
            grid = replace(self.grid, weights=take_rows(self.grid.weights, rows[part]))
            moments, is_rough = grid.moments(self._powers(ratios[part], rows[part]) + floor)
            if checks and is_rough.any():
                raise _TooCoarse
            found[part] = moments.swapaxes(0, 1)
        return found

    def _moments(self, ratios: Reals, floor: float) -> Reals:
        cracks = self.response.at_depths(list(ratios))
        readings, found = self.response.readings(cracks), []
        responses = intensities_at(cracks, readings)
        for index, name in enumerate(self.gauges):
            axial, _, moment = readings[3 * len(cracks) + 6 * index + 3 :][:3]
            responses.append(gauge_stress(self.geometry, self.values, name, axial, moment))
        for response in responses:
            moments, is_rough = self.grid.moments(response.real**2 + response.imag**2 + floor)
            if is_rough.any():
                raise _TooCoarse
            found.append(moments)
        return np.stack(np.broadcast_arrays(*found), axis=2)
