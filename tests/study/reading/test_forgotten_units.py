"""A bare number among text with units is SI, and is doubted where that looks like a slip."""

import pytest
import tomli_w

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning
from ot_crackwave.study.reading.study import Study

FLAW = {
    "model": {
        "kind": "fracture",
        "geometry": "surface",
        "thickness": "1.25 in",
        "width": "36 in",
        "crack": "0.3 in",
        "aspect_ratio": 0.4,
        "membrane_stress": "24 ksi",
        "toughness": "60 ksi sqrt(in)",
        "yield_strength": "50 ksi",
        "tensile_strength": "70 ksi",
        "young_modulus": "29000 ksi",
    },
    "inputs": {"membrane_stress": {"distribution": "Gumbel", "cov": 0.15}},
    "failure": {"output": "reserve_factor", "below": 1},
    "methods": {"form": {}},
}
IN_MM = {"thickness": "30 mm", "width": "900 mm", "crack": "8 mm"}
BAR = {
    "model": {
        "kind": "crack_growth",
        "geometry": "edge",
        "width": "6 in",
        "initial_crack": "0.03 in",
        "critical_crack": "1.5 in",
        "stress_range": "9 ksi",
        "frequency": "100000 / year",
        "paris": {
            "coefficient": 3.6e-10,
            "exponent": 3.0,
            "length_unit": "in",
            "intensity_unit": "ksi sqrt(in)",
        },
    },
    "inputs": {"initial_crack": {"distribution": "LogNormal", "cov": 0.5}},
    "inspections": {
        "horizon": "40 year",
        "detection": {"a50": "0.08 in", "a90": "0.2 in"},
        "findings": [{"time": "20 year", "size": "0.15 in", "std": "0.03 in"}],
        "samples": 500,
    },
}


def with_model(**keys):
    return FLAW | {"model": FLAW["model"] | keys}


def with_finding(**keys):
    (finding,) = BAR["inspections"]["findings"]
    return BAR | {"inspections": BAR["inspections"] | {"findings": [finding | keys]}}


def doubts(table, changes=None):
    study = Study(table, changes)
    return {x for point in study.points for x in study.forgotten_units(point, study.case(point))}


@pytest.mark.parametrize(
    ("table", "changes", "advice"),
    [
        (with_model(thickness=1.25), None, '"1.25 in"'),
        (with_model(**IN_MM | {"thickness": 30}), None, '"30 mm"'),
        (with_model(**IN_MM), {"model.width": 900}, '"900 mm"'),
        (with_model(**IN_MM) | {"sweep": {"model.width": [900, 1000]}}, None, '"900 mm"'),
        (FLAW | {"variables": {"weight": "15 kN"}}, {"variables.weight": 15}, '"15 kN"'),
        (with_finding(std=0.03), None, '"0.03 in"'),
        (with_finding(size="0.6 in", std=0.03), None, '"0.03 in"'),
        (with_finding(time=20), None, '"20 year"'),
    ],
)
def test_a_slip_is_named(table, changes, advice):
    (doubt,) = doubts(table, changes)
    assert f"write {advice}" in doubt


@pytest.mark.parametrize(
    ("table", "changes"),
    [
        (FLAW, None),
        (FLAW | {"sweep": {"model.crack": ["0.2 in", "0.3 in"]}}, None),
        (with_model(thickness="0.03 m"), None),
        (with_model(**IN_MM | {"width": 0.9, "thickness": 0.03}), None),
        (with_model(**IN_MM), {"model.crack": 0.005}),
        (with_finding(std=0.0008, time=6e8), None),
    ],
)
def test_si_that_is_meant_passes(table, changes):
    assert not doubts(table, changes)


def test_every_way_in_says_so(cli, tmp_path):
    table = with_model(thickness=1.25)
    (file := tmp_path / "a.toml").write_text(tomli_w.dumps(table))
    for command in ("check", "eval", "run"):
        done = cli(command, file)
        assert done.err.count("has no unit") == 1
    assert "doubtful" in done.out
    with pytest.warns(AccuracyWarning, match="has no unit"):
        assert cw.load_study(table).model.thickness == 1.25


def test_a_plan_shows_its_doubt_and_its_sizes_in_inches(cli, tmp_path):
    (file := tmp_path / "a.toml").write_text(tomli_w.dumps(with_finding(std=0.03)))
    out = cli("run", file).out
    assert "doubtful, see the warnings" in out
    before = next(line for line in out.splitlines() if line.startswith("before"))
    assert "last finding (in)" in out and 0.03 < float(before.split()[-2]) < 0.1


def test_psi_for_ksi():
    with pytest.warns(cw.CrackwaveWarning, match="membrane_stress is only 0.05% of the yield"):
        cw.load_study(with_model(membrane_stress="24 psi")).model.evaluate()


def test_errors_name_the_load_that_has_a_time_or_none():
    with pytest.raises(cw.InputError, match="has a frequency; give a time"):
        Study(with_finding(time="2e6 cycles")).first_case()
    model = {key: value for key, value in BAR["model"].items() if key != "frequency"}
    with pytest.raises(cw.InputError, match="life needs a time; give the load a frequency"):
        cw.load_study({"model": model, "failure": {"output": "life", "below": 1e8}})


def test_a_design_of_a_value_that_its_law_ignores_says_so(cli, tmp_path):
    law = {"distribution": "Gumbel", "mean": "24 ksi", "cov": 0.15}
    design = {"parameter": "model.membrane_stress", "reliability": 0.999}
    design |= {"lower": "10 ksi", "upper": "40 ksi"}
    table = FLAW | {"inputs": {"membrane_stress": law}, "design": design}
    (file := tmp_path / "a.toml").write_text(tomli_w.dumps(table))
    assert "does not take its mean from the model" in cli("run", file).err
