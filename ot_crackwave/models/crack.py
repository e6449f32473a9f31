"""The crack of rods, beams and frames."""

from typing import ClassVar, Literal, Self

from pydantic import StrictStr, model_validator

from ot_crackwave.models.base import Part
from ot_crackwave.validation import quantity


class Crack(Part):
    """An open edge crack. Give one form of its position, and one of its size.

    In a frame it also names its `member`, and may lie on the "top" `side` (local +y) rather than
    the "bottom". `flexibility` is for rods and beams.
    """

    position: float | None = quantity("m", None, ge=0)
    position_ratio: float | None = quantity("-", None, ge=0, le=1)
    depth: float | None = quantity("m", None, ge=0)
    depth_ratio: float | None = quantity("-", None, ge=0, lt=1)
    flexibility: float | None = quantity("m", None, ge=0)
    member: StrictStr | None = None
    side: Literal["bottom", "top"] | None = None

    alternatives: ClassVar = (
        ("position", "position_ratio"),
        ("depth", "depth_ratio", "flexibility"),
    )
    open_ended: ClassVar = ("depth_ratio",)

    @model_validator(mode="after")
    def _one_form_of_each(self) -> Self:
        for forms in self.alternatives:
            self._one_of(*forms)
        return self
