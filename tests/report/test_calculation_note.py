import json
import re
import sys
from html import unescape

import pytest
import tomli_w
from report.cases import FORMULA, template
from report.test_page import page, pictures, spreadsheet

import ot_crackwave as cw

PLATE = {
    "model": {
        "kind": "crack_growth",
        "geometry": "edge",
        "width": "4 in",
        "initial_crack": "0.02 in",
        "critical_crack": "1 in",
        "stress_range": "8 ksi",
        "frequency": "1000 / day",
        "paris": {"constants": "bs7910_sea_high_r"},
    },
    "inputs": {
        "stress_range": {"distribution": "LogNormal", "cov": 0.1},
        "initial_crack": {"distribution": "Uniform", "lower": "0.01 in", "upper": "0.04 in"},
    },
    "failure": {"output": "life", "below": "500 day"},
    "methods": {"form": {}},
    "failure_curve": {"samples": 200, "times": ["0 day", "400 day"]},
}


def rows(text):
    """The cells of every table's rows, by the first of them where it first comes."""
    lines = [re.findall(r"<td[^>]*>(.*?)</td>", x) for x in re.findall(r"<tr>(.*?)</tr>", text)]
    return {unescape(x[0]): list(map(unescape, x[1:])) for x in reversed(lines) if x}


@pytest.fixture(scope="module")
def plate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plate")
    cw.run_study(PLATE, out=folder)
    return folder


@pytest.mark.slow
def test_the_page_is_in_the_order_of_a_calculation_note(plate):
    text = page(plate)
    headings = re.findall("<h2>(.*?)</h2>", text)
    assert headings[:4] == ["Warnings", "What is assessed", "Inputs", "Method"]
    assert headings[-3:] == ["Results", "What drives the result", "To repeat it"]
    assert "The design point, step by step" in headings and "Checked by" in text


@pytest.mark.slow
def test_every_input_has_its_value_in_the_users_unit_its_origin_and_its_meaning(plate):
    found = rows(page(plate))
    assert found["width"][:2] == ["4 in", ""] and "width" in found["width"][2]
    assert found["geometry_factor"][:2] == ["1", "default"]
    assert found["paris.exponent"][:2] == ["1.11", "from bs7910_sea_high_r"]
    assert found["stress_range"][:2] == ["8 ksi", "random"]
    assert found["initial_crack (in)"][1:3] == ["0.025", f"{0.03 / 12**0.5:.3g}"]
    assert found["stress_range (ksi)"][1:3] == ["8", "0.8"]
    assert found["stress_range (ksi)"][-1] == "model's value, typed spread"


@pytest.mark.slow
def test_drawings_have_the_users_units_and_one_unit_of_time(plate):
    words = " ".join(pictures(page(plate)))
    assert "time (day)" in words and "life (day)" in words and "crack size (in)" in words
    assert "(mm)" not in words and "(s)" not in words


@pytest.mark.slow
def test_a_study_in_bare_seconds_has_one_unit_of_time_too(tmp_path):
    model = template("crack_growth")["model"] | {"frequency": 0.001}
    study = template("crack_growth") | {"model": model, "methods": {"form": {}}}
    study |= {"failure": {"output": "life", "below": 6.31152e7}, "failure_curve": {"samples": 99}}
    cw.run_study(study, out=tmp_path)
    text = page(tmp_path)
    assert "life is below 2 year" in text
    assert set(re.findall(r"(?:time|life) \((\w+)\)", " ".join(pictures(text)))) == {"year"}


@pytest.mark.slow
def test_the_spreadsheet_and_pandas_keep_si_and_add_the_users_units(plate):
    pytest.importorskip("pandas")
    (row,), frame = spreadsheet(plate), cw.load_results(plate).to_pandas()
    assert (float(row["threshold"]), float(row["threshold (day)"])) == (500 * 86400, 500)
    assert list(row)[-2:] == ["warnings", "threshold (day)"] and list(frame) == list(row)
    curve = cw.run_study(PLATE | {"failure": None, "methods": {}}).to_pandas()
    assert list(curve["time"]) == [0, 400 * 86400] and list(curve["time (day)"]) == [0, 400]


def test_without_pandas_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        cw.run_study(FORMULA, methods=["form"]).to_pandas()


@pytest.mark.slow
def test_a_long_table_is_summarised_and_its_file_is_named(tmp_path):
    lines = "".join(f"{20 + x / 10},{x + 1}\n" for x in range(300))
    (tmp_path / "year.csv").write_text(f"range (MPa),count\n{lines}")
    blocks = {"file": str(tmp_path / "year.csv"), "unit": "MPa", "duration": "1 year"}
    model = {"kind": "sn", "curve": "en1993_80", "stress_blocks": blocks}
    study = {"model": model, "failure": {"output": "life", "below": "50 year"}}
    cw.run_study(study, methods=["form"], out=tmp_path / "out")
    text = page(tmp_path / "out")
    found = rows(text)
    assert found["stress_blocks.rows"][:2] == ["300 rows, below", "from year.csv"]
    assert found["greatest of all"] == ["49.9", "300"] and "first 20 of 300" in text
    assert "300 rows used" in text


@pytest.mark.slow
def test_eval_prints_the_users_units_and_keeps_si_in_json(cli, tmp_path):
    path = tmp_path / "plate.toml"
    path.write_text(tomli_w.dumps(PLATE))
    printed = cli("eval", path).out
    outputs = json.loads(cli("eval", path, "--json").out)["outputs"]
    assert re.search(r"final_crack +1 +in", printed) and outputs["final_crack"] == 0.0254
    assert float(re.search(r"life +(\S+) +day", printed)[1]) == pytest.approx(
        outputs["life"] / 86400
    )
