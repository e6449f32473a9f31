"""From a sample of values to a crack of any shape, growing by any law under any load."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ot_crackwave.errors import AccuracyWarning
from ot_crackwave.mechanics.fatigue.breakthrough import Phase, phases, time_to_leak, whole_curve
from ot_crackwave.mechanics.fatigue.crack import FatigueCrack
from ot_crackwave.mechanics.fatigue.curves import FOR_A_CURVE, FOR_A_LIFE, End, GrowthCurve, Wanted
from ot_crackwave.mechanics.fatigue.endings import Ending
from ot_crackwave.mechanics.fatigue.laws import Law
from ot_crackwave.mechanics.fatigue.peaks import RunOfPeaks
from ot_crackwave.mechanics.fatigue.rates import Cycles
from ot_crackwave.mechanics.fracture.profile import StressProfile
from ot_crackwave.mechanics.fracture.shape import UNBOUNDED, ByTip
from ot_crackwave.models.body import PROOF_RESERVE, Body
from ot_crackwave.models.fatigue.growers import Grower
from ot_crackwave.models.fatigue.loads import CyclicLoad, Detail
from ot_crackwave.models.fatigue.nominal_stress import NominalStress
from ot_crackwave.models.formula_range import warn_of_the_range
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.models.wall_stress import sum_of
from ot_crackwave.numerics.arrays import Reals, in_blocks
from ot_crackwave.remarks import warn_of_some, warn_out_of_range

#: Of a curve, beyond the size at which a single period's peak would end it.
_FURTHER_STRETCHES = 24
_NO_PEAK = np.full((1, 1), 1e-100)  # for a load that is never in tension
_AT_ONCE_UNDER_PEAKS = 1000  # samples, each of which needs a whole curve


@dataclass(frozen=True)
class CrackGrower(Grower):
    body: Body
    law_at: Callable[[Values], Law]
    load: CyclicLoad
    nominal: NominalStress
    feels_the_mean: bool
    peaks_at: Callable[[Values], RunOfPeaks] | None
    breaks_through: bool

    def cycles(self, values: Values, law: Law) -> Cycles:
        detail: Detail = "every range" if law.takes_every_range else "few ranges"
        own = self.nominal.for_the_load(values)
        return self.load.cycles(own, "means" if self.feels_the_mean else detail)

    def own_peak(self, values: Values, cycles: Cycles) -> Reals | None:
        """The load's highest nominal value, mean included, if it knows that."""
        return self.load.peak(self.nominal.for_the_load(values), cycles)

    def crack(self, values: Values) -> FatigueCrack:
        """Under new peaks, it ends where a single period's would break it."""
        law = self.law_at(values)
        cycles = self.cycles(values, law)
        peak = self.peaks_at(values).single_peak if self.peaks_at else None
        ending = self._ending(values, law, cycles, peak)
        return FatigueCrack.of(ending, law, cycles, self._steady(ending, values))

    def _ending(self, values: Values, law: Law, cycles: Cycles, new_peak: Reals | None) -> Ending:
        shape, own = self.body.shape_at(values), self.own_peak(values, cycles)
        given = values.get("pressure" if self.load.is_a_pressure else "peak_stress")
        peak = reduce(np.maximum, (x for x in (_NO_PEAK, given, own, new_peak) if x is not None))
        # Small cycles straighten a peaked joint less than large ones, so several kinds count none.
        level = np.minimum(cycles.ranges.scale, np.inf if own is None else own) * cycles.are_alike
        ending = self.body.ending(shape, self.nominal.cyclic(shape, values, level), values)
        law_limit = None
        if own is not None and law.breaking_intensity is not None:
            # The law's toughness always limits its own cycles, and the peak if no other does.
            stress = peak if ending.toughness is None else np.maximum(own, _NO_PEAK)
            law_limit = law.breaking_intensity, stress
        return replace(
            ending,
            critical_size=values.get("critical_crack", UNBOUNDED),
            peak_stress=peak,
            steady=self.nominal.steady(shape, values),
            law_limit=law_limit,
        )

    def _steady(self, ending: Ending, values: Values) -> StressProfile | None:
        """All that shifts the stress ratio. A weld's stress relaxes as at the initial crack."""
        if not self.feels_the_mean:
            return None
        uniform = None
        if ending.steel and ending.steel.residual_stress.any():
            lr = ending.assessment(ending.geometry.start(values["initial_crack"])).lr
            uniform = StressProfile.of(ending.steel.residual_at(lr * ending.steel.yield_strength))
        return sum_of([ending.steady, ending.residual, uniform])

    def proof_reserve(self, values: Values) -> Reals:
        shape = self.body.shape_at(values)
        start = shape.start(values["initial_crack"])
        return self.body.proof_reserve(shape, start, values, self.nominal.of_a_unit_stress(values))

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
        start = shape.start(initial)
        if self.breaks_through:
            each = list(phases(crack, start, wanted))
            curve = whole_curve(each, values["thickness"])
        else:
            curve = self._in_one_shape(crack, start, values, wanted)
            each = [Phase(crack, curve, np.ones((1, 1), bool))]

        has_failed = curve.ends != End.NOTHING
        warn_of_the_range(shape, curve.ends == End.FORMULA_RANGE, initial, samples)
        depths = np.minimum(each[0].curve.final_sizes[0], shape.largest)
        self.body.wall.warn_of_short_tables(depths * has_failed, samples)
        for phase in each:
            for remark, fits in phase.crack.beyond_the_law(phase.curve.final_sizes):
                warn_of_some(remark, fits & has_failed & phase.is_reached, samples)
        for phase in each[1:]:
            for remark, fits in phase.crack.ending.geometry.beyond_its_range():
                warn_out_of_range(remark, fits & phase.is_reached, samples)
        return curve, crack.cycles

    def _in_one_shape(
        self, crack: FatigueCrack, start: ByTip, values: Values, wanted: Wanted
    ) -> GrowthCurve:
        if self.peaks_at is None:
            return crack.grow(start, wanted)
        peaks, ending = self.peaks_at(values), crack.ending

        def life_along(curve: GrowthCurve) -> Reals:
            stresses = ending.breaking_stress(curve.sizes)
            # In a plan, the first period of a repaired crack may start at any time.
            return peaks.life(curve.times, stresses, may_be_nil=not wanted.is_for_a_plan)

        curve = first = crack.grow(start, replace(wanted, stretches=FOR_A_CURVE.stretches))
        life, end = life_along(first), End.ASSESSMENT_DIAGRAM if ending.steel else End.TOUGHNESS
        if (np.isinf(life) & (first.ends == end)).any():
            # A crack that gets there in less than a period may yet be spared for a while.
            sure = self._ending(values, crack.law, crack.cycles, peaks.sure_peak)
            further = replace(wanted, stretches=_FURTHER_STRETCHES)
            curve = first.followed_by(replace(crack, ending=sure).grow(first.final_sizes, further))
            life = life_along(curve)
        return replace(curve.cut_at(life, end), single_peak_lives=first.lives)

    def largest_size(self, values: Values) -> float:
        """With luck in its peaks."""
        if self.breaks_through:
            return float(values["thickness"].max())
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
            found = self._outputs(some_rows(values, rows), rows.stop - rows.start)
            for column, name in zip(columns, self.outputs, strict=True):
                column[rows] = found[name][:, 0]
        return list(columns)

    def _outputs(self, values: Values, samples: int) -> dict[str, Reals]:
        found = {}
        if PROOF_RESERVE in self.outputs:
            found[PROOF_RESERVE] = self.grower.proof_reserve(values)
            if len(self.outputs) == 1:
                return found
        curve, cycles = self.grower.grow(values, samples)
        found |= {
            "life": curve.lives,
            "cycles": cycles.count_by(curve.lives),
            "final_crack": curve.final_sizes[0],
            "final_length": self.radii * curve.final_sizes[-1],
            "ended_by": curve.ends,
        }
        if self.grower.breaks_through:
            leak = time_to_leak(curve, values["thickness"])
            is_endless = np.isinf(curve.lives)
            after = np.where(is_endless, np.inf, curve.lives - np.where(is_endless, 0, leak))
            found |= {"time_to_leak": leak, "cycles_to_leak": cycles.count_by(leak)}
            found |= {"time_after_leak": after, "cycles_after_leak": cycles.count_by(after)}
        return found
