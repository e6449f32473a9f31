"""What the models of one crack in a plate share: its shape, its dimensions and its steel."""

from typing import ClassVar, Self

from pydantic import StrictStr, field_validator, model_validator

from ot_crackwave.errors import bad_value, either, refuse, unknown
from ot_crackwave.mechanics.fracture.part_through import MOST_ASPECT
from ot_crackwave.mechanics.fracture.shape import Geometry
from ot_crackwave.mechanics.fracture.shapes import SHAPES
from ot_crackwave.models.model import Model
from ot_crackwave.validation import Tree, quantity, setting

_STEEL = ("yield_strength", "tensile_strength", "young_modulus")


class CrackedPlate(Model):
    geometry: StrictStr = setting("The crack's shape")
    width: float | None = quantity("m", "The plate's whole width, along the crack", None, gt=0)
    thickness: float | None = quantity(
        "m", "The plate's, for a surface or corner crack", None, gt=0
    )
    aspect_ratio: float | None = quantity(
        "-",
        "a / c: such a crack's depth over half its length; over its whole length at a corner",
        None,
        gt=0,
        le=MOST_ASPECT,
    )
    attachment_length: float | None = quantity(
        "m", "That of the attachment, toe to toe, if a surface crack is at a weld's toe", None, gt=0
    )
    geometry_factor: float = quantity("-", "A factor on the shape's own K", 1.0, gt=0)

    open_ended: ClassVar = ("aspect_ratio",)
    #: What its shapes must be.
    shape_base: ClassVar[type] = Geometry

    @classmethod
    def shapes(cls) -> dict[str, type[Geometry]]:
        return {name: shape for name, shape in SHAPES.items() if issubclass(shape, cls.shape_base)}

    @field_validator("geometry")
    @classmethod
    def _is_a_shape(cls, name: str) -> str:
        if name in SHAPES and name not in cls.shapes():
            remedy = f"its collapse is not known here; choose {either(list(cls.shapes()))}"
            raise bad_value("", name, remedy)
        if name not in SHAPES:
            raise unknown("", name, cls.shapes(), "shape")
        return name

    @model_validator(mode="after")
    def _has_its_dimensions(self) -> Self:
        shapes, own = self.shapes(), SHAPES[self.geometry].dimensions()
        for key in dict.fromkeys(key for shape in shapes.values() for key in shape.dimensions()):
            is_given = getattr(self, key, None) is not None
            if is_given != (key in own) and own.get(key, True):
                users = either(
                    [name for name, shape in shapes.items() if key in shape.dimensions()]
                )
                lack = "" if is_given else "is missing; it "
                raise refuse(key, f"{lack}goes with a {users} crack, and with no other")
        return self

    def _check_steel(self) -> None:
        """For a model that has the keys of the assessment diagram."""
        for key in (*_STEEL, "toughness"):
            if getattr(self, key) is None:
                raise refuse(key, "is missing; the assessment diagram needs it")
        yields, breaks, modulus = (getattr(self, key) for key in _STEEL)
        if breaks <= yields:
            raise bad_value("tensile_strength", breaks, f"must be above the yield, {yields:g} Pa")
        if not 10 < modulus / yields < 1e5:
            remedy = f"is {modulus / yields:.3g} times yield_strength; check the units of both"
            raise bad_value("young_modulus", modulus, remedy)

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        schema["properties"]["geometry"]["enum"] = list(cls.shapes())
