import gc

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


def test_a_loop_keeps_its_code_while_many_others_are_compiled():
    column, row = np.ones((2, 1)), np.arange(8.0)[None]

    def loop(offset):
        return loops.Loop([column * deferring(row) + offset], 2, 8)

    kept = loop(0.5)
    for offset in range(70):
        loop(offset + 1.25)
    gc.collect()
    found = np.empty((1, 2, 8))
    kept(slice(None), found, 0)
    assert_allclose(found[0], column * row + 0.5)
