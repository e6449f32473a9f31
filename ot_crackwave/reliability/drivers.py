"""What drives a probability of failure: how far failure moves each input from its usual values.

An input's normal score has a mean of 0 and a variance of 1. Among the failures its squared mean,
with any growth of its variance, measures its part in them. Beyond a flat limit state that is in
proportion to the importance factor; and over several failure regions it weighs each by its
probability, where the mean alone would cancel between opposite ones.
"""

from collections.abc import Sequence

import numpy as np

from ot_crackwave.numerics.arrays import TINY, Reals, in_blocks
from ot_crackwave.numerics.normal import FEW, ndtr, ndtri
from ot_crackwave.reliability.answer import Answer, Failures
from ot_crackwave.results.drivers import Driver, Drivers, Side
from ot_crackwave.results.estimates import by_whole
from ot_crackwave.statistics.standard.inversion import FARTHEST, scores_of
from ot_crackwave.statistics.standard.space import StandardSpace

_FEWEST, _MOST = 20, 2000  # failed samples
_NOISE = 4.0  # standard errors, within which a variance has not changed
_LEAST_SHARE = 0.01  # of an input whose side is told
_GOLDEN = (5**0.5 - 1) / 2


def drivers_of(
    answer: Answer, space: StandardSpace, names: Sequence[str], condition: Answer | None = None
) -> Drivers | None:
    """None where the answer does not tell. `condition` is the answer for a given condition."""
    if not answer.probability or not (condition is None or _has_points(condition.failures)):
        return None
    usual = condition.failures if condition else None
    if answer.failures and (found := among_failures(answer.failures, space, names, usual)):
        return found
    if answer.design_point and not answer.has_other_regions:
        return _at_design_points(answer, space, names)
    return None


def among_failures(
    failures: Failures, space: StandardSpace, names: Sequence[str], usual: Failures | None = None
) -> Drivers | None:
    """The inputs that drive failure; None if the failures are too few, or too like the rest.

    Args:
        failures: Samples that failed, with their weights.
        space: The standard space of the inputs' joint distribution.
        names: The inputs' paths, in the distribution's order.
        usual: Samples that meet a given condition, against which the failures are then set.
    """
    if not _has_points(failures) or (count := _effective(failures)) < _FEWEST:
        return None
    values, scores = _values_and_scores(failures, space)
    noise = 1 / min(count, _MOST)  # the variance of a mean score
    if usual:
        before = _values_and_scores(usual, space)[1]
        scores = (scores - before.mean(axis=0)) / np.maximum(before.std(axis=0), TINY)
        noise += 1 / min(_effective(usual), _MOST)
    means, variances = scores.mean(axis=0), np.maximum(scores.var(axis=0), 1e-4)
    has_changed = np.abs(np.log(variances)) > _NOISE * np.sqrt(2 * noise)
    shift = np.maximum(means**2 - noise, 0)
    widening = np.where(has_changed & (variances > 1), variances - 1, 0)
    # Failure within a narrow band, as at a resonance, need not move the mean at all.
    narrowing = np.where(has_changed & (variances < 1), variances - 1 - np.log(variances), 0)
    parts = np.maximum(shift + widening, narrowing)
    if parts.max() < _NOISE**2 * noise:
        return None
    sides: list[Side] = []
    for own, moved, narrowed in zip(scores.T, shift, narrowing, strict=True):
        sides.append("central" if narrowed > 4 * moved else _side(own, np.ones(len(own))))
    return Drivers(
        inputs=_by_input(names, parts, sides, np.median(values, axis=0)),
        basis="failed samples",
        count=round(count),
        are_dependent=bool(usual) or not space.distribution.hasIndependentCopula(),
    )


def _at_design_points(answer: Answer, space: StandardSpace, names: Sequence[str]) -> Drivers:
    """Each counts by the probability beyond it."""
    assert answer.design_point
    nearest, normal = answer.design_point
    into_failure = -1 if nearest @ normal < 0 else 1
    others = answer.design_points[1:]
    normals = np.array([normal, *(into_failure * x / np.linalg.norm(x) for x in others)])
    weights = np.maximum(ndtr(-np.linalg.norm([nearest, *others], axis=1)), TINY)
    weights /= weights.sum()
    shares = np.array([space.importance_factors(own) for own in normals])
    signs = np.sign(space.to_physical(normals) - space.to_physical(-normals))
    sides = [_side(own, weights) for own in (signs * np.sqrt(shares)).T]
    return Drivers(
        inputs=_by_input(names, weights @ shares, sides, space.to_physical(nearest[None])[0]),
        basis="design points",
        count=len(normals),
        are_dependent=not space.distribution.hasIndependentCopula(),
    )


def _side(scores: Reals, weights: Reals) -> Side:
    """Both tails count if each holds a good part of the scores' squares."""
    squares = weights * scores**2
    above = squares[scores > 0].sum() / max(squares.sum(), TINY)
    is_wide = np.average(scores**2, weights=weights) > 1.5 or np.abs(scores).max() <= 1
    if is_wide and 0.15 < above < 0.85:
        return "extreme"
    return "high" if above > 0.5 else "low"


def _by_input(
    names: Sequence[str], parts: Reals, sides: Sequence[Side], values: Reals
) -> dict[str, Driver]:
    found = {}
    for name, places in by_whole(names).items():
        share, first = float(parts[places].sum() / max(parts.sum(), TINY)), places[0]
        side = sides[first] if name == names[first] and share >= _LEAST_SHARE else None
        value = None if side in (None, "extreme") else float(values[first])
        found[name] = Driver(share=share, side=side, value=value)
    return found


def _has_points(failures: Failures | None) -> bool:
    return bool(failures and failures.points)


def _effective(failures: Failures) -> float:
    """The effective number of points. A Markov chain that stays put adds nothing to it."""
    weights = np.concatenate(failures.weights)
    weights = weights / weights.max()
    distinct = len(np.unique(np.concatenate([own.sum(axis=1) for own in failures.points])))
    even = float(weights.sum() ** 2 / (weights @ weights))
    return min(even, distinct) if failures.are_standard else even


def _values_and_scores(failures: Failures, space: StandardSpace) -> tuple[Reals, Reals]:
    """Each input's score is by its own marginal, so that their order does not matter."""
    points = failures.resampled(_MOST)
    values = space.to_physical(points) if failures.are_standard else points
    if failures.are_standard and space.distribution.hasIndependentCopula():
        return values, points
    scores = []
    for index, own in enumerate(values.T):
        marginal = space.distribution.getMarginal(index)
        if marginal.isDiscrete():  # each value is spread evenly over its own probability
            within = np.arange(1, len(own) + 1) * _GOLDEN % 1
            levels = np.ravel(marginal.computeCDF(own[:, None]))
            scores.append(ndtri(levels - within * np.ravel(marginal.computePDF(own[:, None]))))
        else:
            parts = [scores_of(marginal, own[rows]) for rows in in_blocks(len(own), FEW)]
            scores.append(np.concatenate(parts))
    return values, np.clip(np.nan_to_num(np.column_stack(scores)), -FARTHEST, FARTHEST)
