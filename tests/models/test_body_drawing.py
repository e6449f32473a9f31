"""Cracks in their bodies, the stresses through the wall, and a flaw's limiting size."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import ot_crackwave as cw
from ot_crackwave.models.fatigue.drawing import plate
from ot_crackwave.models.fracture.drawing import diagram, portrait
from ot_crackwave.models.fracture.limiting_size import limiting_depths

STEEL = {
    "toughness": "90 MPa sqrt(m)",
    "yield_strength": "450 MPa",
    "tensile_strength": "560 MPa",
    "young_modulus": "207 GPa",
}
PIPE = {"diameter": "610 mm", "thickness": "9.5 mm"}
PLATE = {"thickness": "25 mm", "width": "1 m"}
PROFILE = {"rows": [[0, 400], [5, 300], [25, 200]], "length_unit": "mm", "unit": "MPa"}
FLAWS = {
    "pipe_axial": PIPE | {"side": "outer", "pressure": "70 bar"},
    "pipe_girth": PIPE | {"side": "inner", "pipe_bending_stress": "300 MPa"},
    "embedded": PLATE | {"ligament": "3 mm", "membrane_stress": "380 MPa"},
    "surface": PLATE | {"stress_profile": PROFILE, "residual_stress": "50 MPa"},
}
GROWTH = {
    "initial_crack": "2 mm",
    "stress_range": "100 MPa",
    "paris": {"constants": "bs7910_air_high_r"},
}


def flaw(geometry, crack=2e-3, crack_length=0.04, **more):
    keys = FLAWS[geometry] | STEEL | more
    return cw.Fracture(geometry=geometry, crack=crack, crack_length=crack_length, **keys)


def drawn(draw):
    ax = Figure().subplots()
    draw(ax)
    return ax.child_axes[-1] if ax.child_axes else ax


def labels(ax):
    return ax.get_legend_handles_labels()[1]


@pytest.mark.parametrize("geometry", FLAWS)
def test_a_flaw_of_the_limiting_size_has_a_reserve_of_one(geometry):
    lengths = np.array([0.004, 0.1, 0.3])
    depths, fails = limiting_depths(flaw(geometry), lengths)
    assert fails[-1] and not fails[0]
    assert depths[0] == pytest.approx(0.004)  # where a / c is 2
    for depth, length in zip(depths[fails], lengths[fails], strict=True):
        assert flaw(geometry, depth, length).evaluate()["reserve_factor"] == pytest.approx(1, 1e-5)


def test_the_limit_is_the_formulas_range_under_a_low_stress_and_nil_under_a_high_one():
    (low, fails), (high, _) = (
        limiting_depths(flaw("pipe_axial", pressure=x), np.array([0.1])) for x in (1e5, 3e7)
    )
    assert low.item() == pytest.approx(7.6e-3) and not fails.any()
    assert high.item() < 1e-7


def test_a_through_cracks_limiting_length():
    keys = {"geometry": "pipe_axial_through", "pressure": "70 bar", **PIPE, **STEEL}
    ax = drawn(portrait(cw.Fracture(crack=0.01, **keys)).responses["Limiting size"].draw)
    length = ax.lines[2].get_xdata()[0] / 1e3
    assert cw.Fracture(crack=length / 2, **keys).evaluate()["reserve_factor"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("geometry", "words"),
    [
        ("pipe_axial", "flaw: 2 mm deep, 40 mm long"),
        ("pipe_girth", "flaw: 2 mm deep, 40 mm long"),
        ("embedded", "flaw: 4 mm high, 40 mm long, 3 mm under the face"),
    ],
)
def test_a_flaw_is_drawn_in_its_body_and_under_its_limit(geometry, words):
    shown = portrait(flaw(geometry))
    assert labels(drawn(shown.structure.draw)) == [words]
    assert "reserve factor of 1" in labels(drawn(shown.responses["Limiting size"].draw))
    assert not shown.members


def test_the_stresses_through_the_wall_are_drawn():
    (picture,) = portrait(flaw("surface", bending_stress="10 MPa")).members.values()
    _, applied, residual = drawn(picture.draw).lines
    assert applied.get_xydata() == pytest.approx(np.array([[0, 410], [5, 306], [25, 190]]))
    assert residual.get_ydata() == pytest.approx(50)


def test_the_diagram_has_the_steels_plateau():
    model = flaw("surface", yield_plateau=True)
    line = drawn(lambda ax: diagram(model, np.empty((0, 3)), ax)).lines[0].get_xydata()
    before, after = line[np.isclose(line[:, 0], 1), 1]
    assert before == pytest.approx(1.5**-0.5) and after < 0.4


@pytest.mark.slow
def test_each_shape_of_a_crack_that_breaks_through_is_drawn():
    keys = {"ligament": "3 mm", "aspect_ratio": 0.2, "critical_crack": "60 mm", **PLATE, **GROWTH}
    model = cw.CrackGrowth(geometry="embedded", breaks_through=True, **keys)
    _, buried, open_, through = labels(drawn(plate(model).structure.draw))
    assert "8 mm high" in buried and "20 mm deep" in open_
    assert through == "critical crack: through the wall, 120 mm long"


def test_a_bars_crack_lies_within_it():
    model = cw.CrackGrowth(geometry="round_bar", diameter="50 mm", critical_crack="28 mm", **GROWTH)
    across, down = drawn(plate(model).structure.draw).patches[-1].get_xy().T
    assert np.hypot(across, down - 25).max() == pytest.approx(25)
    assert down[40] == pytest.approx(28)
