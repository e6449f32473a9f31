"""Columns of numbers that a script hands over."""

import numpy as np
from numpy.typing import ArrayLike

from ot_crackwave.errors import refuse
from ot_crackwave.numerics.arrays import Reals


def as_column(name: str, values: ArrayLike, size: int | None = None) -> Reals:
    try:
        column = np.atleast_1d(np.squeeze(np.array(values, float)))
    except (TypeError, ValueError):
        column = np.empty((0, 0))
    if column.ndim != 1 or not np.isfinite(column).all() or len(column) != (size or len(column)):
        raise refuse(name, "must be one column of finite numbers, as long as the others")
    return column
