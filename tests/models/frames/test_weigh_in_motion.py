import pickle

import numpy as np
import pytest

import ot_crackwave as cw
from ot_crackwave.errors import AccuracyWarning, InputError
from ot_crackwave.models.evaluation import Evaluator
from ot_crackwave.models.frames.weigh_in_motion import WeighedVehicles

ROWS = ((70, 4.5, 130), (70, 4.2, 120, 1.3, 125), (65, 3.4, 140, 6, 90, 1.8, 95))
APART = """\
time,lane,speed (km/h),axles,GVW (kN),W1 (kN),W2 (kN),W3 (kN),W4 (kN),W5 (kN),S1 (m),S2 (m),S3 (m),S4 (m)
2024-03-01 10:00:01,1,81,2,200,70,130,,,,4.5,,,
2024-03-01 10:00:09,1,78,3,315,70,120,125,,,4.2,1.3,,
2024-03-01 10:01:30,1,85,4,390,65,140,90,95,,3.4,6,1.8,
"""  # noqa: E501
FORMS = {
    "apart, with other columns": APART,
    "zeros": "AXW1,AXW2,AXW3,AXW4,AXS1,AXS2,AXS3\n70,130,0,0,4.5,0,0\n70,120,125,0,4.2,1.3,0\n"
    "65,140,90,95,3.4,6,1.8\n",
    "a row of units": "W1,W2,W3,W4,S1,S2,S3\nkN,kN,kN,kN,m,m,m\n70,130,,,4.5,,\n"
    "70,120,125,,4.2,1.3,\n65,140,90,95,3.4,6,1.8\n",
    "short rows": "axle 1,spacing 1-2,axle 2,spacing 2-3,axle 3,spacing 3-4,axle 4\n70,4.5,130\n"
    "70,4.2,120,1.3,125\n65,3.4,140,6,90,1.8,95\n",
    "decimal commas": "Achslast 1;Achslast 2;Achslast 3;Achslast 4;D12;D23;D34\n70;130;;;4,5;;\n"
    "70;120;125;;4,2;1,3;\n65;140;90;95;3,4;6;1,8\n",
    "shuffled, with a first spacing of 0": "load_2,load_1,load_4,load_3,dist_1,dist_2,dist_3,"
    "dist_4\n130,70,,,0,4.5,,\n120,70,,125,0,4.2,1.3,\n140,65,95,90,0,3.4,6,1.8\n",
}


def read(tmp_path, text, **keys):
    (path := tmp_path / "lorries.csv").write_text(text)
    return WeighedVehicles(file=path, **{"unit": "kN", "length_unit": "m"} | keys)


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_forms_of_a_table(tmp_path, text):
    found = read(tmp_path, text)
    assert (found.rows, found.counts) == (ROWS, None)
    assert (found.read_from.rows, found.read_from.doubts, found.read_from.notes) == (3, (), ())
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize(("short", "long"), [(3, 300), (300, 3)])
@pytest.mark.parametrize("rest", [",,,,", ""])
def test_no_vehicle_is_lost_where_the_first_rows_are_shorter(tmp_path, short, long, rest):
    text = "W1,S1,W2,S2,W3,S3,W4\n" + f"70,4.5,130{rest}\n" * short
    found = read(tmp_path, text + "65,3.4,140,6,90,1.8,95\n" * long)
    assert found.rows == ROWS[:1] * short + ROWS[2:] * long


def test_masses_counts_codes_and_named_columns(tmp_path):
    text = "front,rear,last,a,b,n\n7,13,-1,450,-1,3\n7,12,12,420,130,1\n"
    keys = {"axle_columns": ["front", 2, "last"], "spacing_columns": ["a", "b"], "missing": [-1]}
    trains = read(tmp_path, text, unit="t", length_unit="cm", count_column="n", **keys).trains
    assert trains.loads == pytest.approx(9806.65 * np.array([[7, 13, 0], [7, 12, 12]]))
    assert trains.offsets == pytest.approx(np.array([[0, 4.5, 4.5], [0, 4.2, 5.5]]))
    assert trains.shares == pytest.approx([0.75, 0.25])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("70,120,125", "70,,125", "line 3: has 2 axle loads and 2 spacings"),
        ("4.2,1.3", "4.2,", "line 3: has 3 axle loads and 1 spacings"),
        ("70,130,", "70,130,-1", r"line 2: W3 \(kN\) is negative.*missing = \[-1\]"),
        ("70,130,", "70,heavy,", "line 2.*heavy"),
        ("W2 (kN)", "W2 (kip)", "says that it is in kip"),
        ("W2 (kN)", "W2 (t)", "says that it is in t,"),
        ("W2 (kN)", "W2_kg", "says that it is in kg"),
        ("S1 (m)", "S1 (cm)", "length_unit.*says that it is in cm"),
        ("W3", "third", "axle_columns: is needed.*not numbered one by one"),
    ],
)
def test_faulty_tables_are_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, APART.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("85,4,390", "85,5,390", "'axles' is not the number"),
        ("85,4,390", "85,4,480", "does not go with the axles' sum"),
        (":30,1,", ":30,2,", "'lane' has several values"),
    ],
)
def test_other_columns_are_used_as_checks(tmp_path, old, new, message):
    (doubt,) = read(tmp_path, APART.replace(old, new)).read_from.remarks()
    assert isinstance(doubt, AccuracyWarning) and message in str(doubt)


def bridge(vehicles):
    return cw.Frame(
        young_modulus=210e9,
        width=0.3,
        height=1.0,
        nodes={"A": [0, 0], "B": [12, 0], "C": [26, 0]},
        supports={"A": "pinned", "B": "roller", "C": "roller"},
        members={"a": {"start": "A", "end": "B"}, "b": {"start": "B", "end": "C"}},
        gauges={"g": {"member": "a", "position": 5.0}},
        traffic={"path": ["a", "b"], "vehicles": vehicles, "frequency": "900 / year"},
    )


def test_weighed_vehicles_do_what_typed_ones_do():
    typed = [
        {"axles": [1e3 * x for x in row[::2]], "spacings": row[1::2], "share": 1 / 3}
        for row in ROWS
    ]
    weighed = bridge({"rows": ROWS, "unit": "kN", "length_unit": "m"})
    assert np.array(weighed.stress_blocks("g").rows) == pytest.approx(
        np.array(bridge(typed).stress_blocks("g").rows)
    )


def many_lorries(count):
    draw, rows = np.random.default_rng(3), []
    for axles in draw.integers(2, 8, count):
        row = np.empty(2 * axles - 1)
        row[::2] = draw.lognormal(4.2, 0.35) * draw.lognormal(0, 0.2, axles)
        row[1::2] = draw.choice([1.3, 3.5, 5.5], axles - 1) * draw.lognormal(0, 0.08, axles - 1)
        rows.append(row.tolist())
    return {"rows": rows, "unit": "kN", "length_unit": "m"}


@pytest.mark.slow
def test_typical_vehicles_stand_for_thousands_where_the_lines_shape_varies():
    frame, inputs = bridge(many_lorries(3000)), ["members.b.young_modulus", "gauges.g.position"]
    assert frame.remarks(["young_modulus", "traffic.share"]) == []
    assert "chosen vehicles stand for all 3,000" in frame.remarks(inputs)[0]
    outputs = [f"gauges.g.{x}" for x in ("equivalent_range", "cycle_rate", "greatest_range")]
    sample = np.array([[210e9, 5.0], [140e9, 4.5], [300e9, 5.5]])
    for values, found in zip(sample, Evaluator(frame, inputs, outputs)(sample), strict=True):
        whole = frame.with_changes(dict(zip(inputs, values, strict=True))).evaluate(outputs)
        equivalent, rate, greatest = whole.values()
        assert found[0] ** 3 * found[1] == pytest.approx(equivalent**3 * rate, rel=0.01)
        assert found[2] == pytest.approx(greatest, rel=0.01)


@pytest.mark.slow
def test_chosen_vehicles_that_miss_the_damage_are_doubted():
    """One heavy axle is a light vehicle on a long span, and the worst of all on a short one."""
    rows = [[load, *[3.0, load] * 5] for load in np.linspace(40, 70, 1000).tolist()] + [[260.0]]
    frame = bridge({"rows": rows, "unit": "kN", "length_unit": "m"}).with_changes(
        {"nodes.B.x": 200.0, "nodes.C.x": 400.0, "gauges.g.position": 80.0, "height": 5.0}
    )
    inputs = ["nodes.B.x", "nodes.C.x", "gauges.g.position"]
    evaluator = Evaluator(frame, inputs, ["gauges.g.cycle_rate"])
    evaluator(np.tile([190.0, 410.0, 85.0], (100, 1)))
    with pytest.warns(AccuracyWarning, match="miss the damage of them all"):
        evaluator(np.tile([3.0, 6.0, 1.5], (100, 1)))
