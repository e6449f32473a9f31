"""Tests that were stopped unbroken, against SciPy's censored likelihood."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning

FAULTS = Path(__file__).parents[1] / "study" / "faults"
IN_SCIPY = {
    "Normal": (stats.norm, {}),
    "LogNormal": (stats.lognorm, {"floc": 0}),
    "Gumbel": (stats.gumbel_r, {}),
    "Weibull": (stats.weibull_min, {"floc": 0}),
}


def stopped_at_random(size=60):
    rng = np.random.default_rng(3)
    lives, stops = 3 * rng.weibull(2.5, size), rng.uniform(1.5, 4, size)
    return np.minimum(lives, stops), lives > stops


@pytest.mark.parametrize("unit", [1, 1e9])
def test_each_family_agrees_with_scipy_in_any_unit(unit):
    values, stopped = stopped_at_random()
    data = stats.CensoredData.right_censored(values, stopped)
    fits = cw.fit(unit * values, censored=stopped).ranked
    assert {fit.family for fit in fits} == set(IN_SCIPY)
    for fit in fits:
        family, fixed = IN_SCIPY[fit.family]
        expected = family(*family.fit(data, **fixed)).ppf([0.05, 0.5, 0.95])
        found = [fit.distribution.computeQuantile(level)[0] / unit for level in (0.05, 0.5, 0.95)]
        assert found == pytest.approx(expected, rel=1e-3)


def test_failures_may_be_marked_instead_and_bad_marks_are_refused():
    values, stopped = stopped_at_random()
    first, second = (
        cw.fit(values, **x).ranked[0] for x in ({"censored": stopped}, {"failed": ~stopped})
    )
    assert first.distance == second.distance
    for marks, said in (
        ({"censored": stopped, "failed": ~stopped}, "exclude each other"),
        ({"censored": stopped[1:]}, "for each of the 60 values"),
        ({"failed": 2 * stopped}, "true or false"),
        ({"censored": np.ones(60)}, "are the marks reversed"),
    ):
        with pytest.raises(cw.InputError, match=said):
            cw.fit(values, **marks)


@pytest.mark.filterwarnings("ignore:the nearest distribution")
def test_ties_at_the_greatest_value_are_doubted():
    values = np.minimum(stopped_at_random()[0], 2.6)
    with pytest.warns(AccuracyWarning, match="equal the greatest"):
        cw.fit(values)
    assert not any("equal the greatest" in x for x in cw.fit(values, failed=np.ones(60)).warnings)


def test_a_study_of_run_outs():
    def run(**keys):
        changes = {f"inputs.life.{key}": value for key, value in keys.items()}
        return cw.run_study(FAULTS / "run-outs.toml", changes, ["form"])["results"][0]

    unmarked = run()
    assert unmarked["status"] == "doubtful" and "'runout' seems to mark" in str(
        unmarked["warnings"]
    )
    marked = run(censored="runout")
    assert marked["status"] == "ok" and "only 13 failures" in marked["warnings"][0]
    assert marked["probability"] == pytest.approx(0.0277, rel=3e-3)
    with pytest.raises(cw.InputError, match="says the opposite"):
        run(failed="runout")
    with pytest.raises(cw.InputError, match="cannot allow for run-outs"):
        run(censored="runout", distribution="smoothed")


def test_a_study_of_run_outs_runs_again_from_its_results():
    first = cw.run_study(FAULTS / "run-outs.toml", {"inputs.life.censored": "runout"}, ["form"])
    again = cw.run_study(first["study"], methods=["form"])
    assert again["results"][0]["probability"] == first["results"][0]["probability"]


def test_shock_absorbers_from_the_command_line(cli, public_data):
    """Meeker and Escobar (1998) give a Weibull law of scale 27,719 km and shape 3.16."""
    flags = "fit", public_data("runouts/shock_runouts.csv"), "--column=distance", "--json"
    assert cli(*flags).json["status"] == "doubtful"
    found = cli(*flags, "--failed=status").json
    (weibull,) = (law for law in found["fits"] if law["family"] == "Weibull")
    assert found["status"] == "ok"
    assert list(weibull["parameters"].values())[:2] == pytest.approx([27_719, 3.16], rel=1e-3)


@pytest.mark.parametrize("marks", [("F", "S"), ("nein", "ja"), ("broken", "run-out"), ("N", "Y")])
def test_the_ways_in_which_run_outs_are_marked(cli, tmp_path, marks):
    values, stopped = stopped_at_random()
    rows = [f"{x},{marks[int(flag)]}" for x, flag in zip(values, stopped, strict=True)]
    (tmp_path / "a.csv").write_text("\n".join(["life,state", *rows]))
    assert cli("fit", tmp_path / "a.csv", "--column=life", "--json").json["status"] == "doubtful"
    found = cli("fit", tmp_path / "a.csv", "--column=life", "--censored=state", "--json").json
    nearest = cw.fit(values, censored=stopped).ranked[0]
    assert found["fits"][0]["distance"] == pytest.approx(nearest.distance)


def test_a_column_that_counts_the_values_is_doubted(cli, tmp_path):
    (tmp_path / "a.csv").write_text("depth,count\n1,120\n2,60\n3,25\n4,9\n5,3\n6,1\n")
    found = cli("fit", tmp_path / "a.csv", "--column=depth", "--json").json
    assert found["status"] == "doubtful" and "seems to count the values" in found["warnings"][0]
