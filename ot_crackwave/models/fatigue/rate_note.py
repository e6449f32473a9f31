"""From a load's cycles and a growth law to the mean growth in a cycle, step by step."""

from dataclasses import replace

import numpy as np

from ot_crackwave.mechanics.fatigue.crack import FatigueCrack
from ot_crackwave.mechanics.fatigue.paris import ParisLaw
from ot_crackwave.mechanics.fatigue.ranges import Counted
from ot_crackwave.mechanics.fatigue.rates import Cycles, ratios_of
from ot_crackwave.mechanics.worksheet import Worksheet
from ot_crackwave.models.fatigue.crack_growth import CrackGrowth
from ot_crackwave.models.fatigue.cycles_note import (
    as_listed,
    weibull_terms,
    write_mean,
    write_ranges,
)
from ot_crackwave.models.unit_keys import INTENSITY
from ot_crackwave.numerics.arrays import Reals

_CLASSES = 20
#: The share of the growth that the classes leave out, at each end.
_LEFT_OUT = 5e-4


def is_one_line(crack: FatigueCrack) -> bool:
    """Whether one equivalent range grows the crack as all the cycles do."""
    law = crack.law
    return type(law) is ParisLaw and law.second is None and law.threshold is None


def write_reference_range(sheet: Worksheet, model: CrackGrowth, crack: FatigueCrack) -> None:
    """`DeltaS`, for which K is worked out. The load's ranges are on the sheet."""
    ranges = crack.cycles.ranges
    if crack.cycles.are_alike:
        sheet.let("DeltaS", "DeltaS_i", "Pa", "The range for which K is worked out")
    elif is_one_line(crack):
        key = f"{model.law_key}.exponent"
        exponent = model.nominal_values()[key]
        sheet.given("m", exponent, "-", key)
        mean = "sum(w * q_i^m * Gamma(1 + m / h_i))"
        mean = "sum(n * DeltaS_i^m) / sum(n)" if isinstance(ranges, Counted) else mean
        value = ranges.scale * ranges.tail(exponent)(None) ** (1 / exponent)
        meaning = "The equivalent range, which grows a crack as the whole load does"
        write_mean(sheet, crack.cycles, "DeltaS", f"({mean})^(1 / m)", "Pa", meaning, value)
    else:
        meaning = "The range for which K is worked out; each cycle's K is in proportion"
        sheet.given("DeltaS", ranges.scale, "Pa", meaning)


def write_rate(
    sheet: Worksheet, model: CrackGrowth, crack: FatigueCrack, tip: str, rate: Reals
) -> None:
    """The mean growth `r` at a tip, held to the kernel's `rate`.

    The sheet has the tip's `DeltaK1`, and its `K0` if the crack has a steady stress.
    """
    cycles, own = crack.cycles, f"max(DeltaK1{tip}, 0)"
    meaning = "The mean growth in a cycle" + tip.replace("_", ", at ")
    is_single = cycles.are_alike or is_one_line(crack)
    is_counted = is_single or isinstance(cycles.ranges, Counted)
    if type(crack.law) is not ParisLaw:
        sheet.let("size", "c" if tip == "_C" else "a", "m", "The size that this tip advances")
    if not is_counted:
        _write_classes(sheet, crack, tip)
    elif not is_single:
        write_ranges(sheet, model, cycles)
    ranges = own if is_single else f"{own} * DeltaS_i / DeltaS"
    if type(crack.law) is ParisLaw:
        sheet.let("DeltaK", ranges, INTENSITY, "The cycle's range of K")
    else:
        steady = f" + K0{tip}" if crack.steady else ""
        greatest = f"{own} * ({_greatest_stress(sheet, cycles)}) / DeltaS{steady}"
        sheet.let("Kmax", greatest, INTENSITY, "The cycle's greatest K")
        meaning_of_range = "The cycle's range of K; none if it is never in tension"
        sheet.let("DeltaK", f"{ranges} if Kmax > 0 else 0", INTENSITY, meaning_of_range)
        sheet.let("R", "1 - DeltaK / Kmax if Kmax > 0 else 0", "-", "The stress ratio")

    growth = model.law.explain(sheet, model.nominal_values(), model.law_key)
    if is_single or growth is None:
        sheet.let(f"r{tip}", growth, "m", meaning, rate)
        return
    sheet.let("r_i", growth, "m", "The growth in one such cycle")
    if is_counted:
        write_mean(sheet, cycles, f"r{tip}", "sum(n * r_i) / sum(n)", "m", meaning, rate)
    else:
        sheet.let(f"r{tip}_hand", "sum(n * r_i)", "m", "The mean growth, by these classes")
        sheet.given(f"r{tip}", rate, "m", f"{meaning}, by the program's exact integral")


def _greatest_stress(sheet: Worksheet, cycles: Cycles) -> str:
    ranges = as_listed(cycles.ranges)
    equation = "DeltaS_i / 2"
    if cycles.stress_ratio is not None:
        sheet.given("R0", cycles.stress_ratio, "-", "stress_ratio")
        equation = "DeltaS_i / (1 - R0)"
    elif isinstance(ranges, Counted) and ranges.means is not None:
        means = np.squeeze(ranges.scale.item() * ranges.means)
        equation += " + " + sheet.given("mean_i", means, "Pa", "The cycle's own mean")
    if cycles.mean_stress is not None:
        equation += " + " + sheet.given("Smean", cycles.mean_stress, "Pa", "mean_stress")
    return equation


def _write_classes(sheet: Worksheet, crack: FatigueCrack, tip: str) -> None:
    """A continuous distribution of ranges as classes, over the ranges that grow this tip."""
    cycles, law = crack.cycles, crack.law
    shares, scales, shapes = weibull_terms(cycles.ranges)
    scale, per_pascal = cycles.ranges.scale.item(), sheet[f"DeltaK1{tip}"] / sheet["DeltaS"]

    def exceeding(ranges: Reals) -> Reals:
        return np.asarray(np.exp(-((ranges[:, None] / scales) ** shapes)) @ shares)

    if crack.steady and per_pascal > 0:
        mean = 0.0 if cycles.mean_stress is None else cycles.mean_stress
        cycles = replace(cycles, mean_stress=np.atleast_2d(mean + sheet[f"K0{tip}"] / per_pascal))
    fine = np.geomspace(1e-3, 1e4, 2000)
    ranges, ratios = ratios_of(fine[None], cycles.peaks(fine[None]))
    ranges = ranges * scale * max(per_pascal, 0)
    growth = law.growth(ranges, ratios, sheet.column("a"))
    if (threshold := law.threshold_at(ratios)) is not None:
        growth = growth * (ranges > threshold)
    total = np.cumsum(np.nan_to_num(growth[0, 1:]) * -np.diff(exceeding(scale * fine)))
    first, last = np.searchsorted(total, np.multiply([_LEFT_OUT, 1 - _LEFT_OUT], total[-1]))
    least, greatest = fine[[first, last + 1]] if total[-1] > 0 else (0.1, 10.0)
    edges = scale * np.geomspace(least, greatest, _CLASSES + 1)
    sheet.say("The ranges that grow this tip, in classes:")
    sheet.given("from_i", edges[:-1], "Pa", "A class's least range")
    sheet.given("to_i", edges[1:], "Pa", "A class's greatest range")
    sheet.given("n", -np.diff(exceeding(edges)), "-", "The class's share of the cycles")
    sheet.let("DeltaS_i", "sqrt(from_i * to_i)", "Pa", "The class's middle")
