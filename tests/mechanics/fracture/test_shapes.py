"""Buried flaws, round bars, and what every shape says of itself."""

import numpy as np
import pytest
from mechanics.fracture.plain_cracks import factors, mm, reference, shape, stress, table
from numpy.testing import assert_allclose
from scipy.special import ellipe

from ot_crackwave.mechanics.fracture.profile import StressProfile, Term
from ot_crackwave.mechanics.fracture.shapes import SHAPES
from ot_crackwave.numerics.arrays import rows_of

PULL, BEND = stress(membrane=1), stress(bending=1)
EVERY_KEY = {
    "thickness": 20,
    "width": 400,
    "diameter": 440,
    "side": "inner",
    "hole_radius": 5,
    "ligament": 4,
    "crack": 2,
    "crack_length": 20,
}


def buried(ligament, size=3, thickness=25, width=300):
    return shape("embedded", thickness=thickness, width=width, ligament=ligament, crack=size)


def test_the_references_of_a_buried_flaw():
    assert_allclose(factors(buried(5), (3, 10), PULL), [0.950202, 0.514084], 1e-5)
    assert_allclose(factors(buried(1), (3, 10), PULL), [1.22099, 0.567887], 1e-5)
    assert factors(buried(5), (3, 10), BEND)[0] == pytest.approx(0.462662, 1e-5)
    found = reference(buried(5), (3, 10), stress(membrane=100, bending=50))
    assert found == pytest.approx(132.701, 1e-5)


@pytest.mark.parametrize("aspect", [0.25, 1, 2])
def test_far_from_the_faces_a_buried_flaw_is_irwins_ellipse(aspect):
    crack, least = buried(3000, 1, 1e4, 1e9), min(aspect, 1 / aspect)
    exact = np.array([1, aspect**0.5]) / max(aspect, 1) / ellipe(1 - least**2)
    assert_allclose(factors(crack, (1, 1 / aspect), PULL), exact, 2e-3)
    # The stress there is 0.4 of that at the face.
    assert_allclose(factors(crack, (1, 1 / aspect), BEND), 0.4 * exact, 0.06)
    assert_allclose(factors(crack, (1, 1 / aspect), stress(bending=-1)), -0.4 * exact, 2e-3)


def test_a_buried_flaw_in_the_middle_opens_whichever_way_the_plate_bends():
    one_way, other = (factors(buried(9.5), (3, 10), stress(bending=x))[0] for x in (1, -1))
    assert one_way > 0 and other == pytest.approx(one_way, 0.15)


def test_a_buried_flaw_keeps_its_centre_as_it_grows():
    assert_allclose(factors(buried(3, 1), (3, 10), PULL), factors(buried(1, 3), (3, 10), PULL))


def test_a_buried_flaw_nearer_the_other_face_is_its_mirror_image():
    near, far = buried(5), buried(14)
    load, mirrored = stress(membrane=100, bending=50), stress(membrane=100, bending=-50)
    assert_allclose(factors(far, (3, 10), mirrored), factors(near, (3, 10), load))
    assert_allclose(reference(far, (3, 10), mirrored), reference(near, (3, 10), load))
    assert [next(x.misfits(*mm(3)))[2].item() for x in (near, far)] == [False, True]


def test_the_references_of_a_round_bar():
    bar = shape("round_bar", diameter=100)
    assert_allclose(factors(bar, ([1e-6, 20, 40],), PULL), [0.657144, 0.80044, 1.23461], 1e-5)
    assert_allclose(factors(bar, ([1e-6, 20, 40],), BEND), [0.657144, 0.606476, 0.723016], 1e-5)


@pytest.mark.parametrize(
    ("name", "sizes", "expected"),
    [
        ("surface", (2, 10), 20),
        ("surface", (2, 30), 40),
        ("corner", (2, 2), np.pi),
        ("embedded", (2, 5), 20),
        ("embedded", (2, 15), 40),
        ("pipe_girth", (2, 10), 20),
        ("pipe_axial_through", (2,), 40),
        ("centre", (2,), 40),
        ("edge", (2,), 20),
        ("round_bar", (0.01,), 0.01 * np.pi),
        ("round_bar", (220,), 440),
    ],
)
def test_the_length_of_the_front(name, sizes, expected):
    assert_allclose(shape(name, **EVERY_KEY).front_length(mm(*sizes)), expected / 1e3, 1e-3)


def test_a_through_crack_in_a_plate_of_unknown_thickness_has_no_front():
    assert shape("centre", width=100).front_length(mm(2)) is None


def test_a_given_length_stays_unless_the_crack_would_be_too_short():
    crack = shape("surface", **EVERY_KEY | {"crack_length": 6})
    assert_allclose(crack.start(*mm([1, 6, 8]))[1], *mm([3, 3, 4]))
    assert crack.is_enlarged(*mm([1, 6, 8])).ravel().tolist() == [False, False, True]
    assert_allclose(shape("corner", **EVERY_KEY).start(*mm(1))[1], 0.02)


@pytest.mark.parametrize(
    ("name", "then", "sizes"),
    [
        ("embedded", "surface", (10.8, 30)),
        ("surface", "centre", (30,)),
        ("pipe_axial", "pipe_axial_through", (30,)),
        ("pipe_girth", "pipe_girth_through", (30,)),
    ],
)
def test_breaking_through(name, then, sizes):
    crack = shape(name, 1.1, **EVERY_KEY)
    opened, found = crack.broken_through((crack.largest, *mm(30)))
    assert opened.name == then
    assert_allclose(found, mm(*sizes))
    load = table([0, 20], [150, 50])
    same = factors(shape(then, 1.1, **EVERY_KEY), sizes, stress(membrane=100, bending=50))
    assert_allclose(factors(opened, sizes, load), same)


@pytest.mark.parametrize("name", [name for name in SHAPES if name != "table"])
def test_every_shape_takes_its_terms_sample_by_sample(name):
    varied = {"thickness": [18, 20, 22], "crack": [1, 2, 3], "diameter": [400, 440, 480]}
    crack = shape(name, **EVERY_KEY | varied)
    (rows,) = table([0, 2, 20], [3, 2, 1]).terms
    terms = tuple(rows if term is Term.TABLE else term for term in crack.terms)
    load = StressProfile(terms, mm([1, 2, 3]) * len(terms))
    sizes = crack.start(*mm(varied["crack"]))
    together = np.array(crack.intensities(sizes, load))
    own, *arguments = rows_of((crack, sizes, load), np.array([2]))
    assert (together > 0).all()
    assert_allclose(own.intensities(*arguments), together[:, 2:])
