"""How a load changes over the years: its rate of cycles grows, and stages change it at once."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fatigue.rates import Cycles
from ot_crackwave.numerics.arrays import LARGEST_LOG, Reals

_START, _ONE, _NEVER = np.zeros((1, 1)), np.ones((1, 1)), np.full((1, 1), np.inf)
#: From a factor on the load's stresses to a rate, at the first frequency of cycles.
RateAt = Callable[[Reals], Reals]


@dataclass(frozen=True)
class Span:
    """A time in which the stresses stay.

    An exposure is the time that some cycles would take at the load's first frequency.
    """

    start: Reals
    end: Reals
    #: Factors on the load's stresses, and on its rate of cycles.
    stress: Reals
    frequency: Reals
    #: The rate of cycles grows as exp(growth t).
    growth: Reals

    def _rate_at(self, time: Reals) -> Reals:
        exponent = np.clip(self.growth * time, -LARGEST_LOG / 2, LARGEST_LOG / 2)
        return np.asarray(self.frequency * np.exp(exponent))

    def exposure(self, since: Reals, duration: Reals) -> Reals:
        """Over that duration from a time within it."""
        with np.errstate(invalid="ignore", over="ignore"):
            stretched = np.expm1(self.growth * duration) / self.growth
        rate = self._rate_at(since)
        return np.asarray(
            rate * np.where(rate > 0, np.where(self.growth == 0, duration, stretched), 0)
        )

    def duration(self, since: Reals, exposure: Reals) -> Reals:
        """The time that gives the exposure; infinite if a falling rate never does."""
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
            steady = np.where(exposure > 0, exposure / self._rate_at(since), 0)
            stretched = np.log1p(np.maximum(self.growth * steady, -1)) / self.growth
        return np.where(self.growth == 0, steady, stretched)


@dataclass(frozen=True)
class Service:
    """Spans that follow each other from the time 0 on. Arrays are columns over the samples."""

    spans: tuple[Span, ...]

    @classmethod
    def of(cls, growth: Reals | None, stages: list[tuple[Reals, Reals, Reals]]) -> "Service":
        """Each stage is its start, and its factors on the stresses and on the frequency.

        They come in the order of their starts. One that a later stage overtakes is left out.
        """
        spans, end = [], _NEVER
        for start, stress, frequency in reversed([(_START, _ONE, _ONE), *stages]):
            start = np.minimum(start, end)
            spans.append(Span(start, end, stress, frequency, _START if growth is None else growth))
            end = start
        return cls(tuple(reversed(spans)))

    @property
    def is_steady(self) -> bool:
        return len(self.spans) == 1 and not self.spans[0].growth.any()

    def _exposures(self, time: Reals) -> Iterator[tuple[Span, Reals]]:
        for span in self.spans:
            yield span, span.exposure(span.start, np.clip(time, span.start, span.end) - span.start)

    def exposure(self, time: Reals) -> Reals:
        """The time that the cycles up to then would take at the load's first frequency."""
        return time if self.is_steady else self.total_by(time, lambda _: _ONE)

    def count_by(self, time: Reals, cycles: Cycles) -> Reals:
        """The cycles up to then; infinite for an endless life, even if the cycles die out."""
        return np.where(np.isinf(time), np.inf, cycles.count_by(self.exposure(time)))

    def total_by(self, time: Reals, rate_at: RateAt) -> Reals:
        """What a rate, such as that of damage, has added up to by then."""
        total = _START
        for span, exposure in self._exposures(time):
            rate = rate_at(span.stress)
            total = total + rate * np.where(rate > 0, exposure, 0)
        return total

    def time_for(self, total: Reals, rate_at: RateAt) -> Reals:
        """When a rate has added up to that total; infinite if it never does."""
        found, left = _NEVER, total
        for span, whole in self._exposures(_NEVER):
            rate = rate_at(span.stress)
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                needed = np.where(left > 0, left / rate, 0)
                time = span.start + span.duration(span.start, needed)
                found = np.where(np.isinf(found) & (needed <= whole), time, found)
                left = left - np.where(rate > 0, rate * whole, 0)
        return found
