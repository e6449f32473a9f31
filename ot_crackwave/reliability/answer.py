"""An algorithm's answer in the making, with the intervals that sampling gives."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import scipy

from ot_crackwave.numerics.arrays import Reals, rows_at_once
from ot_crackwave.numerics.normal import ndtri
from ot_crackwave.results.estimates import Running
from ot_crackwave.statistics.confidence import TAIL, binomial_interval

#: Beyond this coefficient of variation, a variance is itself too rough to give an interval.
LARGEST_COV = 0.3
_MOST_FAILURES = 20_000
NO_FAILURE = "no failure point was found"
NO_SAFETY = "no safe point was found"


def checkpoints(done: int, block: int) -> list[int]:
    """The powers of two, from 128, that a block of samples passes."""
    return [2**power for power in range(7, 60) if done < 2**power <= done + block]


@dataclass
class Failures:
    """Some of the points that failed, each with its weight."""

    points: list[Reals] = field(default_factory=list)
    weights: list[Reals] = field(default_factory=list)
    #: Whether the points are in the standard space, and not values of the inputs.
    are_standard: bool = True

    def add(self, points: Reals, weights: Reals | None = None, are_standard: bool = True) -> None:
        room = rows_at_once(points.shape[1], _MOST_FAILURES) - sum(map(len, self.points))
        if room > 0 and len(points):
            self.points.append(points[:room].copy())
            self.weights.append((np.ones(len(points)) if weights is None else weights)[:room])
            self.are_standard = are_standard

    def resampled(self, size: int) -> Reals:
        """So many of them, in proportion to their weights."""
        weights = np.concatenate(self.weights)
        shares = np.cumsum(weights / weights.max())
        chosen = np.searchsorted(shares, (np.arange(size) + 0.5) / size * shares[-1])
        return np.asarray(np.vstack(self.points)[chosen])


@dataclass
class Answer:
    """An algorithm's answer in the making. Any doubt makes the estimate doubtful."""

    probability: float | None
    interval: tuple[float, float] | None = None
    cov: float | None = None
    #: Given where it is known better than `probability` can hold it.
    signed_beta: float | None = None
    #: In the standard space, with the unit normal there that points into failure.
    design_point: tuple[Reals, Reals] | None = None
    details: str = ""
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    convergence: list[Running] = field(default_factory=list)
    #: The name of OpenTURNS's class for such a result, if it has one.
    native: str | None = "ProbabilitySimulationResult"
    #: In place of `native`, OpenTURNS's result itself, of an algorithm that was run as it is.
    own_result: object = None
    #: Whether it is a plain count of failures, which needs no check.
    is_exact: bool = False
    #: All the design points that it rests on, the nearest first.
    design_points: list[Reals] = field(default_factory=list)
    #: Whether failure is not all near `design_point`, whose factors then describe only a part.
    has_other_regions: bool = False
    failures: Failures | None = None
    #: A surrogate's margins at points of the standard space, in the outputs' own units.
    surrogate: Callable[[Reals], Reals] | None = None

    def running(self, samples: int) -> Running:
        assert self.probability is not None and self.interval
        return samples, float(self.probability), float(self.interval[0]), float(self.interval[1])

    @property
    def beta(self) -> float | None:
        if self.signed_beta is not None or self.probability is None:
            return self.signed_beta
        return -float(ndtri(self.probability)) + 0.0

    @classmethod
    def from_count(cls, failures: int, samples: int) -> "Answer":
        """The answer from a count of failures, with Clopper and Pearson's exact interval."""
        safe = samples - failures
        lower, upper = binomial_interval(failures, samples)
        cov = (safe / (samples * failures)) ** 0.5 if failures else None
        answer = cls(failures / samples, (lower, upper), cov)
        if not failures:
            answer.notes.append(
                f"{NO_FAILURE} in {samples:,} samples; the probability is below {upper:.3g}"
            )
        elif failures < 10 < safe:
            answer.notes.append(f"only {failures} of the samples failed; go by the interval")
        return answer

    @classmethod
    def from_mean(cls, mean: float, error: float, freedom: float) -> "Answer":
        """The answer from a mean. Student's interval is taken on the logit, to follow any skew."""
        if not 0 < mean < 1:
            bounded = min(max(mean, 0.0), 1.0)
            return cls(bounded, (max(bounded - 2 * error, 0.0), min(bounded + 2 * error, 1.0)))
        spread = np.exp(
            min(scipy.special.stdtrit(freedom, 1 - TAIL) * error / (mean * (1 - mean)), 50)
        )
        odds = mean / (1 - mean)
        lower, upper = (float(x / (1 + x)) for x in (odds / spread, odds * spread))
        return cls(mean, (min(lower, mean), max(upper, mean)), error / mean)

    @classmethod
    def from_replicates(cls, values: list[float]) -> "Answer":
        error = float(np.std(values, ddof=1)) / len(values) ** 0.5
        return cls.from_mean(float(np.mean(values)), error, len(values) - 1)

    def complement(self) -> "Answer":
        """The answer for the opposite event."""
        if self.probability is None or self.beta is None:
            return self
        self.signed_beta, self.failures = -self.beta, None
        if self.cov is not None and self.probability < 1:
            self.cov *= self.probability / (1 - self.probability)
        self.probability = 1 - self.probability
        if self.interval:
            self.interval = (1 - self.interval[1], 1 - self.interval[0])
        self.convergence = [(n, 1 - p, 1 - high, 1 - low) for n, p, low, high in self.convergence]
        if self.design_point:
            self.design_point = (self.design_point[0], -self.design_point[1])
        return self

    def doubt_if_imprecise(self) -> None:
        """Doubt an interval that rests on a variance, if the effective samples are few."""
        if self.cov is not None and self.cov > LARGEST_COV:
            self.doubts.append(
                f"the coefficient of variation is {self.cov:.0%}, too large for the interval "
                "to be trusted; raise samples"
            )
