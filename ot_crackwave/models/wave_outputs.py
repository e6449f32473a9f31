"""The outputs of a rod or beam: which band each is taken over, and what the user should know."""

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ot_crackwave.errors import AccuracyWarning, AnalysisError, CrackwaveWarning, bad_value, unknown
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.mechanics.waves.energy import (
    MOST_FREQUENCIES,
    TOLERANCE,
    Acceleration,
    DamageIndex,
    Echo,
    Integrator,
)
from ot_crackwave.mechanics.waves.forces import Force
from ot_crackwave.mechanics.waves.history import History
from ot_crackwave.mechanics.waves.modes import natural_frequencies
from ot_crackwave.models.base import Values
from ot_crackwave.models.wave_geometry import Geometry
from ot_crackwave.models.wave_parts import Frequencies

if TYPE_CHECKING:
    from ot_crackwave.models.waves import WaveModel

OUTPUT_UNITS = {"damage_index": "-", "acceleration_rms": "m/s^2", "echo_rms": "m/s^2"}
DERIVATIVES = {"displacement": 0, "velocity": 1, "acceleration": 2}
MOST_TIME_STEPS = 1_000_000
_SPEED_ERROR = 0.2  # in the group speed, beyond which a theory is outside its range

_ENERGIES = {"damage_index": DamageIndex(), "acceleration_rms": Acceleration(), "echo_rms": Echo()}


def _band(chosen: Frequencies, force: Force) -> tuple[float, float]:
    lowest = 2 * np.pi * (chosen.lowest or 0)
    highest = min(2 * np.pi * (chosen.highest or np.inf), force.highest)
    if lowest >= highest:
        remedy = f"must be below half the force's sampling rate, {highest / (2 * np.pi):g} Hz"
        raise bad_value("frequencies.lowest", chosen.lowest, remedy)
    return lowest, highest


def _range_remarks(model: "WaveModel", omega: float) -> list[str]:
    return list(filter(None, [model._out_of_range(omega, _SPEED_ERROR)]))


class WaveKernel:
    """Every scalar output."""

    def __init__(self, model: "WaveModel", inputs: Sequence[str], outputs: Sequence[str]) -> None:
        self.model, self.outputs = model, outputs
        self.energies = [name for name in outputs if name in OUTPUT_UNITS]
        self.of_energy = EnergyKernel(model, inputs, self.energies) if self.energies else None
        self.modal = [name.split(".") for name in outputs if name not in OUTPUT_UNITS]
        if self.of_energy and not self.modal and self.of_energy.is_quick:
            # Each block's set-up holds the interpreter, and rivals the work on a few thousand.
            self.largest_block = 25_000

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        found = (
            dict(zip(self.energies, self.of_energy(values, samples), strict=True))
            if self.of_energy
            else {}
        )
        if self.modal:
            geometry, count = Geometry(self.model, values), max(int(mode) for _, mode in self.modal)
            if not self.of_energy:
                geometry.warn_of_severed_sections(samples)
            member = geometry.member()
            omega = natural_frequencies(member, count)
            columns = {"natural_frequency": omega / (2 * np.pi)}
            if any(name == "frequency_ratio" for name, _ in self.modal):
                columns["frequency_ratio"] = omega / natural_frequencies(member.intact, count)
            found |= {
                f"{name}.{mode}": columns[name][:, int(mode) - 1] for name, mode in self.modal
            }
        return [found[name] for name in self.outputs]


class EnergyKernel:
    """damage_index, acceleration_rms and echo_rms."""

    def __init__(self, model: "WaveModel", inputs: Sequence[str], outputs: Sequence[str]) -> None:
        self.model = model
        sizes = ("depth", "depth_ratio", "flexibility")
        self.one_crack_varies = len(inputs) == 1 and inputs[0].rpartition(".")[2] in sizes
        self.chosen = model.frequencies or Frequencies()
        self.member, self.force = model._specimens(model._given(), 1)
        #: Said again at every call, so that each estimate carries them.
        self.remarks = _range_remarks(model, sum(self.force.main_band) / 2)
        self.integrators = [self._integrator(name) for name in outputs]
        frequencies = sum(integrator.size for integrator in self.integrators)
        self.is_quick = not self.chosen.spacing and frequencies <= 1000

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        member, force = self.model._specimens(values, samples)
        rms_factor = (force.amplitude / np.sqrt(values["duration"]))[:, 0]
        columns = [
            integrator(member, force, samples) * (rms_factor if integrator.energy.derivative else 1)
            for integrator in self.integrators
        ]
        fixes_band = self.chosen.spacing and not self.chosen.highest
        if fixes_band and (force.duration < self.force.duration / 2).any():
            warnings.warn(
                "with frequencies.spacing the band is fixed for the nominal burst, and some "
                "sampled "
                "bursts are beyond it; set frequencies.highest, or leave the spacing out",
                AccuracyWarning,
                stacklevel=2,
            )
        for remark in self.remarks:
            warnings.warn(remark, CrackwaveWarning, stacklevel=2)
        return columns

    def _integrator(self, name: str) -> Integrator:
        energy, member, force = _ENERGIES[name], self.member, self.force
        lowest, highest = _band(self.chosen, force)
        drifts = member.drift_order - force.zero_order - energy.derivative >= 0.5
        if drifts and not lowest:
            lowest = min(sum(force.main_band) / 2, highest) / 10
            self.remarks.append(
                f"{name} is summed from {lowest / (2 * np.pi):.4g} Hz up, because this member "
                "drifts under this force and the sum from 0 Hz is infinite; "
                "set frequencies.lowest to choose the limit"
            )
        spacing = self.chosen.spacing and 2 * np.pi * self.chosen.spacing
        if spacing:
            if np.isinf(highest):
                highest = self._sufficient_highest(name, lowest)
            if not 8 <= (highest - lowest) / spacing <= MOST_FREQUENCIES:
                remedy = f"must put between 8 and {MOST_FREQUENCIES:,} frequencies in the band"
                raise bad_value("frequencies.spacing", self.chosen.spacing, remedy)
        if self.chosen.highest or (self.chosen.lowest and not drifts):
            self._remark_on_band(
                name, (lowest, highest), (lowest if drifts else 0.0, force.highest)
            )
        return Integrator(energy, member, force, (lowest, highest), spacing, self.one_crack_varies)

    def _nominal(self, name: str, band: tuple[float, float]) -> float:
        integrator = Integrator(_ENERGIES[name], self.member, self.force, band)
        return float(integrator(self.member, self.force, 1)[0])

    def _sufficient_highest(self, name: str, lowest: float) -> float:
        whole = self._nominal(name, (lowest, np.inf))
        highest = 2 * max(self.force.main_band[1], lowest)
        while abs(self._nominal(name, (lowest, highest)) - whole) > TOLERANCE / 2 * whole + 1e-11:
            highest *= 2
        return 2 * highest

    def _remark_on_band(
        self, name: str, band: tuple[float, float], widest: tuple[float, float]
    ) -> None:
        try:
            whole = self._nominal(name, widest)
        except AnalysisError:
            return  # the band is what makes the output computable
        change = self._nominal(name, band) - whole
        if abs(change) > TOLERANCE * whole > 0:
            self.remarks.append(
                f"the band set in frequencies changes the nominal {name} by {change / whole:+.2%}"
            )


class HistoryKernel:
    """The sensor's signal from 0 to the nominal `duration`."""

    def __init__(
        self, model: "WaveModel", output: str, time_step: float | None, tolerance: float = TOLERANCE
    ) -> None:
        if output not in (*DERIVATIVES, "echo"):
            raise unknown("output", output, (*DERIVATIVES, "echo"), "time history")
        force = model._force(model._given())
        if time_step is None:
            time_step = model.force.time_step if model.force else _burst_step(model)
        if not model.duration / MOST_TIME_STEPS <= time_step <= model.duration:
            remedy = (
                f"must cut the duration, {model.duration:g} s, into 1 to {MOST_TIME_STEPS:,} steps"
            )
            raise bad_value("time_step", time_step, remedy)
        for remark in _range_remarks(model, sum(force.main_band) / 2):
            warnings.warn(remark, CrackwaveWarning, stacklevel=3)
        self.model = model
        self.history = History(
            derivative=DERIVATIVES.get(output, 2),
            echo=output == "echo",
            time_step=time_step,
            steps=int(model.duration / time_step + 1e-6) + 1,
            band=_band(model.frequencies or Frequencies(), force),
            tolerance=tolerance,
        )

    def __call__(self, values: Values, samples: int) -> Reals:
        return self.history(*self.model._specimens(values, samples), samples)


def _burst_step(model: "WaveModel") -> float:
    assert model.burst
    return min(1 / (20 * model.burst.frequency), model.duration / 200)
