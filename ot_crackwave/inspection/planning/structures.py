"""One block of a nested sample of structures, each made of many copies of a cracked component.

A group of outer draws stands as one part, so that all that is summed over parts serves here too.
Arrays with a first axis of subsets hold the estimate from all inner draws, and from each half.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from ot_crackwave.inspection.planning.batch import Batch, Block
from ot_crackwave.inspection.planning.evidence import EvidenceSums, size_sums
from ot_crackwave.inspection.planning.failures import CrackFailures, Fate
from ot_crackwave.inspection.planning.histories import InspectionHistory, rotas
from ot_crackwave.inspection.planning.population import Draws
from ot_crackwave.inspection.planning.question import Question
from ot_crackwave.inspection.planning.schedule import UNINSPECTED, Campaigns
from ot_crackwave.inspection.planning.sums import (
    EarliestParts,
    KeyedSums,
    LessonSums,
    Totals,
    added,
)
from ot_crackwave.numerics.arrays import LARGEST_LOG, TINY, Numbers, Reals
from ot_crackwave.reliability.copies.nested import (
    EXTRAPOLATION,
    LEAST_SURVIVAL,
    Layout,
    log_survival,
    normalised,
    shares_in_subsets,
)
from ot_crackwave.remarks import uncounted

#: Added to the likelihood at the reference, so that a divisor is never near zero.
_FLOOR = 1e-3


@dataclass(frozen=True)
class NestedDraws:
    layout: Layout
    #: Of the outer draws: the density's ratios, and the shared inputs' values.
    ratios: Reals
    shared: Reals
    #: For each history: its inner draws, and perhaps the same at one value of the shared inputs.
    copies: Sequence[Draws]
    references: Sequence[Draws | None]
    #: Is taken off the logarithms of the weights, which many findings would make too small. By
    #: default it is the greatest of them.
    offset: float | None


class _Copies:
    """The inner draws for the copies of one history."""

    def __init__(
        self, question: Question, draws: Draws, reference: Draws | None, inner: int, until: float
    ) -> None:
        self.batch = batch = Batch(question, draws, until)
        self.inner, self.size, self.outer = inner, batch.size, batch.size // inner
        #: (subsets, outer, inner): each draw's share before the findings, and that times their
        #: likelihood.
        self.prior = shares_in_subsets(self._laid_out(batch, batch.prior))
        fitting = self.prior * self._laid_out(batch, batch.seen.likelihood)
        likelihood = fitting.sum(axis=2)
        #: (subsets, the batch's parts): their shares given the findings.
        self.shares = (fitting / (likelihood[..., None] + TINY)).reshape(3, -1)[:, batch.rows]
        self.owners = batch.rows // inner
        if reference:
            # Its mean is one constant for all outer draws, and its noise is much the same as
            # that of the likelihood, which a power would magnify.
            with uncounted():
                other = Batch(question, reference, question.asked.now, is_inspected=False)
            at_reference = self._laid_out(other, other.seen.likelihood) + _FLOOR
            likelihood = likelihood / ((self.prior * at_reference).sum(axis=2) + TINY)
        #: (subsets, outer): of one copy's findings and survival, but for a constant.
        self.log_likelihood = np.log(likelihood + TINY)

    def _laid_out(self, batch: Batch, values: Reals) -> Reals:
        return np.bincount(batch.rows, values, self.size).reshape(-1, self.inner)

    def means(self, rows: Numbers, values: Reals, bins: Numbers | int = 0, count: int = 1) -> Reals:
        """The means of values at some of the batch's parts, by bin, as (subsets, outer, bins)."""
        places, size = self.owners[rows] * count + bins, self.outer * count
        sums = [np.bincount(places, shares[rows] * values, size) for shares in self.shares]
        return np.reshape(sums, (len(sums), self.outer, count))

    def failed_by(self, failures: CrackFailures, times: Reals) -> Reals:
        """One copy's probability, as (subsets, outer, times)."""
        bins = np.searchsorted(times, failures.times)
        means = self.means(failures.rows, failures.chances, bins, len(times) + 1)
        return np.cumsum(means, axis=2)[..., :-1]


class _Steps(NamedTuple):
    """The times at which the cumulative hazard of the structure rises, and by how much."""

    owners: Numbers
    times: Reals
    #: (subsets, steps); and the same, had the last campaign before each been left out.
    rises: Reals
    rises_if_skipped: Reals


def _sums_before(values: Reals, owners: Numbers) -> Reals:
    """Along the last axis, afresh for each owner, whose entries stand together."""
    before = np.cumsum(values, axis=-1) - values
    is_first = np.diff(owners, prepend=-1) != 0
    return np.asarray(before - before[:, is_first][:, np.cumsum(is_first) - 1])


class Structures(Block):
    def __init__(self, question: Question, draws: NestedDraws, until: float = np.inf) -> None:
        self.question, self.draws, self.histories = question, draws, question.histories
        self.strata, pairs = draws.layout.strata, zip(draws.copies, draws.references, strict=True)
        self.copies = [
            _Copies(question.of_history(history), *pair, draws.layout.inner, until)
            for history, pair in zip(self.histories, pairs, strict=True)
        ]
        logs = np.log(draws.ratios) + sum(x.count * own.log_likelihood for x, own in self._pairs)
        #: Whether any outer draw fits the findings at all.
        self.is_possible = bool(
            np.all([x.shares[0].any() for history, x in self._pairs if history.count])
        )
        self.offset = float(logs[0].max()) if draws.offset is None else draws.offset
        #: (subsets, outer)
        self.outer_weights = np.exp(np.minimum(logs - self.offset, LARGEST_LOG / 4))
        self.weights = self._by_group(np.ones_like(logs))
        self.refusal = next((x.batch.refusal for x in self.copies if x.batch.refusal), None)
        self.totals = Totals(
            samples=len(self.weights),
            weight=float(self.weights.sum()),
            square=float(self.weights @ self.weights),
            refused=sum(x.count * own.batch.totals.refused for x, own in self._pairs)
            / (self.strata * draws.layout.inner),
            earliest=reduce(added, (self._earliest(*x) for x in self._pairs if x[0].count)),
        )

    @property
    def _pairs(self) -> list[tuple[InspectionHistory, _Copies]]:
        return list(zip(self.histories, self.copies, strict=True))

    def _earliest(self, history: InspectionHistory, copies: _Copies) -> EarliestParts:
        weights = self._fitting(copies) / self.strata
        lives = copies.batch.lives[0].min(axis=0)
        return EarliestParts.of(lives[weights > 0], history.count * weights[weights > 0])

    def _by_group(self, values: Reals) -> Reals:
        """The weighted and extrapolated means of (..., subsets, outer), as (..., groups)."""
        weighted = EXTRAPOLATION @ (self.outer_weights * values)
        groups = weighted.shape[-1] // self.strata
        return np.asarray(weighted.reshape(*weighted.shape[:-1], groups, self.strata).mean(axis=-1))

    def _alike(self, campaigns: Campaigns) -> Iterator[tuple[_Copies, Numbers, int, Fate]]:
        """Each set of copies that are inspected together: its campaigns, count, and one's fate."""
        for copies, rota in zip(self.copies, rotas(self.histories, campaigns), strict=True):
            fates = copies.batch.fates(campaigns.times, [taken for taken, _ in rota])
            for (taken, count), fate in zip(rota, fates, strict=True):
                yield copies, taken, count, fate

    def fate(self, campaigns: Campaigns) -> Fate:
        times, steps = campaigns.times, list[_Steps]()
        # At each campaign: the structure's survival, and the repairs in one that has survived.
        logs = np.zeros((*self.outer_weights.shape, len(times)))
        repairs = np.zeros_like(logs)
        for copies, taken, count, (failures, found, _) in self._alike(campaigns):
            steps.append(self._steps(copies, count, failures, times, taken))
            if found is not None:
                own = log_survival(copies.failed_by(failures, times))
                logs += count * own
                for index, chances in zip(taken, found, strict=True):
                    mean = copies.means(np.arange(len(chances)), chances)[..., 0]
                    repairs[..., index] += count * mean / np.exp(own[..., index])
        failures, plain = self._first_failures(steps)
        if not self.question.asked.costs:
            return Fate(failures, None, plain)
        paid = self._by_group(np.moveaxis(repairs * np.exp(logs), 2, 0))
        return Fate(failures, paid / self._divisors, plain)

    @property
    def _divisors(self) -> Reals:
        return np.where(self.weights == 0, 1, self.weights)

    def _keys(self, owners: Numbers, times: Reals) -> Reals:
        """They ascend by owner, and then by time."""
        return np.asarray(owners + times / (2 * self.question.end))

    def _steps(
        self, copies: _Copies, count: int, failures: CrackFailures, times: Reals, taken: Numbers
    ) -> _Steps:
        failures = failures.at(np.argsort(self._keys(copies.owners[failures.rows], failures.times)))
        owners, shares = copies.owners[failures.rows], copies.shares[:, failures.rows]
        whole = np.maximum(1 - _sums_before(shares * failures.chances, owners), LEAST_SURVIVAL)

        def rises(chances: Reals) -> Reals:
            return np.asarray(-count * log_survival(shares * chances / whole))

        if_skipped = np.empty((0, len(owners)))
        if self.question.period:
            was_seen = np.isin(np.searchsorted(times, failures.times) - 1, taken)
            if_skipped = rises(np.where(was_seen, failures.chances_if_skipped, failures.chances))
        return _Steps(owners, failures.times, rises(failures.chances), if_skipped)

    def _first_failures(self, each: Sequence[_Steps]) -> tuple[CrackFailures, Reals]:
        """The first failures of the groups; and the sums for `Fate.plain`."""
        steps = _Steps(*(np.concatenate(x, axis=-1) for x in zip(*each, strict=True)))
        keys = self._keys(steps.owners, steps.times)
        _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
        owners, times = steps.owners[firsts], steps.times[firsts]

        def merged(rises: Reals) -> Reals:
            # Nothing survives a greater rise, and the cap keeps the digits of the sums.
            return np.minimum([np.bincount(places, x, len(firsts)) for x in rises], 100.0)

        rises = merged(steps.rises)
        weights = self.outer_weights[:, owners] * np.exp(-_sums_before(rises, owners)) / self.strata
        masses = if_skipped = weights * -np.expm1(-rises)
        if self.question.period:
            if_skipped = weights * -np.expm1(-merged(steps.rises_if_skipped))
        rows = owners // self.strata
        chances = (EXTRAPOLATION @ x / self._divisors[rows] for x in (masses, if_skipped))
        failures = CrackFailures(rows, np.zeros_like(rows), times, *chances).in_order()
        by_the_horizon = masses[0, times <= self.question.asked.horizon].sum()
        return failures, np.array([by_the_horizon, self.outer_weights[0].sum() / self.strata])

    def _failing(self, campaigns: Campaigns) -> tuple[Reals, list[Reals]]:
        """Roughly, the weights in failure by the horizon: of outer draws, and of batches' parts."""
        expected = {copies: np.zeros(len(copies.owners)) for copies in self.copies}
        for copies, _, count, (failures, _, _) in self._alike(campaigns):
            chances = count * failures.chances * (failures.times <= self.question.asked.horizon)
            np.add.at(expected[copies], failures.rows, chances * copies.shares[0, failures.rows])
        number = sum(np.bincount(x.owners, own, x.outer) for x, own in expected.items())
        failing = self.outer_weights[0] * -np.expm1(-number)
        return failing, [own * (failing / (number + TINY))[x.owners] for x, own in expected.items()]

    def _fitting(self, copies: _Copies) -> Reals:
        """The weights of its batch's parts, given all the findings."""
        return np.asarray(self.outer_weights[0, copies.owners] * copies.shares[0])

    def importance(self, plans: Sequence[Campaigns]) -> tuple[Reals, list[Reals]]:
        """How much each outer draw, and each history's inner ones, count in all those plans."""
        of_outer = len(plans) * normalised(self.outer_weights[0]) / 2
        of_inner = [np.zeros(copies.size) for copies in self.copies]
        for failing, each in map(self._failing, plans):
            of_outer += normalised(failing)
            for inner, copies, own in zip(of_inner, self.copies, each, strict=True):
                inner[copies.batch.rows] += normalised(own)
        for inner, (history, copies) in zip(of_inner, self._pairs, strict=True):
            if any(look.finding.is_a_crack for look in history.evidence.looks):
                inner[copies.batch.rows] += len(plans) * normalised(self._fitting(copies))
        return of_outer, of_inner

    def variables(self, campaigns: Campaigns) -> tuple[Reals, Reals, Reals]:
        return (
            np.vstack([copies.batch.values for copies in self.copies]),
            np.concatenate([x.count * self._fitting(copies) for x, copies in self._pairs]),
            np.concatenate(self._failing(campaigns)[1]),
        )

    def evidence(self) -> tuple[EvidenceSums, ...]:
        return tuple(copies.batch.seen.sums(copies.batch.prior) for copies in self.copies)

    def _had_nobody_looked(self) -> Reals:
        """The weights of the outer draws, given only that the structure has survived."""
        logs = self.question.count * self.copies[0].log_likelihood
        return np.asarray(self.draws.ratios * np.exp(logs))

    def crack_sizes(self) -> KeyedSums:
        """The crack sizes in a copy that was never inspected."""
        unseen = self.copies[0]
        each = self._had_nobody_looked(), self.outer_weights
        before, after = (weights[0, unseen.owners] * unseen.shares[0] for weights in each)
        return size_sums(unseen.batch.seen.sizes, before, after)

    def lessons(self) -> LessonSums:
        horizon, none = np.array([self.question.asked.horizon]), UNINSPECTED
        fails = [x.failed_by(x.batch.fate(none).failures, horizon)[..., 0] for x in self.copies]
        weighted, unseen = self._by_group(np.array(fails)), self._had_nobody_looked()
        powers = self.draws.shared[..., None] ** np.arange(3)
        weights = [EXTRAPOLATION @ unseen, EXTRAPOLATION @ self.outer_weights]
        return LessonSums(
            after=np.array([weighted.sum(axis=1), weighted @ self.weights, (weighted**2).sum(1)]),
            before=np.array([(EXTRAPOLATION @ (unseen * fails[0])).sum(), weights[0].sum()]),
            moments=np.einsum("wo,oip->wip", weights, powers),
        )
