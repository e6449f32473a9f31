"""A study written with units against the same one in SI, and what is shown of each."""

import csv
import json
import re
import tomllib

import jsonschema
import pytest
import tomli_w

import ot_crackwave as cw
from ot_crackwave.study.reading.reference import json_schema

STUDY = """
[model]
kind = "crack_growth"
geometry = "constant"
initial_crack = {"1 mm" 0.001}
critical_crack = {"2 cm" 0.02}
stress_range = {"100 MPa" 1e8}
frequency = {"600 rpm" 10}
paris.coefficient = 1e-11
paris.exponent = 3
paris.length_unit = "m"
paris.intensity_unit = "MPa sqrt(m)"
[inputs.stress_range]
distribution = "Normal"
std = {"10 MPa" 1e7}
lower = {"0.05 GPa" 5e7}
[failure]
output = "life"
below = {"15 h" 54000}
[methods.form]
starting_point.stress_range = {"110 MPa" 1.1e8}
[statistics]
samples = 500
[failure_curve]
times = [{"12 h" 43200}, {"1 day" 86400}]
samples = 500
[inspections]
horizon = {"24 h" 86400}
interval = {"6 h" 21600}
samples = 500
detection.a50 = {"2 mm" 0.002}
detection.a90 = {"0.4 cm" 0.004}
detection.size_unit = "m"
"""


def study(with_units):
    return tomllib.loads(re.sub(r'\{(".*?") (.*?)\}', r"\1" if with_units else r"\2", STUDY))


def numbers(results):
    rows = [row | {"seconds": 0} for row in results["results"]]
    return results | {"results": rows, "written_units": None}


@pytest.mark.slow
def test_text_gives_the_very_results_of_si():
    written, bare = study(True), study(False)
    written["sweep"] = {"model.initial_crack": ["1 mm", "0.2 cm"], "failure.below": ["15 h", 6e4]}
    bare["sweep"] = {"model.initial_crack": [0.001, 0.002], "failure.below": [54e3, 6e4]}
    assert numbers(cw.run_study(written)) == numbers(cw.run_study(bare))
    jsonschema.validate(written, json_schema())


@pytest.mark.slow
def test_tables_and_pages_keep_the_units_but_files_are_si(cli, tmp_path):
    (file := tmp_path / "a.toml").write_text(tomli_w.dumps(study(True)))
    out = cli("run", file, "--out", tmp_path / "out").out
    stored = json.loads((tmp_path / "out" / "results.json").read_text())
    (row,) = stored["results"]
    assert (
        "threshold: 15 h" in out and f"{row['design_point']['stress_range'] / 1e6:.5g} MPa" in out
    )
    mean = stored["statistics"][0]["outputs"]["life"]["mean"]
    assert "Statistics of life (h)" in out and f"{mean / 3600:.5g}" in out
    with (tmp_path / "out" / "results.csv").open() as lines:
        assert float(next(csv.DictReader(lines))["threshold"]) == row["threshold"] == 54_000
    page = (tmp_path / "out" / "report.html").read_text()
    slope = row["beta_sensitivities"]["stress_range"]["mean"]
    assert "life is below 15 h" in page and f"{slope * 1e6:+.3g} per MPa" in page
    cli("report", tmp_path / "out")
    assert (tmp_path / "out" / "report.html").read_text() == page
    swept = cli("run", file, "--set", 'sweep={"model.initial_crack"=["1 mm", "0.2 cm"]}').out
    assert (
        "2 mm" in swept
        and "threshold: 2 day" in cli("run", file, "--set", "failure.below=2 day").out
    )


def test_a_threshold_of_cycles_says_so(cli, tmp_path):
    (file := tmp_path / "a.toml").write_text(tomli_w.dumps(study(True)))
    out = cli("run", file, "--set", 'failure={output="cycles", below=5e5}').out
    assert "threshold: 500000 cycles" in out


@pytest.mark.slow
def test_a_design_is_shown_in_the_unit_of_its_bounds(cli, tmp_path):
    table = {key: study(True)[key] for key in ("model", "inputs", "failure", "methods")}
    table["design"] = {"parameter": "model.initial_crack", "reliability": 0.99}
    table["design"] |= {"lower": "100 um", "upper": "3000 um"}
    (file := tmp_path / "a.toml").write_text(tomli_w.dumps(table))
    value = cw.run_study(file)["results"][0]["design"]["value"]
    assert 1e-4 < value < 3e-3 and f"{value * 1e6:.7g} um" in cli("run", file).out


@pytest.mark.parametrize(
    "path",
    [
        "model.initial_crack",
        "inputs.stress_range.std",
        "inputs.stress_range.cov",
        "failure.below",
        "failure_curve.times.0",
        "inspections.horizon",
        "inspections.detection.a50",
        "methods.form.starting_point.stress_range",
    ],
)
def test_a_wrong_dimension_names_its_key(path):
    with pytest.raises(cw.InputError, match=f"^{path} = '3 kN': has the wrong dimension"):
        cw.run_study(study(True), {path: "3 kN"})


def test_a_wrong_dimension_in_a_sweep_stops_the_run():
    with pytest.raises(cw.InputError, match=r"sweep\.failure\.below = '3 kN'"):
        cw.run_study(study(True) | {"sweep": {"failure.below": ["3 h", "3 kN"]}})


def formula(text, threshold, std="10 MPa"):
    inputs = {"s": {"distribution": "Normal", "mean": "100 MPa", "std": std}}
    model = {"kind": "formula", "outputs": {"y": text}, "values": {"a": "10 mm"}}
    return {"model": model, "inputs": inputs, "failure": {"output": "y", "above": threshold}}


def test_a_formulas_unit_follows_from_its_variables():
    (row,) = cw.run_study(formula("2 * s * sqrt(a)", "26 MPa sqrt(m)"), methods=["form"])["results"]
    assert row["beta"] == pytest.approx(3)
    for table, said in (
        (formula("2 * s * sqrt(a)", "26 MPa"), "failure.above = .*wrong dimension"),
        (formula("s * sqrt(a)", 1, std="1 mm"), "inputs.s.std = .*wrong dimension"),
        (formula("s * sqrt(a) / 1e6", "13 MPa sqrt(m)"), "seems to convert units itself"),
        (formula("s + a", 1), "adds or compares Pa and m"),
    ):
        with pytest.raises(cw.InputError, match=said):
            cw.run_study(table)


def formula_of_x(text, law, failure, **model):
    return {
        "model": {"kind": "formula", "outputs": {"y": text}} | model,
        "inputs": {"x": {"distribution": "Normal"} | law},
        "failure": {"output": "y"} | failure,
    }


def by_form(study):
    return cw.run_study(study, methods=["form"])["results"][0]


def test_radians_a_second_stay_so_in_a_formula():
    speed = {"mean": "100 rad/s", "std": "3 rad/s"}
    spun = formula_of_x("m * x^2", speed, {"above": "1060.9 N"}, values={"m": "0.1 kg m"})
    assert by_form(spun)["beta"] == pytest.approx(1, rel=1e-3)
    assert by_form(formula_of_x("x", speed, {"above": "1000 rpm"}))["beta"] == pytest.approx(
        1.573, 1e-3
    )
    with pytest.raises(cw.InputError, match="adds or compares"):
        by_form(formula_of_x("x - f", speed, {"above": 0}, values={"f": "20 Hz"}))


def test_a_rate_that_could_be_either_must_be_stated():
    stiffness = {"mean": "1000 kN/m", "std": "95 kN/m"}
    spring = formula_of_x("sqrt(x / m)", stiffness, {"below": "90 rad/s"}, values={"m": "100 kg"})
    with pytest.raises(cw.InputError, match="Hz or in rad/s"):
        by_form(spring)
    spring["model"]["units"] = {"y": "rad/s"}
    assert by_form(spring)["beta"] == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize(
    ("law", "model", "is_a_slip"),
    [
        ({"mean": "300 MPa", "std": 20}, {}, True),
        ({"std": 20}, {"values": {"x": "300 MPa"}}, True),
        ({"mean": "300 MPa", "std": "20 MPa", "lower": 280}, {}, True),
        ({"mean": "300 MPa", "std": 20e6, "lower": 0}, {}, False),
    ],
)
def test_a_unit_that_is_forgotten_within_a_law(law, model, is_a_slip):
    row = by_form(formula_of_x("x", law, {"above": 300.00004e6}, **model))
    assert any("has no unit, and so is in Pa" in text for text in row["warnings"]) == is_a_slip
    assert row["status"] != "ok" or not is_a_slip
