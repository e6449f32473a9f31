"""A misaligned butt weld, as users give it."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from ot_crackwave.errors import refuse
from ot_crackwave.mechanics.fracture import misalignment as bending
from ot_crackwave.models.parts import Part, Values
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.validation import quantity, setting

_NONE = np.zeros((1, 1))
_FORM_OF = {"other_thickness": "offset", "weld_width": "offset", "span": "peak", "ends": "peak"}


class Misalignment(Part):
    """An offset, a peak or both. Whatever its sign, each adds tension at the cracked face."""

    offset: float | None = quantity("m", "The step between the walls' centre lines", None)
    other_thickness: float | None = quantity(
        "m", "The thickness of the wall beyond the offset, if it differs", None, gt=0
    )
    weld_width: float | None = quantity(
        "m", "The width of a girth weld or its taper, which eases an offset", None, ge=0
    )
    peak: float | None = quantity("m", "The height of an angular kink at the weld", None)
    span: float | None = quantity(
        "m", "The peak's whole span; with it, tension straightens the peak", None, gt=0
    )
    ends: Literal["pinned", "fixed"] | None = setting(
        "How the span's ends are held; pinned, which is safe, by default", None
    )

    @model_validator(mode="after")
    def _is_an_offset_or_a_peak(self) -> Self:
        if self.offset is None and self.peak is None:
            raise refuse("", "needs an offset, or a peak, or both")
        for key, form in _FORM_OF.items():
            if getattr(self, key) is not None and getattr(self, form) is None:
                raise refuse(key, f"describes the {form}, which is not given")
        return self

    def bending_share(self, values: Values, membrane: Reals, is_a_girth_weld: bool) -> Reals:
        """The bending stress over the membrane stress (Pa), which straightens a peak."""
        own = {key: values.get(f"misalignment.{key}", _NONE) for key in type(self).model_fields}
        thickness = values["thickness"]
        joint = abs(own["offset"]), thickness, values.get("misalignment.other_thickness", thickness)
        if is_a_girth_weld:
            step = bending.of_an_offset_in_a_girth_weld(
                *joint, values["diameter"], own["weld_width"]
            )
        else:
            step = bending.of_an_offset_in_plates(*joint)
        strain = membrane / values["young_modulus"] if self.span else _NONE
        kink = bending.of_a_peak(
            abs(own["peak"]), thickness, own["span"], strain, self.ends == "fixed"
        )
        return np.asarray(step + kink)
