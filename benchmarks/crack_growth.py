"""Lives of the laws and shapes that the package damocles has too, and of pipes beside plates.

python benchmarks/crack_growth.py
"""

import one_thread  # noqa: F401

# isort: split
import warnings
from functools import partial

import numpy as np
import openturns as ot
from damocles import fracture, nasgro, newman_raju
from speed import row, seconds

import ot_crackwave as cw

SAMPLES, PIPES, RATIO = 100_000, 20_000, 0.1
LINE = {"coefficient": 1e-10, "exponent": 3, "length_unit": "m", "intensity_unit": "MPa sqrt(m)"}
CLOSURE = {"p": 0.25, "q": 1, "threshold": 2e6, "threshold_coefficient": 0, "toughness": 33e6}
ELLIPSE = {"thickness": 0.03, "width": 0.3, "aspect_ratio": 0.8}
#: Our keys, and their object.
SHAPES = {
    "constant": ({}, fracture.ThroughCrack()),
    "centre": ({"width": 0.2}, fracture.CenterCrack(0.2)),
    "surface": (ELLIPSE, newman_raju.NewmanRajuSurfaceCrack(0.03, 0.15, 0.8)),
    "corner": (ELLIPSE, newman_raju.NewmanRajuCornerCrack(0.03, 0.3, 0.8)),
}
LAWS = {
    "paris": (LINE, fracture.ParisLaw(1e-10, 3)),
    "walker": (LINE | {"gamma": 0.6}, fracture.WalkerLaw(1e-10, 3, 0.6)),
    "nasgro": (
        LINE | CLOSURE | {"constraint": 2, "flow_stress_ratio": 0.3},
        nasgro.NasgroLaw(1e-10, 3, 0.25, 1, dk1=2),
    ),
}


def compare(shape, law):
    (dimensions, their_shape), (constants, their_law) = SHAPES[shape], LAWS[law]
    model = cw.CrackGrowth(
        geometry=shape,
        initial_crack=5e-4,
        stress_range=150e6,
        stress_ratio=RATIO,
        toughness=33e6,
        **dimensions,
        **{law: constants},
    )
    sizes, stresses = np.random.default_rng(0).lognormal(0, [0.3, 0.1], (SAMPLES, 2)).T
    sizes, stresses = 5e-4 * sizes, 150 * stresses
    ours = cw.function(model, ["initial_crack", "stress_range"], ["cycles"])
    points = ot.Sample(np.column_stack([sizes, 1e6 * stresses]))

    def theirs():
        return fracture.grow(sizes, stresses, their_shape, their_law, 33.0, RATIO)

    row(f"{shape}, {law}", seconds(lambda: ours(points), 5), seconds(theirs, 1), "damocles")


def pipe_against_plate(geometry, side):
    """Under the same membrane stress, to the same depth; with and without the diagram."""
    crack = {"thickness": 0.02, "initial_crack": 2e-3, "crack_length": 0.02, "paris": LINE}
    crack |= {"critical_crack": 0.015}
    steel = {"toughness": 9e7, "yield_strength": 450e6, "tensile_strength": 560e6}
    pressure = 1.5e8 / {"pipe_axial": 14, "pipe_girth": 6.76}[geometry]
    plate = {"geometry": "surface", "width": 2.0, "stress_range": 1.5e8, "stress_ratio": 0.0}
    pipe = {"geometry": geometry, "side": side, "diameter": 0.6, "pressure": pressure}
    points = ot.Sample(2e-3 * np.random.default_rng(0).lognormal(0, 0.3, (PIPES, 1)))
    for ending, keys in (("a depth", {}), ("the diagram", steel | {"young_modulus": 207e9})):
        ours, baseline = (
            cw.function(cw.CrackGrowth(**crack, **keys, **body), ["initial_crack"], ["cycles"])
            for body in (pipe, plate)
        )
        times = (seconds(partial(own, points), 5) for own in (ours, baseline))
        row(f"{PIPES:,} of {geometry}, {side}, to {ending}", *times, "a plate")


if __name__ == "__main__":
    warnings.simplefilter("ignore", cw.CrackwaveWarning)
    print(f"| {SAMPLES:,} lives | Time | Baseline | Times faster |\n|---|---|---|---|")
    for shape in SHAPES:
        for law in LAWS:
            compare(shape, law)
    for geometry in ("pipe_axial", "pipe_girth"):
        for side in ("inner", "outer"):
            pipe_against_plate(geometry, side)
