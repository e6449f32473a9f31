"""The Master Curve's T0, as it was fitted to toughness tests."""

from dataclasses import dataclass

from ot_crackwave.quantities import read_unit
from ot_crackwave.results.documents import Document, Heading
from ot_crackwave.results.estimates import Status


@dataclass(frozen=True, kw_only=True)
class ToughnessTest:
    """One toughness test, in SI, with the temperature in kelvins."""

    temperature: float
    thickness: float
    toughness: float
    #: The greatest toughness that its specimen can measure, if that is known.
    capacity: float | None
    #: Whether it only bounds the toughness: it did not cleave, or it exceeds its capacity.
    is_censored: bool
    #: The toughness, held to the capacity, of a front of 25.4 mm.
    adjusted: float


@dataclass(frozen=True, kw_only=True)
class MasterCurveFit:
    """The reference temperature of a steel's cleavage toughness, from its tests."""

    #: "doubtful" if the Master Curve may not hold for these tests; `warnings` says why.
    status: Status
    #: The reference temperature T0 and its standard error, in kelvins.
    t0: float
    standard_error: float
    tests: list[ToughnessTest]
    warnings: list[str]

    def to_toml(self, unit: str = "degC") -> str:
        """T0 and its uncertainty as tables of a study file, with T0 in that unit."""
        t0, std = read_unit(unit, "K").from_si(self.t0), f"{self.standard_error:.1f} K"
        lines = [
            "[model.master_curve]",
            f't0 = "{t0:.1f} {unit}"',
            "# and the temperature of service, as temperature = ...",
            "",
            "[inputs]",
            f'"master_curve.t0" = {{ distribution = "Normal", std = "{std}" }}',
        ]
        return "\n".join(lines) + "\n"


@dataclass(frozen=True, kw_only=True)
class MasterCurveDocument(Document, MasterCurveFit, Heading):
    command: str = "fit_master_curve"
    #: As the user wrote them.
    temperature_unit: str
    toughness_unit: str
    #: T0 as tables of a study file.
    toml: str
