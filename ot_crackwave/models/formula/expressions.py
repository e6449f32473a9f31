"""Reads a formula far enough to find its variables and to keep it an expression.

OpenTURNS does the parsing and the arithmetic. Its language also has loops and assignments, which
a study file must not run, and a few operations that hide a NaN, which must not pass for a number.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import openturns as ot

from ot_crackwave.errors import refuse, show, unknown

_TOKEN = re.compile(
    r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[^\W\d]\w*|[<>=!]=|\*\*|:=|\S"
)
_COMPARISONS = {"<", ">", "<=", ">=", "==", "!=", "=", "and", "or"}
_SYMBOLS = set("+-*/^%(),?:") | _COMPARISONS
_CONSTANTS = {"pi": "pi_", "pi_": "pi_", "e_": "e_"}
_HIDE_NAN = {"min", "max", "sign", "not"}


class Expression:
    def __init__(self, text: str) -> None:
        self.tokens: list[str] = _TOKEN.findall(text)
        functions = {entry.split("(")[0] for entry in ot.SymbolicFunction.GetValidFunctions()}
        functions = (functions | {"if", "not", "pow"}) - {""}
        variables = []
        for token, following in pairwise([*self.tokens, ""]):
            if token in _SYMBOLS:
                continue
            if token == "**":
                raise refuse("", "write a power as ^, not **")
            if not token.isidentifier() and not re.match(r"\.?[0-9]", token):
                raise refuse("", f"{show(token)} has no meaning in a formula; remove it")
            if following == "(" and token.isidentifier():
                if token not in functions:
                    raise unknown("", token, sorted(functions), "function")
            elif following and following not in _SYMBOLS - {"("} and re.match(r"[\w.(]", following):
                raise refuse("", f"an operator is missing between {token} and {following}")
            elif token.isidentifier() and token not in _CONSTANTS:
                variables.append(token)
        self.variables = list(dict.fromkeys(variables))
        if self.tokens.count("(") != self.tokens.count(")"):
            raise refuse("", "its brackets do not match")

    def translated(self, variables: Sequence[str]) -> list[str]:
        """The formula, then its parts whose NaN it would hide. Variable i is called v<i>."""
        names = _CONSTANTS | {name: f"v{i}" for i, name in enumerate(variables)}
        tokens = [
            token if following == "(" else names.get(token, token)
            for token, following in pairwise([*self.tokens, ""])
        ]
        return [" ".join(part) for part in (tokens, *_hidden_parts(tokens))]


def _hidden_parts(tokens: list[str]) -> Iterator[list[str]]:
    """The operands of comparisons, min and max, each as zero where its branch is not taken."""
    if len(choice := _split(tokens, {"?"})) > 1:
        test, first = choice[0], _split(tokens[len(choice[0]) + 1 :], {":"})[0]
        yield from _in_branches(test, first, tokens[len(test) + len(first) + 2 :])
        return
    for word in ("or", "and"):
        first, *others = _split(tokens, {word})
        if others:
            rest = tokens[len(first) + 1 :]
            tested = [*_hidden_parts(rest), rest]
            yield from (first, *_hidden_parts(first))
            yield from (_only_if(first, part, word == "and") for part in tested)
            return
    if len(operands := _split(tokens, _COMPARISONS)) > 1:
        for operand in operands:
            yield from (operand, *_hidden_parts(operand))
        return
    depth = start = 0
    for index, token in enumerate(tokens):
        depth += (token == "(") - (token == ")")
        if token == "(" and depth == 1:
            start = index
        elif token == ")" and depth == 0:
            name, arguments = (
                tokens[start - 1] if start else "",
                _split(tokens[start + 1 : index], {","}),
            )
            if name == "if" and len(arguments) == 3:
                yield from _in_branches(*arguments)
                continue
            for argument in arguments:
                if name in _HIDE_NAN:
                    yield argument
                yield from _hidden_parts(argument)


def _in_branches(test: list[str], first: list[str], second: list[str]) -> Iterator[list[str]]:
    yield from (test, *_hidden_parts(test))
    for branch, holds in ((first, True), (second, False)):
        yield from (_only_if(test, part, holds) for part in _hidden_parts(branch))


def _only_if(test: list[str], part: list[str], holds: bool) -> list[str]:
    return ["if", "(", *test, ",", *([*part, ",", "0"] if holds else ["0", ",", *part]), ")"]


def _split(tokens: list[str], separators: set[str]) -> list[list[str]]:
    parts: list[list[str]] = [[]]
    depth = 0
    for token in tokens:
        depth += (token == "(") - (token == ")")
        if depth == 0 and token in separators:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts
