"""A new greatest stress in every period, and the life that such peaks leave a growing crack.

With G the law of a period's peak and S the stress that would break the crack, it survives to the
time t with the probability exp(-H), where H is the integral of -ln G(S) over the periods. So its
life ends where H reaches -ln Φ(severity), for a standard normal `severity`. That one variable
stands for the whole run of peaks, and any method of reliability can take it as an input. A crack
that the first period's peak would break as it is has no life at all.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from ot_crackwave.numerics.arrays import LARGEST_LOG, TINY, Numbers, Reals

#: A course is followed until the peaks would break the crack in this share of a period, or until
#: this share of their median would.
_SOON, _LEAST_PEAK = 1e-3, 0.1


@dataclass(frozen=True)
class PeakLaw:
    """Of a peak whose value, or whose logarithm, is location + scale z."""

    location: Reals
    scale: Reals
    is_logarithmic: bool
    #: From z to -ln G, and back.
    risk_at: Callable[[Reals], Reals]
    at_risk: Callable[[Reals], Reals]

    @classmethod
    def gumbel(cls, location: Reals, scale: Reals) -> "PeakLaw":
        return cls(location, scale, False, lambda z: np.exp(-z), lambda risk: -np.log(risk))

    @classmethod
    def gumbel_by_moments(cls, mean: Reals, std: Reals) -> "PeakLaw":
        scale = std * 6**0.5 / np.pi
        return cls.gumbel(mean - np.euler_gamma * scale, scale)

    @classmethod
    def normal(cls, mean: Reals, std: Reals, is_logarithmic: bool = False) -> "PeakLaw":
        return cls(mean, std, is_logarithmic, lambda z: -log_ndtr(z), lambda x: ndtri_exp(-x))

    @classmethod
    def lognormal(cls, mean: Reals, std: Reals) -> "PeakLaw":
        variance = np.log1p((std / mean) ** 2)
        return cls.normal(np.log(mean) - variance / 2, np.sqrt(variance), True)

    @classmethod
    def weibull(cls, scale: Reals, shape: Reals) -> "PeakLaw":
        return cls(
            np.log(scale),
            1 / shape,
            True,
            lambda z: _other_tail(np.exp(z)),
            lambda risk: np.log(_other_tail(risk)),
        )

    def risk(self, stress: Reals) -> Reals:
        """-ln G"""
        with np.errstate(divide="ignore", over="ignore"):
            value = np.log(stress) if self.is_logarithmic else stress
            return self.risk_at((value - self.location) / self.scale)

    def peak(self, risk: Reals) -> Reals:
        value = self.location + self.scale * self.at_risk(risk)
        return np.asarray(np.exp(value) if self.is_logarithmic else value)

    def sure_peak(self, borne: Reals) -> Reals:
        """A stress so low that a crack which it would break has next to no life left."""
        with np.errstate(divide="ignore"):
            return np.maximum(self.peak(borne / _SOON), _LEAST_PEAK * self.peak(np.log([[2]])))


def _other_tail(x: Reals) -> Reals:
    """-ln(1 - exp(-x)), which is its own inverse."""
    with np.errstate(divide="ignore"):
        return np.where(x > 1, -np.log1p(-np.exp(-x)), -np.log(-np.expm1(-x)))


def risk_borne(severity: Reals) -> Reals:
    """The H at which the crack breaks."""
    return np.asarray(np.maximum(-log_ndtr(severity), TINY))


def broken_at(times: Reals, rates: Reals, borne: Reals) -> tuple[Numbers, Reals]:
    """The step of a course in which the integral of `rates` reaches `borne`, and the time.

    The rate is exponential within a step. The time is infinite where the course ends first.
    """
    logs = np.clip(np.log(rates + TINY), -LARGEST_LOG, LARGEST_LOG / 2)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        lengths, first = np.nan_to_num(np.diff(times), posinf=np.inf), np.exp(logs[:, :-1])
        rises = np.where(np.isinf(lengths), 0, np.clip(np.diff(logs), -LARGEST_LOG, LARGEST_LOG))
        rises = np.where(rises == 0, 1e-200, rises)
        parts = np.where(
            rates[:, :-1] + rates[:, 1:] > 0, first * lengths * np.expm1(rises) / rises, 0
        )
        sums = np.cumsum(parts, axis=1)
        step = np.minimum((sums < borne).sum(axis=1, keepdims=True), sums.shape[1] - 1)

        def at(values: Reals, index: Numbers = step) -> Reals:
            return np.take_along_axis(
                np.broadcast_to(values, (len(step), values.shape[1])), index, 1
            )

        left = borne - np.where(step > 0, at(sums, np.maximum(step - 1, 0)), 0)
        steady = left / at(first)
        bend = steady * at(rises) / at(lengths)
        within = np.where(np.abs(bend) > 1e-12, at(lengths) * np.log1p(bend) / at(rises), steady)
        return step, np.where(
            sums[:, -1:] >= borne, at(times) + np.fmin(within, at(lengths)), np.inf
        )
