"""A sample of vibrating structures, and the growth of their cracks."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ot_crackwave.errors import AccuracyWarning, refuse
from ot_crackwave.mechanics.fatigue import ranges
from ot_crackwave.mechanics.fatigue.covariance import by_covariance
from ot_crackwave.mechanics.fatigue.crack import FatigueCrack
from ot_crackwave.mechanics.fatigue.curves import FOR_A_CURVE, FOR_A_LIFE, GrowthCurve, Wanted
from ot_crackwave.mechanics.fatigue.endings import Ending
from ot_crackwave.mechanics.fatigue.laws import Law
from ot_crackwave.mechanics.fatigue.rates import Cycles
from ot_crackwave.mechanics.fatigue.several_cracks import SeveralCracks
from ot_crackwave.mechanics.fatigue.spectra import SpectralDensity
from ot_crackwave.mechanics.fatigue.stepper import Accuracy
from ot_crackwave.mechanics.fatigue.systems import MassChain, VibratingSystem
from ot_crackwave.mechanics.fracture.profile import StressProfile
from ot_crackwave.mechanics.fracture.shape import ByTip
from ot_crackwave.mechanics.fracture.through_cracks import CentreCrack
from ot_crackwave.models.fatigue.cracks import check_in_range
from ot_crackwave.models.fatigue.growers import Grower
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Numbers, Reals, side_by_side

_ONE = np.ones((1, 1))
COUPLED = Accuracy(1e-7)
_WIDEST_CRACK = 0.49  # of the width, for a trial step that overshoots
_REAL_VARIANCE = 1e8  # Pa^2; the paper's unit plates stay below it, and real parts do not
_REAL_INTENSITY = 1e7  # Pa m^0.5, a range of K at which metals grow by nanometres a cycle


@dataclass(frozen=True)
class PlateLaw:
    at: Callable[[Values], Law]
    key: str
    is_per_cycle: bool
    has_units: bool
    suggests_megapascals: Callable[[float], bool]


@dataclass(frozen=True)
class PlateShaker(Grower):
    """All of a vibrating structure that is the same in every sample."""

    #: By the plate's name, from the base upwards.
    laws: Mapping[str, PlateLaw]
    excitation_at: Callable[[Values], SpectralDensity]
    #: In place of the chain of masses.
    system: VibratingSystem | None
    stress_range: ranges.RangeRule
    degradation: str
    solver: str
    #: Rows of a time and a factor on the excitation.
    intensity: Reals

    @property
    def is_coupled(self) -> bool:
        """Whether the stresses change during the life."""
        return (self.degradation, self.solver) != ("none", "stationary")

    def plates(self, values: Values) -> "Plates":
        for name in self.laws:
            shape = CentreCrack(_ONE, values[f"plates.{name}.width"])
            path = f"plates.{name}.critical_crack"
            check_in_range(path, values[path], shape)
        return Plates(self, values)

    def curves(self, values: Values, samples: int, wanted: Wanted) -> list[GrowthCurve]:
        plates = self.plates(values)
        return [plates.uncoupled(index, wanted) for index in range(len(self.laws))]


class Plates:
    """A sample of cracked plates. Arrays are (samples, plates)."""

    def __init__(self, shaker: PlateShaker, values: Values) -> None:
        self.shaker, self.values = shaker, values
        self.initial, self.critical = self._each("initial_crack"), self._each("critical_crack")
        self.widths = self._each("width")
        self.spectrum = shaker.excitation_at(values)
        self.laws = [law.at(values) for law in shaker.laws.values()]
        self.per_cycle = [law.is_per_cycle for law in shaker.laws.values()]

    def _each(self, key: str) -> Reals:
        """The plates' own values, or else the model's."""
        columns = (self.values.get(f"plates.{name}.{key}") for name in self.shaker.laws)
        return side_by_side(*(self.values[key] if own is None else own for own in columns))

    def take(self, rows: Numbers) -> "Plates":
        return Plates(self.shaker, some_rows(self.values, rows))

    @cached_property
    def chain(self) -> MassChain:
        areas = self.widths * self._each("thickness")
        return MassChain(
            self._each("mass"), self._each("stiffness"), areas, self.values["damping_ratio"]
        )

    def stiffness_kept(self, sizes: Reals) -> Reals:
        if self.shaker.degradation == "none":
            return np.ones((1, sizes.shape[1]))
        b1, b2, b3, b4 = (self._each(f"degradation_law.b{i}") for i in (1, 2, 3, 4))
        return np.asarray(b1 + b2 * np.exp(-b3 * (sizes / self.widths) ** b4))

    def system(self, sizes: Reals | None) -> VibratingSystem:
        """The vibrating system with cracks of these sizes, or without any."""
        if self.shaker.system:
            return self.shaker.system
        kept = 1.0 if sizes is None else self.stiffness_kept(sizes)
        return self.chain.system(
            kept, kept if self.shaker.degradation == "current_stiffness" else 1.0
        )

    def moments(self, sizes: Reals | None) -> Reals:
        return self.system(sizes).moments(self.spectrum)

    @cached_property
    def first_moments(self) -> Reals:
        return self.moments(self.initial)

    def _crack(self, plate: int, moments: Reals) -> FatigueCrack:
        """The crack of one plate, under stresses with those spectral moments."""
        quantile = self._each("stress_range_quantile")[:, [plate]]
        found, rate = ranges.from_moments(moments[:, [plate]], self.shaker.stress_range, quantile)
        frequency = np.where(rate > 0, rate, 1) if self.per_cycle[plate] else _ONE
        shape = CentreCrack(_ONE, self.widths[:, [plate]])
        ending = Ending(shape, StressProfile.nominal(), self.critical[:, [plate]])
        return FatigueCrack.of(ending, self.laws[plate], Cycles(found, frequency=frequency))

    def speeds(self, sizes: Reals, moments: Reals) -> Reals:
        """The growth in one second."""
        columns = []
        for plate, size in enumerate(np.minimum(sizes, _WIDEST_CRACK * self.widths).T):
            crack, own = self._crack(plate, moments), size[None, :, None]
            with np.errstate(divide="ignore", over="ignore"):
                columns.append(crack.cycles.frequency * crack.rates(own, crack.intensities(own))[0])
        return side_by_side(*columns)

    def uncoupled(self, plate: int, wanted: Wanted = FOR_A_LIFE) -> GrowthCurve:
        """The growth curve of one crack, under the initial stresses."""
        return self._crack(plate, self.first_moments).grow((self.initial[:, [plate]],), wanted)

    def softening_cracks(self, samples: int) -> tuple["_SofteningCracks", ByTip]:
        """The cracks that soften their plates, with their initial sizes."""
        rows, is_growing = np.arange(samples)[:, None], np.ones((samples, len(self.laws)), bool)
        cracks = _SofteningCracks(rows, is_growing, self, self.critical)
        return cracks, tuple(self.initial.T[..., None])

    def _by_covariance(self) -> tuple[GrowthCurve, Reals, Reals]:
        def speeds(sizes: Reals, moments: Reals) -> Reals:
            return np.asarray(self.speeds(sizes[None], moments[None])[0])

        speeds(self.initial[0], self.first_moments[0])  # it says so if a moment diverges
        return by_covariance(
            lambda sizes: self.system(sizes[None]).driven_by(self.spectrum.filter),
            speeds,
            self.initial[0],
            self.critical[0],
            self.spectrum.level.item(),
            self.shaker.intensity,
        )

    def coupled_history(self) -> tuple[GrowthCurve, Reals]:
        """The growth of all of a single sample's cracks, and the spectral moments along the way."""
        if self.shaker.solver == "covariance":
            curve, _, moments = self._by_covariance()
            return curve, moments
        cracks, start = self.softening_cracks(1)
        whole, _ = cracks.grow_in_turn(start, FOR_A_CURVE, COUPLED)
        _, points = np.unique(whole.times[np.isfinite(whole.times)], return_index=True)
        curve = GrowthCurve(whole.times[:, points], tuple(x[:, points] for x in whole.sizes))
        return curve, self.moments(np.vstack(curve.sizes).T)

    def lives(self, samples: int, wanted: set[int] | None) -> Reals:
        """The lives of the plates `wanted`; for None, only the least of them need be right."""
        if not self.shaker.is_coupled:
            needed = range(len(self.laws)) if wanted is None else wanted
            columns = (
                self.uncoupled(i).lives if i in needed else np.inf * _ONE
                for i in range(len(self.laws))
            )
            return side_by_side(*columns)
        if self.shaker.solver == "covariance":
            return np.vstack([self.take(np.array([x]))._by_covariance()[1] for x in range(samples)])
        cracks, start = self.softening_cracks(samples)
        if wanted is None:
            return cracks.grow(start, FOR_A_LIFE, COUPLED).lives.repeat(len(start), axis=1)
        return cracks.grow_in_turn(start, FOR_A_LIFE, COUPLED)[1]


@dataclass(frozen=True)
class _SofteningCracks(SeveralCracks):
    """The response is stationary at each size. A crack that is critical stays as it is."""

    plates: Plates
    critical: Reals

    def intensities(self, sizes: Reals) -> Reals:
        """The spectral moments of the stresses, as (4, plates, samples, 1)."""
        known = np.where(np.isfinite(sizes), sizes, 0)[..., 0].T
        return self._own_plates.moments(known).T[..., None]

    def rates(self, sizes: Reals, intensities: Reals, counted_at: Reals | None = None) -> Reals:
        speeds = self._own_plates.speeds(sizes[..., 0].T, intensities[..., 0].T)
        return np.where(self.growing_mask, speeds.T[..., None], 0)

    @cached_property
    def _own_plates(self) -> Plates:
        return self.plates.take(self.rows[:, 0])

    def excesses(self, sizes: Reals, intensities: Reals | None = None) -> Reals:
        return np.log(sizes / self.critical.T[..., None])

    @property
    def bounds(self) -> ByTip:
        return tuple(self.critical.T[..., None])

    def going_on_from(self, sizes: Reals) -> Reals:
        return sizes


@dataclass(frozen=True)
class VibrationKernel(Kernel):
    shaker: PlateShaker
    outputs: Sequence[str]

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        plates, found = self.shaker.plates(values), {}
        if any(name.endswith("life") for name in self.outputs):
            found = self._lives(plates, samples)
            self.check_units(plates)
        for index, name in enumerate(self.shaker.laws):
            if (output := f"plates.{name}.stress_rms") in self.outputs:
                found[output] = np.sqrt(plates.first_moments[:, index, 0])
        return [found[name] for name in self.outputs]

    def _lives(self, plates: Plates, samples: int) -> dict[str, Reals]:
        names = [f"plates.{name}.life" for name in self.shaker.laws]
        wanted = {index for index, name in enumerate(names) if name in self.outputs}
        if wanted and "life" in self.outputs:
            wanted = set(range(len(names)))
        lives = plates.lives(samples, wanted or None)
        return {"life": lives.min(axis=1), **dict(zip(names, lives.T, strict=True))}

    def check_units(self, plates: Plates) -> None:
        """Undeclared units are SI. Under stresses of real size, that is seldom what was meant."""
        laws, variances = list(self.shaker.laws.values()), plates.first_moments[..., 0]
        highest = float(np.sqrt(variances.max()))
        if self.shaker.system and any(law.suggests_megapascals(highest) for law in laws):
            doubt = "the stresses are too small to be in pascals; system.stress must give Pa"
            warnings.warn(doubt, AccuracyWarning, stacklevel=2)
        for law, in_si, own in zip(laws, plates.laws, variances.T, strict=True):
            if law.has_units or own.max() <= _REAL_VARIANCE:
                continue
            with np.errstate(over="ignore"):
                growth = in_si.growth(_REAL_INTENSITY * _ONE, -_ONE, _ONE)
            if growth.min() > 1:
                raise refuse(
                    law.key,
                    "in SI units this coefficient makes the crack jump by metres; declare a "
                    "handbook's units with length_unit and intensity_unit",
                )
