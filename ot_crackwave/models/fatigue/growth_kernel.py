"""A crack of any shape, growing by any law under any load."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ot_crackwave.errors import AccuracyWarning
from ot_crackwave.mechanics.fatigue import growth, together, two_tips
from ot_crackwave.mechanics.fatigue.endings import FOR_A_CURVE, FOR_A_LIFE, Course, End, Limits
from ot_crackwave.mechanics.fatigue.laws import Law
from ot_crackwave.mechanics.fatigue.peaks import PeakLaw, broken_at, risk_borne
from ot_crackwave.mechanics.fatigue.rates import Cycles
from ot_crackwave.mechanics.fracture.assessment import Steel
from ot_crackwave.mechanics.fracture.part_through import Ellipse
from ot_crackwave.mechanics.fracture.shape import UNBOUNDED, Geometry, Shape
from ot_crackwave.models.fatigue.cracks import GrowthCurve
from ot_crackwave.models.fatigue.loads import CyclicLoad, Detail
from ot_crackwave.models.formula_range import warn_of_the_range
from ot_crackwave.models.parts import Values, some_rows
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Numbers, Reals, in_blocks, side_by_side
from ot_crackwave.remarks import warn_of_some

_FURTHER_STEPS = 24  # of a course, beyond the size at which a single period's peak would end it
_NO_PEAK = np.full((1, 1), 1e-100)  # for a load that is never in tension


@dataclass(frozen=True)
class Growth:
    """A course, and the cycles in each unit of time."""

    course: Course
    rate: Reals
    #: Where new peaks break the crack before the course ends: the part of the course until then.
    broken: Course | None = None
    #: With peaks: the time at which a single period's would break it.
    lone_lives: Reals | None = None

    @property
    def final(self) -> Course:
        return self.broken or self.course

    def times(self, course: Course) -> Reals:
        # Without cycles the count is infinite already.
        return np.asarray(course.cycles / np.where(self.rate > 0, self.rate, 1))


@dataclass(frozen=True)
class GrowingCrack:
    shape_at: Callable[[Values], Geometry]
    law_at: Callable[[Values], Law]
    load: CyclicLoad
    #: The model's key that holds the law.
    law_key: str
    feels_the_mean: bool
    beyond_the_law: Callable[[Law, Cycles, Reals], Iterable[tuple[str, Numbers]]] | None
    peaks_at: Callable[[Values], PeakLaw] | None

    def cycles(self, values: Values) -> tuple[Cycles, Reals]:
        exponents = (x for path, x in values.items() if path.endswith(".exponent"))
        is_shared = self.law_key == "paris" and all(len(x) == 1 for x in exponents)
        detail: Detail = "every range" if is_shared else "few ranges"
        return self.load.cycles(values, "means" if self.feels_the_mean else detail)

    def limits(self, values: Values, cycles: Cycles, is_sure: bool = False) -> Limits:
        """New peaks count as a single period's, or else as one that `is_sure` to come at once."""
        own, breaking, steel = self.load.peak(values, cycles), [], None
        peaks = [_NO_PEAK, values.get("peak_stress"), own]
        if self.peaks_at:
            law, borne = self.peaks_at(values), risk_borne(values["peaks.severity"])
            peaks.append(law.sure_peak(borne) if is_sure else law.peak(borne))
        peak = reduce(np.maximum, (x for x in peaks if x is not None))
        if "yield_strength" in values:
            steel = Steel.of(values)
        elif "toughness" in values:
            breaking.append(values["toughness"] / peak)
        if own is not None and (of_law := values.get(f"{self.law_key}.toughness")) is not None:
            # The law's toughness always limits its own cycles, and the peak if no other does.
            breaking.append(of_law / (np.maximum(own, _NO_PEAK) if "toughness" in values else peak))
        critical = values.get("critical_crack", UNBOUNDED)
        return Limits(critical, reduce(np.minimum, breaking) if breaking else None, steel, peak)

    def first_advance(self, values: Values) -> float:
        """The growth of one crack in its first cycle, unless it has failed already."""
        shape, (cycles, _) = self.shape_at(values), self.cycles(values)
        sizes = shape.start(values["initial_crack"])
        with np.errstate(all="ignore"):
            rate = self.law_at(values).under(cycles)(shape.intensities(sizes)[0], sizes[0])
            return float((rate * (self.limits(values, cycles).excess(shape, sizes) < 0)).item())

    def _tolerance(self, values: Values, cycles: Cycles) -> float:
        """By how smooth the rate is. A continuous law of ranges rounds off a threshold."""
        has_threshold = f"{self.law_key}.threshold" in values
        if has_threshold and self.load.is_bounded and not cycles.are_alike:
            return together.STEPPED
        has_kinks = self.beyond_the_law or f"{self.law_key}.lower_stage.exponent" in values
        return together.KINKED if has_threshold or has_kinks else together.SMOOTH

    def grow(
        self, values: Values, samples: int, steps: int = FOR_A_LIFE, is_for_a_plan: bool = False
    ) -> Growth:
        """A plan takes no slopes and has a sampling error, so a thousandth of a life will do."""
        law, shape, initial = self.law_at(values), self.shape_at(values), values["initial_crack"]
        cycles, rate = self.cycles(values)
        under_the_load = law.under(cycles)

        def course_of(shape: Geometry, limits: Limits, start: Reals, steps: int) -> Course:
            if isinstance(shape, Shape):
                tolerance = growth.ROUGH if is_for_a_plan else growth.FINE
                return growth.grow(under_the_load, shape, limits, start, steps, tolerance)
            assert isinstance(shape, Ellipse)
            tolerance = max(self._tolerance(values, cycles), together.KINKED * is_for_a_plan)
            return two_tips.grow(under_the_load, shape, limits, start, steps, tolerance)

        limits, steps = self.limits(values, cycles), FOR_A_CURVE if self.peaks_at else steps
        found = Growth(course_of(shape, limits, initial, steps), rate)
        if self.peaks_at:
            # A crack that gets there in less than a period may yet be spared for a while.
            first, sure = found.course, self.limits(values, cycles, True)
            depth, length = (first.sizes[tip][:, -1:] for tip in (0, -1))
            grown = self.shape_at({**values, "aspect_ratio": depth / length})
            whole = first.followed_by(course_of(grown, sure, depth, _FURTHER_STEPS))
            found = Growth(whole, rate, lone_lives=found.times(first)[:, -1:])
            found = _under_peaks(found, self.peaks_at(values), shape, limits, values, is_for_a_plan)

        final = found.final
        warn_of_the_range(shape, final.ends == End.FORMULA_RANGE, initial, samples)
        if self.beyond_the_law:
            last = tuple(
                np.minimum(x[:, -1:], y) for x, y in zip(final.sizes, shape.bounds, strict=True)
            )
            intensity = reduce(np.maximum, shape.intensities(last))
            for remark, fits in self.beyond_the_law(law, cycles, intensity):
                warn_of_some(remark, fits & (final.ends != End.NOTHING), samples)
        return found

    def curves(self, values: Values, samples: int, steps: int = FOR_A_CURVE) -> list[GrowthCurve]:
        found = self.grow(values, samples, steps, True)
        times = found.times(found.course)
        lives = None
        if found.broken is not None and found.lone_lives is not None:
            lives = side_by_side(found.times(found.broken), found.lone_lives)
        shape = len(times if lives is None else lives), times.shape[1]
        sizes, times = (np.broadcast_to(x, shape) for x in (found.course.sizes[0], times))
        return [GrowthCurve(sizes, times, lives)]


def _breaking_stresses(
    course: Course, shape: Geometry, limits: Limits, values: Values
) -> tuple[End, Reals]:
    """How a peak would break the crack, and the stress that does so at each point of its course."""
    within = tuple(map(np.minimum, course.sizes, shape.bounds))
    if limits.steel:
        unit = limits.assessed(shape, within, np.ones((1, 1)))
        return End.ASSESSMENT_DIAGRAM, unit.reserve_factor()
    return End.TOUGHNESS, values["toughness"] / reduce(np.maximum, shape.intensities(within))


def _under_peaks(
    found: Growth,
    peaks: PeakLaw,
    shape: Geometry,
    limits: Limits,
    values: Values,
    is_for_a_plan: bool,
) -> Growth:
    """With the point at which a peak breaks the crack, or else the last of its course."""
    course = found.course
    end, stresses = _breaking_stresses(course, shape, limits, values)
    period = values["peaks.period" if "peaks.period" in values else "peaks.cycles"]
    borne = risk_borne(values["peaks.severity"])
    times, risks, *_ = np.broadcast_arrays(found.times(course), peaks.risk(stresses), period, borne)
    step, time = broken_at(times, risks / period, borne)
    # A plan spreads these over the first period, which after a repair may start at any time.
    breaks_at_once = (risks[:, :1] >= borne) & (not is_for_a_plan)
    step, time = np.where(breaks_at_once, 0, step), np.where(breaks_at_once, 0, time)
    is_sooner = time < times[:, -1:]

    def ends_of_the_step(array: Reals) -> list[Reals]:
        whole = np.broadcast_to(array, times.shape)
        return [np.take_along_axis(whole, step + shift, axis=1) for shift in (0, 1)]

    start, finish = ends_of_the_step(times)
    with np.errstate(invalid="ignore", divide="ignore"):
        share = np.nan_to_num((time - start) / (finish - start), posinf=0)
    sizes = []
    for own in course.sizes:
        smaller, larger = ends_of_the_step(own)
        sizes.append(np.where(is_sooner, smaller + share * (larger - smaller), own[:, -1:]))
    cycles = time * np.where(found.rate > 0, found.rate, 1)
    broken = Course(
        tuple(sizes),
        np.where(is_sooner, cycles, course.cycles[:, -1:]),
        np.where(is_sooner, int(end), course.ends),
    )
    return replace(found, broken=broken)


@dataclass(frozen=True)
class GrowthKernel(Kernel):
    crack: GrowingCrack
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
        block = self.crack.load.block or (1000 if self.crack.peaks_at else samples)
        for rows in in_blocks(samples, block):
            grown = self.crack.grow(some_rows(values, rows), rows.stop - rows.start)
            final = grown.final
            found = {
                "life": grown.times(final),
                "cycles": final.cycles,
                "final_crack": final.sizes[0],
                "final_length": self.radii * final.sizes[-1],
                "ended_by": final.ends,
            }
            for column, name in zip(columns, self.outputs, strict=True):
                column[rows] = found[name][:, -1]
        return list(columns)
