"""Each job's page shows what its commands print."""

import re
import runpy

import pytest
from examples import STUDIES, run_commands

PAGES = sorted((STUDIES / "jobs").glob("*.md"))
LONG = {"bracket", "bridge", "flaw-list", "jacket", "monopile", "pipeline"}
PROBABILITY = re.compile(r"  (\d\.\d+(?:e-\d+)?) +\S+ to ")  # before its interval


def case_of(page):
    marks = [pytest.mark.long] if page.stem in LONG else []
    return pytest.param(page, id=page.stem, marks=marks)


@pytest.mark.slow
@pytest.mark.parametrize("page", [case_of(page) for page in PAGES])
def test_a_job(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, printed = page.read_text("utf-8"), []

    def recording(*arguments):
        printed.append(
            cli(*arguments[: arguments.index("--out") if "--out" in arguments else None])
        )
        return printed[-1]

    run_commands(re.findall(r"^```sh\n(.*?)^```", text, re.S | re.M), recording)
    output = next(done.out for done in printed if PROBABILITY.search(done.out))
    shown, found = (PROBABILITY.search(x)[1] for x in (text, output))
    assert float(found) == pytest.approx(float(shown), rel=0.1)
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists()


def test_the_plain_script(capsys):
    runpy.run_path(str(STUDIES / "jobs" / "plain_openturns.py"))
    assert float(capsys.readouterr().out.split()[-1]) == pytest.approx(9.408e-3, rel=0.04)


@pytest.mark.long
@pytest.mark.slow
def test_the_script_of_a_field_and_two_sensors():
    found = runpy.run_path(str(STUDIES / "jobs" / "field_and_sensors.py"))
    assert min(found["scores"]) > 0.99
    for of_the_field, of_the_depth in found["shares"]:
        assert of_the_field > 0.01 and of_the_field + of_the_depth == pytest.approx(1, abs=0.05)
