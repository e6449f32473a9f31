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
from ot_crackwave.models.protocol import Kernel, TableKernel
from ot_crackwave.numerics.arrays import Reals, side_by_side

_LARGEST_BLOCK = 200_000  # so that each model can share a block among its own threads
_LARGEST_WITH_TABLES = 10_000  # since each sample may have a long table of its own
_OF_A_TABLE = ":"  # between a table's path and one of its keys, among the chain's values


@dataclass(frozen=True)
class Feed:
    """What a model takes from the chain's values, where it varies between samples."""

    #: By full path: the model's own name for each of its inputs.
    inputs: Mapping[str, str]
    #: By the model's own name for each table that a link carries: the full path of its source.
    tables: Mapping[str, str]

    def __call__(self, values: Values) -> tuple[Reals, Values]:
        """The sample of its inputs, and what is carried with it."""
        sample = side_by_side(*(values[path] for path in self.inputs))
        carried = {
            f"{own}.{path.removeprefix(source + _OF_A_TABLE)}": column
            for own, source in self.tables.items()
            for path, column in values.items()
            if path.startswith(source + _OF_A_TABLE)
        }
        rows = max(map(len, [sample, *carried.values()]))
        return sample if len(sample) == rows else sample.repeat(rows, axis=0), carried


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
    feed: Feed
    #: The full paths of its outputs.
    gives: Sequence[str]

    def __call__(self, values: Values) -> Values:
        with inside(self.name):
            outputs = self.evaluator(*self.feed(values))
        return dict(zip(self.gives, np.hsplit(outputs, len(self.gives)), strict=True))


@dataclass(frozen=True)
class TableRun:
    name: str
    binding: Binding
    kernel: TableKernel
    feed: Feed
    #: The full path of the table.
    gives: str

    def __call__(self, values: Values) -> Values:
        with inside(self.name):
            found = self.binding.run(self.kernel, *self.feed(values))
        return {self.gives + _OF_A_TABLE + key: column for key, column in found.items()}


Run = FormulaRun | ModelRun | TableRun


class ChainKernel(Kernel):
    is_thread_safe = False  # OpenTURNS's parser keeps state

    def __init__(
        self,
        inputs: Mapping[str, str],
        runs: Sequence[Run],
        outputs: Sequence[str],
    ) -> None:
        """`inputs` gives the full path of each."""
        self.inputs, self.runs, self.outputs = inputs, runs, outputs
        has_tables = any(isinstance(run, TableRun) for run in runs)
        self.largest_block = _LARGEST_WITH_TABLES if has_tables else _LARGEST_BLOCK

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
    feed: Feed

    def largest_size(self, values: Values) -> float:
        sample, carried = self.feed(values)
        return self.grower.largest_size({**self.binding(sample), **carried})


class ChainGrower(Grower):
    """Grows the cracks of all the models that have some."""

    def __init__(self, before: ChainKernel, runs: Sequence[GrowingRun]) -> None:
        """`before` works out what their links need."""
        self.before, self.runs = before, runs
        self.is_thread_safe = not before.runs and all(run.grower.is_thread_safe for run in runs)

    def curves(self, values: Values, samples: int, wanted: Wanted) -> list[GrowthCurve]:
        known, curves = self.before.all_values(values), []
        for run in self.runs:
            with inside(run.name):
                grow = partial(run.grower.curves, wanted=wanted)
                curves += run.binding.run(grow, *run.feed(known))
        return curves

    def largest_size(self, values: Values) -> float:
        known = self.before.all_values(values)
        return max(run.largest_size(known) for run in self.runs)
