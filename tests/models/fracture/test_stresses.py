"""A flaw under pressure, profiles of stress, a misaligned joint and a proof test."""

import pickle
import tomllib
from pathlib import Path

import numpy as np
import pytest

import ot_crackwave as cw
from ot_crackwave.models.kinds import template

STEEL = {
    "toughness": "90 MPa sqrt(m)",
    "yield_strength": "355 MPa",
    "tensile_strength": "510 MPa",
    "young_modulus": "207 GPa",
}
PLATE = {"geometry": "surface", "thickness": 0.02, "width": 1.0, "crack": 0.004, **STEEL}
PLATE["crack_length"] = 0.03
PIPE = PLATE | {"geometry": "pipe_girth", "side": "outer", "diameter": 0.6, "width": None}
IN_MM = {"length_unit": "mm", "unit": "MPa"}


def assessed(body, **keys):
    return cw.Fracture(**body | keys).evaluate()


def test_the_nozzle():
    model = cw.Fracture(**tomllib.loads(template("nozzle"))["model"])
    assert model.evaluate()["reserve_factor"] == pytest.approx(2.0406, rel=1e-4)
    values = model.nominal_values()
    ending = model.ending_at(values)
    point = ending.assessment(ending.geometry.start(values["crack"]))
    assert np.ravel([point.applied, point.residual(), [point.toughness] * 2]) / 1e6 == (
        pytest.approx([29.889, 25.195, 16.079, 14.586, 120.67, 120.67], rel=1e-4)
    )
    assert point.lr.item() == pytest.approx(0.45371, rel=1e-4)


def test_straight_profiles_are_membrane_and_bending_stresses():
    profiles = {
        "stress_profile": {"rows": [[0, 150], [7, 115], [20, 50]], **IN_MM},
        "residual_profile": {"rows": [[0, 80], [20, 80]], **IN_MM},
    }
    typed = {"membrane_stress": 100e6, "bending_stress": 50e6, "residual_stress": 80e6}
    assert assessed(PLATE, **profiles) == pytest.approx(assessed(PLATE, **typed), rel=1e-9)


def test_the_length_stays_when_the_depth_is_random():
    model = cw.Fracture(**PLATE, membrane_stress=1e8)
    deeper = assessed(PLATE, membrane_stress=1e8, crack=0.009, crack_length=None, aspect_ratio=0.6)
    assert list(cw.function(model, ["crack"])([0.009])) == pytest.approx(list(deeper.values()))


@pytest.mark.parametrize(
    ("body", "joint", "km"),
    [
        (PLATE, {"offset": "2 mm"}, 1.3),
        (PLATE, {"offset": "-2 mm", "other_thickness": "80 mm"}, 1 + 0.6 / 9),
        (PIPE, {"offset": "2 mm", "weld_width": "20 mm"}, 1.25408),
        (PLATE, {"peak": "3 mm", "span": "1 m"}, 1.45227),
        (PLATE, {"peak": "3 mm", "span": "1 m", "ends": "fixed"}, 1.35016),
        (PLATE, {"peak": "3 mm", "offset": "2 mm"}, 2.2),
    ],
)
def test_a_misalignment_adds_bending(body, joint, km):
    found = assessed(body, membrane_stress=1e8, misalignment=joint, scf=1.1)
    bent = assessed(body, membrane_stress=1.1e8, bending_stress=1.1e8 * (km - 1))
    assert found == pytest.approx(bent, rel=2e-5)


def test_pressure_pulls_on_a_girth_crack_and_only_its_wall_stress_is_concentrated():
    axial = 1e7 * 0.28**2 / (0.3**2 - 0.28**2)
    assert assessed(PIPE, pressure="100 bar", scf=2.0) == pytest.approx(
        assessed(PIPE, membrane_stress=2 * axial)
    )
    inner, wall = (
        assessed(PIPE, side="inner", **keys)
        for keys in ({"pressure": "100 bar", "scf": 2.0}, {"membrane_stress": 2 * axial})
    )
    assert inner["lr"] == pytest.approx(wall["lr"])
    assert inner["kr"] == pytest.approx(wall["kr"] * (1 + 1e7 / (2 * axial)))


def test_a_proof_test_is_the_same_assessment_under_its_own_load():
    keys = {"residual_stress": "as_welded", "scf": 1.2, "membrane_stress": 9e7}
    found = assessed(PLATE, bending_stress=3e7, proof_stress=2.4e8, **keys)["proof_reserve"]
    tested = assessed(PLATE, **keys | {"membrane_stress": 1.8e8, "bending_stress": 6e7})
    assert found == pytest.approx(tested["reserve_factor"])
    # The pipe's bending in service is not counted on in the test.
    found = assessed(PIPE, pressure=5e6, pipe_bending_stress=1e8, proof_pressure=9e6)
    assert found["proof_reserve"] == pytest.approx(assessed(PIPE, pressure=9e6)["reserve_factor"])


def test_a_warm_proof_test_proves_less():
    def curve(temperature):
        return {"toughness": None, "master_curve": {"t0": "20 degC", "temperature": temperature}}

    cold = PLATE | curve("-20 degC") | {"membrane_stress": 1e8, "proof_stress": 2e8}
    warm = assessed(PLATE, membrane_stress=2e8, **curve("40 degC"))["reserve_factor"]
    assert assessed(cold, proof_temperature="40 degC")["proof_reserve"] == pytest.approx(warm)
    with pytest.warns(cw.CrackwaveWarning, match="give proof_temperature"):
        assert assessed(cold)["proof_reserve"] < warm


def test_a_profile_from_a_file(tmp_path):
    file = tmp_path / "path.csv"
    file.write_text("Hoop stress (ksi),Depth (in)\n20,0\n10,0.4\n5,0.7874\n")
    rows = [[0, 20], [0.4, 10], [0.7874, 5]]
    units = {"length_unit": "in", "unit": "ksi"}
    typed = assessed(PLATE, stress_profile={"rows": rows, **units})
    model = cw.Fracture(**PLATE, stress_profile={"file": file, **units})
    assert pickle.loads(pickle.dumps(model)).evaluate() == typed
    with pytest.raises(cw.InputError, match="ksi"):
        cw.Fracture(**PLATE, stress_profile={"file": file, **units, "unit": "MPa"})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("depth,von Mises\n0,100\n20,80\n", "normal stress across the crack"),
        ("depth,stress\n0,100\n20000,80\n", "check its length_unit"),
        ("depth,stress\n0,1e8\n20,8e7\n", "of the yield"),
    ],
)
def test_a_profile_that_is_unlikely_to_be_meant(tmp_path, text, words):
    Path(file := tmp_path / "path.csv").write_text(text)
    with pytest.warns(cw.errors.AccuracyWarning, match=words):
        assessed(PLATE, stress_profile={"file": file, **IN_MM})


def test_a_crack_beyond_the_residual_profile_is_counted():
    with pytest.warns(cw.CrackwaveWarning, match="deeper than the last row of residual_profile"):
        assessed(PLATE, membrane_stress=1e8, residual_profile={"rows": [[0, 9], [3, 5]], **IN_MM})


def test_a_girth_crack_in_a_pipe_that_bursts_is_doubted():
    study = {
        "model": PIPE | {"kind": "fracture", "pressure": "320 bar", "width": None},
        "inputs": {"crack": {"distribution": "LogNormal", "cov": 0.2}},
        "statistics": {"samples": 100},
    }
    (found,) = cw.run_study(study)["statistics"]
    assert found["status"] == "doubtful" and "bursts even an" in " ".join(found["warnings"])


@pytest.mark.slow
def test_depths_in_per_cent_of_the_wall_and_beyond_their_distribution():
    depth = {"column": "Depth (%WT)", "percent_of": "model.thickness"}
    table = {"rows": [["Wall (in)", "Depth (%WT)"], [0.5, 20], [1, "30 %"]]}
    study = {
        "model": PIPE | {"kind": "fracture", "side": "Outer", "membrane_stress": 1e8},
        "cases": table | {"set": {"model.thickness": "Wall", "model.crack": depth}},
        "inputs": {"crack": {"distribution": "Normal", "cov": 0.1, "upper": "0.25 in"}},
        "statistics": {"samples": 100},
    }
    rows = cw.run_study(study)["statistics"]
    assert [row["case"]["model.crack"] for row in rows] == pytest.approx([0.00254, 0.00762])
    assert [row["status"] for row in rows] == ["ok", "doubtful"]
    for column in ("Depth (%WT)", {"column": "Depth (%WT)", "unit": "mm"}):
        study["cases"]["set"]["model.crack"] = column
        with pytest.raises(cw.InputError, match="is in per cent; say of what"):
            cw.run_study(study)


WHOLE = {"rows": [[0, 100], [20, 50]], **IN_MM}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"membrane_stress": None}, "membrane_stress: is missing; give it, or pressure"),
        ({"pressure": 1e7}, "pressure: goes with a pipe_axial"),
        ({"aspect_ratio": 0.5}, "aspect_ratio and crack_length exclude each other"),
        ({"crack_length": "3 mm"}, "must be at least 4 mm"),
        ({"stress_profile": WHOLE | {"rows": [[0, 100], [9, 50]]}}, "needs the whole wall"),
        ({"stress_profile": WHOLE | {"rows": [[1, 100], [20, 50]]}}, "first depth must be 0"),
        ({"stress_profile": WHOLE | {"rows": [[0, 2], [20, 1]], "unit": "-"}}, "unit of stress"),
        ({"stress_profile": WHOLE, "attachment_length": 0.05}, "own concentration"),
        ({"residual_profile": WHOLE, "residual_stress": 1e8}, "exclude each other"),
        ({"geometry": "embedded", "ligament": 0.003, "stress_profile": WHOLE}, "goes with a surf"),
        ({"geometry": "embedded", "ligament": 0.009}, "nearer face"),
        ({"misalignment": {"offset": 1e-3, "span": 1.0}}, "describes the peak"),
        ({"misalignment": {"offset": 1e-3, "weld_width": 0.01}}, "girth crack"),
        ({"proof_temperature": "20 degC"}, "goes with master_curve"),
        (PIPE | {"pressure": 70}, "too small to be in pascals"),
        (PIPE | {"geometry": "pipe_axial", "pipe_bending_stress": 1e7}, "goes with a pipe_girth"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(cw.InputError, match=words):
        cw.Fracture(**PLATE | {"membrane_stress": 1e8} | keys)
