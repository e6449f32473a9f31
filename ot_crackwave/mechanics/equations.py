"""Equations as text, which is both worked out and printed, so that the two cannot differ.

They are written as in Python, with ^ for a power. A symbol may stand for a column of a table:
`sum` adds a column up, and `prev` is its value in the row before, or in the first row its own.
"""

import ast
import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ot_crackwave.numerics.arrays import Reals


def _gamma(order: Reals, start: Reals | float = 0.0) -> Reals:
    """The gamma function; with a `start`, the upper incomplete one."""
    from scipy.special import gamma, gammaincc

    return np.asarray(gamma(order) * gammaincc(order, start))


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("sqrt", "exp", "log10", "abs", "sum")},
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "tanh")},
    "ln": np.log,
    "min": np.minimum,
    "max": np.maximum,
    "prev": lambda column: np.r_[column[:1], column[:-1]],
    "Gamma": _gamma,
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
}
_LETTERS = "alpha|beta|gamma|delta|eta|theta|lam|mu|nu|pi|rho|chi|omega"
_GREEK = rf"\b(Delta|Gamma(?=\()|(?:{_LETTERS})(?![a-z]))"
_SIGNS = {
    "*": "\N{MULTIPLICATION SIGN}",
    "<=": "≤",
    "sqrt(": "√(",
    "sum(": "Σ(",
    " else ": ", else ",
}


def value_of(equation: str, symbols: Mapping[str, Reals]) -> Reals:
    def of(node: ast.expr) -> Any:
        match node:
            case ast.Constant(int() | float() as number):
                return float(number)
            case ast.Name(name):
                return {"pi": np.pi, "inf": np.inf}.get(name) or symbols[name]
            case ast.UnaryOp(ast.USub(), operand):
                return -of(operand)
            case ast.BinOp(left, operator, right) | ast.Compare(left, [operator], [right]):
                return _OPERATORS[type(operator)](of(left), of(right))
            case ast.IfExp(test, chosen, other):
                return np.where(of(test), of(chosen), of(other))
            case ast.Call(ast.Name(name), arguments):
                return _FUNCTIONS[name](*map(of, arguments))
        raise ValueError(f"{ast.unparse(node)} has no place in an equation")

    with np.errstate(all="ignore"):
        return np.asarray(of(ast.parse(equation.replace("^", "**"), mode="eval").body), float)


def typeset(equation: str) -> str:
    """With Greek letters for their names, and the signs of print."""

    def letter(match: re.Match[str]) -> str:
        case = "CAPITAL" if match[0].istitle() else "SMALL"
        return unicodedata.lookup(f"GREEK {case} LETTER {match[0].replace('lam', 'lamda')}")

    text = re.sub(_GREEK, letter, equation)
    for plain, sign in _SIGNS.items():
        text = text.replace(plain, sign)
    text = re.sub(r"\^([2-6])(?![\d.])", lambda power: "²³⁴⁵⁶"[int(power[1]) - 2], text)
    return re.sub(r"(?<!\de)-", "\N{MINUS SIGN}", re.sub(r"\binf\b", "∞", text))
