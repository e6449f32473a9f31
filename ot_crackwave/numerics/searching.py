"""The places of many values in one ascending table, faster than by bisection."""

from functools import cached_property

import numpy as np

from ot_crackwave.numerics.arrays import Numbers, Reals

_WORTH_A_GRID = 500  # values at once
_MOST_CELLS = 2**14


class SortedTable:
    """An even grid, finer than the table's gaps, tells each value's place but for one entry."""

    def __init__(self, entries: Reals) -> None:
        self.entries = entries

    @cached_property
    def _grid(self) -> tuple[float, float, Numbers, Reals] | None:
        """The grid's start, its cells in a unit, and each cell's entries below and next entry."""
        span, gaps = self.entries[-1] - self.entries[0], np.diff(self.entries)
        if not (len(gaps) and 2 * span < _MOST_CELLS * gaps.min()):
            return None
        width = gaps.min() / 2
        starts = self.entries[0] + width * np.arange(-1, span / width + 2)
        below = self.entries.searchsorted(starts - width / 2)  # with a margin for rounding
        return starts[0], 1 / width, below, np.append(self.entries, np.inf)[below]

    def count_below(self, values: Reals) -> Numbers:
        """The number of entries below each value, as `np.searchsorted` gives it."""
        if values.size < _WORTH_A_GRID or self._grid is None:
            return self.entries.searchsorted(values)
        start, density, below, following = self._grid
        cells = np.fmax(np.fmin((values - start) * density, len(below) - 1), 0).astype(np.intp)
        return np.asarray(below.take(cells) + (following.take(cells) < values))
