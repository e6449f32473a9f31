"""Steps must suit the function, from whatever step they start."""

import numpy as np
import pytest

from ot_crackwave.numerics.derivatives import Differences


def derivatives(function, point, first):
    def on_rows(points):
        with np.errstate(all="ignore"):
            return np.reshape(function(*points.T), (len(points), -1))

    point, steps = np.array(point, float), np.full(len(point), first)
    found = Differences(on_rows, point, on_rows(point[None])[0], 24), steps, 1e14 * steps
    return found[0].gradient(*found[1:])[:, 0], found[0].hessian(*found[1:])[..., 0]


@pytest.mark.parametrize("scale", 10.0 ** np.arange(-6, 9, 2))
@pytest.mark.parametrize("phase", [0.0, 0.4, np.pi / 2])
@pytest.mark.parametrize("offset", [0.0, 1e3])
def test_a_wave_of_any_length(scale, phase, offset):
    gradient, hessian = derivatives(lambda x: offset + np.sin(x / scale + phase), [0], 1e-4)
    assert gradient * scale == pytest.approx(np.cos(phase), abs=1e-5)
    assert hessian * scale**2 == pytest.approx(-np.sin(phase), abs=2e-3)


def test_inputs_of_very_different_scales_together():
    gradient, hessian = derivatives(lambda x, y: 1e7 * np.exp(x / 1e5 + y / 1e-3), [0, 0], 1e-5)
    scales = np.array([1e5, 1e-3])
    assert gradient * scales == pytest.approx([1e7] * 2, rel=1e-6)
    assert hessian * np.outer(scales, scales) == pytest.approx(np.full((2, 2), 1e7), rel=2e-3)


def test_a_margin_near_zero_between_large_terms_has_no_false_curvature():
    gradient, hessian = derivatives(
        lambda r, m: r - (3e8 + 1e3 * m), [3e8, 0], 1e-5 * np.array([3e8, 1])
    )
    assert gradient == pytest.approx([1, -1e3], rel=1e-5) and abs(hessian[1, 1]) < 1e-9


def test_a_step_does_not_reach_over_a_corner():
    assert derivatives(lambda x: 5 + np.maximum(x - 1, 0), [0], 1e-6)[0] == 0
    gradient, hessian = derivatives(lambda x: 1 + x**2 + np.abs(x - 1.0003), [1], 3e-3)
    assert (gradient, hessian) == pytest.approx((1, 2), rel=1e-4)


def test_at_the_edge_of_its_domain():
    gradient, hessian = derivatives(
        lambda x, y: np.where(x >= 0, np.exp(x + y), np.nan), [0, 0], 1e-6
    )
    assert gradient == pytest.approx([1, 1], rel=1e-5)
    assert hessian == pytest.approx(np.ones((2, 2)), rel=0.01)


def test_noise_is_stepped_over():
    gradient, hessian = derivatives(lambda x: np.exp(x) + 1e-8 * np.sin(1e13 * x), [1], 1e-5)
    assert gradient == pytest.approx(np.e, rel=1e-4) and hessian == pytest.approx(np.e, rel=0.02)


@pytest.mark.parametrize("first", [1e-9, 1e-5])
def test_so_are_the_last_digits_of_a_solver_that_prints_few(first):
    gradient, hessian = derivatives(lambda x: np.round(np.exp(x), 6), [1], first)
    assert gradient == pytest.approx(np.e, rel=1e-3) and hessian == pytest.approx(np.e, rel=0.05)
