import json
import subprocess
import sys

import pytest

FEW = ("--set", "methods.monte_carlo.samples=2000")


@pytest.fixture
def beam(studies):
    return studies / "beam" / "beam.toml"


def test_run_prints_json_alone(cli, beam):
    done = cli("run", beam, *FEW, "--json")
    form, sampled = done.json["results"]
    assert (done.status, done.json["format"], done.json["seed"]) == (0, 1, 1)
    assert (form["case"], form["method"], form["status"], form["interval"]) == (
        {},
        "form",
        "ok",
        None,
    )
    assert (form["beta"], form["threshold"]) == pytest.approx((1.9883, 8.866088), abs=1e-4)
    assert sum(form["importance_factors"].values()) == pytest.approx(1)
    assert sampled["interval"][0] < 2.324e-2 < sampled["interval"][1]
    assert sampled["evaluations"] == 2000
    assert {"ot_crackwave", "openturns"} <= done.json["versions"].keys()


def test_the_seed_decides_the_numbers(cli, beam):
    runs = [
        cli("run", beam, *FEW, "--method", "monte_carlo", "--json", "--set", f"seed={s}")
        for s in (1, 1, 2)
    ]
    first, again, other = (run.json["results"][0]["probability"] for run in runs)
    assert first == again != other


def test_the_rod_study(cli, studies):
    done = cli("run", studies / "rod" / "rod.toml", "--method", "form")
    assert "0.06512" in done.out and "0.001856846" in done.out


def test_eval_and_check(cli, beam):
    done = cli("eval", beam, "--json", "--set", "model.cracks.main.depth=0.009")
    assert done.json["outputs"]["echo_rms"] == pytest.approx(8.866088, rel=1e-5)
    assert list(done.json["outputs"]) == ["damage_index", "acceleration_rms", "echo_rms"]
    listed = cli("check", beam).out
    assert all(
        word in listed for word in ("cracks.main.flexibility", "kg/m^3", "echo_rms", "m/s^2")
    )


@pytest.mark.long
@pytest.mark.slow
def test_every_template_runs(cli, tmp_path):
    kinds = [line.split()[0] for line in cli("new").out.splitlines()]
    assert {"rod", "beam", "column", "formula"} <= set(kinds)
    solver = tmp_path / "solver.py"
    solver.write_text("def solve(load, thickness): return load / (0.1 * thickness)")
    for kind in kinds:
        path = tmp_path / f"{kind}.toml"
        path.write_text(cli("new", kind).out)
        path = [path, "--model", f"solver={solver}:solve"] if kind == "external" else [path]
        assert cli("check", *path).status == cli("eval", *path).status == 0
        if "[cases]" in cli("new", kind).out:  # it has a bad row, and a test of its own
            continue
        if "[inspections]" in cli("new", kind).out:
            found = cli("run", *path, "--set=inspections.samples=5000", "--json").json
            assert found["inspections"][0]["status"] == "ok"
        else:
            method = "subset" if "[given]" in cli("new", kind).out else "form"
            found = cli("run", *path, "--method", method, "--json").json
            assert 1e-4 < found["results"][0]["probability"] < 0.2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_files_as_windows_and_old_editors_save_them(cli, beam, tmp_path, encoding, newline):
    path = tmp_path / "study.toml"
    path.write_text(beam.read_text() + "# é\n", encoding=encoding, newline=newline)
    assert cli("check", path).out == cli("check", beam).out


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("height = 0.03", "hieght = 0.03", "model.hieght: unknown key; did you mean 'height'?"),
        ("height = 0.03", "height = -0.03", "model.height = -0.03: must be above 0"),
        ("height = 0.03", "height = inf", "model.height = inf: must be a finite number"),
        ("height = 0.03", "height = 0,03", "mend the line 'height = 0,03'"),
        ("position = 2.0", "position = 5.0", "model.cracks.main.position = 5: lies outside"),
        ('kind = "beam"', 'kind = "bean"', "model.kind: unknown kind 'bean'; did you mean 'beam'?"),
        ("[failure]", "[faliure]", "faliure: unknown key; did you mean 'failure'?"),
        ('"echo_rms"', '"echo"', "failure.output: unknown output 'echo'"),
        ("cov = 0.16", "cov = -0.16", "inputs.cracks.main.depth_ratio.cov = -0.16"),
        ("= 0.3 }", "= 1.3 }", "failure.above.cracks.main.depth_ratio = 1.3"),
        ("[methods.form]", "[methods.from]", "did you mean 'form'?"),
        ("seed = 1", "format = 2", "upgrade ot-crackwave"),
    ],
)
@pytest.mark.parametrize("command", ["check", "run"])
def test_a_bad_file_gets_a_short_message(cli, beam, tmp_path, command, old, new, message):
    path = tmp_path / "bad.toml"
    assert old in beam.read_text()
    path.write_text(beam.read_text().replace(old, new))
    done = cli(command, path)
    assert (done.status, done.out) == (2, "")
    assert message in done.err.splitlines()[0]


def test_files_that_cannot_be_read(cli, tmp_path):
    (tmp_path / "legacy.toml").write_bytes('\ntitle = "é"'.encode("cp1252"))
    for name, message in (
        ("absent", "cannot read"),
        (".", "cannot read"),
        ("legacy.toml", "line 2"),
    ):
        done = cli("run", tmp_path / name)
        assert done.status == 2 and message in done.err


def test_a_sampled_value_outside_the_physics(cli, beam):
    law = 'inputs.height={distribution="Normal", cov=0.5}'
    done = cli("run", beam, "--set", law, "--method", "monte_carlo", "--json")
    assert (done.status, done.json["results"][0]["probability"]) == (2, None)
    assert "height = -" in done.err and "truncate it with lower and upper" in done.err


def test_a_failed_case_gives_status_1_and_keeps_the_rest(cli, beam):
    done = cli("run", beam, "--method", "form", "--set", "sweep.model.height=[0.03, -1]", "--json")
    assert (done.status, [row["status"] for row in done.json["results"]]) == (1, ["ok", "failed"])


def test_a_wrapped_response_makes_the_result_doubtful(cli, beam):
    done = cli("run", beam, "--method", "form", "--set", "model.frequencies.spacing=400", "--json")
    assert done.json["results"][0]["status"] == "doubtful" and "wrap round" in done.err


def test_users_text_stays_text(cli, beam):
    done = cli("run", beam, "--method", "form", "--set", r'title="[bold]x[/] \u001b[2J :smile:"')
    assert done.out.startswith(r"[bold]x[/] \x1b[2J :smile:")


def test_out_keeps_another_studys_results(cli, beam, tmp_path):
    arguments = ("run", beam, "--method", "form", "--out", tmp_path)
    assert cli(*arguments).status == cli(*arguments).status == 0
    stored = (tmp_path / "results.json").read_text()
    assert json.loads(stored)["results"][0]["method"] == "form"
    refused = cli(*arguments, "--set", "model.height=0.04")
    assert refused.status == 2 and "another study" in refused.err
    assert (tmp_path / "results.json").read_text() == stored


def test_help_loads_no_numerical_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "ot_crackwave", "--help"],
        capture_output=True,
        text=True,
    )
    assert "estimate the probability" in done.stdout
    assert "numpy" not in done.stderr and "openturns" not in done.stderr


def test_no_flag_is_dropped_in_silence(cli, studies, capsys):
    with pytest.raises(SystemExit, match="2"):
        cli("pod", "a.csv", "--size", "a", "--size", "b", "--signal", "B", "--threshold", 1)
    assert "--size is given twice" in capsys.readouterr().err
    column = ["run", studies / "column" / "column.toml", "--method", "form"]
    assert "--jobs is given twice" in cli(*column, "--jobs", 2, "--jobs", 1).err
    assert "gives seed twice" in cli(*column, "--set", "seed=1", "--set", "seed=2").err
    done = cli("pod", studies / "inspection" / "specimen.toml", "--threshold", 3)
    assert done.status == 2 and "--threshold = 3: is for a data file" in done.err
