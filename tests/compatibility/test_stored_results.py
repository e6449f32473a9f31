"""Results that released versions stored, all of simulated data, still open and repeat."""

import json
import shutil
from pathlib import Path

import pytest
from compatibility.record import FOLDER_COMMANDS

import ot_crackwave as cw

FILES = sorted(Path(__file__).parent.glob("*/*.json"))
STORED = {path: json.loads(path.read_text()) for path in FILES}
FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("*/folders/*/results.json"))
RUNS = [path for path in FILES if STORED[path]["command"] == "run"]


def name(path):
    return f"{path.parent.name}/{path.stem}"


def fields(value, path=""):
    if isinstance(value, dict):
        return {path}.union(*(fields(item, f"{path}.{key}") for key, item in value.items()))
    if isinstance(value, list):
        return {path}.union(*(fields(item, path) for item in value))
    return {path}


@pytest.mark.slow
@pytest.mark.parametrize("path", FILES, ids=name)
def test_they_open_whole_and_give_a_report(path, cli, tmp_path):
    shutil.copy(path, tmp_path / "results.json")
    assert cw.load_results(tmp_path) == STORED[path]
    assert cli("report", tmp_path).status == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<img" in page and "cannot be drawn" not in page


@pytest.mark.slow
@pytest.mark.parametrize("path", RUNS, ids=name)
def test_their_studies_run_and_give_every_field(path):
    stored = STORED[path]
    again = json.loads(json.dumps(cw.run_study(stored["study"])))
    # The stored study is in SI, and so cannot give the units in which its file was written.
    assert fields(stored | {"written_units": None}) - {".written_units"} <= fields(again)
    for old, new in zip(stored["results"], again["results"], strict=True):
        assert new["probability"] == pytest.approx(old["probability"], rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("is_finished", [True, False])
@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: f"{path.parts[-3]}/{path.name}")
def test_their_commands_go_on_in_their_folders(folder, is_finished, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(folder.parent, tmp_path / "work"))
    command = folder.name
    stored = cw.load_results(command)
    if not is_finished:
        for lost in [Path(command, "results.json"), *sorted(Path(command).glob("cases/*"))[:1]]:
            lost.unlink()
    done = cli(*FOLDER_COMMANDS[command], "--out", command)
    assert done.status == 0 and cw.load_results(command) == done.json
    assert fields(stored) <= fields(done.json)
    assert done.json.get("a90") == pytest.approx(stored.get("a90"))
    betas = [
        [row["beta"] for row in results.get("results", ()) if row["method"] == "form"]
        for results in (stored, done.json)
    ]
    assert betas[1] == pytest.approx(betas[0])
