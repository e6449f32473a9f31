"""Matrices of size 1 to 3 whose entries are whole arrays.

An entry may also be a plain number. Products with a plain 0 or 1 cost nothing, so one general
formula is as fast as its special cases.
"""

from collections.abc import Iterable, Sequence
from typing import Any

Entry = Any  # a complex array or a plain number
Vector = Sequence[Entry]
Matrix = Sequence[Vector]


def _is(entry: Entry, value: int) -> bool:
    return isinstance(entry, int | float | complex) and entry == value


def times(a: Entry, b: Entry) -> Entry:
    if _is(a, 0) or _is(b, 0):
        return 0
    return b if _is(a, 1) else a if _is(b, 1) else a * b


def plus(a: Entry, b: Entry) -> Entry:
    return b if _is(a, 0) else a if _is(b, 0) else a + b


def minus(a: Entry, b: Entry) -> Entry:
    return a if _is(b, 0) else a - b


def dot(row: Iterable[Entry], column: Iterable[Entry]) -> Entry:
    """The sum of products, over the length of the shorter."""
    total: Entry = 0
    for a, b in zip(row, column, strict=False):
        total = plus(total, times(a, b))
    return total


def product(left: Matrix, right: Matrix) -> list[list[Entry]]:
    return [[dot(row, column) for column in zip(*right, strict=True)] for row in left]


def solve(matrix: Matrix, right: Matrix) -> list[list[Entry]]:
    """Cramer's rule for one or two unknowns."""
    if len(matrix) == 1:
        determinant, adjugate = matrix[0][0], [[1]]
    else:
        (a, b), (c, d) = matrix
        determinant, adjugate = minus(times(a, d), times(b, c)), [[d, -b], [-c, a]]
    inverse = 1 / determinant
    return [[times(entry, inverse) for entry in row] for row in product(adjugate, right)]
