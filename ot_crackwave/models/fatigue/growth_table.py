"""A growth law as a table of measured rates, by stress ratio."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from ot_crackwave.data.column import DataColumn, normalised
from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, bad_value, refuse, show
from ot_crackwave.mechanics.fatigue.rate_tables import RateTable, TableLaw
from ot_crackwave.models.data_files import DataFile, columns_of
from ot_crackwave.models.fatigue.growth_law import GrowthLaw
from ot_crackwave.models.parts import Values, require
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.validation import Matrix, Number, Tree, quantity, setting

_RATIO = re.compile(r"(?<![a-z])r\s*[=:_]?\s*([-+]?(?:\d+[.,]?\d*|[.,]\d+))")
_LENGTH = re.compile(r"(?<![a-zµμ])(mm|m|in|nm|[uµμ]m)(?:ch(?:es)?)?(?![a-z])")
_FASTEST = 0.1  # m a cycle; a greater number is a range of K in the wrong column


class GrowthTable(GrowthLaw):
    """Ranges of K by rate of growth and stress ratio, which may come from a `file`.

    Straight lines join the rows on log-log axes. A file's headers may give the ratios, as "R=0.1".
    """

    rows: Matrix = setting(
        "Each is a growth in one cycle, then the range of K that gives it at each stress ratio",
        min_length=2,
        max_length=200,
    )
    stress_ratios: tuple[Number, ...] | None = setting(
        "Those of the columns, ascending; a single column needs none", None, min_length=1
    )
    factor: float = quantity("-", "A factor on all rates", 1.0, gt=0)
    threshold: float | None = quantity(
        "Pa m^0.5",
        "The range of K below which nothing grows; else the first line goes on",
        None,
        ge=0,
    )
    beyond: Literal["extended", "held"] = setting(
        "Whether the last line goes on above the table, or the last rate is held", "extended"
    )

    file_keys: ClassVar = DataFile
    filled_by_file: ClassVar = "rows"

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: object) -> object:
        if not isinstance(table, dict) or table.get("file") is None:
            return table
        if table.get("convert"):
            raise refuse("convert", "is not for this table; declare the file's own units instead")
        columns = columns_of(table)
        _check_units(columns, table)
        rest = {key: value for key, value in table.items() if key not in DataFile.model_fields}
        rows = np.column_stack([column.values for column in columns]).tolist()
        return rest | {"rows": rows, "stress_ratios": _ratios(columns[1:], table)}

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

    @cached_property
    def _logs(self) -> Reals:
        length, intensity = self.log_units
        return np.asarray(np.log(self.rows) + np.r_[length, [intensity] * (len(self.rows[0]) - 1)])

    def at(self, values: Values, path: str) -> TableLaw:
        table = RateTable(
            self._logs[:, 0],
            np.array(self.stress_ratios or [0.0]),
            tuple(self._logs[:, 1:]),
            self.beyond == "extended",
            values.get(f"{path}.threshold"),
        )
        return TableLaw(table, values[f"{path}.factor"], path)


def _label(column: DataColumn) -> str:
    return normalised(f"{column.name} {column.unit}").replace("\N{MINUS SIGN}", "-")


def _ratios(columns: Sequence[DataColumn], table: Tree) -> object:
    matches, given = (
        [_RATIO.search(_label(column)) for column in columns],
        table.get("stress_ratios"),
    )
    if not columns or not all(matches):
        return given
    stated = [float(match[1].replace(",", ".")) for match in matches if match]
    if isinstance(given, list | tuple) and list(given) != stated:
        raise bad_value(
            "stress_ratios", given, f"the file's headers say {stated}; leave the key out"
        )
    return stated


def _check_units(columns: Sequence[DataColumn], table: Tree) -> None:
    """What the headers say must be part of the units declared."""
    for index, column in enumerate(columns):
        key, label = "intensity_unit" if index else "length_unit", _label(column)
        declared = str(table.get(key) or "")
        label = label.replace("sqrt", " ")
        said = set(re.findall("ksi|mpa", label))
        said |= set(_LENGTH.findall(re.sub("ksi|mpa", " ", label)))
        if (
            declared
            and "n/mm" not in label
            and not said <= set(re.findall(r"\w+", declared.lower()))
        ):
            remedy = f"the column {show(column.name)} says otherwise; make the two agree"
            raise bad_value(key, declared, remedy)
