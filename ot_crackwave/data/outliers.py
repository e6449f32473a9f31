"""Readings that are more likely a logger's code, or a slip of the hand, than measurements."""

import numpy as np

from ot_crackwave.numerics.arrays import Reals

_CODES: tuple[float, ...] = (
    99,
    99.9,
    99.99,
    999,
    999.25,
    999.9,
    999.99,
    6999,
    7999,
    9999,
    9999.9,
    9999.99,
    32767,
)
_CODES += (32768, 65535, 99999, 999999, 9999999, 2147483647, 2147483648)
_OVERFLOW = 1e30  # and beyond, as instruments' 9.9e37
_FAR = 5  # times the span of all the other readings
_FEWEST_OTHERS, _GREATEST_SHARE = 4, 0.05


def missing_code(values: Reals) -> float | None:
    """A usual code for a missing value that stands apart, at either end of the readings."""
    is_code = np.isin(np.abs(values).round(3), _CODES) | (np.abs(values) >= _OVERFLOW)
    if is_code.all() or not is_code.any():
        return None
    low, high = values[~is_code].min(), values[~is_code].max()
    for code in np.unique(values[is_code]):
        gap = max(low - code, code - high)
        # A 99 can be a reading, and so can anything beside a few others that happen to agree.
        if gap > max((1 if abs(code) < 999 else 0.25) * (high - low), 0.4 * abs(code)):
            return float(code)
    return None


def far_outside(values: Reals) -> float | None:
    """One of a few readings that lie far beyond all the others."""
    distinct, counts = np.unique(values, return_counts=True)
    most = max(1, _GREATEST_SHARE * len(values))
    for side in (1, -1):
        own, beyond = distinct[::side], np.cumsum(counts[::side][::-1])[::-1]
        # Each entry stands for cutting the readings just before that one.
        cuts = np.flatnonzero(beyond <= most)
        cuts = cuts[cuts >= _FEWEST_OTHERS]
        is_far = _gaps(own, cuts) > _FAR
        if distinct[0] > 0:  # lives and sizes scatter by factors
            by_factor = _gaps(np.log(own), cuts)
            is_far = is_far & (by_factor > 1) if side > 0 else is_far | (by_factor > _FAR)
        if is_far.any():
            return float(own[cuts[is_far][0]])
    return None


def _gaps(ordered: Reals, cuts: Reals) -> Reals:
    """The gap before each cut, over the span of the readings before it."""
    with np.errstate(all="ignore"):
        return np.asarray((ordered[cuts] - ordered[cuts - 1]) / (ordered[cuts - 1] - ordered[0]))
