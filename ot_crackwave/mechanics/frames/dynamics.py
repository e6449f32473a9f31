"""The dynamic stiffness of a cracked frame, from exact spectral elements.

Each member is a rod and a beam, cut into equal pieces that are short enough for transfer matrices.
Beside the displacements, the jumps at each crack are unknowns: along the member, across it and in
rotation. The frame itself is therefore intact, and one solution of it serves cracks of any depth.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ot_crackwave.errors import AnalysisError
from ot_crackwave.mechanics.frames.cracks import EdgeCrack
from ot_crackwave.mechanics.frames.structure import Structure
from ot_crackwave.mechanics.waves.theories import THEORIES, Theory, Waveguide
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.numerics.small_matrices import Entry, minus, plus, product, solve, times
from ot_crackwave.numerics.sparse_matrices import SparseMatrices

#: |k| L of a piece: so that it has no mode of its own, or only so that few digits are lost.
WITHOUT_MODES, ACCURATE = 2.5, 11.0
_MOST_UNKNOWNS = 4000
MOST_DENSE = 100  # unknowns, beyond which matrices are better kept sparse
_ROD, _BEAM = THEORIES["elementary"], THEORIES["timoshenko"]

#: A linear combination of the unknowns, by their numbers.
Form = dict[int, Entry]
#: A member, and a column of distances along it.
Probe = tuple[int, Reals]


@dataclass(frozen=True)
class MovingFrame:
    structure: Structure
    #: (samples, members): the mass and the rotary inertia, per length.
    mass: Reals
    inertia: Reals
    #: (samples, degrees of freedom)
    point_masses: Reals
    cracks: Sequence[EdgeCrack]
    loss_factor: Reals

    @cached_property
    def samples(self) -> int:
        own = self.structure
        arrays = (
            own.coordinates,
            own.axial_rigidity,
            own.bending_rigidity,
            own.shear_rigidity,
            own.springs,
        )
        more = (*own.angles.values(), *(crack.position for crack in self.cracks))
        return max(
            map(len, (*arrays, *more, self.mass, self.inertia, self.point_masses, self.loss_factor))
        )

    def sections(
        self, members: list[int] | slice, damping: Entry = 1
    ) -> tuple[Waveguide, Waveguide]:
        """Each member's section as a rod, and as a beam."""
        own, mass, none = self.structure, self.mass[:, members], np.zeros((1, 1))
        shear = 1 / own.shear_rigidity[:, members] / damping
        return (
            Waveguide(own.axial_rigidity[:, members] * damping, mass, none, none),
            Waveguide(
                own.bending_rigidity[:, members] * damping, mass, self.inertia[:, members], shear
            ),
        )

    def pieces(self, omega: Reals, longest: float) -> Numbers:
        """How many pieces each member needs, up to a column of frequencies."""
        theories = zip((_ROD, _BEAM), self.sections(slice(None)), strict=True)
        rod, beam = (theory.real_wavenumbers(omega**2, own)[0] for theory, own in theories)
        phases = np.maximum(rod, beam) * self.structure.lengths
        return np.asarray(np.minimum(phases.max(axis=0) / longest + 1, _MOST_UNKNOWNS), int)

    def unknowns(self, pieces: Numbers) -> int:
        """The displacements that are free, if the members are cut into so many pieces."""
        return int(self.structure.layout.is_free.sum() + 3 * (pieces - 1).sum())


def _sum(terms: Iterable[tuple[Entry, Form]]) -> Form:
    total: Form = {}
    for factor, form in terms:
        for index, value in form.items():
            total[index] = plus(total.get(index, 0), times(factor, value))
    return total


def _plain(column: Reals) -> Entry:
    """A direction that is along an axis then costs nothing."""
    return (
        round(column.item(0))
        if (np.abs(column - np.round(column.item(0))) < 1e-15).all()
        else column
    )


class _Piece:
    """A stretch of a rod or of a beam. States are rows over its `unknowns`.

    Those are the displacements of its two ends, then each crack's jumps.
    """

    def __init__(self, theory: Theory, square: Numbers, section: Waveguide, length: Reals) -> None:
        self.theory, self.square, self.section, self.length = theory, square, section, length
        self.whole = self._transfer(length)

    def _transfer(self, x: Reals) -> Sequence[Sequence[Entry]]:
        return self.theory.transfer_entries(self.square, self.section, x)

    def start(self, cracks: Sequence[tuple[Reals, Entry]]) -> list[list[Entry]]:
        """`cracks` holds each one's place, and 1 in the samples that have it here."""
        n = self.theory.order
        right = [
            [*(-x for x in row[:n]), *(int(i == j) for j in range(n))]
            for i, row in enumerate(self.whole[:n])
        ]
        for place, is_here in cracks:
            for row, own in zip(right, self._transfer(self.length - place), strict=False):
                row += [times(x, -is_here) for x in own[:n]]
        forces = solve([row[n:] for row in self.whole[:n]], right)
        return [[int(i == j) for j in range(len(right[0]))] for i in range(n)] + forces

    def state(
        self,
        start: list[list[Entry]],
        cracks: Sequence[tuple[Reals, Entry]],
        x: Reals,
        first: int = 0,
    ) -> list[list[Entry]]:
        """From the entry `first` on. A crack exactly at x is still to come, except at the end."""
        n, is_end = self.theory.order, x is self.length
        state = product((self.whole if is_end else self._transfer(x))[first:], start)
        for index, (place, is_here) in enumerate(cracks):
            if np.any(has_passed := is_here * ((x > place) | is_end)):
                jumps = self._transfer(np.maximum(x - place, 0))[first:]
                for row, own in zip(state, jumps, strict=True):
                    for entry in range(n):
                        at = n * (2 + index) + entry
                        row[at] = plus(row[at], own[entry] * has_passed)
        return state


class FrameStiffness:
    """The unknowns are the free displacements, the cracks' jumps, and the base's displacement.

    `matrix` has a row for each but the last, then six for each probe: its displacements along and
    across the member and its rotation, then N, -V and M. Then it has one for each of `dofs`. Its
    own axes come first, then (samples, frequencies). A crack's rows hold minus its N, -V and M.
    """

    def __init__(
        self,
        frame: MovingFrame,
        square: Numbers,
        pieces: Numbers,
        damping: Entry = 1,
        base: tuple[float, float] = (0, 0),
        probes: Sequence[Probe] = (),
        dofs: Sequence[int] = (),
        is_sparse: bool = False,
    ) -> None:
        self.frame, self.square, self.damping = frame, square, damping
        structure, layout = frame.structure, frame.structure.layout
        self._next = int(layout.is_free.sum())
        self.moving = frame.unknowns(pieces)
        self.size = self.moving + 3 * len(frame.cracks)
        if self.size > _MOST_UNKNOWNS:
            raise AnalysisError(
                f"at these frequencies the frame has over {_MOST_UNKNOWNS:,} unknowns; ask for "
                "fewer modes or a narrower band, or use fewer members"
            )
        shape = np.broadcast_shapes((frame.samples, 1), square.shape, *(x.shape for _, x in probes))
        kind = np.result_type(square, damping)
        shape = (self.size + 6 * len(probes) + len(dofs), self.size + 1, *shape)
        self.matrix: Any = (SparseMatrices if is_sparse else np.zeros)(shape, kind)

        rigid = np.zeros((1, 1, layout.size))
        rigid[0, 0, layout.dofs[:, [0, 3]]], rigid[0, 0, layout.dofs[:, [1, 4]]] = base
        self._rigid, self._numbers = structure.turned(rigid)[:, 0], np.cumsum(layout.is_free) - 1
        for dof in np.flatnonzero(
            layout.is_free & (structure.springs.any(0) | frame.point_masses.any(0))
        ):
            own, spring = self._numbers[dof], structure.springs[:, [dof]]
            self.matrix[own, own] += spring - square * frame.point_masses[:, [dof]]
            self.matrix[own, self.size] -= spring * self._rigid[:, [dof]]

        stations: dict[int, list[tuple[int, Reals, bool]]] = defaultdict(list)
        for index, crack in enumerate(frame.cracks):
            stations[crack.member].append((self.moving + 3 * index, crack.position[:, None], True))
        for index, (member, x) in enumerate(probes):
            stations[member].append((self.size + 6 * index, x, False))
        for member, count in enumerate(pieces.tolist()):
            self._add_member(member, count, stations[member])
        for row, wanted in enumerate(dofs, self.size + 6 * len(probes)):
            self._add({row: 1}, [1], [self.form_of(wanted)])

    def form_of(self, dof: int) -> Form:
        """One of the frame's degrees of freedom, in its node's own axes."""
        if self.frame.structure.layout.is_free[dof]:
            return {int(self._numbers[dof]): 1}
        return {self.size: _plain(self._rigid[:, [dof]])}

    def _end(self, member: int, end: int) -> list[Form]:
        """An end's displacements along and across the member, and its rotation."""
        structure = self.frame.structure
        x, y, turn = map(self.form_of, structure.layout.dofs[member, 3 * end : 3 * end + 3])
        cosine, sine = (_plain(own[:, member, [end]]) for own in structure.directions)
        return [_sum([(cosine, x), (sine, y)]), _sum([(-sine, x), (cosine, y)]), turn]

    def _add(self, row: Form, values: Sequence[Entry], unknowns: Sequence[Form]) -> None:
        for column, value in _sum(zip(values, unknowns, strict=True)).items():
            for index, factor in row.items():
                if not isinstance(term := times(factor, value), int) or term:
                    self.matrix[index, column] += term

    def _add_member(self, member: int, count: int, stations: list[tuple[int, Reals, bool]]) -> None:
        length = self.frame.structure.lengths[:, [member]] / count
        inner = [[{self._next + 3 * node + i: 1} for i in range(3)] for node in range(count - 1)]
        joints, self._next = (
            [self._end(member, 0), *inner, self._end(member, 1)],
            self._next + 3 * len(inner),
        )
        sections = self.frame.sections([member], self.damping)
        for theory, section, own in zip((_ROD, _BEAM), sections, ([0], [1, 2]), strict=True):
            piece = _Piece(theory, self.square, section, length)
            for index in range(count):
                here = []
                for row, x, is_crack in stations:
                    if (is_here := np.minimum(x // length, count - 1) == index).any():
                        place = np.clip(x - index * length, 0, length)
                        here.append((row, place, 1 if is_here.all() else is_here * 1.0, is_crack))
                self._add_piece(piece, own, joints[index : index + 2], here)

    def _add_piece(
        self,
        piece: _Piece,
        own: list[int],
        ends: list[list[Form]],
        here: list[tuple[int, Reals, Entry, bool]],
    ) -> None:
        """`own` lists which of a joint's three displacements are the piece's."""
        n, cracks = len(own), [(place, is_here) for _, place, is_here, is_crack in here if is_crack]
        unknowns = [end[entry] for end in ends for entry in own]
        unknowns += [{row + entry: 1} for row, _, _, is_crack in here if is_crack for entry in own]
        start = piece.start(cracks)
        forces = [
            *([minus(0, x) for x in row] for row in start[n:]),
            *piece.state(start, cracks, piece.length, n),
        ]
        for form, values in zip(unknowns, forces, strict=False):
            self._add({i: x for i, x in form.items() if i < self.size}, values, unknowns)
        for row, place, is_here, is_crack in here:
            rows = own if is_crack else [*own, *(3 + entry for entry in own)]
            for entry, values in zip(
                rows, piece.state(start, cracks, place, n * is_crack), strict=True
            ):
                self._add({row + entry: -is_here if is_crack else is_here}, values, unknowns)


def crack_compliance(crack: EdgeCrack) -> list[list[Entry]]:
    """From N, -V and M to the three jumps."""
    nn, nm, mm, vv = crack.compliances()
    return [[nn, 0, nm], [0, vv, 0], [nm, 0, mm]]
