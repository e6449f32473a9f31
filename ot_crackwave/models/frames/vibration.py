"""How a frame is shaken, and how its cracks then grow."""

from typing import ClassVar, Literal, Self

from pydantic import model_validator

from ot_crackwave.errors import refuse
from ot_crackwave.models.fatigue.law_keys import LAWS, GrowthLawKeys
from ot_crackwave.models.fatigue.spectrum import Spectrum
from ot_crackwave.validation import quantity, setting


class Vibration(GrowthLawKeys):
    """Random vibration: all supports move together, with a Gaussian acceleration.

    With a growth law, the cracks grow.
    """

    direction: Literal["x", "y"] = setting("The direction in which the supports move")
    excitation: Spectrum = setting("The power spectral density of the supports' acceleration")
    critical_depth_ratio: float | None = quantity(
        "-", "The depth over the section's height at which a crack fails", None, gt=0, le=0.6
    )
    toughness: float | None = quantity(
        "Pa m^0.5",
        "The fracture toughness: the stress intensity factor at which a crack fails",
        None,
        gt=0,
    )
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
            raise refuse(
                "excitation.cutoff",
                "is missing; a frame has infinitely many modes, so the spectrum must end",
            )
        has_an_end = bool(self.critical_depth_ratio or self.toughness)
        self._one_of(*LAWS, required=has_an_end)
        if not self.law_key:
            return self
        self.law.check_is_per_cycle(self.law_key)
        self.law.check_is_si("toughness", self.toughness, "Pa m^0.5")
        if not has_an_end:
            raise refuse("critical_depth_ratio", "is missing; give it, or toughness, or both")
        remedy = "set q = 0, and give it as vibration.toughness instead"
        self.check_law_suits_unbounded("a random vibration", remedy)
        return self
