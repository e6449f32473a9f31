"""The crack of rods, beams and frames."""

from typing import ClassVar, Literal, Self

from pydantic import StrictStr, model_validator

from ot_crackwave.models.parts import Part
from ot_crackwave.validation import quantity, setting

#: The forms in which a crack's size can be given.
SIZES = ("depth", "depth_ratio", "flexibility")


class Crack(Part):
    """An open edge crack. Give one form of its position, and one of its size.

    In a frame it also names its `member`, and may lie on the "top" `side` (local +y) rather than
    the "bottom". `flexibility` is for rods and beams.
    """

    position: float | None = quantity(
        "m", "The crack's distance from the start of the member", None, ge=0
    )
    position_ratio: float | None = quantity(
        "-", "The crack's position over the member's length", None, ge=0, le=1
    )
    depth: float | None = quantity(
        "m", "The crack's depth, from the surface to its front", None, ge=0
    )
    depth_ratio: float | None = quantity(
        "-", "The crack's depth over the section's height or diameter", None, ge=0, lt=1
    )
    flexibility: float | None = quantity(
        "m",
        "In a rod or beam: the crack's flexibility, as the length of intact member that would "
        "deform as much",
        None,
        ge=0,
    )
    member: StrictStr | None = setting("In a frame: the name of the cracked member", None)
    side: Literal["bottom", "top"] | None = setting(
        "In a frame: the face that the crack opens from; the top is local +y. By default the "
        "bottom",
        None,
    )

    alternatives: ClassVar = (("position", "position_ratio"), SIZES)
    open_ended: ClassVar = ("depth_ratio",)

    @model_validator(mode="after")
    def _one_form_of_each(self) -> Self:
        for forms in self.alternatives:
            self._one_of(*forms)
        return self
