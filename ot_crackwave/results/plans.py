"""What a plan of inspections says of costs, of its rivals, and of a structure's copies."""

from dataclasses import dataclass

from ot_crackwave.quantities import Unit
from ot_crackwave.results.plain import optional
from ot_crackwave.results.units import in_unit


@dataclass(frozen=True, kw_only=True)
class CostParts:
    """The parts of an expected discounted cost, which add up to it."""

    campaigns: float
    inspections: float
    repairs: float
    failure: float


@dataclass(frozen=True, kw_only=True)
class PlanOption:
    """One of the plans that were compared on one sample. Intervals are at 95 %."""

    #: The time between campaigns, and the copies that each takes.
    interval: float | None = in_unit()
    inspected: int
    #: The probability of failure by the horizon.
    probability: float
    probability_interval: list[float]
    cost: float | None
    cost_interval: list[float] | None
    cost_parts: CostParts | None
    #: The greatest in any period, if there is a period.
    hazard: float | None = optional()
    hazard_interval: list[float] | None = optional()
    #: By the upper bound.
    meets_target: bool | None
    #: Whether the rest of the result is about this plan.
    is_chosen: bool


@dataclass(frozen=True, kw_only=True)
class DetectionPoints:
    """A curve of the probability of detection, at some sizes (m)."""

    sizes: list[float]
    probabilities: list[float]


@dataclass(frozen=True, kw_only=True)
class CopyRisk:
    """The probability that one copy fails by the horizon, with no further inspection."""

    #: The numbers of the copies that have the same findings; None for all that none names.
    copies: list[int] | None
    count: int
    was_inspected: bool
    #: Had nobody looked at any copy, and given all the findings.
    before: float
    after: float
    after_interval: list[float]


@dataclass(frozen=True, kw_only=True)
class SharedInput:
    """A shared input's mean and standard deviation in SI, before and after the findings."""

    unit: str
    mean_before: float
    std_before: float
    mean_after: float
    std_after: float
    #: In which tables show them. It is never stored.
    shown_in: Unit | None = optional()
