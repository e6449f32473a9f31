"""The expected discounted cost of plans, and the errors of the differences between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ot_crackwave.inspection.planning.failures import Fate
from ot_crackwave.inspection.planning.question import Question
from ot_crackwave.inspection.planning.schedule import Campaigns
from ot_crackwave.inspection.planning.sums import Additive, Totals
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.results.plans import CostParts
from ot_crackwave.statistics.confidence import Z_95


def costs_of(question: Question, campaigns: Campaigns, fate: Fate, parts: int) -> Reals:
    """What each part is expected to pay, as (the fields of `CostParts`, parts)."""
    prices, failures = question.asked.costs, fate.failures
    assert prices and fate.repairs is not None
    factors = np.exp(-prices.discount * campaigns.times)
    held = factors @ (1 - failures.by_each(campaigns.times, parts))
    losses = failures.chances * (failures.times <= question.asked.horizon)
    losses = losses * np.exp(-prices.discount * failures.times)
    return np.array(
        [
            prices.campaign * held,
            prices.inspection * question.cracks_inspected(campaigns) * held,
            prices.repair * (factors @ fate.repairs),
            prices.failure * np.bincount(failures.rows, losses, parts),
        ]
    )


class Cost(NamedTuple):
    mean: float
    #: Half the width of its 95 % interval.
    error: float
    parts: CostParts

    @property
    def interval(self) -> list[float]:
        return [max(self.mean - self.error, 0.0), self.mean + self.error]


@dataclass(frozen=True)
class CostSums(Additive):
    """Over the parts, for several plans on one sample."""

    #: (plans, kinds of cost), times the weights.
    weighted: Reals
    #: Times the squares of the weights: each plan's total, and the products of two plans' totals.
    mixed: Reals
    products: Reals

    @classmethod
    def of(cls, costs: Sequence[Reals], weights: Reals) -> "CostSums":
        totals = np.array([own.sum(axis=0) * weights for own in costs])
        return cls(np.array([own @ weights for own in costs]), totals @ weights, totals @ totals.T)

    def covariance(self, totals: Totals) -> Reals:
        """The covariance of the plans' estimated costs."""
        means = self.weighted.sum(axis=1) / totals.weight
        mixed = np.outer(means, self.mixed)
        sums = self.products - mixed - mixed.T + totals.square * np.outer(means, means)
        return np.asarray(sums / totals.weight**2)

    def cost(self, totals: Totals, plan: int, slack: float) -> Cost:
        """`slack` is the relative bias that the probability of failure may have."""
        campaigns, inspections, repairs, failure = (self.weighted[plan] / totals.weight).tolist()
        error = Z_95 * max(self.covariance(totals)[plan, plan], 0) ** 0.5 + slack * failure
        parts = CostParts(
            campaigns=campaigns, inspections=inspections, repairs=repairs, failure=failure
        )
        return Cost(campaigns + inspections + repairs + failure, float(error), parts)

    def error_between(self, totals: Totals, one: int, other: int) -> float:
        """Half the width of the 95 % interval of the difference between two plans' costs."""
        matrix = self.covariance(totals)
        variance = matrix[one, one] + matrix[other, other] - 2 * matrix[one, other]
        return float(Z_95 * max(variance, 0) ** 0.5)
