import numpy as np
import pytest
from mechanics.waves.members import rigidity, wavenumber
from numpy.testing import assert_allclose
from specimens import BEAM, ROD


def test_rod_elements_equal_their_formulas():
    k = wavenumber(ROD, 30e3)
    z, impedance = np.exp(-4j * k), 1j * rigidity(ROD) * k
    expected = impedance / (1 - z**2) * np.array([[1 + z**2, -2 * z], [-2 * z, 1 + z**2]])
    assert_allclose(ROD.intact().element_stiffness(30e3), expected, 1e-11)
    assert_allclose(ROD.throw_off_stiffness(30e3), [[impedance]], 1e-13)


def test_beam_throw_off_equals_its_formula():
    k = wavenumber(BEAM, 900.0)
    expected = rigidity(BEAM) * np.array([[(1j - 1) * k**3, 1j * k**2], [1j * k**2, (1j + 1) * k]])
    assert_allclose(BEAM.throw_off_stiffness(900.0), expected, 1e-13)
    assert_allclose(BEAM.throw_off_stiffness(900.0, "left"), expected * [[1, -1], [-1, 1]], 1e-13)


def test_beam_element_at_rest_is_the_static_one():
    n = 4.0
    pattern = [
        [12, 6 * n, -12, 6 * n],
        [6 * n, 4 * n**2, -6 * n, 2 * n**2],
        [-12, -6 * n, 12, -6 * n],
        [6 * n, 2 * n**2, -6 * n, 4 * n**2],
    ]
    assert_allclose(
        BEAM.intact().element_stiffness(0), rigidity(BEAM) / n**3 * np.array(pattern), 1e-12
    )


@pytest.mark.parametrize("model", [ROD, BEAM])
def test_cracked_elements_are_symmetric(model):
    stiffness = model.element_stiffness([0, 1e-3, 50, 2e4])
    assert_allclose(stiffness, stiffness.swapaxes(1, 2), 1e-9)
