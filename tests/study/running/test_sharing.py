"""A folder that two runs want, and workers that cannot serve."""

import subprocess
import sys
import time

import pytest
from distributed import Client, LocalCluster

import ot_crackwave as cw
from ot_crackwave.study.running import cluster, jobs

STUDY = {
    "model": {"kind": "formula", "outputs": {"y": "x"}},
    "inputs": {"x": {"distribution": "Normal", "mean": 0.0, "std": 1.0}},
    "failure": {"output": "y", "above": 2.0},
    "methods": {"form": {}},
    "sweep": {"failure.above": [1.0, 2.0, 3.0]},
}
FORGET = """
import sys
for name in [name for name in sys.modules if name.startswith("ot_crackwave")]:
    del sys.modules[name]
sys.modules["ot_crackwave"] = None
"""


def betas(results):
    return pytest.approx([row["beta"] for row in results["results"]])


@pytest.mark.slow
def test_a_second_run_is_refused_while_the_first_lives(tmp_path, monkeypatch, studies):
    other = [sys.executable, "-m", "ot_crackwave", "run", studies / "column" / "column.toml"]
    other += ["--method", "form", "--out", tmp_path, "--overwrite"]
    run, attempts = jobs.Job.run, []

    def with_a_rival(*arguments):
        if not attempts:
            attempts.append(subprocess.run(other, capture_output=True, text=True))
        return run(*arguments)

    monkeypatch.setattr(jobs.Job, "run", with_a_rival)
    assert cw.run_study(STUDY, out=tmp_path) == cw.load_results(tmp_path)
    assert attempts[0].returncode == 2 and "in use by another run" in attempts[0].stderr
    assert subprocess.run(other, capture_output=True).returncode == 0


@pytest.mark.slow
def test_a_script_without_its_guard_is_told_so(tmp_path):
    (tmp_path / "script.py").write_text(f"import ot_crackwave as cw\ncw.run_study({STUDY}, jobs=2)")
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert done.stderr.splitlines()[-1].endswith('under `if __name__ == "__main__":`')


@pytest.fixture
def own_client():
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as local, Client(local) as client:
        yield client


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("import ot_crackwave; ot_crackwave.__version__ = '0.0.1'", "has ot_crackwave 0.0.1"),
        (FORGET, "lacks ot_crackwave"),
    ],
    ids=["another version", "no package"],
)
def test_a_worker_without_this_release(own_client, tmp_path, code, message):
    own_client.run(exec, code, {})
    with pytest.raises(cw.RunStopped, match=f"a worker {message}.*install the same"):
        cw.run_study(STUDY, client=own_client, out=tmp_path)
    assert betas(cw.run_study(STUDY, out=tmp_path)) == [1, 2, 3]


@pytest.mark.slow
def test_all_workers_lost(own_client, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE", 0.5)
    connect = cluster.Cluster.__init__

    def and_lose_them(self, client):
        connect(self, client)
        client.cluster.scale(0)
        while client.nthreads():
            time.sleep(0.05)

    monkeypatch.setattr(cluster.Cluster, "__init__", and_lose_them)
    with pytest.raises(cw.RunStopped, match="has had no workers"):
        cw.run_study(STUDY, client=own_client, out=tmp_path)
    assert betas(cw.run_study(STUDY, out=tmp_path)) == [1, 2, 3]


@pytest.mark.slow
def test_the_scheduler_needs_no_package():
    code = (
        FORGET
        + """
from distributed import LocalCluster
if __name__ == "__main__":
    with LocalCluster(host="127.0.0.1", n_workers=1, dashboard_address=None) as local:
        print(local.scheduler_address, flush=True)
        sys.stdin.read()
"""
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", code], **pipes) as scheduler:
        assert betas(cw.run_study(STUDY, client=scheduler.stdout.readline().strip())) == [1, 2, 3]
