import gc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ot_crackwave.numerics.fusion.loops import Loop
from ot_crackwave.numerics.fusion.program import Program, Shortcut
from ot_crackwave.numerics.fusion.tracing import Traced, Untraceable, squared_size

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


@pytest.mark.slow
def test_a_loop_keeps_its_code_while_many_others_are_compiled():
    column, row = np.ones((2, 1)), np.arange(8.0)[None]

    def loop(offset):
        return Loop(Program([REAL * row + offset], Shortcut()), 8)

    kept = loop(0.5)
    for offset in range(70):
        loop(offset + 1.25)
    gc.collect()
    assert_allclose(run(kept, column)[0], column * row + 0.5)


def operations(*outputs):
    return [operation for operation, _ in Program(outputs, Shortcut()).steps]


def test_a_small_change_is_found_without_cancellation():
    row = np.linspace(1, 2, 11)[None] * (1 + 0.3j)
    column = np.array([[1e-20], [3e-9]])

    def through(value):
        return np.exp(-row * REAL) * (value * row) - 2 * REAL

    change = through(row * 5 + REAL * row) - through(Traced.of(row * 5))
    found = run(Loop(Program([change.real, change.imag], Shortcut()), 11), column)
    assert_allclose(found[0] + 1j * found[1], np.exp(-row * column) * column * row**2, 1e-12)


def test_a_squared_size_needs_no_phases_of_its_factors():
    row = np.linspace(0.1, 40, 21)[None]

    def formula(column):
        return squared_size(-np.exp(column * row) * column * row**2 / (3 + column * row))

    column = np.array([[-0.1 + 2j], [-0.5 - 1j]])
    found = run(Loop(Program([formula(COMPLEX)], Shortcut()), 21), column)[0]
    assert_allclose(found, formula(column), 1e-12)
    assert not {"sin", "cos"} & set(operations(formula(COMPLEX)))


@pytest.mark.parametrize("seed", range(12))
def test_differences_of_formulas_that_are_nearly_alike_equal_numpys(seed):
    rng = np.random.default_rng(seed)
    row = rng.normal(size=(1, 13)) + 1j * rng.normal(size=(1, 13))
    steps = [(rng.integers(4), rng.integers(2), rng.integers(3)) for _ in range(rng.integers(2, 9))]

    def formula(column):
        def after(value):
            for kind, is_first, other in steps:
                pair = value, (column, column * row, 2 + column)[other]
                value = (np.add, np.subtract, np.multiply, np.divide)[kind](
                    *(pair if is_first else pair[::-1])
                )
            return value

        change = after(column * row + column) - after(column * row)
        return [change.real, change.imag, squared_size(change)]

    column = rng.normal(size=(3, 1)) + 1j * rng.normal(size=(3, 1))
    found = run(Loop(Program(formula(COMPLEX), Shortcut()), 13), column)
    assert_allclose(found, np.broadcast_arrays(*formula(column), found[0])[:3], 1e-9, 1e-12)


def test_a_long_product_does_not_exhaust_the_stack():
    value = other = COMPLEX * np.ones((1, 9))
    other = other + REAL
    for _ in range(1500):
        value, other = value * COMPLEX, other * COMPLEX
    assert "fsub" in operations(squared_size(other - value))
