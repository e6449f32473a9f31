"""A load's cycles and their time, as the worksheets of growth and of S-N lives show them."""

import numpy as np

from ot_crackwave.mechanics.fatigue.ranges import Counted, DirlikRanges, Ranges, WeibullDistributed
from ot_crackwave.mechanics.fatigue.rates import Cycles
from ot_crackwave.mechanics.fatigue.timetable import Span
from ot_crackwave.mechanics.worksheet import MethodNote, Worksheet
from ot_crackwave.models.fatigue.load_keys import LoadKeys
from ot_crackwave.models.parts import Values
from ot_crackwave.numerics.arrays import Reals

_GROWING = MethodNote(
    "A rate of cycles that grows", "f(time) = f * exp(g * time)", "Your frequency_growth, g"
)
_MOST_KINDS, _CLASSES = 80, 60
_CLASSES_OF_MEANS = 4


def as_listed(ranges: Ranges) -> Ranges:
    """With more kinds of cycle than a page can hold gathered in classes, by their cubic means."""
    if not isinstance(ranges, Counted) or ranges.kinds <= _MOST_KINDS:
        return ranges
    sizes, shares, means = ranges.ranges, ranges.shares, ranges.means
    per_range = _CLASSES if means is None else _MOST_KINDS // _CLASSES_OF_MEANS
    # They are narrower among the small ranges, where a threshold or a cut-off lies.
    labels = -np.ceil(np.sqrt(sizes / sizes.max()) * per_range)
    if means is not None:
        edges = np.linspace(means.min(), means.max(), _CLASSES_OF_MEANS + 1)[1:-1]
        labels = labels + np.digitize(means, edges) / _CLASSES_OF_MEANS
    _, classes = np.unique(labels, return_inverse=True)
    totals, cubes = (np.bincount(classes, shares * sizes**power) for power in (0, 3))
    own = None if means is None else np.bincount(classes, shares * sizes**3 * means) / cubes
    return Counted(ranges.scale, np.cbrt(cubes / totals), totals, own)


def write_mean(
    sheet: Worksheet,
    cycles: Cycles,
    symbol: str,
    equation: str,
    unit: str,
    meaning: str,
    exact: Reals,
) -> None:
    """A mean over the cycles. If those are listed in classes, the kernel's stands beside it."""
    if as_listed(cycles.ranges) is cycles.ranges:
        sheet.let(symbol, equation, unit, meaning, exact)
        return
    sheet.let(f"{symbol}_hand", equation, unit, f"{meaning}, by these classes")
    sheet.given(symbol, exact, unit, "The same by the program, from every kind of cycle")


def weibull_terms(ranges: Ranges) -> tuple[Reals, Reals, Reals]:
    """The shares, scales (Pa) and shapes of the Weibull distributions that make up the ranges'."""
    assert not isinstance(ranges, Counted)
    scale = ranges.scale.item()
    if isinstance(ranges, WeibullDistributed):
        return np.ones(1), np.array([scale]), ranges.shape.ravel()
    if isinstance(ranges, DirlikRanges):
        d1, d2, r = (x.item() for x in (ranges.d1, ranges.d2, ranges.r))
        terms = np.array([[d1, 1.25 * d1, 1], [d2, 2**0.5 * abs(r), 2], [1 - d1 - d2, 2**0.5, 2]])
        shares, scales, shapes = terms[(terms != 0).all(axis=1)].T
        return shares, scale * scales, shapes
    return ranges.shares, scale * ranges.scales, ranges.shapes


def write_load(sheet: Worksheet, model: LoadKeys, values: Values) -> None:
    if method := model.load_class.method:
        sheet.uses(method)
    else:
        sheet.lacks(f"The load {model.load_key}")
    model.load.explain(sheet, values)


def write_ranges(sheet: Worksheet, model: LoadKeys, cycles: Cycles) -> None:
    """Counted cycles as `DeltaS_i` and `n`; others as Weibull's terms `w`, `q_i` and `h_i`."""
    ranges = as_listed(cycles.ranges)
    what = "pressure" if model.load_class.is_a_pressure else "nominal stress"
    if ranges is not cycles.ranges:
        sheet.say("The cycles are too many to list, so each row is a class, at its cubic mean.")
    if not isinstance(ranges, Counted):
        shares, scales, shapes = map(np.squeeze, weibull_terms(ranges))
        sheet.given("w", shares, "-", "A Weibull distribution's share of the cycles")
        sheet.given("q_i", scales, "Pa", "The distribution's scale")
        sheet.given("h_i", shapes, "-", "The distribution's shape")
        return
    sizes = np.squeeze(ranges.scale.item() * ranges.ranges)
    sheet.given("DeltaS_i", sizes, "Pa", f"The range of {what}, with any scale on it")
    counts = np.squeeze(ranges.shares * model.load.count)
    sheet.given("n", counts, "-", "The number of such cycles in one repeat of the load")


def write_frequency(sheet: Worksheet, model: LoadKeys, values: Values, cycles: Cycles) -> None:
    """As `f`, if the model has a life."""
    if not (unit := model.life_unit):
        return
    per_unit = {"s": "Hz", "m": "1/m"}.get(unit, f"1/{unit}")
    if model.blocks and model.blocks.duration:
        key = f"{model.load_key}.duration"
        sheet.given("T_n", values[key], "s", f"The time of one repeat: {key}")
        sheet.let("f", "sum(n) / T_n", per_unit, "The rate of cycles", cycles.frequency)
    else:
        sheet.given("f", cycles.frequency, per_unit, "The rate of cycles")
    if "frequency_growth" in values:
        sheet.uses(_GROWING)
        sheet.given("g", values["frequency_growth"], "1/s", "frequency_growth")


def rate_in(sheet: Worksheet, span: Span, start: float, unit: str) -> None:
    """Write `t1`, and `f_t1`: the rate of cycles then."""
    sheet.given("t1", start, unit, "The time from which these cycles count")
    equation = "f"
    if span.frequency.item() != 1:
        equation += " * " + sheet.given("kf", span.frequency, "-", "The stage's frequency_scale")
    equation += " * exp(g * t1)" * bool(span.growth.any() and start)
    sheet.let("f_t1", equation, "Hz" if unit == "s" else f"1/{unit}", "The rate of cycles then")


def time_for(span: Span, count: str) -> str:
    """The equation of the time at which so many cycles have passed since `t1`."""
    if span.growth.any():
        return f"t1 + ln(max(1 + g * {count} / f_t1, 0)) / g"
    return f"t1 + {count} / f_t1"


def count_by(span: Span, time: str) -> str:
    """The equation of the cycles from `t1` to that time."""
    if span.growth.any():
        return f"f_t1 * (exp(g * ({time} - t1)) - 1) / g"
    return f"f_t1 * ({time} - t1)"
