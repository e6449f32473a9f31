"""Array types, named for what they hold."""

from collections.abc import Iterator, Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from itertools import chain
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

# NumPy's stubs cannot follow a type through mixed arithmetic, so these only document it.
Numbers = NDArray[Any]
Reals = Numbers
Complexes = Numbers
Rows = NDArray[np.intp] | slice
Item = TypeVar("Item")

#: Added to a divisor or a logarithm's argument that may be zero.
TINY = 1e-300
#: The exponential of anything much larger overflows.
LARGEST_LOG = 700
_VALUES_AT_ONCE = 2_000_000


def take_rows(values: Numbers, rows: Rows) -> Numbers:
    """Select samples. A single row stands for all of them, and stays single."""
    return values if len(values) == 1 else values[rows]


def rows_of(item: Item, rows: Rows) -> Item:
    """Select samples from all the columns within dataclasses and tuples. Tables stay whole."""
    taken: object = item
    if isinstance(item, np.ndarray):
        if item.ndim == 2 and len(item) > 1:
            taken = item[rows] if isinstance(rows, slice) else item.take(rows, axis=0)
    elif isinstance(item, tuple):
        taken = tuple(rows_of(part, rows) for part in item)
    elif is_dataclass(item) and not isinstance(item, type):
        kind: Any = type(item)
        taken = kind(*[rows_of(getattr(item, x), rows) for x in _field_names(kind)])
    return cast(Item, taken)


@cache
def _field_names(kind: Any) -> list[str]:
    return [field.name for field in fields(kind)]


def row_count(item: object) -> int:
    """The number of samples in the columns that `rows_of` selects from."""
    if isinstance(item, np.ndarray):
        return len(item) if item.ndim == 2 else 1
    if is_dataclass(item):
        kind: Any = type(item)
        item = tuple(getattr(item, name) for name in _field_names(kind))
    return max(map(row_count, item), default=1) if isinstance(item, tuple) else 1


def side_by_side(*blocks: Numbers) -> Numbers:
    """Join blocks of columns, repeating those that have a single row."""
    if len(blocks) < 2:
        return blocks[0].copy() if blocks else np.empty((1, 0))
    rows = max(map(len, blocks))
    joined = [block if len(block) == rows else block.repeat(rows, axis=0) for block in blocks]
    return np.concatenate(joined, axis=1)


def in_blocks(total: int, size: int) -> Iterator[slice]:
    """The rows from 0 to `total`, `size` at a time."""
    for start in range(0, total, size):
        yield slice(start, min(start + size, total))


def rows_at_once(width: int, most: int) -> int:
    """The rows of a table to work on at once, so that memory does not grow with its width."""
    return max(min(_VALUES_AT_ONCE // width, most), 1)


def highest_peaks(values: Reals, most: int) -> Numbers:
    """The indices of the local maxima, ends included, the highest first."""
    padded = np.r_[-np.inf, values, -np.inf]
    peaks = np.flatnonzero((values >= padded[:-2]) & (values >= padded[2:]))
    return peaks[np.argsort(-values[peaks])][:most]


def from_rows(rows: Sequence[Sequence[float]], width: int) -> Reals:
    """OpenTURNS hands over tuples, which this reads faster than `np.array` does."""
    return np.fromiter(chain.from_iterable(rows), float, len(rows) * width).reshape(-1, width)


def running_totals(values: Reals, groups: Numbers) -> Reals:
    """Cumulative sums that start afresh in each group, whose entries must stand together.

    Unlike differences of one long sum, they keep the digits of a group that is tiny.
    """
    totals, reach = np.array(values, float), 1
    while (is_within := groups[reach:] == groups[:-reach]).any():
        totals[reach:] += np.where(is_within, totals[:-reach], 0)
        reach *= 2
    return totals
