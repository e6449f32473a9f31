"""The parts of a frame: nodes, members, supports, loads, and the settings of the series."""

from typing import Any, ClassVar, Literal, Self

from pydantic import StrictStr, field_validator, model_validator

from ot_crackwave.errors import bad_value, inside, refuse, unknown
from ot_crackwave.models.parts import Part
from ot_crackwave.quantities import converted
from ot_crackwave.validation import Number, flattened, number, quantity, setting, whole

Hinges = Literal["none", "start", "end", "both"]

DISPLACEMENTS = ("ux", "uy", "rz")
NODAL_FORCES = ("fx", "fy", "mz")
SPRINGS = ("kx", "ky", "kr")
UNIFORM_LOADS = ("wx", "wy", "axial", "transverse")

SUPPORTS = {"fixed": DISPLACEMENTS, "pinned": ("ux", "uy"), "roller": ("uy",)}


class Node(Part):
    """A joint. A frame also takes it as [x, y]."""

    x: float = quantity("m", "To the right")
    y: float = quantity("m", "Upwards")


class Member(Part):
    """A straight bar from node `start` to node `end`. What it leaves out is the frame's."""

    start: StrictStr = setting("The name of its first node")
    end: StrictStr = setting("The name of its last node")
    hinges: Hinges | None = setting("Which of its ends turn freely", None)
    width: float | None = quantity(
        "m", "The section's breadth, across the plane of bending", None, gt=0
    )
    height: float | None = quantity(
        "m", "The section's depth, into which a crack grows", None, gt=0
    )
    young_modulus: float | None = quantity("Pa", "Young's modulus", None, gt=0)
    poisson_ratio: float | None = quantity("-", "Poisson's ratio", None, gt=-1, le=0.5)


class Support(Part):
    """The displacements that it holds, and springs on others.

    A frame also takes "fixed", "pinned" and "roller", which holds uy alone.
    """

    hold: tuple[Literal["ux", "uy", "rz"], ...] = setting("The displacements that are zero", ())
    kx: float | None = quantity("N/m", "The stiffness of a spring along x", None, gt=0)
    ky: float | None = quantity("N/m", "The stiffness of a spring along y", None, gt=0)
    kr: float | None = quantity("N m/rad", "The stiffness of a spring in rotation", None, gt=0)

    @model_validator(mode="after")
    def _does_something_once(self) -> Self:
        sprung = [d for d, k in zip(DISPLACEMENTS, SPRINGS, strict=True) if getattr(self, k)]
        if both := set(sprung) & set(self.hold):
            raise refuse("", f"{both.pop()} is both held and on a spring; keep one")
        if not (sprung or self.hold):
            raise refuse("", "supports nothing; give hold, or a spring kx, ky or kr")
        return self


class Load(Part):
    """On a `node`: fx, fy, mz. Or along a `member`, per metre of its length: wx and wy in global
    axes, axial and transverse in local ones.
    """

    node: StrictStr | None = setting("The name of the loaded node", None)
    member: StrictStr | None = setting(
        "The name of the member that is loaded along its length", None
    )
    fx: float | None = quantity("N", "On a node: the force along x", None)
    fy: float | None = quantity("N", "On a node: the force along y, so negative downwards", None)
    mz: float | None = quantity("N m", "On a node: the moment, anticlockwise", None)
    wx: float | None = quantity("N/m", "On a member: along global x", None)
    wy: float | None = quantity("N/m", "On a member: along global y, so negative downwards", None)
    axial: float | None = quantity("N/m", "On a member: from its start towards its end", None)
    transverse: float | None = quantity("N/m", "On a member: towards its top, local +y", None)

    @property
    def components(self) -> tuple[str, ...]:
        return UNIFORM_LOADS if self.node is None else NODAL_FORCES

    @model_validator(mode="after")
    def _suits_its_place(self) -> Self:
        self._one_of("node", "member")
        given = [
            name for name in (*NODAL_FORCES, *UNIFORM_LOADS) if getattr(self, name) is not None
        ]
        place = "member" if self.node is None else "node"
        remedy = f"a load on a {place} takes {', '.join(self.components)}"
        if not given or not set(given) <= set(self.components):
            raise refuse(next((name for name in given if name not in self.components), ""), remedy)
        return self


class Series(Part):
    """Settings of the paper's series: a number of `terms`, or else a relative `tolerance`.

    `ranges` gives (least, greatest) for random depths and positions, by path. A study file takes
    them from its inputs; otherwise they are all that is possible.
    """

    terms: int | None = whole("How many terms to sum", None, ge=1, le=2000)
    tolerance: float | None = number(
        "Or else the relative error at which to stop; by default 1e-10", None, ge=1e-14, lt=1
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
