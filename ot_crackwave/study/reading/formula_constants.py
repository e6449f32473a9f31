"""Bare numbers in formulas that look meant in the unit of the variable beside them.

A formula works in SI whatever its variables were written in, so a handbook's formula for
millimetres or degrees Celsius is wrong as it stands.
"""

import ast
from collections.abc import Iterator, Mapping
from contextlib import suppress

from ot_crackwave.errors import InputError
from ot_crackwave.models.formula.expressions import Expression
from ot_crackwave.models.formula.measures import tree_of
from ot_crackwave.quantities import Quantity, tidy

_ALIKE = 20  # the factor within which a number is of a variable's size
_COLDEST_KELVINS = 150  # below which a bare temperature is more likely in Celsius
_FREEZING = 273.15


def slips_in(
    path: str, text: str, written: Mapping[str, Quantity], bare: Mapping[str, float]
) -> Iterator[str]:
    """Warnings of a formula's bare numbers.

    By name, `written` has the variables that were written with a unit, and `bare` the others.
    """
    with suppress(InputError, SyntaxError, RecursionError, MemoryError):
        expression = Expression(text, has_paths=True)
        names = {f"v{index}": name for index, name in enumerate(expression.variables)}
        own = {alias: name for alias, name in names.items() if name in written}
        nodes = list(ast.walk(tree_of(expression))) if own else []
        # An absolute temperature is meant below a line, as in Q / (R * T).
        divisors = [
            x.right for x in nodes if isinstance(x, ast.BinOp) and isinstance(x.op, ast.Div)
        ]
        numbers = {alias: bare[name] for alias, name in names.items() if name in bare}
        for node in nodes:
            for alias in _scaled_differences(node):
                if alias in own and (unit := written[own[alias]].unit).zero and unit.size != 1:
                    yield (
                        f"{path} scales a difference of {own[alias]} by a bare number, and works "
                        "in "
                        "K; if that number is for Fahrenheit, make it a variable, such as "
                        '"0.02 / degF", and if not, write the temperatures in degC'
                    )
            for alias, number in _beside_each_other(node, numbers):
                if alias in own and (advice := _advice(number, written[own[alias]], node)):
                    yield f"{path} has {number:g} beside {own[alias]}, {advice}"
            for alias in () if node in divisors else _factors(node):
                if alias in own and written[own[alias]].unit.zero:
                    yield (
                        f"{path} multiplies by {own[alias]}, which is "
                        f"{written[own[alias]].value:g} "
                        "K; write a temperature in K, and a difference in K or delta_degF"
                    )


def _beside_each_other(node: ast.AST, numbers: Mapping[str, float]) -> Iterator[tuple[str, float]]:
    """Variables and numbers that are added or compared, or whose ratio takes an odd power."""
    terms: list[ast.expr] = []
    match node:
        case ast.BinOp(left=left, op=ast.Add() | ast.Sub(), right=right):
            terms = [left, right]
        case ast.Compare(left=left, comparators=others):
            terms = [left, *others]
        case ast.Call(func=ast.Name(id="min" | "max"), args=arguments):
            terms = arguments
        case (
            ast.BinOp(left=ast.BinOp(op=ast.Div()) as ratio, op=ast.Pow(), right=power)
            | ast.Call(func=ast.Name(id="pow"), args=[ast.BinOp(op=ast.Div()) as ratio, power])
        ):
            # (d / 2)^2 is a radius, and (t / 25)^0.25 a correction for thickness.
            is_odd = not isinstance(power, ast.Constant) or 2 * float(str(power.value)) % 1
            terms = [ratio.left, ratio.right] if is_odd else []
    for term in terms:
        for other in terms:
            if isinstance(term, ast.Name) and isinstance(other, ast.Constant) and other.value:
                yield term.id, float(str(other.value))
            elif isinstance(term, ast.Name) and isinstance(other, ast.Name) and other.id in numbers:
                yield term.id, numbers[other.id]


def _scaled_differences(node: ast.AST) -> Iterator[str]:
    """The first variable of each difference that a number multiplies or divides."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
        for one, other in ((node.left, node.right), (node.right, node.left)):
            match one, other:
                case ast.BinOp(left=ast.Name(id=alias), op=ast.Sub()), ast.Constant():
                    yield alias


def _advice(number: float, variable: Quantity, node: ast.AST) -> str | None:
    unit = variable.unit
    if unit.zero:
        is_added = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add)
        is_a_slip = abs(number - _FREEZING) < 0.2 if is_added else number < _COLDEST_KELVINS
        return "which is in K within a formula; write it in K if this is meant" * is_a_slip
    share = number / abs(variable.value or number)
    if 1 / _ALIKE < share * unit.size < _ALIKE and not 1 / _ALIKE < share < _ALIKE:
        return (
            f"which is in {variable.si} within a formula; for {number:g} {unit.name} write "
            f"{tidy(number * unit.size):g}, or make that a variable with its unit"
        )
    return None


def _factors(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        yield from (x.id for x in (node.left, node.right) if isinstance(x, ast.Name))
