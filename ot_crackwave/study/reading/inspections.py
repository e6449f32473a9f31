"""The [inspections] table, with its detection curve."""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
import scipy
from pydantic import StrictStr, model_validator

from ot_crackwave.data.units import LENGTH_UNITS
from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.inspection.planning.schedule import Schedule
from ot_crackwave.numerics.arrays import TINY, Reals
from ot_crackwave.study.reading.stored_results import ResultsFile, results_of
from ot_crackwave.validation import Description, Number, finite, number, setting


class DetectionCurve(Description):
    """A table; or `a50` and `a90` of a lognormal curve; or the `file` that `pod --out` wrote."""

    size_unit: Literal["m", "cm", "mm", "um", "in", "mil"] = setting("That of the sizes")
    a50: float | None = number("The size that is found half the time", None, gt=0)
    a90: float | None = number("The size that is found nine times in ten", None, gt=0)
    sizes: tuple[Number, ...] | None = setting("Or else a table of sizes, ascending", None)
    probabilities: tuple[Annotated[float, finite(ge=0, le=1)], ...] | None = setting(
        "That of finding each", None
    )
    warnings: tuple[StrictStr, ...] | None = setting(
        "Those of the results in file, which the study repeats", None
    )

    file_keys: ClassVar = ResultsFile
    filled_by_file: ClassVar = "size_unit"

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: object) -> object:
        if not isinstance(table, dict) or "file" not in table:
            return table
        results = results_of("pod", table["file"])
        if (unit := results.get("size_unit")) and table.get("size_unit", unit) != unit:
            raise bad_value("size_unit", table["size_unit"], f"that curve is in {unit}")
        rest = {key: value for key, value in table.items() if key != "file"}
        return (
            ({"size_unit": unit} if unit else {})
            | {"warnings": results["warnings"] or None}
            | rest
            | {key: results[key] for key in ("sizes", "probabilities")}
        )

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        self._one_of("a50", "sizes")
        self._one_of("a90", "probabilities")
        if self.a50 and not (self.a90 and self.a90 > self.a50):
            raise refuse("a90", "must be given, and be above a50")
        if self.sizes is not None and not (
            1 < len(self.sizes) == len(self.probabilities or ())
            and (np.diff(self.sizes) >= 0).all()
        ):
            raise refuse("sizes", "must ascend, with a probability for each")
        return self

    def __call__(self, metres: Reals) -> Reals:
        size = metres / LENGTH_UNITS[self.size_unit]
        if self.a50 and self.a90:
            logarithm = np.log(np.maximum(size, TINY) / self.a50) / np.log(self.a90 / self.a50)
            return np.asarray(scipy.special.ndtr(scipy.special.ndtri(0.9) * logarithm))
        return np.asarray(np.interp(size, self.sizes or (), self.probabilities or (), left=0))


class Inspections(Schedule):
    """Asks for the probability of failure under inspections, or for their longest interval."""

    detection: DetectionCurve = setting("The probability of finding a crack, against its size")
