"""Where the blocks of a plan's sample come from: single parts, or structures of many copies."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from ot_crackwave.inspection.planning.batch import Batch, Block
from ot_crackwave.inspection.planning.histories import InspectionHistory
from ot_crackwave.inspection.planning.population import Draws, Population
from ot_crackwave.inspection.planning.question import Question
from ot_crackwave.inspection.planning.structures import NestedDraws, Structures
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.reliability.copies.nested import (
    COPIES_TO_A_SAMPLE,
    Layout,
    NestedDensity,
    NestedPoints,
)
from ot_crackwave.reliability.search.mixtures import Mixture

#: Smaller blocks spend their time in the interpreter, which threads cannot share.
_CRACKS_IN_A_BLOCK, _LEAST_BLOCK = 12_500, 1000
_FEW_COPIES = 2  # up to which a power does not magnify the noise of a likelihood


def block_of(question: Question, draws: Draws | NestedDraws, until: float = np.inf) -> Block:
    if isinstance(draws, NestedDraws):
        return Structures(question, draws, until)
    return Batch(question, draws, until)


def _block_sizes(question: Question, parts: int, in_a_part: int = 1) -> list[int]:
    most = max(_CRACKS_IN_A_BLOCK // len(question.cracks.names), _LEAST_BLOCK)
    blocks = min(math.ceil(parts * in_a_part / most), parts)
    return [len(x) for x in np.array_split(range(parts), blocks)]


class SampleSource(ABC):
    #: The parts in each block, and how many blocks are enough to judge an interval roughly.
    sizes: list[int]
    kept: int
    is_weighted: bool

    @abstractmethod
    def draw(self, size: int) -> Draws | NestedDraws: ...


class PartSource(SampleSource):
    """From the inputs' own distribution, or from a `density` in their standard space."""

    def __init__(self, question: Question, population: Population, density: Mixture | None) -> None:
        self.population, self.density = population, density
        self.sizes, self.kept = _block_sizes(question, question.asked.samples), 2
        self.is_weighted = density is not None

    def draw(self, size: int) -> Draws:
        return self.population.draw(size, self.density)


class StructureSource(SampleSource):
    def __init__(self, question: Question, population: Population, density: NestedDensity) -> None:
        self.question, self.population, self.density = question, population, density
        draws = COPIES_TO_A_SAMPLE * question.asked.samples
        self.layout = layout = Layout.of(draws, density.is_shared)
        self.sizes = _block_sizes(question, layout.groups, layout.strata * layout.inner)
        self.kept, self.is_weighted = max(6 // len(question.histories), 2), True
        #: What the last pilot showed: the likeliest shared inputs, and the size of the weights.
        self.reference, self.offset = np.zeros(len(density.is_shared)), 0.0

    def draw(self, size: int) -> NestedDraws:
        layout = self.layout._replace(groups=size)
        return replace(self.at(self.density.draw(layout), layout), offset=self.offset)

    def at(self, drawn: NestedPoints, layout: Layout) -> NestedDraws:
        population = self.population

        def draws_at(points: Reals, ratios: Reals) -> Draws:
            flat = points.reshape(-1, points.shape[2])
            return population.weighted(flat, (drawn.shared_ratios[:, None] * ratios).ravel())

        copies, references = [], []
        for history, points, ratios in zip(
            self.question.histories, drawn.points, drawn.ratios, strict=True
        ):
            copies.append(draws_at(points, ratios))
            moved = np.where(self.density.is_shared, self.reference, points)
            references.append(draws_at(moved, ratios) if _needs_a_reference(history) else None)
        shared = population.at(drawn.shared)[:, self.density.is_shared]
        return NestedDraws(layout, drawn.shared_ratios, shared, copies, references, None)


def _needs_a_reference(history: InspectionHistory) -> bool:
    """A measured size fits other draws wherever the shared inputs differ, so none serves it."""
    findings = [look.finding for look in history.evidence.looks]
    return history.count > _FEW_COPIES and bool(findings) and not any(x.size for x in findings)
