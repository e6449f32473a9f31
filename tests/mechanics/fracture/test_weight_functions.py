import numpy as np
import pytest
from mechanics.fracture.plain_cracks import column, factors, mm, reference, shape, stress, table
from numpy.testing import assert_allclose

from benchmarks.pipe_tables import by_quadrature
from ot_crackwave.numerics.arrays import rows_of

Z = np.linspace(0, 1, 2001)
PLATE = {"thickness": 100, "width": 1e9}
NOZZLE = [0, 3, 8, 20, 60], [260, 205, 170, 140, 90]


@pytest.mark.parametrize(
    ("stresses", "edge", "surface"),
    [
        (1 + 0 * Z, (1.36734, 2.82375), (0.983373, 0.692841)),
        (1 - 16 * Z**2 * (1 - Z) ** 2, (1.10795, 1.43838), (0.774249, 0.663714)),
        (np.exp(-Z / 0.05), (0.291596, 0.347394), (0.176011, 0.416230)),
    ],
    ids=["uniform", "weld", "steep"],
)
def test_the_references_of_three_profiles(stresses, edge, surface):
    load = table(100 * Z, stresses)
    assert_allclose(factors(shape("edge", width=100), ([20, 50],), load), edge, 2e-5)
    assert_allclose(factors(shape("surface", **PLATE), (20, 50), load), surface, 2e-5)


@pytest.mark.parametrize("length", [5, 20, 45, 300])
def test_a_straight_table_is_membrane_and_bending_stress(length):
    crack = shape("surface", 1.3, thickness=100, width=1500)
    sizes = np.array([5, 10, 30, 79]), np.maximum(length, [2.5, 5, 15, 40])
    line, terms = table([0, 100], [150, 50]), stress(membrane=100, bending=50)
    assert_allclose(factors(crack, sizes, line), factors(crack, sizes, terms), 1e-12)
    assert_allclose(reference(crack, sizes, line), reference(crack, sizes, terms), 1e-12)


def test_an_edge_crack_under_a_straight_table_meets_the_closed_forms():
    crack, sizes = shape("edge", width=100), (np.arange(1, 91),)
    for far, term, tolerance in ((1, stress(membrane=1), 0.007), (-1, stress(bending=1), 0.027)):
        found = factors(crack, sizes, table([0, 100], [1, far]))
        assert_allclose(found, factors(crack, sizes, term), tolerance)


@pytest.mark.parametrize("sizes", [(2, 5), (8, 20), (30, 20), (70, 200)])
def test_corners_are_integrated_as_by_quadrature(sizes):
    crack, depth = shape("surface", **PLATE), sizes[0]
    y0, y1 = (factors(crack, sizes, table([0, depth], [start, 1])) for start in (1, 0))
    expected = by_quadrature(lambda share: np.interp(share * depth, *NOZZLE), y0, y1)
    assert_allclose(factors(crack, sizes, table(*NOZZLE)), expected[:, 0], 2e-4)


def test_a_table_is_level_beyond_both_its_ends():
    crack = shape("surface", **PLATE)
    short, whole = table([5, 10], [3, 1]), table([0, 5, 10, 100], [3, 3, 1, 1])
    assert_allclose(factors(crack, (30, 40), short), factors(crack, (30, 40), whole))
    assert_allclose(crack.linearised(short), crack.linearised(whole))


def test_a_table_keeps_its_force_and_moment_in_any_thickness():
    walls, shares = np.array([10, 60, 90]), (np.arange(10_000) + 0.5) / 10_000
    stresses = np.interp(walls[:, None] * shares, *NOZZLE)
    expected = stresses.mean(axis=1), 3 * (stresses * (1 - 2 * shares)).mean(axis=1)
    found = shape("surface", thickness=walls, width=1e3).linearised(table(*NOZZLE))
    assert_allclose(np.squeeze(found), expected, 1e-6)


def test_a_weld_toe_does_not_magnify_a_table():
    plain, toe = shape("surface", **PLATE), shape("surface", attachment_length=80, **PLATE)
    assert_allclose(factors(toe, (1, 3), table(*NOZZLE)), factors(plain, (1, 3), table(*NOZZLE)))


def test_profiles_add_and_their_rows_can_be_taken():
    load = table(*NOZZLE).times(column([1, 2, 3])).plus(stress(membrane=5)).plus(table(*NOZZLE))
    crack = shape("surface", **PLATE)
    expected = 3 * factors(crack, (8, 20), table(*NOZZLE))
    expected += factors(crack, (8, 20), stress(membrane=5))
    assert len(load.terms) == 2
    assert_allclose(factors(crack, (8, 20), rows_of(load, np.array([1]))), expected)


def test_an_edge_crack_has_a_turn_near_each_crest_of_k():
    crack, load = shape("edge", width=100), table([0, 2, 6, 100], [400, 300, -50, 0])
    (dense,) = crack.intensities(mm(np.geomspace(0.01, 20, 3000)), load)
    turns = crack.turns_under(load.terms)
    (at_turns,) = crack.intensities((column(turns[turns < 0.02]),), load)
    assert dense.argmax() < 2900
    assert at_turns.max() == pytest.approx(dense.max(), 2e-3)
