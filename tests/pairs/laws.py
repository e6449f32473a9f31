"""Each growth law twice: as a study's keys, and for arrays of cycles, in mm and MPa."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from mechanics.fatigue.by_hand import TABLE
from pairs.bodies import between
from pairs.loads import LOADS

ROOT = 1e6 * 1e-3**0.5
IN_MM = {"length_unit": "mm", "intensity_unit": "MPa sqrt(mm)"}


@dataclass(frozen=True)
class Law:
    key: str
    keys: dict
    #: The growth in a cycle, from its range of K, its stress ratio and the tip's size.
    growth: Callable
    #: The key of a factor on all its rates, which is made random.
    factor: str | None = None
    feels_the_mean: bool = True
    toughness: float = np.inf


def two_stages(k):
    return np.minimum(4.8e-18 * k**5.1, 5.86e-13 * k**2.88) * (k > 63)


def walker(k, r, size):
    return two_stages(k / (1 - r) ** np.where(r >= 0, 0.4, 1))


def nasgro(k, r, size, toughness=np.inf):
    a0, a1 = (0.825 - 0.34 * 2 + 0.05 * 4) * np.cos(np.pi * 0.15) ** 0.5, (0.415 - 0.071 * 2) * 0.3
    a3 = 2 * a0 + a1 - 1
    cubic = a0 + r * (a1 + r * (1 - a0 - a1 - a3 + r * a3))
    f = np.where(r >= 0, np.maximum(r, cubic), a0 + a1 * np.maximum(r, -2))
    opens = (1 - f) / (1 - r)
    threshold = 90 * np.sqrt(size / (size + 0.0381)) / (opens / (1 - a0)) ** (1 + 0.3 * r)
    middle = 2e-12 * (opens * k) ** 2.8 * np.maximum(1 - threshold / k, 0) ** 0.25
    return middle / np.maximum(1 - k / (1 - r) / toughness, 1e-3) ** 0.25


def table(k, r, size):
    """Straight lines in the logarithms, which go on beyond the first and last rows."""
    rates, low, high = np.log(TABLE).T
    knots = [x + (y - x) * np.clip(r / 0.6, 0, 1) for x, y in zip(low, high, strict=True)]
    found, log = 0, np.log(k)
    for i in range(len(knots) - 1):
        line = rates[i] + (rates[i + 1] - rates[i]) * (log - knots[i]) / (knots[i + 1] - knots[i])
        found = np.where((log > knots[i]) | (i == 0), line, found)
    return np.exp(found)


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
    "two_stages": Law("paris", STAGES, lambda k, r, a: two_stages(k), None, False),
    "walker": Law("walker", STAGES | {"gamma": 0.6}, walker),
    "nasgro": Law("nasgro", NASGRO, nasgro, "coefficient"),
    "nasgro_with_toughness": Law(
        "nasgro",
        NASGRO | {"q": 0.25, "toughness": 900 * ROOT},
        lambda k, r, a: nasgro(k, r, a, 900),
        "coefficient",
        toughness=900,
    ),
    "growth_table": Law(
        "growth_table", {"rows": TABLE, "stress_ratios": [0, 0.6]}, table, "factor"
    ),
}


@cache
def rate_of(law_name, load_name, ratio, is_shifted):
    """The growth in a unit of time, from the K of a unit of the load, a steady K and the size."""
    law, load = LAWS[law_name], LOADS[load_name]
    cycles = list(zip(load.ranges, load.greatest(ratio), load.counts, strict=True))

    def rate(k, steady, size):
        total = 0
        for own, greatest, count in cycles:
            top = k * greatest + steady
            r = 1 - k * own / np.maximum(top, 0.01 * k * own)
            total = total + count * law.growth(k * own, r, size) * (top > 0)
        return total

    if load.is_bounded:
        return rate

    # The sum over so many ranges is tabulated, against the nominal stress that gives the steady K.
    axes = (
        np.linspace(np.log(0.05), np.log(80), 100),
        np.linspace(-5, 5, 41) if is_shifted else np.arange(2.0),
        np.linspace(-3, 4.5, 8 if law.key == "nasgro" else 2),
    )
    k, shift, size = np.meshgrid(*axes, indexing="ij", sparse=True)
    values = rate(np.exp(k), np.exp(k) * 10 * np.sinh(shift), np.exp(size))
    logs = np.log(values + 0 * (shift + size) + 1e-99)

    def tabulated(k, steady, size):
        found = np.exp(between(logs, axes, (np.log(k), np.arcsinh(steady / k / 10), np.log(size))))
        return np.where(found > 1e-60, found, 0)

    return tabulated
