"""A plain simulation of whole structures, which shares no code with the package.

Every weld's crack grows by Paris's law in closed form, and a coin is tossed at each inspection.
Sizes are in millimetres, stresses in MPa and times in years.
"""

from dataclasses import dataclass

import numpy as np

YEAR = 365.25 * 86400
FINAL, CYCLES, MEAN_FOUND = 20.0, 1e6, 3.0
PRICES = {"campaign": 30.0, "inspection": 2.0, "repair": 25.0, "failure": 5000.0}
DISCOUNT = 0.04


def study(stress=30, **model):
    """The same welds, as the tables of a study."""
    paris = {"log_coefficient": -29.0, "exponent": 3, "length_unit": "mm"}
    return {
        "model": {
            "kind": "crack_growth",
            "geometry": "constant",
            "initial_crack": "0.5 mm",
            "critical_crack": f"{FINAL} mm",
            "stress_range": f"{stress} MPa",
            "frequency": f"{CYCLES} / year",
            "paris": paris | {"intensity_unit": "MPa sqrt(mm)"},
            **model,
        },
        "inputs": {
            "initial_crack": {"distribution": "LogNormal", "parameters": [np.log(5e-4), 0.5, 0]},
            "paris.log_coefficient": {"distribution": "Normal", "std": 0.4},
            "stress_range": {
                "distribution": "LogNormal",
                "parameters": [np.log(stress * 1e6), 0.15, 0],
            },
        },
    }


DETECTION = {"mean_size": MEAN_FOUND, "size_unit": "mm"}
COSTS = PRICES | {"discount": f"{100 * DISCOUNT} % / year"}
REPAIR = {"distribution": "LogNormal", "parameters": [np.log(1.5e-3), 0.5, 0]}


@dataclass(frozen=True)
class Load:
    """The stress is `scale` times as high from `start` on."""

    start: float = 0.0
    scale: float = 1.0

    def damage(self, time):
        return time + (self.scale**3 - 1) * np.maximum(time - self.start, 0)

    def time(self, damage):
        return damage - (1 - self.scale**-3) * np.maximum(damage - self.start, 0)


STEADY = Load()


class Simulation:
    """`stress` is the median of all welds, or of each. Their common factor is shared."""

    def __init__(self, structures, count, stress=30, load=STEADY, repairs=False, wait=0.0, seed=0):
        self.random = random = np.random.default_rng(seed)
        self.load, self.repairs, shape = load, repairs, (structures, count)
        self.factors = np.exp(0.15 * random.normal(size=(structures, 1)))
        coefficients = np.exp(-29 + 0.4 * random.normal(size=shape))
        self.rates = coefficients * (self.factors * stress * np.pi**0.5) ** 3 * CYCLES / 2
        self.initial = 0.5 * np.exp(0.5 * random.normal(size=shape))
        self.born = np.full(shape, wait)
        self.weights, self.costs = np.ones(structures), np.zeros((4, structures))
        #: The first failure among the cracks that have been replaced.
        self._earlier = np.full(structures, np.inf)

    def lives(self):
        needed = (self.initial**-0.5 - FINAL**-0.5).clip(0) / self.rates
        return self.load.time(self.load.damage(self.born) + needed)

    def life(self):
        return np.minimum(self._earlier, self.lives().min(axis=1))

    def sizes(self, time):
        used = self.load.damage(time) - self.load.damage(self.born)
        return np.maximum(self.initial**-0.5 - self.rates * used, 1e-3) ** -2.0 * (used >= 0)

    def repair(self, time, which):
        self._earlier = np.where(self.life() <= time, self.life(), np.inf)
        new = 1.5 * np.exp(0.5 * self.random.normal(size=which.shape))
        self.initial = np.where(which, new, self.initial)
        self.born = np.where(which, time if self.repairs else 1e9, self.born)

    def observe(self, time, copies, found=False, size=None, std=None, repaired=False):
        which = np.isin(np.arange(self.born.shape[1]) + 1, copies)
        sizes = self.sizes(time)[:, which]
        missed = np.exp(-sizes / MEAN_FOUND)
        chances = 1 - missed if found or size else missed
        chances = chances * np.exp(-(((sizes - size) / std) ** 2) / 2) if size else chances
        self.weights = self.weights * chances.prod(axis=1) * (self.life() > time)
        if repaired:
            self.repair(time, np.broadcast_to(which, self.born.shape))

    def inspect(self, times, inspected=None, replaces_all=False):
        count = self.born.shape[1]
        for campaign, time in enumerate(times):
            taken = (campaign * (inspected or count) + np.arange(inspected or count)) % count
            is_whole = self.life() > time
            found = self.random.random(self.born.shape) > np.exp(-self.sizes(time) / MEAN_FOUND)
            found &= np.isin(np.arange(count), taken) & is_whole[:, None]
            repairs = found.any(axis=1) if replaces_all else found.sum(axis=1)
            self.costs[:3] += np.exp(-DISCOUNT * time) * np.array(
                [is_whole, is_whole * len(taken), repairs]
            )
            self.repair(time, found | found.any(axis=1, keepdims=True) * replaces_all)
        return self

    def mean(self, values):
        """With its standard error."""
        shares = self.weights / self.weights.sum()
        mean = shares @ values
        return mean, np.sqrt(shares**2 @ (values - mean) ** 2)

    def probability(self, horizon):
        return self.mean(self.life() <= horizon)

    def cost_parts(self, horizon):
        life = self.life()
        self.costs[3] = (life <= horizon) * np.exp(-DISCOUNT * life)
        return self.costs * np.array(list(PRICES.values()))[:, None]


def agrees(value, interval, simulated):
    """Within 3.5 standard errors of the difference, which are at most 4 % of the value."""
    mean, error = simulated
    error = np.hypot(error, (interval[1] - interval[0]) / 4)
    assert error <= 0.04 * mean, f"{mean} is known to {error} only"
    return abs(value - mean) <= 3.5 * error
