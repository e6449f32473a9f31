"""Runs a compiled record of arithmetic on samples."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import numpy as np

from ot_crackwave.numerics.arrays import Complexes, Numbers, Reals, side_by_side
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

    def __call__(
        self, packed: Reals, grids: Reals | None = None, rows: Numbers | None = None
    ) -> Reals:
        """The outputs for some of the rows of `packed`, as (outputs, samples, frequencies).

        A program that has grids is given them from `in_groups`, with the `rows` of its samples.
        """
        samples = len(packed)
        assert packed.flags.c_contiguous and packed.dtype == float
        assert samples and packed.shape[1] == len(self.places)
        of_grids: tuple[int | None, int | None] = None, None
        if grids is not None and rows is not None:
            assert len(rows) == samples and 0 <= rows.min() <= rows.max() < len(grids)
            starts = rows.astype(np.int64) * grids[0].size
            of_grids = grids.ctypes.data, starts.ctypes.data
        out = np.empty((self.count, samples * self.frequencies + LANES))
        self._function(packed.ctypes.data, *of_grids, out.ctypes.data, samples, self.frequencies)
        return out[:, :-LANES].reshape(self.count, samples, self.frequencies)


class CarriedState:
    """Real values at each (sample, frequency), which one `StateLoop` after another updates."""

    def __init__(self, samples: int, frequencies: int, size: int) -> None:
        self.frequencies = frequencies
        self.values = np.zeros((samples, math.ceil(frequencies / LANES), size, LANES))
        self._starts = np.arange(samples, dtype=np.int64) * self.values[0].size
        self.pointers = self.values.ctypes.data, self._starts.ctypes.data

    def first(self, count: int) -> Reals:
        """So many of its values, as (values, samples, frequencies)."""
        found = self.values[:, :, :count].transpose(2, 0, 1, 3)
        return found.reshape(count, len(self.values), -1)[..., : self.frequencies]


class StateLoop(Loop):
    """A program whose grids are a `CarriedState`, which its outputs replace."""

    def __init__(self, program: Program, frequencies: int) -> None:
        assert len(program.results) <= program.carried
        super().__init__(program, frequencies)
        self.size = program.carried

    def update(self, state: CarriedState, packed: Reals) -> None:
        samples, _, size, _ = state.values.shape
        assert (size, state.frequencies) == (self.size, self.frequencies)
        assert packed.flags.c_contiguous and packed.shape == (samples, len(self.places))
        self._function(packed.ctypes.data, *state.pointers, None, samples, self.frequencies)


def in_groups(grids: Sequence[Complexes]) -> Reals:
    """Arrays of (samples, frequencies) as (samples, groups, real and imaginary parts, lanes)."""
    samples, frequencies = grids[0].shape
    padded = np.empty((samples, math.ceil(frequencies / LANES) * LANES), complex)
    found = np.empty((samples, padded.shape[1] // LANES, len(grids), 2, LANES))
    for index, grid in enumerate(grids):
        padded[:, :frequencies], padded[:, frequencies:] = grid, grid[:, -1:]
        lanes = padded.reshape(samples, -1, LANES)
        found[:, :, index, 0], found[:, :, index, 1] = lanes.real, lanes.imag
    return found.reshape(samples, -1, 2 * len(grids), LANES)


@lru_cache(maxsize=64)
def _compiled(program: Program) -> Callable[..., None]:
    return Source(program).function()
