import gc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ot_crackwave.numerics.fusion.loops import Loop
from ot_crackwave.numerics.fusion.program import Program, Shortcut
from ot_crackwave.numerics.fusion.tracing import Traced, Untraceable

REAL, COMPLEX = Traced.column(0, is_complex=False), Traced.column(0, is_complex=True)


def run(loop, *columns):
    return loop(loop.packed(columns))


def test_arithmetic_equals_numpys_on_any_number_of_samples():
    def formula(column):
        wave = np.exp(column * row)
        value = (2 - 1j * wave) / (3 + wave * np.sqrt(row)) - np.sqrt(column * np.array([[2.5]]))
        return [value.real, value.imag, wave.imag]

    rng = np.random.default_rng(0)
    row = 10 ** rng.uniform(-3, 6, (1, 203))
    loop = Loop(Program(formula(COMPLEX), Shortcut()), 203)
    for samples in (5, 1, 40):
        column = -(10 ** rng.uniform(-4, 1, (samples, 1))) + 1j * rng.normal(size=(samples, 1))
        assert_allclose(run(loop, column), formula(column), rtol=1e-12, atol=1e-12)


def test_a_shortcut_serves_only_groups_whose_tests_are_all_negative():
    row = np.arange(24.0)[None]
    shortcut = Shortcut([row - REAL, REAL - 100], [-REAL * row])
    found = run(Loop(Program([REAL * row], shortcut), 24), np.array([[12.0], [24.0], [100.0]]))[0]
    assert_array_equal(found[0], 12 * np.where(row[0] < 8, -row[0], row[0]))
    assert_array_equal(found[1], -24 * row[0])
    assert_array_equal(found[2], 100 * row[0])


def test_programs_that_share_their_code_keep_their_own_data():
    rows = np.arange(16.0).reshape(2, 1, 8)
    programs = [Program([REAL * row * row[:, 1:2]], Shortcut()) for row in rows]
    assert programs[0] == programs[1]
    for loop, row in zip([Loop(program, 8) for program in programs], rows, strict=True):
        assert_array_equal(run(loop, np.array([[2.0]]))[0], 2 * row * row[0, 1])


def test_what_is_not_recorded_is_refused():
    with pytest.raises(Untraceable):
        np.log(REAL)
    with pytest.raises(Untraceable):
        REAL * np.ones((2, 1))


def test_a_loop_keeps_its_code_while_many_others_are_compiled():
    column, row = np.ones((2, 1)), np.arange(8.0)[None]

    def loop(offset):
        return Loop(Program([REAL * row + offset], Shortcut()), 8)

    kept = loop(0.5)
    for offset in range(70):
        loop(offset + 1.25)
    gc.collect()
    assert_allclose(run(kept, column)[0], column * row + 0.5)
