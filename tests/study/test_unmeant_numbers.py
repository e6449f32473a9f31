"""Numbers that are valid, and yet cannot be what was meant."""

import pickle
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from scipy import stats
from specimens import PLATE, WELD, is_consistent

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning

FAULTS = Path(__file__).parent / "faults"
KEYS = PLATE.model_dump(exclude_defaults=True) | {"kind": "crack_growth"}


def first(name, changes=None, methods=(), table="results"):
    (row,) = cw.run_study(FAULTS / f"{name}.toml", changes, methods)[table]
    return row | {"said": " ".join(row["warnings"])}


def evaluated(cli, name, *changes):
    found = cli("eval", FAULTS / f"{name}.toml", "--json", *(f"--set={x}" for x in changes)).json
    return found["outputs"], found["status"], " ".join(found["warnings"])


def test_a_power_is_that_of_the_last_unit():
    found = first("stiffness-unit", methods=["form"])
    scale = 15e3 * 6**0.5 / np.pi
    exact = stats.gumbel_r(1e5 - np.euler_gamma * scale, scale).sf(1e5 * 0.03 / 0.0225)
    assert (found["probability"], found["status"]) == (pytest.approx(exact, rel=1e-3), "ok")


def test_a_bare_horizon_and_a_bare_life():
    plan = first("bare-horizon", {"inspections.samples": 200}, table="inspections")
    assert plan["status"] == "doubtful" and "horizon = 100 has no unit" in plan["said"]
    few = {"methods.monte_carlo.samples": 200}
    life = first("bare-life", few)
    assert life["status"] == "doubtful" and "below = 30 has no unit" in life["said"]
    for text in ("30 s", "20 year"):
        assert "unit" not in first("bare-life", few | {"failure.below": text})["said"]


@pytest.mark.parametrize(
    ("name", "said", "mend"),
    [
        ("paris-units", "check its length_unit", 'intensity_unit="MPa sqrt(mm)"'),
        ("threshold-unit", "'63 MPa sqrt(m)' is above", 'threshold="63 MPa sqrt(mm)"'),
    ],
)
def test_growth_that_no_metal_has(cli, name, said, mend):
    _, status, warnings = evaluated(cli, name)
    assert status == "doubtful" and said.replace("'", "") in warnings
    outputs, status, warnings = evaluated(cli, name, f"model.paris.{mend}")
    assert (outputs["cycles"], status, warnings) == (pytest.approx(1.428e6, rel=1e-3), "ok", "")


def test_a_handbooks_formula_for_millimetres(cli):
    _, status, said = evaluated(cli, "formula-in-millimetres")
    assert status == "doubtful" and "for 25 mm write 0.025" in said
    formula = "1e6*(20 + (11 + 77*exp(0.019*(T - T0)))*(0.025/B)^0.25*0.476)"
    outputs, status, _ = evaluated(cli, "formula-in-millimetres", f'links.toughness="{formula}"')
    assert (outputs["Kmat"], status) == (pytest.approx(124.5e6, rel=1e-3), "ok")


@pytest.mark.parametrize(
    ("now", "reference", "said"),
    [
        ("-20 degC", "-60 degC", None),
        ("-20 degC", 213.15, None),
        ("-20 degC", -60, "has -60 beside T"),
        ("-4 degF", "-76 degF", "if that number is for Fahrenheit"),
    ],
)
def test_temperatures_in_a_formula(cli, tmp_path, now, reference, said):
    model = {"kind": "formula", "outputs": {"y": "exp(0.019 * (T - T0))"}}
    model["values"] = {"T": now, "T0": reference}
    (tmp_path / "a.toml").write_text(tomli_w.dumps({"model": model}))
    found = cli("eval", tmp_path / "a.toml", "--json").json
    if said:
        assert found["status"] == "doubtful" and said in found["warnings"][0]
    else:
        assert (found["outputs"]["y"], found["status"]) == (pytest.approx(np.exp(0.76)), "ok")


def test_a_bare_stress_in_psi():
    with pytest.warns(AccuracyWarning, match="grows no crack in a metal"):
        PLATE.with_changes({"stress_range": 14_500}).evaluate()


def test_a_linked_coefficient_cannot_have_a_unit():
    law = {key: value for key, value in KEYS["paris"].items() if key != "coefficient"}
    law["length_unit"] = "mm"
    study = {"model": KEYS | {"paris": law}, "links": {"paris.coefficient": "C"}}
    assert cw.load_study(study | {"variables": {"C": 1e-8}}).model.evaluate() == pytest.approx(
        PLATE.evaluate()
    )
    with pytest.raises(cw.InputError, match=r"paris.coefficient.*bare"):
        cw.load_study(study | {"variables": {"C": "1e-8 mm"}})


def test_radians_are_not_taken_for_cycles():
    def life(speed, formula):
        study = {"model": KEYS, "variables": {"n": speed}, "links": {"frequency": formula}}
        return cw.load_study(study).model.evaluate()["life"]

    right = pytest.approx(PLATE.evaluate()["cycles"] / 20)
    assert life("10 Hz", "2*n") == right and life(f"{20 * np.pi} rad/s", "n/pi") == right
    with pytest.raises(cw.InputError, match="rad/s"):
        life("62.8 rad/s", "2*n")


def test_misalignment_as_a_geometry_factor():
    keys = {"geometry": "centre", "width": 0.5, "crack": 0.005, "toughness": 2e8}
    keys |= {"yield_strength": 355e6, "tensile_strength": 510e6, "young_modulus": 210e9}
    with pytest.warns(AccuracyWarning, match=r"geometry_factor.*lr"):
        cw.Fracture(**keys, membrane_stress=3e8, geometry_factor=1.3).evaluate()


@pytest.mark.slow
def test_the_scatter_of_named_constants_is_that_of_both_stages():
    found = first("one-stage-random", {"methods.monte_carlo.samples": 500})
    assert found["status"] == "doubtful" and "only one stage of paris is random" in found["said"]
    study = cw.run_study(FAULTS / "one-stage-random.toml", methods=["form"])["study"]
    del study["inputs"]["paris.log_coefficient"]
    study["model"]["paris"] = {"constants": "bs7910_air_high_r", "threshold": 0, "scatter": True}
    (row,) = cw.run_study(study, methods=["monte_carlo"])["results"]

    rng, count = np.random.default_rng(1), 100_000
    start, stress = (
        rng.lognormal(np.log(mean) - np.log1p(cov**2) / 2, np.log1p(cov**2) ** 0.5, (count, 1))
        for mean, cov in ((0.5, 0.3), (25, 0.1))
    )
    sizes = start * (20 / start) ** np.linspace(0, 1, 60)
    ranges = 1.12 * stress * np.sqrt(np.pi * sizes)
    lower, upper = (
        median * rng.lognormal(0, std, (count, 1)) * ranges**exponent
        for median, exponent, std in ((4.8e-18, 5.1, 0.737), (5.86e-13, 2.88, 0.394))
    )
    cycles = np.trapezoid(sizes / np.minimum(lower, upper), np.log(sizes))
    assert (exact := np.mean(cycles < 2e8)) == pytest.approx(0.056, rel=0.05)
    estimate = cw.Estimate(**{key.name: row[key.name] for key in fields(cw.Estimate)})
    assert (row["status"], row["warnings"]) == ("ok", []) and is_consistent(estimate, exact, 0.02)


def test_scatter_is_a_score_for_each_stage_in_scripts_and_saved_functions():
    weld = WELD.with_changes({"width": 1.0})
    scattered = weld.with_changes({"paris.scatter": True})
    scores = ["paris.scatter.score", "paris.lower_stage.scatter.score"]
    function = pickle.loads(pickle.dumps(cw.function(scattered, scores, ["cycles"])))
    moved = {
        "paris.coefficient": 5.86e-13 * np.exp(0.394),
        "paris.lower_stage.coefficient": 4.8e-18 * np.exp(-2 * 0.737),
    }
    assert function([1, -2])[0] == pytest.approx(
        weld.with_changes(moved).evaluate()["cycles"], rel=1e-3
    )
    with pytest.warns(cw.CrackwaveWarning, match="scatter is left out"):
        cw.function(scattered, ["initial_crack"], ["cycles"])([1e-3])
    with pytest.raises(cw.InputError, match="is for named constants"):
        PLATE.with_changes({"paris.scatter": True})


@pytest.mark.parametrize(
    ("key", "said", "not_said"),
    [
        ("retardation", "not modelled", "stress_ratio"),
        ("bearing_stress", "not modelled", "mean_stress"),
        ("length", "", "yield_strength"),
        ("thikness", "did you mean 'thickness'", "not modelled"),
    ],
)
def test_a_hint_is_a_spelling_and_never_another_quantity(key, said, not_said):
    with pytest.raises(cw.InputError) as raised:
        cw.load_study({"model": KEYS | {key: 1.0}})
    assert said in str(raised.value) and f"mean '{not_said}'" not in str(raised.value)


def test_a_method_under_its_name_in_openturns():
    study = cw.run_study(FAULTS / "stiffness-unit.toml")["study"]
    with pytest.raises(cw.InputError) as raised:
        cw.run_study(study, methods=["SubsetSampling"])
    assert "did you mean 'line_sampling'" not in str(raised.value) and "subset" in str(raised.value)


def test_a_frequency_beside_a_duration_names_the_duration():
    blocks = {"rows": [(50, 1)], "unit": "MPa", "duration": 1.0}
    with pytest.raises(cw.InputError, match=r"stress_blocks.duration"):
        PLATE.with_changes({"stress_range": None, "stress_blocks": blocks, "frequency": 1.0})


def test_parts_that_fail_at_once_need_no_better_test():
    study = {
        "model": KEYS,
        "inputs": {"initial_crack": {"distribution": "LogNormal", "mean": 3e-3, "cov": 1.0}},
        "inspections": {"horizon": 1e5, "target": 1e-3, "detection": {"dnv": "normal"}},
    }
    (plan,) = cw.run_study(study, {"inspections.samples": 500})["inspections"]
    assert "from the start" in " ".join(plan["warnings"])


def test_messages_speak_in_the_users_units():
    keys = KEYS | {"geometry": "edge", "width": "2 in", "critical_crack": "1.5 in"}
    with pytest.raises(cw.InputError, match=r"'2.5 in'") as raised:
        cw.load_study({"model": keys | {"initial_crack": "2.5 in"}})
    assert " m" not in str(raised.value).replace(" mu", "")
