"""The peak of the top quarter of a discrete Fourier transform, for many weighted rows.

NumPy's transform uses a small part of the vector unit. So a row is cut into pairs of vectors,
each taken as a complex one, and all their lanes are transformed side by side (Cooley and Tukey,
by decimation in frequency). Only the wanted bins are then put together from the lanes.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache

import numpy as np

from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.numerics.fusion.assembly import LANES, VECTOR, CannotCompile, LlvmFunction

_PAIR = 2 * LANES
_SHORTEST, _LONGEST = 64, 2**14  # rows that are padded; for longer, the tables outgrow the cache
_WORTH_COMPILING = 50_000  # terms in a call
#: The names of a real and an imaginary part.
_Complex = tuple[str, str]


def upper_peaks(rows: Reals, weights: Reals) -> Reals:
    """The peaks for `rows * weights`, each (rows, terms). Either may have one row for all."""
    width = rows.shape[-1]
    is_short = _SHORTEST <= width <= _LONGEST
    size = 1 << (width - 1).bit_length() if is_short else width
    if is_short and max(rows.size, weights.size) >= _WORTH_COMPILING:
        with suppress(CannotCompile):
            return _by_lanes(rows, weights, size)
    return np.asarray(np.abs(np.fft.rfft(rows * weights, size)[:, 3 * size // 8 :]).max(axis=1))


def _by_lanes(rows: Reals, weights: Reals, size: int) -> Reals:
    samples, width = np.broadcast_shapes(rows.shape, weights.shape)
    factors = [np.ascontiguousarray(x, float) for x in (rows, weights)]
    butterflies, bins = _butterflies(size // _PAIR), _bins(size)
    squares = np.zeros(samples)
    arrays = [*factors, *butterflies, *bins, np.empty(size + LANES), squares]
    strides = [width * (len(x) > 1) for x in factors]
    counts = samples, width, size, len(butterflies[0]), len(bins[0])
    _function()(*(x.ctypes.data for x in arrays), *strides, *counts)
    return np.sqrt(squares)


@cache
def _butterflies(length: int) -> tuple[Numbers, Numbers]:
    """The two places that each joins, and the turn that it gives their difference."""
    steps = [
        (first, first + half, first % half / half)
        for half in (length >> stage for stage in range(1, length.bit_length()))
        for first in range(length)
        if not first & half
    ]
    table = np.array(steps)
    return table[:, :2].astype(np.int64), np.exp(-1j * np.pi * table[:, 2])


@cache
def _bins(size: int) -> tuple[Numbers, Reals]:
    """Each is a sum over lanes of a z + b conj(z'). These are the places of z and z'; a and b."""
    length, bins = size // _PAIR, np.arange(3 * size // 8, size // 2 + 1)
    reversed_bits = np.arange(length).reshape([2] * (length.bit_length() - 1)).T.ravel()
    places = reversed_bits[np.column_stack([bins, -bins]) % length].astype(np.int64)
    real, imaginary = np.hsplit(np.exp(-2j * np.pi / size * np.outer(bins, range(_PAIR))), 2)
    a, b = (real - 1j * imaginary) / 2, (real + 1j * imaginary) / 2
    return places, np.hstack([a.real, a.imag, b.real, b.imag])


@cache
def _function() -> Callable[..., None]:
    code = _Transform()
    with code.counting("%samples") as sample:
        code.fill(sample)
        with code.counting("%steps") as step:
            code.butterfly(step)
        with code.counting("%bins") as number:
            code.keep_if_greatest(number, code.at("%squares", sample))
    return code.compiled(
        ["rows", "weights", "joined", "turns", "places", "shares", "buffer", "squares"],
        ["rows_stride", "weights_stride", "samples", "width", "size", "steps", "bins"],
    )


class _Transform(LlvmFunction):
    def fill(self, sample: str) -> None:
        """The buffer with a weighted row, and then zeros. Its last vector overlaps another."""
        starts = [
            self.at(f"%{x}", self.emit(f"mul i64 {sample}, %{x}_stride"))
            for x in ("rows", "weights")
        ]
        last = self.emit(f"sub i64 %width, {LANES}")
        with self.counting("%width", LANES) as first:
            first = self.emit(f"call i64 @llvm.smin.i64(i64 {first}, i64 {last})")
            term, weight = (self.load(self.at(start, first), 0) for start in starts)
            self.store(self.do("fmul", term, weight), self.at("%buffer", first))
        with self.counting("%size", LANES, start="%width") as first:
            self.store(0.0, self.at("%buffer", first))

    def butterfly(self, step: str) -> None:
        places = self._places("%joined", step)
        pairs = list(zip(*map(self._complex, places), strict=True))
        turn = self.at("%turns", step, "[2 x double]")
        sums, (re, im) = ([self.do(x, *pair) for pair in pairs] for x in ("fadd", "fsub"))
        turned = self._product((re, im), (self.in_all_lanes(turn, 0), self.in_all_lanes(turn, 1)))
        for place, parts in zip(places, (sums, turned), strict=True):
            for index, part in enumerate(parts):
                self.store(part, self.at(place, index, VECTOR))

    def keep_if_greatest(self, number: str, greatest: str) -> None:
        """A bin's squared size."""
        z, (re, im) = map(self._complex, self._places("%places", number))
        shares = self.at("%shares", number, f"[4 x {VECTOR}]")
        a, b = self._complex(shares), self._complex(self.at(shares, 2, VECTOR))
        halves = self._product(a, z), self._product(b, (re, self.do("fsub", 0.0, im)))
        re, im = (self._over_lanes(self.do("fadd", *x)) for x in zip(*halves, strict=True))
        squares = [self.emit(f"fmul double {part}, {part}") for part in (re, im)]
        new, old = self.emit(f"fadd double {', '.join(squares)}"), self.load(greatest, 0, "double")
        is_greater = self.emit(f"fcmp ugt double {new}, {old}")
        kept = self.emit(f"select i1 {is_greater}, double {new}, double {old}")
        self.lines.append(f"store double {kept}, ptr {greatest}")

    def _places(self, table: str, row: str) -> list[str]:
        pair = self.at(table, row, "[2 x i64]")
        return [self.at("%buffer", self.load(pair, i, "i64"), f"[2 x {VECTOR}]") for i in (0, 1)]

    def _complex(self, place: str) -> _Complex:
        return self.load(place, 0), self.load(place, 1)

    def _product(self, a: _Complex, b: _Complex) -> _Complex:
        (rr, ri), (ir, ii) = ([self.do("fmul", x, y) for y in b] for x in a)
        return self.do("fsub", rr, ii), self.do("fadd", ri, ir)

    def _over_lanes(self, vector: str) -> str:
        function = f"@llvm.vector.reduce.fadd.v{LANES}f64"
        return self.emit(f"call reassoc double {function}(double -0.0, {VECTOR} {vector})")
