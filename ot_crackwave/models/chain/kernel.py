"""Runs the steps of a chain on whole samples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ot_crackwave.errors import inside
from ot_crackwave.mechanics.fatigue.curves import GrowthCurve, Wanted
from ot_crackwave.models.evaluation import Binding, Evaluator
from ot_crackwave.models.fatigue.growers import Grower
from ot_crackwave.models.formula.kernel import Compiled
from ot_crackwave.models.parts import Values
from ot_crackwave.models.protocol import Kernel
from ot_crackwave.numerics.arrays import Reals, side_by_side

_LARGEST_BLOCK = 200_000  # so that each model can share a block among its own threads


def _sample(values: Values, paths: Sequence[str]) -> Reals:
    return side_by_side(*(values[path] for path in paths))


@dataclass(frozen=True)
class FormulaRun:
    formula: Compiled
    #: The full path of each of its variables.
    reads: Sequence[str]

    def __call__(self, values: Values) -> Values:
        own = {
            name: values[path]
            for name, path in zip(self.formula.variables, self.reads, strict=True)
        }
        rows = max(map(len, own.values()), default=1)
        return {self.formula.name: self.formula(own, rows)[:, None]}


@dataclass(frozen=True)
class ModelRun:
    name: str
    evaluator: Evaluator
    #: The full paths of its inputs and outputs.
    reads: Sequence[str]
    gives: Sequence[str]

    def __call__(self, values: Values) -> Values:
        with inside(self.name):
            outputs = self.evaluator(_sample(values, self.reads))
        return dict(zip(self.gives, np.hsplit(outputs, len(self.gives)), strict=True))


class ChainKernel(Kernel):
    largest_block = _LARGEST_BLOCK
    is_thread_safe = False  # OpenTURNS's parser keeps state

    def __init__(
        self,
        inputs: Mapping[str, str],
        runs: Sequence[FormulaRun | ModelRun],
        outputs: Sequence[str],
    ) -> None:
        """`inputs` gives the full path of each."""
        self.inputs, self.runs, self.outputs = inputs, runs, outputs

    def all_values(self, values: Values) -> Values:
        known = {**values, **{path: values[name] for name, path in self.inputs.items()}}
        for run in self.runs:
            known |= run(known)
        return known

    def __call__(self, values: Values, samples: int) -> list[Reals]:
        known = self.all_values(values)
        return [known[path] for path in self.outputs]


@dataclass(frozen=True)
class GrowingRun:
    name: str
    binding: Binding
    grower: Grower
    #: The full paths of its inputs.
    reads: Sequence[str]


class ChainGrower(Grower):
    """It grows the cracks of all the models that have some."""

    def __init__(self, before: ChainKernel, runs: Sequence[GrowingRun]) -> None:
        """`before` works out what their links need."""
        self.before, self.runs = before, runs
        self.is_thread_safe = not before.runs and all(run.grower.is_thread_safe for run in runs)

    def curves(self, values: Values, samples: int, wanted: Wanted) -> list[GrowthCurve]:
        known, curves = self.before.all_values(values), []
        for run in self.runs:
            with inside(run.name):
                grow = partial(run.grower.curves, wanted=wanted)
                curves += run.binding.run(grow, _sample(known, run.reads))
        return curves

    def largest_size(self, values: Values) -> float:
        known = self.before.all_values(values)
        return max(x.grower.largest_size(x.binding(_sample(known, x.reads))) for x in self.runs)
