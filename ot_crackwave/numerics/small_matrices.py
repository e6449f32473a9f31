"""Small matrices whose entries are whole arrays.

An entry may also be a plain number. Products with a plain 0 or 1 cost nothing, so one general
formula is as fast as its special cases.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ot_crackwave.numerics.arrays import Numbers

Entry = Any  # a complex array or a plain number
Vector = Sequence[Entry]
Entries = Sequence[Vector]

_FEW = 12  # unknowns, up to which whole arrays beat LAPACK on each matrix
_PLAIN = frozenset((int, float, complex))


def times(a: Entry, b: Entry) -> Entry:
    if type(b) in _PLAIN:
        a, b = b, a
    if type(a) in _PLAIN and a in (0, 1):
        return b if a else 0
    return a * b


def plus(a: Entry, b: Entry) -> Entry:
    if type(b) in _PLAIN:
        a, b = b, a
    return b if type(a) in _PLAIN and not a else a + b


def minus(a: Entry, b: Entry) -> Entry:
    return a if type(b) in _PLAIN and not b else a - b


def as_array(matrix: Entries) -> Numbers:
    """The matrix as one array, with the matrix's axes last."""
    entries = np.broadcast_arrays(*(entry for row in matrix for entry in row))
    return np.stack(entries, axis=-1).reshape(*entries[0].shape, len(matrix), len(matrix[0]))


def dot(row: Iterable[Entry], column: Iterable[Entry]) -> Entry:
    """The sum of products, over the length of the shorter."""
    total: Entry = 0
    for a, b in zip(row, column, strict=False):
        total = plus(total, times(a, b))
    return total


def product(left: Entries, right: Entries) -> list[list[Entry]]:
    return [[dot(row, column) for column in zip(*right, strict=True)] for row in left]


def solve(matrix: Entries, right: Entries) -> list[list[Entry]]:
    """Cramer's rule for one or two unknowns."""
    if len(matrix) == 1:
        determinant, adjugate = matrix[0][0], [[1]]
    else:
        (a, b), (c, d) = matrix
        determinant, adjugate = minus(times(a, d), times(b, c)), [[d, -b], [-c, a]]
    inverse = 1 / determinant
    return [[times(entry, inverse) for entry in row] for row in product(adjugate, right)]


def condensed(matrix: Numbers, count: int) -> Numbers:
    """What is left of matrices, led by their own two axes, once `count` unknowns are eliminated.

    A few are taken without pivoting, which is safe where each leading block is a damped structure.
    """
    if count > _FEW:
        stacked = np.moveaxis(matrix, (0, 1), (-2, -1))
        solved = np.linalg.solve(stacked[..., :count, :count], stacked[..., :count, count:])
        rest = stacked[..., count:, count:] - stacked[..., count:, :count] @ solved
        return np.moveaxis(rest, (-2, -1), (0, 1))
    for _ in range(count):
        matrix = matrix[1:, 1:] - matrix[1:, :1] * (matrix[:1, 1:] * (1 / matrix[0, 0]))
    return matrix


def null_vector(system: Numbers) -> list[Numbers]:
    """The x for which system [x, 1] is 0. The system is laid out, and solved, as in `condensed`."""
    if len(system) > _FEW:
        stacked = np.moveaxis(system, (0, 1), (-2, -1))
        return list(
            np.moveaxis(np.linalg.solve(stacked[..., :-1], -stacked[..., -1:])[..., 0], -1, 0)
        )
    pivots = []
    while len(system):
        pivots.append(system[0, 1:] * (-1 / system[0, 0]))
        system = system[1:, 1:] + system[1:, :1] * pivots[-1]
    found: list[Numbers] = []
    for row in pivots[::-1]:
        found.insert(0, dot([*found, 1], row))
    return found
