"""Natural frequencies and mode shapes of a frame, by Wittrick and Williams's count.

When no element has a mode of its own, the count below a frequency is the number of negative
eigenvalues of the dynamic stiffness. Each falls steadily as the frequency rises, so the k-th mode
is where the k-th passes zero: none is missed, however close two lie.
"""

from collections.abc import Sequence

import numpy as np

from ot_crackwave.mechanics.frames.dynamics import WITHOUT_MODES, Assembly, MovingFrame, Probe
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals
from ot_crackwave.numerics.roots import first_crossing

_ROUNDING = 2e-15  # of an eigenvalue, in a matrix with a unit diagonal


class _Undamped:
    """The stiffness up to a frequency, in unknowns that make its static diagonal 1."""

    def __init__(self, frame: MovingFrame, highest: Reals) -> None:
        self.frame, self.pieces = frame, frame.pieces(highest, WITHOUT_MODES)
        static = Assembly(frame, np.zeros((1, 1)), self.pieces)
        self.moving, self.size = static.moving, static.size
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
        self.scale = np.ones(self.size)
        self.scale = 1 / np.sqrt(np.diagonal(self.stiffness(static), axis1=-2, axis2=-1))

    def _jumps(self) -> list[tuple[slice, Reals]]:
        firsts = range(self.moving, self.size, 3)
        return [
            (slice(first, first + 3), root) for first, root in zip(firsts, self.roots, strict=True)
        ]

    def stiffness(self, assembly: Assembly) -> Reals:
        own = np.moveaxis(assembly.matrix[: self.size, : self.size], (0, 1), (-2, -1))
        rows = max([len(own), *map(len, self.roots)])
        matrix = np.array(np.broadcast_to(own, (rows, *own.shape[1:])))
        for jumps, root in self._jumps():
            matrix[..., jumps] = matrix[..., jumps] @ root
            matrix[..., jumps, :] = root.swapaxes(-1, -2) @ matrix[..., jumps, :]
            matrix[..., jumps, jumps] += np.eye(3)
        return np.asarray(matrix * self.scale[..., None] * self.scale[..., None, :])

    def eigenvalues(self, square: Reals) -> Reals:
        return np.linalg.eigvalsh(self.stiffness(Assembly(self.frame, square, self.pieces)))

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
        is_short = (stiffness.eigenvalues(highest**2) < 0).sum(axis=-1) < count
        if not is_short.any():
            return stiffness, highest
        highest = highest * np.where(is_short, 1.6, 1)


def natural_frequencies(frame: MovingFrame, count: int) -> Reals:
    """The first `count`, without damping, in rad/s as (samples, count)."""
    (stiffness, highest), modes = _bounded(frame, count), np.arange(count)

    def excess(share: Reals) -> Reals:
        values = stiffness.eigenvalues(share * highest**2)
        own = values[:, 0, :count] if share.shape[1] == 1 else values[:, modes, modes]
        return np.where(np.abs(own) < _ROUNDING, 0, -own * 1e6)

    marks = [np.full((1, 1), x) for x in np.linspace(0, 1, count + 2) ** 4]
    return np.asarray(np.sqrt(first_crossing(excess, marks)) * highest)


def mode_shapes(frame: MovingFrame, omega: Reals, probes: Sequence[Probe]) -> Numbers:
    """Of one frame, as (modes, probes, places, 2): along and across each probe's member.

    A probe's places stand where its samples would.
    """
    stiffness, modes = _Undamped(frame, omega[:, -1:]), np.arange(omega.shape[1])
    vectors = np.linalg.eigh(stiffness.stiffness(Assembly(frame, omega**2, stiffness.pieces)))[1]
    unknowns = stiffness.unknowns(vectors[:, modes, :, modes].swapaxes(0, 1))[0]
    readings = Assembly(frame, omega**2, stiffness.pieces, probes=probes).matrix[
        stiffness.size :, :-1
    ]
    readings = readings.reshape(len(probes), 6, *readings.shape[1:])[:, :2]
    return np.asarray(np.einsum("pdusm,mu->mpsd", readings, unknowns))
