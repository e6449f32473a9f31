"""Paris's constants as they were fitted to records of crack growth."""

from dataclasses import dataclass

from ot_crackwave.results.documents import Document, Heading
from ot_crackwave.results.estimates import Status


@dataclass(frozen=True, kw_only=True)
class SpecimenFit:
    name: str
    #: ln C, for the units that the model declares; and m.
    log_coefficient: float
    exponent: float
    #: The root mean square of the misfit in cycles, over the cycles that were fitted.
    misfit: float
    readings: int
    #: The readings that are left once any wait, and all outside the window, are taken out.
    readings_fitted: int
    #: The cycles before the crack began to grow, if they were left out.
    wait: float | None
    #: Secants over a few readings each: the range of K (Pa m^0.5), the growth (m) in one cycle,
    #: and whether the fit takes them in.
    ranges: list[float]
    rates: list[float]
    are_fitted: list[bool]
    #: The fitted law's growth at each of those ranges.
    fitted_rates: list[float]


@dataclass(frozen=True, kw_only=True)
class CalibrateDocument(Document, Heading):
    command: str = "calibrate"
    status: Status
    #: The specimens' means.
    log_coefficient: float
    exponent: float
    length_unit: str
    intensity_unit: str
    #: The least and the greatest range of K (Pa m^0.5) that were asked for.
    window: list[float] | None
    specimens: list[SpecimenFit]
    #: The fitted constants as tables of a study file.
    toml: str
    warnings: list[str]
