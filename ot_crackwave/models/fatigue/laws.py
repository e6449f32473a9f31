"""The growth laws that are formulas."""

from typing import ClassVar, Literal, Self

from pydantic import model_validator

from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.mechanics.fatigue.nasgro import NasgroLaw
from ot_crackwave.mechanics.fatigue.paris import ParisLaw, WalkerLaw
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.models.fatigue import law_notes
from ot_crackwave.models.fatigue.growth_law import GrowthLaw, PowerLine
from ot_crackwave.models.fatigue.named_constants import NamedConstants, name_of, with_constants
from ot_crackwave.models.parts import Values
from ot_crackwave.validation import quantity, setting


class _Lines(GrowthLaw, PowerLine):
    threshold: float | None = quantity(
        "Pa m^0.5",
        "The stress intensity factor range below which a crack does not grow",
        None,
        ge=0,
    )
    lower_stage: PowerLine | None = setting(
        "A steeper line for low ranges of K; the lower of the two rates holds", None
    )

    @model_validator(mode="after")
    def _lower_stage_is_steeper(self) -> Self:
        if self.lower_stage and self.lower_stage.exponent <= self.exponent:
            remedy = f"must be above the upper stage's {self.exponent:g}; are the two exchanged?"
            raise bad_value("lower_stage.exponent", self.lower_stage.exponent, remedy)
        return self

    def lines_at(self, values: Values, path: str) -> ParisLaw:
        lower = self.line_at(values, f"{path}.lower_stage") if self.lower_stage else None
        return ParisLaw(self.line_at(values, path), values.get(f"{path}.threshold"), lower)


class Paris(_Lines):
    """Paris's law: growth = coefficient (range of K)^exponent, whatever the mean stress.

    The growth is per cycle or per second, and K is the stress intensity factor. The coefficient, or
    its natural logarithm, is in the handbook's units: growth in `length_unit` for K in
    `intensity_unit`. Everything else, `threshold` too, is in SI.
    """

    per: Literal["cycle", "second"] = setting(
        "Whether the growth is per cycle or per second", "cycle"
    )

    file_keys: ClassVar = NamedConstants
    filled_by_file: ClassVar = "exponent"

    @model_validator(mode="before")
    @classmethod
    def _by_name(cls, table: object) -> object:
        return with_constants(table)

    @property
    def feels_the_mean(self) -> bool:
        return False

    @property
    def is_per_cycle(self) -> bool:
        return self.per == "cycle"

    @property
    def method(self) -> MethodNote:
        return law_notes.paris(name_of(self.model_dump()))

    def explain(self, sheet: Worksheet, values: Values, path: str) -> str:
        self.explain_units(sheet)
        return law_notes.lines(sheet, values, path, "DeltaK")

    def at(self, values: Values, path: str) -> ParisLaw:
        return self.lines_at(values, path)


class Walker(_Lines):
    """Walker's law: Paris's with the constants of R = 0, on the K range over (1 - R)^(1 - gamma).

    Below R = 0 it acts on the greatest K alone. The threshold applies to that same range.
    """

    gamma: float = quantity(
        "-", "Walker's exponent: 1 ignores the mean stress, and 0 the range", ge=0, le=1
    )

    @property
    def method(self) -> MethodNote:
        return law_notes.WALKER

    def explain(self, sheet: Worksheet, values: Values, path: str) -> str:
        self.explain_units(sheet)
        return law_notes.walker(sheet, values, path)

    def at(self, values: Values, path: str) -> WalkerLaw:
        return WalkerLaw(self.lines_at(values, path), values[f"{path}.gamma"])


class Nasgro(GrowthLaw, PowerLine):
    """The equation of NASGRO 3, with Newman's closure. Constants of version 4 do not carry over.

    The coefficient is in the handbook's units. `threshold` and `toughness` are in SI.
    """

    p: float = quantity("-", "The exponent of the threshold term", ge=0)
    q: float = quantity("-", "The exponent of the fracture term", ge=0)
    threshold: float = quantity("Pa m^0.5", "ΔK0, the threshold of a long crack at R = 0", ge=0)
    threshold_coefficient: float = quantity("-", "Cth, by which the threshold depends on R")
    toughness: float | None = quantity(
        "Pa m^0.5",
        "Kc, the fracture toughness, which ends the life too; it is needed unless q is 0",
        None,
        gt=0,
    )
    constraint: float = quantity(
        "-", "The constraint factor alpha: 1 in plane stress, 3 in plane strain", ge=1, le=3
    )
    flow_stress_ratio: float = quantity("-", "The greatest stress over the flow stress", ge=0, lt=1)

    @model_validator(mode="after")
    def _can_fracture(self) -> Self:
        if self.q and self.toughness is None:
            raise refuse("toughness", "is missing; the term for fracture needs it, unless q = 0")
        return self

    @property
    def method(self) -> MethodNote:
        return law_notes.NASGRO

    def explain(self, sheet: Worksheet, values: Values, path: str) -> str:
        self.explain_units(sheet)
        return law_notes.nasgro(sheet, values, path)

    def at(self, values: Values, path: str) -> NasgroLaw:
        return NasgroLaw(
            line=self.line_at(values, path),
            p=values[f"{path}.p"],
            q=values[f"{path}.q"],
            threshold=values[f"{path}.threshold"],
            threshold_coefficient=values[f"{path}.threshold_coefficient"],
            toughness=values.get(f"{path}.toughness"),
            constraint=values[f"{path}.constraint"],
            flow_stress_ratio=values[f"{path}.flow_stress_ratio"],
        )
