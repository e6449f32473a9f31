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

from ot_crackwave.mechanics.waves import sweeps
from ot_crackwave.mechanics.waves.energy import Echo
from ot_crackwave.models.evaluation import Binding
from ot_crackwave.numerics.arrays import in_blocks, side_by_side
from ot_crackwave.numerics.fusion.loops import Loop
from ot_crackwave.numerics.fusion.program import DATA

SAMPLES, FREQUENCIES, BLOCK = 200_000, 256, 250
FORMS = {"fadd": "{} + {}", "fsub": "{} - {}", "fmul": "{} * {}", "fdiv": "{} / {}"}
FORMS |= {"row": "rows[{}, j]", "column": "columns[i, {}]", "exp": "exp(max({}, -70.0))"}
FORMS |= {"constant": "constants[{}]", "copysign": "copysign({}, {})"}
FORMS |= {"if_negative": "{1} if {0} < 0 else {2}"}


def traced():
    nominal = [BEAM.parameters[path].value for path in BEAM_INPUTS]
    points = nominal * np.random.default_rng(0).lognormal(0, 0.05, (SAMPLES, len(nominal)))
    member = BEAM.specimen().geometry(Binding(BEAM, BEAM_INPUTS)(points)).member()
    sweep = sweeps.Sweeps(Echo(2).densities, 2 * np.pi * np.linspace(5e3, 30e3, FREQUENCIES))
    return sweep.program(member, is_large=True), sweeps._layout(member, is_large=True)[1]


def as_python(program):
    """With the same work once a sample, and the same shortcut, as ours."""

    def name(operand):
        return f"t{operand}" if isinstance(operand, int) else repr(operand)

    def steps(numbers, done, depth):
        for number in numbers:
            operation, operands = program.steps[number]
            names = operands if operation in DATA else map(name, operands)
            if number not in done:
                yield (
                    " " * depth
                    + f"t{number} = "
                    + FORMS.get(operation, operation + "({})").format(*names)
                )

    def branch(results):
        yield from steps(program.needed_for(results), {*once, *tested}, 4)
        yield from (f"    out[{k}, i, j] = {name(result)}" for k, result in enumerate(results))

    once, tested = program.once_a_sample(), program.needed_for(program.tests)
    lines = [
        "from math import copysign, cos, exp, sin, sqrt",
        "import numba",
        '@numba.njit(cache=True, fastmath=True, error_model="numpy")',
        "def sweep(rows, constants, columns, out):",
        " for i in range(len(columns)):",
        *steps(once, (), 2),
        "  for j in range(rows.shape[1]):",
        *steps(tested, once, 3),
        "   if " + " and ".join(f"{name(test)} < 0" for test in program.tests) + ":",
        *branch(program.short_results),
        "   else:",
        *branch(program.results),
    ]
    return "\n".join(lines)


def measure(folder):
    (program, columns), out = traced(), np.empty((1, BLOCK, FREQUENCIES))
    start = time.perf_counter()
    if folder:
        path = Path(folder) / "sweep.py"
        if not path.exists():
            path.write_text(as_python(program))
        sys.path.append(folder)
        data = np.array(program.rows), np.array(program.constants)
        packed = side_by_side(*columns).astype(complex).view(float).take(program.places, axis=1)
        sweep = importlib.import_module("sweep").sweep
        for rows in in_blocks(SAMPLES, BLOCK):
            sweep(*data, packed[rows], out)
    else:
        loop = Loop(program, FREQUENCIES)
        packed = loop.packed(columns)
        for rows in in_blocks(SAMPLES, BLOCK):
            out = loop(packed[rows])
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
