"""A frame's outputs, by the solver that it names."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ot_crackwave.errors import CrackwaveWarning
from ot_crackwave.mechanics.frames import solvers
from ot_crackwave.mechanics.frames.cracks import section_forces
from ot_crackwave.mechanics.frames.structure import State, Structure
from ot_crackwave.models.frames.geometry import FrameGeometry
from ot_crackwave.models.frames.parts import DISPLACEMENTS, NODAL_FORCES
from ot_crackwave.models.frames.references import ReferenceCrack
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Reals, in_blocks, side_by_side

SECTION_FORCES = {"axial": "N", "shear": "N", "moment": "N m"}
INTENSITIES = ("stress_intensity", "shear_intensity")
_ENTRIES = 2**21  # of the largest array of a block
_LARGE = 0.2  # a rotation, or a displacement over the frame's size, beyond linear theory


class _Prepared(NamedTuple):
    structure: Structure
    loads: solvers.Loads
    #: None where each sample is assembled and solved by itself.
    condensed: solvers.Condensed | None


@dataclass(frozen=True)
class Solver:
    is_direct: bool
    series: solvers.Series | None
    references: Mapping[str, ReferenceCrack]


class FrameKernel(Kernel):
    """While only cracks and loads are random, the frame is factorised once, here."""

    def __init__(
        self,
        geometry: FrameGeometry,
        nominal: Values,
        solver: Solver,
        inputs: Sequence[str],
        outputs: Sequence[str],
    ) -> None:
        self.geometry, self.nominal, self.solver = geometry, nominal, solver
        self.outputs = [name.split(".") for name in outputs]
        self.random_loads = [path for path in inputs if path.startswith("loads.")]

        # The quantities to read from a state: single dofs, and whole members' natural forces.
        self.places = [self._place(*parts) for parts in self.outputs]
        self.members = sorted({i for kind, i in self.places if kind == "natural_forces"})
        self.dofs = [place for place in self.places if place[0] != "natural_forces"]

        self.fixed: _Prepared | None = None
        if all(path.startswith(("cracks.", "loads.")) for path in inputs):
            self.fixed = self._prepare(nominal, condense=not solver.is_direct)
        self.block = max(_ENTRIES // self._entries_a_sample(), 1)
        #: Said again at every call, so that each estimate carries them.
        self.remarks = list(dict.fromkeys(self._nominal_remarks()))

    def _entries_a_sample(self) -> int:
        unknowns = 3 * len(self.geometry.parts.cracks)
        if self.fixed and self.fixed.condensed:
            return unknowns**2 + 1
        cases = unknowns + len(self.random_loads) + 1
        return 6 * len(self.geometry.members) * (cases + 24)

    def _nominal_remarks(self) -> Iterator[str]:
        prepared = self.fixed or self._prepare(self.nominal, condense=False)
        loaded = dict.fromkeys(self.random_loads, np.zeros((1, 1))) | dict(self.nominal)
        size = np.ptp(prepared.structure.coordinates[0], axis=0).max()
        results = self._solve(loaded, prepared, series=None)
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
        member = name if group == "members" else self.geometry.parts.cracks[name].member
        return "natural_forces", self.geometry.members[member or ""]

    def _read(self, state: State) -> Reals:
        forces = [state.natural_forces[:, :, member] for member in self.members]
        return np.concatenate(
            [*forces, *(getattr(state, kind)[..., [i]] for kind, i in self.dofs)], axis=-1
        )

    def _prepare(self, values: Values, condense: bool) -> _Prepared:
        structure = self.geometry.structure(values)
        loads = self.geometry.loads(self.nominal, self.random_loads, structure)
        if not condense:
            return _Prepared(structure, loads, None)
        cracks = self.geometry.cracks(values, structure)
        references = [
            replace(
                cracks[name],
                depth_ratio=np.array([r.depth_ratio]),
                position_ratio=np.array([r.position_ratio]),
            )
            for name, r in self.solver.references.items()
        ]
        members = [crack.member for crack in cracks.values()]
        condensed = solvers.Condensed(structure, members, loads, self._read, references)
        return _Prepared(structure, loads, condensed)

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        columns = np.empty((len(self.outputs), samples))
        series = self.solver.series
        for rows in in_blocks(samples, self.block):
            some = values if samples <= self.block else some_rows(values, rows)
            prepared = self.fixed or self._prepare(some, condense=bool(series))
            for column, result in zip(columns, self._solve(some, prepared, series), strict=True):
                column[rows] = result
        for remark in self.remarks:
            warnings.warn(remark, CrackwaveWarning, stacklevel=2)
        return list(columns)

    def _solve(
        self, values: Values, prepared: _Prepared, series: solvers.Series | None
    ) -> list[Reals]:
        structure, loads, condensed = prepared
        cracks = self.geometry.cracks(values, structure)
        sizes = side_by_side(np.ones((1, 1)), *(values[path] for path in self.random_loads))
        if condensed:
            read = condensed(list(cracks.values()), sizes, series)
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
