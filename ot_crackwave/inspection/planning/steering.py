"""A density that draws the parts which matter: those that fit the findings, and those that fail.

It is a mixture of normal laws in the standard space, fitted to pilot samples by the cross-entropy
method. Each crack is searched by itself, so that none hides behind one that usually fails sooner.
The inputs' own law keeps a share, so no weight is large; and a wide law has one, to find ways of
failing that the others do not lead to.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ot_crackwave.inspection.planning.fleet import Fleet, Question, effective
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.numerics.normal import ndtri
from ot_crackwave.reliability.search.mixtures import Mixture, clustered

_PILOTS = (800, 2500)  # the least and the most samples in one
_TERMS = 3
_ENOUGH = 40  # effective points to fit a density to
_TEMPERINGS, _MOST_LEVELS, _REFITS = 5, 14, 3
_WIDENINGS = (1.0, 1.5, 2.25)  # of the wide law, while no crack in it grows
_CRACKS_TO_A_PILOT = 8
_RAREST = 1e-12

#: Gives the probability that is sought, split as (parts, cracks).
Shares = Callable[[Fleet], Reals]
Terms = list[tuple[Mixture, float]]


def steered(question: Question, shares_of: Shares) -> Mixture:
    count = len(question.population.cracks)
    base, fleet = _given_the_findings(question)
    fleet.check_is_possible()
    alone = [question.of_one_crack(index) for index in range(count)]
    starts = [fleet] if count == 1 else [_given_the_findings(own)[1] for own in alone]
    elsewhere = base.shares @ base.centres
    searches = [
        _Search(start, generation, elsewhere)
        for start in starts
        for generation in range(fleet.lives.shape[1])
    ]

    terms = [(_unsteered(question), 0.1), (base, 0.15)]
    terms += [(_wide(own), 0.05 / count) for own in alone]
    size, risk = 2 * _pilot(question) * -(-count // _CRACKS_TO_A_PILOT), question.asked.aim
    for refit in range(_REFITS):
        for search in searches:
            search.descend(risk)
        fleet = Fleet(question, _joined(terms + _levels_of(searches)), size)
        sought = shares_of(fleet)
        wanted = [(sought, 0.1 * (refit + 1))]
        wanted += [] if refit else [(fleet.shares(fleet.failures(np.empty(0))), 0.15)]
        for shares, share in wanted:
            # By the root, so that a crack which the pilot has underrated can catch up.
            parts = np.sqrt(shares.sum(axis=0))
            for crack in np.flatnonzero(parts):
                axes = alone[crack].population.axes
                fitted = _moved(_fitted(fleet.points, shares[:, crack], axes), axes, elsewhere)
                terms.append((fitted, share * parts[crack] / parts.sum()))
        risk = min(risk or 1, float(sought.sum()) or _RAREST)
        if risk * size > 5 * _ENOUGH and effective(sought.sum(axis=1)) > 5 * _ENOUGH:
            break  # failure is common
    return _joined(terms + _levels_of(searches))


def _pilot(question: Question) -> int:
    return int(np.clip(question.asked.samples // 4, *_PILOTS))


def _unsteered(question: Question) -> Mixture:
    return Mixture.at(np.zeros((1, question.population.dimension)), np.ones(1))


def _wide(question: Question, widening: float = 1.0) -> Mixture:
    spread = widening * max(1.5, -ndtri(min(question.asked.aim or 1e-5, 0.1)) / 2.5)
    return replace(_unsteered(question), spreads=np.where([question.population.axes], spread, 1))


def _joined(terms: Terms) -> Mixture:
    shares = np.concatenate([share * mixture.shares for mixture, share in terms])
    centres = np.vstack([mixture.centres for mixture, _ in terms])
    return Mixture(centres, np.vstack([x.spreads for x, _ in terms]), shares / shares.sum())


def _moved(mixture: Mixture, axes: Numbers, elsewhere: Reals) -> Mixture:
    """It stays as it is along those axes, and is centred `elsewhere` along the others."""
    return replace(mixture, centres=np.where(axes, mixture.centres, elsewhere))


def _fitted(points: Reals, weights: Reals, axes: Numbers) -> Mixture:
    """Along those axes alone, since a fit along one that has no effect only adds noise.

    Weights that a few points would dominate are flattened, which makes the step shorter.
    """
    points, weights = points[weights > 0] * axes, weights[weights > 0] / weights.max()
    while effective(weights) < min(_ENOUGH, len(weights) / 2):
        weights = np.sqrt(weights)
    return clustered(points, weights, min(_TERMS, len(points))).refitted(points, weights, False)


def _given_the_findings(question: Question) -> tuple[Mixture, Fleet]:
    """A density of the parts that fit them, and a pilot sample that holds such parts."""
    base = own = _unsteered(question)
    fleet = Fleet(question, own, _pilot(question), False)
    for _ in range(_TEMPERINGS if question.evidence.looks else 0):
        if fleet.weights.any():
            base = _fitted(fleet.points, fleet.weights, question.population.axes)
        if effective(fleet.weights) > 10 * _ENOUGH:
            break
        density = _joined([(base, 0.7), (own, 0.1), (_wide(question), 0.2)])
        fleet = Fleet(question, density, 2 * _pilot(question), False)
    return base, fleet


class _Level(NamedTuple):
    """A density of the lives that are shorter than some time, and their probability."""

    density: Mixture
    life: float
    probability: float


class _Search:
    """For ever shorter lives of one crack, or of the crack that its repair would leave."""

    def __init__(self, start: Fleet, generation: int, elsewhere: Reals) -> None:
        self.horizon, self.levels = start.question.asked.horizon, list[_Level]()
        axes = start.question.population.axes
        self._deeper = (
            level._replace(density=_moved(level.density, axes, elsewhere))
            for level in _shorter_lives(start, generation)
        )

    @property
    def failing(self) -> list[_Level]:
        return [level for level in self.levels if level.life <= self.horizon]

    def descend(self, risk: float | None) -> None:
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


def _levels_of(searches: Sequence[_Search]) -> Terms:
    """With equal shares for the cracks that can fail, and then for their levels that do.

    If none can, the deepest level of each still bounds the probability.
    """
    chosen = [search.failing for search in searches if search.failing]
    chosen = chosen or [search.levels[-1:] for search in searches if search.levels]
    return [(level.density, 0.4 / len(chosen) / len(own)) for own in chosen for level in own]


def _shorter_lives(fleet: Fleet, generation: int) -> Iterator[_Level]:
    """Each is ten times rarer than the last."""
    question, evidence, probability = fleet.question, fleet.evidence, 1.0
    for widening in _WIDENINGS:
        if (np.isfinite(fleet.lives[:, generation, 0]) & (fleet.weights > 0)).any():
            break
        fleet = Fleet(question, _wide(question, widening), 4 * _PILOTS[1], False)
    for _ in range(_MOST_LEVELS if evidence else 0):
        weights, lives = fleet.weights * fleet.evidence / evidence, fleet.lives[:, generation, 0]
        order = np.argsort(lives)
        rank = np.searchsorted(np.cumsum(weights[order])[:-1], probability / 10)
        is_short = np.isfinite(lives) & (lives <= lives[order[rank]])
        if not weights[is_short].any():
            return
        density = _fitted(fleet.points, weights * is_short, question.population.axes)
        life, probability = lives[is_short].max(), min(probability / 10, weights[is_short].sum())
        yield _Level(density, life, probability)
        if life <= question.asked.now:
            return
        fleet = Fleet(question, density, _pilot(question), False)
