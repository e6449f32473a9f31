"""What every growth law's table offers, with constants in a handbook's units."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar, Self

import numpy as np
from pydantic import field_validator, model_validator

from ot_crackwave.errors import join, refuse
from ot_crackwave.mechanics.fatigue.laws import Law, PowerLaw
from ot_crackwave.mechanics.fatigue.rates import Cycles
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.models.parts import Part, Values
from ot_crackwave.models.plausibility import (
    USUAL_RANGE,
    Implied,
    check_is_in_pascals,
    seems_megapascals,
)
from ot_crackwave.models.unit_keys import INTENSITY, IntensityUnit, LengthUnit
from ot_crackwave.numerics.arrays import LARGEST_LOG, TINY, Numbers, Reals
from ot_crackwave.quantities import size_of
from ot_crackwave.validation import Tree, own_input, quantity, setting

_ONE = np.ones((1, 1))
_USUAL_RATIO, _LONG_CRACK = 0.1, 1.0  # at which laws are compared; the second in metres


class Scatter(Part):
    """The scatter of a growth coefficient from part to part: lognormal, about it as the median."""

    std: float = quantity(
        "-", "The standard deviation of the coefficient's natural logarithm", ge=0
    )
    score: float = own_input(
        "The standard score of this part's growth coefficient",
        "the growth law's scatter is left out here, so its coefficient is only the median",
        is_of_the_part=True,
    )


class PowerLine(Part):
    """Growth = coefficient (range of K)^exponent, in the units of the law that it belongs to."""

    coefficient: float | None = quantity(
        "handbook",
        "The coefficient C of the growth law: growth in length_unit, for K in intensity_unit",
        None,
        gt=0,
    )
    log_coefficient: float | None = quantity(
        "handbook", "The natural logarithm of C, in place of coefficient", None
    )
    exponent: float = quantity(
        "-", "The exponent m of the stress intensity factor range", gt=0, le=30
    )
    scatter: Scatter | None = setting("The coefficient's scatter, which makes it random", None)

    alternatives: ClassVar = (("coefficient", "log_coefficient"),)

    @field_validator("scatter", mode="before")
    @classmethod
    def _is_a_table(cls, given: object) -> object:
        if given is True:
            raise refuse("", "= true is for named constants; give yours as { std = ... }, of ln C")
        return given or None

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        if cls.file_keys:
            schema["properties"]["scatter"]["anyOf"].insert(0, {"type": "boolean"})
            schema["properties"]["scatter"]["description"] += (
                "; true takes the named constants' own, in both stages"
            )

    @model_validator(mode="after")
    def _has_one_coefficient(self) -> Self:
        self._one_of("coefficient", "log_coefficient")
        return self

    def other_form(self, path: str) -> dict[str, float]:
        if self.coefficient is not None:
            return {f"{path}.log_coefficient": float(np.log(self.coefficient))}
        logarithm = np.clip(self.log_coefficient or 0, -LARGEST_LOG, LARGEST_LOG)
        return {f"{path}.coefficient": float(np.exp(logarithm))}


class GrowthLaw(Part):
    """A crack growth law as users write it: a table of constants in a handbook's units.

    A subclass declares its keys and gives `at`. In every method, `path` is the table's own place in
    the model, such as "paris".
    """

    length_unit: LengthUnit | None = setting("The unit of the growth in the constants", None)
    intensity_unit: IntensityUnit | None = setting(
        "The unit of the stress intensity factor K in the constants", None
    )

    @model_validator(mode="after")
    def _has_its_units(self) -> Self:
        if (self.length_unit is None) != (self.intensity_unit is None):
            raise refuse("", "give both length_unit and intensity_unit")
        for slot in self.slots():
            if slot.unit.startswith("Pa"):
                self.check_is_si(slot.path, slot.value, slot.unit)
        return self

    @abstractmethod
    def at(self, values: Values, path: str) -> Law:
        """The law in SI units, for a sample of its constants.

        Args:
            values: The model's parameters by path, as columns of shape (samples, 1) or (1, 1).
            path: The table's place in the model, with which the paths of its constants begin.
        """

    @property
    def method(self) -> MethodNote | None:
        """The law's equation, source and range, for a report. None is shown as undocumented."""
        return None

    def explain(self, sheet: Worksheet, values: Values, path: str) -> str | None:
        """Write its constants, and return the equation of the growth in one cycle, if it has one.

        The sheet has the cycle's `DeltaK` and `R`, and the `size` that its tip advances.
        """
        return None

    def explain_units(self, sheet: Worksheet) -> None:
        """Write `ua` and `uK`, the units of the growth and of K in its constants."""
        length, intensity = np.exp(self.log_units)
        sheet.given("ua", length, "m", f"The constants' unit of growth, 1 {self.length_unit}")
        sheet.given(
            "uK", intensity, INTENSITY, f"The constants' unit of K, 1 {self.intensity_unit}"
        )

    @property
    def feels_the_mean(self) -> bool:
        """Whether the growth depends on the stress ratio."""
        return True

    @property
    def has_a_toughness(self) -> bool:
        """Whether it has a key `toughness`, at which its growth becomes infinite."""
        return getattr(self, "toughness", None) is not None

    @property
    def has_a_threshold(self) -> bool:
        return getattr(self, "threshold", None) is not None

    @property
    def is_per_cycle(self) -> bool:
        """Whether the law gives the growth per cycle, and not per second."""
        return True

    def beyond_its_range(
        self, path: str, law: Law, cycles: Cycles, intensity: Reals
    ) -> Iterator[tuple[str, Numbers]]:
        """Remarks on a crack of this final K per unit of stress, each with the samples it fits."""
        return law.beyond_its_range(cycles, lambda: intensity)

    def check_is_per_cycle(self, path: str) -> None:
        """Refuse a law that does not give growth per cycle in declared units."""
        if self.length_unit is None:
            raise refuse(
                path,
                'declare the coefficient\'s units, such as length_unit = "m" and intensity_unit '
                '= "MPa sqrt(m)"',
            )
        if not self.is_per_cycle:
            raise refuse(f"{path}.per", 'must be "cycle" here')

    @property
    def _is_a_handbooks(self) -> bool:
        """A law in SI may be that of a dimensionless model, whose numbers are of any size."""
        return bool(self.log_units[1])

    def suggests_megapascals(self, value: float | None) -> bool:
        """Beside a handbook's constants, a stress or intensity this small was meant in MPa."""
        return seems_megapascals(value) and self._is_a_handbooks

    def check_is_si(self, path: str, value: float | None, unit: str = "Pa") -> None:
        if self._is_a_handbooks:
            check_is_in_pascals(path, value, unit)

    @property
    def _compared_at(self) -> float:
        """The range of K (Pa m^0.5) nearest to the usual one, among those that it is good for."""
        return USUAL_RANGE

    def implied(self, path: str) -> Iterator[Implied]:
        if self.length_unit is None or not self.is_per_cycle:
            return
        # Without its threshold and its toughness, which are judged by themselves.
        ends = {join(path, "threshold"): 0 * _ONE, join(path, "toughness"): 1e30 * _ONE}
        values, at = self.nominal_values(path), self._compared_at
        law = self.at(values | {key: x for key, x in ends.items() if key in values}, path)
        with np.errstate(all="ignore"):
            growth = law.growth(at * _ONE, _USUAL_RATIO * _ONE, _LONG_CRACK * _ONE).item()
        yield Implied("growth", max(growth, TINY) * (USUAL_RANGE / at) ** 3, path, "m")

    def derived_values(self, path: str) -> dict[str, float]:
        """Nominal values of the forms that were not given."""
        found: dict[str, float] = {}
        for own, part in self.parts(path):
            found |= part.other_form(own) if isinstance(part, PowerLine) else {}
        return found

    @property
    def log_units(self) -> tuple[float, float]:
        """The logarithms of the sizes, in SI, of the law's units of growth and of K."""
        length = size_of(self.length_unit or "m", "m")
        return np.log(length), np.log(size_of(self.intensity_unit or INTENSITY, INTENSITY))

    def line_at(self, values: Values, path: str) -> PowerLaw:
        """The `PowerLine` at the path as a law in SI units, with its scatter applied."""
        exponent = values[join(path, "exponent")]
        logarithm = values.get(join(path, "log_coefficient"))
        if logarithm is None:
            logarithm = np.log(values[join(path, "coefficient")])
        if (std := values.get(join(path, "scatter.std"))) is not None:
            logarithm = logarithm + std * values[join(path, "scatter.score")]
        length, intensity = self.log_units
        return PowerLaw(logarithm + length - exponent * intensity, exponent)
