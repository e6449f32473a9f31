"""The probability against time that the first of many copies has failed."""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import add

import numpy as np
import openturns as ot

from ot_crackwave.errors import AccuracyWarning, AnalysisError
from ot_crackwave.interrupts import interrupts_noticed
from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.reliability.copies.nested import COPIES_TO_A_SAMPLE, PILOT, Layout
from ot_crackwave.reliability.copies.series import CopiesInSeries
from ot_crackwave.reliability.problem.copies import shared_axes
from ot_crackwave.reliability.problem.events import FailureSystem
from ot_crackwave.reliability.problem.limit_state import LimitState
from ot_crackwave.reliability.problem.tally import Tally
from ot_crackwave.reliability.search.adaptive import AdaptiveSampler, MixtureKind
from ot_crackwave.reliability.search.mixtures import Mixture
from ot_crackwave.remarks import collected_warnings, warn_of
from ot_crackwave.results.analyses import Curve
from ot_crackwave.statistics.standard.space import StandardSpace

_TIMES, _FITTED_TIMES, _TRIAL_TIMES = 61, 8, 400
#: The probabilities that the default times span, and the least that stated times are followed to.
_FIRST, _LAST, _RAREST = 1e-4, 0.99, 1e-10
_PILOT, _ENOUGH = 2000, 40
_MOST_REFUSED = 1e-5  # the probability of a structure whose inputs the model cannot take


@interrupts_noticed()
def curves_of_copies(
    lives: ot.Function,
    space: StandardSpace,
    count: int,
    shared: Sequence[int],
    times: Sequence[float] | None,
    samples: int,
) -> dict[str, Curve]:
    """`shared` holds the places of the inputs that are the same in all copies."""
    is_shared = shared_axes(space, shared, space.dimension)
    layout = Layout.of(COPIES_TO_A_SAMPLE * samples, is_shared)

    def margins(points: Reals) -> Reals:
        values = np.array(lives(space.to_physical(points)))
        if np.isnan(values).any():
            raise AnalysisError(
                "a life is not a number (NaN); mend the model or the inputs' distributions"
            )
        return values

    return {
        name: _curve(
            LimitState(space, margins, FailureSystem((column,)), Tally()),
            count,
            is_shared,
            times,
            layout,
        )
        for column, name in enumerate(lives.getOutputDescription())
    }


def _curve(
    limit: LimitState, count: int, is_shared: Numbers, times: Sequence[float] | None, layout: Layout
) -> Curve:
    def life(points: Reals) -> Reals:
        try:
            return limit.system.margin(limit.margins(points))
        except (ArithmeticError, RuntimeError, ValueError):
            values = limit.explore_margins(points)
            if np.isnan(values).all():
                raise
            return limit.system.margin(values)

    with collected_warnings():  # pilots go far beyond the likely points
        start = _towards_short_lives(life, limit.dimension, count, times)
        series = CopiesInSeries(life, count, is_shared, start)
        grid = _spanning(series) if times is None else np.unique(times)
        series.adapt(grid[np.unique(np.linspace(0, len(grid) - 1, _FITTED_TIMES).astype(int))])
    means = reduce(add, series.means(layout, grid))
    if count * means.undefined.sum() > _MOST_REFUSED * means.weights.sum():
        raise limit.tally.refusals[-1][1]
    places = np.arange(len(grid)) if times is None else np.searchsorted(grid, times)
    found = [means.of_the_structure(place, count) for place in places]
    warn_of(map(AccuracyWarning, dict.fromkeys(text for x in found for text in x.doubts)))
    _, probability, lower, upper = np.array([answer.running(0) for answer in found]).T.tolist()
    return Curve(times=grid[places].tolist(), probability=probability, lower=lower, upper=upper)


def _towards_short_lives(
    life: Callable[[Reals], Reals], dimension: int, count: int, times: Sequence[float] | None
) -> Mixture:
    """With equal shares for the inputs' own density, and for lives ever ten times rarer."""
    mixture = own = Mixture.standard(dimension)
    wide = Mixture(own.centres, 2.5 * own.spreads, own.shares)
    sampler = AdaptiveSampler(_PILOT, [MixtureKind(3)], None, None, _ENOUGH)
    levels = sampler.descend(lambda x, ratios: (life(x), ratios), [(own, _PILOT), (wide, _PILOT)])
    for index, level in enumerate(levels, 2):
        mixture = mixture.blended(level.density, 1 / index)
        depth = count * level.probability
        has_passed = level.score < min((x for x in times or () if x), default=np.inf)
        if depth < _RAREST or (has_passed and depth < _FIRST):
            break
    return mixture.blended(wide, 0.1)


def _spanning(series: CopiesInSeries) -> Reals:
    """From when failure is still rare until it is nearly as likely as it gets."""
    pilot = series.scored(PILOT)
    lives = pilot.scores[np.isfinite(pilot.scores) & (pilot.scores > 0)]
    if not lives.size:
        return np.array([0.0])
    trials = np.unique(np.quantile(lives, np.linspace(0, 1, _TRIAL_TIMES)))
    each = series.of_the_structure(pilot.of_one_copy(trials)[0])
    probabilities = np.average(each, axis=0, weights=pilot.drawn.shared_ratios)
    ends = np.searchsorted(probabilities, probabilities[-1] * np.array([_FIRST, _LAST]))
    return np.unique(np.geomspace(0.999 * trials[ends[0]], 1.001 * trials[ends[1]], _TIMES))
