"""The lives of a few cracks with nothing left to chance: the package's, and the simulator's.

A probability hides a small error in a life, or one in the last part of it; these do not.
"""

import warnings

import numpy as np
from pairs.bodies import MM
from pairs.features import Physics
from pairs.simulator import Cracks
from pairs.structures import FOR_EVER, add_model
from scipy import stats

import ot_crackwave as cw

SIZES, LOADS, SCORES = np.array([[1.0, 2.0, 3.5, 6.0], [1.3, 1.0, 1.1, 0.9], [-1, 1, -2, 0]])
#: On the service's varied numbers. The third lets a late stage overtake an earlier one.
FACTORS = np.array([1.0, 1.9, 0.5, 0.3])


def lives_agree(found, references):
    """Within 1 %, and 1 % of the longest: a life that is nearly nil magnifies any error."""
    longest = np.where(references < FOR_EVER, references, 0).max(axis=1, keepdims=True)
    return np.allclose(found, references, rtol=0.01, atol=0.01 * longest)


def evaluated(keys, load, inputs, outputs):
    """The package's outputs, a line for each. `inputs` has the values by path."""
    tables = {"models": {}, "links": {}}
    add_model(tables, "p", keys, load)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        paths = ([f"p.{name}" for name in names] for names in (inputs, outputs))
        function = cw.function(cw.Chain(**tables), *paths)
        return np.minimum(np.transpose(function(np.transpose(list(inputs.values())))), FOR_EVER)


def _cracks(physics, values):
    return Cracks(physics, SIZES, LOADS, np.ones(4), stats.norm.cdf(SCORES), values)


def _lives(cracks):
    return cracks.grow(0, FOR_EVER, np.ones(4, bool), None)


def _typical_life(row):
    """In a steady service. Only one that is not needs it."""
    if not (row["growth"] or row["stages"] or row["initiation"]):
        return 1.0
    lives = _lives(_cracks(Physics(row), {}))
    return float(max(lives[np.isfinite(lives)].max(initial=0), 1e3))


def single_lives(row):
    """Further lines hold the cycles, where the load changes, and the reserves in a proof test."""
    physics = Physics(row, _typical_life(row))
    service, (path, nominal, power) = physics.service, physics.scale
    values = {own: x * FACTORS for own, x in service.varied.items()}
    inputs = values | {"initial_crack": SIZES * MM, path: nominal * LOADS**power}
    if physics.ending.cleaves:
        inputs["master_curve.score"] = SCORES
    keys, cracks = physics.keys | {"initial_crack": 2 * MM}, _cracks(physics, values)
    references = {}
    if row["given"]:
        keys |= physics.proof_keys
        references["proof_reserve"] = physics.proof_reserve(cracks.flaws)
    references[service.life] = lives = _lives(cracks)
    if service.life == "life":
        cycles = service.cycle_rate * cracks.calendar.total_by(np.minimum(lives, FOR_EVER))
        references["cycles"] = np.where(np.isfinite(lives), cycles, np.inf)
    found = evaluated(keys, physics.load, inputs, references)
    return found, np.minimum(list(references.values()), FOR_EVER)
