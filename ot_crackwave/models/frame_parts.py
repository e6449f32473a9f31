"""The parts of a frame: nodes, members, supports, loads, and the settings of the series."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, StrictStr, field_validator, model_validator

from ot_crackwave.errors import bad_value, refuse, unknown
from ot_crackwave.models.base import Part
from ot_crackwave.validation import flattened, number, quantity, whole

Hinges = Literal["none", "start", "end", "both"]

DISPLACEMENTS = ("ux", "uy", "rz")
NODAL_FORCES = ("fx", "fy", "mz")
SPRINGS = ("kx", "ky", "kr")
UNIFORM_LOADS = ("wx", "wy", "axial", "transverse")

SUPPORTS = {"fixed": DISPLACEMENTS, "pinned": ("ux", "uy"), "roller": ("uy",)}


class Node(Part):
    """A joint. A frame also takes it as [x, y]."""

    x: float = quantity("m")
    y: float = quantity("m")


class Member(Part):
    """A straight bar from node `start` to node `end`. What it leaves out is the frame's."""

    start: StrictStr
    end: StrictStr
    hinges: Hinges | None = None
    width: float | None = quantity("m", None, gt=0)
    height: float | None = quantity("m", None, gt=0)
    young_modulus: float | None = quantity("Pa", None, gt=0)
    poisson_ratio: float | None = quantity("-", None, gt=-1, le=0.5)


class Support(Part):
    """The displacements that it holds, and springs on others.

    A frame also takes "fixed", "pinned" and "roller", which holds uy alone.
    """

    hold: tuple[Literal["ux", "uy", "rz"], ...] = ()
    kx: float | None = quantity("N/m", None, gt=0)
    ky: float | None = quantity("N/m", None, gt=0)
    kr: float | None = quantity("N m/rad", None, gt=0)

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

    node: StrictStr | None = None
    member: StrictStr | None = None
    fx: float | None = quantity("N", None)
    fy: float | None = quantity("N", None)
    mz: float | None = quantity("N m", None)
    wx: float | None = quantity("N/m", None)
    wy: float | None = quantity("N/m", None)
    axial: float | None = quantity("N/m", None)
    transverse: float | None = quantity("N/m", None)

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

    terms: int | None = whole(None, ge=1, le=2000)
    tolerance: float | None = number(None, ge=1e-14, lt=1)
    ranges: dict[str, tuple[Annotated[float, number()], Annotated[float, number()]]] = Field(
        default_factory=dict
    )

    alternatives: ClassVar = (("terms", "tolerance"),)

    @field_validator("ranges", mode="before")
    @classmethod
    def _by_path(cls, table: Any) -> Any:
        return flattened(table)

    @model_validator(mode="after")
    def _stops_one_way(self) -> Self:
        self._one_of("terms", "tolerance", required=False)
        return self


def node_table(node: Any) -> Any:
    if isinstance(node, dict | Node):
        return node
    if isinstance(node, str) or not hasattr(node, "__len__") or len(node) != 2:
        raise bad_value("", node, "must be [x, y]")
    return {"x": node[0], "y": node[1]}


def support_table(support: Any) -> Any:
    if isinstance(support, str) and support not in SUPPORTS:
        raise unknown("", support, SUPPORTS, "support")
    return {"hold": SUPPORTS[support]} if isinstance(support, str) else support
