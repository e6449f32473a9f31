import tomllib

import numpy as np
import pytest
from matplotlib.figure import Figure
from specimens import IN_MM, is_consistent, output

import ot_crackwave as cw
from ot_crackwave.models.kinds import template
from ot_crackwave.report.views.subject import response_sections
from ot_crackwave.study.reading.study import Study
from ot_crackwave.study.reading.subject import subject_of

STUDY = tomllib.loads(template("flaw"))
FLAW = cw.Fracture(**STUDY["model"])
CENTRE = cw.Fracture(**tomllib.loads(template("fracture"))["model"])


def test_the_reference_flaw():
    assert list(FLAW.evaluate().values()) == pytest.approx([0.63212, 0.53546, 1.52085], abs=6e-6)
    tough = FLAW.with_changes({"residual_stress": 0, "toughness": 200e6})
    assert list(tough.evaluate().values()) == pytest.approx([0.13640, 0.53546, 2.13113], abs=6e-6)


@pytest.mark.filterwarnings("ignore:.*left the range")
def test_its_probability():
    found = cw.estimate(cw.load_study(STUDY).event, "monte_carlo", samples=200_000, seed=1)
    assert is_consistent(found, 1.64e-2, 0.01)


@pytest.mark.filterwarnings("ignore:.*unusual for metals")
def test_a_centre_crack_between_brittle_fracture_and_collapse():
    k, lr = 170e6 * np.sqrt(np.pi * 0.02 / np.cos(np.pi / 20)), 170 / 0.9 / 355
    assert CENTRE.evaluate(["kr", "lr"]) == pytest.approx({"kr": k / 90e6, "lr": lr})
    assert output(CENTRE.with_changes({"toughness": 1e5}), "reserve_factor") == pytest.approx(
        1e5 / k, rel=1e-5
    )
    assert output(CENTRE.with_changes({"toughness": 1e12}), "reserve_factor") == pytest.approx(
        865 / 710 / lr
    )


def test_bending_opens_a_centre_crack_whatever_its_sign():
    up, down = (CENTRE.with_changes({"bending_stress": x}).evaluate() for x in (1e8, -1e8))
    assert up == down and up["kr"] == pytest.approx(27 / 17 * output(CENTRE, "kr"))


def test_the_residual_stress_alone_and_no_stress_at_all():
    assert output(FLAW.with_changes({"toughness": 25e6}), "reserve_factor") == 0
    idle = FLAW.with_changes({"membrane_stress": 0, "bending_stress": 0})
    assert output(idle, "reserve_factor") == np.inf


def test_a_sample_beyond_the_formula_has_failed_and_is_counted():
    with pytest.warns(cw.CrackwaveWarning, match="2 points left the range"):
        found = cw.function(FLAW, ["crack"])([[0.006], [0.021], [0.03]])
    assert np.array(found)[1:].tolist() == [[np.inf, np.inf, 0]] * 2


@pytest.mark.parametrize(
    "peaks", [None, {"distribution": "Normal", "mean": 3e8, "std": 1.0e4, "cycles": 1}]
)
def test_the_diagram_ends_a_cracks_growth(peaks):
    shared = {
        key: x
        for key, x in STUDY["model"].items()
        if not key.endswith(("kind", "crack", "e_stress", "g_stress"))
    }
    law = {"coefficient": 5.86e-13, "exponent": 2.88, **IN_MM}
    growing = cw.CrackGrowth(
        **shared,
        initial_crack=0.002,
        stress_range=80e6,
        bending_share=0.25,
        paris=law,
        peaks=peaks,
        peak_stress=None if peaks else 3e8,
    )
    end = growing.evaluate()
    final = {
        "crack": end["final_crack"],
        "aspect_ratio": 2 * end["final_crack"] / end["final_length"],
    }
    then = FLAW.with_changes(final | {"membrane_stress": 225e6, "bending_stress": 75e6})
    assert end["ended_by"] == 3 and output(then, "reserve_factor") == pytest.approx(
        1, abs=3e-4 if peaks else 1e-9
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"geometry": "corner"}, "has no formula for plastic collapse"),
        ({"crack": "21 mm"}, "at most 20 mm deep"),
        ({"membrane_stress": 150}, "too small to be in pascals"),
        ({"tensile_strength": "300 MPa"}, "must be above the yield"),
        ({"young_modulus": "210 MPa"}, "check the units of both"),
        ({"thickness": None}, "thickness: is missing"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(cw.InputError, match=words):
        FLAW.with_changes(changes)


@pytest.mark.filterwarnings("ignore:.*left the range")
def test_the_figure_has_the_line_the_samples_and_the_nominal_point():
    sections = dict(response_sections(subject_of(Study(STUDY).first_case())))
    (picture,) = sections["Failure assessment diagram"]
    picture.draw(ax := Figure().subplots())
    line, holding, failing, nominal = (np.array(x.get_data()) for x in ax.lines)
    assert line[:, -1] == pytest.approx([865 / 710, 0]) and nominal.ravel() == pytest.approx(
        [0.53546, 0.63212], abs=1e-5
    )
    assert 25 < failing.shape[1] < 80 and holding.shape[1] > 2900
