"""Finds the parts of a formula whose NaN its operations would turn into a number."""

import re
from collections.abc import Iterator
from itertools import pairwise

COMPARISONS = {"<", ">", "<=", ">=", "==", "!=", "=", "and", "or"}
SYMBOLS = set("+-*/^%(),?:") | COMPARISONS
#: All functions but these, and a power or a quotient, can give NaN from a number.
_NEVER_NAN = {"abs", "atan", "cos", "cosh", "erf", "erfc", "exp", "sin", "sinh", "tanh"}
_HIDE_NAN = {"min", "max", "sign", "not"}


def hidden_parts(tokens: list[str]) -> Iterator[list[str]]:
    """The operands of comparisons, min and max, each as zero where its branch is not taken."""
    if len(choice := split_at(tokens, {"?"})) > 1:
        test, first = choice[0], split_at(tokens[len(choice[0]) + 1 :], {":"})[0]
        yield from _in_branches(test, first, tokens[len(test) + len(first) + 2 :])
        return
    for word in ("or", "and"):
        first, *others = split_at(tokens, {word})
        if others:
            rest = tokens[len(first) + 1 :]
            tested = [*hidden_parts(rest), rest]
            yield from (first, *hidden_parts(first))
            yield from (_only_if(first, part, word == "and") for part in tested)
            return
    if len(operands := split_at(tokens, COMPARISONS)) > 1:
        for operand in operands:
            yield from (operand, *hidden_parts(operand))
        return
    yield from map(_if_nan, _cancelled(tokens))
    depth = start = 0
    for index, token in enumerate(tokens):
        depth += (token == "(") - (token == ")")
        if token == "(" and depth == 1:
            start = index
        elif token == ")" and depth == 0:
            name, arguments = (
                tokens[start - 1] if start else "",
                split_at(tokens[start + 1 : index], {","}),
            )
            if name == "if" and len(arguments) == 3:
                yield from _in_branches(*arguments)
                continue
            if name == "pow" and len(arguments) == 2:
                yield from map(_if_nan, _of_a_power(*arguments))
            for argument in arguments:
                if name in _HIDE_NAN:
                    yield argument
                yield from hidden_parts(argument)


def _cancelled(tokens: list[str]) -> Iterator[list[str]]:
    """The factors that a constant zero may multiply away, and the like in a power."""
    for term in split_at(list(_unsigned(tokens)), {"+", "-"}):
        factors = [factor for factor in split_at(term, {"*", "/", "%"}) if factor]
        if any(_may_be(factor, 0) for factor in factors):
            yield from filter(_can_be_nan, factors)
        for factor in factors:
            for base, exponent in pairwise(split_at(factor, {"^"})):
                yield from _of_a_power(base, exponent)


def _unsigned(tokens: list[str]) -> Iterator[str]:
    """Without the signs of factors and exponents, which have no say in what is NaN."""
    depth = 0
    for before, token in pairwise(["", *tokens]):
        depth += (token == "(") - (token == ")")
        if depth or token not in ("+", "-") or before not in ("*", "/", "%", "^"):
            yield token


def _of_a_power(base: list[str], exponent: list[str]) -> Iterator[list[str]]:
    """NaN to the power 0 is 1, and so is 1 to the power NaN."""
    for part, other, neutral in ((base, exponent, 0), (exponent, base, 1)):
        is_number = len(other) == 1 and not other[0].isidentifier()
        if _can_be_nan(part) and (not is_number or _may_be(other, neutral)):
            yield part


def _may_be(tokens: list[str], value: float) -> bool:
    """Whether it is that number, or a constant that the parser works out."""
    if len(tokens) == 1:
        return (
            not tokens[0].isidentifier() and tokens[0] not in SYMBOLS and float(tokens[0]) == value
        )
    return not any(re.fullmatch(r"v[0-9]+", token) for token in tokens)


def _can_be_nan(tokens: list[str]) -> bool:
    calls = {
        name for name, following in pairwise(tokens) if following == "(" and name.isidentifier()
    }
    return bool(calls - _NEVER_NAN or {"^", "/", "%"} & set(tokens))


def _if_nan(part: list[str]) -> list[str]:
    """Finite unless the part is NaN: an infinite one may be quite in order here."""
    return ["atan", "(", *part, ")"]


def _in_branches(test: list[str], first: list[str], second: list[str]) -> Iterator[list[str]]:
    yield from (test, *hidden_parts(test))
    for branch, holds in ((first, True), (second, False)):
        yield from (_only_if(test, part, holds) for part in hidden_parts(branch))


def _only_if(test: list[str], part: list[str], holds: bool) -> list[str]:
    return ["if", "(", *test, ",", *([*part, ",", "0"] if holds else ["0", ",", *part]), ")"]


def split_at(tokens: list[str], separators: set[str]) -> list[list[str]]:
    parts: list[list[str]] = [[]]
    depth = 0
    for token in tokens:
        depth += (token == "(") - (token == ")")
        if depth == 0 and token in separators:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts
