"""Keeps Ctrl-C out of code that it would leave with a lock held, and so hang the run."""

import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any, TypeVar

Result = TypeVar("Result")


@contextmanager
def interrupts_held() -> Iterator[None]:
    """A Ctrl-C in the block takes effect at its end, so the block must be brief."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    heard: list[Any] = []
    signal.signal(signal.SIGINT, lambda *arguments: heard.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if heard:
            handler(*heard[0])


def submit(
    executor: Executor,
    finished: SimpleQueue[Future[Result]],
    work: Callable[..., Result],
    *arguments: Any,
) -> Future[Result]:
    """Call with interrupts held, then wait on `finished`, which Ctrl-C cannot leave locked.

    The waits of `concurrent.futures` can be: the thread that sets a result then blocks for good.
    """
    future = executor.submit(work, *arguments)
    future.add_done_callback(finished.put)
    return future
