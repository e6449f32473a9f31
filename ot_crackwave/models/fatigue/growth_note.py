"""A crack's growth, step by step: its load, its rate, its integral and its ending."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ot_crackwave.mechanics.fatigue.breakthrough import phases
from ot_crackwave.mechanics.fatigue.crack import FatigueCrack
from ot_crackwave.mechanics.fatigue.curves import FOR_A_CURVE, End, GrowthCurve
from ot_crackwave.mechanics.fatigue.timetable import Span
from ot_crackwave.mechanics.fracture.shape import ByTip
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.models.body_note import INTENSITY, NOT_MODELLED, BodyNote
from ot_crackwave.models.fatigue import cycles_note, rate_note
from ot_crackwave.models.fatigue.crack_growth import CrackGrowth
from ot_crackwave.models.wall_stress import profile_of
from ot_crackwave.numerics.arrays import Reals

_INTEGRAL = MethodNote(
    "Life",
    "N = ∫ da / (da/dN)",
    "Adaptive quadrature for one size, and Runge-Kutta steps for two; each cycle adds its growth",
    "Linear elastic fracture mechanics, and many cycles",
)
_PEAKS = MethodNote(
    "A new peak in every period",
    "P(survival) = Π G(Sbreak)",
    "G is the distribution of peaks, and the product over the periods is taken as an integral",
    "Peaks that are independent of each other",
)
_BREAKTHROUGH = MethodNote(
    "Breaking through",
    "",
    "At the end of its range in depth, a crack goes on in a new shape of the same length. A "
    "ligament that tears sooner lengthens it by its new depth (BS 7910's rule, from memory). "
    "The leak comes early here, so the time from it to the break errs on the long, unsafe side",
)
_ENDINGS = {
    End.NOTHING: "The crack never fails, so its life is infinite.",
    End.CRITICAL_CRACK: "The life ends where the size reaches critical_crack.",
    End.TOUGHNESS: "The life ends where K under the highest load reaches the toughness.",
    End.ASSESSMENT_DIAGRAM: "The life ends where the crack reaches the assessment diagram's line.",
    End.FORMULA_RANGE: "The life is ended where the crack leaves the range of its formula.",
}
#: The numbers of intervals that are tried, until a sum by hand is within this share of the life.
_INTERVALS, _NEAR = (8, 16, 32), 0.01
_MOST_STRETCHES = 8
_ONE = np.ones((1, 1))


@dataclass(frozen=True)
class _Stretch:
    """A part of the life in which the crack keeps its shape, and the load its stresses."""

    crack: FatigueCrack
    span: Span
    #: Calendar times, and the sizes then as (tips, points).
    times: Reals
    sizes: Reals

    def at(self, point: int) -> ByTip:
        return tuple(size[point] * _ONE for size in self.sizes)


def explain(model: CrackGrowth, sheet: Worksheet) -> None:
    sheet.leaves_out("Retardation after overloads, and the order of the cycles", *NOT_MODELLED)
    grower, values = model.crack(), model.nominal_values()
    curve, cycles = grower.grow(values, 1, FOR_A_CURVE)
    stretches = list(_stretches(model, curve))
    sheet.heading("The load")
    cycles_note.write_load(sheet, model, values)
    cycles_note.write_ranges(sheet, model, cycles)
    cycles_note.write_frequency(sheet, model, values, cycles)
    for method in [_INTEGRAL, *[_BREAKTHROUGH] * bool(model.breaks_through)]:
        sheet.uses(method)
    if not stretches:
        sheet.say("The crack never starts, so its life is infinite.")
        return

    for number, stretch in enumerate(stretches, 1):
        body = BodyNote(sheet, model, stretch.crack.ending.geometry, stretch.at(0))
        body.judge_the_range(stretch.at(-1))
        _judge_the_law(sheet, model, stretch)
        if number <= _MOST_STRETCHES:
            name = f"Stretch {number}, as a {body.shape.name} crack" if stretches[1:] else "Growth"
            _write_start(sheet, model, stretch, body, name)
            sheet.heading(f"{name}: the integral")
            _write_integral(sheet, model, stretch, body.tips)
            _write_last_row(sheet, model, stretch, name)
    if stretches[_MOST_STRETCHES:]:
        sheet.say(f"{len(stretches) - _MOST_STRETCHES} further stretches are not shown.")
    _write_ending(sheet, model, stretches[-1], End(curve.ends.item()))
    if model.is_proof_tested:
        first = BodyNote(sheet, model, stretches[0].crack.ending.geometry, stretches[0].at(0))
        first.proof_test(grower.nominal.of_a_unit_stress(values))


def _stretches(model: CrackGrowth, whole: GrowthCurve) -> Iterator[_Stretch]:
    grower, values = model.crack(), model.nominal_values()
    in_service = grower.in_service(values)
    has_waited = model.initiation_time is not None or model.initiation_cycles is not None
    # A wait is the first two points of a curve.
    times, sizes = whole.times[0, 2 * has_waited :], np.array(whole.sizes)[:, 0, 2 * has_waited :]
    if np.isinf(times[0]):
        return
    each = [(in_service, times, sizes)]
    if model.breaks_through:
        since, each = times[0], []
        start = in_service.cracks[0].ending.geometry.start(values["initial_crack"])
        for phase in phases(in_service, start, since * _ONE, FOR_A_CURVE):
            if phase.is_reached.all():
                own = in_service.ending_with(geometry=phase.crack.ending.geometry)
                each.append((own, since + phase.curve.times[0], np.array(phase.curve.sizes)[:, 0]))
                since = since + phase.curve.lives.item()
    for own, times, sizes in each:
        for span, crack in zip(own.service.spans, own.cracks, strict=True):
            start_of_span, end = span.start.item(), span.end.item()
            is_in_it = (times >= start_of_span * (1 - 1e-12)) & (times <= end * (1 + 1e-12))
            if (is_in_it := is_in_it & np.isfinite(times)).any() and times[0] < end:
                yield _Stretch(crack, span, times[is_in_it], sizes[:, is_in_it])


def _judge_the_law(sheet: Worksheet, model: CrackGrowth, stretch: _Stretch) -> None:
    if (method := model.law.method) is None:
        sheet.lacks(f"The growth law {model.law_key}")
        return
    beyond = [(text, fits.any()) for text, fits in stretch.crack.beyond_the_law(stretch.at(-1))]
    faults = "; ".join(f"the crack {text}" for text, fits in beyond if fits)
    sheet.uses(method.judged(not faults, faults) if beyond else method)


def _write_start(
    sheet: Worksheet, model: CrackGrowth, stretch: _Stretch, body: BodyNote, name: str
) -> None:
    crack, grower, values = stretch.crack, model.crack(), body.values
    sheet.heading(f"{name}: K at the start")
    if stretch.span.stress.item() != 1:
        sheet.say(f"This stage's scale of {stretch.span.stress.item():g} is on the ranges below.")
    if model.stages or "DeltaS" in sheet:
        cycles_note.write_ranges(sheet, model, crack.cycles)
    rate_note.write_reference_range(sheet, model, crack)
    body.dimensions()
    reference, nominal = sheet["DeltaS"] * _ONE, grower.nominal
    is_a_pressure = nominal.is_a_pressure
    unit = profile_of({"pressure": _ONE}) if is_a_pressure else nominal.of_a_unit_stress(values)
    peak = grower.own_peak(values, crack.cycles)
    tautness = min(1, peak.item() / sheet["DeltaS"]) if peak is not None and reference else 1.0
    raised = crack.ending.profile.times(reference)
    stress = body.at_the_joint(
        unit.times(reference), raised, "range of the", tautness * crack.cycles.are_alike
    )
    found = body.shape.intensities(body.sizes, raised)
    body.intensities("DeltaK1", "The range of K under the range ΔS", stress, found)
    if crack.steady:
        body.of_a_stress("K0", crack.steady, "steady and residual", "_s")
    sizes = np.array(body.sizes)
    for tip, rate in zip(body.tips, crack.rates(sizes, crack.intensities(sizes)), strict=True):
        sheet.heading(f"{name}: the rate at the start" + tip.replace("_", ", at "))
        rate_note.write_rate(sheet, model, crack, tip, rate)


def _write_last_row(sheet: Worksheet, model: CrackGrowth, stretch: _Stretch, name: str) -> None:
    """Where a / c has passed 1, since K then has other equations than at the start."""
    is_long = stretch.sizes[0] <= stretch.sizes[-1]
    if is_long[0] == is_long[-1]:
        return
    sheet.heading(f"{name}: K at the last row, with the equations beyond a / c = 1")
    body = BodyNote(sheet, model, stretch.crack.ending.geometry, stretch.at(-1))
    body.dimensions()
    ranges = stretch.crack.ending.profile.times(sheet["DeltaS"] * _ONE)
    body.of_a_stress("DeltaK1", ranges, "range of the", "")


def _by_hand(sizes: Reals, rates: Reals) -> float:
    """The cycles by the trapezium rule in the logarithm of the sizes, as the sheet sums them."""
    return float(np.trapezoid(1 / (rates / sizes).sum(axis=0), np.log(sizes).sum(axis=0)))


def _write_integral(
    sheet: Worksheet, model: CrackGrowth, stretch: _Stretch, tips: list[str]
) -> None:
    crack, span, unit = stretch.crack, stretch.span, model.life_unit
    start, end = stretch.times[[0, -1]]
    progress = np.log(stretch.sizes).sum(axis=0)
    if progress[-1] - progress[0] < 1e-9:
        sheet.say("The crack does not grow in this stretch.")
        return
    counts = crack.cycles.count_by(span.exposure(start * _ONE, stretch.times - start))[0]
    sizes = stretch.sizes[:, None]
    intensities = crack.intensities(sizes)
    rates = crack.rates(sizes, intensities)[:, 0]
    for intervals in _INTERVALS:
        wanted = np.linspace(progress[0], progress[-1], intervals + 1)
        rows = np.unique([*np.abs(progress - wanted[:-1, None]).argmin(axis=1), len(progress) - 1])
        if abs(_by_hand(stretch.sizes[:, rows], rates[:, rows]) - counts[-1]) < _NEAR * counts[-1]:
            break

    sheet.say("In each row, K and the rate follow from the sizes as they did at the start.")
    symbols = ["a_j", "c_j"][: len(tips)]
    for symbol, size in zip(symbols, stretch.sizes, strict=True):
        sheet.given(symbol, size[rows], "m", f"The size {symbol[0]}, along the program's curve")
    for tip, per_pascal in zip(tips, intensities[:, 0, rows], strict=True):
        meaning = "The range of K under ΔS" + tip.replace("_", ", at ")
        sheet.given(f"DeltaK_j{tip}", per_pascal * sheet["DeltaS"], INTENSITY, meaning)
    for tip, rate in zip(tips, rates[:, rows], strict=True):
        sheet.given(
            f"r_j{tip}", rate, "m", "The mean growth in a cycle" + tip.replace("_", ", at ")
        )
    speeds = " + ".join(f"r_j{tip} / {size}" for tip, size in zip(tips, symbols, strict=True))
    sheet.let("u_j", f"1 / ({speeds})", "-", "The cycles for a unit rise of the sizes' logarithms")
    product = " * ".join(symbols)
    step = f"ln({product} / prev({product})) * (u_j + prev(u_j)) / 2"
    sheet.let("DeltaN", step, "-", "The cycles since the row before, by the trapezium rule")
    if unit:
        sheet.given("time", stretch.times[rows], unit, "The program's time")
    if model.peaks:
        sheet.uses(_PEAKS)
        breaking = crack.ending.breaking_stress(tuple(sizes[..., rows]))[0]
        sheet.given("Sbreak", breaking, "Pa", "The peak that would break the crack")
    sheet.let("N_hand", "sum(DeltaN)", "-", "The cycles, by this sum")
    sheet.given("N", counts[-1], "-", "The cycles, by the program's finer steps")
    sheet.say(f"The sum by hand is {sheet['N_hand'] / sheet['N']:.1%} of the program's cycles.")
    if unit:
        cycles_note.rate_in(sheet, span, start, unit)
        sheet.let("t2", cycles_note.time_for(span, "N"), unit, "The time at the last row", end)


def _write_ending(sheet: Worksheet, model: CrackGrowth, last: _Stretch, end: End) -> None:
    ending = last.crack.ending
    sheet.heading("The ending")
    if model.peaks and end in (End.TOUGHNESS, End.ASSESSMENT_DIAGRAM):
        sheet.say(
            "The life ends where the chance of having survived every peak has fallen to Φ(-z), for "
            "z = peaks.severity. The program sums that along its curve; the sum is not shown."
        )
    else:
        sheet.say(_ENDINGS[end])
    if end is End.NOTHING or not ending.can_fracture:
        return
    body = BodyNote(sheet, model, ending.geometry, ending.within_range(last.at(-1)))
    body.prefix = "At the end: "
    body.dimensions()
    if ending.toughness is None:
        assert ending.law_limit is not None
        peak = ending.law_limit[1]
    else:
        peak = ending.peak_stress
    whose = "that a single period would bring" if model.peaks else "of the load"
    sheet.given("Speak", peak, "Pa", f"The highest nominal value {whose}")
    sheet.say("The stresses below are those of the range ΔS times Speak / ΔS, with any steady one.")
    applied = ending.profile.times(peak)
    applied = applied.plus(ending.steady) if ending.steady else applied
    stress = body.stresses(applied, "highest")
    if ending.steel:
        body.assessment(ending, stress)
        return
    found = body.shape.intensities(body.sizes, applied)
    pairs = zip(body.tips, body.whole_intensities(ending, stress, found), strict=True)
    tips = [" + ".join(filter(None, [f"Kp{tip}", held])) for tip, held in pairs]
    greatest = f"max({', '.join(tips)})" if tips[1:] else tips[0]
    sheet.let("Kend", greatest, INTENSITY, "The greatest K at the end")
    if ending.toughness:
        body.toughness(ending)
        sheet.let("Kr", "Kend / Kmat", "-", "The crack breaks at 1")
    if ending.law_limit:
        sheet.given("Kc", ending.law_limit[0], INTENSITY, "The growth law's own toughness")
