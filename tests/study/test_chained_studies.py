"""The hoist against a quadrature, by the command and by plain OpenTURNS."""

import numpy as np
import openturns as ot
import pytest
from scipy import integrate, stats

import ot_crackwave as cw

REFERENCE = 9.408e-3


@pytest.fixture
def hoist(studies):
    return studies / "jobs" / "hoist.toml"


def test_the_reference_is_that_of_a_quadrature(hoist):
    per_newton = cw.load_study(hoist).model.evaluate()["cracks.root.stress_intensity"] / 2e4
    scale = 5e3 * 6**0.5 / np.pi
    weight = stats.gumbel_r(2e4 - np.euler_gamma * scale, scale)
    toughness = stats.lognorm(np.log1p(0.15**2) ** 0.5, scale=45e6 / np.hypot(1, 0.15))
    found = integrate.quad(lambda k: toughness.pdf(k) * weight.sf(k / per_newton), 1e7, 1.5e8)[0]
    assert found == pytest.approx(REFERENCE, rel=1e-3)


def test_the_command_gives_it_and_check_shows_the_order(hoist, cli):
    (row,) = cli("run", hoist, "--json").json["results"]
    assert row["status"] == "ok" and row["interval"][0] < REFERENCE < row["interval"][1]
    assert "loads.hook.fy, then the model, then margin" in cli("check", hoist).out


@pytest.mark.parametrize("kind", [ot.AbdoRackwitz, ot.SQP, ot.Cobyla])
def test_plain_form_gives_it(hoist, kind):
    study, solver = cw.load_study(hoist), kind()
    solver.setStartingPoint(study.distribution.getMean())
    algorithm = ot.FORM(solver, study.event)
    algorithm.run()
    assert algorithm.getResult().getEventProbability() == pytest.approx(REFERENCE, rel=0.1)
    assert list(study.function.getInputDescription()) == ["weight", "toughness"]


@pytest.mark.slow
def test_a_sweep_of_a_chain_on_workers_and_as_cases(hoist):
    sweep = {"variables.weight": ["15 kN", "20 kN"], "model.cracks.root.depth": ["20 mm", "30 mm"]}
    rows = cw.run_study(hoist, {"sweep": sweep}, ["form"], jobs=2)["results"]
    cases = cw.load_study(hoist, {"sweep": sweep}).cases
    assert [case.values for case in cases] == [row["case"] for row in rows]
    betas = [cw.estimate(case.event, "form").beta for case in cases]
    assert betas == pytest.approx([row["beta"] for row in rows]) and len(set(betas)) == 4


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"model.loads.hook.fy": -1e4}, "^model.loads.hook.fy = .*a link sets it"),
        ({"sweep": {"model.loads.hook.fy": [1, 2]}}, "a link sets it"),
        ({"inputs.loads.hook.fy": {"distribution": "Normal", "cov": 0.1}}, "both random and set"),
        ({"variables.weight": "2 t"}, "^variables.weight = .*wrong dimension"),
        ({"model.hieght": 1}, "^model.hieght: unknown key"),
        ({"models.arm.height": 1}, "not a path in the file"),
        ({"variables.height": 1}, "a name of the model already"),
        ({"outputs.margin": "toughness - weight"}, "^outputs.margin: adds or compares"),
    ],
)
def test_a_fault_names_its_key(hoist, changes, said):
    with pytest.raises(cw.InputError, match=said):
        cw.run_study(hoist, changes)


def test_a_value_that_its_input_replaces_is_pointed_out(hoist):
    (row,) = cw.run_study(hoist, {"variables.toughness": "60 MPa sqrt(m)"}, ["form"])["results"]
    assert "variables.toughness is set, but inputs.toughness does not" in row["warnings"][0]


def test_a_variable_may_be_left_to_its_input(hoist):
    left_out = cw.load_study(hoist, {"variables": {"weight": "20 kN"}}).model
    assert left_out.parameters["toughness"].value == pytest.approx(45e6)
    assert left_out.output_units["margin"] == "Pa m^0.5"
