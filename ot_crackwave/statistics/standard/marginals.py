"""A distribution's quantiles by their normal scores, right at any scale and in both tails.

OpenTURNS seeks many distributions' quantiles to an absolute 1e-12, which is no use for a Paris
coefficient, and gives infinity far out in a heavy tail. So its quantiles are held against the
distribution's own CDF, and where they fail the CDF is inverted here.
"""

from collections.abc import Callable
from functools import cached_property
from typing import cast

import numpy as np
import openturns as ot

from ot_crackwave.numerics.arrays import Numbers, Reals
from ot_crackwave.numerics.normal import ndtr, ndtri
from ot_crackwave.statistics.runtime import class_name, is_interruption
from ot_crackwave.statistics.standard.inversion import (
    FARTHEST,
    LARGEST,
    PROBES,
    RESOLVED,
    inverse_of,
    rounding_noise,
    scores_of,
)

_CHECKED_TO = 1e-4  # in the score
_SAMPLED = 6  # no sample goes beyond this score


class Quantiles:
    """Called with normal scores, it gives the distribution's values there."""

    def __init__(self, law: ot.Distribution) -> None:
        self.law = ot.Distribution(law)
        self._composed = _through_its_function(self.law)
        errs = np.ones(len(PROBES), bool) if self._composed else ~self._holds_at(PROBES)
        #: Whether OpenTURNS's quantiles hold everywhere, and whether as far as samples go.
        self.is_native = not errs.any()
        self.can_be_sampled = not errs[np.abs(PROBES) <= _SAMPLED].any()

    def __call__(self, scores: Reals) -> Reals:
        scores = np.clip(scores, -FARTHEST, FARTHEST)
        return self._native(scores) if self.is_native else (self._composed or self._inverse)(scores)

    def at(self, *levels: float) -> list[float]:
        """Quantiles by their probabilities."""
        return cast(list[float], self(ndtri(levels)).tolist())

    @cached_property
    def _inverse(self) -> Callable[[Reals], Reals]:
        return inverse_of(self.law)

    def span(self, tail: float) -> tuple[float, float]:
        """From its lower to its upper tail of this probability."""
        least, greatest = self(ndtri(tail) * np.array([1, -1])).tolist()
        return least, greatest

    def _native(self, scores: Reals) -> Reals:
        # OpenTURNS is off by one value in such a distribution's upper tail
        if self.law.isDiscrete():
            return np.ravel(
                self.law.computeQuantile(np.clip(ndtr(scores), 1e-16, 1 - 1e-16).tolist())
            )
        values, tails = np.empty(len(scores)), ndtr(-np.abs(scores))
        for is_upper in (False, True):
            if (rows := (scores > 0) == is_upper).any():
                values[rows] = np.ravel(self.law.computeQuantile(tails[rows].tolist(), is_upper))
        return values

    def _holds_at(self, scores: Reals) -> Numbers:
        if self.law.isDiscrete():
            return np.ones(len(scores), bool)
        try:
            values = self._native(scores)
        except (RuntimeError, TypeError) as error:
            if is_interruption(error):
                raise
            if len(scores) == 1:
                return np.zeros(1, bool)
            return np.concatenate([self._holds_at(one) for one in scores[:, None]])
        is_finite = np.abs(values) < LARGEST
        values = np.where(is_finite, values, 0)
        # Beside a bound, or at a step of the CDF, no number may have just that score.
        step = 4 * np.spacing(np.abs(values))
        least, most = scores_of(self.law, values - step), scores_of(self.law, values + step)
        slack = _CHECKED_TO + rounding_noise(scores)
        agrees = (least - slack <= scores) & (scores <= most + slack)
        is_unresolved = (np.abs(scores) > RESOLVED) & (least == np.copysign(np.inf, scores))
        return np.asarray(is_finite & (agrees | is_unresolved))


def _through_its_function(law: ot.Distribution) -> Callable[[Reals], Reals] | None:
    """The quantiles of a monotone function of another distribution, as `.exp()` makes.

    OpenTURNS finds even the CDF of such a one to an absolute tolerance, so that is no guide.
    """
    if class_name(law) != "CompositeDistribution":
        return None
    own = law.getImplementation()
    inner, function = Quantiles(own.getAntecedent()), own.getFunction()
    bounds = own.getAntecedent().getRange()
    low, high = bounds.getLowerBound()[0], bounds.getUpperBound()[0]  # where it is known to work

    def values(scores: Reals) -> Reals:
        return np.ravel(function(np.clip(inner(scores), low, high)[:, None]))

    rises = np.diff(values(np.linspace(-RESOLVED, RESOLVED, 2001)))
    if (rises >= 0).all():
        return values
    return (lambda scores: values(-scores)) if (rises <= 0).all() else None
