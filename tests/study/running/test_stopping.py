"""Whenever Ctrl-C comes or a worker is lost, the run ends and leaves nothing waiting."""

import gc
import multiprocessing
import operator
import os
import signal
import subprocess
import sys
import time
import tomllib
from itertools import count

import numpy as np
import openturns as ot
import pytest
from specimens import event_of

import ot_crackwave as cw
from ot_crackwave.numerics import threads
from ot_crackwave.study.running.workers import workers_for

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
    return workers.as_completed(work, ((value, (value,)) for value in values))


# Python reports, and drops, a Ctrl-C that comes while it is finalising an object.
dropped_in_finalisers = pytest.mark.filterwarnings(
    "ignore::pytest.PytestUnraisableExceptionWarning"
)


@pytest.mark.slow
@dropped_in_finalisers
def test_ctrl_c_at_every_step_on_threads(monkeypatch):
    monkeypatch.setenv(threads.VARIABLE, "2")
    interrupt_throughout(lambda: list(threads.in_threads(time.sleep, [0.001] * 4)), 10_000)


@pytest.mark.slow
@dropped_in_finalisers
def test_ctrl_c_throughout_a_run_on_processes():
    others = set(multiprocessing.active_children())

    def run():
        with workers_for(2, None) as workers:
            assert len(list(results(workers, bytes, [LARGE] * 4))) == 4

    interrupt_throughout(run, 15)
    gc.collect()  # if the clean-up itself was interrupted, the workers end with their pipes
    for process in set(multiprocessing.active_children()) - others:
        process.join()
        assert process.exitcode == 0


def test_ctrl_c_does_not_wait_for_busy_workers():
    others = set(multiprocessing.active_children())
    with pytest.raises(KeyboardInterrupt), workers_for(2, None) as workers:
        for _ in results(workers, time.sleep, [0, 10_000, 10_000]):
            signal.raise_signal(signal.SIGINT)
    assert set(multiprocessing.active_children()) <= others


@pytest.mark.slow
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


MOSTLY_IN_OPENTURNS = """
model = { kind = "formula", outputs = { y = "x" } }
inputs = { x = { distribution = "Gamma", mean = 1, cov = 0.5 } }
failure = { output = "y", above = 3 }
methods = { monte_carlo = { samples = 1_000_000_000 } }
"""
needs_signal_masks = pytest.mark.skipif(sys.platform == "win32", reason="it has no signal masks")


@pytest.mark.slow
@needs_signal_masks
@pytest.mark.parametrize(("delay", "jobs"), [(0.05, 1), (0.3, 1), (0.05, 2), (1, 2)])
def test_a_terminals_ctrl_c_while_openturns_is_at_work(tmp_path, delay, jobs):
    study, out = tmp_path / "a.toml", tmp_path / "out"
    study.write_text(MOSTLY_IN_OPENTURNS + f"sweep = {{ seed = {list(range(jobs))} }}")
    command = [sys.executable, "-m", "ot_crackwave", "run", study, "--out", out, f"--jobs={jobs}"]
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)
    try:
        while process.poll() is None and not (out / "study.json").exists():
            time.sleep(0.005)
        time.sleep(delay)
        os.killpg(process.pid, signal.SIGINT)
        assert (process.communicate()[1], process.returncode) == ("error: interrupted\n", 130)
    finally:
        process.kill()
    assert not list(out.glob("cases/*.json"))


@needs_signal_masks
def test_in_a_script_a_ctrl_c_that_openturns_took_is_no_failed_case(tmp_path, monkeypatch):
    def taken(*arguments):
        # What OpenTURNS's handler leaves behind; the real one may crash the tests.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        raise RuntimeError("Interruption in OT::JointDistribution::getSample")

    monkeypatch.setattr(ot.JointDistribution, "getSample", taken)
    with pytest.raises(KeyboardInterrupt):
        cw.run_study(tomllib.loads(MOSTLY_IN_OPENTURNS), out=tmp_path)
    assert not list(tmp_path.glob("cases/*.json"))
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, ())


@pytest.mark.parametrize("method", ["monte_carlo", "form", "subset"])
def test_where_there_are_no_signal_masks_its_message_tells_of_the_ctrl_c(method):
    calls = []

    def margin(points):
        calls.append(1)
        if len(calls) == 4 or len(points) > 1000:
            raise RuntimeError("Interruption in OT::Function::operator()")
        return 4 - np.array(points)

    event = event_of(ot.PythonFunction(1, 1, func_sample=margin), [ot.Normal()])
    with pytest.raises(KeyboardInterrupt):
        cw.estimate(event, method, seed=1)
