"""Times this checkout and the first release in turn, on one thread, and compares their answers.

python benchmarks/against_first.py [WORK]...

It needs git, from whose history it takes that release.
"""

import compileall
import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from pathlib import Path

ROOT, FIRST, ROUNDS = Path(__file__).resolve().parents[1], "3826df7", 3
PROCESS_ROUNDS, CACHE = 41, "OT_CRACKWAVE_CACHE"
ONE_THREAD = {
    f"{x}_THREADS": "1" for x in ("OMP_NUM", "OPENBLAS_NUM", "OPENTURNS_NUM", "OT_CRACKWAVE")
}
STEEL = {"coefficient": 1e-11, "exponent": 3, "length_unit": "m", "intensity_unit": "MPa sqrt(m)"}
OF_A_CRACK = ["initial_crack", "paris.coefficient"]


def works(is_first):
    """By name: a model, its inputs and outputs, and the samples in a call."""
    import numpy as np
    from speed import BEAM, BEAM_INPUTS, tower

    import ot_crackwave as cw

    stocky = BEAM.with_changes({"theory": "timoshenko"})
    cantilever = {
        "length": 1.0,
        "cracks.main.position": 0.4,
        "left_end": "clamped",
        "right_end": "free",
    }
    modal, modes = (
        BEAM.with_changes(cantilever | {"modes": 6}),
        [f"natural_frequency.{n + 1}" for n in range(6)],
    )
    edge = cw.CrackGrowth(
        geometry="edge",
        width=0.1,
        initial_crack=2e-3,
        critical_crack=0.03,
        stress_range=80e6,
        paris=STEEL,
    )
    tough = edge.with_changes({"critical_crack": None, "toughness": 60e6, "peak_stress": 150e6})
    record = {
        "values": np.random.default_rng(0).normal(0, 20, 20_000),
        "unit": "MPa",
        "time_step": 0.01,
    }
    gauged = edge.with_changes(
        {"stress_range": None, "stress_history": record, "paris.threshold": 4e6}
    )
    of_a_tower = ["young_modulus", "members.c5_2.height", "cracks.c1.depth_ratio"]
    weld = edge, [*OF_A_CRACK, "stress_range"], ["cycles"], 100_000
    if not is_first:
        import tomllib

        from ot_crackwave.models.kinds import template

        keys = tomllib.loads(template("bridge"))["models"]["weld"]
        model = cw.CrackGrowth(**keys | {"stress_weibull": {"shape": 0.8, "scale": 7.7e6}})
        weld = (
            model,
            [*OF_A_CRACK, "stress_weibull.scale", "paris.lower_stage.coefficient"],
            ["cycles"],
            100_000,
        )
    return {
        "Timoshenko beam": (stocky, BEAM_INPUTS, ["echo_rms"], 4000),
        "Timoshenko cantilever": (stocky.with_changes(cantilever), BEAM_INPUTS, ["echo_rms"], 2000),
        "Six natural frequencies": (modal, BEAM_INPUTS, modes, 3000),
        "Six frequencies, one point": (modal, BEAM_INPUTS, modes, 1),
        "A wave output, one point": (BEAM, BEAM_INPUTS, ["echo_rms"], 1),
        "Edge crack to its toughness": (tough, [*OF_A_CRACK, "toughness"], ["cycles"], 100_000),
        "A history with a threshold": (
            gauged,
            [*OF_A_CRACK, "stress_history.scale"],
            ["life"],
            5000,
        ),
        "20 storeys, modulus and one height": (tower(), of_a_tower, ["nodes.n20_0.ux"], 1000),
        "Welded surface crack, against an edge crack then": weld,
    }


def measure(is_first, chosen):
    """Prints the seconds for a sample, and the first few answers."""
    import numpy as np
    import openturns as ot

    import ot_crackwave as cw

    warnings.simplefilter("ignore")
    found = {}
    for name, (model, inputs, outputs, samples) in works(is_first).items():
        if chosen and not any(word.lower() in name.lower() for word in chosen):
            continue
        nominal = [model.parameters[path].value for path in inputs]
        points = ot.Sample(
            nominal * np.random.default_rng(0).lognormal(0, 0.05, (samples, len(inputs)))
        )
        function, times = cw.function(model, inputs, outputs), []
        argument = points[0] if samples == 1 else points
        for _ in range(40 if samples == 1 else 2):
            start = time.perf_counter()
            answers = function(argument)
            times.append(time.perf_counter() - start)
        found[name] = float(np.median(times[1:])) / samples, np.ravel(answers)[:600].tolist()
    print(json.dumps(found))


def run(path, *arguments, settings=ONE_THREAD):
    start = time.perf_counter()
    environment = os.environ | settings | {"PYTHONPATH": str(path)}
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=environment,
        cwd=path,
        check=True,
        capture_output=True,
    )
    return done.stdout, time.perf_counter() - start


def shown(seconds):
    unit, scale = next((x for x in (("s", 1), ("ms", 1e3)) if seconds * x[1] >= 1), ("µs", 1e6))
    return f"{seconds * scale:.3g} {unit}"


def report(name, pairs, difference=""):
    then, now = sorted(pairs, key=lambda pair: pair[0] / pair[1])[len(pairs) // 2]
    print(
        f"| {name} | {shown(then)} | {shown(now)} | {then / now:.3g} | {difference} |", flush=True
    )


def main(chosen):
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", FIRST, "src"], cwd=ROOT, check=True, capture_output=True
        )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        paths = {"--first": Path(folder) / "src", "--now": ROOT}
        for path in paths.values():  # as an installation would
            compileall.compile_dir(path / "ot_crackwave", quiet=1)
        rounds = [
            [
                json.loads(run(path, Path(__file__).resolve(), flag, *chosen)[0])
                for flag, path in paths.items()
            ]
            for _ in range(ROUNDS if chosen != ["process"] else 0)
        ]
        print("| Work | Then | Now | Times faster | Greatest difference |\n|---|---|---|---|---|")
        for name, (_, old) in rounds[0][0].items() if rounds else ():
            worst = max(abs(b / a - 1) for a, b in zip(old, rounds[0][1][name][1], strict=True))
            report(
                name,
                [(then[name][0], now[name][0]) for then, now in rounds],
                "" if "against" in name else f"{worst:.0e}",
            )
        if not chosen or "process" in chosen:
            whole_process(paths["--first"], folder)


def whole_process(first, cache):
    """With the compiled code that an earlier run has kept, and without."""
    study = ROOT / "studies/beam/beam.toml", "--set=methods.monte_carlo.samples=200000"

    def seconds(path, cache):
        return run(path, "-m", "ot_crackwave", "run", *study, settings={CACHE: cache})[1]

    rounds = [
        (seconds(ROOT, cache), seconds(first, ""), seconds(ROOT, ""))
        for _ in range(PROCESS_ROUNDS + 1)
    ]
    kept, then, anew = zip(*rounds[1:], strict=True)
    for name, now in (("all cores", kept), ("compiling anew", anew)):
        pairs = list(zip(then, now, strict=True))
        low, _, high = statistics.quantiles([old / new for old, new in pairs])
        report(f"Whole process, {name}", pairs, f"quartiles {low:.3g} and {high:.3g}")


if __name__ == "__main__":
    if sys.argv[1:2] in (["--first"], ["--now"]):
        measure(sys.argv[1] == "--first", sys.argv[2:])
    else:
        main(sys.argv[1:])
