"""From a frame's parameter values to the arrays of its mechanics."""

from typing import TYPE_CHECKING

import numpy as np

from ot_crackwave.errors import refuse, unknown
from ot_crackwave.mechanics.arrays import Reals, side_by_side, take_rows
from ot_crackwave.mechanics.frames.cracks import DEEPEST, EdgeCrack
from ot_crackwave.mechanics.frames.solvers import Loads
from ot_crackwave.mechanics.frames.structure import Layout, Structure, free_motion
from ot_crackwave.models.base import Values, require
from ot_crackwave.models.frame_parts import DISPLACEMENTS, NODAL_FORCES, SPRINGS, UNIFORM_LOADS

if TYPE_CHECKING:
    from ot_crackwave.models.frame import Frame

PROPERTIES = ("width", "height", "young_modulus", "poisson_ratio")
_ZERO = np.zeros((1, 1))


class FrameGeometry:
    """What all samples of a frame share. Creating it checks that the parts fit together."""

    def __init__(self, frame: "Frame") -> None:
        self.frame = frame
        self.nodes = {name: index for index, name in enumerate(frame.nodes)}
        self.members = {name: index for index, name in enumerate(frame.members)}
        self._check_names()
        ends = np.array([[self.nodes[m.start], self.nodes[m.end]] for m in frame.members.values()])
        for name, index in self.nodes.items():
            if index not in ends:
                raise refuse(
                    f"nodes.{name}", "is loose: no member reaches it; join it or remove it"
                )

        dofs = (3 * ends[:, :, None] + np.arange(3)).reshape(-1, 6)
        size = 3 * len(self.nodes)
        for row, member in zip(dofs, frame.members.values(), strict=True):
            for end, column in (("start", 2), ("end", 5)):
                if (member.hinges or frame.hinges) in (end, "both"):
                    row[column], size = size, size + 1
        #: False for the rotation of a node at which every member is hinged.
        self.exists = np.isin(np.arange(size), dofs)
        held = np.zeros(size, bool)
        self.spring_paths: dict[int, str] = {}
        for name, support in frame.supports.items():
            for offset, (displacement, spring) in enumerate(
                zip(DISPLACEMENTS, SPRINGS, strict=True)
            ):
                dof = 3 * self.nodes[name] + offset
                held[dof] = displacement in support.hold
                if getattr(support, spring):
                    self.spring_paths[dof] = f"supports.{name}.{spring}"
                self.exists[dof] |= held[dof] or dof in self.spring_paths
        self.layout = Layout(ends, dofs, self.exists & ~held)

    def _check_names(self) -> None:
        frame = self.frame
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
        shear = modulus / (2 * (1 + poisson)) * 5 / 6 * width * height
        springs = [
            values.get(self.spring_paths.get(dof, ""), _ZERO) for dof in range(self.layout.size)
        ]
        structure = Structure(
            self.layout,
            flat.reshape(len(flat), -1, 2),
            modulus * width * height,
            modulus * width * height**3 / 12,
            shear if self.frame.theory == "timoshenko" else np.array(np.inf),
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
        return {name: self._crack(name, values, structure) for name in self.frame.cracks}

    def _crack(self, name: str, values: Values, structure: Structure) -> EdgeCrack:
        crack, path = self.frame.cracks[name], f"cracks.{name}"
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

        return EdgeCrack(
            index,
            -1 if crack.side == "top" else 1,
            ratio(
                "depth",
                height,
                DEEPEST,
                "is deeper than the crack's formulas reach; it must be at most {:g}",
            ),
            ratio("position", length, 1, "lies outside its member; it must be at most {:g}"),
            length[:, 0],
            width[:, 0],
            height[:, 0],
            (modulus / (1 - poisson**2) if self.frame.plane == "strain" else modulus)[:, 0],
        )

    def load_paths(self, values: Values) -> list[str]:
        paths = (
            f"loads.{name}.{key}"
            for name, load in self.frame.loads.items()
            for key in load.components
        )
        return [path for path in paths if path in values]

    def loads(self, values: Values, random: list[str], structure: Structure) -> Loads:
        """The first pattern is all the fixed loads. Each `random` one follows at unit size."""
        nodal = np.zeros((1, len(random) + 1, self.layout.size))
        uniform = np.zeros((len(structure.axes), len(random) + 1, len(self.members), 2))
        for path in dict.fromkeys([*self.load_paths(values), *random]):
            _, name, key = path.split(".")
            load = self.frame.loads[name]
            pattern, size = (
                (random.index(path) + 1, 1.0) if path in random else (0, values[path].item())
            )
            if load.node is not None:
                dof = 3 * self.nodes[load.node] + NODAL_FORCES.index(key)
                if size and not self.exists[dof]:
                    raise refuse(path, f"nothing resists it: every member is hinged at {load.node}")
                nodal[:, pattern, dof] += size
            elif load.member is not None:
                member, kind = self.members[load.member], UNIFORM_LOADS.index(key)
                direction = structure.axes[:, member, :, kind] if kind < 2 else np.eye(2)[kind - 2]
                uniform[:, pattern, member] += size * direction
        return Loads(nodal, uniform)


def some_rows(values: Values, rows: slice) -> Values:
    return {path: take_rows(column, rows) for path, column in values.items()}
