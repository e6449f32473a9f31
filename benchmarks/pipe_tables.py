"""The errors of the pipes' K against published tables: python benchmarks/pipe_tables.py FOLDER

The folder holds k_axial_surface.csv (API 579), k_circumferential_surface.csv (Chapuliot, 2000) and
k_axial_through.csv (Zang, 1997). An error is our K over the table's, less 1. The wall is 1 m thick.
"""

import sys
from pathlib import Path

import numpy as np

from ot_crackwave.mechanics.fracture.profile import StressProfile, StressTable, Term
from ot_crackwave.mechanics.fracture.shapes import SHAPES

SIDES, TIPS = ("inner", "outer"), ("deep", "face")


def read(folder, name):
    return np.genfromtxt(Path(folder, name), delimiter=",", names=True, dtype=None, encoding="utf8")


def our_factors(name, inner_radius, sizes, terms, **keys):
    one = np.ones((1, 1))
    diameter = 2 * (inner_radius[:, None] + 1)
    crack = SHAPES[name](one, diameter=diameter, thickness=one, **keys)
    load = StressProfile(terms, (one,) * len(terms))
    found = crack.intensities(tuple(size[:, None] for size in sizes), load)
    return np.squeeze(found, axis=2) / np.sqrt(np.pi * sizes[0])


def by_quadrature(stress, y0, y1):
    """Shen and Glinka's Y at both tips. `stress` takes d / a; `y0` and `y1` hold both tips."""
    v, weights = np.polynomial.legendre.leggauss(48)
    v, weights, root, pi = (v[:, None] + 1) / 2, weights / 2, 2**0.5, np.pi
    m1 = root * pi * (3 * y1[0] - y0[0]) - 24 / 5
    m3 = 3 * root * pi * (y0[0] - 2 * y1[0]) + 8 / 5
    n1 = 3 * pi * (2 * y0[1] - 5 * y1[1]) - 8
    n2 = 15 * pi * (3 * y1[1] - y0[1]) + 15
    n3 = 3 * pi * (3 * y0[1] - 10 * y1[1]) - 8
    deepest = 2 * root / pi * weights @ (stress(1 - v**2) * (1 + m1 * v + 3 * v**2 + m3 * v**3))
    face = 4 / pi * weights @ (stress(v**2) * (1 + n1 * v + n2 * v**2 + n3 * v**3))
    return np.array([deepest, face])


def pressurised(inner_radius, depth, side):
    """The stress that opens an axial crack under a unit pressure, against d / a."""
    outer_radius = inner_radius + 1

    def stress(share):
        radius = inner_radius + share * depth if side == "inner" else outer_radius - share * depth
        mean = inner_radius**2 / (outer_radius**2 - inner_radius**2)
        return mean * (1 + (outer_radius / radius) ** 2) + (side == "inner")

    return stress


def within(rows, side, least_aspect):
    is_kept = (rows["side"] == side) & (rows["a_over_c"] >= least_aspect) & (rows["a_over_t"] > 0)
    return rows[is_kept]


def axial(folder, side, least_aspect):
    """Under pressure, for Ri / t from 5 to 100; a row for each tip."""
    rows = within(read(folder, "k_axial_surface.csv"), side, least_aspect)
    rows = rows[(rows["t_over_ri"] > 0) & (rows["t_over_ri"] <= 0.2)]
    radius, depth = 1 / rows["t_over_ri"], rows["a_over_t"]
    known = ([rows[f"{y}_{tip}"] for tip in TIPS] for y in ("y0", "y1"))
    theirs = by_quadrature(pressurised(radius, depth, side), *known)
    sizes, terms = (depth, depth / rows["a_over_c"]), (Term.PRESSURE, Term.FACE_PRESSURE)
    return our_factors("pipe_axial", radius, sizes, terms, side=side) / theirs - 1


def girth(folder, side, least_aspect, term=Term.MEMBRANE, least_radius=5):
    """A row for each tip."""
    rows = within(read(folder, "k_circumferential_surface.csv"), side, least_aspect)
    rows = rows[rows["ri_over_t"] >= least_radius]
    theirs = [rows[f"{'y0' if term is Term.MEMBRANE else 'ybend'}_{tip}"] for tip in TIPS]
    sizes = rows["a_over_t"], rows["a_over_t"] / rows["a_over_c"]
    return our_factors("pipe_girth", rows["ri_over_t"], sizes, (term,), side=side) / theirs - 1


def axial_through(folder):
    """Against the worse face, within the formula's range."""
    rows = read(folder, "k_axial_through.csv")
    rows = rows[rows["c_over_t"] <= 5 * np.sqrt(rows["ri_over_t"] + 0.5)]
    sizes = (rows["c_over_t"],)
    ours = our_factors("pipe_axial_through", rows["ri_over_t"], sizes, (Term.MEMBRANE,))
    return ours / np.maximum(rows["y0_inner"], rows["y0_outer"]) - 1


def curved_profiles(folder, least_aspect):
    """Under tables of (d / a)^n in the flattest pipe, as shares of the uniform stress's K."""
    rows = within(read(folder, "k_circumferential_surface.csv"), "outer", least_aspect)
    shares, errors = np.linspace(0, 1, 101), []
    for row in rows[rows["ri_over_t"] == 1000]:
        radius, depth = np.array([row["ri_over_t"]]), np.array([row["a_over_t"]])
        sizes = depth, depth / row["a_over_c"]
        for power in (1, 2, 3):
            table = StressTable(tuple(depth * shares), tuple(shares**power))
            ours = our_factors("pipe_girth", radius, sizes, (table,), side="outer")[:, 0]
            theirs, uniform = ([row[f"y{n}_{tip}"] for tip in TIPS] for n in (power, 0))
            errors.append((ours - theirs) / uniform)
    return np.transpose(errors)


def show(name, errors):
    spans = (f"{100 * tip.min():4.0f} to {100 * tip.max():3.0f}" for tip in errors)
    print(f"{name:42}{errors.shape[1]:6}", *spans, sep="   ")


def main(folder):
    print(f"{'Error in K (%)':42}points       deepest          face")
    for side in SIDES:
        for parts in (8, 32):
            show(f"axial, {side}, pressure, a/c >= 1/{parts}", axial(folder, side, 1 / parts))
    for side in SIDES:
        for term, parts in ((Term.MEMBRANE, 4), (Term.MEMBRANE, 16), (Term.PIPE_BENDING, 4)):
            name = f"girth, {side}, {term.value}, a/c >= 1/{parts}"
            show(name, girth(folder, side, 1 / parts, term))
    show("axial through, worse face", axial_through(folder))
    for parts in (4, 16):
        flat = girth(folder, "outer", 1 / parts, least_radius=1000)
        show(f"plate, membrane, a/c >= 1/{parts}", flat)
        show(f"(d/a)^1 to 3, over Y0, a/c >= 1/{parts}", curved_profiles(folder, 1 / parts))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
