"""Stress ranges as Paris's law feels them: a constant, counted cycles, or Dirlik's law."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from scipy.special import gamma, gammaincc

from ot_crackwave.errors import AnalysisError
from ot_crackwave.numerics.arrays import TINY, Reals

RangeRule = Literal["dirlik_cycles", "dirlik_constant", "narrow_band", "mean_range"]


class Ranges(Protocol):
    """Arrays are columns over samples, or broadcast against the arguments."""

    @property
    def scale(self) -> Reals:
        """A stress, in whose units `moment` works so that no power overflows."""

    def moment(self, exponent: Reals, cut: Reals | None = None) -> Reals:
        """The mean of range^exponent, with the ranges up to `cut` counted as zero."""


@dataclass(frozen=True)
class Constant:
    scale: Reals

    def moment(self, exponent: Reals, cut: Reals | None = None) -> Reals:
        return np.ones_like(exponent) if cut is None else np.asarray(cut < 1, float)


@dataclass(frozen=True)
class Counted:
    scale: Reals
    #: Descending, in units of `scale`, with the share of the cycles that has each.
    ranges: Reals
    shares: Reals

    def moment(self, exponent: Reals, cut: Reals | None = None) -> Reals:
        sums = np.cumsum(self.shares * self.ranges**exponent, axis=1)
        if cut is None:
            return sums[:, -1:]
        above = np.searchsorted(-self.ranges, -cut)
        return np.take_along_axis(np.pad(sums, ((0, 0), (1, 0))), above, axis=1)


@dataclass(frozen=True)
class Dirlik:
    """An exponential and two Rayleigh laws of range / scale. A weight may be negative."""

    scale: Reals
    d1: Reals
    d2: Reals
    #: Only its square enters the law.
    r: Reals

    @classmethod
    def of(cls, moments: Reals) -> "Dirlik":
        l0, l1, l2, l4 = np.moveaxis(moments, -1, 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            alpha = l2 / np.sqrt(l0) / np.sqrt(l4)
            mean = l1 / l0 * np.sqrt(l2 / l4)
            d1 = np.maximum(2 * (mean - alpha**2) / (1 + alpha**2), 0)
            rest = 1 - alpha - d1 + d1**2
            r = (alpha - mean - d1**2) / rest
            d2 = rest / (1 - r)
        # In the narrow-band limit these are 0/0, and the law is Rayleigh's.
        is_wide = (alpha < 1 - 1e-8) & np.isfinite(d2)
        return cls(2 * np.sqrt(l0), *(np.where(is_wide, x, 0.0) for x in (d1, d2, r)))

    @property
    def q(self) -> Reals:
        """Dirlik's expression for Q reduces to this."""
        return np.asarray(np.maximum(1.25 * self.d1, 1e-100))

    def _rayleighs(self) -> tuple[tuple[Reals, Reals], ...]:
        return (self.d2, np.maximum(np.abs(self.r), 1e-100)), (1 - self.d1 - self.d2, np.ones(1))

    def moment(self, exponent: Reals, cut: Reals | None = None) -> Reals:
        total = self.d1 * self.q**exponent * gamma(1 + exponent)
        if cut is not None:
            total = total * gammaincc(1 + exponent, cut / self.q)
        for weight, width in self._rayleighs():
            part = 1 if cut is None else gammaincc(1 + exponent / 2, (cut / width) ** 2 / 2)
            total = (
                total + weight * (np.sqrt(2) * width) ** exponent * gamma(1 + exponent / 2) * part
            )
        return np.asarray(np.maximum(total, 0))

    def survival(self, z: Reals) -> Reals:
        tails = (weight * np.exp(-((z / width) ** 2) / 2) for weight, width in self._rayleighs())
        return np.asarray(self.d1 * np.exp(-z / self.q) + sum(tails))

    def cdf(self, z: Reals) -> Reals:
        parts = (weight * np.expm1(-((z / width) ** 2) / 2) for weight, width in self._rayleighs())
        return np.asarray(-self.d1 * np.expm1(-z / self.q) - sum(parts))

    def density(self, z: Reals) -> Reals:
        parts = (
            weight * z / width**2 * np.exp(-((z / width) ** 2) / 2)
            for weight, width in self._rayleighs()
        )
        return np.asarray(self.d1 / self.q * np.exp(-z / self.q) + sum(parts))

    def quantile(self, level: Reals, tail: bool = False) -> Reals:
        """In units of `scale`. Bisection on the logarithm, then Newton's steps."""
        below, above = (1 - level, level) if tail else (level, np.maximum(1 - level, 1e-17))

        def excess(z: Reals) -> Reals:
            return np.where(below < 0.5, self.cdf(z) - below, above - self.survival(z))

        low, high = np.array(-50.0), np.array(7.0)
        for _ in range(18):
            middle = (low + high) / 2
            is_past = excess(np.exp(middle)) > 0
            low, high = np.where(is_past, low, middle), np.where(is_past, middle, high)
        z = np.exp(high)
        for _ in range(2):
            z = np.clip(
                z - excess(z) / np.maximum(self.density(z), TINY), np.exp(low), np.exp(high)
            )
        return np.where(below > 0, z, 0.0)


def from_moments(moments: Reals, rule: RangeRule, quantile: Reals) -> tuple[Ranges, Reals]:
    """The ranges of a Gaussian stress, and their number each second."""
    l0, _, l2, l4 = np.moveaxis(moments, -1, 0)
    if rule != "narrow_band" and np.isinf(l4).any():
        raise AnalysisError(
            f"the stress's fourth spectral moment diverges under white noise, and {rule} needs it; "
            'give the excitation a cutoff or a filter, or use stress_range = "narrow_band"'
        )
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings, peaks = (
            np.nan_to_num(np.sqrt(ratio)) / (2 * np.pi) for ratio in (l2 / l0, l4 / l2)
        )
        regularity = np.nan_to_num(crossings / peaks)
    if rule == "narrow_band":
        return Constant(np.sqrt(2 * np.pi * l0)), crossings
    if rule == "mean_range":
        return Constant(np.sqrt(2 * np.pi * l0) * regularity), peaks
    law = Dirlik.of(moments)
    return (law if rule == "dirlik_cycles" else Constant(law.scale * law.quantile(quantile))), peaks


def rainflow_cycles(history: Reals) -> tuple[Reals, Reals]:
    """Descending ranges and their counts, in one pass of a history that repeats for ever."""
    import rainflow

    # Begun and ended at its highest peak, a history leaves no open cycles.
    loop = np.roll(history, -int(np.argmax(history)))
    counted = rainflow.count_cycles([*loop.tolist(), loop[0], loop[0]])
    ranges, counts = np.array([pair for pair in counted[::-1] if pair[0] > 0]).reshape(-1, 2).T
    return ranges, counts
