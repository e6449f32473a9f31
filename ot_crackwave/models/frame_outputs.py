"""A frame's outputs, by the solver that it names."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ot_crackwave.errors import CrackwaveWarning
from ot_crackwave.mechanics.arrays import Reals, side_by_side
from ot_crackwave.mechanics.frames import solvers
from ot_crackwave.mechanics.frames.cracks import DEEPEST, EdgeCrack, section_forces
from ot_crackwave.mechanics.frames.reference import best_reference
from ot_crackwave.mechanics.frames.structure import State, Structure
from ot_crackwave.models.base import Values
from ot_crackwave.models.frame_geometry import FrameGeometry, some_rows
from ot_crackwave.models.frame_parts import DISPLACEMENTS, NODAL_FORCES, Series

if TYPE_CHECKING:
    from ot_crackwave.models.frame import Frame

SECTION_FORCES = {"axial": "N", "shear": "N", "moment": "N m"}
INTENSITIES = ("stress_intensity", "shear_intensity")
_ENTRIES = 2**21  # of the largest array of a block
_LARGE = 0.2  # a rotation, or a displacement over the frame's size, beyond linear theory


@dataclass(frozen=True)
class ReferenceCrack:
    """The series is sure to converge over the range if every `spectral_radius` is below 1."""

    depth_ratio: float
    position_ratio: float
    #: The largest over the range, for the crack's member.
    spectral_radius: float


def reference_cracks(frame: "Frame", inputs: Sequence[str]) -> dict[str, ReferenceCrack]:
    geometry, values = FrameGeometry(frame), frame._given()
    structure = geometry.structure(values)
    ranges = frame.series.ranges if frame.series else {}
    spans: dict[int, dict[str, EdgeCrack]] = {}
    for name, crack in geometry.cracks(values, structure).items():
        limits = {}
        for key, whole, most in (("depth", crack.height, DEEPEST), ("position", crack.length, 1.0)):
            span = np.repeat(getattr(crack, f"{key}_ratio"), 2)
            for path, unit in ((f"cracks.{name}.{key}", whole), (f"cracks.{name}.{key}_ratio", 1)):
                if path in ranges or path in inputs:
                    span = np.clip(np.sort(ranges.get(path, (0, np.inf))) / unit, 0, most)
            limits[f"{key}_ratio"] = span
        spans.setdefault(crack.member, {})[name] = replace(crack, **limits)  # type: ignore[arg-type]
    found = {}
    for member, cracks in spans.items():
        best, radius = best_reference(structure.intact_compliance[:, member], list(cracks.values()))
        for name, (depth, position) in zip(cracks, best.tolist(), strict=True):
            found[name] = ReferenceCrack(depth, position, radius)
    return found


class FrameKernel:
    """While only cracks and loads are random, the frame is factorised once, here."""

    def __init__(self, frame: "Frame", inputs: Sequence[str], outputs: Sequence[str]) -> None:
        self.frame, self.geometry = frame, FrameGeometry(frame)
        self.outputs = [name.split(".") for name in outputs]
        self.random_loads = [path for path in inputs if path.startswith("loads.")]
        self.nominal = frame._given()
        self.series: solvers.Series | None = None
        self.references: Mapping[str, ReferenceCrack] = {}
        if frame.solver == "series":
            settings = frame.series or Series()
            self.series = solvers.Series(settings.terms, settings.tolerance or 1e-10)
            self.references = reference_cracks(frame, inputs)

        # The quantities to read from a state: single dofs, and whole members' natural forces.
        self.places = [self._place(*parts) for parts in self.outputs]
        self.members = sorted({i for kind, i in self.places if kind == "natural_forces"})
        self.dofs = [place for place in self.places if place[0] != "natural_forces"]

        self.fixed: tuple[Structure, solvers.Loads, solvers.Condensed | None] | None = None
        if all(path.startswith(("cracks.", "loads.")) for path in inputs):
            self.fixed = self._prepare(self.nominal, condense=frame.solver != "direct")
        unknowns, members = 3 * len(frame.cracks), len(frame.members)
        cases = unknowns + len(self.random_loads) + 1
        per_sample = unknowns**2 + 1 if self.fixed and self.fixed[2] else 6 * members * (cases + 24)
        self.block = max(_ENTRIES // per_sample, 1)
        #: Said again at every call, so that each estimate carries them.
        self.remarks = list(dict.fromkeys(self._nominal_remarks()))

    def _nominal_remarks(self) -> Iterator[str]:
        structure, loads, _ = self.fixed or self._prepare(self.nominal, condense=False)
        loaded = dict.fromkeys(self.random_loads, np.zeros((1, 1))) | self.nominal
        size = np.ptp([(node.x, node.y) for node in self.frame.nodes.values()], axis=0).max()
        results = self._solve(loaded, structure, loads, None)
        for (group, name, key, *_), (value,) in zip(self.outputs, results, strict=True):
            if group == "nodes" and abs(value) > _LARGE * (1 if key == "rz" else size):
                yield (
                    "the nominal frame moves too far for a linear analysis; check that moduli "
                    "are in Pa, loads in N and sizes in m"
                )
            elif group == "cracks" and key == "stress_intensity" and value < -1:  # not rounding
                yield (
                    f"the nominal loads press the crack {name} shut, so its stress_intensity is "
                    "negative; check its side"
                )

    def _place(self, group: str, name: str, *keys: str) -> tuple[str, int]:
        if group == "nodes":
            return "displacements", 3 * self.geometry.nodes[name] + DISPLACEMENTS.index(keys[0])
        if group == "reactions":
            return "reactions", 3 * self.geometry.nodes[name] + NODAL_FORCES.index(keys[0])
        member = name if group == "members" else self.frame.cracks[name].member
        return "natural_forces", self.geometry.members[member or ""]

    def _read(self, state: State) -> Reals:
        forces = [state.natural_forces[:, :, member] for member in self.members]
        return np.concatenate(
            [*forces, *(getattr(state, kind)[..., [i]] for kind, i in self.dofs)], axis=-1
        )

    def _prepare(
        self, values: Values, condense: bool
    ) -> tuple[Structure, solvers.Loads, solvers.Condensed | None]:
        structure = self.geometry.structure(values)
        loads = self.geometry.loads(self.nominal, self.random_loads, structure)
        if not condense:
            return structure, loads, None
        cracks = self.geometry.cracks(values, structure)
        references = [
            replace(
                cracks[name],
                depth_ratio=np.array([r.depth_ratio]),
                position_ratio=np.array([r.position_ratio]),
            )
            for name, r in self.references.items()
        ]
        members = [crack.member for crack in cracks.values()]
        return (
            structure,
            loads,
            solvers.Condensed(structure, members, loads, self._read, references),
        )

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        columns = np.empty((len(self.outputs), samples))
        for start in range(0, samples, self.block):
            rows = slice(start, start + self.block)
            some = values if samples <= self.block else some_rows(values, rows)
            prepared = self.fixed or self._prepare(some, condense=bool(self.series))
            for column, result in zip(columns, self._solve(some, *prepared), strict=True):
                column[rows] = result
        for remark in self.remarks:
            warnings.warn(remark, CrackwaveWarning, stacklevel=2)
        return list(columns)

    def _solve(
        self,
        values: Values,
        structure: Structure,
        loads: solvers.Loads,
        condensed: solvers.Condensed | None,
    ) -> list[Reals]:
        cracks = self.geometry.cracks(values, structure)
        sizes = side_by_side(np.ones((1, 1)), *(values[path] for path in self.random_loads))
        if condensed:
            read = condensed(list(cracks.values()), sizes, self.series)
        else:
            read = solvers.direct(structure, list(cracks.values()), loads, sizes, self._read)

        results = []
        singles = iter(read[:, 3 * len(self.members) :].T)
        for (group, name, *keys), (kind, index) in zip(self.outputs, self.places, strict=True):
            if kind != "natural_forces":
                results.append(next(singles))
                continue
            first = 3 * self.members.index(index)
            natural, load = read[:, first : first + 3], loads.on_member(index, sizes)
            if group == "cracks":
                results.append(cracks[name].intensities(natural, load)[INTENSITIES.index(keys[0])])
            else:
                forces = section_forces(
                    natural, load, structure.lengths[:, index], float(keys[0] == "end")
                )
                results.append(forces[list(SECTION_FORCES).index(keys[1])])
        return results
