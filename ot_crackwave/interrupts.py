"""Makes Ctrl-C a plain KeyboardInterrupt that neither hangs, nor crashes, nor is lost.

During each of its calls, OpenTURNS answers SIGINT by throwing a C++ exception from the signal
handler. That can crash the process, or pass for a failure of the algorithm.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_HAS_MASKS = hasattr(signal, "pthread_sigmask")  # Windows has none


def keep_interrupts_from_openturns() -> None:
    """For the life of a process of our own. Call it before any other thread starts."""
    if not _HAS_MASKS:
        return
    main = threading.get_ident()

    def relay() -> None:
        while True:
            signal.sigwait({signal.SIGINT})
            signal.pthread_kill(main, signal.SIGURG)  # which is otherwise unused

    def answer(_: int, frame: FrameType | None) -> None:
        if callable(handler := signal.getsignal(signal.SIGINT)):
            handler(signal.SIGINT, frame)

    signal.signal(signal.SIGURG, answer)
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    threading.Thread(target=relay, daemon=True).start()


@contextmanager
def interrupts_noticed() -> Iterator[None]:
    """In a user's process: drop what the block made of a Ctrl-C that OpenTURNS took.

    A handler that throws never returns, so it leaves its signal blocked, and that gives it away.
    """
    was_blocked = _is_blocked()
    try:
        yield
    finally:
        if _is_blocked() and not was_blocked:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
            raise KeyboardInterrupt from None


def _is_blocked() -> bool:
    return _HAS_MASKS and signal.SIGINT in signal.pthread_sigmask(signal.SIG_BLOCK, ())


@contextmanager
def interrupts_held() -> Iterator[None]:
    """A Ctrl-C in the block takes effect at its end, and so cannot leave a lock held."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    heard: list[tuple[int, FrameType | None]] = []
    signal.signal(signal.SIGINT, lambda number, frame: heard.append((number, frame)))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if heard:
            handler(*heard[0])


@contextmanager
def children_deaf_to_interrupts() -> Iterator[None]:
    """Processes started in the block never hear Ctrl-C, even while they start."""
    if not _HAS_MASKS:
        yield
        return
    from multiprocessing import resource_tracker

    mask = signal.pthread_sigmask(signal.SIG_BLOCK, ())
    try:
        resource_tracker.ensure_running()  # its start unblocks the signal, so it goes first
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
