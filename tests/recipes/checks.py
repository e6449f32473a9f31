"""What `test_recipes` runs on a copy of the package that has the recipes' additions."""

import tomllib

import numpy as np
import pytest
from scipy.integrate import quad

import ot_crackwave as cw
from ot_crackwave import plots
from ot_crackwave.models.kinds import class_for, template

LINE = {"coefficient": 1e-11, "exponent": 3, "length_unit": "m", "intensity_unit": "MPa sqrt(m)"}
NOTCHED = {"geometry": "notched", "width": "1 m", "notch_depth": "5 mm"}
STRIP = {**NOTCHED, "initial_crack": 1e-3, "critical_crack": 1e-2, "stress_range": 1e8}


def model_of(name):
    keys = tomllib.loads(template(name))["model"]
    return class_for(keys)(**keys)


def test_the_shape_grows():
    """In a wide strip, each notch and its crack are one short edge crack."""
    exact = quad(lambda a: 1 / (1e-11 * (112.2 * np.sqrt(np.pi * a)) ** 3), 6e-3, 15e-3)[0]
    strip = cw.CrackGrowth(**STRIP, paris=LINE)
    assert strip.evaluate()["cycles"] == pytest.approx(exact, rel=2e-3)
    assert plots.structure(strip).patches


def test_the_shape_is_assessed():
    flaw = model_of("fracture").with_changes({**NOTCHED, "crack": "5 mm"})
    found = flaw.evaluate()
    assert found["kr"] == pytest.approx(1.122 * 170 * np.sqrt(np.pi * 0.01) / 90, rel=2e-3)
    assert found["lr"] == pytest.approx(170 / 355 / 0.98)
    with pytest.raises(cw.InputError, match="notch_depth"):
        flaw.with_changes({"geometry": "centre"})


def test_all_three_in_a_chain_with_a_plan():
    def risk(**keys):
        study = {
            "model": {"kind": "crack_growth", **STRIP, "stress_range": None, **keys},
            "variables": {"notch": "5 mm"},
            "links": {"notch_depth": "notch"},
            "inputs": {"notch": {"distribution": "LogNormal", "cov": 0.3}},
            "inspections": {
                "horizon": 4e5,
                "times": [2e5],
                "detection": {"mean_size": "3 mm"},
                "samples": 2000,
            },
        }
        (plan,) = cw.run_study(study)["inspections"][0]["outputs"].values()
        return plan["with_inspections"]["probability"][-1]

    weibull = {"scale": 8**0.5 * 40e6, "shape": 2}
    old = risk(stress_weibull=weibull, paris=LINE | {"coefficient": 1e-11 * 0.55**3})
    assert old > 0.01
    assert risk(stress_rms="40 MPa", schijve=LINE, stress_ratio=0) == pytest.approx(old, rel=0.01)


@pytest.mark.parametrize(
    ("name", "place"),
    [("bracket", "vibration."), ("vibration_fatigue", ""), ("vibration_fatigue", "plates.upper.")],
)
def test_the_law_in_vibration(name, place):
    """With no mean stress R is -1, and the crack is open for 34 % of each range."""
    model, old, new = model_of(name), f"{place}paris", f"{place}schijve"
    alike = model.with_changes({old: LINE | {"coefficient": 1e-11 * 0.34**3}})
    found = model.with_changes({old: None, new: LINE}).evaluate()
    assert found == pytest.approx(alike.evaluate(), rel=1e-3)
