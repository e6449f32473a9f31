"""Evaluates external models for a study: each point once, on any workers, and kept as it comes."""

import math
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import cast

import numpy as np

from ot_crackwave.errors import AnalysisError, Halt, InputError, RunStopped, refuse, show_point
from ot_crackwave.models.external.kernel import RUNNER
from ot_crackwave.models.external.solver import Solver, cause_of
from ot_crackwave.models.external.version import version_of
from ot_crackwave.numerics.arrays import Reals
from ot_crackwave.study.reading.supplied import Supplied
from ot_crackwave.study.running.workers import ONE_AT_A_TIME, Workers
from ot_crackwave.study.stored_points import Point, PointFile

#: A model that has been evaluated more often is cheap, and its points would fill the memory.
MOST_KEPT = 200_000
#: A task holds at most this share of the points so far, which is all that a stop can lose.
_SHARE = 0.05
#: Stored points that are evaluated again, since a solver can change in ways that nothing shows.
_CHECKED, _CHECKED_IF_SUSPECT = 2, 8
_SAME = 1e-9  # the relative difference between two runs of one solver
_NOISE = 30  # times that which it shows between two runs now, if that is more


@dataclass
class _Memory:
    """The points at which one solver has been evaluated."""

    file: PointFile | None
    known: dict[Point, Point] = field(default_factory=dict)
    #: The points of an earlier run that this one has not yet asked for.
    stored: set[Point] = field(default_factory=set)
    errors: dict[Point, AnalysisError] = field(default_factory=dict)
    evaluated: int = 0


class PointRunner:
    def __init__(self, folder: Path | None, workers: Workers | None, supplied: Supplied) -> None:
        self.folder, self.workers = folder, workers
        self.reused = 0
        self._names = {
            id(keywords["function"]): name for name, keywords in reversed([*supplied.items()])
        }
        self._memories: dict[Solver, _Memory] = {}

    @contextmanager
    def in_charge(self) -> Iterator[None]:
        token = RUNNER.set(self)
        try:
            yield
        finally:
            RUNNER.reset(token)

    def __call__(self, solver: Solver, points: Reals) -> Reals:
        try:
            if solver not in self._memories:
                self._memories[solver] = self._recalled(solver)
            return self._evaluate(solver, self._memories[solver], points)
        except (RunStopped, InputError) as error:
            raise Halt(error) from None

    def _evaluate(self, solver: Solver, memory: _Memory, points: Reals) -> Reals:
        asked: list[Point] = list(map(tuple, points.tolist()))
        reused = memory.stored.intersection(asked)
        memory.stored -= reused
        self.reused += len(reused)
        for point in filter(memory.errors.__contains__, asked):
            raise memory.errors[point]
        found = {point: memory.known[point] for point in asked if point in memory.known}
        new = [point for point in dict.fromkeys(asked) if point not in found]
        failed: dict[Point, AnalysisError] = {}
        for task, (rows, error) in self._run(solver, self._tasks(solver, memory, new, failed)):
            done = dict(zip(task, map(tuple, rows), strict=False))
            found |= done
            self._keep(memory, done)
            if error:
                failed[task[len(rows)]] = error
        memory.errors |= failed
        for point in filter(failed.__contains__, new):  # the first, however they were shared out
            raise failed[point]
        return np.array([found[point] for point in asked])

    def _tasks(
        self,
        solver: Solver,
        memory: _Memory,
        points: list[Point],
        failed: dict[Point, AnalysisError],
    ) -> Iterator[list[Point]]:
        """None is begun after a failure, but those under way are finished and kept."""
        largest = math.ceil(len(points) / (self.workers.count if self.workers else 1))
        if not (self.workers or solver.vectorized) and memory.file:
            largest = 1
        start = 0
        while start < len(points) and not failed:
            size = min(max(int(_SHARE * memory.evaluated), 1), largest)
            yield points[start : start + size]
            start += size
            memory.evaluated += size

    def _run(
        self, solver: Solver, tasks: Iterator[list[Point]]
    ) -> Iterator[tuple[list[Point], "_Done"]]:
        if not self.workers:
            yield from ((task, _as_far_as_it_goes(solver, task)) for task in tasks)
            return
        try:
            recipe = pickle.dumps(solver)
        except Exception as error:
            remedy = "run it without workers, or give it with --model"
            raise refuse(
                "models", f"the function cannot be sent to workers ({cause_of(error)}); {remedy}"
            ) from None
        under_way: dict[int, list[Point]] = {}

        def numbered() -> Iterator[tuple[int, tuple[object, ...]]]:
            for index, task in enumerate(tasks):
                under_way[index] = task
                yield index, (recipe, task)

        try:
            for index, done in self.workers.as_completed(_on_a_worker, numbered()):
                yield under_way.pop(index), done
        except RunStopped as stop:
            first = list(under_way.values())[: self.workers.count]
            where = "; ".join(show_point(solver.inputs, task[0]) for task in first[:8])
            raise RunStopped(f"{stop}. The external model was at work on {where}") from None

    def _keep(self, memory: _Memory, done: dict[Point, Point]) -> None:
        if len(memory.known) < MOST_KEPT:
            memory.known |= done
            if memory.file:
                memory.file.append([[*point, *outputs] for point, outputs in done.items()])

    def _recalled(self, solver: Solver) -> _Memory:
        if self.folder is None:
            return _Memory(None)
        name = self._names.get(id(solver.code), "")
        file, version = (
            PointFile(self.folder, [name, solver.inputs, solver.outputs]),
            version_of(solver),
        )
        known, earlier = file.read(len(solver.inputs), len(solver.outputs))
        is_suspect = bool(solver.depends_on) and version != earlier
        self._check_is_unchanged(solver, known, _CHECKED_IF_SUSPECT if is_suspect else _CHECKED)
        file.append([{"version": version, "inputs": solver.inputs, "outputs": solver.outputs}])
        return _Memory(file, known, set(known))

    def _check_is_unchanged(self, solver: Solver, known: dict[Point, Point], count: int) -> None:
        """From the least output to the greatest, since a change shows best at the ends."""
        ordered = sorted(known, key=known.__getitem__)
        for rank in np.unique(np.linspace(0, len(ordered) - 1, count).round()) if known else ():
            if not _gives(solver, point := ordered[int(rank)], known[point]):
                raise refuse(
                    "out",
                    f"{self.folder} holds points of an external model that has since changed, as "
                    f"at {show_point(solver.inputs, point)}; choose another folder, or replace "
                    "them with --overwrite",
                )


#: The outputs up to the first point that failed, and its error.
_Done = tuple[list[list[float]], AnalysisError | None]


def _as_far_as_it_goes(solver: Solver, points: list[Point]) -> _Done:
    rows: list[list[float]] = []
    try:
        for block in solver.in_order(np.array(points)):
            rows += block.tolist()
    except AnalysisError as error:
        return rows, error
    return rows, None


def _gives(solver: Solver, point: Point, stored: Point) -> bool:
    """A solver that does not repeat itself exactly is allowed its own scatter."""
    first, _ = _as_far_as_it_goes(solver, [point])
    if not first or np.allclose(first, stored, _SAME, 0):
        return bool(first)
    second, _ = _as_far_as_it_goes(solver, [point])
    if not second:
        return False
    with np.errstate(invalid="ignore"):
        scatter = np.nan_to_num(np.abs(np.subtract(first, second)), posinf=0)
    return bool(np.isclose(first, stored, _SAME, _NOISE * scatter).all())


@lru_cache(maxsize=4)
def _solver(recipe: bytes) -> Solver:
    try:
        solver = cast(Solver, pickle.loads(recipe))
    except Exception as error:
        remedy = "install there what it imports, or give it with --model"
        raise RunStopped(
            f"a worker cannot load the external model ({cause_of(error)}); {remedy}"
        ) from None
    from multiprocessing import parent_process  # which a plain run does not load

    if parent_process():  # so these modules are not the user's own process's
        solver.code.stand_in_for_the_originals()
    return solver


def _on_a_worker(recipe: bytes, points: list[Point]) -> _Done:
    with ONE_AT_A_TIME:
        return _as_far_as_it_goes(_solver(recipe), points)
