"""Each shape, law, load and ending twice: as a study's keys, and by hand for the simulator.

A new one is an entry in its table here. Numbers are in mm and MPa. The formulas of `by_hand` take
one number at a time, so they are tabulated on fine grids.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from math import cos, exp, inf, pi, sin, sqrt, tan

import numpy as np
from mechanics.fatigue import by_hand
from pairs.simulator import Site
from scipy import ndimage, optimize

MM, MPA, ROOT = 1e-3, 1e6, 1e6 * 1e-3**0.5
IN_MM = {"length_unit": "mm", "intensity_unit": "MPa sqrt(mm)"}
CRITICAL, ASPECT, RATIO = 15.0, 0.6, 0.1
TOUGHNESS, PEAK, GUMBEL = 800.0, 170.0, (125.0, 12.0)
STEEL = {"yield_strength": 355.0, "tensile_strength": 510.0, "young_modulus": 210e3}


@dataclass(frozen=True)
class Shape:
    keys: dict
    #: K for a unit stress, from a, c and the angle along the crack's front.
    intensity: Callable
    longest: float = inf
    #: The same for the reference stress, if the assessment diagram knows it.
    reference: Callable | None = None


def through(keys, factor, reference=None):
    return Shape(keys, lambda a, c, angle: factor(a) * sqrt(pi * a), inf, reference)


def edge_factor(a, is_bent):
    s, x = a / 60, pi * a / 120
    fit = (
        0.923 + 0.199 * (1 - sin(x)) ** 4
        if is_bent
        else 0.752 + 2.02 * s + 0.37 * (1 - sin(x)) ** 3
    )
    return sqrt(tan(x) / x) * fit / cos(x)


def surface_reference(a, c, share):
    e = a / 25 / (1 + 25 / c) if 2 * (c + 25) <= 300 else 2 * a * c / (25 * 300)
    return (share + sqrt(share**2 + 9 * (1 - share) ** 2 * (1 - e) ** 2)) / (3 * (1 - e) ** 2)


PLATE = {"thickness": 25 * MM, "width": 300 * MM, "aspect_ratio": ASPECT}
FACTORS = [[0, 1.4], [2, 1.2], [6, 0.95], [20, 1.1]]
SHAPES = {
    "constant": through({"geometry": "constant", "geometry_factor": 1.12}, lambda a: 1.12),
    "centre": through(
        {"geometry": "centre", "width": 60 * MM},
        lambda a: cos(pi * a / 60) ** -0.5,
        lambda a, c: 1 / (1 - a / 30),
    ),
    "edge": through({"geometry": "edge", "width": 60 * MM}, lambda a: edge_factor(a, False)),
    "bending": through({"geometry": "bending", "width": 60 * MM}, lambda a: edge_factor(a, True)),
    "hole": through(
        {"geometry": "hole", "hole_radius": 1 * MM}, lambda a: 0.6762 + 0.8734 / (0.3246 + a)
    ),
    "hole_both_sides": through(
        {"geometry": "hole_both_sides", "hole_radius": 1 * MM},
        lambda a: 0.9439 + 0.6865 / (0.2772 + a),
    ),
    "table": through(
        {"geometry": "table", "geometry_table": {"rows": FACTORS, "unit": "mm"}},
        lambda a: np.interp(a, *np.transpose(FACTORS)),
    ),
    "surface": Shape(
        {"geometry": "surface", **PLATE},
        lambda a, c, angle: by_hand.surface(a, c, angle, 25, 300),
        75,
        lambda a, c: surface_reference(a, c, 0),
    ),
    "weld": Shape(
        {"geometry": "surface", "attachment_length": 30 * MM, "bending_share": 0.3, **PLATE},
        lambda a, c, angle: by_hand.surface(a, c, angle, 25, 300, 0.3, 30),
        75,
        lambda a, c: surface_reference(a, c, 0.3),
    ),
    "corner": Shape(
        {"geometry": "corner", **PLATE},
        lambda a, c, angle: by_hand.corner(a, c, angle, 25, 300),
        150,
    ),
}


@dataclass(frozen=True)
class Law:
    key: str
    keys: dict
    #: The growth in a cycle, from its range of K, its stress ratio and the tip's size.
    growth: Callable
    #: The key of a factor on all its rates, which is made random.
    factor: str | None = None
    feels_the_mean: bool = True
    toughness: float = inf


LINE = {"coefficient": 5.86e-13, "exponent": 2.88}
STAGES = LINE | {"lower_stage": {"coefficient": 4.8e-18, "exponent": 5.1}, "threshold": 63 * ROOT}
NASGRO = {"coefficient": 2e-12, "exponent": 2.8, "p": 0.25, "q": 0, "threshold": 90 * ROOT}
NASGRO |= {"threshold_coefficient": 0.3, "constraint": 2, "flow_stress_ratio": 0.3}
LAWS = {
    "paris": Law("paris", LINE, lambda k, r, a: 5.86e-13 * k**2.88, "coefficient", False),
    "threshold": Law(
        "paris",
        LINE | {"threshold": 110 * ROOT},
        lambda k, r, a: 5.86e-13 * k**2.88 * (k > 110),
        "coefficient",
        False,
    ),
    "two_stages": Law("paris", STAGES, lambda k, r, a: by_hand.two_stages(k), None, False),
    "walker": Law("walker", STAGES | {"gamma": 0.6}, lambda k, r, a: by_hand.walker(k, r)),
    "nasgro": Law("nasgro", NASGRO, by_hand.nasgro, "coefficient"),
    "nasgro_with_toughness": Law(
        "nasgro",
        NASGRO | {"q": 0.25, "toughness": 900 * ROOT},
        lambda k, r, a: by_hand.nasgro(min(k, 899 * (1 - r)), r, a, 0.25, 900),
        "coefficient",
        toughness=900,
    ),
    "growth_table": Law(
        "growth_table",
        {"rows": by_hand.TABLE, "stress_ratios": [0, 0.6]},
        lambda k, r, a: by_hand.table(k, r),
        "factor",
    ),
}


@dataclass(frozen=True)
class Load:
    keys: dict
    #: Ranges, with how many of each come in a unit of time.
    ranges: list
    counts: list
    #: The path that scales it, with its nominal value and its power of the stresses.
    scale: tuple
    is_bounded: bool = True
    #: Each range's own stress ratio, if it has one.
    ratios: list = field(default_factory=list)

    def highest(self, has_a_ratio):
        if self.ratios:
            return max(s / (1 - r) for s, r in zip(self.ranges, self.ratios, strict=True))
        return max(self.ranges) / (1 - RATIO) if has_a_ratio and self.is_bounded else 0.0


def continuous(keys, exceedance, greatest, rate, scale):
    edges = np.linspace(0, greatest, 151)
    counts = -rate * np.diff(exceedance(edges))
    return Load(keys, list((edges[1:] + edges[:-1]) / 2), list(counts), scale, False)


def gaussian(keys, m0, m1, m2, m4, scale):
    """By Dirlik's formula, from the moments in hertz."""
    alpha, mean = m2 / sqrt(m0 * m4), m1 / m0 * sqrt(m2 / m4)
    d1 = 2 * (mean - alpha**2) / (1 + alpha**2)
    r = (alpha - mean - d1**2) / (1 - alpha - d1 + d1**2)
    d2 = (1 - alpha - d1 + d1**2) / (1 - r)
    d3 = 1 - d1 - d2
    q = 1.25 * (alpha - d3 - d2 * r) / d1

    def exceedance(ranges):
        z = ranges / (2 * sqrt(m0))
        return d1 * np.exp(-z / q) + d2 * np.exp(-(z**2) / (2 * r**2)) + d3 * np.exp(-(z**2) / 2)

    return continuous(keys, exceedance, 14 * sqrt(m0), sqrt(m4 / m2), scale)


BAND = [8 * (50 ** (k + 1) - 10 ** (k + 1)) / (k + 1) for k in (0, 1, 2, 4)]
MOMENTS = {"stress_rms": 18 * MPA, "mean_frequency": 2.0, "crossing_rate": 2.3, "peak_rate": 3.2}
LOADS = {
    "range": Load({"stress_range": 60 * MPA}, [60], [1], ("stress_range", 60 * MPA, 1)),
    "weibull": continuous(
        {"stress_weibull": {"scale": 20 * MPA, "shape": 1.2}, "frequency": 0.2},
        lambda ranges: np.exp(-((ranges / 20) ** 1.2)),
        240,
        0.2,
        ("stress_weibull.scale", 20 * MPA, 1),
    ),
    "blocks": Load(
        {"stress_blocks": {"rows": [[80, 1], [45, 9], [20, 90]], "unit": "MPa"}},
        [80, 45, 20],
        [0.01, 0.09, 0.9],
        ("stress_blocks.scale", 1.0, 1),
    ),
    "history": Load(
        {"stress_history": {"values": [0, 80, 20, 70, 10], "unit": "MPa", "time_step": 2}},
        [80, 50],
        [0.1, 0.1],
        ("stress_history.scale", 1.0, 1),
        ratios=[0, 20 / 70],
    ),
    "spectrum": gaussian(
        {"stress_psd": {"psd": 8, "unit": "MPa^2/Hz", "lowest": 10, "cutoff": 50}},
        *BAND,
        ("stress_psd.scale", 1.0, 2),
    ),
    "moments": gaussian(
        {"stress_moments": MOMENTS},
        *(18**2 * np.array([1, 2.0, 2.3**2, (2.3 * 3.2) ** 2])),
        ("stress_moments.stress_rms", 18 * MPA, 1),
    ),
}

#: Beside the critical size, which every crack has.
ENDINGS = {
    "size": {},
    "peak_stress": {"peak_stress": PEAK * MPA},
    "toughness": {"peak_stress": PEAK * MPA, "toughness": TOUGHNESS * ROOT},
    "diagram": {"peak_stress": PEAK * MPA, "toughness": TOUGHNESS * ROOT}
    | {key: value * MPA for key, value in STEEL.items()},
}


def line_of_the_diagram(lr):
    yields, breaks, modulus = STEEL.values()
    mu, hardening = min(0.001 * modulus / yields, 0.6), 0.3 * (1 - yields / breaks)
    elastic = (0.3 + 0.7 * exp(-mu * min(lr, 1) ** 6)) / sqrt(1 + min(lr, 1) ** 2 / 2)
    line = elastic * max(lr, 1) ** ((hardening - 1) / (2 * hardening))
    return line if lr < (yields + breaks) / (2 * yields) else 0.0


def tabulated(function, *axes):
    """Straight lines between its values, on axes that are even in the logarithm."""
    values = np.vectorize(function, otypes=[float])(*np.meshgrid(*axes, indexing="ij"))
    logs = np.log(values + 1e-99)

    def at(*arguments):
        places = [
            np.log(x / axis[0]) / np.log(axis[1] / axis[0])
            for x, axis in zip(arguments, axes, strict=False)
        ]
        found = np.exp(ndimage.map_coordinates(logs, places, order=1, mode="nearest"))
        return np.where(found > 1e-60, found, 0)

    return at


def against_the_sizes(function, shape):
    depths = np.geomspace(0.01, 19, 400 if shape.longest == inf else 120)
    if shape.longest == inf:
        return tabulated(lambda a: function(a, a), depths)
    return tabulated(function, depths, np.geomspace(0.01, 1.05 * shape.longest, 120))


@cache
def intensities_of(name):
    shape = SHAPES[name]
    deep, face = (
        against_the_sizes(lambda a, c, angle=angle: shape.intensity(a, c, angle), shape)
        for angle in (pi / 2, 0)
    )
    return lambda a, c: (deep(a, c), face(a, c) * (shape.longest < inf) + 1e-9)


@cache
def strength_of(name, toughness, by_the_diagram):
    shape = SHAPES[name]

    def strength(a, c):
        stress = toughness / max(shape.intensity(a, c, angle) for angle in (pi / 2, 0))
        if not by_the_diagram:
            return min(stress, 1e9)
        per_lr = STEEL["yield_strength"] / shape.reference(a, c)
        return optimize.brentq(
            lambda s: s / stress - line_of_the_diagram(s / per_lr), 0, 1e4, xtol=0.01
        )

    return against_the_sizes(strength, shape)


@cache
def rate_of(law_name, load_name):
    law, load = LAWS[law_name], LOADS[load_name]
    cycles = list(zip(load.ranges, load.ratios or [RATIO] * 999, load.counts, strict=False))

    def rate(k, size=1.0):
        return sum(count * law.growth(k * s, ratio, size) for s, ratio, count in cycles)

    # A jump at a threshold needs a fine grid, and a continuous law of ranges has none.
    intensities = np.geomspace(0.05, 40, 8000 if load.is_bounded else 150)
    if law.key != "nasgro":
        return tabulated(rate, intensities)
    return tabulated(rate, intensities, np.geomspace(0.05, 20, 12))


def site_of(shape, law, load, ending, period):
    """`period` is that of new peaks, which then take the place of the peak stress."""
    own = LOADS[load].highest(LAWS[law].feels_the_mean)
    peak = PEAK if ending != "size" and not period else 0
    has_toughness = "toughness" in ENDINGS[ending]
    toughness = TOUGHNESS if has_toughness else LAWS[law].toughness
    return Site(
        intensities=intensities_of(shape),
        rate=rate_of(law, load),
        strength=strength_of(shape, toughness, ending == "diagram"),
        highest_stress=lambda factors: np.maximum(own * factors, peak),
        deepest=CRITICAL,
        longest=SHAPES[shape].longest,
        aspect_ratio=ASPECT,
        peaks=(*GUMBEL, period) if period else None,
    )


def keys_of(shape, law, load, ending, period):
    """Those of a model of kind crack_growth, but for its initial crack."""
    keys = {"kind": "crack_growth", "critical_crack": CRITICAL * MM}
    keys |= SHAPES[shape].keys | LOADS[load].keys | ENDINGS[ending]
    keys[LAWS[law].key] = LAWS[law].keys | IN_MM
    if LAWS[law].feels_the_mean and not LOADS[load].ratios:
        keys["stress_ratio"] = RATIO
    if period:
        keys.pop("peak_stress", None)
        length = "cycles" if load in ("range", "blocks") else "period"
        location, scale = (x * MPA for x in GUMBEL)
        keys["peaks"] = {"distribution": "Gumbel", "location": location, "scale": scale}
        keys["peaks"][length] = period
    return keys
