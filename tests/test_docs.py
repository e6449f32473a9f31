"""The examples in the README and the manual run as they are written."""

import re
import tomllib
from pathlib import Path

import pytest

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
