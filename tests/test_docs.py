"""The examples in the README and the manual run as they are written."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import ot_crackwave as cw
from ot_crackwave import plots
from ot_crackwave.study.running import checked_case
from ot_crackwave.study.study import Study

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {})
    printed = capsys.readouterr().out
    assert printed and not re.search(r"doubtful|failed|\bnan\b", printed)


@pytest.mark.parametrize("text", [text for page in PAGES for text in blocks(page, "toml")])
def test_toml_examples(text, studies):
    table = tomllib.loads(text)
    if "model" not in table:  # a fragment, shown for the beam
        table = tomllib.loads((studies / "beam" / "beam.toml").read_text()) | table
        table["inputs"].setdefault("width", {"distribution": "Normal", "cov": 0.01})
    study = Study(table)
    checked_case(study, study.points[0])
    assert study.first_case().model.output_units


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists()


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "sh")], ids=lambda p: p.name)
def test_shell_examples(page, cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "studies", tmp_path / "studies")
    monkeypatch.chdir(tmp_path)
    rng, sizes = np.random.default_rng(0), np.linspace(2, 20, 12)
    np.savetxt("loads.csv", rng.gumbel(40e3, 3e3, 300), header="force", comments="")
    counts = [rng.uniform(1e6, 2e6) * (2**-power - sizes**-power) for power in (0.6, 0.7, 0.8, 0.9)]
    np.savetxt(
        "tests.csv", np.c_[sizes, *counts], delimiter=",", header="a_mm,p,q,r,s", comments=""
    )
    lines = re.findall(r"ot-crackwave (.*)", "".join(blocks(page, "sh")))
    assert lines
    for line in lines:
        command, _, file = line.partition(" > ")
        done = cli(*shlex.split(command, comments=True))
        assert done.status == 0 and "doubtful" not in done.out
        if file:
            Path(file).write_text(done.out)


def test_the_reference_is_that_of_the_schema(cli):
    assert (ROOT / "docs" / "reference.md").read_text("utf-8") == cli("schema", "--markdown").out


@pytest.mark.parametrize(("module", "page"), [(cw, "api.md"), (plots, "reports.md")])
def test_every_public_name_is_documented(module, page):
    text = (ROOT / "docs" / page).read_text("utf-8")
    assert [name for name in module.__all__ if f"`{name}`" not in text] == []
