"""A growth law as a table of measured rates, by stress ratio."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from ot_crackwave.data.column import Header, normalised
from ot_crackwave.data.roles import Lookalike, Role
from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, bad_value, refuse
from ot_crackwave.mechanics.fatigue.rate_tables import RateTable, TableLaw
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.models.data_files import FromFile, names_a_file, read_file
from ot_crackwave.models.fatigue import law_notes
from ot_crackwave.models.fatigue.growth_law import GrowthLaw
from ot_crackwave.models.parts import Values, require
from ot_crackwave.models.unit_keys import INTENSITY
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.validation import Matrix, Number, Tree, quantity, setting

_RATIO = re.compile(r"(?<![a-z])r\s*[=:_]?\s*([-+]?(?:\d+[.,]?\d*|[.,]\d+))")
_RATE = Role("growth in a cycle", "m", r"da ?/? ?dn|rate|growth", watches="nothing")
_RANGE = Role(
    "range of K",
    INTENSITY,
    rf"^(delta ?|d|\u03b4)k|{_RATIO.pattern}",
    (Lookalike(r"k ?max", "seems to be the greatest K, and would be read as its range"),),
    may_be_in=("stress",),
    is_repeated=True,
)
_FASTEST = 0.1  # m a cycle; a greater number is a range of K in the wrong column


class GrowthTable(FromFile, GrowthLaw):
    """Ranges of K by rate of growth and stress ratio, which may come from a `file`.

    Straight lines join the rows on log-log axes. A file's headers may give the ratios, as "R=0.1".
    """

    rows: Matrix = setting(
        "Each row is a growth per cycle, then the stress intensity factor range that gives it at "
        "each stress ratio",
        min_length=2,
        max_length=200,
    )
    stress_ratios: tuple[Number, ...] | None = setting(
        "The stress ratio of each column, ascending; a single column needs none", None, min_length=1
    )
    factor: float = quantity("-", "A factor on all growth rates", 1.0, gt=0)
    threshold: float | None = quantity(
        "Pa m^0.5",
        "The stress intensity factor range below which a crack does not grow; without it, the "
        "table's first segment is extrapolated",
        None,
        ge=0,
    )
    beyond: Literal["extended", "held"] = setting(
        "Above the table: whether its last segment is extrapolated, or its last rate is held",
        "extended",
    )

    filled_by_file: ClassVar = "rows"

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: object) -> object:
        if not names_a_file(table):
            return table
        found = read_file(
            table, ((_RATE, _RANGE),), {"m": "length_unit", INTENSITY: "intensity_unit"}
        )
        ratios = _ratios([column.header for _, column in found.columns[1:]], table)
        rows = np.array(found.rows)
        if ratios and table.get("stress_ratios") is None:
            ratios, rows = sorted(ratios), rows[:, [0, *1 + np.argsort(ratios)]]
        filled = {"rows": rows.tolist(), "stress_ratios": ratios or table.get("stress_ratios")}
        return found.in_place_of_file(table) | filled

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        ratios = np.array(self.stress_ratios or [0.0])
        if {len(row) for row in self.rows} != {len(ratios) + 1}:
            remedy = "each needs a rate, and a range of K for each of stress_ratios"
            raise refuse("rows" if self.stress_ratios else "stress_ratios", remedy)
        ascend = (np.diff(ratios, prepend=-np.inf) > 0) & (ratios < 1)
        require("stress_ratios", ratios, ascend, "must ascend, and be below 1")
        rows = np.array(self.rows)
        remedy = "rates and ranges must be above 0, and rise from each row to the next"
        require("rows", rows, np.diff(rows, axis=0, prepend=0) > 0, remedy)
        if rows[-1, 0] * np.exp(self.log_units[0]) > _FASTEST:
            remedy = "is no growth in one cycle; the rate comes first, then the ranges of K"
            raise bad_value("rows", float(rows[-1, 0]), remedy)
        return self

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        if self.feels_the_mean and all(row[-1] > row[1] for row in self.rows):
            yield AccuracyWarning(
                f"{path} grows more slowly at a higher stress ratio, which metals do not; check "
                "the order of its columns"
            )

    @property
    def feels_the_mean(self) -> bool:
        return len(self.rows[0]) > 2

    @property
    def _compared_at(self) -> float:
        return float(np.clip(super()._compared_at, *np.exp(self._logs[[0, -1], 1])))

    @cached_property
    def _logs(self) -> Reals:
        length, intensity = self.log_units
        return np.asarray(np.log(self.rows) + np.r_[length, [intensity] * (len(self.rows[0]) - 1)])

    @property
    def method(self) -> MethodNote:
        return law_notes.TABLE

    def explain(self, sheet: Worksheet, values: Values, path: str) -> str:
        return law_notes.table(sheet, values, path, self.at(values, path).table)

    def column_names(self) -> list[str]:
        ratios = [f" at R = {x:g}" for x in self.stress_ratios or ()] or [""]
        ranges = (f"range of K{ratio} ({self.intensity_unit})" for ratio in ratios)
        return [f"growth ({self.length_unit})", *ranges]

    def at(self, values: Values, path: str) -> TableLaw:
        table = RateTable(
            self._logs[:, 0],
            np.array(self.stress_ratios or [0.0]),
            tuple(self._logs[:, 1:]),
            self.beyond == "extended",
            values.get(f"{path}.threshold"),
        )
        return TableLaw(table, values[f"{path}.factor"], path)


def _ratios(headers: Sequence[Header], table: Tree) -> list[float]:
    """The stress ratios that the headers state, if they all do."""
    labels = (normalised(f"{x.name} {x.unit}").replace("\N{MINUS SIGN}", "-") for x in headers)
    matches, given = list(map(_RATIO.search, labels)), table.get("stress_ratios")
    if not all(matches):
        return []
    stated = [float(match[1].replace(",", ".")) for match in matches if match]
    if isinstance(given, list | tuple) and list(given) != stated:
        raise bad_value(
            "stress_ratios", given, f"the file's headers say {stated}; leave the key out"
        )
    return stated
