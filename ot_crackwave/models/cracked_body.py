"""The keys of a body with one crack, for every model that has one: its shape and its steel."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, ClassVar, Literal, Self

from pydantic import StrictStr, field_validator, model_validator
from pydantic.fields import FieldInfo

from ot_crackwave.errors import (
    AccuracyWarning,
    CrackwaveWarning,
    bad_value,
    either,
    join,
    refuse,
    unknown,
)
from ot_crackwave.mechanics.fracture.part_through import MOST_ASPECT, Ellipse
from ot_crackwave.mechanics.fracture.profile import StressTable, Term
from ot_crackwave.mechanics.fracture.shape import Geometry
from ot_crackwave.mechanics.fracture.shapes import SHAPES
from ot_crackwave.models.body import PROOF_RESERVE, Body
from ot_crackwave.models.geometry_table import GeometryTable
from ot_crackwave.models.misalignment import Misalignment
from ot_crackwave.models.model import Model
from ot_crackwave.models.parts import Values
from ot_crackwave.models.plausibility import Implied
from ot_crackwave.models.profile_table import RELATIVE, ProfileTable
from ot_crackwave.models.steel import SteelKeys
from ot_crackwave.models.wall_stress import WallStress
from ot_crackwave.user_units import amount, text_for
from ot_crackwave.validation import Tree, quantity, setting

#: The keys that only shapes which know these terms of a stress can take.
_TERM_OF = {
    **dict.fromkeys(("stress_profile", "residual_profile"), Term.TABLE),
    **dict.fromkeys(("pressure", "pressure_blocks", "pressure_history"), Term.PRESSURE),
    "proof_pressure": Term.PRESSURE,
    **dict.fromkeys(("pipe_bending_stress", "pipe_bending_share"), Term.PIPE_BENDING),
    **dict.fromkeys(("misalignment", "bending_share", "bending_stress"), Term.BENDING),
}
#: The last depth of a table may be this share of the wall, since walls are given to few digits.
_SHORTEST_TABLE, _LONGEST_TABLE = 0.98, 1.5


def _dimensions(shapes: Mapping[str, type[Geometry]]) -> dict[str, list[str]]:
    """By each dimension's key, the names of the shapes that have it."""
    keys = dict.fromkeys(key for shape in shapes.values() for key in shape.dimensions())
    return {key: [name for name, x in shapes.items() if key in x.dimensions()] for key in keys}


class CrackedBody(SteelKeys, Model):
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
        "a / c: a part-through crack's depth over half its length; at a corner, over all of it",
        None,
        gt=0,
        le=MOST_ASPECT,
    )
    attachment_length: float | None = quantity(
        "m", "The attachment's length, toe to toe, for a crack at a weld's toe", None, gt=0
    )
    hole_radius: float | None = quantity("m", "The radius of the cracked hole", None, gt=0)
    geometry_table: GeometryTable | None = setting('The factors of the geometry "table"', None)
    geometry_factor: float = quantity(
        "-", "A factor on the geometry's stress intensity factor", 1.0, gt=0
    )

    stress_profile: ProfileTable | None = setting(
        "The applied stress through the wall; in growth, the shape of the cyclic stress", None
    )
    residual_profile: ProfileTable | None = setting("The residual stress through the wall", None)
    pipe_bending_stress: float | None = quantity(
        "Pa", "The steady stress from a pipe's bending, at its outer radius by the crack", None
    )
    scf: float | None = quantity(
        "-", "A stress concentration factor on all applied stresses", None, gt=0
    )
    misalignment: Misalignment | None = setting("A misaligned weld, which adds bending", None)

    proof_pressure: float | None = quantity(
        "Pa", "The gauge pressure of a proof test, for the output proof_reserve", None, gt=0
    )
    proof_stress: float | None = quantity(
        "Pa", "The nominal stress of a proof test, for the output proof_reserve", None, gt=0
    )
    proof_temperature: float | None = quantity(
        "K", "The steel's temperature in the proof test, for master_curve", None, gt=0
    )

    alternatives: ClassVar = (*SteelKeys.alternatives, ("aspect_ratio", "crack_length"))
    open_ended: ClassVar = ("aspect_ratio",)
    #: What its shapes must be.
    shape_base: ClassVar[type] = Geometry

    @classmethod
    def shapes(cls) -> dict[str, type[Geometry]]:
        return {name: shape for name, shape in SHAPES.items() if issubclass(shape, cls.shape_base)}

    @classmethod
    def keywords(cls) -> dict[str, FieldInfo]:
        """The keys, without the dimensions that none of its shapes has."""
        foreign = _dimensions(SHAPES).keys() - _dimensions(cls.shapes()).keys()
        return {key: field for key, field in super().keywords().items() if key not in foreign}

    @field_validator("geometry")
    @classmethod
    def _is_a_shape(cls, name: str) -> str:
        if name in SHAPES and name not in cls.shapes():
            remedy = f"has no formula for plastic collapse; choose {either(list(cls.shapes()))}"
            raise bad_value("", name, remedy)
        if name not in SHAPES:
            raise unknown("", name, cls.shapes(), "shape")
        return name

    @field_validator("side", mode="before")
    @classmethod
    def _in_any_case(cls, side: object) -> object:
        return side.lower() if isinstance(side, str) else side

    @model_validator(mode="after")
    def _has_its_dimensions(self) -> Self:
        own = SHAPES[self.geometry].dimensions()
        for key, users in (_dimensions(SHAPES) | _dimensions(self.shapes())).items():
            is_given = getattr(self, key, None) is not None
            if is_given != (key in own) and own.get(key, True):
                lack = "" if is_given else "is missing; it "
                raise refuse(key, f"{lack}goes with a {either(users)} crack, and with no other")
        if "crack_length" in own:
            self._one_of("aspect_ratio", "crack_length")
        return self

    @model_validator(mode="after")
    def _takes_its_stresses(self) -> Self:
        self.check_takes(key for key in _TERM_OF if self._is_given(key))
        if self.residual_profile and self.residual_stress:
            raise refuse("", "residual_stress and residual_profile exclude each other; keep one")
        if self.residual_profile and self.residual_profile.unit == RELATIVE:
            raise refuse("residual_profile.unit", "must be a unit of stress")
        if self.stress_profile and self.attachment_length:
            remedy = "a profile must hold the weld's own concentration of stress; keep one"
            raise refuse("", f"stress_profile and attachment_length exclude each other: {remedy}")
        if self.misalignment:
            self._check_misalignment(self.misalignment)
        if self.is_proof_tested and not self.has_toughness:
            raise refuse("toughness", "is missing; without it a proof test could break nothing")
        if self.proof_temperature and not (self.is_proof_tested and self.master_curve):
            raise refuse("proof_temperature", "goes with master_curve and a proof test")
        return self

    def _is_given(self, key: str) -> bool:
        return key in type(self).model_fields and (
            getattr(self, key) != type(self).model_fields[key].default
        )

    def _check_misalignment(self, joint: Misalignment) -> None:
        if self.thickness is None:
            remedy = "give its effect as scf instead" if self.diameter else "give thickness too"
            raise refuse("misalignment", f"needs the thickness of a wall; {remedy}")
        if self.geometry == "edge":
            remedy = "an edge crack feels no bending across the thickness; give its effect as scf"
            raise refuse("misalignment", remedy)
        if joint.span and self.young_modulus is None:
            raise refuse("young_modulus", "is missing; misalignment.span needs it")
        if joint.weld_width is not None and not SHAPES[self.geometry].is_girth():
            raise refuse("misalignment.weld_width", "goes with a pipe's girth crack")

    @property
    def is_proof_tested(self) -> bool:
        return bool(self.proof_pressure or self.proof_stress)

    @property
    def proof_units(self) -> dict[str, str]:
        return {PROOF_RESERVE: "-"} if self.is_proof_tested else {}

    @property
    def tables(self) -> dict[str, StressTable]:
        """The body's profiles of stress in SI, by their keys."""
        given = {"stress_profile": self.stress_profile, "residual_profile": self.residual_profile}
        return {key: table.in_si for key, table in given.items() if table}

    @property
    def body(self) -> Body:
        bending_at = None
        if joint := self.misalignment:
            bending_at = partial(
                joint.bending_share, is_a_girth_weld=SHAPES[self.geometry].is_girth()
            )
        wall = WallStress(self.tables, bending_at)
        return Body(self.shape_at, self.toughness_at, self.steel_at, wall)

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
        yield from super().implied(path)
        yield from self._of_the_wall(path)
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

    def _of_the_wall(self, path: str) -> Iterator[Implied]:
        if self.misalignment and self.thickness:
            for key in ("offset", "peak"):
                share = (getattr(self.misalignment, key) or 0) / self.thickness
                yield Implied("misalignment over wall", share, join(path, "misalignment", key))
        stresses = {key: max(map(abs, table.stresses)) for key, table in self.tables.items()}
        for key, stress in stresses.items():
            if getattr(self, key).unit != RELATIVE and self.yield_strength:
                yield Implied("share of the yield", stress / self.yield_strength, join(path, key))
        for key in ("pressure", "proof_pressure"):
            if pressure := getattr(self, key, None):
                yield self.hoop_stress(pressure, join(path, key))

    def hoop_stress(self, pressure: float, path: str) -> Implied:
        """A pipe's hoop stress, from the pressure that the key at `path` gives."""
        assert self.diameter and self.thickness
        hoop = pressure * (self.diameter / (2 * self.thickness) - 1)
        return Implied("hoop stress", hoop, path, "Pa")

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        yield from super().slips(path)
        shape = self.shape_at(self.nominal_values())
        for key, table in self.tables.items():
            if shape.wall is not None and table.depths[-1] > _LONGEST_TABLE * shape.wall.item():
                yield AccuracyWarning(
                    f"{join(path, key)} runs to a depth of {amount(table.depths[-1], 'm')}, in a "
                    f"wall of {amount(shape.wall.item(), 'm')}; check its length_unit"
                )
        if Term.PRESSURE in shape.terms:
            yield from self._stresses_in_bar(path)
        if self.is_proof_tested and self.master_curve and self.proof_temperature is None:
            yield AccuracyWarning(
                "the proof test is taken to be at the temperature of service, and a warmer one "
                f"proves less; give {join(path, 'proof_temperature')}"
            )

    def _stresses_in_bar(self, path: str) -> Iterator[AccuracyWarning]:
        for key in (key for key in type(self).model_fields if "stress" in key):
            given = getattr(self, key)
            is_a_number = isinstance(given, float)
            text = text_for([key], given, "Pa") if is_a_number else getattr(given, "unit", None)
            if text and re.search(r"bar|psig|Pag", text):
                yield AccuracyWarning(
                    f"{join(path, key)} is a stress in the wall, yet is written as a pressure; if "
                    "it is one, give pressure, pressure_blocks, pressure_history or proof_pressure"
                )

    def check_takes(self, keys: Iterable[str]) -> None:
        """Refuse a key that gives a term of the stress for which the shape has no K."""
        for key in keys:
            term = _TERM_OF.get(key)
            if term and term not in SHAPES[self.geometry].terms:
                users = [name for name, shape in self.shapes().items() if term in shape.terms]
                raise refuse(key, f"goes with a {either(users)} crack, and with no other")

    def check_body(self, size_key: str) -> None:
        """Refuse nominal dimensions that do not fit together, and a profile that ends too soon."""
        values = self.nominal_values()
        shape, size = self.shape_at(values), values[size_key]
        for key, remedy, is_wrong in shape.misfits(size):
            if is_wrong.any():
                raise bad_value(key, getattr(self, key), remedy)
        if isinstance(shape, Ellipse) and self.crack_length and shape.is_enlarged(size).any():
            remedy = f"must be at least {amount(shape.radii * size.item() / MOST_ASPECT, 'm')}"
            raise bad_value("crack_length", self.crack_length, f"{remedy}, for so deep a crack")
        table = self.tables.get("stress_profile")
        if table and self.diagram_key and shape.wall is not None:
            wall = shape.wall.item()
            if table.depths[-1] < _SHORTEST_TABLE * wall:
                raise refuse(
                    "stress_profile",
                    f"ends at a depth of {amount(table.depths[-1], 'm')}, and the reference stress "
                    f"needs the whole wall, {amount(wall, 'm')}",
                )

    @classmethod
    def complete_schema(cls, schema: Tree) -> None:
        super().complete_schema(schema)
        schema["properties"]["geometry"]["enum"] = list(cls.shapes())
        schema["properties"] = {key: schema["properties"][key] for key in cls.keywords()}


def _shape_at(shape: type[Geometry], settings: Mapping[str, Any], values: Values) -> Geometry:
    return shape.of({**values, **settings})
