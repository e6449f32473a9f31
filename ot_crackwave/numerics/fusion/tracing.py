"""Arrays that record arithmetic rather than doing it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import cast

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ot_crackwave.numerics.arrays import Numbers


class Untraceable(Exception):
    """The formula does something that is not recorded. Run it on plain arrays instead."""


@dataclass(frozen=True, eq=False)
class Node:
    """A real value at every (sample, frequency): an operation, or data.

    A "row" or a "constant" holds its data. A "column" only says where a call will bring it.
    """

    operation: str
    operands: tuple["Real", ...] = ()
    data: Numbers | None = None
    place: int | None = None


Real = Node | float


def _add(a: Real, b: Real) -> Real:
    return b if a == 0 else a if b == 0 else Node("fadd", (a, b))


def _subtract(a: Real, b: Real) -> Real:
    return a if b == 0 else Node("fsub", (a, b))


def _multiply(a: Real, b: Real) -> Real:
    if a == 0 or b == 0:
        return 0.0
    return b if a == 1 else a if b == 1 else Node("fmul", (a, b))


@dataclass(frozen=True, eq=False)
class Traced(NDArrayOperatorsMixin):
    """A complex value at every (sample, frequency)."""

    re: Real
    im: Real = 0.0

    @classmethod
    def of(cls, value: object) -> "Traced":
        if isinstance(value, Traced):
            return value
        if isinstance(value, int | float | complex):
            return cls(float(value.real), float(value.imag))
        data = np.asarray(value)
        if data.ndim != 2 or len(data) > 1:
            raise Untraceable
        kind = "row" if data.shape[1] > 1 else "constant"
        imaginary = Node(kind, data=data.imag) if np.iscomplexobj(data) else 0.0
        return cls(Node(kind, data=data.real), imaginary)

    @classmethod
    def column(cls, index: int, is_complex: bool) -> "Traced":
        """Stands for one of the columns that a loop is called with."""
        imaginary = Node("column", place=2 * index + 1) if is_complex else 0.0
        return cls(Node("column", place=2 * index), imaginary)

    @property
    def real(self) -> "Traced":
        return Traced(self.re)

    @property
    def imag(self) -> "Traced":
        return Traced(self.im)

    def __array__(self, *args: object, **kwargs: object) -> Numbers:
        raise Untraceable

    def __array_ufunc__(
        self, ufunc: np.ufunc, method: str, *inputs: object, **options: object
    ) -> "Traced":
        if ufunc not in _RULES or method != "__call__" or options:
            raise Untraceable
        return _RULES[ufunc](*map(Traced.of, inputs))


def _product(a: Traced, b: Traced) -> Traced:
    re = _subtract(_multiply(a.re, b.re), _multiply(a.im, b.im))
    return Traced(re, _add(_multiply(a.re, b.im), _multiply(a.im, b.re)))


def _quotient(a: Traced, b: Traced) -> Traced:
    if b.im == 0:
        return _product(a, Traced(Node("fdiv", (1.0, b.re))))
    inverse = Node("fdiv", (1.0, _add(_multiply(b.re, b.re), _multiply(b.im, b.im))))
    return _product(a, Traced(_multiply(b.re, inverse), _subtract(0.0, _multiply(b.im, inverse))))


def _exponential(a: Traced) -> Traced:
    size = Traced(Node("exp", (a.re,)))
    return size if a.im == 0 else _product(size, Traced(Node("cos", (a.im,)), Node("sin", (a.im,))))


def _root(a: Traced) -> Traced:
    """The principal one, without cancellation on either side of the imaginary axis."""
    if a.im == 0:
        return Traced(Node("sqrt", (a.re,)))
    size = Node("sqrt", (_add(_multiply(a.re, a.re), _multiply(a.im, a.im)),))
    larger = Node("sqrt", (_multiply(0.5, _add(size, Node("copysign", (a.re, 1.0)))),))
    smaller = Node("fdiv", (_multiply(0.5, a.im), larger))
    return Traced(
        Node("if_negative", (a.re, Node("copysign", (smaller, 1.0)), larger)),
        Node("if_negative", (a.re, Node("copysign", (larger, a.im)), smaller)),
    )


def _power(base: Traced, exponent: Traced) -> Traced:
    if exponent.im != 0 or exponent.re not in range(4):
        raise Untraceable
    return reduce(_product, [base] * int(cast(float, exponent.re)), Traced(1.0))


_RULES: dict[np.ufunc, Callable[..., Traced]] = {
    np.add: lambda a, b: Traced(_add(a.re, b.re), _add(a.im, b.im)),
    np.subtract: lambda a, b: Traced(_subtract(a.re, b.re), _subtract(a.im, b.im)),
    np.negative: lambda a: Traced(_subtract(0.0, a.re), _subtract(0.0, a.im)),
    np.multiply: _product,
    np.divide: _quotient,
    np.exp: _exponential,
    np.sqrt: _root,
    np.power: _power,
}
