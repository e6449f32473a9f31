"""The unit of a formula, as far as those of its variables tell.

Python's parser gives the formula's tree. Nothing of it is ever run.
"""

import ast
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ot_crackwave.dimensions import NO_DIMENSION, Dimension, dimension_of
from ot_crackwave.errors import refuse
from ot_crackwave.models.formula.expressions import Expression
from ot_crackwave.quantities import ANY_RATE, RESCALED

_IN_PYTHON = {"^": "**", "=": "==", "if": "if_", "not": "not_"}
#: Factors that are more likely to convert a unit than to belong to the physics.
_CONVERSIONS = (25.4, 60, 100, 1e3, 3600, 86_400, 1e6, 1e9)
_KEEP_THE_UNIT = ("abs", "min", "max", "sum", "avg")
_RATES = ("Hz", "rad/s")
_TURNED: dict[tuple[str | None, float], str] = {("Hz", 1): "rad/s", ("rad/s", -1): "Hz"}
_ROOTS = {"sqrt": 1 / 2, "cbrt": 1 / 3}


@dataclass(frozen=True)
class Measure:
    #: None if it is not known.
    dimension: Dimension | None = None
    #: False if a bare factor took part, which may have a unit of its own, as 9.81 has.
    is_sure: bool = True
    is_rescaled: bool = False
    #: The value of a constant, which in a sum takes the unit of the other terms.
    constant: float | None = None
    #: "Hz" or "rad/s", which have one dimension, where it is known to be one of them.
    rate: str | None = None
    #: The power of pi among its bare factors, which turns one kind of rate into the other.
    turns: float = 0

    @classmethod
    def of(cls, unit: str) -> "Measure":
        return cls(
            None if unit == "rad" else dimension_of(unit), rate=unit if unit in _RATES else None
        )

    @property
    def kind_of_rate(self) -> str | None:
        return _TURNED.get((self.rate, self.turns), self.rate)

    @property
    def name(self) -> str:
        if self.dimension == dimension_of(ANY_RATE):
            return self.kind_of_rate or ANY_RATE
        return str(self.dimension or "")

    @property
    def label(self) -> str:
        """Empty unless it is certain."""
        return self.name if self.is_sure else ""

    @property
    def unit_for_text(self) -> str:
        return RESCALED if self.is_rescaled else self.name


def tree_of(expression: Expression) -> ast.expr:
    """A formula's syntax tree, with variables v0, v1 and so on. a ? b : c raises `SyntaxError`."""
    text = " ".join(_IN_PYTHON.get(token, token) for token in expression.aliased())
    return ast.parse(text, mode="eval").body


def measure_of(
    expression: Expression, of_variable: Callable[[str], Measure], doubts: list[str]
) -> Measure:
    """A clash of units is refused if it is certain, and otherwise added to `doubts`."""
    names = {f"v{i}": of_variable(name) for i, name in enumerate(expression.variables)}
    try:
        found = _Reader(names, doubts).visit(tree_of(expression))
    except (SyntaxError, RecursionError, MemoryError, ArithmeticError):  # a ? b : c, or very long
        return Measure()
    return Measure() if found.constant is not None else found


def as_stated(found: Measure, unit: str | None, doubts: list[str]) -> Measure:
    """The unit of a formula which must give `unit`, if there is one."""
    if not unit:
        return found
    common([Measure.of(unit), found], doubts, "must be in {}, but gives {}")
    return Measure.of(unit)


def common(terms: Sequence[Measure], doubts: list[str], clash: str) -> Measure:
    """The unit of things that are added or compared. `clash` has places for two units."""
    known = [term for term in terms if term.dimension and term.constant is None]
    is_rescaled = any(term.is_rescaled for term in terms)
    if not known:
        return Measure(is_rescaled=is_rescaled)
    surest = max(known, key=lambda term: (term.is_sure, bool(term.rate)))
    for term in known:
        are_two_rates = len({term.kind_of_rate, surest.kind_of_rate} - {None}) > 1
        if term.dimension != surest.dimension or are_two_rates:
            units = (_in_words(one) for one in (surest, term))
            text = clash.format(*units)
            if term.is_sure or are_two_rates:
                raise refuse("", text)
            doubts.append(f"{text}, unless a bare number in it stands for a quantity with a unit")
    return surest if surest.is_sure else replace(surest, is_rescaled=is_rescaled)


def _in_words(measure: Measure) -> str:
    return "a plain number" if measure.dimension == NO_DIMENSION else measure.name


class _Reader:
    def __init__(self, names: dict[str, Measure], doubts: list[str]) -> None:
        self.names, self.doubts = names, doubts

    def visit(self, node: ast.expr) -> Measure:
        match node:
            case ast.Constant(value=int() | float() as value):
                converts = any(
                    math.isclose(value, x) or math.isclose(value * x, 1) for x in _CONVERSIONS
                )
                return Measure(
                    NO_DIMENSION, value == 1, converts, float(value), None, _turns_in(value)
                )
            case ast.Name(id=name):
                return self.names.get(name, Measure(NO_DIMENSION, turns=int("pi" in name)))
            case ast.UnaryOp(op=sign, operand=operand):
                found = self.visit(operand)
                if found.constant and isinstance(sign, ast.USub):
                    return replace(found, constant=-found.constant)
                return found
            case ast.BinOp(left=left, op=ast.Mult(), right=right):
                return _product(self.visit(left), self.visit(right))
            case ast.BinOp(left=left, op=ast.Div(), right=right):
                return _product(self.visit(left), _power(self.visit(right), -1))
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return _power(self.visit(left), self.visit(right).constant)
            case ast.BinOp(left=left, right=right):
                return self._alike([left, right])
            case ast.Compare(left=left, comparators=others):
                self._alike([left, *others])
                return Measure(NO_DIMENSION)
            case ast.Call(func=ast.Name(id=name), args=arguments) if arguments:
                return self._call(name, arguments)
        return Measure()

    def _call(self, name: str, arguments: list[ast.expr]) -> Measure:
        if name in _KEEP_THE_UNIT:
            return self._alike(arguments)
        first = self.visit(arguments[0])
        if name == "if_":
            return self._alike(arguments[1:])
        if name == "pow":
            return _power(first, self.visit(arguments[-1]).constant)
        if name in _ROOTS:
            return _power(first, _ROOTS[name])
        # The logarithm of a life is in order, but has no unit that could be named.
        return (
            Measure(NO_DIMENSION, first.is_sure) if first.dimension == NO_DIMENSION else Measure()
        )

    def _alike(self, nodes: list[ast.expr]) -> Measure:
        terms = [self.visit(node) for node in nodes]
        terms = [term for term in terms if term.constant is None]
        return common(terms, self.doubts, "adds or compares {} and {}")


def _product(first: Measure, second: Measure) -> Measure:
    constant = None
    if first.constant is not None and second.constant is not None:
        constant = first.constant * second.constant
    return Measure(
        first.dimension and second.dimension and first.dimension * second.dimension,
        first.is_sure and second.is_sure,
        first.is_rescaled or second.is_rescaled,
        constant,
        _rate_of(first, second) or _rate_of(second, first),
        first.turns + second.turns,
    )


def _rate_of(rate: Measure, factor: Measure) -> str | None:
    return rate.rate if factor.dimension == NO_DIMENSION else None


def _turns_in(value: float) -> int:
    """1 for pi or twice that, written out; and -1 for one over either."""
    for power in (1, -1):
        if any(math.isclose(value, x**power, rel_tol=2e-3) for x in (math.pi, math.tau)):
            return power
    return 0


def _power(base: Measure, exponent: float | None) -> Measure:
    if exponent is None or not math.isfinite(exponent):
        return replace(base, constant=None) if base.dimension == NO_DIMENSION else Measure()
    constant = None if base.constant is None else abs(base.constant) ** exponent
    if base.constant and exponent % 2 == 1 and constant:
        constant = math.copysign(constant, base.constant)
    dimension = base.dimension and base.dimension**exponent
    return replace(
        base, dimension=dimension, constant=constant, rate=None, turns=base.turns * exponent
    )
