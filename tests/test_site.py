"""What the manual's site adds to its pages. .ci/run builds the site itself."""

import re
import runpy
from pathlib import Path

import nbformat
import pytest

import ot_crackwave as cw

ROOT = Path(__file__).parents[1]
EXAMPLES = sorted((ROOT / "studies" / "jobs").glob("*.md"))
notebook_of = runpy.run_path(str(ROOT / "docs" / "site" / "notebooks.py"))["notebook_of"]


def run_notebook(page):
    """The value of each cell that calls the package."""
    names, values = {}, []
    for cell in notebook_of(page).cells:
        if cell.source.startswith("cw."):
            values.append(eval(cell.source, names))
        elif cell.cell_type == "code":
            exec(cell.source, names)
    return values


@pytest.mark.filterwarnings("ignore:.*left the range of the surface crack")  # as bridge.md says
@pytest.mark.parametrize("page", EXAMPLES, ids=lambda page: page.stem)
def test_a_notebook_is_valid_and_needs_no_other_file(page, tmp_path, monkeypatch):
    notebook = notebook_of(page)
    nbformat.validate(notebook)
    assert not any(re.search(r"\]\((?!http)", cell.source) for cell in notebook.cells)

    # Each study is read with its changes; test_worked_examples.py pays for running them.
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cw, "run_study", lambda *study, methods=(): cw.load_study(*study))
    commands = re.findall(r"^ot-crackwave (?:run|eval) ", page.read_text("utf-8"), re.M)
    assert len(run_notebook(page)) == len(commands) > 0


@pytest.mark.slow
def test_a_notebook_gives_the_numbers_of_its_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    growing, nominal, steady = run_notebook(ROOT / "studies" / "jobs" / "road-bridge.md")
    assert growing["results"][0]["probability"] == pytest.approx(0.021, rel=0.1)
    assert nominal["detail.design_life"] / (365.25 * 86400) == pytest.approx(153, abs=1)
    assert steady["results"][0]["probability"] == pytest.approx(0.0015, rel=0.1)
    assert "<iframe" in growing._repr_html_()


def test_the_contents_and_the_gallery_list_every_page():
    contents, gallery = (
        (ROOT / "docs" / x).read_text("utf-8") for x in ("index.md", "examples.md")
    )
    guide = {page.name for page in (ROOT / "docs").glob("*.md")} - {"index.md"}
    assert {name for name in guide if f"]({name})" not in contents} == set()
    assert [page.name for page in EXAMPLES if f"/{page.name})" not in gallery] == []


def test_the_citation_is_of_this_version():
    assert f"\nversion: {cw.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
