"""The table [given], with every other table."""

import json
import warnings

import numpy as np
import openturns as ot
import pytest
from scipy import stats
from study.cases import NORMAL

import ot_crackwave as cw

#: A strength of 300 ± 30 MPa has passed a proof test, and then meets a load of 200 ± 30 MPa.
PROVED = {
    "model": {
        "kind": "formula",
        "outputs": {"margin": "strength - load", "capacity": "strength"},
        "values": {"strength": "300 MPa", "load": "200 MPa"},
    },
    "inputs": {x: {"distribution": "Normal", "std": "30 MPa"} for x in ("strength", "load")},
    "failure": {"output": "margin", "below": 0},
    "given": {"output": "capacity", "above": "270 MPa"},
}
STRENGTHS, LOADS = np.random.default_rng(0).normal([300, 200], 30, (1_000_000, 2)).T
PASSED = STRENGTHS > 270


def by_rejection(kept):
    return np.mean((STRENGTHS < LOADS)[kept])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("given", "kept", "words"),
    [
        (PROVED["given"], PASSED, "capacity is above 270 MPa"),
        ({"output": "capacity", "above": {"strength": "270 MPa"}}, PASSED, "above 270 MPa"),
        (
            {"output": "capacity", "between": ["240 MPa", "270 MPa"]},
            (STRENGTHS > 240) & ~PASSED,
            "capacity is above 240 MPa and capacity is below 270 MPa",
        ),
        (
            {
                "any": [
                    {"output": "capacity", "outside": ["240 MPa", "330 MPa"]},
                    {"output": "margin", "above": "150 MPa"},
                ]
            },
            (STRENGTHS < 240) | (STRENGTHS > 330) | (STRENGTHS - LOADS > 150),
            "above 330 MPa) or margin is above 150 MPa",
        ),
    ],
)
def test_every_form(given, kept, words):
    (row,) = cw.run_study(PROVED | {"given": given})["results"]
    assert row["status"] == "ok" and not row["warnings"] and row["thresholds"] == [0]
    assert row["probability"] == pytest.approx(by_rejection(kept), rel=0.1)
    assert row["given"]["probability"] == pytest.approx(kept.mean(), rel=0.025)
    assert words in row["given"]["condition"]


@pytest.mark.slow
def test_a_sweep_and_a_design_of_the_proof_load():
    swept = cw.run_study(PROVED | {"sweep": {"given.above": ["240 MPa", "270 MPa"]}})["results"]
    expected = [by_rejection(STRENGTHS > 240), by_rejection(PASSED)]
    assert [row["probability"] for row in swept] == pytest.approx(expected, rel=0.1)
    assert swept[0]["given"]["condition"] == "capacity is above 240 MPa"
    bounds = {"lower": "220 MPa", "upper": "280 MPa"}
    design = {"parameter": "given.above", "reliability": 1 - expected[0], **bounds}
    (row,) = cw.run_study(PROVED | {"design": design}, methods=["monte_carlo"])["results"]
    assert row["design"]["value"] == pytest.approx(240e6, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("least", [0.5, 3.719])
def test_samples_are_of_the_truncated_distribution(least):
    law, times = stats.truncnorm(least, np.inf), [least, least + 0.1, least + 0.5]
    results = cw.run_study(
        {
            "model": {"kind": "formula", "outputs": {"life": "x + 0 * y"}},
            "inputs": {"x": NORMAL, "y": NORMAL},
            "correlation": {"pairs": [["x", "y", 0.5]]},
            "given": {"output": "life", "above": least},
            "statistics": {"quantiles": [0.5]},
            "failure_curve": {"outputs": ["life"], "times": times, "samples": 20_000},
            "fit": {"families": ["Normal"], "samples": 2000, "quantiles": [0.5]},
        }
    )
    rows = [results[name][0] for name in ("statistics", "failure_curve", "fit")]
    moments, curve, fits = (row["outputs"]["life"] for row in rows)
    assert (moments["mean"], moments["std"]) == pytest.approx((law.mean(), law.std()), rel=0.03)
    assert curve["probability"] == pytest.approx(law.cdf(times), abs=0.014)  # four standard errors
    assert fits["mean"] == pytest.approx(law.mean(), rel=0.03)
    for row in rows:
        assert row["status"] == "ok"
        assert row["given"]["probability"] == pytest.approx(stats.norm.sf(least), rel=0.03)


@pytest.mark.slow
def test_an_analysis_of_what_is_all_but_impossible():
    study = {key: PROVED[key] for key in ("model", "inputs")} | {"statistics": {"samples": 500}}
    (row,) = cw.run_study(study | {"given": {"output": "capacity", "above": "450 MPa"}})[
        "statistics"
    ]
    assert row["status"] == "doubtful" and "all but impossible" in row["warnings"][0]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"sensitivity": {}}, "sensitivity.*independent"),
        ({"methods": {"form": {}}}, "methods.form.*cannot take"),
        ({"given": {"output": "capacty", "above": 1}}, "given.output.*capacity"),
        ({"given": {"output": "capacity", "above": "3 mm"}}, "given.above"),
    ],
)
def test_refusals(tables, words):
    with pytest.raises(cw.InputError, match=words):
        cw.run_study(PROVED | tables)


@pytest.mark.slow
def test_every_view_states_the_condition(cli, tmp_path):
    study = tmp_path / "proved.toml"
    study.write_text(
        '[model]\nkind = "formula"\noutputs = { y = "x" }\n'
        '[inputs]\nx = { distribution = "Normal", mean = 0, std = 1 }\n'
        '[failure]\noutput = "y"\nabove = 1\n[given]\noutput = "y"\nabove = 0\n'
    )
    done = cli("run", study, "--out", tmp_path / "out")
    stated = "given that y is above 0, which itself has a probability of 0."
    assert stated in " ".join(done.out.split())
    assert stated in (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "y is above 0" in (tmp_path / "out" / "results.csv").read_text("utf-8-sig")
    stored = json.loads((tmp_path / "out" / "results.json").read_text())
    again = cw.run_study(stored["study"])["results"][0]
    assert again["probability"] == stored["results"][0]["probability"]
    below = cli("run", study, "--json", "--set", "given.below=2").json["results"][0]
    assert below["given"]["condition"] == "y is below 2"
    assert "takes the inputs' distributions as they are" in cli("pod", study).err


@pytest.mark.slow
def test_a_loaded_study_is_never_unconditional_in_silence():
    study = cw.load_study(PROVED)
    plain = ot.ProbabilitySimulationAlgorithm(study.event)
    with pytest.warns(cw.CrackwaveWarning, match=r"study\.given"):
        plain.run()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = cw.estimate(study.event, given=study.given, seed=1)
    assert found.status == "ok" and "capacity" in found.given.condition
    assert found.probability == pytest.approx(by_rejection(PASSED), rel=0.1)
    assert ot.IntersectionEvent([study.event, study.given]).getSample(10).getSize() == 10
    with pytest.raises(cw.InputError, match=r"given=study\.given"):
        cw.estimate(study.event)
    with pytest.raises(cw.InputError, match=r"given=study\.given"):
        cw.failure_curve(study.function, study.distribution)
    without = cw.load_study(PROVED, {"given": None})
    assert without.given is None
    assert cw.estimate(without.event, "form").beta == pytest.approx(100 / 30 / 2**0.5)


@pytest.mark.slow
def test_each_row_of_a_table_has_its_own_proof_load():
    rows = [["Bar", "Proof (MPa)"], ["low", 240], ["usual", 270], ["high", 380]]
    cases = {"id": "Bar", "set": {"given.above": "Proof"}, "rows": rows, "target": 1e-3}
    found = {row["id"]: row for row in cw.run_study(PROVED | {"cases": cases})["results"]}
    for name, kept in (("low", STRENGTHS > 240), ("usual", PASSED)):
        assert found[name]["probability"] == pytest.approx(by_rejection(kept), rel=0.15)
    assert found["high"]["interval"][1] < 1e-3
    assert found["high"]["given"]["probability"] == pytest.approx(stats.norm.sf(8 / 3), rel=0.05)
