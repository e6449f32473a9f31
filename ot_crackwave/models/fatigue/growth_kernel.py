"""A crack of any shape, growing by any law under any load."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ot_crackwave.errors import AccuracyWarning
from ot_crackwave.mechanics.fatigue.growth import FOR_A_CURVE, FOR_A_LIFE, cycles_to
from ot_crackwave.mechanics.fatigue.laws import Law
from ot_crackwave.mechanics.fracture.shape import Shape
from ot_crackwave.models.fatigue.cracks import GrowthCurve, check_in_range
from ot_crackwave.models.fatigue.loads import CyclicLoad
from ot_crackwave.models.parts import Values, require, some_rows
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Reals, in_blocks

_NO_PEAK = np.full((1, 1), 1e-100)  # for a history that is never in tension


class Growth(NamedTuple):
    """Each is (samples, points), from the initial crack to the final one."""

    sizes: Reals
    cycles: Reals
    times: Reals


@dataclass(frozen=True)
class GrowingCrack:
    shape_at: Callable[[Values], Shape]
    law_at: Callable[[Values], Law]
    load: CyclicLoad

    def grow(self, values: Values, panels: int = FOR_A_LIFE) -> Growth:
        law, shape = self.law_at(values), self.shape_at(values)
        ranges, rate = self.load.cycles(values, law)
        ends = values["initial_crack"], self.final_size(values)
        sizes, cycles = cycles_to(law, shape, ranges, *ends, panels)
        times = cycles / np.where(rate > 0, rate, 1)  # without cycles the count is infinite already
        return Growth(np.broadcast_to(sizes, times.shape), cycles, times)

    def curves(self, values: Values, samples: int) -> list[GrowthCurve]:
        growth = self.grow(values, FOR_A_CURVE)
        return [GrowthCurve(growth.sizes, growth.times)]

    def final_size(self, values: Values) -> Reals:
        """The critical crack, or that at which K reaches the toughness, whichever is smaller."""
        shape = self.shape_at(values)
        critical = values.get("critical_crack", np.full((1, 1), np.inf))
        if "toughness" not in values:
            check_in_range("critical_crack", critical, shape)
            return critical
        peak = values.get("peak_stress", _NO_PEAK)
        if (own := self.load.peak(values)) is not None:
            peak = np.maximum(peak, own)
        intensity, largest = values["toughness"] / peak, shape.largest
        ends_in_range = (shape.intensity(largest) >= intensity) | (critical <= largest)
        remedy = (
            f"is not reached within the range of the {shape.name} crack's formula; give a "
            "critical_crack of at most {:g} m"
        )
        require("toughness", values["toughness"], ends_in_range, remedy, largest)
        smallest = np.minimum(values["initial_crack"], largest)
        return np.asarray(np.minimum(critical, shape.size_at(intensity, smallest, largest)))


@dataclass(frozen=True)
class GrowthKernel(Kernel):
    crack: GrowingCrack
    outputs: Sequence[str]
    #: What makes the results doubtful, given a sample's values.
    doubts: Callable[[Values], Iterable[str]]

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        for doubt in self.doubts(values):
            warnings.warn(doubt, AccuracyWarning, stacklevel=2)
        columns = np.empty((len(self.outputs), samples))
        for rows in in_blocks(samples, self.crack.load.block or samples):
            growth = self.crack.grow(some_rows(values, rows))
            found = {"life": growth.times, "cycles": growth.cycles, "final_crack": growth.sizes}
            for column, name in zip(columns, self.outputs, strict=True):
                column[rows] = found[name][:, -1]
        return list(columns)
