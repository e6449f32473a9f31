"""A row of features with numbers of its own: as a study's tables, and as parts to simulate."""

import copy

import numpy as np
from pairs.bodies import MM
from pairs.campaigns import fates
from pairs.design import objections
from pairs.features import Physics
from pairs.loads import LOADS
from pairs.simulator import Cracks

LOAD_COV, SIZE_COV, RATE_COV, SERVICE_COV = 0.12, 0.5, 0.3, 0.4
#: The standard deviation of log10 of an S-N life, to the start of a crack.
LOG10_STD = 0.25
FOR_EVER = 1e13
COPIES = 3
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


def lognormal(rng, cov, size):
    """With a mean of 1."""
    spread = np.sqrt(np.log1p(cov**2))
    return np.exp(rng.normal(-(spread**2) / 2, spread, size))


def random_input(cov, **keys):
    return {"distribution": "LogNormal", "cov": cov, **keys}


def add_model(study, name, keys, load):
    """With the girder that its blocks come from, if they do."""
    study["models"][name] = keys
    if load.girder:
        study["models"]["girder"] = load.girder
        study["links"][f"{name}.stress_blocks"] = "girder.gauges.toe.stress_blocks"


def add_start(study, name, service):
    """An S-N detail whose median life is the crack's wait. Its stress is half the strength."""
    (path, wait), start = service.wait, f"start_{name}"
    cycles, output = (3 * wait, "life") if service.waits_in_time else (wait, "cycles")
    curve = {"basis": "mean", "strength": "90 MPa", "strength_cycles": cycles / 8, "slope": 3}
    keys = {"kind": "sn", "curve": curve, "log10_std": LOG10_STD, "stress_range": "45 MPa"}
    study["models"][start] = keys | {"frequency": 3.0}
    study["links"][f"{name}.{path}"] = f"{start}.{output}"
    del study["models"][name][path]


class Structure:
    def __init__(self, row, seed):
        self.row, self.rng = row, np.random.default_rng(seed)
        self.names, self.count = ["p", "q", "r"][: row["cracks"]], COPIES if row["copies"] else 1
        self.sizes = self.rng.uniform(0.8, 2.0, row["cracks"])
        self.loads = self.rng.uniform(0.9, 1.1, row["cracks"])
        self.has_own_loads = row["chain"] in ("own loads", "linked crack")
        if LOADS[row["load"]].girder and not self.has_own_loads:
            self.loads[:] = 1  # all take the girder's blocks as they come
        self.shares_the_load = row["copies"] in ("one load", "one load and steel")
        self.shares_the_steel = row["copies"] == "one load and steel"

        is_sound, share = not objections(row), self.rng.uniform(0.15, 0.4)
        self.horizon = typical = self._time_to_fail(Physics(row), share) if is_sound else 1e7
        if is_sound and (row["growth"] or row["stages"] or row["initiation"]):
            self.horizon = self._time_to_fail(Physics(row, typical), share)
        self.physics = Physics(row, typical, self.horizon / 200 if row["peaks"] else None, is_sound)

    def _time_to_fail(self, physics, share):
        """The time by which this share of the parts that can fail have done so."""
        lives = fates(self.parts(physics, 600 // self.count), self.rng, FOR_EVER).lives
        return float(np.quantile(lives[np.isfinite(lives) & (lives > 0)], share))

    def _loads(self, physics, size):
        if self.has_own_loads:
            factors = lognormal(self.rng, LOAD_COV, (len(self.names), size))
            return self.loads[:, None] * factors ** (1 / physics.scale[2])
        return self.loads[:, None] * lognormal(self.rng, LOAD_COV, size)

    def _steel(self, physics, size):
        shape = len(self.names), size
        speeds = lognormal(self.rng, RATE_COV if physics.law.factor else 0, shape)
        return speeds, self.rng.random(shape)

    def _service(self, service, size):
        varied = service.varied if service.typical else {}
        values = {path: x * lognormal(self.rng, SERVICE_COV, size) for path, x in varied.items()}
        if varied and self.row["initiation"] == "linked":
            path, median = service.wait
            values[path] = median * 10 ** self.rng.normal(0, LOG10_STD, size)
        return values

    def parts(self, physics, size):
        """For each copy, its cracks."""
        structure = []
        for number in range(self.count):
            if number == 0 or not self.shares_the_load:
                loads = self._loads(physics, size)
            if number == 0 or not self.shares_the_steel:
                steel = self._steel(physics, size)
            sizes = self.sizes[:, None] * lognormal(self.rng, SIZE_COV, loads.shape)
            each = zip(sizes, loads, *np.copy(steel), strict=True)
            structure.append(
                [Cracks(physics, *own, self._service(physics.service, size)) for own in each]
            )
        if self.row["given"]:
            structure[0][0].has_passed = physics.passes_the_test(structure[0][0].flaws)
        return structure

    def _add_crack(self, study, name, size):
        physics, crack = self.physics, f"{name}.initial_crack"
        add_model(study, name, physics.keys | {"initial_crack": size * MM}, physics.load)
        if self.row["chain"] == "linked crack":
            study["links"][crack], crack = f"2 * half_{name}", f"half_{name}"
            study["variables"][crack] = size * MM / 2
        study["inputs"][crack] = random_input(SIZE_COV)
        for path in physics.service.varied:
            if path.startswith("initiation") and self.row["initiation"] == "linked":
                add_start(study, name, physics.service)
            else:
                study["inputs"][f"{name}.{path}"] = random_input(SERVICE_COV)

    def _add_steel(self, study):
        """Gives the paths of its inputs. A study adds the master curve's by itself."""
        law, paths = self.physics.law, []
        for name in self.names:
            if law.factor:
                paths.append(f"{name}.{law.key}.{law.factor}")
                study["inputs"][paths[-1]] = random_input(RATE_COV)
            if self.physics.ending.cleaves:
                paths.append(f"{name}.master_curve.score")
        return paths

    def _add_loads(self, study):
        """Gives the paths of its inputs."""
        path, nominal, power = self.physics.scale
        loads = {f"{name}.{path}": x for name, x in zip(self.names, self.loads, strict=True)}
        if self.has_own_loads:
            for own, load in loads.items():
                study["inputs"][own] = random_input(LOAD_COV, mean=nominal * load**power)
            return list(loads)
        study["variables"]["load"], study["inputs"]["load"] = 1.0, random_input(LOAD_COV)
        factor = "load"
        if girder := self.physics.load.girder:
            study["links"]["girder.traffic.share"] = "load"
            study["links"]["girder.loads.dead.fy"] = f"{girder['loads']['dead']['fy']} * load"
            return ["load"]
        if self.row["chain"] == "frame":
            study["variables"]["usual_stress"] = "1 MPa"
            study["models"]["arm"], study["links"]["arm.loads.tip.fy"] = CANTILEVER, "100 * load"
            factor = "arm.gauges.root.stress / usual_stress"
        for own, load in loads.items():
            study["links"][own] = f"{nominal} * ({load} * {factor})^{power}"
        return ["load"]

    def tables(self):
        """The study, with nothing asked of it yet."""
        study = {"models": {}, "variables": {}, "links": {}, "inputs": {}}
        for name, size in zip(self.names, self.sizes, strict=True):
            self._add_crack(study, name, size)
        loads, steel = self._add_loads(study), self._add_steel(study)
        if self.row["copies"]:
            shared = loads * self.shares_the_load + steel * self.shares_the_steel
            study["copies"] = {"count": self.count, "shared": shared}
        if self.row["given"]:
            study["models"]["p"] |= self.physics.proof_keys
            study["given"] = {"output": "p.proof_reserve", "above": 1}
        return copy.deepcopy(study) | {"seed": int(self.rng.integers(1000))}

    def in_a_table(self, study):
        """Only the last row of its [cases] has the first crack's true size."""
        study, size = copy.deepcopy(study), float(self.sizes[0])
        if self.row["chain"] == "linked crack":
            study["variables"]["half_p"] *= 0.6
            path, rows = "variables.half_p", [["name", "a"], ["other", size * MM / 3]]
            rows.append(["own", size * MM / 2])
        else:
            study["models"]["p"]["initial_crack"] *= 0.6
            path, rows = "models.p.initial_crack", [["name", "a (mm)"], ["other", size / 1.5]]
            rows.append(["own", size])
        return study | {"cases": {"id": "name", "set": {path: "a"}, "rows": rows}}
