"""|K|^2 at a frame's cracks against frequency, for many depths of the cracks in many frames.

Each needs a linear system of three unknowns a crack at every frequency. For a few cracks its
elimination is traced, and runs as one compiled loop.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import numpy as np

from ot_crackwave.mechanics.frames.cracks import EdgeCrack
from ot_crackwave.mechanics.frames.response import FrameResponse, intensities_at
from ot_crackwave.numerics.arrays import Numbers, Reals, side_by_side
from ot_crackwave.numerics.fusion.assembly import CannotCompile
from ot_crackwave.numerics.fusion.loops import Loop, in_groups
from ot_crackwave.numerics.fusion.program import Program, Shortcut
from ot_crackwave.numerics.fusion.tracing import Traced, squared_size
from ot_crackwave.numerics.small_matrices import Entry, dot, plus

_MOST_TO_COMPILE = 4  # cracks
_AT_ONCE = 60_000  # points times frequencies
_NONE, _ONE = np.zeros(1), np.ones(1)


class CrackPowers:
    def __init__(self, response: FrameResponse) -> None:
        self.response, self._loop, count = response, None, len(response.cracks)
        with suppress(CannotCompile):
            if count <= _MOST_TO_COMPILE:
                self._loop = Loop(_program(count), response.influence.shape[-1])
                influence, jumps = response.influence, 3 * count
                of_jumps = [influence[pair] / response.damping for pair in _upper_half(jumps)]
                self._grids = in_groups(np.broadcast_arrays(*of_jumps, *influence[:jumps, -1]))

    @property
    def points_at_once(self) -> int:
        """So that their arrays stay in the processor's cache."""
        values = _AT_ONCE if self._loop else _AT_ONCE // len(self.response.cracks) ** 2
        return max(values // int(self.response.influence.shape[-1]), 1)

    def __call__(self, ratios: Reals, rows: Numbers) -> Reals:
        """From depth ratios (points, cracks) in the frames of `rows`, to (cracks, points, ω)."""
        if self._loop is None:
            some = self.response.of_samples(rows)
            cracks = some.at_depths(list(ratios.T[:, None]))
            return np.array(
                [squared_size(x[0]) for x in intensities_at(cracks, some.readings(cracks))]
            )
        cracks = self.response.cracks_of_samples(rows, list(ratios.T))
        columns = [x[:, None] for crack in cracks for x in _columns_of(crack)]
        own = rows if len(self._grids) > 1 else np.zeros_like(rows)
        return self._loop(self._loop.packed([side_by_side(*columns)]), self._grids, own)


def _columns_of(crack: EdgeCrack) -> Sequence[Reals]:
    """A crack's four compliances, and its K under a unit axial force and under a unit moment."""
    pulled, bent = (
        crack.stress_intensities(*x)[0] for x in ((_ONE, _NONE, _NONE), (_NONE, _NONE, _ONE))
    )
    return *crack.compliances(), pulled, bent


def _upper_half(size: int) -> list[tuple[int, int]]:
    """A frame's influence is symmetric, by reciprocity."""
    return [(row, column) for row in range(size) for column in range(row, size)]


@cache
def _program(cracks: int) -> Program:
    jumps = 3 * cracks
    influence = {pair: Traced.grid(index) for index, pair in enumerate(_upper_half(jumps))}
    columns = [[Traced.column(6 * crack + x, False) for x in range(6)] for crack in range(cracks)]

    # The forces at the cracks are those of the load, and of the jumps that they cause themselves.
    system: list[list[Entry]] = []
    for row in range(jumps):
        entries = []
        for crack, (nn, nm, mm, vv, *_) in enumerate(columns):
            own = [influence[min(row, x), max(row, x)] for x in range(3 * crack, 3 * crack + 3)]
            entries += [dot(own, by) for by in ([nn, 0, nm], [0, vv, 0], [nm, 0, mm])]
        entries[row] = entries[row] + -1.0
        system.append([*entries, Traced.grid(len(influence) + row)])

    pivots = []
    while system:
        (first, *rest), *others = system
        inverse = -1.0 / first
        pivots.append([entry * inverse for entry in rest])
        system = [
            [plus(x, lead * by) for x, by in zip(row, pivots[-1], strict=True)]
            for lead, *row in others
        ]
    forces: list[Entry] = []
    for pivot in pivots[::-1]:
        forces.insert(0, dot([*forces, 1], pivot))

    intensities = (dot(forces[3 * x :], [own[4], 0, own[5]]) for x, own in enumerate(columns))
    return Program([squared_size(own) for own in intensities], Shortcut())
