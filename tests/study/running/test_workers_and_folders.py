"""The same numbers on any workers, and after any interruption."""

import errno
import os
import signal
import subprocess
import sys
import threading
import time
import tomllib

import numpy as np
import pytest

import ot_crackwave as cw
from ot_crackwave.models.evaluation import Evaluator
from ot_crackwave.models.protocol import BLOCK
from ot_crackwave.study.running import jobs

DEEP = {"inputs.cracks.main.depth_ratio.cov": 0.7}  # some sections are severed
SAMPLE = {"methods.monte_carlo.samples": 13_000, **DEEP}
SWEEP = {
    "methods.monte_carlo.samples": 20_000,  # so that an interruption finds cases left to do
    "sweep.model.height": [0.02 + i / 1000 for i in range(12)],
}


@pytest.fixture
def beam(studies):
    return studies / "beam" / "beam.toml"


def numbers(document):
    return [row | {"seconds": 0} for row in document["results"]]


@pytest.mark.slow
@pytest.mark.parametrize("changes", [SAMPLE, SWEEP], ids=["blocks", "cases"])
def test_any_workers_give_the_same_numbers(beam, client, changes):
    alone = numbers(cw.run_study(beam, changes))
    assert numbers(cw.run_study(beam, changes, jobs=2)) == alone
    assert numbers(cw.run_study(beam, changes, client=client.scheduler.address)) == alone
    assert changes is SWEEP or "right through the section" in alone[1]["warnings"][-1]


def test_the_larger_blocks_of_a_large_sample_change_no_value(beam):
    model = cw.Beam(**tomllib.loads(beam.read_text())["model"])
    inputs = ["cracks.main.depth_ratio", "cracks.main.position", "height"]
    evaluator = Evaluator(model, inputs, ["echo_rms"])
    points = [0.22, 2, 0.03] * np.random.default_rng(0).lognormal(0, 0.1, (48_001, 3))
    blocks = evaluator.blocks(points)
    assert BLOCK < len(blocks[0]) < len(points) / 2
    in_parts = np.concatenate([evaluator(part) for part in np.array_split(points, 12)])
    np.testing.assert_allclose(evaluator(points), in_parts, rtol=1e-9)


@pytest.mark.slow
def test_a_workers_error_is_the_one_found_alone(beam, client):
    changes = {"inputs.height": {"distribution": "Normal", "cov": 0.3}}
    alone, spread = (cw.run_study(beam, changes, "monte_carlo", client=c) for c in (None, client))
    assert numbers(alone) == numbers(spread) and alone["results"][0]["error"] == "input"


def wait_for_a_case(folder):
    deadline = time.monotonic() + 100
    while not list(folder.glob("cases/*.json")) and time.monotonic() < deadline:
        time.sleep(0.005)


@pytest.mark.long
@pytest.mark.slow
def test_a_worker_killed_mid_run(beam, client, tmp_path):
    victim, finished_then = next(iter(client.run(os.getpid).values())), []

    def kill():
        wait_for_a_case(tmp_path)
        os.kill(victim, signal.SIGKILL)
        finished_then.append(len(list(tmp_path.glob("cases/*.json"))))

    killer = threading.Thread(target=kill)
    killer.start()
    found = cw.run_study(beam, SWEEP, client=client, out=tmp_path)
    killer.join()
    assert 0 < finished_then[0] < 12
    assert numbers(found) == numbers(cw.run_study(beam, SWEEP))


@pytest.mark.long
@pytest.mark.slow
@pytest.mark.usefixtures("ctrl_c_is_heard")
@pytest.mark.parametrize(("stop", "workers"), [(signal.SIGKILL, 1), (signal.SIGINT, 2)])
def test_the_same_command_goes_on_after_an_interruption(cli, beam, tmp_path, stop, workers):
    arguments = [
        "run",
        beam,
        "--out",
        tmp_path,
        "--json",
        *(f"--set={k}={v}" for k, v in SWEEP.items()),
    ]
    command = [sys.executable, "-m", "ot_crackwave", *arguments, f"--jobs={workers}"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    wait_for_a_case(tmp_path)
    process.send_signal(stop)
    assert "Traceback" not in process.communicate()[1]
    kept = {path: path.stat().st_mtime_ns for path in tmp_path.glob("cases/*.json")}
    assert 0 < len(kept) < 12
    with pytest.raises(cw.InputError, match="did not finish"):
        cw.load_results(tmp_path)
    resumed = cli(*arguments).json
    assert kept == {path: path.stat().st_mtime_ns for path in kept}
    assert numbers(resumed) == numbers(cw.run_study(beam, SWEEP))
    assert cw.load_results(tmp_path) == resumed


@pytest.mark.slow
def test_a_full_disk_and_a_damaged_case(beam, tmp_path, monkeypatch):
    real, calls = os.fsync, []

    def fills_up(descriptor):
        calls.append(descriptor)
        if len(calls) > 4:
            raise OSError(errno.ENOSPC, "No space left on device")
        real(descriptor)

    with monkeypatch.context() as patched:
        patched.setattr(os, "fsync", fills_up)
        with pytest.raises(cw.RunStopped, match="No space left"):
            cw.run_study(beam, SWEEP, "form", out=tmp_path)
    kept = sorted((tmp_path / "cases").iterdir())
    assert len(kept) == 3
    kept[0].write_text('{"key": ')
    run, runs = jobs.Job.run, []
    monkeypatch.setattr(jobs.Job, "run", lambda *arguments: runs.append(1) or run(*arguments))
    resumed = cw.run_study(beam, SWEEP, "form", out=tmp_path)
    assert len(runs) == 10
    assert numbers(resumed) == numbers(cw.run_study(beam, SWEEP, "form"))


@pytest.mark.slow
def test_a_changed_data_file_is_never_served_stale_results(cli, tmp_path):
    text = (
        cli("new", "crack_growth")
        .out.replace("stress_range = 80e6", "#")
        .replace("frequency = 0.5", "#")
    )
    study = tmp_path / "a.toml"
    study.write_text(
        text.replace("stress_range = {", "# ")
        + '[model.stress_psd]\nfile = "psd.csv"\nunit = "MPa^2/Hz"\n'
    )

    def run(level, *more):
        (tmp_path / "psd.csv").write_text(f"f,level\n1,{level}\n9,{level}\n")
        return cli("run", study, "--method", "form", "--out", tmp_path / "out", "--json", *more)

    first = run(100).json
    assert run(200).status == 2 and cw.load_results(tmp_path / "out") == first
    assert run(200, "--overwrite").json["results"][0]["beta"] < first["results"][0]["beta"]


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        (("--jobs", 0), "jobs = 0"),
        (("--set", f"sweep={{seed={list(range(400))}, title={['a'] * 400}}}"), "160,000 cases"),
        (("--set", "model.frequencies.spacing=1e-6"), "frequencies in the band"),
    ],
)
def test_limits_are_refused_at_once(cli, beam, setting, message):
    done = cli("run", beam, *setting)
    assert done.status == 2 and message in done.err
