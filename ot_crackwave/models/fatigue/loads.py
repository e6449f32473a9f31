"""The loads under which a crack grows, each as the stress ranges that it gives."""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import lru_cache, partial
from typing import Literal

import numpy as np

from ot_crackwave.errors import refuse
from ot_crackwave.mechanics.fatigue import ranges as stress
from ot_crackwave.mechanics.fatigue.rates import Cycles
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.models.fatigue import load_notes as notes
from ot_crackwave.models.fatigue.blocks import StressBlocks
from ot_crackwave.models.fatigue.history import StressHistory
from ot_crackwave.models.fatigue.sampled_blocks import OwnBlocks, ScaledBlocks, sampled_blocks
from ot_crackwave.models.fatigue.scatter_table import ScatterTable
from ot_crackwave.models.fatigue.spectrum import Spectrum
from ot_crackwave.models.fatigue.stress_ranges import StressMoments, WeibullRanges
from ot_crackwave.models.parts import Values, require
from ot_crackwave.numerics.arrays import Reals

#: What a law needs of listed cycles: every range; few, since each sample sums them; or means too.
Detail = Literal["every range", "few ranges", "means"]

_ONE = np.ones((1, 1))
_MOST_KINDS = 1000  # of cycle, beyond which they are gathered in classes
_MOST_SUMS = 2_000_000  # samples times kinds, since each sample may need its own
_BIN, _MOST_BINS = 0.005, 2000  # in the logarithm of the range
_BIN_WITH_MEANS, _MEAN_BINS = 0.03, 64


class CyclicLoad(ABC):
    """A kind of cyclic load: the distribution of its stress ranges, and their rate.

    A subclass gives `__init__` and `ranges`, and is listed in `LOADS` under its key.
    """

    #: Whether it has a rate of cycles of its own, or needs the model's `frequency` for a life.
    is_timed = False
    #: Whether its cycles have mean stresses of their own.
    has_means = False
    #: Whether it has a greatest range.
    is_bounded = True
    #: Whether its ranges are those of a pipe's pressure, and not of a stress.
    is_a_pressure = False
    #: The most samples to grow at once, where each needs a long table.
    block: int | None = None
    #: The cycles in one repeat of it, where it lists them.
    count = 1.0
    #: The load's equation, source and range, for a report. None is shown as undocumented.
    method: MethodNote | None = None

    @abstractmethod
    def __init__(self, given: object) -> None:
        """Take the nominal value of the load's key, and refuse it if it cannot serve."""

    @abstractmethod
    def ranges(self, values: Values, detail: Detail) -> tuple[stress.Ranges, Reals | None]:
        """The distribution of the load's ranges, for a sample of the model's parameters.

        Args:
            values: The parameters by path, as columns in SI of shape (samples, 1) or (1, 1).
            detail: What the growth law needs of cycles that are listed.

        Returns:
            The ranges, whose `scale` is in pascals; and a column of the cycles each second, or None
            for a load that has no rate of its own.
        """

    def cycles(self, values: Values, detail: Detail) -> Cycles:
        """The `ranges` with their means and their rate, which is 1 if the life is in cycles."""
        ranges, rate = self.ranges(values, detail)
        frequency = values.get("frequency", _ONE) if rate is None else rate
        return Cycles(ranges, values.get("stress_ratio"), values.get("mean_stress"), frequency)

    def peak(self, values: Values, cycles: Cycles) -> Reals | None:
        """A column of the highest stress (Pa), mean included; None if the load does not know it."""
        return cycles.highest

    def least_peak(self, values: Values) -> float:
        """The stress (Pa) that the nominal load reaches even with no mean stress."""
        return 0.0

    def explain(self, sheet: Worksheet, values: Values) -> None:  # noqa: B027
        """Write any steps that lead to its ranges. The report itself lists those."""


class ConstantRange(CyclicLoad):
    method = notes.CONSTANT

    def __init__(self, nominal: float) -> None:
        self.nominal = nominal

    def ranges(self, values: Values, detail: Detail) -> tuple[stress.Ranges, None]:
        return stress.Counted.constant(values["stress_range"]), None

    def least_peak(self, values: Values) -> float:
        return self.nominal / 2


class ConstantPressure(CyclicLoad):
    """Each cycle rises to the pressure, from `stress_ratio` times it or else from none."""

    method = notes.CONSTANT_PRESSURE
    is_a_pressure = True

    def __init__(self, nominal: float) -> None:
        pass

    def ranges(self, values: Values, detail: Detail) -> tuple[stress.Ranges, None]:
        ratio = values.get("stress_ratio", 0 * _ONE)
        return stress.Counted.constant((1 - ratio) * values["pressure"]), None

    def cycles(self, values: Values, detail: Detail) -> Cycles:
        return super().cycles({"stress_ratio": 0 * _ONE, **values}, detail)


class LongTermRanges(CyclicLoad):
    method = notes.WEIBULL
    is_bounded = False

    def __init__(self, law: WeibullRanges) -> None:
        self.law = law

    def ranges(self, values: Values, detail: Detail) -> tuple[stress.Ranges, None]:
        return stress.WeibullDistributed(
            values["stress_weibull.scale"], values["stress_weibull.shape"]
        ), None

    def least_peak(self, values: Values) -> float:
        """The amplitude of one cycle in ten thousand."""
        return float(self.law.scale * np.log(1e4) ** (1 / self.law.shape) / 2)


class RandomStress(CyclicLoad):
    """A Gaussian stress, whose ranges follow Dirlik's distribution."""

    method = notes.DIRLIK
    is_timed, is_bounded = True, False

    def __init__(self, spectrum: Spectrum) -> None:
        spectrum.check_unit("stress_psd", is_stress=True)
        if spectrum.cutoff is None and spectrum.breakpoints is None:
            raise refuse(
                "stress_psd.cutoff", "is missing; without one the spectral moments diverge"
            )
        self.spectrum_at = partial(spectrum.at, path="stress_psd")

    def ranges(self, values: Values, detail: Detail) -> tuple[stress.Ranges, Reals]:
        moments = self.spectrum_at(values).moments()[:, None]
        return stress.from_moments(moments, "dirlik_cycles", _ONE)

    def least_peak(self, values: Values) -> float:
        """Three standard deviations."""
        return 3 * float(np.sqrt(self.spectrum_at(values).moments()[0, 0]))

    def explain(self, sheet: Worksheet, values: Values) -> None:
        moments, (ranges, _) = self.spectrum_at(values).moments(), self.ranges(values, "means")
        notes.dirlik_of_a_spectrum(sheet, moments, ranges)


class StressByMoments(CyclicLoad):
    """A Gaussian stress too."""

    method = notes.DIRLIK
    is_timed, is_bounded = True, False

    def __init__(self, moments: StressMoments) -> None:
        self.rms = moments.stress_rms

    def ranges(self, values: Values, detail: Detail) -> tuple[stress.Ranges, Reals]:
        rms, mean, crossings, peaks = (
            values[f"stress_moments.{key}"] for key in StressMoments.model_fields
        )
        ascend = (mean <= crossings * (1 + 1e-6)) & (crossings <= peaks * (1 + 1e-6))
        remedy = "must lie between mean_frequency and peak_rate, as it does in any spectrum"
        require("stress_moments.crossing_rate", crossings, ascend, remedy)
        turn = 2 * np.pi
        relative = np.broadcast_arrays(
            1, turn * mean, (turn * crossings) ** 2, (turn**2 * crossings * peaks) ** 2
        )
        return stress.from_moments(
            rms[..., None] ** 2 * np.stack(relative, -1), "dirlik_cycles", _ONE
        )

    def least_peak(self, values: Values) -> float:
        return 3 * self.rms

    def explain(self, sheet: Worksheet, values: Values) -> None:
        rms, *rates = (values[f"stress_moments.{key}"] for key in StressMoments.model_fields)
        notes.dirlik(sheet, rms, rates, self.ranges(values, "means")[0])


class ManyStates(CyclicLoad):
    """The ranges of a scatter table's states of the sea or the wind."""

    method = notes.STATES
    is_timed, is_bounded = True, False

    def __init__(self, table: ScatterTable) -> None:
        self.mixture, self.rate = table.mixture()

    def ranges(self, values: Values, detail: Detail) -> tuple[stress.Ranges, Reals]:
        scale = self.mixture.scale * values["stress_scatter.scale"]
        return replace(self.mixture, scale=scale), self.rate * _ONE

    def least_peak(self, values: Values) -> float:
        """The amplitude that a third of the roughest state's cycles exceed."""
        return float((self.mixture.scale * values["stress_scatter.scale"]).item() / 2)


class _Listed(CyclicLoad):
    """Cycles that repeat for ever."""

    #: The model's key that gives them.
    key: str

    def __init__(self, rows: Reals) -> None:
        """Each row is a range, its count and perhaps its mean."""
        self.rows = rows[(rows[:, :2] > 0).all(axis=1)]
        self.has_means = rows.shape[1] > 2
        peaks = rows[:, 0] / 2 + rows[:, 2:].sum(axis=1)  # a steady stress can break it too
        self.highest = float(peaks[rows[:, 1] > 0].max(initial=-np.inf))
        self.count = float(self.rows[:, 1].sum())
        self.block = _MOST_SUMS // min(max(len(self.rows), 1), _MOST_KINDS)
        self._gathered: dict[Detail, tuple[Reals, Reals, Reals | None]] = {}

    def counted(self, values: Values, detail: Detail) -> stress.Counted:
        if not self.count:
            return stress.Counted.constant(0 * _ONE)
        if detail not in self._gathered:
            self._gathered[detail] = _gathered(self.rows, detail)
        ranges, counts, means = self._gathered[detail]
        return stress.Counted(
            ranges[0] * values[f"{self.key}.scale"],
            ranges / ranges[0],
            counts / self.count,
            None if means is None else means / ranges[0],
        )

    def peak(self, values: Values, cycles: Cycles) -> Reals | None:
        if not self.has_means:
            return cycles.highest
        return self.highest * values[f"{self.key}.scale"] + values.get("mean_stress", 0.0)


class RepeatedBlocks(_Listed):
    """The blocks of a table; or each sample's, where a link has put those among the values."""

    method = notes.BLOCKS
    key = "stress_blocks"

    def __init__(self, blocks: StressBlocks) -> None:
        super().__init__(blocks.in_pascals)
        self.is_timed = blocks.duration is not None

    def ranges(self, values: Values, detail: Detail) -> tuple[stress.Ranges, Reals | None]:
        sampled = sampled_blocks(values, self.key)
        if isinstance(sampled, OwnBlocks):
            return sampled.counted(values[f"{self.key}.scale"]), sampled.rate
        counted = self.counted(values, detail)
        if isinstance(sampled, ScaledBlocks):
            return replace(counted, scale=counted.scale * sampled.factor), sampled.rate
        return counted, self.count / values[f"{self.key}.duration"] if self.is_timed else None

    def cycles(self, values: Values, detail: Detail) -> Cycles:
        sampled = sampled_blocks(values, self.key)
        if isinstance(sampled, ScaledBlocks) and sampled.shift.any():
            shift = sampled.shift * values[f"{self.key}.scale"]
            values = {**values, "mean_stress": values.get("mean_stress", 0.0) + shift}
        return super().cycles(values, detail)

    def peak(self, values: Values, cycles: Cycles) -> Reals | None:
        if (sampled := sampled_blocks(values, self.key)) is None:
            return super().peak(values, cycles)
        if isinstance(sampled, OwnBlocks):
            highest = sampled.highest
        else:
            highest = self.highest * sampled.factor + sampled.shift
        return np.asarray(highest * values[f"{self.key}.scale"] + values.get("mean_stress", 0.0))

    def least_peak(self, values: Values) -> float:
        return 0.0 if self.has_means else self.highest * values[f"{self.key}.scale"].item()


class RepeatedHistory(_Listed):
    """The rainflow cycles of a record."""

    method = notes.RAINFLOW
    key, is_timed = "stress_history", True

    def __init__(self, history: StressHistory) -> None:
        stresses = history.pascals
        super().__init__(_rainflow(stresses.tobytes()))
        self.steps, self.highest = len(stresses), float(stresses.max())

    def ranges(self, values: Values, detail: Detail) -> tuple[stress.Ranges, Reals]:
        rate = self.count / (self.steps * values[f"{self.key}.time_step"])
        return self.counted(values, detail), rate


class PressureBlocks(RepeatedBlocks):
    key, is_a_pressure = "pressure_blocks", True


class PressureRecord(RepeatedHistory):
    key, is_a_pressure = "pressure_history", True


@lru_cache(maxsize=4)
def _rainflow(history: bytes) -> Reals:
    return stress.rainflow_cycles(np.frombuffer(history))


def _gathered(rows: Reals, detail: Detail) -> tuple[Reals, Reals, Reals | None]:
    """Descending ranges, counts and means, with cycles that are alike or nearly so as one."""
    ranges, counts = rows[:, 0], rows[:, 1]
    means = rows[:, 2] if detail == "means" and rows.shape[1] > 2 else np.zeros(len(rows))
    _, kinds = np.unique(-ranges + 1j * means, return_inverse=True)
    if detail != "every range" and kinds.max() >= _MOST_KINDS:
        width = _BIN_WITH_MEANS if means.any() else _BIN
        by_range = np.minimum(np.log(ranges.max() / ranges) // width, _MOST_BINS * _BIN // width)
        by_mean = np.round(means / ranges.max() * _MEAN_BINS)
        _, kinds = np.unique(by_range + 1j * by_mean, return_inverse=True)
    totals = np.bincount(kinds, counts)
    # The cubic mean keeps the damage as it is, at the usual exponent.
    sizes = np.cbrt(np.bincount(kinds, counts * ranges**3) / totals)
    order = np.argsort(-sizes, kind="stable")
    own = (np.bincount(kinds, counts * means) / totals)[order]
    return sizes[order], totals[order], own if detail == "means" and rows.shape[1] > 2 else None


#: By the model's key that gives each.
LOADS: dict[str, type[CyclicLoad]] = {
    "stress_range": ConstantRange,
    "stress_psd": RandomStress,
    "stress_history": RepeatedHistory,
    "stress_weibull": LongTermRanges,
    "stress_blocks": RepeatedBlocks,
    "stress_moments": StressByMoments,
    "stress_scatter": ManyStates,
    "pressure_blocks": PressureBlocks,
    "pressure_history": PressureRecord,
}
