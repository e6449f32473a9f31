"""A weighted sample of parts, which is worked through block by block, here or on workers.

Only its first blocks are kept. The others are drawn and grown again whenever they are needed, so
memory does not grow with the samples.
"""

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from copy import copy
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import chain
from typing import NamedTuple

import numpy as np

from ot_crackwave.errors import AnalysisError
from ot_crackwave.inspection.planning.batch import Block, Census, ScheduleSums
from ot_crackwave.inspection.planning.costs import CostSums
from ot_crackwave.inspection.planning.population import Draws
from ot_crackwave.inspection.planning.question import Question
from ot_crackwave.inspection.planning.risks import Risks
from ot_crackwave.inspection.planning.schedule import UNINSPECTED, Campaigns
from ot_crackwave.inspection.planning.sources import SampleSource, block_of
from ot_crackwave.inspection.planning.structures import NestedDraws
from ot_crackwave.inspection.planning.sums import EARLIEST, EarliestParts, Totals, added
from ot_crackwave.numerics.arrays import Reals, in_blocks
from ot_crackwave.numerics.threads import Item, Result, Spread, in_threads
from ot_crackwave.remarks import uncounted
from ot_crackwave.statistics.runtime import replayable

_BLOCKS_AT_ONCE = 64
_MOST_REFUSED = 1e-5  # the probability of inputs that the model cannot take
_LEAST_EVIDENCE = 1e-100

_Sums = tuple[Census | None, tuple[ScheduleSums, ...], CostSums | None]


class Workplace(NamedTuple):
    """Where a plan's blocks are worked out, and who is told of each."""

    spread: Spread | None = None
    progress: Callable[[int], None] | None = None

    def tell(self, parts: int) -> None:
        if self.progress:
            self.progress(parts)


@dataclass(frozen=True)
class _Task:
    """What is to be summed over each block."""

    question: Question
    until: float
    plans: Sequence[Campaigns]
    with_census: bool

    def of_block(self, block: Block) -> _Sums:
        return block.census() if self.with_census else None, *block.priced(self.plans)

    def __call__(self, draws: Draws | NestedDraws) -> _Sums:
        with nullcontext() if self.with_census else uncounted():  # a part is warned of once
            return self.of_block(block_of(self.question, draws, self.until))


def check_totals(question: Question, totals: Totals, refusal: Exception | None) -> None:
    """Raise the model's refusal of some inputs, unless those are too rare to matter."""
    if refusal and totals.refused / totals.samples > min(
        _MOST_REFUSED, (question.asked.aim or 1) / 10
    ):
        raise refusal


def check_is_possible(evidence: float) -> None:
    if not evidence > _LEAST_EVIDENCE:
        raise AnalysisError(
            "no sample of the model could have given these findings; check their times, and "
            'that a size has its unit, as in "3 mm"'
        )


class Fleet:
    def __init__(self, question: Question, source: SampleSource, place: Workplace) -> None:
        self.question, self.place, self.is_weighted = question, place, source.is_weighted
        self._draw, self._sizes = source.draw, source.sizes
        kept = len(self._sizes) if question.cracks.model.is_costly else source.kept
        # Unless many parts fail, the bound on unseen failures needs the lives of those that do not.
        self._until = np.inf if self.is_weighted else question.end
        first = [self._draw(size) for size in self._sizes[:kept]]
        self._kept = list(self._here(partial(block_of, question, until=self._until), first))
        self._replay = replayable()
        self._kept_totals = reduce(added, (batch.totals for batch in self._kept))
        if (self._kept_totals.earliest.lives <= question.end).sum() == EARLIEST:
            self._until = question.end
        self._census: Census | None = None
        place.tell(self._kept_totals.samples)

    @property
    def kept_share(self) -> float:
        return float(self._kept_totals.samples / sum(self._sizes))

    def _here(self, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        return in_threads(work, items) if self.question.cracks.is_thread_safe else map(work, items)

    def foretaste(self, campaigns: Campaigns) -> Risks:
        """The risks by the kept blocks, with the whole sample's bound on unseen failures."""
        with_hazard = bool(self.question.asked.target_hazard)
        each = self._here(lambda batch: batch.sums(campaigns, with_hazard), self._kept)
        earliest = self._kept_totals.earliest
        earliest = EarliestParts(earliest.lives, earliest.weights * self.kept_share)
        totals = replace(self._kept_totals, earliest=earliest)
        return Risks.of(self.question, totals, campaigns.times, reduce(added, each))

    def variables(self, campaigns: Campaigns) -> list[Reals]:
        """As a `Block` gives them, of the blocks that are kept."""
        each = self._here(lambda block: block.variables(campaigns), self._kept)
        return [np.concatenate(own) for own in zip(*each, strict=True)]

    def risks(self, plans: Sequence[Campaigns]) -> list[Risks]:
        return self.priced(plans)[0]

    def priced(self, plans: Sequence[Campaigns]) -> tuple[list[Risks], CostSums | None]:
        """From one pass over all the parts."""
        task = _Task(self.question, self._until, plans, self._census is None)
        each = chain(self._here(task.of_block, self._kept), self._rest(task))
        census, sums, costs = reduce(added, each)
        if census is not None:
            self._census = census
            check_totals(self.question, census.totals, census.refusal.error)
            check_is_possible(census.totals.weight / census.totals.samples)
        totals, pairs = self.census.totals, zip(plans, sums, strict=True)
        return [Risks.of(self.question, totals, plan.times, own) for plan, own in pairs], costs

    @property
    def uninspected(self) -> Risks:
        census = self.census
        return Risks.of(self.question, census.totals, UNINSPECTED.times, census.uninspected)

    @property
    def census(self) -> Census:
        """The sums that no schedule changes, which come with the first `risks`."""
        assert self._census is not None
        return self._census

    def _rest(self, task: _Task) -> Iterator[_Sums]:
        self._replay()
        spread, sizes = self.place.spread, self._sizes[len(self._kept) :]
        recipe = pickle.dumps(partial(copy, task)) if spread else b""
        for some in in_blocks(len(sizes), _BLOCKS_AT_ONCE if spread else _BLOCKS_AT_ONCE // 4):
            blocks = [self._draw(size) for size in sizes[some]]
            done = spread(recipe, blocks) if spread else self._here(task, blocks)
            for size, sums in zip(sizes[some], done, strict=True):
                self.place.tell(size)
                yield sums
