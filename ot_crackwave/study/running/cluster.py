"""The workers of a Dask cluster."""

import math
import pickle
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from importlib import import_module
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from ot_crackwave.errors import CrackwaveWarning, RunStopped, bad_value, refuse
from ot_crackwave.interrupts import interrupts_held
from ot_crackwave.remarks import warn_of
from ot_crackwave.study.running.local_pool import outcome_of

Tag = TypeVar("Tag")
Done = TypeVar("Done")

_LOSSES = ("KilledWorker", "CancelledError", "FutureCancelledError", "CommClosedError")


_REMEDY = "install the same on every worker; with --out, the command then goes on from here"
_POLL, _PATIENCE = 1.0, 20.0  # seconds: between looks at the workers, and with none of them left


class _Call:
    """Runs a function when it is unpickled."""

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self.call = function, arguments

    def __reduce__(self) -> tuple[object, ...]:
        return self.call


def _releases() -> str:
    """The releases of what the numbers depend on most."""
    names = ("ot_crackwave", "openturns")
    return " and ".join(f"{name} {import_module(name).__version__}" for name in names)


def _on_a_worker(releases: str, task: bytes) -> bytes:
    """Tasks and outcomes travel as bytes, so that the scheduler need not have the package."""
    if _releases() != releases:
        stop = RunStopped(f"a worker has {_releases()}, and this run needs {releases}; {_REMEDY}")
        return pickle.dumps((None, stop))
    return pickle.dumps(outcome_of(*pickle.loads(task)))


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        workers = self._workers()
        self.count: int = workers or 1
        #: When a worker was last seen. A queue on a cluster may take hours to give the first.
        self._last_seen = time.monotonic() if workers else math.inf
        if not workers:
            warn_of([CrackwaveWarning("the cluster has no workers yet; the run waits for one")])

    def _workers(self) -> int:
        return len(self._client.nthreads())

    def as_completed(
        self, work: Callable[..., Done], tasks: Iterable[tuple[Tag, tuple[object, ...]]]
    ) -> Iterator[tuple[Tag, Done]]:
        """Yield results as they finish.

        Only a few tasks wait at a time, so memory does not grow with their number.
        """
        waiting, running = iter(tasks), dict[Future[bytes], Tag]()
        # Ctrl-C in `concurrent.futures.wait` can leave futures locked, and the client blocked.
        finished = SimpleQueue[Future[bytes]]()
        try:
            while True:
                for tag, arguments in islice(waiting, max(4 * self.count, 64) - len(running)):
                    call = _Call(_on_a_worker, _releases(), pickle.dumps((work, arguments)))
                    with interrupts_held():
                        future = self._executor.submit(pickle.loads, pickle.dumps(call))
                        future.add_done_callback(finished.put)
                        running[future] = tag
                if not running:
                    return
                future = self._next(finished)
                with interrupts_held():
                    tag, (result, error) = running.pop(future), _opened(future)
                if error:
                    raise error
                yield tag, result
        except Exception as error:
            if type(error).__name__ in _LOSSES:
                raise BrokenExecutor from error
            raise
        finally:
            with interrupts_held():
                for future in running:
                    future.cancel()

    def _next(self, finished: "SimpleQueue[Future[bytes]]") -> Future[bytes]:
        """Dask itself waits for ever for new workers."""
        while True:
            try:
                future = finished.get(timeout=_POLL)
            except Empty:
                pass
            else:
                self._last_seen = time.monotonic()
                return future
            with interrupts_held():
                has_workers = self._client.status == "running" and self._workers()
            if has_workers:
                self._last_seen = time.monotonic()
            elif time.monotonic() - self._last_seen > _PATIENCE:
                raise RunStopped(
                    f"the cluster has had no workers for {_PATIENCE:g} s; once it has, the same "
                    "command goes on from the cases that were finished, if it has --out"
                )


def _opened(future: Future[bytes]) -> Any:
    try:
        return pickle.loads(future.result())
    except (ImportError, AttributeError) as error:  # in finding `_on_a_worker` there
        raise RunStopped(
            f"a worker lacks {_releases()}, or has another version ({error}); {_REMEDY}"
        ) from None


@contextmanager
def connected(client: object) -> Iterator[Cluster]:
    """Connect to a cluster.

    `client` is a `distributed.Client`, which stays open, or a scheduler's address.
    """
    if not isinstance(client, str):
        yield Cluster(client)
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
        yield Cluster(opened)
