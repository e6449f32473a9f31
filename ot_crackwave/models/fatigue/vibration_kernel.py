"""A sample of vibrating structures, and the growth of their cracks."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ot_crackwave.errors import AccuracyWarning, refuse
from ot_crackwave.mechanics.fatigue import coupled, ranges
from ot_crackwave.mechanics.fatigue.covariance import by_covariance
from ot_crackwave.mechanics.fatigue.endings import FOR_A_CURVE, FOR_A_LIFE
from ot_crackwave.mechanics.fatigue.growth import cycles_to
from ot_crackwave.mechanics.fatigue.laws import ParisLaw
from ot_crackwave.mechanics.fatigue.spectra import Spectrum
from ot_crackwave.mechanics.fatigue.systems import Chain, System
from ot_crackwave.mechanics.fracture.through_cracks import CentreCrack
from ot_crackwave.models.fatigue.cracks import GrowthCurve, check_in_range
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Numbers, Reals, side_by_side

_ONE = np.ones((1, 1))
_REAL_VARIANCE = 1e8  # Pa^2; the paper's unit plates stay below it, and real parts do not
_REAL_INTENSITY = 1e7  # Pa m^0.5, a range of K at which metals grow by nanometres a cycle


@dataclass(frozen=True)
class PlateLaw:
    at: Callable[[Values], ParisLaw]
    is_per_cycle: bool
    has_units: bool
    suggests_megapascals: Callable[[float], bool]


@dataclass(frozen=True)
class Shaker:
    """All of a vibrating structure that is the same in every sample."""

    #: By the plate's name, from the base upwards.
    laws: Mapping[str, PlateLaw]
    excitation_at: Callable[[Values], Spectrum]
    #: In place of the chain of masses.
    system: System | None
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

    def curves(self, values: Values, samples: int, steps: int = FOR_A_CURVE) -> list[GrowthCurve]:
        plates = self.plates(values)
        return [plates.uncoupled(index, steps) for index in range(len(self.laws))]


class Plates:
    """Arrays are (samples, plates)."""

    def __init__(self, shaker: Shaker, values: Values) -> None:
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
    def chain(self) -> Chain:
        areas = self.widths * self._each("thickness")
        return Chain(
            self._each("mass"), self._each("stiffness"), areas, self.values["damping_ratio"]
        )

    def stiffness_kept(self, sizes: Reals) -> Reals:
        if self.shaker.degradation == "none":
            return np.ones((1, sizes.shape[1]))
        b1, b2, b3, b4 = (self._each(f"degradation_law.b{i}") for i in (1, 2, 3, 4))
        return np.asarray(b1 + b2 * np.exp(-b3 * (sizes / self.widths) ** b4))

    def system(self, sizes: Reals | None) -> System:
        """With cracks of these sizes, or without any."""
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

    def _loading(self, moments: Reals, plate: int) -> tuple[ranges.Ranges, Reals]:
        """A plate's ranges, and how many times a second its law applies."""
        quantile = self._each("stress_range_quantile")[:, [plate]]
        found, rate = ranges.from_moments(moments[:, [plate]], self.shaker.stress_range, quantile)
        return found, np.where(rate > 0, rate, 1) if self.per_cycle[plate] else _ONE

    def _shape_of(self, plate: int) -> CentreCrack:
        return CentreCrack(_ONE, self.widths[:, [plate]])

    def speeds(self, sizes: Reals, moments: Reals) -> Reals:
        columns = []
        for plate, law in enumerate(self.laws):
            found, rate = self._loading(moments, plate)
            size = sizes[:, [plate]]
            with np.errstate(divide="ignore", over="ignore"):
                growth = law.of_ranges(found)(self._shape_of(plate).intensity(size), size)
            columns.append(rate * growth)
        return side_by_side(*columns)

    def uncoupled(self, plate: int, steps: int = FOR_A_LIFE) -> GrowthCurve:
        """Sizes of one crack under the initial stresses, and the time to reach each."""
        found, rate = self._loading(self.first_moments, plate)
        ends = self.initial[:, [plate]], self.critical[:, [plate]]
        sizes, cycles = cycles_to(
            self.laws[plate].of_ranges(found), self._shape_of(plate), *ends, steps
        )
        times = cycles / rate
        return GrowthCurve(np.broadcast_to(sizes, times.shape), times)

    def course(
        self, samples: int, first_only: bool = False, longest_step: float = 0.5
    ) -> coupled.Course:
        if self.shaker.solver == "covariance":
            runs = [self.take(np.array([row]))._by_covariance() for row in range(samples)]
            return coupled.Course(
                np.vstack([run.lives for run in runs]),
                runs[0].times,
                runs[0].sizes,
                runs[0].moments,
            )

        def speeds(sizes: Reals, rows: Numbers) -> Reals:
            some = self if len(rows) == samples else self.take(rows)
            return some.speeds(sizes, some.moments(sizes))

        shape = samples, len(self.laws)
        initial = np.broadcast_to(self.initial, shape)
        critical = np.broadcast_to(self.critical, shape)
        return coupled.quasi_stationary(speeds, initial, critical, first_only, longest_step)

    def _by_covariance(self) -> coupled.Course:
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

    def lives(self, samples: int, wanted: set[int] | None) -> Reals:
        """Those of the plates `wanted`; for None, only the first to fail need be right."""
        if self.shaker.is_coupled:
            return self.course(samples, first_only=wanted is None).lives
        needed = range(len(self.laws)) if wanted is None else wanted
        columns = (
            self.uncoupled(i).times[:, -1:] if i in needed else np.inf * _ONE
            for i in range(len(self.laws))
        )
        return side_by_side(*columns)


@dataclass(frozen=True)
class VibrationKernel(Kernel):
    shaker: Shaker
    outputs: Sequence[str]

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        plates, found = self.shaker.plates(values), {}
        if any(name.endswith("life") for name in self.outputs):
            found = self._lives(plates, samples)
            self._check_units(plates)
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

    def _check_units(self, plates: Plates) -> None:
        """Undeclared units are SI. Under stresses of real size, that is seldom what was meant."""
        laws, variances = list(self.shaker.laws.values()), plates.first_moments[..., 0]
        highest = float(np.sqrt(variances.max()))
        if self.shaker.system and any(law.suggests_megapascals(highest) for law in laws):
            doubt = "the stresses are too small to be in pascals; system.stress must give Pa"
            warnings.warn(doubt, AccuracyWarning, stacklevel=2)
        for law, in_si, own in zip(laws, plates.laws, variances.T, strict=True):
            log_growth = in_si.line(np.log(np.full((1, 1), _REAL_INTENSITY)))
            if not law.has_units and own.max() > _REAL_VARIANCE and log_growth.min() > 0:
                raise refuse(
                    "paris",
                    "in SI units this coefficient makes the crack jump by metres; declare a "
                    "handbook's units with length_unit and intensity_unit",
                )
