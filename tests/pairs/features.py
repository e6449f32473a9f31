"""A row of features twice: as the keys of a model, and as the simulator's sites.

A new shape, law or load is an entry in the table of its own file. Numbers are in mm and MPa.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from pairs import sites
from pairs.bodies import MM, PROFILES, WALL
from pairs.laws import IN_MM, LAWS, ROOT, rate_of
from pairs.loads import LOADS, MPA, as_a_pressure
from pairs.pipes import AXIAL_STRESS, INNER, OUTER
from pairs.service import Service
from pairs.shapes import SHAPES
from pairs.simulator import Flaws

CRITICAL, ASPECT, LENGTH, RATIO = 15.0, 0.6, 14.0, 0.1
STEADY, RESIDUAL, SCF = 40.0, 60.0, 1.2
OFFSET, KINK, WELD_WIDTH = 1.5, 0.5, 20.0
#: In kelvins: T0, and how far above it the steel is in service and in a proof test.
T0, IN_SERVICE, IN_THE_TEST = 280.0, -48.0, -40.0
STEEL = {
    "yield_strength": sites.YIELD * MPA,
    "tensile_strength": sites.TENSILE * MPA,
    "young_modulus": sites.MODULUS * MPA,
}


@dataclass(frozen=True)
class Ending:
    """Beside the critical size, which every crack has."""

    peak: float = 0.0
    toughness: float = np.inf
    diagram: bool = False
    has_a_plateau: bool = False
    cleaves: bool = False

    @property
    def has_toughness(self):
        return self.cleaves or self.toughness < np.inf


ENDINGS = {
    "size": Ending(),
    "peak_stress": Ending(170),
    "toughness": Ending(170, 800),
    "diagram": Ending(170, 800, diagram=True),
    "plateau": Ending(300, 2500, diagram=True, has_a_plateau=True),
    "master_curve": Ending(330, cleaves=True),
}


def shape_of(row):
    variants = SHAPES[row["shape"]]
    return variants[row["variant"] % len(variants)]


class Physics:
    """`period` is that of new peaks, which then take the place of the peak stress.

    The service is steady, and has no keys, unless there is a `typical` life. A row that is not
    sound has keys, but no sites.
    """

    def __init__(self, row, typical=None, period=None, is_sound=True):
        self.is_sound = is_sound
        self.row, self.period, self.shape = row, period, shape_of(row)
        self.law, self.load = LAWS[row["law"]], LOADS[row["load"]]
        self.ending, self.service = ENDINGS[row["ending"]], Service(row, self.load, typical)
        self.is_rotating = "rotating" in self.shape.keys
        self.is_girth = "pipe_bending" in self.shape.terms
        self.is_a_pressure = row["pressure"] == "cycles"
        #: The pressure that stands for a nominal stress of 1, so that pipes last as plates do.
        self.per_stress = 1 / AXIAL_STRESS if self.is_girth else WALL / INNER
        self.toughness = self.ending.toughness
        # Steady stresses would else break most parts at once.
        self.toughness += {None: 0, "as_welded": 1600}.get(row["residual"], 250)
        self.toughness += 200 * ((row["pressure"] == "steady") + row["pipe_bending"])
        self.critical = 1.6 * self.shape.thickness if row["breaks_through"] else CRITICAL

    def _at_the_joint(self, stress):
        if self.row["spread"] == "scf":
            return {term: x if term == "faces" else SCF * x for term, x in stress.items()}
        if self.row["spread"] == "misalignment" and stress:
            t = self.shape.thickness
            eased = np.exp(-0.91 * WELD_WIDTH / np.sqrt(2 * OUTER * t)) if self.is_girth else 1
            bending = (3 * OFFSET * eased + 6 * KINK) / t * self.shape.linearised(stress)[0]
            return stress | {"bending": stress.get("bending", 0) + bending}
        return stress

    def _of_pressure(self, stress):
        return dict.fromkeys(("pressure", "faces"), stress * self.per_stress)

    @cached_property
    def _site(self):
        """With the ending's own peak."""
        row, ending = self.row, self.ending
        cyclic = {"profile": 1.0} if row["spread"] == "profile" else dict(self.shape.nominal)
        steady = self._of_pressure(STEADY) if row["pressure"] == "steady" else {}
        steady |= {"pipe_bending": STEADY} if row["pipe_bending"] else {}
        residual = {
            None: {},
            "uniform": {"membrane": RESIDUAL},
            "profile": {"residual": 1.0},
            "as_welded": {"membrane": 1.0},
        }[row["residual"]]
        ratio = -1.0 if self.is_rotating else RATIO
        has_means = self.law.feels_the_mean or self.load.ratios or self.is_rotating
        has_means = has_means or (self.is_a_pressure and row["load"] == "range")
        is_shifted = self.law.feels_the_mean and bool(steady or residual)
        return sites.Site(
            shape=self.shape,
            cyclic=self._at_the_joint(self._of_pressure(1.0) if self.is_a_pressure else cyclic),
            steady=self._at_the_joint(steady),
            residual=residual,
            is_as_welded=row["residual"] == "as_welded",
            rate=rate_of(row["law"], row["load"], ratio, is_shifted),
            pace=self.service.cycle_rate / sum(self.load.counts),
            feels_the_mean=is_shifted,
            critical=self.critical,
            own_peak=self.load.greatest(ratio).max() if has_means and self.load.is_bounded else 0,
            given_peak=ending.peak,
            peaks=None,
            toughness=self.toughness,
            above_t0=IN_SERVICE if ending.cleaves else None,
            law_toughness=self.law.toughness,
            diagram=ending.diagram,
            has_a_plateau=ending.has_a_plateau,
        )

    def _one_flaw(self, size, share=0.5):
        return self.new_flaws(*np.array([[size], [1.0], [1.0], [share]]))

    @cached_property
    def peak(self):
        """With a plateau, it brings a small crack near to the drop in the line."""
        if not (self.ending.has_a_plateau and self.is_sound):
            return self.ending.peak
        stresses = np.linspace(100, 350, 51)
        references = self._site.reference(self._one_flaw(2.0), stresses)
        return float(np.interp(0.87 * sites.YIELD, references, stresses))

    @property
    def _gumbel(self):
        return 0.735 * self.peak, 0.07 * self.peak

    @property
    def _has_a_given_peak(self):
        is_its_own = self.is_a_pressure and self.row["load"] == "range"
        return self.peak and not self.period and not is_its_own

    @cached_property
    def sites(self):
        """One for each shape that the crack takes in turn."""
        peaks = (*self._gumbel, self.period) if self.period else None
        given = self.peak if self._has_a_given_peak else 0.0
        found = [replace(self._site, given_peak=given, peaks=peaks)]
        while self.row["breaks_through"] and found[-1].shape.then:
            found.append(replace(found[-1], shape=found[-1].shape.then))
        return [replace(site, critical=np.inf) for site in found[:-1]] + found[-1:]

    def new_flaws(self, sizes, loads, speeds, shares):
        c = sizes / ASPECT
        if self.row["crack_length"]:
            c = np.maximum(LENGTH / self.shape.radii, sizes / 2)
        centre = sizes + getattr(self.shape, "ligament", 0)
        cover = np.minimum(centre, self.shape.thickness - centre)
        residual, raised = np.ones((2, len(sizes)))
        return Flaws(sizes.copy(), c, cover, loads, speeds, residual, shares, raised)

    @cached_property
    def _in_the_test(self):
        above_t0 = IN_THE_TEST if self.ending.cleaves else None
        return replace(self._site, steady={}, above_t0=above_t0, law_toughness=np.inf)

    @cached_property
    def proof(self):
        """The nominal value of a test that many parts fail."""
        if not self.is_sound:
            return 200.0
        return float(self._in_the_test.strength(self._one_flaw(2.2, 0.15))[0])

    def passes_the_test(self, flaws):
        return ~self._in_the_test.breaks(flaws, self.proof)

    def proof_reserve(self, flaws):
        return self._in_the_test.strength(flaws) / self.proof

    @property
    def _unit(self):
        """The SI value of a nominal value of 1."""
        return MPA * self.per_stress if self.is_a_pressure else MPA

    @property
    def _load(self):
        if self.is_a_pressure and self.row["load"] in ("range", "blocks", "history"):
            return as_a_pressure(self.row["load"], self.per_stress, RATIO)
        return self.load.keys, self.load.scale

    @property
    def scale(self):
        """The path that scales the load, with its nominal value and its power of the stresses."""
        return self._load[1]

    @property
    def proof_keys(self):
        keys = {"proof_pressure" if self.is_a_pressure else "proof_stress": self.proof * self._unit}
        return keys | ({"proof_temperature": T0 + IN_THE_TEST} if self.ending.cleaves else {})

    def _profile(self, name, unit):
        rows = [[z * self.shape.wall, x] for z, x in zip(*PROFILES[name], strict=True)]
        return {"rows": rows, "length_unit": "mm", "unit": unit}

    def _stress_keys(self):
        row, joint = self.row, {"offset": OFFSET * MM, "peak": KINK * MM}
        joint |= {"weld_width": WELD_WIDTH * MM} if self.is_girth else {}
        keys = {
            None: {},
            "profile": {"stress_profile": self._profile("profile", "-")},
            "scf": {"scf": SCF},
            "misalignment": {"misalignment": joint},
        }[row["spread"]]
        keys |= {
            None: {},
            "uniform": {"residual_stress": RESIDUAL * MPA},
            "profile": {"residual_profile": self._profile("residual", "MPa")},
            "as_welded": {"residual_stress": "as_welded"},
        }[row["residual"]]
        if row["pressure"] == "steady":
            keys["pressure"] = STEADY * self.per_stress * MPA
        if row["pipe_bending"]:
            keys["pipe_bending_stress"] = STEADY * MPA
        if self.law.feels_the_mean and not (self.load.ratios or self.is_rotating):
            keys["stress_ratio"] = RATIO
        return keys

    def _ending_keys(self):
        keys = {"critical_crack": self.critical * MM} | (STEEL if self.ending.diagram else {})
        if self.toughness < np.inf:
            keys["toughness"] = self.toughness * ROOT
        if self.ending.cleaves:
            keys["master_curve"] = {"t0": T0, "temperature": T0 + IN_SERVICE}
        if self.ending.has_a_plateau:
            keys["yield_plateau"] = True
        if self.row["breaks_through"]:
            keys["breaks_through"] = True
        if self._has_a_given_peak:
            keys["pressure" if self.is_a_pressure else "peak_stress"] = self.peak * self._unit
        if self.period:
            location, scale = (max(x, 1) * self._unit for x in self._gumbel)
            keys["peaks"] = {"distribution": "Gumbel", "location": location, "scale": scale}
            if not self.service.is_timed:
                keys["peaks"]["cycles"] = self.period * self.service.cycle_rate
            else:
                keys["peaks"]["period"] = self.period
        return keys

    @property
    def keys(self):
        """The keys of a model of kind crack_growth, but for its initial crack and a proof test."""
        keys = {"kind": "crack_growth", self.law.key: self.law.keys | IN_MM} | self.shape.keys
        if self.row["crack_length"]:
            keys["crack_length"] = LENGTH * MM
        elif self.shape.radii:
            keys["aspect_ratio"] = ASPECT
        if (self.ending.cleaves or self.row["spread"] == "misalignment") and "diameter" not in keys:
            keys["thickness"] = self.shape.thickness * MM
        keys |= self._load[0] | self.service.keys
        return keys | self._stress_keys() | self._ending_keys()
