"""A weighted sample of parts, and the curves of failure that it gives."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from ot_crackwave.errors import AnalysisError
from ot_crackwave.inspection.planning.component import Component
from ot_crackwave.inspection.planning.evidence import Evidence, Seen
from ot_crackwave.inspection.planning.failures import CrackFailures, in_series
from ot_crackwave.inspection.planning.population import Parts, Population, Test
from ot_crackwave.inspection.planning.schedule import Schedule
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals, in_blocks, running_totals
from ot_crackwave.reliability.search.mixtures import Mixture, weighted_points
from ot_crackwave.results.analyses import Curve
from ot_crackwave.statistics.confidence import Z_95

_BLOCK = 2500
_UNSEEN = 3.7  # failures that a sample without any still allows, at 95 %
_EARLIEST = 50  # parts, whose weight is that which a failure not seen would have
_MOST_REFUSED = 1e-5  # the probability of inputs that the model cannot take
_OVERRUN = 1.01  # of the horizon, as far as which the last hazard is measured

#: Puts each failure in a numbered bin, with the chance that it has there.
Binning = Callable[[CrackFailures], tuple[Numbers, Reals]]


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

    def of_one_crack(self, index: int) -> "Question":
        population = self.population.of_one_crack(index)
        return replace(self, population=population, evidence=self.evidence.of_one_crack(index))

    @property
    def end(self) -> float:
        """The time up to which failures are followed."""
        return self.asked.horizon * (_OVERRUN if self.period else 1)

    @property
    def components(self) -> list[Numbers]:
        """The cracks that are dealt with together, once one of them is found."""
        cracks = np.arange(len(self.population.cracks))
        return [cracks] if self.asked.on_finding == "replace_all" else list(cracks[:, None])


class Fleet:
    """Drawn from the inputs' own law, or from a `density` in their standard space.

    One that is not to be inspected has its lives and weights, but no `failures`.
    """

    def __init__(
        self, question: Question, density: Mixture | None, samples: int, is_inspected: bool = True
    ) -> None:
        self.question, population, asked = question, question.population, question.asked
        needs_sizes = bool(question.evidence.looks) or (is_inspected and asked.has_inspections)
        #: For each group of parts: the row of its first, and its components that may fail.
        self._groups: list[tuple[int, list[Component]]] = []
        seen, columns, count, self.refused = [], [], 0, 0.0
        for block in in_blocks(samples, _BLOCK):
            size = block.stop - block.start
            if density is None:
                points, weights = np.empty((size, 0)), np.ones(size)
                groups = [population.parts(population.draw(size), needs_sizes)]
            else:
                points, weights = weighted_points(density, size)
                groups = population.parts_that_can_be(population.at(points), needs_sizes)
                kept = [row for parts in groups for row in parts.rows]
                self.refused += float(np.delete(weights, kept).sum()) / samples
            for parts in groups:
                seen.append(question.evidence.seen(parts, asked.horizon))
                lives = self._lives_of(parts)
                is_followed = is_inspected & (seen[-1].likelihood > 0)
                if components := self._at_risk(parts, lives, is_followed):
                    self._groups.append((count, components))
                lone = reduce(np.minimum, (curve.lone_lives for curve in parts.curves))
                columns.append((points[parts.rows], weights[parts.rows], lives, lone))
                count += len(parts.rows)
        most_refused = min(_MOST_REFUSED, (asked.aim or 1) / 10)
        if population.refusal and (self.refused > most_refused or not count):
            raise population.refusal

        #: `lives` is (parts, 1 or 2, cracks): of a part's own cracks, and perhaps of a repair's.
        #: `lone_lives` has the time at which one period's peak alone would break each part.
        self.points, self.prior, self.lives, self.lone_lives = map(
            np.concatenate, zip(*columns, strict=True)
        )
        self.seen = Seen.joined(seen)
        self.evidence = float(self.prior @ self.seen.likelihood) / samples
        #: Each part's share of the probability, given the findings.
        self.weights = self.prior * self.seen.likelihood / (self.evidence * samples + TINY)

    def _lives_of(self, parts: Parts) -> Reals:
        lives = [[curve.lives for curve in parts.curves]]
        if parts.renewed:
            lives.append([self.question.asked.now + curve.lives for curve in parts.renewed])
        return np.moveaxis(np.array(lives), -1, 0)

    def _at_risk(self, parts: Parts, lives: Reals, is_followed: Numbers) -> list[Component]:
        question, found = self.question, []
        for cracks in question.components:
            may_fail = lives[:, :, cracks].min(axis=(1, 2)) <= question.end
            if len(rows := np.flatnonzero(may_fail & is_followed)):
                found.append(Component(question.population, parts, cracks, rows, question.end))
        return found

    def check_is_possible(self) -> None:
        if not self.evidence > 1e-200:
            raise AnalysisError(
                "no sample of the model could have given these findings; check their times, and "
                'that a size has its unit, as in "3 mm"'
            )

    @cached_property
    def uninspected_lives(self) -> Reals:
        return np.asarray(self.lives[:, 0].min(axis=1))

    @cached_property
    def unseen(self) -> float:
        """The probability that failures which no sample shows could still have."""
        possible = np.flatnonzero(self.weights > 0)
        earliest = possible[np.argsort(self.uninspected_lives[possible], kind="stable")[:_EARLIEST]]
        return _UNSEEN * float(self.weights[earliest].sum()) / max(len(earliest), 1) + self.refused

    def failures(self, inspections: Reals) -> list[CrackFailures]:
        tests, found = self.question.tests_for(inspections), []
        for first, components in self._groups:
            own = in_series([x.failures(inspections, tests) for x in components])
            found.append(own._replace(rows=own.rows + first))
        return found

    def by_one_peak(self) -> list[CrackFailures]:
        return [CrackFailures.certain(np.arange(len(self.weights)), self.lone_lives)]

    def shares(self, failures: Iterable[CrackFailures]) -> Reals:
        """The probability of failure by the horizon, split as (parts, cracks)."""
        shares = np.zeros((len(self.weights), self.lives.shape[2]))
        for own in failures:
            chances = own.chances * (own.times <= self.question.asked.horizon)
            np.add.at(shares, (own.rows, own.cracks), self.weights[own.rows] * chances)
        return np.maximum(shares, 0)

    def estimates(
        self, failures: Iterable[CrackFailures], binning: Binning, count: int, is_cumulative: bool
    ) -> tuple[Reals, Reals]:
        """The probability of failure in each of `count` bins, or up to it; and its error.

        Later failures go in later bins, and those in a bin beyond the last are left out.
        """
        sums = np.zeros((3, count + 1))
        for own in failures:
            (bins, chances), weights = binning(own), self.weights[own.rows]
            so_far = running_totals(
                chances, own.rows if is_cumulative else own.rows * (count + 1) + bins
            )
            squares = chances * (2 * so_far - chances)  # what each adds to the square of `so_far`
            terms = weights * chances, weights**2 * chances, weights**2 * squares
            sums += [np.bincount(bins, term, count + 1) for term in terms]
        mean, mixed, square = (np.cumsum(sums, axis=1) if is_cumulative else sums)[:, :-1]
        variance = square - 2 * mean * mixed + mean**2 * (self.weights @ self.weights)
        return np.clip(mean, 0, 1), Z_95 * np.sqrt(np.maximum(variance, 0))

    def bounded(
        self,
        times: Reals,
        mean: Reals,
        error: Reals,
        factor: Reals | float = 1,
        error_above: Reals | None = None,
    ) -> Curve:
        """Estimates times a factor, with intervals that allow for failures not seen."""
        above = error if error_above is None else error_above
        return Curve(
            times=times.tolist(),
            probability=np.minimum(factor * mean, 1).tolist(),
            lower=np.clip(factor * (mean - error), 0, 1).tolist(),
            upper=np.minimum(factor * (mean + above + self.unseen), 1).tolist(),
        )

    def curve(self, failures: Iterable[CrackFailures], times: Reals) -> Curve:
        """The probability of failure by each of the ascending times."""

        def binning(own: CrackFailures) -> tuple[Numbers, Reals]:
            return np.searchsorted(times, own.times), own.chances

        return self.bounded(times, *self.estimates(failures, binning, len(times), True))
