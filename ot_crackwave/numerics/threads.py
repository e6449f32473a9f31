"""Spreads work that releases the interpreter over this process's share of the cores."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from queue import SimpleQueue
from typing import Any, TypeVar

from ot_crackwave.interrupts import interrupts_held

Item = TypeVar("Item")
Result = TypeVar("Result")

#: Works through blocks in other processes, in order. It is given a pickled function of no
#: arguments, which makes the function of one block.
Spread = Callable[[bytes, Sequence[Any]], Iterator[Any]]

VARIABLE = "OT_CRACKWAVE_THREADS"
MOST_THREADS = 8  # unless the variable asks for more


def thread_count() -> int:
    given = os.environ.get(VARIABLE, "")
    if given.isdecimal():
        return max(int(given), 1)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_THREADS)


def in_threads(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """Like `map`, and in order. An interrupt waits only for the items already begun."""
    if len(items) <= 1 or thread_count() == 1:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(thread_count())
    # Ctrl-C in a future's own wait can leave it locked, and its thread blocked for good.
    finished = [SimpleQueue[Future[Result]]() for _ in items]
    try:
        with interrupts_held():
            for item, queue in zip(items, finished, strict=True):
                pool.submit(copy_context().run, work, item).add_done_callback(queue.put)
        for queue in finished:
            yield queue.get().result()
    finally:
        with interrupts_held():
            pool.shutdown(wait=False, cancel_futures=True)
        pool.shutdown()
