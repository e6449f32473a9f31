"""Arrays that record arithmetic rather than doing it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce
from itertools import groupby, permutations, product
from typing import Any, cast

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ot_crackwave.numerics.arrays import Numbers
from ot_crackwave.numerics.fusion.nodes import Real, TraceNode, add, multiply, subtract, varies_by

_DEEPEST = 30  # steps back to which a value's making is looked into


class Untraceable(Exception):
    """The formula does something that is not recorded. Run it on plain arrays instead."""


@dataclass(frozen=True, eq=False)
class Traced(NDArrayOperatorsMixin):
    """A complex value at every (sample, frequency)."""

    re: Real
    im: Real = 0.0
    #: What it is the sum of, or the product of, if it is either.
    terms: "Pair" = field(default=(), repr=False)
    factors: "Pair" = field(default=(), repr=False)
    #: Its squared size, where that is known without its phase.
    square: Real | None = None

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
        imaginary = TraceNode(kind, data=data.imag) if np.iscomplexobj(data) else 0.0
        return cls(TraceNode(kind, data=data.real), imaginary)

    @classmethod
    def column(cls, index: int, is_complex: bool) -> "Traced":
        """Stands for one of the columns that a loop is called with."""
        imaginary = TraceNode("column", place=2 * index + 1) if is_complex else 0.0
        return cls(TraceNode("column", place=2 * index), imaginary)

    @classmethod
    def grid(cls, index: int) -> "Traced":
        """Stands for one of the complex arrays of (samples, frequencies) that it is called with."""
        return cls(TraceNode("grid", place=2 * index), TraceNode("grid", place=2 * index + 1))

    @property
    def real(self) -> "Traced":
        return Traced(self.re)

    @property
    def imag(self) -> "Traced":
        return Traced(self.im)

    def is_same_as(self, other: "Traced") -> bool:
        return (self.re, self.im) == (other.re, other.im)

    def __array__(self, *args: object, **kwargs: object) -> Numbers:
        raise Untraceable

    def __array_ufunc__(
        self, ufunc: np.ufunc, method: str, *inputs: object, **options: object
    ) -> "Traced":
        if ufunc not in _RULES or method != "__call__" or options:
            raise Untraceable
        return _RULES[ufunc](*map(Traced.of, inputs))


#: Two, or none.
Pair = tuple[Traced, ...]


def squared_size(values: Any) -> Any:
    """|x|^2 of an array or a record. A record's is taken by factors, which spares their phases."""
    if isinstance(values, Traced):
        # Factors that vary alike go together, so that most products are made outside the loop.
        alike = groupby(sorted(_squares(values, _DEEPEST), key=varies_by), varies_by)
        return Traced(reduce(multiply, (reduce(multiply, group) for _, group in alike)))
    return values.real * values.real + values.imag * values.imag


def _squares(a: Traced, depth: int) -> list[Real]:
    """The squared sizes of its factors."""
    if a.square is not None:
        return [a.square]
    if a.factors and depth:
        return [square for factor in a.factors for square in _squares(factor, depth - 1)]
    return [add(multiply(a.re, a.re), multiply(a.im, a.im))]


def _sum(a: Traced, b: Traced) -> Traced:
    return Traced(add(a.re, b.re), add(a.im, b.im), terms=(a, b))


def _negative(a: Traced) -> Traced:
    return Traced(subtract(0.0, a.re), subtract(0.0, a.im), factors=(Traced(-1.0), a))


def _difference(a: Traced, b: Traced, depth: int = _DEEPEST) -> Traced:
    """A term that both have is left out, and a factor that both have is taken once.

    So the change that a crack makes is found by itself, and not between two nearly equal values.
    """
    if depth:
        for shared, rest in permutations(a.terms, 2):
            if shared.is_same_as(b):
                return rest
        if split := _shared(a.terms, b.terms):
            return _difference(*split[1:], depth - 1)
        if split := _shared(a.factors, b.factors):
            return _product(split[0], _difference(*split[1:], depth - 1))
    return Traced(subtract(a.re, b.re), subtract(a.im, b.im), terms=(a, _negative(b)))


def _shared(these: Pair, those: Pair) -> tuple[Traced, Traced, Traced] | None:
    """A member of both pairs, and then the other member of each."""
    for (shared, this), (same, that) in product(permutations(these, 2), permutations(those, 2)):
        if shared.is_same_as(same):
            return shared, this, that
    return None


def _product(a: Traced, b: Traced) -> Traced:
    re = subtract(multiply(a.re, b.re), multiply(a.im, b.im))
    return Traced(re, add(multiply(a.re, b.im), multiply(a.im, b.re)), factors=(a, b))


def _quotient(a: Traced, b: Traced) -> Traced:
    if b.im == 0:
        return _product(a, Traced(TraceNode("fdiv", (1.0, b.re))))
    square = TraceNode("fdiv", (1.0, *_squares(b, 0)))
    re, im = multiply(b.re, square), subtract(0.0, multiply(b.im, square))
    return _product(a, Traced(re, im, square=square))


def _exponential(a: Traced) -> Traced:
    size = Traced(TraceNode("exp", (a.re,)))
    if a.im == 0:
        return size
    return _product(size, Traced(TraceNode("cos", (a.im,)), TraceNode("sin", (a.im,)), square=1.0))


def _root(a: Traced) -> Traced:
    """The principal one, without cancellation on either side of the imaginary axis."""
    if a.im == 0:
        return Traced(TraceNode("sqrt", (a.re,)))
    size = TraceNode("sqrt", tuple(_squares(a, 0)))
    larger = TraceNode("sqrt", (multiply(0.5, add(size, TraceNode("copysign", (a.re, 1.0)))),))
    smaller = TraceNode("fdiv", (multiply(0.5, a.im), larger))
    return Traced(
        TraceNode("if_negative", (a.re, TraceNode("copysign", (smaller, 1.0)), larger)),
        TraceNode("if_negative", (a.re, TraceNode("copysign", (larger, a.im)), smaller)),
    )


def _power(base: Traced, exponent: Traced) -> Traced:
    if exponent.im != 0 or exponent.re not in range(4):
        raise Untraceable
    return reduce(_product, [base] * int(cast(float, exponent.re)), Traced(1.0))


_RULES: dict[np.ufunc, Callable[..., Traced]] = {
    np.add: _sum,
    np.subtract: _difference,
    np.negative: _negative,
    np.multiply: _product,
    np.divide: _quotient,
    np.exp: _exponential,
    np.sqrt: _root,
    np.power: _power,
}
