import numpy as np
import pytest
from mechanics.fracture.plain_cracks import (
    column,
    factors,
    intensities,
    mm,
    reference,
    shape,
    stress,
    table,
)
from numpy.testing import assert_allclose

from benchmarks import pipe_tables
from ot_crackwave.mechanics.fracture.pipe import ring_collapse
from ot_crackwave.mechanics.fracture.profile import Term

PIPE = {"diameter": 440, "thickness": 20}
PRESSURE = stress(pressure=10, face_pressure=10)
both_sides = pytest.mark.parametrize("side", ["inner", "outer"])


@both_sides
@pytest.mark.parametrize(("radius", "tolerance"), [(1, 0.02), (5, 3e-4), (32, 2e-6)])
def test_pressure_is_lames_stress_in_a_plates_weight_function(side, radius, tolerance):
    depth, length = (x.ravel() for x in np.meshgrid([0.05, 0.4, 0.8], [0.4, 1, 3]))
    plate, sizes = shape("surface", thickness=1, width=1e9), (depth, length)
    y0 = factors(plate, sizes, stress(membrane=1))
    y1 = factors(plate, sizes, table([0, 1], [0, 1])) / depth
    expected = pipe_tables.by_quadrature(pipe_tables.pressurised(radius, depth, side), y0, y1)
    if side == "outer":
        shell = length / np.sqrt(radius)
        expected[0] *= 1 + 0.48 * depth**3 * shell / (1 + 0.21 * shell**2)
    crack = shape("pipe_axial", diameter=2 * radius + 2, thickness=1, side=side)
    assert_allclose(factors(crack, sizes, PRESSURE), 10 * expected, tolerance)


def test_axial_cracks_are_near_the_tabulated_ones():
    inner, outer = (shape("pipe_axial", side=side, **PIPE) for side in ("inner", "outer"))
    assert_allclose(intensities(inner, (8, 32), PRESSURE), [21.4488, 12.3158], 0.06)
    assert_allclose(intensities(outer, (8, 32), PRESSURE), [19.9810, 10.5914], 0.04)
    bulged, flat = (factors(x, (8, 32), stress(membrane=1)) for x in (outer, inner))
    assert_allclose(bulged / flat, [1.01475, 1], 1e-5)


@both_sides
def test_a_girth_crack_feels_the_ends_and_the_pipes_bending_as_a_plate_would(side):
    crack, plate = shape("pipe_girth", side=side, **PIPE), shape("surface", thickness=20, width=1e9)
    axial = 10 * 200**2 / (220**2 - 200**2) + 10 * (side == "inner")
    bent = np.array([200, 220] if side == "inner" else [220, 200]) * 50 / 220
    load = PRESSURE.plus(stress(pipe_bending=50, bending=7)).plus(table([0, 4], [30, 0]))
    same = table([0, 20], axial + bent + [7, -7]).plus(table([0, 4], [30, 0]))
    assert_allclose(factors(crack, (8, 32), load), factors(plate, (8, 32), same), 1e-9)


@pytest.mark.parametrize(
    ("name", "collapse", "sizes", "expected"),
    [
        ("pipe_axial", "local", (8, 32), 132.618),
        ("pipe_axial", "global", (8, 32), 109.262),
        ("pipe_axial", "local", (16, 128), 425.352),
        ("pipe_axial", "global", (16, 128), 164.490),
        ("pipe_girth", "local", (8, 32), 108.982),
        ("pipe_girth", "global", (8, 32), 104.238),
    ],
)
def test_reference_stresses(name, collapse, sizes, expected):
    crack = shape(name, side="inner", collapse=collapse, **PIPE)
    for sign in (1, -1):
        assert reference(crack, sizes, stress(membrane=sign * 100)) == pytest.approx(expected, 1e-5)


def test_the_pressures_part_in_the_reference_stress():
    def of(side, collapse):
        return reference(
            shape("pipe_axial", side=side, collapse=collapse, **PIPE), (8, 32), PRESSURE
        )

    lost = 0.4 / (1 + 20 / 32)
    assert of("inner", "local") == pytest.approx(132.618 + 10 / 3 / (1 - lost) ** 2, 1e-5)
    bulging = np.sqrt(1 + 1.6 * 32**2 / (220 * 20))
    assert of("outer", "local") == pytest.approx(120 * (1 - 0.4 / bulging) / 0.6)
    bent, left = 5 * (1 - 20 * 0.125**0.75 * lost**3), 3 * (1 - lost) ** 2
    for side, sign in (("inner", 1), ("outer", -1)):
        expected = (sign * bent + np.hypot(bent, 109.262 * left)) / left
        assert of(side, "global") == pytest.approx(expected, 1e-5)


def test_the_pipes_bending_in_a_girth_cracks_reference_stress():
    local = shape("pipe_girth", side="inner", **PIPE)
    found = reference(local, (8, 32), stress(membrane=40, pipe_bending=60))
    assert found == pytest.approx(108.982, 1e-5)
    load = stress(membrane=50, pipe_bending=100 * 220 / 210)  # 100 at the mean radius
    ring = shape("pipe_girth", side="inner", collapse="global", **PIPE)
    assert reference(ring, (8, 200 * np.pi / 4), load) == pytest.approx(132.816, 1e-5)
    through = shape("pipe_girth_through", **PIPE)
    assert reference(through, (210 * np.pi / 4,), load) == pytest.approx(212.467, 1e-5)


@pytest.mark.parametrize(("x", "angle"), [(0.1, 0.1), (0.4, 1), (0.8, 2.5), (0.3, 2.5), (1, 1.57)])
def test_a_ring_collapses_where_its_yielded_fibres_balance_the_load(x, angle):
    around = (np.arange(200_000) + 0.5) * np.pi / 200_000
    left = np.where(around < angle, 1 - x, 1)
    for neutral in np.linspace(np.pi / 2, np.pi, 40):
        fibres = np.where(around < neutral, left, -1)  # pressed faces bear
        membrane, bending = fibres.mean(), 2 * (fibres * np.cos(around)).mean()
        if min(membrane, bending) >= 0:
            found = ring_collapse(column(membrane), column(bending), x, column(angle))
            assert found.item() == pytest.approx(1, 1e-4)


def test_a_ring_under_tension_alone_and_under_nothing():
    angle = column([0.01, 0.5, 1.57])
    expected = np.pi / (np.pi - angle - 2 * np.arcsin(np.sin(angle) / 2))
    assert_allclose(ring_collapse(column(1), column(0), 1.0, angle), expected, 1e-10)
    assert not ring_collapse(column(0), column(0), 1.0, angle).any()


def test_an_axial_through_crack():
    crack, sizes = shape("pipe_axial_through", **PIPE), (np.array([1, 3]) * np.sqrt(210 * 20),)
    assert_allclose(factors(crack, sizes, PRESSURE), np.array([1.61245, 3.92428]) * 110, 1e-5)
    expected = 120 * np.sqrt(1 + 1.6 * sizes[0] ** 2 / (200 * 20)) + 20
    assert_allclose(reference(crack, sizes, PRESSURE.plus(stress(bending=-30))), expected)


@pytest.mark.parametrize(
    ("radius", "share", "expected"), [(10, 0.25, (1.71886, 1.58199)), (20, 0.1, (1.25367, 1.21759))]
)
def test_a_girth_through_crack(radius, share, expected):
    crack = shape("pipe_girth_through", diameter=2 * radius + 1, thickness=1)
    loads = stress(membrane=1), stress(pipe_bending=1 + 0.5 / radius)
    assert_allclose([factors(crack, (share * np.pi * radius,), x) for x in loads], expected, 1e-5)


@pytest.mark.parametrize(
    ("name", "diameter", "is_remarked"),
    [
        ("pipe_axial", 12, False),
        ("pipe_axial", 11, True),
        ("pipe_girth", 400, False),
        ("pipe_girth", 1.5, True),
        ("pipe_axial_through", 66, False),
        ("pipe_girth_through", 41, False),
        ("pipe_girth_through", 42, True),
        ("pipe_girth_through", 10, True),
    ],
)
def test_a_pipe_outside_its_formulas_range_is_remarked_on(name, diameter, is_remarked):
    crack = shape(name, diameter=diameter, thickness=1, side="outer")
    assert any(fits.any() for _, fits in crack.beyond_its_range()) == is_remarked
    assert any(fits.any() for *_, fits in crack.misfits(*mm(0.1))) == (diameter < 2)


@pytest.mark.parametrize(
    ("measure", "arguments", "deepest", "face"),
    [
        (pipe_tables.axial, ("inner", 1 / 8), (-4, 9), (-5, 35)),
        (pipe_tables.axial, ("outer", 1 / 8), (-9, 10), (-15, 54)),
        (pipe_tables.axial, ("inner", 1 / 32), (-4, 48), (-5, 264)),
        (pipe_tables.axial, ("outer", 1 / 32), (-9, 42), (-15, 358)),
        (pipe_tables.girth, ("inner", 1 / 4), (-1, 13), (-6, 29)),
        (pipe_tables.girth, ("outer", 1 / 4), (-8, 8), (-6, 11)),
        (pipe_tables.girth, ("inner", 1 / 4, Term.PIPE_BENDING), (-1, 14), (-6, 47)),
        (pipe_tables.girth, ("outer", 1 / 4, Term.PIPE_BENDING), (-7, 8), (-6, 21)),
        (pipe_tables.axial_through, (), (-11, 19), None),
    ],
)
def test_k_keeps_within_the_manuals_errors_of_the_tables(
    public_data, measure, arguments, deepest, face
):
    errors = np.round(100 * measure(public_data("pipes"), *arguments))
    for own, (least, greatest) in zip(errors, (deepest, face), strict=False):
        assert least <= own.min() and own.max() <= greatest
