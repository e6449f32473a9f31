"""Natural frequencies and mode shapes of a frame, by Wittrick and Williams's count.

When no element has a mode of its own, the count below a frequency is the number of negative
eigenvalues of the dynamic stiffness. Each falls steadily as the frequency rises, so the k-th mode
is where the k-th passes zero: none is missed, however close two lie.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from ot_crackwave.mechanics.frames.dynamics import (
    MOST_DENSE,
    WITHOUT_MODES,
    FrameStiffness,
    MovingFrame,
    Probe,
)
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals
from ot_crackwave.numerics.roots import first_crossing
from ot_crackwave.numerics.sparse_matrices import lowest_eigenvalues

_ROUNDING = 2e-15  # of an eigenvalue, in a matrix with a unit diagonal
_MOST_MARKS = 12  # frequencies between which the modes are first placed


class _Undamped:
    """The stiffness up to a frequency, in unknowns that make its static diagonal 1."""

    def __init__(self, frame: MovingFrame, highest: Reals) -> None:
        self.frame, self.pieces = frame, frame.pieces(highest, WITHOUT_MODES)
        self.moving = frame.unknowns(self.pieces)
        self.size, self.is_sparse = self.moving + 3 * len(frame.cracks), self.moving > MOST_DENSE
        # With the jumps in terms of the roots of their compliances, a crack may have no depth.
        self.roots = []
        for crack in frame.cracks:
            nn, nm, mm, vv = (x[:, None] for x in crack.compliances())
            shared = nm / np.sqrt(nn + TINY)
            entries = (
                np.sqrt(nn),
                0,
                0,
                0,
                np.sqrt(np.maximum(vv, 0)),
                0,
                shared,
                0,
                np.sqrt(np.maximum(mm - shared**2, 0)),
            )
            self.roots.append(np.stack(np.broadcast_arrays(*entries), -1).reshape(-1, 1, 3, 3))
        self.samples = max([frame.samples, *map(len, self.roots)])
        self.scale = np.ones((self.samples, 1, self.size))
        static = self._assembly(np.zeros((1, 1)))
        if self.is_sparse:
            each = (self._sparse(static, row, 0) for row in range(self.samples))
            diagonals = np.array([[matrix.diagonal()] for matrix in each])
        else:
            diagonals = np.diagonal(self.stiffness(static), axis1=-2, axis2=-1)
        self.scale = 1 / np.sqrt(diagonals)

    def _assembly(self, square: Reals) -> FrameStiffness:
        return FrameStiffness(self.frame, square, self.pieces, is_sparse=self.is_sparse)

    def _sparse(self, assembly: FrameStiffness, row: int, column: int) -> "scipy.sparse.sparray":
        """As `stiffness` gives it, for one sample at one frequency."""
        own = assembly.matrix.at((row % assembly.matrix.shape[2], column))[:, : self.size]
        roots = [root[row % len(root), 0] for root in self.roots]
        change = scipy.sparse.block_diag([scipy.sparse.eye_array(self.moving), *roots], "csc")
        of_jumps = scipy.sparse.diags_array(1.0 * (np.arange(self.size) >= self.moving))
        scale = scipy.sparse.diags_array(self.scale[row, 0])
        return scale @ (change.T @ own @ change + of_jumps) @ scale

    def _jumps(self) -> list[tuple[slice, Reals]]:
        firsts = range(self.moving, self.size, 3)
        return [
            (slice(first, first + 3), root) for first, root in zip(firsts, self.roots, strict=True)
        ]

    def stiffness(self, assembly: FrameStiffness) -> Reals:
        own = np.moveaxis(assembly.matrix[: self.size, : self.size], (0, 1), (-2, -1))
        rows = max([len(own), *map(len, self.roots)])
        matrix = np.array(np.broadcast_to(own, (rows, *own.shape[1:])))
        for jumps, root in self._jumps():
            matrix[..., jumps] = matrix[..., jumps] @ root
            matrix[..., jumps, :] = root.swapaxes(-1, -2) @ matrix[..., jumps, :]
            matrix[..., jumps, jumps] += np.eye(3)
        return np.asarray(matrix * self.scale[..., None] * self.scale[..., None, :])

    def lowest(self, square: Reals, count: int) -> Reals:
        """The lowest eigenvalues at a column of squared frequencies, as (samples, count)."""
        assembly, count = self._assembly(square), min(count, self.size)
        if not self.is_sparse:
            return np.linalg.eigvalsh(self.stiffness(assembly))[:, 0, :count]
        matrices = (self._sparse(assembly, row, 0) for row in range(self.samples))
        return np.array([lowest_eigenvalues(matrix, 0, count - 1) for matrix in matrices])

    def of_each_mode(self, square: Reals, is_wanted: Numbers) -> Reals:
        """The k-th eigenvalue at the k-th of each sample's squared frequencies, where wanted."""
        modes = np.flatnonzero(is_wanted.any(axis=0))
        assembly, found = self._assembly(square[:, modes]), np.zeros(square.shape)
        if not self.is_sparse:
            values = np.linalg.eigvalsh(self.stiffness(assembly))
            found[:, modes] = values[:, np.arange(len(modes)), modes]
            return found
        for row, column in np.argwhere(is_wanted[:, modes]):
            matrix, mode = self._sparse(assembly, row, column), modes[column]
            found[row, mode] = lowest_eigenvalues(matrix, mode, mode).item()
        return found

    def unknowns(self, scaled: Reals) -> Reals:
        found = scaled * self.scale
        for jumps, root in self._jumps():
            found[..., jumps] = (root @ found[..., jumps, None])[..., 0]
        return np.asarray(found)


def _bounded(frame: MovingFrame, count: int) -> tuple[_Undamped, Reals]:
    """The stiffness, and a column of frequencies above each sample's last mode."""
    total = (frame.structure.lengths * (frame.mass / frame.structure.bending_rigidity) ** 0.25).sum(
        1
    )
    highest = (np.pi * count / total[:, None]) ** 2 / 2
    while True:
        stiffness = _Undamped(frame, highest)
        is_short = (stiffness.lowest(highest**2, count) < 0).sum(axis=-1, keepdims=True) < count
        if not is_short.any():
            return stiffness, highest
        highest = highest * np.where(is_short, 1.6, 1)


def natural_frequencies(frame: MovingFrame, count: int) -> Reals:
    """The first `count`, without damping, in rad/s as (samples, count)."""
    stiffness, highest = _bounded(frame, count)
    tried, values = np.full((2, stiffness.samples, count), np.nan)

    def excess(share: Reals) -> Reals:
        """A mode that has been found is asked for again, at the same frequency."""
        if share.shape == (1, 1):
            values[:] = stiffness.lowest(share * highest**2, count)
        elif (is_new := share != tried).any():
            np.copyto(values, stiffness.of_each_mode(share * highest**2, is_new), where=is_new)
        tried[:] = share
        return np.where(np.abs(values) < _ROUNDING, 0, -values * 1e6)

    marks = [np.full((1, 1), x) for x in np.linspace(0, 1, min(count, _MOST_MARKS) + 2) ** 4]
    return np.asarray(np.sqrt(first_crossing(excess, marks)) * highest)


def mode_shapes(frame: MovingFrame, omega: Reals, probes: Sequence[Probe]) -> Numbers:
    """One frame's mode shapes, as (modes, probes, places, 2): along and across each member.

    A probe's places stand where its samples would.
    """
    stiffness, modes = _Undamped(frame, omega[:, -1:]), np.arange(omega.shape[1])
    vectors = np.linalg.eigh(
        stiffness.stiffness(FrameStiffness(frame, omega**2, stiffness.pieces))
    )[1]
    unknowns = stiffness.unknowns(vectors[:, modes, :, modes].swapaxes(0, 1))[0]
    readings = FrameStiffness(frame, omega**2, stiffness.pieces, probes=probes).matrix[
        stiffness.size :, :-1
    ]
    readings = readings.reshape(len(probes), 6, *readings.shape[1:])[:, :2]
    return np.asarray(np.einsum("pdusm,mu->mpsd", readings, unknowns))


def shapes_of_a_mode(
    frame: MovingFrame, mode: int, omega: Reals, groups: Sequence[Sequence[Probe]]
) -> list[Reals]:
    """Each sample's shape of one mode, counted from 1, at a column of its frequencies.

    The probes of a group have equally many places, as (samples, places). Each group gives (samples,
    probes, places, 2): the displacements along and across its members.
    """
    stiffness, square = _Undamped(frame, omega), omega**2
    matrices = stiffness.stiffness(FrameStiffness(frame, square, stiffness.pieces))
    unknowns = stiffness.unknowns(np.linalg.eigh(matrices)[1][..., mode - 1])[:, 0]
    found = []
    for probes in groups:
        rows = FrameStiffness(frame, square, stiffness.pieces, probes=probes).matrix
        readings = rows[stiffness.size :, :-1].reshape(len(probes), 6, -1, *rows.shape[2:])[:, :2]
        found.append(np.einsum("pdusx,su->spxd", readings, unknowns))
    return found
