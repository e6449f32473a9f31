from dataclasses import replace

import numpy as np
import pytest

from ot_crackwave.mechanics.fatigue.endings import Ending
from ot_crackwave.mechanics.fracture.assessment import Steel
from ot_crackwave.mechanics.fracture.profile import StressProfile
from ot_crackwave.mechanics.fracture.shapes import SHAPES
from ot_crackwave.mechanics.fracture.toughness import Toughness


def column(*values):
    return np.array(values, float)[:, None]


STRENGTHS = {
    "yield_strength": column(355e6),
    "tensile_strength": column(510e6),
    "young_modulus": column(207e9),
}
PLATE = SHAPES["centre"].of({"geometry_factor": column(1), "width": column(1e3)})
SIZE, ROOT = (column(0.01),), (np.pi * 0.01) ** 0.5
TOUGHNESSES = np.geomspace(40e6, 3e9, 60)[:, None]


def test_the_lines():
    lr = np.array([0.9, 1, 1.1])
    plain, plateau = (Steel.of(STRENGTHS, has_a_plateau=x).line(lr)[0] for x in (False, True))
    assert plain == pytest.approx([0.686286, 0.563968, 0.350718], 1e-5)
    assert plateau == pytest.approx([0.843649, 0.257029, 0.159841], 1e-5)


def test_a_welds_stress_relaxes_between_its_bounds():
    left = Steel.of(STRENGTHS, is_as_welded=True).residual_at(np.array([100e6, 300e6, 600e6]))
    assert left[0] / 1e6 == pytest.approx([355, 250.757, 142], 1e-5)


def first_failure(stresses, steel, steady, residual):
    """For each toughness, by trying every stress on a wide plate's own diagram."""
    applied = np.abs(stresses + steady)
    if steel.relaxes:
        residual = 355e6 * np.clip(1.4 - 2 * applied / 865e6, 0.4, 1)
    lr, chi = applied / 355e6, max(np.max(residual), 0) and residual / 355e6
    rho = (0.1 * chi**0.714 - 0.007 * chi**2 + 3e-5 * chi**5) * np.clip(4 * (1.05 - lr), 0, 1)
    kr = np.maximum(applied + residual, 0) * ROOT / TOUGHNESSES + rho
    return stresses[((kr >= steel.line(lr)) | (lr >= 865 / 710)).argmax(axis=1)]


@pytest.mark.parametrize("has_a_plateau", [False, True])
@pytest.mark.parametrize("residual", [0, 150e6, -100e6, "as_welded"])
@pytest.mark.parametrize("steady", [0, 120e6])
def test_the_breaking_stress_is_the_first_that_fails(has_a_plateau, residual, steady):
    is_as_welded = residual == "as_welded"
    steel = Steel.of(STRENGTHS, has_a_plateau, is_as_welded)
    ending = Ending(
        PLATE,
        StressProfile.nominal(),
        toughness=Toughness(TOUGHNESSES),
        steel=steel,
        residual=None if is_as_welded else StressProfile.of(column(residual)),
        steady=StressProfile.of(column(steady)) if steady else None,
    )
    found = ending.breaking_stress(SIZE)
    expected = first_failure(np.arange(1e3, 450e6, 1e5), steel, steady, residual)
    assert found[:, 0] == pytest.approx(expected, abs=1.1e5)
    assert (replace(ending, peak_stress=found + 1e3).excess(SIZE) > 0).all()
    assert (replace(ending, peak_stress=found - 1e3).excess(SIZE)[found > 0] < 0).all()


def test_without_the_diagram_all_the_stresses_add_up():
    ending = Ending(
        PLATE,
        StressProfile.nominal(),
        toughness=Toughness(column(300e6, 50e6) * ROOT),
        peak_stress=column(220e6),
        residual=StressProfile.of(column(-20e6)),
        steady=StressProfile.of(column(100e6)),
    )
    assert ending.breaking_stress(SIZE)[:, 0] == pytest.approx([220e6, 0])
    assert ending.excess(SIZE)[:, 0] == pytest.approx([0, np.log(6)], abs=1e-8)
    by_the_law = replace(ending, toughness=None, law_limit=(column(300e6 * ROOT), column(70e6)))
    assert by_the_law.excess(SIZE).item() == pytest.approx(np.log(0.5))
