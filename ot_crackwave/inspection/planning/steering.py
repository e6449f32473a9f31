"""A density that draws the parts which matter: those that fit the findings, and those that fail.

It is a mixture of normal laws in the standard space, fitted to pilot samples by the cross-entropy
method. The inputs' own law keeps a share, so no weight is large; and a wide law has one, to find
ways of failing that the others do not lead to.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ot_crackwave.inspection.planning.fleet import Fleet, Question, effective
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.numerics.normal import ndtri
from ot_crackwave.reliability.search.mixtures import Mixture, clustered

_PILOT, _TERMS = 2500, 3
_ENOUGH = 40  # effective points to fit a density to
_TEMPERINGS, _MOST_LEVELS, _REFITS = 5, 14, 3
_RAREST = 1e-12


def _joined(terms: Sequence[tuple[Mixture, float]]) -> Mixture:
    shares = np.concatenate([share * mixture.shares for mixture, share in terms])
    centres = np.vstack([mixture.centres for mixture, _ in terms])
    return Mixture(centres, np.vstack([x.spreads for x, _ in terms]), shares / shares.sum())


def _fitted(points: Reals, weights: Reals) -> Mixture:
    """Weights that a few points would dominate are flattened, which makes the step shorter."""
    points, weights = points[weights > 0], weights[weights > 0] / weights.max()
    while effective(weights) < min(_ENOUGH, len(weights) / 2):
        weights = np.sqrt(weights)
    return clustered(points, weights, min(_TERMS, len(points))).refitted(points, weights, False)


def steered(question: Question, shares_of: Callable[[Fleet], Reals]) -> Mixture:
    """`shares_of` gives each part's share of the probability that is sought."""
    origin = np.zeros((1, question.population.dimension))
    base = own = Mixture.at(origin, np.ones(1))
    spread = max(1.5, -ndtri(min(question.asked.aim or 1e-5, 0.1)) / 2.5)
    wide = Mixture(origin, origin + spread, np.ones(1))
    fleet = Fleet(question, own, _PILOT)
    for _ in range(_TEMPERINGS if question.evidence.looks else 0):
        if fleet.weights.any():
            base = _fitted(fleet.points, fleet.weights)
        fleet = Fleet(question, _joined([(base, 0.7), (own, 0.1), (wide, 0.2)]), 2 * _PILOT)
        if effective(fleet.weights) > 10 * _ENOUGH:
            break
    fleet.check_is_possible()

    terms = [(own, 0.1), (base, 0.15), (wide, 0.05)]
    for column in range(fleet.lives.shape[1]):
        levels = list(_shorter_lives(question, fleet, column, wide))
        terms += [(level, 0.3 / len(levels)) for level in levels]
    for refit in range(_REFITS):
        fleet = Fleet(question, _joined(terms), 2 * _PILOT)
        wanted = [(shares_of(fleet), 0.1 * (refit + 1))]
        wanted += [] if refit else [(fleet.shares(fleet.failures(np.empty(0))), 0.15)]
        terms += [(_fitted(fleet.points, x), share) for x, share in wanted if x.any()]
    return _joined(terms)


def _shorter_lives(
    question: Question, fleet: Fleet, column: int, wide: Mixture
) -> Iterator[Mixture]:
    """Densities of the lives that end within the horizon, each ten times rarer than the last."""
    asked, evidence = question.asked, fleet.evidence
    probability, by_horizon, density = 1.0, 0.0, None
    for level in range(_MOST_LEVELS):
        weights, lives = fleet.weights * fleet.evidence / evidence, fleet.lives[:, column]
        if not (np.isfinite(lives) & (weights > 0)).any():
            if level:
                break
            fleet = Fleet(question, wide, 4 * _PILOT)
            continue
        order = np.argsort(lives)
        rank = np.searchsorted(np.cumsum(weights[order])[:-1], probability / 10)
        is_short = np.isfinite(lives) & (lives <= lives[order[rank]])
        if not weights[is_short].any():
            break
        density, life = _fitted(fleet.points, weights * is_short), lives[is_short].max()
        probability = min(probability / 10, weights[is_short].sum())
        if life <= asked.horizon:
            by_horizon = by_horizon or probability
            yield density
        rarest = max(min(by_horizon / 100 or 1, (asked.aim or 1) / 30), _RAREST)
        if life <= asked.now or probability < (rarest if by_horizon or asked.aim else _RAREST):
            break
        fleet = Fleet(question, density, _PILOT)
    if density and not by_horizon:
        yield density
