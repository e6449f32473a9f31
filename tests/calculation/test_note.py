"""What the note says of methods and ranges, of frames and chains, and of its own gaps."""

import tomllib
from dataclasses import dataclass

import numpy as np
import pytest
from calculation.calculator import check, redone, sections_of, steps_in, text_of

import ot_crackwave as cw
from ot_crackwave.display.blocks import Table
from ot_crackwave.mechanics.fracture import part_through
from ot_crackwave.mechanics.fracture.note import ShapeNote
from ot_crackwave.mechanics.fracture.shapes import SHAPES
from ot_crackwave.mechanics.fracture.through_cracks import CentreCrack
from ot_crackwave.mechanics.worksheet import Worksheet
from ot_crackwave.models import kinds
from ot_crackwave.models.fatigue.loads import ConstantRange
from ot_crackwave.user_units import in_units_of

pytestmark = pytest.mark.filterwarnings("ignore::ot_crackwave.errors.CrackwaveWarning")

NOMINAL, DESIGN = "The nominal case, step by step", "The design point, step by step"


def model_of(name):
    study = tomllib.loads(kinds.template(name))
    if "model" in study:
        return kinds.class_for(study["model"])(**study["model"])
    return cw.Chain(
        **{x: study[x] for x in ("models", "links", "variables", "outputs") if x in study}
    )


def methods_of(model, point=None):
    """By name: the source, the range and the verdict."""
    return {row[0].split(":")[0]: row[1:] for row in sections_of(model, point)["Method"][0].rows}


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted({*kinds.KINDS, "pipeline", "bracket"} - {"formula"}))
def test_every_kind_states_its_methods_and_its_steps_hold(name):
    sections = sections_of(model_of(name))
    check(sections[NOMINAL])
    method = text_of(sections["Method"])
    assert "\noutside" not in method
    assert "undocumented" not in method and sections["Method"][-1].headers == ["not modelled"]


def test_the_nozzle_is_redone_in_the_user_s_units():
    with in_units_of(tomllib.loads(kinds.template("nozzle"))):
        blocks = sections_of(model_of("nozzle"))[NOMINAL]
    assert "\n60 mm\n" in text_of(blocks) and "\n207 GPa\n" in text_of(blocks)
    found = redone(blocks)
    references = {"Kp_A": 29.889e6, "Kp_C": 25.195e6, "Ks_A": 16.079e6, "Kmat": 120.67e6}
    assert {name: found[name] for name in references} == pytest.approx(references, 1e-4)
    assert [found["Lr"], found["Kr_F"]] == pytest.approx([0.45371, found["f_F"]], 1e-4)


def test_the_road_bridge_is_redone_from_its_influence_line():
    blocks = sections_of(model_of("road-bridge"))[NOMINAL]
    check(blocks)
    known, ranges = {}, []
    for symbol, _, value in steps_in(blocks):
        known[symbol] = value
        if symbol in ("η_max", "η_min"):
            places = known[symbol.replace("η", "x")] - known["e"]
            piece = np.searchsorted(known["x2"], places)
            u = (places - known["x1"][piece]) / (known["x2"] - known["x1"])[piece]
            ordinates = sum(known[f"η{power}"][piece] * u**power for power in range(4))
            assert ordinates == pytest.approx(value, rel=1e-3)
        ranges += [value / 1e6] * (symbol == "ΔS")
    assert ranges == pytest.approx([10.901, 16.861, 20.784, 15.287, 16.477], 1e-4)
    found = redone(blocks)
    years = [found[name] / 31_557_600 for name in ("design_life", "life")]
    assert years == pytest.approx([153.5, 210.8], 5e-4)


def test_only_the_formulas_that_a_case_uses_are_shown():
    assert "K under a profile of stress" in methods_of(model_of("nozzle"))
    assert not {"K under a profile of stress", "Toughness by the Master Curve"} & {
        *methods_of(model_of("flaw"))
    }


def test_a_range_is_judged_for_the_nominal_case_and_for_the_design_point():
    point = {"master_curve.t0": 273.15 + 45, "crack": 0.009}
    *_, verdict = methods_of(model_of("nozzle"), point)["Toughness by the Master Curve"]
    assert verdict.startswith("outside: T - T0 = -55 K") and "within: T - T0 = 20 K" in verdict
    thick = model_of("pipeline").with_changes({"diameter": 0.08})
    assert methods_of(thick)["K of an axial surface crack in a pipe"][-1].startswith("outside")


def test_the_design_point_has_its_own_values():
    model, point = model_of("nozzle"), {"crack": 0.01, "master_curve.score": -2.0}
    found = check(sections_of(model, point)[DESIGN])
    function = cw.function(model, list(point), ["reserve_factor"])
    assert found["F"] == pytest.approx(function(list(point.values()))[0], 1e-5)


@pytest.mark.parametrize("steel", [{}, dict.fromkeys(("yield_strength", "tensile_strength"))])
def test_a_proof_test_is_worked_out(steel):
    model = model_of("pipeline").with_changes(steel | {"residual_stress": 50e6})
    found = check(sections_of(model)[NOMINAL])
    assert found["F"] == pytest.approx(model.evaluate()["proof_reserve"], 1e-5)


def test_a_point_that_the_model_refuses_is_said_to_have_no_steps():
    sections = sections_of(model_of("nozzle"), {"crack": 0.059})
    assert "cannot be worked out: crack" in text_of(sections[DESIGN])
    assert check(sections[NOMINAL])["F"] > 2


def test_an_equation_that_is_not_the_kernel_s_is_marked(monkeypatch):
    monkeypatch.setattr(part_through, "ellipse_factor", lambda aspect: 1 + aspect)
    model = model_of("flaw")
    blocks = sections_of(model)[NOMINAL]
    assert "differs: the equation gives" in text_of(blocks)
    printed = {symbol: value for symbol, _, value in steps_in(blocks)}
    assert printed["Kr"] == pytest.approx(model.evaluate()["kr"], 1e-5)


def test_a_shape_or_a_load_with_no_note_is_shown_as_undocumented(monkeypatch):
    @dataclass(frozen=True)
    class Plain(CentreCrack):
        def note(self):
            return ShapeNote()

    monkeypatch.setitem(SHAPES, "centre", Plain)
    monkeypatch.setattr(ConstantRange, "method", None)
    keys = {"geometry": "centre", "width": 0.3, "initial_crack": 0.005, "stress_range": 9e7}
    steel = {"yield_strength": 355e6, "tensile_strength": 510e6, "young_modulus": 207e9}
    law = {"constants": "bs7910_air_high_r"}
    model = cw.CrackGrowth(**keys, **steel, paris=law, toughness=6e7, stress_ratio=0.1)
    lacking = {x for x, row in methods_of(model).items() if row[0].startswith("undocumented")}
    shapes = {"K of the centre crack", "Reference stress of the centre crack"}
    assert lacking == {"The load stress_range", *shapes}
    found = redone(sections_of(model)[NOMINAL])
    assert found["N_hand"] == pytest.approx(model.evaluate()["cycles"], 0.01)


def test_a_fault_in_a_step_is_written_down():
    sheet = Worksheet()
    with sheet.attempt():
        sheet.let("y", "open(1)")
    assert "cannot be worked out" in sheet.passages[0].entries[0]


def test_a_costly_solver_is_not_run_and_nothing_is_shown_in_place_of_its_output():
    def solver(x):
        raise AssertionError("it was run")

    models = {
        "own": cw.External(function=solver, values={"x": 1.0}, outputs=["y"]),
        "strut": cw.Column(length=3.0, young_modulus=2e11, second_moment=1e-6, load=5.0),
    }
    text = text_of(sections_of(cw.Chain(models=models, links={"strut.load": "own.y"}))[NOMINAL])
    assert "not run for this page" in text and "Pcr" not in text and "it was run" not in text


def test_formulas_show_their_values():
    model = cw.Formula(outputs={"g": "r - 2 * s"}, values={"r": 5.0, "s": 1.5})
    assert "g\nr - 2 * s\n2\n" in text_of(sections_of(model)[NOMINAL])


@pytest.mark.slow
def test_the_note_of_a_large_frame_is_bounded():
    count = 200
    model = cw.Frame(
        young_modulus=210e9,
        width=0.3,
        height=1.0,
        nodes={f"n{i}": (2.0 * i, 0.0) for i in range(count + 1)},
        members={f"m{i}": {"start": f"n{i}", "end": f"n{i + 1}"} for i in range(count)},
        supports={f"n{i}": "pinned" for i in range(0, count + 1, 10)},
        loads={f"w{i}": {"member": f"m{i}", "wy": -1e4} for i in range(count)},
        cracks={f"c{i}": {"member": f"m{i}", "position": 1.0, "depth": 0.1} for i in range(40)},
    )
    blocks = sections_of(model)[NOMINAL]
    check(blocks)
    assert sum(len(x.rows) for x in blocks if isinstance(x, Table)) < 120
