"""What the tests beside this file share."""

import tomllib

from ot_crackwave.models import kinds

FORMULA = {
    "model": {"kind": "formula", "outputs": {"g": "r - s"}, "values": {"r": 5.0}},
    "inputs": {
        "r": {"distribution": "Normal", "std": 1.0},
        "s": {"distribution": "Normal", "mean": 2.0, "std": 1.0},
    },
    "failure": {"output": "g", "below": 0.0},
    "methods": {"form": {}, "monte_carlo": {"samples": 5000}},
}

SWEEP = {"model.values.r": [5.0, 3.0, 12.0], "inputs.s.std": [1.0, 0.5]}


def template(kind):
    return tomllib.loads(kinds.template(kind))
