"""Times each model beside a baseline measured in the same run, and prints Markdown tables.

python benchmarks/speed.py [SECTION]...
"""

import os
import platform
import subprocess
import sys
import time
import tomllib
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import openturns as ot

import ot_crackwave as cw

STUDIES = Path(__file__).parents[1] / "studies"
BEAM_FILE = STUDIES / "beam" / "beam.toml"
BEAM_INPUTS = ["cracks.main.depth_ratio", "cracks.main.position", "young_modulus", "height"]


def model(kind, file):
    return kind(**tomllib.loads((STUDIES / file).read_text())["model"])


BEAM, ROD = model(cw.Beam, "beam/beam.toml"), model(cw.Rod, "rod/rod.toml")
PORTAL = model(cw.Frame, "frame/frame.toml")
OSCILLATOR = model(cw.VibrationFatigue, "fatigue/fatigue.toml")


def once(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def seconds(work, repeats=3):
    """The median, after a first run that is not timed."""
    work()
    return float(np.median([once(work) for _ in range(repeats)]))


def command(*arguments):
    subprocess.run(
        [sys.executable, "-m", "ot_crackwave", *map(str, arguments)],
        check=True,
        capture_output=True,
    )


def process(file, samples, timer=seconds):
    return timer(lambda: command("run", file, f"--set=methods.monte_carlo.samples={samples}"))


def per_sample(described, inputs, output, samples, cov=0.05):
    nominal = [described.parameters[path].value for path in inputs]
    points = ot.Sample(
        nominal * np.exp(cov * np.random.default_rng(0).uniform(-1, 1, (samples, len(inputs))))
    )
    function = cw.function(described, inputs, [output])
    return seconds(lambda: function(points)) / samples


def row(name, time_taken, baseline=None, baseline_name="", spread=""):
    def shown(value):
        return next(
            f"{value * scale:.3g} {unit}"
            for unit, scale in (("s", 1), ("ms", 1e3), ("µs", 1e6))
            if value * scale >= 1 or unit == "µs"
        )

    ratio = baseline and baseline / time_taken
    versus = (
        f"{baseline_name}: {shown(baseline)} | {ratio:,.{0 if ratio > 20 else 2}f}{spread}"
        if baseline
        else " | "
    )
    print(f"| {name} | {shown(time_taken)} | {versus} |", flush=True)


def dense_beam(hertz):
    """The baseline: one sample's ten wave amplitudes by a dense solve at each frequency."""
    rigidity, theta = 4725 * (1 + 0.01j), BEAM.parameters["cracks.main.flexibility"].value
    k = (2.355 * (2 * np.pi * hertz) ** 2 / rigidity)[:, None] ** 0.25
    rates = k * [-1j, -1, 1j, 1]
    decay = np.exp(2 * rates[:, :2])
    powers = rates[:, None, :] ** np.arange(4)[:, None]
    start = powers * np.hstack([np.ones_like(decay), decay])[:, None]
    end = powers * np.hstack([decay, np.ones_like(decay)])[:, None]
    matrix, load = np.zeros((len(k), 10, 10), complex), np.zeros((len(k), 10, 1), complex)
    matrix[:, :2, :4] = start[:, 2:]
    matrix[:, 2:6, :4], matrix[:, 2:6, 4:8] = -end, start
    matrix[:, 3, :4] -= theta * end[:, 2]
    matrix[:, 6:, 4:8], matrix[:, 6:, 8:] = -end, powers[:, :, :2]
    load[:, 9] = 1 / rigidity
    return np.linalg.solve(matrix, load)[:, 8:, 0].sum(axis=1)


def beside_dense(name, measure, samples, rounds):
    """The round of median ratio. A shared machine's pace drifts, so each has its own baseline."""
    hertz = np.arange(1, 1024) * 100.0
    np.testing.assert_allclose(dense_beam(hertz), BEAM.frequency_response(hertz), 1e-8)
    baselines, times = [seconds(lambda: dense_beam(hertz), 150)], []
    for _ in range(rounds):
        times.append(measure())
        baselines.append(seconds(lambda: dense_beam(hertz), 150))
    dense = np.convolve(baselines, [0.5, 0.5], "valid") * samples
    ratios = dense / times
    middle = np.argsort(ratios)[rounds // 2]
    spread = f" ({ratios.min():.3g} to {ratios.max():.3g})"
    row(name, times[middle], dense[middle], "dense solve", spread)


def waves():
    for name, samples, rounds in (
        ("Beam, whole process, 200,000 samples", 200_000, 15),
        ("The same, 2,000,000 samples", 2_000_000, 5),
    ):
        beside_dense(name, partial(process, BEAM_FILE, samples, once), samples, rounds)
    beside_dense(
        "Beam, a sample through `cw.function`",
        lambda: per_sample(BEAM, BEAM_INPUTS, "echo_rms", 50_000),
        1,
        5,
    )
    one = cw.function(BEAM, BEAM_INPUTS, ["echo_rms"])
    beside_dense(
        "Beam, a one-point call", lambda: seconds(lambda: one([0.2, 2, 2e11, 0.03]), 200), 1, 5
    )
    assembled = seconds(lambda: ROD.assemble(np.linspace(200, 2e5, 1023)).receptance(), 20)
    row(
        "Rod, whole process, 1,000,000 samples",
        process(STUDIES / "rod" / "rod.toml", 10**6),
        assembled * 1e6,
        "assembly",
    )
    python = seconds(lambda: subprocess.run([sys.executable, "-c", "pass"]), 9)
    row("`--help`", seconds(lambda: command("--help"), 9), python, "Python alone")
    row("Start-up: the beam with one sample", process(BEAM_FILE, 1))


def grid():
    for jobs in (1, 2):
        run = partial(command, "run", STUDIES / "beam" / "grid.toml", f"--jobs={jobs}")
        name = f"The beam paper's 42 cases of 50,000, `--jobs {jobs}`"
        beside_dense(name, partial(once, run), 42 * 50_000, 3)


def tower():
    nodes = {f"n{i}_{j}": (4 * j, 3 * i) for i in range(21) for j in range(6)}
    members = {
        f"c{i}_{j}": {"start": f"n{i}_{j}", "end": f"n{i + 1}_{j}"}
        for i in range(20)
        for j in range(6)
    }
    members |= {
        f"b{i}_{j}": {"start": f"n{i}_{j}", "end": f"n{i}_{j + 1}"}
        for i in range(1, 21)
        for j in range(5)
    }
    cracked = {f"cracks.c{n}.member": name for n, name in enumerate(("c0_0", "b1_2", "c9_5"), 1)}
    supports = {f"n0_{j}": "fixed" for j in range(6)}
    return PORTAL.with_changes(
        {
            "nodes": nodes,
            "members": members,
            "supports": supports,
            "loads.wind.node": "n20_0",
            **cracked,
        }
    )


def frames():
    inputs = [f"cracks.c{n}.{key}_ratio" for n in (1, 2, 3) for key in ("depth", "position")]
    direct = per_sample(PORTAL.with_changes({"solver": "direct"}), inputs, "nodes.A.ux", 20_000)
    portal = per_sample(PORTAL, inputs, "nodes.A.ux", 100_000)
    row(
        "Portal, whole process, 1,000,000 samples",
        process(STUDIES / "frame" / "frame.toml", 10**6),
        direct * 1e6,
        "direct assembly",
    )
    row("Portal, a sample", portal, direct, "direct assembly")
    row(
        "20 storeys by 5 bays, a sample",
        per_sample(tower(), inputs, "nodes.n20_0.ux", 100_000),
        portal,
        "the portal",
    )
    values = np.random.default_rng(0).gumbel(size=20_000)
    row("Twelve fits to 20,000 values", seconds(lambda: cw.fit(values), 1))


def fatigue():
    oscillator = OSCILLATOR.with_changes({"stress_range": "dirlik_cycles"})
    inputs = ["damping_ratio", "plates.p1.initial_crack", "paris.coefficient", "paris.exponent"]
    life = per_sample(oscillator, inputs, "life", 100_000)
    try:
        import FLife
    except ImportError:
        row("One plate, a life and its spectrum (FLife is not installed)", life)
    else:
        hertz = np.linspace(0, 30, 601)
        psd = 1 / ((1 - (hertz / 10) ** 2) ** 2 + (hertz / 100) ** 2)

        def theirs():
            return FLife.Dirlik(FLife.SpectralData(input={"PSD": psd, "f": hertz})).get_life(
                C=1e12, k=3.89
            )

        row("One plate, a life and its spectrum", life, seconds(theirs, 50), "FLife's Dirlik")
    row("One plate, 100,000 lives", life * 1e5)
    three = oscillator.with_changes(
        {"plates": dict.fromkeys(("p1", "p2", "p3"), oscillator.plates["p1"])}
    )
    row("Three plates, 100,000 lives", per_sample(three, inputs, "life", 20_000) * 1e5)
    row(
        "Three plates that soften, a life",
        per_sample(three.with_changes({"degradation": "initial_stiffness"}), inputs, "life", 100),
    )


def growth():
    def peak_memory(samples):
        tracemalloc.start()
        cw.run_study(BEAM_FILE, {"methods.monte_carlo.samples": samples}, "monte_carlo")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    def with_cracks(count):
        cracks = {
            f"c{i}": {"position": 4 * (i + 0.5) / count, "depth_ratio": 0.05} for i in range(count)
        }
        return per_sample(
            BEAM.with_changes({"cracks": cracks}), ["height", "young_modulus"], "echo_rms", 8000
        )

    def study(changes):
        return seconds(lambda: cw.run_study(BEAM_FILE, changes, "monte_carlo"), 1)

    def cases(count):
        return study({"methods.monte_carlo.samples": 4000, "sweep.seed": list(range(count))})

    print("\n| Ten times the | Multiplies | By |\n|---|---|---|")
    for name, what, measure, usual in (
        (
            "samples (200,000)",
            "the time",
            lambda n: study({"methods.monte_carlo.samples": n}),
            200_000,
        ),
        ("samples (200,000)", "the peak of allocated memory", peak_memory, 200_000),
        ("cracks in a beam (3)", "the time", with_cracks, 3),
        ("cases (10)", "the time", cases, 10),
    ):
        first = measure(usual)
        print(f"| {name} | {what} | {measure(10 * usual) / first:.1f} |", flush=True)


if __name__ == "__main__":
    sections = {work.__name__: work for work in (waves, grid, frames, fatigue, growth)}
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Time | Baseline | Times faster |\n|---|---|---|---|")
    for name in sys.argv[1:] or sections:
        sections[name]()
