"""K under any stress through the wall, as an integral of that stress over the crack's depth a.

Each weight function is a polynomial in v, where the depth is a (1 - v^2) for the deepest point and
a v^2 for the point at the face. A table is a sum of ramps, and each of those is integrated exactly.
"""

from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fracture.profile import StressTable
from ot_crackwave.mechanics.fracture.shape import ByTip
from ot_crackwave.numerics.arrays import TINY, Reals, in_blocks

_AT_DEPTH, _AT_FACE = 8**0.5 / np.pi, 4 / np.pi
_VALUES_AT_ONCE = 30_000

#: Wu and Carlsson (1991), for a strip that is free to bend: a / W, and b2 to b5.
_EDGE_DEPTHS = np.array([0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.75, 0.8, 0.9])
_EDGE_TERMS = (1 - _EDGE_DEPTHS) ** 1.5 * np.array(
    [
        [0.977, 1.419, 2.537, 4.238, 6.636, 10.02, 15.04, 29.52, 38.81, 82.7],
        [1.142, 1.138, 1.238, 1.68, 2.805, 5.5, 11.88, 45.51, 78.75, 351],
        [-0.35, -0.355, -0.347, -0.41, -0.611, -1.34, -3.607, -18.93, -36.6, -207.1],
        [-0.091, -0.076, -0.056, -0.019, 0.039, 0.218, 0.786, 4.883, 9.871, 60.86],
    ]
)

#: Shen and Glinka (1991). A row for each power of v, with the parts of its coefficient that go
#: with Y0, with Y1 and with neither.
_DEEPEST_POINT = np.array([[0, 0, 1], [-4, 12, -24 / 5], [0, 0, 3], [12, -24, 8 / 5]]) * [
    1,
    1,
    _AT_DEPTH,
]
_FACE_POINT = np.array([[0, 0, 1], [24, -60, -8], [-60, 180, 15], [36, -120, -8]]) * [
    1,
    1,
    _AT_FACE,
]
#: The same parts of K under the stress (d / a)^2, at both tips.
_POWERS = np.arange(4)
_OF_SQUARE = (
    8 / ((_POWERS + 1) * (_POWERS + 3) * (_POWERS + 5)) @ _DEEPEST_POINT,
    1 / (_POWERS + 5) @ _FACE_POINT,
)


def _moments_at_depth(table: StressTable, depth: Reals, count: int, step: int) -> list[Reals]:
    """The integrals of S(a (1 - v^2)) v^k over v, for `count` powers k that are `step` apart."""
    starts, slopes = table.ramps()
    reached = int(np.searchsorted(starts, np.fmax.reduce(depth, axis=None, initial=0)))
    powers, inverse = range(0, count * step, step), 1 / (depth.ravel() + TINY)
    sums = np.zeros((count, depth.size))
    for block in in_blocks(reached, max(_VALUES_AT_ONCE // max(depth.size, 1), 1)):
        within = np.maximum(1 - starts[block, None] * inverse, 0)  # of the depth, for each ramp
        reach = np.sqrt(within)
        raised, factor = slopes[block, None] * reach * within, reach**step
        for total in sums:
            total += raised.sum(axis=0)
            raised *= factor
    pairs = zip(powers, sums.reshape(count, *depth.shape), strict=True)
    return [(table.stresses[0] + 2 / (k + 3) * depth * total) / (k + 1) for k, total in pairs]


def _moments_at_face(table: StressTable, depth: Reals) -> list[Reals]:
    """The integrals of S(a v^2) v^k over v, for k from 0 to 3."""
    starts, slopes = table.ramps()
    reached, root = np.searchsorted(starts, depth), np.sqrt(depth + 1e-100)

    def total(power: float) -> Reals:
        """The sum of slope times start^power, over the ramps that the crack has reached."""
        return np.asarray(np.r_[0, np.cumsum(slopes * starts**power)][reached])

    at_face, rise = table.stresses[0] - total(1), depth * total(0)
    return [
        (at_face + 2 / (k + 3) * total((k + 3) / 2) / root ** (k + 1)) / (k + 1) + rise / (k + 3)
        for k in range(4)
    ]


def edge_terms(share: Reals) -> list[Reals]:
    """Wu and Carlsson's coefficients, for a crack whose depth is that share of the width."""
    return [np.interp(share, _EDGE_DEPTHS, row) for row in _EDGE_TERMS]


def edge_factor(table: StressTable, depth: Reals, share: Reals) -> Reals:
    """K / sqrt(pi a) of an edge crack, whose depth is that share of the width."""
    first, *others = _moments_at_depth(table, depth, 5, 2)
    rest = sum(term * moment for term, moment in zip(edge_terms(share), others, strict=True))
    return np.asarray(_AT_DEPTH * (first + rest / (2 * (1 - share) ** 1.5)))


@dataclass(frozen=True)
class SurfaceWeights:
    """A half ellipse's weight functions, which two known solutions fix.

    They give K at both tips.
    """

    depth: Reals
    #: The K that has Y = 1.
    scale: Reals
    #: K under the stresses 1 and d / a.
    uniform: ByTip
    sloped: ByTip

    def of_line(self, at_face: Reals | float, rise: Reals) -> ByTip:
        """K under the stress at_face + rise d / a."""
        pairs = zip(self.uniform, self.sloped, strict=True)
        return tuple(at_face * uniform + rise * sloped for uniform, sloped in pairs)

    def of_square(self) -> ByTip:
        """K under the stress (d / a)^2."""
        return tuple(self._joined(tip, parts) for tip, parts in enumerate(_OF_SQUARE))

    def of_table(self, table: StressTable) -> ByTip:
        at_depth = np.tensordot(_DEEPEST_POINT, _moments_at_depth(table, self.depth, 4, 1), (0, 0))
        at_face = np.tensordot(_FACE_POINT, _moments_at_face(table, self.depth), (0, 0))
        return self._joined(0, at_depth), self._joined(1, at_face)

    def _joined(self, tip: int, parts: Reals) -> Reals:
        return np.asarray(
            parts[0] * self.uniform[tip] + parts[1] * self.sloped[tip] + parts[2] * self.scale
        )
