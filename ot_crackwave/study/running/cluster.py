"""The workers of a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from itertools import islice
from queue import SimpleQueue
from typing import Any, TypeVar

from ot_crackwave.errors import bad_value, refuse
from ot_crackwave.interrupts import interrupts_held

Tag = TypeVar("Tag")
Done = TypeVar("Done")

_LOSSES = ("KilledWorker", "CancelledError", "FutureCancelledError", "CommClosedError")


class Cluster:
    def __init__(self, client: Any) -> None:
        self.count: int = client.scheduler_info().get("n_workers") or len(client.nthreads()) or 1
        self._executor = client.get_executor(pure=False)

    def as_completed(
        self, work: Callable[..., Done], tasks: Iterable[tuple[Tag, tuple[object, ...]]]
    ) -> Iterator[tuple[Tag, Done]]:
        """Only a few tasks wait at a time, so memory does not grow with their number."""
        waiting, running = iter(tasks), dict[Future[Done], Tag]()
        # Ctrl-C in `concurrent.futures.wait` can leave futures locked, and the client blocked.
        finished = SimpleQueue[Future[Done]]()
        try:
            while True:
                for tag, arguments in islice(waiting, max(4 * self.count, 64) - len(running)):
                    with interrupts_held():
                        future = self._executor.submit(work, *arguments)
                        future.add_done_callback(finished.put)
                        running[future] = tag
                if not running:
                    return
                future = finished.get()
                with interrupts_held():
                    outcome = running.pop(future), future.result()
                yield outcome
        except Exception as error:
            if type(error).__name__ in _LOSSES:
                raise BrokenExecutor from error
            raise
        finally:
            with interrupts_held():
                for future in running:
                    future.cancel()


@contextmanager
def connected(client: object) -> Iterator[Cluster]:
    """`client` is a `distributed.Client`, which stays open, or a scheduler's address."""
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
