"""A user's solver in a study: on workers, stored, interrupted, and under a cap."""

import os
import shutil
import time

import openturns as ot
import pytest
from scipy.special import ndtr
from study.cases import NORMAL

import ot_crackwave as cw

STUDY = {
    "model": {"kind": "external", "outputs": ["margin"]},
    "inputs": {"a": NORMAL, "b": NORMAL},
    "failure": {"output": "margin", "below": 0},
    "methods": {"monte_carlo": {"samples": 200}},
}
CHECKED = 2  # stored points, which every run evaluates again


class Solver:
    """What it remembers is kept out of sight, as a subprocess's doings are."""

    __slots__ = ("calls", "stop_at")

    def __init__(self, stop_at=None):
        self.calls, self.stop_at = [], stop_at

    def __call__(self, a, b):
        if len(self.calls) == self.stop_at:
            raise KeyboardInterrupt
        self.calls.append((a, b))
        return 1 - a - b


def run(solver, changes=None, **options):
    results = cw.run_study(STUDY, changes, models={"solver": solver}, **options)
    return [row | {"seconds": 0} for row in results["results"]]


@pytest.mark.slow
def test_an_interrupted_run_goes_on_from_its_last_point(tmp_path):
    first, second, third = Solver(stop_at=120), Solver(), Solver()
    with pytest.raises(KeyboardInterrupt):
        run(first, out=tmp_path)
    (stored,) = (tmp_path / "points").iterdir()
    stored.write_text(stored.read_text()[:-9])  # as a power cut leaves it
    assert run(second, out=tmp_path) == run(Solver()) == run(third, out=tmp_path)
    assert (len(second.calls), len(third.calls)) == (81 + CHECKED, CHECKED)
    assert "200 points of the external model came" in (tmp_path / "report.html").read_text()


@pytest.mark.slow
def test_points_of_a_solver_that_has_changed_are_not_reused(tmp_path):
    before = run(lambda a, b: 1 - a - b, out=tmp_path)
    assert run(lambda a, b: (1 - a - b) * 1, out=tmp_path) == before
    with pytest.raises(cw.InputError, match=r"has since changed, as at a = .*--overwrite"):
        run(lambda a, b: 2 - a - b, out=tmp_path)
    (after,) = run(lambda a, b: 2 - a - b, out=tmp_path, overwrite=True)
    assert after["probability"] < before[0]["probability"]


def test_a_higher_cap_goes_on_in_the_same_folder(tmp_path):
    solver, cap = Solver(), "methods.form.max_evaluations"
    (short,) = run(solver, {cap: 40}, methods=["form"], out=tmp_path)
    (whole,) = run(solver, {cap: 400}, methods=["form"], out=tmp_path)
    assert (short["status"], whole["status"]) == ("doubtful", "ok")
    assert len(solver.calls) - CHECKED == len(set(solver.calls)) <= whole["evaluations"]
    assert whole["probability"] == pytest.approx(ndtr(-(0.5**0.5)))


@pytest.mark.slow
def test_one_case_is_shared_among_workers(tmp_path):
    def solver(a, b):
        (tmp_path / str(os.getpid())).touch()
        time.sleep(0.002)
        return 1 - a - b

    shared = run(solver, jobs=2)
    assert len({path.name for path in tmp_path.iterdir()} - {str(os.getpid())}) == 2
    assert shared == run(Solver())


def test_one_case_is_shared_on_a_cluster():
    from distributed import Client

    function = ot.SymbolicFunction(["a", "b"], ["1 - a - b"])
    with Client(
        processes=False, n_workers=2, threads_per_worker=1, dashboard_address=None
    ) as client:
        assert run(function, client=client) == run(Solver())


def test_a_crash_names_its_point_and_keeps_the_others(tmp_path):
    def fragile(a, b):
        assert a < 2, "no convergence"
        return 1 - a - b

    (row,) = run(fragile, out=tmp_path)
    assert row["status"] == "failed" and "at a = 2." in row["warnings"][0]
    assert "no convergence" in row["warnings"][0]
    mended = Solver()
    assert run(mended, out=tmp_path) == run(Solver()) and len(mended.calls) < 200


@pytest.mark.slow
def test_a_worker_that_dies_names_its_point():
    with pytest.raises(cw.RunStopped, match="was at work on a = "):
        run(lambda a, b: os._exit(9), jobs=2)


def test_a_study_alone_runs_no_code(cli, studies, tmp_path):
    study = studies / "solver" / "strip.toml"
    assert cli("check", study).status == 0
    refused = cli("run", study, "--out", tmp_path / "out")
    assert refused.status == 2 and "--model" in refused.err and not (tmp_path / "out").exists()
    for argument, said in (
        ("strip", "NAME=file.py:name"),
        (f"stirp={study.parent}/wrapper.py:solve", "did you mean 'strip'"),
        (f"strip={study.parent}/wrapper.py:solv", "did you mean 'solve'"),
        ("strip=absent.py:solve", "absent.py"),
    ):
        assert said in cli("run", study, "--model", argument).err


@pytest.mark.long
@pytest.mark.slow
def test_the_example_agrees_with_its_formula(cli, studies, tmp_path):
    folder = shutil.copytree(studies / "solver", tmp_path / "solver")
    command = ["run", folder / "strip.toml", "--model", f"strip={folder}/wrapper.py:solve"]
    command += ["--out", tmp_path / "out", "--json"]
    (row,) = cli(*command, "--jobs", 2).json["results"]
    assert row["status"] == "ok" and row["evaluations"] <= 400
    assert row["details"].startswith("chose form, since max_evaluations is 400")
    margin = "strength - 2.512 * load / (0.08 * thickness)"
    laws = {"load": ("Gumbel", 6e4, 0.15), "thickness": ("LogNormal", 0.01, 0.03)}
    laws["strength"] = "LogNormal", 355e6, 0.07
    inputs = {
        x: dict(zip(("distribution", "mean", "cov"), law, strict=True)) for x, law in laws.items()
    }
    study = {"model": {"kind": "formula", "outputs": {"margin": margin}}, "inputs": inputs}
    (exact,) = cw.run_study(study | {"failure": STUDY["failure"]}, methods=["form"])["results"]
    assert row["beta"] == pytest.approx(exact["beta"], abs=1e-4)
    program = folder / "hole.py"
    program.write_text(program.read_text().replace("(2 +", "(2.1 +"))
    assert "has since changed" in cli(*command).err
