"""A new greatest stress in every period, and the life that such peaks leave a growing crack.

With G the distribution of a period's peak and S the stress that would break the crack, it survives
to the time t with the probability exp(-H). The cumulative hazard H is the integral of -ln G(S) over
the periods. So its life ends where H reaches -ln Φ(severity), for a standard normal `severity`.
That one variable stands for the whole run of peaks, and any method of reliability can take it as
an input. A crack that the first period's peak would break as it is has no life at all.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from ot_crackwave.numerics.arrays import LARGEST_LOG, TINY, Reals

#: A curve is followed until the peaks would break the crack in this share of a period, or until
#: this share of their median would.
_SOON, _LEAST_PEAK = 1e-3, 0.1


@dataclass(frozen=True)
class PeakDistribution:
    """The distribution of a peak whose value, or whose logarithm, is location + scale z."""

    location: Reals
    scale: Reals
    is_logarithmic: bool
    #: From z to -ln G, and back.
    hazard_at: Callable[[Reals], Reals]
    at_hazard: Callable[[Reals], Reals]

    @classmethod
    def gumbel(cls, location: Reals, scale: Reals) -> "PeakDistribution":
        return cls(location, scale, False, lambda z: np.exp(-z), lambda hazard: -np.log(hazard))

    @classmethod
    def gumbel_by_moments(cls, mean: Reals, std: Reals) -> "PeakDistribution":
        scale = std * 6**0.5 / np.pi
        return cls.gumbel(mean - np.euler_gamma * scale, scale)

    @classmethod
    def normal(cls, mean: Reals, std: Reals, is_logarithmic: bool = False) -> "PeakDistribution":
        return cls(mean, std, is_logarithmic, lambda z: -log_ndtr(z), lambda x: ndtri_exp(-x))

    @classmethod
    def lognormal(cls, mean: Reals, std: Reals) -> "PeakDistribution":
        variance = np.log1p((std / mean) ** 2)
        return cls.normal(np.log(mean) - variance / 2, np.sqrt(variance), True)

    @classmethod
    def weibull(cls, scale: Reals, shape: Reals) -> "PeakDistribution":
        return cls(
            np.log(scale),
            1 / shape,
            True,
            lambda z: _other_tail(np.exp(z)),
            lambda hazard: np.log(_other_tail(hazard)),
        )

    def hazard(self, stress: Reals) -> Reals:
        """-ln G: the hazard, in one period, of a crack that this stress would break."""
        with np.errstate(divide="ignore", over="ignore"):
            value = np.log(stress) if self.is_logarithmic else stress
            return self.hazard_at((value - self.location) / self.scale)

    def peak(self, hazard: Reals) -> Reals:
        """The stress that has this `hazard`."""
        value = self.location + self.scale * self.at_hazard(hazard)
        return np.asarray(np.exp(value) if self.is_logarithmic else value)


def _other_tail(x: Reals) -> Reals:
    """-ln(1 - exp(-x)), which is its own inverse."""
    with np.errstate(divide="ignore"):
        return np.where(x > 1, -np.log1p(-np.exp(-x)), -np.log(-np.expm1(-x)))


def hazard_at_failure(severity: Reals) -> Reals:
    """The cumulative hazard H at which the crack breaks."""
    return np.asarray(np.maximum(-log_ndtr(severity), TINY))


def _time_of_fracture(times: Reals, hazard_rates: Reals, cumulative_hazard: Reals) -> Reals:
    """A column of the times at which the integral of the rates reaches `cumulative_hazard`.

    The rates are given at the `times` of a curve, and are exponential between them. The time is
    infinite where the curve ends first.
    """
    times, hazard_rates, _ = np.broadcast_arrays(times, hazard_rates, cumulative_hazard)
    logs = np.clip(np.log(hazard_rates + TINY), -LARGEST_LOG, LARGEST_LOG / 2)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        # Each stretch's duration, its first rate, and the rise of the rate's logarithm over it.
        durations, first_rates = np.nan_to_num(np.diff(times), posinf=np.inf), np.exp(logs[:, :-1])
        rises = np.where(np.isinf(durations), 0, np.diff(logs).clip(-LARGEST_LOG, LARGEST_LOG))
        rises = np.where(rises == 0, 1e-200, rises)
        has_a_hazard = hazard_rates[:, :-1] + hazard_rates[:, 1:] > 0
        gains = np.where(has_a_hazard, first_rates * durations * np.expm1(rises) / rises, 0)
        totals = np.hstack([np.zeros((len(gains), 1)), np.cumsum(gains, axis=1)])

        last = (totals[:, 1:-1] < cumulative_hazard).sum(axis=1, keepdims=True)
        start, so_far, duration, first_rate, rise = (
            np.take_along_axis(x, last, 1) for x in (times, totals, durations, first_rates, rises)
        )
        at_a_steady_rate = (cumulative_hazard - so_far) / first_rate
        bend = at_a_steady_rate * rise / duration
        within = np.where(np.abs(bend) > 1e-12, duration * np.log1p(bend) / rise, at_a_steady_rate)
    return np.where(totals[:, -1:] >= cumulative_hazard, start + np.fmin(within, duration), np.inf)


@dataclass(frozen=True)
class RunOfPeaks:
    """The peaks that one part meets in its life."""

    distribution: PeakDistribution
    #: In the unit of the curve's times.
    period: Reals
    #: The cumulative hazard at which the crack breaks.
    cumulative_hazard: Reals

    @property
    def single_peak(self) -> Reals:
        """The stress that breaks it within one period."""
        return self.distribution.peak(self.cumulative_hazard)

    @property
    def sure_peak(self) -> Reals:
        """A stress so low that a crack which it would break has next to no life left."""
        with np.errstate(divide="ignore"):
            median = self.distribution.peak(np.log([[2]]))
            soon = self.distribution.peak(self.cumulative_hazard / _SOON)
        return np.maximum(soon, _LEAST_PEAK * median)

    def life(self, times: Reals, breaking_stresses: Reals, may_be_nil: bool) -> Reals:
        """The life of a crack that those stresses would break at those times; perhaps infinite.

        Unless it `may_be_nil`, a crack that the first peak breaks does so within the first period.
        """
        hazards = self.distribution.hazard(breaking_stresses)
        life = _time_of_fracture(times, hazards / self.period, self.cumulative_hazard)
        return np.where(may_be_nil & (hazards[:, :1] >= self.cumulative_hazard), 0, life)
