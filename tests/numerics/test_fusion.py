import numpy as np
from numpy.testing import assert_allclose

from ot_crackwave.numerics.fusion import loops
from ot_crackwave.numerics.fusion.tracing import deferring


def test_arithmetic_equals_numpys():
    def formula(column, row):
        wave = np.exp(column * row)
        value = (2 - 1j * wave) / (3 + wave * np.sqrt(row)) - column
        return [value.real, value.imag, wave.imag]

    rng = np.random.default_rng(0)
    column, row = (
        -(10 ** rng.uniform(-4, 1, (5, 1))) + 1j * rng.normal(size=(5, 1)),
        10 ** rng.uniform(-3, 6, (1, 203)),
    )
    found = np.empty((3, 5, 208))
    loops.Loop(formula(column, deferring(row)), 5, 203)(slice(None), found, 0)
    assert_allclose(found[..., :203], formula(column, row), rtol=0, atol=1e-12)
