"""Blocks of stress ranges from a file: as ranges, or as each cycle's least and greatest stress."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from pydantic import StrictBool

from ot_crackwave.data.column import DataColumn
from ot_crackwave.data.roles import Lookalike, Role
from ot_crackwave.data.usual_roles import LOOSE_PREFIX
from ot_crackwave.data.vocabulary import quantity_named
from ot_crackwave.errors import InputError, refuse, show
from ot_crackwave.models.data_files import DataFile, FileContents, read_file
from ot_crackwave.models.parts import require
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import converted, size_of
from ot_crackwave.validation import Tree, setting

_STRESS = r"^(s|\u03c3|sig|sigma|p)"
_TIMES = "second|minute|hour|hr|h|day|week|month|year|yr|annum|a"
_PERIOD = (
    rf"(?i)(?:[\s_]*(?:per|in|/)[\s_]*|\s*[(\[])(\d+ ?)?({_TIMES})s?(?![a-z])(?:(?<=\w)[)\]]$)?"
)
_USAGE = (
    r"(?i)(?:[\s_]*(?:per|in|/)[\s_]*|\s*[(\[](?:1 ?/|per )?)(\d[\d,]* ?)?(flight|km|mile)s?"
    r"(?![a-z])(?:(?<=\w)[)\]]$)?"
)
_BY_WORD = {"hourly": "hour", "daily": "day", "annual": "year", "yearly": "year", "annum": "year"}
_NO_BLOCKS = Lookalike(
    rf"ampl|{_STRESS} ?a\b|alternating|\brms\b|\bratio|^r$|exceed|cumul|summenh|ausschlag"
    r"|\b(0|zero)[ -](to[ -])?(pk?|peak)\b",
    "is out of place; blocks are ranges (twice the amplitudes), each with its own count",
    is_sure=True,
)
_AN_END = Lookalike(
    rf"^(?!.*(range|delta|\u03b4))(.*\b(max|min)|{_STRESS[1:]} ?m(ax|in)\b)",
    "is out of place; give each cycle's range, or both its least and its greatest stress",
    is_sure=True,
)
_AN_EDGE = Lookalike(
    r"range|class|\bbin\b|edge",
    "is the edge of a class; name the upper edge, which is a safe range, and the count",
    is_sure=True,
)
RANGE = Role("range", "Pa", r"range|schwingbreite|étendue|delta|\u03b4", (_NO_BLOCKS, _AN_END))
COUNT = Role(
    "count",
    "-",
    r"count|cycles?|number|occurr|anzahl|aantal|antall?|nombre|lastspiel|^n ?i?$",
    (
        _NO_BLOCKS,
        _AN_END,
        LOOSE_PREFIX,
        Lookalike(r"hz\b", "is a frequency, and would be read as the count", is_sure=True),
        Lookalike(r"half.?cyc|reversal|halbzyk", "seems to count half cycles; give whole ones"),
        Lookalike(r"failure|allow|endurance|^n ?[fr]$", "seems to be a life, and not a count"),
    ),
    may_name=("force", "a share", "frequency"),  # as `cycles (N)` and a histogram's `frequency`
    watches="nothing",
    aside=f"{_PERIOD}|{_USAGE.removeprefix('(?i)')}",
)
MEAN = Role(
    "mean stress",
    "Pa",
    rf"mean|average|mittel|moyen|medi[ao]\b|offset|{_STRESS} ?m\b",
    (_NO_BLOCKS, _AN_END),
    is_optional=True,
)
_LEAST = Role("least stress", "Pa", rf"\bmin|least|valley|trough|{_STRESS} ?min", (_AN_EDGE,))
_GREATEST = Role("greatest stress", "Pa", rf"\bmax|greatest|peak|{_STRESS} ?max", (_AN_EDGE,))
_BY_ENDS = (_LEAST, _GREATEST, replace(COUNT, is_optional=True))


class BlocksFile(DataFile):
    extremes: StrictBool = setting(
        "Whether each row is a cycle's least stress, its greatest, and perhaps its count; a "
        "file's headers, such as min and max, can say so too",
        False,
    )


def blocks_from_file(table: Tree, by_ends: bool) -> Tree:
    layouts = (_BY_ENDS,) if by_ends else ((RANGE, COUNT, MEAN), _BY_ENDS)
    found = read_file(table, layouts, {"Pa": "unit"})
    by_ends, rows = found.of(_LEAST) is not None, np.array(found.rows)
    doubts = list(_doubts(found, rows, table, by_ends))
    return found.in_place_of_file(table, doubts) | {"rows": as_ranges(rows) if by_ends else rows}


def as_ranges(ends: Reals) -> Reals:
    """From rows of a least, a greatest and perhaps a count, to a range, a count and a mean."""
    if ends.ndim != 2 or ends.shape[1] not in (2, 3):
        raise refuse("rows", "each needs a least and a greatest stress, and perhaps a count")
    least, greatest = ends.T[:2]
    require("rows", least, least <= greatest, "is above the greatest stress, {}", greatest)
    counts = ends[:, 2] if ends.shape[1] > 2 else np.ones(len(ends))
    return np.column_stack([greatest - least, counts, (greatest + least) / 2])


def _doubts(found: FileContents, rows: Reals, table: Tree, by_ends: bool) -> Iterator[str]:
    counts, means = found.of(_BY_ENDS[-1] if by_ends else COUNT), found.of(MEAN)
    if counts and table.get("duration") is not None:
        yield from _against_the_duration(counts, table["duration"])
    if counts and len(rows) > 4 and counts.values[0] < 2 and (np.diff(counts.values) == 1).all():
        yield (
            f"the column {show(counts.name)} seems to number the rows, and is read as their counts"
        )
    for name in found.account.left_out(COUNT.name) if not table.get("extremes") else ():
        yield f"the column {show(name)} is left out, so each row counts as one cycle"
    if by_ends and len(rows) > 2 and (rows[1:, 0] == rows[:-1, 1]).all():
        yield (
            "each row begins where the last one ends, as classes of ranges do, yet is read as one "
            "cycle's least and greatest stress; for classes, name the upper edge and the count"
        )
    is_unnamed = means and not (MEAN.is_named_by(means.header) or table.get("columns"))
    if means and is_unnamed and len(rows) > 1 and _are_shares(means.values):
        yield f"the column {show(means.name)} adds up as shares do, and is read as mean stresses"


def _are_shares(values: Reals) -> bool:
    is_whole = np.isclose(values.sum(), [1, 100], rtol=5e-3).any()
    return bool(is_whole and (values >= 0).all() and np.ptp(values))


def _against_the_duration(counts: DataColumn, duration: object) -> Iterator[str]:
    header, named = counts.header, quantity_named(counts.header)
    label = f"{header.name} {header.unit}".strip()
    if (named and named.kind == "a share") or re.search("(?i)probab|percent|fraction", label):
        yield (
            f"the column {show(header.name)} holds shares, which are read as the numbers of cycles "
            "in the duration; give counts, or the model's frequency in place of the duration"
        )
    if re.search(_USAGE, label):
        yield (
            f"the column {show(header.name)} counts over flights or a distance, and is read as "
            "the cycles in the duration; give usage in place of the duration, or mend the header"
        )
    said = re.search(_PERIOD, label)
    word = said[2].lower() if said else next((x for x in _BY_WORD if x in label.lower()), None)
    with suppress(InputError, TypeError):  # reading the duration gives the error
        period = word and float((said and said[1]) or 1) * size_of(_BY_WORD.get(word, word), "s")
        if period and not np.isclose(period, converted(duration, "s"), rtol=0.04):  # type: ignore[call-overload]
            yield (
                f"the column {show(header.name)} counts over another time than duration, "
                f"{show(duration)}"
            )
