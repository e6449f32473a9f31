"""The steel's keys, through the models that have them."""

import pickle
import warnings

import numpy as np
import openturns as ot
import pytest
from scipy import integrate, stats

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning, InputError

STEEL = {"yield_strength": 355e6, "tensile_strength": 510e6, "young_modulus": 207e9}
CURVE = {"t0": "-30 degC", "temperature": "-10 degC"}
#: So wide that K is S sqrt(pi a), and Lr is S over the yield strength. Its fronts are 25.4 mm long.
PLATE = {"geometry": "centre", "width": 25.0, "thickness": 0.0127}
FLAW = {"kind": "fracture", **PLATE, "crack": 0.02, "membrane_stress": 150e6, **STEEL}
PARIS = {"coefficient": 1e-11, "exponent": 3, "length_unit": "m", "intensity_unit": "MPa sqrt(m)"}
GROWTH = {"kind": "crack_growth", **PLATE, "initial_crack": 0.005, "stress_range": 100e6}
GROWTH |= {"paris": PARIS, "peak_stress": 250e6}
FAILS = {"output": "reserve_factor", "below": 1}
SOURCES = [
    ({"master_curve": {"t0": "-22 degF", "temperature": "243.15 K"}}, 100.295),
    ({"master_curve": {"t27j": "-12 degC", "temperature": "-30 degC"}}, 100.295),
    ({"master_curve": {"t40j": "-21 degC", "temperature": "-30 degC", "t0_score": 1}}, 100.295),
    ({"charpy": {"energy": "27 J", "correlation": "lower_bound"}, "thickness": 0.05}, 55.6152),
    ({"charpy": {"energy": "73.756 ft lbf", "correlation": "upper_shelf"}}, 147.740),
    ({"ctod": "0.2 mm"}, 165.831),
    ({"j_integral": "100 kJ/m^2"}, 150.822),
]


def cleavage(above_t0, front=25.4):
    scale = (11 + 77 * np.exp(0.019 * above_t0)) * (25.4 / front) ** 0.25
    return stats.weibull_min(4, 20, scale)


def line(lr):
    return (0.3 + 0.7 * np.exp(-0.207 / 0.355 * lr**6)) / np.sqrt(1 + lr**2 / 2)


def estimate(model, inputs=(), failure=FAILS, method="auto"):
    study = {"model": model, "inputs": dict(inputs), "failure": failure, "seed": 1}
    return cw.run_study(study | {"methods": {method: {}}})["results"][0]


@pytest.mark.parametrize(("keys", "toughness"), SOURCES)
def test_each_source_acts_as_its_toughness(keys, toughness):
    for kind, model in ((cw.Fracture, FLAW), (cw.CrackGrowth, GROWTH | STEEL)):
        given = pickle.loads(pickle.dumps(kind(**model | keys)))
        same = kind(**model, toughness=toughness * 1e6)
        assert given.evaluate() == pytest.approx(same.evaluate(), 1e-4)
        assert given.with_changes({"toughness": 1e8}).toughness_key == "toughness"


def test_growth_ends_at_a_toughness_from_j_without_the_diagram():
    model = cw.CrackGrowth(**GROWTH, j_integral=1e5, young_modulus=207e9)
    assert model.evaluate()["final_crack"] == pytest.approx((150.822 / 250) ** 2 / np.pi, 1e-3)


def test_the_size_effect_follows_a_growing_crack():
    keys = {"geometry": "surface", "thickness": 0.2, "width": 3.0, "aspect_ratio": 1.0}
    model = GROWTH | keys | {"peak_stress": 400e6}
    found = cw.CrackGrowth(**model, master_curve=CURVE).evaluate()
    at_the_end = cleavage(20, 1e3 * found["final_length"]).median() * 1e6
    assert found["final_length"] > 0.05
    assert found == pytest.approx(cw.CrackGrowth(**model, toughness=at_the_end).evaluate(), 1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("reference", "inputs"),
    [
        ({"t27j": "-12 degC"}, {}),
        ({"t0": "-30 degC"}, {"master_curve.t0": {"distribution": "Normal", "std": "27 degF"}}),
    ],
)
def test_the_probability_holds_both_scatters_and_raises_no_false_alarm(reference, inputs):
    found = estimate(FLAW | {"master_curve": reference | {"temperature": "-10 degC"}}, inputs)
    needed = 150 * np.sqrt(np.pi * 0.02) / line(150 / 355)
    above = np.linspace(-70, 110, 361)
    shares = stats.norm(20, 15).pdf(above) * cleavage(above).cdf(needed)
    assert found["probability"] == pytest.approx(integrate.trapezoid(shares, above), 0.1)
    assert (found["status"], found["warnings"]) == ("ok", [])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("temperature", "side"),
    [({"mean": "-65 degC", "std": "12 K"}, "below"), ({"mean": "30 degC", "std": "3 K"}, "above")],
)
def test_sampled_temperatures_out_of_range_are_doubted(temperature, side):
    inputs = {"master_curve.temperature": {"distribution": "Normal", **temperature}}
    found = estimate(FLAW | {"master_curve": CURVE}, inputs)
    assert found["status"] == "doubtful" and f"50 K {side} T0" in " ".join(found["warnings"])


@pytest.mark.slow
@pytest.mark.parametrize("crack", [0.004, 0.012])
def test_the_probability_across_the_plateaus_drop(crack):
    inputs = {
        "membrane_stress": {"distribution": "Normal", "mean": 250e6, "std": 30e6},
        "toughness": {"distribution": "LogNormal", "mean": 100e6, "cov": 0.2},
    }
    found = estimate(FLAW | {"crack": crack, "toughness": 1e8, "yield_plateau": True}, inputs)
    stress = np.arange(50.05, 500, 0.1)
    lr, exponent = stress / 355, 0.3 * (1 - 355 / 510)
    kr = np.where(lr < 1, (1 + lr**2 / 2) ** -0.5, 0.257029 * lr ** (0.5 - 0.5 / exponent))
    toughness = stats.lognorm(np.log(1.04) ** 0.5, scale=100 / 1.04**0.5)
    fails = np.where(stress > 432.5, 1, toughness.cdf(stress * np.sqrt(np.pi * crack) / kr))
    expected = 0.1 * stats.norm(250, 30).pdf(stress) @ fails
    assert (found["status"], found["probability"]) == ("ok", pytest.approx(expected, 0.1))


def test_a_weld_relaxes_under_the_load_that_fails_it():
    welded = cw.Fracture(**FLAW, toughness=200e6, residual_stress="as_welded")
    stress = 150e6 * welded.evaluate()["reserve_factor"]
    left = 355e6 * (1.4 - stress / 432.5e6)
    then = welded.with_changes({"membrane_stress": stress, "residual_stress": left})
    assert left < 300e6 and then.evaluate()["reserve_factor"] == pytest.approx(1, 1e-3)
    assert pickle.loads(pickle.dumps(welded)) == welded
    assert "residual_stress" not in welded.parameters


@pytest.mark.slow
def test_new_peaks_meet_the_master_curve_of_each_part():
    peaks = {"distribution": "Gumbel", "mean": 200e6, "std": 20e6, "cycles": 1e4}
    model = {key: value for key, value in GROWTH.items() if key != "peak_stress"} | {"peaks": peaks}
    scores = [[-2.0, 0.5], [1.0, -1.0]]
    inputs = ["master_curve.score", "peaks.severity"]
    function = cw.function(cw.CrackGrowth(**model, master_curve=CURVE), inputs, ["cycles"])
    found = pickle.loads(pickle.dumps(function))(scores)
    plain = cw.function(
        cw.CrackGrowth(**model, toughness=1e8), ["toughness", inputs[1]], ["cycles"]
    )
    points = [[cleavage(20).ppf(stats.norm.cdf(z)) * 1e6, severity] for z, severity in scores]
    assert np.array(found) == pytest.approx(np.array(plain(points)), 1e-6)


def test_a_repair_keeps_the_steel():
    model = cw.CrackGrowth(**GROWTH, master_curve={"t27j": "0 degC", "temperature": "0 degC"})
    assert model.own_inputs == ["master_curve.score", "master_curve.t0_score"]
    assert model.renewed_with(model.crack_names[0]) == ["initial_crack"]


def test_a_script_that_leaves_the_scatter_out_is_warned():
    with pytest.warns(AccuracyWarning, match="only its median"):
        cw.function(cw.Fracture(**FLAW, master_curve=CURVE), ["crack"])(ot.Point([0.01]))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"master_curve": CURVE | {"temperature": "25 degC"}}, "55 K above T0"),
        ({"master_curve": CURVE | {"temperature": "-90 degC"}}, "60 K below T0"),
        ({"master_curve": {"t0": 10, "temperature": 20}}, "is only"),
        ({"master_curve": CURVE, "yield_strength": 235e6}, "outside the Master Curve's range"),
        ({"ctod": 0.2}, "check its unit"),
        ({"j_integral": 150}, "check its unit"),
        ({"charpy": {"energy": "27 kJ", "correlation": "upper_shelf"}}, "check its unit"),
        ({"charpy": {"energy": 27, "correlation": "lower_bound"}, "yield_strength": 5e8}, "cap"),
    ],
)
def test_doubts(keys, words):
    for kind, model in ((cw.Fracture, FLAW), (cw.CrackGrowth, GROWTH | STEEL)):
        with warnings.catch_warnings(record=True) as met:
            warnings.simplefilter("always")
            kind(**model | keys).evaluate()
        assert any(x.category is AccuracyWarning and words in str(x.message) for x in met)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "toughness: is missing.*master_curve"),
        ({"toughness": 1e8, "ctod": 1e-4}, "exclude each other"),
        ({"master_curve": CURVE | {"t27j": 250}}, "exclude each other"),
        ({"master_curve": CURVE | {"t0_score": 1}}, "goes with t27j"),
        ({"master_curve": CURVE, "thickness": None}, "thickness: is missing"),
        ({"charpy": {"energy": 27}}, "correlation: is missing"),
        ({"toughness": 1e8, "residual_stress": "welded"}, 'or "as_welded"'),
        ({"toughness": 1e8, "residual_stress": np.nan}, "finite"),
        (
            {"ctod": 1e-4, "yield_plateau": True, "yield_strength": 1e9, "tensile_strength": 2e9},
            "yield_plateau: is known only",
        ),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(InputError, match=words):
        cw.Fracture(**FLAW | keys)


def test_a_chain_sets_the_temperature_and_keeps_the_scatter():
    chain = cw.Chain(
        models={"flaw": FLAW | {"master_curve": {"t0": "-30 degC"}}},
        variables={"air": "14 degF"},
        links={"flaw.master_curve.temperature": "air"},
    )
    alone = cw.Fracture(**FLAW, master_curve=CURVE).evaluate()
    assert chain.own_inputs == ["flaw.master_curve.score"]
    found = pickle.loads(pickle.dumps(chain)).evaluate()
    assert found["flaw.reserve_factor"] == pytest.approx(alone["reserve_factor"])


@pytest.mark.slow
def test_a_plan_holds_the_master_curves_scatter():
    """With inspections that find nothing, a part has failed if its toughness is low enough."""
    plan = {"horizon": 1e5, "times": [5e4], "detection": {"mean_size": "1000 m"}}
    study = {"model": GROWTH | {"master_curve": CURVE}, "inspections": plan, "seed": 1}
    (row,) = cw.run_study(study)["inspections"]
    size = (0.005**-0.5 - 1e5 * 1e-11 * 100**3 * np.pi**1.5 / 2) ** -2
    expected = cleavage(20).cdf(250 * np.sqrt(np.pi * size))
    (found,) = row["outputs"].values()
    assert row["status"] == "ok"
    assert found["with_inspections"]["probability"][-1] == pytest.approx(expected, 0.1)


@pytest.mark.parametrize("toughness", [55e6, 70e6, 150e6])
def test_a_surface_crack_grows_until_it_meets_the_plateaus_line(toughness):
    keys = {"geometry": "surface", "thickness": 0.04, "width": 0.5, "toughness": toughness}
    keys |= {"yield_plateau": True, "residual_stress": 20e6, **STEEL}
    end = cw.CrackGrowth(**GROWTH | keys | {"peak_stress": 300e6}, aspect_ratio=0.3).evaluate()
    sizes = {"crack": end["final_crack"], "crack_length": end["final_length"]}
    then = cw.Fracture(**keys, **sizes, membrane_stress=300e6).evaluate()
    assert end["cycles"] > 0 and then["reserve_factor"] == pytest.approx(1, 1e-4)


def test_a_nozzles_toughness_and_intensities():
    units = {"length_unit": "mm", "unit": "MPa"}
    applied = [[0, 260], [3, 205], [8, 170], [20, 140], [60, 90]]
    residual = [[0, 150], [10, 60], [30, -90], [50, 60], [60, 150]]
    sizes = {"thickness": 0.06, "width": 2, "crack": 0.008, "crack_length": 0.04}
    nozzle = cw.Fracture(
        geometry="surface",
        stress_profile={"rows": applied, **units},
        residual_profile={"rows": residual, **units},
        master_curve=CURVE,
        **sizes | STEEL,
    )
    ending = nozzle.ending_at(nozzle.nominal_values())
    point = ending.assessment(ending.geometry.start(np.array([[0.008]])))
    found = np.ravel([point.toughness, *point.applied, *point.residual()]) / 1e6
    assert found == pytest.approx([120.67, 29.889, 25.195, 16.079, 14.586], 1e-4)
    assert point.reserve_factor().item() == pytest.approx(2.0406, 1e-4)
