"""Each load twice: as a study's keys, and as the ranges that it gives, in MPa."""

from dataclasses import dataclass, field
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
