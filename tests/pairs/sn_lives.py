"""Details on S-N curves twice: as a model's keys, and by Miner's sum, in mm and MPa."""

from itertools import product

import numpy as np
from pairs.bodies import MM, WALL
from pairs.design import objections_to_the_service, pairs_in
from pairs.lives import FACTORS, LOADS, SCORES, evaluated
from pairs.loads import LOADS as CYCLES
from pairs.loads import as_a_pressure
from pairs.pipes import INNER, OUTER
from pairs.service import GROWTHS, STAGES, Service
from pairs.structures import FOR_EVER

SCFS, MINER_SUMS = np.array([[1.0, 1.4, 0.9, 1.2], [1.0, 0.6, 1.5, 0.8]])
HOOP_STRESS = (OUTER**2 + INNER**2) / (OUTER**2 - INNER**2)
THICK = 40


def eurocode(ranges, category=71):
    knee = category * (2 / 5) ** (1 / 3)
    cycles = np.where(ranges > knee, 2e6 * (category / ranges) ** 3, 5e6 * (knee / ranges) ** 5)
    return np.where(cycles < 1e8, cycles, np.inf)


def dnv(log_a, beyond_the_knee=-np.inf):
    """Beyond the knee the flatter line gives the longer life."""
    return lambda ranges: np.maximum(10**log_a / ranges**3, 10**beyond_the_knee / ranges**5)


def own_curve(ranges):
    """A mean curve of amplitudes, lowered by two deviations."""
    amplitudes, knee = ranges / 2, 50 * (1e6 / 4e6) ** (1 / 4)
    upper, lower = 1e6 * (50 / amplitudes) ** 4, 4e6 * (knee / amplitudes) ** 7
    return np.where(amplitudes > 12, np.maximum(upper, lower), np.inf) / 10 ** (2 * 0.3)


OWN = {"basis": "mean", "stress": "amplitude", "strength": "50 MPa", "strength_cycles": 1e6}
OWN |= {"slope": 4, "second_slope": 7, "knee_cycles": 4e6, "cutoff": "12 MPa"}
OWN_THICKNESS = {"reference_thickness": 16 * MM, "thickness_exponent": 0.1}
#: Its keys, its design curve, and its reference thickness with the exponent.
CURVES = {
    "eurocode": ({"curve": "en1993_71"}, eurocode, None),
    "air": ({"curve": "dnv2016_air_F"}, dnv(11.855, 15.091), (25, 0.25)),
    "cathodic": ({"curve": "dnv2016_cathodic_D"}, dnv(11.764, 15.606), (25, 0.2)),
    "corroding": ({"curve": "dnv2016_free_corrosion_C1"}, dnv(11.972), (25, 0.15)),
    "own": ({"curve": OWN, "log10_std": 0.3} | OWN_THICKNESS, own_curve, (16, 0.1)),
}
FEATURES = {
    "curve": list(CURVES),
    "load": list(CYCLES),
    "pressure": [False, True],
    "growth": list(GROWTHS),
    "stages": list(STAGES),
    "usage": [None, "km", "flights"],
}


def all_rows():
    """Every combination that a study can say."""
    rows = (dict(zip(FEATURES, x, strict=True)) for x in product(*FEATURES.values()))
    return [x for x in rows if not x["pressure"] or x["load"] in ("range", "blocks", "history")]


def sound_rows():
    return [row for row in all_rows() if not objections_to_the_service(row)]


def covering_rows():
    """Few that hold every pair. A row that must be refused counts only for what none else holds."""
    rows, held = [], set()
    for own in sound_rows(), all_rows():
        each = [(pairs_in(row), row) for row in own]
        while (best := max(each, key=lambda x: len(x[0] - held)))[0] - held:
            held |= best[0]
            rows.append(best[1])
    return rows


class Detail:
    def __init__(self, row):
        self.row, self.load = row, CYCLES[row["load"]]
        self.curve_keys, self.cycles_at, self.thickness_effect = CURVES[row["curve"]]
        self.thickness = WALL if row["pressure"] else THICK
        self.load_keys, self.scale = self.load.keys, self.load.scale
        if row["pressure"]:
            self.load_keys, self.scale = as_a_pressure(row["load"], 1 / HOOP_STRESS, 0.1)
        cycle_rate = Service(row, self.load).cycle_rate
        self.service = Service(row, self.load, 1 / (cycle_rate * self.damage_of_a_cycle(1)[0]))

    def damage_of_a_cycle(self, factors):
        """The mean, on the design curve, for each factor on the stresses."""
        reference, exponent = self.thickness_effect or (1, 0)
        factors = factors * max(self.thickness / reference, 1) ** exponent
        ranges = np.maximum(np.outer(factors, self.load.ranges), 1e-9)
        return np.average(1 / self.cycles_at(ranges), axis=1, weights=self.load.counts)

    @property
    def keys(self):
        keys = {"kind": "sn"} | self.curve_keys | self.load_keys | self.service.keys
        if self.thickness_effect or self.row["pressure"]:
            keys["thickness"] = self.thickness * MM
        if self.row["pressure"]:
            keys["diameter"] = 2 * OUTER * MM
        length = "life" if self.service.is_timed else "cycles"
        length = {"km": "distance", "flights": "flights"}.get(self.row["usage"], length)
        return keys | {f"service_{length}": self.service.typical}

    def by_hand(self, values):
        """The outputs by name, with those values of the service's varied paths."""
        service, calendar = self.service, self.service.calendar(4, values)

        def rate_at(stress):
            return service.cycle_rate * self.damage_of_a_cycle(stress * SCFS * LOADS)

        own_sums = MINER_SUMS * 10 ** (self.curve_keys.get("log10_std", 0.2) * (2 + SCORES))
        found = {"damage": calendar.total_by(service.typical, rate_at)}
        for prefix, total in (("design_", np.ones(4)), ("", own_sums)):
            found[prefix + service.life] = lives = calendar.time_of(total, rate_at)
            cycles = service.cycle_rate * calendar.total_by(np.minimum(lives, 1e99))
            found[f"{prefix}cycles"] = np.where(np.isfinite(lives), cycles, np.inf)
        return found


def sn_lives(row):
    """The package's outputs for four details, and those by hand."""
    detail = Detail(row)
    values = {path: x * FACTORS for path, x in detail.service.varied.items()}
    references, (path, nominal, power) = detail.by_hand(values), detail.scale
    inputs = {path: nominal * LOADS**power, "scf": SCFS, "miner_sum": MINER_SUMS, "score": SCORES}
    found = evaluated(detail.keys, detail.load, inputs | values, references)
    return found, np.minimum(list(references.values()), FOR_EVER)
