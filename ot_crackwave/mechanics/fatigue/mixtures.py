"""Stress ranges that come from many states of the sea or the wind, each with Weibull's."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import gamma, gammaincc

from ot_crackwave.numerics.arrays import TINY, Reals

#: The logarithms of the ranges at which its functions are tabulated, for a greatest scale of 1.
_LOGS = np.arange(-14, 12, 2.0**-8)


@dataclass(frozen=True)
class WeibullMixture:
    """Like every kind of ranges, it works in units of its `scale`, which is a column."""

    scale: Reals
    #: For each state: its share of the cycles, and its distribution's scale (at most 1) and shape.
    shares: Reals
    scales: Reals
    shapes: Reals

    @property
    def _states(self) -> bytes:
        return np.array([self.shares, self.scales, self.shapes]).tobytes()

    def tail(self, exponent: Reals) -> Callable[[Reals | None], Reals]:
        return _MixedTail(self, exponent)

    def density(self, z: Reals) -> Reals:
        return np.asarray(np.exp(np.interp(np.log(z), _LOGS, _log_density(self._states))))

    def bulk_above(self, cut: Reals | float) -> tuple[Reals, Reals]:
        """The ranges between which those above the cut do their damage."""
        # No distribution gives small ranges more weight than this
        left = _log_tail(self._states, 2.0)
        least = np.maximum(cut, np.full((1, 1), np.exp(_LOGS[np.argmax(left < left[0] - 1e-5)])))
        beyond = _log_tail(self._states, 10.0)  # nor large ones more than this
        wanted = np.interp(np.log(least), _LOGS, beyond) - 15
        return least, np.maximum(np.exp(np.interp(-wanted, -beyond, _LOGS)), 1.001 * least)


@dataclass(frozen=True)
class _MixedTail:
    """The mean of range^exponent, with ranges up to a cut as zero."""

    mixture: WeibullMixture
    exponent: Reals

    def __call__(self, log_cut: Reals | None) -> Reals:
        states = self.mixture._states
        if log_cut is None or len(self.exponent) > 1:
            return _tail(states, self.exponent, log_cut)
        return np.asarray(
            np.exp(np.interp(log_cut, _LOGS, _log_tail(states, self.exponent.item())))
        )


def _tail(states: bytes, exponent: Reals, log_cut: Reals | None) -> Reals:
    total = np.zeros((1, 1))
    for share, scale, shape in np.frombuffer(states).reshape(3, -1).T:
        order = 1 + exponent / shape
        above = 1.0
        if log_cut is not None:
            above = gammaincc(order, np.exp(np.minimum(shape * (log_cut - np.log(scale)), 50)))
        total = total + share * scale**exponent * gamma(order) * above
    return total


@lru_cache(maxsize=16)
def _log_tail(states: bytes, exponent: float) -> Reals:
    tail = _tail(states, np.full((1, 1), exponent), _LOGS[None])[0]
    return np.where(tail > 0, np.log(tail + TINY), -1e4)


@lru_cache(maxsize=4)
def _log_density(states: bytes) -> Reals:
    total = np.zeros(len(_LOGS))
    for share, scale, shape in np.frombuffer(states).reshape(3, -1).T:
        logs = np.minimum(shape * (_LOGS - np.log(scale)), 50)
        total += share * shape * np.exp(logs - np.exp(logs) - _LOGS)
    return np.log(total + TINY)
