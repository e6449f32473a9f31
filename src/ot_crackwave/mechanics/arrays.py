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
