"""From a sample of values to a crack of any shape, growing by any law under any load."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ot_crackwave.mechanics.fatigue.breakthrough import Phase, phases, whole_curve
from ot_crackwave.mechanics.fatigue.crack import FatigueCrack
from ot_crackwave.mechanics.fatigue.curves import FOR_A_CURVE, FOR_A_LIFE, End, GrowthCurve, Wanted
from ot_crackwave.mechanics.fatigue.endings import Ending
from ot_crackwave.mechanics.fatigue.in_service import CrackInService
from ot_crackwave.mechanics.fatigue.laws import Law
from ot_crackwave.mechanics.fatigue.peaks import RunOfPeaks
from ot_crackwave.mechanics.fatigue.rates import Cycles
from ot_crackwave.mechanics.fatigue.timetable import Service
from ot_crackwave.mechanics.fracture.profile import StressProfile
from ot_crackwave.mechanics.fracture.shape import UNBOUNDED, ByTip
from ot_crackwave.models.body import Body
from ot_crackwave.models.fatigue.growers import Grower
from ot_crackwave.models.fatigue.loads import CyclicLoad, Detail
from ot_crackwave.models.fatigue.nominal_stress import NominalStress
from ot_crackwave.models.formula_range import warn_of_the_range
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.models.wall_stress import sum_of
from ot_crackwave.numerics.arrays import Reals, in_blocks
from ot_crackwave.remarks import warn_of_some, warn_out_of_range

#: The stretches of a curve beyond the size at which a single period's peak would end it.
_FURTHER_STRETCHES = 24
_NO_PEAK = np.full((1, 1), 1e-100)  # for a load that is never in tension
_AT_ONCE_UNDER_PEAKS = 1000  # samples, each of which needs a whole curve


@dataclass(frozen=True)
class CrackGrower(Grower):
    body: Body
    law_at: Callable[[Values], Law]
    load: CyclicLoad
    cycles_at: Callable[[Values, Detail], Cycles]
    service_at: Callable[[Values], Service]
    nominal: NominalStress
    feels_the_mean: bool
    peaks_at: Callable[[Values], RunOfPeaks] | None
    #: The key of a highest load beside the cycles' own; empty if there can be none.
    peak_key: str
    breaks_through: bool

    def cycles(self, values: Values, law: Law) -> Cycles:
        detail: Detail = "every range" if law.takes_every_range else "few ranges"
        own = self.nominal.for_the_load(values)
        return self.cycles_at(own, "means" if self.feels_the_mean else detail)

    def own_peak(self, values: Values, cycles: Cycles) -> Reals | None:
        """The load's highest nominal value, mean included, if it knows that."""
        return self.load.peak(self.nominal.for_the_load(values), cycles)

    def crack(self, values: Values) -> FatigueCrack:
        """The crack under the load as it is given."""
        return self.in_service(values).cracks[0]

    def in_service(self, values: Values, is_lucky: bool = False) -> CrackInService:
        """The crack in service. Under peaks, it ends where a single period's would break it.

        If it `is_lucky`, it ends only where next to any peak would.
        """
        law, service, new_peak = self.law_at(values), self.service_at(values), None
        if self.peaks_at:
            peaks = self.peaks_at(values)
            new_peak = peaks.sure_peak if is_lucky else peaks.single_peak
        given, cracks = self.cycles(values, law), list[FatigueCrack]()
        own, mean = (
            self.own_peak(values, given),
            0 if given.mean_stress is None else given.mean_stress,
        )
        for span in service.spans:
            cycles, highest = given, own
            if cracks:
                ranges = replace(given.ranges, scale=given.ranges.scale * span.stress)
                cycles = replace(given, ranges=ranges)
                felt = span.stress * (span.frequency > 0)  # a lay-up has no cycles, nor their peaks
                highest = None if own is None else mean + felt * (own - mean)
            stated = self.nominal.highest(values, self.peak_key, span.stress)
            others = [x for x in (stated, new_peak) if x is not None]
            ending = self._ending(values, law, cycles, highest, others)
            cracks.append(FatigueCrack.of(ending, law, cycles, self._steady(ending, values)))
        return CrackInService(service, tuple(cracks))

    def _ending(
        self, values: Values, law: Law, cycles: Cycles, own: Reals | None, others: list[Reals]
    ) -> Ending:
        """`own` is the highest nominal value of the cycles, if known; `others` may be higher."""
        shape = self.body.shape_at(values)
        peak = reduce(np.maximum, others, _NO_PEAK if own is None else np.maximum(own, _NO_PEAK))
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

    def proof_reserve(self, values: Values, samples: int) -> Reals:
        shape = self.body.shape_at(values)
        start = shape.start(values["initial_crack"])
        return self.body.proof_reserve(
            shape, start, values, self.nominal.of_a_unit_stress(values), samples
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
        since = np.full((1, 1), wanted.since or 0.0)
        in_service = replace(self.in_service(values), until=since.item() + wanted.until)
        crack, initial = in_service.cracks[0], values["initial_crack"]
        shape = crack.ending.geometry
        start = shape.start(initial)
        wait = self._initiation(values, crack.cycles) if wanted.since is None else None
        since = since if wait is None else np.where(np.isfinite(wait), wait, 0)
        if self.breaks_through:
            each = list(phases(in_service, start, since, wanted))
            curve = whole_curve(each, values["thickness"])
        else:
            curve = self._in_one_shape(in_service, start, since, values, wanted)
            each = [Phase(crack, curve, np.ones((1, 1), bool))]
        curve = curve if wait is None else curve.after_a_wait(wait)
        self._warn(each, curve, initial, samples)
        highest = reduce(np.maximum, (own.ending.peak_stress for own in in_service.cracks))
        pressure = highest if self.load.is_a_pressure else values.get("pressure")
        self.body.warn_of_bursts(shape, pressure, values, samples)
        return curve, crack.cycles

    def _initiation(self, values: Values, cycles: Cycles) -> Reals | None:
        """The time at which the crack starts, if that is not at once."""
        if "initiation_cycles" not in values:
            return values.get("initiation_time")
        service = self.service_at(values)
        return service.time_for(values["initiation_cycles"], lambda _: cycles.frequency)

    def _warn(self, each: list[Phase], curve: GrowthCurve, initial: Reals, samples: int) -> None:
        shape = each[0].crack.ending.geometry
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

    def _in_one_shape(
        self, crack: CrackInService, start: ByTip, since: Reals, values: Values, wanted: Wanted
    ) -> GrowthCurve:
        if self.peaks_at is None:
            return crack.grow(start, since, wanted)
        peaks, ending = self.peaks_at(values), crack.cracks[0].ending
        if "peaks.cycles" in values:
            peaks = replace(peaks, period=crack.cracks[0].cycles.time_for(peaks.period))

        def life_along(curve: GrowthCurve) -> Reals:
            stresses = ending.breaking_stress(curve.sizes)
            # In a plan, the first period of a repaired crack may start at any time.
            return peaks.life(curve.times, stresses, may_be_nil=not wanted.is_for_a_plan)

        curve = first = crack.grow(start, since, replace(wanted, stretches=FOR_A_CURVE.stretches))
        life, end = life_along(first), End.ASSESSMENT_DIAGRAM if ending.steel else End.TOUGHNESS
        if (np.isinf(life) & (first.ends == end)).any():
            # A crack that gets there in less than a period may yet be spared for a while.
            lucky = replace(self.in_service(values, is_lucky=True), until=crack.until)
            further, goes_on = replace(wanted, stretches=_FURTHER_STRETCHES), first.ends == end
            rest = lucky.grow(first.final_sizes, since + first.lives, further, goes_on)
            curve = first.continued(rest, goes_on)
            life = life_along(curve)
        return replace(curve.cut_at(life, end), single_peak_lives=first.lives)

    def largest_size(self, values: Values) -> float:
        """The greatest size (m) that the crack can reach, with luck in its peaks."""
        if self.breaks_through:
            return float(values["thickness"].max())
        crack = self.in_service(values, is_lucky=True)
        start = crack.cracks[0].ending.geometry.start(values["initial_crack"])
        return float(crack.grow(start, np.zeros((1, 1)), FOR_A_LIFE).sizes[0].max())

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
