"""Array types, named for what they hold."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# NumPy's stubs cannot follow a type through mixed arithmetic, so these only document it.
Reals = NDArray[Any]
Complexes = NDArray[Any]
Numbers = NDArray[Any]
Rows = NDArray[np.intp] | slice


def take_rows(values: Numbers, rows: Rows) -> Numbers:
    """Select samples. A single row stands for all of them, and stays single."""
    return values if len(values) == 1 else values[rows]


def side_by_side(*blocks: Numbers) -> Numbers:
    """Join blocks of columns, repeating those that have a single row."""
    rows = max((len(block) for block in blocks), default=1)
    joined = [block if len(block) == rows else block.repeat(rows, axis=0) for block in blocks]
    return np.concatenate(joined, axis=1) if blocks else np.empty((1, 0))
