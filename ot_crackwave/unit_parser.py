"""The one parser of units, for keys and for headers. It takes all of a unit, or none of it.

Text can have several readings: lb is a mass or a force, and the s of "kg/m s" may stand above the
line or below it. The parser gives them all, and the dimension that is wanted then chooses.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache, reduce

from ot_crackwave.errors import refuse
from ot_crackwave.unit_names import Reading, UnknownUnit, meanings_of, names_within

LONGEST_UNIT = 60
_DEEPEST, _HIGHEST_POWER, _MOST_READINGS = 4, 100, 64

_SUPERSCRIPT = r"[⁺⁻]?[⁰¹²³⁴-⁹]+(?:[·⋅˙.][⁰¹²³⁴-⁹]+)?"
_SPELLINGS = (
    (r"\*\*", "^"),
    (r"(\^-?\d),5\b", r"\1.5"),
    (r"(?:°|\bdeg(?:rees?)?\.? )\s*([CFK])\b", r"deg\1"),
    (r"(bar|psi|Pa)\s*(?:\((g|a)\)|\b(g)(?:auge)?\b|\b(a)bs\b)", r"\1\2\3\4"),
    (r"\bg0\b", "gn"),
    (r"sqrt|\broot\b", " √"),
    (r"\bper\b", "/"),
    (r"\b(?:sq|square)\b\.?\s*([^\W\d]+)", r"\1^2"),
    (r"\b(?:cu|cubic)\b\.?\s*([^\W\d]+)", r"\1^3"),
    (r"\s+squared\b", "^2"),
    (r"\s+cubed\b", "^3"),
    (r"(?<=[^\W\d])\.(?=$|[\s/)^-])", ""),  # of an abbreviation
    (r"°", " degree"),
    (r"%", " percent"),
    (r"\"|\u2032\u2032|\u201d", " inch"),
    (r"^\s*1?\s*/", "count/"),
)
_EXPONENT = r"[-+]?\d\d?(?:\.\d+|/\d)?(?![\d^])"
_TOKEN = re.compile(
    rf"(?P<name>[^\W\d_]+(?:_[^\W\d_]+)*)"
    rf"|(?P<power>\s*\^\s*(?:{_EXPONENT}|\({_EXPONENT}\)|\{{{_EXPONENT}\}})(?!\s*\^)"
    rf"|(?<=[^\W\d]|\))(?![-+]?\d\d){_EXPONENT})"
    r"|(?P<sign>[/()√])"
    r"|(?P<times>[\s*·⋅•]+|(?<=[\w)])[.-](?=[^\W\d]|[√(]))"
)
_TEN_TO_THE = r"10\s*\^\s*\(?[-+]?\d\d?\)?|1(?:\.0)?[eE][-+]?\d\d?"
_WORDS = {"thousand": 1e3, "million": 1e6}
#: A power of ten that is marked as a factor; and one that is so only at the start of a unit.
MARKED_FACTOR = (
    rf"(?:[x\u00d7*]\s*)?(?:{_TEN_TO_THE})(?![\d.])"
    r"|[x\u00d7*]\s*(?:10+(?:[, ]000)*|1(?:[, ]000)+|0\.0*1)(?![\d.,])"
    r"|(?i:(?:in )?(?:thousand|million)s?(?: of)?)(?![a-z])"
)
_FACTOR = re.compile(rf"\s*({MARKED_FACTOR}|(?:10+|1(?:[, ]000)+|0\.0*1)(?![\d.,/^]))[\s*·⋅]*")

Readings = frozenset[Reading]


def plain_text(text: str) -> str:
    """Text with raised digits as powers, which Unicode's normal form would run into the rest."""
    text = re.sub(_SUPERSCRIPT, lambda x: "^" + re.sub("[·⋅˙]", ".", x[0]), text)
    text = re.sub(r"\^?½", "^0.5", text)
    return re.sub("[\u2212\u2013]", "-", unicodedata.normalize("NFKC", text))


def split_factor(text: str) -> tuple[float, str]:
    """The power of ten with which a unit begins, as in "1000 psi" or "x10^6"; and the rest."""
    if not (match := _FACTOR.match(text)):
        return 1.0, text
    written, rest = match[1].lower(), text[match.end() :]
    if word := next((word for word in _WORDS if word in written), None):
        return _WORDS[word], rest
    return float(re.sub(r"[x\u00d7*\s,()]", "", written).replace("10^", "1e")), rest


@lru_cache(maxsize=1024)
def readings_of(unit: str) -> Readings:
    if len(unit) > LONGEST_UNIT:
        raise _not_a_unit()
    factor, text = split_factor(plain_text(unit))
    if factor != 1 and not text.strip():
        return frozenset([Reading(factor)])
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    try:
        found = _Parser(text).whole()
    except (OverflowError, ZeroDivisionError):
        raise _too_high() from None
    if not all(0 < one.size < math.inf for one in found):
        raise _too_high()
    return frozenset(one._replace(size=factor * one.size) for one in found)


def _not_a_unit() -> UnknownUnit:
    return UnknownUnit(
        ("", 'write one number, with a decimal point, and then a unit, as in "1.5 mm"')
    )


def _too_high() -> Exception:
    return refuse("", "nests or raises its brackets to powers that no unit has; write it plainly")


def _product(first: Readings, second: Readings) -> Readings:
    found = frozenset(one.times(other) for one in first for other in second)
    if len(found) > _MOST_READINGS:
        raise refuse("", "could be meant in too many ways; write it with brackets, in SI")
    return found


def _raised(base: Readings, power: float) -> Readings:
    found = frozenset(one.to_the(power) for one in base)
    if any(abs(x) > _HIGHEST_POWER for one in found for x in one.dimension.powers):
        raise _too_high()
    return found


def _all_of(factors: Iterable[Readings]) -> Readings:
    return reduce(_product, factors)


class _Parser:
    def __init__(self, text: str) -> None:
        matches = list(_TOKEN.finditer(text))
        if "".join(match[0] for match in matches) != text:
            raise _not_a_unit()
        #: Kinds and texts, the last first. Factors that stand side by side are multiplied.
        self.tokens = [(x.lastgroup, x[0]) for x in matches[::-1] if x.lastgroup != "times"]

    def whole(self) -> Readings:
        found = self._quotient(0)
        if self.tokens:
            raise _not_a_unit()
        return found

    def _takes(self, sign: str) -> bool:
        is_next = self.tokens[-1:] == [("sign", sign)]
        if is_next:
            self.tokens.pop()
        return is_next

    def _quotient(self, depth: int) -> Readings:
        found = _all_of(self._factors(depth))
        while self._takes("/"):
            first, *rest = self._factors(depth)
            found = _product(found, _raised(first, -1))
            if rest:
                after = _all_of(rest)
                found = _product(found, after | _raised(after, -1))
        return found

    def _factors(self, depth: int) -> list[Readings]:
        found = [self._factor(depth)]
        while self.tokens and self.tokens[-1][1] not in "/)":
            found.append(self._factor(depth))
        return found

    def _factor(self, depth: int) -> Readings:
        if depth > _DEEPEST:
            raise _too_high()
        if self._takes("√"):
            return _raised(self._factor(depth + 1), 0.5)
        if self._takes("("):
            inner = self._quotient(depth + 1)
            if not self._takes(")"):
                raise _not_a_unit()
            return inner if (power := self._power()) == 1 else _raised(inner, power)
        if not self.tokens or self.tokens[-1][0] != "name":
            raise _not_a_unit()
        return _named(self.tokens.pop()[1], self._power())

    def _power(self) -> float:
        if not self.tokens or self.tokens[-1][0] != "power":
            return 1
        above, _, below = self.tokens.pop()[1].strip(" ^(){}").partition("/")
        return float(above) / float(below or 1)


def _named(name: str, power: float) -> Readings:
    """Where names are run together, as in kNm^2 and ms-2, the power is that of the last."""
    ways = [names_within(name)]
    if power < 0 and re.fullmatch("[mck]?ms", name):
        ways = [[name[:-1], "s"], *(ways if name == "ms" else ())]
    found: Readings = frozenset()
    for names in ways:
        *first, last = (frozenset(meanings_of(own)) for own in names)
        found |= _all_of([*first, last if power == 1 else _raised(last, power)])
    return found
