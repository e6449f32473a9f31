"""The examples in the README and the manual run as they are written."""

import re
from pathlib import Path

import pytest
from examples import check_study_fragment, run_commands, run_script

import ot_crackwave as cw
from ot_crackwave import plots

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples(page, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_script(blocks(page, "python"), capsys)


@pytest.mark.parametrize("text", [text for page in PAGES for text in blocks(page, "toml")])
def test_toml_examples(text):
    check_study_fragment(text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists()


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "sh")], ids=lambda p: p.name)
def test_shell_examples(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_commands(blocks(page, "sh"), cli)


def test_the_reference_is_that_of_the_schema(cli):
    assert (ROOT / "docs" / "reference.md").read_text("utf-8") == cli("schema", "--markdown").out


@pytest.mark.parametrize(("module", "page"), [(cw, "api.md"), (plots, "reports.md")])
def test_every_public_name_is_documented(module, page):
    text = (ROOT / "docs" / page).read_text("utf-8")
    assert [name for name in module.__all__ if f"`{name}`" not in text] == []
