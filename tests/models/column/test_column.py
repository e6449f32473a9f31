import numpy as np
import openturns as ot
import pytest
from scipy.linalg import eigh
from specimens import event_of, output

import ot_crackwave as cw

COLUMN = cw.Column(length=2.0, young_modulus=200e9, second_moment=1e-6)


@pytest.mark.parametrize("ends", ["pinned", "clamped"])
@pytest.mark.parametrize("segments", [3, 4, 5, 10, 15, 40])
def test_closed_form_equals_the_difference_eigenproblem(ends, segments):
    size, step = segments - 1, 2.0 / segments
    second = 2 * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1)
    fourth = second @ second
    if ends == "clamped":  # the point beyond the end mirrors its neighbour, not its negative
        fourth[[0, -1], [0, -1]] += 2
    expected = 2e5 / step**2 * eigh(fourth, second, eigvals_only=True)[0]
    column = COLUMN.with_changes({"ends": ends, "segments": segments})
    assert output(column, "critical_load") == pytest.approx(expected, rel=1e-10)


def test_a_rectangle_buckles_about_its_weak_axis():
    for width, height in ((0.02, 0.06), (0.06, 0.02)):
        column = cw.Column(length=2, young_modulus=200e9, width=width, height=height, load=1e3)
        assert output(column, "margin") == pytest.approx(np.pi**2 * 200e9 * 4e-8 / 4 - 1e3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("segments", "target", "actual_failure", "digits"),
    [
        (5, 0.9, 1 - 0.903084, 5e-6),
        (10, 0.9, 1 - 0.900778, 5e-6),
        (15, 0.9, 1 - 0.900346, 5e-6),
        (5, 0.99, 0.00967689, 1e-6),
        (5, 0.999, 0.000967547, 1e-6),
        (5, 0.9999, 0.0000967533, 1e-6),
    ],
)
def test_reliability_of_a_column_designed_by_differences(segments, target, actual_failure, digits):
    def buckling(length, segments):
        column = COLUMN.with_changes({"length": length, "segments": segments})
        return event_of(
            cw.function(column, ["young_modulus"]), [ot.Exponential(1 / 200e9)], ot.Less, 1e4
        )

    length = cw.design(lambda x: buckling(x, segments), target, (0.01, 20), "form").value
    assert cw.estimate(buckling(length, None), "form").probability == pytest.approx(
        actual_failure, digits
    )
