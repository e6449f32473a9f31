"""A density that draws the parts which matter: those that fit the findings, and those that fail.

It is a mixture of normal distributions in the standard space, fitted to pilot samples. Each crack
is searched by itself, so that none hides behind one that usually fails sooner. The inputs' own
distribution keeps a share, so no weight is large; and a wide one has a share, to find ways of
failing that the others do not lead to.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ot_crackwave.inspection.planning.batch import Batch, Block
from ot_crackwave.inspection.planning.fleet import Workplace, check_is_possible, check_totals
from ot_crackwave.inspection.planning.intervals import scan
from ot_crackwave.inspection.planning.population import Population
from ot_crackwave.inspection.planning.question import Question
from ot_crackwave.inspection.planning.risks import Risks
from ot_crackwave.inspection.planning.schedule import UNINSPECTED, Campaigns
from ot_crackwave.inspection.planning.sources import StructureSource
from ot_crackwave.inspection.planning.structures import Structures
from ot_crackwave.numerics.arrays import TINY, Numbers, Reals
from ot_crackwave.numerics.normal import ndtri
from ot_crackwave.reliability.copies.nested import PILOT, NestedDensity, normalised
from ot_crackwave.reliability.search.adaptive import (
    AdaptiveSampler,
    Level,
    MixtureKind,
    effective_size,
)
from ot_crackwave.reliability.search.mixtures import Mixture, weighted_points

_PILOTS = (800, 2500)  # the least and the most samples in one
_ENOUGH = 40  # effective points to fit a density to
_ROUNDS_FOR_FINDINGS, _REFITS = (1, 6), 3
_WIDENINGS = (1.0, 1.5, 2.25)  # of the wide distribution, while no crack in it grows
_CRACKS_TO_A_PILOT = 8
_RAREST = 1e-12
_ROUNDS_FOR_COPIES = (2, 4)  # without findings, and with

Terms = list[tuple[Mixture, float]]


class _Pilots:
    """The pilot samples of the cracks of one question."""

    def __init__(self, question: Question, population: Population, place: Workplace) -> None:
        self.question, self.population, self.place = question, population, place
        self.axes = population.axes_of(question.cracks)
        size = int(np.clip(question.asked.samples // 4, *_PILOTS))
        self.sampler = AdaptiveSampler(size, [MixtureKind(3)], None, self.axes, _ENOUGH)
        self.own = population.usual
        #: A density of the parts that fit the findings; one to draw them from; and the findings'
        #: probability, as the last pilot gave it.
        self.fitting, self.start, self.evidence = self.own, self.own, 1.0
        if question.evidence.looks:
            self._fit_the_findings()

    def batch(self, points: Reals, ratios: Reals, is_inspected: bool = False) -> Batch:
        draws = self.population.weighted(points, ratios)
        until = self.question.end if is_inspected else np.inf
        batch = Batch(self.question, draws, until, is_inspected)
        check_totals(self.question, batch.totals, batch.refusal)
        self.place.tell(len(points))
        return batch

    def wide(self, widening: float = 1.0) -> Mixture:
        spread = widening * max(1.5, -ndtri(min(self.question.asked.aim or 1e-5, 0.1)) / 2.5)
        return replace(self.own, spreads=self.own.spreads * np.where(self.axes, spread, 1))

    def centred(self, mixture: Mixture, elsewhere: Reals) -> Mixture:
        """It stays as it is along the cracks' axes, and is centred `elsewhere` along the others."""
        return replace(mixture, centres=np.where(self.axes, mixture.centres, elsewhere))

    def _fit_the_findings(self) -> None:
        def weigh(points: Reals, ratios: Reals) -> Reals:
            batch = self.batch(points, ratios)
            self.evidence = batch.totals.weight / batch.size
            return np.bincount(batch.rows, batch.weights, batch.size)

        safeguard = self.own.blended(self.wide(), 2 / 3)
        sampler = replace(self.sampler, size=2 * self.sampler.size)
        found = sampler.adapt(weigh, self.own, safeguard, _ROUNDS_FOR_FINDINGS, 10 * _ENOUGH, 1)
        self.fitting, self.start = found.fitted or self.own, found.density

    def shorter_lives(self, generation: int) -> Iterator[Level]:
        """A descent to shorter lives: of the first crack, or with generation 1, of its repair's."""

        def score(points: Reals, ratios: Reals) -> tuple[Reals, Reals]:
            batch, lives = self.batch(points, ratios), np.full(len(points), np.inf)
            lives[batch.rows] = batch.lives[generation, 0]
            return lives, np.bincount(batch.rows, batch.weights, batch.size) / self.evidence

        wider = [(self.wide(widening), 4 * _PILOTS[1]) for widening in _WIDENINGS]
        starts = [(self.start, self.sampler.size), *wider]
        for level in self.sampler.descend(score, starts) if self.evidence else ():
            yield level
            if level.score <= self.question.asked.now:
                return


class _Descent:
    """To ever shorter lives of one crack, as far as they are asked for."""

    def __init__(self, pilots: _Pilots, generation: int, elsewhere: Reals) -> None:
        self.horizon, self.levels = pilots.question.asked.horizon, list[Level]()
        self._deeper = (
            level._replace(density=pilots.centred(level.density, elsewhere))
            for level in pilots.shorter_lives(generation)
        )

    @property
    def failing(self) -> list[Level]:
        return [level for level in self.levels if level.score <= self.horizon]

    def go_on(self, risk: float | None) -> None:
        """Well below the risk, if that is known: a life that no inspection saves counts in full."""
        while not self._has_passed(risk) and (level := next(self._deeper, None)):
            self.levels.append(level)

    def _has_passed(self, risk: float | None) -> bool:
        if not self.levels:
            return False
        if self.failing:
            depth = min(self.failing[0].probability / 100, (risk or 1) / 30)
        else:  # so far it is harmless
            depth = (risk or 0) / 1000
        return self.levels[-1].probability < max(depth, _RAREST)


def importance_density(question: Question, population: Population, place: Workplace) -> Mixture:
    question = _unpriced(question)
    whole, count = _Pilots(question, population, place), len(question.cracks.names)
    check_is_possible(whole.evidence)
    each = (_Pilots(question.of_one_crack(index), population, place) for index in range(count))
    alone = [whole] if count == 1 else list(each)
    elsewhere = whole.fitting.shares @ whole.fitting.centres
    generations = range(2 if question.cracks.repairs else 1)
    descents = [_Descent(own, generation, elsewhere) for own in alone for generation in generations]

    terms = [(whole.own, 0.1), (whole.fitting, 0.15)]
    terms += [(own.wide(), 0.05 / count) for own in alone]
    size, risk = 2 * whole.sampler.size * -(-count // _CRACKS_TO_A_PILOT), question.asked.aim
    for refit in range(_REFITS):
        for descent in descents:
            descent.go_on(risk)
        points, ratios = weighted_points(_joined(terms + _levels_of(descents)), size)
        batch = whole.batch(points, ratios, is_inspected=True)
        sought = _as_if_all_were_the_safest([batch.shares(x) for x in _likely_plans(batch)])
        wanted = [(sought, 0.1 * (refit + 1))]
        wanted += [] if refit else [(batch.shares(UNINSPECTED), 0.15)]
        for shares, share in wanted:
            # By the root, so that a crack which the pilot has underrated can catch up.
            parts = np.sqrt(shares.sum(axis=0))
            for crack in np.flatnonzero(parts):
                fitted = alone[crack].sampler.fitted(points, shares[:, crack])
                own_share = share * parts[crack] / parts.sum()
                terms.append((alone[crack].centred(fitted, elsewhere), own_share))
        risk = min(risk or 1, float(sought.sum()) / (batch.totals.weight + TINY) or _RAREST)
        if risk * size > 5 * _ENOUGH and effective_size(sought.sum(axis=1)) > 5 * _ENOUGH:
            break  # failure is common
    return _joined(terms + _levels_of(descents))


def structure_source(
    question: Question, population: Population, is_shared: Numbers, place: Workplace
) -> StructureSource:
    """It starts from the densities that suit one copy, and refits them to whole structures."""
    asked = question.asked
    aims = {
        key: x / question.count for key in ("target", "target_hazard") if (x := getattr(asked, key))
    }
    alone = replace(question, asked=asked.model_copy(update=aims | {"inspected": None}))
    joints = [
        importance_density(alone.of_history(x), population, place) for x in question.histories
    ]
    source = StructureSource(question, population, NestedDensity.of(is_shared, joints))
    for _ in range(_ROUNDS_FOR_COPIES[bool(asked.findings)]):
        drawn = source.density.draw(PILOT)
        pilot = Structures(_unpriced(question), source.at(drawn, PILOT), question.end)
        importance = pilot.importance([*_likely_plans(pilot), UNINSPECTED])
        source.density = source.density.refitted(drawn, *importance)
        source.reference = normalised(pilot.outer_weights[0]) @ drawn.shared
    if asked.findings:  # the size of the weights depends on the last reference
        draws = source.at(source.density.draw(PILOT), PILOT)
        pilot = Structures(_unpriced(question), draws, question.end)
        check_is_possible(pilot.is_possible)
        source.offset = pilot.offset + float(np.log(pilot.outer_weights[0].mean()))
    return source


def _as_if_all_were_the_safest(shares: Sequence[Reals]) -> Reals:
    """The draws' mean shares in several plans, each scaled to the least probability among them."""
    least = min((own.sum() for own in shares if own.any()), default=0.0)
    return np.asarray(least * np.mean([normalised(own) for own in shares], axis=0))


def _unpriced(question: Question) -> Question:
    return replace(question, asked=question.asked.model_copy(update={"costs": None}))


def _likely_plans(pilot: Block) -> list[Campaigns]:
    """The stated plans; or one with the interval that is sought, as far as a pilot can tell."""
    question, asked = pilot.question, pilot.question.asked

    def is_unsafe(interval: float) -> bool:
        sums = pilot.sums(plan := asked.plan_for(interval), bool(asked.target_hazard))
        risks = Risks.of(question, pilot.totals, plan.times, sums)
        return risks.targeted("probability") > (asked.aim or 1)

    if asked.seeks_the_interval:
        return [asked.plan_for(scan(question, is_unsafe, in_a_row=2)[0])]
    return asked.plans


def _joined(terms: Terms) -> Mixture:
    shares = np.concatenate([share * mixture.shares for mixture, share in terms])
    centres = np.vstack([mixture.centres for mixture, _ in terms])
    return Mixture(centres, np.vstack([x.spreads for x, _ in terms]), shares / shares.sum())


def _levels_of(descents: Sequence[_Descent]) -> Terms:
    """With equal shares for the cracks that can fail, and then for their levels that do.

    If none can, the deepest level of each still bounds the probability.
    """
    chosen = [descent.failing for descent in descents if descent.failing]
    chosen = chosen or [descent.levels[-1:] for descent in descents if descent.levels]
    return [(level.density, 0.4 / len(chosen) / len(own)) for own in chosen for level in own]
