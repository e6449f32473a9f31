import csv

import numpy as np
import pytest
import scipy
import tomli_w
from numpy.testing import assert_allclose
from specimens import PLATE, STEEL

import ot_crackwave as cw
from ot_crackwave.errors import InputError

GROWTH = {
    "model": PLATE.model_dump(exclude_defaults=True) | {"kind": "crack_growth"},
    "inputs": {"initial_crack": {"distribution": "Normal", "mean": "1 mm", "std": "0.1 mm"}},
    "bands": {"curves": ["crack_size"], "times": [0, 4e5], "points": 5, "samples": 2000},
}
ROD = {
    "model": {"kind": "rod", "length": 1.0, "diameter": 0.02, **STEEL, "loss_factor": 0.02}
    | {"left_end": "clamped", "right_end": "free", "modes": 1},
    "inputs": {"young_modulus": {"distribution": "LogNormal", "cov": 0.05}},
    "bands": {"curves": ["receptance", "mode_shape.1"], "samples": 100, "points": 3}
    | {"frequencies": ["100 Hz", "2 kHz"], "positions": ["0 mm", "1000 mm"]},
}


def test_a_cracks_quantiles_are_those_of_its_start_grown():
    (row,) = cw.run_study(GROWTH)["bands"]
    band = row["outputs"]["crack_size"]
    assert (row["status"], band["axis_unit"], band["unit"]) == ("ok", "cycles", "m")
    found = {x["level"]: x["values"] for x in band["quantiles"]} | {0.5: band["median"]}
    fall = 0.5e-11 * (100 * np.pi**0.5) ** 3 * np.linspace(0, 4e5, 5)
    assert_allclose(band["nominal"], (1e-3**-0.5 - fall) ** -2, rtol=1e-4)
    for level in (0.05, 0.5, 0.95):
        start = (np.array(found[level]) ** -0.5 + fall) ** -2
        # Three standard errors of a level, in 2,000 draws.
        error = 3 * np.sqrt(level * (1 - level) / 2000)
        assert_allclose(scipy.stats.norm.cdf(start, 1e-3, 1e-4), level, atol=error)


def test_each_curve_takes_its_own_keys_with_their_units():
    outputs = cw.run_study(ROD)["bands"][0]["outputs"]
    parts = [f"receptance.{x}" for x in ("magnitude", "real", "imaginary")]
    assert list(outputs) == [*parts, "mode_shape.1"]
    assert outputs["receptance.real"]["vertices"] == [100, 1050, 2000]
    assert_allclose(outputs["mode_shape.1"]["median"], [0, 0.5**0.5, 1], atol=1e-7)
    magnitude, real, imaginary = (outputs[x]["nominal"] for x in parts)
    assert_allclose(magnitude, np.hypot(real, imaginary))


def test_damping_is_idle_only_without_a_receptance():
    assert cw.run_study(ROD)["bands"][0]["warnings"] == []
    shapes = ROD | {"bands": {"curves": ["mode_shape.1"], "samples": 100}}
    (warning,) = cw.run_study(shapes)["bands"][0]["warnings"]
    assert warning.startswith("loss_factor has no effect")


def test_times_without_their_unit_are_doubtful():
    study = GROWTH | {"model": GROWTH["model"] | {"frequency": 1e-3}}
    (row,) = cw.run_study(study, {"bands.times": [0, 20], "bands.samples": 100})["bands"]
    assert "bands.times.1 = 20 has no unit" in row["warnings"][0]


def test_a_sample_too_small_for_its_quantiles_is_doubtful():
    (row,) = cw.run_study(ROD, {"bands.quantiles": [0.001]})["bands"]
    assert row["status"] == "doubtful" and "cannot bound the 0.1 %" in row["warnings"][0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"bands.curves": ["receptance"]}, "bands.positions: has no effect"),
        ({"bands.curves": ["receptanse"]}, "bands.curves"),
        ({"bands.frequencies": [1.0, 2.0, 3.0]}, "the first and the last"),
        ({"bands.frequencies": ["1 m", "2 m"]}, "bands.frequencies"),
        ({"bands.positions": [0.0, 2.0]}, "bands.positions.*outside the member"),
        ({"bands.samples": 10**6, "bands.points": 1000}, "bands.samples"),
    ],
)
def test_a_wrong_table_is_refused_before_the_run(changes, words):
    with pytest.raises(InputError, match=words):
        cw.run_study(ROD, changes)


@pytest.mark.slow
def test_the_report_draws_them_in_the_studys_units(cli, tmp_path):
    (tmp_path / "a.toml").write_text(tomli_w.dumps(GROWTH))
    assert cli("run", tmp_path / "a.toml", "--out", tmp_path / "out").status == 0
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "Bands of crack_size" in page and "median (mm)" in page
    assert "The median and quantiles" in page and "cannot be drawn" not in page
    rows = list(csv.DictReader((tmp_path / "out/results.csv").read_text("utf-8-sig").splitlines()))
    assert [float(row["time"]) for row in rows] == [0, 1e5, 2e5, 3e5, 4e5]
    assert cli("report", tmp_path / "out").status == 0
