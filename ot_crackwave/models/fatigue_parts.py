"""Paris's law, spectra and stress histories, as users give them."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ot_crackwave.data.columns import find_columns
from ot_crackwave.data.layout import Column
from ot_crackwave.data.units import LENGTH_UNITS, check_unit
from ot_crackwave.errors import AnalysisError, bad_value, inside, refuse
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.mechanics.fatigue import spectra
from ot_crackwave.mechanics.fatigue.growth import Law
from ot_crackwave.mechanics.fatigue.systems import check_stable
from ot_crackwave.models.base import Part, Values, require
from ot_crackwave.validation import Description, number, quantity

Number = Annotated[float, number()]
Matrix = tuple[tuple[Number, ...], ...]

NOT_PASCALS = "is too small to be in pascals; only Paris's coefficient is not in SI"

_KSI = 6.894757293168361e6
_STRESS_UNITS = {"Pa": 1.0, "MPa": 1e6, "ksi": _KSI}
_INTENSITY_UNITS = {
    "Pa sqrt(m)": 1.0,
    "MPa sqrt(m)": 1e6,
    "MPa sqrt(mm)": 1e6 * 1e-3**0.5,
    "ksi sqrt(in)": _KSI * LENGTH_UNITS["in"] ** 0.5,
}
_PSD_UNITS = {"(m/s^2)^2/Hz": 1.0, "g^2/Hz": 9.80665**2, "Pa^2/Hz": 1.0, "MPa^2/Hz": 1e12}


class Paris(Part):
    """Growth = coefficient (range of K)^exponent, each cycle or each second.

    The coefficient, or its natural logarithm, is in the handbook's units: growth in `length_unit`
    for K in `intensity_unit`. Everything else, `threshold` too, is in SI.
    """

    coefficient: float | None = quantity("handbook", None, gt=0)
    log_coefficient: float | None = quantity("handbook", None)
    exponent: float = quantity("-", gt=0, le=30)
    threshold: float | None = quantity("Pa m^0.5", None, ge=0)
    per: Literal["cycle", "second"] = "cycle"
    length_unit: Literal["m", "mm", "in"] | None = None
    intensity_unit: Literal["Pa sqrt(m)", "MPa sqrt(m)", "MPa sqrt(mm)", "ksi sqrt(in)"] | None = (
        None
    )

    alternatives: ClassVar = (("coefficient", "log_coefficient"),)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self._one_of("coefficient", "log_coefficient")
        if (self.length_unit is None) != (self.intensity_unit is None):
            raise refuse("", "give both length_unit and intensity_unit")
        self._check_is_si("threshold", self.threshold)
        return self

    def _check_is_si(self, path: str, value: float | None) -> None:
        if self._suggests_megapascals(value):
            raise bad_value(path, value, NOT_PASCALS)

    def _suggests_megapascals(self, value: float | None) -> bool:
        """Beside a handbook's coefficient, a stress or intensity this small was meant in MPa."""
        return 0 < (value or 0) < 1e4 and self.intensity_unit not in (None, "Pa sqrt(m)")

    def _law(self, values: Values, path: str) -> Law:
        exponent = values[f"{path}.exponent"]
        logarithm = values.get(f"{path}.log_coefficient")
        if logarithm is None:
            logarithm = np.log(values[f"{path}.coefficient"])
        length, intensity = (
            LENGTH_UNITS[self.length_unit or "m"],
            _INTENSITY_UNITS[self.intensity_unit or "Pa sqrt(m)"],
        )
        return Law(
            logarithm + np.log(length) - exponent * np.log(intensity),
            exponent,
            values.get(f"{path}.threshold"),
        )

    def _forms(self, path: str) -> dict[str, float]:
        if self.coefficient is not None:
            return {f"{path}.log_coefficient": float(np.log(self.coefficient))}
        return {f"{path}.coefficient": float(np.exp(np.clip(self.log_coefficient or 0, -700, 700)))}


class DataFile(Description):
    """Where a table's numbers are. In a study file, `file` is relative to that file."""

    file: Path
    columns: tuple[str | int, ...] | None = None
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None


def _from_file(table: Any, key: str, units: Mapping[str, str | None], meaning: str) -> Any:
    """Put a file's numbers in the place of its name, so that a model holds all that it rests on.

    `units` holds the kind of each column, and the unit that it is read in, or None for the
    table's own `unit`.
    """
    if not isinstance(table, dict) or table.get("file") is None:
        return table
    source = DataFile(**{name: table[name] for name in DataFile.model_fields if name in table})
    with inside("file"):
        stat = source.file.stat() if source.file.is_file() else None
        columns = _read(source, stat and (stat.st_mtime_ns, stat.st_size, stat.st_ino))
    if len(columns) != len(units):
        raise refuse("columns", f"{len(columns)} were found in {source.file}; name {meaning}")
    for column, (kind, unit) in zip(columns, units.items(), strict=True):
        if expected := unit or table.get("unit"):
            check_unit(column, kind, expected, "file" if unit else "unit")
    data = np.column_stack([column.values for column in columns])
    rest = {name: value for name, value in table.items() if name not in DataFile.model_fields}
    return rest | {key: (data if len(columns) > 1 else data[:, 0]).tolist()}


@lru_cache(maxsize=8)
def _read(source: DataFile, version: object) -> list[Column]:
    options = source.model_dump(exclude={"file", "columns"})
    return find_columns(source.file, source.columns, **options)


class KanaiTajimi(Part):
    """The filter of a soil layer."""

    frequency: float = quantity("Hz", gt=0)
    damping_ratio: float = quantity("-", gt=0)


class StateSpace(Part):
    """The filter x' = a x + b w, with the output c x + d w."""

    a: Matrix = Field(min_length=1)
    b: tuple[Number, ...]
    c: tuple[Number, ...]
    d: float = number(0.0)

    @model_validator(mode="after")
    def _is_square_and_stable(self) -> Self:
        if {len(row) for row in (*self.a, self.b, self.c)} != {len(self.a)}:
            raise refuse("", "a must be square, with as many entries in b and in c as it has rows")
        try:
            check_stable(np.linalg.eigvals(self.a), "filter")
        except AnalysisError as error:
            raise refuse("a", str(error)) from None
        return self


class Spectrum(Part):
    """A one-sided power spectral density, per hertz, times `scale`.

    It is white noise of level `psd`, perhaps through a filter; or `breakpoints` (frequency, level),
    which may come from a `file`. It is zero below `lowest` and above `cutoff`.
    """

    psd: float | None = quantity("unit", None, ge=0)
    breakpoints: tuple[tuple[Number, Number], ...] | None = Field(None, max_length=100_000)
    unit: Literal["(m/s^2)^2/Hz", "g^2/Hz", "Pa^2/Hz", "MPa^2/Hz"] | None = None
    interpolation: Literal["log", "linear"] = "log"
    scale: float = quantity("-", 1.0, ge=0)
    lowest: float = quantity("Hz", 0.0, ge=0)
    cutoff: float | None = quantity("Hz", None, gt=0)
    kanai_tajimi: KanaiTajimi | None = None
    filter: StateSpace | None = None

    file_keys: ClassVar = tuple(DataFile.model_fields)

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: Any) -> Any:
        units = {"frequency": "Hz", "spectrum": None}
        return _from_file(table, "breakpoints", units, "the frequency's and the level's")

    @model_validator(mode="after")
    def _is_a_spectrum(self) -> Self:
        self._one_of("psd", "breakpoints")
        self._one_of("kanai_tajimi", "filter", required=False)
        if self.breakpoints is not None:
            if self.unit is None:
                raise refuse("unit", f"is missing; a table is in one of {', '.join(_PSD_UNITS)}")
            if len(self.breakpoints) < 2:
                raise refuse(
                    "breakpoints", "needs two or more; a single line has a width, so give its edges"
                )
            hertz, levels = np.array(self.breakpoints).T
            rises = np.diff(hertz, prepend=0) >= 0
            require("breakpoints", hertz, rises, "frequencies must ascend from 0 or above")
            require(
                "breakpoints",
                levels,
                levels >= 0,
                "a spectral density cannot be negative (at {:g} Hz)",
                hertz,
            )
            if hertz[0] == hertz[-1]:
                raise refuse("breakpoints", "span no frequencies")
        return self

    def _check_unit(self, path: str, is_stress: bool) -> None:
        if self.unit and ("Pa" in self.unit) != is_stress:
            raise bad_value(
                f"{path}.unit",
                self.unit,
                f"is not that of {'a stress' if is_stress else 'an acceleration'}",
            )

    def _spectrum(self, values: Values, path: str) -> spectra.Spectrum:
        def value(key: str, default: float = 0.0) -> Reals:
            return values.get(f"{path}.{key}", np.full((1, 1), default))

        lowest, cutoff = value("lowest"), value("cutoff", np.inf)
        require(
            f"{path}.lowest", lowest, lowest < cutoff, "must be below the cutoff, {:g} Hz", cutoff
        )
        noise_filter = table = None
        if self.kanai_tajimi:
            noise_filter = spectra.Filter.kanai_tajimi(
                value("kanai_tajimi.frequency"), value("kanai_tajimi.damping_ratio")
            )
        elif f := self.filter:
            noise_filter = spectra.Filter(
                *(np.array([part], float) for part in (f.a, f.b, f.c, [f.d]))
            )
        if self.breakpoints:
            hertz, levels = np.array(self.breakpoints).T
            table = spectra.Breakpoints(2 * np.pi * hertz, levels, self.interpolation == "log")
        level = value("psd", 1) * value("scale") * _PSD_UNITS[self.unit or "Pa^2/Hz"]
        return spectra.Spectrum(level, 2 * np.pi * lowest, 2 * np.pi * cutoff, noise_filter, table)


class StressHistory(Part):
    """Stresses every `time_step`, times `scale`, repeated for ever. They may come from a `file`."""

    values: tuple[Number, ...] = Field(min_length=2, max_length=10_000_000)
    unit: Literal["Pa", "MPa", "ksi"]
    time_step: float = quantity("s", gt=0)
    scale: float = quantity("-", 1.0, ge=0)

    file_keys: ClassVar = tuple(DataFile.model_fields)

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: Any) -> Any:
        return _from_file(table, "values", {"stress": None}, "that of the stress")

    @property
    def _pascals(self) -> Reals:
        return np.asarray(np.array(self.values) * _STRESS_UNITS[self.unit])
