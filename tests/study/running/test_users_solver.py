"""What a real solver does: it changes, masks its failures, and starts programs of its own."""

import errno
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pint
import psutil
import pytest

import ot_crackwave as cw

STUDY = {
    "model": {"kind": "external", "values": {"load": 100e3}, "outputs": ["stress"]},
    "inputs": {"load": {"distribution": "Gumbel", "cov": 0.15}},
    "failure": {"output": "stress", "above": 180e6},
}
on_posix = pytest.mark.skipif(os.name != "posix", reason="it needs a shell and signals")


def run(solver, **options):
    return cw.run_study(STUDY, methods=["form"], models={"s": solver}, **options)["results"][0]


def test_a_change_that_shows_in_no_code_is_noticed(tmp_path):
    area = tmp_path / "area"
    area.write_text("1e-3")

    def solver(load):
        return load / float(area.read_text())

    assert run(solver, out=tmp_path / "out")["beta"] == pytest.approx(3.239, abs=1e-3)
    area.write_text("0.7e-3")
    with pytest.raises(cw.InputError, match="has since changed"):
        run(solver, out=tmp_path / "out")
    assert run(solver, out=tmp_path / "out", overwrite=True)["beta"] == pytest.approx(
        1.563, abs=1e-3
    )


def test_a_solver_that_does_not_repeat_exactly_goes_on(tmp_path):
    rng = np.random.default_rng(0)
    first, second = (run(lambda load: load * 1e3 * rng.normal(1, 1e-7), out=tmp_path) for _ in "ab")
    assert first["beta"] == second["beta"]


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_masked_result_is_not_a_number(vectorized):
    def solver(load):
        return np.ma.masked_where(load > 150e3, np.asarray(load * 1e3))[()]

    row = run(cw.External(solver, values={"load": 1e5}, vectorized=vectorized))
    assert row["status"] == "failed" and "gave NaN for stress" in row["warnings"][0]


@pytest.mark.parametrize("system", ["US", "cgs", "mks"])
def test_a_quantity_is_in_si_whatever_its_registry_prefers(system):
    units = pint.UnitRegistry(system=system)
    model = cw.External(lambda x: [x * units.MPa, 3 * units.g / units.cm**3], values={"x": 100.0})
    assert list(model.evaluate().values()) == pytest.approx([1e8, 3000])


def command(tmp_path, cli, code, *flags):
    (tmp_path / "solver.py").write_text(code)
    (tmp_path / "study.toml").write_text(cli("new", "external").out)
    arguments = ["run", "study.toml", "--method=form", "--model=s=solver.py:solve", *flags]
    return [sys.executable, "-m", "ot_crackwave", *arguments]


@pytest.mark.long
@pytest.mark.slow
@on_posix
@pytest.mark.usefixtures("ctrl_c_is_heard")
@pytest.mark.parametrize(
    ("flags", "send"), [((), os.killpg), ((), os.kill), (["--jobs=2"], os.killpg)]
)
def test_a_program_under_a_shell_script_ends_with_ctrl_c(tmp_path, cli, flags, send):
    inner = "echo $$ > pid.part; mv pid.part pid; exec sleep 60"
    code = (
        "import subprocess\n"
        "def solve(load, thickness):\n"
        f"    subprocess.run(['sh', '-c', '''sh -c '{inner}'; true'''])\n"
    )
    started = subprocess.Popen(command(tmp_path, cli, code, *flags), cwd=tmp_path, process_group=0)
    while not (tmp_path / "pid").exists():
        assert started.poll() is None
        time.sleep(0.02)
    program = psutil.Process(int((tmp_path / "pid").read_text()))
    send(started.pid, signal.SIGINT)
    assert started.wait(30) == 130
    assert not program.is_running() or program.status() == psutil.STATUS_ZOMBIE


WITH_A_POOL = """
from multiprocessing import Pool

def share(load):
    return load / 2

def solve(load, thickness):
    with Pool(1) as pool:
        return sum(pool.map(share, [load] * 2)) / (0.1 * thickness)
"""


@pytest.mark.long
@pytest.mark.slow
@on_posix
@pytest.mark.parametrize("is_a_script", [False, True])
def test_a_solver_with_processes_of_its_own_runs_on_workers(tmp_path, cli, is_a_script):
    arguments = command(tmp_path, cli, WITH_A_POOL, "--jobs=2")
    if is_a_script:
        call = "cw.run_study('study.toml', methods=['form'], models={'s': solve}, jobs=2)"
        main = f"\nif __name__ == '__main__':\n    import ot_crackwave as cw\n    print({call})"
        (tmp_path / "solver.py").write_text(WITH_A_POOL + main)
        arguments = [sys.executable, "solver.py"]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0 and "3.2089" in done.stdout, done.stdout + done.stderr


@on_posix
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_folder_on_a_file_system_without_locks(tmp_path, monkeypatch, code):
    def no_flock(*arguments):
        raise OSError(code, os.strerror(code))

    def solver(load):
        with pytest.raises(cw.InputError, match="in use by another run"):
            run(lambda load: load, out=tmp_path)
        return load * 1e3

    run(lambda load: load * 1e3, out=tmp_path)
    monkeypatch.setattr("fcntl.flock", no_flock)
    assert run(solver, out=tmp_path)["status"] == "ok"
    # A run that was killed leaves its mark behind.
    holds = "import filelock, os, sys; lock = filelock.SoftFileLock(sys.argv[1]); lock.acquire()"
    subprocess.run(
        [sys.executable, "-c", f"{holds}; os._exit(0)", tmp_path / ".in-use"], check=True
    )
    assert run(lambda load: load * 1e3, out=tmp_path)["status"] == "ok"
