"""The outputs of a rod or beam: which band each is taken over, and what the user should know."""

import operator
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ot_crackwave.errors import AccuracyWarning, AnalysisError, CrackwaveWarning, bad_value, unknown
from ot_crackwave.mechanics.waves.energy import (
    MOST_FREQUENCIES,
    TOLERANCE,
    DamageIndex,
    Echo,
    Energy,
    Integrator,
    WholeSignal,
)
from ot_crackwave.mechanics.waves.forces import Force
from ot_crackwave.mechanics.waves.history import History
from ot_crackwave.mechanics.waves.member import WaveMember
from ot_crackwave.mechanics.waves.modes import natural_frequencies, relative_roots
from ot_crackwave.models.crack import SIZES
from ot_crackwave.models.parts import Values
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.models.waves.parts import Frequencies
from ot_crackwave.models.waves.sensors import QUANTITY_UNITS, Pickup, echoes_of, signals_of
from ot_crackwave.models.waves.specimen import Specimen
from ot_crackwave.models.waves.theory_range import TheoryRange
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.user_units import amount

OUTPUT_UNITS = {"damage_index": "-", "acceleration_rms": "m/s^2", "echo_rms": "m/s^2"}
_QUICK_GRID = 1000  # frequencies, up to which a sample costs microseconds
MOST_TIME_STEPS = 1_000_000
_MODE_ERROR = 0.02  # in a natural frequency, beyond which a result is doubtful

#: The outputs at `sensor_position`, and the kinds of a named sensor's.
_ENERGIES = {
    "damage_index": DamageIndex(0),
    "acceleration_rms": WholeSignal(2),
    "echo_rms": Echo(2),
}
_KINDS: dict[str, type[Energy]] = {
    "damage_index": DamageIndex,
    "rms": WholeSignal,
    "echo_rms": Echo,
}
_MODAL = ("natural_frequency.", "frequency_ratio.")


def _band(chosen: Frequencies, force: Force) -> tuple[float, float]:
    lowest = 2 * np.pi * (chosen.lowest or 0)
    highest = min(2 * np.pi * (chosen.highest or np.inf), force.highest)
    if lowest >= highest:
        remedy = (
            f"must be below half the force's sampling rate, {amount(highest / (2 * np.pi), 'Hz')}"
        )
        raise bad_value("frequencies.lowest", chosen.lowest, remedy)
    return lowest, highest


class WaveKernel(Kernel):
    """Every scalar output."""

    def __init__(self, specimen: Specimen, inputs: Sequence[str], outputs: Sequence[str]) -> None:
        self.specimen, self.outputs = specimen, outputs
        self.energies = [name for name in outputs if not name.startswith(_MODAL)]
        self.of_energy = EnergyKernel(specimen, inputs, self.energies) if self.energies else None
        self.modal = [name.split(".") for name in outputs if name.startswith(_MODAL)]
        if self.of_energy and not self.modal and self.of_energy.is_quick:
            # Each block's set-up holds the interpreter, and rivals the work on a few thousand.
            self.largest_block = 25_000
        self.count = max((int(mode) for _, mode in self.modal), default=0)
        #: The nominal member's roots, cracked and intact, from which a sample's are sought.
        self.near: dict[bool, Reals] = {}
        if self.modal and inputs:
            member = specimen.geometry().member()
            self.near[True] = relative_roots(member, self.count)
            if any(name == "frequency_ratio" for name, _ in self.modal):
                self.near[False] = relative_roots(member.intact, self.count)
        self.range = self._range_of_the_modes() if self.modal else None

    def _range_of_the_modes(self) -> TheoryRange | None:
        """By the nominal output that the refined theory moves most."""
        refined = self.specimen.refined()
        if refined is None:
            return None
        (omega, own), (_, better) = (
            self._of_modes(one.geometry().member()) for one in (self.specimen, refined)
        )
        name = max(own, key=lambda name: abs(np.log(own[name] / better[name])).item())
        error, theory = abs(own[name] / better[name] - 1).item(), self.specimen.construction.theory
        doubt = AccuracyWarning(
            f"the {theory} theory is outside its range: it gives {own[name].item():.4g} for the "
            f'nominal {name}, and theory = "{refined.construction.theory}" gives '
            f"{better[name].item():.4g}; use that"
        )
        # The error goes as the square of the wavenumber: a beam's frequency, or a rod's squared.
        power = 2 if theory == "elementary" else 1
        edge = (_MODE_ERROR / max(error, 1e-12)) ** (1 / power)
        return TheoryRange(
            self.specimen,
            omega[0, -1],
            partial(operator.ge, edge),
            [doubt] if error > _MODE_ERROR else [],
        )

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        found: dict[str, Reals] = {}
        if self.of_energy:
            found |= zip(self.energies, self.of_energy(values, samples), strict=True)
        if self.modal:
            geometry = self.specimen.geometry(values)
            if not self.of_energy:  # which has warned already
                geometry.warn_of_severed_sections(samples)
            omega, columns = self._of_modes(geometry.member())
            found |= columns
            if self.range:
                self.range.warn(geometry.pieces, omega[:, -1:], samples)
        return [found[name] for name in self.outputs]

    def _of_modes(self, member: WaveMember) -> tuple[Reals, dict[str, Reals]]:
        omega = natural_frequencies(member, self.count, self.near.get(True))
        columns = {"natural_frequency": omega / (2 * np.pi)}
        if any(name == "frequency_ratio" for name, _ in self.modal):
            intact = natural_frequencies(member.intact, self.count, self.near.get(False))
            columns["frequency_ratio"] = omega / intact
        return omega, {
            f"{name}.{mode}": columns[name][:, int(mode) - 1] for name, mode in self.modal
        }


def _energy_of(output: str, specimen: Specimen) -> tuple[Pickup, Energy]:
    if output in _ENERGIES:
        return Pickup(), _ENERGIES[output]
    path, _, kind = output.rpartition(".")
    sensor = signals_of(specimen.construction.sensors)[path]
    return sensor, _KINDS[kind](sensor.derivative)


class _SolvedTogether(NamedTuple):
    outputs: list[str]
    #: The sensors' places among the kernel's.
    sensors: list[int]
    integrator: Integrator


class EnergyKernel:
    """Damage indices and RMS values. Those of the named sensors come from one solution."""

    def __init__(self, specimen: Specimen, inputs: Sequence[str], outputs: Sequence[str]) -> None:
        self.specimen, self.has_inputs = specimen, bool(inputs)
        self.one_crack_varies = len(inputs) == 1 and inputs[0].rpartition(".")[2] in SIZES
        self.chosen = specimen.band
        self.spacing = self.chosen.spacing and 2 * np.pi * self.chosen.spacing
        self.outputs = {name: _energy_of(name, specimen) for name in outputs}
        self.sensors = list(dict.fromkeys(sensor for sensor, _ in self.outputs.values()))
        self.member, self.force = specimen.driven(specimen.nominal, 1, sensors=self.sensors)
        self.range = TheoryRange.of_waves(specimen)
        #: Said again at every call, so that each estimate carries them.
        self.remarks: list[str] = []
        groups: dict[tuple[str, tuple[float, float]], list[str]] = {}
        for name, (sensor, _) in self.outputs.items():
            groups.setdefault(("" if sensor.name else name, self._band_of(name)), []).append(name)
        self.groups = [self._group(names, band) for (_, band), names in groups.items()]
        frequencies = sum(group.integrator.size * len(group.sensors) for group in self.groups)
        self.is_quick = not self.chosen.spacing and frequencies <= _QUICK_GRID

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        member, force = self.specimen.driven(values, samples, self.range.warn, self.sensors)
        rms_factor = (force.amplitude / np.sqrt(values["duration"]))[:, 0]
        columns = {}
        for names, sensors, integrator in self.groups:
            found = integrator(member.read_by(sensors), force, samples)
            for name, energy, column in zip(names, integrator.energies, found, strict=True):
                columns[name] = column if energy.is_relative else column * rms_factor
        fixes_band = self.chosen.spacing and not self.chosen.highest
        if fixes_band and (force.duration < self.force.duration / 2).any():
            warnings.warn(
                "with frequencies.spacing the band is fixed for the nominal burst, and some "
                "sampled bursts are beyond it; set frequencies.highest, or leave the spacing out",
                AccuracyWarning,
                stacklevel=2,
            )
        for remark in self.remarks:
            warnings.warn(remark, CrackwaveWarning, stacklevel=2)
        return [columns[name] for name in self.outputs]

    def _alone(self, name: str) -> tuple[Energy, WaveMember]:
        """An output, and the nominal member with only its sensor."""
        sensor, energy = self.outputs[name]
        return energy, self.member.read_by([self.sensors.index(sensor)])

    def _band_of(self, name: str) -> tuple[float, float]:
        (energy, member), force = self._alone(name), self.force
        lowest, highest = _band(self.chosen, force)
        drifts = member.drift_order - force.zero_order - energy.derivative >= 0.5
        if drifts and not lowest:
            lowest = min(sum(force.main_band) / 2, highest) / 10
            self.remarks.append(
                f"{name} is summed from {amount(lowest / (2 * np.pi), 'Hz', 4)} up, because this "
                "member "
                "drifts under this force and the sum from 0 Hz is infinite; "
                "set frequencies.lowest to choose the limit"
            )
        if spacing := self.spacing:
            if np.isinf(highest):
                highest = self._sufficient_highest(name, lowest)
            if not 8 <= (highest - lowest) / spacing <= MOST_FREQUENCIES:
                remedy = f"must put between 8 and {MOST_FREQUENCIES:,} frequencies in the band"
                raise bad_value("frequencies.spacing", self.chosen.spacing, remedy)
        if self.chosen.highest or (self.chosen.lowest and not drifts):
            self._remark_on_band(
                name, (lowest, highest), (lowest if drifts else 0.0, force.highest)
            )
        return lowest, highest

    def _group(self, names: list[str], band: tuple[float, float]) -> _SolvedTogether:
        own = [(self.sensors.index(self.outputs[x][0]), self.outputs[x][1]) for x in names]
        sensors = sorted({index for index, _ in own})
        integrator = Integrator(
            [replace(energy, sensor=sensors.index(index)) for index, energy in own],
            self.member.read_by(sensors),
            self.force,
            band,
            self.spacing,
            self.has_inputs,
            self.one_crack_varies,
        )
        return _SolvedTogether(names, sensors, integrator)

    def _nominal(self, name: str, band: tuple[float, float]) -> float:
        energy, member = self._alone(name)
        return float(Integrator([energy], member, self.force, band)(member, self.force, 1).item())

    def _sufficient_highest(self, name: str, lowest: float) -> float:
        whole = self._nominal(name, (lowest, np.inf))
        _, energy = self.outputs[name]
        # For rounding. Other quantities are far smaller than the acceleration that they go with.
        floor = 1e-11 if energy.is_relative or energy.derivative == 2 else 1e-22
        highest = 2 * max(self.force.main_band[1], lowest)
        while abs(self._nominal(name, (lowest, highest)) - whole) > TOLERANCE / 2 * whole + floor:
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
    """A sensor's signal from 0 to the nominal `duration`."""

    def __init__(
        self, specimen: Specimen, output: str, time_step: float, tolerance: float = TOLERANCE
    ) -> None:
        echoes = echoes_of(specimen.construction.sensors)
        choices = signals_of(specimen.construction.sensors) | echoes
        if output not in choices:
            raise unknown("output", output, choices, "time history")
        self.sensor = choices[output]
        self.unit = QUANTITY_UNITS[self.sensor.quantity]
        force, duration = specimen.force(), specimen.nominal["duration"].item()
        if not duration / MOST_TIME_STEPS <= time_step <= duration:
            remedy = (
                f"must cut the duration, {amount(duration, 's')}, into 1 to {MOST_TIME_STEPS:,} "
                "steps"
            )
            raise bad_value("time_step", time_step, remedy)
        self.specimen, self.range = specimen, TheoryRange.of_waves(specimen)
        self.history = History(
            derivative=self.sensor.derivative,
            echo=output in echoes,
            time_step=time_step,
            steps=int(duration / time_step + 1e-6) + 1,
            band=_band(specimen.band, force),
            tolerance=tolerance,
        )

    def __call__(self, values: Values, samples: int) -> Reals:
        member, force = self.specimen.driven(values, samples, self.range.warn, [self.sensor])
        return self.history(member, force, samples)
