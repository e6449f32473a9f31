"""Links that carry a gauge's whole table: held to the same blocks, typed into the model."""

import pickle
import tomllib

import numpy as np
import pytest

import ot_crackwave as cw
from ot_crackwave.errors import InputError
from ot_crackwave.mechanics.fatigue.curves import FOR_A_CURVE
from ot_crackwave.models.evaluation import Binding, Evaluator
from ot_crackwave.models.kinds import class_for, template

pytestmark = pytest.mark.filterwarnings("ignore:.*(ignores the means|growth_table)")

YEAR = 365.25 * 86400
STUDY = tomllib.loads(template("road-bridge"))
GIRDER = STUDY["models"]["girder"] | {"loads": {"deck": {"member": "first", "wy": "-5 kN/m"}}}
GIRDER["traffic"] = GIRDER["traffic"] | {"share": 1.0}
UNITS = {"length_unit": "m", "intensity_unit": "MPa sqrt(m)"}
LINE = {"coefficient": 1e-11, "exponent": 3.0, **UNITS}
PLATE = {
    "kind": "crack_growth",
    "geometry": "constant",
    "initial_crack": "2 mm",
    "critical_crack": "30 mm",
}
TABLE = {"rows": [[1e-11, 1.5, 1.0], [1e-9, 5.0, 4.0], [1e-6, 60.0, 50.0]], **UNITS}
NASGRO = {"p": 0.5, "q": 0.0, "threshold_coefficient": 1, "constraint": 2, "flow_stress_ratio": 0.3}
DETAILS = {
    "sn": {"kind": "sn", "curve": "en1993_71", "frequency_growth": "1 % / year"},
    "paris": PLATE | {"paris": LINE | {"threshold": 2.5e6}},
    "two stages": PLATE | {"paris": {"constants": "bs7910_air_high_r"}},
    "toughness": PLATE | {"paris": LINE, "toughness": "14 MPa sqrt(m)", "mean_stress": "30 MPa"},
    "walker": PLATE | {"walker": LINE | {"gamma": 0.5, "threshold": 1.5e6}},
    "nasgro": PLATE | {"nasgro": LINE | NASGRO | {"threshold": 1.5e6}},
    "table": PLATE | {"growth_table": TABLE | {"stress_ratios": [0.0, 0.5]}},
    "surface": PLATE
    | {"geometry": "surface", "thickness": "40 mm", "width": 0.5, "aspect_ratio": 0.5}
    | {"paris": LINE | {"threshold": 1.8e6}},
    "stages": PLATE | {"paris": LINE, "stages": {"heavier": {"start": "2 year", "scale": 1.3}}},
}
#: Those that only scale the influence line, and those that change its shape.
INPUTS = {
    "one shape": ["sections.plate.height", "traffic.share", "traffic.frequency", "loads.deck.wy"],
    "own shapes": ["members.second.young_modulus", "gauges.toe.position", "traffic.share"],
    "own shapes and means": ["nodes.C.x", "loads.deck.wy", "traffic.frequency"],
}
LINK = {"detail.stress_blocks": "girder.gauges.toe.stress_blocks"}


def chain(detail=DETAILS["sn"], girder=GIRDER, links=LINK, **keys):
    return cw.Chain(models={"girder": girder, "detail": detail}, links=links, **keys)


def sample_of(model, inputs):
    factors = np.random.default_rng(2).uniform(0.8, 1.2, (3, len(inputs)))
    return factors * [model.parameters[path].value for path in inputs]


def typed(detail, changes, scale=1.0):
    blocks = cw.Frame(**GIRDER).with_changes(changes).stress_blocks("toe").model_dump()
    return class_for(detail)(**detail, stress_blocks=blocks | {"scale": scale})


@pytest.mark.slow
def test_the_road_bridge_has_its_references():
    found = cw.Chain(models=STUDY["models"], links=STUDY["links"]).evaluate()
    ranges = [found[f"girder.gauges.toe.vehicle_range.{x}"] / 1e6 for x in range(1, 6)]
    assert ranges == pytest.approx([10.901, 16.861, 20.784, 15.287, 16.477], abs=5e-4)
    lives = [found[f"detail.{x}"] / YEAR for x in ("design_life", "life")]
    assert lives == pytest.approx([153.5, 210.8], abs=0.05)


@pytest.mark.parametrize("own", INPUTS.values(), ids=INPUTS)
@pytest.mark.parametrize("detail", DETAILS.values(), ids=DETAILS)
@pytest.mark.filterwarnings("ignore:.*add the input")
def test_each_sample_has_the_life_of_its_own_blocks(detail, own):
    model, inputs = chain(detail), [*(f"girder.{x}" for x in own), "detail.stress_blocks.scale"]
    sample = sample_of(model, inputs)
    evaluator = Evaluator(model, inputs, ["detail.life", "detail.cycles"])
    found = evaluator(sample)
    assert np.isfinite(found).any()
    for (*values, scale), row in zip(sample, found, strict=True):
        alone = typed(detail, dict(zip(own, values, strict=True)), scale)
        assert row == pytest.approx(list(alone.evaluate(["life", "cycles"]).values()), rel=5e-4)
    assert evaluator(sample[:1])[0] == pytest.approx(found[0], rel=5e-4)


@pytest.mark.parametrize("own", INPUTS.values(), ids=INPUTS)
def test_plans_and_curves_follow_each_samples_blocks_after_pickling(own):
    model = pickle.loads(pickle.dumps(chain(DETAILS["paris"]))).holding(["detail.crack"])
    inputs = [f"girder.{x}" for x in own]
    sample = sample_of(model, inputs)
    lives = Evaluator(model, inputs, ["detail.life"])(sample)
    (curve,) = model.grower(inputs).curves(Binding(model, inputs)(sample), 3, FOR_A_CURVE)
    assert curve.lives == pytest.approx(lives, rel=1e-4) and np.ptp(lives) > 0.1 * lives.min()


def test_a_link_reaches_the_detail_through_the_girder():
    links = LINK | {"girder.traffic.share": "0.5 * impact"}
    model = chain(DETAILS["stages"] | {"stages": None}, links=links, variables={"impact": 1.0})
    lives = Evaluator(model, ["impact"], ["detail.life"])(np.array([[1.0], [2.0], [0.0]]))[:, 0]
    assert lives == pytest.approx(model.evaluate()["detail.life"] * np.array([1, 1 / 8, np.inf]))
    changed = model.with_changes({"impact": 2.0, "detail.stress_blocks.scale": 0.5})
    assert changed.evaluate()["detail.life"] == pytest.approx(lives[0])


def test_a_gauges_moments_are_carried_as_its_blocks_are():
    post = {
        "kind": "frame",
        **{"young_modulus": 210e9, "density": 7850.0, "loss_factor": 0.04},
        **{"width": 0.03, "height": 0.01, "nodes": {"A": (0, 0), "B": (0, 0.3)}},
        "supports": {"A": "fixed"},
        "members": {"m": {"start": "A", "end": "B"}},
        "gauges": {"toe": {"member": "m", "position": 0.01}},
        "vibration": {"direction": "x", "excitation": {"psd": 1, "unit": "g^2/Hz", "cutoff": 200}},
    }
    lives = [
        Evaluator(
            chain(PLATE | {"paris": LINE}, post, {"detail.stress_moments": source}),
            ["girder.height"],
            ["detail.life"],
        )(np.array([[0.008], [0.012]]))
        for source in ("girder.gauges.toe", "girder.gauges.toe.stress_moments")
    ]
    assert lives[0] == pytest.approx(lives[1]) and np.ptp(lives[0]) > 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"links": {"detail.stress_blocks": "girder.gauges.heel.stress_blocks"}}, "gauge 'heel'"),
        ({"links": {"detail.stress_blocks": "girder.gauges.toe"}}, "toe.stress_blocks"),
        ({"links": {"detail.stress_blocks": "2 * girder.gauges.toe.stress_blocks"}}, "no formula"),
        ({"links": {"detail.pressure_blocks": LINK["detail.stress_blocks"]}}, "another kind"),
        ({"links": {"detail.stress_range": LINK["detail.stress_blocks"]}}, "is a table; link it"),
        ({"links": LINK | {"detail.stress_blocks.duration": "1"}}, "its whole table too"),
        ({"outputs": {"x": "detail.stress_blocks.duration"}}, "comes with links"),
        ({"girder": GIRDER | {"traffic": None}}, "traffic: is missing"),
        ({"detail": DETAILS["sn"] | {"frequency": 1.0}}, "exclude each other"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(InputError, match=message):
        chain(**keys)


def test_what_a_link_sets_can_be_neither_random_nor_changed():
    with pytest.raises(InputError, match=r"both random and set by links\.detail\.stress_blocks;"):
        Evaluator(chain(), ["detail.stress_blocks.duration"], ["detail.life"])
    for path in ("detail.stress_blocks.duration", "detail.stress_blocks"):
        with pytest.raises(InputError, match="since a link sets it"):
            chain().with_changes({path: 5.0})


def test_only_the_outputs_that_scatter_ask_for_a_curves_own_input():
    assert chain().own_inputs_of(["detail.life"]) == ["detail.score"]
    assert chain().own_inputs_of(["detail.design_life", "girder.gauges.toe.cycle_rate"]) == []
