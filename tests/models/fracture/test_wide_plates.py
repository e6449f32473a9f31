import numpy as np
import pytest

from benchmarks.wide_plates import load_ratios


@pytest.mark.parametrize(
    ("ctod_of", "has_a_plateau", "expected"),
    [
        (np.min, False, [1.052, 1.262, 1.588]),
        (np.min, True, [1.088, 1.245, 1.592]),
        (np.mean, False, [0.968, 1.117, 1.558]),
        (np.mean, True, [1.088, 1.144, 1.541]),
    ],
)
def test_measured_failure_loads_over_predicted(public_data, ctod_of, has_a_plateau, expected):
    """The expected values come from a separate script of the same equations."""
    ratios = load_ratios(public_data("wide_plates.csv"), ctod_of, has_a_plateau)
    assert len(ratios) == 13
    assert np.quantile(ratios, [0, 0.5, 1]) == pytest.approx(expected, abs=1e-3)
