"""Reads a formula far enough to find its variables and to keep it an expression.

OpenTURNS does the parsing and the arithmetic. Its language also has loops and assignments, which
a study file must not run, and a few operations that hide a NaN, which must not pass for a number.
"""

import re
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

import openturns as ot

from ot_crackwave.errors import refuse, show, unknown
from ot_crackwave.models.formula.hidden import COMPARISONS, SYMBOLS, hidden_parts, split_at

_OTHER_TOKEN = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[<>=!]=|\*\*|:=|\S"
_NAME = r"[^\W\d]\w*"
#: Backticks hold a path with other characters, such as `members.A-B.end.moment`.
_PATH = rf"{_NAME}(?:\.\w+)*|`[^`]+`"
_CONSTANTS = {"pi": "pi_", "pi_": "pi_", "e_": "e_"}
_RISING, _FALLING = {"<", "<="}, {">", ">="}
_MOST_BRANCHES = 256
_DEEPEST = 200  # brackets, which is as far as OpenTURNS's parser goes


class Expression:
    """A user's formula. With `has_paths`, a variable may be a dotted path."""

    def __init__(self, text: str, has_paths: bool = False) -> None:
        self.tokens: list[str] = re.findall(f"{_PATH if has_paths else _NAME}|{_OTHER_TOKEN}", text)
        functions = {entry.split("(")[0] for entry in ot.SymbolicFunction.GetValidFunctions()}
        functions = (functions | {"if", "not", "pow"}) - {""}
        variables = []
        for token, following in pairwise([*self.tokens, ""]):
            if token in SYMBOLS:
                continue
            if token == "**":
                raise refuse("", "write a power as ^, not **")
            if not _is_a_name(token) and not re.match(r"\.?[0-9]", token):
                raise refuse("", f"{show(token)} has no meaning in a formula; remove it")
            if following == "(" and _is_a_name(token):
                if token not in functions:
                    raise unknown("", token, sorted(functions), "function")
            elif following and following not in SYMBOLS - {"("} and re.match(r"[\w.(`]", following):
                raise refuse("", f"an operator is missing between {token} and {following}")
            elif _is_a_name(token) and token not in _CONSTANTS:
                variables.append(token.strip("`"))
        self.variables = list(dict.fromkeys(variables))
        depths = [0, *accumulate((token == "(") - (token == ")") for token in self.tokens)]
        if depths[-1] or min(depths) < 0:
            raise refuse("", "its brackets do not match")
        if max(depths) > _DEEPEST:
            raise refuse(
                "", f"cannot be read as a formula: it is nested too deeply, over {_DEEPEST}"
            )
        self.tokens = _unchained(self.tokens)

    def aliased(self) -> list[str]:
        """The formula's tokens, with variable i called v<i>."""
        names = _CONSTANTS | {name: f"v{i}" for i, name in enumerate(self.variables)}
        return [
            token if following == "(" else names.get(token.strip("`"), token)
            for token, following in pairwise([*self.tokens, ""])
        ]

    def translated(self) -> list[str]:
        """The formula, then its parts whose NaN it would hide."""
        tokens = self.aliased()
        return [" ".join(part) for part in (tokens, *hidden_parts(tokens))]


def _is_a_name(token: str) -> bool:
    return token.partition(".")[0].isidentifier() or (len(token) > 2 and token[0] == "`")


def _unchained(tokens: list[str]) -> list[str]:
    """With a < x < b as it is meant. The parser would compare the 0 or 1 of a < x with b."""
    done: list[str] = []
    open_brackets = [_Chain(0)]
    for token in [*tokens, ","]:
        if token in (")", ",", "?", ":", "and", "or"):
            open_brackets.pop().close(done)
            open_brackets += [] if token == ")" else [_Chain(len(done) + 1)]
        elif token == "(":
            open_brackets.append(_Chain(len(done) + 1))
        elif token in COMPARISONS:
            open_brackets[-1].signs.append(len(done))
        done.append(token)
    return done[:-1]


@dataclass
class _Chain:
    """Where a run of operands begins among the tokens, and where its comparisons stand."""

    start: int
    signs: list[int] = field(default_factory=list)

    def close(self, tokens: list[str]) -> None:
        if len(self.signs) < 2:
            return
        kinds = {tokens[place] for place in self.signs}
        if not (kinds <= _RISING or kinds <= _FALLING):
            raise refuse("", "its comparisons run together; join them with and, or use brackets")
        for before, sign in reversed(list(pairwise(self.signs))):
            tokens[sign:sign] = ["and", *tokens[before + 1 : sign]]
        tokens[self.start :] = ["(", *tokens[self.start :], ")"]


def branches_of(
    text: str, has_paths: bool, branches_of_name: Callable[[str], Sequence[str]] = lambda name: ()
) -> list[str]:
    """The formula with each operand of its min and max in turn in their place; none if it has none.

    `branches_of_name` gives the formulas that may stand for a variable in the same way.
    """
    pending, found = deque([Expression(text, has_paths).tokens]), list[str]()
    while pending and len(pending) + len(found) < _MOST_BRANCHES:
        tokens = pending.popleft()
        if options := _with_one_choice_made(tokens, branches_of_name):
            pending += options
        else:
            found.append(" ".join(tokens))
    found += map(" ".join, pending)
    return list(dict.fromkeys(found)) if len(found) > 1 else []


def _with_one_choice_made(
    tokens: list[str], branches_of_name: Callable[[str], Sequence[str]]
) -> list[list[str]]:
    for start, (token, following) in enumerate(pairwise([*tokens, ""])):
        if following == "(" and token in ("min", "max"):
            depths = accumulate((x == "(") - (x == ")") for x in tokens[start + 1 :])
            end = start + 1 + list(depths).index(0)
            options = split_at(tokens[start + 2 : end], {","})
        elif following != "(" and _is_a_name(token):
            end, options = start, [[f"({x})"] for x in branches_of_name(token.strip("`"))]
        else:
            continue
        if options:
            return [[*tokens[:start], "(", *own, ")", *tokens[end + 1 :]] for own in options]
    return []
