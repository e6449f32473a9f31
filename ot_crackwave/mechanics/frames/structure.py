"""A sample of frames that share their layout, and their solution by direct assembly."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from ot_crackwave.errors import AnalysisError
from ot_crackwave.mechanics.frames.bars import intact_compliance
from ot_crackwave.mechanics.frames.span_loads import SpanLoads
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.released import keep_released_names


@dataclass(frozen=True)
class DofLayout:
    """Node i has the degrees of freedom 3i to 3i + 2. A hinged end has a rotation of its own."""

    #: (members, 2): the start and end nodes.
    ends: Numbers
    #: (members, 6): the degrees of freedom at the start and the end.
    dofs: Numbers
    #: For each degree of freedom, whether it is unknown.
    is_free: Numbers

    @property
    def size(self) -> int:
        return len(self.is_free)

    @cached_property
    def scatter(self) -> "scipy.sparse.csr_array":
        """Adds up values at the members' ends, (members x 6), by degree of freedom."""
        count = self.dofs.size
        return scipy.sparse.csr_array(
            (np.ones(count), (self.dofs.ravel(), np.arange(count))), (self.size, count)
        )


@dataclass(frozen=True)
class State:
    """A solution. The leading axes are (samples, load cases)."""

    displacements: Reals
    #: (..., members, 3)
    natural_forces: Reals
    #: What supports and springs exert on the frame, by degree of freedom.
    reactions: Reals


class Imposed(NamedTuple):
    """What is imposed on a frame beside its loads. The leading axes are (samples, cases)."""

    #: By degree of freedom, in the supports' own axes: how far a support or a spring's foot moves.
    settlements: Reals
    #: By member: how much too short it may become without any force, as a slack tie does.
    slacks: Reals


@dataclass(frozen=True)
class Structure:
    """A sample of frames. Arrays lead with the sample axis, which may have one entry for all."""

    layout: DofLayout
    #: (samples, nodes, 2)
    coordinates: Reals
    #: (samples, members): EA, EI, and G times the shear area.
    axial_rigidity: Reals
    bending_rigidity: Reals
    shear_rigidity: Reals
    #: (samples, degrees of freedom)
    springs: Reals
    #: By node, columns of the angle by which a support's axes are turned.
    angles: Mapping[int, Reals] = field(default_factory=dict)

    @cached_property
    def _chords(self) -> Reals:
        starts, ends = self.layout.ends.T
        return np.asarray(self.coordinates[:, ends] - self.coordinates[:, starts])

    @cached_property
    def lengths(self) -> Reals:
        return np.asarray(np.linalg.norm(self._chords, axis=-1))

    @cached_property
    def axes(self) -> Reals:
        """(samples, members, 2, 2): the rows are local x and y."""
        along = self._chords / self.lengths[..., None]
        return np.stack([along, along[..., ::-1] * [-1, 1]], axis=-2)

    @cached_property
    def directions(self) -> tuple[Reals, Reals]:
        """(samples, members, 2 ends): the cosine and sine of each member, in its nodes' axes."""
        cosine, sine = (np.repeat(self.axes[..., 0, [axis]], 2, axis=-1) for axis in (0, 1))
        for node, angle in self.angles.items():
            turn = angle[..., None] * (self.layout.ends == node)
            cosine, sine = (
                cosine * np.cos(turn) + sine * np.sin(turn),
                sine * np.cos(turn) - cosine * np.sin(turn),
            )
        return cosine, sine

    @cached_property
    def compatibility(self) -> Reals:
        """The paper's D: natural deformations from end displacements, in the nodes' own axes."""
        cosines = np.stack(self.directions, axis=-1)
        along = cosines * [[-1], [1]]
        across = along[..., ::-1] * [-2, 2] / self.lengths[..., None, None]
        matrix = np.zeros((*along.shape[:2], 3, 6))
        matrix[..., 0, [[0, 1], [3, 4]]], matrix[..., 2, [[0, 1], [3, 4]]] = along, across
        matrix[..., 1:, 2::3] = [[-1, 1], [-1, -1]]
        return matrix

    @cached_property
    def intact_compliance(self) -> Reals:
        rigidities = self.axial_rigidity, self.bending_rigidity, self.shear_rigidity
        return intact_compliance(self.lengths, *rigidities)

    def equivalent(self, loads: SpanLoads, patterns: int) -> tuple[Reals, Reals]:
        """Nodal forces, and natural deformations as (samples, patterns, members, 3)."""
        own = loads.member
        length, axes = self.lengths[:, own], self.axes[:, own]
        force = loads.along[..., None] * axes[:, :, 0] + loads.across[..., None] * axes[:, :, 1]
        shares = np.stack(np.broadcast_arrays(*loads.end_shares(length)), axis=-1)
        at_ends = shares[..., None] * force[:, :, None]
        forces = np.zeros((len(at_ends), patterns, self.layout.size))
        dofs = self.layout.dofs[own][:, [[0, 1], [3, 4]]]
        np.add.at(
            np.moveaxis(forces, 0, -1),
            (loads.pattern[:, None, None], dofs),
            np.moveaxis(at_ends, 0, -1),
        )
        bows = loads.bows(length, self.bending_rigidity[:, own], self.shear_rigidity[:, own])
        deformations = np.zeros((len(bows), patterns, len(self.layout.ends), 3))
        np.add.at(np.moveaxis(deformations, 0, 2), (loads.pattern, own), bows.swapaxes(0, 1))
        return forces, deformations

    def turned(self, values: Reals, sense: int = 1) -> Reals:
        """Vectors by degree of freedom, into the supports' own axes or, with -1, out of them."""
        if not self.angles:
            return values
        rows = max(len(values), *map(len, self.angles.values()))
        turned = np.array(np.broadcast_to(values, (rows, *values.shape[1:])))
        for node, angle in self.angles.items():
            x, y = values[..., 3 * node], values[..., 3 * node + 1]
            cosine, sine = np.cos(angle), sense * np.sin(angle)
            turned[..., 3 * node], turned[..., 3 * node + 1] = (
                cosine * x + sine * y,
                cosine * y - sine * x,
            )
        return turned

    def solve(
        self, compliance: Reals, forces: Reals, deformations: Reals, imposed: Imposed | None = None
    ) -> State:
        """Solve under nodal `forces` and imposed `deformations`, each led by (samples, cases)."""
        stiffness = np.linalg.inv(compliance)
        compatibility = self.compatibility
        transposed = compatibility.swapaxes(-1, -2)

        def nodal(natural: Reals) -> Reals:
            return self._gather((transposed[:, None] @ natural[..., None])[..., 0])

        def natural(strain: Reals) -> Reals:
            return np.asarray((stiffness[:, None] @ strain[..., None])[..., 0])

        def strain(displacements: Reals) -> Reals:
            at_ends = displacements[..., self.layout.dofs, None]
            return np.asarray((compatibility[:, None] @ at_ends)[..., 0])

        right = forces = self.turned(forces)
        if imposed:
            held = imposed.settlements * ~self.layout.is_free
            deformations = deformations - strain(held) - imposed.slacks[..., None] * [1, 0, 0]
            right = right + self.springs[:, None] * imposed.settlements
        right = right + nodal(natural(deformations))
        displacements = self._displacements(transposed @ stiffness @ compatibility, right)
        internal = natural(strain(displacements) - deformations)
        displacements = displacements + held if imposed else displacements
        return State(
            self.turned(displacements, -1), internal, self.turned(nodal(internal) - forces, -1)
        )

    def _gather(self, at_ends: Reals) -> Reals:
        flat = at_ends.reshape(-1, self.layout.dofs.size)
        return np.asarray((self.layout.scatter @ flat.T).T.reshape(*at_ends.shape[:2], -1))

    def _displacements(self, elements: Reals, right: Reals) -> Reals:
        """All samples' matrices go on one block diagonal, and are factorised at once."""
        free, count = self.layout.is_free, int(self.layout.is_free.sum())
        samples = max(len(elements), len(self.springs))
        result = np.zeros((max(samples, len(right)), *right.shape[1:]))
        if not count:
            return result
        index = (np.cumsum(free) - 1)[self.layout.dofs]
        rows, columns = np.broadcast_arrays(index[:, :, None], index[:, None, :])
        kept = free[self.layout.dofs][:, :, None] & free[self.layout.dofs][:, None, :]
        offsets = count * np.arange(samples)[:, None]
        entries = np.broadcast_to(elements[:, kept], (samples, kept.sum()))
        places = (rows[kept] + offsets).ravel(), (columns[kept] + offsets).ravel()
        matrix = scipy.sparse.csc_array((entries.ravel(), places), (samples * count,) * 2)
        matrix += scipy.sparse.diags_array(
            np.broadcast_to(self.springs[:, free], (samples, count)).ravel()
        )

        loads = np.broadcast_to(right, result.shape)[..., free]
        stacked = (
            loads.swapaxes(1, 2).reshape(samples * count, -1)
            if samples > 1
            else loads.reshape(-1, count).T
        )
        solution = _checked_solve(scipy.sparse.csc_array(matrix), stacked)
        result[..., free] = (
            solution.reshape(samples, count, -1).swapaxes(1, 2)
            if samples > 1
            else solution.T.reshape(loads.shape)
        )
        return result


def _checked_solve(matrix: "scipy.sparse.csc_array", right: Reals) -> Reals:
    try:
        factors = scipy.sparse.linalg.splu(
            matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
        # A pivot that has lost nearly all of its diagonal entry has lost its digits too.
        kept = factors.U.diagonal()[factors.perm_c] / matrix.diagonal()
    except RuntimeError:
        kept = np.zeros(1)
    if not kept.min() > 1e-12:
        raise AnalysisError(
            "the frame is too near a mechanism to be solved accurately; brace it, or bring its "
            "stiffest and softest members closer together"
        )
    return np.asarray(factors.solve(np.asfortranarray(right)))


def free_motion(structure: Structure) -> Reals | None:
    """A motion of the first sample that strains nothing, if there is one.

    Translations are in units of a typical member's length, so that they compare with rotations.
    """
    layout, typical = structure.layout, float(np.median(structure.lengths[0]))
    moves = layout.is_free & (structure.springs[0] == 0)
    if not moves.any():
        return None
    scaled = structure.compatibility[0] * np.array([typical, typical, 1] * 2)
    scaled /= np.abs(scaled).max(axis=-1, keepdims=True)
    strains = scipy.sparse.csc_array(scipy.sparse.block_diag(list(scaled)) @ layout.scatter.T)[
        :, moves
    ]
    shifted = scipy.sparse.linalg.splu(
        scipy.sparse.csc_array(strains.T @ strains + 1e-14 * scipy.sparse.eye_array(moves.sum()))
    )
    motion = np.random.default_rng(0).normal(size=moves.sum())
    for _ in range(8):  # inverse iteration
        motion = shifted.solve(motion)
        motion /= np.abs(motion).max()
    if np.abs(strains @ motion).max() > 1e-9:
        return None
    whole = np.zeros(layout.size)
    whole[moves] = motion
    return whole


keep_released_names(__name__)
