"""Every printed equation gives its printed value, and the last of them the model's outputs."""

from itertools import product

import numpy as np
import pytest
from calculation.calculator import check, redone, sections_of, text_of
from pairs.design import FEATURES, design
from pairs.features import Physics

import ot_crackwave as cw
from ot_crackwave.mechanics.fracture.profile import Term
from ot_crackwave.mechanics.fracture.shapes import SHAPES

pytestmark = pytest.mark.filterwarnings("ignore::ot_crackwave.errors.CrackwaveWarning")

NOMINAL = "The nominal case, step by step"
STEEL = {"yield_strength": 355e6, "tensile_strength": 510e6, "young_modulus": 207e9}
PLATE, PIPE = {"thickness": 0.02, "width": 0.4}, {"thickness": 0.02, "diameter": 0.4}
PROFILE = {"rows": [[0, 90], [2, 40], [7, -10], [20, 30]], "length_unit": "mm", "unit": "MPa"}
WALLS = [
    {"geometry": geometry, **PIPE, "side": side, "collapse": collapse, "aspect_ratio": aspect}
    for geometry in ("pipe_axial", "pipe_girth")
    for (side, aspect), collapse in product((("inner", 0.3), ("outer", 1.4)), ("local", "global"))
]
BODIES = [
    {"geometry": "surface", **PLATE, "aspect_ratio": 0.3},
    {"geometry": "surface", **PLATE, "aspect_ratio": 1.5},
    {"geometry": "surface", **PLATE, "aspect_ratio": 0.3, "attachment_length": 0.015},
    {"geometry": "surface", **PLATE, "aspect_ratio": 0.3, "attachment_length": 0.06},
    {"geometry": "embedded", **PLATE, "aspect_ratio": 0.4, "ligament": 0.003},
    {"geometry": "embedded", **PLATE, "aspect_ratio": 1.3, "ligament": 0.005},
    {"geometry": "centre", **PLATE},
    {"geometry": "pipe_axial_through", **PIPE},
    {"geometry": "pipe_girth_through", **PIPE},
    {"geometry": "pipe_girth", **PIPE, "side": "outer", "collapse": "global", "crack_length": 0.9},
    *WALLS,
]
MATERIALS = [
    {"toughness": 40e6, "residual_stress": 150e6, "scf": 1.2, "geometry_factor": 1.1},
    {
        "master_curve": {"t27j": 250.0, "temperature": 230.0, "score": -1.0, "t0_score": 0.5},
        "residual_stress": "as_welded",
        "misalignment": {"offset": 0.001, "other_thickness": 0.025, "peak": 0.001, "span": 0.5},
    },
    {"ctod": 2e-4, "yield_plateau": True, "bending_stress": -60e6},
    {"charpy": {"energy": 30.0, "correlation": "lower_bound"}, "membrane_stress": -50e6},
    {"charpy": {"energy": 90.0, "correlation": "upper_shelf"}, "membrane_stress": 380e6},
    {"j_integral": 5e4, "membrane_stress": 0.0, "residual_stress": 80e6, "scf": 1.1},
]


def flaw(body, material):
    keys = {"crack": 0.004, "membrane_stress": 100e6, "bending_stress": 40e6}
    terms = SHAPES[body["geometry"]].terms
    if Term.PRESSURE in terms:
        keys["pressure"] = 5e6
    if Term.PIPE_BENDING in terms:
        keys["pipe_bending_stress"] = 50e6
    if Term.TABLE in terms and "attachment_length" not in body:
        keys["stress_profile"] = PROFILE
        keys |= {} if "residual_stress" in material else {"residual_profile": PROFILE}
    return cw.Fracture(**STEEL | keys | body | material)


@pytest.mark.slow
@pytest.mark.parametrize("number", range(len(BODIES)))
def test_an_assessment_can_be_redone(number):
    for material in MATERIALS[number % 2 :: 2]:
        model = flaw(BODIES[number], material)
        blocks, outputs = sections_of(model)[NOMINAL], model.evaluate()
        check(blocks)
        found = redone(blocks)
        assert [found["Kr"], found["Lr"]] == pytest.approx([outputs["kr"], outputs["lr"]], 2e-4)
        assert found["F"] == pytest.approx(outputs["reserve_factor"], 1e-5)
        if "on the line" in text_of(blocks):
            assert found["Kr_F"] == pytest.approx(found["f_F"], 5e-4)


def rows_with_every_feature():
    missing = {(key, x) for key in ("shape", "law", "load", "ending") for x in FEATURES[key]}
    missing |= {(key, x) for key in ("spread", "residual", "pressure") for x in FEATURES[key]}
    # Traffic's blocks come by a link, and have tests of their own.
    missing = missing - {("load", "traffic")} | {("breaks_through", True)}
    sound = [row for row in design(1)[0] if row["load"] != "traffic"]
    while missing:
        yield (row := max(sound, key=lambda row: len(missing & row.items())))
        missing -= row.items()


def check_sums_by_hand(found):
    """A sum over a few classes or steps stands beside the program's own."""
    for name in (name for name in found if name.endswith("_hand")):
        assert found[name] == pytest.approx(found[name.removesuffix("_hand")], 0.02, 1e-30), name


def check_growth(model):
    blocks, outputs = sections_of(model)[NOMINAL], model.evaluate()
    check(blocks)
    found, text = redone(blocks), text_of(blocks)
    check_sums_by_hand(found)
    if "t2" in found and "does not grow" not in text and np.isfinite(outputs["life"]):
        assert found["t2"] == pytest.approx(outputs["life"], rel=2e-3)
    return found


@pytest.mark.slow
@pytest.mark.parametrize("row", [*rows_with_every_feature()], ids=lambda row: row["shape"])
def test_a_growth_can_be_redone(row):
    steady = {key: FEATURES[key][0] for key in ("peaks", "growth", "stages", "initiation")}
    check_growth(cw.CrackGrowth(**Physics(row | steady).keys | {"initial_crack": 0.002}))


PARIS = {"coefficient": 1e-11, "exponent": 3, "length_unit": "m", "intensity_unit": "MPa sqrt(m)"}
STAGES = {"more": {"start": "2 year", "scale": 1.2, "frequency_scale": 0.5}}
BLOCKS = {"rows": [[80, 10], [40, 100], [15, 1000]], "unit": "MPa", "duration": "1 day"}
RECORD = np.random.default_rng(1).normal(0, 30, 2000).tolist()
LOADS = [
    {"stress_range": 90e6},
    {"stress_range": 90e6, "usage": {"distance": "1 km", "cycles": 3}},
    {"stress_blocks": BLOCKS, "frequency_growth": "2 % / year"},
    {"stress_blocks": BLOCKS, "frequency_growth": "2 % / year", "stages": STAGES},
    {"stress_weibull": {"scale": 10e6, "shape": 0.8}, "frequency": 0.1, "stages": STAGES},
    {"stress_psd": {"breakpoints": [(1, 20), (30, 2)], "unit": "MPa^2/Hz"}},
    {"stress_scatter": {"rows": [[0.7, 0.2, 5], [0.3, 0.1, 15]], "unit": "MPa"}},
    {"stress_history": {"values": RECORD, "unit": "MPa", "time_step": 1.0}},
]


@pytest.mark.slow
@pytest.mark.parametrize("load", LOADS, ids="-".join)
def test_growth_under_every_load_can_be_redone(load):
    for law in (PARIS, {"constants": "bs7910_air_high_r", "scatter": True}):
        keys = {"geometry": "centre", "width": 0.3, "initial_crack": 0.005, "critical_crack": 0.05}
        model = cw.CrackGrowth(**keys, paris=law, initiation_cycles=1e5, **load)
        check_growth(model)


OWN = {"basis": "mean", "strength": 50e6, "strength_cycles": 2e6, "slope": 4, "cutoff": 12e6}
CURVES = [
    {"curve": "en1993_71", "service_cycles": 1e7, "score": -1.0},
    {"curve": "dnv2016_cathodic_F", "thickness": 0.04, "scf": 1.3, "miner_sum": 0.7},
    {"curve": OWN | {"stress": "amplitude"}, "log10_std": 0.3, "service_cycles": 1e6},
]


@pytest.mark.parametrize("load", LOADS, ids="-".join)
def test_lives_on_an_s_n_curve_can_be_redone(load):
    for curve in CURVES:
        model = cw.SN(**curve, **load)
        blocks = sections_of(model)[NOMINAL]
        check(blocks)
        check_sums_by_hand(found := redone(blocks))
        found |= {"cycles": found.get("N_end"), "design_cycles": found.get("N_end_d")}
        for name, value in model.evaluate().items():
            if not (model.stages and name not in ("life", "design_life", "damage")):
                assert found[name] == pytest.approx(value, rel=1e-3), name


def test_a_pipe_s_life_on_an_s_n_curve_can_be_redone():
    model = cw.SN(curve="dnv2016_air_D", pressure=8e6, stress_ratio=0.2, **PIPE)
    assert redone(sections_of(model)[NOMINAL])["N_end"] == pytest.approx(
        model.evaluate()["cycles"], rel=1e-4
    )
