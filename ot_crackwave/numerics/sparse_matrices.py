"""Large matrices with one pattern of entries, each of which is a whole array."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import scipy

from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.numerics.small_matrices import Entry


class SparseMatrices:
    """Sparse matrices with one pattern.

    It is filled as an array of that `shape` would be, whose first two axes are the matrix's.
    """

    def __init__(self, shape: tuple[int, ...], kind: np.dtype[np.inexact]) -> None:
        self.shape, self.kind = shape, kind
        self._entries: dict[tuple[int, int], Entry] = {}

    def __getitem__(self, place: tuple[int, int]) -> Entry:
        return self._entries.get(place, 0) + np.zeros(self.shape[2:], self.kind)

    def __setitem__(self, place: tuple[int, int], entry: Entry) -> None:
        self._entries[place] = entry

    @cached_property
    def _listed(self) -> tuple[Numbers, Numbers, Numbers]:
        """The rows and columns of the entries, and their values on a last axis."""
        rows, columns = np.array(list(self._entries), np.int32).T
        return rows, columns, np.stack(list(self._entries.values()), axis=-1)

    def at(self, index: tuple[int, ...]) -> "scipy.sparse.csc_array":
        rows, columns, values = self._listed
        return scipy.sparse.csc_array((values[index], (rows, columns)), self.shape[:2])

    def _each(self) -> Iterator[tuple[tuple[int, ...], "scipy.sparse.csc_array"]]:
        return ((index, self.at(index)) for index in np.ndindex(self.shape[2:]))

    def condensed(self, count: int) -> Numbers:
        """What is left once the first `count` unknowns are eliminated, as a plain array."""
        found = np.empty((self.shape[0] - count, self.shape[1] - count, *self.shape[2:]), self.kind)
        for index, matrix in self._each():
            eliminated, kept = matrix[:, :count], matrix[:, count:].toarray()
            solved = scipy.sparse.linalg.splu(eliminated[:count]).solve(kept[:count])
            np.moveaxis(found, (0, 1), (-2, -1))[index] = kept[count:] - eliminated[count:] @ solved
        return found


def lowest_eigenvalues(matrix: "scipy.sparse.sparray", first: int, last: int) -> Reals:
    """A symmetric matrix's eigenvalues with these numbers, once it is ordered into a band."""
    matrix = scipy.sparse.csr_array(matrix)
    order = scipy.sparse.csgraph.reverse_cuthill_mckee(scipy.sparse.csr_matrix(matrix))
    lower = scipy.sparse.tril(matrix[order][:, order]).tocoo()
    band = np.zeros((int((lower.row - lower.col).max()) + 1, matrix.shape[0]))
    band[lower.row - lower.col, lower.col] = lower.data
    return np.asarray(
        scipy.linalg.eigvals_banded(band, lower=True, select="i", select_range=(first, last))
    )
