"""From a frame's parameter values to the arrays of its mechanics."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.errors import refuse, unknown
from ot_crackwave.mechanics.fracture.tharp import DEEPEST
from ot_crackwave.mechanics.frames.cracks import EdgeCrack
from ot_crackwave.mechanics.frames.solvers import Loads
from ot_crackwave.mechanics.frames.structure import Layout, Structure, free_motion
from ot_crackwave.models.crack import Crack
from ot_crackwave.models.frames.parts import (
    DISPLACEMENTS,
    NODAL_FORCES,
    SPRINGS,
    UNIFORM_LOADS,
    Hinges,
    Load,
    Member,
    Support,
)
from ot_crackwave.models.parts import Values, require
from ot_crackwave.numerics.arrays import Numbers, Reals, side_by_side

PROPERTIES = ("width", "height", "young_modulus", "poisson_ratio")
_ZERO = np.zeros((1, 1))


@dataclass(frozen=True)
class FrameParts:
    """How a frame is put together. Its numbers come separately, as values by path."""

    nodes: Sequence[str]
    members: Mapping[str, Member]
    supports: Mapping[str, Support]
    cracks: Mapping[str, Crack]
    loads: Mapping[str, Load]
    #: Those of members that give none.
    hinges: Hinges
    has_shear: bool
    is_plane_strain: bool


class FrameGeometry:
    """What all samples of a frame share. Creating it checks that the parts fit together."""

    def __init__(self, parts: FrameParts) -> None:
        self.parts = parts
        self.nodes = {name: index for index, name in enumerate(parts.nodes)}
        self.members = {name: index for index, name in enumerate(parts.members)}
        self._check_names()
        ends = np.array([[self.nodes[m.start], self.nodes[m.end]] for m in parts.members.values()])
        for name, index in self.nodes.items():
            if index not in ends:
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
        self.layout = Layout(ends, dofs, self.exists & ~held)

    def _numbered(self, ends: Numbers) -> tuple[Numbers, int]:
        """Each member's degrees of freedom, and the count of all. A hinge adds a rotation."""
        dofs = (3 * ends[:, :, None] + np.arange(3)).reshape(-1, 6)
        size = 3 * len(self.nodes)
        for row, member in zip(dofs, self.parts.members.values(), strict=True):
            for end, rotation in (("start", 2), ("end", 5)):
                if (member.hinges or self.parts.hinges) in (end, "both"):
                    row[rotation] = size
                    size += 1
        return dofs, size

    def _check_names(self) -> None:
        frame = self.parts
        references = [(f"supports.{name}", name, "node") for name in frame.supports]
        for name, member in frame.members.items():
            references += [
                (f"members.{name}.{end}", getattr(member, end), "node") for end in ("start", "end")
            ]
        for name, load in frame.loads.items():
            references += [
                (f"loads.{name}.{key}", getattr(load, key), key) for key in ("node", "member")
            ]
        for name, crack in frame.cracks.items():
            if crack.member is None:
                raise refuse(f"cracks.{name}.member", "is missing; name the member that is cracked")
            if crack.flexibility is not None:
                raise refuse(f"cracks.{name}.flexibility", "is for rods and beams; give a depth")
            references.append((f"cracks.{name}.member", crack.member, "member"))
        for path, name, what in references:
            known = self.nodes if what == "node" else self.members
            if name is not None and name not in known:
                raise unknown(path, name, known, what)

    def property_of(self, values: Values, member: str, name: str) -> Reals:
        value = values.get(f"members.{member}.{name}", values.get(name))
        if value is None:
            raise refuse(
                f"members.{member}.{name}", "is missing; give it there, or for the whole frame"
            )
        return value

    def structure(self, values: Values) -> Structure:
        flat = side_by_side(
            *(values[f"nodes.{name}.{axis}"] for name in self.nodes for axis in "xy")
        )
        width, height, modulus, poisson = (
            side_by_side(*(self.property_of(values, member, name) for member in self.members))
            for name in PROPERTIES
        )
        # Five sixths of a rectangle carry its shear.
        shear = modulus / (2 * (1 + poisson)) * 5 / 6 * width * height
        springs = [
            values.get(self.spring_paths.get(dof, ""), _ZERO) for dof in range(self.layout.size)
        ]
        structure = Structure(
            self.layout,
            flat.reshape(len(flat), -1, 2),
            modulus * width * height,
            modulus * width * height**3 / 12,
            shear if self.parts.has_shear else np.array(np.inf),
            side_by_side(*springs),
        )
        too_short = (structure.lengths <= 1e-9 * structure.lengths.max()).any(axis=0)
        if too_short.any():
            name = list(self.members)[too_short.argmax()]
            raise refuse(
                f"members.{name}", "has no length: its two nodes are at one place; move one"
            )
        return structure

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

    def cracks(self, values: Values, structure: Structure) -> dict[str, EdgeCrack]:
        return {name: self._crack(name, values, structure) for name in self.parts.cracks}

    def _crack(self, name: str, values: Values, structure: Structure) -> EdgeCrack:
        crack, path = self.parts.cracks[name], f"cracks.{name}"
        assert crack.member is not None
        index = self.members[crack.member]
        width, height, modulus, poisson = (
            self.property_of(values, crack.member, key) for key in PROPERTIES
        )
        length = structure.lengths[:, [index]]

        def ratio(key: str, whole: Reals, most: float, remedy: str) -> Reals:
            form = f"{path}.{key}_ratio" if f"{path}.{key}_ratio" in values else f"{path}.{key}"
            unit = np.ones((1, 1)) if form.endswith("_ratio") else whole
            require(
                form, values[form], values[form] <= most * unit * (1 + 1e-12), remedy, most * unit
            )
            return np.asarray(values[form] / unit)[:, 0]

        too_deep = "is deeper than the crack's formulas reach; it must be at most {:g}"
        outside = "lies outside its member; it must be at most {:g}"
        return EdgeCrack(
            member=index,
            side=-1 if crack.side == "top" else 1,
            depth_ratio=ratio("depth", height, DEEPEST, too_deep),
            position_ratio=ratio("position", length, 1, outside),
            length=length[:, 0],
            width=width[:, 0],
            height=height[:, 0],
            modulus=(modulus / (1 - poisson**2) if self.parts.is_plane_strain else modulus)[:, 0],
        )

    def load_paths(self, values: Values) -> list[str]:
        paths = (
            f"loads.{name}.{key}"
            for name, load in self.parts.loads.items()
            for key in load.components
        )
        return [path for path in paths if path in values]

    def loads(self, values: Values, random: list[str], structure: Structure) -> Loads:
        """The first pattern is all the fixed loads. Each `random` one follows at unit size."""
        nodal = np.zeros((1, len(random) + 1, self.layout.size))
        uniform = np.zeros((len(structure.axes), len(random) + 1, len(self.members), 2))
        for path in dict.fromkeys([*self.load_paths(values), *random]):
            _, name, key = path.split(".")
            load = self.parts.loads[name]
            pattern = random.index(path) + 1 if path in random else 0
            size = 1.0 if path in random else values[path].item()
            if load.node is not None:
                dof = 3 * self.nodes[load.node] + NODAL_FORCES.index(key)
                if size and not self.exists[dof]:
                    raise refuse(path, f"nothing resists it: every member is hinged at {load.node}")
                nodal[:, pattern, dof] += size
            elif load.member is not None:
                member = self.members[load.member]
                is_local, axis = divmod(UNIFORM_LOADS.index(key), 2)
                direction = np.eye(2)[axis] if is_local else structure.axes[:, member, :, axis]
                uniform[:, pattern, member] += size * direction
        return Loads(nodal, uniform)
