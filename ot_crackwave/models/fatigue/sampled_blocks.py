"""Blocks of stress that differ between samples, as a link carries them from a gauge."""

from typing import NamedTuple

import numpy as np

from ot_crackwave.mechanics.fatigue.ranges import CountedBySample
from ot_crackwave.models.parts import Values
from ot_crackwave.numerics.arrays import TINY, Reals


class ScaledBlocks(NamedTuple):
    """Each sample has the nominal blocks' shape. These are columns."""

    #: On all the nominal stresses; and the stress (Pa) that is then added to the means.
    factor: Reals
    shift: Reals
    #: Cycles each second.
    rate: Reals


class OwnBlocks(NamedTuple):
    """Each sample has blocks of its own, along a row. A single row stands for all."""

    #: Descending (Pa).
    ranges: Reals
    #: Cycles each second.
    rates: Reals
    means: Reals

    @property
    def rate(self) -> Reals:
        return np.asarray(self.rates.sum(axis=1, keepdims=True))

    @property
    def highest(self) -> Reals:
        return np.asarray((self.means + self.ranges / 2).max(axis=1, keepdims=True))

    def counted(self, scale: Reals) -> CountedBySample:
        """The blocks as counted ranges, with a factor on all stresses."""
        ranges, shares, means = np.broadcast_arrays(
            self.ranges, self.rates / (self.rate + TINY), self.means
        )
        greatest = ranges[:, :1]
        unit = np.where(greatest > 0, greatest, 1)  # a sample may have no cycle
        relative = np.where(greatest > 0, ranges / unit, 1)
        return CountedBySample(greatest * scale, relative, shares, means / unit)


def sampled_blocks(values: Values, path: str) -> ScaledBlocks | OwnBlocks | None:
    """The blocks that a link has put among the values, for the table at a path."""
    for kind in (ScaledBlocks, OwnBlocks):
        if f"{path}.{kind._fields[0]}" in values:
            return kind(*(values[f"{path}.{name}"] for name in kind._fields))
    return None
