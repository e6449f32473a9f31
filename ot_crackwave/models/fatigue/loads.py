"""The loads under which a crack grows, each as the stress ranges that it gives."""

from abc import ABC, abstractmethod
from functools import lru_cache, partial
from typing import ClassVar, NamedTuple

import numpy as np

from ot_crackwave.errors import refuse
from ot_crackwave.mechanics.fatigue import ranges as stress
from ot_crackwave.mechanics.fatigue.laws import Law
from ot_crackwave.models.fatigue.history import StressHistory
from ot_crackwave.models.fatigue.spectrum import Spectrum
from ot_crackwave.models.parts import Values
from ot_crackwave.numerics.arrays import Reals

_ONE = np.ones((1, 1))
_MOST_RANGES = 1000  # kept apart when the exponent is random
_BIN, _MOST_BINS = 0.005, 2000  # in the logarithm of the range


class Cycles(NamedTuple):
    ranges: stress.Ranges
    #: Their number each second.
    rate: Reals


class CyclicLoad(ABC):
    """Made from the value of its key in the model, which it refuses if it cannot serve."""

    #: Whether it has a rate of cycles of its own, or needs the model's `frequency` for a life.
    is_timed: ClassVar[bool] = True
    #: The most samples to grow at once, where each needs a long table.
    block: ClassVar[int | None] = None

    @abstractmethod
    def __init__(self, given: object) -> None: ...

    @abstractmethod
    def cycles(self, values: Values, law: Law) -> Cycles: ...

    def peak(self, values: Values) -> Reals | None:
        """Its highest stress, mean included, if it knows that."""
        return None

    def least_peak(self, values: Values) -> float:
        """What the nominal load reaches even with no mean stress."""
        return 0.0


class ConstantRange(CyclicLoad):
    is_timed = False

    def __init__(self, nominal: float) -> None:
        self.nominal = nominal

    def cycles(self, values: Values, law: Law) -> Cycles:
        return Cycles(stress.Constant(values["stress_range"]), values.get("frequency", _ONE))

    def least_peak(self, values: Values) -> float:
        return self.nominal / 2


class RandomStress(CyclicLoad):
    """A Gaussian stress, whose ranges follow Dirlik's law."""

    def __init__(self, spectrum: Spectrum) -> None:
        spectrum.check_unit("stress_psd", is_stress=True)
        if spectrum.cutoff is None and spectrum.breakpoints is None:
            raise refuse(
                "stress_psd.cutoff", "is missing; without one the spectral moments diverge"
            )
        self.spectrum_at = partial(spectrum.at, path="stress_psd")

    def cycles(self, values: Values, law: Law) -> Cycles:
        moments = self.spectrum_at(values).moments()[:, None]
        return Cycles(*stress.from_moments(moments, "dirlik_cycles", _ONE))

    def least_peak(self, values: Values) -> float:
        """Three standard deviations."""
        return 3 * float(np.sqrt(self.spectrum_at(values).moments()[0, 0]))


class RepeatedHistory(CyclicLoad):
    """The rainflow cycles of a record that repeats for ever."""

    block = 500

    def __init__(self, history: StressHistory) -> None:
        stresses = history.pascals
        self.steps, self.highest = len(stresses), float(stresses.max())
        self.ranges, self.counts = _counted(stresses.tobytes())

    def cycles(self, values: Values, law: Law) -> Cycles:
        ranges, counts = self.ranges, self.counts
        if not ranges.size:
            return Cycles(stress.Constant(0 * _ONE), 0 * _ONE)
        if not law.has_one_exponent and len(ranges) > _MOST_RANGES:
            ranges, counts = _binned(ranges, counts)
        largest = ranges[0] * values["stress_history.scale"]
        counted = stress.Counted(largest, ranges / ranges[0], counts / counts.sum())
        return Cycles(counted, counts.sum() / (self.steps * values["stress_history.time_step"]))

    def peak(self, values: Values) -> Reals:
        return self.highest * values["stress_history.scale"]


@lru_cache(maxsize=4)
def _counted(history: bytes) -> tuple[Reals, Reals]:
    return stress.rainflow_cycles(np.frombuffer(history))


def _binned(ranges: Reals, counts: Reals) -> tuple[Reals, Reals]:
    """Ranges within 0.5 % of each other become their mean, which moves a life by about 1e-5."""
    _, bins = np.unique(
        np.minimum(np.log(ranges[0] / ranges) // _BIN, _MOST_BINS), return_inverse=True
    )
    totals = np.bincount(bins, counts)
    return np.bincount(bins, counts * ranges) / totals, totals


#: By the model's key that gives each.
LOADS: dict[str, type[CyclicLoad]] = {
    "stress_range": ConstantRange,
    "stress_psd": RandomStress,
    "stress_history": RepeatedHistory,
}
