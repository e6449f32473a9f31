"""A weighted sample of parts, and the curves of failure that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ot_crackwave.errors import AnalysisError
from ot_crackwave.inspection.planning.cohort import Cohort, Failures
from ot_crackwave.inspection.planning.evidence import Evidence, Seen
from ot_crackwave.inspection.planning.population import Parts, Population, Test
from ot_crackwave.inspection.planning.schedule import Schedule
from ot_crackwave.numerics.arrays import TINY, Reals, in_blocks
from ot_crackwave.reliability.search.mixtures import Mixture, weighted_points
from ot_crackwave.results.analyses import Curve
from ot_crackwave.statistics.confidence import Z_95

_BLOCK = 2500
_UNSEEN = 3.7  # failures that a sample without any still allows, at 95 %
_EARLIEST = 50  # parts, whose weight is that which a failure not seen would have
_MOST_REFUSED = 1e-5  # the probability of inputs that the model cannot take


def effective(weights: Reals) -> float:
    """The number of equal weights that would be as precise."""
    shares = weights / (weights.max(initial=0) + TINY)
    return float(shares.sum() ** 2 / (shares @ shares + TINY))


@dataclass(frozen=True)
class Question:
    population: Population
    evidence: Evidence
    asked: Schedule
    #: Those of the inspections to come, which take turns.
    tests: Sequence[Test]
    period: float | None

    def tests_for(self, times: Reals) -> list[Test]:
        return [self.tests[index % len(self.tests)] for index in range(len(times))]


class Fleet:
    """Drawn from the inputs' own law, or from a `density` in their standard space."""

    def __init__(self, question: Question, density: Mixture | None, samples: int) -> None:
        self.question, population, asked = question, question.population, question.asked
        self.cohorts: list[Cohort] = []
        seen, columns, at_risk, self.refused = [], [], [], 0.0
        for block in in_blocks(samples, _BLOCK):
            size = block.stop - block.start
            if density is None:
                points, weights = np.empty((size, 0)), np.ones(size)
                groups = [population.parts(population.draw(size))]
            else:
                points, weights = weighted_points(density, size)
                groups = population.parts_that_can_be(population.at(points))
                kept = [row for parts in groups for row in parts.rows]
                self.refused += float(np.delete(weights, kept).sum()) / samples
            for parts in groups:
                seen.append(question.evidence.seen(parts, asked.horizon))
                lives = self._lives_of(parts)
                at_risk.append((lives <= asked.horizon).any(axis=1) & (seen[-1].likelihood > 0))
                if len(rows := np.flatnonzero(at_risk[-1])):
                    self.cohorts.append(Cohort(population, parts, rows, asked.horizon))
                columns.append((points[parts.rows], weights[parts.rows], lives))
        if population.refusal and self.refused > min(_MOST_REFUSED, (asked.aim or 1) / 10):
            raise population.refusal

        #: `lives` has a column for the part's own crack, and perhaps one for a repair's.
        self.points, self.prior, self.lives = map(np.concatenate, zip(*columns, strict=True))
        self.seen, self.at_risk = Seen.joined(seen), np.concatenate(at_risk)
        self.evidence = float(self.prior @ self.seen.likelihood) / samples
        #: Each part's share of the probability, given the findings.
        self.weights = self.prior * self.seen.likelihood / (self.evidence * samples + TINY)

    def _lives_of(self, parts: Parts) -> Reals:
        renewed = [self.question.asked.now + parts.renewed.lives] if parts.renewed else []
        return np.column_stack([parts.lives, *renewed])

    def check_is_possible(self) -> None:
        if not self.evidence > 1e-200:
            raise AnalysisError(
                "no sample of the model could have given these findings; check their times, and "
                'that a size has its unit, as in "3 mm"'
            )

    @property
    def unseen(self) -> float:
        """The probability that failures which no sample shows could still have."""
        possible = np.flatnonzero(self.weights > 0)
        earliest = possible[np.argsort(self.lives[possible, 0], kind="stable")[:_EARLIEST]]
        return _UNSEEN * float(self.weights[earliest].sum()) / max(len(earliest), 1) + self.refused

    def failures(self, inspections: Reals) -> list[Failures]:
        tests = self.question.tests_for(inspections)
        return [cohort.failures(inspections, tests) for cohort in self.cohorts]

    def by_one_peak(self) -> list[Failures]:
        return [Failures(x.lone_lives[:, None], np.ones((len(x.lives), 1))) for x in self.cohorts]

    def shares(self, failures: Sequence[Failures]) -> Reals:
        """Each part's share of the probability of failure by the horizon."""
        shares, horizon = np.zeros(len(self.weights)), self.question.asked.horizon
        chances = [(x.chances * (x.times <= horizon)).sum(axis=1) for x in failures]
        shares[self.at_risk] = self.weights[self.at_risk] * np.concatenate([[], *chances])
        return shares

    def _estimates(
        self, failures: Sequence[Failures], ends: Reals, is_cumulative: bool
    ) -> tuple[Reals, Reals]:
        """The probability of failure up to each end, or since the one before; and its error."""
        sums, first, at_risk = np.zeros((3, len(ends) + 1)), 0, self.weights[self.at_risk]
        for times, chances in failures:
            weights, first = at_risk[first : first + len(times)], first + len(times)
            so_far, last_bins = np.zeros(len(times)), -1
            for bins, chance in zip(np.searchsorted(ends, times).T, chances.T, strict=True):
                before = so_far * (is_cumulative or bins == last_bins)
                so_far, last_bins = before + chance, bins
                terms = weights * chance, weights**2 * chance, weights**2 * (so_far**2 - before**2)
                sums += [np.bincount(bins, term, len(ends) + 1) for term in terms]
        mean, mixed, square = (np.cumsum(sums, axis=1) if is_cumulative else sums)[:, :-1]
        variance = square - 2 * mean * mixed + mean**2 * (self.weights @ self.weights)
        return np.minimum(mean, 1), Z_95 * np.sqrt(np.maximum(variance, 0))

    def _curve(self, times: Reals, mean: Reals, error: Reals, factor: Reals | float = 1) -> Curve:
        return Curve(
            times=times.tolist(),
            probability=np.minimum(factor * mean, 1).tolist(),
            lower=np.clip(factor * (mean - error), 0, 1).tolist(),
            upper=np.minimum(factor * (mean + error + self.unseen), 1).tolist(),
        )

    def curve(self, failures: Sequence[Failures], times: Reals) -> Curve:
        return self._curve(times, *self._estimates(failures, times, True))

    def hazard(self, failures: Sequence[Failures], inspections: Reals) -> Curve:
        """The probability of failure in a period, having survived until it."""
        period = self.question.period
        assert period is not None
        edges = self.question.asked.windows(period, inspections)
        mean, error = self._estimates(failures, edges[1:], False)
        surviving = np.maximum(1 - (np.cumsum(mean) - mean), 1e-12)
        periods = np.maximum(np.diff(edges) / period, 1)
        return self._curve(edges[1:], mean, error, 1 / (periods * surviving))

    def safe_until(self) -> float | None:
        """How long the upper bound keeps the target with no inspection; None if throughout."""
        asked, none = self.question.asked, np.empty(0)
        if asked.target_hazard:
            hazard = self.hazard(self.failures(none), none)
            starts, upper = np.r_[asked.now, hazard.times], np.array(hazard.upper)
        else:
            failing = np.flatnonzero(self.at_risk & (self.lives[:, 0] <= asked.horizon))
            lives = np.unique(self.lives[failing, 0])
            upper = np.array(self.curve(self.failures(none), np.r_[-1, lives]).upper)
            starts = np.r_[asked.now, lives]
        unsafe = np.flatnonzero(upper > (asked.aim or 1))
        return float(starts[unsafe[0]]) if len(unsafe) else None
