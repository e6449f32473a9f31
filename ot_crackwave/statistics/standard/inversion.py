"""Inverts a distribution's CDF with no regard to its scale: by bisection, or by a table of it."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import openturns as ot
import scipy

from ot_crackwave.errors import AnalysisError
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.numerics.normal import ndtri
from ot_crackwave.statistics.runtime import class_name

FARTHEST = 37.0  # beyond this many standard deviations a tail probability underflows
_OUTWARDS = np.array([0.5, 1, 2, 3, 4, 5, 6, 7, 8, 10, 14, 20, 28, FARTHEST])
PROBES = np.r_[-_OUTWARDS[::-1], 0, _OUTWARDS]
RESOLVED = 7.5  # the score up to which a CDF that is known to 1e-16 tells anything
_ROUGH, _TABULATED_TO = 1e-3, 1e-6  # in the score
_MOST_ROUNDS, _MOST_NODES = 40, 20_000
LARGEST = 1e300


def scores_of(law: ot.Distribution, values: Reals) -> Reals:
    """The values' normal scores, each from the nearer tail."""
    below = np.ravel(law.computeCDF(values[:, None]))
    scores, is_upper = ndtri(np.clip(below, 0, 1)), below > 0.5
    if is_upper.any():
        above = np.ravel(law.computeComplementaryCDF(values[is_upper, None]))
        scores[is_upper] = -ndtri(np.clip(above, 0, 1))
    return np.asarray(scores)


def rounding_noise(scores: Reals) -> Reals:
    """What a rounding of the CDF near 1 does to a score, up to a limit."""
    return np.asarray(np.minimum(1e-15 * np.exp(np.minimum(scores**2 / 2, 50)), 0.02))


def inverse_of(law: ot.Distribution) -> Callable[[Reals], Reals]:
    """From normal scores to values."""
    if not law.isContinuous():
        return partial(_by_bisection, law, _bracket(law))
    scores, values = _table(law)
    if len(scores) > 2 and _inverts(law, curve := _through(scores, values)):
        return curve
    raise AnalysisError(
        f"the CDF of the {class_name(law)} distribution does not rise smoothly, as when "
        "OpenTURNS loses its accuracy at that scale; build it near a size of 1, and multiply "
        "that distribution by the unit"
    )


def few_quantiles(law: ot.Distribution, levels: Sequence[float]) -> Reals:
    """A few quantiles by their probabilities, at a hundredth of the cost of a table."""
    return _by_bisection(law, _bracket(law), ndtri(levels))


def _ranks(values: Reals) -> Numbers:
    """Floating-point numbers in their order, as whole numbers, so that halving suits any scale."""
    return np.asarray(np.abs(values).view(np.int64) * np.sign(values).astype(np.int64))


def _of_ranks(ranks: Numbers) -> Reals:
    return np.asarray(np.abs(ranks).view(float) * np.sign(ranks))


def _by_bisection(law: ot.Distribution, ends: tuple[float, float], scores: Reals) -> Reals:
    """The least values that have these scores or more."""
    low, high = (_ranks(np.full(len(scores), end)) for end in ends)
    while (low + 1 < high).any():
        middle = low // 2 + high // 2 + (low & high & 1)
        is_past = scores_of(law, _of_ranks(middle)) >= scores
        low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
    return _of_ranks(high)


def _bracket(law: ot.Distribution) -> tuple[float, float]:
    """The distribution's range, widened while the CDF still tells more.

    It may overflow much further out.
    """
    ends = np.array([law.getRange().getLowerBound()[0], law.getRange().getUpperBound()[0]])
    ends = np.clip(ends, -LARGEST, LARGEST)
    step = np.ptp(ends) or abs(ends[0]) or 1.0
    last = np.zeros(2)
    while step < LARGEST / 100:
        scores = scores_of(law, ends)
        goes_on = (scores * [-1, 1] < FARTHEST) & (scores != last)
        if not goes_on.any():
            break
        ends, step, last = ends + goes_on * [-step, step], 16 * step, scores
    return float(ends[0]), float(ends[1])


def _through(scores: Reals, values: Reals) -> Callable[[Reals], Reals]:
    """A monotone curve. It is fitted to the values' asinh, in which a heavy tail stays tame."""
    lower, centre, upper = np.interp([-1, 0, 1], scores, values)
    spread = upper - lower
    centre *= abs(centre) > 100 * spread  # otherwise values near zero keep all their digits
    unit = spread if centre else min(spread, np.abs(values[[0, -1]]).min() or spread)
    unit = max(unit, np.abs(values).max() / LARGEST)
    curve = scipy.interpolate.PchipInterpolator(scores, np.arcsinh((values - centre) / unit))
    return lambda wanted: centre + unit * np.sinh(curve(np.clip(wanted, scores[0], scores[-1])))


def _table(law: ot.Distribution) -> tuple[Reals, Reals]:
    """Scores and values, as close as it takes for a curve through them to invert the CDF."""
    ends = _bracket(law)
    values = _by_bisection(law, ends, PROBES)
    scores, values = _ascending(scores_of(law, values), values)
    for _ in range(_MOST_ROUNDS if len(scores) > 2 else 0):
        middles = (scores[:-1] + scores[1:]) / 2
        guesses = _through(scores, values)(middles)
        found = scores_of(law, guesses)
        allowed = np.where(np.abs(middles) < RESOLVED, _TABULATED_TO, _ROUGH) + rounding_noise(
            middles
        )
        misses = (np.abs(found - middles) > allowed) & (np.diff(scores) > allowed)
        # A guess that falls where the distribution has no mass, as between a mixture's parts, adds
        # nothing.
        is_stuck = misses & (np.abs(found - middles) > 0.49 * np.diff(scores))
        if is_stuck.any():
            guesses[is_stuck] = _by_bisection(law, ends, middles[is_stuck])
            found[is_stuck] = scores_of(law, guesses[is_stuck])
        count = len(scores)
        scores, values = _ascending(np.r_[scores, found[misses]], np.r_[values, guesses[misses]])
        if not count < len(scores) < _MOST_NODES:
            break
    return scores, values


def _inverts(law: ot.Distribution, curve: Callable[[Reals], Reals]) -> bool:
    scores = np.linspace(-4.5, 4.5, 400)
    return bool(np.abs(scores_of(law, curve(scores)) - scores).max() < _ROUGH)


def _ascending(scores: Reals, values: Reals) -> tuple[Reals, Reals]:
    """The nodes that have a finite score above all before them."""
    order = np.argsort(values, kind="stable")
    order = order[np.isfinite(scores[order])]
    scores, values = scores[order], values[order]
    rises = scores > np.maximum.accumulate(np.r_[-np.inf, scores[:-1]]) + 1e-9
    return scores[rises], values[rises]
