"""A long file beside NumPy's own reader, and how a frame's cost grows with its size.

python benchmarks/large_inputs.py
"""

import one_thread  # noqa: F401

# isort: split
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
from speed import per_sample, row, seconds

import ot_crackwave as cw


def girder(members, cracks=1):
    """A continuous beam, as a study."""
    crack = {"position": 0.5, "depth": 0.04}
    model = {
        "kind": "frame", "young_modulus": 210e9, "width": 0.1, "height": 0.2,
        "nodes": {f"n{i}": [i, 0] for i in range(members + 1)},
        "members": {f"m{i}": {"start": f"n{i}", "end": f"n{i + 1}"} for i in range(members)},
        "supports": {f"n{i}": "pinned" for i in range(0, members + 1, 4)},
        "cracks": {f"c{i}": {"member": f"m{i}", **crack} for i in range(cracks)},
        "loads": {"p": {"node": "n2", "fy": -1e4}},
    }  # fmt: skip
    inputs = {"cracks.c0.depth": {"distribution": "LogNormal", "cov": 0.1}}
    return {"model": model, "inputs": inputs, "failure": {"output": "nodes.n2.uy", "below": -1e-3}}


def peak(work):
    """Of the memory that it allocates, in megabytes."""
    tracemalloc.start()
    work()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most / 1e6


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path, table = Path(folder) / "long.csv", np.random.default_rng(0).normal(size=(10**6, 3))
        np.savetxt(path, table, "%.7g", ",", header="a,b,c", comments="")
        plain = seconds(lambda: np.loadtxt(path, delimiter=",", skiprows=1))
        row(
            "A CSV of a million rows by three",
            seconds(lambda: cw.read_columns(path)),
            plain,
            "NumPy",
        )
        ours = peak(lambda: cw.read_columns(path))
        theirs = peak(lambda: np.loadtxt(path, delimiter=",", skiprows=1))
        print(f"| Its peak of memory | {ours:.0f} MB | NumPy: {theirs:.0f} MB | |")
    few, many = (seconds(lambda n=n: cw.load_study(girder(n)), 2) for n in (200, 2000))
    print(f"| members of a frame (200) | the time to read it | {many / few:.1f} |")
    few, many = (
        per_sample(cw.Frame(**girder(200, n)["model"]), ["cracks.c0.depth"], "nodes.n2.uy", 20_000)
        for n in (10, 100)
    )
    print(f"| cracks of a frame that do not vary (10) | a sample's time | {many / few:.1f} |")
