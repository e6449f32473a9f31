import numpy as np
import pytest

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning, InputError
from ot_crackwave.mechanics.fatigue.ranges import rainflow_cycles
from ot_crackwave.models.evaluation import Evaluator

YEAR, MODULUS = 365.25 * 86400, 0.3 * 1.0**2 / 6  # that of the section
LORRY = {"axles": ["70 kN", "150 kN", "90 kN", "95 kN"], "spacings": ["3.2 m", 5.2, "1300 mm"]}


def girder(spans=(20,), vehicles="en1991_flm4_long", position=10.0, traffic=None, **keys):
    places = np.r_[0, np.cumsum(spans)].tolist()
    members = {f"m{i}": {"start": f"n{i}", "end": f"n{i + 1}"} for i in range(len(spans))}
    own = {"path": list(members), "vehicles": vehicles, "frequency": "1000 / year"}
    table = {
        "young_modulus": 210e9,
        "width": 0.3,
        "height": 1.0,
        "theory": "euler_bernoulli",
        "nodes": {f"n{i}": [x, 0] for i, x in enumerate(places)},
        "supports": {f"n{i}": "roller" if i else "pinned" for i in range(len(places))},
        "members": members,
        "gauges": {"g": {"member": "m0", "position": position}},
        "traffic": own | (traffic or {}),
    }
    return cw.Frame(**table | keys)


def moments(frame):
    found = frame.evaluate()
    return [found[x] * MODULUS / 1e3 for x in found if "vehicle_range" in x]


def test_the_lorries_greatest_moments_on_a_simple_span():
    assert moments(girder()) == pytest.approx([842.5, 1325, 1590.5, 1210, 1318], rel=1e-12)
    assert moments(girder(vehicles="en1991_flm3")) == pytest.approx([1536], rel=1e-12)
    ranges, counts, _ = np.array(girder().stress_blocks("g").rows).T
    equivalent = (counts @ ranges**5 / 1000) ** 0.2 * MODULUS / 1e3
    assert equivalent == pytest.approx(1438.75, abs=0.005)


@pytest.mark.parametrize(
    ("mix", "shares"),
    [("long", [20, 5, 50, 15, 10]), ("medium", [40, 10, 30, 15, 5]), ("local", [80, 5, 5, 5, 5])],
)
def test_each_mix_has_its_shares(mix, shares):
    frame = girder(vehicles=f"en1991_flm4_{mix}")
    counts = {round(x * MODULUS): count for x, count, _ in frame.stress_blocks("g").rows}
    assert [counts[round(1e3 * x)] / 10 for x in moments(frame)] == pytest.approx(shares)


def by_three_moments(places, first, second, gauge):
    """The moment in the first of two spans, under a unit force."""
    a, b = places, first + second - places
    support = np.where(a < first, a * (first**2 - a**2) / first, b * (second**2 - b**2) / second)
    simple = np.minimum(a, gauge) * np.maximum(first - np.maximum(a, gauge), 0) / first
    return (simple - support / (2 * (first + second)) * gauge / first) * (a > 0) * (b > 0)


@pytest.mark.parametrize("gauge", [8.0, 19.0, 20.0])
def test_two_spans_by_the_three_moment_equation(gauge):
    frame, places = girder((20, 27), position=gauge), np.linspace(-1, 48, 99)
    expected = by_three_moments(places, 20, 27, gauge) / MODULUS
    assert frame.influence_line("g", places) == pytest.approx(expected, abs=1e-10)


def test_a_smooth_extremum_between_the_breaks_is_found():
    """Over the middle support, a force at L / sqrt(3) gives the moment P L / (6 sqrt(3))."""
    frame = girder((20, 20), {"axles": ["100 kN"]}, position=20.0)
    stress = 1e5 * 20 / 6 / 3**0.5 / MODULUS
    assert frame.stress_blocks("g").rows == (pytest.approx((stress, 1000, -stress / 2)),) * 2


AWKWARD = {
    "young_modulus": 210e9,
    "width": 0.3,
    "height": 0.9,
    "nodes": {"A": [0, 0], "B": [8, 6], "C": [20, 6], "D": [27, 6], "E": [31, 3], "F": [20, 0]},
    "supports": {
        "A": {"hold": ["ux", "uy"], "kr": 3e8},
        "F": "fixed",
        "D": {"hold": ["uy"], "angle": 0.3, "kx": 1e8},
    },
    "members": {
        "ramp": {"start": "B", "end": "A"},
        "deck": {"start": "B", "end": "C", "hinges": "end", "height": 1.2},
        "side": {"start": "D", "end": "C"},
        "tip": {"start": "D", "end": "E"},
        "pier": {"start": "F", "end": "C"},
    },
    "cracks": {
        "a": {"member": "ramp", "position": 3.0, "depth_ratio": 0.5},
        "b": {"member": "deck", "position": 4.5, "depth_ratio": 0.4, "side": "top"},
        "c": {"member": "pier", "position": 1.0, "depth_ratio": 0.3},
    },
    "gauges": {
        "on_ramp": {"member": "ramp", "position": 6.5, "side": "top"},
        "at_crack": {"member": "deck", "position": 4.5},
        "at_end": {"member": "tip", "position": 0.0},
        "off_path": {"member": "pier", "position": 0.5},
    },
    "loads": {"deck": {"member": "deck", "wy": -2e4}},
}
#: Each member's length, and whether it is crossed from its end.
LEGS = {"ramp": (10, True), "deck": (12, False), "side": (7, True), "tip": (5, False)}


def stepped(places):
    """The gauges' stresses under a unit force at each place, by one static solution each."""
    found, start = np.zeros((len(places), len(AWKWARD["gauges"]))), 0
    for member, (length, is_reversed) in LEGS.items():
        on = (places > start) & (places < start + length)
        own = start + length - places[on] if is_reversed else places[on] - start
        load = {"unit": {"member": member, "position": 1.0, "fy": -1.0}}
        frame = cw.Frame(**AWKWARD | {"loads": load})
        outputs = [f"gauges.{name}.stress" for name in frame.gauges]
        found[on] = Evaluator(frame, ["loads.unit.position"], outputs)(own[:, None])
        start += length
    return found


@pytest.mark.filterwarnings("ignore:gauges.on_ramp reads the lower face")
@pytest.mark.parametrize("way", [1, -1])
def test_an_awkward_frame_has_the_cycles_of_loads_stepped_through_static_solutions(way):
    traffic = {"path": list(LEGS)[::way], "vehicles": [LORRY], "frequency": "1/year", "share": 0.6}
    frame, step = cw.Frame(**AWKWARD, traffic=traffic), 0.05
    # Just before and just after each place, since the lines have jumps.
    places = (np.arange(-1, 44, step)[:, None] + [-1e-8, 1e-8]).ravel()
    lines = stepped(places if way > 0 else 34 - places)
    for name, line in zip(frame.gauges, lines.T, strict=True):
        assert frame.influence_line(name, places) == pytest.approx(line, abs=1e-9 * abs(line).max())
        axles = zip([70e3, 150e3, 90e3, 95e3], [0, 3.2, 8.4, 9.7], strict=True)
        history = sum(0.6 * load * np.roll(line, 2 * round(x / step)) for load, x in axles)
        static, peak = frame.evaluate([f"gauges.{name}.{x}stress" for x in ("", "peak_")]).values()
        history += static
        counted, found = rainflow_cycles(history), np.array(frame.stress_blocks(name).rows)
        counted = np.repeat(counted, np.rint(2 * counted[:, 1]).astype(int), axis=0)
        counted = counted[np.argsort(-counted[:, 0])][::2]
        small = 1e-4 * found[0, 0]
        counted, found = (x[x[:, 0] > 10 * small] for x in (counted, found))
        assert found[:, [0, 2]] == pytest.approx(counted[:, [0, 2]], abs=small)
        assert peak == pytest.approx(history.max(), abs=small)


def test_an_axle_that_leaves_as_the_next_arrives_makes_no_cycle():
    """On a post with an arm, the load comes on and goes off at once."""
    frame = girder(
        vehicles={"axles": [1e5, 1e5], "spacings": [4.0]},
        nodes={"n0": [-2, 3], "mid": [0, 3], "n1": [2, 3], "foot": [0, 0]},
        members={
            "a": {"start": "n0", "end": "mid"},
            "b": {"start": "mid", "end": "n1"},
            "m0": {"start": "foot", "end": "mid"},
        },
        supports={"foot": "fixed"},
        position=1.0,
        traffic={"path": ["a", "b"]},
    )
    cycle = pytest.approx((4e5 / MODULUS, 1000, -1e5 / 0.3))
    assert frame.stress_blocks("g").rows == (cycle, cycle)


@pytest.mark.parametrize(
    "path",
    [
        "height",
        "young_modulus",
        "members.m1.young_modulus",
        "cracks.c.depth",
        "cracks.c.position",
        "gauges.g.position_ratio",
        "nodes.n2.x",
        "loads.own.wy",
        "traffic.share",
        "traffic.frequency",
    ],
)
def test_each_sample_is_the_frame_with_those_values(path):
    frame = girder(
        (20, 24),
        theory="timoshenko",
        cracks={"c": {"member": "m1", "position": 2.0, "depth": 0.3}},
        loads={"own": {"member": "m0", "wy": -1e4}},
    )
    outputs = [name for name in frame.output_units if "range" in name or "peak" in name]
    outputs.append("gauges.g.cycle_rate")
    values = frame.parameters[path].value * np.array([[0.7], [1.0], [1.6]])
    for (value,), row in zip(values, Evaluator(frame, [path], outputs)(values), strict=True):
        alone = frame.with_changes({path: value}).evaluate(outputs)
        assert row == pytest.approx(list(alone.values()), rel=1e-9)


def test_a_gauge_at_a_hinge_has_no_cycles():
    frame = girder((20, 20), position=0.0)
    assert set(frame.evaluate().values()) == {0}
    with pytest.raises(InputError, match=r"gauges\.g: gets no stress from the traffic"):
        frame.stress_blocks("g")


FIELD = {"distribution": "LogNormal", "cov": 0.1, "covariance": "SquaredExponential", "scale": 5.0}
TIE = {"start": "n0", "end": "n1", "tension_only": True}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"vehicles": "en1991_flm4"}, r"traffic\.vehicles.*en1991_flm4_long"),
        ({"vehicles": 3}, "must be a name, a list of vehicles"),
        ({"vehicles": [LORRY, LORRY]}, r"vehicles\.0\.share: is missing"),
        ({"vehicles": [LORRY | {"share": 0.4}] * 2}, "add up to 0.8"),
        ({"vehicles": [LORRY | {"spacings": [1.0]}]}, "4 axles need 3"),
        ({"vehicles": [LORRY | {"axles": ["7 m"] * 4}]}, r"vehicles\.0\.axles"),
        ({"traffic": {"path": ["m0", "m9"]}}, r"traffic\.path: .*m9"),
        ({"traffic": {"path": ["m0", "m0"]}}, "names m0 twice"),
        ({"spans": (20, 9, 9), "traffic": {"path": ["m0", "m2"]}}, "reach the node n1"),
        ({"gauges": None}, "gauges: is missing"),
        ({"members": {"m0": {"start": "n0", "end": "n1"}, "tie": TIE}}, "no influence line"),
        ({"fields": {"members.m0.height": FIELD}}, "under traffic"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(InputError, match=message):
        girder(**keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"vehicles": {"axles": [70, 130], "spacings": [4.5]}}, "axle load 70 N"),
        ({"vehicles": {"axles": [7e4, 13e4], "spacings": [4500]}}, "spacing 4500 m"),
        ({"traffic": {"frequency": 500000}}, "a bare number is per second"),
    ],
)
def test_forgotten_units_make_results_doubtful(keys, message):
    with pytest.warns(AccuracyWarning, match=message):
        girder(**keys).evaluate()
