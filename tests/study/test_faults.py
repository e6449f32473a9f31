"""Studies that would give a plausible and wrong number."""

import tomllib
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from specimens import is_consistent, models_for

import ot_crackwave as cw
from ot_crackwave.models import kinds

FAULTS = Path(__file__).parent / "faults"
K = "cracks.c.stress_intensity"


def run(name, changes=None, method=()):
    (row,) = cw.run_study(FAULTS / f"{name}.toml", changes, method)["results"]
    return cw.Estimate(**{key.name: row[key.name] for key in fields(cw.Estimate)})


def said(found):
    return " ".join(found.warnings)


def intensity_of_a_newton(name, load):
    model = cw.Frame(**tomllib.loads((FAULTS / f"{name}.toml").read_text())["model"])
    return model.with_changes({"loads": {"only": load}}).evaluate([K])[K]


def test_a_chained_comparison_means_what_it_says():
    found = run("chained-comparison")
    assert found.status == "ok" and is_consistent(found, 0.2)


def test_a_gumbel_law_on_a_downward_load():
    found = run("downward-gumbel", method="form")
    assert found.status == "doubtful" and "mirrored = true" in said(found)
    critical = 36e6 / intensity_of_a_newton("downward-gumbel", {"node": "B", "fy": -1.0})
    scale = 5e3 * 6**0.5 / np.pi
    exact = stats.gumbel_r(20e3 - np.euler_gamma * scale, scale).sf(critical)
    assert exact == pytest.approx(0.0277, rel=0.01)
    for method in ("form", "auto"):
        mended = run("downward-gumbel", {"inputs.loads.P.fy.mirrored": True}, method)
        assert (mended.status, mended.warnings) == ("ok", [])
        assert mended.probability == pytest.approx(exact, rel=1e-4 if method == "form" else 0.1)
    assert run("downward-gumbel", {"inputs.loads.P.fy.mirrored": False}, "form").status == "ok"


def test_a_mirrored_law_keeps_its_mean_spread_and_limits():
    law = {"distribution": "LogNormal", "mean": -3.0, "std": 1.0, "mirrored": True}
    study = {
        "model": {"kind": "formula", "outputs": {"y": "x"}},
        "statistics": {"quantiles": [1e-3]},
    }

    def statistics(**limits):
        return cw.run_study(study | {"inputs": {"x": law | limits}})["statistics"][0]["outputs"][
            "y"
        ]

    found = statistics()
    assert (found["mean"], found["std"]) == pytest.approx((-3, 1), rel=0.03)
    assert found["skewness"] == pytest.approx(-1.04, abs=0.15)
    assert statistics(lower=-4.0)["quantiles"][0]["value"] == pytest.approx(-4, abs=0.02)


def test_a_positive_law_on_a_downward_load_points_to_its_mirror():
    for law in ({"mean": -20e3}, {"mean": 20e3, "mirrored": True}):
        law |= {"distribution": "LogNormal", "cov": 0.2}
        with pytest.raises(cw.InputError, match=f"mean = {law['mean']:g}: .* mirrored = true"):
            run("downward-gumbel", {"inputs.loads.P.fy": law})


def test_a_cov_in_per_cent():
    found = run("downward-gumbel", {"inputs.loads.P.fy": {"distribution": "Normal", "cov": 25}})
    assert found.status == "doubtful" and "for 25 % write 0.25" in said(found)
    meant = run("downward-gumbel", {"inputs.loads.P.fy": {"distribution": "Normal", "std": 5e5}})
    assert "cov" not in said(meant)


def test_a_law_in_kilonewtons():
    found = run("law-in-kilonewtons", method="form")
    assert found.status == "doubtful" and "loads.wind.fx lies around 18.7 N" in said(found)
    mended = run("law-in-kilonewtons", {"inputs.loads.wind.fx.parameters": [3430, 17400]})
    assert (mended.status, mended.warnings) == ("ok", []) and is_consistent(mended, 0.0278, 0.01)


@pytest.mark.parametrize(
    ("mean", "status", "word"),
    [
        (20e3, "doubtful", "signs"),
        (-20.0, "doubtful", "units"),
        (-20e3 / 25.4, "doubtful", "units"),
        (-20e3 / 4.448, "ok", "units"),
        (-30e3, "ok", None),
    ],
)
def test_a_law_against_the_models_own_value(mean, status, word):
    law = {"distribution": "Normal", "mean": mean, "cov": 0.2}
    found = run("downward-gumbel", {"inputs.loads.P.fy": law}, "monte_carlo")
    assert found.status == status
    assert f"check the {word}" in said(found) if word else not found.warnings


@pytest.mark.parametrize("method", ["auto", "form", "monte_carlo"])
@pytest.mark.parametrize(
    ("failure", "remark"),
    [
        ({"output": "nodes.B.uy", "above": 0.02}, "fails above 0.02; check the threshold's sign"),
        ({"output": K, "above": 45}, "is nominally 2.273e+07, and fails above 45; check the"),
        (
            {"any": [{"output": K, "above": 36e6}, {"output": "nodes.B.uy", "below": -25}]},
            "nodes.B.uy is nominally -0.01",
        ),
    ],
)
def test_a_threshold_in_another_sense_or_unit(failure, remark, method):
    law = {"distribution": "Normal", "cov": 0.25}
    changes = {"inputs.loads.P.fy": law | {"cov": 0.15}, "failure": failure}
    assert remark in said(run("downward-gumbel", changes, method))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "importance_sampling"])
@pytest.mark.long
def test_failure_as_rare_as_the_edge_of_the_model_has_a_bound(method):
    found = run("safe-portal", method=method)
    assert found.status == "ok" and found.probability <= found.interval[1] < 1e-20
    assert "the model is undefined from" in said(found)


@pytest.mark.slow
def test_lives_that_never_end_have_quantiles_and_a_share(cli, tmp_path):
    changes = ["--set", "statistics.samples=100000", "--set", "statistics.quantiles=[0.001, 0.5]"]
    done = cli("run", FAULTS / "infinite-lives.toml", *changes, "--json", "--out", tmp_path)
    (row,) = done.json["statistics"]
    found = row["outputs"]["cycles"]
    assert (done.status, row["status"], found["mean"]) == (0, "ok", None)

    rng = np.random.default_rng(0)
    size, rate, threshold, stress = (
        rng.lognormal(np.log(mean) - np.log1p(cov**2) / 2, np.log1p(cov**2) ** 0.5, 10**6)
        for mean, cov in ((0.15, 0.66), (5.86e-13, 0.6), (140, 0.4), (60, 0.2))
    )
    intensity = 1.12 * stress * np.sqrt(np.pi)
    lives = (size**-0.44 - 20**-0.44) / (0.44 * rate * intensity**2.88)
    lives[intensity * size**0.5 <= threshold] = np.inf
    assert found["infinite_share"] == pytest.approx(np.isinf(lives).mean(), abs=2e-3)
    early, median = found["quantiles"]
    assert early["value"] == pytest.approx(np.sort(lives)[1000], rel=0.12)
    assert median["value"] is None
    assert "infinite share" in (tmp_path / "report.html").read_text("utf-8")


def test_a_shaft_too_stocky_for_its_theory():
    found = run("stocky-shaft", method="form")
    assert found.status == "doubtful" and "2507" in said(found) and "2234" in said(found)
    refined = run("stocky-shaft", {"model.theory": "timoshenko"}, "auto")
    assert not refined.warnings and refined.probability == pytest.approx(0.695, rel=0.05)
    slender = {"model.length": 1.5, "failure.below": 98.0}
    assert "theory" not in said(run("stocky-shaft", slender, "form"))


@pytest.mark.slow
@pytest.mark.parametrize("kind", kinds.KINDS)
def test_a_template_raises_no_false_alarm(kind, cli, tmp_path):
    (tmp_path / "a.toml").write_text(kinds.template(kind))
    assert cli("check", tmp_path / "a.toml").err == ""
    (row,) = cw.run_study(tmp_path / "a.toml", methods=["auto"], models=models_for(kind))["results"]
    assert row["status"] == "ok"
    assert [text for text in row["warnings"] if "check " in text or "confirm" in text] == []
