"""Slips in studies of traffic, seas and distances, which once passed without a doubt."""

import tomllib

import pytest
from specimens import HANDBOOK

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning
from ot_crackwave.models.kinds import template
from ot_crackwave.study.reading.study import Study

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


@pytest.mark.parametrize("height", ["Hs (m)", "HS (M)"])
def test_a_scatter_table_may_keep_its_wave_heights(tmp_path, height):
    (file := tmp_path / "sea.csv").write_text(
        f"{height},Tz (s),Probability,RMS (MPa)\n1,5,0.7,2\n3,8,0.3,9\n"
    )
    tables = {"file": file}, {"rows": [[0.7, 0.2, 2], [0.3, 0.125, 9]]}
    read, typed = (cw.SN(curve="en1993_80", stress_scatter=x | {"unit": "MPa"}) for x in tables)
    assert read.evaluate() == typed.evaluate()


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        ("share,rate,scale\n0.7,0.2,4\n0.3,0.1,9\n", {}, "seems to be the Weibull scale"),
        ("share,rate,shape\n0.7,0.2,1\n0.3,0.1,2\n", {}, "Weibull shape"),
        (
            "share,rate,scale\n0.7,0.2,4\n0.3,0.1,9\n",
            {"columns": ["share", "rate", "scale", "shape"]},
            "shape",
        ),
        ("Hs,share,rate,rms\n1,70%,0.2,4\n3,30%,0.1,9\n", {}, "70%"),
    ],
)
def test_a_scatter_table_that_lacks_a_column(tmp_path, text, keys, cause):
    (file := tmp_path / "sea.csv").write_text(text)
    with pytest.raises(cw.InputError, match=cause):
        cw.SN(curve="en1993_80", stress_scatter={"file": file, "unit": "MPa"} | keys)


IN_FEET = {
    "models.girder.sections.plate": {"shape": "rectangle", "height": "50 in", "width": "4 in"},
    "models.girder.nodes": {"A": [0, 0], "B": ["60 ft", 0], "C": ["120 ft", 0]},
    "models.girder.gauges.toe.position": "24 ft",
    "models.girder.traffic.vehicles": [{"axles": ["8 kip", "32 kip"], "spacings": ["14 ft"]}],
    "models.detail.thickness": "1.5 in",
}


def bridge_doubts(changes):
    study = Study(tomllib.loads(template("road-bridge")), changes)
    return study.forgotten_units({}, study.first_case())


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        ({"models.girder.nodes": {"A": [0, 0], "B": ["60 ft", 0], "C": [120, 0]}}, '"120 ft"'),
        ({"models.girder.gauges.toe.position": 12}, '"12 ft"'),
        (
            {"models.girder.traffic.vehicles": [{"axles": ["8 kip", "32 kip"], "spacings": [14]}]},
            '"14 ft"',
        ),
        ({"models.detail.stages.later": {"start": "2035 year", "scale": 1.2}}, "the calendar"),
    ],
)
def test_a_slip_in_a_bridge_in_feet(slip, advice):
    (doubt,) = bridge_doubts(IN_FEET | slip)
    assert advice in doubt


@pytest.mark.parametrize("changes", [{}, IN_FEET, {"failure.below": "2000 year"}])
def test_a_bridge_with_no_slip(changes):
    assert not bridge_doubts(changes)


@pytest.mark.parametrize(
    ("scale", "advice"),
    [("25 %", "write 1.25"), ("+60 %", "write 1.6"), ("125 %", ""), ("80 %", ""), (0.25, "")],
)
def test_a_stage_whose_factor_reads_as_a_rise(scale, advice):
    model = {"kind": "sn", "curve": "dnv2016_air_F", "thickness": "25 mm"}
    model |= {"stress_range": "90 MPa", "frequency": "1e5 / year"}
    model["stages"] = {"later": {"start": "5 year", "scale": scale}}
    study = {"model": model, "failure": {"output": "life", "below": "10 year"}}
    (found,) = cw.run_study(study, methods=["form"])["results"]
    about_it = [text for text in found["warnings"] if "later.scale" in text]
    assert len(about_it) == bool(advice) and all(advice in text for text in about_it)
    assert not advice or found["status"] == "doubtful"
