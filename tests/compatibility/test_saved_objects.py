"""Models, functions and results that a release saved with pickle or in an ot.Study open whole."""

import json
import lzma
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import openturns as ot
import pytest
from numpy.testing import assert_allclose

import ot_crackwave as cw

pytestmark = pytest.mark.filterwarnings("ignore::ot_crackwave.errors.CrackwaveWarning")

RELEASES = sorted(Path(__file__).parent.glob("*/saved"))
EXPECTED = {folder: json.loads((folder / "expected.json").read_text()) for folder in RELEASES}
FUNCTIONS = [
    pytest.param(folder, name, id=f"{folder.parent.name}/{name}")
    for folder, expected in EXPECTED.items()
    for name in expected
    if name != "field"
]
each_release = pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.parent.name)


def saved(folder, name):
    return lzma.decompress((folder / f"{name}.xz").read_bytes())


def check_function(function, expected):
    assert list(function.getDescription()) == expected["description"]
    assert_allclose(function(expected["point"]), expected["value"], 1e-7, 1e-9)
    assert_allclose(function([expected["point"]] * 3)[2], expected["value"], 1e-7, 1e-9)
    gradient = np.array(expected["gradient"])
    # Where the true slope is 0, what was recorded is rounding, which differs by machine.
    rounding = 1e-9 * np.abs(expected["value"]).max() / np.abs(expected["point"]).max()
    assert_allclose(
        function.gradient(expected["point"]),
        gradient,
        1e-4,
        max(1e-6 * abs(gradient).max(), rounding),
    )


def check_field(function, expected):
    assert_allclose(np.ravel(function(expected["point"])), expected["value"], 1e-7, 1e-12)


@pytest.mark.parametrize(("folder", "name"), FUNCTIONS)
def test_a_pickled_model_and_its_function(folder, name):
    model, function = pickle.loads(saved(folder, f"{name}.pickle"))
    expected = EXPECTED[folder][name]
    code = {"function": model.function} if isinstance(model, cw.External) else {}
    assert model == getattr(cw, type(model).__name__)(**expected["model"] | code)
    assert model.with_changes({}) == model
    check_function(function, expected)
    check_function(pickle.loads(pickle.dumps(function)), expected)


@each_release
def test_a_pickled_field_function(folder):
    field = pickle.loads(saved(folder, "field.pickle"))
    check_field(field, EXPECTED[folder]["field"])
    check_field(pickle.loads(pickle.dumps(field)), EXPECTED[folder]["field"])


@each_release
def test_an_openturns_study(folder, tmp_path):
    (tmp_path / "study.xml").write_bytes(saved(folder, "study.xml"))
    study = ot.Study()
    study.setStorageManager(ot.XMLStorageManager(str(tmp_path / "study.xml")))
    study.load()
    assert {"column", "formula", "modes", "crack_growth"} <= set(study.getLabels())
    for name in set(study.getLabels()) - {"field"}:
        study.fillObject(name, function := ot.Function())
        check_function(function, EXPECTED[folder][name])
    study.fillObject("field", field := ot.PointToFieldFunction())
    check_field(field, EXPECTED[folder]["field"])


@pytest.mark.slow
@each_release
@pytest.mark.parametrize("name", ["beam", "frame", "column", "vibration_fatigue"])
def test_they_open_in_a_script_that_imports_nothing_of_ours(folder, name):
    point = EXPECTED[folder][name]["point"]
    code = f"import pickle, sys; print(pickle.load(sys.stdin.buffer)[1]({point})[0])"
    done = subprocess.run(
        [sys.executable, "-c", code], input=saved(folder, f"{name}.pickle"), capture_output=True
    )
    assert float(done.stdout) == pytest.approx(EXPECTED[folder][name]["value"][0])


@each_release
def test_pickled_results(folder):
    found = pickle.loads(saved(folder, "results.pickle"))
    for name in ("Estimate", "Design", "Fits", "Detection", "Calibration", "Identification"):
        assert type(found[name]) is getattr(cw, name)
        assert repr(found[name])
    assert found["Estimate"].to_dict()["beta"] == pytest.approx(2)
    assert found["Design"].estimate.probability == pytest.approx(0.01, rel=1e-3)
    assert len(found["Fits"].to_dict()["fits"]) == 12
    assert found["Detection"](found["Detection"].a50) == pytest.approx(0.5)
    assert found["Calibration"].to_toml().startswith("[inputs]")
    assert found["Identification"].to_dict()["estimates"]["depth"]["median"] > 0
    assert "iframe" in found["Results"]._repr_html_()
    for name, law in (
        ("dirlik", cw.dirlik([1, 1, 1.2, 2])),
        ("skew_normal", cw.skew_normal(1, 2, 3)),
    ):
        assert found[name].computeCDF(2.0) == law.computeCDF(2.0)
    assert found["parameters"]["width"].unit == "m"
    assert found["history"].sizes[-1] == pytest.approx(0.02)
    assert np.isfinite(found["assembly"].receptance()).all()
    assert all(crack.spectral_radius < 1 for crack in found["reference_cracks"].values())
