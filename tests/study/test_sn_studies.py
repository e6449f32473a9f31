"""Studies of an S-N life, against its lognormal distribution."""

import numpy as np
import pytest
from scipy import stats

import ot_crackwave as cw

#: Its life is lognormal, and LIFE is that distribution in years.
STUDY = {
    "seed": 1,
    "model": {
        "kind": "sn",
        "curve": "en1993_80",
        "stress_range": "150 MPa",
        "frequency": "5000 / year",
    },
    "inputs": {
        "scf": {"distribution": "LogNormal", "cov": 0.1},
        "miner_sum": {"distribution": "LogNormal", "cov": 0.3},
    },
    "failure": {"output": "life", "below": "40 year"},
}
LIFE = stats.lognorm(
    np.sqrt((0.2 * np.log(10)) ** 2 + 9 * np.log(1.01) + np.log(1.09)),
    scale=400 * (80 / 150) ** 3 * 10**0.4 * 1.01**1.5 / 1.09**0.5,
)
FORM = {"methods": {"form": {}}}


def test_a_study_adds_the_curves_scatter():
    (row,) = cw.run_study(STUDY | FORM)["results"]
    assert row["status"] == "ok" and row["probability"] == pytest.approx(LIFE.cdf(40), rel=1e-3)


@pytest.mark.slow
def test_a_designed_stress():
    design = {"parameter": "model.stress_range", "reliability": 0.999}
    design |= {"lower": "100 MPa", "upper": "200 MPa"}
    (row,) = cw.run_study(STUDY | FORM | {"design": design})["results"]
    expected = 150e6 * (LIFE.ppf(1e-3) / 40) ** (1 / 3)
    assert row["design"]["value"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
def test_a_failure_curve_given_that_it_has_lasted():
    more = {"given": {"output": "life", "above": "35 year"}}
    found = cw.run_study(STUDY | more | {"failure_curve": {"times": ["100 year"]}})
    expected = 1 - LIFE.sf([40, 100]) / LIFE.sf(35)
    assert found["results"][0]["probability"] == pytest.approx(expected[0], rel=0.1)
    (curve,) = found["failure_curve"][0]["outputs"].values()
    assert curve["probability"][0] == pytest.approx(expected[1], rel=0.03)


@pytest.mark.slow
def test_a_table_of_details():
    rows = [["Weld", "Range (MPa)"], ["a", 130], ["b", 170]]
    cases = {"id": "Weld", "set": {"model.stress_range": "Range"}, "rows": rows}
    found = [row["probability"] for row in cw.run_study(STUDY | FORM | {"cases": cases})["results"]]
    assert sorted(found) == pytest.approx(LIFE.cdf(40 * (np.array([130, 170]) / 150) ** 3), 1e-3)


@pytest.mark.slow
def test_a_crack_that_starts_at_the_end_of_an_sn_life():
    load = {"stress_range": "100 MPa", "frequency": "20000 / year"}
    paris = {"coefficient": 1e-11, "exponent": 3, "length_unit": "m"}
    crack = {"kind": "crack_growth", "geometry": "constant", "initial_crack": 1e-3}
    crack |= {"critical_crack": 0.01, "paris": paris | {"intensity_unit": "MPa sqrt(m)"}}
    start = {"kind": "sn", "curve": {"basis": "mean", "log_a": 12, "slope": 3, "unit": "MPa"}}
    study = {
        "models": {"start": start | load, "crack": crack | load},
        "links": {"crack.initiation_time": "start.life"},
        "failure": {"output": "crack.life", "below": "60 year"},
    }
    (row,) = cw.run_study(study | FORM)["results"]
    expected = stats.norm.cdf(np.log10((60 - 38.832) / 50) / 0.2)
    assert row["probability"] == pytest.approx(expected, rel=1e-3)
