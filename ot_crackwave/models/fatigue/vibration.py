"""Fatigue cracks in a structure under random vibration, after Sobczyk, Perros and Papadimitriou."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from ot_crackwave.errors import inside, join, refuse
from ot_crackwave.mechanics.fatigue.curves import FOR_A_CURVE
from ot_crackwave.mechanics.fatigue.ranges import RangeRule
from ot_crackwave.mechanics.fracture.through_cracks import CentreCrack
from ot_crackwave.models.fatigue.cracks import check_fits_in
from ot_crackwave.models.fatigue.growers import Grower
from ot_crackwave.models.fatigue.growing import GrowingModel, GrowthHistory, history_of
from ot_crackwave.models.fatigue.law_keys import GrowthLawKeys
from ot_crackwave.models.fatigue.spectrum import Spectrum
from ot_crackwave.models.fatigue.vibration_kernel import (
    PlateLaw,
    Plates,
    PlateShaker,
    VibrationKernel,
)
from ot_crackwave.models.fatigue.vibration_parts import DegradationLaw, LinearSystem, Plate
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import TINY
from ot_crackwave.validation import NotNegative, quantity, setting, written_in

_ONLY_UNCOUPLED = "works only with no degradation and the stationary solver"
_CHAIN_KEYS = ("mass", "stiffness", "thickness")


class VibrationFatigue(GrowthLawKeys, GrowingModel):
    """A chain of masses and cracked `plates`, from the base upwards, whose base is accelerated.

    With a `system`, the plates take its stresses in order instead, and nothing degrades. The
    model's growth law holds for the plates that give none.
    """

    kind: Literal["vibration_fatigue"] = setting(
        "Names the model in a study file", "vibration_fatigue"
    )
    plates: dict[str, Plate] = setting(
        "The cracked plates, from the base upwards", min_length=1, max_length=200
    )
    damping_ratio: float | None = quantity(
        "-", "The damping ratio of every mode of the uncracked chain of plates", None, gt=0, lt=1
    )
    system: LinearSystem | None = setting(
        "The matrices of any structure, in place of the chain of plates", None
    )
    excitation: Spectrum = setting(
        "The spectrum of the base's acceleration, or of the system's loads"
    )
    stress_range: RangeRule = setting(
        "How stress ranges follow from the stress's spectrum", "dirlik_cycles"
    )
    stress_range_quantile: float = quantity(
        "-",
        "For dirlik_constant: the quantile of Dirlik's distribution of ranges that is held for "
        "life",
        0.5,
        ge=0,
        le=1,
    )
    degradation: Literal["none", "initial_stiffness", "current_stiffness"] = setting(
        "Whether cracks soften their plates, and which stiffness then gives the stress", "none"
    )
    degradation_law: DegradationLaw = setting(
        "How much a crack softens its plate", DegradationLaw()
    )
    solver: Literal["stationary", "covariance"] = setting(
        "Whether the response is stationary at each crack size, or follows the covariance "
        "equations in time",
        "stationary",
    )
    intensity: tuple[tuple[Annotated[NotNegative, written_in("s")], NotNegative], ...] | None = (
        setting(
            "For the covariance solver: pairs of a time (s) and a factor on the spectrum",
            None,
            min_length=1,
        )
    )

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self._one_of("damping_ratio", "system")
        for name, plate in self.plates.items():
            self._check_plate(name, plate)
        shaker = self._shaker()
        if self.system and len(self.system.stress) != len(self.plates):
            raise refuse("system.stress", f"needs a row for each of the {len(self.plates)} plates")
        if shaker.is_coupled:
            for _, owner in map(self._owner_of_law, self.plates):
                if owner.law.has_a_threshold:
                    raise refuse(f"{owner.law_key}.threshold", _ONLY_UNCOUPLED)
            if self.system:
                raise refuse("system", _ONLY_UNCOUPLED)
        if not self.system:
            self.excitation.check_unit("excitation", is_stress=False)
        self._check_solver(shaker.plates(self.nominal_values()))
        return self

    def _check_plate(self, name: str, plate: Plate) -> None:
        for key in _CHAIN_KEYS:
            if (getattr(plate, key) is None) != bool(self.system):
                raise refuse(
                    f"plates.{name}.{key}", "is needed in a chain, and has no use with a system"
                )
        shape = CentreCrack(np.ones(1), np.array([plate.width]))
        check_fits_in(f"plates.{name}.initial_crack", np.array([plate.initial_crack]), shape)
        prefix, owner = self._owner_of_law(name)
        with inside(prefix):
            owner.check_law_suits_unbounded("a random vibration", "leave it out, and set q = 0")
            if owner.law.feels_the_mean:
                owner.law.check_is_per_cycle(owner.law_key)

    def _owner_of_law(self, name: str) -> tuple[str, GrowthLawKeys]:
        """The path and the table of a plate that has a growth law, or else of the model."""
        if self.plates[name].law_key:
            return join("plates", name), self.plates[name]
        if not self.law_key:
            raise refuse("paris", f"is missing; give it for the model, or for the plate {name}")
        return "", self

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
                "the covariance equations do not give the first spectral moment; use narrow_band "
                "or mean_range",
            )
        elif self.intensity and (np.diff(np.array(self.intensity)[:, 0]) <= 0).any():
            raise refuse("intensity", "its times must ascend")

    @property
    def output_units(self) -> Mapping[str, str]:
        units = {"life": "s"}
        for name in self.plates:
            units |= {f"plates.{name}.life": "s", f"plates.{name}.stress_rms": "Pa"}
        return units

    @property
    def crack_names(self) -> list[str]:
        return list(self.plates)

    def linear_system(self) -> LinearSystem:
        """The structure with its initial cracks, as matrices.

        Returns:
            A `LinearSystem` in SI units, whose load is the base's acceleration.

        Example:
            >>> plate = cw.Plate(mass=40, stiffness=4e7, width=0.1, thickness=0.003,
            ...                  initial_crack=0.001, critical_crack=0.02)
            >>> shaker = cw.VibrationFatigue(
            ...     plates={"p": plate}, damping_ratio=0.02,
            ...     excitation=cw.Spectrum(psd=0.04, unit="g^2/Hz", cutoff=2000),
            ...     paris=cw.Paris(coefficient=1e-10, exponent=3, length_unit="m",
            ...                    intensity_unit="MPa sqrt(m)"))
            >>> shaker.linear_system().mass
            ((40.0,),)
        """
        plates = self._shaker().plates(self.nominal_values())
        system = plates.system(plates.initial)
        return LinearSystem(**{name: matrix[0] for name, matrix in vars(system).items()})

    def history(self) -> GrowthHistory:
        """The nominal growth, until every crack is critical; one that gets there first stays there.

        Returns:
            `times` (s), and at each the plates' `sizes` (m), `stiffness_ratios` and
            `variance_ratios`.

        Example:
            >>> plate = cw.Plate(mass=40, stiffness=4e7, width=0.1, thickness=0.003,
            ...                  initial_crack=0.001, critical_crack=0.02)
            >>> shaker = cw.VibrationFatigue(
            ...     plates={"p": plate}, damping_ratio=0.02,
            ...     excitation=cw.Spectrum(psd=0.04, unit="g^2/Hz", cutoff=2000),
            ...     paris=cw.Paris(coefficient=1e-10, exponent=3, length_unit="m",
            ...                    intensity_unit="MPa sqrt(m)"))
            >>> shaker.history().sizes[-1].round(3).tolist()
            [0.02]
        """
        plates = self._shaker().plates(self.nominal_values())
        if not plates.shaker.is_coupled:
            curves = plates.shaker.curves(self.nominal_values(), 1, FOR_A_CURVE)
            times = np.unique(np.hstack([curve.times for curve in curves]))
            times = times[np.isfinite(times)]
            sizes = np.column_stack([np.interp(times, c.times[0], c.sizes[0][0]) for c in curves])
            return GrowthHistory(times, sizes, np.ones_like(sizes), np.ones_like(sizes))
        curve, moments = plates.coupled_history()
        history = history_of(curve)
        kept = np.broadcast_to(plates.stiffness_kept(history.sizes), history.sizes.shape)
        uncracked = np.maximum(plates.moments(None)[..., 0], TINY)
        return replace(history, stiffness_ratios=kept, variance_ratios=moments[..., 0] / uncracked)

    def _shaker(self) -> PlateShaker:
        laws = {}
        for name in self.plates:
            prefix, owner = self._owner_of_law(name)
            laws[name] = PlateLaw(
                at=owner.law_at(prefix),
                key=owner.law_key,
                is_per_cycle=owner.law.is_per_cycle,
                has_units=owner.law.length_unit is not None,
                suggests_megapascals=owner.law.suggests_megapascals,
            )
        return PlateShaker(
            laws=laws,
            excitation_at=partial(self.excitation.at, path="excitation"),
            system=self.system.matrices() if self.system else None,
            stress_range=self.stress_range,
            degradation=self.degradation,
            solver=self.solver,
            intensity=np.array(self.intensity or [(0.0, 1.0)]),
        )

    def grower(self, inputs: Sequence[str]) -> Grower:
        shaker = self._shaker()
        if shaker.is_coupled:
            raise refuse(
                "degradation",
                'inspections are planned with degradation = "none" and the stationary solver',
            )
        return shaker

    def derived_values(self) -> Mapping[str, float]:
        forms = self.other_forms_of_the_law()
        for name, plate in self.plates.items():
            forms[f"plates.{name}.stress_range_quantile"] = self.stress_range_quantile
            forms |= plate.other_forms_of_the_law(f"plates.{name}")
        return forms

    def branches(self, output: str) -> tuple[Self, list[str]] | None:
        lives = [f"plates.{name}.life" for name in self.plates]
        return (self, lives) if output == "life" and len(lives) > 1 else None

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> Kernel:
        return VibrationKernel(self._shaker(), outputs)

    def idle_keys(self) -> Mapping[str, str]:
        idle, plates = {}, self.plates.values()
        for slot in self.slots():
            table = slot.path.partition(".")[0]
            own_key = "law_key" if table == self.law_key else table
            if slot.name == "stress_range_quantile" and self.stress_range != "dirlik_constant":
                idle[slot.path] = 'unless stress_range = "dirlik_constant"'
            elif isinstance(slot.part, DegradationLaw) and self.degradation == "none":
                idle[slot.path] = 'with degradation = "none"'
            elif all(getattr(plate, own_key, None) not in (None, "") for plate in plates):
                idle[slot.path] = "since every plate has its own"
        return idle

    def remarks(self, inputs: Sequence[str]) -> list[str]:
        remarks = self.given_in_vain(inputs)
        if not (self.excitation.unit or self.system):
            remarks.append("excitation has no unit, and is taken in (m/s^2)^2/Hz, not in g^2/Hz")
        if any(self._owner_of_law(name)[1].law.feels_the_mean for name in self.plates):
            remarks.append("the plates have no mean stress, so each cycle's stress ratio is -1")
        if self.stress_range == "dirlik_constant":
            remarks.append(
                "dirlik_constant holds one stress range for the whole life, which spreads lives "
                "far more widely than a real load does; dirlik_cycles is what a crack feels"
            )
        return remarks
