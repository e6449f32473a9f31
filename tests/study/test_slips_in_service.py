"""Slips in studies of traffic, seas and distances, which once passed without a doubt."""

import tomllib

import pytest
from specimens import HANDBOOK

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning
from ot_crackwave.models.kinds import template

AXLE = {
    "kind": "crack_growth",
    "geometry": "constant",
    "initial_crack": "0.04 in",
    "critical_crack": "2 in",
    "stress_blocks": {"rows": [[60, 500]], "unit": "MPa"},
    "usage": {"distance": "1.6 km"},
    "paris": {"coefficient": 1e-11, "exponent": 3, **HANDBOOK},
}
STUDY = {"model": AXLE, "inputs": {"initial_crack": {"distribution": "LogNormal", "cov": 0.5}}}
PLAN = {"horizon": "15000 km", "interval": "3000 km", "samples": 500}
PLAN["detection"] = {"a50": "0.1 in", "a90": "0.25 in"}
REPAIR = {"distribution": "LogNormal", "cov": 0.5}


@pytest.mark.parametrize(
    ("table", "keys", "advice"),
    [
        ("inspections", PLAN | {"horizon": 15000, "interval": 3000}, "15000 km"),
        ("failure_curve", {"times": [5000, 15000], "samples": 100}, "15000 km"),
        ("inspections", PLAN | {"repair": REPAIR | {"mean": 0.04}}, "0.04 in"),
    ],
)
def test_a_bare_number_beside_kilometres_or_inches(table, keys, advice):
    (found,) = cw.run_study(STUDY | {table: keys})[table]
    assert found["status"] == "doubtful" and f'write "{advice}"' in " ".join(found["warnings"])


@pytest.mark.slow
def test_a_plan_beside_a_failure_opens_in_pandas_and_keeps_its_units_apart():
    asked = {"inspections": PLAN, "failure": {"output": "life", "below": "15000 km"}}
    results = cw.run_study(STUDY | asked, methods=["form"])
    assert len(results.to_pandas()) == 1
    assert "with_inspections" in set(results.to_pandas("inspections")["quantity"])
    units = results["written_units"]["outputs"]
    assert (units["life"]["name"], units["final_crack"]["name"]) == ("km", "in")
    with pytest.raises(cw.InputError, match="inspections"):
        results.to_pandas("statistics")


def girder(**changes):
    return cw.Frame(**tomllib.loads(template("road-bridge"))["models"]["girder"]).with_changes(
        changes
    )


def test_a_gauge_on_a_member_that_runs_leftwards():
    with pytest.warns(cw.CrackwaveWarning, match="toe reads the upper face"):
        girder(**{"members.first": {"start": "B", "end": "A"}}).evaluate()


def test_one_axle_in_newtons():
    vehicles = [{"axles": [180, "160 kN", "160 kN"], "spacings": [3.6, 1.3]}]
    with pytest.warns(AccuracyWarning, match="axle load 180 N"):
        girder(**{"traffic.vehicles": vehicles}).evaluate()


def test_counts_under_an_unknown_header(tmp_path):
    (file := tmp_path / "cranes.csv").write_text(
        "W1,W2,S1,lifts per day\n90,70,3,95\n180,160,3,5\n"
    )
    vehicles = {"file": file, "unit": "kN", "length_unit": "m"}
    with pytest.warns(AccuracyWarning, match="name it in count_column"):
        girder(**{"traffic.vehicles": vehicles}).evaluate()


def test_a_scatter_table_may_keep_its_wave_heights(tmp_path):
    (file := tmp_path / "sea.csv").write_text(
        "Hs (m),Tz (s),Probability,RMS (MPa)\n1,5,0.7,2\n3,8,0.3,9\n"
    )
    tables = {"file": file}, {"rows": [[0.7, 0.2, 2], [0.3, 0.125, 9]]}
    read, typed = (cw.SN(curve="en1993_80", stress_scatter=x | {"unit": "MPa"}) for x in tables)
    assert read.evaluate() == typed.evaluate()
