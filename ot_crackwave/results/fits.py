"""Fitted distributions as plain numbers, for tables, JSON and figures."""

from dataclasses import dataclass

from ot_crackwave.results.plain import optional
from ot_crackwave.results.units import in_unit

USUAL_LEVELS = (0.01, 0.5, 0.99)


@dataclass(frozen=True, kw_only=True)
class Masses:
    """A histogram."""

    edges: list[float]
    masses: list[float]


@dataclass(frozen=True, kw_only=True)
class Tails:
    #: At each level. A raw sample has None beyond its extreme values.
    quantiles: list[float | None] = in_unit()
    #: The probability on either side of each threshold.
    above: list[float]
    below: list[float]


@dataclass(frozen=True, kw_only=True)
class TabulatedLaw(Tails):
    #: On the grid.
    pdf: list[float] = in_unit(-1)
    cdf: list[float]


@dataclass(frozen=True, kw_only=True)
class _Named:
    """A base, so that its fields come first: a folder of `fit` is known by their order too."""

    family: str
    method: str
    distance: float
    #: OpenTURNS's name for it.
    distribution: str
    parameters: dict[str, float]
    warnings: list[str]


@dataclass(frozen=True, kw_only=True)
class FittedLaw(TabulatedLaw, _Named):
    def __str__(self) -> str:
        values = ", ".join(f"{name} = {value:.7g}" for name, value in self.parameters.items())
        return f"{self.distribution}({values})"


@dataclass(frozen=True, kw_only=True)
class Bars:
    edges: list[float] = in_unit()
    density: list[float] = in_unit(-1)


@dataclass(frozen=True, kw_only=True)
class RunOuts:
    #: The values at which tests were stopped unbroken.
    stopped: list[float] = in_unit()
    #: The distinct values at which others failed, and the probability of failing by each.
    failures: list[float] = in_unit()
    kaplan_meier: list[float]


@dataclass(frozen=True, kw_only=True)
class FittedLaws:
    """The moments and the histogram are those of the values as they stand, run-outs among them."""

    size: int
    mean: float = in_unit()
    std: float = in_unit()
    skewness: float
    levels: list[float]
    thresholds: list[float] = in_unit()
    raw: Tails
    #: None if there are run-outs.
    smoothed: TabulatedLaw | None
    #: The nearest first.
    fits: list[FittedLaw]
    grid: list[float] = in_unit()
    histogram: Bars
    warnings: list[str]
    run_outs: RunOuts | None = optional()
