"""An S-N curve, as it was fitted to fatigue tests."""

from dataclasses import dataclass
from typing import Literal

from ot_crackwave.results.documents import Document, Heading
from ot_crackwave.results.estimates import Status


@dataclass(frozen=True, kw_only=True)
class FatigueTest:
    #: In the fit's `unit`.
    stress: float
    cycles: float
    #: Whether the test was stopped unbroken.
    is_censored: bool


@dataclass(frozen=True, kw_only=True)
class SNFit:
    """The mean curve log10 N = log_a - slope log10 S, and the scatter about it."""

    #: "doubtful" if one line may not serve for these tests; `warnings` says why.
    status: Status
    log_a: float
    slope: float
    #: The standard deviation of log10 N.
    log10_std: float
    slope_standard_error: float
    #: The unit of S, and whether S is a range or an amplitude.
    unit: str
    stress: Literal["range", "amplitude"]
    tests: list[FatigueTest]
    warnings: list[str]

    def keywords(self) -> dict[str, object]:
        """The curve and its scatter, as keywords of `SN`."""
        curve = {"basis": "mean", "log_a": self.log_a, "slope": self.slope, "unit": self.unit}
        return {"curve": curve | {"stress": self.stress}, "log10_std": self.log10_std}

    def to_toml(self) -> str:
        """The curve and its scatter, as a study file's model that lacks only its load."""
        line = f'log_a = {self.log_a:.5f}, slope = {self.slope:.5f}, unit = "{self.unit}"'
        lines = [
            "[model]",
            'kind = "sn"',
            f'curve = {{ basis = "mean", {line}, stress = "{self.stress}" }}',
            f"log10_std = {self.log10_std:.6g}",
            "# and the load, such as stress_range = ...",
        ]
        return "\n".join(lines) + "\n"


@dataclass(frozen=True, kw_only=True)
class SNFitDocument(Document, SNFit, Heading):
    command: str = "fit_sn_curve"
    #: The curve as a study file's model.
    toml: str
