"""A frame's harmonic response at its cracks and probes, for cracks of any depth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ot_crackwave.mechanics.frames.cracks import EdgeCrack
from ot_crackwave.mechanics.frames.dynamics import (
    ACCURATE,
    MOST_DENSE,
    FrameStiffness,
    MovingFrame,
    Probe,
    crack_compliance,
)
from ot_crackwave.numerics.arrays import Complexes, Numbers, Reals, in_blocks, take_rows
from ot_crackwave.numerics.small_matrices import condensed, dot, null_vector

_SIZES = "width", "height", "modulus"  # of a crack, beside its depth
_AT_ONCE = 2**20  # entries of matrices, which then stay in the processor's cache


@dataclass(frozen=True)
class FrameResponse:
    """N, -V and M at each crack, then the probes' rows, from the cracks' jumps and a unit load."""

    #: (readings, jumps + 1, samples, frequencies)
    influence: Complexes
    cracks: Sequence[EdgeCrack]
    #: A column: 1 + i loss_factor.
    damping: Complexes

    @classmethod
    def of(
        cls,
        frame: MovingFrame,
        omega: Reals,
        probes: Sequence[Probe] = (),
        base: tuple[float, float] = (0, 0),
        forces: Reals | None = None,
        dofs: Sequence[int] = (),
    ) -> "FrameResponse":
        """The response to a unit `base` acceleration, or to `forces` by degree of freedom."""
        damping, jumps = 1 + 1j * frame.loss_factor, 3 * len(frame.cracks)
        samples = max([frame.samples, *(len(x) for _, x in probes)])
        found = np.empty(
            (jumps + 6 * len(probes) + len(dofs), jumps + 1, samples, len(omega)), complex
        )
        unknowns = frame.unknowns(frame.pieces(omega.max(keepdims=True)[None], ACCURATE))
        is_sparse = unknowns > MOST_DENSE
        # Sparse matrices have about ten entries a row, and come in blocks ten times larger.
        entries = unknowns + len(found) if is_sparse else (unknowns + len(found)) ** 2
        for part in in_blocks(len(omega), max(_AT_ONCE // (entries * samples), 1)):
            pieces = frame.pieces(omega[part].max(keepdims=True)[None], ACCURATE)
            assembly = FrameStiffness(
                frame, omega[None, part] ** 2, pieces, damping, base, probes, dofs, is_sparse
            )
            matrix = assembly.matrix
            if forces is not None:
                turned = frame.structure.turned(forces[None, None])[:, 0]
                own = turned[:, frame.structure.layout.is_free]
                for row in np.flatnonzero(own.any(axis=0)):
                    matrix[row, assembly.size] -= own[:, [row]]
            found[..., part] = (
                matrix.condensed(assembly.moving)
                if is_sparse
                else condensed(matrix, assembly.moving)
            )
        if forces is None:
            found[:, -1] /= -(omega**2)
        found[:jumps] *= -1
        return cls(found, frame.cracks, damping)

    def cracks_of_samples(self, rows: Numbers, ratios: Sequence[Reals]) -> list[EdgeCrack]:
        """The frame's cracks in those samples, with those depth ratios."""
        return [
            replace(
                crack,
                depth_ratio=own,
                width=take_rows(crack.width, rows),
                height=take_rows(crack.height, rows),
                modulus=take_rows(crack.modulus, rows),
            )
            for crack, own in zip(self.cracks, ratios, strict=True)
        ]

    def of_samples(self, rows: Numbers) -> "FrameResponse":
        influence = self.influence if self.influence.shape[2] == 1 else self.influence[:, :, rows]
        cracks = self.cracks_of_samples(rows, [crack.depth_ratio for crack in self.cracks])
        return FrameResponse(influence, cracks, take_rows(self.damping, rows))

    def at_depths(self, ratios: Sequence[Reals]) -> list[EdgeCrack]:
        """The frame's cracks, with arrays that are (depths, samples, 1)."""
        return [
            replace(
                crack, depth_ratio=own[..., None], **{x: getattr(crack, x)[:, None] for x in _SIZES}
            )
            for crack, own in zip(self.cracks, ratios, strict=True)
        ]

    def readings(self, cracks: Sequence[EdgeCrack]) -> Complexes:
        """The (readings, depths, samples, frequencies) array, with cracks from `at_depths`."""
        influence, jumps = self.influence[:, :, None], 3 * len(cracks)
        if not jumps:
            return np.asarray(influence[:, 0])
        # The unknowns are the forces at the cracks, whose jumps follow by their compliances.
        by_force = []
        for index, crack in enumerate(cracks):
            own = influence[:, 3 * index : 3 * index + 3].swapaxes(0, 1)
            by_force += [
                dot(own, [x if isinstance(x, int) else x / self.damping for x in row])
                for row in crack_compliance(crack)
            ]
        system = np.stack(np.broadcast_arrays(*by_force, influence[:, -1]), axis=1)
        own = system[:jumps]
        own[np.arange(jumps), np.arange(jumps)] -= 1
        forces = null_vector(own)
        return np.stack([*forces, *(dot([*forces, 1], row) for row in system[jumps:])])


def intensities_at(cracks: Sequence[EdgeCrack], readings: Complexes) -> list[Complexes]:
    """K at each crack, from a response's `readings` with those cracks."""
    return [
        crack.stress_intensities(readings[3 * index], np.zeros(1), readings[3 * index + 2])[0]
        for index, crack in enumerate(cracks)
    ]
