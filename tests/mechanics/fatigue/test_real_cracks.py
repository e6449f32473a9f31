"""Shapes, laws and loads against reference values, and against the equations solved by hand."""

from functools import partial
from itertools import product
from math import pi, sqrt

import numpy as np
import openturns as ot
import pytest
from damocles.newman_raju import NewmanRajuCornerCrack, NewmanRajuSurfaceCrack
from mechanics.fatigue import by_hand
from specimens import HANDBOOK, IN_MM, WELD, lognormal, output

import ot_crackwave as cw
from ot_crackwave.mechanics.fatigue import stepper
from ot_crackwave.mechanics.fracture.profile import StressProfile
from ot_crackwave.mechanics.fracture.shapes import SHAPES

pytestmark = pytest.mark.filterwarnings("ignore:.*(left the range|grew beyond|ratio above|ignores)")

SURFACE = cw.CrackGrowth(
    geometry="surface",
    thickness="25 mm",
    width="1000 mm",
    aspect_ratio=0.62,
    initial_crack="0.15 mm",
    critical_crack="20 mm",
    stress_range="80 MPa",
    paris={"coefficient": 5.86e-13, "exponent": 2.88, **IN_MM},
)
HOLE = {"geometry": "hole", "hole_radius": 3e-3, "initial_crack": 0.25e-3, "critical_crack": 0.02}
LINE = {"coefficient": 1e-10, "exponent": 3, **HANDBOOK}
CLOSURE = {"constraint": 2, "flow_stress_ratio": 0.3, "p": 0.25}
NASGRO = (
    LINE
    | CLOSURE
    | {
        "coefficient": 1.5e-10,
        "exponent": 3.2,
        "q": 1,
        "threshold": 3e6,
        "threshold_coefficient": 1.2,
        "toughness": 70e6,
    }
)


def intensities(name, a, c, **dimensions):
    columns = {key: np.array([[value]], float) for key, value in dimensions.items()}
    shape = SHAPES[name].of({"geometry_factor": 1, "aspect_ratio": a / c, **columns})
    stress = StressProfile.nominal(columns.get("bending_share"))
    return [k.item() for k in shape.intensities((np.array([[a]]), np.array([[c]])), stress)]


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({}, (3.90077, 2.74831)),
        ({"bending_share": 1}, (2.93350, 2.53724)),
        ({"bending_share": 0.5, "attachment_length": 0.04}, (3.65124, 6.67406)),
    ],
)
def test_the_intensities_of_a_surface_crack(more, expected):
    found = intensities("surface", 5e-3, 12.5e-3, thickness=0.025, width=0.3, **more)
    assert np.multiply(found, 1e3**0.5) == pytest.approx(expected, rel=3e-6)


@pytest.mark.parametrize("aspect", [0.2, 0.7, 1.0])
@pytest.mark.parametrize(
    ("name", "theirs"), [("surface", NewmanRajuSurfaceCrack), ("corner", NewmanRajuCornerCrack)]
)
def test_damocles_has_the_same_factors(name, theirs, aspect):
    a = 0.004
    found = intensities(name, a, a / aspect, thickness=0.01, width=0.1)
    factors = [
        theirs(0.01, 0.1 / SHAPES[name].radii, aspect, tip).y(a) for tip in ("depth", "surface")
    ]
    assert found == pytest.approx(np.ravel(factors) * sqrt(pi * a), rel=1e-9)


@pytest.mark.parametrize(
    ("changes", "cycles", "depth", "radius", "end"),
    [
        ({}, 1.215675e7, 20, 25.439, 1),
        ({"bending_share": 1, "critical_crack": 0.015}, 1.617470e7, 15, 40.526, 1),
        ({"attachment_length": 0.06}, 1.396776e6, 20, 92.169, 1),
        ({"attachment_length": 0.06, "width": 0.12}, 1.250340e6, 8.153, 30, 4),
    ],
)
def test_the_lives_of_surface_cracks(changes, cycles, depth, radius, end):
    found = SURFACE.with_changes(changes).evaluate()
    assert list(found.values()) == pytest.approx([cycles, depth / 1e3, radius / 500, end], rel=1e-4)


def test_an_edge_crack_is_a_poor_stand_in():
    edge = {"geometry": "edge", "width": 0.025, "thickness": None, "aspect_ratio": None}
    cycles = output(SURFACE.with_changes(edge), "cycles")
    assert [cycles / 1.215675e7, cycles / 1.396776e6] == pytest.approx([0.26, 2.24], abs=0.005)


def test_the_weld_of_a_bridge_ends_by_its_length():
    found = WELD.evaluate()
    assert list(found.values()) == pytest.approx([1.45581e8, 16.255e-3, 0.15, 4], rel=2e-4)


@pytest.mark.parametrize(
    ("keys", "cycles"),
    [
        ({"paris": LINE}, 58_515.4),
        ({"paris": LINE, "geometry": "hole_both_sides"}, 38_596.9),
        ({"walker": LINE | {"gamma": 0.6}, "stress_ratio": 0.5}, 25_470.3),
        ({"walker": LINE | {"gamma": 0.6}, "mean_stress": 150e6}, 25_470.3),
        ({"walker": LINE | {"gamma": 0.6}, "stress_ratio": -1}, 468_124),
        ({"nasgro": NASGRO, "stress_range": 70e6, "stress_ratio": 0.1}, 179_646),
        ({"nasgro": NASGRO, "stress_range": 70e6, "stress_ratio": 0.5}, 74_998.9),
    ],
)
def test_cracks_at_a_hole(keys, cycles):
    model = cw.CrackGrowth(**HOLE | {"stress_range": 100e6} | keys)
    assert output(model, "cycles") == pytest.approx(cycles, rel=2e-6)


def test_newmans_closure():
    model = cw.CrackGrowth(**HOLE, nasgro=NASGRO, stress_range=70e6, stress_ratio=0.1)
    law = model.law_at()(model.nominal_values())
    assert law.closure(np.array(0.1)).item() == pytest.approx(0.34217, abs=5e-6)


def test_weibull_ranges_on_two_stages():
    plate = cw.CrackGrowth(
        geometry="constant",
        geometry_factor=1.12,
        initial_crack=0.15e-3,
        critical_crack=0.02,
        stress_weibull={"scale": 12e6, "shape": 0.8},
        paris={"constants": "bs7910_air_high_r"},
    )
    assert output(plate, "cycles") == pytest.approx(2.20281e8, rel=3e-6)
    # A random shape takes the incomplete gamma function itself, and not its table.
    cycles = cw.function(plate, ["stress_weibull.shape"], ["cycles"])([[0.8], [0.9]])
    assert cycles[0, 0] == pytest.approx(2.20281e8, rel=3e-6)
    # One equivalent range is no substitute.
    alike = 12e6 * ot.SpecFunc.Gamma(1 + 2.88 / 0.8) ** (1 / 2.88)
    constant = plate.with_changes({"stress_weibull": None, "stress_range": alike})
    assert output(constant, "cycles") == np.inf
    single = constant.with_changes({"paris.threshold": None, "paris.lower_stage": None})
    assert output(single, "cycles") / 2.20281e8 == pytest.approx(0.29, abs=0.005)


def random_crack(seed):
    """A model, and its cycles, depth and length by hand."""
    rng = np.random.default_rng(seed)
    t, width = rng.uniform(8, 60), rng.uniform(100, 1500)
    a, aspect, stress = np.exp(rng.uniform(np.log([0.1, 0.1, 60]), np.log([3, 2, 200])))
    stress = max(stress, 80 / sqrt(a))  # so that it starts; the other tip may well stall
    changes = {"thickness": t / 1e3, "width": width / 1e3, "critical_crack": 0.7 * t / 1e3}
    changes |= {"initial_crack": a / 1e3, "aspect_ratio": aspect, "stress_range": stress * 1e6}
    changes |= {"paris": {"constants": "bs7910_air_high_r"}}
    if seed % 4 == 0:
        changes["geometry"], radii = "corner", 1
        intensity = partial(by_hand.corner, t=t, width=width)
    else:
        share, length = rng.choice([0, rng.uniform(), 1]), rng.uniform(5, 150) if seed % 2 else None
        changes |= {"bending_share": share, "attachment_length": length and length / 1e3}
        intensity = partial(by_hand.surface, t=t, width=width, share=share, length=length)
        radii = 2

    def rate(k, size):
        return by_hand.two_stages(k * stress)

    cycles, a, c = by_hand.two_tips(intensity, rate, a, a / aspect, 0.7 * t, width / 2 / radii)
    return SURFACE.with_changes(changes), [cycles, a / 1e3, radii * c / 1e3]


@pytest.mark.parametrize("seed", range(12))
def test_random_part_through_cracks(seed):
    model, expected = random_crack(seed)
    assert list(model.evaluate().values())[:3] == pytest.approx(expected, rel=1e-3)
    history = model.history()
    assert history.times[-1] == pytest.approx(expected[0], rel=1e-3)
    halfway = model.with_changes({"critical_crack": history.sizes[48, 0]})
    assert output(halfway, "cycles") == pytest.approx(history.times[48], rel=2e-3)


STAGES = {"coefficient": 5.86e-13, "exponent": 2.88, "threshold": "63 MPa sqrt(mm)", **IN_MM}
STAGES["lower_stage"] = {"coefficient": 4.8e-18, "exponent": 5.1}
OF_STEEL = {"coefficient": 2e-12, "exponent": 2.8, "threshold": "90 MPa sqrt(mm)", "q": 0, **IN_MM}
LAWS = {
    "paris": (STAGES, lambda delta, ratio, size: by_hand.two_stages(delta)),
    "walker": (STAGES | {"gamma": 0.6}, lambda delta, ratio, size: by_hand.walker(delta, ratio)),
    "nasgro": (OF_STEEL | CLOSURE | {"threshold_coefficient": 0.3}, by_hand.nasgro),
    "growth_table": (
        {"rows": by_hand.TABLE, "stress_ratios": [0, 0.6], **IN_MM},
        lambda delta, ratio, size: by_hand.table(delta, ratio),
    ),
}
BLOCKS = [[20 + 9 * index, 3.0**-index, 40 - 7 * index] for index in range(11)]
EDGES = np.geomspace(0.5, 900, 8001)
SPECTRUM = cw.Spectrum(breakpoints=[(1, 20), (5, 80), (20, 2)], unit="MPa^2/Hz")


def classes(law):
    """Rows of a range, its share and a mean of 0."""
    shares = -np.diff(np.ravel(law.computeComplementaryCDF(EDGES[:, None])))
    return np.column_stack([np.sqrt(EDGES[1:] * EDGES[:-1]), shares, 0 * shares])[shares > 1e-15]


def listed(key):
    """A load's table, and its cycles."""
    if key == "stress_weibull":
        return {"scale": 25e6, "shape": 0.9}, classes(ot.WeibullMin(25, 0.9))
    if key == "stress_psd":
        moments = SPECTRUM.at(SPECTRUM.nominal_values("s"), "s").moments()[0]
        return SPECTRUM, classes(cw.dirlik(moments / 1e12))
    if key == "stress_blocks":
        return {"rows": BLOCKS, "unit": "MPa"}, np.divide(BLOCKS, [1, np.sum(BLOCKS, 0)[1], 1])
    if key == "stress_history":
        record = {"values": [90, -30, 60, 10, 70, -60], "unit": "MPa", "time_step": 1}
        return record, [[150, 1 / 3, 15], [100, 1 / 3, 20], [50, 1 / 3, 35]]
    return 90e6, [[90, 1, 0]]


LOADS = ["stress_range", "stress_blocks", "stress_history", "stress_weibull", "stress_psd"]


@pytest.mark.slow
@pytest.mark.parametrize(("law", "load"), list(product(LAWS, LOADS)))
def test_every_law_under_every_load(law, load):
    (table, growth), (given, cycles) = LAWS[law], listed(load)

    def rate(k, size):
        total = 0.0
        for delta, share, mean in cycles:
            ratio = 1 - delta / (mean + 25 + delta / 2)
            total += share * growth(k * delta, ratio, size)
        return total

    keys = {law: table, load: given, "mean_stress": 25e6, "initial_crack": 1e-3}
    crack = cw.CrackGrowth(**HOLE | keys)
    for size in (0.3, 1.0, 20.0):
        values, k = crack.nominal_values(), sqrt(pi * size)
        ours = crack.crack().crack(values).rate
        with np.errstate(divide="ignore"):
            found = ours(np.array([[k / 1e3**0.5]]), np.array([[size / 1e3]])).item()
        assert 1e3 * found == pytest.approx(rate(k, size), rel=2e-3 if len(cycles) > 20 else 1e-4)
    if len(cycles) < 20:
        expected = by_hand.one_tip(
            lambda a: (0.6762 + 0.8734 / (0.3246 + a / 3)) * sqrt(pi * a), rate, 1, 20
        )
        assert output(crack, "cycles") == pytest.approx(expected, rel=1e-4)
        corner = {"geometry": "corner", "thickness": 0.03, "width": 0.1, "aspect_ratio": 1.3}
        crack = cw.CrackGrowth(**corner, **keys, critical_crack=0.02)
        intensity = partial(by_hand.corner, t=30, width=100)
        expected = by_hand.two_tips(intensity, rate, 1, 1 / 1.3, 20, 50)[0]
        assert output(crack, "cycles") == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("law", "load"), list(product(LAWS, LOADS)))
def test_any_number_can_be_random(law, load):
    """A sample gives what its points give one at a time, where all is shared."""
    keys = {law: LAWS[law][0], load: listed(load)[0], "mean_stress": 25e6, "initial_crack": 2e-3}
    geometry = {"geometry": "surface", "thickness": 0.01, "width": 0.1, "aspect_ratio": 0.5}
    geometry |= {"bending_share": 0.3, "attachment_length": 0.02, "critical_crack": 3e-3}
    model = cw.CrackGrowth(**(geometry if len(law + load) % 2 else HOLE) | keys)
    given = {path: x.value for path, x in model.parameters.items() if x.value and not x.derived}
    points = np.random.default_rng(1).uniform(0.95, 1.05, (2, len(given))) * list(given.values())
    together = np.ravel(cw.function(model, list(given), ["cycles"])(points))
    alone = [output(model.with_changes(dict(zip(given, x, strict=True))), "cycles") for x in points]
    assert together == pytest.approx(alone, rel=2e-4)


def test_a_long_history_in_classes_keeps_its_life():
    record = np.cumsum(np.random.default_rng(2).normal(0, 25, 20_000))
    record = record - np.convolve(record, np.ones(41) / 41, "same") + 30
    history = {"values": record[50:-50], "unit": "MPa", "time_step": 1}
    model = cw.CrackGrowth(**HOLE, walker=LINE | {"gamma": 0.5}, stress_history=history)
    delta, count, mean = model.crack().load.rows.T
    peak = np.maximum(mean + delta / 2, 0)
    alike = (count @ np.sqrt(peak * np.minimum(peak, delta)) ** 3 / count.sum()) ** (1 / 3)
    expected = output(cw.CrackGrowth(**HOLE, paris=LINE, stress_range=alike), "cycles")
    assert output(model, "cycles") == pytest.approx(expected, rel=1e-3)


def test_a_slow_start_just_below_the_threshold_of_the_common_range_is_seen():
    onset, rows = 1.002e-3, [[200, 1], [50, 1e6]]
    plate = cw.CrackGrowth(
        geometry="constant",
        initial_crack=1e-3,
        critical_crack=0.1,
        paris=LINE | {"threshold": 50e6 * sqrt(pi * onset)},
        stress_blocks={"rows": rows, "unit": "MPa"},
    )
    spans = -2 * np.diff(np.array([1e-3, onset, 0.1]) ** -0.5) / (1e-10 * pi**1.5)
    moments = np.cumsum([200**3, 1e6 * 50**3]) / (1e6 + 1)
    assert output(plate, "cycles") == pytest.approx((spans / moments).sum(), rel=1e-4)


def test_a_table_of_factors_breaks_at_its_first_crest_and_stops_in_its_trough():
    rows = [[0, 2.0], [10, 0.5], [50, 0.5]]
    keys = {"geometry": "table", "geometry_table": {"rows": rows, "unit": "mm"}, "paris": LINE}
    plate = cw.CrackGrowth(**keys, initial_crack=1e-3, critical_crack=0.05, stress_range=100e6)

    def intensity(a):
        return np.interp(a, *np.transpose(rows)) * np.sqrt(pi * a / 1e3)

    expected = by_hand.one_tip(intensity, lambda k, size: 1e-7 * (100 * k) ** 3, 1, 50)
    assert output(plate, "cycles") == pytest.approx(expected, rel=1e-5)
    brittle = plate.with_changes({"toughness": 100e6 * intensity(4.0), "peak_stress": 100e6})
    assert output(brittle, "final_crack") == pytest.approx(4e-3, rel=1e-9)
    arrested = plate.with_changes({"paris.threshold": 100e6 * 1.001 * intensity(10.0)})
    assert arrested.evaluate(["cycles", "ended_by"]) == {"cycles": np.inf, "ended_by": 0}


def test_a_surface_crack_that_never_starts_or_starts_critical():
    model = SURFACE.with_changes(
        {"paris.threshold": "63 MPa sqrt(mm)", "toughness": 50e6, "peak_stress": 300e6}
    )
    points = [[0.15e-3], [5e-3], [0.019], [0.03]]
    found = np.array(cw.function(model, ["initial_crack"], ["cycles", "ended_by"])(points))
    assert found[[0, 2, 3]].tolist() == [[np.inf, 0], [0, 2], [0, 1]]
    assert found[1, 0] > 0 and found[1, 1] == 2
    end = model.with_changes({"initial_crack": 5e-3}).evaluate()
    tips = intensities(
        "surface", end["final_crack"], end["final_length"] / 2, thickness=0.025, width=1
    )
    assert 300e6 * max(tips) == pytest.approx(50e6, rel=1e-8)


@pytest.mark.slow
def test_form_finds_its_way_on_a_welded_crack():
    inputs = ["stress_weibull.scale", "initial_crack", "paris.lower_stage.coefficient"]
    laws = [
        lognormal(WELD.parameters[x].value, cov)
        for x, cov in zip(inputs, (0.2, 0.66, 0.85), strict=True)
    ]
    life = ot.CompositeRandomVector(
        cw.function(WELD, inputs, ["cycles"]), ot.RandomVector(ot.JointDistribution(laws))
    )
    event = ot.ThresholdEvent(life, ot.Less(), 3e7)
    form, sampled = (cw.estimate(event, x, seed=1) for x in ("form", "importance_sampling"))
    assert form.status == "ok" and form.probability == pytest.approx(sampled.probability, rel=0.25)


@pytest.mark.slow
def test_a_tip_that_hovers_at_the_threshold_of_a_block(monkeypatch):
    """Against Euler's short steps, which start and stop with it."""
    rows = [(5, 3000), (10, 1200), (15, 500), (20, 180), (30, 60), (40, 12), (55, 2)]
    plate = {"t": 35, "width": 450, "share": 0, "length": 120}
    lower, upper = np.exp([-40.6, -28.06])

    def speed(a, c, angle):
        unit = by_hand.surface(a, c, angle, **plate)
        grown = (
            n * min(lower * (unit * s) ** 5.1, upper * (unit * s) ** 2.88)
            for s, n in rows
            if unit * s > 63
        )
        return sum(grown) / sum(n for _, n in rows)

    a, c, cycles = 0.1838, 0.3676, 0.0
    while a < 17:
        down, along = speed(a, c, pi / 2), speed(a, c, 0)
        step = 2e-4 / (down / a + along / c)
        a, c, cycles = a + step * down, c + step * along, cycles + step

    changes = {"thickness": 0.035, "width": 0.45, "attachment_length": 0.12, "aspect_ratio": 0.5}
    changes |= {"initial_crack": 0.1838e-3, "critical_crack": 0.017, "stress_range": None}
    changes |= {"stress_blocks": {"rows": rows, "unit": "MPa"}, "paris.coefficient": upper}
    changes |= {"paris.lower_stage": {"coefficient": lower, "exponent": 5.1}}
    changes |= {"paris.threshold": "63 MPa sqrt(mm)"}
    tries, room = [], stepper._room
    monkeypatch.setattr(stepper, "_room", lambda *x: tries.append(1) or room(*x))
    assert SURFACE.with_changes(changes).evaluate()["cycles"] == pytest.approx(cycles, rel=1e-3)
    assert len(tries) < 1000
