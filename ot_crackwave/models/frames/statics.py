"""A frame's static outputs, by the solver that it names."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ot_crackwave.errors import CrackwaveWarning, refuse
from ot_crackwave.mechanics.frames import solvers, ties
from ot_crackwave.mechanics.frames.bars import Bar
from ot_crackwave.mechanics.frames.structure import State, Structure
from ot_crackwave.models.frames.geometry import FrameGeometry
from ot_crackwave.models.frames.loading import loads_of, size_paths
from ot_crackwave.models.frames.parts import DISPLACEMENTS, NODAL_FORCES
from ot_crackwave.models.frames.readings import (
    SECTION_FORCES,
    at_a_crack,
    bar_of,
    displacements_along,
    gauge_stress,
)
from ot_crackwave.models.frames.references import ReferenceCrack
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.numerics.arrays import Reals, in_blocks, row_count, side_by_side

#: The last key of a member's output that is for internal use.
MEAN_TENSION = "mean_tension"

_ONE = np.ones((1, 1))
_ENTRIES = 2**21  # of the largest array of a block
_LARGE = 0.2  # a rotation, or a displacement over the frame's size, beyond linear theory
_LEANS = 1e-4  # of the greatest tension: what a slack tie carries, if the frame cannot do without
_MOST_CONDENSED = 40  # members whose sections vary, beyond which assembling each sample is faster


class _Prepared(NamedTuple):
    structure: Structure
    loads: solvers.Loads
    #: None where each sample is assembled and solved by itself.
    condensed: solvers.Condensed | None


@dataclass(frozen=True)
class StaticSolver:
    is_direct: bool
    series: solvers.SeriesSolver | None
    references: Mapping[str, ReferenceCrack]


class Statics:
    """Wherever it can be, the frame is factorised once, here.

    `varied` holds the nominal values, with two rows for those that are random. Whatever depends on
    them then has two rows too.
    """

    def __init__(
        self,
        geometry: FrameGeometry,
        nominal: Values,
        varied: Values,
        solver: StaticSolver,
        outputs: Sequence[str],
    ) -> None:
        self.geometry, self.nominal, self.solver = geometry, nominal, solver
        self.outputs, self.names = [name.split(".") for name in outputs], list(geometry.members)
        self.random_loads = [x for x in size_paths(geometry) if len(varied.get(x, ())) > 1]
        self.cracks_in: dict[str, list[str]] = defaultdict(list)
        for name, crack in geometry.parts.cracks.items():
            self.cracks_in[str(crack.member)].append(name)

        # The columns to read from a state: whole members' natural forces, and single values.
        places = dict.fromkeys(place for parts in self.outputs for place in self._places(*parts))
        places |= {("natural_forces", geometry.members[name], 0): None for name in geometry.ties}
        self.columns = {place: index for index, place in enumerate(places)}
        self.is_a_displacement = np.array([kind == "displacements" for kind, *_ in places])

        # One modulus for the whole frame only scales the displacements.
        is_moved = any(x.startswith("supports.") and x in varied for x in size_paths(geometry))
        self.scales = len(varied.get("young_modulus", ())) > 1 and not (
            geometry.spring_paths or solver.series or is_moved
        )
        self.varying, self.fixed = self._varying(varied), None
        if self.varying is None:
            self.scales, self.varying = False, list(self.cracks_in)
        else:
            self.fixed = self._prepare(nominal, condense=not solver.is_direct)
        self.block = max(_ENTRIES // self._entries_a_sample(), 1)
        #: Said again at every call, so that each estimate carries them.
        self.remarks = list(dict.fromkeys(self._nominal_remarks()))

    def _varying(self, varied: Values) -> list[str] | None:
        """The members that differ between samples; None if a condensed frame would not serve."""
        geometry, random = self.geometry, {path for path, x in varied.items() if len(x) > 1}
        cracked = {
            str(geometry.parts.cracks[path.split(".")[1]].member)
            for path in random
            if path.startswith("cracks.")
        }
        changed: set[str] = set()
        if any(not x.startswith("cracks.") and x not in self.random_loads for x in random):
            if self.scales:
                varied = {**varied, "young_modulus": self.nominal["young_modulus"]}
                changed = {x for x in self.names if f"members.{x}.young_modulus" in varied}
            changed |= {x for x in self.names if row_count(geometry.rigidities(varied, x)) > 1}
            changed |= {
                x
                for x in self.cracks_in
                if len(geometry.property_of(varied, x, "poisson_ratio")) > 1
            }
            structure = geometry.structure(varied)
            loads = loads_of(geometry, varied, self.random_loads, structure)
            rows = (
                structure.coordinates,
                structure.springs,
                loads.nodal,
                *structure.angles.values(),
            )
            if max(map(len, rows)) > 1 or row_count(loads.along_members) > 1:
                return None
        if self.solver.series or self.solver.is_direct:
            return None if changed or self.scales else list(self.cracks_in)
        return sorted(cracked | changed) if len(changed - cracked) <= _MOST_CONDENSED else None

    def _entries_a_sample(self) -> int:
        unknowns, slacks = 3 * len(self.varying or ()), len(self.geometry.ties)
        if self.fixed and self.fixed.condensed:
            return unknowns**2 + slacks**2 + 1
        return 6 * len(self.names) * (unknowns + len(self.random_loads) + slacks + 25)

    def _nominal_remarks(self) -> Iterator[str]:
        prepared = self.fixed or self._prepare(self.nominal, condense=False)
        loaded = dict.fromkeys(self.random_loads, np.zeros((1, 1))) | dict(self.nominal)
        size = np.ptp(prepared.structure.coordinates[0], axis=0).max()
        results = self._solve(loaded, prepared, series=None)
        for (group, name, key, *_), (value,) in zip(self.outputs, results, strict=True):
            if key in DISPLACEMENTS and abs(value) > _LARGE * (1 if key == "rz" else size):
                yield (
                    "the nominal frame moves too far for a linear analysis; check that moduli "
                    "are in Pa, loads in N and sizes in m"
                )
            elif group == "cracks" and key == "stress_intensity" and value < -1:  # not rounding
                yield (
                    f"the nominal loads press the crack {name} shut, so its stress_intensity is "
                    "negative; check its side"
                )

    def _member_of(self, group: str, name: str) -> str:
        return name if group == "members" else str(getattr(self.geometry.parts, group)[name].member)

    def _places(self, group: str, name: str, *keys: str) -> list[tuple[str, int, int]]:
        """Each is a field of a state, and the place in it."""
        if group in ("nodes", "reactions"):
            kind, order = (
                ("displacements", DISPLACEMENTS) if group == "nodes" else (group, NODAL_FORCES)
            )
            return [(kind, 3 * self.geometry.nodes[name] + order.index(keys[0]), 0)]
        member = self.geometry.members[self._member_of(group, name)]
        if keys[0] == MEAN_TENSION:
            return [("natural_forces", member, 0)]
        start = self.geometry.layout.dofs[member, :3].tolist() if keys[0] in DISPLACEMENTS else []
        return [
            *(("natural_forces", member, x) for x in range(3)),
            *(("displacements", x, 0) for x in start),
        ]

    def _read(self, state: State) -> Reals:
        columns = (
            state.natural_forces[..., index, entry]
            if kind == "natural_forces"
            else getattr(state, kind)[..., index]
            for kind, index, entry in self.columns
        )
        return np.stack(list(columns), axis=-1)

    def _prepare(self, values: Values, condense: bool) -> _Prepared:
        structure = self.geometry.structure(values)
        loads = loads_of(self.geometry, values, self.random_loads, structure)
        if not condense:
            return _Prepared(structure, loads, None)
        varying, cracks = dict.fromkeys(self.varying or ()), self.geometry.cracks(values)
        references = [
            replace(
                cracks[name],
                depth_ratio=np.array([x.depth_ratio]),
                position_ratio=np.array([x.position_ratio]),
            )
            for name, x in self.solver.references.items()
        ]
        references += [
            crack for crack in cracks.values() if self.names[crack.member] not in varying
        ]
        members = [self.geometry.members[name] for name in varying]
        return _Prepared(
            structure, loads, solvers.Condensed(structure, members, loads, self._read, references)
        )

    def __call__(self, values: Values, samples: int) -> Reals:
        for remark in self.remarks:
            warnings.warn(remark, CrackwaveWarning, stacklevel=2)
        return self.quietly(values, samples)

    def quietly(self, values: Values, samples: int) -> Reals:
        """The outputs as (outputs, samples), with no warnings."""
        columns, series = np.empty((len(self.outputs), samples)), self.solver.series
        for rows in in_blocks(samples, self.block):
            some = values if samples <= self.block else some_rows(values, rows)
            prepared = self.fixed or self._prepare(some, condense=bool(series))
            for column, result in zip(columns, self._solve(some, prepared, series), strict=True):
                column[rows] = result
        return columns

    def _response(
        self, values: Values, prepared: _Prepared, sizes: Reals, series: solvers.SeriesSolver | None
    ) -> tuple[Reals, Callable[[str], Bar]]:
        """The columns that are read, and each member as a bar, with the patterns at those sizes."""
        (structure, loads, condensed), geometry = prepared, self.geometry

        @cache
        def bar(member: str) -> Bar:
            cracks = geometry.cracks(values, self.cracks_in.get(member, ())).values()
            return bar_of(geometry, values, member, loads, sizes, list(cracks))

        if not condensed:
            cracks = list(geometry.cracks(values).values())
            return solvers.direct(structure, cracks, loads, sizes, self._read), bar
        stiffer = values["young_modulus"] / self.nominal["young_modulus"] if self.scales else _ONE
        read = condensed([bar(name) for name in self.varying or ()], sizes, stiffer, series)
        return read / np.where(self.is_a_displacement, stiffer, 1) if self.scales else read, bar

    def _sizes(self, values: Values, prepared: _Prepared) -> Reals:
        """The patterns' sizes: the loads, and then the slack that they leave in each tie."""
        sizes = side_by_side(_ONE, *(values[path] for path in self.random_loads))
        if not (names := self.geometry.ties):
            return sizes
        members = [self.geometry.members[name] for name in names]
        columns = [self.columns["natural_forces", member, 0] for member in members]

        def tensions(own: Reals) -> Reals:
            return self._response(values, prepared, own, None)[0][:, columns]

        taut = tensions(np.pad(sizes, ((0, 0), (0, len(names)))))
        units = np.eye(sizes.shape[1] + len(names))[sizes.shape[1] :, None]
        by_slack = np.stack(np.broadcast_arrays(*map(tensions, units)), axis=-1)
        stiffness = (prepared.structure.axial_rigidity / prepared.structure.lengths)[:, members]
        slacks = ties.slacks_of(taut, by_slack, stiffness)
        carried = ties.RESIDUAL * stiffness * slacks
        if (leans := carried > _LEANS * np.abs(taut).max(axis=1, keepdims=True)).any():
            raise refuse(
                f"members.{names[leans.any(axis=0).argmax()]}",
                "would have to push, and the frame is a mechanism once it is slack; add a tie "
                "that pulls the other way, or leave out tension_only",
            )
        return side_by_side(sizes, slacks)

    def nominal_sizes(self) -> Reals:
        return self._sizes(self.nominal, self.fixed or self._prepare(self.nominal, condense=False))

    def _solve(
        self, values: Values, prepared: _Prepared, series: solvers.SeriesSolver | None
    ) -> list[Reals]:
        read, bar = self._response(values, prepared, self._sizes(values, prepared), series)
        structure = prepared.structure
        results = []
        for group, name, *keys in self.outputs:
            own = read[:, [self.columns[place] for place in self._places(group, name, *keys)]]
            if group in ("nodes", "reactions") or keys[0] == MEAN_TENSION:
                results.append(own[:, 0])
                continue
            member = bar(self._member_of(group, name))
            if group == "members":
                forces = member.forces(own, member.length * (keys[0] == "end"))
                results.append(forces[list(SECTION_FORCES).index(keys[1])])
            elif group == "cracks":
                crack = member.cracks[self.cracks_in[self._member_of(group, name)].index(name)]
                results.append(at_a_crack(crack, keys[0], *member.forces(own, crack.position)))
            else:
                results.append(self._at_a_gauge(values, name, keys[0], structure, member, own))
        return results

    def _at_a_gauge(
        self, values: Values, name: str, key: str, structure: Structure, bar: Bar, read: Reals
    ) -> Reals:
        member = self.geometry.parts.gauges[name].member
        x = self.geometry.distance(values, f"gauges.{name}", member)[:, 0]
        if key in DISPLACEMENTS:
            axes = structure.axes[:, self.geometry.members[member]]
            return displacements_along(bar, axes, read[:, :3], read[:, 3:], x)[
                DISPLACEMENTS.index(key)
            ]
        axial, _, moment = forces = bar.forces(read, x)
        if key in SECTION_FORCES:
            return forces[list(SECTION_FORCES).index(key)]
        return gauge_stress(self.geometry, values, name, axial[:, None], moment[:, None])[:, 0]
