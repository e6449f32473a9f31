"""Fatigue cracks in a structure under random vibration, after Sobczyk, Perros and Papadimitriou."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ot_crackwave.errors import AccuracyWarning, refuse
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.mechanics.fatigue.growth import Geometry
from ot_crackwave.mechanics.fatigue.ranges import RangeRule
from ot_crackwave.models.base import Kernel, Values
from ot_crackwave.models.fatigue_parts import Paris, Spectrum
from ot_crackwave.models.growing import GrowingModel, GrowthHistory, check_fits_in, check_in_range
from ot_crackwave.models.vibration_parts import DegradationLaw, LinearSystem, Plate
from ot_crackwave.models.vibration_plates import Plates
from ot_crackwave.validation import number, quantity

_NotNegative = Annotated[float, number(ge=0)]
_CHAIN_KEYS = ("mass", "stiffness", "thickness")


class VibrationFatigue(GrowingModel):
    """A chain of masses and cracked `plates`, from the base upwards, whose base is accelerated.

    With a `system`, the plates take its stresses in order instead, and nothing degrades.
    """

    kind: Literal["vibration_fatigue"] = "vibration_fatigue"
    plates: dict[str, Plate] = Field(min_length=1, max_length=200)
    damping_ratio: float | None = quantity("-", None, gt=0, lt=1)
    system: LinearSystem | None = None
    excitation: Spectrum
    paris: Paris | None = None
    stress_range: RangeRule = "dirlik_cycles"
    stress_range_quantile: float = quantity("-", 0.5, ge=0, le=1)
    degradation: Literal["none", "initial_stiffness", "current_stiffness"] = "none"
    degradation_law: DegradationLaw = DegradationLaw()
    solver: Literal["stationary", "covariance"] = "stationary"
    intensity: tuple[tuple[_NotNegative, _NotNegative], ...] | None = Field(None, min_length=1)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self._one_of("damping_ratio", "system")
        for name, plate in self.plates.items():
            for key in _CHAIN_KEYS:
                if (getattr(plate, key) is None) != bool(self.system):
                    raise refuse(
                        f"plates.{name}.{key}", "is needed in a chain, and has no use with a system"
                    )
            geometry = Geometry("centre", np.array([plate.width]), np.ones(1))
            check_fits_in(f"plates.{name}.initial_crack", np.array([plate.initial_crack]), geometry)
            paris = plate.paris or self.paris
            if paris is None:
                raise refuse("paris", f"is missing; give it for the model, or for the plate {name}")
            if paris.threshold is not None and (self.degradation, self.solver) != (
                "none",
                "stationary",
            ):
                raise refuse(
                    "paris.threshold", "works only with no degradation and the stationary solver"
                )
        if self.system and len(self.system.stress) != len(self.plates):
            raise refuse("system.stress", f"needs a row for each of the {len(self.plates)} plates")
        if self.system and (self.degradation, self.solver) != ("none", "stationary"):
            raise refuse("system", "works only with no degradation and the stationary solver")
        if not self.system:
            self.excitation._check_unit("excitation", is_stress=False)
        self._check_solver(self._plates(self._given()))
        return self

    def _check_solver(self, plates: Plates) -> None:
        if self.solver == "stationary":
            if self.intensity:
                raise refuse("intensity", 'needs solver = "covariance"')
        elif not plates.spectrum.has_a_lyapunov_form:
            raise refuse(
                "solver",
                "the covariance equations need white or filtered noise, with no band or table",
            )
        elif self.stress_range.startswith("dirlik"):
            raise refuse(
                "stress_range",
                "the covariance equations do not give l1; use narrow_band or mean_range",
            )
        elif self.intensity and (np.diff(np.array(self.intensity)[:, 0]) <= 0).any():
            raise refuse("intensity", "its times must ascend")

    @property
    def output_units(self) -> Mapping[str, str]:
        units = {"life": "s"}
        for name in self.plates:
            units |= {f"plates.{name}.life": "s", f"plates.{name}.stress_rms": "Pa"}
        return units

    def linear_system(self) -> LinearSystem:
        """The matrices of the structure with its initial cracks."""
        plates = self._plates(self._given())
        system = plates.system(plates.initial)
        return LinearSystem(**{name: matrix[0] for name, matrix in vars(system).items()})

    def history(self) -> GrowthHistory:
        """Until every crack is critical; one that gets there first stays there."""
        plates = self._plates(self._given())
        if self.degradation == "none" and self.solver == "stationary":
            curves = self._curves()(self._given(), 1)
            times = np.unique([time for _, own in curves for time in own[0] if np.isfinite(time)])
            sizes = np.column_stack([np.interp(times, own[0], size[0]) for size, own in curves])
            return GrowthHistory(times, sizes, np.ones_like(sizes), np.ones_like(sizes))
        course = plates.course(1, longest_step=0.02)
        moments = plates.moments(course.sizes) if course.moments is None else course.moments
        kept = np.broadcast_to(plates.stiffness_kept(course.sizes), course.sizes.shape)
        uncracked = np.maximum(plates.moments(None)[..., 0], 1e-300)
        return GrowthHistory(course.times, course.sizes, kept, moments[..., 0] / uncracked)

    def _plates(self, values: Values) -> Plates:
        for name in self.plates:
            path = f"plates.{name}.critical_crack"
            check_in_range(
                path, values[path], Geometry("centre", values[f"plates.{name}.width"], np.ones(1))
            )
        return Plates(self, values)

    def _curves(self) -> Callable[[Values, int], list[tuple[Reals, Reals]]]:
        if (self.degradation, self.solver) != ("none", "stationary"):
            raise refuse(
                "degradation",
                'inspections are planned with degradation = "none" and the stationary solver',
            )

        def curves(values: Values, samples: int) -> list[tuple[Reals, Reals]]:
            plates = self._plates(values)
            return [plates.uncoupled(index, panels=96) for index in range(len(self.plates))]

        return curves

    def _derived(self) -> Mapping[str, float]:
        forms = self.paris._forms("paris") if self.paris else {}
        for name, plate in self.plates.items():
            forms[f"plates.{name}.stress_range_quantile"] = self.stress_range_quantile
            forms |= plate.paris._forms(f"plates.{name}.paris") if plate.paris else {}
        return forms

    def _kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        return partial(self._outputs, outputs)

    def _outputs(self, outputs: Sequence[str], values: Values, samples: int) -> list[Reals]:
        plates, names = self._plates(values), list(self.plates)
        places = [None if name == "life" else names.index(name.split(".")[1]) for name in outputs]
        of_lives = {
            place for place, name in zip(places, outputs, strict=True) if name.endswith("life")
        }
        if of_lives:
            wanted = (
                set(range(len(names)))
                if None in of_lives
                else {i for i in of_lives if i is not None}
            )
            lives = plates.lives(samples, None if of_lives == {None} else wanted)
            self._check_units(plates)
        return [
            lives.min(axis=1)
            if place is None
            else lives[:, place]
            if name.endswith("life")
            else np.sqrt(plates.first_moments[:, place, 0])
            for name, place in zip(outputs, places, strict=True)
        ]

    def _check_units(self, plates: Plates) -> None:
        """Undeclared units are SI. Under stresses of real size, that is seldom what was meant."""
        laws = [plate.paris or self.paris for plate in self.plates.values()]
        highest = float(np.sqrt(plates.first_moments[..., 0].max()))
        if self.system and any(law and law._suggests_megapascals(highest) for law in laws):
            doubt = "the stresses are too small to be in pascals; system.stress must give Pa"
            warnings.warn(doubt, AccuracyWarning, stacklevel=2)
        for law, variances, si in zip(
            laws, plates.first_moments[..., 0].T, plates.laws, strict=True
        ):
            growth_at_10_mpa = si.log_coefficient + si.exponent * np.log(1e7)
            if (
                law
                and law.length_unit is None
                and variances.max() > 1e8
                and growth_at_10_mpa.min() > 0
            ):
                raise refuse(
                    "paris",
                    "in SI units this coefficient makes the crack jump by metres; declare a "
                    "handbook's units with length_unit and intensity_unit",
                )

    def _remarks(self, inputs: Sequence[str]) -> list[str]:
        remarks = []
        fields = VibrationFatigue.model_fields | DegradationLaw.model_fields
        defaults = {key: field.default for key, field in fields.items()}
        for path, parameter in self.parameters.items():
            key = path.rpartition(".")[2]
            is_set = path in inputs or (
                not parameter.derived and parameter.value != defaults.get(key)
            )
            if is_set and key == "stress_range_quantile" and self.stress_range != "dirlik_constant":
                remarks.append(f'{path} has no effect unless stress_range = "dirlik_constant"')
            elif is_set and "degradation_law." in path and self.degradation == "none":
                remarks.append(f'{path} has no effect with degradation = "none"')
        if not (self.excitation.unit or self.system):
            remarks.append("excitation has no unit, and is taken in (m/s^2)^2/Hz, not in g^2/Hz")
        if self.stress_range == "dirlik_constant":
            remarks.append(
                "dirlik_constant holds one stress range for the whole life, which spreads lives "
                "far more widely than a real load does; dirlik_cycles is what a crack feels"
            )
        return remarks
