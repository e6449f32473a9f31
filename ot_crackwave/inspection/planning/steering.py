"""A density that draws the parts which matter: those that fit the findings, and those that fail.

It is a mixture of normal laws in the standard space, fitted to pilot samples by the cross-entropy
method. Each crack is searched by itself, so that none hides behind one that usually fails sooner.
The inputs' own law keeps a share, so no weight is large; and a wide law has one, to find ways of
failing that the others do not lead to.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ot_crackwave.inspection.planning.fleet import Fleet, Question, effective
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.numerics.normal import ndtri
from ot_crackwave.reliability.search.mixtures import Mixture, clustered

_PILOT, _TERMS = 2500, 3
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
    axes = [own.population.axes for own in alone]
    elsewhere = base.shares @ base.centres

    terms = [(_unsteered(question), 0.1), (base, 0.15)]
    terms += [(_wide(own), 0.05 / count) for own in alone]
    for generation in range(fleet.lives.shape[1]):
        searches = []
        for own, own_axes in zip(alone, axes, strict=True):
            start = fleet if count == 1 else _given_the_findings(own)[1]
            levels = _shorter_lives(own, start, generation, shares_of)
            searches.append([(_moved(x, own_axes, elsewhere), fails) for x, fails in levels])
        terms += _shared_among(searches, 0.3)

    size = 2 * _PILOT * -(-count // _CRACKS_TO_A_PILOT)
    for refit in range(_REFITS):
        fleet = Fleet(question, _joined(terms), size)
        wanted = [(shares_of(fleet), 0.1 * (refit + 1))]
        wanted += [] if refit else [(fleet.shares(fleet.failures(np.empty(0))), 0.15)]
        for shares, share in wanted:
            # By the root, so that a crack which the pilot has underrated can catch up.
            parts = np.sqrt(shares.sum(axis=0))
            for crack in np.flatnonzero(parts):
                fitted = _fitted(fleet.points, shares[:, crack], axes[crack])
                part = share * parts[crack] / parts.sum()
                terms.append((_moved(fitted, axes[crack], elsewhere), part))
    return _joined(terms)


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
    fleet = Fleet(question, own, _PILOT)
    for _ in range(_TEMPERINGS if question.evidence.looks else 0):
        if fleet.weights.any():
            base = _fitted(fleet.points, fleet.weights, question.population.axes)
        density = _joined([(base, 0.7), (own, 0.1), (_wide(question), 0.2)])
        fleet = Fleet(question, density, 2 * _PILOT)
        if effective(fleet.weights) > 10 * _ENOUGH:
            break
    return base, fleet


def _shared_among(searches: Sequence[Sequence[tuple[Mixture, bool]]], share: float) -> Terms:
    """Equally among the cracks that can fail, and then among their levels that do.

    If none can, the deepest level of each still bounds the probability.
    """
    chosen = [[density for density, fails in levels if fails] for levels in searches]
    if not any(chosen):
        chosen = [[density for density, _ in levels[-1:]] for levels in searches]
    cracks = sum(map(bool, chosen))
    return [(density, share / cracks / len(own)) for own in chosen for density in own]


def _shorter_lives(
    question: Question, fleet: Fleet, generation: int, shares_of: Shares
) -> Iterator[tuple[Mixture, bool]]:
    """Densities of one crack's lives, each ten times rarer than the last.

    With each comes whether those lives end within the horizon.
    """
    asked, evidence = question.asked, fleet.evidence
    for widening in _WIDENINGS:
        if (np.isfinite(fleet.lives[:, generation, 0]) & (fleet.weights > 0)).any():
            break
        fleet = Fleet(question, _wide(question, widening), 4 * _PILOT)
    probability, by_horizon, risk = 1.0, 0.0, asked.aim or 0.0
    for _ in range(_MOST_LEVELS if evidence else 0):
        weights, lives = fleet.weights * fleet.evidence / evidence, fleet.lives[:, generation, 0]
        order = np.argsort(lives)
        rank = np.searchsorted(np.cumsum(weights[order])[:-1], probability / 10)
        is_short = np.isfinite(lives) & (lives <= lives[order[rank]])
        if not weights[is_short].any():
            break
        density = _fitted(fleet.points, weights * is_short, question.population.axes)
        life, probability = lives[is_short].max(), min(probability / 10, weights[is_short].sum())
        yield density, life <= asked.horizon
        if life <= asked.horizon:
            by_horizon = by_horizon or probability
        if by_horizon and not asked.aim:
            risk = max(risk, shares_of(fleet).sum() * fleet.evidence / evidence)
        # Lives that are too short for any inspection to catch count in full, however rare.
        if life <= asked.now or probability < max(min(by_horizon / 100 or 1, risk / 30), _RAREST):
            break
        fleet = Fleet(question, density, _PILOT)
