"""S-N lives, against hand calculations, quadrature and closed forms."""

import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning
from ot_crackwave.mechanics.fatigue.ranges import DirlikRanges
from ot_crackwave.models.kinds import portrait_of
from ot_crackwave.models.sn.named_curves import named_curves

YEAR = 365.25 * 86400
LINE = {"basis": "design", "log_a": 12.0, "slope": 3, "unit": "MPa"}  # 1e6 cycles at 100 MPa
WEIBULL = {"scale": "12 MPa", "shape": 0.8}


def detail(**keys):
    has_load = any(key.startswith(("stress_", "pressure")) for key in {*keys} - {"stress_ratio"})
    return cw.SN(**{"curve": LINE} | ({} if has_load else {"stress_range": "100 MPa"}) | keys)


def design_cycles(**keys):
    return detail(**keys).evaluate()["design_cycles"]


def class_d(megapascals):
    return np.maximum(10**12.164 / megapascals**3, 10**15.606 / megapascals**5)


@pytest.mark.parametrize(
    ("curve", "megapascals", "cycles"),
    [
        ("en1993_80", 100, 1.024e6),
        ("en1993_80", 45, 1.92808e7),
        ("en1993_36", 36, 2e6),
        ("en1993_160", 0.73681 * 160, 5e6),
        ("en1993_71", 0.40472 * 71, 1e8),
        ("en1993_71", 0.40470 * 71, np.inf),
        ("dnv2016_air_D", 100, 1.45881e6),
        ("dnv2016_air_D", 40, 3.94185e7),
        ("dnv2016_cathodic_D", 100, 10**5.764),
        ("dnv2016_cathodic_D", 60, 10**15.606 / 60**5),
        ("dnv2016_cathodic_B1", 200, 10**14.917 / 200**4),
        ("dnv2016_free_corrosion_B1", 10, 10**9.436),
    ],
)
def test_a_named_curve(curve, megapascals, cycles):
    found = design_cycles(curve=curve, stress_range=1e6 * megapascals)
    assert found == pytest.approx(cycles, rel=1e-4)


def test_the_lines_of_each_class_cross_at_its_stated_knee():
    knees = {"air": 1e7, "cathodic": 1e6}
    bent = {name: x for name, x in named_curves().items() if name.split("_")[1] in knees}
    assert len(bent) == 28
    for name, curve in bent.items():
        at_the_knee = curve.lines.cycles_at(np.exp(curve.lines.log_knee)).item()
        assert at_the_knee == pytest.approx(knees[name.split("_")[1]], rel=0.01), name


def test_free_corrosion_leaves_a_third_of_the_life():
    for name in ("C", "C1", "C2", "D", "E", "F", "F1", "F3", "G", "W1", "W2", "W3"):
        dry, wet = (design_cycles(curve=f"dnv2016_{x}_{name}") for x in ("air", "free_corrosion"))
        assert abs(np.log10(3 * wet / dry)) < 0.001, name  # each log a has three decimals


def test_the_damage_of_weibull_ranges():
    weld = detail(curve="dnv2016_air_D", stress_weibull=WEIBULL, service_cycles=1e8)
    assert weld.evaluate()["damage"] == pytest.approx(1.70893, rel=1e-5)


@pytest.mark.parametrize("second", [5, 9, 22, 60])
@pytest.mark.parametrize(("scale", "shape"), [(12, 0.8), (3, 0.5), (40, 2), (400, 1)])
@pytest.mark.parametrize("cutoff", [None, 40])
def test_two_slopes_against_quadrature(second, scale, shape, cutoff):
    curve = LINE | {"second_slope": second, "knee_cycles": 8e6, "cutoff": cutoff and 1e6 * cutoff}
    density = stats.weibull_min(shape, scale=scale).pdf
    stresses = np.geomspace(cutoff or 1e-2, 1e5, 20_001)
    damage = (stresses / 50) ** np.where(stresses > 50, 3, second) / 8e6
    expected = integrate.trapezoid(damage * density(stresses), stresses)
    found = design_cycles(curve=curve, stress_weibull={"scale": 1e6 * scale, "shape": shape})
    assert 1 / found == pytest.approx(expected, rel=5e-4)


def test_a_rare_great_range_does_not_hide_the_small_ones_on_a_flat_line():
    curve = LINE | {"second_slope": 22, "knee_cycles": 8e6}
    blocks = {"rows": [[600, 1], [45, 1e7]], "unit": "MPa"}
    weld = detail(curve=curve, stress_blocks=blocks, service_cycles=1e7 + 1)
    assert weld.evaluate()["damage"] == pytest.approx(600**3 / 1e12 + 0.9**22 / 0.8, rel=0.015)


def test_blocks_and_a_history_by_hand():
    blocks = {"rows": [[100, 10, 50], [45, 200, 0], [20, 5000, 0]], "unit": "MPa", "duration": 60}
    weld = detail(curve="en1993_80", stress_blocks=blocks, service_life=600)
    damage = 10 / 1.024e6 + 200 / 1.92808e7
    assert weld.evaluate()["damage"] == pytest.approx(10 * damage, rel=1e-5)
    assert weld.evaluate()["design_life"] == pytest.approx(60 / damage, rel=1e-5)
    assert "means do not enter" in " ".join(weld.remarks([])) and not weld.all_slips()
    history = {"values": [0, 100, 30, 80], "unit": "MPa", "time_step": 0.5}
    life = detail(stress_history=history).evaluate()["design_life"]
    assert life == pytest.approx(2e12 / (100**3 + 50**3))


def test_a_gaussian_stress_against_quadrature():
    moments = {"stress_rms": 15e6, "mean_frequency": 8, "crossing_rate": 10, "peak_rate": 16}
    turn = 2 * np.pi
    ranges = DirlikRanges.of(
        15**2 * np.array([1, 8 * turn, (10 * turn) ** 2, (160 * turn**2) ** 2])
    )
    z = np.linspace(1e-3, 12, 5001)
    damage = integrate.trapezoid(ranges.density(z) / class_d(30 * z), z)
    found = detail(curve="dnv2016_air_D", stress_moments=moments).evaluate()["design_life"]
    assert found == pytest.approx(1 / (16 * damage), rel=1e-4)


@pytest.mark.parametrize("second", [5, 22])
def test_a_scatter_table_adds_the_damage_of_its_rows(second):
    curve = LINE | {"second_slope": second, "knee_cycles": 8e6, "cutoff_cycles": 1e9}
    rows = [[0.9, 0.2, 5, 1.2], [0.1, 0.1, 20, 0.7]]
    each = [
        share * rate / design_cycles(curve=curve, stress_weibull={"scale": 1e6 * q, "shape": h})
        for share, rate, q, h in rows
    ]
    weld = detail(curve=curve, stress_scatter={"rows": rows, "unit": "MPa"})
    assert weld.evaluate()["design_life"] == pytest.approx(1 / sum(each), rel=1e-4)


def test_every_form_of_one_curve_gives_one_life():
    by_strength = {"basis": "design", "slope": 3, "strength": "80 MPa", "strength_cycles": 2e6}
    bent = {"second_slope": 5, "knee_cycles": 5e6}
    in_ksi = {"basis": "design", "slope": 3, "unit": "ksi"}
    forms = [
        by_strength | bent | {"cutoff_cycles": 1e8},
        by_strength | bent | {"strength": "40 MPa", "stress": "amplitude", "cutoff": 16.18853e6},
        in_ksi | bent | {"log_a": np.log10(2e6 * (80 / 6.894757) ** 3), "cutoff_cycles": 1e8},
        LINE | bent | {"log_a": np.log10(2e6 * 40**3), "stress": "amplitude", "cutoff_cycles": 1e8},
    ]
    named = design_cycles(curve="en1993_80", stress_weibull=WEIBULL)
    for curve in forms:
        assert design_cycles(curve=curve, stress_weibull=WEIBULL) == pytest.approx(named, rel=1e-5)


def test_the_mean_curve_lies_two_deviations_above_the_design_curve():
    on_design = detail(miner_sum=0.5, scf=2).evaluate()
    assert on_design["design_cycles"] == pytest.approx(1e6 / 8)
    assert on_design["cycles"] == pytest.approx(0.5 * 10**0.4 * 1e6 / 8)
    on_mean = detail(curve=LINE | {"basis": "mean"}, log10_std=0.3, score=1.0).evaluate()
    expected = {"cycles": 10**6.3, "design_cycles": 10**5.4, "damage_per_cycle": 10**-5.4}
    assert on_mean == pytest.approx(expected)


@pytest.mark.parametrize(
    ("keys", "factor"),
    [
        ({"curve": "dnv2016_air_F", "thickness": "40 mm"}, 1.6**0.25),
        ({"curve": "dnv2016_air_F", "thickness": "10 mm"}, 1),
        ({"curve": "dnv2016_air_C", "thickness": "50 mm"}, 2**0.05),
        ({"curve": "dnv2016_free_corrosion_C", "thickness": "50 mm"}, 2**0.15),
        ({"curve": "dnv2016_air_F", "thickness": 0.032, "reference_thickness": 0.016}, 2**0.25),
        ({"thickness": 0.05, "thickness_exponent": 0.2, "reference_thickness": 0.025}, 2**0.2),
    ],
)
def test_the_thickness_effect_is_a_factor_on_the_ranges(keys, factor):
    plain = design_cycles(curve=keys.get("curve", LINE), stress_weibull=WEIBULL, scf=float(factor))
    assert design_cycles(stress_weibull=WEIBULL, **keys) == pytest.approx(plain)


def test_a_pressure_gives_the_hoop_stress_at_the_bore():
    pipe, hoop = {"diameter": 0.4, "thickness": 0.1}, 5 / 3  # radii of 2 to 1
    assert design_cycles(pressure=60e6, **pipe) == pytest.approx(1e12 / (60 * hoop) ** 3)
    assert design_cycles(pressure=120e6, stress_ratio=0.5, **pipe) == pytest.approx(1e6)
    blocks = {"rows": [[60, 7]], "unit": "MPa"}
    assert design_cycles(pressure_blocks=blocks, **pipe) == pytest.approx(1e6)


def test_growing_traffic():
    weld = detail(frequency="20000 / year", frequency_growth="2 % / year", service_life="10 year")
    found = weld.evaluate()
    assert found["design_life"] / YEAR == pytest.approx(np.log(2) / 0.02)
    assert found["design_cycles"] == pytest.approx(1e6)
    assert found["damage"] == pytest.approx(np.expm1(0.2))


def test_a_stage_that_lifts_the_range_over_the_knee():
    stages = {"heavier": {"start": "20 year", "scale": 1.5, "frequency_scale": 2}}
    keys = {"curve": "dnv2016_air_D", "stress_range": 40e6, "frequency": "1e6 / year"}
    found = detail(**keys, stages=stages, service_cycles=22e6).evaluate()
    left = (1 - 20e6 / class_d(40)) * class_d(60)
    assert found["design_cycles"] == pytest.approx(20e6 + left)
    assert found["design_life"] / YEAR == pytest.approx(20 + left / 2e6)
    assert found["damage"] == pytest.approx(20e6 / class_d(40) + 2e6 / class_d(60))


def test_lives_in_kilometres_and_in_flights():
    blocks = {"rows": [[100, 50]], "unit": "MPa"}
    axle = detail(stress_blocks=blocks, usage={"distance": "10 km"}, service_distance="1e5 km")
    assert axle.output_units["design_life"] == "m"
    assert axle.evaluate(["design_life", "damage"]) == pytest.approx(
        {"design_life": 2e8, "damage": 0.5}
    )
    wing = detail(stress_blocks=blocks, usage={"flights": 2}, service_flights=1e4)
    assert wing.evaluate(["design_life", "damage"]) == pytest.approx(
        {"design_life": 4e4, "damage": 0.25}
    )


@pytest.mark.parametrize("keys", [{"stress_range": 0.0}, {"stress_range": "20 MPa"}])
def test_a_load_that_does_no_damage(keys):
    found = detail(curve="en1993_80", frequency=1.0, service_life=YEAR, **keys).evaluate()
    assert found.pop("damage") == 0 and {*found.values()} == {np.inf}


@pytest.mark.parametrize(
    "load",
    [{"stress_weibull": WEIBULL}, {"stress_blocks": {"rows": [[90, 1], [45, 9]], "unit": "MPa"}}],
)
def test_every_number_can_be_an_input(load):
    curve = LINE | {"second_slope": 5, "knee_cycles": 8e6, "cutoff_cycles": 1e8}
    wall = {"thickness": 0.04, "thickness_exponent": 0.2, "reference_thickness": 0.025}
    weld = detail(
        curve=curve, frequency=0.1, frequency_growth=1e-9, service_life=1e8, **wall, **load
    )
    paths, outputs = list(weld.parameters), list(weld.output_units)
    assert {"log10_std", "score", "curve.slope", "curve.knee_cycles"} <= {*paths}
    nominal = np.array([weld.parameters[path].value or 0.5 for path in paths])
    sample = nominal * np.random.default_rng(0).uniform(0.97, 1.03, (4, len(paths)))
    function = pickle.loads(pickle.dumps(cw.function(weld, paths, outputs)))
    for row, found in zip(sample, np.array(function(sample)), strict=True):
        one = weld.with_changes(dict(zip(paths, row, strict=True))).evaluate()
        assert found == pytest.approx(list(one.values()), rel=1e-5)


def test_a_script_that_leaves_out_the_scatter_is_told():
    with pytest.warns(AccuracyWarning, match="only that of the mean curve"):
        cw.function(detail(), ["scf"], ["cycles"])([1.0])
    on_design = cw.function(detail(), ["scf"], ["design_cycles"])
    assert on_design([2.0])[0] == pytest.approx(125e3)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"curve": "dnv_air_F"}, "dnv2016_air_.*and a class"),
        ({"curve": "en1993_85"}, "a category: 160"),
        ({"curve": 80}, "must be a name"),
        ({"curve": {"log_a": 12.0, "slope": 3, "unit": "MPa"}}, "curve.basis: is missing"),
        ({"curve": LINE | {"unit": None}}, "curve.unit: is missing"),
        ({"curve": LINE | {"second_slope": 5}}, "knee_cycles: is missing"),
        ({"curve": LINE | {"second_slope": 2, "knee_cycles": 1e7}}, "exchanged"),
        ({"curve": LINE | {"cutoff": 30.0}}, "too small to be in pascals"),
        ({"curve": "en1993_80", "thickness": "40 mm"}, "no thickness effect of its own"),
        ({"thickness": "40 mm", "thickness_exponent": 0.2}, "reference_thickness: is missing"),
        ({"thickness_exponent": 0.2}, "thickness: is missing"),
        ({"stress_range": 100.0}, "too small to be in pascals"),
        ({"stress_blocks": {"rows": [[100, 1]], "unit": "Pa"}}, "too small to be in pascals"),
        ({"pressure": "10 MPa"}, "diameter: is missing"),
        ({"pressure": "10 MPa", "diameter": 0.1, "thickness": 0.05}, "outer radius"),
        ({"diameter": 0.5}, "goes with cycles of pressure"),
        ({"service_life": "20 year"}, "or give service_cycles"),
        ({"frequency": 1.0, "service_flights": 10}, "or give service_life"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(cw.InputError, match=words):
        detail(**keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"curve": LINE | {"unit": "Pa"}}, "unlike any real detail"),
        ({"curve": LINE | {"log_a": 27.6}}, "base 10"),
        ({"curve": LINE | {"log_a": 1e12}}, "base 10"),
        ({"curve": "en1993_80", "stress_range": "100 ksi"}, "low-cycle"),
        ({"log10_std": 20.0}, "factor of ten"),
        ({"curve": "dnv2016_air_F", "thickness": 40.0}, "thickness"),
    ],
)
def test_slips(keys, words):
    assert words in " ".join(map(str, detail(**keys).all_slips()))


def test_a_stress_ratio_is_said_to_have_no_effect():
    assert "takes only the ranges" in detail(stress_ratio=0.1).given_in_vain([])[0]


@pytest.mark.slow
@pytest.mark.parametrize("keys", [{}, {"stress_range": 0.0}, {"stress_weibull": WEIBULL}])
def test_the_drawing_shows_both_curves_and_the_load(keys):
    from matplotlib.figure import Figure

    ax = Figure().subplots()
    portrait_of(detail(**keys)).structure.draw(ax)
    _, design, mean = ax.lines
    assert mean.get_xdata() == pytest.approx(10**0.4 * design.get_xdata())
    assert design.get_xdata()[-1] * design.get_ydata()[-1] ** 3 == pytest.approx(1e12)


def test_a_model_survives_pickling():
    for weld in (detail(curve="dnv2016_air_F", thickness=0.04), detail(log10_std=0.3)):
        assert pickle.loads(pickle.dumps(weld)).evaluate() == weld.evaluate()
