"""From a sample of values to a crack of any shape, growing by any law under any load."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ot_crackwave.errors import AccuracyWarning
from ot_crackwave.mechanics.fatigue.crack import FatigueCrack
from ot_crackwave.mechanics.fatigue.curves import FOR_A_CURVE, FOR_A_LIFE, End, GrowthCurve, Wanted
from ot_crackwave.mechanics.fatigue.endings import Ending
from ot_crackwave.mechanics.fatigue.laws import Law
from ot_crackwave.mechanics.fatigue.peaks import RunOfPeaks
from ot_crackwave.mechanics.fatigue.rates import Cycles
from ot_crackwave.mechanics.fracture.assessment import Steel
from ot_crackwave.mechanics.fracture.profile import StressProfile
from ot_crackwave.mechanics.fracture.shape import UNBOUNDED, ByTip, Geometry
from ot_crackwave.models.fatigue.growers import Grower
from ot_crackwave.models.fatigue.loads import CyclicLoad, Detail
from ot_crackwave.models.formula_range import warn_of_the_range
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Reals, in_blocks
from ot_crackwave.remarks import warn_of_some

#: Of a curve, beyond the size at which a single period's peak would end it.
_FURTHER_STRETCHES = 24
_NO_PEAK = np.full((1, 1), 1e-100)  # for a load that is never in tension
_AT_ONCE_UNDER_PEAKS = 1000  # samples, each of which needs a whole curve


@dataclass(frozen=True)
class CrackGrower(Grower):
    shape_at: Callable[[Values], Geometry]
    law_at: Callable[[Values], Law]
    load: CyclicLoad
    feels_the_mean: bool
    peaks_at: Callable[[Values], RunOfPeaks] | None

    def cycles(self, values: Values, law: Law) -> Cycles:
        detail: Detail = "every range" if law.takes_every_range else "few ranges"
        return self.load.cycles(values, "means" if self.feels_the_mean else detail)

    def crack(self, values: Values) -> FatigueCrack:
        """Under new peaks, it ends where a single period's would break it."""
        law = self.law_at(values)
        cycles = self.cycles(values, law)
        peak = self.peaks_at(values).single_peak if self.peaks_at else None
        return FatigueCrack.of(self._ending(values, law, cycles, peak), law, cycles)

    def _ending(self, values: Values, law: Law, cycles: Cycles, new_peak: Reals | None) -> Ending:
        own, breaking, steel = self.load.peak(values, cycles), [], None
        peaks = _NO_PEAK, values.get("peak_stress"), own, new_peak
        peak = reduce(np.maximum, (x for x in peaks if x is not None))
        if "yield_strength" in values:
            steel = Steel.of(values)
        elif "toughness" in values:
            breaking.append(values["toughness"] / peak)
        if own is not None and law.breaking_intensity is not None:
            # The law's toughness always limits its own cycles, and the peak if no other does.
            stress = np.maximum(own, _NO_PEAK) if "toughness" in values else peak
            breaking.append(law.breaking_intensity / stress)
        return Ending(
            geometry=self.shape_at(values),
            profile=StressProfile.nominal(values.get("bending_share")),
            critical_size=values.get("critical_crack", UNBOUNDED),
            breaking_intensity=reduce(np.minimum, breaking) if breaking else None,
            steel=steel,
            peak_stress=peak,
        )

    def first_advance(self, values: Values) -> float:
        """The growth of one crack in its first cycle, unless it has failed already."""
        crack = self.crack(values)
        sizes = np.array(crack.ending.geometry.start(values["initial_crack"]))
        with np.errstate(all="ignore"):
            rate = crack.rates(sizes, crack.intensities(sizes))[0]
            return float((rate * (crack.excess(sizes) < 0)).item())

    def grow(
        self, values: Values, samples: int, wanted: Wanted = FOR_A_LIFE
    ) -> tuple[GrowthCurve, Cycles]:
        """The curve, and the cycles that its times count."""
        crack, initial = self.crack(values), values["initial_crack"]
        shape = crack.ending.geometry
        if self.peaks_at:
            curve = self._under_peaks(crack, shape.start(initial), values, wanted)
        else:
            curve = crack.grow(shape.start(initial), wanted)

        warn_of_the_range(shape, curve.ends == End.FORMULA_RANGE, initial, samples)
        for remark, fits in crack.beyond_the_law(curve.final_sizes):
            warn_of_some(remark, fits & (curve.ends != End.NOTHING), samples)
        return curve, crack.cycles

    def _under_peaks(
        self, crack: FatigueCrack, start: ByTip, values: Values, wanted: Wanted
    ) -> GrowthCurve:
        assert self.peaks_at is not None
        peaks, unit = self.peaks_at(values), replace(crack.ending, peak_stress=np.ones((1, 1)))

        def life_along(curve: GrowthCurve) -> Reals:
            if unit.steel:
                stresses = unit.assessment(curve.sizes).reserve_factor()
            else:
                stresses = values["toughness"] / (unit.greatest_intensity(curve.sizes) + 1e-100)
            # In a plan, the first period of a repaired crack may start at any time.
            return peaks.life(curve.times, stresses, may_be_nil=not wanted.is_for_a_plan)

        curve = first = crack.grow(start, replace(wanted, stretches=FOR_A_CURVE.stretches))
        life, end = life_along(first), End.ASSESSMENT_DIAGRAM if unit.steel else End.TOUGHNESS
        if (np.isinf(life) & (first.ends == end)).any():
            # A crack that gets there in less than a period may yet be spared for a while.
            sure = self._ending(values, crack.law, crack.cycles, peaks.sure_peak)
            further = replace(wanted, stretches=_FURTHER_STRETCHES)
            curve = first.followed_by(replace(crack, ending=sure).grow(first.final_sizes, further))
            life = life_along(curve)
        return replace(curve.cut_at(life, end), single_peak_lives=first.lives)

    def largest_size(self, values: Values) -> float:
        """With luck in its peaks."""
        crack = self.crack(values)
        if self.peaks_at:
            sure = self._ending(values, crack.law, crack.cycles, self.peaks_at(values).sure_peak)
            crack = replace(crack, ending=sure)
        return float(
            crack.grow(crack.ending.geometry.start(values["initial_crack"])).sizes[0].max()
        )

    def blocks(self, samples: int) -> Iterator[slice]:
        """The rows to grow at once."""
        most = _AT_ONCE_UNDER_PEAKS if self.peaks_at else self.load.block
        return in_blocks(samples, most or samples)

    def curves(self, values: Values, samples: int, wanted: Wanted) -> list[GrowthCurve]:
        blocks = []
        for rows in self.blocks(samples):
            curve, _ = self.grow(some_rows(values, rows), count := rows.stop - rows.start, wanted)
            blocks.append(curve.of_samples(np.arange(count)))
        return [GrowthCurve.joined(blocks)]


@dataclass(frozen=True)
class GrowthKernel(Kernel):
    grower: CrackGrower
    outputs: Sequence[str]
    #: The length on the surface over the last of the crack's sizes.
    radii: int
    #: What makes the results doubtful, given a sample's values.
    doubts: Callable[[Values], Iterable[str]]

    largest_block = 12_500

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        for doubt in self.doubts(values):
            warnings.warn(doubt, AccuracyWarning, stacklevel=2)
        columns = np.empty((len(self.outputs), samples))
        for rows in self.grower.blocks(samples):
            curve, cycles = self.grower.grow(some_rows(values, rows), rows.stop - rows.start)
            found = {
                "life": curve.lives,
                "cycles": cycles.count_by(curve.lives),
                "final_crack": curve.final_sizes[0],
                "final_length": self.radii * curve.final_sizes[-1],
                "ended_by": curve.ends,
            }
            for column, name in zip(columns, self.outputs, strict=True):
                column[rows] = found[name][:, 0]
        return list(columns)
