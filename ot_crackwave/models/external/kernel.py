"""Hands points to the user's solver, by whichever runner is in charge."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar

import numpy as np

from ot_crackwave.errors import refuse
from ot_crackwave.models.external.solver import Solver
from ot_crackwave.models.parts import Values
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Reals, side_by_side

#: A study puts one here that spreads the points over its workers, and stores them.
RUNNER: ContextVar[Callable[[Solver, Reals], Reals]] = ContextVar("runner", default=Solver.__call__)


class ExternalKernel(Kernel):
    largest_block = 200_000
    is_thread_safe = False  # nothing is known of the user's code

    def __init__(self, solver: Solver, outputs: Sequence[str], is_nominal: bool) -> None:
        self.solver, self.is_nominal = solver, is_nominal
        self.columns = [solver.outputs.index(name) for name in outputs]

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        for name in self.solver.inputs:
            if name not in values:
                raise refuse(name, "has no value; give it one in `values`")
        points = side_by_side(*(values[name] for name in self.solver.inputs)).astype(float)
        if self.is_nominal:
            table = self.solver.checked(nominal_result(self.solver, points), points)
        else:
            table = RUNNER.get()(self.solver, points)
        return list(np.asarray(table[:, self.columns]).T)


def nominal_result(solver: Solver, point: Reals) -> object:
    """Reading a study builds its model several times, which must not cost a run each."""
    key = (*solver.inputs, *point[0].tolist())
    if key not in solver.code.nominal:
        solver.code.nominal[key] = solver.raw(point)
    return solver.code.nominal[key]
