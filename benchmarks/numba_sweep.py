"""The beam's sweep by our compiled loop, and as the same arithmetic in Numba with its cache.

    python benchmarks/numba_sweep.py

It needs numba, which the package does not. Each is timed in a new process, start-up included.
"""

import one_thread  # noqa: F401

# isort: split
import importlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from speed import BEAM, BEAM_INPUTS, row

from ot_crackwave.mechanics.waves import scattering
from ot_crackwave.mechanics.waves.energy import Echo
from ot_crackwave.models.evaluation import Binding
from ot_crackwave.numerics.fusion.loops import Loop, _Program
from ot_crackwave.numerics.fusion.tracing import deferring

SAMPLES, FREQUENCIES, BLOCK = 200_000, 256, 250
FORMS = {"fadd": "{} + {}", "fsub": "{} - {}", "fmul": "{} * {}", "fdiv": "{} / {}"}
FORMS |= {"row": "rows[{}, j]", "column": "columns[i, {}]", "exp": "exp(max({}, -70.0))"}


def traced():
    nominal = [BEAM.parameters[path].value for path in BEAM_INPUTS]
    points = nominal * np.random.default_rng(0).lognormal(0, 0.05, (SAMPLES, len(nominal)))
    member = BEAM.specimen().geometry(Binding(BEAM, BEAM_INPUTS)(points)).member()
    omega = deferring(2 * np.pi * np.linspace(5e3, 30e3, FREQUENCIES)[None])
    return Echo().densities(member, lambda own: scattering.receptance(member, omega, own is member))


def as_python(program):
    def name(operand):
        return f"t{operand}" if isinstance(operand, int) else repr(operand)

    lines = []
    for number, (operation, operands) in enumerate(program.steps):
        names = operands if operation in ("row", "column") else map(name, operands)
        lines.append(f"t{number} = " + FORMS.get(operation, operation + "({})").format(*names))
    lines += [f"out[{k}, i, j] = {name(result)}" for k, result in enumerate(program.results)]
    return (
        "from math import cos, exp, sin\nimport numba\n"
        '@numba.njit(cache=True, fastmath=True, error_model="numpy")\n'
        "def sweep(rows, columns, out):\n for i in range(len(columns)):\n"
        "  for j in range(rows.shape[1]):\n   " + "\n   ".join(lines)
    )


def measure(folder):
    outputs, out = traced(), np.empty((2, BLOCK, FREQUENCIES))
    start = time.perf_counter()
    if folder:
        program, path = _Program(outputs), Path(folder) / "sweep.py"
        if not path.exists():
            path.write_text(as_python(program))
        sys.path.append(folder)
        sweep, rows = importlib.import_module("sweep").sweep, np.array(program.data["row"])
        columns = np.column_stack(np.broadcast_arrays(*program.data["column"]))
    else:
        loop = Loop(outputs, SAMPLES, FREQUENCIES)
    for first in range(0, SAMPLES, BLOCK):
        part = slice(first, first + BLOCK)
        sweep(rows, columns[part], out) if folder else loop(part, out, 0)
    print(time.perf_counter() - start, out.sum())


if __name__ == "__main__" and len(sys.argv) > 1:
    measure(sys.argv[1])
elif __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache:
        runs = [
            [subprocess.check_output([sys.executable, __file__, x]).split() for x in ("", cache)]
            for _ in range(4)
        ]
    ours, theirs = np.median(np.array(runs[1:], float), axis=0)
    assert np.isclose(ours[1], theirs[1], rtol=1e-8, atol=0)
    row(f"The sweep, {SAMPLES:,} samples", ours[0], theirs[0], "Numba")
