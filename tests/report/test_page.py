import base64
import csv
import json
import os
import re
import shutil
import subprocess
import tomllib
from html import unescape
from xml.etree import ElementTree

import numpy as np
import pytest
from report.cases import FORMULA, SWEEP, template
from specimens import models_for

import ot_crackwave as cw
from ot_crackwave.models.kinds import KINDS

HOSTILE = '=1+1 <script>document.title="run"</script> $\\frac$ {{7*7}} \x1b[31m 梁'


def page(folder):
    text = (folder / "report.html").read_text("utf-8")
    assert "cannot be drawn" not in text and not re.search(r'(src|href)="(?!data:)|<script', text)
    return text


def pictures(text):
    """The words in each figure."""
    found = re.findall(r"base64,([^\"]+)", text)
    return [" ".join(ElementTree.fromstring(base64.b64decode(x)).itertext()) for x in found]


def spreadsheet(folder):
    with (folder / "results.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_a_report_whose_study_repeats_it(kind, tmp_path):
    study = template(kind) | {"methods": {"form": {}}, "failure_curve": None}
    (row,) = cw.run_study(study, out=tmp_path, models=models_for(kind))["results"]
    text = page(tmp_path)
    assert f"<strong>{row['probability']:.3g}</strong>" in text
    figures = {"formula": 1, "external": 1, "column": 2, "sn": 2, "fracture": 4, "chain": 5}
    assert len(pictures(text)) == figures.get(kind, 3)
    assert float(spreadsheet(tmp_path)[0]["probability"]) == row["probability"]
    shown = tomllib.loads(unescape(re.search(r'id="study">(.*?)</pre>', text, re.S)[1]))
    assert (
        cw.run_study(shown, models=models_for(kind))["results"][0]["probability"]
        == row["probability"]
    )


@pytest.mark.slow
def test_users_text_stays_text(tmp_path):
    frame = template("frame")
    name = "$x^$<b>"
    frame["model"]["cracks"][name] = frame["model"]["cracks"]["sagging"] | {"position_ratio": 0.1}
    methods = {HOSTILE: {"algorithm": "form"}, "_$a$": {"algorithm": "monte_carlo", "samples": 999}}
    results = cw.run_study(frame | {"title": HOSTILE, "methods": methods}, out=tmp_path)
    text = page(tmp_path)
    assert "&lt;script&gt;" in text and "{{7*7}}" in text and "\x1b" not in text
    words = pictures(text)
    assert name in words[0] and sum("_$a$" in own for own in words) == 2
    assert spreadsheet(tmp_path)[0]["method"].startswith("'=1+1")
    assert "<h1" not in results._repr_html_()
    assert "&lt;b&gt;" in cw.Estimate(method="<b>", status="failed")._repr_html_()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("more", "headline", "figures"),
    [
        ({"sweep": SWEEP}, "Highest probability of failure in 6 cases", 3),
        (
            {"sweep": {"inputs.s.distribution": ["Normal", "Gumbel", "none"]}},
            "no answer in 1 of them",
            2,
        ),
        (
            {"sweep": {"inputs.s": [FORMULA["inputs"]["s"], FORMULA["inputs"]["r"] | {"mean": 1}]}},
            "2 cases",
            2,
        ),
        ({"failure": {"output": "g", "below": -50.0}}, "no failure seen", 1),
        ({"failure": {"output": "g", "below": -500.0}, "methods": {"form": {}}}, "no answer", 0),
        (
            {"design": {"parameter": "model.values.r", "reliability": 0.9, "lower": 2, "upper": 9}},
            "that meets the target",
            3,
        ),
        (
            {
                "failure": None,
                "methods": {},
                "statistics": {},
                "sensitivity": {},
                "fit": {"samples": 200},
                "failure_curve": {"outputs": ["g"], "times": [1.0, 2.0]},
            },
            "Mean of g",
            4,
        ),
    ],
)
def test_other_shapes_of_study(more, headline, figures, tmp_path):
    cw.run_study(FORMULA | more, out=tmp_path)
    text = page(tmp_path)
    assert headline in text.split("<h2>")[0] and len(pictures(text)) == figures
    assert spreadsheet(tmp_path)


def test_a_doubtful_answer_says_so_in_its_headline(tmp_path):
    cw.run_study(FORMULA, {"model.outputs.g": "3 - abs(s - 2) + 0 * r"}, ["form"], out=tmp_path)
    assert "Status: doubtful" in page(tmp_path).split("<h2>")[0]


@pytest.mark.slow
def test_report_rebuilds_the_same_page_and_refuses_damage(cli, tmp_path):
    cw.run_study(FORMULA, out=tmp_path)
    before = page(tmp_path)
    (tmp_path / "report.html").unlink()
    assert cli("report", tmp_path).status == 0 and page(tmp_path) == before
    (tmp_path / "results.json").write_text('{"format": 1, "command": "run"}')
    assert "damaged" in cli("report", tmp_path).err and page(tmp_path) == before
    assert cli("report", tmp_path / "nowhere").status == 2


@pytest.mark.slow
def test_reports_of_data(cli, tmp_path):
    rng, sizes = np.random.default_rng(0), np.linspace(1, 10, 60)
    signals = sizes * np.exp(0.3 * rng.normal(size=60))
    np.savetxt(
        tmp_path / "t.csv", np.c_[sizes, signals], delimiter=",", header="$a$,=b", comments=""
    )
    cli("fit", tmp_path / "t.csv", "--column", "=b", "--out", tmp_path / "fit")
    assert len(pictures(page(tmp_path / "fit"))) == 2 and len(spreadsheet(tmp_path / "fit")) == 14
    options = ["--size", "$a$", "--signal", "=b", "--threshold", 4, "--log-size", "--log-signal"]
    cli("pod", tmp_path / "t.csv", *options, "--out", tmp_path / "pod")
    assert "$a$" in pictures(page(tmp_path / "pod"))[0]
    assert (
        float(spreadsheet(tmp_path / "pod")[1]["size"]) == cw.load_results(tmp_path / "pod")["a90"]
    )


@pytest.mark.slow
def test_the_page_in_a_browser(tmp_path):
    browser = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if not browser:
        pytest.skip("no Chromium is installed")
    cw.run_study(FORMULA | {"title": HOSTILE, "sweep": SWEEP}, out=tmp_path)
    # A frame of ours measures the page, which can run no script itself.
    (tmp_path / "probe.html").write_text(
        '<iframe src="report.html" width="700" onload="const d = this.contentDocument;'
        "document.body.textContent = JSON.stringify([d.title.slice(0, 12), d.scripts.length,"
        '[...d.images].map(i => i.naturalWidth > 0), d.documentElement.scrollWidth <= 700])">'
        "</iframe>"
    )
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
    )
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        browser,
        *flags.split(),
        *as_root,
        f"--user-data-dir={tmp_path / 'profile'}",
        (tmp_path / "probe.html").as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    assert json.loads(unescape(re.search(r"<body>(.*)</body>", dom)[1])) == [
        "=1+1 <script",
        0,
        [True, True, True],
        True,
    ]


@pytest.mark.parametrize("bad", [float("nan"), float("inf"), None])
def test_a_swept_value_that_is_no_number_loses_neither_the_rest_nor_the_report(bad, tmp_path):
    study = FORMULA | {"sweep": {"model.values.r": [5.0, bad, 4.0]}, "methods": {"form": {}}}
    rows = cw.run_study(study, out=tmp_path)["results"]
    assert [row["status"] for row in rows] == ["ok", "failed", "ok"]
    assert "no answer in 1 of them" in page(tmp_path) and len(spreadsheet(tmp_path)) == 3


@pytest.mark.slow
def test_a_doubt_about_the_nearest_law_is_among_the_warnings(cli, tmp_path):
    values = np.r_[-0.5, np.linspace(0, 1, 99)]
    np.savetxt(tmp_path / "t.csv", values, header="x", comments="")
    done = cli("fit", tmp_path / "t.csv", "--column", "x", "--out", tmp_path / "fit")
    assert "the nearest distribution, Uniform: it rules out" in done.err
    assert "the nearest distribution, Uniform: it rules out" in page(tmp_path / "fit")
