"""What stands in for SciPy while it is not loaded, against SciPy."""

import subprocess
import sys

import numpy as np
import pytest
from examples import STUDIES
from scipy import fft, special

from ot_crackwave.mechanics.waves.quadrature import quick_size
from ot_crackwave.numerics.normal import ndtr, ndtri


def test_the_distribution_function():
    scores = np.r_[np.linspace(-37, 9, 93), -np.inf, np.inf, np.nan].reshape(2, -1)
    np.testing.assert_allclose(ndtr(scores), special.ndtr(scores), rtol=1e-12)
    assert isinstance(ndtr(0), float) and ndtr([]).shape == (0,)


def test_its_inverse():
    levels = np.r_[np.geomspace(1e-305, 0.4, 60), 1 - np.geomspace(1e-16, 0.5, 30)]
    levels = np.r_[levels, 0, 1, -0.1, 1.1, np.nan]
    np.testing.assert_allclose(ndtri(levels), special.ndtri(levels), rtol=1e-14, atol=1e-16)


@pytest.mark.parametrize("least", [1, 7, 128, 433, 451, 4097, 1_000_001, 2**24 + 1])
def test_a_quick_size(least):
    assert quick_size(least) == fft.next_fast_len(least, real=True)


@pytest.mark.slow
def test_a_plain_study_loads_nothing_slow_that_it_does_not_use():
    code = "import sys; from ot_crackwave.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", code, "run", STUDIES / "beam" / "beam.toml"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    slow = {"scipy.special", "scipy.fft", "openturns.experimental", "multiprocessing", "rich.table"}
    assert "openturns" in loaded and not slow & set(loaded)
