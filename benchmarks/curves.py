"""Times histories, frequencies and segments here and in release 0.4.0, in turn, on one thread.

python benchmarks/curves.py

It needs git, from whose history it takes that release.
"""

import one_thread  # noqa: F401  # isort: skip
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

ROOT, RELEASE, ROUNDS = Path(__file__).resolve().parents[1], "310e27c", 3
INPUTS = {"young_modulus": 210e9, "cracks.a.depth": 0.003, "cracks.a.position": 0.4}
MODES = [f"natural_frequency.{n}" for n in range(1, 7)]
CANTILEVER = {
    "length": 1.0,
    "width": 0.02,
    "height": 0.01,
    "young_modulus": 210e9,
    "density": 7850.0,
    "loss_factor": 0.01,
    "left_end": "clamped",
    "right_end": "free",
    "cracks": {"a": {"position": 0.4, "depth": 0.003}},
    "modes": 6,
}
SAMPLE, SAMPLE_THEN, COMPARED, POINTS = 500, 16, 8, 30  # the release took a point at a time


def least_time(work, repeats):
    """The least, since other work on the machine only ever adds to it."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return min(times), result


def measure(size):
    """By name: the seconds for each point, and the first few answers."""
    import ot_crackwave as cw

    def burst(frequency, window="hann"):
        return {"burst": cw.Burst(frequency=frequency, cycles=5, window=window)}

    warnings.simplefilter("ignore")
    rod = cw.Rod(**CANTILEVER, duration=2e-3, **burst(40e3))
    beam = cw.Beam(**CANTILEVER, duration=5e-3, **burst(10e3))
    stocky = beam.with_changes({"theory": "timoshenko"})
    inputs, draws = list(INPUTS), np.random.default_rng(0).normal(1, 0.1, (SAMPLE, 3))
    points, found = draws * list(INPUTS.values()), {}
    for name, model, output in (
        ("a rod's acceleration", rod, "acceleration"),
        ("a beam's acceleration", beam, "acceleration"),
        ("a beam's echo", beam, "echo"),
        ("the same, of a triangular burst", beam.with_changes(burst(10e3, "triangular")), "echo"),
        ("the echo of Timoshenko's beam", stocky, "echo"),
    ):
        field = cw.field_function(model, inputs, output)
        seconds, sample = least_time(lambda field=field: field(points[:size]), 2)
        found[f"Histories: {name}"] = seconds / size, [np.ravel(sample[x]) for x in range(COMPARED)]
    for name, model in (("a rod", rod), ("a beam", beam), ("Timoshenko's beam", stocky)):
        function = cw.function(model, inputs, MODES)
        seconds, rows = least_time(lambda f=function: [f(x) for x in points[:POINTS]], 6)
        found[f"Six frequencies at one point: {name}"] = seconds / POINTS, np.reshape(rows, (-1, 1))
    ends = np.linspace(0, 2, 31)
    segments = {f"s{n}": {"start": ends[n], "end": ends[n + 1]} for n in range(30)}
    longer = {"length": 2.0, "modes": 0, "right_end": "infinite", "segments": segments}
    uneven = cw.Beam(**CANTILEVER | longer, **burst(8e3))
    moduli = np.random.default_rng(0).normal(210e9, 6e9, (400, 30))
    echo = cw.function(uneven, [f"segments.{x}.young_modulus" for x in segments], ["echo_rms"])
    seconds, rows = least_time(lambda: echo(moduli), 2)
    found["An echo with 30 random segments"] = seconds / len(moduli), np.array(rows)[:COMPARED]
    return {name: (seconds, np.array(rows).tolist()) for name, (seconds, rows) in found.items()}


def run(package, size):
    command, environment = [sys.executable, __file__, str(size)], {"PYTHONPATH": str(package)}
    return json.loads(subprocess.check_output(command, env=os.environ | environment))


def main():
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "ot_crackwave"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        rounds = [(run(folder, SAMPLE_THEN), run(ROOT, SAMPLE)) for _ in range(ROUNDS)]
    print("| Work | Then | Now | Times faster | Greatest difference |\n|---|---|---|---|---|")
    for name in rounds[0][0]:
        then, now = (min(pair[side][name][0] for pair in rounds) for side in (0, 1))
        old, new = (np.array(side[name][1]) for side in rounds[0])
        worst = (np.abs(new - old).max(axis=1) / np.abs(old).max(axis=1)).max()
        times = f"{1e3 * then:.1f} ms | {1e3 * now:.2f} ms"
        print(f"| {name} | {times} | {then / now:.1f} | {worst:.0e} |")


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(measure(int(sys.argv[1]))))
    else:
        main()
