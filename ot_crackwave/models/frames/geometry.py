"""From a frame's parameter values to the arrays of its mechanics."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.errors import refuse, unknown
from ot_crackwave.mechanics.frames.cracks import EdgeCrack, RoundEdgeCrack
from ot_crackwave.mechanics.frames.dynamics import MovingFrame
from ot_crackwave.mechanics.frames.structure import DofLayout, Structure, free_motion
from ot_crackwave.mechanics.sections import Properties, rectangle
from ot_crackwave.models.crack import Crack
from ot_crackwave.models.frames.parts import (
    DISPLACEMENTS,
    SPRINGS,
    Gauge,
    Hinges,
    Load,
    Mass,
    Member,
    Support,
)
from ot_crackwave.models.parts import Values, require
from ot_crackwave.models.sections import Section
from ot_crackwave.numerics.arrays import Numbers, Reals, side_by_side

_ZERO, _INFINITE = np.zeros((1, 1)), np.full((1, 1), np.inf)
_OUTSIDE = "lies outside its member; it must be at most {}"
_CRACKS = {"rectangle": EdgeCrack, "round": RoundEdgeCrack}


@dataclass(frozen=True)
class FrameParts:
    """How a frame is put together. Its numbers come separately, as values by path."""

    nodes: Sequence[str]
    members: Mapping[str, Member]
    supports: Mapping[str, Support]
    cracks: Mapping[str, Crack]
    loads: Mapping[str, Load]
    sections: Mapping[str, Section]
    masses: Mapping[str, Mass]
    gauges: Mapping[str, Gauge]
    #: The hinges of members that give none.
    hinges: Hinges
    section: str | None
    has_shear: bool
    is_plane_strain: bool


class FrameGeometry:
    """What all samples of a frame share. Creating it checks that the parts fit together."""

    def __init__(self, parts: FrameParts) -> None:
        self.parts = parts
        self.nodes = {name: index for index, name in enumerate(parts.nodes)}
        self.members = {name: index for index, name in enumerate(parts.members)}
        self.ties = [name for name, member in parts.members.items() if member.tension_only]
        self._check_names()
        ends = np.array([[self.nodes[m.start], self.nodes[m.end]] for m in parts.members.values()])
        reached = set(ends.ravel().tolist())
        for name, index in self.nodes.items():
            if index not in reached:
                raise refuse(
                    f"nodes.{name}", "is loose: no member reaches it; join it or remove it"
                )
        dofs, size = self._numbered(ends)
        held = np.zeros(size, bool)
        self.spring_paths: dict[int, str] = {}
        for name, support in parts.supports.items():
            for offset, displacement in enumerate(DISPLACEMENTS):
                dof = 3 * self.nodes[name] + offset
                held[dof] = displacement in support.hold
                if getattr(support, SPRINGS[offset]):
                    self.spring_paths[dof] = f"supports.{name}.{SPRINGS[offset]}"
        #: False for the rotation of a node at which every member is hinged.
        self.exists = np.isin(np.arange(size), [*dofs.ravel(), *self.spring_paths]) | held
        self.layout = DofLayout(ends, dofs, self.exists & ~held)

    def _numbered(self, ends: Numbers) -> tuple[Numbers, int]:
        """Each member's degrees of freedom, and the count of all. A hinge adds a rotation."""
        dofs = (3 * ends[:, :, None] + np.arange(3)).reshape(-1, 6)
        size = 3 * len(self.nodes)
        for row, member in zip(dofs, self.members, strict=True):
            for end, rotation in (("start", 2), ("end", 5)):
                if self.hinges_of(member) in (end, "both"):
                    row[rotation] = size
                    size += 1
        return dofs, size

    def _check_names(self) -> None:
        frame = self.parts
        references = [("section", frame.section, "section")]
        references += [(f"supports.{name}", name, "node") for name in frame.supports]
        tables: dict[str, Mapping[str, object]] = {
            key: getattr(frame, key) for key in ("members", "loads", "masses", "gauges", "cracks")
        }
        for table, parts in tables.items():
            keys = ("start", "end", "section") if table == "members" else ("node", "member")
            for name, part in parts.items():
                for key in keys:
                    what = "node" if key in ("start", "end") else key
                    references.append((f"{table}.{name}.{key}", getattr(part, key, None), what))
        for name, crack in frame.cracks.items():
            if crack.member is None:
                raise refuse(f"cracks.{name}.member", "is missing; name the member that is cracked")
            if crack.flexibility is not None:
                raise refuse(f"cracks.{name}.flexibility", "is for rods and beams; give a depth")
        known: dict[str, Mapping[str, object]] = {
            "node": self.nodes,
            "member": self.members,
            "section": frame.sections,
        }
        for path, given, what in references:
            if given is not None and given not in known[what]:
                raise unknown(path, given, known[what], what)
        for name, crack in frame.cracks.items():
            if (shape := self.shape_of(str(crack.member))) not in _CRACKS:
                raise refuse(
                    f"cracks.{name}",
                    "there is no compliance formula for a crack in a section of shape "
                    f'"{shape}". Such a crack hardly softens the frame: put gauges.{name} there '
                    "instead, describe the cracked plate as a model of kind crack_growth or "
                    'fracture, and give it the link "plate.stress_range" = '
                    f'"frame.gauges.{name}.stress". `ot-crackwave new bridge` shows how',
                )

    def hinges_of(self, member: str) -> Hinges:
        own = self.parts.members[member]
        return "both" if own.tension_only else own.hinges or self.parts.hinges

    @property
    def is_loaded_by_a_support(self) -> bool:
        supports = self.parts.supports.values()
        return any(getattr(own, key) is not None for own in supports for key in DISPLACEMENTS)

    def check_can_vibrate(self) -> None:
        for name in self.ties[:1]:
            raise refuse(
                f"members.{name}.tension_only",
                "has no linear vibration, since it may go slack; for that, leave out the ties that "
                'are slack and give the others hinges = "both"',
            )

    def section_name(self, member: str) -> str | None:
        """The name of a member's section; None for a plain rectangle."""
        own = self.parts.members[member]
        return own.section or (None if own.width or own.height else self.parts.section)

    def shape_of(self, member: str) -> str:
        name = self.section_name(member)
        return "rectangle" if name is None else self.parts.sections[name].shape

    def property_of(self, values: Values, member: str, name: str) -> Reals:
        value = values.get(f"members.{member}.{name}", values.get(name))
        if value is None:
            raise refuse(
                f"members.{member}.{name}", "is missing; give it there, or for the whole frame"
            )
        return value

    def section_of(self, values: Values, member: str) -> Properties:
        if (name := self.section_name(member)) is not None:
            return self.parts.sections[name].at(values, f"sections.{name}")
        sides = (self.property_of(values, member, key) for key in ("width", "height"))
        return rectangle(*sides)

    def rigidities(self, values: Values, member: str) -> tuple[Reals, Reals, Reals]:
        """EA, EI, and G times the shear area."""
        section, modulus = (
            self.section_of(values, member),
            self.property_of(values, member, "young_modulus"),
        )
        shear = (
            modulus
            / (2 * (1 + self.property_of(values, member, "poisson_ratio")))
            * section.shear_area
        )
        return (
            modulus * section.area,
            modulus * section.second_moment,
            shear if self.parts.has_shear else _INFINITE,
        )

    def length_of(self, values: Values, member: str) -> Reals:
        own = self.parts.members[member]
        x, y = (
            values[f"nodes.{own.end}.{axis}"] - values[f"nodes.{own.start}.{axis}"] for axis in "xy"
        )
        return np.asarray(np.sqrt(x * x + y * y))

    def structure(self, values: Values) -> Structure:
        flat = side_by_side(
            *(values[f"nodes.{name}.{axis}"] for name in self.nodes for axis in "xy")
        )
        each = (self.rigidities(values, member) for member in self.members)
        axial, bending, shear = (side_by_side(*columns) for columns in zip(*each, strict=True))
        angles = {
            self.nodes[name]: values.get(f"supports.{name}.angle") for name in self.parts.supports
        }
        structure = Structure(
            self.layout,
            flat.reshape(len(flat), -1, 2),
            axial,
            bending,
            shear,
            self._by_dof((dof, values[path]) for dof, path in self.spring_paths.items()),
            {node: angle for node, angle in angles.items() if angle is not None},
        )
        too_short = (structure.lengths <= 1e-9 * structure.lengths.max()).any(axis=0)
        if too_short.any():
            name = list(self.members)[too_short.argmax()]
            raise refuse(
                f"members.{name}", "has no length: its two nodes are at one place; move one"
            )
        return structure

    def _by_dof(self, columns: Iterable[tuple[int, Reals]]) -> Reals:
        listed = list(columns)
        total = np.zeros((max((len(x) for _, x in listed), default=1), self.layout.size))
        for dof, column in listed:
            total[:, [dof]] += column
        return total

    def point_masses(self, values: Values) -> Reals:
        """The point masses, by degree of freedom."""
        return self._by_dof(
            (3 * self.nodes[mass.node] + offset, values.get(f"masses.{name}.{key}", _ZERO))
            for name, mass in self.parts.masses.items()
            for offset, key in enumerate(("mass", "mass", "rotary_inertia"))
        )

    def moving(self, values: Values, cracks: Iterable[EdgeCrack]) -> MovingFrame:
        masses, inertias = [], []
        for member in self.members:
            density, section = (
                self.property_of(values, member, "density"),
                self.section_of(values, member),
            )
            masses.append(density * section.area)
            inertias.append(density * section.second_moment if self.parts.has_shear else _ZERO)
        return MovingFrame(
            self.structure(values),
            side_by_side(*masses),
            side_by_side(*inertias),
            self.point_masses(values),
            list(cracks),
            values.get("loss_factor", _ZERO),
        )

    def check_is_held(self, structure: Structure) -> None:
        motion = free_motion(structure)
        if motion is None:
            return
        sizes = np.abs(motion[: 3 * len(self.nodes)].reshape(-1, 3)) * [1, 1, 1e-3]
        largest = np.argwhere(sizes > 0.7 * sizes.max())
        moving = ", ".join(
            f"nodes.{list(self.nodes)[i]}.{DISPLACEMENTS[j]}" for i, j in largest[:4]
        )
        raise refuse(
            "supports",
            f"the frame is a mechanism: {moving} can move without straining any member; "
            "add a support or a member, or remove a hinge",
        )

    def distance(self, values: Values, path: str, member: str) -> Reals:
        """From the member's start, of the crack, gauge or load at the path."""
        length = self.length_of(values, member)
        return np.asarray(_ratio(values, f"{path}.position", length, 1, _OUTSIDE) * length)

    def cracks(
        self, values: Values, names: Iterable[str] | None = None, clips: bool = False
    ) -> dict[str, EdgeCrack]:
        """The named cracks.

        With `clips`, one that is deeper than its formulas reach is held at their end.
        """
        return {
            x: self._crack(x, values, clips)
            for x in (self.parts.cracks if names is None else names)
        }

    def _crack(self, name: str, values: Values, clips: bool) -> EdgeCrack:
        crack, path = self.parts.cracks[name], f"cracks.{name}"
        member = str(crack.member)
        kind, section, length = (
            _CRACKS[self.shape_of(member)],
            self.section_of(values, member),
            self.length_of(values, member),
        )
        modulus = self.property_of(values, member, "young_modulus")
        if self.parts.is_plane_strain:
            modulus = modulus / (1 - self.property_of(values, member, "poisson_ratio") ** 2)
        too_deep = "is deeper than the crack's formulas reach; it must be at most {}"
        depth = _ratio(
            values, f"{path}.depth", section.height, np.inf if clips else kind.deepest, too_deep
        )
        return kind(
            member=self.members[member],
            side=-1 if crack.side == "top" else 1,
            depth_ratio=np.minimum(depth, kind.deepest)[:, 0],
            position_ratio=_ratio(values, f"{path}.position", length, 1, _OUTSIDE)[:, 0],
            length=length[:, 0],
            width=(section.area / section.height)[:, 0],
            height=section.height[:, 0],
            modulus=modulus[:, 0],
        )


def _ratio(values: Values, path: str, whole: Reals, most: float, remedy: str) -> Reals:
    """The ratio of a size to a whole, whether the size or the ratio was given."""
    form = f"{path}_ratio" if f"{path}_ratio" in values else path
    unit = np.ones((1, 1)) if form.endswith("_ratio") else whole
    holds, si = values[form] <= most * unit * (1 + 1e-12), "-" if unit is not whole else "m"
    require(form, values[form], holds, remedy, most * unit, unit=si)
    return np.asarray(np.minimum(values[form] / unit, most))
