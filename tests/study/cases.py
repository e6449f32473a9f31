"""What the tests beside this file share."""

import ot_crackwave as cw

NORMAL = {"distribution": "Normal", "mean": 0.0, "std": 1.0}

STUDY = {
    "model": {
        "kind": "formula",
        "outputs": {"sum": "a + k * b", "gap": "1e6 * (a - b)"},
        "values": {"k": 1},
    },
    "inputs": {"a": NORMAL, "b": NORMAL},
    "failure": {"output": "sum", "above": 3},
    "methods": {"form": {}},
}


def results(changes=None, methods=(), **tables):
    return cw.run_study(STUDY | tables, changes, methods)["results"]
