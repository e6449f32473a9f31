"""The parts of a frame, and the settings of the series."""

from typing import Any, ClassVar, Literal, Self

from pydantic import StrictBool, StrictStr, field_validator, model_validator

from ot_crackwave.errors import bad_value, inside, refuse, unknown
from ot_crackwave.models.parts import Part
from ot_crackwave.models.sections import RectangleKeys
from ot_crackwave.quantities import converted
from ot_crackwave.validation import Number, flattened, number, quantity, setting, whole

Hinges = Literal["none", "start", "end", "both"]

DISPLACEMENTS = ("ux", "uy", "rz")
NODAL_FORCES = ("fx", "fy", "mz")
SPRINGS = ("kx", "ky", "kr")
UNIFORM_LOADS = ("wx", "wy", "axial", "transverse")

_LAST_VALUES = tuple(f"{key}_end" for key in UNIFORM_LOADS)
SUPPORTS = {"fixed": DISPLACEMENTS, "pinned": ("ux", "uy"), "roller": ("uy",)}


class Node(Part):
    """A joint. A frame also takes it as [x, y]."""

    x: float = quantity("m", "The node's coordinate to the right")
    y: float = quantity("m", "The node's coordinate upwards")


class Member(RectangleKeys):
    """A straight bar from node `start` to node `end`. Keys left out take the frame's values."""

    start: StrictStr = setting("The name of the member's first node")
    end: StrictStr = setting("The name of the member's last node")
    hinges: Hinges | None = setting("Which of the member's ends turn freely", None)
    tension_only: StrictBool | None = setting(
        "Whether the member goes slack in compression, as a rod or a cable does; it is then hinged",
        None,
    )
    section: StrictStr | None = setting(
        "The name of the member's section, in place of width and height", None
    )
    young_modulus: float | None = quantity("Pa", "Young's modulus", None, gt=0)
    poisson_ratio: float | None = quantity("-", "Poisson's ratio", None, gt=-1, le=0.5)
    density: float | None = quantity("kg/m^3", "Mass per volume", None, gt=0)

    @model_validator(mode="after")
    def _has_one_section(self) -> Self:
        self._one_of("section", "width", required=False)
        self._one_of("section", "height", required=False)
        if self.tension_only and self.hinges not in (None, "both"):
            raise bad_value("hinges", self.hinges, "a tension_only member is hinged at both ends")
        return self


class Support(Part):
    """A support: the displacements of a node that are held, and springs on others.

    A frame also takes "fixed", "pinned" and "roller", which holds uy alone.
    """

    hold: tuple[Literal["ux", "uy", "rz"], ...] = setting(
        "The displacements that are held: at zero, or at the values of ux, uy and rz", ()
    )
    kx: float | None = quantity("N/m", "The stiffness of a spring along x", None, gt=0)
    ky: float | None = quantity("N/m", "The stiffness of a spring along y", None, gt=0)
    kr: float | None = quantity("N m/rad", "The stiffness of a spring in rotation", None, gt=0)
    ux: float | None = quantity(
        "m",
        "The displacement along x that is imposed on the support, or on its spring's foot",
        None,
    )
    uy: float | None = quantity(
        "m", "The imposed displacement along y, negative for a settlement", None
    )
    rz: float | None = quantity("rad", "The imposed rotation, anticlockwise", None)

    angle: float | None = quantity(
        "rad",
        "The anticlockwise angle of the support's x and y axes, as on a slope",
        None,
        ge=-1.58,
        le=1.58,
    )

    @model_validator(mode="after")
    def _does_something_once(self) -> Self:
        sprung = [d for d, k in zip(DISPLACEMENTS, SPRINGS, strict=True) if getattr(self, k)]
        if both := set(sprung) & set(self.hold):
            raise refuse("", f"{both.pop()} is both held and on a spring; keep one")
        if not (sprung or self.hold):
            raise refuse("", "supports nothing; give hold, or a spring kx, ky or kr")
        for key in DISPLACEMENTS:
            if getattr(self, key) is not None and key not in self.restrained:
                raise refuse(key, f"would move nothing; add {key} to hold, or give it a spring")
        return self

    @property
    def restrained(self) -> list[str]:
        """The displacements that it holds, or has a spring on."""
        pairs = zip(DISPLACEMENTS, SPRINGS, strict=True)
        return [key for key, spring in pairs if key in self.hold or getattr(self, spring)]


class OnAMember(Part):
    position: float | None = quantity("m", "The distance from the start of the member", None, ge=0)
    position_ratio: float | None = quantity(
        "-", "The position over the member's length, in place of position", None, ge=0, le=1
    )

    alternatives: ClassVar = (("position", "position_ratio"),)


class Load(OnAMember):
    """A point load (fx, fy, mz) on a `node` or a `member`, or a load distributed along a member.

    A distributed load is per metre of the member's length: wx and wy in global axes, axial and
    transverse in local ones. It runs from `start` to `end`, and varies linearly if its last value
    is given.
    """

    node: StrictStr | None = setting("The name of the loaded node", None)
    member: StrictStr | None = setting("The name of the loaded member, in place of node", None)
    fx: float | None = quantity("N", "At a point: the force along x", None)
    fy: float | None = quantity("N", "At a point: the force along y, so negative downwards", None)
    mz: float | None = quantity("N m", "At a point: the moment, anticlockwise", None)
    wx: float | None = quantity("N/m", "On a member: the load per length along global x", None)
    wy: float | None = quantity(
        "N/m", "On a member: the load per length along global y, so negative downwards", None
    )
    axial: float | None = quantity(
        "N/m", "On a member: the load per length from its start towards its end", None
    )
    transverse: float | None = quantity(
        "N/m", "On a member: the load per length towards its top, local +y", None
    )
    start: float | None = quantity(
        "m", "Where the distributed load begins; by default at the member's start", None, ge=0
    )
    end: float | None = quantity(
        "m", "Where the distributed load ends; by default at the member's end", None, gt=0
    )
    wx_end: float | None = quantity(
        "N/m", "The value of wx where the load ends, if it varies", None
    )
    wy_end: float | None = quantity(
        "N/m", "The value of wy where the load ends, if it varies", None
    )
    axial_end: float | None = quantity(
        "N/m", "The value of axial where the load ends, if it varies", None
    )
    transverse_end: float | None = quantity(
        "N/m", "The value of transverse where the load ends, if it varies", None
    )

    @property
    def is_at_a_point(self) -> bool:
        return any(x is not None for x in (self.node, self.position, self.position_ratio))

    @property
    def components(self) -> tuple[str, ...]:
        if self.is_at_a_point:
            return NODAL_FORCES
        return (*UNIFORM_LOADS, *(key for key in _LAST_VALUES if getattr(self, key) is not None))

    @model_validator(mode="after")
    def _suits_its_place(self) -> Self:
        self._one_of("node", "member")
        self._one_of("node", "position", "position_ratio", required=False)
        keys = (*NODAL_FORCES, *UNIFORM_LOADS, *_LAST_VALUES, "start", "end")
        given = [name for name in keys if getattr(self, name) is not None]
        allowed = self.components if self.is_at_a_point else (*self.components, "start", "end")
        place = "node" if self.node else "point" if self.is_at_a_point else "member"
        remedy = f"a load on a {place} takes {', '.join(self.components)}"
        remedy += "" if self.is_at_a_point else "; a point load needs a position"
        if not set(given) & set(self.components) or not set(given) <= set(allowed):
            raise refuse(next((name for name in given if name not in allowed), ""), remedy)
        return self


class Mass(Part):
    """A point mass, which moves with its node in x and in y."""

    node: StrictStr = setting("The name of the node that carries the mass")
    mass: float = quantity("kg", "The point mass", ge=0)
    rotary_inertia: float | None = quantity(
        "kg m^2", "The mass's rotary inertia about the node", None, ge=0
    )


class Gauge(OnAMember):
    """A place at which the stress, the section's forces and the displacement are outputs."""

    member: StrictStr = setting("The name of the gauge's member")
    side: Literal["bottom", "top"] = setting(
        "The face at which the stress is read; the top is local +y", "bottom"
    )

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        self._one_of("position", "position_ratio")
        return self


class Series(Part):
    """Settings of Bocchini et al.'s series: a number of `terms`, or else a relative `tolerance`.

    `ranges` gives (least, greatest) for random depths and positions, by path. A study file takes
    them from its inputs; otherwise they are all that is possible.
    """

    terms: int | None = whole("How many terms of the series to sum", None, ge=1, le=2000)
    tolerance: float | None = number(
        "The relative error at which to stop, in place of terms; by default 1e-10",
        None,
        ge=1e-14,
        lt=1,
    )
    ranges: dict[str, tuple[Number, Number]] = setting(
        "The least and greatest of each random depth and position, by path", default_factory=dict
    )

    alternatives: ClassVar = (("terms", "tolerance"),)

    @field_validator("ranges", mode="before")
    @classmethod
    def _by_path(cls, table: object) -> object:
        if not isinstance(table, dict):
            return table
        ranges = flattened(table)
        for path, ends in ranges.items():
            with inside(path):
                if isinstance(ends, list | tuple):
                    ranges[path] = [converted(x, "-" if "_ratio" in path else "m") for x in ends]
        return ranges

    @model_validator(mode="after")
    def _stops_one_way(self) -> Self:
        self._one_of("terms", "tolerance", required=False)
        return self


def node_table(node: Any) -> object:
    if isinstance(node, dict | Node):
        return node
    if isinstance(node, str) or not hasattr(node, "__len__") or len(node) != 2:
        raise bad_value("", node, "must be [x, y]")
    return {"x": node[0], "y": node[1]}


def support_table(support: object) -> object:
    if isinstance(support, str) and support not in SUPPORTS:
        raise unknown("", support, SUPPORTS, "support")
    return {"hold": SUPPORTS[support]} if isinstance(support, str) else support
