"""Makes a row of features into a study, and judges that by the simulator."""

import copy
import warnings
from dataclasses import dataclass

import numpy as np
from pairs import simulator
from pairs.bodies import MM
from pairs.design import objections
from pairs.features import Physics
from scipy import stats

import ot_crackwave as cw

LOAD_COV, SIZE_COV, RATE_COV = 0.12, 0.5, 0.3
FOR_EVER = 1e13
PERIODS = 25  # in the horizon


def lognormal(rng, cov, size):
    """With a mean of 1."""
    spread = np.sqrt(np.log1p(cov**2))
    return np.exp(rng.normal(-(spread**2) / 2, spread, size))


def random_input(cov, **keys):
    return {"distribution": "LogNormal", "cov": cov, **keys}


@dataclass(frozen=True)
class Comparison:
    what: str
    status: str
    probability: float
    interval: tuple
    #: The simulator's, with its standard error.
    reference: float
    error: float

    @property
    def score(self):
        """The difference, in standard errors of the two together."""
        lower, upper = self.interval
        side = upper if self.reference > self.probability else lower
        spread = np.hypot((side - self.probability) / 1.96, self.error)
        return (self.probability - self.reference) / spread

    def is_wrong(self, allowance, score):
        is_far = abs(self.probability - self.reference) > allowance * self.reference
        return self.status == "ok" and is_far and abs(self.score) > score


class Structure:
    """One row of features with numbers of its own, as a study and as parts to simulate."""

    def __init__(self, row, seed):
        self.row, self.rng = row, np.random.default_rng(seed)
        self.names = ["p", "q", "r"][: row["cracks"]]
        self.sizes = self.rng.uniform(0.8, 2.0, row["cracks"])
        self.loads = self.rng.uniform(0.9, 1.1, row["cracks"])
        self.a50, self.new_size = self.rng.uniform(2.0, 5.0), self.rng.uniform(0.7, 2.0)
        is_sound = not objections(row)
        self.physics, self.horizon = Physics(row, None, is_sound), 1e7
        if is_sound:
            self.horizon = self._time_to_fail(self.rng.uniform(0.15, 0.4))
        if row["peaks"]:
            self.physics = Physics(row, self.horizon / 200, is_sound)

    def _time_to_fail(self, share):
        """That by which this share of the parts that can fail have done so, with no peaks."""
        lives = simulator.lives(self.parts(1000), self.rng, FOR_EVER)
        return float(np.quantile(lives[np.isfinite(lives) & (lives > 0)], share))

    def parts(self, size):
        physics, rng, structure = self.physics, self.rng, []
        shared = lognormal(rng, LOAD_COV, size)
        for mean, load in zip(self.sizes, self.loads, strict=True):
            factors = shared
            if self.row["chain"] in ("own loads", "linked crack"):
                factors = lognormal(rng, LOAD_COV, size) ** (1 / physics.scale[2])
            speeds = lognormal(rng, RATE_COV if physics.law.factor else 0, size)
            sizes = mean * lognormal(rng, SIZE_COV, size)
            structure.append(
                simulator.Cracks(physics, sizes, load * factors, speeds, rng.random(size))
            )
        if self.row["given"]:
            structure[0].has_passed = physics.passes_the_test(structure[0].flaws)
        return structure

    def tables(self):
        """The study, with nothing asked of it yet."""
        law, chain = self.physics.law, self.row["chain"]
        path, nominal, power = self.physics.scale
        models, variables, links, inputs = {}, {}, {}, {}
        for name, size, load in zip(self.names, self.sizes, self.loads, strict=True):
            models[name] = self.physics.keys | {"initial_crack": size * MM}
            crack = f"{name}.initial_crack"
            if chain == "linked crack":
                links[crack], crack = f"2 * half_{name}", f"half_{name}"
                variables[crack] = size * MM / 2
            inputs[crack] = random_input(SIZE_COV)
            if law.factor:
                inputs[f"{name}.{law.key}.{law.factor}"] = random_input(RATE_COV)
            if chain in ("own loads", "linked crack"):
                inputs[f"{name}.{path}"] = random_input(LOAD_COV, mean=nominal * load**power)
            else:
                factor = (
                    "load" if chain == "shared load" else "arm.gauges.root.stress / usual_stress"
                )
                links[f"{name}.{path}"] = f"{nominal} * ({load} * {factor})^{power}"
        if chain in ("shared load", "frame"):
            variables["load"], inputs["load"] = 1.0, random_input(LOAD_COV)
        if chain == "frame":
            variables["usual_stress"] = "1 MPa"
            models["arm"], links["arm.loads.tip.fy"] = CANTILEVER, "100 * load"
        study = {"models": models, "variables": variables, "links": links, "inputs": inputs}
        if self.row["given"]:
            models["p"] |= self.physics.proof_keys
            study["given"] = {"output": "p.proof_reserve", "above": 1}
        return copy.deepcopy(study) | {"seed": int(self.rng.integers(1000))}

    def _detection(self, sizes):
        return stats.norm.cdf(np.log(sizes / self.a50) / np.log(2) * stats.norm.ppf(0.9))

    def _findings(self):
        """For the simulator, and for the study."""
        if self.row["finding"] is None:
            return [], {}
        time = 0.3 * self.horizon
        if self.row["finding"] == "nothing":
            return [(time, None)], {"findings": [{"time": time, "found": False}]}
        size, std = 1.5 * self.sizes[0], 1.0
        finding = {"time": time, "size": size * MM, "std": std * MM, "crack": "p.crack"}
        return [(time, (size, std))], {"findings": [finding]}

    def _simulated(self, size, times=(), is_given_the_findings=True):
        def new_sizes(number):
            return self.new_size * lognormal(self.rng, SIZE_COV, number)

        return simulator.lives(
            self.parts(size),
            self.rng,
            self.horizon,
            self._detection,
            self._findings()[0] if is_given_the_findings else (),
            times,
            new_sizes if self.row["repair"] else None,
            self.row["on_finding"] == "replace_all",
        )

    def _schedule(self, uninspected):
        """A target asks for half of what a few inspections can take off the risk."""
        kind, now = self.row["schedule"], 0.3 * self.horizon * bool(self.row["finding"])
        left = self.horizon - now
        if kind == "times":
            return {"times": sorted(now + left * self.rng.uniform(0.05, 0.95, 3))}
        if kind == "interval":
            return {"interval": left / self.rng.uniform(2, 6)}
        inspected = self._simulated(len(uninspected), now + left * np.arange(1, 8) / 8)
        if kind == "target":
            return {"target": np.mean([np.isfinite(x).mean() for x in (uninspected, inspected)])}
        period = self.horizon / PERIODS
        ends = self.horizon - period * np.arange(left // period + 1)
        worst = [max(hazard(x, end, period)[0] for end in ends) for x in (uninspected, inspected)]
        return {"target_hazard": np.mean(worst), "period": period}

    def study(self, samples, schedule):
        curve = {"a50": self.a50, "a90": 2 * self.a50, "size_unit": "mm"}
        asked = {"horizon": self.horizon, "detection": curve, "samples": samples}
        asked |= self._findings()[1] | schedule
        if self.row["repair"]:
            asked["repair"] = random_input(SIZE_COV, mean=self.new_size * MM)
        if self.row["on_finding"]:
            asked["on_finding"] = self.row["on_finding"]
        study = self.tables() | {"inspections": asked}
        if self.row["method"]:
            lives = ", ".join(f"{name}.{self.physics.life}" for name in self.names)
            cap = {"max_evaluations": 1500} if self.row["method"] == "capped" else {}
            study["outputs"] = {"first": f"min({lives})" if len(self.names) > 1 else lives}
            study["failure"] = {"output": "first", "below": self.horizon}
            study["methods"] = {"auto": cap}
        return study

    def compared(self, samples, parts):
        """With so many samples for the package, and about so many parts for the simulator.

        Where the two disagree, the simulator's own noise is ruled out by ten times the parts.
        """
        pilot = self._simulated(parts // 4)
        size = int(parts * min(parts / 4 / len(pilot), 4))  # for those that the findings exclude
        uninspected = self._simulated(size)
        results = cw.run_study(self.study(samples, self._schedule(uninspected)))
        rows = results["inspections"] + results["results"]
        self.warnings = [text for row in rows for text in row["warnings"]]
        found = list(self._comparisons(results, size, uninspected))
        if any(one.is_wrong(0.2, 1.96) for one in found):
            return list(self._comparisons(results, 10 * size, self._simulated(10 * size)))
        return found

    def _comparisons(self, results, size, uninspected):
        for row in results["results"]:
            lives = (
                self._simulated(len(uninspected), (), False) if self.row["finding"] else uninspected
            )
            value = row["probability"] or 0.0
            estimate = value, row["interval"] or (0.85 * value, 1.15 * value)  # FORM's allowance
            yield Comparison("failure", row["status"], *estimate, *share_of(np.isfinite(lives)))
        (row,) = results["inspections"]
        if row["status"] == "failed":
            yield Comparison("plan", "failed", 0.0, (0.0, 0.0), 0.0, 1.0)
            return
        (plan,) = row["outputs"].values()
        inspected = self._simulated(size, plan["inspections"])
        references = {
            "without_inspections": share_of(np.isfinite(uninspected)),
            "with_inspections": share_of(np.isfinite(inspected)),
        }
        for key in {"hazard", "hazard_before_inspections"} & plan.keys():
            references[key] = hazard(inspected, plan[key]["times"][-1], plan["period"])
        for key, reference in sorted(references.items()):
            value, *interval = (plan[key][x][-1] for x in ("probability", "lower", "upper"))
            yield Comparison(key, row["status"], value, tuple(interval), *reference)


def lives_agree(found, references):
    """Within 1 %, and 1 % of the longest: a life that is nearly nil magnifies any error."""
    longest = np.where(references < FOR_EVER, references, 0).max(axis=1, keepdims=True)
    return np.allclose(found, references, rtol=0.01, atol=0.01 * longest)


def single_lives(row):
    """Of a few cracks with nothing left to chance: the package's, and the simulator's.

    A probability hides a small error in a life, or one in the last part of it; these do not.
    With a proof test, a second line holds their reserves in it.
    """
    physics = Physics(row | {"peaks": False})
    sizes, loads, scores = np.array([[1.0, 2.0, 3.5, 6.0], [1.3, 1.0, 1.1, 0.9], [-1, 1, -2, 0]])
    path, nominal, power = physics.scale
    inputs = {"initial_crack": sizes * MM, path: nominal * loads**power}
    keys, outputs = physics.keys | {"initial_crack": 2 * MM}, [physics.life]
    cracks = simulator.Cracks(physics, sizes, loads, np.ones(4), stats.norm.cdf(scores))
    references = []
    if physics.ending.cleaves:
        inputs["master_curve.score"] = scores
    if row["given"]:
        keys, outputs = keys | physics.proof_keys, [*outputs, "proof_reserve"]
        references.append(physics.proof_reserve(cracks.flaws))
    references.insert(0, cracks.grow(0, FOR_EVER, np.ones(4, bool), None))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        function = cw.function(cw.CrackGrowth(**keys), list(inputs), outputs)
        found = np.transpose(function(np.transpose(list(inputs.values()))))
    return np.minimum(found, FOR_EVER), np.minimum(references, FOR_EVER)


#: A load of 100 N gives 1 MPa at its root.
CANTILEVER = {
    "kind": "frame",
    "young_modulus": 210e9,
    "width": 0.06,
    "height": 0.1,
    "nodes": {"A": [0, 0], "B": [1, 0]},
    "supports": {"A": "fixed"},
    "members": {"bar": {"start": "A", "end": "B"}},
    "loads": {"tip": {"node": "B", "fy": 100.0}},
    "gauges": {"root": {"member": "bar", "position": 0.0}},
}


def share_of(fails):
    """With its standard error, which allows for one failure more."""
    if not len(fails):  # no part has lasted until then, so nothing is known
        return 0.0, 1.0
    share = fails.mean()
    return share, np.sqrt((share * (1 - share) + 1 / len(fails)) / len(fails))


def hazard(lives, end, period):
    start = end - period
    return share_of((lives[lives > start] if start > 1e-9 * period else lives) <= end)
