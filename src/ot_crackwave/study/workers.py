"""Other processes, on this machine or on a Dask cluster, that run cases or blocks of samples."""

import multiprocessing
import os
import pickle
import signal
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import contextmanager
from functools import lru_cache
from itertools import islice
from typing import Any, TypeVar

from ot_crackwave.errors import (
    AnalysisError,
    CrackwaveWarning,
    InputError,
    RunStopped,
    bad_value,
    refuse,
)
from ot_crackwave.mechanics import threads
from ot_crackwave.mechanics.arrays import Reals
from ot_crackwave.models.base import Evaluator
from ot_crackwave.study.jobs import Job
from ot_crackwave.study.tables import Table

Tag = TypeVar("Tag")

MOST_JOBS = 256
# OpenTURNS's generator and Python's warnings belong to the process, whatever its threads.
_ONE_AT_A_TIME = threading.Lock()


class Workers:
    def __init__(self, executor: Executor, count: int) -> None:
        self.executor, self.count = executor, count

    def run_jobs(self, jobs: Iterator[tuple[int, Job]]) -> Iterator[tuple[tuple[int, Job], Table]]:
        return self._as_completed(_run_job, ((pair, (pair[1],)) for pair in jobs))

    def evaluate(self, recipe: bytes, blocks: Sequence[Reals]) -> Iterator[Reals]:
        """Each block's outputs by the evaluator that `recipe` describes, with its warnings here."""
        tasks = ((index, (recipe, block)) for index, block in enumerate(blocks))
        done: dict[int, tuple[Any, list[Warning]]] = {}
        following = 0
        for index, outcome in self._as_completed(_evaluate_block, tasks):
            done[index] = outcome
            while following in done:  # in order, so that the first error is always the same one
                outputs, remarks = done.pop(following)
                for remark in remarks:
                    warnings.warn(remark, stacklevel=2)
                if isinstance(outputs, Exception):
                    raise outputs
                yield outputs
                following += 1

    def _as_completed(
        self, work: Callable[..., Any], tasks: Iterable[tuple[Tag, tuple[Any, ...]]]
    ) -> Iterator[tuple[Tag, Any]]:
        """Only a few tasks wait at a time, so memory does not grow with their number."""
        waiting, running = iter(tasks), dict[Future[Any], Tag]()
        try:
            while True:
                for tag, arguments in islice(waiting, max(4 * self.count, 64) - len(running)):
                    running[self.executor.submit(work, *arguments)] = tag
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        except Exception as error:
            lost = ("KilledWorker", "CancelledError", "FutureCancelledError", "CommClosedError")
            if not isinstance(error, BrokenExecutor) and type(error).__name__ not in lost:
                raise
            raise RunStopped(
                "the workers were lost, perhaps for want of memory; with --out, the same command "
                "goes on from the cases that were finished"
            ) from None
        finally:
            for future in running:
                future.cancel()


def _run_job(job: Job) -> Table:
    with _ONE_AT_A_TIME:
        return job.run()


@lru_cache(maxsize=4)
def _evaluator(recipe: bytes) -> Evaluator:
    return Evaluator(*pickle.loads(recipe))


def _evaluate_block(recipe: bytes, block: Reals) -> tuple[Reals | Exception, list[Any]]:
    with _ONE_AT_A_TIME, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", CrackwaveWarning)
        try:
            outputs: Reals | Exception = _evaluator(recipe)(block)
        except (InputError, AnalysisError) as error:
            outputs = error
    return outputs, [entry.message for entry in caught]


@contextmanager
def workers_for(jobs: int, client: Any) -> Iterator[Workers | None]:
    if not (isinstance(jobs, int) and 1 <= jobs <= MOST_JOBS):
        raise bad_value("jobs", jobs, f"must be a whole number from 1 to {MOST_JOBS}")
    if client is not None and jobs > 1:
        raise refuse("jobs", "has no effect on a cluster; leave it out")
    if client is not None:
        with _connected(client) as connected:
            count = connected.scheduler_info().get("n_workers") or len(connected.nthreads())
            yield Workers(connected.get_executor(pure=False), max(count, 1))
    elif jobs > 1:
        with _local_pool(jobs) as pool:
            yield Workers(pool, jobs)
    else:
        yield None


@contextmanager
def _connected(client: Any) -> Iterator[Any]:
    if not isinstance(client, str):
        yield client
        return
    try:
        from distributed import Client
    except ImportError:
        raise refuse("scheduler", 'needs Dask: run pip install ".[cluster]" in the clone') from None
    try:
        opened = Client(client, timeout=10, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise bad_value("scheduler", client, f"no Dask scheduler answers there ({error})") from None
    with opened:
        yield opened


@contextmanager
def _local_pool(jobs: int) -> Iterator[Executor]:
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield pool
    finally:
        # Whatever is still running is no longer wanted, and may be long.
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    os.environ[threads.VARIABLE] = "1"
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
