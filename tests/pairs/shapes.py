"""Each shape twice: as a study's keys, and as the simulator's equations."""

import numpy as np
from pairs.bodies import (
    MM,
    PROFILES,
    WALL,
    Bar,
    Corner,
    Embedded,
    OneTip,
    bent_strip,
    centre,
    fitted,
    pulled_strip,
    strip_under,
    surface,
)
from pairs.pipes import PIPE, Axial, Girth

SIDES = [PIPE | {"side": side} for side in ("inner", "outer")]
FACTORS = [[0, 1.4], [2, 1.2], [6, 0.95], [20, 1.1]]
BAR = {"geometry": "round_bar", "diameter": 60 * MM}
HOLE, STRIP = {"hole_radius": 1 * MM}, {"width": 60 * MM}
BURIED = {"geometry": "embedded", "thickness": 60 * MM, "width": 600 * MM, "ligament": 20 * MM}
#: By family, its two variants, or its only one.
SHAPES = {
    "own factor": [
        fitted({"geometry": "constant", "geometry_factor": 1.12}, lambda a: 1.12, fronts=2),
        fitted(
            {"geometry": "table", "geometry_table": {"rows": FACTORS, "unit": "mm"}},
            lambda a: np.interp(a, *np.transpose(FACTORS)),
            fronts=2,
        ),
    ],
    "centre": [centre(60)],
    "strip": [
        OneTip(
            {"geometry": "edge", **STRIP},
            factors={"membrane": pulled_strip} | {term: strip_under(term) for term in PROFILES},
            terms=("bending", "profile"),
            wall=60,
        ),
        fitted({"geometry": "bending", **STRIP}, bent_strip),
    ],
    "hole": [
        fitted({"geometry": "hole", **HOLE}, lambda a: 0.6762 + 0.8734 / (0.3246 + a)),
        fitted(
            {"geometry": "hole_both_sides", **HOLE},
            lambda a: 0.9439 + 0.6865 / (0.2772 + a),
            fronts=2,
        ),
    ],
    "surface": [
        surface(WALL, 300),
        surface(
            WALL,
            300,
            {"attachment_length": 30 * MM, "bending_share": 0.3},
            attachment=30,
            nominal=(("membrane", 0.7), ("bending", 0.3)),
        ),
    ],
    "corner": [Corner({"geometry": "corner", "thickness": WALL * MM, "width": 300 * MM})],
    "embedded": [Embedded(BURIED, then=surface(60, 600))],
    "bar": [
        Bar(BAR | {"bending_share": 0.4}, nominal=(("membrane", 0.6), ("bending", 0.4))),
        Bar(BAR | {"rotating": True}, nominal=(("bending", 1.0),)),
    ],
    "axial": [Axial({"geometry": "pipe_axial", **side}) for side in SIDES],
    "girth": [Girth({"geometry": "pipe_girth", **side}) for side in SIDES],
    "through pipe": [Axial.then, Girth.then],
}
