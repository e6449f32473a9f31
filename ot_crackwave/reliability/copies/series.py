"""The probability that the least score among many copies, such as a life, is below some limits."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ot_crackwave.numerics.arrays import TINY, Numbers, Reals, in_blocks, rows_at_once
from ot_crackwave.reliability.answer import Answer, Failures
from ot_crackwave.reliability.copies.nested import (
    EXTRAPOLATION,
    LARGEST_CORRECTION,
    LEFT_OVER,
    PILOT,
    Layout,
    NestedDensity,
    NestedPoints,
    log_survival,
    normalised,
    shares_in_subsets,
)
from ot_crackwave.reliability.search.mixtures import Mixture

_REFITS, _BLOCK = 2, 50_000
_UNSEEN = 3.7  # failures that a sample without any still allows, at 95 %
_LOWEST = 50  # scores, whose weight is that which a failure not seen would have


class NestedScores(NamedTuple):
    drawn: NestedPoints
    #: (outer, inner); NaN where the model is undefined.
    scores: Reals

    @property
    def weights(self) -> Reals:
        """The weight of each draw, as a single copy."""
        return np.asarray(self.drawn.shared_ratios[:, None] * self.drawn.ratios[0])

    def of_one_copy(self, limits: Reals) -> Reals:
        """The chance of a score up to each ascending limit, as (subsets, outer, limits)."""
        outer, width = len(self.scores), len(limits) + 1
        bins = np.searchsorted(limits, self.scores) + width * np.arange(outer)[:, None]
        each = shares_in_subsets(self.drawn.ratios[0])
        sums = np.array([np.bincount(bins.ravel(), x.ravel(), outer * width) for x in each])
        return np.cumsum(sums.reshape(len(each), outer, width), axis=2)[..., :-1]


@dataclass(frozen=True)
class GroupMeans:
    """Weighted means over each group of outer draws, as (groups, limits)."""

    weights: Reals
    #: Of the structure's probability, with and without the extrapolation; and of one copy's.
    extrapolated: Reals
    plain: Reals
    single: Reals
    #: The lowest scores, and the weights of those draws in their groups.
    lowest: Reals
    lowest_weights: Reals
    #: The weight, in its group, of all draws that the model cannot take.
    undefined: Reals

    def __add__(self, other: "GroupMeans") -> "GroupMeans":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return GroupMeans(*map(np.concatenate, pairs))

    def _ratio(self, sums: Reals) -> Answer:
        mean = sums.sum() / self.weights.sum()
        spread = np.std(sums - mean * self.weights, ddof=1) / self.weights.mean()
        return Answer.from_mean(mean, spread / len(sums) ** 0.5, len(sums) - 1)

    def of_one_copy(self, limit: int) -> Answer:
        return self._ratio(self.single[:, limit])

    def of_the_structure(self, limit: int, count: int) -> Answer:
        """The structure's probability.

        Its interval allows for unseen failures and any bias left.
        """
        answer, total = self._ratio(self.extrapolated[:, limit]), self.weights.sum()
        assert answer.probability is not None and answer.interval
        correction = abs(answer.probability - self.plain[:, limit].sum() / total)
        usual = self.lowest_weights[np.argsort(self.lowest, kind="stable")[:_LOWEST]].mean()
        unseen = count * (_UNSEEN * usual + self.undefined.sum()) / total
        answer.interval = (
            max(answer.interval[0] - LEFT_OVER * correction, 0.0),
            min(answer.interval[1] + LEFT_OVER * correction + unseen, 1.0),
        )
        if correction > LARGEST_CORRECTION * answer.probability:
            answer.doubts.append(
                "too few draws of a copy's own inputs fail for its probability to be raised to "
                f"the power of {count:,}; raise samples"
            )
        return answer


class CopiesInSeries:
    """`score` takes points of one copy's standard space, and `start` is a density that suits it."""

    def __init__(
        self, score: Callable[[Reals], Reals], count: int, is_shared: Numbers, start: Mixture
    ) -> None:
        self.score, self.count = score, count
        self.density = NestedDensity.of(is_shared, [start])

    def scored(self, layout: Layout) -> NestedScores:
        drawn = self.density.draw(layout)
        (points,) = drawn.points
        scores = self.score(points.reshape(-1, points.shape[2]))
        return NestedScores(drawn, scores.reshape(points.shape[:2]))

    def of_the_structure(self, of_one_copy: Reals) -> Reals:
        return np.asarray(-np.expm1(self.count * log_survival(of_one_copy)))

    def _failing(self, found: NestedScores, limit: float) -> tuple[Reals, Reals]:
        """The weights in the structure's failure: of the outer draws, and of the inner ones."""
        shares = shares_in_subsets(found.drawn.ratios[0])[0] * (found.scores <= limit)
        single = shares.sum(axis=1)
        failing = found.drawn.shared_ratios * self.of_the_structure(single)
        return failing, shares * (failing / (single + TINY))[:, None]

    def adapt(self, limits: Reals) -> None:
        """Refit the density to the structure's failures, which are nearer than a single copy's."""
        for _ in range(_REFITS):
            pilot = self.scored(PILOT)
            each = [self._failing(pilot, limit) for limit in limits]
            of_outer, of_inner = (np.sum([normalised(x[part]) for x in each], 0) for part in (0, 1))
            self.density = self.density.refitted(pilot.drawn, of_outer, [of_inner])

    def means(
        self, layout: Layout, limits: Reals, kept: Failures | None = None
    ) -> Iterator[GroupMeans]:
        """Block by block. Some draws that score below the last limit are added to `kept`."""
        draws = rows_at_once(len(self.density.is_shared), _BLOCK)
        for groups in in_blocks(layout.groups, max(draws // (layout.strata * layout.inner), 1)):
            found = self.scored(layout._replace(groups=groups.stop - groups.start))
            if kept:
                weights = self._failing(found, limits[-1])[1]
                kept.add(found.drawn.points[0][weights > 0], weights[weights > 0])
            yield self._means_of(found, layout, limits)

    def _means_of(self, found: NestedScores, layout: Layout, limits: Reals) -> GroupMeans:
        ratios = found.drawn.shared_ratios

        def by_group(values: Reals) -> Reals:
            weighted = ratios[:, None] * values
            return np.asarray(weighted.reshape(-1, layout.strata, values.shape[1]).mean(axis=1))

        single = found.of_one_copy(limits)
        whole = self.of_the_structure(single)
        scores, weights = found.scores.ravel(), found.weights.ravel() / layout.strata / layout.inner
        lowest = np.argsort(scores, kind="stable")[:_LOWEST]
        return GroupMeans(
            weights=by_group(np.ones((len(ratios), 1)))[:, 0],
            extrapolated=by_group(np.tensordot(EXTRAPOLATION, whole, 1)),
            plain=by_group(whole[0]),
            single=by_group(np.tensordot(EXTRAPOLATION, single, 1)),
            lowest=scores[lowest],
            lowest_weights=weights[lowest],
            undefined=weights[np.isnan(scores)].sum(keepdims=True),
        )
