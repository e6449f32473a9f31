"""What a file says outside its wanted columns: in a title, or in a column of units or of dates."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial

import numpy as np

from ot_crackwave.data.headers import as_a_unit
from ot_crackwave.data.numbers import parse
from ot_crackwave.errors import InputError
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import is_a_unit_of, size_of

#: Words such as "in ksi" or "units: mm". A unit after a number belongs to that number.
_DECLARED = re.compile(
    r"(?i)(?:\bin\b|\bunits?\b\W*|\beinheit\W*|(?<!\d)[(\[])\s*([^\d,;\s][^,;\])]*)"
)
_SAMPLING = re.compile(
    r"(?i)(?:(?:sampl\w*|scan)[ _](?:rate|freq\w*|interval|period|time)|\bdt|time[ _]step|\bfs)"
    r"\W+?([\d.]+(?:e[-+]?\d+)?)\s*(k?hz|[mu]?s)\b"
)


def units_in_title(lines: Sequence[str], wanted: str) -> Iterator[str]:
    """The units that a title names, of the dimension of `wanted`."""
    for match in (found for line in lines for found in _DECLARED.finditer(line)):
        words = match[1].rstrip(". ").split()
        texts = (" ".join(words[:count]) for count in range(min(len(words), 3), 0, -1))
        if unit := next(filter(None, (_unit_of(text, wanted) for text in texts)), None):
            yield unit


def units_in_cells(cells: Sequence[object], wanted: str) -> list[str]:
    """The units of a column that holds nothing but units of the dimension of `wanted`."""
    texts = [str(cell) for cell in dict.fromkeys(cells) if cell != ""]
    units = [_unit_of(text, wanted) for text in texts] if len(texts) < 10 else []
    return [unit for unit in units if unit] if all(units) else []


def _unit_of(text: str, wanted: str) -> str | None:
    with suppress(InputError):
        if (unit := as_a_unit(text, False)) and unit.name and is_a_unit_of(unit.name, wanted):
            return str(unit)
    return None


def time_step_in_title(lines: Sequence[str]) -> float | None:
    """The time step in seconds, from words such as "Sample rate: 20 Hz"."""
    for match in filter(None, map(_SAMPLING.search, lines)):
        number, unit = parse(match[1], "."), match[2].lower().replace("hz", "Hz")
        if number:
            return (
                1 / (number * size_of(unit, "Hz")) if "Hz" in unit else number * size_of(unit, "s")
            )
    return None


def seconds_of(stamps: Sequence[object]) -> Reals | None:
    """Seconds since the first cell, if all are dates and times in one usual form.

    Where day and month could be exchanged, it is the reading in which they lie closest together.
    """
    texts, readings = [str(stamp).strip() for stamp in stamps], []
    for read in _READERS:
        with suppress(ValueError, TypeError):
            moments = list(map(read, texts))
            readings.append(np.array([(x - moments[0]).total_seconds() for x in moments]))
    return min(readings, key=lambda seconds: np.abs(np.diff(seconds)).sum(), default=None)


def _in_the_form(form: str, text: str) -> datetime:
    return datetime.strptime(re.sub(r"(?<!:\d\d)[./-]", " ", text), form)


_READERS: list[Callable[[str], datetime]] = [datetime.fromisoformat] + [
    partial(_in_the_form, date + time)
    for date in ("%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%d %b %Y", "%d %b %y", "%Y %m %d")
    for time in ("", " %H:%M", " %H:%M:%S", " %H:%M:%S.%f", " %I:%M %p", " %I:%M:%S %p")
]
