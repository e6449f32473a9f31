"""Each load twice: as a study's keys, and as the ranges that it gives, in MPa."""

from dataclasses import dataclass, field, replace
from math import sqrt

import numpy as np

MPA = 1e6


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
    #: Whether it has a time of its own; or else the frequency that it is usually given.
    is_timed: bool = True
    frequency: float | None = None
    #: The frame whose gauge gives its blocks.
    girder: dict | None = None

    def greatest(self, ratio):
        """Each cycle's greatest stress, at that stress ratio unless it has its own."""
        return np.array(self.ranges) / (1 - np.array(self.ratios or ratio))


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


def scatter(rows, as_weibull, greatest):
    """`as_weibull` takes the rest of a row, after its share and rate, to a scale and a shape."""
    states = [(share * rate, *as_weibull(*rest)) for share, rate, *rest in rows]

    def exceedance(ranges):
        return sum(count * np.exp(-((ranges / scale) ** shape)) for count, scale, shape in states)

    keys = {"stress_scatter": {"rows": rows, "unit": "MPa"}}
    return continuous(keys, exceedance, greatest, 1, ("stress_scatter.scale", 1.0, 1))


def traffic(light=200e3, heavy=280e3, single=160e3, dead=20e3):
    """At the middle of a span of 10 m, 1 N gives a moment of 2.5 N m; and 1 m from an end, 0.5.

    A lorry's two axles are 8 m apart, so each crosses the middle alone. Between those two crests
    the moment is least when the heavy axle comes on, with the light one 2 m from the far end.
    """
    vehicles = [
        {"axles": [light, heavy], "spacings": [8.0], "share": 0.3},
        {"axles": [single], "spacings": [], "share": 0.7},
    ]
    girder = {"kind": "frame", "young_modulus": 210e9, "width": 0.24, "height": 0.5}
    girder |= {
        "nodes": {"A": [0, 0], "M": [5, 0], "B": [10, 0]},
        "supports": {"A": "pinned", "B": "roller"},
        "members": {"near": {"start": "A", "end": "M"}, "far": {"start": "B", "end": "M"}},
        "loads": {"dead": {"node": "M", "fy": -dead}},
        "gauges": {"toe": {"member": "near", "position": 5.0, "side": "bottom"}},
        "traffic": {"path": ["near", "far"], "vehicles": vehicles, "frequency": 0.1},
    }
    moments = 2.5 * dead + np.array([[0, light, 0], [2.5 * heavy, 2.5 * light, 2.5 * single]])
    least, greatest = moments / (0.24 * 0.5**2 / 6) / MPA
    ranges, ratios, scale = greatest - least, least / greatest, ("stress_blocks.scale", 1.0, 1)
    return Load({}, list(ranges), [0.03, 0.03, 0.07], scale, ratios=list(ratios), girder=girder)


BAND = [8 * (50 ** (k + 1) - 10 ** (k + 1)) / (k + 1) for k in (0, 1, 2, 4)]
MOMENTS = {"stress_rms": 18 * MPA, "mean_frequency": 2.0, "crossing_rate": 2.3, "peak_rate": 3.2}
WEIBULL = continuous(
    {"stress_weibull": {"scale": 20 * MPA, "shape": 1.2}},
    lambda ranges: np.exp(-((ranges / 20) ** 1.2)),
    240,
    1,
    ("stress_weibull.scale", 20 * MPA, 1),
)
SEA = [[0.7, 0.2, 6], [0.25, 0.15, 14], [0.05, 0.1, 25]]
WIND = [[0.6, 0.5, 10, 1.0], [0.4, 0.3, 35, 1.8]]
LOADS = {
    "range": Load(
        {"stress_range": 60 * MPA}, [60], [1], ("stress_range", 60 * MPA, 1), is_timed=False
    ),
    "weibull": replace(WEIBULL, is_timed=False, frequency=0.2),
    "blocks": Load(
        {"stress_blocks": {"rows": [[80, 1], [45, 9], [20, 90]], "unit": "MPa"}},
        [80, 45, 20],
        [0.01, 0.09, 0.9],
        ("stress_blocks.scale", 1.0, 1),
        is_timed=False,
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
    "sea": scatter(SEA, lambda rms: (sqrt(8) * rms, 2), 270),
    "wind": scatter(WIND, lambda scale, shape: (scale, shape), 180),
    "traffic": traffic(),
}


def as_a_pressure(name, per_stress, ratio):
    """The keys and the scale of the load's cycles, with so much pressure for a unit of stress."""
    if name == "range":
        highest = 60 / (1 - ratio) * per_stress * MPA
        return {"pressure": highest, "stress_ratio": ratio}, ("pressure", highest, 1)
    (table,) = LOADS[name].keys.values()
    return {f"pressure_{name}": table | {"scale": per_stress}}, (
        f"pressure_{name}.scale",
        per_stress,
        1,
    )
