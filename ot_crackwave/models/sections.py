"""The keys of a member's cross-section, for rods, beams and frames alike."""

from typing import Literal, Self

from pydantic import model_validator

from ot_crackwave.errors import bad_value, join, refuse
from ot_crackwave.mechanics.sections import SECTION_SHAPES, Properties
from ot_crackwave.models.parts import Part, Values, require
from ot_crackwave.validation import quantity, setting

#: By shape: a dimension, how many of it must fit, and into which other.
_FITS = {
    "tube": [("wall", 2, "diameter")],
    "box": [("wall", 2, "width"), ("wall", 2, "height")],
    "i": [("web", 1, "width"), ("flange", 2, "height")],
}


class RectangleKeys(Part):
    width: float | None = quantity(
        "m", "The section's whole breadth, across the plane of bending", None, gt=0
    )
    height: float | None = quantity(
        "m", "The section's whole depth, into which a crack grows", None, gt=0
    )


class PlainSectionKeys(RectangleKeys):
    """The keys of a rectangle, a round bar or a tube."""

    diameter: float | None = quantity(
        "m", "The outer diameter of a round section, in place of width and height", None, gt=0
    )
    wall: float | None = quantity("m", "The thickness of a hollow section's wall", None, gt=0)


class Section(PlainSectionKeys):
    """A cross-section without fillets, symmetric about its axis of bending."""

    shape: Literal["rectangle", "round", "tube", "box", "i", "general"] = setting(
        "The section's shape"
    )
    web: float | None = quantity("m", "The thickness of an I-section's web", None, gt=0)
    flange: float | None = quantity("m", "The thickness of each flange of an I-section", None, gt=0)
    area: float | None = quantity("m^2", "The area of a general section", None, gt=0)
    second_moment: float | None = quantity(
        "m^4", "The second moment of area of a general section", None, gt=0
    )
    shear_area: float | None = quantity(
        "m^2",
        "The shear area of a general section; without it there is no shear deformation",
        None,
        gt=0,
    )

    @model_validator(mode="after")
    def _has_its_dimensions(self) -> Self:
        _, required, optional = SECTION_SHAPES[self.shape]
        for slot in self.slots():
            if (slot.value is None) == (slot.name in required) and slot.name not in optional:
                fault = "is missing" if slot.value is None else "does not belong"
                raise refuse(
                    slot.name, f'{fault}; shape = "{self.shape}" takes {", ".join(required)}'
                )
        own = self.at(self.nominal_values("own"), "own", "")
        # All of the area at the two faces gives the most that any section can have.
        if not 1e-3 < (share := (4 * own.second_moment / (own.area * own.height**2)).item()) <= 1:
            remedy = f"is {share:.3g} of the most that this area and height allow; check the units"
            raise bad_value("second_moment", own.second_moment.item(), remedy)
        return self

    def at(self, values: Values, path: str, shown: str | None = None) -> Properties:
        """The section's properties. `shown` stands for the path in messages."""
        properties, required, optional = SECTION_SHAPES[self.shape]
        own = {
            key: values[f"{path}.{key}"]
            for key in (*required, *optional)
            if f"{path}.{key}" in values
        }
        for part, count, whole in _FITS.get(self.shape, ()):
            where, most = join(path if shown is None else shown, part), own[whole] / count
            require(
                where,
                own[part],
                own[part] <= most,
                f"must be at most {{}}, to fit the {whole}",
                most,
                unit="m",
            )
        return properties(**own)
