"""Makes Ctrl-C a plain KeyboardInterrupt that neither hangs, nor crashes, nor is lost.

During each of its calls, OpenTURNS answers SIGINT by throwing a C++ exception from the signal
handler. That can crash the process, or pass for a failure of the algorithm.
"""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

_HAS_MASKS = hasattr(signal, "pthread_sigmask")  # Windows has none
_GRACE = 2.0  # s, in which a program that was interrupted may tidy up
#: Whether this process is our own, and its main thread has the signal blocked.
_is_shielded = False


def keep_interrupts_from_openturns() -> None:
    """Keep Ctrl-C from OpenTURNS, for the life of a process of our own.

    Call it before any other thread starts.
    """
    global _is_shielded
    if not _HAS_MASKS:
        return
    main, _is_shielded = threading.get_ident(), True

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
def interrupts_let_through() -> Iterator[None]:
    """For a user's code, whose programs would inherit a blocked signal and never hear Ctrl-C.

    Those that still run on, such as the children of a shell script, are ended.
    """
    if not _is_shielded or threading.current_thread() is not threading.main_thread():
        yield
        return
    import psutil

    started: list[psutil.Process] = []

    def answer(number: int, frame: FrameType | None) -> None:
        started.extend(psutil.Process().children(recursive=True))  # before any is orphaned
        raise KeyboardInterrupt

    # This also displaces OpenTURNS's handler, for as long as the signal can reach it.
    handler = signal.signal(signal.SIGINT, answer)
    try:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        signal.signal(signal.SIGINT, handler)
        for end in (psutil.Process.terminate, psutil.Process.kill) if started else ():
            started = psutil.wait_procs(started, _GRACE / 2)[1]
            for process in started:
                with suppress(psutil.Error):
                    end(process)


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
