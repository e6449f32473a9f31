"""Other processes, on this machine or on a Dask cluster, that run cases or blocks of samples."""

import pickle
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING, TypeVar, cast

from ot_crackwave.errors import (
    AnalysisError,
    CrackwaveWarning,
    Halt,
    InputError,
    RunStopped,
    bad_value,
    refuse,
)
from ot_crackwave.results.documents import Outcome
from ot_crackwave.study.running.jobs import Job

if TYPE_CHECKING:
    from ot_crackwave.study.running.cluster import Cluster
    from ot_crackwave.study.running.local_pool import LocalPool

Tag = TypeVar("Tag")
Done = TypeVar("Done")

MOST_JOBS = 256
# OpenTURNS's generator and Python's warnings belong to the process, whatever its threads.
ONE_AT_A_TIME = threading.Lock()


class Workers:
    def __init__(self, pool: "LocalPool | Cluster") -> None:
        self._pool, self.count = pool, pool.count

    def run_jobs(
        self, jobs: Iterator[tuple[int, Job]]
    ) -> Iterator[tuple[tuple[int, Job], Outcome]]:
        return self.as_completed(_run_job, ((pair, (pair[1],)) for pair in jobs))

    def evaluate(self, recipe: bytes, blocks: Sequence[object]) -> Iterator[object]:
        """A `Spread`. The workers' warnings are raised here."""
        tasks = ((index, (recipe, block)) for index, block in enumerate(blocks))
        done: dict[int, tuple[object, list[Warning | str]]] = {}
        following = 0
        for index, outcome in _past_the_algorithms(self.as_completed(_evaluate_block, tasks)):
            done[index] = outcome
            while following in done:  # in order, so that the first error is always the same one
                outputs, remarks = done.pop(following)
                for remark in remarks:
                    warnings.warn(remark, stacklevel=2)
                if isinstance(outputs, Exception):
                    raise outputs
                yield outputs
                following += 1

    def as_completed(
        self, work: Callable[..., Done], tasks: Iterable[tuple[Tag, tuple[object, ...]]]
    ) -> Iterator[tuple[Tag, Done]]:
        try:
            yield from self._pool.as_completed(work, tasks)
        except BrokenExecutor:
            raise RunStopped(
                "the workers were lost, perhaps for want of memory; with --out, the same command "
                "goes on from what was finished"
            ) from None


def _past_the_algorithms(outcomes: Iterator[Done]) -> Iterator[Done]:
    try:
        yield from outcomes
    except RunStopped as stop:
        raise Halt(stop) from None


def _run_job(job: Job) -> Outcome:
    with ONE_AT_A_TIME:
        return job.run()


@lru_cache(maxsize=4)
def _evaluator(recipe: bytes) -> Callable[[object], object]:
    return cast(Callable[[object], object], pickle.loads(recipe)())


def _evaluate_block(recipe: bytes, block: object) -> tuple[object, list[Warning | str]]:
    with ONE_AT_A_TIME, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", CrackwaveWarning)
        try:
            outputs = _evaluator(recipe)(block)
        except (InputError, AnalysisError) as error:
            outputs = error
    return outputs, [entry.message for entry in caught]


@contextmanager
def workers_for(jobs: int, client: object) -> Iterator[Workers | None]:
    if not (isinstance(jobs, int) and 1 <= jobs <= MOST_JOBS):
        raise bad_value("jobs", jobs, f"must be a whole number from 1 to {MOST_JOBS}")
    if client is not None and jobs > 1:
        raise refuse("jobs", "has no effect on a cluster; leave it out")
    # Each is loaded only when it is asked for.
    if client is not None:
        from ot_crackwave.study.running.cluster import connected

        with connected(client) as cluster:
            yield Workers(cluster)
    elif jobs > 1:
        from ot_crackwave.study.running.local_pool import LocalPool

        with closing(LocalPool(jobs)) as pool:
            yield Workers(pool)
    else:
        yield None
