"""Bare numbers, and so SI, that look meant in the unit of the text around them."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import TypeVar

from ot_crackwave.errors import InputError
from ot_crackwave.models.parts import first_few
from ot_crackwave.quantities import Quantity, read_quantity
from ot_crackwave.study.reading.bare_times import calendar_years, lives_given, negligible_times
from ot_crackwave.study.reading.case import Case
from ot_crackwave.study.reading.formula_constants import slips_in
from ot_crackwave.study.reading.model_tables import MODEL_TABLES, parameter_at
from ot_crackwave.study.reading.text_units import (
    TextUnits,
    is_a_time_of_a_plan,
    leaves_of,
    texts_in,
)
from ot_crackwave.validation import Like, Tree

Value = TypeVar("Value")
#: The shares of a value, between which the numbers that belong with it lie.
_USUAL_SHARES, _OF_A_SPREAD, _OF_A_REPLACEMENT = (1e-3, 5), (1e-3, 1.5), (0.1, 10)
_OF_A_FINDING = re.compile(r"(inspections\.findings\.\d+)\.(?:size|std)")
_OF_A_REPAIR = re.compile(r"inspections\.repair\.(mean|std|lower|upper)")
_OF_A_FORMULA = re.compile(r"(?:model\.|models\.([^.]+)\.)?(?:outputs|links)\.")
#: Dimensions that are seldom `_THICK` metres, in a table whose others are in a smaller unit.
_THIN = ("thickness", "wall", "web", "flange", "depth", "crack", "initial_crack", "hole_radius")
_THICK = 0.5
_IN_A_LIST = re.compile(r"\.(?:(nodes)\.[^.]+|(spacings))\.\d+$")
#: Lists of times and of lengths. One that holds only bare numbers is a single leaf.
_LISTS = re.compile(r"^(failure_curve|bands)\.times$|\.(nodes\.[^.]+|spacings)$")

#: Leaves of the study, each after its path.
_Texts = list[tuple[str, str]]
_Numbers = list[tuple[str, float]]


def forgotten(units: TextUnits, case: Case, converted: Collection[str]) -> Iterator[str]:
    """The numbers at the `converted` paths were text, and so are not in doubt."""
    numbers, said = list(_bare_numbers(units.table, converted)), []
    if texts := texts_in(units.table):
        said = [
            *_among_their_kind(units, texts, numbers),
            *first_few(_among_lengths(units, texts, numbers)),
        ]
        said += [
            *_in_formulas(units, texts),
            *_among_distances(case, texts, _unsaid(numbers, said)),
        ]
    yield from said
    yield from first_few(calendar_years(texts))
    yield from negligible_times(case, _unsaid(numbers, said))


def _unsaid(numbers: _Numbers, said: Collection[str]) -> dict[str, float]:
    """The bare numbers that no doubt has named yet."""
    return {path: x for path, x in numbers if not any(f"{path} =" in text for text in said)}


def replaced(table: Tree, changes: Mapping[str, object]) -> Iterator[str]:
    """Where a bare number, or a list to sweep, takes the place of text."""
    texts = dict(texts_in(table)) if changes else {}
    for path, values in changes.items():
        with suppress(InputError, KeyError):
            old = read_quantity(texts[path], "")
            for bare in values if isinstance(values, list) else [values]:
                if isinstance(bare, int | float) and _suits(bare, old, _OF_A_REPLACEMENT):
                    yield _advice(path, bare, old)
                    break


def _among_their_kind(units: TextUnits, texts: _Texts, numbers: _Numbers) -> Iterator[str]:
    """Within a distribution, a finding, or the times of inspections."""
    beside: dict[object, Quantity] = {}
    for path, text in texts:
        if (group := _group(units, path)) and not path.endswith(".std"):
            with suppress(InputError):
                quantity = read_quantity(text, units.wanted(path) or "")
                if quantity.value and (group not in beside or path == "inspections.horizon"):
                    beside[group] = quantity
                    if path.endswith("initial_crack"):
                        beside.setdefault(_OF_A_REPAIR, quantity)
    for path, bare in numbers:
        if path.startswith(("inputs.", "inspections.")):
            shares = _OF_A_SPREAD if path.endswith(".std") else _USUAL_SHARES
            if (other := beside.get(_group(units, path))) and _suits(bare, other, shares):
                yield _advice(path, bare, other)


def _group(units: TextUnits, path: str) -> object:
    """A key that is equal for the paths of numbers that are of one thing."""
    if is_a_time_of_a_plan(path) and not path.endswith(".period"):
        return Like.TIME
    if _OF_A_REPAIR.fullmatch(path):
        return _OF_A_REPAIR
    if match := _OF_A_FINDING.fullmatch(path):
        return _OF_A_FINDING, match[1]
    return (name := units.parameter(path)) and units.model.full_path(name)


def _among_lengths(units: TextUnits, texts: _Texts, numbers: _Numbers) -> Iterator[str]:
    """Nobody means metres beside inches; beside millimetres, only for what is long."""
    beside: dict[str, Quantity] = {}
    written: list[Quantity] = []
    for path, text in texts:
        if path.partition(".")[0] not in MODEL_TABLES:
            continue
        with suppress(InputError):
            if (quantity := read_quantity(text, "")).si == "m":
                written.append(quantity)
                if quantity.unit.size < 1:
                    beside.setdefault(_table_of(path), quantity)
    # Where nothing is metric, a table need not have a length of its own to tell.
    anywhere = (
        None if any(map(_is_metric, written)) else max(written, key=_up_to_feet, default=None)
    )
    for path, bare in numbers:
        is_a_length = _IN_A_LIST.search(path) or units.wanted(path) == "m"
        if is_a_length and path.partition(".")[0] in MODEL_TABLES:
            other = beside.get(_table_of(path), anywhere)
            is_thick = path.rpartition(".")[2] in _THIN and bare >= _THICK
            if other and (is_thick or not _is_metric(other)):
                yield _advice(path, bare, other)


def _table_of(path: str) -> str:
    """All the nodes of a frame count as one table, and so do all the spacings of axles."""
    return found[1] or found[2] if (found := _IN_A_LIST.search(path)) else path.rpartition(".")[0]


def _is_metric(length: Quantity) -> bool:
    return round(math.log10(length.unit.size), 9).is_integer()


def _up_to_feet(length: Quantity) -> tuple[bool, float]:
    return length.unit.size < 1, length.unit.size


def _among_distances(case: Case, texts: _Texts, bare: Mapping[str, float]) -> Iterator[str]:
    """Nobody means a life in metres, where the usage is in kilometres or miles."""
    for path, text in texts:
        if path.endswith("usage.distance") and (usage := read_quantity(text, "m")).unit.size > 1:
            for own, outputs in lives_given(case, bare).items():
                if own in bare and outputs and case.model.output_units[outputs[0]] == "m":
                    yield _advice(own, bare[own], usage)
            return


def _in_formulas(units: TextUnits, texts: _Texts) -> Iterator[str]:
    written: dict[str, Quantity] = {}
    for path, text in texts:
        if (name := units.parameter(path)) and not path.endswith((".std", ".lower", ".upper")):
            with suppress(InputError):
                quantity = read_quantity(text, units.wanted(path) or "")
                written.setdefault(name, quantity)
                written.setdefault(units.model.full_path(name), quantity)
    bare = {
        name: number
        for path, number in _bare_numbers(units.table, [path for path, _ in texts])
        if (name := parameter_at(path)) and name not in written and not units.wanted(path)
    }
    for path, text in leaves_of({key: units.table.get(key) for key in MODEL_TABLES}, "").items():
        if isinstance(text, str) and (found := _OF_A_FORMULA.match(path)):
            prefix = f"{found[1]}." if found[1] else ""
            yield from slips_in(path, text, _within(written, prefix), _within(bare, prefix))


def _within(by_path: Mapping[str, Value], prefix: str) -> dict[str, Value]:
    return {x.removeprefix(prefix): one for x, one in by_path.items() if x.startswith(prefix)}


def _bare_numbers(table: Tree, converted: Collection[str]) -> Iterator[tuple[str, float]]:
    within = tuple(f"{path}." for path in converted)
    for path, leaf in leaves_of(table, "").items():
        if isinstance(leaf, int | float) and leaf and not f"{path}.".startswith(within):
            yield path, leaf
        elif _LISTS.search(path) and isinstance(leaf, list | tuple) and path not in converted:
            yield from ((f"{path}.{index}", x) for index, x in enumerate(leaf) if x)


def _suits(bare: float, other: Quantity, shares: tuple[float, float]) -> bool:
    """Whether it is a usual share of the other in that one's unit, and not in SI."""
    share, (least, most) = abs(bare / (other.value or math.inf)), shares
    return least <= share * other.unit.size <= most and not least <= share <= most


def _advice(path: str, bare: float, other: Quantity) -> str:
    return (
        f"{path} = {bare:g} has no unit, and so is in {other.si}; "
        f'write "{bare:g} {other.unit.name}", or "{bare:g} {other.si}" if this is meant'
    )
