"""How segments cut a sample of members into uniform pieces."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from ot_crackwave.models.parts import require
from ot_crackwave.numerics.arrays import Numbers, Reals, side_by_side

_ORIGIN = np.zeros((1, 1))
_ROUNDING = 1e-14  # of the length: a piece no longer than this is none


class SegmentLayout:
    """From each segment's start and end, by its name. Creating it checks that none overlap."""

    def __init__(self, stretches: Mapping[str, tuple[Reals, Reals]], length: Reals) -> None:
        #: Ascending. Segments that touch have one between them, and the member's ends have none.
        self.joints: Reals = np.empty((1, 0))
        if not stretches:
            return
        edges = side_by_side(*(x for pair in stretches.values() for x in pair), length)
        starts, ends = edges[:, :-1:2], edges[:, 1::2]
        order = starts.argsort(axis=1)
        starts, ends = (np.take_along_axis(x, order, axis=1) for x in (starts, ends))
        if (starts[:, 1:] < ends[:, :-1]).any():
            _refuse_an_overlap(stretches)
        # Before, between and after the segments lie stretches of the member itself, which is 0.
        owners: Numbers = np.zeros((len(edges), edges.shape[1]), int)
        owners[:, 1::2] = order + 1
        edges[:, :-1:2], edges[:, 1::2] = starts, ends
        is_kept = (np.diff(side_by_side(_ORIGIN, edges)) > _ROUNDING * length).any(axis=0)
        self.joints, self._owners = edges[:, is_kept][:, :-1], owners[:, is_kept]
        if (self._owners == self._owners[0]).all():
            self._owners = self._owners[:1]

    def along_pieces(self, usual: Reals, of_segments: Sequence[Reals]) -> Reals:
        """A property in each piece, from the member's own and each segment's."""
        return np.take_along_axis(side_by_side(usual, *of_segments), self._owners, axis=1)


def _refuse_an_overlap(stretches: Mapping[str, tuple[Reals, Reals]]) -> None:
    for (other, (low, high)), (name, (start, end)) in combinations(stretches.items(), 2):
        label, is_apart = as_it_is(other), (start >= high) | (end <= low)
        remedy = f"overlaps segment {label}, which runs from {{}} to {{}}; move one of them"
        require(f"segments.{name}.start", start, is_apart, remedy, low, high, unit="m")


def as_it_is(text: str) -> str:
    """Users' names must pass through a remedy's formatting."""
    return text.replace("{", "{{").replace("}", "}}")
