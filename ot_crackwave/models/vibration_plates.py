"""A sample of vibrating structures, and the growth of their cracks."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ot_crackwave.mechanics.arrays import Numbers, Reals, side_by_side, take_rows
from ot_crackwave.mechanics.fatigue import coupled, ranges
from ot_crackwave.mechanics.fatigue.growth import Geometry, Law, cycles_to
from ot_crackwave.mechanics.fatigue.systems import Chain, System
from ot_crackwave.models.base import Values

if TYPE_CHECKING:
    from ot_crackwave.models.vibration_fatigue import VibrationFatigue

_ONE = np.ones((1, 1))


class Plates:
    """Arrays are (samples, plates)."""

    def __init__(self, model: "VibrationFatigue", values: Values) -> None:
        self.model, self.values = model, values
        self.initial, self.critical = self._each("initial_crack"), self._each("critical_crack")
        self.geometry = Geometry("centre", self._each("width"), _ONE)
        self.spectrum = model.excitation._spectrum(values, "excitation")
        owners = [
            (plate.paris, f"plates.{name}.paris") if plate.paris else (model.paris, "paris")
            for name, plate in model.plates.items()
        ]
        self.laws = [paris._law(values, path) for paris, path in owners if paris]
        self.per_cycle = np.array([paris.per == "cycle" for paris, _ in owners if paris])

    def _each(self, key: str) -> Reals:
        """The plates' own values, or else the model's."""
        columns = (self.values.get(f"plates.{name}.{key}") for name in self.model.plates)
        return side_by_side(*(self.values[key] if own is None else own for own in columns))

    def take(self, rows: Numbers) -> "Plates":
        return Plates(self.model, {path: take_rows(x, rows) for path, x in self.values.items()})

    @cached_property
    def chain(self) -> Chain:
        areas = self.geometry.width * self._each("thickness")
        return Chain(
            self._each("mass"), self._each("stiffness"), areas, self.values["damping_ratio"]
        )

    def stiffness_kept(self, sizes: Reals) -> Reals:
        if self.model.degradation == "none":
            return np.ones((1, sizes.shape[1]))
        b1, b2, b3, b4 = (self._each(f"degradation_law.b{i}") for i in (1, 2, 3, 4))
        return np.asarray(b1 + b2 * np.exp(-b3 * (sizes / self.geometry.width) ** b4))

    def system(self, sizes: Reals | None) -> System:
        """With cracks of these sizes, or without any."""
        if self.model.system:
            return self.model.system._system()
        kept = 1.0 if sizes is None else self.stiffness_kept(sizes)
        return self.chain.system(
            kept, kept if self.model.degradation == "current_stiffness" else 1.0
        )

    def moments(self, sizes: Reals | None) -> Reals:
        return self.system(sizes).moments(self.spectrum)

    @cached_property
    def first_moments(self) -> Reals:
        return self.moments(self.initial)

    def _loading(self, moments: Reals, plate: int) -> tuple[ranges.Ranges, Reals]:
        """A plate's ranges, and how many times a second its law applies."""
        quantile = self._each("stress_range_quantile")[:, [plate]]
        found, rate = ranges.from_moments(moments[:, [plate]], self.model.stress_range, quantile)
        return found, np.where(rate > 0, rate, 1) if self.per_cycle[plate] else _ONE

    def _geometry_of(self, plate: int) -> Geometry:
        return Geometry("centre", self.geometry.width[:, [plate]], _ONE)

    def speeds(self, sizes: Reals, moments: Reals) -> Reals:
        columns = []
        for plate, law in enumerate(self.laws):
            found, rate = self._loading(moments, plate)
            columns.append(
                rate * law.growth(self._geometry_of(plate).intensity(sizes[:, [plate]]), found)
            )
        return side_by_side(*columns)

    def uncoupled(self, plate: int, panels: int = 4) -> tuple[Reals, Reals]:
        """Sizes of one crack under the initial stresses, and the time to reach each."""
        law: Law = self.laws[plate]
        found, rate = self._loading(self.first_moments, plate)
        ends = self.initial[:, [plate]], self.critical[:, [plate]]
        sizes, cycles = cycles_to(law, self._geometry_of(plate), found, *ends, panels)
        return np.broadcast_to(sizes, (cycles / rate).shape), cycles / rate

    def course(
        self, samples: int, first_only: bool = False, longest_step: float = 0.5
    ) -> coupled.Course:
        if self.model.solver == "covariance":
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
        initial, critical = (
            np.broadcast_to(self.initial, shape),
            np.broadcast_to(self.critical, shape),
        )
        return coupled.quasi_stationary(speeds, initial, critical, first_only, longest_step)

    def _by_covariance(self) -> coupled.Course:
        def speeds(sizes: Reals, moments: Reals) -> Reals:
            return np.asarray(self.speeds(sizes[None], moments[None])[0])

        speeds(self.initial[0], self.first_moments[0])  # it says so if a moment diverges
        return coupled.by_covariance(
            lambda sizes: self.system(sizes[None]).driven_by(self.spectrum.filter),
            speeds,
            self.initial[0],
            self.critical[0],
            self.spectrum.level.item(),
            np.array(self.model.intensity or [(0.0, 1.0)]),
        )

    def lives(self, samples: int, wanted: set[int] | None) -> Reals:
        """Those of the plates `wanted`; for None, only the first to fail need be right."""
        if self.model.degradation != "none" or self.model.solver == "covariance":
            return self.course(samples, first_only=wanted is None).lives
        needed = range(len(self.laws)) if wanted is None else wanted
        columns = (
            self.uncoupled(i)[1][:, -1:] if i in needed else np.inf * _ONE
            for i in range(len(self.laws))
        )
        return side_by_side(*columns)
