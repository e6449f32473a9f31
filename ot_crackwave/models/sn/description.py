"""A detail whose life follows from an S-N curve."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, Self

import numpy as np
from pydantic import ValidatorFunctionWrapHandler, field_validator, model_validator

from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, bad_value, join, refuse
from ot_crackwave.mechanics.fatigue.sn_curves import hoop_stress_at_the_bore
from ot_crackwave.models.fatigue.load_keys import LoadKeys
from ot_crackwave.models.model import InputRanges, Model
from ot_crackwave.models.plausibility import (
    Implied,
    check_input_is_in_pascals,
    check_is_in_pascals,
    seems_megapascals,
)
from ot_crackwave.models.protocol import BLOCK
from ot_crackwave.models.sn.kernel import SERVICE_KEYS, Endurance, SNKernel
from ot_crackwave.models.sn.named_curves import NamedCurve, named_curves, unknown_curve
from ot_crackwave.models.sn.own_curve import SNCurve
from ot_crackwave.user_units import amount
from ot_crackwave.validation import own_input, quantity, setting

_SERVICES = (*SERVICE_KEYS.values(), "service_cycles")
_THICKNESS_EFFECT = ("thickness_exponent", "reference_thickness")
_USUAL_STD, LOW_CYCLE = 0.2, 1e4
#: The stress ranges (Pa) at a million cycles between which the curves of real details lie.
_WEAKEST, _STRONGEST = 5e6, 3e9


class SN(LoadKeys, Model):
    """A detail under a cyclic load, whose life follows from an S-N curve and Miner's sum.

    `design_life` and `damage` are on the design curve, which fails at a sum of 1. `life` is on the
    detail's own curve, which scatters about the mean curve, and fails at `miner_sum`.
    """

    kind: Literal["sn"] = setting("Names the model in a study file", "sn")
    curve: str | SNCurve = setting(
        'A design curve\'s name, such as "en1993_80" or "dnv2016_air_F", or a table of constants'
    )
    log10_std: float | None = quantity(
        "-", "The standard deviation of log10 N about the mean curve; by default 0.2", None, ge=0
    )
    score: float = own_input(
        "How far this detail's S-N curve lies above the mean curve",
        "the S-N curve's scatter is left out here, so the life is only that of the mean curve",
        is_of_the_part=True,
    )
    scf: float = quantity("-", "A stress concentration factor on every range", 1.0, gt=0)
    miner_sum: float = quantity("-", "Miner's sum at which the life ends", 1.0, gt=0)
    thickness: float | None = quantity("m", "The thickness of the plate or the wall", None, gt=0)
    thickness_exponent: float | None = quantity(
        "-",
        "The thickness exponent k: stress ranges are multiplied by (thickness / "
        "reference_thickness)^k",
        None,
        ge=0,
        le=1,
    )
    reference_thickness: float | None = quantity(
        "m", "The thickness up to which the S-N curve needs no correction", None, gt=0
    )
    diameter: float | None = quantity(
        "m", "The outer diameter of a pipe under cycles of pressure", None, gt=0
    )
    service_life: float | None = quantity("s", "The time in which damage is summed", None, gt=0)
    service_cycles: float | None = quantity(
        "-", "In place of service_life, the cycles in which damage is summed", None, gt=0
    )
    service_distance: float | None = quantity(
        "m", "With usage, the distance in which damage is summed", None, gt=0
    )
    service_flights: float | None = quantity(
        "-", "With usage, the flights in which damage is summed", None, gt=0
    )

    @field_validator("curve", mode="wrap")
    @classmethod
    def _is_a_name_or_a_table(cls, value: object, check: ValidatorFunctionWrapHandler) -> object:
        """Told apart here, so that an error speaks of the form that was meant."""
        if isinstance(value, dict):
            return SNCurve.of(value)
        if not isinstance(value, str | SNCurve):
            raise bad_value("", value, 'must be a name such as "en1993_80", or a table')
        if isinstance(value, str) and value not in named_curves():
            raise unknown_curve(value)
        return value

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self._check_service()
        self._check_pipe()
        self._check_thickness_effect()
        for slot in self.slots():
            if slot.unit == "Pa" and slot.path != "pressure":
                check_is_in_pascals(slot.path, slot.value)
        values = self.nominal_values()
        self.endurance.stress_factor(values)
        if not self.load_class.is_a_pressure:
            scale = self.cycles_at(values, "few ranges").ranges.scale
            check_is_in_pascals(self.load_key, scale.item())
        return self

    def _check_service(self) -> None:
        self._one_of(*_SERVICES, required=False)
        own = SERVICE_KEYS.get(self.life_unit or "")
        for key in SERVICE_KEYS.values():
            if key != own and getattr(self, key):
                lacking = "a frequency or a duration" if key == "service_life" else "such a usage"
                raise refuse(key, f"needs a load with {lacking}; or give {own or 'service_cycles'}")

    def _check_pipe(self) -> None:
        if not self.load_class.is_a_pressure:
            if self.diameter:
                raise refuse("diameter", f"goes with cycles of pressure, not with {self.load_key}")
            return
        for key in ("diameter", "thickness"):
            if getattr(self, key) is None:
                raise refuse(key, f"is missing; the hoop stress of {self.load_key} needs it")

    def _check_thickness_effect(self) -> None:
        given = [key for key in _THICKNESS_EFFECT if getattr(self, key) is not None]
        if given and not self.thickness:
            raise refuse("thickness", f"is missing; {given[0]} goes with it")
        if not self.thickness or self._own_thickness_effect:
            return
        if self.thickness_exponent is None and (given or not self.diameter):
            raise refuse(
                "thickness_exponent",
                "is missing, and this curve has no thickness effect of its own; give it with "
                "reference_thickness, or leave thickness out",
            )
        if self.thickness_exponent and not self.reference_thickness:
            raise refuse("reference_thickness", "is missing; thickness_exponent goes with it")

    @property
    def chosen_curve(self) -> NamedCurve | SNCurve:
        return named_curves()[self.curve] if isinstance(self.curve, str) else self.curve

    @property
    def _own_thickness_effect(self) -> dict[str, float]:
        curve = self.chosen_curve
        own = curve.thickness_effect if isinstance(curve, NamedCurve) else None
        return dict(zip(_THICKNESS_EFFECT, own, strict=True)) if own else {}

    def derived_values(self) -> Mapping[str, float]:
        return {"log10_std": _USUAL_STD} | (self._own_thickness_effect if self.thickness else {})

    @property
    def endurance(self) -> Endurance:
        curve = self.chosen_curve
        return Endurance(
            curve_at=curve.at,
            is_a_mean_curve=isinstance(curve, SNCurve) and curve.basis == "mean",
            defaults={key: np.array([[x]]) for key, x in self.derived_values().items()},
            is_a_pressure=self.load_class.is_a_pressure,
        )

    @property
    def output_units(self) -> Mapping[str, str]:
        lives = dict.fromkeys(("life", "design_life"), self.life_unit) if self.life_unit else {}
        damage = "damage" if any(getattr(self, key) for key in _SERVICES) else "damage_per_cycle"
        return lives | dict.fromkeys(("cycles", "design_cycles", damage), "-")

    def own_inputs_of(self, outputs: Sequence[str]) -> list[str]:
        scatters = self.log10_std != 0 and {"life", "cycles"} & {*outputs}
        return self.own_inputs if scatters else []

    def kernel(self, inputs: Sequence[str], outputs: Sequence[str]) -> SNKernel:
        parts = self.endurance, self.cycles_at, self.service_at, outputs
        if {"curve.slope", "curve.second_slope"} & {*inputs}:  # each sample sums the ranges anew
            return SNKernel(*parts, "few ranges", min(self.load.block or BLOCK, BLOCK))
        return SNKernel(*parts)

    def for_ranges(self, ranges: InputRanges) -> Self:
        for path, ends in ranges.items():
            if seems_megapascals(max(map(abs, ends))):
                check_input_is_in_pascals(path, ends, self.parameters[path].unit)
        return self

    def idle_keys(self) -> Mapping[str, str]:
        idle = dict(super().idle_keys())
        if self.load_key != "pressure":
            reason = "on an S-N curve, which takes only the ranges"
            idle |= dict.fromkeys(("stress_ratio", "pressure"), reason)
        return idle

    def implied(self, path: str) -> Iterator[Implied]:
        yield from super().implied(path)
        if self.diameter and self.thickness:
            pressure = self.cycles_at(self.nominal_values(), "few ranges").ranges.scale
            hoop = pressure * hoop_stress_at_the_bore(*np.array([self.diameter, self.thickness]))
            yield Implied("hoop stress", hoop.item(), join(path, self.load_key), "Pa")

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        yield from super().slips(path)
        line = self.chosen_curve.at(self.nominal_values()).upper
        strength = float(np.exp(np.minimum(line.log_range(1e6).item(), 100)))
        if not _WEAKEST <= strength <= _STRONGEST:
            yield AccuracyWarning(
                f"{join(path, 'curve')} lasts a million cycles at a range of "
                f"{strength / 1e6:.3g} MPa, unlike any real detail; check its unit, and that "
                "log_a is a logarithm to the base 10"
            )
        (cycles,) = self.kernel([], ["design_cycles"])(self.nominal_values(), 1)
        if isinstance(self.curve, str) and cycles.item() < LOW_CYCLE:
            yield AccuracyWarning(
                f"{join(path, self.load_key)} gives a design life of only {cycles.item():.3g} "
                "cycles, and the curves of standards are not for low-cycle fatigue; check its unit"
            )
        if (self.log10_std or 0) > 1:
            yield AccuracyWarning(
                f"{join(path, 'log10_std')} = {self.log10_std:g} means that one standard deviation "
                "is over a factor of ten in life; welds have about 0.2"
            )

    def remarks(self, inputs: Sequence[str]) -> list[str]:
        curve, found = self.chosen_curve, []
        if isinstance(curve, NamedCurve):
            found.append(f"The design curve is {curve.title}.")
        if self.log10_std is None and "log10_std" not in inputs:
            is_known = isinstance(curve, NamedCurve) and curve.has_scatter
            why = "as is usual for it" if is_known else "which is assumed; give log10_std if known"
            found.append(f"The curve's log10 N has a standard deviation of {_USUAL_STD}, {why}.")
        life = "life" if self.life_unit else "cycles"
        found.append(
            f"The damage and design_{life} are on the design curve; {life} has its scatter."
        )
        if (own := self._own_thickness_effect).get("thickness_exponent") and not self.thickness:
            reference = amount(own["reference_thickness"], "m", digits=3)
            found.append(f"With no thickness, the detail is taken as at most {reference} thick.")
        if self.diameter:
            found.append("The stress is Lamé's hoop stress at the pipe's inner face.")
            if not own and self.thickness_exponent is None:
                found.append("The curve has no thickness effect; thickness_exponent gives one.")
        if self.load_key == "pressure" and self.stress_ratio is None:
            found.append("Each cycle runs from no pressure to the full pressure.")
        if self.load.has_means:
            found.append("The cycles' means do not enter an S-N curve: only their ranges count.")
        return found
