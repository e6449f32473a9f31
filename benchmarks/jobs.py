"""Times whole jobs in beam studies: the README's first command, run before and after each.

python benchmarks/jobs.py [STUDY]...
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from ot_crackwave.models.kinds import template

BEAM, ROUNDS = Path(__file__).resolve().parents[1] / "studies/beam/beam.toml", 3
TEMPLATES = (
    "monopile",
    "flights",
    "inspected",
    "bridge",
    "pipeline",
    "nozzle",
    "road-bridge",
    "jacket",
)
TARGET_WITH_REPAIRS = """
[model]
kind = "crack_growth"
geometry = "constant"
initial_crack = "0.5 mm"
critical_crack = "25 mm"
stress_range = "100 MPa"
paris = { coefficient = 1e-11, exponent = 3, length_unit = "m", intensity_unit = "MPa sqrt(m)" }

[inputs]
initial_crack = { distribution = "LogNormal", cov = 0.6 }
"paris.coefficient" = { distribution = "LogNormal", cov = 0.4 }

[inspections]
horizon = 1.2e6
target = 1e-4
detection = { a50 = "2 mm", a90 = "4 mm" }
repair = { distribution = "LogNormal", cov = 0.6, mean = "0.5 mm" }
"""


def seconds(study):
    start = time.perf_counter()
    command = [sys.executable, "-m", "ot_crackwave", "run", str(study)]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def report(study):
    rounds = []
    for _ in range(ROUNDS):
        before, own, after = map(seconds, (BEAM, study, BEAM))
        rounds.append((2 * own / (before + after), own))
    rounds.sort()
    (ratio, own), spread = rounds[ROUNDS // 2], f"{rounds[0][0]:.1f} to {rounds[-1][0]:.1f}"
    print(f"| {study.stem} | {own:.1f} s | {ratio:.1f} ({spread}) |", flush=True)


def main(named):
    seconds(BEAM)  # which compiles its code
    print("| Job | Time | Beam studies |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        texts = {name: template(name) for name in TEMPLATES}
        for name, text in (texts | {"a target with repairs": TARGET_WITH_REPAIRS}).items():
            Path(folder, f"{name}.toml").write_text(text, "utf-8")
        for study in named or sorted(Path(folder).iterdir()):
            report(Path(study))


if __name__ == "__main__":
    main(sys.argv[1:])
