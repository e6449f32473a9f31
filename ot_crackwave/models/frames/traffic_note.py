"""From a frame's influence line to the cycles of its traffic, step by step."""

from itertools import pairwise

import numpy as np

from ot_crackwave.mechanics.frames.influence import InfluenceLine, shifted
from ot_crackwave.mechanics.worksheet import Amount, MethodNote, Worksheet
from ot_crackwave.models.frames.description import Frame
from ot_crackwave.models.frames.traffic_kernel import GaugeTraffic
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.user_units import YEAR

_LINE = MethodNote(
    "Influence line",
    "S(x) = share * Σ P / P0 * eta(x - e)",
    "Müller-Breslau's principle; the line is exactly a cubic between joints, cracks and the gauge",
    "Vehicles that cross one at a time, too slowly to make the frame vibrate",
)
_COUNTING = MethodNote("Cycles", "", "Rainflow counts of each passage, from no load back to none")
_NAMED = MethodNote(
    "Vehicles",
    "",
    "A fatigue load model of EN 1991-2, from open transcriptions; check it against your own copy",
)
_MOST_GAUGES, _MOST_VEHICLES, _MOST_AXLES = 3, 6, 24
_AXLE = 1e5  # N, for which the ordinates are given
_BESIDE = 1e-9  # of a passage: so far from a jump lies each of its sides
_DIMENSIONS = {"width": "b", "height": "h", "web": "tw", "flange": "tf", "wall": "tw"}
#: By shape, the equations of the area and of the second moment.
_SECTIONS = {
    "rectangle": ("b * h", "b * h^3 / 12"),
    "round": ("pi * h^2 / 4", "pi * h^4 / 64"),
    "tube": ("pi * (h^2 - (h - 2 * tw)^2) / 4", "pi * (h^4 - (h - 2 * tw)^4) / 64"),
    "box": (
        "b * h - (b - 2 * tw) * (h - 2 * tw)",
        "(b * h^3 - (b - 2 * tw) * (h - 2 * tw)^3) / 12",
    ),
    "i": ("2 * b * tf + (h - 2 * tf) * tw", "(b * h^3 - (b - tw) * (h - 2 * tf)^3) / 12"),
}


def write_section(sheet: Worksheet, model: Frame, member: str) -> None:
    """The member's `h`, `A` and `I`."""
    geometry, values = model.geometry(), model.nominal_values()
    section, name = geometry.section_of(values, member), geometry.section_name(member)
    sheet.given("h", section.height, "m", f"The height or diameter of the member {member}")
    if name is None:
        sheet.given("b", geometry.property_of(values, member, "width"), "m", "The width")
    for key, symbol in _DIMENSIONS.items():
        if (value := values.get(path := f"sections.{name}.{key}")) is not None:
            sheet.given(symbol, value, "m", path)
    if equations := _SECTIONS.get(geometry.shape_of(member)):
        sheet.let("A", equations[0], "m^2", "The area", section.area)
        sheet.let("I", equations[1], "m^4", "The second moment", section.second_moment)
    else:
        sheet.given("A", section.area, "m^2", "The area")
        sheet.given("I", section.second_moment, "m^4", "The second moment")


def write_traffic(sheet: Worksheet, model: Frame) -> None:
    assert model.traffic and model.gauges
    for method in [_LINE, _COUNTING, *[_NAMED] * isinstance(model.traffic.vehicles, str)]:
        sheet.uses(method)
    sheet.leaves_out("Vehicles that meet or follow closely; and impact, except through share")
    for name, gauge in list(model.gauges.items())[:_MOST_GAUGES]:
        traffic = model.traffic_at(name)
        sheet.heading(f"The influence line at {name}")
        write_section(sheet, model, gauge.member)
        sheet.let("Wy", "2 * I / h", "m^3", "The section modulus: the stress is N / A ± M / Wy")
        sheet.given("P0", _AXLE, "N", "The axle for which the ordinates η are given")
        sheet.given("share", model.traffic.share, "-", "traffic.share")
        sheet.given("f_v", model.traffic.frequency, "Hz", "traffic.frequency")
        _write_line(sheet, traffic.nominal_line)
        _write_vehicles(sheet, traffic)
    if len(model.gauges) > _MOST_GAUGES:
        sheet.say(f"The steps of {len(model.gauges) - _MOST_GAUGES} more gauges are not shown.")


def _write_line(sheet: Worksheet, line: InfluenceLine) -> None:
    breaks = line.breaks[0]
    ends = np.unique(breaks)
    starts, lengths = ends[:-1], np.diff(ends)
    gaps = starts[:, None] - breaks
    cubics = (shifted(line.cubics, gaps) * (gaps >= 0)[..., None]).sum(axis=1)
    cubics = _AXLE * cubics * lengths[:, None] ** np.arange(4)
    cubics *= np.abs(cubics) > 1e-10 * np.abs(cubics).max()
    sheet.say(
        "From the frame's solution, P0 at the distance x along the path gives the stress η = η0 + "
        "η1 u + η2 u² + η3 u³, where u = (x - x1) / (x2 - x1). Off the path it gives none."
    )
    sheet.given("x1", starts, "m", "Where a piece of the line starts")
    sheet.given("x2", ends[1:], "m", "Where it ends")
    for power, column in enumerate(cubics.T):
        sheet.given(f"eta{power}", column, "Pa", "" if power else "The cubic's coefficients")
    middle = line.at(starts + lengths / 2)[0] * _AXLE
    halfway = "eta0 + eta1 / 2 + eta2 / 4 + eta3 / 8"
    sheet.let("eta_mid", halfway, "Pa", "The ordinate half way along the piece", middle)


def _turning_points(line: InfluenceLine, loads: Reals, offsets: Reals) -> tuple[Reals, Reals]:
    """The places of the first axle at which the stress turns, and the stresses of a whole share."""

    def stress(places: Reals) -> Reals:
        return np.asarray(
            line.at((places[:, None] - offsets).ravel()).reshape(-1, len(loads)) @ loads
        )

    events = np.unique(line.breaks[0][:, None] + offsets)
    beside = _BESIDE * events[-1]
    places = [*(events - beside), *(events + beside)]
    for start, end in pairwise(events):
        if end - start > 1e3 * beside:
            inside = np.linspace(start, end, 6)[1:-1]
            roots = np.polynomial.Polynomial.fit(inside, stress(inside), 3).deriv().roots()
            places += [x.real for x in roots if not x.imag and start < x.real < end]
    ordered = np.sort(places)
    stresses, kept = stress(ordered), [0]
    noise = 1e-6 * np.ptp(stresses)
    for index, value in enumerate(stresses):
        change = value - stresses[kept[-1]]
        if kept[1:] and change * (stresses[kept[-1]] - stresses[kept[-2]]) > 0:
            kept[-1] = index
        elif abs(change) > noise:
            kept.append(index)
    return ordered[kept], stresses[kept]


def _write_vehicles(sheet: Worksheet, traffic: GaugeTraffic) -> None:
    line, trains = traffic.nominal_line, traffic.trains
    cycles, count = traffic.nominal_cycles, len(trains.shares)
    damages = np.bincount(cycles.vehicle, cycles.ranges**3, count) * trains.shares
    for vehicle in np.sort(np.argsort(-damages, kind="stable")[:_MOST_VEHICLES]):
        axles, own = trains.axles[vehicle], cycles.ranges[cycles.vehicle == vehicle]
        if len(own) and axles <= _MOST_AXLES:
            sheet.heading(f"Vehicle {vehicle + 1} at {traffic.name}")
            loads, offsets = trains.loads[vehicle, :axles], trains.offsets[vehicle, :axles]
            _write_passage(sheet, line, loads, offsets, own)
    sheet.heading(f"The cycles at {traffic.name}")
    if count > _MOST_VEHICLES:
        sheet.say(f"Above are the {_MOST_VEHICLES} most damaging of {count:,} vehicles.")
    if trains.axles.max() > _MOST_AXLES:
        sheet.say(f"The passage of a vehicle with over {_MOST_AXLES} axles is not shown.")
    order = np.argsort(-cycles.ranges, kind="stable")
    if not len(order):
        sheet.say("The traffic gives this gauge no stress.")
        return
    sheet.given("T_n", YEAR.size, "s", "The time for which the cycles are counted")
    sheet.given("vehicle", cycles.vehicle[order] + 1, "-", "The vehicle that causes the cycle")
    sheet.given(
        "part", trains.shares[cycles.vehicle[order]], "-", "The vehicle's part of all vehicles"
    )
    sheet.given("DeltaS_i", sheet["share"] * cycles.ranges[order], "Pa", "The cycle's range")
    sheet.let("n", "part * f_v * T_n", "-", "The cycles in that time")


def _write_passage(
    sheet: Worksheet, line: InfluenceLine, loads: Reals, offsets: Reals, ranges: Reals
) -> None:
    places, stresses = _turning_points(line, loads, offsets)
    extremes = {"max": ("greatest", stresses.argmax()), "min": ("least", stresses.argmin())}
    for name, (word, index) in extremes.items():
        place = round(places[index], 6)
        sheet.given(f"x_{name}", place, "m", f"The first axle's place at the {word} stress")
    sheet.given("P", loads, "N", "An axle's load")
    sheet.given("e", offsets, "m", "The axle's distance behind the first")
    for name, (_, index) in extremes.items():
        ordinates = _AXLE * line.at(places[index] - offsets)[0]
        ordinates *= np.abs(ordinates) > 1e-7 * np.ptp(stresses) * _AXLE / loads.max()
        sheet.given(f"eta_{name}", ordinates, "Pa", f"The line's ordinate at x_{name} - e")
    for name, (word, _) in extremes.items():
        sheet.let(f"S_{name}", f"share * sum(P * eta_{name}) / P0", "Pa", f"The {word} stress")
    greatest = sheet["share"] * ranges.max()
    sheet.let("DeltaS", "S_max - S_min", "Pa", "The passage's greatest range", greatest)
    if len(ranges) > 1:
        sheet.say("The passage's smaller cycles are the rainflow counts of these turning points:")
        pairs = zip(np.round(places, 6), sheet["share"] * stresses, strict=True)
        rows = ([Amount(place, "m"), Amount(stress, "Pa")] for place, stress in pairs)
        sheet.listing(["the first axle's place", "stress"], rows)
