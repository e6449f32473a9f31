"""A scatter table of sea states or wind bins, as users give it."""

from collections.abc import Iterator
from itertools import product
from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from ot_crackwave.data.column import Header
from ot_crackwave.data.roles import Lookalike, Role, role_named_by
from ot_crackwave.errors import AccuracyWarning, CrackwaveWarning, bad_value, join, refuse, show
from ot_crackwave.mechanics.fatigue.mixtures import WeibullMixture
from ot_crackwave.models.data_files import FromFile, names_a_file, read_file
from ot_crackwave.models.parts import require
from ot_crackwave.models.unit_keys import StressUnit
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.quantities import size_of
from ot_crackwave.validation import Matrix, number, quantity, setting

_ROUNDING = 0.01  # of the sum of the shares
_SHAPES = (0.5, 5.0)
_FASTEST = 1e4  # Hz; a greater rate is a count
_SHARE = Role(
    "share of the time",
    "-",
    r"share|prob|occurr|fraction|percent|^p$|^hours",
    may_name=("a share", "time", "frequency"),
    watches="nothing",
    aside=r"(?i)\s*(per|/|a) ?(year|yr|annum)",
    companions=r"^h ?(s|m0)\b|wave height|wind|direction|heading",
)
_RATE = Role(
    "rate of cycles",
    "Hz",
    r"rate|freq|crossing|^(f|nu|\u03bd|v) ?[0z]?$",
    (
        Lookalike(
            r"period|^t ?[zp0]",
            "is a period, which serves only beside a column of shares and one of stresses",
            is_sure=True,
        ),
    ),
    watches="nothing",
)
_PERIOD = Role(
    "period of a cycle",
    "s",
    r"period|^t ?[z0]",
    (Lookalike(r"peak|^t ?p\b", "seems to be the peak period, which is longer than the mean"),),
    watches="nothing",
)
_NO_RMS = Lookalike(
    r"significant|\bh ?s\b|ampl|range|equivalent|\bdel\b|\bmax",
    "does not seem to be the standard deviation of the stress itself",
)
_RMS = Role("RMS stress", "Pa", r"rms|std|deviation|sigma|\u03c3", (_NO_RMS,), watches="nothing")
_SCALE = Role("Weibull scale", "Pa", r"scale|^q$", watches="nothing")
_SHAPE = Role("Weibull shape", "-", r"shape|^[hk]$", watches="nothing")


def _check_is_no_weibull_column(header: Header) -> None:
    if not _RMS.is_named_by(header) and (other := role_named_by(header, (_SCALE, _SHAPE))):
        remedy = "a Weibull distribution needs a column of scales and one of shapes"
        raise refuse("file", f"{show(header.name)} seems to be the {other.name}; {remedy}")


class ScatterTable(FromFile):
    """States of the sea or the wind, which alternate for ever. They may come from a `file`."""

    rows: Matrix = setting(
        "Each row is a share of the time, a rate of cycles in Hz, and either the RMS of a "
        "narrow-band stress, or the scale and the shape of Weibull's distribution of ranges",
        min_length=1,
        max_length=5000,
    )
    unit: StressUnit = setting("The unit of the stresses")
    whole: float = number(
        "The share that stands for all the time, such as 100 for per cent or 8766 for hours a year",
        1.0,
        gt=0,
    )
    scale: float = quantity("-", "A factor on all stresses", 1.0, ge=0)

    filled_by_file: ClassVar = "rows"

    def column_names(self) -> list[str]:
        stress = "RMS" if len(self.rows[0]) == 3 else "Weibull scale"
        return ["share", "rate (Hz)", f"{stress} ({self.unit})", "Weibull shape"]

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: object) -> object:
        if not names_a_file(table):
            return table
        listed = table.get("columns")
        has_four = isinstance(listed, list | tuple) and len(listed) == 4
        forms = [(_SCALE, _SHAPE)] if has_four else [(_RMS,), (_SCALE, _SHAPE)]
        layouts = tuple((_SHARE, x, *own) for own, x in product(forms, [_RATE, _PERIOD]))
        found = read_file(table, layouts, {"Pa": "unit"})
        if rms := found.of(_RMS):
            _check_is_no_weibull_column(rms.header)
        rows = np.array(found.rows)
        if found.of(_PERIOD):
            require("file", rows[:, 1], rows[:, 1] > 0, "a period must be above 0")
            rows[:, 1] = 1 / rows[:, 1]
        return found.in_place_of_file(table) | {"rows": rows}

    @model_validator(mode="after")
    def _has_states(self) -> Self:
        if {len(row) for row in self.rows} not in ({3}, {4}):
            raise refuse("rows", "each needs a share, a rate, and an RMS or a scale and a shape")
        given = np.array(self.rows)
        require("rows", given, given >= 0, "cannot be negative")
        remedy = "is too high for a rate of cycles in Hz"
        require("rows", given[:, 1], given[:, 1] < _FASTEST, remedy)
        if not len(shapes := self._states[:, 2]):
            raise refuse("rows", "hold no state with cycles of stress")
        remedy = f"must be from {_SHAPES[0]} to {_SHAPES[1]:g}, as a Weibull shape of ranges"
        require("rows", shapes, (shapes >= _SHAPES[0]) & (shapes <= _SHAPES[1]), remedy)
        if self._covered > 1 + _ROUNDING:
            remedy = f"is less than the shares' sum, {self._covered * self.whole:.6g}"
            raise bad_value("whole", self.whole, f"{remedy}; give what stands for all the time")
        return self

    @property
    def _covered(self) -> float:
        return sum(row[0] for row in self.rows) / self.whole

    @property
    def _states(self) -> Reals:
        """Rows of the cycles each second, and Weibull's scale (Pa) and shape, where not 0."""
        shares, rates, stresses, *shapes = np.array(self.rows).T
        # A narrow band's ranges follow Rayleigh's distribution.
        scales = stresses * size_of(self.unit, "Pa") * (1 if shapes else 8**0.5)
        states = np.broadcast_arrays(shares / self.whole * rates, scales, *(shapes or [2.0]))
        return np.asarray(np.column_stack(states)[(shares * rates * stresses) > 0])

    def mixture(self) -> tuple[WeibullMixture, float]:
        """The table's ranges at a `scale` of 1, and their number each second."""
        rates, scales, shapes = self._states.T
        greatest = np.full((1, 1), scales.max())
        mixture = WeibullMixture(greatest, rates / rates.sum(), scales / scales.max(), shapes)
        return mixture, float(rates.sum())

    def slips(self, path: str) -> Iterator[CrackwaveWarning]:
        if self._covered < 1 - _ROUNDING:
            yield AccuracyWarning(
                f"the shares of {path} cover only {self._covered:.1%} of the time, and the rest "
                f"does no damage; add a row with no stress for it, or check {join(path, 'whole')}"
            )
