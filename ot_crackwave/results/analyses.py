"""What a study's analyses say of one output. Intervals are at 95 %."""

from dataclasses import dataclass

from ot_crackwave.quantities import Unit
from ot_crackwave.results.drivers import Drivers
from ot_crackwave.results.plain import optional
from ot_crackwave.results.plans import CopyRisk, CostParts, DetectionPoints, PlanOption, SharedInput
from ot_crackwave.results.units import in_unit, optional_in_unit


@dataclass(frozen=True, kw_only=True)
class Quantile:
    level: float
    value: float = in_unit()
    #: An end is None where the sample is too small to bound it.
    interval: list[float | None] = in_unit()


@dataclass(frozen=True, kw_only=True)
class OutputStatistics:
    mean: float = in_unit()
    mean_interval: list[float] = in_unit()
    std: float = in_unit()
    #: These two are None for an output that does not vary.
    skewness: float | None
    kurtosis: float | None
    quantiles: list[Quantile]
    #: Where there is one, as among lives that never end, the moments are NaN.
    infinite_share: float | None = optional()
    infinite_share_interval: list[float] | None = optional()


@dataclass(frozen=True, kw_only=True)
class SobolIndex:
    first: float
    first_interval: list[float]
    total: float
    total_interval: list[float]


#: By the input's path.
SobolIndices = dict[str, SobolIndex]


@dataclass(frozen=True, kw_only=True)
class Curve:
    """The probability of failure by each of `times`."""

    times: list[float] = in_unit()
    probability: list[float]
    lower: list[float]
    upper: list[float]


@dataclass(frozen=True, kw_only=True)
class CrackSize:
    """A crack size's quantiles (m) at the last finding, in a part that has survived until then."""

    levels: list[float]
    #: Had nobody looked, and given the findings.
    before: list[float]
    after: list[float]
    #: In which tables and figures show them. It is never stored.
    shown_in: Unit | None = optional()

    @property
    def unit(self) -> Unit:
        return self.shown_in or Unit("mm", 1e-3)


@dataclass(frozen=True, kw_only=True)
class Plan:
    #: "s" or "cycles".
    time_unit: str
    interval: float | None = in_unit()
    #: How long the target holds with no inspection.
    first_inspection_by: float | None = in_unit()
    target: float | None
    inspections: list[float] = in_unit()
    with_inspections: Curve
    without_inspections: Curve
    warnings: list[str]
    #: The equally weighted failures that would be as precise, at the horizon.
    effective_samples: int | None = optional()
    target_hazard: float | None = optional()
    period: float | None = optional_in_unit()
    #: The hazard under inspections: the probability of failure in one period, given survival until
    #: then.
    hazard: Curve | None = optional()
    #: The same, in the period that ends at each inspection.
    hazard_before_inspections: Curve | None = optional()
    #: The policy, if there are several cracks to inspect.
    on_finding: str | None = optional()
    #: The probability that one period's peak breaks the crack, whatever came before, with no
    #: inspections.
    lincoln: Curve | None = optional()
    #: The times of the findings. All the curves are conditional on them.
    findings: list[float] | None = optional_in_unit()
    #: Among copies, in one that was never inspected.
    crack_size: CrackSize | None = optional()
    #: With [copies]: their count, and how many each campaign takes.
    copies: int | None = optional()
    inspected: int | None = optional()
    #: With findings among copies: what those tell of each, and of the shared inputs by path.
    by_copy: list[CopyRisk] | None = optional()
    shared_inputs: dict[str, SharedInput] | None = optional()
    #: With costs or lists: all that were compared. The other fields are of the chosen one.
    plans: list[PlanOption] | None = optional()
    #: Expected and discounted.
    cost: float | None = optional()
    cost_interval: list[float] | None = optional()
    cost_parts: CostParts | None = optional()
    cost_without_inspections: float | None = optional()
    cost_without_inspections_interval: list[float] | None = optional()

    #: Among plans that were stated, that of the result is the cheapest which meets the target.
    is_chosen_among_plans: bool | None = optional()
    #: The inputs that set apart the parts which fail by the horizon, if the sample tells.
    drivers: Drivers | None = optional()
    #: The detection curves of the inspections and findings, for figures.
    detection: list[DetectionPoints] | None = optional()

    @property
    def interval_was_sought(self) -> bool:
        return bool(self.target or self.target_hazard) and not self.is_chosen_among_plans

    def period_in_words(self) -> str:
        words = f"{self.period:.4g} {self.time_unit}"
        return "cycle" if words == "1 cycles" else words
