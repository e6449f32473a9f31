"""Runs a compiled record of arithmetic on samples."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import numpy as np

from ot_crackwave.numerics.arrays import Numbers, Reals, side_by_side
from ot_crackwave.numerics.fusion.assembly import LANES
from ot_crackwave.numerics.fusion.instructions import Source
from ot_crackwave.numerics.fusion.program import Program


def _in_lanes(rows: list[Reals], frequencies: int) -> Reals:
    """As (groups, rows, lanes), with the last frequency repeated to fill its group."""
    groups = math.ceil(frequencies / LANES)
    padded = np.empty((len(rows), groups * LANES))
    for target, row in zip(padded, rows, strict=True):
        target[:frequencies], target[frequencies:] = row, row[-1]
    return np.ascontiguousarray(padded.reshape(len(rows), groups, LANES).swapaxes(0, 1))


class Loop:
    """Computes a program's real outputs for any samples. Calls release the interpreter."""

    def __init__(self, program: Program, frequencies: int) -> None:
        self.count, self.frequencies = len(program.results), frequencies
        self.rows = _in_lanes(program.rows, frequencies)
        self.constants = np.array(program.constants)
        self.places = np.array(program.places, int)
        program.rows = []  # the cache keeps the program, and must not keep a long grid with it
        function = _compiled(program)
        self._function = partial(function, self.rows.ctypes.data, self.constants.ctypes.data)

    def packed(self, columns: Sequence[Numbers]) -> Reals:
        """A row for each sample, from the values for which each `Traced.column` stands."""
        return side_by_side(*columns).astype(complex).view(float).take(self.places, axis=1)

    def __call__(self, packed: Reals) -> Reals:
        """The outputs for some of the rows of `packed`, as (outputs, samples, frequencies)."""
        samples = len(packed)
        assert packed.flags.c_contiguous and packed.dtype == float
        assert samples and packed.shape[1] == len(self.places)
        out = np.empty((self.count, samples * self.frequencies + LANES))
        self._function(packed.ctypes.data, out.ctypes.data, samples, self.frequencies)
        return out[:, :-LANES].reshape(self.count, samples, self.frequencies)


@lru_cache(maxsize=64)
def _compiled(program: Program) -> Callable[..., None]:
    return Source(program).function()
