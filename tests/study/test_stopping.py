"""Whenever Ctrl-C comes or a worker is lost, the run ends and leaves nothing waiting."""

import multiprocessing
import operator
import signal
import sys
import time
from itertools import count

import pytest

import ot_crackwave as cw
from ot_crackwave.mechanics import threads
from ot_crackwave.study.workers import workers_for

pytestmark = pytest.mark.usefixtures("ctrl_c_is_heard")

LARGE = 5_000_000  # bytes, far more than a pipe holds


def steps_of(run, ctrl_c_at=None):
    """Counts the places where Python would hear Ctrl-C, and sends it at one of them."""
    steps = count()

    def watch(frame, event, argument):
        if event in ("call", "c_return") and next(steps) == ctrl_c_at:
            signal.raise_signal(signal.SIGINT)

    sys.setprofile(watch)
    try:
        run()
    except KeyboardInterrupt:
        return None
    finally:
        sys.setprofile(None)
    return next(steps)


def interrupt_throughout(run, times):
    steps = min(steps_of(run) for _ in range(3))
    moments = range(0, steps, max(steps // times, 1))
    stopped = [steps_of(run, moment) is None for moment in moments]
    assert sum(stopped) > len(stopped) / 2  # a run's length varies, so the last may come too late
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def results(workers, work, values):
    return workers._as_completed(work, ((value, (value,)) for value in values))


# Python reports, and drops, a Ctrl-C that comes while it is finalising an object.
dropped_in_finalisers = pytest.mark.filterwarnings(
    "ignore::pytest.PytestUnraisableExceptionWarning"
)


@dropped_in_finalisers
def test_ctrl_c_at_every_step_on_threads(monkeypatch):
    monkeypatch.setenv(threads.VARIABLE, "2")
    interrupt_throughout(lambda: list(threads.in_threads(time.sleep, [0.001] * 4)), 10_000)


@dropped_in_finalisers
def test_ctrl_c_throughout_a_run_on_processes():
    others = set(multiprocessing.active_children())

    def run():
        with workers_for(2, None) as workers:
            assert len(list(results(workers, bytes, [LARGE] * 4))) == 4

    interrupt_throughout(run, 15)
    assert set(multiprocessing.active_children()) <= others


@dropped_in_finalisers
def test_ctrl_c_throughout_a_run_leaves_the_users_client_working(client):
    with workers_for(1, client) as workers:
        interrupt_throughout(lambda: list(results(workers, time.sleep, [0.001] * 2)), 300)
        assert dict(results(workers, operator.neg, [1, 2])) == {1: -1, 2: -2}


def test_a_worker_lost_halfway_through_a_result():
    others = set(multiprocessing.active_children())
    with workers_for(2, None) as workers:
        arriving = results(workers, bytes, [LARGE] * 100)
        next(arriving)
        time.sleep(0.2)  # for the workers to fill their pipes
        for process in set(multiprocessing.active_children()) - others:
            process.kill()
        with pytest.raises(cw.RunStopped, match="workers were lost"):
            list(arriving)


def test_results_left_by_an_error_never_reach_the_next_run():
    with workers_for(2, None) as workers:
        with pytest.raises(TypeError, match="unary -"):
            list(results(workers, operator.neg, [1, "text", 3, 4, 5]))
        assert dict(results(workers, operator.neg, range(10, 20))) == {
            value: -value for value in range(10, 20)
        }
