"""Tables of a study that take their numbers from the stored results of another command."""

from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
import scipy
from pydantic import StrictStr, model_validator

from ot_crackwave.data.results import read_results
from ot_crackwave.data.units import LENGTH_UNITS
from ot_crackwave.errors import bad_value, inside, refuse
from ot_crackwave.inspection.settings import Schedule
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.validation import Description, number


def results_of(command: str, file: object) -> dict[str, Any]:
    with inside("file"):
        results = read_results(Path(str(file)))
        if results["command"] != command:
            raise refuse("", f"{file} holds results of {results['command']}, not of {command}")
    return results


class DetectionCurve(Description):
    """A table; or `a50` and `a90` of a lognormal curve; or the `file` that `pod --out` wrote."""

    size_unit: Literal["m", "cm", "mm", "um", "in", "mil"]
    a50: float | None = number(None, gt=0)
    a90: float | None = number(None, gt=0)
    sizes: tuple[Annotated[float, number()], ...] | None = None
    probabilities: tuple[Annotated[float, number(ge=0, le=1)], ...] | None = None
    #: Those of the results in `file`, which the study repeats.
    warnings: tuple[StrictStr, ...] | None = None

    file_keys: ClassVar = ("file",)

    @model_validator(mode="before")
    @classmethod
    def _read_file(cls, table: Any) -> Any:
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
            logarithm = np.log(np.maximum(size, 1e-300) / self.a50) / np.log(self.a90 / self.a50)
            return np.asarray(scipy.special.ndtr(scipy.special.ndtri(0.9) * logarithm))
        return np.asarray(np.interp(size, self.sizes or (), self.probabilities or (), left=0))


class Inspections(Schedule):
    """Asks for the probability of failure under inspections, or for their longest interval."""

    detection: DetectionCurve
