"""Processes on this machine that can be stopped, or lost, at any moment.

Each has a pipe of its own, and this side has no threads or locks. `ProcessPoolExecutor` shares one
pipe, and waits for ever when a process ends halfway through sending a result.
"""

import multiprocessing
import os
import signal
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from itertools import islice
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import TYPE_CHECKING, TypeVar

from ot_crackwave.errors import RunStopped
from ot_crackwave.interrupts import children_deaf_to_interrupts, interrupts_held
from ot_crackwave.numerics import threads

if TYPE_CHECKING:
    import psutil

Tag = TypeVar("Tag")
Done = TypeVar("Done")

_NO_START = (
    "a worker could not start. Each imports your script again, so a script that uses jobs must "
    'be a file, and keep its work under `if __name__ == "__main__":`'
)


class LocalPool:
    def __init__(self, count: int) -> None:
        self.count = count
        self._processes: dict[Connection, BaseProcess] = {}
        self._idle: list[Connection] = []

    def as_completed(
        self, work: Callable[..., Done], tasks: Iterable[tuple[Tag, tuple[object, ...]]]
    ) -> Iterator[tuple[Tag, Done]]:
        """Yield results as they finish.

        Only a few tasks wait at a time, so memory does not grow with their number.
        """
        later = iter(tasks)
        upcoming = deque(islice(later, self.count))
        busy: dict[Connection, Tag] = {}

        def hand_out() -> None:
            wanted = min(len(upcoming), self.count - len(busy))
            while len(self._idle) < wanted:
                self._start()
            for _ in range(wanted):
                pipe = self._idle.pop()
                busy[pipe], arguments = upcoming.popleft()
                with self._noticing_loss(pipe):
                    pipe.send((work, arguments))
            upcoming.extend(islice(later, wanted))

        try:
            hand_out()
            while busy:
                ready = wait(list(busy))
                for pipe in [pipe for pipe in busy if pipe in ready]:
                    with self._noticing_loss(pipe):
                        result, error = pipe.recv()
                    tag = busy.pop(pipe)
                    self._idle.append(pipe)
                    if error:
                        raise error
                    hand_out()
                    yield tag, result
        finally:
            self._stop(busy)  # their answers are no longer wanted, and may be long in coming

    def close(self) -> None:
        self._stop(list(self._processes))

    @contextmanager
    def _noticing_loss(self, pipe: Connection) -> Iterator[None]:
        try:
            yield
        except (EOFError, OSError) as error:
            process = self._processes[pipe]
            process.join(timeout=2)
            if process.exitcode == 1:  # by an error of its own, and work never lets one out
                raise RunStopped(_NO_START) from None
            raise BrokenExecutor from error

    def _start(self) -> None:
        start_method = multiprocessing.get_start_method(allow_none=True)
        context = multiprocessing.get_context("spawn")
        with interrupts_held(), children_deaf_to_interrupts():
            ours, theirs = context.Pipe()
            with theirs:
                # No daemon, which could have no children; it ends with this process all the same.
                process = context.Process(target=_serve, args=(theirs, start_method))
                process.start()
            self._processes[ours] = process
            self._idle.append(ours)

    def _stop(self, pipes: Iterable[Connection]) -> None:
        with interrupts_held():
            stopping = {pipe: self._processes.pop(pipe) for pipe in self._processes.keys() & pipes}
            for process in stopping.values():
                _kill(process)
            for pipe, process in stopping.items():
                process.join()
                pipe.close()


def _kill(process: BaseProcess) -> None:
    """With the programs that it started, such as a user's solver."""
    children = _children_of(process.pid)
    process.kill()
    _kill_all(children)


def _children_of(pid: int | None) -> list["psutil.Process"]:
    import psutil  # only a run with workers needs it

    with suppress(psutil.Error):
        return list(psutil.Process(pid).children(recursive=True))
    return []


def _kill_all(processes: list["psutil.Process"]) -> None:
    import psutil

    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def _serve(pipe: Connection, start_method: str | None) -> None:
    multiprocessing.set_start_method(start_method, force=True)  # for a solver's own processes
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # for Windows, which cannot block it
    os.environ[threads.VARIABLE] = "1"
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            pipe.send(outcome_of(*pipe.recv()))


def outcome_of(
    work: Callable[..., object], arguments: tuple[object, ...]
) -> tuple[object, Exception | None]:
    try:
        return work(*arguments), None
    except Exception as error:
        error.add_note(f"In a worker:\n{traceback.format_exc()}")
        return None, error


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        _kill_all(_children_of(None))
        os._exit(0)
