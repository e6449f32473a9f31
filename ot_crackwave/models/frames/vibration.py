"""How a frame is shaken, and how its cracks then grow."""

from typing import ClassVar, Literal, Self, cast

from pydantic import model_validator

from ot_crackwave.errors import refuse
from ot_crackwave.models.fatigue.growth_law import GrowthLaw
from ot_crackwave.models.fatigue.growth_table import GrowthTable
from ot_crackwave.models.fatigue.laws import LAWS, Nasgro, Paris, Walker
from ot_crackwave.models.fatigue.spectrum import Spectrum
from ot_crackwave.models.parts import Part
from ot_crackwave.validation import quantity, setting


class Vibration(Part):
    """All supports move together, with a Gaussian acceleration. With a law, the cracks grow."""

    direction: Literal["x", "y"] = setting("That of the motion")
    excitation: Spectrum = setting("The spectrum of its acceleration")
    paris: Paris | None = setting("The growth law, as Paris's", None)
    walker: Walker | None = setting("The growth law, as Walker's", None)
    nasgro: Nasgro | None = setting("The growth law, as NASGRO 3's", None)
    growth_table: GrowthTable | None = setting("The growth law, as a table", None)
    critical_depth_ratio: float | None = quantity(
        "-", "The depth over the section's height at which a crack fails", None, gt=0, le=0.6
    )
    toughness: float | None = quantity("Pa m^0.5", "The K at which it fails", None, gt=0)
    peak_factor: float = quantity(
        "-",
        "For the toughness: the highest K is the static one plus this many times the RMS",
        3.0,
        ge=0,
    )

    open_ended: ClassVar = ("critical_depth_ratio",)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self.excitation.check_unit("excitation", is_stress=False)
        if self.excitation.cutoff is None and self.excitation.breakpoints is None:
            raise refuse("excitation.cutoff", "is missing; a frame has modes without end")
        has_an_end = bool(self.critical_depth_ratio or self.toughness)
        self._one_of(*LAWS, required=has_an_end)
        if (law := self.law) is None:
            return self
        law.check_is_per_cycle(str(self.law_key))
        law.check_is_si("toughness", self.toughness)
        if not has_an_end:
            raise refuse("critical_depth_ratio", "is missing; give it, or toughness, or both")
        if self.nasgro and self.nasgro.toughness:
            raise refuse(
                "nasgro.toughness",
                "some cycle of a random vibration always exceeds it, so the mean growth would be "
                "infinite; set q = 0, and give it as vibration.toughness instead",
            )
        return self

    @property
    def law_key(self) -> str | None:
        return next((key for key in LAWS if getattr(self, key) is not None), None)

    @property
    def law(self) -> GrowthLaw | None:
        return cast(GrowthLaw, getattr(self, self.law_key)) if self.law_key else None
