"""The keys of a body with one crack, for every model that has one: its shape and its steel."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, ClassVar, Literal, Self

from pydantic import StrictStr, field_validator, model_validator
from pydantic.fields import FieldInfo

from ot_crackwave.errors import bad_value, either, join, refuse, unknown
from ot_crackwave.mechanics.fracture.part_through import MOST_ASPECT
from ot_crackwave.mechanics.fracture.profile import Term
from ot_crackwave.mechanics.fracture.shape import Geometry
from ot_crackwave.mechanics.fracture.shapes import SHAPES
from ot_crackwave.models.geometry_table import GeometryTable
from ot_crackwave.models.model import Model
from ot_crackwave.models.parts import Values
from ot_crackwave.models.plausibility import Implied
from ot_crackwave.user_units import amount
from ot_crackwave.validation import Tree, quantity, setting

#: Those that the failure assessment diagram needs, beside the toughness.
STEEL = ("yield_strength", "tensile_strength", "young_modulus")


def _dimensions(shapes: Mapping[str, type[Geometry]]) -> dict[str, list[str]]:
    """By each dimension's key, the names of the shapes that have it."""
    keys = dict.fromkeys(key for shape in shapes.values() for key in shape.dimensions())
    return {key: [name for name, x in shapes.items() if key in x.dimensions()] for key in keys}


class CrackedBody(Model):
    geometry: StrictStr = setting("The crack's shape")
    width: float | None = quantity("m", "The plate's whole width, along the crack", None, gt=0)
    thickness: float | None = quantity("m", "The thickness of the plate or the wall", None, gt=0)
    diameter: float | None = quantity("m", "The outer diameter of the pipe or the bar", None, gt=0)
    side: Literal["inner", "outer"] | None = setting("The pipe's face that is cracked", None)
    collapse: Literal["local", "global"] | None = setting(
        "Whether a pipe collapses with the crack's ligament, as by default, or as a whole", None
    )
    ligament: float | None = quantity(
        "m", "The metal between a buried flaw and the nearer face, at the start", None, gt=0
    )
    crack_length: float | None = quantity(
        "m", "The whole length of a part-through crack, in place of aspect_ratio", None, gt=0
    )
    aspect_ratio: float | None = quantity(
        "-",
        "a / c: a part-through crack's depth over half its length; over its whole length at a corner",
        None,
        gt=0,
        le=MOST_ASPECT,
    )
    attachment_length: float | None = quantity(
        "m", "The attachment's length, toe to toe, if the crack is at a weld's toe", None, gt=0
    )
    hole_radius: float | None = quantity("m", "The radius of the cracked hole", None, gt=0)
    geometry_table: GeometryTable | None = setting('The factors of the geometry "table"', None)
    geometry_factor: float = quantity("-", "A factor on the shape's own K", 1.0, gt=0)

    toughness: float | None = quantity("Pa m^0.5", "The K at which the material breaks", None, gt=0)
    yield_strength: float | None = quantity(
        "Pa", "The 0.2 % proof stress, for the assessment diagram", None, gt=0
    )
    tensile_strength: float | None = quantity(
        "Pa", "The ultimate strength, for the assessment diagram", None, gt=0
    )
    young_modulus: float | None = quantity(
        "Pa", "Young's modulus, for the assessment diagram", None, gt=0
    )
    residual_stress: float | None = quantity(
        "Pa", "The stress left by welding, taken as uniform, for the assessment diagram", None
    )

    open_ended: ClassVar = ("aspect_ratio",)
    #: What its shapes must be.
    shape_base: ClassVar[type] = Geometry

    @classmethod
    def shapes(cls) -> dict[str, type[Geometry]]:
        return {name: shape for name, shape in SHAPES.items() if issubclass(shape, cls.shape_base)}

    @classmethod
    def keywords(cls) -> dict[str, FieldInfo]:
        """Without the dimensions that none of its shapes has."""
        foreign = _dimensions(SHAPES).keys() - _dimensions(cls.shapes()).keys()
        return {key: field for key, field in super().keywords().items() if key not in foreign}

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
        own = SHAPES[self.geometry].dimensions()
        for key, users in (_dimensions(SHAPES) | _dimensions(self.shapes())).items():
            is_given = getattr(self, key, None) is not None
            if is_given != (key in own) and own.get(key, True):
                lack = "" if is_given else "is missing; it "
                raise refuse(key, f"{lack}goes with a {either(users)} crack, and with no other")
        return self

    @property
    def shape_at(self) -> Callable[[Values], Geometry]:
        """From a sample's values to its geometry. The function holds nothing of the model."""
        shape = SHAPES[self.geometry]
        settings = {
            key: getattr(given, "in_metres", given)
            for key in shape.dimensions()
            if (given := getattr(self, key, None)) is not None and self.unit_of(key) is None
        }
        return partial(_shape_at, shape, settings)

    def implied(self, path: str) -> Iterator[Implied]:
        if self.tensile_strength and self.yield_strength:
            ratio = self.tensile_strength / self.yield_strength
            yield Implied("tensile over yield", ratio, join(path, "tensile_strength"))
        for slot in self.slots(path) if self.yield_strength else ():
            if slot.part is self and slot.name.endswith("_stress") and slot.value:
                share = slot.value / (self.yield_strength or 1)
                is_residual = slot.name == "residual_stress"
                yield Implied(
                    "residual share" if is_residual else "share of the yield", share, slot.path
                )

    def _check_takes(self, term: Term, key: str) -> None:
        """Refuse the key that gives that term of the stress, if the shape has no K for it."""
        if term not in SHAPES[self.geometry].terms:
            users = [name for name, shape in self.shapes().items() if term in shape.terms]
            raise refuse(key, f"goes with a {either(users)} crack, and with no other")

    def _check_steel(self) -> None:
        """Refuse a steel that the assessment diagram cannot take."""
        for key in (*STEEL, "toughness"):
            if getattr(self, key) is None:
                raise refuse(key, "is missing; the assessment diagram needs it")
        yields, breaks, modulus = (getattr(self, key) for key in STEEL)
        if breaks <= yields:
            raise bad_value(
                "tensile_strength", breaks, f"must be above the yield, {amount(yields, 'Pa')}"
            )
        if not 10 < modulus / yields < 1e5:
            remedy = f"is {modulus / yields:.3g} times yield_strength; check the units of both"
            raise bad_value("young_modulus", modulus, remedy)

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        schema["properties"]["geometry"]["enum"] = list(cls.shapes())
        schema["properties"] = {key: schema["properties"][key] for key in cls.keywords()}


def _shape_at(shape: type[Geometry], settings: Mapping[str, Any], values: Values) -> Geometry:
    return shape.of({**values, **settings})
