import numpy as np
import pytest
from scipy.special import ndtri

from ot_crackwave.mechanics.fracture import toughness

STEEL = np.array([355e6, 510e6, 207e9])


def test_the_master_curves_quantiles():
    at_t0 = toughness.from_master_curve(np.array(0), ndtri([0.05, 0.5, 0.95]))
    assert at_t0 / 1e6 == pytest.approx([61.8791, 100.295, 135.773], 1e-5)
    warmer = toughness.from_master_curve(np.array(30), ndtri(0.05))
    assert toughness.for_another_front(warmer, 0.0254, 0.05) == pytest.approx(79.1236e6, 1e-5)


def test_the_master_curve_keeps_its_far_tail():
    above = toughness.from_master_curve(np.array(0), ndtri(1e-16)) - 20e6
    assert above == pytest.approx(88e6 * 1e-4)


@pytest.mark.parametrize(
    ("formula", "arguments", "expected"),
    [
        (toughness.from_charpy_lower_bound, (27, 0.05), 55.6152),
        (toughness.from_charpy_lower_bound, (27, 0.005), 69.58),
        (toughness.from_charpy_lower_bound, (1, 0.001), 12),
        (toughness.from_charpy_upper_shelf, (100, 207e9), 147.740),
        (toughness.from_j_integral, (1e5, 207e9), 150.822),
        (toughness.from_ctod, (2e-4, *STEEL), 165.831),
        (toughness.from_ctod, (2e-4, 500e6, 505e6, 207e9), 150.822 * 1.5**0.5),
        (toughness.specimen_capacity, (0.0127, 500e6, 207e9), 219.427),
    ],
)
def test_conversions(formula, arguments, expected):
    assert formula(*np.array(arguments)) == pytest.approx(expected * 1e6, 1e-5)
