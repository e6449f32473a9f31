"""Times a table of flaws in beam studies, and ten times its rows against itself.

python benchmarks/many_flaws.py [ROWS]

The study is the template `flaw-list` with ROWS made-up flaws (200), a few above its target.
"""

import os
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

import numpy as np
import tomli_w

from ot_crackwave.models.kinds import template

BEAM = Path(__file__).resolve().parents[1] / "studies/beam/beam.toml"


def flaws(count, copies):
    """The copies are as hard, but differ a little, so that none can borrow another's result."""
    rng = np.random.default_rng(1)
    yield "Feature,Distance (km),Wall (mm),Depth (mm),Length (mm),Comment"
    for number in range(count):
        wall, depth = rng.choice([9.5, 11.1]), rng.lognormal(np.log(1.9), 0.35)
        length = rng.lognormal(4.1, 0.5)
        for copy in range(copies):
            yield f"F-{number}-{copy},{number},{wall},{depth:.4f},{length + copy / 100:.2f},"


def study_of(rows, copies, folder):
    count = rows * copies
    study = tomllib.loads(template("flaw-list"))
    del study["cases"]["rows"]
    study["cases"]["file"] = f"{count}.csv"
    (folder / f"{count}.csv").write_text("\n".join(flaws(rows, copies)))
    (folder / f"{count}.toml").write_text(tomli_w.dumps(study))
    return folder / f"{count}.toml"


def run(study, *flags):
    """Its seconds, and the peak memory in MB of its largest process (on Linux)."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "ot_crackwave", "run", study, *flags]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):  # 1 is for a row that has no answer
        raise SystemExit(f"{study} did not run")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main(rows):
    run(BEAM)  # which compiles its code
    print("| Rows | Time | Beam studies | Against the first | Memory | Run again |")
    print("|---|---|---|---|---|---|")
    first = None
    with tempfile.TemporaryDirectory() as name:
        for copies in (1, 10):
            study = study_of(rows, copies, Path(name))
            command = study, "--jobs", "2", "--out", study.with_suffix("")
            before, (seconds, memory), after = run(BEAM)[0], run(*command), run(BEAM)[0]
            first = first or (seconds, memory)
            cells = [
                f"{rows * copies:,}",
                f"{seconds:.0f} s",
                f"{2 * seconds / (before + after):.0f}",
                f"{seconds / first[0]:.1f}",
                f"{memory:.0f} MB ({memory / first[1]:.2f})",
                f"{run(*command)[0]:.0f} s",
            ]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
